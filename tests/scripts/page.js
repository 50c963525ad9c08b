// A bare page, with no server. Import it before any script that needs a document.

import FakeTimers from "@sinonjs/fake-timers";
import { JSDOM } from "jsdom";

const { window } = new JSDOM(`<p id="waiting" hidden>Working…</p><p id="offline" hidden></p>`);
window.tannerModel = { promise: new Promise(() => {}) };
Object.assign(globalThis, { window, document: window.document, Node: window.Node });

// Returns the function that lets some milliseconds pass. Node 18's own mock timers lose timeouts.
export function stopClock(context) {
  const clock = FakeTimers.install({ toFake: ["setTimeout", "clearTimeout", "setInterval", "clearInterval", "performance"] });
  context.after(() => clock.uninstall());
  return (milliseconds) => clock.tick(milliseconds);
}
