//! From cells to pixels for straight edges, without a search for paths.
//!
//! Needs a valid placement. Guarantees room for an arrowhead between neighbours and between an item and a group around
//! it, and room for loops. A label gets room of its own only if it has found no clear place beside its edge.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::band;
use super::channel::{ChannelItem, ChannelItemId, EdgeLabel, ItemMargins, LeastDistance};
use super::contents::{AxisContents, TitleRoom};
use super::coordinates::GridCoordinates;
use super::lattice::{LinePosition, RankedPosition};
use super::pixels::{self, NodeWishes};
use super::sized_grid::SizedGrid;
use crate::engine::stages::{Failure, Labels, PlacedCells, Routed};
use crate::graph::geometry::{AXES, Area, Axis, Cells, ENDS, End, Point, Size, X, Y};
use crate::graph::{Edge, Graph, Item};

const MOST_ROUNDS: u32 = 5;
/// With more edges and items there is one round, in which every label has room.
const MOST_PARTS_FOR_ROUNDS: usize = 1_000;

/// The room that is kept for an edge's label. Each includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum LabelRoom {
    None,
    /// In a channel that the edge crosses, shared with the other labels there.
    AlongEdge,
    /// In the column or row that the edge runs in.
    BesideEdge,
    /// Not shared.
    Exclusive,
}

impl LabelRoom {
    fn more(self) -> Option<Self> {
        match self {
            Self::None => Some(Self::AlongEdge),
            Self::AlongEdge => Some(Self::BesideEdge),
            Self::BesideEdge => Some(Self::Exclusive),
            Self::Exclusive => None,
        }
    }
}

pub struct StraightGrid<'a> {
    grid: SizedGrid<'a>,
    /// For each edge.
    label_rooms: Vec<LabelRoom>,
    rounds_left: u32,
}

impl<'a> StraightGrid<'a> {
    pub fn new(graph: &'a Graph, placed: &'a PlacedCells) -> Result<Self, Failure> {
        let rounds_left = Self::most_rounds(graph);
        let room = if rounds_left > 1 { LabelRoom::None } else { LabelRoom::BesideEdge };
        Ok(Self { grid: SizedGrid::new(graph, placed)?, label_rooms: vec![room; graph.edges.len()], rounds_left })
    }

    /// How often the graph may be given pixels, routes and labels.
    pub fn most_rounds(graph: &Graph) -> u32 {
        let has_labels = graph.edges.iter().any(|edge| edge.label.is_some());
        if has_labels && graph.edges.len() + graph.item_count() <= MOST_PARTS_FOR_ROUNDS { MOST_ROUNDS } else { 1 }
    }

    /// Every edge waits for a route.
    pub fn assign_pixels(&self) -> Routed {
        pixels::boxes(&self.grid, &AXES.map(|axis| self.coordinates(axis)), |_, _| NodeWishes::default())
    }

    /// Given what became of the last pixels. Returns whether there is more room than they had.
    pub fn make_room(&mut self, routed: &Routed, labels: &Labels) -> bool {
        self.rounds_left -= 1;
        if self.rounds_left == 0 {
            return false;
        }
        let near = self.grid.graph.spacing.labels.clearance;
        let mut has_grown = false;
        for (edge, room) in self.label_rooms.iter_mut().enumerate() {
            let is_misplaced = |label| !is_clear_beside_edge(routed, edge, label, near);
            if let Some(more) = room.more()
                && labels.edges[edge].is_some_and(is_misplaced)
            {
                *room = more;
                has_grown = true;
            }
        }
        has_grown
    }

    fn coordinates(&self, axis: Axis) -> GridCoordinates {
        let graph = self.grid.graph;
        let mut contents = AxisContents::of_boxes(&self.grid, axis, &vec![TitleRoom::default(); graph.groups.len()]);
        let mut loops: BTreeMap<Item, Vec<usize>> = BTreeMap::new();
        for (number, edge) in graph.edges.iter().enumerate() {
            if edge.source == edge.target {
                loops.entry(edge.source).or_default().push(number);
            } else if graph.nesting.apart(edge.source, edge.target) {
                add_arrow_room(&mut contents, edge);
                self.add_label_room(&mut contents, number);
            } else {
                self.add_nested_edge(&mut contents, number);
            }
        }
        for (item, loops) in loops {
            self.add_loops(&mut contents, item, &loops);
        }
        widen_for_slanted_edges(&mut contents);
        GridCoordinates::new(contents)
    }

    /// Its size, if it has at least that room.
    fn label_with(&self, edge: usize, room: LabelRoom) -> Option<Size> {
        self.grid.graph.edges[edge].label.filter(|_| self.label_rooms[edge] >= room)
    }

    /// Half way between two items. A label is lower than it is wide, so it goes between rows if it can.
    fn add_label_room(&self, contents: &mut AxisContents, edge: usize) {
        let [source, target] = self.grid.graph.edges[edge].ends().map(|item| self.grid.cells[item]);
        let along = Axis::y_if(!source.overlaps_on(Y, &target));
        let across = along.other();
        let [from, to] = [source, target].map(|cells| band::middle(cells, across));
        if contents.axis == along
            && let Some(size) = self.label_with(edge, LabelRoom::AlongEdge)
        {
            let crossed = channels_between(source, target, along);
            let channel = crossed.start().midpoint(*crossed.end());
            let position = LinePosition::on(self.grid.lattice.outermost_track(along, channel));
            let rank = if self.label_rooms[edge] == LabelRoom::Exclusive { edge + 1 } else { 0 };
            contents.channels[channel].items.push(ChannelItem {
                id: ChannelItemId::Label(EdgeLabel { edge, end: None }),
                order: RankedPosition { position, rank },
                bands: from.min(to)..=from.max(to),
                margins: ItemMargins::on_one_side(End::Hi, size[along]),
            });
        }
        if contents.axis == across
            && let Some(size) = self.label_with(edge, LabelRoom::BesideEdge)
        {
            let spacing = &self.grid.graph.spacing.labels;
            let cell = band::number(from.midpoint(to) - 1);
            let mut halves = [0.0; 2];
            halves[End::hi_if(along == Y)] = size[across] + spacing.to_edge;
            contents.widen_cell(cell, halves);
        }
    }

    /// It runs from a side of one item to the same side of the other, and which side that is shows only in pixels.
    fn add_nested_edge(&self, contents: &mut AxisContents, edge: usize) {
        let graph = self.grid.graph;
        let label_length = match self.label_with(edge, LabelRoom::BesideEdge) {
            Some(size) => Some(size[contents.axis].max(size[Y])),
            None => self.label_with(edge, LabelRoom::AlongEdge).map(|size| size[Y]),
        };
        let label_room = label_length.map_or(0.0, |length| length + 2.0 * graph.spacing.labels.clearance);
        for end in ENDS {
            let sides = graph.edges[edge].ends().map(|item| contents.side_of(item, end));
            contents.keep_apart(sides, label_room.max(graph.spacing.channels.arrow_room));
        }
    }

    /// They nest around the upper right corner, with their labels above them or to their right.
    fn add_loops(&self, contents: &mut AxisContents, item: Item, loops: &[usize]) {
        let spacing = &self.grid.graph.spacing;
        let depth = spacing.free.straight.loop_depth + spacing.free.straight.loop_pitch * loops.len() as f64;
        let labels_with = |room| loops.iter().filter_map(move |&edge| self.label_with(edge, room));
        match contents.axis {
            X => {
                let widest = labels_with(LabelRoom::BesideEdge).map(|size| size[X]).fold(0.0, f64::max);
                contents.keep_free_outside(item, End::Hi, depth + widest);
            }
            Y => {
                let stacked: f64 = labels_with(LabelRoom::AlongEdge).map(|size| size[Y]).sum();
                contents.keep_free_outside(item, End::Lo, depth + stacked);
            }
        }
    }
}

/// Whether a label is within `near` of its edge, and no route or border cuts it.
fn is_clear_beside_edge(routed: &Routed, edge: usize, label: Area, near: f64) -> bool {
    let cuts = |route: &[Point], area: Area| route.array_windows().any(|&piece| area.is_cut_by(piece));
    cuts(&routed.routes[edge], label.grown(near))
        && !routed.borders().any(|border| border.overlaps(&label))
        && !routed.routes.iter().any(|route| cuts(route, label))
}

/// Empty if they share a column or a row of this axis.
fn channels_between(a: Cells, b: Cells, axis: Axis) -> RangeInclusive<usize> {
    a.hi[axis].min(b.hi[axis]) as usize..=a.lo[axis].max(b.lo[axis]) as usize
}

/// Between the facing sides of two items that are apart. It has room for the labels at both ends too.
fn add_arrow_room(contents: &mut AxisContents, edge: &Edge) {
    let clearance = contents.grid.graph.spacing.labels.clearance;
    let for_end_labels: f64 = edge.end_labels.iter().flatten().map(|size| size[contents.axis] + 2.0 * clearance).sum();
    for end in ENDS {
        let sides = [contents.side_of(edge.source, end), contents.side_of(edge.target, end.opposite())];
        contents.keep_apart(sides, contents.shortest_edge().max(for_end_labels));
    }
}

/// The wider the channels, the more slanted edges pass between the nodes instead of through them.
fn widen_for_slanted_edges(contents: &mut AxisContents) {
    let grid = contents.grid;
    let mut crossing = vec![0u32; contents.channels.len()];
    for edge in &grid.graph.edges {
        let [source, target] = edge.ends().map(|item| grid.cells[item]);
        if AXES.into_iter().all(|axis| !source.overlaps_on(axis, &target)) {
            for channel in channels_between(source, target, contents.axis) {
                crossing[channel] += 1;
            }
        }
    }
    let spacing = &grid.graph.spacing.channels.straight;
    let cells_across = grid.cell_sizes[contents.axis.other()].len() as f64;
    for (channel, edges) in contents.channels.iter_mut().zip(crossing).filter(|&(_, edges)| edges > 0) {
        let wanted = spacing.per_slanted_edge[contents.axis] * f64::from(edges) / cells_across;
        let extra = wanted.min(spacing.most_for_slanted_edges);
        let between = ENDS.map(ChannelItemId::Cells);
        channel.least_distances.push(LeastDistance { between, length: grid.node_gap + extra.round() });
    }
}
