// An exported file, or a site with no Python: answers clicks from the errors, guesses and views that were made ahead.

import { element } from "tanner/app";
import { answerWith, onUpdate, receive } from "tanner/connection";
import { answerFrom, beyond, COPY, judged, part, partAt, recorded, show, table } from "tanner/recorded";
import { afterClick, readError, splitLink, withKeys } from "tanner/recorded_links";
import { player } from "tanner/stepper";

/** @import { History, Intent } from "tanner/protocol" */
/** @import { Answers, Part } from "tanner/recorded" */

const ERROR_FIELDS = ["error", "clear", "random"];
const NO_OTHER_INPUT = { syndrome: "", received: "", observed: "", move: "" };

/** @type {{ undo: Part[], redo: Part[] }} */
let trail = { undo: [], redo: [] };

/** @param {Record<string, string>} changes @param {string} [at] */
const inApp = (changes, at) => part.app && withKeys(part.app, { ...changes, ...Object.fromEntries(new URLSearchParams(at)) });

/** A slide that shows how a run ends goes on doing so. @param {Part} next @param {string} [at] @param {History} [history] */
async function change(next, at, history) {
  const before = part;
  const update = await show(next, part.staysAtEnd && at === part.links.at(-1) ? "end" : at, history);
  if (before !== next) trail = { undo: [...trail.undo.slice(-99), before], redo: [] };
  return update;
}

/** @param {string} error @param {string} at */
async function showError(error, at) {
  const next = await partAt(`${part.flipping.family}#${error}`);
  if (next) return change(next, at);
  const erased = part.flipping.holes && error.replaceAll("X", part.flipping.holes);
  const link = inApp(erased ? { erased, error: "", move: "" } : { ...NO_OTHER_INPUT, error: error || "I" });
  return { ...beyond(`${COPY} holds only some ${erased ? "sets of holes" : "errors"}, and not ${erased || error || "that one"}.`, link), regions: part.update.regions };
}

/** Another view of the case, or an intent that no part answers. @param {Intent} intent */
async function move({ name, field = "", value = "", at }) {
  const found = part.moves[`${name} ${field} ${value}`];
  const next = found && (await partAt(splitLink(found.link).key));
  if (next) return change(next, found.at ?? at, "replace");
  if (found) return beyond(`${COPY} holds only some guesses, and not that one.`, part.app && withKeys(`lessons?${found.link}`, {}));
  const changes = name !== "view" ? {} : field ? { [field]: String(value) } : Object.fromEntries(new URLSearchParams(String(value)));
  const what = field === "select" ? `${COPY} cannot explain ${value}: it was made ahead.` : `${COPY} was made ahead, and does not hold that.`;
  return { ...beyond(what, inApp(changes, at)), regions: part.update.regions };
}

const asking = () => element("stepper").querySelector(".asking");

/** @type {Answers} */
const answers = {
  ...recorded,
  other: move,
  open(intent) {
    trail = { undo: [], redo: [] };
    return recorded.open(intent);
  },
  click(intent) {
    const qubit = /^[qb](\d+)$/.exec(String(intent.value));
    if (part.flipping && qubit) return showError(afterClick(part.flipping, Number(qubit[1]), intent.field), intent.at);
    const guessing = element("stepper").querySelector(".asking.by-hand");
    if (!guessing && asking()) return { toast: "Make your prediction first." };
    return !qubit && (part.flipping || guessing) ? { toast: "That is a check, which only reports. Click a circle." } : move(intent);
  },
  edit(intent) {
    if (!part.flipping || !ERROR_FIELDS.includes(intent.field)) return move(intent);
    const start = `${part.flipping.family}#`;
    const all = [...table.places.keys()].filter((key) => key.startsWith(start)).map((key) => key.slice(start.length));
    const error = intent.field === "random" ? all[Math.floor(Math.random() * all.length)] : readError(String(intent.value), part.flipping.qubits);
    if (error !== null) return showError(error, intent.at);
    return { toast: `Write an error like X1 X2, on qubits 1 to ${part.flipping.qubits}, each named once.`, regions: part.update.regions };
  },
  view: (intent) => (asking() ? { toast: "Make your prediction first." } : move(intent)),
  check: async () => judged(await show(part, part.checkedAt, "replace")),
  async undo({ value, at }) {
    const [from, to] = value === "redo" ? [trail.redo, trail.undo] : [trail.undo, trail.redo];
    if (!from.length) return { toast: `There is nothing to ${value}.` };
    to.push(part);
    return show(from.pop(), part.staysAtEnd ? "end" : at, "replace");
  },
};

/** A control that nothing was made for is not offered. */
function hideUnrecorded() {
  /** @param {HTMLButtonElement} control */
  const works = ({ dataset: { intent, field = "" }, value }) =>
    intent === "check" || (intent === "edit" && ERROR_FIELDS.includes(field) && Boolean(part.flipping)) || `${intent} ${field} ${value}` in part.moves;
  for (const control of /** @type {NodeListOf<HTMLButtonElement>} */ (element("stepper").querySelectorAll("[data-intent]:not(.matrix *, [aria-disabled])"))) {
    control.classList.toggle("unrecorded", !works(control));
  }
  for (const entry of element("analysis").querySelectorAll(".matrix button")) entry.tabIndex = -1;
  for (const outcome of /** @type {NodeListOf<HTMLButtonElement>} */ (document.querySelectorAll(".headline .status"))) outcome.disabled = true;
  for (const group of element("stepper").querySelectorAll(":is(.switch, .field, .flyout, #stride):has([data-intent])")) {
    group.classList.toggle("unrecorded", !group.querySelector("[data-intent]:not(.unrecorded, [aria-disabled])"));
  }
}

onUpdate(({ regions }) => regions && part && hideUnrecorded());

element("editor").addEventListener("pointerdown", ({ target }) => target.closest(".node") && beyond(`${COPY} was made ahead, so its graph cannot be edited.`));

player.onGap = (index) => {
  const step = player.play.starts.findLastIndex((start) => start <= index);
  beyond(`${COPY} holds only some steps of this run, and not iteration ${step}.`, inApp({}, `step=${step}`));
};

let line = Promise.resolve();

// What the reader does is answered in order, and never waits behind what is only being fetched ahead.
answerWith((intent) => {
  if (intent.name === "status") return;
  if (intent.quiet) answerFrom(answers, intent).then(receive);
  else line = line.then(() => answerFrom(answers, intent).then(receive)).catch(console.error);
});
