import { byId, create } from "./dom.js";
import { OptionsForm } from "./options.js";
import { Viewport } from "./viewport.js";

/** @import { Fault, Job, Problem } from "../clients/js/src/types.js" */

const TYPING_PAUSE_MS = 500;
const RECONNECT_PAUSE_MS = 1000;

const source = byId("source", HTMLTextAreaElement);
const gutter = byId("gutter", HTMLElement);
const form = byId("options", HTMLFormElement);
const status = byId("status", HTMLElement);
const badge = byId("badge", HTMLElement);
const stop = byId("stop", HTMLButtonElement);
const frame = byId("viewport", HTMLElement);
const access = byId("access", HTMLFormElement);
const secretField = byId("secret", HTMLInputElement);
const downloads = [...document.querySelectorAll("button")].filter((button) => button.dataset.format);
const viewport = new Viewport(frame);
const options = new OptionsForm(form);
const darkness = matchMedia("(prefers-color-scheme: dark)");

let current = new AbortController();
/** The path of the job on show. */
let shown = "";
/** The path of the job whose drawing is on show, which lags behind. */
let drawn = "";
let typingTimer = 0;
/** The API key or token. It goes only into a header, which is why events and downloads are fetched. */
let secret = "";

class Refusal extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/**
 * Rejects unless the service agrees, and asks for a key when it wants one.
 * @param {string} path
 * @param {RequestInit} [init]
 */
async function call(path, init) {
  const sent = secret;
  const response = await fetch(path, { ...init, headers: sent ? { Authorization: `Bearer ${sent}` } : {} });
  if (response.ok) return response;
  if (response.status === 401 && sent === secret && access.hidden) {
    access.hidden = false;
    // Taking the focus from someone who types would send their graph into the field.
    if (document.activeElement !== source) secretField.focus();
  }
  const { status } = response;
  const problem = { status, detail: `HTTP ${status}`, errors: [], ...(await response.json().catch(() => ({}))) };
  throw new Refusal(status === 401 && !sent ? { ...problem, detail: "This service needs an API key or a token.", errors: [] } : problem);
}

/** @param {string} job */
function cancel(job) {
  call(job, { method: "DELETE", keepalive: true }).catch(() => {});
}

function optionsQuery() {
  return `options=${encodeURIComponent(JSON.stringify(options.read()))}`;
}

/**
 * @param {string} job
 * @param {string} format
 */
function resultUrl(job, format) {
  return `${job}/result?to=${format}&theme=${darkness.matches ? "dark" : "light"}`;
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

/** @param {unknown} error */
function complain(error) {
  const { detail, errors } = error instanceof Refusal ? error.problem : { detail: `The service did not answer: ${error}`, errors: [] };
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
  const job = shown;
  viewport.show(await (await call(resultUrl(job, "svg"), { signal })).text());
  drawn = job;
  frame.classList.remove("stale");
  for (const button of downloads) button.disabled = false;
}

/** @param {string} format */
async function download(format) {
  const href = URL.createObjectURL(await (await call(resultUrl(drawn, format))).blob());
  create("a", { href, download: `layout.${format}` }).click();
  // Some browsers read it only once the user has chosen a folder.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Yields the job each time it changes, and connects again when the stream breaks off or the service is away.
 * @param {string} job
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<Job, never>}
 */
async function* updates(job, signal) {
  for (;;) {
    try {
      const { body } = await call(`${job}/events?layouts=false`, { signal });
      const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
      for (let unread = "", chunk; (chunk = (await reader?.read())?.value) !== undefined; ) {
        const lines = (unread + chunk).split("\n");
        unread = lines.pop() ?? "";
        yield* lines.filter((line) => line.startsWith("data:")).map((line) => JSON.parse(line.slice("data:".length)));
      }
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof Refusal && error.problem.status < 500 && error.problem.status !== 429) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, RECONNECT_PAUSE_MS));
  }
}

/**
 * Draws each better placement, one at a time, and resolves with the ended job.
 * @param {AbortSignal} signal
 */
async function follow(signal) {
  const abandon = cancel.bind(undefined, shown);
  signal.addEventListener("abort", abandon);
  /** @type {number | undefined} */
  let drawnCost;
  /** @type {Promise<void> | undefined} */
  let drawing;
  for (const jobs = updates(shown, signal); ; ) {
    const { value: job } = await jobs.next();
    signal.throwIfAborted();
    if (job.status !== "queued" && job.status !== "running") {
      signal.removeEventListener("abort", abandon);
      await drawing;
      return job;
    }
    report(job);
    if (drawing || job.progress.objective === drawnCost) continue;
    drawnCost = job.progress.objective;
    drawing = draw(signal).catch(() => {}).finally(() => (drawing = undefined));
  }
}

async function layOut() {
  clearTimeout(typingTimer);
  current.abort();
  const { signal } = (current = new AbortController());
  frame.classList.add("stale");
  badge.hidden = true;
  try {
    // This call is not aborted: a job that was accepted has to be cancelled by its id.
    const response = await call(`v1/jobs?${optionsQuery()}`, { method: "POST", body: source.value });
    const answer = await response.json();
    if (signal.aborted) return void (response.status === 202 && cancel(`v1/jobs/${answer.id}`));
    shown = `v1/jobs/${answer.id}`;
    remark([], []);
    /** @type {Job} */
    const job = response.status === 202 ? await follow(signal) : answer;
    signal.throwIfAborted();
    if (!job.result) throw new Refusal(job.error ?? { status: 409, title: "Cancelled", detail: "the job was cancelled", errors: [] });
    await draw(signal);
    report(job);
    options.learn(job.result.grid ? "grid" : job.result.aesthetics ? "stress" : "layered");
    remark([], job.result.warnings);
  } catch (error) {
    if (signal.aborted) return;
    status.textContent = "No layout";
    stop.disabled = true;
    complain(error);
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
  const needsKey = secret !== "" || !access.hidden;
  const authorization = needsKey ? ' -H "Authorization: Bearer $GRIDLOOM_KEY"' : "";
  const command = `curl ${quoted(url.href)}${authorization} -o layout.svg --data-raw ${quoted(source.value)}`;
  try {
    await navigator.clipboard.writeText(command);
    remark([], [`The curl command is on the clipboard.${needsKey ? " Set GRIDLOOM_KEY before you run it." : ""}`]);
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
access.addEventListener("submit", (event) => {
  event.preventDefault();
  secret = secretField.value.trim();
  access.reset();
  access.hidden = true;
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
darkness.addEventListener("change", () => shown && draw(current.signal).catch(() => {}));

const picker = byId("file", HTMLInputElement);
picker.addEventListener("change", () => open(picker.files?.[0]).finally(() => (picker.value = "")));
byId("open", HTMLElement).addEventListener("click", () => picker.click());
byId("example", HTMLElement).addEventListener("change", loadExample);
byId("curl", HTMLElement).addEventListener("click", copyAsCurl);
byId("fit", HTMLElement).addEventListener("click", () => viewport.fit());
byId("zoom-in", HTMLElement).addEventListener("click", () => viewport.zoom(1.25));
byId("zoom-out", HTMLElement).addEventListener("click", () => viewport.zoom(0.8));
stop.addEventListener("click", () => call(`${shown}/stop`, { method: "POST" }).catch(complain));
for (const button of downloads) button.addEventListener("click", () => download(button.dataset.format ?? "").catch(complain));

await loadExample();
