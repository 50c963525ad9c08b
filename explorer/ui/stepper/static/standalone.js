// An exported file: answers the stepper's intents from the frames that it carries, with no server.

import { answerWith, receive } from "tanner/connection";
import "tanner/stepper";

/** @import { PackedPlay, PackedWindow } from "tanner/frames" */
/** @import { Intent, Update } from "tanner/protocol" */

/** @typedef {{ play: PackedPlay, window: PackedWindow, html: string }} Stride */
/** @typedef {{ strides: Record<string, Stride>, by: string, html: string, analysis: string }} Part */

const packed = Uint8Array.from(atob(document.getElementById("bundle").textContent), (letter) => letter.charCodeAt(0));
/** @type {{ parts: Part[], chart: object }} */
const bundle = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
let part = bundle.parts[0];
let stride = part.strides[part.by];

/** @param {string} [at] @returns {Update} */
function show(at) {
  const links = stride.window.frames.map((frame) => frame.link);
  const index = at ? links.indexOf(links.includes(at) ? at : at.split("&")[0]) : stride.play.index;
  return { play: { ...stride.play, index }, window: stride.window, regions: { setup: part.html, analysis: part.analysis, stride: stride.html } };
}

/** @type {Record<string, (intent: Intent) => Update>} */
const answers = {
  open: () => show(),
  chart: () => ({ chart: bundle.chart }),
  frames: () => ({ window: stride.window }),
  view: ({ field, value, at }) => (field === "by" ? ((stride = part.strides[value]), show(at)) : {}),
  part: ({ value }) => {
    part = bundle.parts[Number(value)];
    stride = part.strides[part.by];
    return show();
  },
};

answerWith((intent) => queueMicrotask(() => receive({ ...answers[intent.name]?.(intent), done: intent.id })));
