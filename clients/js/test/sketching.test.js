import assert from "node:assert/strict";
import { test } from "node:test";

import { Drag } from "../../../web/drag.js";
import { latticeOf } from "../../../web/lattice.js";
import { drift, graphOf, read, readingOf } from "../../../web/requests.js";
import { Sketch } from "../../../web/sketch.js";

const box = ([x, y], width = 40) => ({ x: x - width / 2, y: y - 10, width, height: 20 });
const centres = ({ boxes }) => Object.fromEntries([...boxes].map(([id, { x, y, width }]) => [id, [x + width / 2, y + 10]]));

/** A column of `a`, a wider `b` and `c`. Also `d`, a neighbour of `a` out of line, and `e`, which is in line but no neighbour. */
const START = { a: [0, 0], b: [0, 100], c: [0, 200], d: [150, -100], e: [0, 300] };
const EDGES = ["ab", "bc", "da", "aa", "aG"].map(([source, target]) => ({ source, target }));

function dragOfA(more = {}, scale = 1) {
  const boxes = new Map(Object.entries(START).map(([id, centre]) => [id, box(centre, id === "b" ? 90 : 40)]));
  return new Drag("a", { boxes, edges: EDGES, pinned: new Set(), ...more }, scale);
}

/** Each leg is where the pointer goes, and in how many frames. */
function check(drag, legs, moved) {
  let [from, time] = [[0, 0], 0];
  for (const [x, y, frames, isFree] of legs) {
    for (let frame = 1; frame <= frames; frame++) {
      const [across, down] = [x, y].map((to, axis) => Math.round(from[axis] + ((to - from[axis]) * frame) / frames));
      drag.move({ x: across, y: down }, (time += 16), isFree);
    }
    from = [x, y];
  }
  assert.deepEqual(centres(drag), { ...START, ...moved });
}

test("a chain of aligned neighbours follows a slow drag", () => check(dragOfA(), [[60, 0, 30]], { a: [60, 0], b: [60, 100], c: [60, 200] }));
test("a shaky drag along the line moves nobody else, however fast", () => check(dragOfA(), [[5, -200, 2]], { a: [0, -200] }));
test("a sharp pull tears the node free, and takes back its start", () => check(dragOfA(), [[-120, 0, 6]], { a: [-120, 0] }));
test("a tear keeps what a slow drag has done", () => check(dragOfA(), [[40, 0, 20], [40, 0, 9], [-80, 0, 4]], { a: [-80, 0], b: [40, 100], c: [40, 200] }));
test("speed is that on the screen", () => check(dragOfA({}, 0.25), [[-120, 0, 6]], { a: [-120, 0], b: [-120, 100], c: [-120, 200] }));
test("a pinned node stays, and ends the chain", () => check(dragOfA({ pinned: new Set("b") }), [[60, 0, 30]], { a: [60, 0] }));
test("a free move neither snaps nor carries", () => check(dragOfA(), [[146, 0, 90, true]], { a: [146, 0] }));
test("without edges nothing aligns", () => check(dragOfA({ edges: [] }), [[3, 0, 3]], { a: [3, 0] }));
test("a node does not snap onto its neighbour", () => check(dragOfA(), [[140, -90, 1], [146, -96, 20]], { a: [146, -96] }));

test("a node snaps into line with a neighbour, which then follows", () => {
  const drag = dragOfA();
  check(drag, [[120, 0, 1], [144, 0, 20]], { a: [150, 0] });
  assert.deepEqual(drag.guides, [{ axis: "x", at: 150 }]);
  check(dragOfA(), [[120, 0, 1], [190, 0, 50]], { a: [190, 0], d: [190, -100] });
});

test("the grid takes the node and its followers when it is let go, and keys step along it", () => {
  const drag = dragOfA({ lattice: { x: { pitch: 70, offset: 0 }, y: { pitch: 100, offset: 0 } } });
  check(drag, [[50, 20, 30]], { a: [50, 20], b: [50, 100], c: [50, 200] });
  drag.drop();
  check(drag, [], { a: [70, 0], b: [70, 100], c: [70, 200] });
  drag.step("x", -10, true);
  check(drag, [], { b: [70, 100], c: [70, 200] });
});

test("a key stops at an alignment, and the next goes on with it", () => {
  const drag = dragOfA();
  drag.step("x", 145, true);
  drag.step("x", 10);
  check(drag, [], { a: [150, 0] });
  drag.step("x", 10);
  check(drag, [], { a: [160, 0], d: [160, -100] });
});

test("the grid is found despite gaps and strays", () => {
  const boxes = [[35, 30], [125, 30], [305, 90], [395, 210], [172, 150]].map((centre) => box(centre));
  assert.deepEqual(latticeOf(boxes), { x: { pitch: 90, offset: 35 }, y: { pitch: 60, offset: 30 } });
  assert.ok(latticeOf([]).x.pitch > 0);
});

test("options come from our own JSON, and for any other text from its layout", () => {
  assert.equal(read('{"graph": {"nodes": [{"id": "a"}]}, "options": {"flow": "down-right"}}').options.flow, "down-right");
  for (const text of ["flowchart LR\n a --> b", '{"children": []}', "null"]) assert.equal(read(text), undefined, text);
  const options = { flow: "left", spacing: 36, layerSpacing: 72, writtenOrder: true };
  assert.deepEqual(readingOf({ options: { ...options, algorithm: "layered", seed: 1 } }), { options });
});

const layout = {
  nodes: [{ id: "a", ...box([20, 10]), ports: [{ id: "out", side: "right", x: 40, y: 5 }] }, { id: "b", ...box([120, 10]) }],
  groups: [],
  edges: [{ id: "e0", source: "a", target: "b", sourcePort: "out", points: [{ x: 40, y: 5 }, { x: 100, y: 5 }] }],
};

const asSent = (value) => JSON.parse(JSON.stringify(value));

test("ports stay where they are drawn", () => {
  assert.deepEqual(asSent(graphOf(layout).nodes.map(({ ports }) => ports)), [[{ id: "out", side: "right", offset: 5 }], null]);
});

test("an edit keeps tables and end labels, and lets a field's port change its side", () => {
  const table = [[{ text: "id", port: "out" }]];
  const ports = [{ id: "out", field: "out", side: "right", x: 40, y: 10 }];
  const drawn = { ...layout, nodes: [{ ...layout.nodes[0], table, ports }], edges: [{ ...layout.edges[0], targetLabel: "*" }] };
  const { nodes: [node], edges: [edge] } = asSent(graphOf(drawn));
  assert.deepEqual([node.table, node.ports, edge.targetLabel], [table, [{ id: "out", field: "out" }], "*"]);
});

test("one node that moves is no drift", () => {
  const before = new Map([..."abc"].map((id) => [id, { x: 0, y: 0 }]));
  assert.deepEqual(drift(before, [{ id: "a", x: 5, y: 1 }, { id: "b", x: 500, y: 1 }, { id: "c", x: 5, y: 1 }, { id: "new", x: 9, y: 9 }]), { x: 5, y: 1 });
});

test("an edit keeps positions and pins, unless it writes its own or is another graph", () => {
  const options = { algorithm: "stress" };
  const sketch = new Sketch(layout, { graph: { nodes: [{ id: "a", x: 1, y: 1 }, { id: "b", x: 2, y: 2 }] }, options }, options, new Set("a"));
  const carry = (...nodes) => sketch.carryOver({ nodes }, { graph: { nodes }, options }, options)?.order.body;
  assert.deepEqual(JSON.parse(carry({ id: "a", x: 1, y: 1 }, { id: "b", x: 7, y: 2 }, { id: "c" })), {
    graph: { nodes: [{ id: "a", x: 0, y: 0, fixed: true }, { id: "b", x: 7, y: 2 }, { id: "c" }] },
    options: { algorithm: "stress", stability: 1 },
  });
  assert.equal(carry({ id: "x" }, { id: "y" }), undefined);
});

test("an edit keeps the kind of drawing that auto chose, unless an algorithm is named", () => {
  const sketch = new Sketch(layout, { options: {} }, { algorithm: "grid" }, new Set());
  const inLayers = { grid: {}, options: { algorithm: "layered" } };
  assert.equal(sketch.algorithmAfterEdit(undefined, inLayers), "grid");
  assert.equal(sketch.algorithmAfterEdit("auto"), "grid");
  assert.equal(new Sketch(layout, { options: {} }, { algorithm: "layered" }, new Set()).algorithmAfterEdit(undefined, inLayers), "auto");
  assert.equal(sketch.algorithmAfterEdit("layered", inLayers), "layered");
  assert.equal(sketch.algorithmAfterEdit(undefined, { options: { algorithm: "stress" } }), "stress");
});
