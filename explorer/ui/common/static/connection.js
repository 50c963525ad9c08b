// The line to this tab's page object on the server. A file or a published site has none, and answers for itself.

/** @import { Intent, Update } from "tanner/protocol" */

/** @type {((update: Update) => unknown)[]} */
const listeners = [];
/** @type {Map<number, number>} */
const pending = new Map();
/** @type {((intent: Intent) => unknown) | null} */
let deliver = null;
/** @type {Intent[]} */
let queued = [];
/** @type {{ ready: () => boolean, job: () => unknown }[]} */
const waiting = [];
/** @type {((name: string) => unknown)[]} */
const forerunners = [];
let lastId = 0;
/** The latest link that was opened. */
let opening = 0;
let watch = 0;

const element = (/** @type {string} */ id) => document.getElementById(id);

/** @param {(update: Update) => unknown} listener */
export function onUpdate(listener) {
  listeners.push(listener);
}

/** For what is being held back, and must go before the visitor's next intent. @param {(name: string) => unknown} job */
export function beforeSending(job) {
  forerunners.push(job);
}

/**
 * A quiet intent is one that the visitor is not waiting for.
 * @param {string} name @param {Partial<Intent>} detail
 */
export function send(name, detail = {}, { quiet = false } = {}) {
  if (!quiet) for (const job of forerunners) job(name);
  const intent = { name, id: ++lastId, quiet, ...detail };
  if (name === "open") [opening, waiting.length] = [intent.id, 0];
  pending.set(intent.id, quiet ? Infinity : performance.now());
  showBusy();
  if (deliver) deliver(intent);
  else queued.push(intent);
  return intent.id;
}

/** @param {Update} update */
export function receive(update) {
  if (update.waiting && watch) say(update.waiting);
  for (const listener of listeners) listener(update);
  if ("done" in update) pending.delete(update.done);
  while (waiting[0]?.ready()) waiting.shift().job();
  showBusy();
}

/**
 * Does `job` once the intent `id` has been answered: at once, if it has. Jobs that wait keep their order,
 * and are dropped when a link is opened, since they were meant for what is being left.
 * @param {number | undefined} id @param {() => unknown} job
 */
export function afterAnswer(id, job) {
  if (pending.has(id)) waiting.push({ ready: () => !pending.has(id), job });
  else job();
}

/** @param {number | undefined} id */
export const isPending = (id) => pending.has(id);

/** @param {(intent: Intent) => unknown} handler */
export function answerWith(handler) {
  deliver = handler;
  for (const intent of queued) deliver(intent);
  queued = [];
}

window.tannerModel.promise.then(({ model }) => {
  model.on("msg:custom", (/** @type {string} */ text) => {
    for (const line of text.split("\n")) receive(JSON.parse(line));
  });
  model.document.on_event("connection_lost", waitForServer);
  answerWith((intent) => sendOver((text) => model.send_msg(text), intent));
});

/**
 * The server would close the socket on a message past its limit, and the page would be lost.
 * @param {(text: string) => void} post @param {Intent} intent
 */
export function sendOver(post, intent) {
  const text = JSON.stringify(intent);
  const most = Number(document.body.dataset.messageBytes);
  // Bokeh quotes the text once more, and wraps it.
  if (new Blob([JSON.stringify(text)]).size + 1000 <= most) return post(text);
  const notice = `That is too large: this server takes up to ${most / 2 ** 21} MiB at a time. The command line takes more.`;
  queueMicrotask(() => receive({ notice, done: intent.id }));
}

/**
 * A dialog would dim the banner, so it shows the words too.
 * @param {string} words
 */
function say(words) {
  element("waiting").hidden = false;
  element("waiting").firstChild.textContent = words;
  for (const footer of document.querySelectorAll("dialog .closing")) footer.dataset.waiting = words;
}

function showBusy() {
  const since = Math.min(...pending.values());
  const busy = since < Infinity;
  document.documentElement.dataset.busy = String(busy);
  document.documentElement.dataset.opening = String(pending.has(opening));
  document.documentElement.dataset.idle = String(!pending.size);
  if (busy && !watch) {
    watch = setInterval(() => {
      if (performance.now() - Math.min(...pending.values()) < 500 || !element("offline").hidden) return;
      say(deliver || performance.now() < 30000 ? element("waiting").firstChild.textContent : "The server does not answer. Try reloading.");
      deliver?.({ name: "status" });
    }, 600);
  } else if (!busy) {
    clearInterval(watch);
    watch = 0;
    element("waiting").hidden = true;
    element("waiting").firstChild.textContent = "Working…";
    for (const footer of document.querySelectorAll("dialog .closing")) delete footer.dataset.waiting;
  }
}

// The address bar holds the case, so reloading comes back to it.
async function waitForServer() {
  await new Promise((resolve) => setTimeout(resolve, 300)); // Leaving the page closes the socket too.
  if (!element("offline").hidden) return;
  element("offline").hidden = false;
  element("waiting").hidden = true;
  deliver = (intent) => (pending.delete(intent.id), showBusy());
  const probe = [...document.scripts].find((script) => script.src.includes("bokeh")).src;
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, 1500));
    const back = await fetch(probe, { method: "HEAD", cache: "no-store" }).then(({ ok }) => ok, () => false);
    if (back) return location.reload();
  }
}
