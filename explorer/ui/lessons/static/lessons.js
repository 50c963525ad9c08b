// The served lessons page: switches between the index and a slide, and fetches the index's pictures.

import { element, open } from "tanner/app";
import "tanner/classroom"; // Before the stepper, which opens the first link.
import { isPending, onUpdate, send } from "tanner/connection";
import "tanner/lesson_keys";
import { player } from "tanner/stepper";

/** @type {Map<string, string | null>} */
const pictures = new Map();
/** @type {number | null} */
let fetching = null;
/** The intent of the last link that was clicked. */
let followed = 0;

// One at a time, so that opening a lesson never waits behind a queue of them.
function showPictures() {
  const { theme } = document.documentElement.dataset;
  for (const host of element("course").hidden ? [] : document.querySelectorAll("[data-thumbnail]")) {
    const data = pictures.get(`${theme} ${host.dataset.thumbnail}`);
    if (data) host.style.backgroundImage = `url(data:image/webp;base64,${data})`;
    else if (data === undefined && !fetching) {
      pictures.set(`${theme} ${host.dataset.thumbnail}`, null);
      fetching = send("thumbnail", { value: host.dataset.thumbnail, theme }, { quiet: true });
    }
  }
}

// Links within the lessons keep the page and its connection.
document.addEventListener("click", (event) => {
  /** @type {HTMLAnchorElement} */
  const link = event.target.closest("a[href^='?']");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  player.pause();
  // A slide that never came is no place to go back to.
  history[isPending(followed) ? "replaceState" : "pushState"](null, "", link.search || location.pathname);
  followed = open();
});
addEventListener("popstate", () => (followed = 0));

element("stepper").hidden = true;
addEventListener("themechange", showPictures);

onUpdate((update) => {
  if ("slide" in update) {
    element("course").hidden = Boolean(update.slide);
    element("stepper").hidden = !update.slide;
    document.title = update.title;
    if (!update.slide) document.querySelector("[data-action=present][aria-pressed=true]")?.click();
  }
  if (update.thumbnail) pictures.set(`${update.thumbnail.theme} ${update.thumbnail.name}`, update.thumbnail.data);
  if (update.done === fetching) fetching = null;
  if ("done" in update) showPictures();
});
