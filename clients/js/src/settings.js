/** @import { Options } from "./types.js" */

/** On the global object, so that a program which both imports and requires this package has one copy. */
const SHARED = Symbol.for("gridloom");

/** @returns {{ options: Options, logged: Set<string> }} */
const shared = () => (/** @type {Record<symbol, any>} */ (globalThis)[SHARED] ??= { options: {}, logged: new Set() });

/** A long-running program may meet ever new ids, which some warnings name. */
const MOST_LOGGED = 200;

/**
 * Sets the options of every later layout that does not bring its own, such as the `url` for a library that calls `new ELK()`.
 * @param {Options} options They replace those of an earlier call.
 */
export function configure(options) {
  shared().options = { ...options };
}

/**
 * @template {Options} T
 * @param {T} options
 * @returns {T}
 */
export function withConfigured(options) {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return /** @type {T} */ ({ ...shared().options, ...Object.fromEntries(given) });
}

/** @param {string[]} warnings For an adapter, whose result has no place for them. */
export function logOnce(warnings) {
  const { logged } = shared();
  for (const warning of warnings.filter((warning) => !logged.has(warning) && logged.size < MOST_LOGGED)) {
    logged.add(warning);
    console.warn(`gridloom: ${warning}`);
  }
}
