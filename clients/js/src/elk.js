import { geometryOf, sentOptions, withGeometry } from "./elk-geometry.js";
import { knownAlgorithms, knownCategories, knownOptions } from "./elk-known.js";
import { run } from "./job.js";
import { logOnce, withConfigured } from "./settings.js";

export { configure } from "./settings.js";

/** @import { Options } from "./types.js" */

/**
 * @typedef {import("./elk-types.js").LayoutOptions} LayoutOptions
 * @typedef {import("./elk-types.js").ElkPoint} ElkPoint
 * @typedef {import("./elk-types.js").ElkGraphElement} ElkGraphElement
 * @typedef {import("./elk-types.js").ElkShape} ElkShape
 * @typedef {import("./elk-types.js").ElkNode} ElkNode
 * @typedef {import("./elk-types.js").ElkPort} ElkPort
 * @typedef {import("./elk-types.js").ElkLabel} ElkLabel
 * @typedef {import("./elk-types.js").ElkEdge} ElkEdge
 * @typedef {import("./elk-types.js").ElkExtendedEdge} ElkExtendedEdge
 * @typedef {import("./elk-types.js").ElkPrimitiveEdge} ElkPrimitiveEdge
 * @typedef {import("./elk-types.js").ElkEdgeSection} ElkEdgeSection
 * @typedef {import("./elk-types.js").ElkLayoutArguments} ElkLayoutArguments
 * @typedef {import("./elk-types.js").ELKConstructorArguments} ELKConstructorArguments
 * @typedef {import("./elk-types.js").ElkCommonDescription} ElkCommonDescription
 * @typedef {import("./elk-types.js").ElkLayoutAlgorithmDescription} ElkLayoutAlgorithmDescription
 * @typedef {import("./elk-types.js").ElkLayoutOptionDescription} ElkLayoutOptionDescription
 * @typedef {import("./elk-types.js").ElkLayoutCategoryDescription} ElkLayoutCategoryDescription
 * @typedef {{ id: string, layoutOptions?: Record<string, string> }} ElkGraph
 */

/**
 * A graph of the caller's own type, with the fields that a layout adds.
 * @template T
 * @typedef {{ children?: (ElkNode & (T extends { children?: (infer Child)[] } ? Child : unknown))[] } & T & ElkShape} Placed
 */

/** Stands in for the class of elkjs. */
export class ELK {
  #defaults;
  #options;
  #running = new AbortController();

  /**
   * @param {Options & Omit<ELKConstructorArguments, "workerFactory"> & { workerFactory?: ELKConstructorArguments["workerFactory"] | {} | null }} [settings]
   *   gridloom's options beside those of elkjs, whose worker is not needed.
   */
  constructor(settings = {}) {
    const { defaultLayoutOptions, ...options } = settings;
    for (const key of /** @type {const} */ (["workerUrl", "workerFactory", "algorithms"])) delete options[key];
    this.#defaults = defaultLayoutOptions;
    this.#options = options;
  }

  /**
   * Resolves with a copy of the graph that has positions, sizes and edge sections.
   * @template {ElkGraph} T
   * @param {T} graph
   * @param {ElkLayoutArguments} [settings] Its options hold for every element that does not set them.
   * @returns {Promise<Placed<T>>}
   */
  async layout(graph, { layoutOptions = this.#defaults } = {}) {
    if (!graph) throw new TypeError("there is no graph to lay out");
    const options = withConfigured(this.#options);
    const signal = AbortSignal.any([this.#running.signal, options.signal ?? []].flat());
    const sent = { ...geometryOf(graph), defaultLayoutOptions: sentOptions(layoutOptions) };
    const { layout, response } = await run(JSON.stringify(sent), { ...options, from: "elk", signal }, "elk");
    logOnce(layout.warnings);
    const placed = await response?.json();
    // Compression makes a new graph.
    return layout.groups.some(({ generated }) => generated) ? placed : /** @type {Placed<T>} */ (withGeometry(graph, placed));
  }

  async knownLayoutAlgorithms() {
    return knownAlgorithms();
  }

  async knownLayoutOptions() {
    return knownOptions();
  }

  async knownLayoutCategories() {
    return knownCategories();
  }

  /** Cancels the layouts that are running. */
  terminateWorker() {
    this.#running.abort();
    this.#running = new AbortController();
  }
}

export default ELK;
