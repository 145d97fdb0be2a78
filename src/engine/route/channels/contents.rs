//! What the columns and channels, or the rows and channels, have to hold.
//!
//! What lies beside what is read from the lattice alone, so the two axes do not depend on each other.

use std::collections::BTreeMap;

use super::band;
use super::channel::{Channel, ChannelItem, ChannelItemId, ItemMargins, LeastDistance};
use super::lattice::{LinePosition, RankedPosition};
use super::sized_grid::SizedGrid;
use crate::graph::Item;
use crate::graph::geometry::{Axis, Cells, ENDS, End, Side, X, Y};

pub struct AxisContents<'a> {
    pub grid: &'a SizedGrid<'a>,
    pub axis: Axis,
    /// For each column or row, the room that it needs before and after its middle.
    pub cell_halves: Vec<[f64; 2]>,
    pub channels: Vec<Channel>,
    /// Of both axes.
    pub lane_count: usize,
    pub lanes_in_cells: Vec<LaneInCell>,
    /// The nodes that stand off the middle of their cell, and by how much.
    pub node_shifts: BTreeMap<Item, f64>,
}

/// Where a group keeps room for its title.
#[derive(Clone, Copy)]
pub struct TitleRoom {
    /// At the top or the bottom.
    pub end: End,
    /// How much further its left border keeps from what it holds, so that the title fits before the first line.
    pub indent: f64,
}

impl Default for TitleRoom {
    fn default() -> Self {
        Self { end: End::Lo, indent: 0.0 }
    }
}

pub struct LaneInCell {
    pub lane: usize,
    pub cell: usize,
    /// From the cell's middle.
    pub offset: f64,
}

/// An item, and the channel that it lies in.
#[derive(Clone, Copy)]
pub struct InChannel {
    pub channel: usize,
    pub id: ChannelItemId,
}

impl<'a> AxisContents<'a> {
    /// The nodes with the labels outside them, and the borders of groups with their titles.
    pub fn of_boxes(grid: &'a SizedGrid<'a>, axis: Axis, titles: &[TitleRoom]) -> Self {
        let cell_sizes = &grid.cell_sizes[axis];
        let mut contents = Self {
            grid,
            axis,
            cell_halves: cell_sizes.iter().map(|size| [size / 2.0; 2]).collect(),
            channels: (0..=cell_sizes.len()).map(|_| Channel::default()).collect(),
            lane_count: 0,
            lanes_in_cells: Vec::new(),
            node_shifts: BTreeMap::new(),
        };
        contents.add_borders(titles);
        contents.add_outside_labels();
        contents
    }

    fn add_borders(&mut self, titles: &[TitleRoom]) {
        let Self { grid, axis, .. } = *self;
        let mut rooms = vec![None; grid.graph.item_count()];
        for ((group, _), &title) in grid.graph.numbered_groups().zip(titles) {
            let own = ENDS.map(|end| self.room_inside(group, end, title));
            let shared = rooms[grid.borders.owner(group, axis)].get_or_insert(own);
            *shared = ENDS.map(|end| shared[end].max(own[end]));
        }
        let enclosed = grid.borders.enclosed_cells(grid.cells, axis);
        for (owner, rooms) in rooms.into_iter().enumerate().filter_map(|(item, rooms)| Some((item, rooms?))) {
            for end in ENDS {
                self.add_border(owner, enclosed[owner], end, rooms[end]);
            }
        }
    }

    fn add_outside_labels(&mut self) {
        let Self { grid, axis, .. } = *self;
        for item in 0..grid.graph.item_count() {
            for end in ENDS.into_iter().filter(|&end| grid.label_margins(item)[Side::new(axis, end)] > 0.0) {
                self.keep_free_outside(item, end, 0.0);
            }
            let Some(label) = grid.graph.outside_label(item).filter(|label| label.side.axis() != axis) else {
                continue;
            };
            let cells = grid.cells[item];
            let half = label.size[axis] / f64::from(cells.len(axis)) / 2.0;
            // It makes way for the wires of the ports on its side.
            let aside =
                if grid.ports.has_any_on(item, label.side) { grid.nodes[item].size[axis] / 2.0 + half } else { 0.0 };
            for cell in cells.lo[axis]..cells.hi[axis] {
                self.widen_cell(cell as usize, [half, half + aside]);
            }
        }
    }

    /// Beyond the padding that every border has.
    fn room_inside(&self, group: Item, end: End, room: TitleRoom) -> f64 {
        let graph = self.grid.graph;
        let padding = graph.padding(group, Side::new(self.axis, end));
        let asked = padding.map_or(0.0, |padding| padding - graph.spacing.channels.padding);
        match (graph.groups[group - graph.nodes.len()].title, self.axis) {
            (Some(title), Y) if end == room.end => asked.max(title[Y]),
            (Some(_), X) if end == End::Lo && room.indent > 0.0 => asked.max(0.0) + room.indent,
            _ => asked,
        }
    }

    fn add_border(&mut self, group: Item, enclosed: Cells, end: End, room_inside: f64) {
        let InChannel { channel, id } = self.side_of(group, end);
        let position = LinePosition::boundary(self.grid.lattice.boxes[group].side(self.axis, end));
        self.channels[channel].items.push(ChannelItem {
            id,
            order: RankedPosition { position, rank: 0 },
            bands: band::around(enclosed, self.axis.other()),
            margins: ItemMargins::on_one_side(end.opposite(), room_inside),
        });
    }

    /// A group's border, or the side of a node's cells.
    pub fn side_of(&self, item: Item, end: End) -> InChannel {
        let is_node = self.grid.graph.is_node(item);
        let owner = self.grid.borders.owner(item, self.axis);
        InChannel {
            channel: self.grid.cells[item].side(self.axis, end) as usize,
            id: if is_node { ChannelItemId::Cells(end.opposite()) } else { ChannelItemId::Border(owner, end) },
        }
    }

    /// Items in different channels have a cell between them, and need nothing more.
    pub fn keep_apart(&mut self, [a, b]: [InChannel; 2], length: f64) {
        if a.channel == b.channel {
            self.channels[a.channel].least_distances.push(LeastDistance { between: [a.id, b.id], length });
        }
    }

    /// Keeps `depth` of the channel free along a group's border, or along one side of a node's cells, beyond the labels there.
    pub fn keep_free_outside(&mut self, item: Item, end: End, depth: f64) {
        let depth = depth + self.grid.label_margins(item)[Side::new(self.axis, end)];
        let InChannel { channel, id } = self.side_of(item, end);
        let margins = self.channels[channel].margins_mut(id);
        for band in band::within(self.grid.cells[item], self.axis.other()) {
            margins.widen_at(band, end, depth);
        }
    }

    /// Changes what is kept free on one side of a group's border, past its corners too.
    pub fn widen_border(&mut self, group: Item, end: End, towards: End, widened: impl Fn(f64) -> f64) {
        let InChannel { channel, id } = self.side_of(group, end);
        let margins = self.channels[channel].margins_mut(id);
        for margin in margins.at_bands.values_mut().chain([&mut margins.usual]) {
            margin[towards] = widened(margin[towards]);
        }
    }

    /// It must have one cell on this axis.
    pub fn shift_node(&mut self, node: Item, shift: f64) {
        let label = self.grid.graph.outside_label(node).filter(|label| label.side.axis() != self.axis);
        let half = self.grid.nodes[node].size[self.axis].max(label.map_or(0.0, |label| label.size[self.axis])) / 2.0;
        self.widen_cell(self.grid.cells[node].lo[self.axis] as usize, [half - shift, half + shift]);
        self.node_shifts.insert(node, shift);
    }

    pub fn widen_cell(&mut self, cell: usize, halves: [f64; 2]) {
        for end in ENDS {
            self.cell_halves[cell][end] = self.cell_halves[cell][end].max(halves[end]);
        }
    }

    /// The least length of an edge that is one piece.
    pub fn shortest_edge(&self) -> f64 {
        let spacing = &self.grid.graph.spacing.channels;
        spacing.shortest_edge.min(self.grid.node_gap.max(spacing.arrow_room + spacing.tail_room))
    }
}
