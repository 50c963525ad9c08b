// The timeline: a bar for each step's frustrated checks, a diamond for each intervention. Long runs zoom.

import { element } from "tanner/app";
import { SIDE, TimeAxis } from "tanner/time_axis";

/** @import { Play } from "tanner/frames" */

const TOP = 12;
const BOTTOM = 15;
const WIDEST_BAR = 44;
const WORDED_FROM = 80;
const ZOOMS_FROM = 60;

export class Timeline {
  /** @type {Play | null} */
  play = null;
  axis = new TimeAxis();
  at = 0;

  /** @param {(frame: number) => void} onSeek */
  constructor(onSeek) {
    this.host = element("timeline");
    this.svg = this.host.firstElementChild;
    new ResizeObserver(() => this.draw()).observe(this.host);
    /** @param {PointerEvent} event */
    const seek = (event) => this.play && onSeek(this.frameAt(event));
    this.host.addEventListener("pointerdown", (event) => {
      this.host.setPointerCapture(event.pointerId);
      seek(event);
    });
    this.host.addEventListener("pointermove", (event) => this.host.hasPointerCapture(event.pointerId) && seek(event));
    /** @param {WheelEvent} event */
    const wheel = (event) => {
      if (this.axis.steps <= ZOOMS_FROM) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY / 300), this.axis.stepAt(this.across(event)));
    };
    this.host.addEventListener("wheel", wheel, { passive: false });
  }

  /** @param {Play} play */
  load(play) {
    this.play = play;
    this.axis.setSteps(play.starts.length);
    const marked = play.panes.some((pane) => pane.interventions.length);
    const words = [play.panes.length > 1 && "bars left, line right", marked && "◆ intervention"].filter(Boolean);
    element("timeline-caption").textContent = [`Frustrated ${play.panes[0].detectors ? "detectors" : "checks"} at each iteration`, ...words].join("  ·  ");
    element("timeline-zoom").hidden = this.axis.steps <= ZOOMS_FROM;
    element("jumps").hidden = !marked;
    this.host.ariaValueMax = String(this.axis.steps - 1);
    this.draw();
  }

  /** @param {number} factor */
  zoomBy(factor, around = this.at) {
    this.axis.zoomBy(factor, around);
    this.draw();
  }

  /** @param {MouseEvent} event */
  across({ clientX }) {
    return clientX - this.host.getBoundingClientRect().left;
  }

  /** @param {PointerEvent} event */
  frameAt(event) {
    return this.axis.frameAt(this.play, this.across(event), event.type === "pointerdown" && event.offsetY < TOP + 2);
  }

  draw() {
    const { axis } = this;
    axis.width = this.host.clientWidth;
    if (!this.play || axis.width <= 2 * SIDE) return;
    const floor = this.host.clientHeight - BOTTOM;
    const { first, span, pitch, group } = axis;
    const series = this.play.panes.map(({ frustration }) => axis.peaks(frustration));
    const most = Math.max(1, ...series.flat());
    /** @param {number} count */
    const y = (count) => (floor - (count / most) * (floor - TOP - 1)).toFixed(1);
    /** @param {number} index */
    const x = (index) => axis.x(first + index * group + (group - 1) / 2).toFixed(1);
    const stroke = `stroke-width="${Math.min(Math.max(group * pitch * (pitch > 3 ? 0.72 : 1), 1), WIDEST_BAR)}"`;
    const bars = series[0].map((count, index) => (count ? `M${x(index)} ${floor}V${y(count)}` : ""));
    const solved = series[0].map((count, index) => (count ? "" : `M${x(index)} ${floor}v-4`));
    const rival = (series[1] ?? []).map((count, index) => `${index ? "L" : "M"}${x(index)} ${y(count)}`);
    const places = this.play.panes.flatMap((pane) => pane.interventions).filter((step) => step >= first && step < first + span);
    const diamonds = [...new Set(places.map((step) => Math.round(axis.x(step + 0.5) / 2) * 2))];
    // A short run has room to say what its numbers are.
    const worded = pitch > WORDED_FROM;
    /** @param {number} step */
    const label = (step) => (!worded ? step : step ? `iteration ${step}` : "start");
    const ticks = axis.ticks().map((step) => `<text x="${axis.x(step)}" y="${floor + 13}">${label(step)}</text>`);
    const counts = worded && !series[1] ? series[0] : [];
    ticks.push(...counts.map((count, index) => `<text class="count" x="${Number(x(index)) + WIDEST_BAR / 2 + 10}" y="${floor - 3}">${count}</text>`));
    this.svg.innerHTML = `<path class="floor" d="M${SIDE} ${floor + 0.5}H${axis.width - SIDE}"/>
      <path class="bars" ${stroke} d="${bars.join("")}"/><path class="solved" ${stroke} d="${solved.join("")}"/>
      <path class="rival" d="${rival.join("")}"/>${ticks.join("")}
      <path class="diamonds" d="${diamonds.map((at) => `M${at} 1l4.500 4.500-4.500 4.500-4.500-4.500z`).join("")}"/>
      <path class="cursor" d="M0 0V${floor + 3}"/>`;
    this.point(this.at);
  }

  /**
   * `at` is fractional between two iterations.
   * @param {number} at @param {string} words
   */
  follow(at, words) {
    this.host.ariaValueNow = String(Math.floor(at));
    this.host.ariaValueText = words;
    this.at = at;
    if (this.axis.reveal(at)) this.draw();
    else this.point(at);
  }

  /** @param {number} at */
  point(at) {
    this.svg.querySelector(".cursor")?.setAttribute("transform", `translate(${this.axis.x(at)})`);
  }
}
