// Programs that were written for elkjs, bundled with gridloom in its place. With `SCREENSHOTS`, also with elkjs.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";

import { build, context } from "esbuild";

import { installPackage, launchBrowser, screenshot, startService } from "./support.js";

const url = await startService();
const project = installPackage(["@xyflow/react", "elkjs", "mermaid", "netlistsvg", "react", "react-dom"]);
const browser = await launchBrowser();
cpSync(fileURLToPath(new URL("programs", import.meta.url)), project, { recursive: true });

const ALIASES = { gridloom: { elkjs: "gridloom/elk" }, ...(process.env.SCREENSHOTS && { elkjs: {} }) };
for (const [engine, alias] of Object.entries(ALIASES)) {
  const common = { absWorkingDir: project, alias, bundle: true, outdir: engine, jsx: "automatic" };
  await build({ ...common, entryPoints: ["mermaid.js", "handles.jsx"] });
  await build({ ...common, entryPoints: ["netlist.cjs"], platform: "node", external: ["webworker-threads"], outExtension: { ".js": ".cjs" } });
  writeFileSync(join(project, engine, "mermaid.html"), '<!doctype html><meta charset="utf-8"><body><script src="mermaid.js"></script>');
  writeFileSync(join(project, engine, "handles.html"), '<!doctype html><link rel="stylesheet" href="handles.css"><body><script src="handles.js"></script>');
}
const server = await context({});
const site = `http://127.0.0.1:${(await server.serve({ host: "127.0.0.1", port: 0, servedir: project })).port}`;
after(() => server.dispose());

/** `act` gets a page of the program, and returns what it measures. Resolves with that for gridloom. */
async function drive(program, name, act) {
  const results = {};
  for (const engine of Object.keys(ALIASES)) {
    const page = await browser.newPage({ viewport: { width: 900, height: 500 } });
    const seen = { jobs: 0, complaints: [] };
    page.on("request", (request) => (seen.jobs += Number(request.method() === "POST")));
    page.on("pageerror", (error) => seen.complaints.push(error.message));
    page.on("console", (message) => message.text().startsWith("gridloom") && seen.complaints.push(message.text()));
    await page.goto(`${site}/${engine}/${program}.html?service=${url}`);
    results[engine] = await act(page);
    await screenshot(page, `${name}-${engine}`);
    await page.close();
    if (engine === "gridloom") assert.deepEqual(seen, { jobs: 1, complaints: [] });
  }
  return results.gridloom;
}

const gap = (a, b) => Math.max(a.left - b.right, b.left - a.right, a.top - b.bottom, b.top - a.bottom);
const gapTo = (box, { x, y }) => gap(box, { left: x, right: x, top: y, bottom: y });

/** In the page: the boxes of nodes and clusters by the start of their text, those of edge labels, and points along each edge. */
function mermaidGeometry() {
  const svg = document.querySelector("svg");
  svg.style.width = svg.style.maxWidth;
  const boxOf = (element) => ({ ...element.getBoundingClientRect().toJSON(), text: element.textContent.trim() });
  const pointsOf = (path) => Array.from({ length: Math.ceil(path.getTotalLength()) + 1 }, (_, at) => DOMPoint.fromPoint(path.getPointAtLength(at)).matrixTransform(path.getScreenCTM()).toJSON());
  const all = (selector) => [...svg.querySelectorAll(selector)];
  return {
    nodes: all(".node").map(boxOf),
    clusters: all(".cluster, .statediagram-cluster").map(boxOf),
    labels: all("g.edgeLabel").map(boxOf).filter(({ text }) => text),
    edges: all("path[data-edge]").map(pointsOf),
  };
}

/** Checks what holds for every diagram, and resolves with a way to find its nodes. */
async function drawMermaid(name, text, edgeCount) {
  const drawn = await drive("mermaid", name, (page) => page.evaluate((text) => window.draw(text), text).then(() => page.evaluate(mermaidGeometry)));
  const { nodes, clusters, labels, edges } = drawn;
  const solids = [...nodes, ...labels];
  solids.forEach((own, index) => solids.slice(0, index).forEach((other) => assert.ok(gap(own, other) > 0, `${own.text} covers ${other.text}`)));
  assert.equal(edges.length, edgeCount);
  for (const points of edges) {
    const ends = [points[0], points.at(-1)].map((end) => [...nodes, ...clusters].reduce((a, b) => (Math.abs(gapTo(a, end)) <= Math.abs(gapTo(b, end)) ? a : b)));
    for (const own of nodes.filter((own) => !ends.includes(own))) assert.ok(points.every((point) => gapTo(own, point) > 0), `an edge cuts ${own.text}`);
    // A marker is turned as the path is at its end, which must lead towards the node.
    for (const [end, tip, before] of [[ends[0], points[0], points[2]], [ends[1], points.at(-1), points.at(-3)]]) {
      assert.ok(gapTo(end, tip) < 20 && gapTo(end, tip) < gapTo(end, before), `a marker at ${end.text} is backwards`);
    }
  }
  for (const own of labels) assert.ok(edges.flat().some((point) => gapTo(own, point) < 1), `${own.text} is off its edge`);
  return (start) => [...nodes, ...clusters].find(({ text }) => text.startsWith(start));
}

const isDownwards = (...boxes) => boxes.slice(1).every((own, index) => own.top - boxes[index].bottom >= 24);
const holds = (outer, inner) => ["left", "top"].every((side) => outer[side] < inner[side]) && ["right", "bottom"].every((side) => outer[side] > inner[side]);

test("Mermaid draws a flowchart", async () => {
  const text = `flowchart TD
    start([Commit]) --> lint[Lint] & build[Build]
    subgraph checks [Checks]
      unit[Unit tests] --> browser[Browser tests]
    end
    build --> unit
    lint --> green{Green?}
    browser --> green
    green -- yes --> ship[Ship]
    green -- no --> fix[Fix] --> start`;
  const find = await drawMermaid("flowchart", text, 9);
  assert.ok(isDownwards(...["Commit", "Build", "Unit", "Browser", "Green", "Ship"].map(find)));
  assert.ok(holds(find("Checks"), find("Unit")) && gap(find("Checks"), find("Lint")) > 0);
});

test("Mermaid draws a state diagram", async () => {
  const text = `stateDiagram-v2
    [*] --> Queued
    Queued --> Running: claim
    state Running {
      Placing --> Routing
    }
    Running --> Queued: lease ends
    Running --> Failed: fault
    Running --> Done
    Done --> [*]`;
  const find = await drawMermaid("state", text, 7);
  assert.ok(isDownwards(...["Queued", "Running", "Done"].map(find)) && holds(find("Running"), find("Routing")));
});

test("Mermaid draws a class diagram, with its triangles at the parent", async () => {
  const text = `classDiagram
    Shape <|-- Circle
    Shape <|-- Square
    Shape <|-- Polygon
    Polygon "1" *-- "3..*" Corner : has
    Canvas o-- Shape
    class Shape { +area() float }
    class Circle { +radius float }`;
  const find = await drawMermaid("class", text, 5);
  assert.ok(isDownwards(...["Canvas", "Shape", "Polygon", "Corner"].map(find)));
});

test("Mermaid draws an ER diagram", async () => {
  const text = `erDiagram
    AUTHOR ||--o{ BOOK : writes
    PUBLISHER ||--o{ BOOK : prints
    BOOK ||--|{ COPY : "exists as"
    READER |o--o{ COPY : borrows
    READER }o--o{ AUTHOR : follows
    BOOK {
      string isbn PK
      string title
    }`;
  const find = await drawMermaid("er", text, 5);
  assert.ok(isDownwards(...["READER", "AUTHOR", "isbn", "COPY"].map((start) => find(start) ?? find("BOOK"))));
});

test("React Flow shows nodes with several handles and a JSX label, in the order of the handles", async () => {
  const { boxes, clicked } = await drive("handles", "handles", async (page) => {
    await page.locator(".react-flow__edge").nth(5).waitFor({ state: "attached" });
    await page.locator("b", { hasText: "middle" }).click();
    const boxes = await page.locator(".react-flow__node").evaluateAll((nodes) => nodes.map((node) => [node.textContent, node.getBoundingClientRect().toJSON()]));
    return { boxes: Object.fromEntries(boxes), clicked: await page.evaluate(() => window.clicked) };
  });
  const { split, high, middle, low, join } = boxes;
  assert.equal(clicked, "middle");
  assert.deepEqual([middle.top - high.bottom, low.top - middle.bottom, middle.left - split.right, join.left - middle.right], [40, 40, 80, 80]);
  assert.deepEqual([split.top, join.top], [middle.top, middle.top]);
});

test("netlistsvg draws a netlist whose wires end at the pins", async () => {
  const cell = (type, connections) => ({ type, connections, port_directions: Object.fromEntries(Object.keys(connections).map((pin) => [pin, "YQ".includes(pin) ? "output" : "input"])) });
  const wire = (direction, bit) => ({ direction, bits: [bit] });
  const counter = {
    ports: { clock: wire("input", 2), step: wire("input", 3), low: wire("output", 4), carry: wire("output", 6) },
    cells: {
      flip: cell("$xor", { A: [3], B: [4], Y: [5] }),
      keep: cell("$dff", { D: [5], CLK: [2], Q: [4] }),
      both: cell("$and", { A: [3], B: [4], Y: [6] }),
      // Nothing drives these, so netlistsvg joins them by a node without a size.
      first: cell("$not", { A: [7], Y: [8] }),
      second: cell("$not", { A: [7], Y: [9] }),
    },
  };
  writeFileSync(join(project, "counter.json"), JSON.stringify({ modules: { counter } }));
  const svgs = {};
  const page = await browser.newPage({ viewport: { width: 600, height: 400 } });
  for (const engine of Object.keys(ALIASES).reverse()) {
    svgs[engine] = execFileSync("node", [`${engine}/netlist.cjs`, url, "node_modules/netlistsvg/lib/default.svg", "counter.json"], { cwd: project, encoding: "utf8" });
    await page.setContent(svgs[engine]);
    await screenshot(page, `netlist-${engine}`);
  }
  const { pins, lines, dots } = await page.evaluate(() => {
    const numbers = (element, ...names) => names.map((name) => Number(element.getAttribute(name)));
    const pinOf = (pin) => new DOMPoint(...numbers(pin, "s:x", "s:y")).matrixTransform(pin.parentNode.getCTM());
    return {
      pins: [...document.querySelectorAll("g[s\\:pid]")].map((pin) => ({ name: `${pin.parentNode.id}.${pin.getAttribute("s:pid")}`, ...pinOf(pin).toJSON() })),
      lines: [...document.querySelectorAll("svg > line")].map((line) => numbers(line, "x1", "y1", "x2", "y2")),
      dots: document.querySelectorAll("svg > circle").length,
    };
  });
  const isWired = ({ x, y }) => lines.some(([x1, y1, x2, y2]) => Math.min(Math.hypot(x1 - x, y1 - y), Math.hypot(x2 - x, y2 - y)) < 0.01);
  assert.deepEqual(pins.filter((pin) => !isWired(pin)).map(({ name }) => name).sort(), ["cell_first.Y", "cell_second.Y"]);
  assert.ok(pins.length > 15 && dots >= 2 && lines.every(([x1, y1, x2, y2]) => x1 === x2 || y1 === y2));
});
