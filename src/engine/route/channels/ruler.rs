//! From lines to pixels along one axis. Columns, rows and channels are as wide as what they hold.
//!
//! What lies beside what is read from the lattice alone, so the two axes do not depend on each other.

use std::collections::HashMap;

use super::Scene;
use super::channel::{Channel, Kind, Tenant};
use super::lanes::{Lanes, Piece, Tip};
use super::lattice::{Station, is_channel};
use super::offsets;
use super::paths::Heading;
use super::room::Room;
use crate::graph::Item;
use crate::graph::geometry::{Axis, X, Y};
use crate::graph::spacing::{LABEL_GAP, TITLE_INSET};

/// The least length of a piece that ends in an arrowhead, and of an edge that is one piece.
const ARROW_PIECE: f64 = 15.0;
const ONLY_PIECE: f64 = 20.0;
/// Between a lane in a cell and the cell's edge.
const LANE_MARGIN: f64 = 4.0;

pub struct Ruler {
    /// For each slot, where it starts; and last, where all end.
    pub starts: Vec<f64>,
    /// For each column or row, the line that nodes are centred on.
    pub middles: Vec<f64>,
    /// For each lane that runs across this axis.
    pub lanes: Vec<f64>,
    /// For each group, its start and end.
    pub borders: Vec<[f64; 2]>,
    /// For each edge whose berth is in a channel of this axis, where its label starts.
    pub labels: Vec<f64>,
}

impl Ruler {
    pub fn new(scene: &Scene, lanes: &Lanes, room: &Room, axis: Axis) -> Self {
        let mut survey = Survey::new(scene, lanes, room, axis);
        let mut ruler = Self {
            starts: Vec::new(),
            middles: Vec::new(),
            lanes: vec![0.0; lanes.all.len()],
            borders: vec![[0.0; 2]; scene.graph.groups.len()],
            labels: vec![0.0; scene.graph.edges.len()],
        };
        let mut halves = survey.cell_halves(&mut ruler.lanes);
        let mut widths = vec![0.0; scene.lattice.slot_count(axis)];
        let mut placed = Vec::new();
        for (slot, mut channel) in (0..).step_by(2).zip(survey.channels()) {
            let positions = channel.stack(scene.spacing, scene.lattice.slot_count(axis.other()), |kind, beside| {
                survey.clearance(kind, slot, beside)
            });
            widths[slot] = positions[channel.tenants.len()];
            for (tenant, position) in channel.tenants.iter().zip(positions) {
                *ruler.position(scene, tenant.kind) = position;
                placed.push((tenant.kind, slot));
            }
        }
        survey.widen_for_long_items(&mut halves, &widths, &ruler.borders);

        let mut at = 0.0;
        for (slot, width) in widths.iter().enumerate() {
            ruler.starts.push(at);
            if is_channel(slot) {
                at += width;
            } else {
                let [before, after] = halves[slot / 2].map(f64::ceil);
                ruler.middles.push(at + before);
                at += before + after;
            }
        }
        ruler.starts.push(at);
        for (kind, slot) in placed {
            *ruler.position(scene, kind) += ruler.starts[slot];
        }
        for (lane, position) in lanes.all.iter().zip(&mut ruler.lanes) {
            if lane.axis != axis && !scene.lattice.is_track(axis, lane.line) {
                *position += ruler.middles[scene.lattice.slot(axis, lane.line) / 2];
            }
        }
        ruler
    }

    fn position(&mut self, scene: &Scene, kind: Kind) -> &mut f64 {
        match kind {
            Kind::Border(item, end) => &mut self.borders[item - scene.sizes.len()][end],
            Kind::Lane(lane) => &mut self.lanes[lane],
            Kind::Label(edge) => &mut self.labels[edge],
            Kind::Wall(_) => unreachable!("a wall is no tenant"),
        }
    }

    /// The pixels from the start of cell `from` to the end of the one before `to`.
    pub fn span(&self, from: i32, to: i32) -> [f64; 2] {
        [self.starts[2 * from as usize + 1], self.starts[2 * to as usize]]
    }
}

/// Finds what each slot of one axis holds.
struct Survey<'a> {
    scene: &'a Scene<'a>,
    lanes: &'a Lanes,
    room: &'a Room,
    axis: Axis,
    /// What labels need before and after a lane, at a slot of the other axis.
    beside_lanes: HashMap<(usize, usize), [f64; 2]>,
    /// The same anywhere along each lane; empty without berths.
    along_lanes: Vec<[f64; 2]>,
    /// What aprons take from a channel at one of its walls, at a slot of the other axis.
    aprons: HashMap<(usize, usize, usize), f64>,
}

impl<'a> Survey<'a> {
    fn new(scene: &'a Scene<'a>, lanes: &'a Lanes, room: &'a Room, axis: Axis) -> Self {
        let (mut beside_lanes, mut along_lanes) = (HashMap::new(), vec![[0.0f64; 2]; lanes.all.len()]);
        for (berth, edge) in room.berths.iter().zip(&scene.graph.edges) {
            if let (Some(berth), Some(size)) = (berth, edge.label) {
                let lane = lanes.of(berth.piece);
                for needed in [beside_lanes.entry((lane, berth.slot)).or_insert([0.0f64; 2]), &mut along_lanes[lane]] {
                    needed[berth.side] = needed[berth.side].max(size[axis] + LABEL_GAP);
                }
            }
        }
        let mut aprons = HashMap::new();
        for (&(node, side), &depth) in room.aprons.iter().filter(|((_, side), _)| Heading::ALL[*side].axis() == axis) {
            let (cells, end) = (scene.cells[node], Heading::ALL[side].end());
            for beside in 2 * cells.lo[axis.other()] as usize + 1..2 * cells.hi[axis.other()] as usize {
                aprons.insert((2 * cells.side(axis, end) as usize, 1 - end, beside), depth);
            }
        }
        Self { scene, lanes, room, axis, beside_lanes, along_lanes, aprons }
    }

    /// For each cell, what it holds before and after its middle. Sets the offsets of the lanes in cells.
    fn cell_halves(&mut self, offsets: &mut [f64]) -> Vec<[f64; 2]> {
        let (scene, lanes, axis) = (self.scene, self.lanes, self.axis);
        let mut halves: Vec<[f64; 2]> = scene.lattice.cell_sizes[axis].iter().map(|size| [size / 2.0; 2]).collect();
        for bundle in lanes
            .bundles_along(axis.other())
            .filter(|bundle| !scene.lattice.is_track(axis, lanes.all[bundle.start].line))
        {
            let half = &mut halves[scene.lattice.slot(axis, lanes.all[bundle.start].line) / 2];
            for (lane, offset) in offsets::spread(scene, lanes, bundle, |lane| self.along_lanes[lane]) {
                offsets[lane] = offset;
                half[0] = half[0].max(self.along_lanes[lane][0] - offset + LANE_MARGIN);
                half[1] = half[1].max(self.along_lanes[lane][1] + offset + LANE_MARGIN);
            }
        }
        for (_, slot, _, length) in self.berths_along().filter(|&(_, slot, ..)| !is_channel(slot)) {
            halves[slot / 2] = halves[slot / 2].map(|half| half.max(length / 2.0 + 1.0));
        }
        halves
    }

    /// The edges with a berth on a piece that runs along this axis, with its slot, place and length.
    fn berths_along(&self) -> impl Iterator<Item = (Piece, usize, (Station, usize), f64)> {
        self.room.berths.iter().flatten().filter_map(|berth| {
            let length = self.scene.graph.edges[berth.piece.edge].label?[self.axis];
            let runs_along = self.lanes.all[self.lanes.of(berth.piece)].axis == self.axis;
            runs_along.then_some((berth.piece, berth.slot, (berth.station, berth.turn), length))
        })
    }

    fn channels(&self) -> Vec<Channel> {
        let (scene, lattice, axis, other) = (self.scene, &self.scene.lattice, self.axis, self.axis.other());
        let mut channels: Vec<Channel> = (0..=lattice.slot_count(axis) / 2)
            .map(|_| Channel { tenants: Vec::new(), stretches: Vec::new() })
            .collect();
        for (item, _) in scene.graph.numbered_groups() {
            let cells = scene.cells[item];
            for end in 0..2 {
                channels[cells.side(axis, end) as usize].tenants.push(Tenant {
                    kind: Kind::Border(item, end),
                    place: (Station::boundary(lattice.boxes[item].side(axis, end)), 0),
                    beside: 2 * cells.lo[other] as usize..=2 * cells.hi[other] as usize,
                });
            }
        }
        for (number, lane) in self.lanes.all.iter().enumerate() {
            if lane.axis == other && lattice.is_track(axis, lane.line) {
                let [from, to] = lane.reach.map(|line| lattice.slot(other, line));
                // Lanes of different bundles can meet in one crossing channel, so ranks alone could tie.
                let place = (Station::line(lane.line), lane.rank * self.lanes.all.len() + number);
                channels[lattice.slot(axis, lane.line) / 2].tenants.push(Tenant {
                    kind: Kind::Lane(number),
                    place,
                    beside: from..=to,
                });
            }
        }
        for (piece, slot, place, _) in self.berths_along().filter(|&(_, slot, ..)| is_channel(slot)) {
            let beside = lattice.slot(other, self.lanes.all[self.lanes.of(piece)].line);
            channels[slot / 2].tenants.push(Tenant { kind: Kind::Label(piece.edge), place, beside: beside..=beside });
        }
        for (edge, path) in self.lanes.paths.iter().enumerate() {
            let last = Piece { edge, index: path.piece_count() - 1 };
            if path.heading(last.index).axis() == axis
                && let [Some((channel, from)), Some((target_channel, to))] =
                    [0, 1].map(|end| self.tip_in_channel(last, end))
                && channel == target_channel
            {
                let length = if last.index == 0 { ONLY_PIECE.min(scene.spacing.max(ARROW_PIECE)) } else { ARROW_PIECE };
                let is_marked = last.index == 0 || scene.graph.directed;
                channels[channel / 2].stretches.extend(is_marked.then_some(([from, to], length)));
            }
        }
        channels
    }

    fn tip_in_channel(&self, piece: Piece, end: usize) -> Option<(usize, Kind)> {
        let (lattice, axis) = (&self.scene.lattice, self.axis);
        match self.lanes.tip(piece, end) {
            Tip::Turn(lane) => {
                let slot = lattice.slot(axis, self.lanes.all[lane].line);
                is_channel(slot).then_some((slot, Kind::Lane(lane)))
            }
            Tip::Border(boundary) => {
                let item = self.scene.graph.edges[piece.edge].ends()[end];
                let side = usize::from(boundary == lattice.boxes[item].hi[axis]);
                let kind = if self.scene.graph.is_node(item) { Kind::Wall(1 - side) } else { Kind::Border(item, side) };
                Some((lattice.channel_at(axis, boundary), kind))
            }
        }
    }

    fn clearance(&self, kind: Kind, channel: usize, beside: usize) -> [f64; 2] {
        let graph = self.scene.graph;
        match kind {
            Kind::Wall(wall) => [self.aprons.get(&(channel, wall, beside)).copied().unwrap_or(0.0); 2],
            Kind::Lane(lane) if self.along_lanes[lane] == [0.0; 2] => [0.0; 2],
            Kind::Lane(lane) => self.beside_lanes.get(&(lane, beside)).copied().unwrap_or_default(),
            Kind::Label(edge) => [0.0, graph.edges[edge].label.map_or(0.0, |size| size[self.axis])],
            Kind::Border(item, end) => {
                let group = item - graph.nodes.len();
                let title = graph.groups[group].title.filter(|_| self.axis == Y && self.room.title_ends[group] == end);
                let height = title.map_or(0.0, |size| size[Y]);
                if end == 0 { [0.0, height] } else { [height, 0.0] }
            }
        }
    }

    /// Nodes that span several cells, and titles, spread what they lack evenly over their cells.
    fn widen_for_long_items(&self, halves: &mut [[f64; 2]], widths: &[f64], borders: &[[f64; 2]]) {
        let (scene, axis) = (self.scene, self.axis);
        let nodes = (0..scene.sizes.len()).map(|node| (node, scene.sizes[node][axis]));
        let titles = scene.graph.numbered_groups().zip(borders).filter_map(|((item, group), [start, end])| {
            let margins = widths[2 * scene.cells[item].lo[axis] as usize] - start + end;
            Some((item, group.title.filter(|_| axis == X)?[X] + 2.0 * TITLE_INSET[X] - margins))
        });
        let mut needs: Vec<(Item, f64)> =
            nodes.filter(|&(node, _)| scene.cells[node].len(axis) > 1).chain(titles).collect();
        needs.sort_by_key(|&(item, _)| scene.cells[item].len(axis));
        for (item, needed) in needs {
            let cells = scene.cells[item].lo[axis] as usize..scene.cells[item].hi[axis] as usize;
            let inner_channels: f64 = cells.clone().skip(1).map(|cell| widths[2 * cell]).sum();
            let lacking = needed - inner_channels - halves[cells.clone()].iter().flatten().sum::<f64>();
            let share = lacking.max(0.0) / (2 * cells.len()) as f64;
            halves[cells].iter_mut().flatten().for_each(|half| *half += share);
        }
    }
}
