//! Each axis alternates between channels and cells, its *bands*. Channel `n` lies just before column or row `n`.
//!
//! ```text
//! band      0     1     2     3     4
//!          │ │ ┌─────┐ │ │ ┌─────┐ │ │
//!          │ │ └─────┘ │ │ └─────┘ │ │
//! channel   0           1           2
//! cell            0           1
//! ```

use std::ops::RangeInclusive;

use crate::graph::geometry::{Axis, Cells};

pub type Band = usize;

pub fn is_channel(band: Band) -> bool {
    band.is_multiple_of(2)
}

pub fn of_channel(channel: usize) -> Band {
    2 * channel
}

pub fn of_cell(cell: usize) -> Band {
    2 * cell + 1
}

/// The number of the channel, column or row that the band is.
pub fn number(band: Band) -> usize {
    band / 2
}

/// Of these cells. It is a channel if their number is even.
pub fn middle(cells: Cells, axis: Axis) -> Band {
    (cells.lo[axis] + cells.hi[axis]) as usize
}

/// The bands of these cells, and of the channels between them.
pub fn within(cells: Cells, axis: Axis) -> RangeInclusive<Band> {
    of_cell(cells.lo[axis] as usize)..=of_cell(cells.hi[axis] as usize - 1)
}

/// The same with the channel on either side.
pub fn around(cells: Cells, axis: Axis) -> RangeInclusive<Band> {
    of_channel(cells.lo[axis] as usize)..=of_channel(cells.hi[axis] as usize)
}
