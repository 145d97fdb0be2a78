//! Writes ELK JSON. Nodes are relative to their parent, ports and labels to their node, and edges to
//! their container, unless `elk.json.shapeCoords` or `edgeCoords` says otherwise.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::fields::{ends, option};
use crate::formats::document::{Tree, TreeItem, length, list_at, text};
use crate::graph::geometry::Point;
use crate::graph::layout::{LabelBox, Layout, LayoutEdge, LayoutPoint};
use crate::graph::text as metrics;

pub fn write(layout: &Layout, original: Option<Value>) -> Value {
    let tree = Tree::new(layout);
    let mut root = original.unwrap_or_else(|| blank(layout, &tree));
    let mut ports = HashMap::new();
    for edge in layout.edges.iter().rev() {
        ports.extend(edge.source_port.as_deref().zip(edge.points.first()));
        ports.extend(edge.target_port.as_deref().zip(edge.points.last()));
    }
    let mut writer = Writer { tree: &tree, ports, edges: layout.edges.iter(), root_id: root["id"].clone() };
    [root["x"], root["y"], root["width"], root["height"]] = [0.0, 0.0, layout.width, layout.height].map(Value::from);
    writer.fill(&mut root, None, &Frames::default());
    root
}

/// What coordinates are relative to. Nodes inherit it.
#[derive(Clone, Default)]
struct Frames {
    shapes: String,
    edges: String,
}

struct Writer<'a> {
    tree: &'a Tree<'a>,
    /// Where the first edge at each port ends.
    ports: HashMap<&'a str, &'a LayoutPoint>,
    /// In the order in which they were read.
    edges: std::slice::Iter<'a, LayoutEdge>,
    root_id: Value,
}

fn put(element: &mut Value, at: Point, origin: Point) {
    (element["x"], element["y"]) = (json!(at[0] - origin[0]), json!(at[1] - origin[1]));
}

/// Stacks an element's labels in the middle of `area`.
fn put_labels(element: &mut Value, area: LabelBox, style: metrics::Style, origin: Point) {
    let mut labels: Vec<&mut Value> = list_at(element, "labels").iter_mut().filter(|label| label.is_object()).collect();
    let size_of = |label: &Value| {
        let measured = style.measure(label["text"].as_str().unwrap_or_default());
        [length(&label["width"]).unwrap_or(measured[0]), length(&label["height"]).unwrap_or(measured[1])]
    };
    let mut top = area.y + (area.height - labels.iter().map(|label| size_of(label)[1]).sum::<f64>()) / 2.0;
    for label in &mut labels {
        let [width, height] = size_of(label);
        (label["width"], label["height"]) = (json!(width), json!(height));
        put(label, [area.x + (area.width - width) / 2.0, top], origin);
        top += height;
    }
}

impl Writer<'_> {
    /// Places what lies in `node`, which is the root if there is no `id`.
    fn fill(&mut self, node: &mut Value, id: Option<&str>, inherited: &Frames) {
        let frame = |name: &str, inherited: &String| {
            option(node, name).filter(|frame| frame != "INHERIT").unwrap_or_else(|| inherited.clone())
        };
        let frames = Frames {
            shapes: frame("json.shapeCoords", &inherited.shapes),
            edges: frame("json.edgeCoords", &inherited.edges),
        };
        let origin = self.tree.corner(id.filter(|_| frames.shapes != "ROOT"));
        if let Some(item) = id.and_then(|id| self.tree.get(id)) {
            (node["width"], node["height"]) = (json!(item.size[0]), json!(item.size[1]));
            put_labels(
                node,
                item.title.unwrap_or(item.area.into()),
                if item.is_group { metrics::TITLE } else { metrics::NODE },
                origin,
            );
            for port in list_at(node, "ports") {
                let [width, height] = ["width", "height"].map(|key| length(&port[key]).unwrap_or(0.0));
                let end = text(&port["id"]).and_then(|id| self.ports.get(&*id).copied());
                put(port, end.map_or(item.area.lo, |end| [end.x - width / 2.0, end.y - height / 2.0]), origin);
            }
        }
        list_at(node, "edges").iter_mut().for_each(|edge| self.route(edge, id, &frames.edges));
        for child in list_at(node, "children") {
            let child_id = text(&child["id"]);
            put(child, self.tree.corner(child_id.as_deref()), origin);
            self.fill(child, child_id.as_deref(), &frames);
        }
    }

    fn route(&mut self, edge: &mut Value, parent: Option<&str>, frame: &str) {
        let drawn: Vec<&LayoutEdge> =
            self.edges.by_ref().take(ends(edge, "source").len() * ends(edge, "target").len()).collect();
        let container = self.container(&drawn);
        let origin = self.tree.corner(match frame {
            "ROOT" => None,
            "PARENT" => parent,
            _ => container,
        });
        let point = |point: &LayoutPoint| json!({"x": point.x - origin[0], "y": point.y - origin[1]});
        let section = |(index, drawn): (usize, &&LayoutEdge)| {
            let [start, bends @ .., end] = &drawn.points[..] else { return None };
            Some(json!({
                "id": format!("{}_s{index}", drawn.id),
                "startPoint": point(start),
                "endPoint": point(end),
                "bendPoints": bends.iter().map(point).collect::<Vec<_>>(),
                "incomingShape": drawn.source_port.as_ref().unwrap_or(&drawn.source),
                "outgoingShape": drawn.target_port.as_ref().unwrap_or(&drawn.target),
            }))
        };
        edge["sections"] = drawn.iter().enumerate().filter_map(section).collect();
        edge["container"] = container.map_or_else(|| self.root_id.clone(), Value::from);
        drawn
            .iter()
            .find_map(|drawn| drawn.label_box)
            .into_iter()
            .for_each(|area| put_labels(edge, area, metrics::EDGE, origin));
    }

    /// The lowest node that is or holds every end, but for a loop the one around it.
    fn container(&self, edges: &[&LayoutEdge]) -> Option<&str> {
        let lineage =
            |id: &str| std::iter::successors(self.tree.get(id), |item| self.tree.get(item.parent?)).map(|item| item.id);
        let all_ends = || edges.iter().flat_map(|edge| [&*edge.source, &*edge.target]);
        let first = all_ends().next()?;
        let is_loop = all_ends().all(|end| end == first);
        lineage(first)
            .skip(usize::from(is_loop))
            .find(|&around| all_ends().all(|end| lineage(end).any(|id| id == around)))
    }
}

fn blank(layout: &Layout, tree: &Tree) -> Value {
    let labels = |label: Option<&str>| Vec::from_iter(label.map(|text| json!({"text": text})));
    let mut children: HashMap<Option<&str>, Vec<Value>> = HashMap::new();
    for TreeItem { id, label, parent, .. } in tree.items.iter().rev() {
        let mut node = json!({"id": id, "labels": labels(*label)});
        children.remove(&Some(id)).into_iter().for_each(|own| node["children"] = own.into_iter().rev().collect());
        children.entry(*parent).or_default().push(node);
    }
    let edges = layout.edges.iter().map(|edge| json!({"id": edge.id, "sources": [edge.source], "targets": [edge.target], "labels": labels(edge.label.as_deref())}));
    let id =
        std::iter::successors(Some("root".to_owned()), |id| Some(format!("{id}_"))).find(|id| tree.get(id).is_none());
    json!({"id": id, "children": children.remove(&None).into_iter().flatten().rev().collect::<Value>(), "edges": edges.collect::<Value>()})
}
