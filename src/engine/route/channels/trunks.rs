//! Which edges may share a trunk: those at one port, and those that fan out of, or into, a *hub*, an item too
//! crowded for a port each.

use std::collections::HashMap;

use super::path::{LatticePath, PATH_ENDS, PathEnd};
use super::sized_grid::SizedGrid;
use crate::engine::route::crowding::{MOST_UNCROWDED_EDGES, is_too_small};
use crate::graph::port::PortId;
use crate::graph::{Graph, Item};

/// Up to so many edges, separate ports read better.
const MOST_PORTS_ON_A_GROUP: usize = 32;
const MOST_PORTS_ON_A_SMALL_NODE: usize = 2 * MOST_UNCROWDED_EDGES;

pub type Trunk = u32;

pub struct Trunks {
    /// For each edge, its trunk at the source and at the target.
    pub at_ends: Vec<[Option<Trunk>; 2]>,
    /// For each edge, the trunk at its busier end.
    pub main: Vec<Option<Trunk>>,
    /// Theirs come first.
    port_count: Trunk,
}

impl Trunks {
    pub fn new(grid: &SizedGrid) -> Self {
        let degrees = grid.graph.degrees();
        let mut copies = HashMap::new();
        let mut numbers = HashMap::new();
        let ports = connected_ports(grid.graph);
        let mut trunks = Self { at_ends: Vec::new(), main: Vec::new(), port_count: ports.len() as Trunk };
        for edge in &grid.graph.edges {
            // Parallel edges never merge, so the second of them joins a second trunk.
            let copy = *copies.entry(edge.ends()).and_modify(|copy| *copy += 1).or_insert(0);
            // Each with the number of its edges.
            let [at_source, at_target] = PATH_ENDS.map(|end| {
                if let Some(port) = edge.port_id(end as usize) {
                    // A loop at one port needs two lanes.
                    return (end == PathEnd::Source || edge.port_id(0) != Some(port)).then(|| ports[&port]);
                }
                let item = edge.ends()[end];
                let unused = trunks.port_count + numbers.len() as Trunk;
                let has_trunk = edge.source != edge.target && is_hub(grid, item, degrees[item]);
                has_trunk.then(|| (*numbers.entry((item, end, copy)).or_insert(unused), degrees[item]))
            });
            // An own trunk could merge two pieces of a loop.
            let shared = [at_target, at_source]
                .into_iter()
                .flatten()
                .filter(|&(_, edges)| edges > 1 && edge.source != edge.target);
            trunks.main.push(shared.max_by_key(|&(_, edges)| edges).map(|(trunk, _)| trunk));
            let [at_source, at_target] = [at_source, at_target].map(|own| own.map(|(trunk, _)| trunk));
            trunks.at_ends.push([at_source, at_target]);
        }
        trunks
    }

    pub fn is_of_a_port(&self, trunk: Trunk) -> bool {
        trunk < self.port_count
    }

    /// The trunk that one of an edge's straight pieces may join. A piece joins at most one, or edges
    /// with no end in common would merge.
    pub fn of_piece(&self, edge: usize, path: &LatticePath, piece: usize) -> Option<Trunk> {
        let at_its_end = match PATH_ENDS.map(|end| piece == path.piece_at(end)) {
            [true, false] => self.at_ends[edge][PathEnd::Source],
            [false, true] => self.at_ends[edge][PathEnd::Target],
            [true, true] => self.at_ends[edge].into_iter().flatten().find(|&trunk| self.is_of_a_port(trunk)),
            [false, false] => None,
        };
        at_its_end.or(self.main[edge])
    }
}

/// Each with its trunk and the number of its edges.
fn connected_ports(graph: &Graph) -> HashMap<PortId, (Trunk, usize)> {
    let mut ports = HashMap::new();
    for port in graph.edges.iter().flat_map(|edge| [0, 1].map(|end| edge.port_id(end))).flatten() {
        let unused = ports.len() as Trunk;
        ports.entry(port).or_insert((unused, 0)).1 += 1;
    }
    ports
}

fn is_hub(grid: &SizedGrid, item: Item, degree: usize) -> bool {
    let Some(node) = grid.nodes.get(item) else { return degree > MOST_PORTS_ON_A_GROUP };
    let pitch = grid.graph.spacing.channels.ports.pitch_without_trunks;
    let ports: f64 = node.size.iter().map(|length| 2.0 * (length / pitch).floor()).sum();
    if !node.stretches.contains(&true) && is_too_small(degree, node.size) {
        degree as f64 > ports.min(MOST_PORTS_ON_A_SMALL_NODE as f64)
    } else {
        degree > MOST_UNCROWDED_EDGES && degree as f64 > ports
    }
}
