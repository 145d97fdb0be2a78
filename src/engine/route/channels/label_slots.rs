//! Room that is kept free for the edge labels that found none, where the drawing grows least.
//!
//! A slot lies beside a piece of its edge, within one band. It covers no node and no other slot.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::band::{self, Band};
use super::channel::EdgeLabel;
use super::lanes::{Lane, Lanes, PathPiece};
use super::lattice::{LinePosition, RankedPosition};
use super::path::PATH_ENDS;
use super::sized_grid::SizedGrid;
use crate::graph::geometry::{AXES, Axis, ENDS, End, Size, Y};

// Costs are in square pixels that the drawing grows by.
/// For each lane that a label on the inner side of a bundle pushes away.
const PUSHED_LANE_COST: f64 = 100.0;
/// Below its edge or to the left of it.
const UNUSUAL_SIDE_COST: f64 = 1.0;
/// A label beside a trunk could be any of its edges'.
const ON_TRUNK_COST: f64 = 1e9;
/// In a column or a row, nothing keeps a label off the routes that run along its middle.
const CROSSED_COST: f64 = 1e8;

#[derive(Clone, Copy, Debug)]
pub struct LabelSlot {
    pub label: EdgeLabel,
    pub piece: PathPiece,
    pub size: Size,
    /// Along the piece.
    pub band: Band,
    /// Among what crosses the piece in that band. The rank tells apart the labels that a trunk has at one position.
    pub order: RankedPosition,
    /// Before or after the lane.
    pub side: End,
}

/// How much a slot needs a band to grow.
struct BandGrowth {
    axis: Axis,
    band: Band,
    pixels: f64,
}

pub struct LabelSlots {
    of_labels: BTreeMap<EdgeLabel, LabelSlot>,
    /// For each axis and band, the most that a slot has asked of it. Others up to that come free.
    growth: [Vec<f64>; 2],
    /// How many slots a lane has at a position, on one side.
    counts: HashMap<(usize, LinePosition, End), usize>,
}

impl LabelSlots {
    /// The labels at the ends of edges get theirs at once.
    pub fn new(grid: &SizedGrid, lanes: &Lanes) -> Self {
        let growth = AXES.map(|axis| vec![0.0; grid.lattice.band_count(axis)]);
        let mut slots = Self { of_labels: BTreeMap::new(), growth, counts: HashMap::default() };
        for (edge, end) in (0..grid.graph.edges.len()).flat_map(|edge| PATH_ENDS.map(|end| (edge, end))) {
            let Some(size) = grid.graph.edges[edge].end_labels[end] else { continue };
            let piece = lanes.piece_at(edge, end);
            let mut candidates =
                slots.candidates(grid, lanes, EdgeLabel { edge, end: Some(end as usize) }, piece, size);
            let starts_low = lanes.paths[edge].port(end).side.end() == End::Hi;
            let nearest =
                if starts_low { candidates.first() } else { candidates.last() }.map(|slot| slot.order.position);
            candidates.retain(|slot| Some(slot.order.position) == nearest);
            slots.take_cheapest(grid, lanes, candidates);
        }
        slots
    }

    pub fn reserved(&self) -> impl Iterator<Item = &LabelSlot> {
        self.of_labels.values()
    }

    pub fn reserve_for_all(&mut self, grid: &SizedGrid, lanes: &Lanes) {
        for edge in 0..grid.graph.edges.len() {
            if !self.of_labels.contains_key(&EdgeLabel { edge, end: None }) {
                self.reserve(grid, lanes, edge);
            }
        }
    }

    pub fn reserve(&mut self, grid: &SizedGrid, lanes: &Lanes, edge: usize) {
        let Some(size) = grid.graph.edges[edge].label else { return };
        let candidates = lanes
            .pieces_of(edge)
            .flat_map(|piece| self.candidates(grid, lanes, EdgeLabel { edge, end: None }, piece, size));
        self.take_cheapest(grid, lanes, candidates.collect());
    }

    fn take_cheapest(&mut self, grid: &SizedGrid, lanes: &Lanes, candidates: Vec<LabelSlot>) {
        let mut cheapest: Option<(f64, LabelSlot)> = None;
        for slot in candidates {
            let is_cheaper = |cost: f64| cheapest.is_none_or(|(least, _)| cost < least);
            let cost = self.cost(grid, lanes, &slot);
            if is_cheaper(cost) {
                let cost = cost + CROSSED_COST * f64::from(may_be_crossed(grid, lanes, &slot));
                cheapest = if is_cheaper(cost) { Some((cost, slot)) } else { cheapest };
            }
        }
        let (_, slot) = cheapest.expect("every route passes a channel at each end");
        for BandGrowth { axis, band, pixels } in growth_for(grid, lanes, &slot) {
            self.growth[axis][band] = self.growth[axis][band].max(pixels);
        }
        *self.counts.entry((lanes.number(slot.piece), slot.order.position, slot.side)).or_default() += 1;
        self.of_labels.insert(slot.label, slot);
    }

    fn candidates(
        &self,
        grid: &SizedGrid,
        lanes: &Lanes,
        label: EdgeLabel,
        piece: PathPiece,
        size: Size,
    ) -> Vec<LabelSlot> {
        let mut slots = Vec::new();
        for (band, position) in positions_along(grid, lanes, piece) {
            for side in ENDS {
                let rank = self.counts.get(&(lanes.number(piece), position, side)).copied().unwrap_or(0);
                // Only a channel can stack several labels.
                if rank == 0 || band::is_channel(band) {
                    slots.push(LabelSlot { label, piece, size, band, order: RankedPosition { position, rank }, side });
                }
            }
        }
        slots
    }

    /// Without that of being crossed, which takes far longer to tell.
    fn cost(&self, grid: &SizedGrid, lanes: &Lanes, slot: &LabelSlot) -> f64 {
        let breadth = |axis: Axis| f64::from(grid.lattice.estimate(axis, grid.lattice.line_count(axis) - 1));
        let [area_along, area_across] = growth_for(grid, lanes, slot).map(|BandGrowth { axis, band, pixels }| {
            (pixels - self.growth[axis][band]).max(0.0) * breadth(axis.other())
        });
        let lane = lanes.of(slot.piece);
        let lanes_pushed = match slot.side {
            End::Lo => lane.rank,
            End::Hi => lanes.bundle_of(lanes.number(slot.piece)).len() - 1 - lane.rank,
        };
        let usual_side = End::hi_if(lane.axis == Y);
        area_along
            + area_across
            + PUSHED_LANE_COST * lanes_pushed as f64
            + UNUSUAL_SIDE_COST * f64::from(slot.side != usual_side)
            + ON_TRUNK_COST * f64::from(lane.pieces.len() > 1)
    }
}

/// Whether the slot lies in a cell along whose line some lane reaches the slot's channel.
fn may_be_crossed(grid: &SizedGrid, lanes: &Lanes, slot: &LabelSlot) -> bool {
    let lane = lanes.of(slot.piece);
    let across = lane.axis.other();
    let channel = grid.lattice.band(across, lane.line);
    let key = |other: &Lane| (other.axis, grid.lattice.band(other.axis.other(), other.line));
    let first = lanes.all.partition_point(|other| key(other) < (across, slot.band));
    let mut in_cell = lanes.all[first..].iter().take_while(|other| key(other) == (across, slot.band));
    !band::is_channel(slot.band)
        && in_cell.any(|other| {
            let [from, to] = other.extent.map(|line| grid.lattice.band(across, line));
            (from..=to).contains(&channel)
        })
}

/// Where a label can lie between the two ends of a piece.
fn positions_along(grid: &SizedGrid, lanes: &Lanes, piece: PathPiece) -> impl Iterator<Item = (Band, LinePosition)> {
    let lane = lanes.of(piece);
    let is_on_track = grid.lattice.is_track(lane.axis.other(), lane.line);
    let at_line = move |line: i32| {
        let band = grid.lattice.band(lane.axis, line);
        let positions = if band::is_channel(band) {
            LinePosition::beside(line).map(Some)
        } else {
            // In a cell, only a label on a track is sure to meet no label of a crossing route.
            [is_on_track.then_some(LinePosition::on(line)), None]
        };
        positions.into_iter().flatten().map(move |position| (band, position))
    };
    let [from, to] = lanes.extent(piece);
    let [a, b] = PATH_ENDS.map(|end| lanes.position(lanes.end_of(piece, end)));
    (from..=to).flat_map(at_line).filter(move |&(_, position)| a.min(b) < position && position < a.max(b))
}

/// Along the slot's lane, and across it.
fn growth_for(grid: &SizedGrid, lanes: &Lanes, slot: &LabelSlot) -> [BandGrowth; 2] {
    let width = |axis: Axis, band: Band| {
        if band::is_channel(band) { 0.0 } else { grid.cell_sizes[axis][band::number(band)] }
    };
    let lane = lanes.of(slot.piece);
    let along = lane.axis;
    let across = along.other();
    let lane_band = grid.lattice.band(across, lane.line);
    let stacked_length = slot.size[along] * (slot.order.rank + 1) as f64;
    [
        BandGrowth { axis: along, band: slot.band, pixels: stacked_length - width(along, slot.band) },
        BandGrowth { axis: across, band: lane_band, pixels: slot.size[across] - width(across, lane_band) / 2.0 },
    ]
}
