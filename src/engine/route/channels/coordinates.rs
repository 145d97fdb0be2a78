//! From bands to pixels along one axis. Columns, rows and channels are as wide as what they hold.

use std::collections::BTreeMap;
use std::ops::Range;

use super::band;
use super::channel::{ChannelItemId, EdgeLabel, StackedChannel};
use super::contents::AxisContents;
use super::sized_grid::SizedGrid;
use crate::graph::Item;
use crate::graph::geometry::{Axis, Cells, End, X};

pub struct GridCoordinates {
    axis: Axis,
    /// For each band.
    starts: Vec<f64>,
    /// For each column or row, the line that nodes are centred on.
    pub middles: Vec<f64>,
    /// For each lane that runs across this axis.
    pub lanes: Vec<f64>,
    /// For each group that owns its borders, its start and end.
    pub borders: Vec<[f64; 2]>,
    /// For each label whose slot is in a channel of this axis, where it starts.
    pub labels: BTreeMap<EdgeLabel, f64>,
    pub node_shifts: BTreeMap<Item, f64>,
}

impl GridCoordinates {
    pub fn new(contents: AxisContents) -> Self {
        let AxisContents { grid, axis, mut cell_halves, channels, lane_count, lanes_in_cells, node_shifts } = contents;
        let bands_across = grid.lattice.band_count(axis.other());
        let spacing = &grid.graph.spacing.channels;
        let with_widths = channels.into_iter().zip(grid.least_channel_widths(axis));
        let channels: Vec<StackedChannel> =
            with_widths.map(|(channel, least_width)| channel.stack(least_width, bands_across, spacing)).collect();
        for item in long_items(grid, axis, &channels) {
            item.widen_cells(&mut cell_halves, &channels);
        }

        let mut coordinates = Self {
            axis,
            starts: Vec::new(),
            middles: Vec::new(),
            lanes: vec![0.0; lane_count],
            borders: vec![[0.0; 2]; grid.graph.groups.len()],
            labels: BTreeMap::new(),
            node_shifts,
        };
        coordinates.lay_out_bands(&channels, &cell_halves);
        coordinates.locate_channel_items(&channels, grid.nodes.len());
        for in_cell in lanes_in_cells {
            coordinates.lanes[in_cell.lane] = in_cell.offset + coordinates.middles[in_cell.cell];
        }
        coordinates
    }

    fn lay_out_bands(&mut self, channels: &[StackedChannel], cell_halves: &[[f64; 2]]) {
        let mut at = 0.0;
        for (number, channel) in channels.iter().enumerate() {
            self.starts.push(at);
            at += channel.width;
            if let Some(halves) = cell_halves.get(number) {
                let [before, after] = halves.map(f64::ceil);
                self.starts.push(at);
                self.middles.push(at + before);
                at += before + after;
            }
        }
    }

    fn locate_channel_items(&mut self, channels: &[StackedChannel], node_count: usize) {
        for (number, channel) in channels.iter().enumerate() {
            for &(id, offset) in &channel.offsets {
                let at = offset + self.starts[band::of_channel(number)];
                match id {
                    ChannelItemId::Border(group, end) => self.borders[group - node_count][end] = at,
                    ChannelItemId::Lane(lane) => self.lanes[lane] = at,
                    ChannelItemId::Label(label) => _ = self.labels.insert(label, at),
                    ChannelItemId::Cells(_) => {}
                }
            }
        }
    }

    /// From the start of the first of these cells to the end of the last.
    pub fn range_of(&self, cells: Cells) -> [f64; 2] {
        let first = band::of_cell(cells.lo[self.axis] as usize);
        let after_last = band::of_channel(cells.hi[self.axis] as usize);
        [self.starts[first], self.starts[after_last]]
    }
}

/// A node that spans several cells, or a title.
struct LongItem {
    cells: Range<usize>,
    /// What it needs of those cells and the channels between them.
    length: f64,
}

impl LongItem {
    /// Spreads what it lacks evenly over its cells.
    fn widen_cells(self, cell_halves: &mut [[f64; 2]], channels: &[StackedChannel]) {
        let inner_channels: f64 = self.cells.clone().skip(1).map(|cell| channels[cell].width).sum();
        let halves = cell_halves[self.cells].as_flattened_mut();
        let lacking = self.length - inner_channels - halves.iter().sum::<f64>();
        let share = lacking.max(0.0) / halves.len() as f64;
        for half in halves {
            *half += share;
        }
    }
}

/// Those of fewer cells first, since what they add may be enough for the others.
fn long_items(grid: &SizedGrid, axis: Axis, channels: &[StackedChannel]) -> Vec<LongItem> {
    let range = |cells: Cells| cells.lo[axis] as usize..cells.hi[axis] as usize;
    let mut items = Vec::new();
    for (node, &cells) in grid.nodes.iter().zip(grid.cells).filter(|(_, cells)| cells.len(axis) > 1) {
        items.push(LongItem { cells: range(cells), length: node.size[axis] });
    }
    if axis == X {
        let inset = grid.graph.spacing.labels.title_inset[X];
        let all_paddings = group_paddings(grid, channels);
        for (item, group) in grid.graph.numbered_groups() {
            let Some(title) = group.title else { continue };
            let paddings = all_paddings[grid.borders.owner(item, X) - grid.nodes.len()];
            let padding = paddings[End::Lo] + paddings[End::Hi];
            items.push(LongItem { cells: range(grid.cells[item]), length: title[X] + 2.0 * inset - padding });
        }
    }
    items.sort_by_key(|item| item.cells.len());
    items
}

/// For each group, how far its two borders are from its cells.
fn group_paddings(grid: &SizedGrid, channels: &[StackedChannel]) -> Vec<[f64; 2]> {
    let mut paddings = vec![[0.0; 2]; grid.graph.groups.len()];
    for channel in channels {
        for &(id, offset) in &channel.offsets {
            if let ChannelItemId::Border(group, end) = id {
                paddings[group - grid.nodes.len()][end] = match end {
                    End::Lo => channel.width - offset,
                    End::Hi => offset,
                };
            }
        }
    }
    paddings
}
