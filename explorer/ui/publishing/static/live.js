// A published site's line to Python, which runs in a worker. Until that has started, links open from the recording.

import { closeDialog, element, hooks, open, toast } from "tanner/app";
import { compact, touched, untouched, waitForTouch } from "tanner/compact";
import { answerWith, onUpdate, receive } from "tanner/connection";
import { answerFrom, beyond, holds, recorded } from "tanner/recorded";
import { contents, packed } from "tanner/recorded_files";
import { splitLink } from "tanner/recorded_links";
import { firstPicture, keepOffline } from "tanner/site";
import { player } from "tanner/stepper";

/** @import { Intent, Update } from "tanner/protocol" */

const PAGE = element("course") ? "lessons" : "stepper";
const STARTING = "Python is starting in your browser…";
const SLIDE_KEYS = ["lesson", "slide", "answer", "option", "guess"];
const stop = element("stop");

/** @type {Worker | null} */
let worker = null;
/** @typedef {"unstarted" | "starting" | "live" | "failed"} State */
/** @type {State} */
let state = "unstarted";
let failure = "";
/** @type {Intent[]} */
let line = [];
/** @type {{ intent: Intent, since: number, words: string, link?: string } | null} What Python is answering. */
let current = null;
/** @type {Intent | null} The recording has answered this, so before anything else is asked of Python, it opens the same link unseen. */
let missed = null;
/** The link of the last answer that was finished. */
let lastLink = "";
/** @type {Update | null} For the end of the answer that follows a stop. */
let afterStop = null;
let taken = Promise.resolve();

/** @param {State} now */
function enter(now) {
  document.documentElement.dataset.python = state = now;
}

async function start() {
  if (state !== "unstarted" || untouched) return;
  enter("starting");
  try {
    const bundles = await Promise.all(contents.python.bundles.map(packed));
    worker = new Worker(import.meta.resolve("tanner/python_worker"), { type: "module" });
    worker.onerror = (event) => (event.preventDefault(), fail(event.message ?? "This browser refused to start a worker."));
    worker.onmessage = ({ data }) => (data.update ? hear(JSON.parse(data.update)) : data.ready ? begin() : fail(data.failed));
    worker.postMessage({ ...contents.python, bundles, page: PAGE });
  } catch (error) {
    fail(error instanceof Error ? error.message : "Its files could not be loaded. Check your connection, and reload the page.");
  }
}

function begin() {
  enter("live");
  keepOffline();
  next();
}

/** @param {string} cause */
function fail(cause) {
  if (state === "live") return restart({ notice: `Python stopped, and is starting again: ${cause}` });
  worker?.terminate();
  enter("failed");
  failure = `Python could not start in this browser, so only ${PAGE === "lessons" ? "the slides" : "the lessons’ own cases"} play. ${cause.replace(/[^.]$/, "$&.")}`;
  line.splice(0).forEach(takeInTurn);
  taken.then(() => beyond(failure, appLink()));
}

const appLink = () => `${PAGE === "lessons" ? "lessons" : ""}${compact ? hooks.address() : location.search}`;

/** One at a time, since Python hears nothing while it works. */
function next() {
  if (state !== "live" || current || !line.length) return;
  const intent = missed && line[0].name !== "open" ? { ...missed, id: 0 } : line.shift();
  missed = null;
  // The reader may have stepped on since. Only a move by hand belongs to its own step.
  if (intent.at && intent.name !== "move") Object.assign(intent, hooks.intent());
  current = { intent, since: performance.now(), words: "Working…" };
  worker.postMessage(JSON.stringify(intent));
}

/** @param {Update} update */
function hear(update) {
  if (update.waiting) {
    current.words = update.waiting;
    return;
  }
  if ("link" in update) current.link = update.secret ?? update.link;
  const unseen = current.intent.id === 0;
  if ("done" in update) [lastLink, current, stop.hidden] = [current.link ?? lastLink, null, true];
  if (!unseen) receive("done" in update || "link" in update ? worded(update) : update);
  next();
}

/** The first answer after a stop says what happened. @param {Update} update */
function worded(update) {
  const { history, notice } = afterStop ?? {};
  if ("done" in update) afterStop = null;
  return { ...update, ...(history && { history }), ...(notice && { notice }) };
}

/** Only ending the worker stops Python. A new one goes back to what was on show, or on to a link that was waiting. @param {Update} words */
function restart(words) {
  const stopped = current?.intent;
  const dropped = [...(stopped ? [stopped] : []), ...line];
  const asked = line.findLast(({ name }) => name === "open");
  worker.terminate();
  [current, line, missed] = [null, [], null];
  enter("unstarted");
  // A link that was stopped stays in the address bar, where it can be tried again.
  const opening = stopped?.name === "open" && stopped.id !== 0;
  if (opening && splitLink(String(stopped.value).replace(/^\?/, "")).key === splitLink(lastLink).key) lastLink = "";
  afterStop = { ...words, history: opening && !asked ? "none" : "replace" };
  const before = [lastLink, lastLink && !opening && (stopped?.at ?? player.frame(player.index)?.().link)];
  open(asked ? String(asked.value) : before.filter(Boolean).join("&"));
  for (const { id } of dropped) receive({ done: id });
  start();
}

function report() {
  const long = Boolean(current) && state === "live";
  const holder = document.querySelector("dialog[open] .closing") ?? element("waiting");
  if (stop.parentElement !== holder) holder.insertBefore(stop, holder.querySelector("button"));
  stop.hidden = !long;
  if (long) receive({ waiting: `${current.words} (${Math.ceil((performance.now() - current.since) / 1000)} s)` });
  else if (line.length) receive({ waiting: line.every(({ name, quiet }) => quiet || name === "open") ? STARTING : `${STARTING} Your click is kept.` });
}

/** A course page may add keys of its own to a lesson's link. @param {Intent} intent @returns {Intent} */
function withKnownKeys(intent) {
  const pairs = [...new URLSearchParams(String(intent.value))];
  const known = pairs.filter(([key]) => contents.keys.includes(key));
  return PAGE === "lessons" && known.length < pairs.length ? { ...intent, value: String(new URLSearchParams(known)) } : intent;
}

/** While Python starts for a slide that the reader has changed, its words can be read, and it can be left. Its picture is another's. @param {Intent} intent */
async function showSlideMeanwhile(intent) {
  const pairs = [...new URLSearchParams(String(intent.value))].filter(([key]) => SLIDE_KEYS.includes(key));
  const slide = { ...intent, value: String(new URLSearchParams(pairs)) };
  if (!pairs.length || !(await holds(slide))) return;
  const update = await answerFrom(recorded, slide);
  delete update.done;
  receive({ ...update, history: "none" });
  element("stepper").classList.add("words-only");
}

/** @param {Intent} intent */
async function take(intent) {
  // Skipping the tour only opens the usual case, which need not wait for Python.
  if (intent.name === "tour" && intent.value === "0" && state !== "live") intent = { name: "open", id: intent.id, value: "" };
  if (intent.name === "open") intent = withKnownKeys(intent);
  // Even with Python there, a slide comes sooner from the recording, and merely passing it costs no work.
  const ahead = state !== "live" || (PAGE === "lessons" && [current?.intent, ...line].every((one) => !one || one.quiet));
  if (intent.name === "open" && (state === "failed" || (ahead && (await holds(intent))))) {
    for (const { id } of line.splice(0)) receive({ done: id }); // They were meant for what is being left.
    const update = await answerFrom(recorded, intent);
    [missed, lastLink] = [intent, update.link ?? lastLink];
    receive(worded(update));
    if (state === "failed" && !(await holds(intent))) beyond(failure, appLink());
  } else if (intent.name === "open" && untouched) {
    waitForTouch();
    receive({ done: intent.id });
  } else if (state === "failed") {
    closeDialog();
    receive({ ...beyond(failure, appLink()), done: intent.id });
  } else {
    if (!intent.quiet) element("beyond").hidden = true;
    if (intent.name === "open" && state !== "live" && element("stepper").hidden) await showSlideMeanwhile(intent);
    // Frames that nobody will see should not hold up a click.
    const overtaken = intent.quiet ? [] : line.filter(({ name }) => name === "frames");
    line = [...line.filter((one) => !overtaken.includes(one)), intent];
    for (const { id } of overtaken) receive({ done: id });
    start();
    if (state !== "live" && !intent.quiet) report();
  }
  next();
}

/** @param {Intent} intent */
function takeInTurn(intent) {
  taken = taken.then(() => take(intent)).catch(console.error);
}

answerWith((intent) => {
  if (intent.name === "status") report();
  else if (intent.name === "thumbnail" || (intent.name === "frames" && intent.generation < 0)) answerFrom(recorded, intent).then(receive);
  else takeInTurn(intent);
});

onUpdate(({ play }) => play && element("stepper").classList.remove("words-only"));

// A long run's middle is not made ahead.
player.onGap = (index) => {
  const step = player.play.starts.findLastIndex((start) => start <= index);
  if (state === "failed") beyond(failure, appLink());
  else if (!line.length && !current?.intent.id) open(`${lastLink}&step=${step}`);
};

stop.addEventListener("click", () => {
  stop.hidden = true;
  if (!current) return;
  closeDialog();
  restart({});
  toast(document.querySelector("[data-field=recorded]") ? "Stopped. To go through the recorded shots, open their file again." : "Stopped.");
});

(compact ? touched : firstPicture).then(start);
