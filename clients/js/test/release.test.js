// What version 0.1.0 exported stays. More may be added.
import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import ts from "typescript";

const VALUES = {
  gridloom: { layout: "function", GridloomError: "function", ServiceError: "function", InvalidGraphError: "function", ConnectionError: "function" },
  "gridloom/elk": { default: "function" },
  "gridloom/reactflow": { layoutFlow: "function", RoutedEdge: "function", edgeTypes: "object" },
  "gridloom/cytoscape": { default: "function" },
};

/** The types of the main entry, each with its fields. */
const TYPES = {
  Graph: "nodes groups edges constraints directed",
  Layout: "width height origin directed grid nodes groups edges solve compression metrics aesthetics warnings",
  Options: `algorithm timeLimitMs effort seed solver flow aspectRatio weights slack spacing compress compressWeights stability
    routing minimize align method keepOrder shrink url token from signal onProgress onLayout retries headers fetch`,
  Progress: "elapsedMs objective lowerBound",
  Fault: "pointer detail line column",
  Token: "",
};
const REQUIRED_INPUTS = { Graph: ["nodes"], Options: [] };

/** The fields of each type that an entry exports, as TypeScript sees them. */
function exportedTypes(entry) {
  const file = fileURLToPath(import.meta.resolve(entry));
  const program = ts.createProgram([file], { allowJs: true, strict: true, module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
  return new Map(symbols.map((symbol) => [symbol.name, checker.getDeclaredTypeOfSymbol(symbol).getProperties()]));
}

const types = exportedTypes("gridloom");

test("each entry exports what it did", async () => {
  for (const [entry, kinds] of Object.entries(VALUES)) {
    const exported = await import(entry);
    for (const [name, kind] of Object.entries(kinds)) assert.equal(typeof exported[name], kind, `${name} of ${entry}`);
  }
});

test("the adapters keep their members", async () => {
  const { default: ELK } = await import("gridloom/elk");
  for (const method of ["layout", "terminateWorker"]) assert.equal(typeof new ELK()[method], "function", method);

  const { edgeTypes, RoutedEdge } = await import("gridloom/reactflow");
  assert.equal(edgeTypes.gridloom, RoutedEdge);

  const { default: extension } = await import("gridloom/cytoscape");
  const registered = [];
  extension((kind, name) => registered.push(`${kind} ${name}`));
  assert.ok(registered.includes("layout gridloom"), String(registered));
});

test("the types keep their fields", () => {
  for (const [name, fields] of Object.entries(TYPES)) {
    assert.ok(types.has(name), `the type ${name} is gone`);
    const kept = types.get(name).map((field) => field.name);
    assert.deepEqual((fields.match(/\w+/g) ?? []).filter((field) => !kept.includes(field)), [], `gone from ${name}`);
  }
});

test("no input has become required", () => {
  for (const [name, released] of Object.entries(REQUIRED_INPUTS)) {
    const required = types.get(name).filter((field) => !(field.flags & ts.SymbolFlags.Optional));
    assert.deepEqual(required.map((field) => field.name).filter((field) => !released.includes(field)), [], `required in ${name}`);
  }
});
