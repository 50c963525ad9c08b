// The chart beside the graph. Its plot is made once, by HoloViews; each selection's lines are swapped into it.

import { element, palette } from "tanner/app";
import { onUpdate, send } from "tanner/connection";
import { isLit, light, onLight } from "tanner/linking";
import { embed } from "tanner/plots";

/** @import { ChartData } from "tanner/frames" */

const KEY_HEIGHT = 14;

export class Chart {
  /** @type {ChartData} */
  data;
  /** @type {BokehObject} */
  view;
  asked = 0;
  /** @type {Map<BokehObject, string>} What each renderer's line is about. */
  names = new Map();

  constructor() {
    this.host = element("chart");
    this.cursor = this.host.querySelector(".cursor");
    onUpdate(async ({ chart }) => {
      if (!chart) return;
      this.view = await embed(chart, this.host.querySelector(".plot"));
      this.view.model.properties.inner_width.change.connect(() => this.place());
      this.draw();
    });
    addEventListener("themechange", () => this.draw());
    onLight(() => this.emphasise());
    this.host.addEventListener("pointermove", (event) => event.target.closest("li") || light(this.lineAt(event)?.names));
  }

  /** @param {ChartData | undefined} data @param {number} at */
  show(data, at) {
    this.asked ||= data && send("chart", {}, { quiet: true });
    if (data && data !== this.data) {
      const same = JSON.stringify(data) === JSON.stringify(this.data);
      this.data = data;
      if (!same) this.draw();
    }
    this.point(at);
  }

  draw() {
    if (!this.data) return;
    const { title, first, last, limits, lines } = this.data;
    const colours = palette();
    element("chart-title").textContent = title;
    const keys = [...new Map(lines.map((line) => [line.label, line])).values()].map(({ label, tone, dashed, names }) => {
      const item = Object.assign(document.createElement("li"), { textContent: label, className: dashed ? "dashed" : label.length > 6 ? "long" : "" });
      if (!dashed) Object.assign(item, { tabIndex: 0 }).dataset.names = names;
      item.style.borderColor = colours[dashed ? "muted" : tone];
      return item;
    });
    element("chart-key").replaceChildren(...keys);
    if (!this.view) return;
    const plot = this.view.model;
    /** @type {Record<string, ChartData["lines"]>} */
    const waiting = { dashed: lines.filter((line) => line.dashed), solid: lines.filter((line) => !line.dashed) };
    for (const renderer of plot.renderers) {
      const line = waiting[renderer.name].shift();
      const values = line?.values ?? [];
      renderer.data_source.data = { iteration: values.map((_, index) => first + index), value: values };
      this.names.set(renderer, line?.names ?? "");
      if (line) renderer.glyph.line_color = { value: colours[line.tone] };
    }
    const margin = 0.06 * (limits[1] - limits[0]);
    plot.x_range.setv({ start: first, end: last });
    plot.y_range.setv({ start: limits[0] - margin, end: limits[1] + margin });
    for (const guide of [...plot.left, ...plot.below]) {
      guide.setv({ axis_line_color: colours.faint, major_tick_line_color: colours.faint, major_label_text_color: colours.muted });
    }
    this.host.dataset.drawn = "true";
    requestAnimationFrame(() => this.place());
  }

  /** @param {number} value */
  heightOf(value) {
    const { top, height } = this.view.frame.bbox;
    const { start, end } = this.view.model.y_range;
    return top + ((end - value) / (end - start)) * height;
  }

  // Colour is not the only cue: each line is named where it ends, and the names are moved apart.
  place() {
    if (!this.view || !this.data) return;
    const { top, height } = this.view.frame.bbox;
    const solid = this.data.lines.filter((line) => !line.dashed);
    const keys = [...element("chart-key").querySelectorAll("li")];
    const named = keys.slice(0, solid.length).map((key, index) => ({ key, y: this.heightOf(solid[index].values.at(-1)) }));
    let floor = top - KEY_HEIGHT / 2;
    named.sort((a, b) => a.y - b.y).forEach(({ key, y }, rank) => {
      floor = Math.min(Math.max(y, floor + KEY_HEIGHT), top + height - (named.length - rank - 0.7) * KEY_HEIGHT);
      key.style.top = `${floor}px`;
    });
    for (const key of keys.slice(solid.length)) key.style.top = `${top + height + KEY_HEIGHT}px`;
    this.point(this.at);
  }

  /** @param {PointerEvent} event */
  lineAt({ clientX, clientY }) {
    if (!this.view || !this.data) return undefined;
    const { first, last, lines } = this.data;
    const [box, { left, width }] = [this.host.getBoundingClientRect(), this.view.frame.bbox];
    const at = ((clientX - box.left - left) / width) * (last - first);
    /** @param {number[]} values */
    const gap = (values) => {
      const [low, high] = [values[Math.floor(at)], values[Math.ceil(at)]];
      return Math.abs(this.heightOf(low + (high - low) * (at % 1)) - (clientY - box.top));
    };
    return lines.filter((line) => !line.dashed && gap(line.values) < 10).sort((a, b) => gap(a.values) - gap(b.values))[0];
  }

  emphasise() {
    const alike = new Set([...this.names.values()].filter(Boolean)).size < 2;
    for (const [{ name, glyph }, names] of this.names) {
      const width = isLit(names) && !alike ? 4 : 2;
      if (name === "solid" && glyph.line_width.value !== width) glyph.line_width = { value: width };
    }
  }

  /** @param {number} at */
  point(at) {
    this.at = at;
    if (!this.view || !this.data) return;
    const { left, width } = this.view.frame.bbox;
    const share = (Math.min(at, this.data.last) - this.data.first) / (this.data.last - this.data.first);
    this.cursor.hidden = share < 0;
    this.cursor.style.transform = `translateX(${left + share * width - 1}px)`;
  }
}
