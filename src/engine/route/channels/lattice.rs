//! The channel graph: the lines that routes can follow.
//!
//! A cell has one line through its middle. A channel has one line, a *track*, and one more for each group border in
//! it. So every border lies between two lines, and every item is a rectangle of lattice points with a free ring
//! around it.
//!
//! ```text
//!  · │ ·   ┌───┐   ·   ┌───┐   · │ ·       │ a group's border
//!  · │ ·   │ · │   ·   │ · │   · │ ·       · a lattice point
//!  · │ ·   └───┘   ·   └───┘   · │ ·
//! channel  cell channel cell  channel
//! ```

use super::band::{self, Band};
use super::shared_borders::SharedBorders;
use crate::engine::stages::Failure;
use crate::graph::geometry::{AXES, Axis, Cells, ENDS, End, X, Y};
use crate::graph::options::Flow;
use crate::graph::{Graph, Item};

const MOST_POINTS: usize = 6_000_000;
/// The pixels between tracks that the costs of paths reckon with, before their true places are known.
const ESTIMATED_TRACK_PITCH: i32 = 10;
/// The same from cell to cell. It is capped, so that costs stay small numbers.
const LEAST_ESTIMATED_CELL_PITCH: i32 = 40;
const MOST_ESTIMATED_CELL_PITCH: i32 = 400;
const NO_ITEM: u32 = u32::MAX;

/// A line of each axis.
pub type LatticePoint = [i32; 2];

/// A place along one axis: a line, the boundary between two lines, or the room between those.
///
/// ```text
///   boundary(n)   beside(n)   on(n)   beside(n)   boundary(n + 1)
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinePosition(i32);

impl LinePosition {
    /// The boundary just before `line`.
    pub fn boundary(line: i32) -> Self {
        Self(4 * line)
    }

    pub fn on(line: i32) -> Self {
        Self(4 * line + 2)
    }

    /// The one that it is on.
    pub fn line(self) -> Option<i32> {
        (self.0 % 4 == 2).then_some(self.0 / 4)
    }

    pub fn beside(line: i32) -> [Self; 2] {
        [Self(4 * line + 1), Self(4 * line + 3)]
    }
}

/// Orders things along an axis, also where several have one position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RankedPosition {
    pub position: LinePosition,
    pub rank: usize,
}

#[derive(Default)]
pub struct Lattice {
    /// For each axis and line.
    bands: [Vec<Band>; 2],
    /// For each axis and band, and one past the last.
    first_lines: [Vec<i32>; 2],
    /// For each axis and line, about where it will be in pixels.
    estimates: [Vec<i32>; 2],
    /// For each axis and channel, the line that lies outside all groups that start or end there.
    outermost_tracks: [Vec<i32>; 2],
    /// For each item, the points inside it.
    pub boxes: Vec<Cells>,
    /// For each point.
    innermost_items: Vec<u32>,
}

impl Lattice {
    /// `cell_sizes` are those of the columns and the rows.
    pub fn new(
        graph: &Graph,
        cells: &[Cells],
        shared: &SharedBorders,
        cell_sizes: &[Vec<f64>; 2],
        node_gap: f64,
    ) -> Result<Self, Failure> {
        let grid = AXES.map(|axis| cell_sizes[axis].len() as i32);
        let mut lattice = Self { boxes: cells.to_vec(), ..Self::default() };
        for axis in AXES {
            let levels = border_levels(graph, cells, shared, grid, axis);
            let borders = borders_per_channel(cells, &levels, grid, axis);
            lattice.lay_lines(axis, &borders, &cell_sizes[axis], node_gap);
            lattice.locate_items(axis, cells, &levels);
        }
        if lattice.point_count() > MOST_POINTS {
            return Err(Failure::TooLarge("the drawing needs more than the limit of 6,000,000 routing points"));
        }
        lattice.mark_innermost_items();
        Ok(lattice)
    }

    fn lay_lines(&mut self, axis: Axis, borders: &[[i32; 2]], cell_sizes: &[f64], node_gap: f64) {
        let mut at = 0;
        for band in 0..=band::of_channel(cell_sizes.len()) {
            self.first_lines[axis].push(self.bands[axis].len() as i32);
            let (lines, pitch) = if band::is_channel(band) {
                let [starts, ends] = borders[band::number(band)];
                self.outermost_tracks[axis].push(self.bands[axis].len() as i32 + ends);
                (1 + starts + ends, ESTIMATED_TRACK_PITCH)
            } else {
                let cell_pitch = (cell_sizes[band::number(band)] + node_gap) as i32;
                (1, cell_pitch.clamp(LEAST_ESTIMATED_CELL_PITCH, MOST_ESTIMATED_CELL_PITCH) - ESTIMATED_TRACK_PITCH)
            };
            for _ in 0..lines {
                self.bands[axis].push(band);
                self.estimates[axis].push(at + pitch / 2);
                at += pitch;
            }
        }
        self.first_lines[axis].push(self.bands[axis].len() as i32);
    }

    fn locate_items(&mut self, axis: Axis, cells: &[Cells], levels: &[[i32; 2]]) {
        let first_lines = &self.first_lines[axis];
        for ((points, cells), level) in self.boxes.iter_mut().zip(cells).zip(levels) {
            points.lo[axis] = first_lines[band::of_cell(cells.lo[axis] as usize)] - level[End::Lo];
            points.hi[axis] = first_lines[band::of_channel(cells.hi[axis] as usize)] + level[End::Hi];
        }
    }

    fn mark_innermost_items(&mut self) {
        self.innermost_items = vec![NO_ITEM; self.point_count()];
        for (item, points) in self.boxes.iter().enumerate().rev() {
            for y in points.lo[Y]..points.hi[Y] {
                let start = self.index([points.lo[X], y]);
                self.innermost_items[start..start + points.len(X) as usize].fill(item as u32);
            }
        }
    }

    #[inline]
    pub fn line_count(&self, axis: Axis) -> i32 {
        self.bands[axis].len() as i32
    }

    pub fn band_count(&self, axis: Axis) -> usize {
        self.first_lines[axis].len() - 1
    }

    pub fn point_count(&self) -> usize {
        self.bands[X].len() * self.bands[Y].len()
    }

    #[inline]
    pub fn index(&self, point: LatticePoint) -> usize {
        point[Y] as usize * self.bands[X].len() + point[X] as usize
    }

    #[inline]
    pub fn point(&self, index: usize) -> LatticePoint {
        let width = self.bands[X].len();
        [(index % width) as i32, (index / width) as i32]
    }

    #[inline]
    pub fn band(&self, axis: Axis, line: i32) -> Band {
        self.bands[axis][line as usize]
    }

    pub fn is_track(&self, axis: Axis, line: i32) -> bool {
        band::is_channel(self.band(axis, line))
    }

    pub fn outermost_track(&self, axis: Axis, channel: usize) -> i32 {
        self.outermost_tracks[axis][channel]
    }

    /// About where a line will be, in pixels.
    #[inline]
    pub fn estimate(&self, axis: Axis, line: i32) -> i32 {
        self.estimates[axis][line as usize]
    }

    #[inline]
    pub fn estimated_distance(&self, axis: Axis, from: i32, to: i32) -> u32 {
        self.estimate(axis, from).abs_diff(self.estimate(axis, to))
    }

    /// The side of `item` that lies on the boundary before `line`.
    pub fn end_at(&self, item: Item, axis: Axis, line: i32) -> End {
        End::hi_if(line == self.boxes[item].hi[axis])
    }

    /// Of those that hold the point with this index.
    #[inline]
    pub fn innermost_item(&self, index: usize) -> Option<Item> {
        let item = self.innermost_items[index];
        (item != NO_ITEM).then_some(item as Item)
    }
}

/// On average over both axes.
pub fn lines_per_cell(graph: &Graph, cells: &[Cells], grid: [i32; 2]) -> f64 {
    let shared = SharedBorders::new(graph, Flow::None);
    let borders = |axis| borders_per_channel(cells, &border_levels(graph, cells, &shared, grid, axis), grid, axis);
    2.0 + f64::from(AXES.into_iter().flat_map(borders).flatten().sum::<i32>()) / f64::from((grid[X] + grid[Y]).max(1))
}

/// For each channel, how deep the starts of groups and their ends are stacked in it.
fn borders_per_channel(cells: &[Cells], levels: &[[i32; 2]], grid: [i32; 2], axis: Axis) -> Vec<[i32; 2]> {
    let mut stacks = vec![[0, 0]; grid[axis] as usize + 1];
    for (cells, level) in cells.iter().zip(levels) {
        for end in ENDS {
            let deepest = &mut stacks[cells.side(axis, end) as usize][end];
            *deepest = level[end].max(*deepest);
        }
    }
    stacks
}

/// For each item and both its sides on `axis`, how many borders lie between it and its cells, its own included.
fn border_levels(graph: &Graph, cells: &[Cells], shared: &SharedBorders, grid: [i32; 2], axis: Axis) -> Vec<[i32; 2]> {
    let cells = shared.enclosed_cells(cells, axis);
    let across = axis.other();
    let mut levels = vec![[0, 0]; cells.len()];
    for end in ENDS {
        let mut stacked: Vec<Vec<i32>> = vec![Vec::new(); grid[axis] as usize + 1];
        for (group, _) in graph.numbered_groups().filter(|&(group, _)| shared.owner(group, axis) == group) {
            let channel = &mut stacked[cells[group].side(axis, end) as usize];
            channel.resize(grid[across] as usize, 0);
            let beside = &mut channel[cells[group].lo[across] as usize..cells[group].hi[across] as usize];
            levels[group][end] = beside.iter().max().map_or(1, |inner| inner + 1);
            beside.fill(levels[group][end]);
        }
    }
    (0..cells.len()).map(|item| levels[shared.owner(item, axis)]).collect()
}
