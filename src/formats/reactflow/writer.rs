//! Writes React Flow's nodes and edges.

use serde_json::{Value, json};

use super::origin_of;
use crate::formats::document::{self, Tree, list_at, object_at, text};
use crate::graph::layout::Layout;

/// Routes go into each edge's `data` as `points` and `labelBox`, in the flow's coordinates.
pub fn write(layout: &Layout, original: Option<Value>) -> Value {
    let tree = Tree::new(layout);
    let mut flow = original.unwrap_or_else(|| blank(layout, &tree));
    let usual_origin = origin_of(&flow["nodeOrigin"], [0.0; 2]);
    let nodes = list_at(&mut flow, "nodes");
    nodes.sort_by_key(|node| text(&node["id"]).and_then(|id| tree.number(&id)));
    for node in nodes {
        let Some(item) = text(&node["id"]).and_then(|id| tree.get(&id)) else { continue };
        let parent = tree.corner(item.parent);
        let origin = origin_of(&node["origin"], usual_origin);
        let [x, y] = [0, 1].map(|axis| item.area.lo[axis] - parent[axis] + origin[axis] * item.size[axis]);
        node["position"] = json!({"x": x, "y": y});
        if node.get("positionAbsolute").is_some() {
            node["positionAbsolute"] = json!({"x": item.area.lo[0], "y": item.area.lo[1]});
        }
        for (key, length) in ["width", "height"].into_iter().zip(item.size) {
            if item.is_group {
                object_at(node, "style")[key] = json!(length);
            }
            if node["measured"].is_object() {
                node["measured"][key] = json!(length);
            }
            if item.is_group || !node["measured"].is_object() {
                node[key] = json!(length);
            }
        }
    }
    if let Some(edges) = flow.get_mut("edges").and_then(Value::as_array_mut) {
        edges.retain(|edge| {
            ["source", "target"].iter().all(|&end| text(&edge[end]).is_some_and(|id| tree.get(&id).is_some()))
        });
    }
    for (edge, drawn) in list_at(&mut flow, "edges").iter_mut().zip(&layout.edges) {
        let data = object_at(edge, "data");
        (data["points"], data["labelBox"]) = (json!(drawn.points), json!(drawn.label_box));
    }
    flow
}

fn blank(layout: &Layout, tree: &Tree) -> Value {
    let nodes = tree.items.iter().map(|item| {
        let mut node = json!({"id": item.id, "data": document::value_of(item.data)});
        object_at(&mut node, "data")["label"] = json!(item.label.unwrap_or(if item.is_group { "" } else { item.id }));
        item.parent.into_iter().for_each(|parent| node["parentId"] = json!(parent));
        if item.is_group {
            node["type"] = json!("group");
        }
        node
    });
    let edges = layout.edges.iter().map(|drawn| {
        let mut edge = json!({"id": drawn.id, "source": drawn.source, "target": drawn.target, "data": document::value_of(drawn.data.as_ref())});
        drawn.label.iter().for_each(|label| edge["label"] = json!(label));
        edge
    });
    json!({"nodes": nodes.collect::<Vec<_>>(), "edges": edges.collect::<Vec<_>>()})
}
