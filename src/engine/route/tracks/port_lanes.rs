//! The lanes in which edges run up or down from the ports on the left or the right of an item. Each has a coordinate
//! of its own, so it can move out until it is in line with where its edge goes next.
//!
//! ```text
//!                 │
//!     ┌─────┐     │        The lanes of edges that go up lie nearer than those that go down, and among
//!     │     ├─────┘        each kind the nearest is that of the port nearest to where they go.
//!     │  a  ├───────────┐
//!     │     ├───────┐   │
//!     └─────┘       │   │
//! ```

use std::collections::BTreeMap;

use crate::engine::stages::proper_graph::{ItemSide, LEFT, LOWER, ProperGraph};
use crate::graph::geometry::{End, X};
use crate::graph::port::PortId;

/// Anchors are numbered on from the vertices.
#[derive(Default)]
pub struct PortLanes {
    pub anchor_count: usize,
    /// By a vertex of a node or a border, and its left or right: the anchors there, the nearest first.
    beside: BTreeMap<(usize, End), Vec<usize>>,
    /// By a port and the way that its edges go.
    of_ports: BTreeMap<(PortId, End), usize>,
    /// The same, the other way round.
    ports: BTreeMap<usize, PortId>,
    /// By an anchor, the port in the row above that all its edges come from, if there is one.
    nets: BTreeMap<usize, Option<PortId>>,
    /// Where a level edge steps from the height of one port to that of the other.
    pub of_level_edges: BTreeMap<usize, usize>,
}

impl PortLanes {
    /// `is_level` is for each edge.
    pub fn new(proper: &ProperGraph, is_level: &[bool]) -> Self {
        let mut lanes = Self { anchor_count: proper.vertices.len(), ..Self::default() };
        let paths = || proper.paths.iter().zip(is_level).enumerate();
        let outer_ends = paths()
            .filter(|&(_, (_, &is_level))| !is_level)
            .flat_map(|(_, (path, _))| path.ends)
            .filter(|end| !end.is_inner);
        let mut on_flanks: Vec<(f64, End, ItemSide)> = outer_ends
            .filter_map(|end| {
                let port = proper.ports.get(end.port_id()?).filter(|port| port.side.axis() == X)?;
                // On a group, offsets count from the border that the edge comes past.
                let is_reversed = end.side == LOWER && proper.graph.is_node(end.item);
                Some((if is_reversed { -port.offset? } else { port.offset? }, port.side.end(), end))
            })
            .collect();
        on_flanks
            .sort_by(|a, b| a.2.side.cmp(&b.2.side).then(a.0.total_cmp(&b.0)).then(tie_break(a).cmp(&tie_break(b))));
        for (_, flank, end) in on_flanks {
            let key = (end.port_id().expect("it is at a port"), end.side);
            if !lanes.of_ports.contains_key(&key) {
                let anchor = lanes.add(proper, end, flank);
                lanes.of_ports.insert(key, anchor);
                lanes.ports.insert(anchor, key.0);
            }
        }
        for (_, (path, _)) in paths() {
            for (index, end) in path.ends.into_iter().enumerate() {
                let Some(anchor) = end.port_id().and_then(|port| lanes.anchor(port, end.side)) else { continue };
                let net =
                    path.ends[0].port_id().filter(|_| index == 1 && path.is_monotone() && path.segments.len() == 1);
                lanes.nets.entry(anchor).and_modify(|own| *own = net.filter(|_| *own == net)).or_insert(net);
            }
        }
        for (edge, (path, _)) in paths().filter(|&(_, (_, &is_level))| is_level) {
            let on_right = path.ends.into_iter().find(|end| {
                end.port_id().and_then(|port| proper.ports.get(port)).is_some_and(|port| port.side.end() != LEFT)
            });
            let anchor = on_right.map(|end| lanes.add(proper, end, End::Hi));
            lanes.of_level_edges.extend(anchor.map(|anchor| (edge, anchor)));
        }
        lanes
    }

    /// Beside a node in all its rows, or beside the row of a group that has the port.
    fn add(&mut self, proper: &ProperGraph, end: ItemSide, flank: End) -> usize {
        let anchor = self.anchor_count;
        self.anchor_count += 1;
        let [first, last] = match proper.graph.is_node(end.item) {
            true => proper.layering.reserved[end.item],
            false => [proper.layering.drawn[end.item][end.side]; 2],
        };
        for row in first..=last {
            self.beside.entry((proper.bounds(end.item, row)[flank], flank)).or_default().push(anchor);
        }
        anchor
    }

    pub fn beside(&self, vertex: usize, flank: End) -> &[usize] {
        self.beside.get(&(vertex, flank)).map_or(&[], Vec::as_slice)
    }

    pub fn port(&self, anchor: usize) -> Option<PortId> {
        self.ports.get(&anchor).copied()
    }

    pub fn net(&self, anchor: usize) -> Option<PortId> {
        self.nets.get(&anchor).copied().flatten()
    }

    pub fn anchor(&self, port: PortId, heading: End) -> Option<usize> {
        self.of_ports.get(&(port, heading)).copied()
    }
}

/// Ports at one offset have their slots from left to right by their numbers.
fn tie_break(&(_, flank, end): &(f64, End, ItemSide)) -> i64 {
    flank.sign() as i64 * end.port.unwrap_or(0) as i64
}
