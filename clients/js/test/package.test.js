import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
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
const { configure, layout, layoutFlow, ConnectionError, InvalidGraphError, ELK, RealELK } = await import(pathToFileURL(join(project, "imports.js")));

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
  assert.equal(compile({ "use.ts": code }), "");
});

/** Returns what `tsc --strict` has to say of these files. */
function compile(files) {
  for (const [name, code] of Object.entries(files)) writeFileSync(join(project, name), code);
  const flags = "--noEmit --strict --skipLibCheck --module nodenext --target es2022 --jsx react-jsx".split(" ");
  return spawnSync("node", [fileURLToPath(import.meta.resolve("typescript/bin/tsc")), ...flags, ...Object.keys(files)], { cwd: project, encoding: "utf8" }).stdout;
}

test("code that is typed against elkjs compiles with either import", () => {
  const code = (from) => `import ELK, { type ElkNode, type ElkExtendedEdge, type LayoutOptions, type ELK as Engine } from "${from}";
    import type { Edge, Node } from "@xyflow/react";
    const options: LayoutOptions = { "elk.direction": "DOWN" };
    const elk: Engine = new ELK({ defaultLayoutOptions: options, workerFactory: (url) => new Worker(url ?? "") });
    export async function arranged(nodes: Node<{ size: number }>[], edges: Edge[]) {
      const links: ElkExtendedEdge[] = edges.map(({ id, source, target }) => ({ id, sources: [source], targets: [target] }));
      const graph = { id: "root", children: nodes.map((node) => ({ ...node, width: 9, height: 9 })), edges: links };
      const placed = await elk.layout(graph, { layoutOptions: options, logging: false });
      const typed: ElkNode = await elk.layout<ElkNode>(placed);
      const known: (string | undefined)[] = (await elk.knownLayoutOptions()).map(({ id }) => id);
      elk.terminateWorker();
      // @ts-expect-error
      placed.children?.[0].nothing;
      return [placed.children?.map((node) => (node.x ?? 0) + (node.y ?? 0) + node.data.size), typed.edges?.[0].sections?.[0].bendPoints, known];
    }`;
  assert.equal(compile({ "theirs.cts": code("elkjs"), "ours.cts": code("gridloom/elk"), "ours.ts": code("gridloom/elk/lib/elk.bundled.js") }), "");
});

test("every recipe in the docs compiles", () => {
  const docs = ["javascript.md", "elk.md"].map((name) => readFileSync(new URL(`../../../docs/${name}`, import.meta.url), "utf8")).join("");
  const recipes = [...docs.matchAll(/```([jt]sx?)\n(.*?)```/gs)];
  assert.ok(recipes.length >= 7 && recipes.every(([, language]) => language.startsWith("ts")));
  const files = Object.fromEntries(recipes.map(([, , code], index) => [`recipe${index}.tsx`, `${code}\nexport {};`]));
  assert.equal(compile({ ...files, "assets.d.ts": 'declare module "*.css";' }), "");
});

test("require gives what import gives, and shares its settings", async (t) => {
  const require = createRequire(join(project, "main.cjs"));
  const [Required, extension] = [require("gridloom/elk"), require("gridloom/cytoscape")];
  assert.deepEqual([Required.default, extension.default, typeof require("gridloom/reactflow").layoutFlow], [Required, extension, "function"]);
  require("gridloom").configure({ url });
  t.after(() => configure({}));
  for (const Engine of [Required, ELK]) assert.equal((await new Engine().layout({ id: "root", children: [{ id: "a" }] })).children[0].x, 12);
});

test("what is not geometry survives on copies, and is never sent", async (t) => {
  const warn = t.mock.method(console, "warn", () => {});
  const own = { when: new Date(0), onClick() {}, secret: "private", count: 1n };
  own.itself = own;
  const link = { id: "ab", sources: ["a"], targets: ["b"], own, junctionPoints: [{ x: 1, y: 1 }], labels: [{ text: "t", own }] };
  const graph = { id: "root", own, layoutOptions: { "elk.topdownLayout": "true" }, children: [{ id: "a", own, ports: [{ id: "p", own }] }, { id: "b", own }], edges: [link] };
  const watchful = (target, init) => (assert.ok(!init.body?.includes("private")), fetch(target, init));
  const elk = new ELK({ url, fetch: watchful });
  const placed = await elk.layout(graph);
  const { children: [a], edges: [ab] } = placed;
  for (const element of [placed, a, a.ports[0], ab, ab.labels[0]]) assert.equal(element.own, own);
  assert.deepEqual([typeof a.x, "junctionPoints" in ab, "x" in graph.children[0], "sections" in link], ["number", false, false, false]);
  await elk.layout(graph);
  assert.deepEqual(warn.mock.calls.map((call) => call.arguments), [['gridloom: the option "elk.topdownLayout" is not honoured']]);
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

test("React Flow's origin holds over repeated calls, and an edge to a deleted node is left out", async (t) => {
  const warn = t.mock.method(console, "warn", () => {});
  const at = (id, x, origin) => ({ id, width: 60, height: 30, position: { x, y: 7 }, origin, data: { label: { $$typeof: Symbol.for("element") } } });
  const nodes = [at("a", 0, [1, 1]), at("b", 200)];
  const edges = [{ id: "stale", source: "gone", target: "a" }, { id: "ab", source: "a", target: "b" }];
  const placed = await layoutFlow(nodes, edges, { url, algorithm: "route", nodeOrigin: [0.5, 0.5] });
  assert.deepEqual(placed.nodes, nodes);
  assert.deepEqual(placed.edges.map(({ id, data: { points } }) => [id, points[0], points.at(-1)]), [["ab", { x: -30, y: 7 }, { x: 200, y: -8 }]]);
  assert.match(warn.mock.calls[0].arguments[0], /"gone"/);
  const [sideways] = (await layoutFlow(nodes, edges, { url, flow: "right" })).nodes;
  assert.deepEqual([sideways.sourcePosition, sideways.targetPosition], ["right", "left"]);
});

test("the Cytoscape.js extension holds a locked node, takes its routes off, and calls stop after a failure", async () => {
  const page = await browser.newPage();
  await page.goto(`${site}/cy.html`);
  const seen = await page.evaluate(async (url) => {
    const at = (id, x, locked) => ({ data: { id }, position: { x, y: 50 }, locked });
    const elements = [at("a", 300, true), at("b", 0), at("c", 100), ...["ab", "bc"].map((id) => ({ data: { id, source: id[0], target: id[1] } }))];
    const cy = window.cytoscape({ container: document.getElementById("cy"), elements, layout: { name: "preset" } });
    const events = [];
    const run = async (gridloom, more) => {
      const layout = cy.layout({ name: "gridloom", gridloom: { url, ...gridloom }, stop: () => events.push("stop"), ...more });
      layout.on("layouterror", () => events.push("error"));
      await layout.run().promiseOn("layoutstop");
    };
    const styles = () => cy.edges().map((edge) => edge.style("edge-distances"));
    const state = () => ({ xs: cy.nodes().map((node) => node.position("x")), styles: styles() });
    await run({ algorithm: "route" });
    const routed = state();
    await run({}, { animate: true, animationDuration: 30 });
    const start = cy.$("#ab").sourceEndpoint();
    const held = { ...state(), isAttached: Math.hypot(start.x - 300, start.y - 50) < 30 };
    cy.$("#c").shift({ x: 5, y: 0 });
    const dragged = styles();
    await run({ spacing: -1 });
    return { routed, held: [held.xs[0], held.styles, held.isAttached], dragged, events };
  }, url);
  const [on, off] = ["node-position", "intersection"];
  const expected = { routed: { xs: [300, 0, 100], styles: [on, on] }, held: [300, [on, on], true], dragged: [on, off] };
  assert.deepEqual(seen, { ...expected, events: ["stop", "stop", "error", "stop"] });
});
