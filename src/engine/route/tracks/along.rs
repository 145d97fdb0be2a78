//! Where rows, the borders of groups and the channels between rows lie, from the top down.
//!
//! ```text
//!   ┌───────────┐     the upper borders of the groups that start in the row, outer ones first
//!   │ ┌───────┐ │
//!   │ │ [ a ] │ │     the row, with everything centred on its middle
//!   │ └───────┘ │     the lower borders of the groups that end in it
//!   │     └──┐  │     the channel
//! ```

use super::frame::DownwardFrame;
use crate::engine::stages::proper_graph::{LOWER, UPPER};
use crate::graph::Item;
use crate::graph::geometry::{End, Y};

pub struct CoordinatesAlong {
    /// For each row, the line that its nodes and labels are centred on.
    pub row_middles: Vec<f64>,
    /// For each row, above and below that line.
    pub row_reaches: Vec<[f64; 2]>,
    /// For each item, its upper and its lower border.
    pub borders: Vec<[f64; 2]>,
    /// Below each row, the stretch in which edges go sideways.
    pub channels: Vec<[f64; 2]>,
}

impl CoordinatesAlong {
    /// Both lists are for each row.
    pub fn new(frame: &DownwardFrame, row_reaches: Vec<[f64; 2]>, channel_heights: &[f64]) -> Self {
        let mut along = Self {
            row_middles: Vec::new(),
            row_reaches,
            borders: vec![[0.0; 2]; frame.graph.item_count()],
            channels: Vec::new(),
        };
        let mut overhangs = GroupOverhangs::new(frame);
        for (row, groups) in groups_by_border_row(frame).iter().enumerate() {
            along.add_row(frame, groups, &mut overhangs, channel_heights[row]);
        }
        for node in 0..frame.graph.nodes.len() {
            let middle = along.row_middles[frame.proper.layering.drawn[node][UPPER]] + frame.drops[node];
            along.borders[node] = [-0.5, 0.5].map(|half| middle + half * frame.node_size(node)[Y]);
        }
        along
    }

    /// `groups` are those that start in the next row, and those that end in it.
    fn add_row(
        &mut self,
        frame: &DownwardFrame,
        groups: &[Vec<Item>; 2],
        overhangs: &mut GroupOverhangs,
        channel_height: f64,
    ) {
        let row = self.row_middles.len();
        let start = self.channels.last().map_or(0.0, |above| above[LOWER]);
        let top = start + overhangs.stack(&groups[UPPER], UPPER, |_| 0.0);
        for &group in &groups[UPPER] {
            self.borders[group][UPPER] = top - overhangs.of_group[group][UPPER];
        }

        let middle = top + self.row_reaches[row][UPPER];
        let bottom = middle + self.row_reaches[row][LOWER];
        // In a sideways flow, a title runs along it.
        let title_end = |group: Item| self.borders[group][UPPER] + frame.title_size(group)[Y] + frame.title_insets();
        let for_title = |group: Item| if frame.is_sideways() { title_end(group) - bottom } else { 0.0 };
        let for_size = |group: Item| self.borders[group][UPPER] + frame.least_size(group)[Y] - bottom;
        let end = bottom + overhangs.stack(&groups[LOWER], LOWER, |group| for_title(group).max(for_size(group)));
        for &group in &groups[LOWER] {
            self.borders[group][LOWER] = bottom + overhangs.of_group[group][LOWER];
        }

        self.row_middles.push(middle);
        self.channels.push([end, end + channel_height]);
    }
}

/// How far groups stand out above their first row and below their last.
struct GroupOverhangs<'a> {
    frame: &'a DownwardFrame<'a>,
    paddings: Vec<[f64; 2]>,
    /// For each item. Until a group is stacked, that of its members.
    of_group: Vec<[f64; 2]>,
}

impl<'a> GroupOverhangs<'a> {
    fn new(frame: &'a DownwardFrame<'a>) -> Self {
        Self { frame, paddings: paddings(frame), of_group: vec![[0.0; 2]; frame.graph.item_count()] }
    }

    /// Settles `groups`, which have this side in one row, inner ones first. Returns the largest overhang.
    fn stack(&mut self, groups: &[Item], side: End, least: impl Fn(Item) -> f64) -> f64 {
        let nesting = &self.frame.graph.nesting;
        let drawn = &self.frame.proper.layering.drawn;
        let mut largest = 0.0f64;
        for siblings in groups.chunk_by(|&a, &b| nesting.parent(a) == nesting.parent(b)) {
            for &group in siblings {
                self.of_group[group][side] =
                    (self.of_group[group][side] + self.paddings[group][side]).max(least(group));
            }
            let overhang = self.align(siblings, side);
            largest = largest.max(overhang);
            if let Some(parent) = nesting.parent(siblings[0])
                && drawn[parent][side] == drawn[siblings[0]][side]
            {
                self.of_group[parent][side] = self.of_group[parent][side].max(overhang);
            }
        }
        largest
    }

    /// Swimlanes all reach as far as the furthest sibling, and so do other groups if they nearly did. Returns how far.
    fn align(&mut self, siblings: &[Item], side: End) -> f64 {
        let furthest = siblings.iter().map(|&group| self.of_group[group][side]).fold(0.0, f64::max);
        for &group in siblings {
            let overhang = &mut self.of_group[group][side];
            if self.frame.graph.is_lane(group) || furthest - *overhang <= self.frame.spacing.most_aligning_growth {
                *overhang = furthest;
            }
        }
        furthest
    }
}

/// For each row, the groups that start and those that end in it: inner ones first, and siblings together.
fn groups_by_border_row(frame: &DownwardFrame) -> Vec<[Vec<Item>; 2]> {
    let mut groups = vec![[Vec::new(), Vec::new()]; frame.order.rows.len()];
    let mut by_parent: Vec<Item> = frame.graph.numbered_groups().map(|(group, _)| group).collect();
    by_parent.sort_by_key(|&group| frame.graph.nesting.parent(group).unwrap_or(Item::MAX));
    for group in by_parent {
        for side in [UPPER, LOWER] {
            groups[frame.proper.layering.drawn[group][side]][side].push(group);
        }
    }
    groups
}

/// For each group and side, from its border to what it holds. It has room for stubs, their labels, and the title.
fn paddings(frame: &DownwardFrame) -> Vec<[f64; 2]> {
    let spacing = frame.spacing;
    let own_padding = |item: Item| [UPPER, LOWER].map(|side| frame.padding(item, Y, side));
    let mut paddings: Vec<[f64; 2]> = (0..frame.graph.item_count()).map(own_padding).collect();
    let mut make_room = |group: Item, side: End, height: f64| paddings[group][side] = paddings[group][side].max(height);
    for (edge, path) in frame.proper.paths.iter().enumerate() {
        if let Some(stub) = path.stub {
            let label = if path.label_dummy.is_none() { frame.label_size(edge)[Y] } else { 0.0 };
            // Such a path runs downwards, so the group is its end on the stub's side.
            make_room(path.ends[stub.side].item, stub.side, spacing.arrow_room.max(label + spacing.group_padding));
        }
    }
    if let Some(side) = frame.title_side() {
        for (group, _) in frame.graph.numbered_groups().filter(|(_, group)| group.title.is_some()) {
            make_room(group, side, frame.title_size(group)[Y] + spacing.group_padding);
        }
    }
    paddings
}
