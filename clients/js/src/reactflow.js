import { BaseEdge, getSmoothStepPath, useInternalNode } from "@xyflow/react";
import { createElement } from "react";

import { run } from "./job.js";
import { logOnce } from "./settings.js";

/** @import { Edge, EdgeProps, InternalNode, Node } from "@xyflow/react" */
/** @import { Box, Options, Point } from "./types.js" */

const BEND_RADIUS = 7;
/** For each flow, the sides of a node's source handle and of its target handle. React Flow's own face down. */
const HANDLE_SIDES = /** @type {Record<string, object | undefined>} */ ({
  right: { sourcePosition: "right", targetPosition: "left" },
  left: { sourcePosition: "left", targetPosition: "right" },
  up: { sourcePosition: "top", targetPosition: "bottom" },
});

/**
 * Resolves with new nodes, parents first, and edges of the type `gridloom`. An edge to a node that is not there is left
 * out. Only ids, types, boxes, handles and labels that are strings are sent.
 * @template {Node} N
 * @template {Edge} E
 * @param {N[]} nodes
 * @param {E[]} edges
 * @param {Omit<Options, "compress"> & { getInternalNode?: (id: string) => InternalNode | undefined, nodeOrigin?: [number, number] }} [options]
 *   With React Flow's `getInternalNode`, routes end at the handles that it has measured. `nodeOrigin` is that of the flow.
 * @returns {Promise<{ nodes: N[], edges: E[] }>}
 */
export async function layoutFlow(nodes, edges, { getInternalNode, nodeOrigin, ...options } = {}) {
  /** @param {unknown} label */
  const text = (label) => (typeof label === "string" ? label : undefined);
  /** @param {string} id */
  const measuredHandles = (id) => {
    const bounds = getInternalNode?.(id)?.internals.handleBounds;
    return bounds && [...(bounds.source ?? []), ...(bounds.target ?? [])];
  };
  const flow = {
    nodeOrigin,
    nodes: nodes.map(({ id, type, parentId, position, measured, width, height, initialWidth, initialHeight, style, origin, data, ...node }) => ({
      ...{ id, type, parentId, position, measured, width, height, initialWidth, initialHeight, origin },
      ...{ handles: measuredHandles(id) ?? node.handles, sourcePosition: node.sourcePosition, targetPosition: node.targetPosition },
      style: { width: style?.width, height: style?.height },
      data: { label: text(data?.label) },
    })),
    edges: edges.map(({ id, source, target, sourceHandle, targetHandle, label }, index) => ({ id, index, source, target, sourceHandle, targetHandle, label: text(label) })),
  };
  const { layout, response } = await run(JSON.stringify(flow), { ...options, from: "reactflow" }, "reactflow");
  logOnce(layout.warnings);
  /** @type {{ nodes: Node[], edges: (Edge & { index: number })[] }} */
  const placed = await response?.json();
  const own = new Map(nodes.map((node) => [node.id, node]));
  const sides = HANDLE_SIDES[layout.options?.flow ?? ""];
  return {
    nodes: placed.nodes.map(({ id, position, width, height }) => {
      const node = /** @type {N} */ (own.get(id));
      return { ...(!node.handles && !measuredHandles(id) && sides), ...node, position, ...(width !== undefined && { width, height }) };
    }),
    edges: placed.edges.map(({ index, data }) => {
      const edge = /** @type {E} */ (edges[index]);
      return { ...edge, type: "gridloom", data: { ...edge.data, ...data } };
    }),
  };
}

/** @param {Point[]} points */
function roundedPath(points) {
  /** @type {(from: Point, to: Point) => string} */
  const towards = (from, to) => {
    const share = Math.min(BEND_RADIUS / Math.hypot(to.x - from.x, to.y - from.y), 0.5);
    return `${from.x + (to.x - from.x) * share} ${from.y + (to.y - from.y) * share}`;
  };
  const steps = points.map((point, index) => {
    const [before, after, at] = [points[index - 1], points[index + 1], `${point.x} ${point.y}`];
    return before && after ? `L${towards(point, before)}Q${at} ${towards(point, after)}` : `${before ? "L" : "M"}${at}`;
  });
  return steps.join("");
}

/**
 * @param {Point | undefined} point
 * @param {InternalNode | undefined} node
 */
function isOnBorder(point, node) {
  if (!point || !node) return false;
  const { x, y } = node.internals.positionAbsolute;
  const { width = 0, height = 0 } = node.measured;
  return Math.abs(Math.max(x - point.x, point.x - x - width, y - point.y, point.y - y - height)) < 1.5;
}

/**
 * Draws gridloom's route. Once an end is dragged away from it, this is React Flow's own step edge.
 * @param {EdgeProps} props
 */
export function RoutedEdge(props) {
  const { id, source, target, data, style, markerStart, markerEnd, label, labelStyle, interactionWidth } = props;
  const { points = [], labelBox } = /** @type {{ points?: Point[], labelBox?: Box | null }} */ (data ?? {});
  const [from, to] = [useInternalNode(source), useInternalNode(target)];
  let [path, labelX, labelY] = getSmoothStepPath(props);
  if (isOnBorder(points[0], from) && isOnBorder(points.at(-1), to)) {
    path = roundedPath(points);
    if (labelBox) [labelX, labelY] = [labelBox.x + labelBox.width / 2, labelBox.y + labelBox.height / 2];
  }
  const text = { label, labelStyle, labelX, labelY, labelShowBg: false };
  return createElement(BaseEdge, { id, path, style, markerStart, markerEnd, interactionWidth, ...text });
}

/** For `<ReactFlow edgeTypes={edgeTypes}>`. */
export const edgeTypes = { gridloom: RoutedEdge };
