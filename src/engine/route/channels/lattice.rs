//! The channel graph: the lines that routes can follow.
//!
//! Each axis alternates between channels and cells, its *slots*. A cell has one line through its
//! middle. A channel has one track, and one more for each group border in it, so that every border
//! lies between two lines and every item is a rectangle of lattice points with a free ring around it.

use crate::engine::stages::Failure;
use crate::graph::geometry::{AXES, Axis, Cells, Size, X, Y};
use crate::graph::{Graph, Item};

const MOST_POINTS: usize = 6_000_000;
/// The distance between tracks that routing reckons with, before their true places are known.
const TRACK_PITCH: i32 = 10;
const OPEN: u32 = u32::MAX;

pub type Spot = [i32; 2];

/// A place along one axis: a line, the boundary between two lines, or the room between those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Station(i32);

impl Station {
    pub fn line(line: i32) -> Self {
        Self(4 * line + 2)
    }

    /// The boundary just before `line`.
    pub fn boundary(line: i32) -> Self {
        Self(4 * line)
    }

    pub fn beside(line: i32) -> [Self; 2] {
        [Self(4 * line + 1), Self(4 * line + 3)]
    }
}

pub fn is_channel(slot: usize) -> bool {
    slot.is_multiple_of(2)
}

pub struct Lattice {
    /// For each axis and line.
    slots: [Vec<usize>; 2],
    /// For each axis and slot, and one past the last.
    first_lines: [Vec<i32>; 2],
    /// For each axis and line, about where it will be in pixels.
    pub estimates: [Vec<i32>; 2],
    /// For each axis and column or row, the most that a node asks of it.
    pub cell_sizes: [Vec<f64>; 2],
    /// For each item, the points inside it.
    pub boxes: Vec<Cells>,
    /// For each point, the innermost item that it lies in.
    regions: Vec<u32>,
}

impl Lattice {
    /// `shares` are what each node asks of every column and row that it lies in.
    pub fn new(graph: &Graph, cells: &[Cells], grid: [i32; 2], shares: &[Size], spacing: f64) -> Result<Self, Failure> {
        let mut lattice = Self {
            slots: Default::default(),
            first_lines: Default::default(),
            estimates: Default::default(),
            cell_sizes: grid.map(|count| vec![0.0; count as usize]),
            boxes: cells.to_vec(),
            regions: Vec::new(),
        };
        for axis in AXES {
            for (cells, share) in cells.iter().zip(shares) {
                let spanned = &mut lattice.cell_sizes[axis][cells.lo[axis] as usize..cells.hi[axis] as usize];
                spanned.iter_mut().for_each(|largest| *largest = largest.max(share[axis]));
            }
            lattice.lay_lines(axis, cells, &border_levels(graph, cells, grid, axis), spacing);
        }
        if lattice.point_count() > MOST_POINTS {
            return Err(Failure::TooLarge("the drawing needs more than the limit of 6,000,000 routing points"));
        }
        lattice.regions = vec![OPEN; lattice.point_count()];
        for item in (0..cells.len()).rev() {
            let area = lattice.boxes[item];
            for y in area.lo[Y]..area.hi[Y] {
                let start = lattice.index([area.lo[X], y]);
                lattice.regions[start..start + area.len(X) as usize].fill(item as u32);
            }
        }
        Ok(lattice)
    }

    fn lay_lines(&mut self, axis: Axis, cells: &[Cells], levels: &[[i32; 2]], spacing: f64) {
        let count = self.cell_sizes[axis].len();
        let borders = borders(cells, levels, count, axis);
        let mut at = 0;
        for slot in 0..=2 * count {
            self.first_lines[axis].push(self.slots[axis].len() as i32);
            let (lines, step) = if is_channel(slot) {
                (1 + borders[slot / 2].iter().sum::<i32>(), TRACK_PITCH)
            } else {
                // Capped, so that the costs of routes stay small numbers.
                (1, ((self.cell_sizes[axis][slot / 2] + spacing) as i32).clamp(40, 400) - TRACK_PITCH)
            };
            for _ in 0..lines {
                self.slots[axis].push(slot);
                self.estimates[axis].push(at + step / 2);
                at += step;
            }
        }
        self.first_lines[axis].push(self.slots[axis].len() as i32);
        for ((area, cells), level) in self.boxes.iter_mut().zip(cells).zip(levels) {
            area.lo[axis] = self.first_lines[axis][2 * cells.lo[axis] as usize + 1] - level[0];
            area.hi[axis] = self.first_lines[axis][2 * cells.hi[axis] as usize] + level[1];
        }
    }

    pub fn line_count(&self, axis: Axis) -> i32 {
        self.slots[axis].len() as i32
    }

    pub fn slot_count(&self, axis: Axis) -> usize {
        self.first_lines[axis].len() - 1
    }

    pub fn point_count(&self) -> usize {
        self.slots[X].len() * self.slots[Y].len()
    }

    #[inline]
    pub fn index(&self, spot: Spot) -> usize {
        spot[Y] as usize * self.slots[X].len() + spot[X] as usize
    }

    #[inline]
    pub fn slot(&self, axis: Axis, line: i32) -> usize {
        self.slots[axis][line as usize]
    }

    pub fn is_track(&self, axis: Axis, line: i32) -> bool {
        is_channel(self.slot(axis, line))
    }

    /// The channel that a boundary lies in or on the edge of.
    pub fn channel_at(&self, axis: Axis, boundary: i32) -> usize {
        self.slot(axis, boundary) & !1
    }

    #[inline]
    pub fn region(&self, index: usize) -> Option<Item> {
        (self.regions[index] != OPEN).then_some(self.regions[index] as usize)
    }
}

/// On average over both axes.
pub fn lines_per_cell(graph: &Graph, cells: &[Cells], grid: [i32; 2]) -> f64 {
    let borders = |axis| borders(cells, &border_levels(graph, cells, grid, axis), grid[axis] as usize, axis);
    2.0 + f64::from(AXES.into_iter().flat_map(borders).flatten().sum::<i32>()) / f64::from((grid[X] + grid[Y]).max(1))
}

/// For each channel, how deep the starts of groups and their ends are stacked in it.
fn borders(cells: &[Cells], levels: &[[i32; 2]], cell_count: usize, axis: Axis) -> Vec<[i32; 2]> {
    let mut borders = vec![[0, 0]; cell_count + 1];
    for (cells, level) in cells.iter().zip(levels) {
        for end in 0..2 {
            let most = &mut borders[cells.side(axis, end) as usize][end];
            *most = level[end].max(*most);
        }
    }
    borders
}

/// For each item and both its sides on `axis`, how many borders lie between it and its cells, its own included.
fn border_levels(graph: &Graph, cells: &[Cells], grid: [i32; 2], axis: Axis) -> Vec<[i32; 2]> {
    let mut levels = vec![[0, 0]; cells.len()];
    for end in 0..2 {
        let mut stacked: Vec<Vec<i32>> = vec![Vec::new(); grid[axis] as usize + 1];
        for (item, _) in graph.numbered_groups() {
            let channel = &mut stacked[cells[item].side(axis, end) as usize];
            channel.resize(grid[axis.other()] as usize, 0);
            let beside = &mut channel[cells[item].lo[axis.other()] as usize..cells[item].hi[axis.other()] as usize];
            levels[item][end] = beside.iter().max().map_or(1, |inner| inner + 1);
            beside.fill(levels[item][end]);
        }
    }
    levels
}
