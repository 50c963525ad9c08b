// What every page shares. Controls with a data-intent send it, and Python answers with updates.

import { afterAnswer, isPending, onUpdate, send } from "tanner/connection";
import { keepFocus } from "tanner/focus";
import { morph } from "tanner/morph";

/** @import { File as SentFile, Intent, KeptCode, Update } from "tanner/protocol" */

/** @type {{ themes: Record<string, Record<string, string>>, terms: Record<string, string>, layers: Record<string, string> }} */
export const settings = JSON.parse(document.getElementById("settings").textContent);
export const element = (/** @type {string} */ id) => document.getElementById(id);
export const dialog = (/** @type {string} */ id) => /** @type {HTMLDialogElement} */ (element(id));
export const closeDialog = () => /** @type {HTMLDialogElement} */ (document.querySelector("dialog[open]"))?.close();
export const palette = () => settings.themes[document.documentElement.dataset.theme];
export const standalone = element("app").classList.contains("standalone");
/** A published site has an address bar, even if it has no Python. */
export const published = document.body.classList.contains("published");
/** @type {Record<string, (button?: HTMLButtonElement) => unknown>} */
export const actions = { theme: switchTheme, copy: () => afterAnswer(sent.last, copyLink), dismiss: () => notify(""), copyBeside };
// A page may add to every intent and to the end of its link. One in a frame has no address bar, and keeps its link elsewhere.
export const hooks = {
  /** @type {() => Partial<Intent>} */
  intent: () => ({}),
  /** @type {() => Partial<Intent>} */
  opening: () => ({}),
  linkEnd: () => "",
  /** @type {() => string} */
  address: () => history.state?.whole ?? location.search,
  /** The history keeps the `whole` query, with any hidden error. @type {(how: "push" | "replace", shown: string, whole: string) => void} */
  writeAddress: (how, shown, whole) => history[`${how}State`](shown === whole ? null : { whole }, "", shown),
};

const TOURED = "tanner-toured";
const MOST_UPLOAD_BYTES = Number(element("files")?.dataset.most ?? Infinity);
/** @type {{ shown: string, whole: string } | null} */
let link = null;
let linkFrame = 0;
let linkTimer = 0;
/** @type {number[]} */
const linkWrites = [];
let toastTimer = 0;
/** The latest intent of the reader's, and the latest that carried typed text. */
const sent = { last: 0, typed: 0 };
/** @type {{ field: HTMLInputElement, text: string } | null} What has been typed in a field, until it is sent. */
let typed = null;
let pressing = false;

/** @param {string} name @param {Partial<Intent>} detail */
export function intend(name, detail = {}) {
  sent.last = send(name, { ...hooks.intent(), theme: document.documentElement.dataset.theme, ...detail });
  return sent.last;
}

export function open(query = hooks.address()) {
  const key = new URLSearchParams(query).get("kept");
  clearTimeout(linkTimer);
  link = null;
  for (const slider of document.querySelectorAll("input[type=range]")) slider.typing = false;
  return send("open", { ...hooks.opening(), value: query, newcomer: !stored(TOURED), kept: key && JSON.parse(stored(`tanner-code-${key}`)) });
}

/** @param {string} text */
export function notify(text) {
  element("notice").hidden = !text;
  element("notice").firstChild.textContent = text;
}

/** @param {string} text */
export function toast(text) {
  Object.assign(element("toast"), { hidden: false, textContent: text });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (element("toast").hidden = true), 1500 + 40 * text.length);
}

// A change of address keeps the browser busy for some milliseconds, so the picture is painted first.
export function refreshLink() {
  cancelAnimationFrame(linkFrame);
  linkFrame = requestAnimationFrame(scheduleLink);
}

// Safari refuses more than 100 changes of address in 30 seconds, so a long burst is thinned out.
function scheduleLink() {
  const now = performance.now();
  while (linkWrites[0] < now - 30000) linkWrites.shift();
  clearTimeout(linkTimer);
  linkTimer = setTimeout(writeLink, linkWrites.length < 30 ? 0 : linkWrites.at(-1) + 500 - now);
}

/** @param {"push" | "replace"} how */
function writeLink(how = "replace") {
  clearTimeout(linkTimer);
  if (link === null || (standalone && !published)) return;
  const [shown, whole] = [link.shown, link.whole].map((start) => `?${[start, hooks.linkEnd()].filter(Boolean).join("&")}`);
  if (whole === hooks.address() && (shown === whole || shown === location.search)) return;
  linkWrites.push(performance.now());
  hooks.writeAddress(how, shown, whole);
}

/** @param {Update} update */
export function applyLink(update) {
  if (!("link" in update)) return;
  const whole = update.secret ?? update.link;
  const changed = link?.whole !== whole;
  link = update.history === "none" ? null : { shown: update.link, whole };
  writeLink(changed && update.history === "push" ? "push" : "replace");
}

export function flushLink() {
  writeLink();
}

/** @param {string} key @param {string} [value] */
export function stored(key, value) {
  try {
    if (value === undefined) return localStorage.getItem(key);
    localStorage.setItem(key, value);
    return value;
  } catch {
    return null;
  }
}

/** @param {KeptCode} code */
function keep(code) {
  const save = () => stored(`tanner-code-${code.key}`, JSON.stringify(code));
  if (save()) return;
  try {
    for (const key of Object.keys(localStorage)) if (key.startsWith("tanner-code-")) localStorage.removeItem(key);
  } catch {}
  if (!save()) notify("This code is too large for the browser to remember. To come back to this case, export it as JSON.");
}

function switchTheme() {
  const { dataset } = document.documentElement;
  dataset.theme = dataset.theme === "dark" ? "light" : "dark";
  stored("tanner-theme", dataset.theme);
  dispatchEvent(new Event("themechange"));
}

async function copyLink() {
  writeLink();
  await copyText(new URL(hooks.address(), location.href).href);
  const keys = new URLSearchParams(location.search);
  const weightless = keys.get("decoder")?.includes("weights=") && !keys.has("weights");
  if (keys.has("kept") || weightless) toast(`Link copied. Its ${weightless ? "weights are" : "code is"} too large to travel in it: to share this case, export it as JSON.`);
  else toast(history.state?.whole ? "Link copied, with the hidden error in it. The address bar has only the syndrome." : "Link copied");
}

/** A toast would be behind the dialog. @param {HTMLButtonElement} button */
async function copyBeside(button) {
  await copyText(button.previousElementSibling.textContent);
  button.textContent = "Copied";
  setTimeout(() => (button.textContent = "Copy"), 1500);
}

/**
 * The clipboard API is missing on a plain http link to the lecturer's laptop.
 * @param {string} text
 */
export async function copyText(text) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    const focused = /** @type {HTMLElement} */ (document.activeElement);
    const area = (document.querySelector("dialog[open]") ?? document.body).appendChild(Object.assign(document.createElement("textarea"), { value: text }));
    area.select();
    document.execCommand("copy");
    area.remove();
    focused.focus();
  }
}

/** @param {SentFile} file */
function download({ name, data }) {
  const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0))]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** @param {string} name @param {File[]} files */
export async function sendFiles(name, files) {
  if (files.reduce((sum, file) => sum + file.size, 0) > MOST_UPLOAD_BYTES) {
    dialog("upload")?.close();
    return notify(`This page takes uploads of up to ${MOST_UPLOAD_BYTES / 2 ** 20} MiB. The command line takes larger files.`);
  }
  /** @param {File} file @returns {Promise<SentFile>} */
  const read = (file) =>
    new Promise((resolve, reject) => {
      const reader = Object.assign(new FileReader(), { onerror: reject });
      reader.onload = () => resolve({ name: file.name, data: String(reader.result).split(";base64,")[1] ?? "" });
      reader.readAsDataURL(file);
    });
  try {
    if (files.length) intend(name, { files: await Promise.all(files.map(read)) });
  } catch {
    notify("The browser could not read that. Drop files, not a folder.");
  }
}

/** @param {HTMLElement} control @param {string} value */
function sendFrom(control, value) {
  control.typing = false;
  control.sent = intend(control.dataset.intent, { field: control.dataset.field, value });
}

function commitTyped() {
  pressing = false;
  if (!typed) return;
  sendFrom(typed.field, typed.text);
  [sent.typed, typed] = [sent.last, null];
}

/** The answer to a press may change what the button sends, as it does a toggle's, so the next press waits for it. @param {HTMLButtonElement} button */
function press(button) {
  if (isPending(button.sent)) afterAnswer(button.sent, () => button.isConnected && press(button));
  else if (button.ariaDisabled === "true") afterAnswer(sent.typed, () => (button.ariaDisabled === "true" ? toast(button.title) : press(button)));
  else if (button.dataset.intent) sendFrom(button, button.value);
  else afterAnswer(sent.typed, () => actions[button.dataset.action]?.(button));
}

// Before any other listener: a double click acts once, whatever has come under the pointer since its first half.
addEventListener(
  "click",
  (event) => {
    if (!takesText(event.target)) commitTyped();
    if (event.detail < 2 || event.target.closest("[data-repeats]")) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  },
  true,
);

// A field that is left for a button waits for the click, or its answer might move the button from under the pointer.
addEventListener("mousedown", ({ target }) => (pressing = Boolean(target.closest("button, a"))), true);
for (const name of ["mouseup", "dragend", "contextmenu"]) addEventListener(name, () => pressing && setTimeout(commitTyped), true);

/** @returns {NodeListOf<HTMLDetailsElement>} */
const openFlyouts = () => document.querySelectorAll("details.flyout[open]");

document.addEventListener("click", ({ target }) => {
  for (const flyout of openFlyouts()) {
    if (!flyout.contains(target) || target.closest("[data-closes]")) flyout.open = false;
  }
  if (target instanceof HTMLDialogElement && !target.matches(":hover")) target.close();
  if (target.closest("[data-ends-tour]")) stored(TOURED, "true");
  /** @type {HTMLButtonElement} */
  const button = target.closest("button");
  if (button?.dataset.dialog) dialog(button.dataset.dialog).showModal();
  if (button) press(button);
});

// Links to the stepper are written for its usual place, the root. Under `panel serve` it has a route of its own.
for (const name of document.body.dataset.stepper ? ["pointerdown", "click"] : []) {
  document.addEventListener(name, (/** @type {MouseEvent} */ { target }) => {
    /** @type {HTMLAnchorElement} */
    const anchor = target.closest('a[href="./"], a[href^="./?"]');
    if (anchor) anchor.href = `./${document.body.dataset.stepper}${anchor.search}`;
  });
}

/** @param {HTMLElement} control */
export const takesText = (control) => control.matches("textarea, input:not([type=checkbox], [type=radio], [type=file], [type=range])");

document.addEventListener("input", (event) => {
  const field = /** @type {HTMLInputElement} */ (event.target);
  field.typing = true;
  if (field.dataset.intent && takesText(field)) typed = { field, text: field.value };
  if (field.dataset.intent && field.type === "range") slide(field);
});

/** A slider acts as it moves, with one value on its way at a time. @param {HTMLInputElement} field */
function slide(field) {
  if (isPending(field.sent)) return;
  const { value } = field;
  field.sent = intend(field.dataset.intent, { field: field.dataset.field, value });
  afterAnswer(field.sent, () => (field.value === value ? (field.typing = false) : slide(field)));
}

// Text that is typed and then put back as it was brings no change event.
document.addEventListener("focusout", ({ target }) => {
  if (typed?.field === target && !pressing && typed.text === typed.field.defaultValue) typed = null;
});

document.addEventListener("change", (event) => {
  const target = /** @type {HTMLInputElement} */ (event.target);
  if (target.type === "file") sendFiles(target.dataset.intent ?? "upload", [...target.files]).then(() => (target.value = ""));
  else if (typed?.field === target && !pressing) commitTyped();
  else if (target.dataset.intent && !takesText(target) && target.type !== "range") sendFrom(target, target.type === "checkbox" ? String(target.checked) : target.value);
});

document.addEventListener("submit", (event) => {
  const form = /** @type {HTMLFormElement} */ (event.target);
  if (!form.dataset.intent) return;
  event.preventDefault();
  const field = /** @type {HTMLInputElement} */ (form.elements.namedItem("value"));
  field.typing = false;
  sendFrom(form, field.value);
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  for (const flyout of openFlyouts()) {
    flyout.open = false;
    flyout.querySelector("summary").focus();
  }
});

if (!standalone) {
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    sendFiles("upload", [...event.dataTransfer.files]);
  });
}
if (!standalone || published) addEventListener("popstate", () => open());

onUpdate((update) => {
  if (update.regions || update.play) keepFocus();
  for (const [id, html] of Object.entries(update.regions ?? {})) if (element(id)) morph(element(id), html);
  if ("notice" in update) {
    if (update.notice) closeDialog();
    notify(update.notice);
  }
  if (update.toast) toast(update.toast);
  if (update.dialog && !dialog(update.dialog).open) dialog(update.dialog).showModal();
  if (update.download) download(update.download);
  if (update.keep) keep(update.keep);
  if (!update.play) applyLink(update);
});
