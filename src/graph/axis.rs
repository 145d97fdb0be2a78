//! Axes, their two ends, and the sides of a rectangle. Each indexes an array that has one entry for each of its kind.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Axis {
    X,
    Y,
}

/// Of a stretch of an axis: left or top, and right or bottom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub enum End {
    Lo,
    Hi,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Side {
    Top,
    Right,
    Bottom,
    Left,
}

pub const AXES: [Axis; 2] = [Axis::X, Axis::Y];
pub const ENDS: [End; 2] = [End::Lo, End::Hi];
pub const SIDES: [Side; 4] = [Side::Top, Side::Right, Side::Bottom, Side::Left];

impl Axis {
    #[inline]
    pub const fn other(self) -> Self {
        match self {
            Self::X => Self::Y,
            Self::Y => Self::X,
        }
    }

    #[inline]
    pub const fn y_if(condition: bool) -> Self {
        if condition { Self::Y } else { Self::X }
    }
}

impl End {
    #[inline]
    pub const fn opposite(self) -> Self {
        match self {
            Self::Lo => Self::Hi,
            Self::Hi => Self::Lo,
        }
    }

    #[inline]
    pub const fn hi_if(condition: bool) -> Self {
        if condition { Self::Hi } else { Self::Lo }
    }

    /// The way out of a stretch at this end: -1 or 1.
    #[inline]
    pub const fn sign(self) -> f64 {
        match self {
            Self::Lo => -1.0,
            Self::Hi => 1.0,
        }
    }
}

impl Side {
    #[inline]
    pub const fn new(axis: Axis, end: End) -> Self {
        match (axis, end) {
            (Axis::X, End::Lo) => Self::Left,
            (Axis::X, End::Hi) => Self::Right,
            (Axis::Y, End::Lo) => Self::Top,
            (Axis::Y, End::Hi) => Self::Bottom,
        }
    }

    /// The axis along which one leaves by this side.
    #[inline]
    pub const fn axis(self) -> Axis {
        Axis::y_if(matches!(self, Self::Top | Self::Bottom))
    }

    #[inline]
    pub const fn end(self) -> End {
        End::hi_if(matches!(self, Self::Right | Self::Bottom))
    }

    #[inline]
    pub const fn opposite(self) -> Self {
        Self::new(self.axis(), self.end().opposite())
    }
}

macro_rules! indexes_arrays {
    ($index:ty, $count:literal) => {
        impl<T> Index<$index> for [T; $count] {
            type Output = T;

            #[inline(always)]
            fn index(&self, index: $index) -> &T {
                &self[index as usize]
            }
        }

        impl<T> IndexMut<$index> for [T; $count] {
            #[inline(always)]
            fn index_mut(&mut self, index: $index) -> &mut T {
                &mut self[index as usize]
            }
        }
    };
}

indexes_arrays!(Axis, 2);
indexes_arrays!(End, 2);
indexes_arrays!(Side, 4);
