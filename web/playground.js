import { byId, create } from "./dom.js";
import { Viewport } from "./viewport.js";

/** @import { Fault, Job, Problem } from "../clients/js/src/types.js" */

const TYPING_PAUSE_MS = 500;

const source = byId("source", HTMLTextAreaElement);
const gutter = byId("gutter", HTMLElement);
const form = byId("options", HTMLFormElement);
const status = byId("status", HTMLElement);
const badge = byId("badge", HTMLElement);
const stop = byId("stop", HTMLButtonElement);
const frame = byId("viewport", HTMLElement);
const viewport = new Viewport(frame);
const darkness = matchMedia("(prefers-color-scheme: dark)");

let current = new AbortController();
/** The path of the job on show. */
let shown = "";
let typingTimer = 0;

function optionsQuery() {
  const chosen = [...new FormData(form)].filter(([, value]) => value !== "");
  const options = chosen.map(([name, value]) => [name, Number.isNaN(Number(value)) ? value : Number(value)]);
  return `options=${encodeURIComponent(JSON.stringify(Object.fromEntries(options)))}`;
}

/** @param {string} format */
function resultUrl(format) {
  return `${shown}/result?to=${format}&theme=${darkness.matches ? "dark" : "light"}`;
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
function remark(faults, warnings) {
  const entries = faults.map(({ line, column, pointer, detail }) => {
    const jump = line ? [create("button", { type: "button", onclick: () => selectLine(line) }, `Line ${line}:${column}`)] : [];
    return create("li", { className: "fault" }, ...jump, pointer ? `${pointer}: ${detail}` : detail);
  });
  byId("remarks", HTMLElement).replaceChildren(...entries, ...warnings.map((warning) => create("li", {}, warning)));
  numberLines(faults.flatMap(({ line }) => line ?? []));
}

/** @param {Pick<Problem, "detail" | "errors">} problem */
function refuse({ detail, errors }) {
  status.textContent = "No layout";
  stop.disabled = true;
  remark(errors.length ? errors : [{ pointer: "", detail }], []);
}

/** @param {Job} job */
function report({ progress, result, status: state, cached }) {
  const { objective, lowerBound, elapsedMs } = progress;
  const figures = objective === undefined ? [state] : [`cost ${+objective.toFixed(3)}`, `bound ${+(lowerBound ?? 0).toFixed(3)}`];
  if (result) figures.push(`crossings ${result.metrics.crossings}`);
  if (result?.compression) figures.push(`edges ${result.compression.edgesBefore} → ${result.compression.edgesAfter}`);
  figures.push(cached ? "cached" : `${(elapsedMs / 1000).toFixed(2)} s`);
  status.textContent = figures.join(" · ");
  badge.hidden = result?.solve.status !== "optimal";
  stop.disabled = state !== "queued" && state !== "running";
}

/** @param {AbortSignal} signal */
async function draw(signal) {
  const response = await fetch(resultUrl("svg"), { signal });
  if (!response.ok) return;
  viewport.show(await response.text());
  frame.classList.remove("stale");
  for (const link of document.querySelectorAll("a")) {
    if (link.dataset.format) link.href = resultUrl(link.dataset.format);
  }
}

/**
 * Draws each better placement, one at a time, and resolves with the ended job.
 * @param {AbortSignal} signal
 * @returns {Promise<Job>}
 */
function follow(signal) {
  const job = shown;
  const events = new EventSource(`${job}/events?layouts=false`);
  /** @type {number | undefined} */
  let drawnCost;
  /** @type {Promise<void> | undefined} */
  let drawing;
  return new Promise((resolve, reject) => {
    const cancel = () => {
      events.close();
      fetch(job, { method: "DELETE", keepalive: true }).catch(() => {});
      reject(signal.reason);
    };
    signal.addEventListener("abort", cancel);
    events.addEventListener("progress", (event) => {
      /** @type {Job} */
      const update = JSON.parse(/** @type {MessageEvent} */ (event).data);
      report(update);
      if (drawing || update.progress.objective === drawnCost) return;
      drawnCost = update.progress.objective;
      drawing = draw(signal).catch(() => {}).finally(() => (drawing = undefined));
    });
    events.addEventListener("end", async (event) => {
      events.close();
      signal.removeEventListener("abort", cancel);
      await drawing;
      resolve(JSON.parse(event.data));
    });
    // While the browser tries to connect again, there is still hope.
    events.onerror = () => events.readyState === EventSource.CLOSED && reject(new Error("the job is gone"));
  });
}

async function layOut() {
  clearTimeout(typingTimer);
  current.abort();
  const { signal } = (current = new AbortController());
  frame.classList.add("stale");
  badge.hidden = true;
  try {
    // This call is not aborted: a job that was accepted has to be cancelled by its id.
    const response = await fetch(`v1/jobs?${optionsQuery()}`, { method: "POST", body: source.value });
    const answer = await response.json();
    if (signal.aborted) return void (response.status === 202 && (await fetch(`v1/jobs/${answer.id}`, { method: "DELETE" })));
    if (!response.ok) return refuse(answer);
    shown = `v1/jobs/${answer.id}`;
    remark([], []);
    /** @type {Job} */
    const job = response.status === 202 ? await follow(signal) : answer;
    signal.throwIfAborted();
    if (!job.result) return refuse(job.error ?? { detail: "the job was cancelled", errors: [] });
    await draw(signal);
    report(job);
    remark([], job.result.warnings);
  } catch (error) {
    if (!signal.aborted) refuse({ detail: `The service did not answer: ${error}`, errors: [] });
  }
}

/** @param {string} text */
function load(text) {
  source.value = text;
  source.scrollTop = 0;
  numberLines();
  viewport.fit();
  return layOut();
}

/** @param {File | undefined} file The text is shown in the editor, so it is decoded here. */
async function open(file) {
  if (!file) return;
  const bytes = new Uint8Array(await file.arrayBuffer());
  const utf16 = bytes[0] === 0xff || bytes[1] === 0 ? "utf-16le" : bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : undefined;
  try {
    await load(new TextDecoder(utf16 ?? "utf-8", { fatal: true }).decode(bytes));
  } catch {
    await load(new TextDecoder("latin1").decode(bytes));
  }
}

async function loadExample() {
  const response = await fetch(`examples/${byId("example", HTMLSelectElement).value}`);
  await load(await response.text());
}

async function copyAsCurl() {
  /** @param {string} text */
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const url = new URL(`v1/layout?to=svg&${optionsQuery()}`, location.href);
  const command = `curl ${quoted(url.href)} -o layout.svg --data-raw ${quoted(source.value)}`;
  try {
    await navigator.clipboard.writeText(command);
    remark([], ["The curl command is on the clipboard."]);
  } catch {
    // Browsers keep the clipboard from pages that are not served securely.
    remark([], [command]);
  }
}

source.addEventListener("input", () => {
  numberLines();
  clearTimeout(typingTimer);
  typingTimer = setTimeout(layOut, TYPING_PAUSE_MS);
});
source.addEventListener("scroll", () => (gutter.scrollTop = source.scrollTop));
form.addEventListener("change", layOut);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  layOut();
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) layOut();
  if (event.key === "Escape") stop.click();
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  if (event.dataTransfer?.files.length) event.preventDefault();
  open(event.dataTransfer?.files[0]);
});
addEventListener("pagehide", () => current.abort());
darkness.addEventListener("change", () => shown && draw(current.signal));

const picker = byId("file", HTMLInputElement);
picker.addEventListener("change", () => open(picker.files?.[0]).finally(() => (picker.value = "")));
byId("open", HTMLElement).addEventListener("click", () => picker.click());
byId("example", HTMLElement).addEventListener("change", loadExample);
byId("curl", HTMLElement).addEventListener("click", copyAsCurl);
byId("fit", HTMLElement).addEventListener("click", () => viewport.fit());
byId("zoom-in", HTMLElement).addEventListener("click", () => viewport.zoom(1.25));
byId("zoom-out", HTMLElement).addEventListener("click", () => viewport.zoom(0.8));
stop.addEventListener("click", () => fetch(`${shown}/stop`, { method: "POST" }));

await loadExample();
