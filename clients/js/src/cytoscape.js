import { layout } from "./index.js";
import { logOnce, withConfigured } from "./settings.js";

/** @import cytoscape from "cytoscape" */
/** @import { Options, Point } from "./types.js" */

/**
 * @typedef {object} Settings
 * @property {cytoscape.Core} cy
 * @property {cytoscape.Collection} eles
 * @property {Options} [gridloom] The service's `url`, and the layout's options.
 * @property {(this: unknown) => void} [stop] Is called at the end, also after a failure.
 * @property {boolean} [routes] Whether edges between leaves follow gridloom's routes; true without it.
 *
 * @typedef {{ settings: Settings, running?: AbortController, emit(event: string, details?: unknown[]): void,
 *   one(event: string, listener: unknown): void }} Extension
 */

const ROUTE_STYLES = "source-endpoint target-endpoint curve-style edge-distances segment-weights segment-distances";
/** The key of an edge's scratch pad that says it has a route. */
const ROUTED = "_gridloom";

/**
 * Cytoscape.js places bends along and beside the line between the ends' centres.
 * @param {Point[]} points
 * @param {Point} from
 * @param {Point} to
 */
function routeStyle(points, from, to) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(dx, dy);
  const [start = from, end = to, bends] = [points[0], points.at(-1), points.slice(1, -1)];
  return {
    "source-endpoint": `${start.x - from.x}px ${start.y - from.y}px`,
    "target-endpoint": `${end.x - to.x}px ${end.y - to.y}px`,
    "curve-style": bends.length ? "segments" : "straight",
    "edge-distances": "node-position",
    ...(bends.length > 0 && {
      "segment-weights": bends.map(({ x, y }) => ((x - from.x) * dx + (y - from.y) * dy) / length ** 2),
      "segment-distances": bends.map(({ x, y }) => ((y - from.y) * dx - (x - from.x) * dy) / length),
    }),
  };
}

/** @param {cytoscape.EdgeCollection} edges Those that have a route get their own style back. */
function removeRoutes(edges) {
  for (const edge of edges.filter((edge) => edge.scratch(ROUTED)).toArray()) edge.removeStyle(ROUTE_STYLES).removeScratch(ROUTED);
}

/**
 * A route holds until one of its ends is moved, by hand or by another layout.
 * @param {cytoscape.EventObjectNode} event
 */
function onMove({ target: node }) {
  node.off("position", undefined, onMove);
  removeRoutes(node.connectedEdges());
}

/**
 * Positions are centres in Cytoscape.js, and corners in a request.
 * @param {cytoscape.NodeSingular} node
 * @param {object} settings
 */
function requested(node, settings) {
  const { w, h } = node.layoutDimensions(/** @type {cytoscape.LayoutDimensionOptions} */ (settings));
  const { x, y } = node.position();
  return { id: node.id(), width: w, height: h, x: x - w / 2, y: y - h / 2, fixed: node.locked() || undefined };
}

/**
 * @param {Extension} extension
 * @param {AbortSignal} signal
 */
async function arrange(extension, signal) {
  const { cy, eles, gridloom, routes = true, ...common } = extension.settings;
  const nodes = eles.nodes();
  const leaves = nodes.filter((node) => node.children().intersection(nodes).empty()).nodes();
  const edges = eles.edges().filter((edge) => nodes.contains(edge.connectedNodes())).edges();
  const graph = {
    nodes: leaves.map((node) => requested(node, common)),
    groups: nodes.difference(leaves).nodes().map((node) => ({ id: node.id(), members: node.children().intersection(nodes).map((child) => child.id()) })),
    edges: edges.map((edge) => ({ id: edge.id(), source: edge.source().id(), target: edge.target().id() })),
  };
  const chosen = withConfigured(gridloom ?? {});
  // Only `stress` and `adjust` hold a node in its place.
  /** @type {Options} */
  const forLocked = !chosen.algorithm && graph.nodes.some(({ fixed }) => fixed) ? { algorithm: "stress", routing: "orthogonal" } : {};
  const result = await layout(graph, { ...forLocked, ...chosen, signal: AbortSignal.any([signal, chosen.signal ?? []].flat()) });
  logOnce(result.warnings);
  const centres = new Map(result.nodes.map(({ id, x, y, width, height }) => [id, { x: x + width / 2, y: y + height / 2 }]));
  /** @param {cytoscape.NodeSingular} node A locked one may not have come where the layout put it. */
  const isInPlace = (node) => !node.locked() || Math.hypot(...(/** @type {const} */ (["x", "y"])).map((axis) => node.position(axis) - (centres.get(node.id())?.[axis] ?? 0))) < 1;
  leaves.off("position", undefined, onMove);
  removeRoutes(leaves.connectedEdges());
  for (const { id, source, target, points, represents } of routes ? result.edges : []) {
    // Cytoscape.js sizes parents and draws loops by itself, so no route would meet them.
    const [from, to, edge] = [centres.get(source), centres.get(target), cy.getElementById(id)];
    if (from && to && source !== target && !represents && edge.connectedNodes().toArray().every(isInPlace)) {
      edge.style(routeStyle(points, from, to)).scratch(ROUTED, true);
    }
  }
  extension.one("layoutstop", () => leaves.on("position", onMove));
  const options = /** @type {cytoscape.LayoutPositionOptions} */ ({ fit: true, padding: 30, ...common, eles });
  leaves.layoutPositions(/** @type {never} */ (extension), options, (node) => centres.get(node.id()) ?? node.position());
}

/**
 * Cytoscape.js calls this without `new`, so it cannot be a class.
 * @this {Extension}
 * @param {Settings} settings
 */
function GridloomLayout(settings) {
  this.settings = settings;
}

/** @this {Extension} */
GridloomLayout.prototype.run = function () {
  this.running?.abort();
  const { signal } = (this.running = new AbortController());
  arrange(this, signal).catch((error) => {
    if (!signal.aborted) this.emit("layouterror", [error]);
    if (this.settings.stop) this.one("layoutstop", this.settings.stop);
    this.emit("layoutstop");
  });
  return this;
};

/** @this {Extension} */
GridloomLayout.prototype.stop = function () {
  this.running?.abort();
  return this;
};

/**
 * For `cytoscape.use(gridloom)`.
 * @param {(type: string, name: string, extension: unknown) => unknown} register
 */
export default function gridloom(register) {
  register("layout", "gridloom", GridloomLayout);
}
