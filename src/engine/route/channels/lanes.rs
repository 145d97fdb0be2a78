//! Gives each straight piece of each path a lane on its line. The pieces of a trunk share one.
//!
//! Lanes of one line that overlap, directly or through others, form a *bundle*, and have to be ordered.

use std::cmp::Reverse;
use std::ops::Range;

use super::lattice::LinePosition;
use super::path::{LatticePath, PATH_ENDS, PathEnd};
use super::sized_grid::SizedGrid;
use super::trunks::{Trunk, Trunks};
use crate::graph::geometry::{Axis, End};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PathPiece {
    pub edge: usize,
    pub index: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum PieceEnd {
    Turn { into_lane: usize },
    Border { before_line: i32 },
}

pub struct Lane {
    /// The axis that it runs along.
    pub axis: Axis,
    /// Its line on the other axis.
    pub line: i32,
    /// The lowest and the highest line that it meets.
    pub extent: [i32; 2],
    /// The longest first.
    pub pieces: Vec<PathPiece>,
    /// Its place among the lanes of its bundle, from the origin on.
    pub rank: usize,
}

pub struct Lanes {
    /// For each edge.
    pub paths: Vec<LatticePath>,
    /// For each edge, how far from the middle of its side each end lies, in an order that can be compared.
    pub end_offsets: Vec<[i64; 2]>,
    /// Sorted by axis, line and extent.
    pub all: Vec<Lane>,
    /// For each edge and piece.
    numbers: Vec<Vec<usize>>,
    /// Runs of `all`.
    bundles: Vec<Range<usize>>,
}

impl Lanes {
    pub fn new(grid: &SizedGrid, paths: Vec<LatticePath>, trunks: &Trunks) -> Self {
        const STEPS_PER_PIXEL: f64 = 256.0;
        let offsets = |(edge, path): (usize, &LatticePath)| {
            PATH_ENDS.map(|end| (STEPS_PER_PIXEL * grid.offset_at(edge, end, path.port(end).side)) as i64)
        };
        let end_offsets = paths.iter().enumerate().map(offsets).collect();
        let all = merge_trunks(sorted_pieces(&paths, trunks));
        let numbers = paths.iter().map(|path| vec![0; path.piece_count()]).collect();
        let mut lanes = Self { paths, end_offsets, all, numbers, bundles: Vec::new() };
        lanes.sort_and_number();
        lanes
    }

    /// Makes each lane part of its `leader`, which lies on the same line.
    pub fn join(&mut self, leaders: &[usize]) {
        let followers = leaders.iter().copied().enumerate().filter(|&(lane, leader)| lane != leader);
        if followers.clone().next().is_none() {
            return;
        }
        for (lane, leader) in followers {
            let [from, to] = self.all[lane].extent;
            let pieces = std::mem::take(&mut self.all[lane].pieces);
            let leader = &mut self.all[leader];
            leader.extent = [leader.extent[End::Lo].min(from), leader.extent[End::Hi].max(to)];
            leader.pieces.extend(pieces);
        }
        self.all.retain(|lane| !lane.pieces.is_empty());
        self.sort_and_number();
    }

    fn sort_and_number(&mut self) {
        self.all.sort_by_key(|lane| (lane.axis, lane.line, lane.extent));
        for (number, lane) in self.all.iter_mut().enumerate() {
            lane.pieces.sort_by_key(|piece| {
                let [from, to] = self.paths[piece.edge].extent(piece.index);
                Reverse(to - from)
            });
            for piece in &lane.pieces {
                self.numbers[piece.edge][piece.index] = number;
            }
        }
        self.bundles = bundles(&self.all);
    }

    pub fn bundles_along(&self, axis: Axis) -> impl Iterator<Item = Range<usize>> {
        self.bundles.iter().filter(move |bundle| self.all[bundle.start].axis == axis).cloned()
    }

    pub fn bundle_of(&self, lane: usize) -> &Range<usize> {
        &self.bundles[self.bundles.partition_point(|bundle| bundle.end <= lane)]
    }

    pub fn pieces_of(&self, edge: usize) -> impl Iterator<Item = PathPiece> + use<> {
        (0..self.paths[edge].piece_count()).map(move |index| PathPiece { edge, index })
    }

    pub fn piece_at(&self, edge: usize, end: PathEnd) -> PathPiece {
        PathPiece { edge, index: self.paths[edge].piece_at(end) }
    }

    /// Of the piece's lane.
    pub fn number(&self, piece: PathPiece) -> usize {
        self.numbers[piece.edge][piece.index]
    }

    pub fn of(&self, piece: PathPiece) -> &Lane {
        &self.all[self.number(piece)]
    }

    pub fn extent(&self, piece: PathPiece) -> [i32; 2] {
        self.paths[piece.edge].extent(piece.index)
    }

    pub fn end_of(&self, piece: PathPiece, towards: PathEnd) -> PieceEnd {
        let path = &self.paths[piece.edge];
        match path.next_piece(piece.index, towards) {
            Some(next) => PieceEnd::Turn { into_lane: self.numbers[piece.edge][next] },
            None => PieceEnd::Border { before_line: path.port(towards).boundary() },
        }
    }

    pub fn position(&self, end: PieceEnd) -> LinePosition {
        match end {
            PieceEnd::Turn { into_lane } => LinePosition::on(self.all[into_lane].line),
            PieceEnd::Border { before_line } => LinePosition::boundary(before_line),
        }
    }
}

/// What pieces must have in common to share a lane.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LaneKey {
    axis: Axis,
    line: i32,
    trunk: Option<Trunk>,
    /// `None` in the trunk of a port, which is one wire whichever way its edges run.
    towards: Option<End>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct KeyedPiece {
    key: LaneKey,
    extent: [i32; 2],
    piece: PathPiece,
}

fn sorted_pieces(paths: &[LatticePath], trunks: &Trunks) -> Vec<KeyedPiece> {
    let mut pieces = Vec::new();
    for (edge, path) in paths.iter().enumerate() {
        for index in 0..path.piece_count() {
            let direction = path.direction(index);
            let trunk = trunks.of_piece(edge, path, index);
            let key = LaneKey {
                axis: direction.axis(),
                line: path.line(index),
                trunk,
                towards: trunk.is_none_or(|trunk| !trunks.is_of_a_port(trunk)).then_some(direction.end()),
            };
            pieces.push(KeyedPiece { key, extent: path.extent(index), piece: PathPiece { edge, index } });
        }
    }
    pieces.sort_unstable();
    pieces
}

/// A lane for each piece, or for each run of overlapping pieces of one trunk.
fn merge_trunks(sorted: Vec<KeyedPiece>) -> Vec<Lane> {
    let mut lanes: Vec<Lane> = Vec::new();
    let mut last_key = None;
    for KeyedPiece { key, extent, piece } in sorted {
        let continues_trunk = key.trunk.is_some() && last_key == Some(key);
        // The wire of a port goes on across the border of its group.
        let reach = i32::from(key.towards.is_none());
        match lanes.last_mut() {
            Some(lane) if continues_trunk && extent[End::Lo] <= lane.extent[End::Hi] + reach => {
                lane.extent[End::Hi] = lane.extent[End::Hi].max(extent[End::Hi]);
                lane.pieces.push(piece);
            }
            _ => lanes.push(Lane { axis: key.axis, line: key.line, extent, pieces: vec![piece], rank: 0 }),
        }
        last_key = Some(key);
    }
    lanes
}

fn bundles(sorted: &[Lane]) -> Vec<Range<usize>> {
    let mut bundles: Vec<Range<usize>> = Vec::new();
    let mut last_line_met = 0;
    for (number, lane) in sorted.iter().enumerate() {
        let [from, to] = lane.extent;
        let is_on_line_of = |other: &Lane| other.axis == lane.axis && other.line == lane.line;
        match bundles.last_mut() {
            // Lanes that end on the two sides of one border belong together too.
            Some(bundle) if is_on_line_of(&sorted[bundle.start]) && from <= last_line_met + 1 => {
                bundle.end = number + 1;
                last_line_met = last_line_met.max(to);
            }
            _ => {
                bundles.push(number..number + 1);
                last_line_met = to;
            }
        }
    }
    bundles
}
