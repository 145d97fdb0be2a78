//! Small models for the unit tests, and brute force to judge them by.

use std::sync::Arc;

use super::model::GridModel;
use crate::graph::geometry::Cells;

use crate::graph::options::{Flow, Options, Weights};
use crate::graph::{Edge, Graph, Group, Item, Node};

pub const WEIGHTS: Weights = Weights { stress: 4.0, groups: 2.0, extent: 3.0 };

pub fn graph_of(node_count: usize, groups: &[&[Item]], edges: &[[Item; 2]]) -> Graph {
    let groups = groups.iter().map(|members| Group { members: members.to_vec(), ..Group::default() });
    let edges =
        edges.iter().map(|&[source, target]| Edge { source, target, weight: 1.0, distance: 1.0, ..Edge::default() });
    Graph::new(true, vec![Node::default(); node_count], groups.collect(), edges.collect()).unwrap()
}

/// Between nodes that are numbered row by row.
pub fn mesh_edges(cols: usize, rows: usize) -> Vec<[Item; 2]> {
    let across = (0..cols * rows).filter(|node| node % cols > 0).map(|node| [node - 1, node]);
    across.chain((cols..cols * rows).map(|node| [node - cols, node])).collect()
}

/// Every node is one cell.
pub fn unit_model(graph: Graph) -> GridModel {
    let spans = vec![[1, 1]; graph.nodes.len()];
    GridModel::without_flow(Arc::new(graph), spans, 1.0, WEIGHTS)
}

/// With a group for every four nodes, each in at most one other.
pub fn random_nested_model(node_count: usize, largest_span: i32, flow: Flow, random: &mut fastrand::Rng) -> GridModel {
    let item_count = node_count + node_count / 4;
    let mut outermost: Vec<Item> = (0..node_count).collect();
    let mut groups = Vec::new();
    for group in node_count..item_count {
        random.shuffle(&mut outermost);
        groups.push(outermost.split_off(outermost.len() - random.usize(2..=3)));
        outermost.push(group);
    }
    let groups: Vec<&[Item]> = groups.iter().map(Vec::as_slice).collect();
    let edges: Vec<[Item; 2]> = (0..2 * node_count).map(|_| [(); 2].map(|()| random.usize(..item_count))).collect();
    let spans = (0..node_count).map(|_| [(); 2].map(|()| random.i32(1..=largest_span))).collect();
    let options = Options { flow, weights: WEIGHTS, ..Options::unset() };
    GridModel::new(Arc::new(graph_of(node_count, &groups, &edges)), spans, 1.0, &options).unwrap()
}

/// Over all placements of one-cell nodes in a grid of this size. Infinite if none is valid.
pub fn least_cost_within(model: &GridModel, size: [i32; 2]) -> f64 {
    fn complete(model: &GridModel, grid: Cells, nodes: &mut Vec<Cells>) -> f64 {
        if nodes.len() == model.node_count() {
            return model.price(nodes).map_or(f64::INFINITY, |placement| placement.cost());
        }
        let mut least = f64::INFINITY;
        for place in grid.cells().map(|cell| Cells::at(cell, [1, 1])) {
            if !nodes.contains(&place) {
                nodes.push(place);
                least = least.min(complete(model, grid, nodes));
                nodes.pop();
            }
        }
        least
    }
    complete(model, Cells::at([0, 0], size), &mut Vec::new())
}

/// With whole weights from 1 to 3, and wanted distances out of `distances`.
pub fn random_edges(count: usize, item_count: usize, distances: &[f64], random: &mut fastrand::Rng) -> Vec<Edge> {
    let edge = |_| Edge {
        weight: f64::from(random.u8(1..4)),
        distance: distances[usize::from(random.u8(..distances.len() as u8))],
        source: random.usize(..item_count),
        target: random.usize(..item_count),
        ..Edge::default()
    };
    (0..count).map(edge).collect()
}
