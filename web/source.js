// The graph's text, its colours, its line numbers and the remarks on it.

import { byId, create } from "./dom.js";
import { tokensOf } from "./highlight.js";
import { Refusal } from "./service.js";

/** @import { Fault } from "../clients/js/src/types.js" */

export const source = byId("source", HTMLTextAreaElement);
const gutter = byId("gutter", HTMLElement);
const colours = byId("colours", HTMLElement);

/** Paints the lines in sight behind the text area, whose own letters are clear. */
function paint() {
  const lineHeight = parseFloat(getComputedStyle(source).lineHeight);
  const first = Math.max(Math.floor(source.scrollTop / lineHeight) - 1, 0);
  const lines = source.value.split("\n", first + Math.ceil(source.clientHeight / lineHeight) + 2).slice(first);
  const tokens = lines.flatMap((line) => [...tokensOf(line), { text: "\n" }]);
  colours.replaceChildren(...tokens.map(({ text, kind }) => (kind ? create("span", { className: kind }, text) : text)));
  colours.style.translate = `${-source.scrollLeft}px ${first * lineHeight - source.scrollTop}px`;
}

/** @param {number[]} marked */
function numberLines(marked = []) {
  const count = source.value.split("\n").length;
  /** @type {(from: number, to: number) => string} */
  const numbers = (from, to) => Array.from({ length: to - from }, (_, index) => `${from + index}\n`).join("");
  let next = 1;
  gutter.replaceChildren();
  for (const line of [...new Set(marked)].filter((line) => line <= count).sort((a, b) => a - b)) {
    gutter.append(numbers(next, line), create("mark", {}, `${line}`));
    next = line + 1;
  }
  gutter.append(numbers(next, count + 1));
  gutter.scrollTop = source.scrollTop;
}

/** @param {number} line */
function selectLine(line) {
  const lines = source.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0);
  source.focus();
  source.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  source.scrollTop = (line - 3) * parseFloat(getComputedStyle(source).lineHeight);
}

/**
 * @param {Fault[]} faults
 * @param {string[]} warnings
 */
export function remark(faults, warnings) {
  const entries = faults.map(({ line, column, pointer, detail }) => {
    const jump = line ? [create("button", { type: "button", onclick: () => selectLine(line) }, `Line ${line}:${column}`)] : [];
    return create("li", { className: "fault" }, ...jump, pointer ? `${pointer}: ${detail}` : detail);
  });
  byId("remarks", HTMLElement).replaceChildren(...entries, ...warnings.map((warning) => create("li", {}, warning)));
  numberLines(faults.flatMap(({ line }) => line ?? []));
}

/** @param {unknown} error */
export function complain(error) {
  const { detail, errors } = error instanceof Refusal ? error.problem : { detail: `The service did not answer: ${error}`, errors: [] };
  remark(errors.length ? errors : [{ pointer: "", detail }], []);
}

/** @param {string} text */
export function setText(text) {
  source.value = text;
  source.scrollTop = 0;
  numberLines();
  paint();
}

/** @param {File} file The text is shown in the editor, so it is decoded here. */
export async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const utf16 = bytes[0] === 0xff || bytes[1] === 0 ? "utf-16le" : bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : undefined;
  try {
    return new TextDecoder(utf16 ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("latin1").decode(bytes);
  }
}

source.addEventListener("input", () => numberLines());
source.addEventListener("scroll", () => (gutter.scrollTop = source.scrollTop));
for (const type of ["input", "scroll"]) source.addEventListener(type, paint);
new ResizeObserver(paint).observe(source);
