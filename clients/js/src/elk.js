import { run } from "./job.js";

/** @import { Options } from "./types.js" */
/** @typedef {{ id: string, layoutOptions?: Record<string, string> }} ElkGraph */

/** Stands in for the class of elkjs. */
export default class ELK {
  #defaults;
  #options;
  #running = new AbortController();

  /**
   * @param {Options & { defaultLayoutOptions?: Record<string, string>, workerUrl?: string, workerFactory?: unknown,
   *   algorithms?: string[] }} [settings] gridloom's options beside those of elkjs, whose worker is not needed.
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
   * @param {{ layoutOptions?: Record<string, string> }} [settings]
   * @returns {Promise<T>}
   */
  async layout(graph, { layoutOptions = this.#defaults } = {}) {
    const sent = layoutOptions ? { ...graph, layoutOptions: { ...layoutOptions, ...graph.layoutOptions } } : graph;
    const signal = AbortSignal.any([this.#running.signal, this.#options.signal ?? []].flat());
    const { response } = await run(JSON.stringify(sent), { ...this.#options, from: "elk", signal }, "elk");
    return response?.json();
  }

  /** Cancels the layouts that are running. */
  terminateWorker() {
    this.#running.abort();
    this.#running = new AbortController();
  }
}
