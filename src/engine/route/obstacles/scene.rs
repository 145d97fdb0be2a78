//! What a route must mind: nodes, the borders of groups, labels, other routes, and the way out of each port.

use crate::engine::math::buckets::Buckets;
use crate::engine::route::crowding::is_crowded;
use crate::engine::stages::{Labels, Routed};
use crate::graph::geometry::{Area, Point, X, Y, pieces};
use crate::graph::options::Flow;
use crate::graph::{Graph, Item};

const BUCKET: f64 = 160.0;
/// Kept free in front of a port.
const STUB: f64 = 10.0;
/// Edges fan out of an item in trunks if it has more than one for so many pixels around it.
const PIXELS_PER_EDGE: f64 = 12.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Thing {
    Node,
    Border(Item),
    Label,
    /// Of an edge, with its number in the route.
    Piece(usize, usize),
    /// Of an edge.
    Stub(usize),
}

pub struct Scene<'a> {
    pub graph: &'a Graph,
    pub boxes: Vec<Area>,
    pub flow: Flow,
    pub things: Buckets<Thing>,
    /// For each item.
    pub degrees: Vec<f64>,
    has_trunks: Vec<bool>,
}

impl<'a> Scene<'a> {
    pub fn new(graph: &'a Graph, routed: &Routed, labels: &Labels, flow: Flow) -> Self {
        let (boxes, mut degrees) = (routed.boxes.clone(), vec![0.0; graph.item_count()]);
        graph.edges.iter().flat_map(|edge| edge.ends()).for_each(|end| degrees[end] += 1.0);
        let has_trunks = boxes.iter().zip(&degrees).map(|(area, &degree): (&Area, &f64)| {
            is_crowded(degree as usize, area.size()) && degree * PIXELS_PER_EDGE > area.len(X) + area.len(Y)
        });
        let nodes = boxes[..graph.nodes.len()].iter().map(|&area| (area, Thing::Node));
        let borders = graph
            .numbered_groups()
            .flat_map(|(group, _)| boxes[group].outline().map(|side| (side, Thing::Border(group))));
        let labels = labels.placed().map(|area| (area, Thing::Label));
        let mut things = Buckets::new(BUCKET, nodes.chain(borders).chain(labels));
        for (number, edge) in graph.edges.iter().enumerate().filter(|&(number, _)| routed.routes[number].is_empty()) {
            for (end, port) in edge.ends().into_iter().zip(edge.ports).filter_map(|(end, port)| Some((end, port?))) {
                things.insert(
                    Area::between(port.point(boxes[end], 0.0), port.point(boxes[end], STUB)),
                    Thing::Stub(number),
                );
            }
        }
        let mut scene = Self { graph, has_trunks: has_trunks.collect(), degrees, boxes, flow, things };
        routed.routes.iter().enumerate().for_each(|(edge, route)| scene.add_route(edge, route));
        scene
    }

    /// Between the boxes of an edge's ends, along the axes.
    pub fn distance(&self, edge: usize) -> f64 {
        let [source, target] = self.graph.edges[edge].ends().map(|end| self.boxes[end]);
        [X, Y]
            .iter()
            .map(|&axis| (source.lo[axis] - target.hi[axis]).max(target.lo[axis] - source.hi[axis]).max(0.0))
            .sum()
    }

    pub fn add_route(&mut self, edge: usize, route: &[Point]) {
        pieces(route).enumerate().for_each(|(index, piece)| self.things.insert(piece, Thing::Piece(edge, index)));
    }

    /// Whether two edges may run on top of each other: from a common port, or to fan out of or into a crowded item.
    pub fn may_share(&self, a: usize, b: usize) -> bool {
        let [first, second] = [a, b].map(|edge| &self.graph.edges[edge]);
        let has_port_of = |end: usize| {
            (0..2).any(|other| (first.ends()[end], first.ports[end]) == (second.ends()[other], second.ports[other]))
        };
        let fans = |end: usize| {
            first.ends()[end] == second.ends()[end]
                && first.ends() != second.ends()
                && self.has_trunks[first.ends()[end]]
        };
        a == b || (0..2).any(|end| fans(end) || (first.ports[end].is_some() && has_port_of(end)))
    }

    /// Whether an edge may cross a group's border.
    pub fn may_enter(&self, edge: usize, group: Item) -> bool {
        let nesting = &self.graph.nesting;
        // Overlapping groups can fence a node in.
        self.graph.edges[edge]
            .ends()
            .iter()
            .any(|&end| end != group && !nesting.apart(group, end) && !nesting.holds(end, group))
    }
}
