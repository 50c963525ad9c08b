// Makes a picture's text legible at any size. Small text grows to the least size, and what then has no room gives way:
// first the names that the page's words do not mention. Sentences with no room are handed back, to stand under the picture.

import { reader } from "tanner/motion";

/** @import { Marks } from "tanner/frames" */

/** @typedef {{ x: number, y: number, halfWidth: number, halfHeight: number }} Box In the scene's units. */
/** @typedef {{ name: string, x: number, y: number, radius: number }} Node */
/** @typedef {(text: string, weight: string) => number} Measure Its width, in a font of size 1. */

/** In pixels. */
export const LEAST_SIZE = 11;
const LETTER_ROOM = 6.5;
const LINE_HEIGHT = 1.25;
/** A word is worth a try down to this share of the scale at which it would be drawn as it is. */
const LENIENCE = 0.5;
const MOST_WORDS = 400;
/** So few can step further aside, as a wide font needs, without being taken for another node's. */
const FEW_NAMES = 8;
const NAME = /^[SDqb]\d+(?= =|$)/;
const SOLID = ["discs", "boxes", "badges"];
const AROUND = [[0, 1], [0, -1], [-1, 0], [1, 0], [-1, 1], [1, 1], [-1, -1], [1, -1]];

/** The nodes that these words mention. An error such as X13 mentions its qubit. @param {string} words */
export const namesIn = (words) => new Set(words.match(/\b[SDqbXYZ]\d+\b/g)?.map((name) => name.replace(/^[XYZ]/, "q")));

/** @param {Marks} marks @param {string} name @returns {any[]} */
const column = (marks, name) => Array.from({ length: marks.count }, (_, at) => reader(marks, name)(at));
const isText = (/** @type {Marks} */ marks) => "size" in marks.same;
const isLetters = (/** @type {Marks} */ marks) => marks.same.text?.length === 1;
/** @param {Marks} marks @param {number} scale */
const inRange = (marks, scale, lenience = 1) => marks.zoom[0] * lenience <= scale && scale < marks.zoom[1];

/** A pill or a disc is drawn just before the text that it holds. @param {Marks | undefined} under @param {Marks} text */
const holds = (under, text) =>
  ["pills", "badges", "discs"].includes(under?.layer) && under.count === text.count && ["x", "y"].every((axis) => reader(under, axis)(0) === reader(text, axis)(0));

/** @param {Box} one @param {Box} other */
const overlap = (one, other) =>
  Math.max(one.halfWidth + other.halfWidth - Math.abs(one.x - other.x), 0) * Math.max(one.halfHeight + other.halfHeight - Math.abs(one.y - other.y), 0);

/** @param {Marks} marks @param {Record<string, any>} same @param {Record<string, any[]>} each @returns {Marks} */
const changed = (marks, same, each = {}) => ({ ...marks, count: each.x?.length ?? marks.count, same: { ...marks.same, ...same }, each: { ...marks.each, ...each } });

/** @type {WeakMap<Marks, { scale: number, grown: Marks[] }>} */
const grownLetters = new WeakMap();

/**
 * Lone letters stand in their nodes and badges, so they grow where they are.
 * The same marks give the same objects, so that a motion need not paint them again.
 * @param {Marks} text @param {Marks | null} holder @param {number} scale
 */
function letters(text, holder, scale) {
  if (grownLetters.get(text)?.scale === scale) return grownLetters.get(text).grown;
  const needed = holder?.layer === "discs" && holder.zoom[0] > 0; // An edge's letter is nothing without its disc.
  let grown = holder && inRange(holder, scale) ? [holder] : [];
  const plain = text.same.weight === "normal"; // Its colour says as much, so it is not worth crowding its node.
  if (inRange(text, scale, needed ? 0.6 : plain ? 1.25 : 1)) {
    const radius = holder && column(holder, "radius").map((one) => Math.max(one, LETTER_ROOM / scale));
    grown = [...(holder ? [changed(holder, {}, { radius })] : []), changed(text, { size: LEAST_SIZE / scale })];
  }
  grownLetters.set(text, { scale, grown });
  return grown;
}

/**
 * Parts the marks into those that can be painted at this scale, and the small words that `Typesetter` must place.
 * @param {Marks[]} marks @param {number} scale
 */
export function sortOut(marks, scale) {
  /** @type {{ ready: Marks[], small: [Marks, Marks | null][] }} */
  const { ready, small } = { ready: [], small: [] };
  const tooSmall = (/** @type {Marks | undefined} */ some) => some && isText(some) && some.same.size * scale < LEAST_SIZE;
  marks.forEach((some, at) => {
    const next = marks[at + 1];
    if (tooSmall(next) && holds(some, next) && (some.layer === "pills" || isLetters(next) || some.layer === "badges")) return;
    const under = tooSmall(some) && holds(marks[at - 1], some) ? marks[at - 1] : null;
    if (!tooSmall(some)) ready.push(...(inRange(some, scale) ? [some] : []));
    else if (under?.layer === "badges" || (under?.layer !== "pills" && isLetters(some))) ready.push(...letters(some, under, scale));
    else if (inRange(some, scale, LENIENCE)) small.push([some, under?.layer === "pills" ? under : null]);
  });
  return { ready, small };
}

/** Places the small words of one picture at one scale. */
export class Typesetter {
  /** @type {Marks[]} */
  marks = [];
  /** @type {string[]} Sentences that have no room. */
  spilled = [];
  /** @type {Box[]} */
  taken = [];
  /** @type {Set<string>} */
  labelled = new Set();

  /** @param {Marks[]} ready @param {number} scale @param {number[]} room Left, bottom, right and top. @param {Measure} measure */
  constructor(ready, scale, room, measure) {
    this.scale = scale;
    this.size = LEAST_SIZE / scale;
    this.room = room;
    this.measure = measure;
    this.ready = ready;
  }

  /** @param {[Marks, Marks | null][]} small @param {Set<string>} named @param {(name: string) => Node | undefined} findNode */
  set(small, named, findNode) {
    if (!small.length && !named.size) return this;
    for (const text of this.ready.filter(isText)) this.reserve(text);
    const groups = small.map(([text, pill]) => ({ text, pill, words: column(text, "text"), boxes: /** @type {Box[]} */ ([]) }));
    const lists = groups.filter(({ words }) => words.every((word) => NAME.test(word)));
    const others = groups.filter((group) => !lists.includes(group) && group.words.length <= MOST_WORDS);
    const prose = others.filter(({ text, pill }) => "prose" in text.same || (!pill && text.count === 1));
    const tags = others.filter(({ pill }) => pill);
    const placeAll = (/** @type {typeof groups[0]} */ { text, pill, words, boxes }, reach = 0) =>
      words.forEach((word, at) => (boxes[at] ??= this.place(text, at, word, Boolean(pill), reach)));

    // A lattice has two sets of names, and only the one that is in range counts.
    const sets = [...this.ready, ...lists.map(({ text }) => text)];
    const inPlay = lists.filter(({ text }) => inRange(text, this.scale) || !sets.some((other) => other.zoom[1] <= text.zoom[0] * 1.001));
    for (const { text, pill, words, boxes } of inPlay) {
      if (words.length > 1 && !this.fitSideBySide(text, words)) words.forEach((word, at) => (words[at] = word.match(NAME)[0]));
      words.forEach((word, at) => named.has(word.match(NAME)[0]) && (boxes[at] = this.place(text, at, word, Boolean(pill), 2)));
    }
    for (const group of tags) placeAll(group, 2);
    for (const name of named) if (!this.labelled.has(name)) this.label(findNode(name));
    for (const group of others.filter((one) => !tags.includes(one) && !prose.includes(one))) placeAll(group, group.words.length < 4 ? 1 : 0);
    for (const group of inPlay.filter(({ words }) => words.length <= MOST_WORDS)) {
      // Half of a row of names would look like a fault, so they come together or not at all.
      const [before, count, labelled] = [[...group.boxes], this.taken.length, new Set(this.labelled)];
      placeAll(group, !inRange(group.text, this.scale) ? 0 : group.words.length <= FEW_NAMES ? 2 : 1);
      if (group.boxes.filter(Boolean).length >= 0.85 * group.words.length) continue;
      Object.assign(this, { taken: this.taken.slice(0, count), labelled });
      group.boxes = before;
    }
    for (const { text } of prose) this.paragraph(text);
    for (const group of groups) this.add(group.text, group.pill, group.words, group.boxes);
    return this;
  }

  /** @param {Marks} text @param {number} at @param {string} word @returns {Box} */
  boxOf(text, at, word, size = this.size) {
    const halfWidth = (size * this.measure(word, text.same.weight)) / 2;
    const shift = { left: halfWidth, right: -halfWidth }[/** @type {"left"} */ (text.same.align)] ?? 0;
    return { x: reader(text, "x")(at) + shift, y: reader(text, "y")(at), halfWidth: halfWidth + 0.08 * size, halfHeight: 0.48 * size };
  }

  /** Text that is large enough stays where it is. @param {Marks} text */
  reserve(text) {
    if (text.count > MOST_WORDS) return;
    column(text, "text").forEach((word, at) => {
      this.taken.push(this.boxOf(text, at, word, text.same.size));
      this.labelled.add(word.match(NAME)?.[0]);
    });
  }

  /** @param {Marks} text @param {string[]} words */
  fitSideBySide(text, words) {
    const boxes = words.map((word, at) => this.boxOf(text, at, word));
    return boxes.every((box, at) => !at || !overlap(box, boxes[at - 1]));
  }

  /** The same box, moved inside the picture. @param {Box} box @returns {Box | undefined} */
  inside(box) {
    const [left, bottom, right, top] = this.room;
    if (2 * box.halfWidth > right - left || 2 * box.halfHeight > top - bottom) return undefined;
    const within = (/** @type {number} */ at, /** @type {number} */ low, /** @type {number} */ high) => Math.min(Math.max(at, low), high);
    return { ...box, x: within(box.x, left + box.halfWidth, right - box.halfWidth), y: within(box.y, bottom + box.halfHeight, top - box.halfHeight) };
  }

  /** @param {Box | undefined} box */
  isFree(box) {
    return Boolean(box) && !this.taken.some((other) => overlap(box, other));
  }

  /** Where it was meant to be, or up to `reach` half lines from there. @param {Marks} text @param {number} at @param {string} word @param {boolean} padded @param {number} reach */
  place(text, at, word, padded, reach) {
    const own = this.boxOf(text, at, word);
    if (padded) Object.assign(own, { halfWidth: own.halfWidth + 0.15 * this.size, halfHeight: 0.6 * this.size });
    for (let away = 0; away <= reach; away++) {
      const spots = (away ? AROUND : [[0, 0]]).map(([right, up]) => this.inside({ ...own, x: own.x + right * away * 0.6 * this.size, y: own.y + up * away * 0.6 * this.size }));
      const box = spots.find((spot) => this.isFree(spot));
      if (!box) continue;
      this.taken.push(box);
      this.labelled.add(word.match(NAME)?.[0]);
      return box;
    }
    return undefined;
  }

  /** A name for a node that has none, on the side where it hides least. @param {Node | undefined} node */
  label(node) {
    if (!node) return;
    /** @type {Marks} */
    const text = { layer: "captions", count: 1, zoom: [0, Infinity], same: { x: node.x, y: node.y, ink: "ink", weight: "normal", align: "center" }, each: {} };
    const own = this.boxOf(text, 0, node.name);
    const near = this.ready.filter((some) => SOLID.includes(some.layer)).flatMap((some) => this.solidsNear(some, node));
    const spots = [1, 1.8].flatMap((far) =>
      AROUND.map(([right, up]) => {
        const gap = far * node.radius * (right && up ? 0.6 : 1) + (far - 1) * this.size;
        return this.inside({ ...own, x: node.x + right * (gap + own.halfWidth), y: node.y + up * (gap + own.halfHeight) });
      }),
    );
    /** @param {Box} spot @param {number} at */
    const cost = (spot, at) => near.reduce((sum, solid) => sum + overlap(spot, solid), 0) + 20 * this.taken.reduce((sum, box) => sum + overlap(spot, box), 0) + (at >> 3) * this.size ** 2;
    const costs = spots.map((spot, at) => (spot ? cost(spot, at) : Infinity));
    const box = spots[costs.indexOf(Math.min(...costs))];
    if (!box) return;
    this.taken.push(box);
    this.add(text, null, [node.name], [box]);
  }

  /** @param {Marks} marks @param {{ x: number, y: number }} point @returns {Box[]} */
  solidsNear(marks, point, reach = 5 * this.size) {
    const [x, y, radius, width, height] = ["x", "y", "radius", "width", "height"].map((name) => reader(marks, name));
    const boxes = [];
    for (let at = 0; at < marks.count; at++) {
      if (Math.abs(x(at) - point.x) > reach || Math.abs(y(at) - point.y) > reach) continue;
      boxes.push({ x: x(at), y: y(at), halfWidth: 0.8 * radius(at) || width(at) / 2, halfHeight: 0.8 * radius(at) || height(at) / 2 });
    }
    return boxes;
  }

  /** A line or several, broken afresh to fit the picture's width. @param {Marks} text */
  paragraph(text) {
    const [words, { weight, align }] = [column(text, "text").join(" "), text.same];
    const [x, y] = [reader(text, "x")(0), reader(text, "y")(0)];
    const sides = [x - this.room[0], this.room[2] - x];
    const own = Math.max(...column(text, "text").map((line) => this.measure(line, weight)));
    const widest = align === "center" ? 2 * Math.min(...sides) : sides[Number(align === "left")];
    const lines = text.count > 1 ? this.wrapped(words, Math.min(own * this.size, widest), weight) : [words];
    const boxes = lines.map((line, at) => ({ ...this.boxOf(text, 0, line), y: y - at * LINE_HEIGHT * this.size }));
    const lift = Math.max(this.room[1] + this.size / 2 - boxes.at(-1).y, 0);
    const spots = boxes.map((box) => this.inside({ ...box, y: box.y + lift }));
    const sentence = words.split(" ").length > 3;
    const hidesMarks = (/** @type {Box} */ box) => this.ready.some((some) => SOLID.includes(some.layer) && this.solidsNear(some, box, box.halfWidth + this.size).some((solid) => overlap(box, solid)));
    if (spots.every((spot) => this.isFree(spot) && !(sentence && hidesMarks(spot)))) {
      this.taken.push(...spots);
      this.add(text, null, lines, spots);
    } else if (sentence) this.spilled.push(words);
    else this.add(text, null, [words], [this.place(text, 0, words, false, 2)]);
  }

  /** @param {string} words @param {number} width @param {string} weight */
  wrapped(words, width, weight) {
    /** @type {string[]} */
    const lines = [];
    for (const word of words.split(" ")) {
      const fits = lines.length && this.size * this.measure(`${lines.at(-1)} ${word}`, weight) <= width;
      lines.push(fits ? `${lines.pop()} ${word}` : word);
    }
    return lines;
  }

  /** The words that found a box. @param {Marks} text @param {Marks | null} pill @param {string[]} words @param {(Box | undefined)[]} boxes */
  add(text, pill, words, boxes) {
    const kept = boxes.filter(Boolean);
    if (!kept.length) return;
    const at = { x: kept.map(({ x }) => x), y: kept.map(({ y }) => y) };
    if (pill) this.marks.push(changed(pill, {}, { ...at, width: kept.map((box) => 2 * box.halfWidth), height: kept.map((box) => 2.1 * box.halfHeight) }));
    const halo = !pill && !["paper", "white"].includes(text.same.ink);
    this.marks.push(changed(text, { size: this.size, align: "center", halo }, { ...at, text: words.filter((_, index) => boxes[index]) }));
  }
}
