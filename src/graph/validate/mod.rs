//! Checks a request once, and turns its ids into indices and its text into sizes.

mod wishes;

use foldhash::HashMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::canonical::fingerprint;
use super::constraint::{Constraint, Port};
use super::fault::{Faults, Refusal, quoted};
use super::geometry::{Area, Point, Size, X, Y};
use super::limits::Limits;
use super::options::{Algorithm, Compress, Options};
use super::request::{ConstraintKind, RequestConstraint, RequestEdge, RequestGraph, RequestGroup, RequestNode};
use super::{Edge, Group, Node, limits, text};

/// A valid graph that is still in the request's order: its nodes, then its groups.
pub struct Resolved {
    pub directed: bool,
    pub items: Vec<Shape>,
    /// 0 for a node, and for a group one more than its highest member.
    pub levels: Vec<usize>,
    pub edges: Vec<Edge>,
    pub layer_mates: Vec<[usize; 2]>,
    pub constraints: Vec<Constraint>,
}

#[derive(Clone)]
pub enum Shape {
    Node(Node),
    Group(Group),
}

impl Shape {
    pub fn members(&self) -> &[usize] {
        match self {
            Self::Node(_) => &[],
            Self::Group(group) => &group.members,
        }
    }
}

/// The id of an item, by its place in the request.
pub fn id_of(graph: &RequestGraph, place: usize) -> &str {
    graph.nodes.get(place).map_or_else(|| &graph.groups[place - graph.nodes.len()].id, |node| &node.id)
}

pub fn pointer_to(graph: &RequestGraph, place: usize) -> String {
    match place.checked_sub(graph.nodes.len()) {
        None => format!("/graph/nodes/{place}"),
        Some(group) => format!("/graph/groups/{group}"),
    }
}

pub fn resolve(
    graph: &RequestGraph,
    options: &Options,
    limits: &Limits,
    faults: &mut Faults,
) -> Result<Resolved, Refusal> {
    check_counts(graph, limits)?;
    let mut checker = Checker { places: HashMap::default(), options, faults };
    checker.index_ids(graph);
    let mut items = Vec::new();
    items.extend(graph.nodes.iter().enumerate().map(|(index, node)| Shape::Node(checker.node(index, node))));
    items.extend(graph.groups.iter().enumerate().map(|(index, group)| checker.group(index, group)));
    let (ports, constraints) = (checker.ports(graph), checker.constraints(graph));
    place_empty_groups(&mut items, graph.nodes.len(), options);
    let edges = graph.edges.iter().enumerate().map(|(index, edge)| checker.edge(index, edge, &ports)).collect();
    let layer_mates = checker.layer_mates(graph);
    checker.check_edge_ids(&graph.edges);
    let levels = levels(graph, &items, faults);
    faults.settle()?;

    let deepest = levels.iter().copied().max().unwrap_or(0);
    Refusal::unless_within(limits.max_depth, deepest, "levels of groups", "/graph/groups")
        .map_err(|refusal| refusal.by("--max-depth"))?;
    let spanned = items.iter().map(|item| match item {
        Shape::Node(Node { span: Some([cols, rows]), .. }) => (cols * rows) as usize,
        _ => 0,
    });
    Refusal::unless_within(limits::SPANNED_CELLS, spanned.sum(), "cells in all spans", "/graph/nodes")?;
    Ok(Resolved { directed: graph.directed.unwrap_or(true), items, levels, edges, layer_mates, constraints })
}

/// A group without members has no position of its own. Where all need one, these stand in a column beside the nodes.
fn place_empty_groups(items: &mut [Shape], node_count: usize, options: &Options) {
    let corners = items.iter().filter_map(|item| match item {
        Shape::Node(node) => node.position.map(|corner| Area::at(corner, node.size)),
        Shape::Group(_) => None,
    });
    let nodes = Area::around(corners).unwrap_or_default();
    let mut next = [nodes.hi[X] + 3.0 * options.spacing.max(20.0), nodes.lo[Y]];
    for item in
        items[node_count..].iter_mut().filter(|_| matches!(options.algorithm, Algorithm::Adjust | Algorithm::Route))
    {
        if let Shape::Node(node) = item {
            (node.position, next[Y]) = (Some(next), next[Y] + node.size[Y] + options.spacing.max(20.0));
        }
    }
}

fn check_counts(graph: &RequestGraph, limits: &Limits) -> Result<(), Refusal> {
    Refusal::unless_within(limits.max_nodes, graph.nodes.len(), "nodes", "/graph/nodes")
        .map_err(|refusal| refusal.by("--max-nodes"))?;
    Refusal::unless_within(limits.max_edges, graph.edges.len(), "edges", "/graph/edges")
        .map_err(|refusal| refusal.by("--max-edges"))?;
    Refusal::unless_within(limits::GROUPS, graph.groups.len(), "groups", "/graph/groups")?;
    let items = |counts: fn(&&RequestConstraint) -> bool| {
        graph.constraints.iter().filter(counts).map(|constraint| constraint.items.len().max(1)).sum()
    };
    Refusal::unless_within(limits::CONSTRAINED_ITEMS, items(|_| true), "items of constraints", "/graph/constraints")?;
    let on_boundaries = items(|constraint| matches!(constraint.kind, ConstraintKind::Boundary));
    Refusal::unless_within(limits::BOUNDARY_ITEMS, on_boundaries, "items of boundaries", "/graph/constraints")?;
    let memberships = graph.groups.iter().map(|group| group.members.len()).sum();
    Refusal::unless_within(limits::MEMBERSHIPS, memberships, "members of groups", "/graph/groups")
}

/// Also finds the groups that lie inside themselves.
fn levels(graph: &RequestGraph, items: &[Shape], faults: &mut Faults) -> Vec<usize> {
    let mut holds = DiGraph::<(), ()>::new();
    let vertices: Vec<NodeIndex> = items.iter().map(|_| holds.add_node(())).collect();
    for (place, item) in items.iter().enumerate() {
        holds.extend_with_edges(item.members().iter().map(|&member| (vertices[place], vertices[member])));
    }
    let mut levels = vec![0; items.len()];
    // Components come members first.
    for component in kosaraju_scc(&holds) {
        for place in component.iter().map(|vertex| vertex.index()) {
            let members = items[place].members();
            if component.len() > 1 || members.contains(&place) {
                let id = quoted(id_of(graph, place));
                faults.add(pointer_to(graph, place) + "/members", format_args!("group {id} lies inside itself"));
            }
            levels[place] = members.iter().map(|&member| levels[member] + 1).max().unwrap_or(0);
        }
    }
    levels
}

struct Checker<'a> {
    places: HashMap<&'a str, usize>,
    options: &'a Options,
    faults: &'a mut Faults,
}

impl<'a> Checker<'a> {
    fn index_ids(&mut self, graph: &'a RequestGraph) {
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

    fn check_edge_ids(&mut self, edges: &[RequestEdge]) {
        let mut seen = HashMap::default();
        for (index, id) in edges.iter().enumerate().filter_map(|(index, edge)| Some((index, edge.id.as_ref()?))) {
            let first = *seen.entry(id).or_insert(index);
            if first != index {
                let detail = format!("the id {} is already used by /graph/edges/{first}", quoted(id));
                self.faults.add(format_args!("/graph/edges/{index}/id"), detail);
            }
        }
    }

    fn node(&mut self, index: usize, node: &RequestNode) -> Node {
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
        // What an algorithm does not read stays out of the hash.
        let plain = Node { size, position, ..Node::default() };
        match self.options.algorithm {
            Algorithm::Grid => Node { size_given, span, rotatable: node.rotatable.unwrap_or(false), pin, ..plain },
            Algorithm::Layered => Node { layer, is_pointed, ..plain },
            Algorithm::Stress | Algorithm::Adjust => Node { is_pointed, is_fixed, ..plain },
            Algorithm::Route => Node { is_pointed, ..plain },
        }
    }

    fn position(&mut self, index: usize, node: &RequestNode) -> Option<Point> {
        let (is_read, is_needed) = match self.options.algorithm {
            Algorithm::Grid | Algorithm::Layered => (self.options.stability > 0.0, false),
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

    fn group(&mut self, index: usize, group: &RequestGroup) -> Shape {
        let title = self.label(format_args!("/graph/groups/{index}/label"), group.label.as_deref(), text::TITLE);
        if group.members.is_empty() {
            let size = text::padded(text::TITLE, group.label.as_deref().unwrap_or_default());
            return Shape::Node(Node { size, ..Node::default() });
        }
        let mut members: Vec<usize> = (group.members.iter().enumerate())
            .filter_map(|(entry, id)| self.item(format_args!("/graph/groups/{index}/members/{entry}"), id))
            .collect();
        members.sort_unstable();
        members.dedup();
        Shape::Group(Group { members, title })
    }

    fn edge(&mut self, index: usize, edge: &RequestEdge, ports: &HashMap<(usize, &str), Port>) -> Edge {
        let at = format_args!("/graph/edges/{index}");
        let [weight, distance] = [edge.weight, edge.distance].map(|value| value.unwrap_or(1.0));
        // Merging could turn an edge round, and an arrow at one end with it.
        let is_one_way = edge.arrows.is_some_and(|arrows| arrows.ends()[0] != arrows.ends()[1]);
        let may_merge = self.options.compress != Compress::None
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
        }
    }

    fn item(&mut self, pointer: std::fmt::Arguments, id: &str) -> Option<usize> {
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
