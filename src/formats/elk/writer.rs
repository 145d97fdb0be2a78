//! Writes ELK JSON. Nodes are relative to their parent, ports and labels to their node, and edges to
//! their container, unless `elk.json.shapeCoords` or `edgeCoords` says otherwise.

mod placing;

use std::collections::HashMap;

use serde_json::{Value, json};

use super::ends::ends;
use super::labels::{self, LabelPlacement, Stack};
use super::options::{Defaults, ElkOptions};
use crate::formats::document::{Tree, TreeItem, list_at, text};
use crate::graph::geometry::Point;
use crate::graph::layout::{Layout, LayoutEdge, LayoutPoint};
use crate::graph::text as metrics;
use placing::{PortTip, put};

pub fn write(layout: &Layout, original: Option<Value>) -> Value {
    let tree = Tree::new(layout);
    let mut root = original.unwrap_or_else(|| blank(layout, &tree));
    let defaults = Defaults::of(&root);
    let options = defaults.under(&root);
    let mut writer = Writer {
        tree: &tree,
        defaults: &defaults,
        edges: layout.edges.iter(),
        root_id: root["id"].clone(),
        tips: HashMap::new(),
        gives_control_points: options.word("edgeRouting") == Some("SPLINES"),
    };

    [root["x"], root["y"], root["width"], root["height"]] = [0.0, 0.0, layout.width, layout.height].map(Value::from);
    writer.place(&mut root, None, &options, false);
    writer.route_all(&mut root, None, "");
    root
}

struct Writer<'a> {
    tree: &'a Tree<'a>,
    defaults: &'a Defaults,
    /// In the order in which they were read.
    edges: std::slice::Iter<'a, LayoutEdge>,
    root_id: Value,
    /// By the ids of a node and its port.
    tips: HashMap<[&'a str; 2], PortTip>,
    /// The bends of a spline are its control points.
    gives_control_points: bool,
}

impl<'a> Writer<'a> {
    /// Places what lies in `node`, which is the root if there is no `id`. `around` are its parent's options.
    fn place(&mut self, node: &mut Value, id: Option<&str>, around: &ElkOptions, was_absolute: bool) {
        let options = self.defaults.under(&*node);
        let is_absolute = options.word("json.shapeCoords").map_or(was_absolute, |frame| frame == "ROOT");
        let origin = self.tree.corner(id.filter(|_| !is_absolute));
        let label_gap = around.gap("spacing.labelLabel");
        if let Some(item) = id.and_then(|id| self.tree.get(id)) {
            let placer = placing::NodePlacer {
                item,
                options: &options,
                defaults: self.defaults,
                origin,
                is_absolute,
                label_gap,
            };
            let tips = placer.place(node);
            self.tips.extend(item.ports.iter().map(|port| [item.id, &port.id]).zip(tips));
        }
        placing::complete_labels(node);
        for child in list_at(node, "children") {
            let child_id = text(&child["id"]);
            put(child, self.tree.corner(child_id.as_deref()), origin);
            self.place(child, child_id.as_deref(), &options, is_absolute);
        }
    }

    /// The edges that are listed in `node` or below it.
    fn route_all(&mut self, node: &mut Value, id: Option<&str>, inherited_frame: &str) {
        let options = self.defaults.under(&*node);
        let frame = options.word("json.edgeCoords").unwrap_or(inherited_frame);
        for edge in list_at(node, "edges") {
            self.route(edge, id, frame, options.gap("spacing.labelLabel"));
        }
        for child in list_at(node, "children") {
            self.route_all(child, text(&child["id"]).as_deref(), frame);
        }
    }

    fn route(&mut self, edge: &mut Value, parent: Option<&str>, frame: &str, label_gap: f64) {
        let drawn: Vec<&LayoutEdge> =
            self.edges.by_ref().take(ends(edge, "source").len() * ends(edge, "target").len()).collect();
        let container = self.container(&drawn);
        let origin = self.tree.corner(match frame {
            "ROOT" => None,
            "PARENT" => parent,
            _ => container,
        });
        edge["sections"] =
            drawn.iter().enumerate().filter_map(|(index, own)| self.section(own, index, origin)).collect();
        edge["container"] = container.map_or_else(|| self.root_id.clone(), Value::from);
        let junctions = drawn.iter().flat_map(|own| &own.junctions).map(coordinates);
        put_points(edge, "junctionPoints", &junctions.collect::<Vec<_>>(), origin);

        let labels = labels::of_edge(&*edge, self.defaults, metrics::EDGE);
        let areas = drawn.first().map_or([None; 3], |own| [own.label_box, own.source_label_box, own.target_label_box]);
        for (placement, area) in
            [LabelPlacement::Usual, LabelPlacement::Tail, LabelPlacement::Head].into_iter().zip(areas)
        {
            let stack = Stack::of(&labels, label_gap, |label| label.placement == placement);
            area.into_iter()
                .for_each(|area| placing::put_stack(edge, &stack, placing::area_of(area), [None; 2], origin));
        }
        placing::complete_labels(edge);
    }

    fn section(&self, drawn: &LayoutEdge, index: usize, origin: Point) -> Option<Value> {
        let is_spline = self.gives_control_points && !drawn.curve.is_empty();
        let mut points: Vec<Point> =
            if is_spline { &drawn.curve } else { &drawn.points }.iter().map(coordinates).collect();
        for (node, port) in [(&drawn.source, &drawn.source_port), (&drawn.target, &drawn.target_port)] {
            if let Some(tip) = port.as_deref().and_then(|port| self.tips.get(&[node.as_str(), port])) {
                tip.start(&mut points);
            }
            points.reverse();
        }
        let [start, bends @ .., end] = &points[..] else { return None };
        let mut section = json!({"id": format!("{}_s{index}", drawn.id), "startPoint": {}, "endPoint": {}});
        put(&mut section["startPoint"], *start, origin);
        put(&mut section["endPoint"], *end, origin);
        put_points(&mut section, "bendPoints", bends, origin);
        section["incomingShape"] = json!(drawn.source_port.as_ref().unwrap_or(&drawn.source));
        section["outgoingShape"] = json!(drawn.target_port.as_ref().unwrap_or(&drawn.target));
        Some(section)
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

fn coordinates(point: &LayoutPoint) -> Point {
    [point.x, point.y]
}

/// ELK leaves an empty list out, and programs rely on that.
fn put_points(element: &mut Value, key: &str, points: &[Point], origin: Point) {
    if points.is_empty() {
        element.as_object_mut().map(|fields| fields.shift_remove(key));
    } else {
        element[key] = points.iter().map(|[x, y]| json!({"x": x - origin[0], "y": y - origin[1]})).collect();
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
