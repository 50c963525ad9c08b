// One Tanner graph: shows a frame's marks or plays the way to them, and keeps the picture fitted, zoomed and panned.

import { glide, marksAt, reducedMotion } from "tanner/motion";
import { Painter } from "tanner/painter";
import { nodeNames } from "tanner/picking";

/** @import { Marks, Motion, Pane } from "tanner/frames" */

const MOST_ZOOM = 12;
const MOST_TROUBLE_ZOOM = 2.5;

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
      this.drawn = [...this.marks, ...(covered ? [] : this.outlines)].filter((some) => some.zoom[0] <= scale && scale < some.zoom[1]);
      this.painter.paint(this.drawn, { width, height, centre, scale, zoom, side }, Boolean(this.moving));
      if (this.marks.length) this.host.dataset.drawn ??= "true";
      this.host.dispatchEvent(new Event("painted"));
    });
  }
}
