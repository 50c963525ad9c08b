// The fields of “Change the rule”: each keystroke is sent, numbers can be dragged, and a mistake is underlined.

import { element, intend } from "tanner/app";
import { afterAnswer, beforeSending, isPending, onUpdate, send } from "tanner/connection";

const TOKEN = /[a-z_]\w*|((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)/gi;
const PIXELS_A_STEP = 14;

const editor = element("rule-editor");
const fields = () => /** @type {HTMLInputElement[]} */ ([...editor.querySelectorAll("input")]);
/** @param {string} text */
const numbersIn = (text) => [...text.matchAll(TOKEN)].filter((found) => found[1]).map(({ index, 0: digits }) => ({ start: index, end: index + digits.length }));
/** @type {Map<HTMLInputElement, string>} Only the latest text of a field waits for its turn. */
const unsent = new Map();
let typing = 0;
let scanning = 0;
let unfinished = false;
/** @type {{ field: HTMLInputElement, place: number, x: number, from: number, moved: boolean } | null} */
let drag = null;

function sendUnsent() {
  for (const [field, value] of unsent) typing = intend("formula", { field: field.dataset.formula, value });
  unsent.clear();
  afterAnswer(typing, flush);
}

function flush() {
  if (isPending(typing)) return;
  if (unsent.size) sendUnsent();
  else scan();
}

// A check must judge all that was typed, and another slide must get none of it.
beforeSending((name) => {
  if (name === "open") unsent.clear();
  else if (unsent.size && !["formula", "frames"].includes(name)) sendUnsent();
});

/** @param {HTMLInputElement} field */
function changed(field) {
  field.typing = true;
  unsent.set(field, field.value);
  paint(field);
  flush();
}

/** The bars come a few at a time, while nothing else is going on. */
function scan() {
  if (!unfinished || isPending(scanning) || isPending(typing)) return;
  unfinished = false;
  scanning = send("scan", {}, { quiet: true });
}

/** @param {HTMLInputElement} field @param {number} place */
function choose(field, place) {
  const shown = /** @type {HTMLElement} */ (element("rule-scan").querySelector(".bars"))?.dataset;
  if (shown?.option !== field.dataset.formula || Number(shown.place) !== place) send("scan", { field: field.dataset.formula, value: String(place) }, { quiet: true });
}

/** @param {number} from @param {number} steps @param {boolean} fine */
function stepped(from, steps, fine) {
  /** @type {[number, number][]} */
  const scales = JSON.parse(/** @type {HTMLElement} */ (editor.querySelector("[data-steps]")).dataset.steps);
  const size = (scales.find(([top]) => from <= top) ?? scales.at(-1))[1] / (fine ? 10 : 1);
  const whole = steps > 0 ? Math.floor(from / size + 1e-6) : Math.ceil(from / size - 1e-6);
  return steps ? Number(Math.max((whole + steps) * size, 0).toFixed(6)) : from;
}

/** @param {HTMLInputElement} field @param {number} place @param {number} value */
function setNumber(field, place, value) {
  const number = numbersIn(field.value)[place];
  if (!number || Number(field.value.slice(number.start, number.end)) === value) return;
  field.setRangeText(String(value), number.start, number.end, "end");
  changed(field);
}

/** The marks lie over the field, in unseen letters of the same size. @param {HTMLInputElement} field */
function paint(field) {
  const { value, nextElementSibling: marks } = field;
  const chosen = /** @type {HTMLElement} */ (element("rule-scan").querySelector(`.bars[data-option=${field.dataset.formula}]`))?.dataset.place;
  let spans = numbersIn(value).map((span, place) => ({ ...span, className: String(place) === chosen ? "number chosen" : "number" }));
  if (field.dataset.mistake && value === field.defaultValue && !drag) {
    const [start, end] = field.dataset.mistake.split(" ").map((letters) => [...value].slice(0, Number(letters)).join("").length);
    // A formula that only breaks as it runs keeps its numbers, so that they can be dragged back.
    if (end - start < value.length || !spans.length) spans = [{ start, end: Math.max(end, start + 1), className: "mistake" }];
  }
  const padded = `${value} `;
  const pieces = spans.flatMap(({ start, end, className }, index) => [
    padded.slice(spans[index - 1]?.end ?? 0, start),
    Object.assign(document.createElement("span"), { className, textContent: padded.slice(start, end) }),
  ]);
  marks.replaceChildren(...pieces, padded.slice(spans.at(-1)?.end ?? 0));
  marks.scrollLeft = field.scrollLeft;
}

/** @param {HTMLInputElement} field */
const placeAtCaret = (field) => numbersIn(field.value).findIndex(({ start, end }) => start <= field.selectionStart && field.selectionStart <= end);

editor.addEventListener("input", ({ target }) => target instanceof HTMLInputElement && changed(target));
editor.addEventListener("scroll", ({ target }) => target instanceof HTMLInputElement && paint(target), true);
editor.addEventListener("focusin", ({ target }) => target.matches("input") && (editor.dataset.formula = target.dataset.formula));
editor.addEventListener("keydown", (event) => {
  const field = /** @type {HTMLInputElement} */ (event.target);
  if (!field.matches("input") || !["ArrowUp", "ArrowDown"].includes(event.key)) return;
  const place = Math.max(placeAtCaret(field), 0);
  const number = numbersIn(field.value)[place];
  if (!number) return;
  event.preventDefault();
  choose(field, place);
  setNumber(field, place, stepped(Number(field.value.slice(number.start, number.end)), event.key === "ArrowUp" ? 1 : -1, event.shiftKey));
});

editor.addEventListener("pointerdown", (event) => {
  if (!event.target.matches(".number") || event.button) return;
  const marks = event.target.parentElement;
  const field = /** @type {HTMLInputElement} */ (marks.previousElementSibling);
  const place = [...marks.children].indexOf(event.target);
  const { start, end } = numbersIn(field.value)[place];
  drag = { field, place, x: event.clientX, from: Number(field.value.slice(start, end)), moved: false };
  editor.querySelector(`#${field.id}`).parentElement.setPointerCapture(event.pointerId);
  // On a touch screen, focus would bring up the keyboard over the picture.
  if (event.pointerType === "mouse") field.focus();
  field.setSelectionRange(start, end);
  choose(field, place);
});
editor.addEventListener("mousedown", (event) => drag && event.preventDefault());
editor.addEventListener("pointermove", ({ clientX, shiftKey }) => {
  if (!drag) return;
  const steps = Math.trunc((clientX - drag.x) / PIXELS_A_STEP);
  drag.moved ||= steps !== 0;
  setNumber(drag.field, drag.place, stepped(drag.from, steps, shiftKey));
});
editor.addEventListener("lostpointercapture", () => {
  if (drag && !drag.moved) drag.field.focus();
  drag = null;
});

onUpdate((update) => {
  if (update.play && update.play.mode !== "rule") unsent.clear();
  if (update.regions?.["rule-editor"]) {
    // Back, undo and the bars change the rule under the caret. The answer to typing must leave the text alone.
    const own = isPending(typing);
    for (const field of fields()) if (unsent.has(field) || !own) field.value = unsent.get(field) ?? field.defaultValue;
  }
  if (update.regions?.["rule-editor"] || update.regions?.["rule-scan"]) fields().forEach(paint);
  if (update.regions?.["rule-scan"]) unfinished = Boolean(element("rule-scan").querySelector("[data-more]"));
  if ("done" in update) queueMicrotask(scan);
});
