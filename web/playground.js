import { byId, create } from "./dom.js";
import { Editor } from "./editor.js";
import { OptionsForm } from "./options.js";
import { algorithmOf } from "./requests.js";
import { Service, isRunning, queryOf } from "./service.js";
import { complain, remark, setText, source, textOf } from "./source.js";

/** @import { Job } from "../clients/js/src/types.js" */

const TYPING_PAUSE_MS = 500;

const form = byId("options", HTMLFormElement);
const status = byId("status", HTMLElement);
const badge = byId("badge", HTMLElement);
const stop = byId("stop", HTMLButtonElement);
const access = byId("access", HTMLFormElement);
const secretField = byId("secret", HTMLInputElement);
const downloads = [...document.querySelectorAll("button")].filter((button) => button.dataset.format);
const options = new OptionsForm(form);

let typingTimer = 0;
/** The job that "Stop" ends. */
let running = "";
/** Whether the drawing is of the text as it is now. */
let isCurrent = false;

const service = new Service(() => {
  if (!access.hidden) return;
  access.hidden = false;
  // Taking the focus from someone who types would send their graph into the field.
  if (document.activeElement !== source) secretField.focus();
});

const editor = new Editor(service, {
  progress(job) {
    if (running !== job.id) remark([], []);
    running = job.id;
    report(job, true);
  },
  done(job, algorithm, isOfTheText) {
    isCurrent ||= isOfTheText;
    if (isOfTheText) options.learn(algorithm);
    report(job, algorithm !== "route");
    remark([], job.result.warnings);
  },
  drawn() {
    badge.hidden = true;
    for (const button of downloads) button.disabled = false;
  },
  failed(error) {
    status.textContent = "No layout";
    badge.hidden = stop.disabled = true;
    complain(error);
  },
});

/**
 * @param {Job} job
 * @param {boolean} searches Routing alone has no cost, and nothing to prove.
 */
function report(job, searches) {
  const { objective, lowerBound, elapsedMs } = job.progress;
  const { result } = job;
  const costs = objective === undefined ? [job.status] : [`cost ${+objective.toFixed(3)}`, `bound ${+(lowerBound ?? 0).toFixed(3)}`];
  const figures = searches ? costs : [];
  if (searches && result) figures.unshift(algorithmOf(result));
  if (result) figures.push(`crossings ${result.metrics.crossings}`);
  if (result?.compression) figures.push(`edges ${result.compression.edgesBefore} → ${result.compression.edgesAfter}`);
  figures.push(job.cached ? "cached" : `${(elapsedMs / 1000).toFixed(2)} s`);
  status.textContent = figures.join(" · ");
  badge.hidden = !searches || result?.solve.status !== "optimal";
  stop.disabled = !isRunning(job);
}

/** @param {"layOut" | "edit"} how */
function send(how) {
  clearTimeout(typingTimer);
  isCurrent = false;
  badge.hidden = true;
  return editor[how]({ body: source.value, options: options.read() });
}

/** @param {string} text */
function load(text) {
  setText(text);
  editor.viewport.fit();
  return send("layOut");
}

async function loadExample() {
  const response = await fetch(`examples/${byId("example", HTMLSelectElement).value}`);
  await load(await response.text());
}

/** @param {File | undefined} file */
async function open(file) {
  if (file) await load(await textOf(file));
}

function tidy() {
  const algorithm = byId("tidying", HTMLSelectElement).value === "adjust" ? "adjust" : "stress";
  // The drawing becomes one of `stress`, and the next edit of the text should keep it so.
  if (algorithm === "stress") options.choose(algorithm);
  editor.tidy(algorithm, options.read());
}

/** @param {string} format */
async function download(format) {
  const href = URL.createObjectURL(await (await service.result(editor.shown?.id ?? "", format)).blob());
  create("a", { href, download: `layout.${format}` }).click();
  // Some browsers read it only once the user has chosen a folder.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function copyAsCurl() {
  /** @param {string} text */
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const order = (isCurrent && editor.shown?.order) || { body: source.value, options: options.read() };
  const url = new URL(`v1/layout?to=svg&${queryOf(order.options)}`, location.href);
  const needsKey = service.secret !== "" || !access.hidden;
  const authorization = needsKey ? ' -H "Authorization: Bearer $GRIDLOOM_KEY"' : "";
  const command = `curl ${quoted(url.href)}${authorization} -o layout.svg --data-raw ${quoted(order.body)}`;
  try {
    await navigator.clipboard.writeText(command);
    remark([], [`The curl command is on the clipboard.${needsKey ? " Set GRIDLOOM_KEY before you run it." : ""}`]);
  } catch {
    // Browsers keep the clipboard from pages that are not served securely.
    remark([], [command]);
  }
}

source.addEventListener("input", () => {
  isCurrent = false;
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => send("edit"), TYPING_PAUSE_MS);
});
form.addEventListener("change", () => send("layOut"));
form.addEventListener("submit", (event) => {
  event.preventDefault();
  send("layOut");
});
access.addEventListener("submit", (event) => {
  event.preventDefault();
  service.secret = secretField.value.trim();
  access.reset();
  access.hidden = true;
  send("edit");
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) send("layOut");
  if (event.key === "Escape") stop.click();
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  if (event.dataTransfer?.files.length) event.preventDefault();
  open(event.dataTransfer?.files[0]);
});
addEventListener("pagehide", () => editor.abandon());
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => editor.repaint().catch(() => {}));

const picker = byId("file", HTMLInputElement);
picker.addEventListener("change", () => open(picker.files?.[0]).finally(() => (picker.value = "")));
byId("open", HTMLElement).addEventListener("click", () => picker.click());
byId("example", HTMLElement).addEventListener("change", loadExample);
byId("tidy", HTMLElement).addEventListener("click", tidy);
byId("curl", HTMLElement).addEventListener("click", copyAsCurl);
byId("fit", HTMLElement).addEventListener("click", () => editor.viewport.fit());
byId("zoom-in", HTMLElement).addEventListener("click", () => editor.viewport.zoom(1.25));
byId("zoom-out", HTMLElement).addEventListener("click", () => editor.viewport.zoom(0.8));
stop.addEventListener("click", () => service.stop(running).catch(complain));
for (const button of downloads) button.addEventListener("click", () => download(button.dataset.format ?? "").catch(complain));

await loadExample();
