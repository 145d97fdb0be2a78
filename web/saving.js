// Keeps the text and the options in the browser, and in links. A link has them after its `#`, which no server sees.

/** @import { Order } from "./service.js" */

const STORAGE_KEY = "gridloom";
const LINK_START = "#graph=";
/** As much as the service takes by default. A short link could otherwise unpack to gigabytes. */
const MOST_BYTES = 8 << 20;

/**
 * @param {string} json
 * @returns {Order}
 */
function orderOf(json) {
  const { body, options } = JSON.parse(json);
  if (typeof body !== "string") throw new TypeError("it has no text");
  return { body, options: { ...options } };
}

/**
 * Returns whether there was room for it.
 * @param {Order} order
 */
export function save(order) {
  // The address would bring the shared text back at the next reload.
  if (isLink()) history.replaceState(null, "", location.pathname + location.search);
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify(order));
    return true;
  } catch {
    return false;
  }
}

export function saved() {
  try {
    return orderOf(localStorage.getItem(STORAGE_KEY) ?? "");
  } catch {
    // There is none, or the browser keeps its storage from the page.
    return undefined;
  }
}

export const isLink = () => location.hash.startsWith(LINK_START);

/** @param {Order} order */
export async function linkTo(order) {
  const packed = await new Response(new Blob([JSON.stringify(order)]).stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  return new URL(LINK_START + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", ""), location.href).href;
}

/** Of the page's own address. Rejects if that is cut short. */
export async function linked() {
  const base64 = location.hash.slice(LINK_START.length).replaceAll("-", "+").replaceAll("_", "/");
  const packed = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  let length = 0;
  const limit = new TransformStream({
    transform(/** @type {Uint8Array} */ chunk, controller) {
      length += chunk.length;
      if (length > MOST_BYTES) throw new RangeError("it is too large");
      controller.enqueue(chunk);
    },
  });
  return orderOf(await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit)).text());
}
