//! An edge's path on the lattice, before it has lanes or pixels.

use std::ops::Index;

use super::direction::{step, unit_step};
use super::lattice::LatticePoint;
use crate::graph::geometry::{Axis, End, Side, X};

/// Indexes a pair that has something for an edge's source and for its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PathEnd {
    Source,
    Target,
}

pub const PATH_ENDS: [PathEnd; 2] = [PathEnd::Source, PathEnd::Target];

impl<T> Index<PathEnd> for [T; 2] {
    type Output = T;

    #[inline]
    fn index(&self, end: PathEnd) -> &T {
        match end {
            PathEnd::Source => &self[0],
            PathEnd::Target => &self[1],
        }
    }
}

/// A border is crossed by one step from `point` towards `side`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LatticePort {
    pub point: LatticePoint,
    pub side: Side,
}

impl LatticePort {
    /// The line that comes just after the border.
    pub fn boundary(self) -> i32 {
        self.point[self.side.axis()] + i32::from(self.side.end() == End::Hi)
    }
}

/// The first and the last corner lie one step beyond the borders where the route really ends.
///
/// ```text
///  ┌─────┐
///  │  0──┼────1        corners 0, 1, 2
///  └─────┘ ┌──┼──┐     pieces 0 and 1
///          │  2  │
///          └─────┘
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LatticePath {
    pub corners: Vec<LatticePoint>,
    /// The way that its one piece without length leads, if it has one. That lets two pieces on one line have different lanes.
    pub dogleg: Option<Side>,
}

impl LatticePath {
    /// From a port to the first track, aside on it, and on to `goal`, which lies on the port's line.
    pub fn with_dogleg(start: LatticePort, goal: LatticePoint, towards: End) -> Self {
        let on_track = step(start.point, start.side);
        let dogleg = Some(Side::new(start.side.axis().other(), towards));
        Self { corners: vec![start.point, on_track, on_track, goal], dogleg }
    }

    pub fn piece_count(&self) -> usize {
        self.corners.len() - 1
    }

    pub fn piece_at(&self, end: PathEnd) -> usize {
        match end {
            PathEnd::Source => 0,
            PathEnd::Target => self.piece_count() - 1,
        }
    }

    /// The piece next to this one, unless the path ends there.
    pub fn next_piece(&self, piece: usize, towards: PathEnd) -> Option<usize> {
        match towards {
            PathEnd::Source => piece.checked_sub(1),
            PathEnd::Target => Some(piece + 1).filter(|&next| next < self.piece_count()),
        }
    }

    /// From the source towards the target.
    pub fn direction(&self, piece: usize) -> Side {
        let from = self.corners[piece];
        let to = self.corners[piece + 1];
        if let Some(dogleg) = self.dogleg.filter(|_| from == to) {
            return dogleg;
        }
        let axis = Axis::y_if(from[X] == to[X]);
        Side::new(axis, End::hi_if(to[axis] > from[axis]))
    }

    /// That a piece runs on.
    pub fn line(&self, piece: usize) -> i32 {
        self.corners[piece][self.direction(piece).axis().other()]
    }

    /// The corner beyond one end, and the way from there along the path.
    pub fn port(&self, end: PathEnd) -> LatticePort {
        let direction = self.direction(self.piece_at(end));
        match end {
            PathEnd::Source => LatticePort { point: self.corners[0], side: direction },
            PathEnd::Target => LatticePort { point: self.corners[self.piece_count()], side: direction.opposite() },
        }
    }

    /// The lowest and the highest line that a piece meets, leaving out the points beyond the route's ends.
    pub fn extent(&self, piece: usize) -> [i32; 2] {
        let direction = self.direction(piece);
        let beyond = |end: PathEnd| if piece == self.piece_at(end) { unit_step(direction.end()) } else { 0 };
        let from = self.corners[piece][direction.axis()] + beyond(PathEnd::Source);
        let to = self.corners[piece + 1][direction.axis()] - beyond(PathEnd::Target);
        [from.min(to), from.max(to)]
    }
}
