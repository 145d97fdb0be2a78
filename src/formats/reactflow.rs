//! React Flow's nodes and edges: a flat list with parents first, and positions relative to the parent.

use serde::Deserialize;
use serde_json::{Value, json};

use super::borrowed_json::{BorrowedJson, Json};
use super::document::{self, Element, Tree, length, list_at, object_at, text};
use super::import::Import;
use crate::graph::auto::commonest_way;
use crate::graph::fault::Refusal;
use crate::graph::geometry::Side;
use crate::graph::layout::Layout;
use crate::graph::options::Flow;
use crate::graph::request::{RequestEdge, RequestNode, RequestPort};

pub fn read(source: &str, import: &mut Import) -> Result<(), Refusal> {
    let root = document::object(source, import)?;
    let root = Element::root(&root);
    for element in root.get("nodes").list()? {
        let node = element.value;
        let [width, height] = [["width", "initialWidth"], ["height", "initialHeight"]].map(|[key, initial]| {
            document::size([&node["measured"][key], &node[key], &node["style"][key], &node[initial]], import)
        });
        let [x, y] = ["x", "y"].map(|axis| length(&node["position"][axis]));
        let (label, data) = (text(&node["data"]["label"]), document::data(&node["data"]));
        let parent = text(&node["parentId"]).or(text(&node["parentNode"])).filter(|parent| !parent.is_empty());
        import.add(
            RequestNode {
                id: element.id("id")?,
                label,
                width,
                height,
                x,
                y,
                data,
                ports: handles(node),
                ..RequestNode::default()
            },
            parent,
            element.place(),
        )?;
    }
    import.make_positions_absolute();
    for edge in root.get("edges").list()? {
        let [id, label, source_port, target_port] =
            ["id", "label", "sourceHandle", "targetHandle"].map(|key| text(&edge.value[key]));
        let [source_port, target_port] = [("source", source_port), ("target", target_port)].map(|(end, handle)| {
            let ports = text(&edge.value[end])
                .and_then(|id| import.find(&id))
                .map_or(&[][..], |node| &import.entries[node].node.ports);
            let has = |id: &str| ports.iter().any(|port| port.id == id);
            if handle.as_deref().is_some_and(|handle| !has(handle)) {
                import.warn("a handle that is not among its node's `handles`");
                return handle;
            }
            handle.or_else(|| has(end).then(|| end.to_owned()))
        });
        let plain = RequestEdge::between(edge.id("source")?, edge.id("target")?);
        import.add_edge(
            RequestEdge { id, label, source_port, target_port, data: document::data(&edge.value["data"]), ..plain },
            edge.place(),
        )?;
    }
    import.usual_flow = Some(way_of_handles(import));
    Ok(())
}

/// By the way that edges leave their source. React Flow's own source handle is at the bottom.
fn way_of_handles(import: &Import) -> Flow {
    let side_of = |edge: &RequestEdge| {
        let ports = &import.entries[import.find(&edge.source)?].node.ports;
        ports.iter().find(|port| Some(&port.id) == edge.source_port.as_ref())?.named_side()
    };
    let ways = import.edges.iter().map(|edge| ([&*edge.source, &*edge.target], side_of(edge).unwrap_or(Side::Bottom)));
    commonest_way(ways).unwrap_or(Flow::Down)
}

/// A handle without an id is named by its type. `sourcePosition` and `targetPosition` stand for one each.
fn handles(node: &BorrowedJson) -> Vec<RequestPort> {
    let side = |position: &BorrowedJson| Side::deserialize(Value::from(position.as_str()?)).ok();
    let listed = node["handles"].as_list().into_iter().flatten().filter_map(|handle| {
        let side = side(&handle["position"])?;
        let [at, size] = [["y", "height"], ["x", "width"]][side.axis()].map(|key| length(&handle[key]));
        let offset = at.map(|at| (at + size.unwrap_or(0.0) / 2.0).max(0.0));
        Some(RequestPort { offset, ..RequestPort::on(text(&handle["id"]).or(text(&handle["type"]))?, Some(side)) })
    });
    let usual =
        [("source", "sourcePosition"), ("target", "targetPosition")].into_iter().filter(|_| node["handles"].is_null());
    listed.chain(usual.filter_map(|(id, key)| Some(RequestPort::on(id.to_owned(), Some(side(&node[key])?))))).collect()
}

/// Routes go into each edge's `data` as `points` and `labelBox`, in the flow's coordinates.
pub fn write(layout: &Layout, original: Option<Value>) -> Value {
    let tree = Tree::new(layout);
    let mut flow = original.unwrap_or_else(|| blank(layout, &tree));
    let nodes = list_at(&mut flow, "nodes");
    nodes.sort_by_key(|node| text(&node["id"]).and_then(|id| tree.number(&id)));
    for node in nodes {
        let Some(item) = text(&node["id"]).and_then(|id| tree.get(&id)) else { continue };
        let parent = tree.corner(item.parent);
        // React Flow's `origin` says which point of the node its position is that of.
        let [x, y] = [0, 1].map(|axis| {
            item.area.lo[axis] - parent[axis] + node["origin"][axis].as_f64().unwrap_or(0.0) * item.size[axis]
        });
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
