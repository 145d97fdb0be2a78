//! Gives each straight piece of each path a lane on its line. The pieces of a trunk share one.

use crate::graph::geometry::Axis;
use std::ops::Range;

use super::Scene;
use super::lattice::Station;
use super::paths::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Piece {
    pub edge: usize,
    pub index: usize,
}

pub struct Lane {
    /// The axis that it runs along.
    pub axis: Axis,
    /// Its line on the other axis.
    pub line: i32,
    /// The first and the last line that it meets.
    pub reach: [i32; 2],
    /// The longest first.
    pub pieces: Vec<Piece>,
    /// Its place among the lanes of its bundle, from the origin on.
    pub rank: usize,
}

pub struct Lanes {
    pub paths: Vec<Path>,
    pub all: Vec<Lane>,
    /// For each edge and piece.
    pub of_edge: Vec<Vec<usize>>,
    /// Runs of `all` that lie on one line and hang together.
    pub bundles: Vec<Range<usize>>,
}

impl Lanes {
    pub fn new(scene: &Scene, paths: Vec<Path>) -> Self {
        let mut pieces = Vec::new();
        for (edge, path) in paths.iter().enumerate() {
            for index in 0..path.piece_count() {
                let (heading, trunk) = (path.heading(index), scene.trunks.of_piece(edge, index, path.piece_count()));
                let kind = (heading.axis(), path.corners[index][heading.axis().other()], trunk, heading.end());
                pieces.push((kind, reach(path, index), Piece { edge, index }));
            }
        }
        pieces.sort_unstable();

        let mut all: Vec<Lane> = Vec::new();
        let mut last_kind = None;
        for (kind @ (axis, line, trunk, _), reach, piece) in pieces {
            match all.last_mut() {
                Some(lane) if trunk.is_some() && last_kind == Some(kind) && reach[0] <= lane.reach[1] => {
                    lane.reach[1] = lane.reach[1].max(reach[1]);
                    lane.pieces.push(piece);
                }
                _ => all.push(Lane { axis, line, reach, pieces: vec![piece], rank: 0 }),
            }
            last_kind = Some(kind);
        }
        all.sort_by_key(|lane| (lane.axis, lane.line, lane.reach));

        let mut of_edge: Vec<Vec<usize>> = paths.iter().map(|path| vec![0; path.piece_count()]).collect();
        let mut bundles: Vec<Range<usize>> = Vec::new();
        let mut open = None;
        for (number, lane) in all.iter_mut().enumerate() {
            lane.pieces.sort_by_key(|piece| {
                let [from, to] = reach(&paths[piece.edge], piece.index);
                from - to
            });
            lane.pieces.iter().for_each(|piece| of_edge[piece.edge][piece.index] = number);
            // Lanes that end on the two sides of one border belong together too.
            match (&mut open, bundles.last_mut()) {
                (Some((line, end)), Some(bundle)) if *line == (lane.axis, lane.line) && lane.reach[0] <= *end + 1 => {
                    (*end, bundle.end) = (lane.reach[1].max(*end), number + 1);
                }
                _ => {
                    open = Some(((lane.axis, lane.line), lane.reach[1]));
                    bundles.push(number..number + 1);
                }
            }
        }
        Self { paths, all, of_edge, bundles }
    }

    /// The bundles that run along `axis`.
    pub fn bundles_along(&self, axis: Axis) -> impl Iterator<Item = Range<usize>> {
        self.bundles.iter().filter(move |bundle| self.all[bundle.start].axis == axis).cloned()
    }

    pub fn of(&self, piece: Piece) -> usize {
        self.of_edge[piece.edge][piece.index]
    }

    /// How a piece ends towards its edge's source (0) or target (1).
    pub fn tip(&self, piece: Piece, end: usize) -> Tip {
        let path = &self.paths[piece.edge];
        match (piece.index + 2 * end).checked_sub(1).filter(|&next| next < path.piece_count()) {
            Some(next) => Tip::Turn(self.of_edge[piece.edge][next]),
            None => {
                let (spot, heading) = path.port(end);
                Tip::Border(spot[heading.axis()] + heading.end() as i32)
            }
        }
    }

    pub fn station(&self, tip: Tip) -> Station {
        match tip {
            Tip::Turn(lane) => Station::line(self.all[lane].line),
            Tip::Border(boundary) => Station::boundary(boundary),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Tip {
    /// Into this lane.
    Turn(usize),
    /// On the boundary before this line.
    Border(i32),
}

/// The first and last line that a piece meets, leaving out the points beyond the route's ends.
pub fn reach(path: &Path, piece: usize) -> [i32; 2] {
    let heading = path.heading(piece);
    let from = path.corners[piece][heading.axis()] + heading.sign() * i32::from(piece == 0);
    let to = path.corners[piece + 1][heading.axis()] - heading.sign() * i32::from(piece + 1 == path.piece_count());
    [from.min(to), from.max(to)]
}
