// Words and marks light together: whatever has the name that is under the pointer, or has the focus. A term explains itself.

import { element, settings } from "tanner/app";

/** @type {((name: string) => void)[]} */
const listeners = [];
let lit = "";
let selection = "";

/** An edge has one name, whichever way its message goes. @param {string} name */
const plain = (name) => (name.startsWith("?") ? name : name.split("-").sort().join("-"));

/**
 * A node also lights the words for its edges, unless all of them would light.
 * @param {string} names
 */
export function isLit(names) {
  return Boolean(lit && names) && (plain(names) === lit || (names.split("-").includes(lit) && !selection.split("-").includes(lit)));
}

/** @param {(name: string) => void} listener */
export function onLight(listener) {
  listeners.push(listener);
}

/** @param {string} [name] */
export function light(name = "") {
  if (plain(name) === lit) return;
  lit = plain(name);
  relight();
}

/** After the words or the picture have changed. */
export function relight(selected = selection) {
  selection = selected;
  for (const word of document.querySelectorAll(lit ? "[data-names]" : ".lit-up")) word.classList.toggle("lit-up", isLit(word.dataset.names));
  for (const listener of listeners) listener(lit);
}

/** @param {HTMLElement | null} term */
function explain(term) {
  const tooltip = element("tooltip");
  if (!term && !tooltip.matches(".term")) return;
  Object.assign(tooltip, { hidden: !term, className: term ? "term" : "" });
  if (!term) return;
  tooltip.textContent = settings.terms[term.dataset.term];
  term.setAttribute("aria-describedby", "tooltip");
  const { left, top, bottom } = term.getBoundingClientRect();
  tooltip.style.left = "0";
  tooltip.style.top = `${bottom + tooltip.offsetHeight + 12 < innerHeight ? bottom + 6 : top - tooltip.offsetHeight - 6}px`;
  tooltip.style.left = `${Math.max(Math.min(left, innerWidth - tooltip.offsetWidth - 6), 0)}px`;
}

for (const name of ["pointerover", "focusin"]) {
  document.addEventListener(name, (/** @type {MouseEvent} */ { target }) => {
    explain(target.closest("[data-term]"));
    if (!target.closest(".graph")) light(target.closest("[data-names]")?.dataset.names);
  });
}
document.addEventListener("focusout", () => {
  explain(null);
  light();
});
document.addEventListener("keydown", ({ key }) => key === "Tab" || explain(null));
