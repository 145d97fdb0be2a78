//! The channel below each row: which segments pass it, on which tracks, and how high that makes it.

use super::edge_ends::EdgeEnds;
use super::frame::DownwardFrame;
use super::room;
use crate::engine::route::assignment::{self, ChannelSegment, Jog, SegmentCourse};
use crate::engine::stages::proper_graph::{LOWER, UPPER, VertexKind};
use crate::graph::Item;
use crate::graph::geometry::{ENDS, End, Side, Y};

/// A straight segment goes down by at least a pixel for so many sideways, unless its channel would get too high.
const FLATTEST_SLANT: f64 = 5.0;
/// A channel of straight segments is at least so many times as high as an empty one.
const SLANTED_HEIGHT_FACTOR: f64 = 1.5;
/// Curves cut into the rows, so they need only this share of what straight segments add.
const CURVED_HEIGHT_SHARE: f64 = 0.45;

pub struct RowChannels {
    /// For each row.
    pub heights: Vec<f64>,
    /// For each row, if routes are orthogonal.
    pub track_counts: Vec<usize>,
    /// For each row, before the first track and after the last.
    pub margins: Vec<[f64; 2]>,
    /// For each segment. That of a flat edge's first leg serves both.
    pub jogs: Vec<Jog>,
    pub is_overcrowded: bool,
}

impl RowChannels {
    pub fn new(frame: &DownwardFrame, ends: &EdgeEnds, end_xs: &[f64], row_reaches: &[[f64; 2]]) -> Self {
        let row_heights: Vec<f64> = row_reaches.iter().map(|reach| reach.iter().sum()).collect();
        let mut channels = Self {
            heights: Vec::new(),
            track_counts: Vec::new(),
            margins: track_margins(frame),
            jogs: vec![Jog::default(); frame.proper.segments.len()],
            is_overcrowded: false,
        };
        for (row, vertices) in frame.order.rows.iter().enumerate() {
            let below = vertices.iter().flat_map(|&vertex| frame.proper.edge_segments(vertex, LOWER));
            let (numbers, segments): (Vec<usize>, Vec<ChannelSegment>) =
                below.filter_map(|number| Some((number, channel_segment(frame, ends, end_xs, number)?))).unzip();
            let least = least_height(frame, row, &row_heights).max(height_at_border_ports(frame, row));
            let height = if frame.is_orthogonal {
                least.max(channels.assign_tracks(frame, row, &numbers, &segments))
            } else {
                let slanted = (least * SLANTED_HEIGHT_FACTOR).max(height_for_slants(frame, &segments));
                if frame.is_curved { least + CURVED_HEIGHT_SHARE * (slanted - least) } else { slanted }
            };
            channels.heights.push(height.ceil());
        }
        channels
    }

    /// Returns the height that the tracks need.
    fn assign_tracks(
        &mut self,
        frame: &DownwardFrame,
        row: usize,
        numbers: &[usize],
        segments: &[ChannelSegment],
    ) -> f64 {
        let spacing = frame.spacing;
        let tracks = assignment::assign(segments, spacing);
        for (&number, jog) in numbers.iter().zip(tracks.jogs) {
            self.jogs[number] = jog;
        }
        self.is_overcrowded |= tracks.is_overcrowded;
        self.track_counts.push(tracks.count);
        if tracks.count == 0 {
            return 0.0;
        }
        self.margins[row].iter().sum::<f64>() + (tracks.count - 1) as f64 * spacing.track_pitch
    }
}

/// For each row. Only where edges end does an arrowhead need room after the last track.
fn track_margins(frame: &DownwardFrame) -> Vec<[f64; 2]> {
    let proper = frame.proper;
    let mut has_arrowheads = vec![[false; 2]; frame.order.rows.len() + 1];
    for path in &proper.paths {
        for (index, (end, vertex)) in
            path.ends.into_iter().zip([path.vertices.first(), path.vertices.last()]).enumerate()
        {
            let is_target = (index == 1) != path.is_reversed;
            if let Some(&vertex) = vertex.filter(|_| (is_target || end.port.is_none()) && !end.is_inner) {
                has_arrowheads[proper.vertices[vertex].row][end.side] = true;
            }
        }
    }
    let margin = |row: usize, side: End| {
        let is_an_end = |&vertex: &usize| match proper.kind(vertex) {
            VertexKind::BorderDummy(_) => proper.vertices[vertex].segments[side].is_empty(),
            kind => matches!(kind, VertexKind::Node(_) | VertexKind::GroupPort),
        };
        let has_ends = frame.order.rows.get(row).is_none_or(|vertices| vertices.iter().any(is_an_end));
        let usual = match has_ends {
            true if has_arrowheads[row][side] => frame.spacing.track_margin,
            true => frame.spacing.before_first_track,
            false => frame.spacing.passing_track_margin,
        };
        usual.max(room_outside_border_ports(frame, row, side).unwrap_or(0.0) + frame.spacing.passing_track_margin)
    };
    (0..frame.order.rows.len()).map(|row| [margin(row, LOWER), margin(row + 1, UPPER)]).collect()
}

/// For the labels of the ports that groups have on this side of a row. `None` if they have no ports there.
fn room_outside_border_ports(frame: &DownwardFrame, row: usize, side: End) -> Option<f64> {
    let ports = frame
        .order
        .rows
        .get(row)?
        .iter()
        .filter_map(|&vertex| frame.proper.border_port(vertex))
        .filter(|own| own.border == side);
    let mut groups: Vec<Option<Item>> = ports.map(|own| own.port.map(|port| port.item)).collect();
    groups.dedup();
    let for_labels =
        |group: Option<Item>| group.map_or(0.0, |group| room::label_margins(frame, group)[Side::new(Y, side)]);
    groups.into_iter().map(for_labels).reduce(f64::max)
}

/// A row of ports holds no node, but arrowheads end on its groups.
fn height_at_border_ports(frame: &DownwardFrame, row: usize) -> f64 {
    let rooms = ENDS.map(|side| room_outside_border_ports(frame, row + usize::from(side == UPPER), side));
    let for_labels = rooms.into_iter().flatten().reduce(|above, below| above + below);
    for_labels.map_or(0.0, |for_labels| for_labels + layer_gap_inside(frame, None).max(frame.spacing.track_margin))
}

/// `None` for a level edge. The legs of an orthogonal turn count as one, so `None` for the second too.
fn channel_segment(frame: &DownwardFrame, ends: &EdgeEnds, end_xs: &[f64], number: usize) -> Option<ChannelSegment> {
    let edge_ends = ends.of_segment[number]?;
    let course = match frame.proper.turn(number).filter(|_| frame.is_orthogonal) {
        None => SegmentCourse::Down,
        Some((_, [first_leg, _])) if first_leg != number => return None,
        Some((LOWER, _)) => {
            SegmentCourse::Flat { label_tracks: label_tracks(frame, frame.proper.segments[number].edge?) }
        }
        Some((UPPER, _)) => SegmentCourse::Arch,
    };
    Some(ChannelSegment { edge_ends, xs: edge_ends.map(|end| end_xs[end]), course })
}

/// For the label of a flat edge that has no dummy to stand beside.
fn label_tracks(frame: &DownwardFrame, edge: usize) -> usize {
    if frame.graph.edges[edge].label.is_none() || frame.proper.paths[edge].label_dummy.is_some() {
        return 0;
    }
    (frame.label_size(edge)[Y] / frame.spacing.track_pitch).ceil() as usize + 1
}

/// A row of labels lies within the gap that its layers have anyway, as far as it fits; but see `has_own_layer_gap`.
fn least_height(frame: &DownwardFrame, row: usize, row_heights: &[f64]) -> f64 {
    let gaps = [row, row + 1].map(|own| layer_gap_for(frame, own, row));
    let layer_gap = gaps.into_iter().flatten().reduce(f64::max).unwrap_or_else(|| layer_gap_inside(frame, None));
    let label_height = match gaps {
        [Some(_), Some(_)] if frame.graph.spacing.has_own_layer_gap => {
            return layer_gap.max(frame.spacing.least_line_gap);
        }
        [Some(_), Some(_)] => return layer_gap.max(frame.spacing.arrow_room),
        [Some(_), None] => row_heights.get(row + 1).copied().unwrap_or(0.0),
        [None, Some(_)] => row_heights[row],
        [None, None] => 0.0,
    };
    if label_height > 0.0 && frame.graph.spacing.has_own_layer_gap {
        return layer_gap.max(frame.spacing.label_channel_height);
    }
    let thinnest =
        if label_height > 0.0 { frame.spacing.label_channel_height } else { frame.spacing.thin_channel_height };
    thinnest.max((layer_gap - label_height) / 2.0)
}

/// The widest that the nodes of a row want in the channel below `upper_row`. `None` if it has no node.
fn layer_gap_for(frame: &DownwardFrame, row: usize, upper_row: usize) -> Option<f64> {
    let proper = frame.proper;
    let holds_channel =
        |&group: &Item| [upper_row, upper_row + 1].iter().all(|&row| proper.layering.reserves(group, row));
    let gap_for = |&vertex: &usize| {
        let VertexKind::Node(node) = proper.kind(vertex) else { return None };
        Some(layer_gap_inside(frame, frame.graph.nesting.ancestors(node).iter().copied().find(holds_channel)))
    };
    frame.order.rows.get(row)?.iter().filter_map(gap_for).reduce(f64::max)
}

fn layer_gap_inside(frame: &DownwardFrame, group: Option<Item>) -> f64 {
    let for_nodes = if frame.graph.spacing.has_own_layer_gap { 0.0 } else { frame.node_gap_inside(group) };
    for_nodes.max(frame.graph.layer_gap_inside(group))
}

fn height_for_slants(frame: &DownwardFrame, segments: &[ChannelSegment]) -> f64 {
    let widest = segments.iter().map(|segment| (segment.xs[UPPER] - segment.xs[LOWER]).abs()).fold(0.0, f64::max);
    (widest / FLATTEST_SLANT).min(frame.spacing.most_slanted_channel_height)
}
