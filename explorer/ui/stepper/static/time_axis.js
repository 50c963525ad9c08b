// The timeline's arithmetic: which steps are in sight, and where each lies, in pixels from the left.

/** @import { Play } from "tanner/frames" */

export const SIDE = 12;
const FEWEST_STEPS = 12;

export class TimeAxis {
  width = 0;
  steps = 0;
  first = 0;
  span = 0;

  /**
   * A new run of the same length keeps the zoom.
   * @param {number} steps
   */
  setSteps(steps) {
    if (steps !== this.steps) Object.assign(this, { steps, first: 0, span: steps });
  }

  /** @param {number} factor @param {number} around */
  zoomBy(factor, around) {
    const span = Math.round(Math.min(Math.max(this.span / factor, FEWEST_STEPS), this.steps));
    this.show(around - ((around - this.first) * span) / this.span, span);
  }

  /** @param {number} first @param {number} span */
  show(first, span) {
    this.span = span;
    this.first = Math.round(Math.min(Math.max(first, 0), this.steps - span));
  }

  /**
   * Centres a step that is out of sight, and says whether it was.
   * @param {number} step
   */
  reveal(step) {
    const hidden = step < this.first || step >= this.first + this.span;
    if (hidden) this.show(step - this.span / 2, this.span);
    return hidden;
  }

  get pitch() {
    return (this.width - 2 * SIDE) / this.span;
  }

  // How many steps share a bar.
  get group() {
    return Math.ceil(2.5 / this.pitch);
  }

  /** @param {number} step */
  x(step) {
    return SIDE + (step - this.first + 0.5) * this.pitch;
  }

  /** @param {number} x */
  stepAt(x) {
    return (x - SIDE) / this.pitch + this.first - 0.5;
  }

  /** @param {Play} play @param {number} x @param {boolean} onDiamonds */
  frameAt({ starts, events, count, panes }, x, onDiamonds) {
    const at = this.stepAt(x);
    if (onDiamonds) {
      /** @param {number} step */
      const distance = (step) => Math.abs(step + 0.5 - at) * this.pitch;
      const [marker] = panes.flatMap((pane) => pane.interventions).sort((a, b) => distance(a) - distance(b));
      if (distance(marker) < 7 && events[marker]) return starts[marker] + 1;
    }
    if (at > this.steps - 0.7) return count - 1;
    return starts[Math.min(Math.max(Math.round(at), this.first), this.first + this.span - 1)];
  }

  /**
   * Each bar's height: the largest count among its steps.
   * @param {Uint32Array} counts
   */
  peaks(counts) {
    const { first, span, group } = this;
    const peaks = [];
    for (let step = first; step < Math.min(first + span, counts.length); step += group) {
      peaks.push(Math.max(...counts.subarray(step, Math.min(step + group, first + span))));
    }
    return peaks;
  }

  // Round steps, far enough apart for their labels.
  ticks() {
    const { first, span, pitch } = this;
    const rough = (14 + 12 * String(first + span).length) / pitch;
    const unit = 10 ** Math.floor(Math.log10(rough));
    const every = Math.max([1, 2, 5, 10].find((multiple) => multiple * unit >= rough) * unit, 1);
    const ticks = [];
    for (let step = Math.ceil(first / every) * every; step < first + span; step += every) ticks.push(step);
    return ticks;
  }
}
