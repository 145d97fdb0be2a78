//! A [`Side`] as a direction of travel on the lattice.

use crate::graph::geometry::{End, Side};

/// In the order that breaks ties between paths.
pub const DIRECTIONS: [Side; 4] = [Side::Left, Side::Right, Side::Top, Side::Bottom];

/// One line towards this end: -1 or 1.
#[inline]
pub fn unit_step(towards: End) -> i32 {
    match towards {
        End::Lo => -1,
        End::Hi => 1,
    }
}

/// The next lattice point.
#[inline]
pub fn step(mut point: [i32; 2], direction: Side) -> [i32; 2] {
    point[direction.axis()] += unit_step(direction.end());
    point
}
