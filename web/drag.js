// One drag of one node, after section 5 of Kieffer, Dwyer, Marriott and Wybrow, "Incremental Grid-like Layout Using
// Soft and Hard Constraints". The paper's forces are replaced by rules, which need no solver. No DOM and no network.

import { AXES, TOLERANCE, centreOf, nearestLine, sizeOf } from "./lattice.js";

/** @import { Box, Point } from "../clients/js/src/types.js" */
/** @import { Axis, Lattice } from "./lattice.js" */

/**
 * @typedef {object} Scene
 * @property {Map<string, Box>} boxes
 * @property {{ source: string, target: string }[]} edges Those along which nodes align.
 * @property {Set<string>} pinned These never follow.
 * @property {Lattice} [lattice]
 */

/** In pixels of the screen, so that a drag feels the same at any zoom. */
const SNAP_REACH = 8;
/** A pull is sharp if it goes so far within so long. */
const SHARP_PULL = { pixels: 50, ms: 80 };

export class Drag {
  #id;
  #scene;
  #scale;
  /** @type {Map<string, Box>} */
  #boxes;
  /** @type {Map<string, string[]>} */
  #neighbours;
  /** For each axis, the nodes that keep their centre equal to the dragged one's. */
  #followers = { x: /** @type {string[]} */ ([]), y: /** @type {string[]} */ ([]) };
  /** Where the node last came into line. Within reach of it, a shaky hand moves no follower. */
  #rest = { x: NaN, y: NaN };
  /** @type {{ time: number, offset: Point, boxes: Map<string, Box> }[]} The latest moves, and the one before them. */
  #trail;

  /**
   * @param {string} id
   * @param {Scene} scene
   * @param {number} [scale] Pixels of the screen for one of the drawing.
   */
  constructor(id, scene, scale = 1) {
    this.#id = id;
    this.#scene = scene;
    this.#scale = scale;
    this.#boxes = scene.boxes;
    this.#neighbours = new Map([...scene.boxes.keys()].map((id) => [id, []]));
    for (const { source, target } of scene.edges.filter(({ source, target }) => source !== target && scene.boxes.has(source) && scene.boxes.has(target))) {
      this.#neighbours.get(source)?.push(target);
      this.#neighbours.get(target)?.push(source);
    }
    this.#trail = [{ time: -Infinity, offset: { x: 0, y: 0 }, boxes: this.#boxes }];
    for (const axis of AXES) this.#attach(axis);
  }

  get boxes() {
    return this.#boxes;
  }

  /** The lines that the node shares with a neighbour. */
  get guides() {
    return AXES.filter((axis) => this.#inLineWith(this.#id, axis).length > 0).map((axis) => ({ axis, at: this.#centre(this.#id, axis) }));
  }

  /**
   * @param {Point} offset Of the pointer since the drag began, in the drawing.
   * @param {number} time In milliseconds.
   * @param {boolean} [isFree] Leaves the followers behind, and snaps to nothing.
   */
  move(offset, time, isFree = false) {
    while ((this.#trail[1]?.time ?? time) <= time - SHARP_PULL.ms) this.#trail.shift();
    const earlier = this.#trail[0] ?? { offset, boxes: this.#boxes };
    this.#boxes = new Map(this.#boxes);
    for (const axis of AXES) {
      const wanted = centreOf(this.#box(this.#id, this.#scene.boxes), axis) + offset[axis];
      if (isFree || Math.abs(offset[axis] - earlier.offset[axis]) * this.#scale > SHARP_PULL.pixels) {
        // A pull is known to be sharp only after its start, which the followers have gone along with.
        for (const id of this.#followers[axis].splice(0)) this.#put(id, axis, centreOf(this.#box(id, earlier.boxes), axis));
        this.#rest[axis] = NaN;
        this.#put(this.#id, axis, wanted);
      } else {
        const isNear = (/** @type {number} */ line) => Math.abs(line - wanted) * this.#scale <= SNAP_REACH;
        const line = [...this.#lines(axis), this.#rest[axis]].filter(isNear).sort((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted))[0];
        this.#carry(axis, line ?? wanted);
        if (line !== undefined) this.#attach(axis);
      }
    }
    this.#trail.push({ time, offset, boxes: this.#boxes });
  }

  /**
   * A move by a key. It goes to the next line of the grid, or else stops at the first alignment on its way.
   * @param {Axis} axis
   * @param {number} distance
   * @param {boolean} [isFree]
   */
  step(axis, distance, isFree = false) {
    const [from, lines] = [this.#centre(this.#id, axis), this.#scene.lattice?.[axis]];
    const ahead = this.#lines(axis).map((line) => (line - from) / distance).filter((share) => share > 0.01 && !isFree);
    this.#boxes = new Map(this.#boxes);
    if (isFree) this.#followers[axis] = [];
    this.#carry(axis, lines ? nearestLine(lines, from + Math.sign(distance) * (lines.pitch / 2 + 1)) : from + distance * Math.min(1, ...ahead));
    if (!isFree) this.#attach(axis);
  }

  /** As in the paper, the node goes to the grid only when it is let go. */
  drop() {
    const { lattice } = this.#scene;
    this.#boxes = new Map(this.#boxes);
    if (lattice) for (const axis of AXES) this.#carry(axis, nearestLine(lattice[axis], this.#centre(this.#id, axis)));
  }

  /**
   * Where the node could come into line with a neighbour, without covering it.
   * @param {Axis} axis
   */
  #lines(axis) {
    const across = axis === "x" ? "y" : "x";
    const room = (/** @type {string} */ id) => (sizeOf(this.#box(id), across) + sizeOf(this.#box(this.#id), across)) / 2;
    const isClear = (/** @type {string} */ id) => Math.abs(this.#centre(id, across) - this.#centre(this.#id, across)) >= room(id);
    const free = (this.#neighbours.get(this.#id) ?? []).filter((id) => !this.#followers[axis].includes(id));
    return free.filter(isClear).map((id) => this.#centre(id, axis));
  }

  /**
   * Takes along all that a chain of aligned edges ties to the node.
   * @param {Axis} axis
   */
  #attach(axis) {
    const chain = new Set([this.#id]);
    for (const id of chain) this.#inLineWith(id, axis).forEach((next) => this.#scene.pinned.has(next) || chain.add(next));
    this.#followers[axis] = [...chain].slice(1);
    if (chain.size > 1) this.#rest[axis] = this.#centre(this.#id, axis);
  }

  /** @type {(id: string, axis: Axis) => string[]} */
  #inLineWith = (id, axis) => (this.#neighbours.get(id) ?? []).filter((other) => Math.abs(this.#centre(other, axis) - this.#centre(id, axis)) < TOLERANCE);

  /** @type {(axis: Axis, centre: number) => void} */
  #carry = (axis, centre) => [this.#id, ...this.#followers[axis]].forEach((id) => this.#put(id, axis, centre));

  /** @type {(id: string, axis: Axis, centre: number) => void} */
  #put = (id, axis, centre) => void this.#boxes.set(id, { ...this.#box(id), [axis]: centre - sizeOf(this.#box(id), axis) / 2 });

  /** @type {(id: string, axis: Axis) => number} */
  #centre = (id, axis) => centreOf(this.#box(id), axis);

  /** @type {(id: string, boxes?: Map<string, Box>) => Box} */
  #box = (id, boxes = this.#boxes) => /** @type {Box} */ (boxes.get(id));
}
