import assert from "node:assert/strict";
import { test } from "node:test";
import { TimeAxis } from "tanner/time_axis";

function axisOf(steps) {
  const axis = Object.assign(new TimeAxis(), { width: 624 });
  axis.setSteps(steps);
  return axis;
}

test("zooming holds its step in place, between a dozen steps and the whole run", () => {
  const axis = axisOf(1000);
  axis.zoomBy(4, 400);
  assert.deepEqual([axis.first, axis.span], [300, 250]);
  assert.equal(Math.round(axis.stepAt(axis.x(400))), 400);
  axis.zoomBy(1e6, 400);
  assert.equal(axis.span, 12);
  axis.zoomBy(1e-6, 400);
  assert.deepEqual([axis.first, axis.span], [0, 1000]);
});

test("only a run of another length resets the zoom", () => {
  const axis = axisOf(1000);
  axis.show(300, 100);
  axis.setSteps(1000);
  assert.deepEqual([axis.first, axis.span], [300, 100]);
  axis.setSteps(50);
  assert.deepEqual([axis.first, axis.span], [0, 50]);
});

test("a step out of sight is centred, as far as the ends allow", () => {
  const axis = axisOf(1000);
  axis.show(300, 100);
  const seen = [399, 400, 999, 0].map((step) => [axis.reveal(step), axis.first]);
  assert.deepEqual(seen, [[false, 300], [true, 350], [true, 900], [true, 0]]);
});

test("a click finds a step's first frame, a diamond's intervention, or the end", () => {
  const play = { starts: [0, 1, 4, 5], events: [0, 2, 0, 0], count: 7, panes: [{ interventions: [1] }] };
  const axis = axisOf(4);
  const frameAt = (step, onDiamonds = false) => axis.frameAt(play, axis.x(step), onDiamonds);
  assert.deepEqual([-9, 0, 1.45, 1.55, 3, 9].map((step) => frameAt(step)), [0, 0, 1, 4, 5, 6]);
  assert.deepEqual([1.46, 1.54, 2].map((step) => frameAt(step, true)), [2, 2, 4]);
});

test("bars that share pixels keep a spike, and take nothing from out of sight", () => {
  const axis = axisOf(10000);
  const counts = new Uint32Array(10000);
  [counts[4321], counts[5001]] = [9, 5];
  axis.show(0, 5001);
  assert.ok(axis.peaks(counts).length <= 240);
  assert.deepEqual(axis.peaks(counts).filter(Boolean), [9]);
  assert.deepEqual(axisOf(10).peaks(Uint32Array.of(3, 0)), [3, 0]);
});

test("ticks are round, whole and in sight", () => {
  assert.deepEqual(axisOf(4).ticks(), [0, 1, 2, 3]);
  const axis = axisOf(1000);
  assert.deepEqual(axis.ticks(), [0, 200, 400, 600, 800]);
  axis.show(333, 50);
  assert.deepEqual(axis.ticks(), [335, 340, 345, 350, 355, 360, 365, 370, 375, 380]);
});
