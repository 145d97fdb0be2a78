// Turns layouts back into requests, whatever format their text was in. No DOM and no network.

/** @import { Algorithm, Box, Edge, Graph, Layout, LayoutOptions, Node, PlacedPort, Point, Port, Side } from "../clients/js/src/types.js" */

const SIDES = /** @type {const} */ (["top", "right", "bottom", "left"]);
/** The service's limit. */
const MOST_PADDING = 1000;

/**
 * @typedef {object} Reading What the page knows of a text.
 * @property {Graph} [graph] Only of our own JSON.
 * @property {LayoutOptions} options Of the other formats, only those that a file can set.
 */

/**
 * @param {string} text
 * @returns {Reading | undefined} Nothing unless it is our own JSON.
 */
export function read(text) {
  try {
    const { graph, options } = JSON.parse(text);
    if (graph.nodes.every((/** @type {Node} */ { id }) => typeof id === "string")) return { graph, options: options ?? {} };
  } catch {
    // It is in another format or broken, which the service will tell.
  }
  return undefined;
}

/**
 * @param {Layout} layout Of a text that only the service can read.
 * @returns {Reading}
 */
export function readingOf({ options: { flow, spacing, layerSpacing, writtenOrder, routing, wrapWidth } = {} }) {
  // Any other routing may only be the algorithm's default.
  return { options: { flow, spacing, layerSpacing, writtenOrder, ...(wrapWidth && { wrapWidth }), ...(routing === "curved" && { routing }) } };
}

/**
 * @param {Layout} layout
 * @returns {Algorithm} The one that drew it, so never `auto`.
 */
export const algorithmOf = (layout) => layout.options?.algorithm ?? "grid";

/**
 * @param {Box & { ports?: PlacedPort[] }} item
 * @returns {Port[] | undefined} Each held where it is drawn, but for one at a field, which may change its side.
 */
const heldPorts = (item) =>
  item.ports?.map(({ id, side, x, y, field, label, labelSize, labelSide }) => {
    const offset = Math.max(side === "left" || side === "right" ? y - item.y : x - item.x, 0);
    return { id, field, label, labelSize, labelSide, ...(field === undefined && { side, offset }) };
  });

/**
 * The graph as it is drawn, with positions.
 * @param {Layout} layout
 * @param {Graph} [sent] Has the ports, which are otherwise held where they are drawn.
 * @returns {Graph}
 */
export function graphOf({ directed, title, nodes, groups, edges }, sent) {
  const sentPorts = new Map([...(sent?.nodes ?? []), ...(sent?.groups ?? [])].map(({ id, ports }) => [id, ports]));
  /** @param {Layout["nodes" | "groups"][number]} item */
  const common = (item) => {
    const { id, label, labelSize, portOrder, style, data } = item;
    return { id, label, labelSize, portOrder, style, data, ports: sent ? sentPorts.get(id) : heldPorts(item) };
  };
  /** @param {Layout["nodes"][number]} node */
  const placed = (node) => {
    const { shape, table, labelSide, outsideLabel, x, y, width, height } = node;
    return { ...common(node), shape, table, labelSide, outsideLabel, x, y, width, height };
  };
  return {
    directed,
    title,
    // A request cannot place a group without members, so it goes as a node.
    nodes: [...nodes, ...groups.filter(({ members }) => members.length === 0)].map(placed),
    groups: groups.filter(({ members }) => members.length > 0).map((group) => ({ ...common(group), members: group.members, padding: group.padding })),
    edges: edges.map(requestedEdge),
  };
}

/**
 * Each group keeps the room around its members that it is drawn with, so that a move elsewhere leaves its box alone.
 * @param {Graph} graph Of the layout.
 * @param {Layout} layout
 * @returns {Graph}
 */
export function withDrawnPaddings(graph, { nodes, groups }) {
  const boxes = new Map([...nodes, ...groups].map((item) => [item.id, item]));
  /** @type {(id: string) => Record<Side, number>} Outwards is more. */
  const sidesOf = (id) => {
    const { x, y, width, height } = /** @type {Box} */ (boxes.get(id));
    return { top: -y, right: x + width, bottom: y + height, left: -x };
  };
  /** @type {(id: string, members: string[], side: Side) => number} */
  const padding = (id, members, side) => {
    const furthest = members.reduce((most, member) => Math.max(most, sidesOf(member)[side]), -Infinity);
    return Math.min(Math.max(sidesOf(id)[side] - furthest, 0), MOST_PADDING);
  };
  const padded = graph.groups?.map((group) => ({ ...group, padding: Object.fromEntries(SIDES.map((side) => [side, padding(group.id, group.members, side)])) }));
  return { ...graph, groups: padded };
}

/**
 * @param {Edge} drawn
 * @returns {Edge} Without what the layout has added.
 */
function requestedEdge(drawn) {
  const { id, source, target, sourcePort, targetPort, type, weight, distance, followsFlow, arrows, line, data } = drawn;
  const { label, labelSize, sourceLabel, sourceLabelSize, targetLabel, targetLabelSize, sourceMarker, targetMarker, style } = drawn;
  return {
    ...{ id, source, target, sourcePort, targetPort, type, weight, distance, followsFlow, arrows, line, data },
    ...{ label, labelSize, sourceLabel, sourceLabelSize, targetLabel, targetLabelSize, sourceMarker, targetMarker, style },
  };
}

/**
 * The graph of a text that only the service can read, without positions. Nodes that share a layer go on sharing it,
 * unless groups have flows of their own: the layers cannot then be told from the positions.
 * @param {Layout} layout
 * @param {LayoutOptions} options
 * @returns {Graph}
 */
export function unplacedGraphOf(layout, { algorithm, flow }) {
  const graph = graphOf(layout);
  const flows = new Map(layout.groups.map((group) => [group.id, group.flow]));
  const isInLayers = algorithm === "layered" || algorithm === "auto";
  const groups = graph.groups?.map((group) => (isInLayers || algorithm === "grid" ? { ...group, flow: flows.get(group.id) } : group));
  const keepsLayers = isInLayers && layout.groups.every((group) => (group.flow ?? flow) === flow);
  /** @type {Map<number, string>} */
  const firsts = new Map();
  const nodes = graph.nodes.map(({ x = 0, y = 0, ...node }) => {
    const layer = Math.round(flow === "left" || flow === "right" ? x + (node.width ?? 0) / 2 : y + (node.height ?? 0) / 2);
    const sameLayerAs = firsts.get(layer);
    firsts.set(layer, node.id);
    return keepsLayers ? { ...node, sameLayerAs } : node;
  });
  return { ...graph, nodes, groups };
}

/**
 * @param {Graph} graph
 * @param {Map<string, Point>} positions A node that is not among them keeps what it has.
 * @param {Set<string>} [fixed]
 * @returns {Graph}
 */
export function placedAt(graph, positions, fixed) {
  const nodes = graph.nodes.map((node) => {
    const position = positions.get(node.id);
    return position ? { ...node, x: position.x, y: position.y, fixed: fixed?.has(node.id) || undefined } : node;
  });
  return { ...graph, nodes };
}

/**
 * How far a drawing has moved as a whole: the median over the nodes that both have.
 * @param {Map<string, Point>} before
 * @param {(Point & { id: string })[]} after
 * @returns {Point}
 */
export function drift(before, after) {
  /** @param {"x" | "y"} axis */
  const median = (axis) => {
    const moves = after.map((node) => node[axis] - (before.get(node.id)?.[axis] ?? NaN)).filter(Number.isFinite);
    return moves.sort((a, b) => a - b)[moves.length >> 1] ?? 0;
  };
  return { x: median("x"), y: median("y") };
}
