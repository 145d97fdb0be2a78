//! The room that orthogonal routes take on one axis: lanes, label slots and arrowheads.

use std::ops::Range;

use super::band;
use super::channel::{ChannelItem, ChannelItemId, ItemMargins};
use super::contents::{AxisContents, InChannel, LaneInCell};
use super::label_slots::LabelSlots;
use super::lanes::{Lanes, PathPiece, PieceEnd};
use super::lattice::{LinePosition, RankedPosition};
use super::path::{PATH_ENDS, PathEnd};
use super::{offsets, port_alignment};
use crate::graph::geometry::End;

pub fn add(contents: &mut AxisContents, lanes: &Lanes, slots: &LabelSlots) {
    contents.lane_count = lanes.all.len();
    let margins = margins_for_labels(contents, lanes, slots);
    add_lanes_in_cells(contents, lanes, &margins);
    add_lanes_in_channels(contents, lanes, margins);
    add_label_lengths(contents, lanes, slots);
    add_arrow_room(contents, lanes);
}

/// For each lane that runs across the axis, what the labels beside it need.
fn margins_for_labels(contents: &AxisContents, lanes: &Lanes, slots: &LabelSlots) -> Vec<ItemMargins> {
    let to_edge = contents.grid.graph.spacing.labels.to_edge;
    let mut margins = vec![ItemMargins::default(); lanes.all.len()];
    for slot in slots.reserved().filter(|slot| lanes.of(slot.piece).axis != contents.axis) {
        margins[lanes.number(slot.piece)].widen_at(slot.band, slot.side, slot.size[contents.axis] + to_edge);
    }
    margins
}

fn add_lanes_in_cells(contents: &mut AxisContents, lanes: &Lanes, margins: &[ItemMargins]) {
    let grid = contents.grid;
    let lane_margin = grid.graph.spacing.channels.cells.lane_margin;
    let label_room: Vec<[f64; 2]> = margins.iter().map(ItemMargins::widest).collect();
    let bundles: Vec<Range<usize>> = lanes.bundles_along(contents.axis.other()).collect();
    for on_line in bundles.chunk_by(|a, b| lanes.all[a.start].line == lanes.all[b.start].line) {
        let band = grid.lattice.band(contents.axis, lanes.all[on_line[0].start].line);
        if band::is_channel(band) {
            continue;
        }
        let cell = band::number(band);
        let lane_offsets = if port_alignment::has_ports(grid, lanes, on_line) {
            let aligned = port_alignment::align(grid, lanes, on_line, &label_room);
            aligned.nodes.into_iter().for_each(|(node, shift)| contents.shift_node(node, shift));
            aligned.lanes
        } else {
            on_line
                .iter()
                .flat_map(|bundle| offsets::spread(grid, lanes, bundle.clone(), |lane| label_room[lane]))
                .collect()
        };
        for (lane, offset) in lane_offsets {
            let [before, after] = label_room[lane];
            contents.widen_cell(cell, [before - offset + lane_margin, after + offset + lane_margin]);
            contents.lanes_in_cells.push(LaneInCell { lane, cell, offset });
        }
    }
}

fn add_lanes_in_channels(contents: &mut AxisContents, lanes: &Lanes, margins: Vec<ItemMargins>) {
    let lattice = &contents.grid.lattice;
    let axis = contents.axis;
    for (number, (lane, margins)) in lanes.all.iter().zip(margins).enumerate() {
        if lane.axis == axis || !lattice.is_track(axis, lane.line) {
            continue;
        }
        let [from, to] = lane.extent.map(|line| lattice.band(lane.axis, line));
        // Lanes of different bundles can meet in one crossing channel, so ranks alone could tie.
        let rank = lane.rank * lanes.all.len() + number;
        contents.channels[band::number(lattice.band(axis, lane.line))].items.push(ChannelItem {
            id: ChannelItemId::Lane(number),
            order: RankedPosition { position: LinePosition::on(lane.line), rank },
            bands: from..=to,
            margins,
        });
    }
}

/// For the labels of pieces that run along the axis.
fn add_label_lengths(contents: &mut AxisContents, lanes: &Lanes, slots: &LabelSlots) {
    let grid = contents.grid;
    let axis = contents.axis;
    for slot in slots.reserved().filter(|slot| lanes.of(slot.piece).axis == axis) {
        let length = slot.size[axis];
        if band::is_channel(slot.band) {
            let beside = grid.lattice.band(axis.other(), lanes.of(slot.piece).line);
            contents.channels[band::number(slot.band)].items.push(ChannelItem {
                id: ChannelItemId::Label(slot.label),
                order: slot.order,
                bands: beside..=beside,
                margins: ItemMargins::on_one_side(End::Hi, length),
            });
        } else {
            let half = length / 2.0 + grid.graph.spacing.channels.cells.label_margin;
            contents.widen_cell(band::number(slot.band), [half; 2]);
        }
    }
}

/// Lengthens the pieces at the ends of each route, where they lie within one channel.
fn add_arrow_room(contents: &mut AxisContents, lanes: &Lanes) {
    let graph = contents.grid.graph;
    let spacing = &graph.spacing.channels;
    let rooms = [spacing.tail_room, if graph.directed { spacing.arrow_room } else { spacing.tail_room }];
    for (edge, end) in (0..graph.edges.len()).flat_map(|edge| PATH_ENDS.map(|end| (edge, end))) {
        let piece = lanes.piece_at(edge, end);
        let length = if lanes.paths[edge].piece_count() == 1 { contents.shortest_edge() } else { rooms[end] };
        if lanes.of(piece).axis == contents.axis
            && length > 0.0
            && let [Some(from), Some(to)] = PATH_ENDS.map(|end| end_in_channel(contents, lanes, piece, end))
        {
            contents.keep_apart([from, to], length);
        }
    }
}

/// What a piece ends on, unless that is a lane in a cell.
fn end_in_channel(contents: &AxisContents, lanes: &Lanes, piece: PathPiece, end: PathEnd) -> Option<InChannel> {
    let lattice = &contents.grid.lattice;
    match lanes.end_of(piece, end) {
        PieceEnd::Turn { into_lane } => {
            let band = lattice.band(contents.axis, lanes.all[into_lane].line);
            let id = ChannelItemId::Lane(into_lane);
            band::is_channel(band).then_some(InChannel { channel: band::number(band), id })
        }
        PieceEnd::Border { before_line } => {
            let item = contents.grid.graph.edges[piece.edge].ends()[end];
            Some(contents.side_of(item, lattice.end_at(item, contents.axis, before_line)))
        }
    }
}
