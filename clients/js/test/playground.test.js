import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { endlessGraph, launchBrowser, openPage, scratchFolder, screenshot, startGuardedService, startService } from "./support.js";

const url = await startService();
const guarded = await startGuardedService();
const browser = await launchBrowser();
const scratch = scratchFolder();

async function visit(t, settings) {
  const page = await openPage(t, browser, url, settings);
  await page.locator("#status", { hasText: "crossings" }).waitFor();
  return page;
}

const drawn = (page, text) => page.locator("#viewport:not(.stale) text", { hasText: text }).first().waitFor();

async function enter(page, secret) {
  await page.getByLabel("API key or token").fill(secret);
  await page.keyboard.press("Enter");
}

async function startEndlessSearch(page, seed = 1) {
  await page.fill("#source", JSON.stringify({ graph: endlessGraph(), options: { timeLimitMs: 600_000, seed } }));
  await page.keyboard.press("Control+Enter");
  await drawn(page, "n149");
}

async function checkDownloads(page) {
  for (const [name, start] of [["SVG", "<svg"], ["PNG", "\x89PNG"], ["JSON", '{"width"']]) {
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).click()]);
    assert.equal(download.suggestedFilename(), `layout.${name.toLowerCase()}`);
    assert.ok(readFileSync(await download.path(), "latin1").startsWith(start));
  }
}

/** Resolves with the command and the picture that it fetched. */
async function runCopiedCurl(page, variables = {}) {
  await page.getByText("Copy as curl").click();
  await page.getByText("on the clipboard").waitFor();
  const command = await page.evaluate(() => navigator.clipboard.readText());
  execFileSync("sh", ["-c", command], { cwd: scratch, stdio: "ignore", env: { PATH: process.env.PATH, ...variables } });
  return { command, svg: readFileSync(join(scratch, "layout.svg"), "utf8") };
}

test("every example is drawn", async (t) => {
  const page = await visit(t);
  for (const example of await page.locator("#example option:not([hidden])").evaluateAll((options) => options.map(({ value }) => value).reverse())) {
    await Promise.all([page.waitForResponse(/\/v1\/jobs\?/), page.selectOption("#example", example)]);
    await page.locator("#viewport:not(.stale)").waitFor();
    await page.locator("#stop:disabled").waitFor();
    assert.equal(await page.locator("#remarks li").count(), 0, example);
    if (!example.endsWith(".json")) await screenshot(page, example);
  }
});

test("only the options that apply are shown and sent", async (t) => {
  const page = await visit(t);
  const choose = async (name, value) => {
    const [request] = await Promise.all([page.waitForRequest(/\/v1\/jobs\?/), page.selectOption(`[name=${name}]`, value)]);
    return JSON.parse(new URL(request.url()).searchParams.get("options"));
  };
  assert.ok(await page.getByLabel("Minimize").isHidden());
  await page.getByLabel("Slack").fill("0.1");
  await page.getByLabel("Slack").blur();
  await page.locator("#viewport:not(.stale)").waitFor();
  await choose("algorithm", "layered");
  await choose("minimize", "planarity");
  assert.deepEqual(await choose("routing", "straight"), { algorithm: "layered", minimize: "planarity", routing: "straight" });
  assert.ok(await page.getByLabel("Slack").isHidden());
  await page.getByText("proven optimal").waitFor();
  assert.equal(await page.locator("#remarks li").count(), 0);
  await screenshot(page, "layered");
});

test("pasted text is proven, stays text, and can be downloaded or copied as curl", async (t) => {
  const page = await visit(t);
  await page.fill("#source", `digraph { "it's" -> "<img src=x onerror=alert(1)>" }`);
  await drawn(page, "<img src=x");
  await page.getByText("proven optimal").waitFor();
  await checkDownloads(page);
  assert.match((await runCopiedCurl(page)).svg, />it's</);
  assert.ok(await page.getByLabel("API key or token").isHidden());
});

for (const [kind, seed, obtain] of [["key", 1, () => guarded.key], ["token", 2, guarded.mint]]) {
  test(`everything works with a ${kind}, which is neither stored nor put in a URL`, async (t) => {
    const secret = await obtain();
    const page = await openPage(t, browser, guarded.url);
    const urls = [];
    page.on("request", (request) => urls.push(request.url()));
    await page.getByText("needs an API key").waitFor();
    await screenshot(page, "key");
    await enter(page, "wrong");
    await page.getByText("is not valid").waitFor();
    await enter(page, ` ${secret} `);
    await page.locator("#status", { hasText: "crossings" }).waitFor();

    await startEndlessSearch(page, seed);
    await page.getByRole("button", { name: "Stop" }).click();
    await page.locator("#status", { hasText: "crossings" }).waitFor();

    await startEndlessSearch(page, seed + 2);
    const cancelled = page.waitForResponse((response) => response.request().method() === "DELETE");
    await page.fill("#source", `digraph { ${kind} -> door }`);
    assert.equal((await cancelled).status(), 200);
    await drawn(page, "door");
    await page.getByText("proven optimal").waitFor();
    await checkDownloads(page);
    const { command, svg } = await runCopiedCurl(page, { GRIDLOOM_KEY: guarded.key });
    assert.match(svg, />door</);

    const kept = await page.evaluate(() => JSON.stringify([localStorage, sessionStorage, document.cookie, location.href]));
    assert.ok(![...urls, command, kept].some((text) => text.includes(secret)));
    await page.reload();
    await page.getByLabel("API key or token").waitFor();
  });
}

test("a token that runs out is asked for again", async (t) => {
  const page = await openPage(t, browser, guarded.url);
  await enter(page, await guarded.mint());
  await page.locator("#status", { hasText: "crossings" }).waitFor();
  await page.route(/to=png/, (route) => route.fulfill({ status: 401, json: { detail: "the token has expired" } }), { times: 1 });
  await page.getByRole("button", { name: "PNG" }).click();
  await page.getByText("the token has expired").waitFor();
  await enter(page, await guarded.mint());
  await checkDownloads(page);
});

test("events go on after their stream has broken off", async (t) => {
  const page = await visit(t);
  const mishaps = [(route) => route.abort(), (route) => route.fulfill({ status: 503, body: "away" })];
  await page.route(/\/events/, (route) => (mishaps.shift() ?? ((route) => route.continue()))(route));
  await page.fill("#source", "digraph { broken -> mended }");
  await page.keyboard.press("Control+Enter");
  await drawn(page, "mended");
  assert.equal(mishaps.length, 0);
});

test("an error is marked at its line", async (t) => {
  const page = await visit(t);
  await page.fill("#source", '{"graph": {\n"nodes": [{"id": "a"}],\n"edges": [{"source": "a", "target": "b"}]}}');
  await page.getByRole("button", { name: /^Line 3/ }).click();
  assert.equal(await page.locator("#gutter mark").textContent(), "3");
  assert.match(await page.locator("#source").evaluate((area) => area.value.slice(area.selectionStart, area.selectionEnd)), /^"edges"/);
  await screenshot(page, "error");
});

test("a long search is watched live, moved about and stopped by keyboard", async (t) => {
  const page = await visit(t);
  await startEndlessSearch(page);
  assert.ok(await page.locator("#stop").isEnabled());
  await page.keyboard.press("Escape");
  await page.locator("#status", { hasText: /cost .* bound .* crossings/ }).waitFor();
  assert.ok(await page.locator("#badge").isHidden());

  const before = await page.locator("#viewport svg").boundingBox();
  await page.locator("#viewport").press("ArrowLeft");
  assert.equal(Math.round((await page.locator("#viewport svg").boundingBox()).x - before.x), 40);
  await page.keyboard.press("+");
  assert.ok((await page.locator("#viewport svg").boundingBox()).width > before.width);
});

test("a dropped UTF-16 file is drawn on a narrow, dark screen", async (t) => {
  const page = await visit(t, { viewport: { width: 380, height: 720 }, colorScheme: "dark" });
  await screenshot(page, "narrow");
  const dataTransfer = await page.evaluateHandle((bytes) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(bytes)], "flow.mmd"));
    return transfer;
  }, [...Buffer.from("\ufeffgraph LR\r\n Zoë --> B", "utf16le")]);
  await page.dispatchEvent("body", "drop", { dataTransfer });
  await drawn(page, "Zoë");
  assert.equal(await page.locator("#viewport rect").first().getAttribute("fill"), "#0f172a");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 380);
});

test("the reference lists routes and types", async (t) => {
  const page = await visit(t);
  await page.getByText("API reference").click();
  await page.getByRole("heading", { name: "GET /v1/jobs/{id}/events" }).waitFor();
  await page.getByRole("cell", { name: "timeLimitMs?" }).waitFor();
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, "reference.png") });
});

test("the text and the options survive a reload, and a link carries them to another browser", async (t) => {
  const text = "flowchart LR\n Zoë --> 東京 %% kept";
  const page = await visit(t);
  await page.fill("#source", text);
  await page.selectOption("[name=routing]", "curved");
  await page.reload();
  await drawn(page, "東京");
  await page.getByText("Copy link").click();
  await page.getByText("on the clipboard").waitFor();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  assert.ok(link.startsWith(`${url}/#`));

  const other = await openPage(t, browser, url);
  await other.goto(link);
  await drawn(other, "東京");
  assert.deepEqual([await other.inputValue("#source"), await other.inputValue("[name=routing]")], [text, "curved"]);
  await other.fill("#source", "graph { mine }");
  await other.reload();
  await drawn(other, "mine");
  await other.goto(link.slice(0, -9));
  await other.getByText("cut short").waitFor();
});

test("the editor colours the lines in sight, and a control that is not set shows what is in effect", async (t) => {
  const page = await visit(t);
  await page.fill("#source", `digraph { rankdir=LR; nodesep=1${"\n".repeat(200)} a -> b [label="<i>go</i>"] // end\n}`);
  await page.locator("#source").evaluate((area) => (area.scrollTop = area.scrollHeight));
  const tokens = () => page.locator("#colours span").evaluateAll((spans) => spans.map((span) => `${span.className} ${span.textContent}`));
  await page.locator("#colours .comment").waitFor();
  assert.deepEqual(await tokens(), ["arrow ->", "key label", 'string "<i>go</i>"', "comment // end"]);
  await page.locator("[name=flow] option", { hasText: "(right)" }).waitFor({ state: "attached" });
  assert.equal(await page.getByLabel("Spacing").getAttribute("placeholder"), "72");
});

test("a phone's first screen shows the whole diagram", async (t) => {
  const page = await visit(t, { viewport: { width: 360, height: 640 }, isMobile: true });
  const { y, height } = await page.locator("#viewport svg").boundingBox();
  assert.ok(y > 0 && height > 150 && y + height < 640, `${y}, ${height}`);
  await screenshot(page, "phone");
});
