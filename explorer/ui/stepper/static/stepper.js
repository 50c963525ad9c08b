// The stepper: joins the player to the graphs, the timeline, the chart and the keys.

import { actions, applyLink, dialog, element, flushLink, hooks, intend, open, refreshLink, standalone, toast } from "tanner/app";
import { Chart } from "tanner/chart";
import { onUpdate } from "tanner/connection";
import { Graph } from "tanner/graph";
import { nodeNames } from "tanner/picking";
import { Player } from "tanner/player";
import { watchPointer } from "tanner/pointer";
import { Timeline } from "tanner/timeline";

/** @import { Frame } from "tanner/frames" */
/** @import { Found } from "tanner/picking" */
/** @import { Update } from "tanner/protocol" */

const main = element("stepper");
export const player = new Player(show, (playing) => {
  element("play").textContent = playing ? "Pause" : "Play";
  element("sentence").ariaLive = playing ? "off" : "polite";
});
const timeline = new Timeline((index) => seek(index));
const chart = new Chart();
/** @type {Frame | null} */
let frame = null;
let clicksSet = true;

const panes = [...document.querySelectorAll(".pane")].map((host, index) => {
  const graph = new Graph(host.querySelector(".graph"));
  const current = () => frame?.panes[index] && { pane: player.play.panes[index], state: frame.panes[index], upward: frame.upward };
  const refreshTooltip = watchPointer(graph, current, pick);
  return { host, graph, refreshTooltip, sentence: host.querySelector(".sentence"), status: host.querySelector(".status") };
});

/** @param {Partial<Found>} found @param {boolean} explain */
function pick({ kind, name }, explain) {
  if (standalone) return;
  if (kind !== "wire" && clicksSet && !explain) intend("click", { value: name });
  else intend("view", { field: "select", value: name });
}

/** @param {number} index */
function seek(index) {
  player.pause();
  player.go(index);
}

/** @param {HTMLElement} region @param {string} [html] */
function fill(region, html) {
  if (html !== undefined && region.filled !== html) region.innerHTML = region.filled = html;
}

/** @param {Frame} next */
function show(next) {
  frame = next;
  frame.panes.forEach((state, index) => {
    const { graph, sentence, status, refreshTooltip } = panes[index];
    graph.paint(state.marks);
    fill(sentence, state.sentence);
    Object.assign(status, { hidden: false, textContent: state.status, className: `status ${state.status}` });
    status.title = standalone ? "" : "See how the run ends, and why";
    refreshTooltip();
  });
  fill(element("legend"), frame.legend);
  fill(element("detail"), frame.detail);
  timeline.follow(player.at, element("sentence").textContent);
  chart.show(frame.chart, player.at);
  refreshLink();
}

/** @param {Update} update */
function load(update) {
  flushLink();
  player.load(update.play, update.window);
  const { play } = player;
  main.dataset.panel = play.panel;
  main.classList.toggle("comparing", play.panes.length > 1);
  main.classList.toggle("square", play.panes.length === 1 && play.panes[0].bounds[2] === play.panes[0].bounds[3]);
  panes.forEach(({ host, graph }, index) => {
    const pane = play.panes[index];
    host.hidden = !pane;
    if (!pane) return;
    host.querySelector(".decoder").textContent = pane.decoder;
    graph.frame(pane);
  });
  timeline.load(play);
  frame = player.frame(play.index)();
  applyLink(update);
  player.go(play.index);
}

function present(on = !document.body.classList.contains("presenting")) {
  document.body.classList.toggle("presenting", on);
  document.querySelector("[data-action=present]").ariaPressed = String(on);
}

/** @param {1 | -1} direction */
function chooseNode(direction) {
  const names = nodeNames(player.play.panes[0]);
  const at = names.indexOf(player.play.selection);
  player.play.selection = names.at((at < 0 && direction < 0 ? -1 : at + direction) % names.length);
  pick({ name: player.play.selection }, true);
}

Object.assign(actions, {
  first: () => seek(0),
  back: () => seek(player.index - 1),
  next: () => seek(player.index + 1),
  last: () => seek(Infinity),
  play: () => player.toggle(),
  earlier: () => player.jump(-1),
  later: () => player.jump(1),
  closer: () => timeline.zoomBy(3),
  wider: () => timeline.zoomBy(1 / 3),
  present: () => present(),
  why: () => standalone || intend("view", { field: "panel", value: "why" }),
  mode: (/** @type {HTMLButtonElement} */ button) => {
    clicksSet = button.value === "set";
    for (const other of button.parentElement.querySelectorAll("button")) other.ariaPressed = String(other === button);
  },
});

/** @type {Record<string, () => unknown>} */
const KEYS = {
  ArrowRight: actions.next,
  PageDown: actions.next,
  ArrowLeft: actions.back,
  PageUp: actions.back,
  Home: actions.first,
  End: actions.last,
  " ": actions.play,
  "[": actions.earlier,
  "]": actions.later,
  "+": () => panes[0].graph.zoomBy(1.5),
  "=": () => panes[0].graph.zoomBy(1.5),
  "-": () => panes[0].graph.zoomBy(1 / 1.5),
  p: actions.present,
  t: actions.theme,
  h: () => element("hide")?.click(),
  "?": () => dialog("keys").showModal(),
};
/** @type {Record<string, () => unknown>} */
const GRAPH_KEYS = {
  ArrowDown: () => chooseNode(1),
  ArrowUp: () => chooseNode(-1),
  Enter: () => /^\w+$/.test(player.play.selection) && !standalone && intend("click", { value: player.play.selection }),
};

// After a click, keys go back to stepping. Someone who tabbed to a control keeps its own keys.
let tabbing = false;
document.addEventListener("pointerdown", () => (tabbing = false), true);
document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (key === "Tab") tabbing = true;
  if (key === "Escape" && !document.querySelector("dialog[open]")) present(false);
  if (event.ctrlKey || event.metaKey || event.altKey || !player.play || document.querySelector("dialog[open]")) return;
  const clicker = key.startsWith("Page");
  if (!clicker && (target.matches("input, textarea") || (tabbing && target.matches("select")))) return;
  if (key === " " && tabbing && target.matches("button, summary")) return;
  const action = (target.matches(".graph") && GRAPH_KEYS[key]) || KEYS[key.length === 1 ? key.toLowerCase() : key];
  if (!action) return;
  event.preventDefault();
  if (key === " " && target.matches("button, summary")) target.blur();
  action();
});

element("speed").addEventListener("change", ({ target }) => (player.rate = Number(/** @type {HTMLSelectElement} */ (target).value)));
hooks.linkEnd = () => frame?.link;
hooks.intent = () => ({ at: frame?.link });

onUpdate((update) => {
  if (update.play) load(update);
  else if (update.window) player.receive(update.window);
  if (update.lines && !frame.chart) chart.show(update.lines, player.at);
  // The field that holds the reason is hidden while presenting, and on most slides.
  if (update.refused && !element("problem")?.checkVisibility?.()) toast(update.refused);
  if (update.done) player.answered(update);
});

// For tests and benchmarks, which must find a node on the screen and know when it has been painted.
window.tanner = { player, graphs: panes.map((pane) => pane.graph), frame: () => frame };
open();
