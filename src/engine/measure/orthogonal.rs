//! Counts the crossings of orthogonal routes in time `n log n`: a sweep from left to right, with the heights of the
//! horizontal pieces under it in a Fenwick tree.

use crate::engine::math::fenwick::Fenwick;
use crate::graph::geometry::{Area, Point, X, Y, pieces};

/// A route with fewer corners cannot cross itself.
const FEWEST_POINTS_TO_CROSS: usize = 5;

/// In this order at one x, pieces that only touch are not counted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum SweepEvent {
    HorizontalEnds,
    Vertical,
    HorizontalStarts,
}

pub fn crossings(routes: &[Vec<Point>]) -> u64 {
    let winding = routes.iter().filter(|route| route.len() >= FEWEST_POINTS_TO_CROSS);
    let with_themselves: u64 = winding.map(|route| sweep(pieces(route))).sum();
    sweep(routes.iter().flat_map(|route| pieces(route))) - with_themselves
}

fn sweep(pieces: impl Iterator<Item = Area>) -> u64 {
    let events = events(pieces);
    let starting = events.iter().filter(|(_, event, _)| *event == SweepEvent::HorizontalStarts);
    let mut heights: Vec<f64> = starting.map(|(.., piece)| piece.lo[Y]).collect();
    heights.sort_unstable_by(f64::total_cmp);
    heights.dedup();

    let mut open = Fenwick::new(heights.len());
    let mut total = 0;
    for (_, event, piece) in events {
        let up_to_start = heights.partition_point(|&height| height <= piece.lo[Y]);
        match event {
            SweepEvent::HorizontalStarts => open.add(up_to_start - 1, 1),
            SweepEvent::HorizontalEnds => open.add(up_to_start - 1, -1),
            SweepEvent::Vertical => {
                let before_end = heights.partition_point(|&height| height < piece.hi[Y]);
                total += open.sum_before(before_end) - open.sum_before(up_to_start);
            }
        }
    }
    total as u64
}

/// From left to right, each with its x.
fn events(pieces: impl Iterator<Item = Area>) -> Vec<(f64, SweepEvent, Area)> {
    let mut events = Vec::new();
    for piece in pieces {
        if piece.len(Y) > piece.len(X) {
            events.push((piece.lo[X], SweepEvent::Vertical, piece));
        } else if piece.len(X) > 0.0 {
            events.push((piece.lo[X], SweepEvent::HorizontalStarts, piece));
            events.push((piece.hi[X], SweepEvent::HorizontalEnds, piece));
        }
    }
    events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    events
}
