//! From cells to pixels, with orthogonal routes: section 3.2 of Yoghourdjian et al., *High-Quality
//! Ultra-Compact Grid Layout of Grouped Networks* (2016).
//!
//! Needs a valid placement. Guarantees routes from border to border that avoid nodes and foreign
//! groups, each in a lane of its own outside trunks, and label slots that cover no node and no other slot.
//! Pixels are assigned last, from what each channel has to hold, so room never runs out.
//!
//! ```text
//! cells → lattice → paths → lanes → their order → contents of each band → coordinates → pixels → fan-outs
//!                                                     ↑                                             │
//!                                                     └── label slots, titles, depth of fan-outs ───┘
//! ```
//!
//! For straight edges, [`StraightGrid`] goes from the lattice to the contents of the bands directly.

mod a_star;
mod band;
mod channel;
mod contents;
mod coordinates;
mod costs;
mod direction;
mod fan_out;
mod label_slots;
mod lane_contents;
mod lanes;
mod lattice;
mod offsets;
mod order;
mod path;
mod pixels;
mod port_alignment;
mod port_lanes;
mod port_lines;
mod port_steps;
mod port_wires;
mod query;
mod rerouting;
mod shared_borders;
mod sized_grid;
mod sliding_ports;
mod straight_grid;
#[cfg(test)]
mod tests;
mod traffic;
mod trunks;
mod walk;

use std::collections::BTreeMap;
use std::time::Duration;

use crate::engine::stages::{CutTitle, Failure, Misfits, PlacedCells, Routed};
use crate::graph::geometry::{AXES, Axis, Cells, End, X};
use crate::graph::{Graph, Item};
use crate::solver::budget::Budget;
use contents::{AxisContents, TitleRoom};
use coordinates::GridCoordinates;
use fan_out::FanOuts;
use label_slots::LabelSlots;
use lanes::Lanes;
use pixels::NodeWishes;
use port_steps::{PortSteps, PortedSide};
use sized_grid::SizedGrid;
pub use straight_grid::StraightGrid;
use trunks::Trunks;

/// Rounds in which labels may look for room that is there anyway. Later, each gets a slot.
const SEARCHING_ROUNDS: usize = 8;
/// In pixels. A title that would widen its group by more goes to the bottom instead, if it is clear there.
const MOST_INDENT_BEFORE_LOWERING: f64 = 80.0;
/// In pixels.
const PORT_PADDING_STEP: f64 = 5.0;
/// Labels times obstacles past which searching takes too long.
const MOST_LABEL_SEARCH_WORK: usize = 2_000_000;

/// Routes in their lanes, which can be given pixels again whenever more room is made.
pub struct ChannelRouter<'a> {
    grid: SizedGrid<'a>,
    lanes: Lanes,
    fan_outs: FanOuts,
    port_steps: PortSteps,
    /// By a group and an axis: padding at its start, which moves its ports at offsets off the lanes of other routes.
    port_paddings: BTreeMap<(Item, Axis), f64>,
    label_slots: LabelSlots,
    /// For each group.
    titles: Vec<TitleRoom>,
    round: usize,
    /// The last pixels left a route no room to reach its port.
    fan_outs_have_grown: bool,
}

impl<'a> ChannelRouter<'a> {
    pub fn new(graph: &'a Graph, placed: &'a PlacedCells, budget: &Budget) -> Result<Self, Failure> {
        let grid = SizedGrid::new(graph, placed)?;
        let trunks = Trunks::new(&grid);
        let paths = rerouting::find_paths(&grid, &trunks, budget)?;
        let mut lanes = Lanes::new(&grid, paths, &trunks);
        lanes.join(&port_lanes::straightened(&grid, &lanes));
        order::rank_lanes(&mut lanes);
        port_lanes::keep_order(&grid, &mut lanes);
        Ok(Self {
            fan_outs: FanOuts::new(graph, &lanes),
            port_steps: PortSteps::new(&grid, &lanes),
            port_paddings: BTreeMap::new(),
            label_slots: LabelSlots::new(&grid, &lanes),
            titles: vec![TitleRoom::default(); graph.groups.len()],
            round: 0,
            fan_outs_have_grown: false,
            grid,
            lanes,
        })
    }

    /// Whether labels are few enough to look for places outside their slots.
    pub fn lets_labels_search(&self) -> bool {
        let graph = self.grid.graph;
        label_count(graph) * (self.lanes.all.len() + graph.item_count()) <= MOST_LABEL_SEARCH_WORK
    }

    pub fn assign_pixels(&mut self) -> Routed {
        if !self.lets_labels_search() || self.round >= SEARCHING_ROUNDS {
            self.label_slots.reserve_for_all(&self.grid, &self.lanes);
        }
        let coordinates = AXES.map(|axis| self.coordinates(axis));
        let Self { grid, lanes, fan_outs, port_steps, .. } = self;
        let mut routed = pixels::boxes(grid, &coordinates, |node, axis| NodeWishes {
            range_of_lanes: fan_outs.range_of_lanes(node, axis, &coordinates[axis].lanes),
            starts: port_steps.wanted_starts(grid, node, axis, &coordinates[axis]),
        });
        routed.routes = pixels::routes(grid, lanes, &coordinates, &routed.boxes);
        self.fan_outs_have_grown = fan_outs.lead_to_ports(grid, &coordinates, &mut routed);
        self.fan_outs_have_grown |= port_steps.lead_to_ports(grid, &coordinates, &mut routed);
        pixels::add_label_slots(grid, lanes, &coordinates, &self.label_slots, &mut routed);
        routed.title_ends = self.titles.iter().map(|title| title.end).collect();
        routed
    }

    /// Returns whether there is more room than the last pixels had.
    pub fn make_room(&mut self, misfits: &Misfits) -> bool {
        let titles = if self.round < SEARCHING_ROUNDS { &misfits.titles[..] } else { &[] };
        for &CutTitle { group, shortfall, is_clear_at_bottom } in titles {
            let room = &mut self.titles[group];
            if is_clear_at_bottom && shortfall > MOST_INDENT_BEFORE_LOWERING {
                room.end = End::Hi;
            } else {
                // The first indent may only fill a channel that was wider than it had to be.
                room.indent = (2.0 * room.indent + shortfall).ceil();
            }
        }
        let edges = wider_half(self.grid.graph, &misfits.edges);
        for &edge in &edges {
            self.label_slots.reserve(&self.grid, &self.lanes, edge);
        }
        let overlaps = if self.round < SEARCHING_ROUNDS { &self.port_steps.overlaps[..] } else { &[] };
        for &group in overlaps {
            *self.port_paddings.entry(group).or_default() += PORT_PADDING_STEP;
        }
        self.round += 1;
        self.fan_outs_have_grown || !overlaps.is_empty() || !titles.is_empty() || !edges.is_empty()
    }

    fn coordinates(&self, axis: Axis) -> GridCoordinates {
        let mut contents = AxisContents::of_boxes(&self.grid, axis, &self.titles);
        lane_contents::add(&mut contents, &self.lanes, &self.label_slots);
        for (node, side, depth) in self.fan_outs.depths(axis) {
            contents.keep_free_outside(node, side.end(), depth);
        }
        self.add_port_steps(&mut contents);
        GridCoordinates::new(contents)
    }

    fn add_port_steps(&self, contents: &mut AxisContents) {
        let axis = contents.axis;
        let depths = self.port_steps.depths.iter().filter(|&(at, &depth)| at.side.axis() == axis && depth > 0.0);
        for (&PortedSide { item, side, is_inner }, &depth) in depths {
            let end = side.end();
            if self.grid.graph.is_node(item) {
                contents.keep_free_outside(item, end, depth);
            } else if is_inner {
                contents.widen_border(item, end, end.opposite(), |margin| margin.max(depth));
            } else {
                contents.widen_border(item, end, end, |margin| margin.max(depth + self.grid.label_margins(item)[side]));
            }
        }
        for (&(group, _), &padding) in self.port_paddings.iter().filter(|((_, own), _)| *own == axis) {
            contents.widen_border(group, End::Lo, End::Hi, |margin| margin + padding);
        }
    }
}

/// Of these edges, those with the widest labels. Room for them often makes room for the others.
fn wider_half(graph: &Graph, edges: &[usize]) -> Vec<usize> {
    let width = |edge: usize| graph.edges[edge].label.map_or(0.0, |size| size[X]);
    let mut widest = edges.to_vec();
    widest.sort_by(|&a, &b| width(b).total_cmp(&width(a)));
    widest.truncate(edges.len().div_ceil(2));
    widest
}

fn label_count(graph: &Graph) -> usize {
    graph.edges.iter().filter(|edge| edge.label.is_some()).count()
}

/// About what routing takes when it is hurried. Paths that need not go round groups or reach ports are found and ordered
/// far sooner.
pub fn least_time_needed(graph: &Graph, cells: &[Cells]) -> Duration {
    const SHARE_WITH_DETOURS: f64 = 0.8;
    const SHARE_WITHOUT_DETOURS: f64 = 0.35;
    let has_detours = !graph.groups.is_empty() || graph.has_connected_ports();
    time_needed(graph, cells).mul_f64(if has_detours { SHARE_WITH_DETOURS } else { SHARE_WITHOUT_DETOURS })
}

/// About the longest that routing takes, erring on the long side.
pub fn time_needed(graph: &Graph, cells: &[Cells]) -> Duration {
    const MICROS_TO_START: f64 = 1_000.0;
    const MICROS_PER_PART: f64 = 8.0;
    const PARTS_PER_LABEL: usize = 8;
    const MOST_SEARCHING_LABELS: usize = 1_000;
    const POINTS_PER_MICRO: f64 = 20.0;
    /// A step takes a microsecond, and so many more below each of two counts, where the search takes more care.
    const MICROS_PER_CAREFUL_STEP: f64 = 4.0;
    const CAREFUL_STEPS: f64 = 20_000.0;
    const REROUTED_STEPS: f64 = 2_000.0;
    /// Edges at ports are laid again more often, to slide ports and to rebuild trees.
    const REROUTING_FACTOR_WITH_PORTS: f64 = 8.0;

    let grid = Cells::around(cells.iter().copied()).unwrap_or_default();
    let lines_per_cell = lattice::lines_per_cell(graph, cells, grid.hi);
    let lengths = graph.edges.iter().map(|edge| f64::from(cells[edge.source].distance(&cells[edge.target])));
    let steps = lengths.sum::<f64>() * lines_per_cell;
    let points = f64::from(grid.area()) * lines_per_cell * lines_per_cell;
    let parts =
        graph.edges.len() + graph.item_count() + PARTS_PER_LABEL * label_count(graph).min(MOST_SEARCHING_LABELS);
    let rerouting = if graph.has_connected_ports() { REROUTING_FACTOR_WITH_PORTS } else { 1.0 };
    let micros = MICROS_TO_START
        + MICROS_PER_PART * parts as f64
        + points / POINTS_PER_MICRO
        + MICROS_PER_CAREFUL_STEP * steps.min(CAREFUL_STEPS)
        + MICROS_PER_CAREFUL_STEP * rerouting * steps.min(REROUTED_STEPS)
        + steps;
    Duration::from_micros(micros as u64)
}
