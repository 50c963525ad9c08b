// Typed arrays and Bokeh plots, as the server sends them.

/** @type {Record<string, new (buffer: ArrayBuffer) => ArrayLike<number>>} */
const KINDS = { f4: Float32Array, f8: Float64Array, u4: Uint32Array, u2: Uint16Array, u1: Uint8Array };

/** @param {any} packed An array as `{ kind: base 64 }`. Anything else comes back as it is. */
export function unpack(packed) {
  const kind = packed && typeof packed === "object" && Object.keys(packed)[0];
  if (!KINDS[kind]) return packed;
  const text = atob(packed[kind]);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new KINDS[kind](bytes.buffer);
}

/** @param {object} record @returns {any} */
export function unpackAll(record) {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, unpack(value)]));
}

/**
 * The plot lives in a document of its own, which the server never hears from.
 * @param {object} item @param {HTMLElement} host @returns {Promise<BokehObject>}
 */
export async function embed(item, host) {
  const views = await window.Bokeh.embed.embed_item(structuredClone(item), host);
  const [view] = views.roots;
  return view;
}
