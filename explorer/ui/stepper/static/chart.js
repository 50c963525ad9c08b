// The chart beside the graph. Its plot is made once, by HoloViews; each selection's lines are swapped into it.

import { element, palette } from "tanner/app";
import { onUpdate, send } from "tanner/connection";
import { embed } from "tanner/plots";

/** @import { ChartData } from "tanner/frames" */

export class Chart {
  /** @type {ChartData} */
  data;
  /** @type {BokehObject} */
  view;
  asked = 0;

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
    const { title, axis, first, last, limits, lines } = this.data;
    const colours = palette();
    element("chart-title").textContent = title;
    const keys = [...new Map(lines.map((line) => [line.label, line])).values()].map(({ label, tone, dashed }) => {
      const swatch = Object.assign(document.createElement("i"), { className: `key ${dashed ? "dotted" : "solid"}` });
      swatch.style.borderColor = colours[dashed ? "muted" : tone];
      const item = document.createElement("li");
      item.append(swatch, label);
      return item;
    });
    element("chart-key").replaceChildren(...keys);
    this.host.title = `${axis} at each iteration`;
    if (!this.view) return;
    const plot = this.view.model;
    /** @type {Record<string, ChartData["lines"]>} */
    const waiting = { dashed: lines.filter((line) => line.dashed), solid: lines.filter((line) => !line.dashed) };
    for (const renderer of plot.renderers) {
      const line = waiting[renderer.name].shift();
      const values = line?.values ?? [];
      renderer.data_source.data = { iteration: values.map((_, index) => first + index), value: values };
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

  // Colour is not the only cue: each line is named where it stands furthest from the others.
  place() {
    if (!this.view || !this.data) return;
    const { first, last, limits, lines } = this.data;
    const { left, top, width, height } = this.view.frame.bbox;
    const solid = lines.filter((line) => !line.dashed);
    /** @type {number[]} */
    const taken = [];
    const names = solid.map((line) => {
      /** @param {number} value @param {number} at */
      const room = (value, at) =>
        Math.min(...solid.filter((other) => other !== line).map((other) => Math.abs(other.values[at] - value)), 0.2 * (limits[1] - limits[0])) *
        (at && at < last - first && taken.every((other) => Math.abs(other - at) > (last - first) / 12) ? 1 : 0.01);
      const rooms = line.values.map(room);
      const at = rooms.indexOf(Math.max(...rooms));
      taken.push(at);
      const name = Object.assign(document.createElement("span"), { textContent: line.label });
      const { start, end } = this.view.model.y_range;
      name.style.left = `${left + (at / (last - first)) * width}px`;
      name.style.top = `${top + ((end - line.values[at]) / (end - start)) * height}px`;
      name.style.borderColor = palette()[line.tone];
      return name;
    });
    this.host.querySelector(".names").replaceChildren(...names);
    this.point(this.at);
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
