// Which part of a recording a link, or a click on a qubit, asks for. Errors are written as "X3 Y12", and none as "".

/** @typedef {{ family: string, error: string, letters: string, qubits: number, holes?: string }} Flipping If clicks erase, an X stands for a hole, whose name starts with `holes`. */

const POSITION_KEYS = ["step", "event", "work", "half", "node"];

/** The same for all links to one case and view, and apart from it, the position. @param {string} link */
export function splitLink(link) {
  const pairs = [...new URLSearchParams(link)];
  // The order of a repeated key matters, and sorting by key keeps it.
  const rest = new URLSearchParams(pairs.filter(([key]) => !POSITION_KEYS.includes(key)));
  rest.sort();
  const given = new Map(pairs);
  const position = POSITION_KEYS.filter((key) => given.has(key) && (key === "step" || given.get(key) !== "0"));
  return { key: rest.toString(), at: position.map((key) => `${key}=${given.get(key)}`).join("&") };
}

/** The frame at a position, or else at its step. -1 if neither was made. @param {(string | null)[]} links @param {string} at */
export function frameAt(links, at) {
  return links.includes(at) ? links.indexOf(at) : links.indexOf(at.split("&")[0]);
}

/** @param {Map<number, string>} letters */
const written = (letters) => [...letters].filter(([, letter]) => letter !== "I").sort(([a], [b]) => a - b).map(([qubit, letter]) => letter + qubit).join(" ");

/** @param {string} error */
const lettersOf = (error) => new Map(error.split(" ").filter(Boolean).map((word) => [Number(word.slice(1)), word[0]]));

/** With no letter given, the next that the noise can make. @param {Flipping} flipping @param {number} qubit @param {string} [letter] */
export function afterClick({ error, letters }, qubit, letter) {
  const now = lettersOf(error);
  return written(now.set(qubit, letter || ([...letters].find((one) => one > (now.get(qubit) ?? "I")) ?? "I")));
}

/** "IXIZ", "0110" or "X2 Z4". Null for anything else. @param {string} text @param {number} qubits */
export function readError(text, qubits) {
  const plain = text.trim().toUpperCase();
  if (plain === "" || plain === "I") return "";
  if (plain.length === qubits && /^([IXYZ]+|[01]+)$/.test(plain)) {
    return written(new Map([...plain].map((letter, at) => [at + 1, { 0: "I", 1: "X" }[letter] ?? letter])));
  }
  if (!/^([XYZ]\d+[ ,]*)+$/.test(plain)) return null;
  const words = plain.match(/[XYZ]\d+/g);
  const letters = lettersOf(words.join(" "));
  return letters.size === words.length && [...letters.keys()].every((qubit) => qubit >= 1 && qubit <= qubits) ? written(letters) : null;
}

/** @param {string} link A path and a query. @param {Record<string, string>} changes An empty value drops its key. */
export function withKeys(link, changes) {
  const [path, query] = link.split("?");
  const pairs = new URLSearchParams(query);
  for (const [key, value] of Object.entries(changes)) {
    if (value) pairs.set(key, value);
    else pairs.delete(key);
  }
  return `${path}?${pairs}`;
}
