//! What a route must avoid: nodes, the borders of groups, labels, other routes, and the way out of each port.

use crate::engine::math::buckets::Buckets;
use crate::engine::route::crowding::is_crowded;
use crate::engine::stages::{Labels, Routed};
use crate::graph::geometry::{AXES, Area, Axis, Point, X, Y, pieces};
use crate::graph::port::PortSite;
use crate::graph::{Graph, Item};

const BUCKET_PIXELS: f64 = 160.0;
/// Edges fan out of a crowded item in trunks if it has more than one for so many pixels of its width and height.
const TRUNK_PIXELS_PER_EDGE: f64 = 12.0;
/// The most obstacles that one look-up is expected to find. Searches ration their work by it.
pub const OBSTACLES_PER_LOOKUP: usize = 250;

/// The straight piece between the points `index` and `index + 1` of an edge's route.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ConnectorPiece {
    pub edge: usize,
    pub index: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    Node,
    /// One side of a group.
    Border(Item),
    Label,
    Piece(ConnectorPiece),
    /// In front of a port of an edge that had no route when the map was made.
    PortStub {
        edge: usize,
    },
}

impl Obstacle {
    /// The edge that it belongs to.
    #[inline]
    pub fn edge(self) -> Option<usize> {
        match self {
            Self::Piece(ConnectorPiece { edge, .. }) | Self::PortStub { edge } => Some(edge),
            Self::Node | Self::Border(_) | Self::Label => None,
        }
    }
}

pub struct ObstacleMap<'a> {
    pub graph: &'a Graph,
    /// For each item.
    pub boxes: Vec<Area>,
    /// For each edge, at its source and at its target.
    pub ports: Vec<[Option<PortSite>; 2]>,
    /// For each item.
    pub degrees: Vec<usize>,
    /// For each item, whether its edges may share trunks.
    has_trunks: Vec<bool>,
    obstacles: Buckets<Obstacle>,
}

impl<'a> ObstacleMap<'a> {
    pub fn new(graph: &'a Graph, routed: &Routed, labels: &Labels) -> Self {
        let boxes = routed.boxes.clone();
        let degrees = graph.degrees();
        let has_trunks = boxes.iter().zip(&degrees).map(|(&area, &degree)| needs_trunks(area, degree)).collect();
        let obstacles = Buckets::new(BUCKET_PIXELS, boxes_and_labels(graph, &boxes, labels));
        let ports = graph.edges.iter().map(|edge| [0, 1].map(|end| routed.port_at(edge, end))).collect();
        let mut map = Self { graph, boxes, ports, degrees, has_trunks, obstacles };
        for edge in (0..graph.edges.len()).filter(|&edge| routed.routes[edge].is_empty()) {
            map.add_port_stubs(edge);
        }
        for (edge, route) in routed.routes.iter().enumerate() {
            map.add_route(edge, route);
        }
        map
    }

    fn add_port_stubs(&mut self, edge: usize) {
        let length = self.graph.spacing.free.obstacles.port_stub;
        for (item, port) in self.graph.edges[edge].ends().into_iter().zip(self.ports[edge]) {
            let Some(port) = port else { continue };
            let stub = Area::between(port.point(self.boxes[item], 0.0), port.point(self.boxes[item], length));
            self.obstacles.insert(stub, Obstacle::PortStub { edge });
        }
    }

    pub fn add_route(&mut self, edge: usize, route: &[Point]) {
        for (index, area) in pieces(route).enumerate() {
            self.obstacles.insert(area, Obstacle::Piece(ConnectorPiece { edge, index }));
        }
    }

    /// The obstacles that overlap or touch `area`.
    #[inline]
    pub fn near(&self, area: Area) -> impl Iterator<Item = (Area, Obstacle)> {
        self.obstacles.near(area)
    }

    /// The Manhattan distance between the boxes of an edge's ends.
    pub fn distance(&self, edge: usize) -> f64 {
        let [source, target] = self.graph.edges[edge].ends().map(|end| self.boxes[end]);
        let gap = |axis: Axis| (source.lo[axis] - target.hi[axis]).max(target.lo[axis] - source.hi[axis]).max(0.0);
        AXES.into_iter().map(gap).sum()
    }

    /// Whether two edges may run on top of each other: from a common port, or to fan out of or into a crowded item.
    pub fn may_share(&self, a: usize, b: usize) -> bool {
        let first = &self.graph.edges[a];
        let second = &self.graph.edges[b];
        let shares_trunk = |end: usize| {
            let item = first.ends()[end];
            let is_at_group_port = first.ports[end].is_some() && !self.graph.is_node(item);
            item == second.ends()[end] && first.ends() != second.ends() && self.has_trunks[item] && !is_at_group_port
        };
        let shares_port = |end: usize| {
            let is_same = |other| first.ends()[end] == second.ends()[other] && first.ports[end] == second.ports[other];
            first.ports[end].is_some() && (0..2usize).any(is_same)
        };
        a == b || (0..2).any(|end| shares_trunk(end) || shares_port(end))
    }

    /// Whether an edge may cross a group's border: that of a group around one of its ends, or of one that overlaps an
    /// end, since overlapping groups can enclose a node.
    pub fn may_enter(&self, edge: usize, group: Item) -> bool {
        let nesting = &self.graph.nesting;
        let is_involved = |end: Item| end != group && !nesting.apart(group, end) && !nesting.holds(end, group);
        self.graph.edges[edge].ends().into_iter().any(is_involved)
    }
}

fn needs_trunks(area: Area, degree: usize) -> bool {
    is_crowded(degree, area.size()) && degree as f64 * TRUNK_PIXELS_PER_EDGE > area.len(X) + area.len(Y)
}

fn boxes_and_labels(graph: &Graph, boxes: &[Area], labels: &Labels) -> impl Iterator<Item = (Area, Obstacle)> {
    let nodes = boxes[..graph.nodes.len()].iter().map(|&area| (area, Obstacle::Node));
    let borders = graph
        .numbered_groups()
        .flat_map(|(group, _)| boxes[group].outline().map(|side| (side, Obstacle::Border(group))));
    nodes.chain(borders).chain(labels.placed().map(|area| (area, Obstacle::Label)))
}
