//! Orders the lanes of each bundle so that routes cross only where they must.
//!
//! Lanes are first sorted by where their paths part, as in Nöllenburg's metro-line ordering (2009).
//! Then each lane moves to the place in its bundle where it causes the fewest crossings.

use std::cmp::Ordering;
use std::ops::Range;

use super::lanes::{Lanes, Piece, Tip};
use super::lattice::Station;
use crate::graph::geometry::{AXES, X};

/// Sifting takes time in the square of a bundle's size.
const LARGEST_SIFTED_BUNDLE: usize = 48;

pub fn rank_lanes(lanes: &mut Lanes) {
    let mut ranked = [false; 2];
    for (pass, axis) in AXES.into_iter().cycle().take(4).enumerate() {
        for bundle in lanes.bundles_along(axis).filter(|bundle| bundle.len() > 1).collect::<Vec<_>>() {
            let mut order: Vec<usize> = bundle.clone().collect();
            if pass < AXES.len() {
                order.sort_by(|&a, &b| by_destination(lanes, lanes.all[a].pieces[0], lanes.all[b].pieces[0]));
            } else {
                order.sort_by_key(|&lane| lanes.all[lane].rank);
            }
            if bundle.len() <= LARGEST_SIFTED_BUNDLE {
                sift(&mut order, &bundle, |a, b| preference(lanes, a, b, ranked[axis.other()]));
            }
            order.into_iter().enumerate().for_each(|(rank, lane)| lanes.all[lane].rank = rank);
        }
        ranked[axis] = true;
    }
}

/// A walk along a path from one of its pieces.
#[derive(Clone, Copy)]
struct Walk {
    piece: Piece,
    /// Towards the source (0) or the target (1).
    end: usize,
}

/// Where a walk's piece ends, and how.
#[derive(Clone, Copy, PartialEq)]
struct Exit {
    station: Station,
    /// Towards the origin (-1), away from it (1), or not at all.
    turn: i32,
}

impl Walk {
    fn heading(lanes: &Lanes, piece: Piece, sign: i32) -> Self {
        Self { piece, end: usize::from(lanes.paths[piece.edge].heading(piece.index).sign() == sign) }
    }

    fn next(self) -> Self {
        Self { piece: Piece { index: self.piece.index + 2 * self.end - 1, ..self.piece }, ..self }
    }

    fn exit(self, lanes: &Lanes) -> Exit {
        let tip = lanes.tip(self.piece, self.end);
        let turn = match tip {
            Tip::Border(_) => 0,
            Tip::Turn(_) => {
                lanes.paths[self.piece.edge].heading(self.next().piece.index).sign() * (2 * self.end as i32 - 1)
            }
        };
        Exit { station: lanes.station(tip), turn }
    }
}

fn signed(order: Ordering, sign: i32) -> Ordering {
    if sign < 0 { order.reverse() } else { order }
}

/// Follows two pieces of one line in the direction `sign` for as long as they stay together.
/// `parting` orders them from their exits and their direction there; `together` may decide earlier.
fn follow(
    lanes: &Lanes,
    pieces: [Piece; 2],
    mut sign: i32,
    together: impl Fn([Walk; 2]) -> Option<Ordering>,
    parting: impl Fn([Exit; 2], i32) -> Ordering,
) -> Ordering {
    let (mut walks, mut flip) = (pieces.map(|piece| Walk::heading(lanes, piece, sign)), 1);
    loop {
        let exits = walks.map(|walk| walk.exit(lanes));
        if exits[0] != exits[1] || exits[0].turn == 0 {
            return signed(parting(exits, sign), flip);
        }
        // The lane on the inside of a bend is the first to turn.
        flip *= -exits[0].turn * sign;
        (walks, sign) = (walks.map(Walk::next), exits[0].turn);
        if let Some(order) = together(walks) {
            return signed(order, flip);
        }
    }
}

/// A total order, so it can be sorted by, although it may ask for more than crossings do.
fn by_destination(lanes: &Lanes, a: Piece, b: Piece) -> Ordering {
    let parting = |[a, b]: [Exit; 2], sign: i32| {
        a.turn
            .cmp(&b.turn)
            .then_with(|| signed(a.station.cmp(&b.station), if a.turn == 0 { 1 } else { -a.turn * sign }))
    };
    let towards = |sign| follow(lanes, [a, b], sign, |_| None, parting);
    // Identical paths keep to the same hand of each other all the way.
    let hand = |piece: Piece| {
        let path = &lanes.paths[piece.edge];
        let heading = path.heading(piece.index);
        let forward = if path.corners[0] < path.corners[path.piece_count()] { 1 } else { -1 };
        piece.edge as i64 * i64::from(forward * heading.sign() * if heading.axis() == X { 1 } else { -1 })
    };
    towards(1).then_with(|| towards(-1)).then_with(|| hand(a).cmp(&hand(b)))
}

/// The crossings that `a` before `b` has more than `b` before `a`.
fn preference(lanes: &Lanes, a: usize, b: usize, others_are_ranked: bool) -> i32 {
    const PIECES_OF_A_TRUNK: usize = 4;
    let together = |walks: [Walk; 2]| {
        let [a, b] = walks.map(|walk| lanes.all[lanes.of(walk.piece)].rank);
        others_are_ranked.then(|| a.cmp(&b))
    };
    // Only the piece that ends first can cut across the other.
    let parting = |[a, b]: [Exit; 2], sign: i32| match signed(a.station.cmp(&b.station), sign) {
        Ordering::Less => a.turn.cmp(&0),
        Ordering::Greater => 0.cmp(&b.turn),
        Ordering::Equal => a.turn.cmp(&b.turn),
    };
    let mut excess = 0;
    for &first in lanes.all[a].pieces.iter().take(PIECES_OF_A_TRUNK) {
        for &second in lanes.all[b].pieces.iter().take(PIECES_OF_A_TRUNK) {
            let [p, q] = [first, second].map(|piece| super::lanes::reach(&lanes.paths[piece.edge], piece.index));
            if p[0] <= q[1] && q[0] <= p[1] {
                excess += [1, -1]
                    .map(|sign| follow(lanes, [first, second], sign, together, parting) as i32)
                    .iter()
                    .sum::<i32>();
            }
        }
    }
    excess
}

fn sift(order: &mut Vec<usize>, bundle: &Range<usize>, preference: impl Fn(usize, usize) -> i32) {
    let count = bundle.len();
    let mut excess = vec![0; count * count];
    for a in 0..count {
        for b in 0..a {
            excess[a * count + b] = preference(bundle.start + a, bundle.start + b);
            excess[b * count + a] = -excess[a * count + b];
        }
    }
    let mut improved = true;
    while std::mem::take(&mut improved) {
        for lane in bundle.clone() {
            let from = order.iter().position(|&other| other == lane).expect("the order holds the bundle");
            order.remove(from);
            let passing = order.iter().map(|&other| excess[(other - bundle.start) * count + lane - bundle.start]);
            let costs: Vec<i32> = [0]
                .into_iter()
                .chain(passing)
                .scan(0, |sum, step| {
                    *sum += step;
                    Some(*sum)
                })
                .collect();
            let to = (0..count).min_by_key(|&place| (costs[place], place.abs_diff(from))).unwrap_or(from);
            improved |= to != from;
            order.insert(to, lane);
        }
    }
}
