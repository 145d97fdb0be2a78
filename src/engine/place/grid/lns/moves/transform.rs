//! Rotates and mirrors a rectangle of cells with what lies in it.

use crate::engine::place::grid::lns::random::RandomNumbers;
use crate::graph::geometry::{AXES, Axis, Cells};

/// One of the eight ways to rotate and mirror a rectangle.
#[derive(Clone, Copy, PartialEq)]
pub struct RectTransform {
    pub mirrors: [bool; 2],
    pub transposes: bool,
}

impl RectTransform {
    pub const IDENTITY: Self = Self { mirrors: [false; 2], transposes: false };

    #[inline]
    pub fn random(random: &mut RandomNumbers) -> Self {
        let bits = random.below(8);
        Self { mirrors: [bits & 1 != 0, bits & 2 != 0], transposes: bits & 4 != 0 }
    }

    #[inline]
    pub fn size(self, [cols, rows]: [i32; 2]) -> [i32; 2] {
        if self.transposes { [rows, cols] } else { [cols, rows] }
    }

    /// Where `cells` go when `from` is laid onto `to`.
    #[inline]
    pub fn apply(self, cells: Cells, from: Cells, to: Cells) -> Cells {
        let offset = |axis: Axis| {
            if self.mirrors[axis] { from.hi[axis] - cells.hi[axis] } else { cells.lo[axis] - from.lo[axis] }
        };
        Cells::at(to.lo, self.size(cells.size())).moved(self.size(AXES.map(offset)))
    }
}
