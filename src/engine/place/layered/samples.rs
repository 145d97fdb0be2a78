//! Inputs for the tests of the phases.

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::proper_graph::PathSettings;
use crate::graph::options::{Flow, Options};
use crate::graph::{Edge, Graph, Group, Node};
use crate::solver::budget::{Budget, Stop};

pub const PATH_SETTINGS: PathSettings = PathSettings { flow: Flow::Down, shares_trunks: true, flanks: None };

pub fn options() -> Options {
    Options { flow: Flow::Down, ..Options::unset() }
}

pub fn ample_budget() -> Budget {
    Budget::new(Duration::from_secs(600), None, Stop::default())
}

pub fn edge(source: usize, target: usize) -> Edge {
    Edge { source, target, weight: 1.0, distance: 1.0, ..Edge::default() }
}

/// Nine nodes and three groups, of which one lies in another, with random edges between any of them.
pub fn grouped_graph(seed: u64) -> Arc<Graph> {
    let mut random = Rng::with_seed(seed);
    let groups = [vec![0, 1], vec![2, 3, 9], vec![4, 5, 6]].map(|members| Group { members, ..Group::default() });
    let edges = (0..14).map(|_| edge(random.usize(..12), random.usize(..12))).collect();
    Arc::new(Graph::new(true, vec![Node::default(); 9], groups.into(), edges).unwrap())
}
