//! Graphs and checks for the tests of the placers at free positions.

use std::time::Duration;

use fastrand::Rng;

use crate::graph::geometry::{Area, Point};
use crate::graph::{Edge, Graph, Group, Item, Node};
use crate::solver::budget::{Budget, Stop};

pub fn ample_budget() -> Budget {
    Budget::new(Duration::from_secs(600), None, Stop::default())
}

/// Squares of 40 pixels without positions.
pub fn connected(count: usize, ends: &[[Item; 2]]) -> Graph {
    let edge = |&[source, target]: &[Item; 2]| Edge { source, target, weight: 1.0, distance: 1.0, ..Edge::default() };
    let nodes = vec![Node { size: [40.0; 2], ..Node::default() }; count];
    Graph::new(true, nodes, Vec::new(), ends.iter().map(edge).collect()).unwrap()
}

/// Twelve nodes of which many overlap, and their centres.
pub fn pile(seed: u64) -> (Graph, Vec<Point>) {
    let mut random = Rng::with_seed(seed);
    let mut pair = |least: f64, range: f64| [least + range * random.f64(), least + range * random.f64()];
    let nodes: Vec<Node> =
        (0..12).map(|_| Node { size: pair(20.0, 40.0), position: Some(pair(0.0, 200.0)), ..Node::default() }).collect();
    let centres = nodes.iter().filter_map(Node::centre).collect();
    (Graph::new(true, nodes, Vec::new(), Vec::new()).unwrap(), centres)
}

/// The same in three groups, of which one holds another and one has a wide title.
pub fn pile_in_groups(seed: u64) -> (Graph, Vec<Point>) {
    let (graph, centres) = pile(seed);
    let groups = vec![
        Group { members: vec![0, 1, 2], ..Group::default() },
        Group { members: vec![3, 4], title: Some([180.0, 14.0]), ..Group::default() },
        Group { members: vec![5, 12], ..Group::default() },
    ];
    (Graph::new(true, graph.nodes, groups, Vec::new()).unwrap(), centres)
}

/// Compares every two items: a group holds its members, and all others keep their distance.
pub fn assert_apart(graph: &Graph, boxes: &[Area]) {
    for outer in 0..boxes.len() {
        for inner in 0..outer {
            if graph.nesting.holds(outer, inner) {
                assert!(boxes[outer].contains(&boxes[inner]), "{inner} is not in {outer}");
            } else {
                let around = boxes[outer].grown(graph.spacing.nodes - 1e-3);
                assert!(!around.overlaps(&boxes[inner]), "{inner} is too close to {outer}");
            }
        }
    }
}
