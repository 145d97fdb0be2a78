//! What every step from an order to pixels reads. These steps draw downwards, with `X` along the rows; the
//! picture is turned into the flow at the end.

use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{Kind, LOWER, ProperGraph, UPPER, Vertex};
use crate::graph::geometry::{Point, Size, X, Y};
use crate::graph::options::{Flow, Options, Routing};
use crate::graph::spacing::LABEL_GAP;
use crate::graph::{Graph, Item};

/// Between a group's border and what it holds.
pub const PADDING: f64 = 12.0;
/// The least length of a piece that has an arrowhead.
pub const ARROW_ROOM: f64 = 24.0;
pub const LOOP_DEPTH: f64 = 18.0;

pub struct Scene<'a> {
    pub proper: &'a ProperGraph,
    pub graph: &'a Graph,
    pub order: &'a Order,
    pub spacing: f64,
    pub is_orthogonal: bool,
    flow: Flow,
    /// For each item.
    pub loops: Vec<Vec<usize>>,
    /// For each edge, whether it runs straight from the side of a node to its neighbour's.
    pub is_level: Vec<bool>,
    /// For each vertex, the room that it takes before and after its line.
    pub reaches: Vec<[f64; 2]>,
}

impl<'a> Scene<'a> {
    pub fn new(proper: &'a ProperGraph, order: &'a Order, options: &Options) -> Self {
        let graph = &*proper.graph;
        let mut scene = Self {
            proper,
            graph,
            order,
            spacing: graph.spacing.nodes.ceil(),
            is_orthogonal: options.routing == Routing::Orthogonal,
            flow: options.flow,
            loops: vec![Vec::new(); graph.item_count()],
            is_level: vec![false; graph.edges.len()],
            reaches: Vec::new(),
        };
        for (number, edge) in graph.edges.iter().enumerate().filter(|(_, edge)| edge.source == edge.target) {
            scene.loops[edge.source].push(number);
        }
        let beside_loops: Vec<f64> = scene
            .loops
            .iter()
            .map(|loops| loops.iter().map(|&edge| LOOP_DEPTH + scene.label_reach(edge)).fold(0.0, f64::max))
            .collect();
        let reach = |vertex: &Vertex| match (vertex.kind, vertex.parent) {
            (Kind::Node(node), _) => [0.0, beside_loops[node]].map(|more| scene.size(node)[X] / 2.0 + more),
            (Kind::Wall(0), Some(group)) if scene.is_sideways() => [0.0, scene.title(group)[X]],
            (Kind::Wall(1), Some(group)) => [0.0, beside_loops[group]],
            _ => [0.0; 2],
        };
        scene.reaches = proper.vertices.iter().map(reach).collect();
        let mut is_taken = vec![false; graph.nodes.len()];
        for (edge, path) in proper.paths.iter().enumerate() {
            if let Some(bend) = path.label_at {
                scene.reaches[bend][1] = scene.label_reach(edge);
            }
            let &[first, apex, last] = &path.vertices[..] else { continue };
            let left = if order.positions[first] < order.positions[last] { first } else { last };
            if let (Kind::Node(node), Kind::Apex) = (proper.vertices[left].kind, proper.vertices[apex].kind)
                && order.positions[first].abs_diff(order.positions[last]) == 1
                && path.tips.iter().all(|&(end, _)| graph.is_node(end))
                && scene.loops[node].is_empty()
                && !std::mem::replace(&mut is_taken[node], true)
            {
                scene.is_level[edge] = true;
                scene.reaches[left][1] += (scene.label(edge)[X] + ARROW_ROOM - scene.spacing).max(0.0);
            }
        }
        scene
    }

    pub fn is_sideways(&self) -> bool {
        matches!(self.flow, Flow::Left | Flow::Right)
    }

    fn turned(&self, size: Size) -> Size {
        if self.is_sideways() { [size[Y], size[X]] } else { size }
    }

    pub fn size(&self, node: Item) -> Size {
        self.turned(self.graph.nodes[node].size)
    }

    /// Nothing, without one.
    pub fn title(&self, group: Item) -> Size {
        self.turned(self.graph.groups[group - self.graph.nodes.len()].title.unwrap_or_default())
    }

    pub fn label(&self, edge: usize) -> Size {
        self.turned(self.graph.edges[edge].label.unwrap_or_default())
    }

    fn label_reach(&self, edge: usize) -> f64 {
        self.graph.edges[edge].label.map_or(0.0, |_| LABEL_GAP + self.label(edge)[X])
    }

    /// The side of a group that will be at the top, unless that is its starting wall.
    pub fn title_side(&self) -> Option<usize> {
        (!self.is_sideways()).then_some(if self.flow == Flow::Up { LOWER } else { UPPER })
    }

    pub fn in_flow(&self, [x, y]: Point) -> Point {
        self.turned([x, if matches!(self.flow, Flow::Up | Flow::Left) { -y } else { y }])
    }
}
