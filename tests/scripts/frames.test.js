import assert from "node:assert/strict";
import { test } from "node:test";
import { readPlay, readWindow } from "tanner/frames";
import { unpack } from "tanner/plots";

const base64 = (hex) => Buffer.from(hex, "hex").toString("base64");

test("each kind of array is read little-endian", () => {
  assert.deepEqual(unpack({ u1: base64("01ff") }), Uint8Array.of(1, 255));
  assert.deepEqual(unpack({ u2: base64("0100ffff") }), Uint16Array.of(1, 65535));
  assert.deepEqual(unpack({ u4: base64("00000100") }), Uint32Array.of(65536));
  assert.deepEqual(unpack({ f4: base64("0000c0bf") }), Float32Array.of(-1.5));
  assert.deepEqual(unpack({ f8: base64("000000000000f03f") }), Float64Array.of(1));
  assert.deepEqual(unpack({ f4: "" }), Float32Array.of());
});

test("anything else is left as it is", () => {
  for (const value of [null, undefined, 0, "f4", ["a"], {}, { title: "f4" }]) assert.equal(unpack(value), value);
});

test("a playback is unpacked along with its panes", () => {
  const play = readPlay({ count: 2, events: { u1: base64("07") }, panes: [{ lit: { u1: base64("01") }, error: null }] });
  assert.deepEqual(play, { count: 2, events: Uint8Array.of(7), panes: [{ lit: Uint8Array.of(1), error: null }] });
});

test("frames that share marks get the same object, which is how a graph knows not to repaint them", () => {
  const pool = [{ u1: base64("0203") }, { layer: "dots", each: { x: 0 } }, "First", "Second"];
  const frames = [2, 3].map((sentence) => ({ legend: 2, panes: [{ marks: [1], sentence, estimate: 0 }] }));
  const [first, second] = readWindow({ start: 0, frames, pool }).frames.map((frame) => frame());
  assert.deepEqual(first.panes[0].marks, [{ layer: "dots", each: { x: Uint8Array.of(2, 3) } }]);
  assert.equal(first.panes[0].marks[0], second.panes[0].marks[0]);
  assert.deepEqual([second.legend, second.panes[0].sentence, second.chart], ["First", "Second", undefined]);
});
