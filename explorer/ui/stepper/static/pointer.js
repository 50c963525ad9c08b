// The pointer on a graph: what is under it, its tooltip, and clicks, drags, pinches and the wheel.

import { element } from "tanner/app";

const LETTERS = "IXYZ";
const qubitName = (pane, qubit) => `${pane.classical ? "b" : "q"}${qubit + 1}`;

export function nodeNames(pane) {
  return [...[...pane.qubits].map((qubit) => qubitName(pane, qubit)), ...[...pane.checks].map((check) => `S${check + 1}`)];
}

function nearest(places, [x, y]) {
  let best = { distance: Infinity };
  for (let slot = 0; slot < places.length / 2; slot++) {
    const distance = Math.hypot(places[2 * slot] - x, places[2 * slot + 1] - y);
    if (distance < best.distance) best = { slot, distance };
  }
  return best;
}

function nearestWire(ends, [x, y]) {
  let best = { distance: Infinity };
  for (let slot = 0; slot < ends.length / 4; slot++) {
    const [x0, y0, x1, y1] = ends.subarray(4 * slot, 4 * slot + 4);
    const along = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2);
    const share = Math.min(Math.max(along, 0), 1);
    const distance = Math.hypot(x0 + share * (x1 - x0) - x, y0 + share * (y1 - y0) - y);
    if (distance < best.distance) best = { slot, distance };
  }
  return best;
}

export function find(pane, point, scale) {
  const [qubit, check] = [nearest(pane.qubitAt, point), nearest(pane.checkAt, point)];
  const gaps = [qubit.distance - pane.radius, check.distance - 0.62 * pane.side];
  const wire = nearestWire(pane.wireEnds, point);
  if (Math.min(...gaps) > 0 && wire.distance * scale < 8) {
    const name = `S${pane.wireChecks[wire.slot] + 1}-${qubitName(pane, pane.wireQubits[wire.slot])}`;
    return { kind: "wire", slot: wire.slot, name };
  }
  if (Math.min(...gaps) * scale > 6) return null;
  if (gaps[0] < gaps[1]) return { kind: "qubit", slot: qubit.slot, name: qubitName(pane, pane.qubits[qubit.slot]) };
  return { kind: "check", slot: check.slot, name: `S${pane.checks[check.slot] + 1}` };
}

function describe({ kind, slot, name }, pane, state, upward) {
  const values = pane.classical ? "01" : LETTERS;
  if (kind === "qubit") {
    const label = (value) => (pane.classical ? `P(${value})` : value);
    const beliefs = [...values].map((value, index) => `${label(value)} ${(state.beliefs[4 * slot + index] / 65535).toFixed(3)}`);
    const hit = !pane.error?.[slot] ? "" : pane.classical ? ", flipped" : `, hit by ${LETTERS[pane.error[slot]]}`;
    return [`${name}: guess ${values[state.estimate[slot]]}${hit}`, beliefs.join("   ")];
  }
  if (kind === "check") return [`${name}: measured ${pane.lit[slot]}`, state.frustrated[slot] ? "frustrated" : "satisfied"];
  const llr = state.messages[slot];
  const ends = upward ? name.split("-").reverse() : name.split("-");
  const letter = pane.classical ? "" : ` (${LETTERS[pane.wireLetters[slot]]})`;
  const signed = (value, digits) => (value < 0 ? "−" : "+") + Math.abs(value).toFixed(digits);
  return [ends.join(" → ") + letter, `difference ${signed(Math.tanh(llr / 2), 3)}   LLR ${signed(llr, 2)}`];
}

// `current()` gives the pane's description, its present state, and the direction of its messages.
export function watchPointer(graph, current, onPick) {
  const { host } = graph;
  const tooltip = element("tooltip");
  const touches = new Map();
  let hovering = null;
  let travelled = 0;

  const under = (event) => (graph.scale && current() ? find(current().pane, graph.toScene(event), graph.scale) : null);

  function showTooltip() {
    const found = hovering && under(hovering);
    host.classList.toggle("pointing", Boolean(found));
    if (!hovering) return;
    tooltip.hidden = !found;
    if (!found) return;
    const { pane, state, upward } = current();
    const [title, words] = describe(found, pane, state, upward);
    tooltip.replaceChildren(Object.assign(document.createElement("b"), { textContent: title }), words);
    tooltip.style.left = `${Math.max(Math.min(hovering.clientX + 14, innerWidth - tooltip.offsetWidth - 6), 0)}px`;
    tooltip.style.top = `${hovering.clientY + 18}px`;
  }

  host.addEventListener("pointerdown", (event) => {
    if (!touches.size) travelled = 0;
    touches.set(event.pointerId, event);
  });
  host.addEventListener("pointermove", (event) => {
    const before = touches.get(event.pointerId);
    if (before && graph.scale) {
      const [right, down] = [event.clientX - before.clientX, event.clientY - before.clientY];
      const other = [...touches.values()].find((touch) => touch.pointerId !== event.pointerId);
      const apart = (touch) => Math.hypot(touch.clientX - other.clientX, touch.clientY - other.clientY) || 1;
      travelled += Math.hypot(right, down);
      touches.set(event.pointerId, event);
      if (other) graph.zoomBy(apart(event) / apart(before), graph.toScene(other));
      else if (graph.zoom > 1) graph.panBy(right, down);
    }
    hovering = event;
    showTooltip();
  });
  for (const name of ["pointerup", "pointercancel"]) addEventListener(name, (event) => touches.delete(event.pointerId));
  host.addEventListener("pointerleave", () => {
    hovering = null;
    tooltip.hidden = true;
  });
  for (const name of ["click", "contextmenu"]) {
    host.addEventListener(name, (event) => {
      const zoom = event.target.dataset.zoom;
      if (zoom) return graph.zoomBy(Number(zoom));
      const found = travelled < 8 && under(event);
      if (!found) return;
      event.preventDefault();
      onPick(found, event.shiftKey || name === "contextmenu");
      hovering = event;
      showTooltip();
    });
  }
  host.addEventListener(
    "wheel",
    (event) => {
      if (!graph.scale || (!event.ctrlKey && document.documentElement.scrollHeight > innerHeight)) return;
      event.preventDefault();
      graph.zoomBy(Math.exp(-Math.max(Math.min(event.deltaY, 120), -120) / 400), graph.toScene(event));
    },
    { passive: false },
  );
  return showTooltip;
}
