// The grid of a grid-snapped `stress` layout, which the layout shows but does not state.

/** @import { Box } from "../clients/js/src/types.js" */

/**
 * @typedef {"x" | "y"} Axis
 * @typedef {{ pitch: number, offset: number }} Lines They lie at `offset` plus each multiple of `pitch`.
 * @typedef {Record<Axis, Lines>} Lattice
 */

export const AXES = /** @type {const} */ (["x", "y"]);
/** Centres that differ by less are in line. */
export const TOLERANCE = 0.51;
const USUAL_GAP = 40;

/** @type {(box: Box, axis: Axis) => number} */
export const sizeOf = (box, axis) => (axis === "x" ? box.width : box.height);

/** @type {(box: Box, axis: Axis) => number} */
export const centreOf = (box, axis) => box[axis] + sizeOf(box, axis) / 2;

/** @type {(lines: Lines, at: number) => number} */
export const nearestLine = ({ pitch, offset }, at) => offset + Math.round((at - offset) / pitch) * pitch;

/**
 * The lines that most centres lie on, no closer than a usual node is large.
 * @param {Box[]} boxes
 * @param {Axis} axis
 * @returns {Lines}
 */
function linesOf(boxes, axis) {
  const size = boxes.map((box) => sizeOf(box, axis)).sort((a, b) => a - b)[boxes.length >> 1] ?? 0;
  const centres = boxes.map((box) => centreOf(box, axis)).sort((a, b) => a - b);
  const steps = centres.map((offset, index) => ({ offset, pitch: Math.round((centres[index + 1] ?? offset) - offset) }));
  const candidates = steps.filter(({ pitch }) => pitch > size).sort((a, b) => a.pitch - b.pitch);
  let [best, most] = [{ pitch: Math.ceil(size) + USUAL_GAP, offset: centres[0] ?? 0 }, 0];
  for (const lines of candidates) {
    const count = centres.filter((centre) => Math.abs(nearestLine(lines, centre) - centre) < TOLERANCE).length;
    if (count > most) [best, most] = [lines, count];
  }
  return { ...best, offset: best.offset % best.pitch };
}

/** @type {(boxes: Box[]) => Lattice} */
export const latticeOf = (boxes) => ({ x: linesOf(boxes, "x"), y: linesOf(boxes, "y") });
