// An app for elkjs: its nodes have several handles and a JSX label, and go into the graph whole.
import "@xyflow/react/dist/style.css";

import { Handle, Position, ReactFlow, useEdgesState, useNodesState } from "@xyflow/react";
import ELK from "elkjs/lib/elk.bundled.js";
import { configure } from "gridloom";
import { useEffect } from "react";
import { createRoot } from "react-dom/client";

configure({ url: new URLSearchParams(location.search).get("service") });

const handlesOf = (ids, type, position) =>
  ids.map((id, index) => <Handle key={id} {...{ id, type, position }} style={{ top: `${(100 * (index + 1)) / (ids.length + 1)}%` }} />);

function Step({ data }) {
  return (
    <div style={{ boxSizing: "border-box", width: 120, height: 60, border: "1px solid", display: "grid", placeItems: "center" }}>
      {handlesOf(data.inputs, "target", Position.Left)}
      {data.label}
      {handlesOf(data.outputs, "source", Position.Right)}
    </div>
  );
}

const step = (id, inputs, outputs) => ({
  ...{ id, type: "step", position: { x: 0, y: 0 } },
  data: { label: <b onClick={() => (window.clicked = id)}>{id}</b>, inputs: inputs.map((own) => `${id}.${own}`), outputs: outputs.map((own) => `${id}.${own}`) },
});
const steps = [step("split", [], ["1", "2", "3"]), step("low", ["in"], ["out"]), step("high", ["in"], ["out"]), step("middle", ["in"], ["out"]), step("join", ["1", "2", "3"], [])];
const wires = ["high", "middle", "low"]
  .flatMap((id, index) => [[`split.${index + 1}`, `${id}.in`], [`${id}.out`, `join.${index + 1}`]])
  .map(([from, to]) => ({ id: `${from} ${to}`, source: from.split(".")[0], sourceHandle: from, target: to.split(".")[0], targetHandle: to }));

async function arranged() {
  // ELK counts a node's ports clockwise.
  const portsOf = ({ inputs, outputs }) => [...outputs.map((id) => ({ id, properties: { side: "EAST" } })), ...inputs.toReversed().map((id) => ({ id, properties: { side: "WEST" } }))];
  const { children } = await new ELK().layout({
    id: "root",
    layoutOptions: { "elk.algorithm": "layered", "elk.layered.spacing.nodeNodeBetweenLayers": "80", "elk.spacing.nodeNode": "40" },
    children: steps.map((own) => ({ ...own, width: 120, height: 60, properties: { "org.eclipse.elk.portConstraints": "FIXED_ORDER" }, ports: portsOf(own.data) })),
    edges: wires.map((wire) => ({ id: wire.id, sources: [wire.sourceHandle], targets: [wire.targetHandle] })),
  });
  return children.map((own) => ({ ...own, position: { x: own.x, y: own.y } }));
}

const nodeTypes = { step: Step };

function App() {
  const [nodes, setNodes, onNodesChange] = useNodesState([]);
  const [edges] = useEdgesState(wires);
  useEffect(() => void arranged().then(setNodes), [setNodes]);
  return <ReactFlow {...{ nodes, edges, nodeTypes, onNodesChange }} />;
}

document.body.style.height = "95vh";
createRoot(document.body.appendChild(Object.assign(document.createElement("div"), { style: "height: 100%" }))).render(<App />);
