import { latticeOf } from "./lattice.js";
import { algorithmOf, graphOf, placedAt, withDrawnPaddings } from "./requests.js";

/** @import { Algorithm, Box, Graph, Layout, LayoutOptions } from "../clients/js/src/types.js" */
/** @import { Scene } from "./drag.js" */
/** @import { Reading } from "./requests.js" */
/** @import { Order } from "./service.js" */

/** Keeps a drag of a large graph alive: a route that needs longer comes back rougher. */
const DRAG_TIME_MS = 500;

/** @type {(graph: Graph, options: LayoutOptions) => Order} */
const order = (graph, options) => ({ body: JSON.stringify({ graph, options }), options: {} });

/** @type {(layout: Layout) => Map<string, Box>} */
export const boxesOf = ({ nodes }) => new Map(nodes.map(({ id, x, y, width, height }) => [id, { x, y, width, height }]));

/** A layout as the user has moved and pinned it, and the requests that go on from there. No DOM and no network. */
export class Sketch {
  #graph;
  #asDrawn;
  #options;
  #lattice;

  /**
   * @param {Layout} layout
   * @param {Reading} reading Of its text.
   * @param {LayoutOptions} options Those that it was made with, and the algorithm in any case.
   * @param {Set<string>} pinned
   */
  constructor(layout, reading, options, pinned) {
    const isFree = options.algorithm === "stress" || options.algorithm === "adjust";
    this.reading = reading;
    this.boxes = boxesOf(layout);
    this.pinned = new Set([...pinned].filter((id) => this.boxes.has(id)));
    this.#graph = graphOf(layout, reading.graph);
    this.#asDrawn = withDrawnPaddings(this.#graph, layout);
    this.#options = { ...options, routing: options.routing ?? (isFree ? "straight" : "orthogonal") };
    this.#lattice = options.algorithm === "stress" && options.align?.endsWith("grid-snap") ? latticeOf(layout.nodes) : undefined;
  }

  get options() {
    return this.#options;
  }

  /** @returns {Scene} */
  get scene() {
    const aligns = this.#options.algorithm === "stress" && this.#options.align !== "none";
    return { boxes: this.boxes, edges: aligns ? (this.#graph.edges ?? []) : [], pinned: this.pinned, lattice: this.#lattice };
  }

  /** @param {string} [dropped] With `stress`, nodes may overlap during a drag and make room when it ends. */
  reroute(dropped) {
    const { algorithm, routing, flow, spacing, timeLimitMs } = this.#options;
    const shared = { routing, flow, spacing, timeLimitMs: dropped === undefined ? DRAG_TIME_MS : timeLimitMs };
    return dropped !== undefined && algorithm === "stress"
      ? order(placedAt(this.#graph, this.boxes, new Set([...this.pinned, dropped])), { ...shared, algorithm: "adjust" })
      : order(placedAt(this.#asDrawn, this.boxes), { ...shared, algorithm: "route" });
  }

  /**
   * @param {"stress" | "adjust"} algorithm
   * @param {LayoutOptions} chosen By the user and the text.
   */
  tidy(algorithm, { routing, flow, spacing, timeLimitMs, seed, align, method, keepOrder, shrink }) {
    const own = algorithm === "stress" ? { align, seed } : { method, keepOrder, shrink, routing: routing ?? this.#options.routing };
    const options = { algorithm, routing, flow, spacing, timeLimitMs, ...own };
    const graph = { ...this.#graph, constraints: this.reading.graph?.constraints };
    return { options, order: order(placedAt(graph, this.#onLattice(), this.pinned), options) };
  }

  /** @param {Reading} reading Of an edited text. */
  hasOptionsOf({ graph, options }) {
    // Tidying by `stress` keeps the reading of a file, of whose options `stress` itself reports fewer.
    if (!graph && this.#options.algorithm === "stress") return options.spacing === this.reading.options.spacing;
    return JSON.stringify(options) === JSON.stringify(this.reading.options);
  }

  /**
   * A drawing keeps the kind that `auto` chose for it.
   * @param {Algorithm | undefined} named By the user, or in our own JSON.
   * @param {Layout} [probe] Of the edited text, if that is in another format.
   * @returns {Algorithm}
   */
  algorithmAfterEdit(named, probe) {
    const wanted = named ?? (probe ? (probe.grid ? "auto" : algorithmOf(probe)) : "grid");
    // With `stability`, `auto` itself stays with layers.
    return wanted === "auto" && this.#options.algorithm === "grid" ? "grid" : wanted;
  }

  /**
   * Lays out an edited text from these positions. There is no order if it is more a new graph than an edit.
   * @param {Graph} graph
   * @param {Reading} reading
   * @param {LayoutOptions} options
   */
  carryOver(graph, reading, options) {
    const known = graph.nodes.filter(({ id }) => this.boxes.has(id));
    if (known.length === 0 || 2 * known.length < Math.min(graph.nodes.length, this.boxes.size)) return undefined;
    const [positions, pinned] = [this.#onLattice(), new Set(this.pinned)];
    // What the edit says of a node's place counts for more than where the node was.
    const written = new Map(this.reading.graph?.nodes.map((node) => [node.id, node]));
    for (const { id, x, y, fixed } of reading.graph?.nodes ?? []) {
      const old = written.get(id);
      if (x !== undefined && y !== undefined && (x !== old?.x || y !== old?.y)) positions.delete(id);
      if (fixed !== old?.fixed) pinned[fixed ? "add" : "delete"](id);
    }
    const placed = placedAt(graph, positions, options.algorithm === "stress" ? pinned : undefined);
    return { pinned, order: order(placed, { ...options, stability: options.stability ?? 1 }) };
  }

  /** The service's grid passes through 0, while that of a drawing is shifted by its margin. */
  #onLattice() {
    const [left, up] = [this.#lattice?.x.offset ?? 0, this.#lattice?.y.offset ?? 0];
    return new Map([...this.boxes].map(([id, { x, y }]) => [id, { x: x - left, y: y - up }]));
  }
}
