import { byId, create } from "./dom.js";
import { Editor } from "./editor.js";
import { OptionsForm } from "./options.js";
import { algorithmOf } from "./requests.js";
import { isLink, linkTo, linked, save, saved } from "./saving.js";
import { Service, isRunning, queryOf } from "./service.js";
import { complain, remark, setText, source, textOf } from "./source.js";

/** @import { Job } from "../clients/js/src/types.js" */
/** @import { Order } from "./service.js" */

const TYPING_PAUSE_MS = 500;

const form = byId("options", HTMLFormElement);
const status = byId("status", HTMLElement);
const badge = byId("badge", HTMLElement);
const stop = byId("stop", HTMLButtonElement);
const undo = byId("undo", HTMLButtonElement);
const example = byId("example", HTMLSelectElement);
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
    if (isOfTheText) options.learn(job.result.options ?? {});
    report(job, algorithm !== "route");
    remark([], job.result.warnings);
  },
  moved(canUndo) {
    undo.disabled = !canUndo;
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
  return editor[how](currentOrder());
}

/** @param {string} text */
function load(text) {
  setText(text);
  editor.viewport.fit();
  return send("layOut");
}

/** @param {boolean} isChosen By the user, and not as the first thing to show. */
async function loadExample(isChosen) {
  const response = await fetch(`examples/${example.value}`);
  const drawing = load(await response.text());
  if (isChosen) keep();
  await drawing;
}

/** @returns {Order} */
const currentOrder = () => ({ body: source.value, options: options.read() });

function keep() {
  if (!save(currentOrder())) remark([], ["The browser has no room to keep this text."]);
}

/** The text of a link, or else the one that was here last, or else an example. */
async function start() {
  const isShared = isLink();
  const order = isShared ? await linked().catch(() => undefined) : saved();
  if (order) {
    example.value = "";
    options.write(order.options);
    await load(order.body);
  } else if (isShared) {
    remark([{ pointer: "", detail: "This link is cut short or too large, and cannot be read." }], []);
  } else {
    await loadExample(false);
  }
}

/**
 * @param {string} text
 * @param {string} confirmation
 */
async function copy(text, confirmation) {
  try {
    await navigator.clipboard.writeText(text);
    remark([], [confirmation]);
  } catch {
    // Browsers keep the clipboard from pages that are not served securely.
    remark([], [text]);
  }
}

/** @param {KeyboardEvent} event Outside the fields, the browser would undo the last change of the text. */
function undoOrRedo(event) {
  const key = event.key.toLowerCase();
  const isInField = event.target instanceof HTMLTextAreaElement || event.target instanceof HTMLInputElement;
  if (isInField || !(event.ctrlKey || event.metaKey) || !["y", "z"].includes(key)) return;
  event.preventDefault();
  editor.travel(key === "y" || event.shiftKey ? "future" : "past");
}

/** @param {File | undefined} file */
async function open(file) {
  if (!file) return;
  example.value = "";
  load(await textOf(file));
  keep();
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
  const order = (isCurrent && editor.shown?.order) || currentOrder();
  const url = new URL(`v1/layout?to=svg&${queryOf(order.options)}`, location.href);
  const needsKey = service.secret !== "" || !access.hidden;
  const authorization = needsKey ? ' -H "Authorization: Bearer $GRIDLOOM_KEY"' : "";
  const command = `curl ${quoted(url.href)}${authorization} -o layout.svg --data-raw ${quoted(order.body)}`;
  await copy(command, `The curl command is on the clipboard.${needsKey ? " Set GRIDLOOM_KEY before you run it." : ""}`);
}

source.addEventListener("input", () => {
  example.value = "";
  keep();
  isCurrent = false;
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => send("edit"), TYPING_PAUSE_MS);
});
form.addEventListener("change", () => send("layOut"));
form.addEventListener("change", keep);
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
  undoOrRedo(event);
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  if (event.dataTransfer?.files.length) event.preventDefault();
  open(event.dataTransfer?.files[0]);
});
addEventListener("hashchange", () => isLink() && start());
addEventListener("pagehide", () => editor.abandon());
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => editor.repaint().catch(() => {}));

const picker = byId("file", HTMLInputElement);
picker.addEventListener("change", () => open(picker.files?.[0]).finally(() => (picker.value = "")));
byId("open", HTMLElement).addEventListener("click", () => picker.click());
example.addEventListener("change", () => loadExample(true));
undo.addEventListener("click", () => editor.travel("past"));
byId("link", HTMLElement).addEventListener("click", async () => copy(await linkTo(currentOrder()), "The link is on the clipboard. It holds the text and the options."));
byId("tidy", HTMLElement).addEventListener("click", tidy);
byId("curl", HTMLElement).addEventListener("click", copyAsCurl);
byId("fit", HTMLElement).addEventListener("click", () => editor.viewport.fit());
byId("zoom-in", HTMLElement).addEventListener("click", () => editor.viewport.zoom(1.25));
byId("zoom-out", HTMLElement).addEventListener("click", () => editor.viewport.zoom(0.8));
stop.addEventListener("click", () => service.stop(running).catch(complain));
for (const button of downloads) button.addEventListener("click", () => download(button.dataset.format ?? "").catch(complain));

await start();
