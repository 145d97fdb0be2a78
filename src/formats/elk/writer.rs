//! Writes ELK JSON. Nodes are relative to their parent, ports and labels to their node, and edges to
//! their container, unless `elk.json.shapeCoords` or `edgeCoords` says otherwise.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::fields::{ends, option};
use super::labels::{self, LabelPlacement};
use crate::formats::document::{Tree, TreeItem, length, list_at, text};
use crate::graph::geometry::{Point, Side};
use crate::graph::layout::{LabelBox, Layout, LayoutEdge, LayoutPoint, LayoutPort};
use crate::graph::text as metrics;

pub fn write(layout: &Layout, original: Option<Value>) -> Value {
    let tree = Tree::new(layout);
    let mut root = original.unwrap_or_else(|| blank(layout, &tree));
    let mut writer = Writer { tree: &tree, edges: layout.edges.iter(), root_id: root["id"].clone() };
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

    /// In the order in which they were read.
    edges: std::slice::Iter<'a, LayoutEdge>,
    root_id: Value,
}

fn put(element: &mut Value, at: Point, origin: Point) {
    (element["x"], element["y"]) = (json!(at[0] - origin[0]), json!(at[1] - origin[1]));
}

/// Stacks an element's labels with this placement in the middle of `area`.
fn put_labels(element: &mut Value, placement: LabelPlacement, area: LabelBox, style: metrics::Style, origin: Point) {
    let placements = labels::placements(&*element);
    let all = list_at(element, "labels").iter_mut().zip(placements);
    let mut labels: Vec<&mut Value> =
        all.filter(|(label, own)| label.is_object() && placement.includes(*own)).map(|(label, _)| label).collect();
    let size_of = |label: &Value| labels::size_of(label, style);
    let mut top = area.y + (area.height - labels.iter().map(|label| size_of(label)[1]).sum::<f64>()) / 2.0;
    for label in &mut labels {
        let [width, height] = size_of(label);
        (label["width"], label["height"]) = (json!(width), json!(height));
        put(label, [area.x + (area.width - width) / 2.0, top], origin);
        top += height;
    }
}

/// It is centred on the node's border. Its labels are relative to it, unless all `is_absolute`.
fn put_port(port: &mut Value, drawn: &LayoutPort, origin: Point, is_absolute: bool) {
    let [width, height] = ["width", "height"].map(|key| length(&port[key]).unwrap_or(0.0));
    let corner = [drawn.x - width / 2.0, drawn.y - height / 2.0];
    put(port, corner, origin);
    if let Some(area) = drawn.label_box {
        put_labels(port, LabelPlacement::Usual, area, metrics::EDGE, if is_absolute { origin } else { corner });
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
            let style = if item.is_group { metrics::TITLE } else { metrics::NODE };
            let inside = item.title.filter(|_| item.is_group).unwrap_or(item.area.into());
            put_labels(node, LabelPlacement::Usual, inside, style, origin);
            put_labels(node, LabelPlacement::Outside(Side::Top), item.title.unwrap_or(inside), style, origin);
            for (port, drawn) in list_at(node, "ports").iter_mut().zip(item.ports) {
                put_port(port, drawn, origin, frames.shapes == "ROOT");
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
        let junctions: Vec<Value> = drawn.iter().flat_map(|drawn| &drawn.junctions).map(point).collect();
        if !junctions.is_empty() {
            edge["junctionPoints"] = junctions.into();
        }
        let Some(first) = drawn.first() else { return };
        let placements = [LabelPlacement::Usual, LabelPlacement::Tail, LabelPlacement::Head];
        for (placement, area) in
            placements.into_iter().zip([first.label_box, first.source_label_box, first.target_label_box])
        {
            area.into_iter().for_each(|area| put_labels(edge, placement, area, metrics::EDGE, origin));
        }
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
