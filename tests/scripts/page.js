// A bare page, with no server. Import it before any script that needs a document.

import { JSDOM } from "jsdom";

const { window } = new JSDOM(`<p id="waiting" hidden>Working…</p><p id="offline" hidden></p>`);
window.tannerModel = { promise: new Promise(() => {}) };
Object.assign(globalThis, { window, document: window.document, Node: window.Node });

// Returns the function that lets some milliseconds pass.
export function stopClock({ mock }) {
  let now = 0;
  mock.timers.enable();
  mock.method(performance, "now", () => now);
  return (milliseconds) => {
    for (const end = now + milliseconds; now < end; mock.timers.tick(10)) now += 10;
  };
}
