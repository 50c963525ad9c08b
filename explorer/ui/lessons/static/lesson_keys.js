// What a served lesson and an exported one share: the clicker, and holding the run still during a prediction.

import { actions, element, toast } from "tanner/app";
import { onUpdate } from "tanner/connection";
import { player, stepForward } from "tanner/stepper";

const STEPPING_KEYS = new Set(["ArrowRight", "ArrowLeft", "Home", "End", "[", "]", "h", "H"]);

const slide = () => (element("stepper").hidden ? null : document.querySelector(".lesson"));

/**
 * A slide may ask for some frames to be stepped through before the clicker moves on. An unsolved challenge shows its answer first.
 * @param {boolean} forward
 */
function click(forward) {
  const { start, clicks } = slide().dataset;
  const last = Math.min(Number(start) + Number(clicks), player.play.count - 1);
  const within = forward ? player.index < last : player.index > Number(start);
  player.pause();
  const stepping = Number(clicks) && within && !slide().matches(".asking");
  if (stepping && forward) stepForward();
  else if (stepping) player.go(player.index - 1);
  else if (!forward) element("previous")?.click();
  else ((!slide().querySelector(".verdict.right") && element("solution")) || element("next"))?.click();
}

// On the window and while capturing, so that it comes before the stepper's own keys.
addEventListener(
  "keydown",
  (event) => {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
    if (!slide()) {
      if (key.toLowerCase() === "t") actions.theme();
      return event.stopPropagation(); // The index scrolls like any page.
    }
    const stepping = STEPPING_KEYS.has(key) || (key === " " && !target.matches("button:focus-visible"));
    if (key === "PageDown" || key === "PageUp") click(key === "PageDown");
    else if (stepping && slide().matches(".asking")) toast("Make your prediction first.");
    else if (key === " " && !stepping) return event.stopPropagation();
    else return;
    event.preventDefault();
    event.stopPropagation();
  },
  true,
);

let title = "";
let shown = "";
let hadFocus = false;
document.addEventListener("click", ({ target }) => (hadFocus = Boolean(target.closest(".lesson"))), true);

onUpdate((update) => {
  if (!update.play) return;
  const heading = element("slide").firstElementChild.textContent;
  if (heading !== title) scrollTo(0, 0); // On a phone the picture is above the words.
  title = heading;
  const now = `${heading} ${slide()?.className}`;
  if (now === shown) return;
  shown = now;
  player.pause();
  element("slide").scrollTop = 0;
  if (hadFocus && document.activeElement === document.body) element("slide").focus({ preventScroll: true });
});
