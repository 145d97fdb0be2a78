//! Wires that leave one side of an item on one line lie in the order of their ports. The one that turns off first
//! crosses those on the side that it turns to.
//!
//! ```text
//!        │                      │
//!  ──┐   │                ──┐   │
//!    ├───┘     not          ├───┼───
//!    ├───────               ├───┘
//!  ──┘                    ──┘
//! ```

use foldhash::HashMap;

use super::lattice::LatticePoint;
use super::path::{LatticePath, LatticePort, PathEnd};
use super::sized_grid::SizedGrid;
use crate::graph::Item;
use crate::graph::geometry::{Axis, End, Side};

/// More on one line change nothing but the time that the search takes.
const MOST_WIRES_COMPARED: usize = 16;

/// The piece of a route that starts at a port.
#[derive(Clone, Copy, PartialEq)]
struct PortWire {
    offset: f64,
    extent: [i32; 2],
    /// The line on which it turns off, and to which side.
    turn: Option<(i32, End)>,
}

/// By an item, its side and a line: each wire with the edges that use it.
#[derive(Default)]
pub struct PortWires(HashMap<(Item, Side, i32), Vec<(PortWire, i16)>>);

/// Those of the other ports, at one end of an edge.
pub struct WiresBeside {
    end: PathEnd,
    /// The axis that they run along, and their line on the other.
    axis: Axis,
    line: i32,
    own_offset: f64,
    wires: Vec<PortWire>,
}

impl PortWires {
    pub fn count(&mut self, grid: &SizedGrid, edge: usize, end: PathEnd, path: &LatticePath, change: i16) {
        let Some(side) = grid.port_at(edge, end).map(|port| port.site.side) else { return };
        let piece = path.piece_at(end);
        let turn = (path.piece_count() > 1).then(|| match end {
            PathEnd::Source => (path.corners[1][side.axis()], path.direction(1).end()),
            PathEnd::Target => (path.corners[piece][side.axis()], path.direction(piece - 1).end().opposite()),
        });
        let wire = PortWire { offset: grid.offset_at(edge, end, side), extent: path.extent(piece), turn };
        let line = path.port(end).point[side.axis().other()];
        let wires = self.0.entry((grid.graph.edges[edge].ends()[end], side, line)).or_default();
        match wires.iter().position(|&(known, _)| known == wire) {
            Some(index) if wires[index].1 + change == 0 => _ = wires.remove(index),
            Some(index) => wires[index].1 += change,
            None if change > 0 && wires.len() < MOST_WIRES_COMPARED => wires.push((wire, change)),
            None => {}
        }
    }

    /// `None` if there are none.
    pub fn beside(&self, grid: &SizedGrid, edge: usize, end: PathEnd, exit: LatticePort) -> Option<WiresBeside> {
        let axis = exit.side.axis();
        let line = exit.point[axis.other()];
        let own_offset = grid.offset_at(edge, end, exit.side);
        let known = self.0.get(&(grid.graph.edges[edge].ends()[end], exit.side, line))?;
        let wires: Vec<PortWire> =
            known.iter().map(|&(wire, _)| wire).filter(|wire| wire.offset != own_offset).collect();
        (!wires.is_empty()).then_some(WiresBeside { end, axis, line, own_offset, wires })
    }
}

impl WiresBeside {
    /// For a path that passes `point` in these directions, if it runs straight between there and its port.
    #[inline]
    pub fn crossings(&self, point: LatticePoint, arriving: Side, leaving: Side) -> u32 {
        let [at_port, away] = match self.end {
            PathEnd::Source => [arriving, leaving],
            PathEnd::Target => [leaving, arriving.opposite()],
        };
        if point[self.axis.other()] != self.line || at_port.axis() != self.axis {
            return 0;
        }
        let at = point[self.axis];
        let is_crossed = |wire: &&PortWire| {
            let its_side = End::hi_if(wire.offset > self.own_offset);
            if away.axis() == self.axis {
                wire.turn == Some((at, its_side.opposite()))
            } else {
                let runs_here = (wire.extent[End::Lo]..=wire.extent[End::Hi]).contains(&at);
                runs_here && away.end() == its_side && wire.turn != Some((at, its_side))
            }
        };
        self.wires.iter().filter(is_crossed).count() as u32
    }
}
