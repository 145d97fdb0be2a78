//! Follows two paths that run together to where they part, which tells on which side of the other each should run.
//!
//! ```text
//!               ↑
//!  a ───────────┘        a turns towards the origin before b ends,
//!  b ───────────────┐    so it crosses b unless it runs on that side
//!                   ↓
//! ```

use std::cmp::Ordering;

use super::direction::unit_step;
use super::lanes::{Lanes, PathPiece};
use super::lattice::LinePosition;
use super::path::PathEnd;
use crate::graph::geometry::End;

/// Where a walk leaves its piece, and how.
#[derive(Clone, Copy, PartialEq)]
pub struct PieceExit {
    pub position: LinePosition,
    /// `None` at the end of the path.
    pub turn: Option<End>,
    /// There, where it lies among the ports of its side.
    pub offset: i64,
}

impl PieceExit {
    pub fn of(lanes: &Lanes, piece: PathPiece, heading: End) -> Self {
        PathWalk::new(lanes, piece, heading).exit(lanes)
    }

    /// Negative for a turn towards the origin, and 0 for none.
    pub fn sideways(self) -> i32 {
        self.turn.map_or(0, unit_step)
    }
}

#[derive(Clone, Copy)]
struct PathWalk {
    piece: PathPiece,
    towards: PathEnd,
}

impl PathWalk {
    fn new(lanes: &Lanes, piece: PathPiece, heading: End) -> Self {
        let is_forward = lanes.paths[piece.edge].direction(piece.index).end() == heading;
        Self { piece, towards: if is_forward { PathEnd::Target } else { PathEnd::Source } }
    }

    fn heading(self, lanes: &Lanes) -> End {
        let forward = lanes.paths[self.piece.edge].direction(self.piece.index).end();
        match self.towards {
            PathEnd::Source => forward.opposite(),
            PathEnd::Target => forward,
        }
    }

    fn next(self, lanes: &Lanes) -> Option<Self> {
        let index = lanes.paths[self.piece.edge].next_piece(self.piece.index, self.towards)?;
        Some(Self { piece: PathPiece { index, ..self.piece }, ..self })
    }

    /// Reads the path and not `Lanes::end_of`, whose look-ups miss the cache in a large drawing.
    fn exit(self, lanes: &Lanes) -> PieceExit {
        let path = &lanes.paths[self.piece.edge];
        match self.next(lanes) {
            Some(next) => PieceExit {
                position: LinePosition::on(path.line(next.piece.index)),
                turn: Some(next.heading(lanes)),
                offset: 0,
            },
            None => PieceExit {
                position: LinePosition::boundary(path.port(self.towards).boundary()),
                turn: None,
                offset: lanes.end_offsets[self.piece.edge][self.towards],
            },
        }
    }
}

pub fn reversed_if(condition: bool, order: Ordering) -> Ordering {
    if condition { order.reverse() } else { order }
}

/// Orders two pieces of one line by following them towards `heading` for as long as they stay together.
/// `at_parting` orders them from their exits and their heading there; `after_bend` may decide earlier.
pub fn follow(
    lanes: &Lanes,
    pieces: [PathPiece; 2],
    mut heading: End,
    after_bend: impl Fn([PathPiece; 2]) -> Option<Ordering>,
    at_parting: impl Fn([PieceExit; 2], End) -> Ordering,
) -> Ordering {
    let mut walks = pieces.map(|piece| PathWalk::new(lanes, piece, heading));
    let mut is_mirrored = false;
    loop {
        let [a, b] = walks.map(|walk| walk.exit(lanes));
        let Some(turn) = a.turn.filter(|_| a == b) else {
            return reversed_if(is_mirrored, at_parting([a, b], heading));
        };
        // The lane on the inside of a bend is the first to turn.
        is_mirrored ^= turn == heading;
        heading = turn;
        walks = walks.map(|walk| walk.next(lanes).expect("it turns"));
        if let Some(order) = after_bend(walks.map(|walk| walk.piece)) {
            return reversed_if(is_mirrored, order);
        }
    }
}
