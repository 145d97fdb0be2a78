import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

import { context } from "esbuild";

import { endlessGraph, installPackage, launchBrowser, screenshot, startGuardedService, startService } from "./support.js";

const url = await startService();
const guarded = await startGuardedService();
const project = installPackage();
const browser = await launchBrowser();

const imports = `export * from "gridloom"; export * from "gridloom/reactflow";
  export { default as ELK } from "gridloom/elk"; export { default as RealELK } from "elkjs";`;
writeFileSync(join(project, "imports.js"), imports);
const { layout, layoutFlow, ConnectionError, InvalidGraphError, ELK, RealELK } = await import(pathToFileURL(join(project, "imports.js")));

writeFileSync(join(project, "cy.js"), 'import c from "cytoscape"; import g from "gridloom/cytoscape"; c.use(g); window.cytoscape = c;');
writeFileSync(join(project, "cy.html"), '<div id="cy" style="height: 95vh"></div><script src="dist/cy.js"></script>');
const bundler = await context({ absWorkingDir: project, entryPoints: ["app.jsx", "cy.js"], bundle: true, outdir: "dist", jsx: "automatic" });
const site = `http://127.0.0.1:${(await bundler.serve({ host: "127.0.0.1", port: 0, servedir: project })).port}`;
after(() => bundler.dispose());

const pair = { nodes: [{ id: "a" }, { id: "b" }], edges: [{ source: "a", target: "b" }] };

test("a graph or a file's text is laid out", async () => {
  assert.equal((await layout(pair, { url, flow: "right" })).grid.cols, 2);
  assert.equal((await layout("digraph { a -> b -> c }", { url })).solve.status, "optimal");
});

test("progress and better layouts arrive, and an abort frees the worker", async () => {
  const controller = new AbortController();
  const costs = [];
  let progress;
  const onLayout = ({ solve }) => costs.push(solve.objective) === 2 && controller.abort();
  const options = { url, timeLimitMs: 600_000, signal: controller.signal, onLayout, onProgress: (latest) => (progress = latest) };
  await assert.rejects(layout(endlessGraph(), options), { name: "AbortError" });
  assert.ok(costs[1] <= costs[0] && progress.lowerBound <= progress.objective);
  assert.equal((await layout(pair, { url, seed: 2 })).nodes.length, 2);
});

test("errors have types", async () => {
  const isLocated = (error) => error instanceof InvalidGraphError && error.status === 400 && error.errors[0].line === 2;
  await assert.rejects(layout("digraph {\n a -> }", { url }), isLocated);
  await assert.rejects(layout(pair, { url, retries: 0, fetch: () => Promise.reject(new TypeError("refused")) }), ConnectionError);
});

test("a busy service is tried again after the time that it asks for", async (t) => {
  const pauses = [];
  const { setTimeout: realTimeout } = globalThis;
  t.mock.method(globalThis, "setTimeout", (wake, pause) => (pause === 77_000 ? pauses.push(pause) && realTimeout(wake) : realTimeout(wake, pause)));
  const busy = async () => new Response("{}", { status: 429, headers: { "Retry-After": "77" } });
  await layout(pair, { url, fetch: (...call) => (pauses.length < 2 ? busy() : fetch(...call)) });
  assert.deepEqual(pauses, [77_000, 77_000]);
  await assert.rejects(layout(pair, { url, retries: 1, fetch: busy }), { name: "ServiceError", status: 429 });
});

test("a POST whose answer was lost finds its job again, and the next layout gets another", async () => {
  const ids = [];
  const lossy = async (target, init) => {
    const response = await fetch(target, init);
    if (init.method === "POST" && ids.push((await response.clone().json()).id) === 1) throw new TypeError("reset");
    return response;
  };
  const options = { url, seed: 3, fetch: lossy };
  await layout(pair, options);
  await layout(pair, options);
  assert.deepEqual(ids.map((id) => id === ids[0]), [true, true, false]);
});

test("a key or a token opens a guarded service, and stays out of URLs", async () => {
  for (const token of [guarded.key, await guarded.mint()]) {
    const watchful = (target, init) => (assert.ok(!target.includes(token)), fetch(target, init));
    assert.equal((await layout(pair, { url: guarded.url, token, fetch: watchful, onProgress() {} })).nodes.length, 2);
  }
  for (const token of [undefined, "wrong"]) {
    await assert.rejects(layout(pair, { url: guarded.url, token }), { name: "ServiceError", status: 401 });
  }
});

test("a function is asked for a token once, and once more after a 401", async () => {
  const check = async (tokens, outcome, renewals) => {
    const asked = [];
    const token = async ({ renew }) => tokens[asked.push(renew) - 1] ?? Promise.reject(new RangeError("signed out"));
    const ended = await new ELK({ url: guarded.url, token, retries: 0 }).layout({ id: "root", children: pair.nodes }).catch((error) => error);
    assert.deepEqual([ended.id ?? ended.status ?? ended.message, asked], [outcome, renewals]);
  };
  const good = await guarded.mint();
  await check([good], "root", [false]);
  await check(["stale", good], "root", [false, true]);
  await check(["stale", "stale", good], 401, [false, true]);
  await check([], "signed out", [false]);
  await check(["stale"], "signed out", [false, true]);
});

test("a job is cancelled even if its token has run out meanwhile", async () => {
  const controller = new AbortController();
  const cancellations = [];
  const expiring = async (target, init) => {
    if (init.method !== "DELETE") return fetch(target, init);
    const response = await fetch(target, cancellations.length ? init : { ...init, headers: { Authorization: "Bearer stale" } });
    cancellations.push((await response.clone().json()).status);
    return response;
  };
  const options = { url: guarded.url, token: guarded.mint, fetch: expiring, timeLimitMs: 600_000, signal: controller.signal };
  await assert.rejects(layout(endlessGraph(), { ...options, onProgress: () => controller.abort() }), { name: "AbortError" });
  assert.deepEqual(cancellations, [401, "cancelled"]);
});

test("the adapters for React Flow and Cytoscape.js pass a token on, from another origin too", async () => {
  const nodes = pair.nodes.map(({ id }) => ({ id, width: 60, height: 30, position: { x: 0, y: 0 }, data: {} }));
  assert.equal((await layoutFlow(nodes, [], { url: guarded.url, token: guarded.mint })).nodes.length, 2);

  const page = await browser.newPage();
  await page.exposeFunction("mint", guarded.mint);
  await page.goto(`${site}/cy.html`);
  const places = await page.evaluate(async (url) => {
    const cy = window.cytoscape({ elements: [{ data: { id: "a" } }, { data: { id: "b" } }] });
    const token = ({ renew }) => (renew ? window.mint() : "stale");
    await cy.layout({ name: "gridloom", gridloom: { url, token } }).run().promiseOn("layoutstop");
    return cy.nodes().map((node) => node.position());
  }, guarded.url);
  assert.notDeepEqual(places[0], places[1]);
});

test("the package's types accept right calls and refuse wrong ones", () => {
  const code = `import { layout, type Layout } from "gridloom";
    const drawn: Layout = await layout({ nodes: [{ id: "a" }] }, { flow: "down", onProgress: (p) => p.elapsedMs.toFixed() });
    await layout("a", { token: async ({ renew }) => (renew ? "new" : "old") });
    // @ts-expect-error
    await layout("a", { token: () => 1 });
    // @ts-expect-error
    await layout({ nodes: [{ id: drawn.width }] });`;
  writeFileSync(join(project, "use.ts"), code);
  const tsc = fileURLToPath(import.meta.resolve("typescript/bin/tsc"));
  assert.equal(execFileSync("node", [tsc, "--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022", "use.ts"], { cwd: project, encoding: "utf8" }), "");
});

test("the stand-in for elkjs keeps the conventions of the real one", async () => {
  const leaf = (id) => ({ id, width: 60, height: 30, own: { kept: id } });
  const edge = (id, source, target) => ({ id, sources: [source], targets: [target] });
  const graph = () => ({
    id: "root",
    layoutOptions: { "elk.hierarchyHandling": "INCLUDE_CHILDREN", "elk.direction": "RIGHT" },
    children: [leaf("a"), { id: "g", children: [leaf("b"), leaf("c")] }],
    edges: [edge("across", "a", "b"), edge("inside", "b", "c"), edge("loop", "c", "c")],
  });
  for (const engine of [new RealELK(), new ELK({ url })]) {
    const root = await engine.layout(graph());
    const boxes = {};
    const visit = (node, x, y) => {
      boxes[node.id] = { ...node, x: x + node.x, y: y + node.y };
      node.children?.forEach((child) => visit(child, x + node.x, y + node.y));
    };
    visit(root, 0, 0);
    assert.deepEqual([root.edges.map(({ container }) => container), boxes.c.own], [["root", "g", "g"], { kept: "c" }]);
    for (const { container, sources, targets, sections } of root.edges) {
      for (const [id, point] of [[sources[0], sections[0].startPoint], [targets[0], sections[0].endPoint]]) {
        const [box, x, y] = [boxes[id], boxes[container].x + point.x, boxes[container].y + point.y];
        assert.ok(Math.abs(Math.max(box.x - x, x - box.x - box.width, box.y - y, y - box.y - box.height)) < 0.01);
      }
    }
  }
});

test("the React Flow example draws routes from border to border", async () => {
  const page = await browser.newPage({ viewport: { width: 900, height: 600 } });
  await page.goto(`${site}/?service=${url}`);
  await page.waitForFunction(() => {
    const paths = [...document.querySelectorAll(".react-flow__edge-gridloom .react-flow__edge-path")];
    const touches = (path, end) => {
      const id = path.closest("[data-id]").dataset.id.split(" ")[end];
      const box = document.querySelector(`.react-flow__node[data-id="${id}"]`).getBoundingClientRect();
      const { x, y } = path.getPointAtLength(end * path.getTotalLength()).matrixTransform(path.getScreenCTM());
      return Math.abs(Math.max(box.left - x, x - box.right, box.top - y, y - box.bottom)) < 1;
    };
    return paths.length === 5 && paths.every((path) => touches(path, 0) && touches(path, 1));
  });
  await screenshot(page, "reactflow");
});

test("React Flow's measured handles are where routes end", async () => {
  const nodes = pair.nodes.map(({ id }, index) => ({ id, width: 60, height: 30, position: { x: 200 * index, y: 0 }, data: {} }));
  const handle = (id, type, x) => [{ id, type, position: "top", x, y: -3, width: 6, height: 6 }];
  const getInternalNode = () => ({ internals: { handleBounds: { source: handle("out", "source", 47), target: handle(null, "target", 7) } } });
  const { edges } = await layoutFlow(nodes, [{ id: "ab", source: "a", target: "b", sourceHandle: "out" }], { url, algorithm: "route", getInternalNode });
  assert.deepEqual([edges[0].data.points[0], edges[0].data.points.at(-1)], [{ x: 50, y: 0 }, { x: 210, y: 0 }]);
});

test("the Cytoscape.js extension places nodes and bends edges at right angles", async () => {
  const page = await browser.newPage({ viewport: { width: 900, height: 600 } });
  await page.goto(`${site}/cy.html`);
  const routes = await page.evaluate(async (url) => {
    const nodes = [..."abcde"].map((id) => ({ data: { id, parent: id < "c" ? "g" : undefined } }));
    const edges = ["ab", "bc", "ca", "cd", "de", "ec", "ae"].map(([source, target]) => ({ data: { source, target } }));
    const style = [{ selector: ":childless", style: { shape: "rectangle", width: 70, label: "data(id)", "text-valign": "center" } }];
    const cy = window.cytoscape({ container: document.getElementById("cy"), elements: [{ data: { id: "g" } }, ...nodes, ...edges], style });
    await cy.layout({ name: "gridloom", gridloom: { url, spacing: 30 } }).run().promiseOn("layoutstop");
    await new Promise(requestAnimationFrame);
    return cy.edges().map((edge) => [edge.sourceEndpoint(), ...(edge.segmentPoints() ?? []), edge.targetEndpoint()]);
  }, url);
  await screenshot(page, "cytoscape");
  assert.ok(routes.some((route) => route.length > 2));
  for (const route of routes) {
    route.slice(1).forEach(({ x, y }, index) => assert.ok(Math.min(Math.abs(x - route[index].x), Math.abs(y - route[index].y)) < 0.1));
  }
});
