import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { endlessGraph, launchBrowser, scratchFolder, screenshot, startService } from "./support.js";

const url = await startService();
const browser = await launchBrowser();
const scratch = scratchFolder();

/** The test fails if the page throws, or calls anything but the service. */
async function visit(t, settings = {}) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 720 }, permissions: ["clipboard-read", "clipboard-write"], ...settings });
  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("request", (request) => request.url().startsWith(url) || complaints.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(complaints, []);
  });
  await page.goto(url);
  await page.locator("#status", { hasText: "crossings" }).waitFor();
  return page;
}

const drawn = (page, text) => page.locator("#viewport:not(.stale) text", { hasText: text }).first().waitFor();

test("every example is drawn", async (t) => {
  const page = await visit(t);
  for (const example of await page.locator("#example option").evaluateAll((options) => options.map(({ value }) => value).reverse())) {
    await Promise.all([page.waitForResponse(/\/v1\/jobs\?/), page.selectOption("#example", example)]);
    await page.locator("#viewport:not(.stale)").waitFor();
    await page.locator("#stop:disabled").waitFor();
    assert.equal(await page.locator("#remarks li").count(), 0, example);
    if (!example.endsWith(".json")) await screenshot(page, example);
  }
});

test("pasted text is proven, stays text, and can be downloaded or copied as curl", async (t) => {
  const page = await visit(t);
  await page.fill("#source", `digraph { "it's" -> "<img src=x onerror=alert(1)>" }`);
  await drawn(page, "<img src=x");
  await page.getByText("proven optimal").waitFor();
  for (const [name, start] of [["SVG", "<svg"], ["PNG", "\x89PNG"], ["JSON", '{"width"']]) {
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("link", { name }).click()]);
    assert.ok(readFileSync(await download.path(), "latin1").startsWith(start));
  }
  await page.getByText("Copy as curl").click();
  await page.getByText("on the clipboard").waitFor();
  execFileSync("sh", ["-c", await page.evaluate(() => navigator.clipboard.readText())], { cwd: scratch, stdio: "ignore", env: { PATH: process.env.PATH } });
  assert.match(readFileSync(join(scratch, "layout.svg"), "utf8"), />it's</);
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
  await page.fill("#source", JSON.stringify({ graph: endlessGraph(), options: { timeLimitMs: 600_000 } }));
  await page.keyboard.press("Control+Enter");
  await drawn(page, "n149");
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
