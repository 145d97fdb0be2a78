import { run } from "./job.js";

export { ConnectionError, GridloomError, InvalidGraphError, ServiceError } from "./errors.js";
export { configure } from "./settings.js";

/**
 * @typedef {import("./types.js").Graph} Graph
 * @typedef {import("./types.js").Layout} Layout
 * @typedef {import("./types.js").Options} Options
 * @typedef {import("./types.js").Progress} Progress
 * @typedef {import("./types.js").Fault} Fault
 * @typedef {import("./types.js").Token} Token
 */

/**
 * Lays a graph out.
 * @param {Graph | string} graph A graph, or the text of a file in any format that the service reads.
 * @param {Options} [options]
 * @returns {Promise<Layout>}
 */
export async function layout(graph, options = {}) {
  return (await run(typeof graph === "string" ? graph : JSON.stringify({ graph }), options)).layout;
}
