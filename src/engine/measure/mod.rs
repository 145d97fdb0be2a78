//! Counts the crossings, bends and length of routes; those of orthogonal ones in time `n log n`.

mod aesthetics;

use std::collections::BTreeMap;
use std::time::Duration;

use crate::graph::geometry::{Area, Axis, Point, X, Y, pieces, turn};
use crate::graph::layout::Metrics;
pub use aesthetics::aesthetics;

/// Slanted pieces between the same two lines are counted together if there are more than this.
const MOST_PAIRWISE: usize = 32;
/// Of more pairs of slanted pieces than this, a sample is tried.
const MOST_PAIRS: usize = 50_000_000;

pub struct Measured {
    pub metrics: Metrics,
    /// There are too many crossings to count them all.
    pub is_estimate: bool,
}

pub fn routes(routes: &[Vec<Point>]) -> Measured {
    let all = || routes.iter().flat_map(|route| pieces(route));
    let (crossings, is_estimate) = if all().any(|piece| piece.len(X) > 0.0 && piece.len(Y) > 0.0) {
        slanted_crossings(routes)
    } else {
        let with_itself = routes.iter().filter(|route| route.len() > 4).map(|route| crossings(pieces(route)));
        (crossings(all()) - with_itself.sum::<u64>(), false)
    };
    let metrics = Metrics {
        crossings,
        bends: routes.iter().map(|route| route.len().saturating_sub(2) as u64).sum(),
        edge_length: all().fold(0.0, |sum, piece| sum + libm::hypot(piece.len(X), piece.len(Y))).round(),
    };
    Measured { metrics, is_estimate }
}

/// About what [`routes`] takes for so many straight edges at free positions.
pub fn time_for_slanted(edges: usize) -> Duration {
    Duration::from_nanos(10 * (edges * edges / 4).min(MOST_PAIRS) as u64)
}

/// Pieces that span the same stretch of an axis, as those between two layers do, cross where their ends are out of
/// order. All other pairs that lie beside each other are tried.
fn slanted_crossings(routes: &[Vec<Point>]) -> (u64, bool) {
    type Piece = (Area, [Point; 2], usize);
    let pieces = routes
        .iter()
        .enumerate()
        .flat_map(|(edge, route)| route.array_windows().map(move |&[a, b]| (Area::between(a, b), [a, b], edge)));
    let pieces: Vec<Piece> = pieces.collect();
    let stretches = |axis: Axis| {
        let mut stretches: BTreeMap<[i64; 2], Vec<Piece>> = BTreeMap::new();
        pieces.iter().for_each(|piece| {
            stretches.entry([piece.0.lo[axis], piece.0.hi[axis]].map(|at| (at * 1e6) as i64)).or_default().push(*piece)
        });
        (axis, stretches.into_values().collect::<Vec<_>>())
    };
    let (axis, stretches) =
        [X, Y].map(stretches).into_iter().min_by_key(|(_, stretches)| stretches.len()).expect("there are two");
    let cross = |(near, [a, b], first): &Piece, (other, [c, d], second): &Piece| {
        let parts = |from: &Point, to: &Point, ends: [&Point; 2]| {
            turn(*from, *to, *ends[0]) * turn(*from, *to, *ends[1]) < -1e-6
        };
        near.overlaps_on(axis.other(), other) && first != second && parts(a, b, [c, d]) && parts(c, d, [a, b])
    };
    let (sorted, mut total, mut passed, mut besides) = (stretches.concat(), 0, 0, Vec::new());
    for own in &stretches {
        if own.len() > MOST_PAIRWISE && own[0].0.len(axis) > 0.0 {
            let ends = own.iter().map(|&(_, [a, b], _)| {
                if a[axis] < b[axis] { [a[axis.other()], b[axis.other()]] } else { [b[axis.other()], a[axis.other()]] }
            });
            let mut ends: Vec<Point> = ends.collect();
            ends.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
            total += inversions(&mut ends);
        } else if own[0].0.len(axis) > 0.0 {
            total += (0..own.len())
                .map(|first| own[..first].iter().filter(|other| cross(&own[first], other)).count() as u64)
                .sum::<u64>();
        }
        passed += own.len();
        let later = &sorted[passed..];
        let beside = &later[..later.partition_point(|other| other.0.lo[axis] < own[0].0.hi[axis])];
        besides.extend(own.iter().map(|piece| (piece, beside)));
    }
    let stride = besides.iter().map(|(_, beside)| beside.len()).sum::<usize>().div_ceil(MOST_PAIRS).max(1);
    let counts = besides
        .into_iter()
        .step_by(stride)
        .map(|(piece, beside)| beside.iter().filter(|other| cross(piece, other)).count());
    (total + (stride * counts.sum::<usize>()) as u64, stride > 1)
}

/// Sorts by the second value, and counts the pairs that were out of that order.
fn inversions(ends: &mut [Point]) -> u64 {
    if ends.len() < 2 {
        return 0;
    }
    let (left, right) = ends.split_at_mut(ends.len() / 2);
    let within = inversions(left) + inversions(right);
    let across: usize = right.iter().map(|end| left.len() - left.partition_point(|other| other[1] <= end[1])).sum();
    ends.sort_by(|a, b| a[1].total_cmp(&b[1]));
    within + across as u64
}

/// Sweeps from left to right, with the heights of the open level pieces in a Fenwick tree.
fn crossings(pieces: impl Iterator<Item = Area>) -> u64 {
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    enum Event {
        // In this order at one x, pieces that only touch are not counted.
        Close,
        Upright,
        Open,
    }
    let (mut events, mut heights) = (Vec::new(), Vec::new());
    for piece in pieces {
        if piece.len(Y) > piece.len(X) {
            events.push((piece.lo[X], Event::Upright, piece));
        } else if piece.len(X) > 0.0 {
            events.extend([(piece.lo[X], Event::Open, piece), (piece.hi[X], Event::Close, piece)]);
            heights.push(piece.lo[Y]);
        }
    }
    events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    heights.sort_unstable_by(f64::total_cmp);
    heights.dedup();
    let mut tree = vec![0i64; heights.len() + 1];
    let open_below = |tree: &[i64], count: usize| -> i64 {
        std::iter::successors(Some(count), |&at| Some(at & at.wrapping_sub(1)))
            .take_while(|&at| at > 0)
            .map(|at| tree[at])
            .sum()
    };
    let mut total = 0;
    for (_, event, piece) in events {
        let up_to_start = heights.partition_point(|&height| height <= piece.lo[Y]);
        if event == Event::Upright {
            total += open_below(&tree, heights.partition_point(|&height| height < piece.hi[Y]))
                - open_below(&tree, up_to_start);
            continue;
        }
        let mut at = up_to_start;
        while at < tree.len() {
            tree[at] += if event == Event::Open { 1 } else { -1 };
            at += at & at.wrapping_neg();
        }
    }
    total as u64
}
