//! Counts the crossings, bends and length of orthogonal routes, in time `n log n`.

use super::label::pieces;
use crate::graph::geometry::{Area, Point, X, Y};
use crate::graph::layout::Metrics;

pub fn measure(routes: &[Vec<Point>]) -> Metrics {
    let all = || routes.iter().flat_map(|route| pieces(route));
    let with_itself: u64 = routes.iter().filter(|route| route.len() > 4).map(|route| crossings(pieces(route))).sum();
    Metrics {
        crossings: crossings(all()) - with_itself,
        bends: routes.iter().map(|route| route.len().saturating_sub(2) as u64).sum(),
        edge_length: all().fold(0.0, |sum, piece| sum + piece.len(X) + piece.len(Y)).round(),
    }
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
