import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

const PACKAGE = fileURLToPath(new URL("..", import.meta.url));
const BINARY = process.env.GRIDLOOM_BINARY ?? join(process.env.CARGO_TARGET_DIR ?? join(PACKAGE, "../../target"), "debug/gridloom");

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "gridloom-"));
  after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/**
 * Starts the debug build, which `cargo test` makes, or else `GRIDLOOM_BINARY`, with one worker, and resolves with its URL.
 * @param {string} [folder] Where its database is.
 * @returns {Promise<string>}
 */
export async function startService(folder = scratchFolder()) {
  const service = spawn(BINARY, ["--listen", "127.0.0.1:0", "--workers", "1"], { cwd: folder, stdio: ["ignore", "ignore", "pipe"] });
  after(() => service.kill("SIGKILL"));
  return new Promise((resolve, reject) => {
    service.on("error", reject).on("exit", () => reject(new Error("the service ended")));
    createInterface(service.stderr).on("line", (line) => {
      // The log is JSON, but what ends the process is plain text.
      if (!line.startsWith("{")) return console.error(line);
      const url = JSON.parse(line).message?.match(/^listening on (\S+)$/)?.[1];
      if (url) resolve(url);
    });
  });
}

/**
 * A service that needs a key. `mint` makes tokens as a back end would.
 * @returns {Promise<{ url: string, key: string, mint: () => Promise<string> }>}
 */
export async function startGuardedService() {
  const folder = scratchFolder();
  const key = execFileSync(BINARY, ["keys", "create", "acme"], { cwd: folder, encoding: "utf8" }).trim();
  const url = await startService(folder);
  const mint = async () => (await (await fetch(`${url}/v1/tokens`, { method: "POST", headers: { Authorization: `Bearer ${key}` } })).json()).token;
  return { url, key, mint };
}

/** A project outside the checkout, with the packed client, the real libraries and the example app. */
export function installPackage(libraries = ["@xyflow/react", "@types/react", "cytoscape", "elkjs", "mermaid", "react", "react-dom"]) {
  const project = scratchFolder();
  const npm = (cwd, ...words) => execFileSync("npm", [...words, "--silent"], { cwd, encoding: "utf8" });
  const archive = npm(PACKAGE, "pack", "--pack-destination", project).trim().split("\n").pop();
  const pinned = (name) => `${name}@${JSON.parse(readFileSync(join(PACKAGE, "node_modules", name, "package.json"))).version}`;
  writeFileSync(join(project, "package.json"), '{"type": "module"}');
  npm(project, "install", "--prefer-offline", "--no-audit", `./${archive}`, ...libraries.map(pinned));
  cpSync(join(PACKAGE, "example"), project, { recursive: true });
  return project;
}

export async function launchBrowser() {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)));
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? candidates.find(existsSync), args: ["--disable-quic"] });
  after(() => browser.close());
  return browser;
}

/**
 * The test fails if the page throws, or calls anything but the service.
 * Set `WEB_FROM_DISK` to try the files in `web/` without building them into the binary.
 */
export async function openPage(t, browser, url, settings = {}) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 720 }, permissions: ["clipboard-read", "clipboard-write"], ...settings });
  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("request", (request) => request.url().startsWith(url) || complaints.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(complaints, []);
  });
  if (process.env.WEB_FROM_DISK) {
    const fileOf = (route) => join(PACKAGE, "../../web", basename(new URL(route.request().url()).pathname) || "index.html");
    await page.route(({ pathname }) => /^\/(web\/.+)?$/.test(pathname), (route) => route.fulfill({ path: fileOf(route) }));
  }
  await page.goto(url);
  return page;
}

/** Set `SCREENSHOTS` to a folder to get them. */
export async function screenshot(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
}

/** Far too large to prove, so its search runs until it is ended. */
export function endlessGraph() {
  const nodes = Array.from({ length: 150 }, (_, index) => ({ id: `n${index}` }));
  return { nodes, edges: nodes.flatMap(({ id }, index) => [1, index * 7 + 3].map((step) => ({ source: id, target: `n${(index + step) % 150}` }))) };
}
