import "./page.js";

import assert from "node:assert/strict";
import { test } from "node:test";
import { glide, marksAt } from "tanner/motion";

const discs = (x) => ({ layer: "discs", count: x.length, zoom: [0, 9], same: { radius: 4 }, each: { x, y: x.map(() => 0) } });
const xs = (motion, time) => marksAt(motion, time).flatMap((marks) => [...marks.each.x]);

test("each mark moves in its own time, and is there before and after only if it waits or stays", () => {
  const tween = { marks: discs([0, 0]), same: { x: 8 }, each: { begin: [0.125, 0.5], end: [0.375, 0.75] }, waits: false, stays: false };
  const seen = (options) => [0, 0.25, 0.625, 1].map((time) => xs({ still: [], tweens: [{ ...tween, ...options }] }, time));
  assert.deepEqual(seen({}), [[], [4], [4], []]);
  assert.deepEqual(seen({ waits: true }), [[0, 0], [4, 0], [4], []]);
  assert.deepEqual(seen({ stays: true }), [[], [4], [8, 4], [8, 8]]);
});

test("a tween at rest is the same object, so that it is not painted again", () => {
  const motion = { still: [], tweens: [{ marks: discs([0]), same: { x: 8, begin: 0, end: 0.5 }, each: {}, waits: true, stays: true }] };
  assert.equal(marksAt(motion, 0.6)[0], marksAt(motion, 0.9)[0]);
});

test("marks glide with their nearest node, and those of a new node wait", () => {
  const nodes = [{ at: [100, 0], from: [0, 0] }, { at: [200, 0] }];
  const motion = glide([discs([100, 110, 200, 500])], nodes, 30, 0.5);
  assert.deepEqual([xs(motion, 0), xs(motion, 0.5)], [[0, 5], [50, 57.5]]);
  assert.deepEqual(marksAt(motion, 0)[0].each.radius, [2, 2]);
  assert.equal(glide([discs([100])], [{ at: [100, 0], from: [101, 0] }], 30, 1), null);
});
