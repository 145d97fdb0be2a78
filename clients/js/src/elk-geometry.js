// What of an ELK graph is sent, and what of the answer is taken. Everything else stays with the caller.

/** @typedef {Record<string, any>} Element A node, a port, an edge or a label. */

const LISTS = ["children", "ports", "edges", "labels"];
const SENT = ["id", "text", "x", "y", "width", "height", "source", "target", "sourcePort", "targetPort"];
const PLACED = ["x", "y", "width", "height", "container", "sections", "junctionPoints"];

/** @param {unknown} value */
const isPlain = (value) => ["string", "number", "boolean"].includes(typeof value);

/** @type {(entries: [string, unknown][]) => Element} */
const plainOnly = (entries) => Object.fromEntries(entries.filter(([, value]) => isPlain(value)));

/** @type {(end: unknown) => unknown} An id, or that of a node and that of its port. */
const sentEnd = (end) => (Array.isArray(end) ? end.filter(isPlain) : isPlain(end) ? end : null);

/** @param {object | undefined} options */
export const sentOptions = (options) => options && plainOnly(Object.entries(options));

/**
 * @param {Element} element
 * @returns {Element}
 */
export function geometryOf(element) {
  const sent = plainOnly(SENT.map((key) => [key, element?.[key]]));
  for (const key of ["layoutOptions", "properties"]) sent[key] = sentOptions(element?.[key]);
  for (const key of ["sources", "targets"].filter((key) => Array.isArray(element?.[key]))) sent[key] = element[key].map(sentEnd);
  for (const key of LISTS.filter((key) => Array.isArray(element?.[key]))) sent[key] = element[key].map(geometryOf);
  return sent;
}

/**
 * @param {Element} own
 * @param {Element} placed The answer to `geometryOf(own)`.
 * @returns {Element} A copy, which shares the values of the caller's own fields.
 */
export function withGeometry(own, placed) {
  const copy = Object.assign(Object.create(Object.getPrototypeOf(own ?? {})), own);
  // Those of an earlier layout would not lie on the new route.
  if (placed.sections) delete copy.junctionPoints;
  for (const key of PLACED.filter((key) => key in placed)) copy[key] = placed[key];
  for (const key of LISTS.filter((key) => placed[key])) {
    copy[key] = placed[key].map((/** @type {Element} */ element, /** @type {number} */ index) => withGeometry(own[key][index], element));
  }
  return copy;
}
