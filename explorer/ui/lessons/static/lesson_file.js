// An exported lesson. All the answers to a prediction share one part, so the reader's own verdict is picked out here.

import { onUpdate } from "tanner/connection";
import "tanner/lesson_keys";
import "tanner/standalone";

let choice = "0";

document.addEventListener("click", ({ target }) => (choice = target.closest("[data-choice]")?.dataset.choice ?? choice), true);

onUpdate(() => {
  for (const verdict of document.querySelectorAll("[data-verdict]")) verdict.hidden = verdict.dataset.verdict !== choice;
});
