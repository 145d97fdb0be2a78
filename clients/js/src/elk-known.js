// The algorithms and options of ELK that the service honours. `docs/elk.md` says how.

/** @import { ElkLayoutAlgorithmDescription, ElkLayoutCategoryDescription, ElkLayoutOptionDescription } from "./elk-types.js" */

const PREFIX = "org.eclipse.elk.";

/** Each with its category, if it has one. */
const ALGORITHMS = {
  ...{ layered: "layered", mrtree: "tree", stress: "force", force: "force", radial: "radial" },
  ...{ fixed: "", box: "", rectpacking: "", sporeOverlap: "", sporeCompaction: "" },
};

/** By ELK's name for their type. */
const OPTIONS = {
  STRING: "algorithm",
  ENUM: `direction edgeRouting hierarchyHandling json.shapeCoords json.edgeCoords layered.layering.layerConstraint
    layered.considerModelOrder.strategy layered.wrapping.strategy portConstraints port.side edgeLabels.placement`,
  ENUMSET: "portLabels.placement nodeLabels.placement nodeSize.constraints",
  INT: "randomSeed partitioning.partition port.index layered.priority.direction",
  DOUBLE: `aspectRatio layered.spacing.baseValue spacing.nodeNode spacing.edgeNode spacing.edgeEdge spacing.edgeLabel
    spacing.labelLabel spacing.labelNode spacing.nodeSelfLoop spacing.portPort spacing.componentComponent
    layered.spacing.nodeNodeBetweenLayers layered.spacing.edgeNodeBetweenLayers layered.spacing.edgeEdgeBetweenLayers port.borderOffset`,
  BOOLEAN: `interactive interactiveLayout separateConnectedComponents layered.mergeEdges layered.crossingMinimization.forceNodeModelOrder
    layered.crossingMinimization.semiInteractive partitioning.activate edgeLabels.inline stress.fixed`,
  OBJECT: "position padding spacing.portsSurrounding nodeLabels.padding nodeSize.minimum",
};

/** @returns {ElkLayoutOptionDescription[]} */
export const knownOptions = () =>
  Object.entries(OPTIONS).flatMap(([type, names]) => names.split(/\s+/).map((name) => ({ id: PREFIX + name, name, type })));

/** @returns {ElkLayoutAlgorithmDescription[]} */
export const knownAlgorithms = () =>
  Object.entries(ALGORITHMS).map(([name, category]) => ({
    ...{ id: PREFIX + name, name, ...(category && { category: PREFIX + category }) },
    knownOptions: knownOptions().flatMap(({ id }) => id ?? []),
  }));

/** @returns {ElkLayoutCategoryDescription[]} */
export const knownCategories = () =>
  [...new Set(Object.values(ALGORITHMS))].filter(Boolean).map((name) => ({
    ...{ id: PREFIX + name, name },
    knownLayouters: knownAlgorithms().flatMap(({ id, category }) => (id && category === PREFIX + name ? [id] : [])),
  }));
