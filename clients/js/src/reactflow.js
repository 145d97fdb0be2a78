import { BaseEdge, getSmoothStepPath, useInternalNode } from "@xyflow/react";
import { createElement } from "react";

import { run } from "./job.js";

/** @import { Edge, EdgeProps, InternalNode, Node } from "@xyflow/react" */
/** @import { Box, Options, Point } from "./types.js" */

const BEND_RADIUS = 7;

/**
 * Resolves with new nodes, parents first, and edges of the type `gridloom`. Only ids, boxes, labels and handles are sent.
 * @template {Node} N
 * @template {Edge} E
 * @param {N[]} nodes
 * @param {E[]} edges
 * @param {Omit<Options, "compress"> & { getInternalNode?: (id: string) => InternalNode | undefined }} [options]
 *   With React Flow's `getInternalNode`, routes end at the handles that it has measured.
 * @returns {Promise<{ nodes: N[], edges: E[] }>}
 */
export async function layoutFlow(nodes, edges, { getInternalNode, ...options } = {}) {
  /** @param {unknown} label */
  const text = (label) => (typeof label === "string" ? label : undefined);
  /** @param {string} id */
  const measuredHandles = (id) => {
    const bounds = getInternalNode?.(id)?.internals.handleBounds;
    return bounds && [...(bounds.source ?? []), ...(bounds.target ?? [])];
  };
  const sent = nodes.map(({ id, parentId, position, measured, width, height, initialWidth, initialHeight, style, origin, data, ...node }) => ({
    ...{ id, parentId, position, measured, width, height, initialWidth, initialHeight, origin },
    ...{ handles: measuredHandles(id) ?? node.handles, sourcePosition: node.sourcePosition, targetPosition: node.targetPosition },
    style: { width: style?.width, height: style?.height },
    data: { label: text(data?.label) },
  }));
  const withHandles = new Set(sent.filter(({ handles }) => handles).map(({ id }) => id));
  const flow = {
    nodes: sent,
    edges: edges.map(({ id, source, target, sourceHandle, targetHandle, label }) => ({
      ...{ id, source, target, label: text(label) },
      sourceHandle: withHandles.has(source) ? sourceHandle : undefined,
      targetHandle: withHandles.has(target) ? targetHandle : undefined,
    })),
  };
  const { response } = await run(JSON.stringify(flow), { ...options, from: "reactflow" }, "reactflow");
  /** @type {{ nodes: Node[], edges: Edge[] }} */
  const placed = await response?.json();
  const own = new Map(nodes.map((node) => [node.id, node]));
  return {
    nodes: placed.nodes.map(({ id, position, width, height }) => {
      const node = /** @type {N} */ (own.get(id));
      return { ...node, position, ...(width !== undefined && { width, height }) };
    }),
    edges: edges.map((edge, index) => ({ ...edge, type: "gridloom", data: { ...edge.data, ...placed.edges[index]?.data } })),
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
