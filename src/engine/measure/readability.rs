//! How hard a drawing is to read, in crossings. It chooses between `layered` and `grid`, among equal grids,
//! and between two layerings.
//!
//! The terms follow what decided a model-labelled blind ranking of real diagrams, weightiest first: one reading
//! direction; siblings in one row and in their written order, under their parent; short, direct edges; and text that
//! stays large when the picture is fitted to a page. The weights are a judgement, not a fit.

use std::collections::{BTreeMap, BTreeSet};

use super::cuts::cuts;
use super::metrics;
use crate::graph::geometry::{AXES, Area, Axis, Point, Side, Size};
use crate::graph::spacing::PAGE;
use crate::graph::{Edge, Graph, Item};

const AGAINST_FLOW_COST: f64 = 3.0;
/// For a start with some node wholly before it.
const LATE_START_COST: f64 = 2.0;
/// For two groups with as many nodes and edges each, which have other numbers of columns or rows.
const UNLIKE_GROUPS_COST: f64 = 1.0;
const CUT_TITLE_COST: f64 = 3.0;
/// For two children of one parent that were written one after the other.
const STAGGERED_COST: f64 = 2.0;
const SWAPPED_COST: f64 = 1.5;
/// For a parent that is neither over the middle of its children nor in line with one.
const LOPSIDED_COST: f64 = 0.5;
/// For each end of an edge that meets its item from the side.
const SIDEWAYS_END_COST: f64 = 0.3;
const BEND_COST: f64 = 0.2;
const COST_PER_PIXEL: f64 = 0.001;
/// For each node, and each halving of its text.
const SHRINKING_COST: f64 = 0.4;
/// In pixels, and as a share of the children's spread.
const IN_LINE_TOLERANCE: f64 = 2.0;
const CENTRED_TOLERANCE: f64 = 0.1;

/// A drawing whose edges should leave their sources by the side `flow`.
pub struct Readability<'a> {
    pub graph: &'a Graph,
    pub flow: Side,
    /// For each item.
    pub boxes: &'a [Area],
    /// For each edge.
    pub routes: Vec<&'a [Point]>,
}

impl Readability<'_> {
    /// `has_corners` unless the routes stand for curves.
    pub fn cost(&self, has_corners: bool, size: Size, titles: &[Option<Area>]) -> f64 {
        let titles: Vec<Area> = titles.iter().flatten().copied().collect();
        let metrics = metrics::as_seen(&self.routes);
        let of_routes = metrics.crossings as f64
            + BEND_COST * f64::from(has_corners) * metrics.bends as f64
            + COST_PER_PIXEL * metrics.edge_length
            + CUT_TITLE_COST * cuts(&self.routes, &titles).sum::<usize>() as f64;
        let shrinking = AXES.map(|axis| size[axis] / PAGE[axis]).into_iter().fold(1.0, f64::max);
        self.structure_cost() + of_routes + SHRINKING_COST * self.graph.nodes.len() as f64 * libm::log2(shrinking)
    }

    /// The terms for direction, siblings and groups alone.
    pub fn structure_cost(&self) -> f64 {
        let edges = self.graph.edges.iter().zip(&self.routes).filter(|(edge, _)| self.graph.orders_its_ends(edge));
        let of_edges = edges.map(|(edge, route)| self.edge_cost(edge.ends(), route));
        let children = self.only_children();
        let of_parents = children.iter().enumerate().map(|(parent, children)| self.family_cost(parent, children));
        of_edges.chain(of_parents).sum::<f64>()
            + SWAPPED_COST * self.swapped_starts() as f64
            + LATE_START_COST * f64::from(self.starts_late())
            + unlike_groups_cost(self.graph, self.boxes)
    }

    /// The start is the first written node that edges only leave.
    fn starts_late(&self) -> bool {
        let graph = self.graph;
        let mut ends = vec![[false; 2]; graph.item_count()];
        for edge in graph.edges.iter().filter(|edge| graph.orders_its_ends(edge)) {
            ends[edge.source][0] = true;
            ends[edge.target][1] = true;
        }
        let sources = (0..graph.nodes.len()).filter(|&node| ends[node] == [true, false]);
        let start = sources.filter_map(|node| Some((graph.nodes[node].written_rank?, node))).min();
        start.is_some_and(|(_, start)| (0..graph.nodes.len()).any(|node| self.is_beyond([node, start])))
    }

    /// Among the siblings that no edge leads into, those that stand before the one written before them.
    fn swapped_starts(&self) -> usize {
        let graph = self.graph;
        let mut is_entered = vec![false; graph.item_count()];
        for edge in graph.edges.iter().filter(|edge| graph.orders_its_ends(edge)) {
            is_entered[edge.target] = true;
            for &group in graph.nesting.ancestors(edge.target) {
                is_entered[group] |= !graph.nesting.holds(group, edge.source);
            }
        }
        let ranks = graph.written_ranks();
        let mut starts: Vec<Item> =
            (0..ranks.len()).filter(|&item| ranks[item].is_some() && !is_entered[item]).collect();
        starts.sort_by_key(|&item| ranks[item]);
        let mut last_starts = BTreeMap::new();
        let pairs =
            starts.into_iter().filter_map(|item| Some([last_starts.insert(graph.nesting.parent(item), item)?, item]));
        pairs.filter(|&pair| self.share_a_row(pair) && self.is_swapped(pair)).count()
    }

    fn edge_cost(&self, ends: [Item; 2], route: &[Point]) -> f64 {
        if !self.is_beyond(ends) {
            return AGAINST_FLOW_COST;
        }
        let along = self.flow.axis();
        let end_pieces = [route.first_chunk(), route.last_chunk()].into_iter().flatten();
        SIDEWAYS_END_COST * end_pieces.filter(|[from, to]| from[along] == to[along]).count() as f64
    }

    /// For each item, the targets that have no other source, as their edges were written.
    fn only_children(&self) -> Vec<Vec<Item>> {
        let graph = self.graph;
        let mut edges: Vec<_> = graph.edges.iter().filter(|edge| graph.orders_its_ends(edge)).collect();
        edges.sort_by_key(|edge| edge.written_rank);
        let mut seen = BTreeSet::new();
        edges.retain(|edge| seen.insert(edge.ends()));
        let mut parent_counts = vec![0; graph.item_count()];
        for edge in &edges {
            parent_counts[edge.target] += 1;
        }
        let mut children = vec![Vec::new(); graph.item_count()];
        for edge in edges.iter().filter(|edge| parent_counts[edge.target] == 1) {
            children[edge.source].push(edge.target);
        }
        children
    }

    fn family_cost(&self, parent: Item, children: &[Item]) -> f64 {
        let of_pair = |&pair: &[Item; 2]| {
            STAGGERED_COST * f64::from(!self.share_a_row(pair)) + SWAPPED_COST * f64::from(self.is_swapped(pair))
        };
        children.array_windows().map(of_pair).sum::<f64>()
            + LOPSIDED_COST * f64::from(self.is_lopsided(parent, children))
    }

    fn is_lopsided(&self, parent: Item, children: &[Item]) -> bool {
        let offsets = || children.iter().map(|&child| self.across(child) - self.across(parent));
        let first = offsets().fold(f64::INFINITY, f64::min);
        let last = offsets().fold(f64::NEG_INFINITY, f64::max);
        let is_centred = (first + last).abs() / 2.0 <= CENTRED_TOLERANCE * (last - first);
        children.len() > 1 && !is_centred && offsets().all(|offset| offset.abs() > IN_LINE_TOLERANCE)
    }

    fn share_a_row(&self, [first, second]: [Item; 2]) -> bool {
        !self.is_beyond([first, second]) && !self.is_beyond([second, first])
    }

    /// The pair is in its written order.
    fn is_swapped(&self, [first, second]: [Item; 2]) -> bool {
        self.graph.has_written_order() && self.across(first) >= self.across(second)
    }

    /// Whether the second item lies wholly beyond the first, along the flow.
    fn is_beyond(&self, [first, second]: [Item; 2]) -> bool {
        self.boxes[first].gap_to(&self.boxes[second], self.flow) >= 0.0
    }

    fn across(&self, item: Item) -> f64 {
        self.boxes[item].centre(self.flow.axis().other())
    }
}

/// Of the edges, those whose target lies wholly above or left of their source. An edge that does both counts twice.
pub fn share_against_reading(graph: &Graph, boxes: &[Area]) -> f64 {
    let goes_back = |edge: &&Edge, axis: Axis| boxes[edge.target].hi[axis] <= boxes[edge.source].lo[axis];
    let counts = AXES.map(|axis| graph.edges.iter().filter(|edge| goes_back(edge, axis)).count());
    counts.iter().sum::<usize>() as f64 / graph.edges.len().max(1) as f64
}

/// A term that needs no flow. Only groups of nodes count, each against the first of its siblings that is like it.
pub fn unlike_groups_cost(graph: &Graph, boxes: &[Area]) -> f64 {
    let mut inner_edges = vec![0; graph.item_count()];
    for group in graph.edges.iter().filter_map(|edge| graph.nesting.around_both(edge.source, edge.target)) {
        inner_edges[group] += 1;
    }
    let mut first_shapes = BTreeMap::new();
    let mut cost = 0.0;
    for (item, group) in graph.numbered_groups().filter(|(_, own)| own.members.iter().all(|&at| graph.is_node(at))) {
        let lines = |axis| BTreeSet::from_iter(group.members.iter().map(|&at| boxes[at].centre(axis).round() as i64));
        let shape = AXES.map(|axis| lines(axis).len());
        let kind = (graph.nesting.parent(item), group.members.len(), inner_edges[item]);
        cost += UNLIKE_GROUPS_COST * f64::from(*first_shapes.entry(kind).or_insert(shape) != shape);
    }
    cost
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Group, Node};

    /// Of a parent at the origin with two children at these corners, in their written order.
    fn cost_of_fork(children: [Point; 2]) -> f64 {
        let nodes = (0..3).map(|rank| Node { written_rank: Some(rank), ..Node::default() }).collect();
        let edge = |target: Item| Edge { target, written_rank: Some(target as u32), ..Edge::default() };
        let graph = Graph::new(true, nodes, Vec::new(), vec![edge(2), edge(1)]).unwrap();
        let boxes = [[0.0, 0.0], children[0], children[1]].map(|corner| Area::at(corner, [10.0; 2]));
        let downwards = [[5.0, 10.0], [5.0, 50.0]];
        Readability { graph: &graph, flow: Side::Bottom, boxes: &boxes, routes: vec![&downwards; 2] }.structure_cost()
    }

    #[test]
    fn loose_nodes_in_a_row_belong_in_their_written_order() {
        let nodes = (0..3).map(|rank| Node { written_rank: Some(rank), ..Node::default() }).collect();
        let graph = Graph::new(true, nodes, Vec::new(), Vec::new()).unwrap();
        for (lefts, swapped) in [([0.0, 20.0, 40.0], 0.0), ([20.0, 40.0, 0.0], 1.0), ([40.0, 20.0, 0.0], 2.0)] {
            let boxes = lefts.map(|left| Area::at([left, 0.0], [10.0; 2]));
            let readability = Readability { graph: &graph, flow: Side::Bottom, boxes: &boxes, routes: Vec::new() };
            assert_eq!(readability.structure_cost(), swapped * SWAPPED_COST);
        }
    }

    #[test]
    fn each_flaw_of_a_fork_has_its_own_cost() {
        assert_eq!(cost_of_fork([[-40.0, 50.0], [40.0, 50.0]]), 0.0);
        assert_eq!(cost_of_fork([[0.0, 50.0], [40.0, 50.0]]), 0.0);
        assert_eq!(cost_of_fork([[40.0, 50.0], [-40.0, 50.0]]), SWAPPED_COST);
        assert_eq!(cost_of_fork([[-40.0, 50.0], [40.0, 90.0]]), STAGGERED_COST);
        assert_eq!(cost_of_fork([[20.0, 50.0], [60.0, 50.0]]), LOPSIDED_COST);
        assert_eq!(cost_of_fork([[-40.0, -50.0], [40.0, -50.0]]), 2.0 * AGAINST_FLOW_COST + LATE_START_COST);
    }

    #[test]
    fn groups_with_as_many_nodes_belong_in_one_shape() {
        let groups = [vec![0, 1], vec![2, 3]].map(|members| Group { members, ..Group::default() });
        let graph = Graph::new(true, vec![Node::default(); 4], groups.into(), Vec::new()).unwrap();
        for (last, cost) in [([20.0, 40.0], 0.0), ([0.0, 60.0], UNLIKE_GROUPS_COST)] {
            let boxes = [[0.0, 0.0], [20.0, 0.0], [0.0, 40.0], last].map(|corner| Area::at(corner, [10.0; 2]));
            assert_eq!(unlike_groups_cost(&graph, &boxes), cost);
        }
    }
}
