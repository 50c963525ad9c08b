// The line of HTML that embeds a case. It carries a poster: the first picture, to show until Python is wanted.
// A poster comes from a link, so it is only ever painted, and its sentence is set as text.

import { element, published, stored } from "tanner/app";
import { onUpdate } from "tanner/connection";

/** @import { Marks } from "tanner/frames" */
/** @typedef {{ bounds: number[], side: number, marks: Marks[], sentence: string }[]} Poster One for each pane. */

/** Raise it when `Marks` change. A poster of another version is passed over, and its case still opens. */
const VERSION = "1.";
const MOST_LETTERS = 12000;
const MOST_MARKS = 20000;
const SITE = "tanner-site";

/** @type {{ graph: import("tanner/graph").Graph, host: HTMLElement }[]} The stepper fills this. */
export const posterPanes = [];

/** @param {BlobPart} data @param {GenericTransformStream} stream */
const through = (data, stream) => new Response(new Blob([data]).stream().pipeThrough(stream));

/** @param {string} _key @param {unknown} value */
function short(_key, value) {
  if (value instanceof Float32Array) return [...value];
  return typeof value === "number" ? Number(value.toFixed(Math.abs(value) < 10 ? 2 : 0)) : value;
}

async function poster() {
  const shown = posterPanes.filter(({ host }) => !host.hidden);
  const made = shown.map(({ graph: { bounds, side, resting }, host }) => ({
    bounds,
    side,
    marks: resting.filter(({ each }) => !each.name),
    sentence: host.querySelector(".sentence").textContent,
  }));
  const bytes = new Uint8Array(await through(JSON.stringify(made, short), new CompressionStream("deflate")).arrayBuffer());
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return text.length < MOST_LETTERS ? `&poster=${VERSION}${text}` : "";
}

/** @param {string | null} text */
export async function showPoster(text) {
  if (!text?.startsWith(VERSION) || text.length > MOST_LETTERS + VERSION.length) return;
  try {
    const bytes = Uint8Array.from(atob(text.slice(VERSION.length).replaceAll("-", "+").replaceAll("_", "/")), (letter) => letter.charCodeAt(0));
    /** @type {Poster} */
    const pictures = await through(bytes, new DecompressionStream("deflate")).json();
    const count = pictures.flatMap(({ marks }) => marks).reduce((sum, some) => sum + Math.abs(some.count) + 1, 0);
    if (posterPanes[0].graph.pane || !(count <= MOST_MARKS)) return;
    pictures.forEach(({ bounds, side, marks, sentence }, index) => {
      const { graph, host } = posterPanes[index];
      host.hidden = false;
      host.querySelector(".sentence").textContent = sentence;
      graph.frame(/** @type {any} */ ({ bounds, side, qubits: [], checks: [], qubitAt: [], checkAt: [] }));
      graph.show(marks);
    });
  } catch {} // A link that was cut short loses only its poster.
}

async function writeLine() {
  if (!element("embed").matches("[open]")) return;
  const [link, typed] = [element("embed-link"), /** @type {HTMLInputElement} */ (element("embed-site")).value.trim()];
  const site = typed.replace(/^[\w-]+(\.[\w-]+)+(\/|$)/, "https://$&").replace(/[?#].*/, "").replace(/(\/(index|stepper)\.html|\/*)$/, "");
  const ready = Boolean(link?.textContent && typed);
  const frame = Object.assign(document.createElement("iframe"), { title: `Belief propagation on ${link?.title}`, loading: "lazy", width: "100%", height: "440" });
  if (ready) frame.setAttribute("src", `${site}/stepper.html?embed=1#${link.textContent}${await poster()}`);
  frame.setAttribute("style", "border:0");
  const missing = link && !link.textContent ? "No link can hold this case. Export the run as HTML, and put that in a frame." : "The line will appear here.";
  element("embed-line").textContent = ready ? frame.outerHTML : missing;
  element("embed-line").nextElementSibling.toggleAttribute("disabled", !ready);
}

if (element("embed")) {
  const field = /** @type {HTMLInputElement} */ (element("embed-site"));
  field.value = published ? new URL(".", location.href).href : (stored(SITE) ?? "");
  field.addEventListener("input", () => (stored(SITE, field.value), writeLine()));
  element("embed").addEventListener("toggle", writeLine);
  // Next time the case may be another, or its error hidden.
  element("export").addEventListener("close", () => (element("figure-choices").replaceChildren(), writeLine()));
  onUpdate(({ regions }) => regions?.["figure-choices"] && setTimeout(writeLine));
}
