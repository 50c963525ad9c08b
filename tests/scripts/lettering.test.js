import assert from "node:assert/strict";
import { test } from "node:test";
import { namesIn, sortOut, Typesetter } from "tanner/lettering";

const measure = (text) => 0.6 * text.length;
const texts = (words, step, same = {}) => ({
  layer: "labels",
  count: words.length,
  zoom: [7 / 12, Infinity],
  same: { size: 12, y: 50, weight: "normal", align: "center", ...same },
  each: { text: words, x: words.map((_, at) => 100 + step * at) },
});

function set(marks, scale, named = "", node = undefined) {
  const { ready, small } = sortOut(marks, scale);
  const { marks: placed, spilled } = new Typesetter(ready, scale, [0, 0, 680, 100], measure).set(small, namesIn(named), () => node);
  const written = [...ready, ...placed].filter(({ same }) => same.size);
  assert.ok(written.every(({ same }) => same.size * scale > 10.99));
  return { words: written.flatMap(({ each }) => each.text), spilled, placed };
}

const NAMES = ["q11", "q12", "q13", "q14"];

test("names grow where there is room, and otherwise only those that the words mention stay", () => {
  assert.deepEqual(set([texts(NAMES, 60)], 0.5).words, NAMES);
  assert.deepEqual(set([texts(NAMES, 24)], 0.5, "The error is X13.").words, ["q13"]);
  assert.deepEqual(set([texts(NAMES, 24)], 1).words, NAMES);
});

test("a few names step aside far enough for a wide font", () => {
  const names = ["S117", "q148", "S126"];
  const { placed } = set([texts(names, 19, { size: 10 })], 1, "q148");
  assert.deepEqual(placed[0].each.text, names);
});

test("a lattice's two sets of names are never both written", () => {
  const notable = { ...texts(["q13"], 0, { size: 11, y: 80 }), zoom: [0, 1.5] };
  const all = { ...texts(NAMES, 60, { size: 6 }), zoom: [1.5, Infinity] };
  for (const scale of [0.9, 1.2, 1.6, 2]) assert.equal(set([all, notable], scale, "X13").words.filter((word) => word === "q13").length, 1);
});

test("a spelled check falls back to its name", () => {
  assert.deepEqual(set([texts(["S1 = XZZXI", "S2 = IXZZX"], 90)], 0.5).words, ["S1", "S2"]);
});

test("a mentioned node that has no name gets one, clear of the node", () => {
  const { words, placed } = set([], 0.5, "Pin q8.", { name: "q8", x: 50, y: 50, radius: 10 });
  assert.deepEqual(words, ["q8"]);
  assert.ok(Math.hypot(placed[0].each.x[0] - 50, placed[0].each.y[0] - 50) > 20);
});

test("a pill grows with its number, and crowded numbers step aside", () => {
  const numbers = texts(["+0.80", "−0.64"], 60);
  const pills = { ...numbers, layer: "pills", same: { y: 50, width: 40, height: 17 }, each: { x: numbers.each.x } };
  const { words, placed } = set([pills, numbers], 0.5);
  assert.deepEqual(words, ["+0.80", "−0.64"]);
  const { x, y, width, height } = placed[0].each;
  assert.ok(width[0] > 66 && (Math.abs(x[1] - x[0]) >= width[0] || Math.abs(y[1] - y[0]) >= 0.95 * height[0]));
});

test("a sentence with no room is handed back", () => {
  const sentence = "Both copies of the graph join the two lit checks in just the same way.";
  assert.deepEqual(set([texts([sentence], 0)], 0.5).spilled, [sentence]);
  assert.deepEqual(set([texts([sentence], 0)], 0.8).words, [sentence]);
});
