// Lays the same graphs out with elkjs and with gridloom, and measures in both what an option is about.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import RealELK from "elkjs";
import ELK from "gridloom/elk";

import { startService } from "./support.js";

const ours = new ELK({ url: await startService() });
const real = new RealELK();

const node = (id, layoutOptions = {}, more = {}) => ({ id, width: 60, height: 40, layoutOptions, ...more });
const nodes = (ids) => [...ids].map((id) => node(id));
const edge = ([source, target], more = {}) => ({ id: source + target, sources: [source], targets: [target], ...more });
const edges = (pairs) => pairs.split(" ").map((pair) => edge(pair));
const label = (layoutOptions = {}, more = {}) => ({ text: "text", width: 30, height: 10, layoutOptions, ...more });
const port = (id, side, layoutOptions = {}, more = {}) => ({ id, width: 6, height: 8, layoutOptions: { ...(side && { "elk.port.side": side }), ...layoutOptions }, ...more });
const parent = (id, layoutOptions, children, own = [], more = {}) => ({ id, layoutOptions, children, edges: own, ...more });
const root = (...parts) => parent("root", ...parts);
const chain = (options) => root(options, nodes("ab"), edges("ab"));
const fork = (options) => root(options, nodes("abc"), edges("ab ac"));

/** By their ids, the elements in absolute coordinates. Each has its element of the answer as `own`. */
function flatten(graph) {
  const all = {};
  const box = (own, from) => ({ own, left: from.left + own.x, top: from.top + own.y, right: from.left + own.x + own.width, bottom: from.top + own.y + own.height });
  const visit = (element, from) => {
    const placed = (all[element.id] = box(element, from));
    placed.labels = (element.labels ?? []).map((own) => box(own, placed));
    for (const inner of [...(element.children ?? []), ...(element.ports ?? [])]) visit(inner, placed);
  };
  const visitEdges = (element) => {
    for (const own of element.edges ?? []) {
      const [from, section] = [all[own.container ?? element.id], own.sections?.[0]];
      const points = section ? [section.startPoint, ...(section.bendPoints ?? []), section.endPoint] : [];
      all[own.id] = { own, points: points.map(({ x, y }) => ({ x: from.left + x, y: from.top + y })), labels: (own.labels ?? []).map((text) => box(text, from)) };
    }
    element.children?.forEach(visitEdges);
  };
  visit(graph, { left: 0, top: 0 });
  visitEdges(graph);
  return all;
}

const gap = (a, b) => Math.max(a.left - b.right, b.left - a.right, a.top - b.bottom, b.top - a.bottom);
const way = (a, b) => (b.left >= a.right ? "right" : b.right <= a.left ? "left" : b.top >= a.bottom ? "down" : "up");
const insets = (outer, inner) => [inner.top - outer.top, outer.right - inner.right, outer.bottom - inner.bottom, inner.left - outer.left];
const place = ({ own }) => [own.x, own.y];
const size = ({ own }) => [own.width, own.height];
const length = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const endPieces = (...routes) => Math.min(...routes.flatMap(({ points }) => [length(points[0], points[1]), length(points.at(-1), points.at(-2))]));
const downwards = (all, ids) => [...ids].sort((a, b) => all[a].top - all[b].top).join("");
const layers = (all, ids) => [...ids].map((id) => new Set([...ids].map((other) => all[other].left).filter((left) => left < all[id].left - 1)).size);
/** Of a route's longest piece along the flow. */
const level = ({ points }) => points.slice(1).map((to, at) => [Math.abs(to.x - points[at].x), to.y]).sort((a, b) => b[0] - a[0])[0][1];
const isOrthogonal = ({ points }) => points.slice(1).every(({ x, y }, at) => x === points[at].x || y === points[at].y);
const overlapless = (all, ids) => [...ids].every((a) => [...ids].every((b) => a === b || gap(all[a], all[b]) > 0));

const rounded = (value) => JSON.parse(JSON.stringify(value, (_, own) => (typeof own === "number" ? Math.round(own) + 0 : own)));
const tried = [];

async function measured(graph, measure, call) {
  const results = [];
  for (const engine of [real, ours]) results.push(rounded(measure(flatten(await engine.layout(structuredClone(graph), call)))));
  return results;
}

/** Both give the same, and we warn of nothing. */
function same(name, graph, measure, call) {
  tried.push(JSON.stringify([graph, call]));
  test(name, async (t) => {
    const warn = t.mock.method(console, "warn");
    const [expected, actual] = await measured(graph, measure, call);
    assert.deepEqual(actual, expected);
    assert.deepEqual(warn.mock.calls.map((own) => own.arguments[0]), []);
  });
}

/** For a gap that is a least one: elkjs gives `asked`, and we give that or a little more. */
function atLeast(name, graph, measure, asked) {
  tried.push(JSON.stringify(graph));
  test(name, async () => {
    const [expected, actual] = await measured(graph, measure);
    assert.ok(Math.abs(expected - asked) <= 1, `elkjs gives ${expected}`);
    assert.ok(asked <= actual && actual <= asked + 12, `${actual} for ${asked}`);
  });
}

// Algorithms and directions
same("without options, layers run to the right", chain({}), ({ root, a, b }) => [way(a, b), insets(root, a)[0], a.left]);
for (const direction of ["DOWN", "UP", "LEFT", "RIGHT", "3"]) same(`direction ${direction}`, chain({ "elk.direction": direction }), ({ a, b }) => way(a, b));
same("mrtree runs down", fork({ algorithm: "org.eclipse.elk.mrtree" }), ({ a, b, c }) => [b.top > a.bottom, b.top - c.top, a.left - (b.left + c.left) / 2]);
for (const algorithm of ["stress", "force", "radial"]) {
  same(`${algorithm} has straight edges`, fork({ algorithm }), (all) => [all.ab.points.length, all.ac.points.length, overlapless(all, "abc")]);
}
same("stress holds fixed nodes", root({ algorithm: "stress", "elk.interactive": true }, [node("a", { "elk.stress.fixed": true }, { x: 0, y: 0 }), node("b", { "elk.stress.fixed": true }, { x: 400, y: 90 }), node("c", {}, { x: 9, y: 200 })], edges("ac cb")), ({ a, b }) => [b.left - a.left, b.top - a.top]);
same("fixed keeps positions", root({ algorithm: "fixed" }, [node("a", { "elk.position": "(50,70)" }), node("b", {}, { x: 200, y: 30 }), node("c")]), ({ a, b, c }) => [a, b, c].map(place));
for (const algorithm of ["box", "rectpacking"]) {
  for (const ratio of [0.4, 4]) {
    same(`${algorithm} fills a shape of ${ratio}`, root({ algorithm, "elk.aspectRatio": ratio, "elk.spacing.nodeNode": 30 }, nodes("abcdefghijkl")), (all) => {
      const gaps = [..."bcdefghijkl"].map((id) => gap(all.a, all[id]));
      return [Math.min(...gaps), all.root.right > all.root.bottom];
    });
  }
}
for (const algorithm of ["sporeOverlap", "sporeCompaction"]) {
  const far = algorithm === "sporeOverlap" ? 40 : 400;
  same(algorithm, root({ algorithm }, [node("a", {}, { x: 0, y: 0 }), node("b", {}, { x: far, y: 2 })]), ({ a, b }) => [way(a, b), gap(a, b) < 200]);
}
same("a child has its own direction, or else runs to the right", root({ "elk.direction": "UP" }, [parent("g", { "elk.direction": "DOWN" }, nodes("ab"), edges("ab")), parent("h", {}, nodes("cd"), edges("cd"))], edges("gh")), ({ a, b, c, d, g, h }) => [way(a, b), way(c, d), h.bottom <= g.top]);
same("an included child runs as its parent does", root({ "elk.direction": "DOWN", "elk.hierarchyHandling": "INCLUDE_CHILDREN" }, [parent("g", { "elk.direction": "LEFT" }, nodes("ab"), edges("ab"))]), ({ a, b }) => way(a, b));
for (const routing of ["ORTHOGONAL", "POLYLINE"]) same(`edgeRouting ${routing}`, fork({ "elk.edgeRouting": routing }), ({ ab, ac }) => [ab, ac].every(isOrthogonal));
same("splines have control points", fork({ "elk.edgeRouting": "SPLINES" }), ({ ab, ac }) => [ab, ac].map(({ points }) => points.length % 3));
const long = (options) => root({ "elk.aspectRatio": 1, ...options }, nodes("abcdefghijkl"), edges("ab bc cd de ef fg gh hi ij jk kl"));
same("an aspect ratio wraps no chain", long({}), ({ root }) => root.bottom);
same("unless wrapping is on", long({ "elk.layered.wrapping.strategy": "SINGLE_EDGE" }), ({ root }) => root.right < 2 * root.bottom);
const scattered = [node("a", {}, { x: 0, y: 100 }), node("b", {}, { x: 200, y: 200 }), node("c", {}, { x: 200, y: 0 }), node("d", {}, { x: 200, y: 100 })];
for (const flag of ["elk.interactive", "elk.interactiveLayout"]) {
  same(flag, root({ [flag]: true, "elk.layered.crossingMinimization.strategy": "INTERACTIVE" }, scattered, edges("ab ac ad")), (all) => downwards(all, "bcd"));
}
same("semiInteractive", root({ "elk.layered.crossingMinimization.semiInteractive": true }, scattered.map(({ id, x, y }) => node(id, { "elk.position": `(${x},${y})` })), edges("ab ac ad")), (all) => downwards(all, "bcd"));
same("a seed changes nothing that is forced", chain({ "elk.randomSeed": 7 }), ({ a, b }) => way(a, b));

// Spacing
same("padding of the root and of a child", root({ "elk.padding": "[top=30,left=40,bottom=50,right=60]" }, [parent("g", { "elk.padding": "[left=25, top=35, right=45, bottom=55]" }, nodes("a"))]), ({ root, g, a }) => [insets(root, g), insets(g, a)]);
for (const key of ["org.eclipse.elk.spacing.nodeNode", "elk.spacing.nodeNode", "spacing.nodeNode", "nodeNode"]) {
  same(`${key} parts the nodes of a layer`, root({ [key]: "90" }, nodes("abcd"), edges("ab ac bd cd")), ({ b, c }) => gap(b, c));
}
same("without options, layers have the usual gap", chain({}), ({ a, b }) => gap(a, b));
same("and keep it when nodes are further apart", chain({ "elk.spacing.nodeNode": 90 }), ({ a, b }) => gap(a, b));
same("layers may be closer than the nodes in one", chain({ "elk.spacing.nodeNode": 90, "elk.layered.spacing.nodeNodeBetweenLayers": 30 }), ({ a, b }) => gap(a, b));
same("baseValue", fork({ "elk.layered.spacing.baseValue": 100 }), ({ a, b, c }) => [b.left - a.right, gap(b, c)]);
same("a spacing counts for more than baseValue", fork({ "spacing.baseValue": 100, "spacing.nodeNode": 44 }), ({ b, c }) => gap(b, c));
same("a child inherits no spacing", root({ "spacing.nodeNode": 90 }, [parent("g", {}, nodes("abc"), edges("ab ac"))]), ({ b, c }) => gap(b, c));
same("a child has its own", root({ hierarchyHandling: "INCLUDE_CHILDREN" }, [parent("g", { "spacing.nodeNode": 70, nodeNodeBetweenLayers: 80 }, nodes("abc"), edges("ab ac"))]), ({ a, b, c }) => [gap(b, c), b.left - a.right]);
same("the options of a call reach every element that does not set them", root({ "elk.spacing.nodeNode": 30 }, [parent("g", {}, nodes("abc"), edges("ab ac")), ...nodes("de")], edges("gd ge")), ({ b, c, d, e }) => [gap(b, c), gap(d, e)], { layoutOptions: { "spacing.nodeNode": "70" } });
atLeast("edgeNode", root({ "elk.spacing.edgeNode": 50 }, nodes("abc"), edges("ab bc ac")), ({ b, ac }) => Math.min(...ac.points.slice(1).filter((to, at) => to.x > b.right && ac.points[at].x < b.left).map(({ y }) => Math.max(b.top - y, y - b.bottom))), 50);
atLeast("edgeEdge", root({ "elk.spacing.edgeEdge": 50 }, nodes("abcde"), [...edges("ab bc cd de ae"), edge("ae", { id: "twin" })]), ({ ae, twin }) => Math.abs(level(ae) - level(twin)), 50);
const fan = (options) => root({ "spacing.nodeNode": 100, ...options }, nodes("abcdef"), edges("ab ac ad ae af"));
atLeast("edgeNodeBetweenLayers", fan({ "elk.layered.spacing.edgeNodeBetweenLayers": 45 }), ({ ab, ac, ad, ae, af }) => endPieces(ab, ac, ad, ae, af), 45);
atLeast("edgeEdgeBetweenLayers", fan({ "elk.layered.spacing.edgeEdgeBetweenLayers": 35 }), (all) => {
  const tracks = [...new Set([..."bcdef"].flatMap((id) => all[`a${id}`].points.slice(1, -1).map(({ x }) => x)).filter((x) => x > all.a.right))].sort((a, b) => a - b);
  return tracks[1] - tracks[0];
}, 35);
const labelled = (options, ...labels) => root(options, nodes("ab"), [edge("ab", { labels })]);
atLeast("edgeLabel", labelled({ "elk.spacing.edgeLabel": 25 }, label()), ({ ab }) => Math.max(ab.labels[0].top - level(ab), level(ab) - ab.labels[0].bottom), 25);
same("labelLabel", labelled({ "elk.spacing.labelLabel": 9 }, label(), label()), ({ ab }) => gap(...ab.labels));
atLeast("nodeSelfLoop", root({ "elk.spacing.nodeSelfLoop": 40 }, nodes("a"), edges("aa")), ({ aa }) => endPieces(aa), 40);
atLeast("componentComponent", root({ "elk.spacing.componentComponent": 120 }, nodes("abcd"), edges("ab cd")), ({ a, b, c, d }) => Math.min(gap(a, c), gap(a, d), gap(b, c), gap(b, d)), 120);
same("components that are not separated share their layers", root({ "elk.separateConnectedComponents": false, "elk.aspectRatio": 9 }, nodes("abcdef"), edges("ab cd ef")), (all) => layers(all, "abcdef"));
const twins = (options, height) => root(options, ["a", "b"].map((id) => node(id, {}, { height })), [0, 1, 2].map((id) => edge("ab", { id: `e${id}` })));
same("portPort", twins({ "elk.spacing.portPort": 40 }, 160), ({ e0, e1, e2 }) => [e0, e1, e2].map(({ points }) => points[0].y).sort((a, b) => a - b).map((y, _, all) => y - all[0]));
same("portsSurrounding", twins({ "elk.spacing.portsSurrounding": "[top=28,bottom=28]" }, 80), ({ a, e0, e1, e2 }) => [e0, e1, e2].every(({ points: [{ y }] }) => y >= a.top + 28 && y <= a.bottom - 28));

// Order and layers
same("model order", root({ "elk.layered.considerModelOrder.strategy": "NODES_AND_EDGES" }, nodes("adbec"), edges("ad ab ae ac")), (all) => downwards(all, "bcde"));
same("a forced order holds although edges cross", root({ "considerModelOrder.strategy": "NODES_AND_EDGES", "elk.layered.crossingMinimization.forceNodeModelOrder": true, "greedySwitch.type": "OFF" }, nodes("sabcd"), edges("sa sb ad bc")), (all) => [downwards(all, "ab"), downwards(all, "cd")]);
for (const wish of ["FIRST", "FIRST_SEPARATE", "LAST", "LAST_SEPARATE"]) {
  const children = [...nodes("abc"), node("d", { "elk.layered.layering.layerConstraint": wish })];
  const own = edges(`ab bc ${wish.startsWith("FIRST") ? "dc" : "ad"}`);
  same(`layerConstraint ${wish}`, root({}, children, own), (all) => layers(all, "abcd"));
  same(`layerConstraint ${wish} in a child`, root({}, [node("s"), parent("g", {}, children, own), node("t")], edges("sg gt")), (all) => layers(all, "sabcdt"));
}
const firm = (pair) => edge(pair, { layoutOptions: { "elk.layered.priority.direction": 10 } });
same("a cycle opens at its edge of the lowest priority", root({}, nodes("abc"), [firm("ca"), edge("ab"), firm("bc")]), (all) => layers(all, "abc"));
const inPartitions = (numbers) => Object.entries(numbers).map(([id, number]) => node(id, { "elk.partitioning.partition": number }));
same("partitions", root({ "elk.partitioning.activate": true }, inPartitions({ a: 0, b: 1, c: 1, d: 5, e: 5 }), edges("ab bc cd ae")), (all) => layers(all, "abcde"));
same("partitions reverse an edge", root({ "elk.partitioning.activate": true }, inPartitions({ a: 1, b: 0 }), edges("ab")), ({ a, b }) => way(a, b));
same("partitions must be activated", root({}, inPartitions({ a: 1, b: 0 }), edges("ab")), ({ a, b }) => way(a, b));
for (const merges of [true, false]) {
  const sharesStart = ({ ab, ac }) => [length(ab.points[0], ac.points[0]) === 0, Boolean(ab.own.junctionPoints ?? ac.own.junctionPoints)];
  same(`mergeEdges ${merges}`, fork({ "elk.layered.mergeEdges": merges }), sharesStart);
  same(`mergeEdges ${merges} in a child`, root({ mergeEdges: !merges }, [{ ...fork({ mergeEdges: merges }), id: "g" }]), sharesStart);
}

// Ports
const ported = (constraints, ports, options = {}) => root({}, [node("a", { "elk.portConstraints": constraints, ...options }, { ports }), ...nodes("bc")], edges("pb qc"));
const sideOf = ({ own }) => [own.x <= -6, own.x >= 60, own.y <= -8, own.y >= 40].indexOf(true);
const startAt = (own, { points: [{ x, y }] }) => [x - own.left, y - own.top];
same("FREE ignores sides", ported("FREE", [port("p", "WEST"), port("q", "NORTH")]), ({ p, q, pb }) => [sideOf(p), sideOf(q), startAt(p, pb)]);
same("FIXED_SIDE", ported("FIXED_SIDE", [port("p", "WEST"), port("q", "SOUTH")]), ({ p, q, pb, qc }) => [p.own.x, q.own.y, startAt(p, pb), startAt(q, qc)]);
for (const side of ["EAST", "WEST"]) {
  same(`FIXED_ORDER runs clockwise in the ${side}`, ported("FIXED_ORDER", [..."pqr"].map((id) => port(id, side))), (all) => downwards(all, "pqr"));
  same(`and by index in the ${side}`, ported("FIXED_ORDER", [..."pqr"].map((id, at) => port(id, side, { "elk.port.index": [1, 2, 0][at] }))), (all) => downwards(all, "pqr"));
}
same("FIXED_RATIO", ported("FIXED_RATIO", [port("p", "EAST", {}, { x: 50, y: 4 }), port("q", "EAST", {}, { x: 50, y: 22 })]), ({ p, q }) => [p, q].map(place));
same("FIXED_POS", ported("FIXED_POS", [port("p", "", {}, { x: 50, y: 12 }), port("q", "", {}, { x: 20, y: 55 }), port("r", "", {}, { x: -6, y: 9 })]), ({ p, q, r, pb, qc }) => [[p, q, r].map(place), startAt(p, pb), startAt(q, qc)]);
same("borderOffset", ported("FIXED_SIDE", [port("p", "EAST", { "elk.port.borderOffset": -3 }), port("q", "EAST", { "elk.port.borderOffset": 9 })]), ({ p, q, pb, qc }) => [p.own.x, q.own.x, startAt(p, pb), startAt(q, qc)]);
same("the gap between layers starts at the ports", root({ nodeNodeBetweenLayers: 50 }, [node("a", {}, { ports: [port("p", "", {}, { width: 20 })] }), node("b")], edges("pb")), ({ p, b }) => b.left - p.right);
for (const placement of ["INSIDE", "OUTSIDE"]) {
  const ports = [port("p", "EAST", {}, { labels: [label()] }), port("q", "EAST")];
  same(`port labels ${placement}`, ported("FIXED_SIDE", ports, { "elk.portLabels.placement": placement }), ({ a, p }) => [p.labels[0].right <= a.right, p.labels[0].left >= p.right]);
}

// Labels and sizes
for (const placement of ["INSIDE V_TOP H_LEFT", "[H_RIGHT, V_BOTTOM, INSIDE]", "INSIDE V_CENTER H_CENTER", ...["V_TOP H_LEFT", "V_BOTTOM H_RIGHT", "V_TOP H_CENTER", "V_CENTER H_RIGHT", "V_TOP H_LEFT H_PRIORITY"].map((words) => `OUTSIDE ${words}`)]) {
  same(`a node's label ${placement}`, root({}, [node("a", { "elk.nodeLabels.placement": placement }, { labels: [label()] })]), ({ a }) => place(a.labels[0]));
}
same("a label's own placement counts for more", root({}, [node("a", { "nodeLabels.placement": "INSIDE V_TOP H_LEFT" }, { labels: [label({ "nodeLabels.placement": "INSIDE V_BOTTOM H_RIGHT" }), label()] })]), ({ a }) => a.labels.map(place));
same("labelNode", root({ "elk.spacing.labelNode": 22 }, [node("a", { "nodeLabels.placement": "OUTSIDE V_TOP H_LEFT" }, { labels: [label({}, { width: 140 })] })]), ({ root, a }) => [place(a.labels[0]), size(root)]);
same("a label without a placement stays where it is", root({}, [node("a", {}, { labels: [label({}, { x: 7, y: -14 })] })]), ({ a }) => place(a.labels[0]));
same("the padding of labels", root({ "elk.nodeLabels.padding": "[top=9,left=11,bottom=9,right=11]" }, [node("a", { "elk.nodeLabels.padding": "[top=9,left=11,bottom=9,right=11]", "nodeLabels.placement": "INSIDE V_TOP H_LEFT" }, { labels: [label()] })]), ({ a }) => place(a.labels[0]));
same("a title adds to the padding", root({}, [parent("g", { "nodeLabels.placement": "INSIDE V_TOP H_CENTER" }, nodes("a"), [], { labels: [label()] })]), ({ g, a }) => [insets(g, a), place(g.labels[0])]);
same("labels at the ends", labelled({ nodeNodeBetweenLayers: 100 }, ...["HEAD", "CENTER", "TAIL"].map((end) => label({ "elk.edgeLabels.placement": end }))), ({ ab: { labels: [head, centre, tail] } }) => [tail.right <= centre.left, centre.right <= head.left]);
same("an inline label", labelled({}, label({ "elk.edgeLabels.inline": true })), ({ ab }) => Math.abs(ab.labels[0].top + 5 - level(ab)) <= 1);
same("every label has coordinates", labelled({}, { text: "" }), ({ ab }) => place(ab.labels[0]));
const sized = (options, more) => root({}, [node("a", options, more)]);
same("a minimum size", sized({ "elk.nodeSize.constraints": "MINIMUM_SIZE", "elk.nodeSize.minimum": "(100, 10)" }), ({ a }) => size(a));
same("a minimum needs its constraint", sized({ "elk.nodeSize.minimum": "(100, 100)" }), ({ a }) => size(a));
for (const placement of ["V_CENTER H_CENTER", "V_TOP H_LEFT"]) {
  same(`a size for a label at ${placement}`, sized({ "nodeSize.constraints": "[NODE_LABELS]", "nodeLabels.placement": `INSIDE ${placement}` }, { labels: [label()] }), ({ a }) => size(a));
}
same("a size for ports", sized({ "nodeSize.constraints": "PORTS MINIMUM_SIZE", portConstraints: "FIXED_SIDE" }, { ports: [..."pqr"].map((id) => port(id, "EAST")) }), ({ a }) => size(a));
same("a minimum size of a child with children", root({}, [parent("g", { "nodeSize.constraints": "MINIMUM_SIZE", "nodeSize.minimum": "(200,150)" }, nodes("a"))]), ({ g }) => size(g));

// The answer
same("a straight edge has no list of bends", chain({}), ({ ab }) => ["bendPoints" in ab.own.sections[0], "junctionPoints" in ab.own]);
same("absolute coordinates", root({ "elk.json.shapeCoords": "ROOT", "elk.json.edgeCoords": "ROOT" }, [parent("g", {}, nodes("ab"), edges("ab"))]), ({ a, ab }) => [place(a), ab.own.sections[0].startPoint]);

test("every option that is said to be known is one of elkjs, is tried above, and is in the docs", async () => {
  const docs = readFileSync(new URL("../../../docs/elk.md", import.meta.url), "utf8");
  for (const method of ["knownLayoutOptions", "knownLayoutAlgorithms", "knownLayoutCategories"]) {
    const theirs = new Map((await real[method]()).map((own) => [own.id, own]));
    for (const { id, name, type, category } of await ours[method]()) {
      assert.deepEqual([theirs.has(id), type, category], [true, theirs.get(id)?.type, theirs.get(id)?.category], id);
      if (method === "knownLayoutCategories") continue;
      const word = name.split(".").at(-1);
      assert.ok(docs.includes(word) && tried.some((text) => text.includes(word)), name);
    }
  }
});
