import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { launchBrowser, openPage, screenshot, startService } from "./support.js";

const url = await startService();
const browser = await launchBrowser();

const settled = (page) => page.locator('#viewport[aria-busy="false"]:not(.stale)').waitFor();
const handle = (page, name) => page.locator("#handles").getByRole("button", { name, exact: true });
const near = (actual, expected, tolerance = 2) => assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not near ${expected}`);

/** Of every node, on the screen. */
function centres(page) {
  const centreOf = (button) => {
    const { x, y, width, height } = button.getBoundingClientRect();
    return [button.ariaLabel, { x: x + width / 2, y: y + height / 2 }];
  };
  return page.evaluate(`Object.fromEntries([...document.querySelectorAll("#handles button")].map(${centreOf}))`);
}

/** The named nodes have moved so far on the screen, and the others not at all. */
async function checkMoves(page, before, moves) {
  await settled(page);
  for (const [name, { x, y }] of Object.entries(await centres(page))) {
    near(x - before[name].x, moves[name]?.[0] ?? 0);
    near(y - before[name].y, moves[name]?.[1] ?? 0);
  }
}

async function visit(t, text, settings) {
  const page = await openPage(t, browser, url, settings);
  await settled(page);
  if (text) {
    await page.fill("#source", typeof text === "string" ? text : JSON.stringify(text));
    await page.keyboard.press("Control+Enter");
    await settled(page);
  }
  return page;
}

async function saved(page, name = "JSON") {
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).click()]);
  const text = readFileSync(await download.path(), "utf8");
  return name === "JSON" ? JSON.parse(text) : text;
}

/** Leaves the button down. The events carry their own times, so a busy machine does not change the speed. */
async function pull(page, name, [right, down], { steps = 20, touch = false } = {}) {
  const [from, session, start] = [(await centres(page))[name], await page.context().newCDPSession(page), Date.now() / 1000];
  const send = (phase, step) => {
    const [point, timestamp] = [{ x: from.x + (right * step) / steps, y: from.y + (down * step) / steps }, start + step * 0.03];
    return touch
      ? session.send("Input.dispatchTouchEvent", { type: ["touchStart", "touchMove", "touchEnd"][phase], touchPoints: phase < 2 ? [point] : [], timestamp })
      : session.send("Input.dispatchMouseEvent", { type: ["mousePressed", "mouseMoved", "mouseReleased"][phase], ...point, button: "left", clickCount: 1, timestamp });
  };
  for (let step = 0; step <= steps; step++) await send(Math.min(step, 1), step);
  return async () => {
    await send(2, steps);
    await page.evaluate(() => new Promise(requestAnimationFrame));
    await settled(page);
  };
}

const drag = async (...how) => (await pull(...how))();

const chain = (align) => ({
  graph: { nodes: [..."abc"].map((id, index) => ({ id, x: 0, y: 80 * index })), edges: ["ab", "bc"].map(([source, target]) => ({ source, target })) },
  options: { algorithm: "stress", align },
});

test("edges follow a dragged node, one request at a time, and downloads give what is on show", async (t) => {
  const page = await visit(t, "flowchart LR\n a -- go --> b --> c{c}\n subgraph G\n b\n end");
  await page.evaluate(() => {
    const { fetch } = window;
    Object.assign(window, { flying: 0, most: 0 });
    window.fetch = (...call) => ((window.most = Math.max(window.most, ++window.flying)), fetch(...call).finally(() => window.flying--));
  });
  const before = await centres(page);
  const release = await pull(page, "a", [-30, -180]);
  await settled(page);
  assert.equal(await page.locator("#handles .ahead").count(), 0);
  await release();
  await checkMoves(page, before, { a: [-30, -180] });
  const label = await page.locator("#viewport text", { hasText: /^a$/ }).boundingBox();
  near(label.y + label.height / 2, before.a.y - 180, 4);
  assert.equal(await page.evaluate(() => window.most), 1);
  assert.ok(await page.locator("#badge").isHidden());
  assert.equal(await page.locator("#remarks li").count(), 0);

  const { nodes: [a], edges: [{ points: [start] }], origin } = await saved(page);
  near(Math.max(a.x - start.x, start.x - a.x - a.width, a.y - start.y, start.y - a.y - a.height), 0, 0.1);
  assert.ok(origin.y < a.y && a.y < 0);
  assert.ok((await saved(page, "SVG")).includes(`viewBox="${await page.locator("#viewport svg").getAttribute("viewBox")}"`));
  await screenshot(page, "dragged");
});

test("a titled class diagram keeps its looks through a drag, and its handles lie on its nodes", async (t) => {
  const page = await visit(t, "---\ntitle: A title that is much wider than the drawing\n---\nclassDiagram\n a <|-- b\n style a fill:gold");
  const before = await centres(page);
  await drag(page, "a", [30, -20]);
  await checkMoves(page, before, { a: [30, -20] });
  const label = await page.locator("#viewport text", { hasText: /^a$/ }).boundingBox();
  near(label.x + label.width / 2, before.a.x + 30, 4);
  near(label.y + label.height / 2, before.a.y - 20, 4);
  const { title, nodes: [a], edges: [edge] } = await saved(page);
  assert.deepEqual([title.length, a.style.fill, a.fields.length, edge.sourceMarker], [43, "#ffd700", 1, "triangle"]);
});

test("the keyboard selects, moves and pins", async (t) => {
  const page = await visit(t, "digraph { rankdir=LR; a -> b }");
  const before = await centres(page);
  await page.locator("#viewport").focus();
  for (const key of ["Tab", "n", "ArrowDown", "ArrowDown", "p"]) await page.keyboard.press(key);
  await checkMoves(page, before, { b: [0, 30] });
  assert.equal(await handle(page, "b").getAttribute("aria-pressed"), "true");
  for (const key of ["Enter", "Escape", "ArrowLeft"]) await page.keyboard.press(key);
  await checkMoves(page, before, { a: [40, 0], b: [40, 30] });
  assert.equal(await page.locator('[aria-pressed="true"]').count(), 0);
});

test("a finger selects, moves and pins", async (t) => {
  const page = await visit(t, "digraph { rankdir=LR; a -> b }", { viewport: { width: 380, height: 720 }, hasTouch: true, isMobile: true, colorScheme: "dark" });
  await page.locator("#pin").scrollIntoViewIfNeeded();
  await handle(page, "a").tap();
  await page.locator("#pin").tap();
  assert.equal(await handle(page, "a").getAttribute("aria-pressed"), "true");
  const before = await centres(page);
  await drag(page, "b", [20, 90], { touch: true });
  await checkMoves(page, before, { b: [20, 90] });
  await screenshot(page, "touch");
});

for (const algorithm of ["stress", "adjust"]) {
  test(`tidying by ${algorithm} holds a pinned node and removes an overlap`, async (t) => {
    const page = await visit(t);
    const start = await centres(page);
    await drag(page, "Web shop", [start["Mobile app"].x - start["Web shop"].x + 10, start["Mobile app"].y - start["Web shop"].y + 5]);
    await handle(page, "Web shop").dblclick();
    const before = await saved(page);
    await page.selectOption("#tidying", algorithm);
    await page.getByRole("button", { name: "Tidy" }).click();
    await settled(page);
    const { nodes: [web, app], aesthetics } = await saved(page);
    assert.deepEqual([web.x, web.y, Boolean(aesthetics)], [before.nodes[0].x, before.nodes[0].y, algorithm === "stress"]);
    assert.ok(Math.max(web.x - app.x - app.width, app.x - web.x - web.width, web.y - app.y - app.height, app.y - web.y - web.height) > 19);
    assert.deepEqual(await page.locator("#remarks li").allTextContents(), []);
    await screenshot(page, `tidy-${algorithm}`);
  });
}

test("with stress, neighbours follow a slow drag, a sharp pull tears, and the node snaps back", async (t) => {
  const page = await visit(t, chain("aca"));
  const before = await centres(page);
  await drag(page, "a", [60, 0]);
  await checkMoves(page, before, { a: [60, 0], b: [60, 0], c: [60, 0] });
  await drag(page, "a", [-180, 0], { steps: 2 });
  await checkMoves(page, before, { a: [-120, 0], b: [60, 0], c: [60, 0] });
  await drag(page, "a", [175, 0]);
  await checkMoves(page, before, { a: [60, 0], b: [60, 0], c: [60, 0] });
});

test("with grid-snap, a node that is let go lands on the grid", async (t) => {
  const page = await visit(t, chain("aca-grid-snap"));
  const before = await centres(page);
  const pitch = before.b.y - before.a.y;
  const release = await pull(page, "c", [0, 0.7 * pitch]);
  await screenshot(page, "lattice");
  await release();
  await checkMoves(page, before, { c: [0, pitch] });
});

for (const algorithm of ["grid", "layered", "stress"]) {
  test(`editing the text keeps a ${algorithm} drawing's arrangement, and "Lay out" starts afresh`, async (t) => {
    const text = "flowchart TD\n top --> one & two";
    const page = await visit(t, text);
    await page.selectOption("[name=algorithm]", algorithm);
    await settled(page);
    const side = async () => centres(page).then(({ one, two }) => Math.sign(Math.round(one.x - two.x)));
    const [{ one, two }, fresh] = [await centres(page), await side()];
    await drag(page, "one", [two.x - one.x - 130 * fresh, 0], { steps: 1 });
    await page.fill("#source", `${text}\n two --> three`);
    await handle(page, "three").waitFor();
    assert.equal(await side(), -fresh);
    assert.deepEqual(await page.locator("#remarks li").allTextContents(), []);
    await screenshot(page, `edited-${algorithm}`);

    await page.fill("#source", text);
    await page.getByRole("button", { name: "Lay out" }).click();
    await settled(page);
    assert.equal(await side(), fresh);
  });
}

test("a fault in an edit is marked at its line, and the drawing comes back with its pin", async (t) => {
  const text = JSON.stringify(chain("aca"), undefined, 1);
  const page = await visit(t, text);
  await handle(page, "a").dblclick();
  await page.fill("#source", text.replace('"target": "c"', '"target": "nowhere"'));
  await page.getByRole("button", { name: /^Line \d\d:/ }).waitFor();
  assert.ok(await page.getByRole("button", { name: "Tidy" }).isDisabled());
  await page.fill("#source", text);
  await settled(page);
  assert.equal(await handle(page, "a").getAttribute("aria-pressed"), "true");
});

test("Ctrl+Z undoes drags one by one, with their routes, and leaves the text alone", async (t) => {
  const page = await visit(t);
  await page.locator("#source").selectText();
  await page.keyboard.insertText("digraph { rankdir=LR; a -> b }");
  await page.keyboard.press("Control+Enter");
  await settled(page);
  const [before, first] = [await centres(page), await saved(page)];
  await drag(page, "a", [0, 60]);
  await drag(page, "b", [0, -60]);
  for (const [keys, moves] of [["z", { a: [0, 60] }], ["z", {}], ["z", {}], ["Shift+z", { a: [0, 60] }]]) {
    await page.keyboard.press(`Control+${keys}`);
    await checkMoves(page, before, moves);
  }
  await page.getByRole("button", { name: "Undo" }).click();
  await settled(page);
  assert.deepEqual([await saved(page), await page.inputValue("#source")], [first, "digraph { rankdir=LR; a -> b }"]);
  assert.ok(await page.getByRole("button", { name: "Undo" }).isDisabled());
});

for (const [example, name] of [["shop.json", "Web shop"], ["checkout.mmd", "Basket"], ["compiler.gv"], ["returns.json", "Refund"]]) {
  test(`a small drag in ${example} moves no border of a group further than the node`, async (t) => {
    const page = await visit(t, readFileSync(new URL(`../../../examples/${example}`, import.meta.url), "utf8"));
    const before = await saved(page);
    await handle(page, name ?? Object.keys(await centres(page))[0]).press("ArrowLeft");
    await settled(page);
    const after = await saved(page);
    assert.ok(after.nodes.some(({ x }, index) => x !== before.nodes[index].x) && after.groups.length > 0);
    for (const [index, group] of after.groups.entries()) {
      for (const key of ["x", "y", "width", "height"]) near(group[key], before.groups[index][key], key === "x" || key === "width" ? 10 : 1);
    }
  });
}
