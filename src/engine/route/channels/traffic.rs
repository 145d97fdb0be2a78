//! The paths laid so far, and what it costs to meet them.

use std::collections::HashMap;

use super::costs::{
    CROSSING_COST, FULL_SIDE_COST, MEETING_COST, OFF_TRUNK_COST, SHARED_CORNER_COST, SHARED_SIDE_COST, SHARING_COST,
    TIGHT_SIDE_COST,
};
use super::path::{LatticePath, LatticePort, PATH_ENDS, PathEnd};
use super::port_wires::PortWires;
use super::sized_grid::SizedGrid;
use super::trunks::{Trunk, Trunks};
use crate::graph::Item;
use crate::graph::geometry::{Axis, Cells, Side};

/// Past this, more routes at a point change nothing but the time that the search takes.
const MOST_ROUTES_COUNTED: u16 = 6;
/// After the two axes.
const TURNING: usize = 2;
const NO_TRUNK: Trunk = Trunk::MAX;

#[derive(Clone, Copy)]
struct PointTraffic {
    /// For each axis, the routes that go straight through.
    through: [u16; 2],
    turning: u16,
    /// For each axis, the last trunk laid through.
    trunk: [Trunk; 2],
}

#[derive(Clone, Copy, Default)]
struct SideTraffic {
    ports: u32,
    /// The room that labels take between the ports.
    label_room: f64,
}

pub struct Traffic<'a> {
    grid: &'a SizedGrid<'a>,
    trunks: &'a Trunks,
    points: Vec<PointTraffic>,
    /// For each node and side.
    sides: Vec<[SideTraffic; 4]>,
    /// How many edges of a trunk use a port.
    trunk_ports: HashMap<(Trunk, LatticePort), i32>,
    /// For the trunk of a port, how many of its edges run through a point along an axis, and how many turn there.
    wires: foldhash::HashMap<(Trunk, usize), [i16; 3]>,
    pub at_ports: PortWires,
}

impl<'a> Traffic<'a> {
    pub fn new(grid: &'a SizedGrid<'a>, trunks: &'a Trunks) -> Self {
        let unused = PointTraffic { through: [0; 2], turning: 0, trunk: [NO_TRUNK; 2] };
        Self {
            grid,
            trunks,
            points: vec![unused; grid.lattice.point_count()],
            sides: vec![Default::default(); grid.nodes.len()],
            trunk_ports: HashMap::new(),
            wires: Default::default(),
            at_ports: PortWires::default(),
        }
    }

    pub fn add(&mut self, edge: usize, path: &LatticePath) {
        self.count(edge, path, 1);
    }

    pub fn remove(&mut self, edge: usize, path: &LatticePath) {
        self.count(edge, path, -1);
    }

    fn count(&mut self, edge: usize, path: &LatticePath, change: i16) {
        for piece in 0..path.piece_count() {
            self.count_piece(path, piece, self.trunks.main[edge], change);
        }
        for end in PATH_ENDS {
            self.count_port(edge, end, path.port(end), change);
            self.at_ports.count(self.grid, edge, end, path, change);
        }
    }

    fn count_piece(&mut self, path: &LatticePath, piece: usize, trunk: Option<Trunk>, change: i16) {
        let axis = path.direction(piece).axis();
        let run = Cells::between(path.corners[piece], path.corners[piece + 1]);
        let mut point = run.lo;
        for along in run.lo[axis]..=run.hi[axis] {
            point[axis] = along;
            let index = self.grid.lattice.index(point);
            let is_through = run.lo[axis] < along && along < run.hi[axis];
            if is_through || (piece > 0 && point == path.corners[piece]) {
                let change =
                    self.change_in_wires(trunk, index, if is_through { axis as usize } else { TURNING }, change);
                let traffic = &mut self.points[index];
                let count = if is_through { &mut traffic.through[axis] } else { &mut traffic.turning };
                *count = count.saturating_add_signed(change);
            }
            if let Some(trunk) = trunk.filter(|&trunk| !self.trunks.is_of_a_port(trunk)) {
                self.points[index].trunk[axis] = trunk;
            }
        }
    }

    /// The edges of a port's trunk are one wire, so only the first to come and the last to go change anything.
    fn change_in_wires(&mut self, trunk: Option<Trunk>, index: usize, way: usize, change: i16) -> i16 {
        let Some(trunk) = trunk.filter(|&trunk| self.trunks.is_of_a_port(trunk)) else { return change };
        let users = &mut self.wires.entry((trunk, index)).or_default()[way];
        let was_used = *users > 0;
        *users = users.saturating_add(change);
        i16::from(*users > 0) - i16::from(was_used)
    }

    /// Whether the wire of a port is at this point already, going this way. Following it then costs nothing.
    #[inline]
    pub fn is_on_own_wire(&self, index: usize, arriving: Axis, leaving: Axis, trunk: Option<Trunk>) -> bool {
        let way = if arriving == leaving { leaving as usize } else { TURNING };
        self.own_wire(index, trunk)[way] > 0
    }

    #[inline]
    fn own_wire(&self, index: usize, trunk: Option<Trunk>) -> [i16; 3] {
        let trunk = trunk.filter(|&trunk| self.trunks.is_of_a_port(trunk));
        trunk.and_then(|trunk| self.wires.get(&(trunk, index)).copied()).unwrap_or_default()
    }

    fn count_port(&mut self, edge: usize, end: PathEnd, port: LatticePort, change: i16) {
        if let Some(trunk) = self.trunks.at_ends[edge][end] {
            let users = self.trunk_ports.entry((trunk, port)).or_default();
            let was_used = *users > 0;
            *users += i32::from(change);
            // A trunk has one port, however many edges use it.
            if was_used && *users > 0 {
                return;
            }
        }
        let label_room = self.label_room(edge, port.side);
        if let Some(sides) = self.sides.get_mut(self.grid.graph.edges[edge].ends()[end]) {
            let side = &mut sides[port.side];
            side.ports = side.ports.saturating_add_signed(change.into());
            side.label_room += f64::from(change) * label_room;
        }
    }

    /// At the point with this index, for a route that arrives along one axis and leaves along the same or the other.
    #[inline]
    pub fn point_cost(&self, index: usize, arriving: Axis, leaving: Axis, trunk: Option<Trunk>) -> u32 {
        let traffic = &self.points[index];
        if trunk == Some(traffic.trunk[leaving]) {
            return 0;
        }
        if trunk == Some(traffic.trunk[arriving]) || self.own_wire(index, trunk) != [0; 3] {
            return SHARING_COST;
        }
        let counted = |routes: u16| u32::from(routes.min(MOST_ROUTES_COUNTED));
        let along = counted(traffic.through[leaving]);
        let across = counted(traffic.through[leaving.other()]);
        let meetings = if arriving == leaving {
            CROSSING_COST * across + MEETING_COST * counted(traffic.turning)
        } else {
            MEETING_COST * (along + across) + SHARED_CORNER_COST * counted(traffic.turning)
        };
        let off_trunk = if trunk.is_some() { OFF_TRUNK_COST } else { 0 };
        off_trunk + meetings + SHARING_COST * along
    }

    /// For the ports that are on that side already. A group has room for all.
    pub fn port_cost(&self, edge: usize, end: PathEnd, port: LatticePort) -> u32 {
        let item = self.grid.graph.edges[edge].ends()[end];
        let Some(side) = self.sides.get(item).map(|sides| sides[port.side]) else { return 0 };
        let is_used_by = |trunk| self.trunk_ports.get(&(trunk, port)) > Some(&0);
        if side.ports == 0 || self.trunks.at_ends[edge][end].is_some_and(is_used_by) {
            return 0;
        }
        let spacing = &self.grid.graph.spacing.channels.ports;
        let length = self.grid.estimated_length(item, port.side.axis().other());
        let ports = f64::from(side.ports + 1);
        // The two outermost labels need no room between the ports.
        let label_room = (side.label_room - self.label_room(edge, port.side)).max(0.0);
        let is_tight = ports * spacing.comfortable_pitch + label_room > length;
        let is_full = ports * spacing.tight_pitch > length;
        side.ports * SHARED_SIDE_COST
            + u32::from(is_tight) * TIGHT_SIDE_COST
            + u32::from(is_full) * side.ports * FULL_SIDE_COST
    }

    pub fn ports_on(&self, item: Item, side: Side) -> u32 {
        self.sides.get(item).map_or(0, |sides| sides[side].ports)
    }

    /// Only an edge between neighbours has nowhere else for its label than beside its port.
    fn label_room(&self, edge: usize, side: Side) -> f64 {
        let label = self.grid.graph.edges[edge].label.filter(|_| self.grid.cell_distance(edge) == 1);
        label.map_or(0.0, |size| size[side.axis().other()])
    }
}
