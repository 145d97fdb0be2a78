//! `stability`: the rows start in the order that the nodes' positions imply, and only what is new finds its place.

use fastrand::Rng;

use super::barycentre::Barycentre;
use super::blocks::{SiftingBlock, block_roots};
use super::objective::{CrossingObjective, PricedOrder};
use super::sifting::Sifter;
use super::sweep::sort_by_coordinates;
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{ProperGraph, Vertex, VertexKind};
use crate::graph::Graph;
use crate::graph::geometry::{Axis, X, Y};
use crate::graph::options::{Flow, Options};
use crate::solver::budget::Budget;

const SIFTING_PASSES: usize = 6;
/// Siblings that a block can pass in one move.
const SIFTING_REACH: usize = 30;

/// `None` if no node has a position, or edges would have to cross groups.
pub fn order(objective: &CrossingObjective, options: &Options, budget: &Budget) -> Option<PricedOrder> {
    let proper = &*objective.proper;
    let across = if matches!(options.flow, Flow::Left | Flow::Right) { Y } else { X };
    let coordinates = vertex_coordinates(proper, &item_coordinates(&proper.graph, across)?);
    let mut order = Order::new(proper.initial_rows.clone());
    sort_by_coordinates(proper, &mut order, &coordinates);
    sift_blocks(proper, &mut order, &movable_roots(proper, options), budget);
    objective.price(order).filter(|priced| priced.group_crossings == 0)
}

/// A group lies amid its members. A new node lies amid its neighbours or, without any, after all others.
fn item_coordinates(graph: &Graph, axis: Axis) -> Option<Vec<f64>> {
    let given = |item: usize| Some(graph.nodes.get(item)?.centre()?[axis]);
    let last = (0..graph.nodes.len()).filter_map(given).reduce(f64::max)?;
    let mut neighbours = vec![Barycentre::default(); graph.item_count()];
    for [own, other] in graph.edges.iter().flat_map(|edge| [[edge.source, edge.target], [edge.target, edge.source]]) {
        if let Some(coordinate) = given(other) {
            neighbours[own] = neighbours[own].merged(Barycentre::at(coordinate));
        }
    }
    let guessed = |node: usize| if neighbours[node].is_empty() { last + 1.0 } else { neighbours[node].mean() };
    let mut items: Vec<f64> = (0..graph.nodes.len()).map(|node| given(node).unwrap_or(guessed(node))).collect();
    for group in &graph.groups {
        items.push(group.members.iter().map(|&member| items[member]).sum::<f64>() / group.members.len() as f64);
    }
    Some(items)
}

/// A border dummy lies where its group does, and an edge's other vertices halfway between its ends.
fn vertex_coordinates(proper: &ProperGraph, items: &[f64]) -> Vec<f64> {
    let of_item = |vertex: &Vertex| match vertex.kind {
        VertexKind::Node(node) => items[node],
        _ => vertex.parent.map_or(0.0, |group| items[group]),
    };
    let mut coordinates: Vec<f64> = proper.vertices.iter().map(of_item).collect();
    for path in &proper.paths {
        let halfway = path.ends.iter().map(|end| items[end.item]).sum::<f64>() / 2.0;
        for &vertex in path.vertices.iter().filter(|&&vertex| !proper.kind(vertex).is_node()) {
            coordinates[vertex] = halfway;
        }
    }
    coordinates
}

/// Edges and new nodes may always move. Any other item stays, with the probability `stability`.
fn movable_roots(proper: &ProperGraph, options: &Options) -> Vec<usize> {
    let mut random = Rng::with_seed(options.seed);
    let mut roots = block_roots(proper);
    roots.retain(|&root| match proper.kind(root) {
        VertexKind::Node(node) if proper.graph.nodes[node].position.is_none() => true,
        VertexKind::Node(_) | VertexKind::BorderDummy(_) => random.f64() >= options.stability,
        _ => true,
    });
    roots
}

fn sift_blocks(proper: &ProperGraph, order: &mut Order, roots: &[usize], budget: &Budget) {
    let mut sifter = Sifter::new(proper);
    let mut block = SiftingBlock::default();
    for &root in roots.iter().cycle().take(SIFTING_PASSES * roots.len()).take_while(|_| !budget.is_over()) {
        block.grow(proper, root, None);
        sifter.sift(order, &block, SIFTING_REACH, |_| 0);
    }
}
