import "@xyflow/react/dist/style.css";

import { MarkerType, Panel, ReactFlow, ReactFlowProvider, useNodesInitialized, useReactFlow } from "@xyflow/react";
import { edgeTypes, layoutFlow } from "gridloom/reactflow";
import { useCallback, useEffect, useState } from "react";
import { createRoot } from "react-dom/client";

const url = new URLSearchParams(location.search).get("service") ?? "http://127.0.0.1:8080";

/** @type {(id: string, parentId?: string) => import("@xyflow/react").Node} */
const node = (id, parentId) => ({ id, parentId, position: { x: 0, y: 0 }, data: { label: id } });
/** @type {(source: string, target: string, label?: string) => import("@xyflow/react").Edge} */
const edge = (source, target, label) => ({ id: `${source} ${target}`, source, target, label, markerEnd: { type: MarkerType.ArrowClosed } });

const nodes = [{ ...node("jobs"), type: "group", data: {} }, node("upload"), node("scan", "jobs"), node("resize", "jobs"), node("store"), node("notify")];
const edges = [edge("upload", "scan"), edge("scan", "resize", "clean"), edge("resize", "store"), edge("store", "notify"), edge("scan", "notify", "infected")];

function Flow() {
  const flow = useReactFlow();
  const isMeasured = useNodesInitialized();
  const [problem, setProblem] = useState("");
  const arrange = useCallback(async () => {
    try {
      const placed = await layoutFlow(flow.getNodes(), flow.getEdges(), { url, flow: "down", getInternalNode: flow.getInternalNode });
      flow.setNodes(placed.nodes);
      flow.setEdges(placed.edges);
      await flow.fitView();
    } catch (error) {
      setProblem(String(error));
    }
  }, [flow]);
  useEffect(() => void (isMeasured && arrange()), [isMeasured, arrange]);
  return (
    <ReactFlow defaultNodes={nodes} defaultEdges={edges} edgeTypes={edgeTypes}>
      <Panel>
        <button onClick={arrange}>Lay out</button> {problem}
      </Panel>
    </ReactFlow>
  );
}

createRoot(/** @type {HTMLElement} */ (document.getElementById("app"))).render(
  <ReactFlowProvider>
    <Flow />
  </ReactFlowProvider>,
);
