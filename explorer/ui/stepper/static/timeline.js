// The timeline: a bar for each step's frustrated checks, a diamond for each intervention. Long runs zoom.

import { element } from "tanner/app";

const SIDE = 12;
const TOP = 12;
const BOTTOM = 15;
const FEWEST_STEPS = 12;
const ZOOMS_FROM = 60;

export class Timeline {
  constructor(onSeek) {
    this.host = element("timeline");
    this.svg = this.host.firstElementChild;
    new ResizeObserver(() => this.draw()).observe(this.host);
    const seek = (event) => this.play && onSeek(this.frameAt(event));
    this.host.addEventListener("pointerdown", (event) => {
      this.host.setPointerCapture(event.pointerId);
      seek(event);
    });
    this.host.addEventListener("pointermove", (event) => this.host.hasPointerCapture(event.pointerId) && seek(event));
    const wheel = (event) => {
      if (this.steps <= ZOOMS_FROM) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY / 300), this.stepAt(event));
    };
    this.host.addEventListener("wheel", wheel, { passive: false });
  }

  load(play) {
    const same = this.steps === play.starts.length;
    Object.assign(this, { play, steps: play.starts.length });
    if (!same) Object.assign(this, { first: 0, span: this.steps });
    const marked = play.panes.some((pane) => pane.interventions.length);
    const words = [play.panes.length > 1 && "bars left, line right", marked && "◆ intervention"].filter(Boolean);
    element("timeline-caption").textContent = ["Frustrated checks at each iteration", ...words].join("  ·  ");
    element("timeline-zoom").hidden = this.steps <= ZOOMS_FROM;
    element("jumps").hidden = !marked;
    this.host.ariaValueMax = this.steps - 1;
    this.draw();
  }

  zoomBy(factor, around = this.at) {
    const span = Math.round(Math.min(Math.max(this.span / factor, FEWEST_STEPS), this.steps));
    this.show(around - ((around - this.first) * span) / this.span, span);
  }

  show(first, span) {
    Object.assign(this, { span, first: Math.round(Math.min(Math.max(first, 0), this.steps - span)) });
    this.draw();
  }

  get pitch() {
    return Math.min((this.width - 2 * SIDE) / this.span, 44);
  }

  x(step) {
    return SIDE + (step - this.first + 0.5) * this.pitch;
  }

  stepAt({ clientX }) {
    return (clientX - this.host.getBoundingClientRect().left - SIDE) / this.pitch + this.first - 0.5;
  }

  frameAt(event) {
    const { starts, events, count } = this.play;
    const at = this.stepAt(event);
    const clamp = (step) => Math.min(Math.max(step, this.first), this.first + this.span - 1);
    if (event.type === "pointerdown" && event.offsetY < TOP + 2) {
      const distance = (step) => Math.abs(step + 0.5 - at) * this.pitch;
      const [marker] = this.play.panes.flatMap((pane) => pane.interventions).sort((a, b) => distance(a) - distance(b));
      if (distance(marker) < 7 && events[marker]) return starts[marker] + 1;
    }
    return at > this.steps - 0.7 ? count - 1 : starts[clamp(Math.round(at))];
  }

  draw() {
    this.width = this.host.clientWidth;
    if (!this.play || this.width <= 2 * SIDE) return;
    const floor = this.host.clientHeight - BOTTOM;
    const { first, span, pitch } = this;
    const group = Math.ceil(2.5 / pitch);
    const series = this.play.panes.map(({ frustration }) => {
      const peaks = [];
      for (let step = first; step < Math.min(first + span, frustration.length); step += group) {
        peaks.push(Math.max(...frustration.subarray(step, Math.min(step + group, first + span))));
      }
      return peaks;
    });
    const most = Math.max(1, ...series.flat());
    const y = (count) => (floor - (count / most) * (floor - TOP - 1)).toFixed(1);
    const x = (index) => this.x(first + index * group + (group - 1) / 2).toFixed(1);
    const stroke = `stroke-width="${Math.max(group * pitch * (pitch > 3 ? 0.72 : 1), 1)}"`;
    const bars = series[0].map((count, index) => (count ? `M${x(index)} ${floor}V${y(count)}` : ""));
    const solved = series[0].map((count, index) => (count ? "" : `M${x(index)} ${floor}v-4`));
    const rival = (series[1] ?? []).map((count, index) => `${index ? "L" : "M"}${x(index)} ${y(count)}`);
    const places = this.play.panes.flatMap((pane) => pane.interventions).filter((step) => step >= first && step < first + span);
    const diamonds = [...new Set(places.map((step) => Math.round(this.x(step + 0.5) / 2) * 2))];
    const rough = (14 + 12 * String(first + span).length) / pitch;
    const unit = 10 ** Math.floor(Math.log10(rough));
    const every = Math.max([1, 2, 5, 10].find((multiple) => multiple * unit >= rough) * unit, 1);
    const ticks = [];
    for (let step = Math.ceil(first / every) * every; step < first + span; step += every) {
      ticks.push(`<text x="${this.x(step)}" y="${floor + 13}">${step}</text>`);
    }
    this.svg.innerHTML = `<path class="floor" d="M${SIDE} ${floor + 0.5}H${this.width - SIDE}"/>
      <path class="bars" ${stroke} d="${bars.join("")}"/><path class="solved" ${stroke} d="${solved.join("")}"/>
      <path class="rival" d="${rival.join("")}"/>${ticks.join("")}
      <path class="diamonds" d="${diamonds.map((at) => `M${at} 1l4.500 4.500-4.500 4.500-4.500-4.500z`).join("")}"/>
      <path class="cursor" d="M0 0V${floor + 3}"/>`;
    this.point(this.at ?? 0);
  }

  // `at` is fractional between two iterations.
  follow(at, words) {
    this.host.ariaValueNow = Math.floor(at);
    this.host.ariaValueText = words;
    this.at = at;
    if (at < this.first || at >= this.first + this.span) this.show(at - this.span / 2, this.span);
    else this.point(at);
  }

  point(at) {
    this.svg.querySelector(".cursor")?.setAttribute("transform", `translate(${this.x(at)})`);
  }
}
