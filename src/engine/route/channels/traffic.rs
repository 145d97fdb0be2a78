//! The routes laid so far, and what it costs to meet them. Costs are in pixels of length.

use std::collections::HashMap;

use super::Scene;
use super::lattice::Spot;
use super::paths::{Heading, Path};
use super::trunks::Trunk;
use crate::graph::Item;
use crate::graph::geometry::{Axis, Cells};

pub const BEND: u32 = 50;
const CROSSING: u32 = 200;
/// A route that joins or leaves another crosses it about one time in four.
const MEETING: u32 = CROSSING / 4;
/// For each other route on a point, since lanes widen channels.
const SHARING: u32 = 2;
/// Past this, more traffic changes nothing but the time that the search takes.
const HEAVY: u16 = 6;

const SHARED_SIDE: u32 = 12;
const TIGHT_SIDE: u32 = 120;
const FULL_SIDE: u32 = 5_000;
const COMFORTABLE_PITCH: f64 = 10.0;
const LEAST_PITCH: f64 = 4.0;

#[derive(Clone, Copy, Default)]
struct Junction {
    /// For each axis, the routes that go straight through.
    through: [u16; 2],
    turning: u16,
    /// For each axis, one more than the last trunk laid through.
    trunk: [u32; 2],
}

#[derive(Clone, Copy, Default)]
struct Side {
    ports: u32,
    /// The room that labels take between the ports.
    label_room: f64,
}

pub struct Traffic<'s> {
    scene: &'s Scene<'s>,
    junctions: Vec<Junction>,
    /// For each node and each heading out of it.
    sides: Vec<[Side; 4]>,
    /// How many edges of a trunk use the port at a point.
    trunk_ports: HashMap<(Trunk, Spot, Heading), i32>,
}

impl<'s> Traffic<'s> {
    pub fn new(scene: &'s Scene<'s>) -> Self {
        let junctions = vec![Junction::default(); scene.lattice.point_count()];
        Self { scene, junctions, sides: vec![Default::default(); scene.sizes.len()], trunk_ports: HashMap::new() }
    }

    /// Adds a route with `step` 1, and takes it away with -1.
    pub fn record(&mut self, edge: usize, path: &Path, step: i16) {
        let mark = self.scene.trunks.main[edge].map_or(0, |trunk| trunk + 1);
        for piece in 0..path.piece_count() {
            let axis = path.heading(piece).axis();
            let run = Cells::between(path.corners[piece], path.corners[piece + 1]);
            let mut spot = run.lo;
            for along in run.lo[axis]..=run.hi[axis] {
                spot[axis] = along;
                let junction = &mut self.junctions[self.scene.lattice.index(spot)];
                let is_inner = run.lo[axis] < along && along < run.hi[axis];
                if is_inner {
                    junction.through[axis] = junction.through[axis].saturating_add_signed(step);
                } else if piece > 0 && spot == path.corners[piece] {
                    junction.turning = junction.turning.saturating_add_signed(step);
                }
                if mark > 0 {
                    junction.trunk[axis] = mark;
                }
            }
        }
        for end in 0..2 {
            let ((spot, heading), item) = (path.port(end), self.scene.graph.edges[edge].ends()[end]);
            if let Some(trunk) = self.scene.trunks.at_ends[edge][end] {
                let users = self.trunk_ports.entry((trunk, spot, heading)).or_default();
                *users += i32::from(step);
                if *users != i32::from(step > 0) {
                    continue;
                }
            }
            let label_room = self.label_room(edge, heading);
            if let Some(sides) = self.sides.get_mut(item) {
                let side = &mut sides[heading.index()];
                side.ports = side.ports.saturating_add_signed(step.into());
                side.label_room += f64::from(step) * label_room;
            }
        }
    }

    /// The cost of the traffic at a point, for a route that arrives along one axis and leaves along another.
    #[inline]
    pub fn cost(&self, index: usize, arriving: Axis, leaving: Axis, trunk: Option<Trunk>) -> u32 {
        let junction = &self.junctions[index];
        let count = |routes: u16| u32::from(routes.min(HEAVY));
        let own = |axis: Axis| trunk.is_some_and(|trunk| junction.trunk[axis] == trunk + 1);
        if own(arriving) || own(leaving) {
            return if own(leaving) { 0 } else { SHARING };
        }
        let off_trunk = if trunk.is_some() { 2 * SHARING } else { 0 };
        let (along, across) = (count(junction.through[leaving]), count(junction.through[leaving.other()]));
        let meetings = if arriving == leaving {
            CROSSING * across + MEETING * count(junction.turning)
        } else {
            MEETING * (along + across) + MEETING / 4 * count(junction.turning)
        };
        off_trunk + meetings + SHARING * along
    }

    /// The cost of the port on `item` at `spot`, which leads out towards `heading`.
    pub fn port_cost(&self, edge: usize, end: usize, item: Item, spot: Spot, heading: Heading) -> u32 {
        let Some(side) = self.sides.get(item).map(|sides| sides[heading.index()]) else { return 0 };
        let trunk = self.scene.trunks.at_ends[edge][end];
        if side.ports == 0 || trunk.is_some_and(|trunk| self.trunk_ports.get(&(trunk, spot, heading)) > Some(&0)) {
            return 0;
        }
        let across = heading.axis().other();
        let length = self.scene.sizes[item][across].max(self.scene.stretched_length(item, across));
        let ports = f64::from(side.ports + 1);
        // The two outermost labels need no room between the ports.
        let label_room = (side.label_room - self.label_room(edge, heading)).max(0.0);
        let tight = ports * COMFORTABLE_PITCH + label_room > length;
        let full = ports * LEAST_PITCH > length;
        side.ports * SHARED_SIDE + u32::from(tight) * TIGHT_SIDE + u32::from(full) * side.ports * FULL_SIDE
    }

    pub fn ports_on(&self, item: Item, heading: Heading) -> u32 {
        self.sides.get(item).map_or(0, |sides| sides[heading.index()].ports)
    }

    /// Only an edge between neighbours has nowhere else for its label than beside its port.
    fn label_room(&self, edge: usize, heading: Heading) -> f64 {
        let edge = &self.scene.graph.edges[edge];
        let are_neighbours = self.scene.cells[edge.source].distance(&self.scene.cells[edge.target]) == 1;
        edge.label.filter(|_| are_neighbours).map_or(0.0, |size| size[heading.axis().other()])
    }
}
