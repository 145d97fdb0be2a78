//! Checks the nodes, groups and edges one by one, and notes every fault.

use foldhash::HashMap;

use super::resolved::ResolvedItem;
use crate::graph::appearance::{Line, Shape};
use crate::graph::constraint::Port;
use crate::graph::fault::{Faults, quoted};
use crate::graph::geometry::{Point, Size};
use crate::graph::hash::fingerprint;
use crate::graph::options::{Algorithm, Compress, Options};
use crate::graph::places::{id_of, pointer_to};
use crate::graph::request::{RequestEdge, RequestGraph, RequestGroup, RequestNode};
use crate::graph::{Edge, Group, Node, limits, text};

pub struct Checker<'a> {
    pub places: HashMap<&'a str, usize>,
    pub options: &'a Options,
    pub faults: &'a mut Faults,
}

impl<'a> Checker<'a> {
    pub fn index_ids(&mut self, graph: &'a RequestGraph) {
        self.places.reserve(graph.nodes.len() + graph.groups.len());
        for place in 0..graph.nodes.len() + graph.groups.len() {
            let id = id_of(graph, place);
            self.text(format_args!("{}/id", std::fmt::from_fn(|out| out.write_str(&pointer_to(graph, place)))), id);
            let first = *self.places.entry(id).or_insert(place);
            if first != place {
                let detail = format!("the id {} is already used by {}", quoted(id), pointer_to(graph, first));
                self.faults.add(pointer_to(graph, place) + "/id", detail);
            }
        }
    }

    pub fn check_edge_ids(&mut self, edges: &[RequestEdge]) {
        let mut seen = HashMap::default();
        for (index, id) in edges.iter().enumerate().filter_map(|(index, edge)| Some((index, edge.id.as_ref()?))) {
            let first = *seen.entry(id).or_insert(index);
            if first != index {
                let detail = format!("the id {} is already used by /graph/edges/{first}", quoted(id));
                self.faults.add(format_args!("/graph/edges/{index}/id"), detail);
            }
        }
    }

    pub fn node(&mut self, index: usize, node: &RequestNode) -> Node {
        let at = format_args!("/graph/nodes/{index}");
        if let Some(label) = &node.label {
            self.text(format_args!("{at}/label"), label);
        }
        let faults = &mut *self.faults;
        let given = [("width", node.width), ("height", node.height)].map(|(key, length)| {
            length.map(|length| faults.number(format_args!("{at}/{key}"), length, 0.0..=limits::PIXELS))
        });
        let size = match given {
            [Some(width), Some(height)] => [width, height],
            [width, height] => {
                let fitted = node.shape.unwrap_or_default().around(text::padded(text::NODE, node.text()));
                [width.unwrap_or(fitted[0]), height.unwrap_or(fitted[1])]
            }
        };
        let span = node.span.map(|span| {
            [("cols", span.cols), ("rows", span.rows)].map(|(key, cells)| {
                faults.whole_number(format_args!("{at}/span/{key}"), cells.unwrap_or(1.0), 1.0..=limits::SPAN)
            })
        });
        let pin = node.pin.map(|pin| {
            [("col", pin.col), ("row", pin.row)]
                .map(|(key, cell)| faults.whole_number(format_args!("{at}/pin/{key}"), cell, 0.0..=limits::PIN))
        });
        let size_given = given.map(|length| length.is_some());
        let layer =
            node.layer.map(|layer| faults.whole_number(format_args!("{at}/layer"), layer, 0.0..=limits::LAYER) as u32);
        let position = self.position(index, node);
        let (is_pointed, is_fixed) = (node.shape.is_some_and(|shape| shape.is_pointed()), node.fixed == Some(true));
        let is_diamond = node.shape == Some(Shape::Diamond);
        // What an algorithm does not read stays out of the hash.
        let plain = Node { size, position, written_rank: self.written_rank(index), ..Node::default() };
        let keeps_edge_order = node.keeps_edge_order;
        let in_layers = Node { layer, outermost: node.outermost, keeps_edge_order, is_pointed, is_diamond, ..plain };
        match self.options.algorithm {
            Algorithm::Grid => {
                Node { size_given, span, rotatable: node.rotatable.unwrap_or(false), pin, is_diamond, ..plain }
            }
            Algorithm::Layered => in_layers,
            Algorithm::Auto => Node { size_given, ..in_layers },
            Algorithm::Stress | Algorithm::Adjust => Node { is_pointed, is_fixed, ..plain },
            Algorithm::Route => Node { is_pointed, ..plain },
        }
    }

    fn written_rank(&self, place: usize) -> Option<u32> {
        self.options.written_order.then_some(place as u32)
    }

    fn position(&mut self, index: usize, node: &RequestNode) -> Option<Point> {
        let (is_read, is_needed) = match self.options.algorithm {
            Algorithm::Auto | Algorithm::Grid | Algorithm::Layered => (self.options.stability > 0.0, false),
            Algorithm::Stress => (true, node.fixed == Some(true)),
            Algorithm::Adjust | Algorithm::Route => (true, true),
        };
        let at = format_args!("/graph/nodes/{index}");
        let Some((x, y)) = node.x.zip(node.y).filter(|_| is_read) else {
            if is_needed {
                self.faults.add(at, format_args!("{} needs a position: `x` and `y`", quoted(&node.id)));
            }
            return None;
        };
        Some([("x", x), ("y", y)].map(|(key, value)| {
            self.faults.number(format_args!("{at}/{key}"), value, -limits::COORDINATE..=limits::COORDINATE)
        }))
    }

    pub fn group(&mut self, index: usize, node_count: usize, group: &RequestGroup) -> ResolvedItem {
        let title = self.label(format_args!("/graph/groups/{index}/label"), group.label.as_deref(), text::TITLE);
        let settings = self.group_settings(index, group);
        if group.members.is_empty() && settings.lane_rank.is_some() {
            self.faults.add(format_args!("/graph/groups/{index}/members"), "a swimlane needs a member");
        }
        if group.members.is_empty() {
            let size = text::padded(text::TITLE, group.label.as_deref().unwrap_or_default());
            return ResolvedItem::Node(Node {
                size,
                written_rank: self.written_rank(node_count + index),
                ..Node::default()
            });
        }
        let mut members: Vec<usize> = (group.members.iter().enumerate())
            .filter_map(|(entry, id)| self.item(format_args!("/graph/groups/{index}/members/{entry}"), id))
            .collect();
        members.sort_unstable();
        members.dedup();
        ResolvedItem::Group(Group { members, title, settings })
    }

    pub fn edge(&mut self, index: usize, edge: &RequestEdge, ports: &HashMap<(usize, &str), Port>) -> Edge {
        let at = format_args!("/graph/edges/{index}");
        let [weight, distance] = [edge.weight, edge.distance].map(|value| value.unwrap_or(1.0));
        // Merging could turn an edge round, and an arrow at one end with it.
        let is_one_way = edge.arrows.is_some_and(|arrows| arrows.ends()[0] != arrows.ends()[1]);
        let ignores_flow = edge.follows_flow == Some(false);
        let may_merge = self.options.compress != Compress::None
            && !ignores_flow
            && !is_one_way
            && edge.source_port.is_none()
            && edge.target_port.is_none();
        let [kind, label] = [&edge.kind, &edge.label].map(|text| text.as_deref().unwrap_or_default());
        let port = |id: &str, port: &Option<String>| {
            ports.get(&(port.as_ref().and_then(|_| self.places.get(id).copied())?, port.as_deref()?)).copied()
        };
        Edge {
            ports: [port(&edge.source, &edge.source_port), port(&edge.target, &edge.target_port)],
            merges_with: may_merge
                .then(|| fingerprint(&(kind, label, weight + 0.0, distance + 0.0, edge.arrows, edge.line))),
            source: self.item(format_args!("{at}/source"), &edge.source).unwrap_or(0),
            target: self.item(format_args!("{at}/target"), &edge.target).unwrap_or(0),
            weight: self.faults.number(format_args!("{at}/weight"), weight, 0.0..=limits::WEIGHT),
            distance: self.faults.number(format_args!("{at}/distance"), distance, 0.0..=limits::DISTANCE),
            label: self.label(format_args!("{at}/label"), edge.label.as_deref(), text::EDGE),
            ignores_flow,
            may_be_flat: edge.may_be_flat && self.options.algorithm.may_be_layered(),
            trunk_kinds: [&edge.source_port, &edge.target_port].map(|port| self.trunk_kind(edge, port.as_deref())),
            aims: [None; 2],
            written_rank: self.written_rank(index),
        }
    }

    /// Edges share a trunk at a port that they both name, or under `mergeEdges` if nothing tells them apart.
    fn trunk_kind(&self, edge: &RequestEdge, port: Option<&str>) -> Option<u64> {
        let merges = self.options.merge_edges && edge.label.as_deref().is_none_or(str::is_empty);
        let line = edge.line.unwrap_or(Line::Solid);
        match port {
            _ if !self.options.algorithm.may_be_layered() => None,
            Some(name) => Some(fingerprint(&name) as u64),
            None => merges.then(|| fingerprint(&(&edge.kind, edge.arrows, line)) as u64),
        }
    }

    pub fn item(&mut self, pointer: std::fmt::Arguments, id: &str) -> Option<usize> {
        let place = self.places.get(id).copied();
        if place.is_none() {
            self.faults.add(pointer, format_args!("no node or group has the id {}", quoted(id)));
        }
        place
    }

    fn label(&mut self, pointer: std::fmt::Arguments, label: Option<&str>, style: text::Style) -> Option<Size> {
        let label = label.filter(|label| !label.is_empty())?;
        self.text(pointer, label);
        Some(style.measure(label))
    }

    fn text(&mut self, pointer: std::fmt::Arguments, text: &str) {
        if text.len() > limits::TEXT_CHARACTERS && text.chars().count() > limits::TEXT_CHARACTERS {
            self.faults.add(pointer, format_args!("is over the limit of {} characters", limits::TEXT_CHARACTERS));
        }
    }
}
