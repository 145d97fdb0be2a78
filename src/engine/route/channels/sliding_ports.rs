//! A port of a group that has no offset may lie on any line of its side, as long as the ports there keep their order.

use std::collections::{BTreeMap, BTreeSet};

use super::path::{LatticePath, LatticePort, PATH_ENDS};
use super::sized_grid::SizedGrid;
use crate::graph::Item;
use crate::graph::geometry::Side;
use crate::graph::port::PortId;

/// Ports, each with a line.
pub type PortLines = BTreeMap<PortId, i32>;

pub struct SlidingPorts<'a> {
    grid: &'a SizedGrid<'a>,
    /// Where each lies now.
    pub lines: PortLines,
    edges: BTreeMap<PortId, Vec<usize>>,
    /// In their order.
    on_sides: BTreeMap<(Item, Side), Vec<PortId>>,
}

impl<'a> SlidingPorts<'a> {
    pub fn new(grid: &'a SizedGrid<'a>) -> Self {
        let mut own = Self { grid, lines: PortLines::new(), edges: BTreeMap::new(), on_sides: BTreeMap::new() };
        for (number, edge) in grid.graph.edges.iter().enumerate() {
            for port in (0..2).filter_map(|end| edge.port_id(end)).filter(|&port| grid.slides(port)) {
                own.edges.entry(port).or_default().push(number);
            }
        }
        for &port in own.edges.keys() {
            let exit = grid.ports.get(port).exit;
            own.lines.insert(port, exit.point[exit.side.axis().other()]);
            own.on_sides.entry((port.item, exit.side)).or_default().push(port);
        }
        let share = |&port: &PortId| grid.ports.get(port).site.place.offset(1.0);
        own.on_sides.values_mut().for_each(|ports| ports.sort_by(|a, b| share(a).total_cmp(&share(b))));
        own
    }

    /// At the source and at the target, whether those ports slide or not.
    pub fn exits(&self, edge: usize) -> [Option<LatticePort>; 2] {
        [0, 1].map(|end| {
            let port = self.grid.graph.edges[edge].port_id(end)?;
            let mut exit = self.grid.ports.get(port).exit;
            if let Some(&line) = self.lines.get(&port) {
                exit.point[exit.side.axis().other()] = line;
            }
            Some(exit)
        })
    }

    pub fn edges_at(&self, ports: &PortLines) -> Vec<usize> {
        BTreeSet::from_iter(ports.keys().flat_map(|port| self.edges[port].iter().copied())).into_iter().collect()
    }

    /// To each line on which its edges run its way: alone, and with the ports that it is joined to by straight edges.
    pub fn moves(&self, port: PortId, paths: &[LatticePath]) -> Vec<PortLines> {
        let along = self.side(port).axis().other();
        let corners = self.edges[&port].iter().flat_map(|&edge| &paths[edge].corners);
        let mut lines = BTreeSet::from_iter(corners.map(|corner| corner[along]));
        lines.remove(&self.lines[&port]);
        let in_line = self.in_line_with(port, paths);
        let moves = lines.into_iter().flat_map(|line| [self.moved(&[port], line), self.moved(&in_line, line)]);
        let mut moves: Vec<PortLines> = moves.filter(|own| !own.is_empty()).collect();
        moves.dedup();
        moves
    }

    fn side(&self, port: PortId) -> Side {
        self.grid.ports.get(port).site.side
    }

    fn in_line_with(&self, port: PortId, paths: &[LatticePath]) -> Vec<PortId> {
        let mut found = vec![port];
        let mut next = 0;
        while let Some(port) = found.get(next) {
            let straight = self.edges[port].iter().filter(|&&edge| paths[edge].piece_count() == 1);
            let ends =
                straight.flat_map(|&edge| PATH_ENDS.map(|end| self.grid.graph.edges[edge].port_id(end as usize)));
            for other in ends.flatten().filter(|other| self.lines.contains_key(other)) {
                if !found.contains(&other) {
                    found.push(other);
                }
            }
            next += 1;
        }
        found
    }

    /// Each goes as near to the line as its side reaches, and takes along the ports that are in its way.
    fn moved(&self, ports: &[PortId], line: i32) -> PortLines {
        let mut moved = PortLines::new();
        for &port in ports {
            let side = self.side(port);
            let points = self.grid.lattice.boxes[port.item];
            let along = side.axis().other();
            let line = line.clamp(points.lo[along], points.hi[along] - 1);
            let mut is_before = true;
            for &other in &self.on_sides[&(port.item, side)] {
                let is_in_the_way = if is_before { self.lines[&other] > line } else { self.lines[&other] < line };
                if is_in_the_way || (other == port && self.lines[&port] != line) {
                    moved.insert(other, line);
                }
                is_before &= other != port;
            }
        }
        moved
    }
}
