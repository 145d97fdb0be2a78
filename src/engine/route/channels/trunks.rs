//! Which edges may share a trunk: those that fan out of, or into, an item too crowded for a port each.

use std::collections::HashMap;

use crate::engine::route::crowding::{MOST_UNCROWDED_EDGES, is_too_small};
use crate::graph::Graph;
use crate::graph::geometry::Size;

/// Up to one edge for this many pixels of a node's border, separate ports read better.
const COMFORTABLE_PITCH: f64 = 12.0;
const COMFORTABLE_AT_A_GROUP: usize = 32;

pub type Trunk = u32;

pub struct Trunks {
    /// For each edge, its trunk at the source and at the target.
    pub at_ends: Vec<[Option<Trunk>; 2]>,
    /// For each edge, the trunk at its busier end.
    pub main: Vec<Option<Trunk>>,
}

impl Trunks {
    /// `stretched` tells the nodes that will be larger than their size.
    pub fn new(graph: &Graph, sizes: &[Size], stretched: impl Fn(usize) -> bool) -> Self {
        let degrees = graph.degrees();
        let is_hub = |item: usize| match sizes.get(item) {
            None => degrees[item] > COMFORTABLE_AT_A_GROUP,
            Some(size) => {
                let small = !stretched(item) && is_too_small(degrees[item], *size);
                let ports: f64 = size.iter().map(|side| 2.0 * (side / COMFORTABLE_PITCH).floor()).sum();
                (degrees[item] > MOST_UNCROWDED_EDGES || small)
                    && degrees[item] as f64 > ports.min(if small { 2.0 * MOST_UNCROWDED_EDGES as f64 } else { ports })
            }
        };
        let (mut copies, mut numbers) = (HashMap::new(), HashMap::new());
        let mut trunks = Self { at_ends: Vec::new(), main: Vec::new() };
        for edge in &graph.edges {
            // Parallel edges never merge, so the second of them joins a second trunk.
            let copy = *copies.entry(edge.ends()).and_modify(|copy| *copy += 1).or_insert(0);
            let at_ends = [0, 1].map(|end| {
                let (hub, next) = (edge.ends()[end], numbers.len() as Trunk);
                (edge.source != edge.target && is_hub(hub)).then(|| *numbers.entry((hub, end, copy)).or_insert(next))
            });
            let busier = usize::from(degrees[edge.target] > degrees[edge.source]);
            trunks.main.push(at_ends[busier].or(at_ends[1 - busier]));
            trunks.at_ends.push(at_ends);
        }
        trunks
    }

    /// The trunk that one of an edge's straight pieces may join. A piece joins at most one, or edges
    /// with no end in common would merge.
    pub fn of_piece(&self, edge: usize, piece: usize, piece_count: usize) -> Option<Trunk> {
        let own = match (piece == 0, piece + 1 == piece_count) {
            (true, false) => self.at_ends[edge][0],
            (false, true) => self.at_ends[edge][1],
            _ => None,
        };
        own.or(self.main[edge])
    }
}
