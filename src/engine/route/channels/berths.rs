//! Chooses where to make room for an edge label that found none: where the drawing grows least.

use std::collections::HashMap;

use super::Scene;
use super::lanes::{self, Lanes, Piece};
use super::lattice::{Station, is_channel};
use super::room::{Berth, Room};
use crate::graph::geometry::{AXES, Axis, Size};

/// A label beside a trunk could be any of its edges'.
const ON_A_TRUNK: f64 = 1e9;

pub struct Harbour<'a> {
    scene: &'a Scene<'a>,
    lanes: &'a Lanes,
    taken: &'a mut Taken,
}

pub struct Taken {
    /// For each axis and slot, the most that a label has asked of it. Others up to that come free.
    grown: [Vec<f64>; 2],
    /// How many labels a lane has at a station, on each side.
    moored: HashMap<(usize, Station, usize), usize>,
}

impl Taken {
    pub fn new(scene: &Scene) -> Self {
        Self { grown: AXES.map(|axis| vec![0.0; scene.lattice.slot_count(axis)]), moored: HashMap::new() }
    }
}

impl<'a> Harbour<'a> {
    pub fn new(scene: &'a Scene<'a>, lanes: &'a Lanes, taken: &'a mut Taken) -> Self {
        Self { scene, lanes, taken }
    }

    pub fn reserve(&mut self, edge: usize, room: &mut Room) {
        let Some(size) = self.scene.graph.edges[edge].label else { return };
        let pieces = (0..self.lanes.paths[edge].piece_count()).map(|index| Piece { edge, index });
        let costed = pieces.flat_map(|piece| self.candidates(piece)).map(|berth| (self.cost(&berth, size), berth));
        let (_, berth) = costed.min_by(|a, b| a.0.total_cmp(&b.0)).expect("every route passes a channel");
        for (axis, slot, needed) in self.needs(&berth, size) {
            self.taken.grown[axis][slot] = self.taken.grown[axis][slot].max(needed);
        }
        *self.taken.moored.entry((self.lanes.of(berth.piece), berth.station, berth.side)).or_default() += 1;
        room.berths[edge] = Some(berth);
    }

    fn candidates(&self, piece: Piece) -> Vec<Berth> {
        let (lanes, lattice) = (self.lanes, &self.scene.lattice);
        let (number, lane) = (lanes.of(piece), &lanes.all[lanes.of(piece)]);
        let [a, b] = [0, 1].map(|end| lanes.station(lanes.tip(piece, end)));
        let [from, to] = lanes::reach(&lanes.paths[piece.edge], piece.index);
        let mut berths = Vec::new();
        for line in from..=to {
            let slot = lattice.slot(lane.axis, line);
            // In a cell, only a label on a track is sure to meet no label of a crossing route.
            let whole_cell =
                (!is_channel(slot) && lattice.is_track(lane.axis.other(), lane.line)).then_some(Station::line(line));
            let stations = Station::beside(line).into_iter().filter(|_| is_channel(slot)).chain(whole_cell);
            for station in stations.filter(|&station| a.min(b) < station && station < a.max(b)) {
                for side in 0..2 {
                    let turn = self.taken.moored.get(&(number, station, side)).copied().unwrap_or(0);
                    berths.extend((turn == 0 || is_channel(slot)).then_some(Berth {
                        piece,
                        slot,
                        station,
                        turn,
                        side,
                    }));
                }
            }
        }
        berths
    }

    /// The axes and slots that a berth widens, and by how much.
    fn needs(&self, berth: &Berth, size: Size) -> [(Axis, usize, f64); 2] {
        let (lattice, lane) = (&self.scene.lattice, &self.lanes.all[self.lanes.of(berth.piece)]);
        let (along, across) = (lane.axis, lane.axis.other());
        let free = |axis: Axis, slot: usize| if is_channel(slot) { 0.0 } else { lattice.cell_sizes[axis][slot / 2] };
        let beside = lattice.slot(across, lane.line);
        let length = size[along] * (berth.turn + 1) as f64;
        [
            (along, berth.slot, length - free(along, berth.slot)),
            (across, beside, size[across] - free(across, beside) / 2.0),
        ]
    }

    fn cost(&self, berth: &Berth, size: Size) -> f64 {
        let (lattice, number) = (&self.scene.lattice, self.lanes.of(berth.piece));
        let lane = &self.lanes.all[number];
        let breadth = |axis: Axis| f64::from(lattice.estimates[axis].last().copied().unwrap_or(0));
        let growth = self
            .needs(berth, size)
            .map(|(axis, slot, needed)| (needed - self.taken.grown[axis][slot]).max(0.0) * breadth(axis.other()));
        // A label on the inner side of a bundle pushes its lanes apart.
        let bundle = &self.lanes.bundles[self.lanes.bundles.partition_point(|bundle| bundle.end <= number)];
        let lanes_pushed = if berth.side == 0 { lane.rank } else { bundle.len() - 1 - lane.rank };
        let is_first_choice = berth.side == lane.axis as usize;
        growth[0]
            + growth[1]
            + 100.0 * lanes_pushed as f64
            + f64::from(!is_first_choice)
            + f64::from(lane.pieces.len() > 1) * ON_A_TRUNK
    }
}
