//! Orders the lanes of each bundle so that routes cross only where they must.
//!
//! Lanes are first sorted by where their paths part, as in Nöllenburg's metro-line ordering (2009).
//! Then they are sifted: each moves to the place in its bundle where it causes the fewest crossings.

use std::cmp::Ordering;

use std::ops::Range;

use super::direction::unit_step;
use super::lanes::{Lanes, PathPiece};

use super::walk::{PieceExit, follow, reversed_if};
use crate::engine::math::sifting::sift;
use crate::graph::geometry::{Axis, ENDS, End, X, Y};

/// Sifting takes time in the square of a bundle's size.
const LARGEST_SIFTED_BUNDLE: usize = 48;
/// A trunk is judged by its longest pieces.
const MOST_PIECES_COMPARED: usize = 4;

/// The lanes of the other axis, which two paths may turn into together.
#[derive(Clone, Copy, PartialEq)]
enum LanesAcross {
    Unranked,
    Ranked,
}

pub fn rank_lanes(lanes: &mut Lanes) {
    sort_bundles(lanes, X);
    sift_bundles(lanes, X, LanesAcross::Unranked);
    sort_bundles(lanes, Y);
    for axis in [Y, X, Y] {
        sift_bundles(lanes, axis, LanesAcross::Ranked);
    }
}

fn sort_bundles(lanes: &mut Lanes, axis: Axis) {
    for bundle in bundles_to_order(lanes, axis) {
        let longest = |lane: usize| lanes.all[lane].pieces[0];
        // Most pairs part at their first exit, so that is looked up only once.
        let mut order = Vec::from_iter(bundle.map(|lane| (lane, PieceExit::of(lanes, longest(lane), End::Hi))));
        order.sort_by(|&(a, exit_a), &(b, exit_b)| {
            by_exit([exit_a, exit_b], End::Hi).then_with(|| by_destination(lanes, longest(a), longest(b)))
        });
        set_ranks(lanes, order.into_iter().map(|(lane, _)| lane));
    }
}

fn sift_bundles(lanes: &mut Lanes, axis: Axis, across: LanesAcross) {
    for bundle in bundles_to_order(lanes, axis).into_iter().filter(|bundle| bundle.len() <= LARGEST_SIFTED_BUNDLE) {
        let first = bundle.start;
        let mut order: Vec<usize> = (0..bundle.len()).collect();
        order.sort_by_key(|&lane| lanes.all[first + lane].rank);
        sift(&mut order, |a, b| excess_crossings(lanes, first + a, first + b, across));
        set_ranks(lanes, order.into_iter().map(|lane| first + lane));
    }
}

fn bundles_to_order(lanes: &Lanes, axis: Axis) -> Vec<Range<usize>> {
    lanes.bundles_along(axis).filter(|bundle| bundle.len() > 1).collect()
}

fn set_ranks(lanes: &mut Lanes, order: impl IntoIterator<Item = usize>) {
    for (rank, lane) in order.into_iter().enumerate() {
        lanes.all[lane].rank = rank;
    }
}

/// A total order, so it can be sorted by, although it may ask for more than crossings do.
fn by_destination(lanes: &Lanes, a: PathPiece, b: PathPiece) -> Ordering {
    let towards = |heading| follow(lanes, [a, b], heading, |_| None, by_exit);
    towards(End::Hi).then_with(|| towards(End::Lo)).then_with(|| tie_breaker(lanes, a).cmp(&tie_breaker(lanes, b)))
}

fn by_exit([a, b]: [PieceExit; 2], heading: End) -> Ordering {
    let by_position = || reversed_if(a.turn == Some(heading), a.position.cmp(&b.position));
    a.sideways().cmp(&b.sideways()).then_with(by_position).then(a.offset.cmp(&b.offset))
}

/// The edge's number, signed so that identical paths keep to the same hand of each other all the way.
fn tie_breaker(lanes: &Lanes, piece: PathPiece) -> i64 {
    let path = &lanes.paths[piece.edge];
    let direction = path.direction(piece.index);
    let forward = if path.corners[0] < path.corners[path.piece_count()] { 1 } else { -1 };
    let right_hand = if direction.axis() == X { 1 } else { -1 } * unit_step(direction.end());
    piece.edge as i64 * i64::from(forward * right_hand)
}

/// The crossings that lane `a` before `b` has more than `b` before `a`.
fn excess_crossings(lanes: &Lanes, a: usize, b: usize, across: LanesAcross) -> i32 {
    let after_bend =
        |[a, b]: [PathPiece; 2]| (across == LanesAcross::Ranked).then(|| lanes.of(a).rank.cmp(&lanes.of(b).rank));
    let pieces_of = |lane: usize| lanes.all[lane].pieces.iter().copied().take(MOST_PIECES_COMPARED);
    let mut excess = 0;
    for first in pieces_of(a) {
        for second in pieces_of(b).filter(|&second| run_together(lanes, first, second)) {
            for heading in ENDS {
                excess += follow(lanes, [first, second], heading, after_bend, without_crossing) as i32;
            }
        }
    }
    excess
}

fn run_together(lanes: &Lanes, a: PathPiece, b: PathPiece) -> bool {
    let [a, b] = [a, b].map(|piece| lanes.extent(piece));
    a[End::Lo] <= b[End::Hi] && b[End::Lo] <= a[End::Hi]
}

/// The order in which two pieces part without crossing. Only the one that ends first can cut across the other.
fn without_crossing([a, b]: [PieceExit; 2], heading: End) -> Ordering {
    match reversed_if(heading == End::Lo, a.position.cmp(&b.position)) {
        Ordering::Less => a.sideways().cmp(&0),
        Ordering::Greater => 0.cmp(&b.sideways()),
        Ordering::Equal => a.sideways().cmp(&b.sideways()).then(a.offset.cmp(&b.offset)),
    }
}
