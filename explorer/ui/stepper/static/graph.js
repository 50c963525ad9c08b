// One Tanner graph: shows a frame's marks or plays the way to them, and keeps the picture fitted, zoomed and panned.

import { namesIn, sortOut, Typesetter } from "tanner/lettering";
import { glide, marksAt, reducedMotion } from "tanner/motion";
import { measure, Painter } from "tanner/painter";
import { nodeNames, outlines as outlinesOf } from "tanner/picking";

/** @import { Marks, Motion, Pane } from "tanner/frames" */

const MOST_ZOOM = 12;
const MOST_TROUBLE_ZOOM = 2.5;
const MOST_NAMED = 30;

/** @param {number[] | Float32Array} first @param {number[] | Float32Array} second */
const sameNumbers = (first, second) => first.length === second.length && first.every((value, at) => value === second[at]);

/** @param {Pane} pane */
function nodePlaces(pane) {
  const places = [...pane.qubitAt, ...pane.checkAt];
  return new Map(nodeNames(pane).map((name, slot) => [name, places.slice(2 * slot, 2 * slot + 2)]));
}

export class Graph {
  /** @type {Marks[]} What is on show, in mid-motion too. */
  marks = [];
  /** @type {Marks[]} */
  resting = [];
  /** @type {Marks[]} Around whatever is being pointed at. */
  outlines = [];
  /** @type {Pane | null} */
  pane = null;
  /** The request for the next picture of a motion, or 0 at rest. */
  moving = 0;
  /** @type {Marks[]} What the canvas holds: those marks and outlines that are large enough to see. */
  drawn = [];
  /** @type {{ setting: string, from: Marks[], marks: Marks[] }} The small words as they were last placed, and what that followed from. */
  lettered = { setting: "", from: [], marks: [] };
  /** @type {Set<string>} The nodes that the page's words mention. */
  named = new Set();
  /** @type {{ marks: Marks[], width: number, lines: string[] }} */
  spilled = { marks: [], width: 0, lines: [] };
  due = false;
  /** A board is on show. It has no nodes to outline, and is seen whole however the graph is zoomed. */
  covered = false;
  /** @type {number[] | null} */
  bounds = null;
  identity = "";
  centre = [0, 0];
  side = 0;
  width = 0;
  height = 0;
  zoom = 1;
  /** @type {number | undefined} Pixels for each unit of the scene, once the graph is on show. */
  scale;

  /** @param {HTMLElement} host */
  constructor(host) {
    this.host = host;
    this.notes = Object.assign(document.createElement("p"), { className: "spilled" });
    host.after(this.notes);
    this.painter = new Painter(host.querySelector("canvas"));
    new ResizeObserver(() => this.fit()).observe(host);
    addEventListener("themechange", () => this.paint(this.marks));
  }

  /**
   * A new picture of the same size keeps the zoom, so that a click does not throw the reader out.
   * @param {Pane} pane
   */
  frame(pane) {
    const { bounds, qubits, side } = (this.pane = pane);
    const identity = `${bounds} ${qubits.length} ${side}`;
    if (identity === this.identity) return;
    Object.assign(this, { bounds, side, identity, zoom: 1, centre: [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2] });
    this.show([]);
    this.fit();
  }

  fit() {
    const { clientWidth: width, clientHeight: height } = this.host;
    if (!this.bounds || !width || !height) return;
    const [left, bottom, right, top] = this.bounds;
    const scale = this.zoom * Math.min(width / (right - left), height / (top - bottom));
    const reach = [width / scale / 2, height / scale / 2];
    this.centre = this.centre.map((at, axis) => {
      const [low, high] = [this.bounds[axis] + reach[axis], this.bounds[axis + 2] - reach[axis]];
      return low < high ? Math.min(Math.max(at, low), high) : (low + high) / 2;
    });
    this.host.classList.toggle("zoomed", this.zoom > 1);
    Object.assign(this, { scale, width, height });
    this.paint(this.marks);
  }

  /** @param {number} factor @param {number[]} [around] */
  zoomBy(factor, [x, y] = this.centre) {
    const zoom = Math.min(Math.max(this.zoom * factor, 1), MOST_ZOOM);
    const kept = this.zoom / zoom;
    this.centre = [x + (this.centre[0] - x) * kept, y + (this.centre[1] - y) * kept];
    this.zoom = zoom < 1.02 ? 1 : zoom;
    this.fit();
  }

  /** @param {number} right @param {number} down */
  panBy(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
    this.fit();
  }

  /** @param {MouseEvent} event */
  toScene({ clientX, clientY }) {
    const box = this.host.getBoundingClientRect();
    const [right, down] = [clientX - box.left - box.width / 2, clientY - box.top - box.height / 2];
    return [this.centre[0] + right / this.scale, this.centre[1] - down / this.scale];
  }

  /** @param {number} x @param {number} y */
  toScreen(x, y) {
    const box = this.host.getBoundingClientRect();
    const [right, up] = [(x - this.centre[0]) * this.scale, (y - this.centre[1]) * this.scale];
    return [box.left + box.width / 2 + right, box.top + box.height / 2 - up];
  }

  /** @param {number[] | null} box With none, the whole picture. */
  zoomTo(box) {
    const [left, bottom, right, top] = this.bounds;
    const [x0, y0, x1, y1] = box ?? this.bounds;
    const zoom = Math.min((right - left) / (x1 - x0), (top - bottom) / (y1 - y0), MOST_TROUBLE_ZOOM);
    Object.assign(this, { zoom: zoom > 1.15 ? zoom : 1, centre: [(x0 + x1) / 2, (y0 + y1) / 2] });
    this.fit();
  }

  /**
   * Ends any motion at once, and comes to rest on these marks: by way of `motion`, if there is one.
   * @param {Marks[]} resting @param {Motion | null} [motion]
   */
  show(resting, motion = null, pace = 1) {
    const began = performance.now();
    /** @param {number} now */
    const draw = (now) => {
      const time = motion ? (Math.max(now - began, 0) * pace) / (1000 * motion.seconds) : 1;
      this.moving = time < 1 ? requestAnimationFrame(draw) : 0;
      this.host.classList.toggle("moving", time < 1);
      this.paint(time < 1 ? marksAt(motion, time) : this.resting);
    };
    cancelAnimationFrame(this.moving);
    this.resting = resting;
    draw(began);
  }

  /** Notes where the nodes are, and returns a function that glides them from there to wherever they then are. */
  rememberPlaces() {
    const { pane, scale, centre } = this;
    if (!scale || !pane || reducedMotion() || !this.host.clientWidth) return () => {};
    const middle = this.toScreen(centre[0], centre[1]);
    return () => {
      const alike = ["qubitAt", "checkAt"].every((/** @type {"qubitAt" | "checkAt"} */ key) => sameNumbers(pane[key], this.pane[key]));
      if (pane.code !== this.pane.code || (alike && scale === this.scale && sameNumbers(centre, this.centre))) return;
      this.fit();
      const [left, top] = this.toScreen(0, 0);
      const stayed = nodePlaces(pane);
      const nodes = [...nodePlaces(this.pane)].map(([name, at]) => {
        const old = stayed.get(name);
        const screen = old && [middle[0] + (old[0] - centre[0]) * scale, middle[1] - (old[1] - centre[1]) * scale];
        return { at, from: screen && [(screen[0] - left) / this.scale, (top - screen[1]) / this.scale] };
      });
      const motion = glide(this.resting, nodes, 2.2 * this.pane.radius + 8, (pane.radius * scale) / (this.pane.radius * this.scale));
      if (motion) this.show(this.resting, motion);
    };
  }

  /** @param {Marks[]} outlines */
  outline(outlines) {
    if (!outlines.length && !this.outlines.length) return;
    this.outlines = outlines;
    this.paint(this.marks);
  }

  /**
   * However often one event calls this, the canvas is painted once.
   * @param {Marks[]} marks
   */
  paint(marks) {
    this.marks = marks;
    if (!this.scale || this.due) return;
    this.due = true;
    queueMicrotask(() => {
      const { width, height, side, covered, bounds } = this;
      const whole = { centre: [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2], scale: this.scale / this.zoom, zoom: 1 };
      const { centre, scale, zoom } = covered ? whole : this;
      this.due = false;
      const { ready, small } = sortOut(this.marks, scale);
      this.drawn = [...ready, ...this.letter(ready, small, scale), ...(covered ? [] : this.outlines)];
      this.painter.paint(this.drawn, { width, height, centre, scale, zoom, side }, Boolean(this.moving));
      if (this.marks.length) this.host.dataset.drawn ??= "true";
      this.host.dispatchEvent(new Event("painted"));
    });
  }

  /**
   * Places the small words, unless they are those of the last picture, and labels the nodes that the page mentions.
   * @param {Marks[]} ready @param {[Marks, Marks | null][]} small @param {number} scale
   */
  letter(ready, small, scale) {
    if (!this.moving) this.named = this.mentioned();
    const from = [...small.map(([text]) => text), ...(this.moving ? [] : this.marks)];
    const setting = [scale, this.width, this.height, ...this.named].join();
    const last = this.lettered;
    if (setting === last.setting && from.length === last.from.length && from.every((some, at) => some === last.from[at])) return last.marks;
    const [left, bottom, right, top] = this.bounds;
    const spare = [this.width / scale - (right - left), this.height / scale - (top - bottom)].map((gap) => Math.max(gap, 0) / 2);
    const room = [left - spare[0], bottom - spare[1], right + spare[0], top + spare[1]];
    const { marks, spilled } = new Typesetter(ready, scale, room, measure).set(small, this.named, (name) => this.node(name));
    this.lettered = { setting, from, marks };
    if (!this.moving) this.spill(spilled);
    return marks;
  }

  /** Only words that can be read count, so that a label never tells what is being kept back. */
  mentioned() {
    /** @type {HTMLElement[]} */
    const sources = [document.getElementById("slide"), this.host.parentElement.querySelector(".sentence"), document.querySelector("#detail h2")];
    const words = sources.filter((source) => source?.checkVisibility?.() ?? source).map((source) => source.innerText);
    return new Set([...namesIn(words.join(" "))].slice(0, MOST_NAMED));
  }

  /** @param {string} name */
  node(name) {
    const [ring] = this.covered ? [] : outlinesOf(this.pane, name, this.resting);
    return ring && { name, x: ring.same.x, y: ring.same.y, radius: ring.same.radius - 1.4 * ring.same.line_width };
  }

  /**
   * Sentences with no room in the picture stand under it. They take some of its height, so they stay until the
   * marks or the width change, or the two would chase each other.
   * @param {string[]} sentences
   */
  spill(sentences) {
    const { marks, width, lines } = this.spilled;
    const kept = marks === this.marks && width === this.width ? lines : [];
    this.spilled = { marks: this.marks, width: this.width, lines: [...new Set([...kept, ...sentences])] };
    const words = () => this.spilled.lines.join("\n");
    if (words() !== this.notes.textContent) requestAnimationFrame(() => (this.notes.textContent = words()));
  }
}
