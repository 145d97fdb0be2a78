//! Counts the crossings of routes of any slope.
//!
//! Pieces that span the same stretch of an axis, as those between two layers do, form a band, and cross where their
//! ends are out of order. All other pairs that lie beside each other are tried, or past a limit a sample of them.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::graph::geometry::{AXES, Area, Axis, Point, turn};

/// In a band of up to so many pieces, every pair is tried.
const MOST_PAIRWISE: usize = 32;
/// Of more pairs than this, a sample is tried.
const MOST_PAIRS: usize = 50_000_000;
const SAMPLED_PAIRS: usize = 10_000_000;
const NANOSECONDS_PER_PAIR: u64 = 10;
/// A product of turns this near 0 means that two pieces only touch.
const TOLERANCE: f64 = 1e-6;
/// Stretches are compared at this precision.
const STEPS_PER_PIXEL: f64 = 1e6;

#[derive(Clone, Copy)]
struct SlantedPiece {
    ends: [Point; 2],
    bounds: Area,
    edge: usize,
}

/// About what counting takes for so many straight edges at free positions.
pub fn time_for_slanted(edges: usize) -> Duration {
    Duration::from_nanos(NANOSECONDS_PER_PAIR * (edges * edges / 4).min(MOST_PAIRS) as u64)
}

/// With whether their number is only estimated.
pub fn crossings(routes: &[Vec<Point>]) -> (u64, bool) {
    let mut pieces = Vec::new();
    for (edge, route) in routes.iter().enumerate() {
        pieces.extend(route.array_windows().map(|&ends| SlantedPiece {
            ends,
            bounds: Area::between(ends[0], ends[1]),
            edge,
        }));
    }
    let both_ways = AXES.map(|axis| (axis, bands(&pieces, axis)));
    let (axis, bands) = both_ways.into_iter().min_by_key(|(_, bands)| bands.len()).expect("there are two axes");
    let within: u64 = bands.iter().map(|band| within_band(band, axis)).sum();
    let (between, is_estimate) = between_bands(&bands, axis);
    (within + between, is_estimate)
}

/// In the order in which they start.
fn bands(pieces: &[SlantedPiece], axis: Axis) -> Vec<Vec<SlantedPiece>> {
    let mut bands: BTreeMap<[i64; 2], Vec<SlantedPiece>> = BTreeMap::new();
    for piece in pieces {
        let stretch = [piece.bounds.lo[axis], piece.bounds.hi[axis]].map(|at| (at * STEPS_PER_PIXEL) as i64);
        bands.entry(stretch).or_default().push(*piece);
    }
    bands.into_values().collect()
}

fn within_band(band: &[SlantedPiece], axis: Axis) -> u64 {
    if band[0].bounds.len(axis) == 0.0 {
        return 0;
    }
    if band.len() <= MOST_PAIRWISE {
        return (0..band.len()).map(|later| band[later].crossings(&band[..later], axis)).sum();
    }
    let across = |piece: &SlantedPiece| {
        let [a, b] = piece.ends;
        (if a[axis] < b[axis] { [a, b] } else { [b, a] }).map(|end| end[axis.other()])
    };
    let mut ends: Vec<[f64; 2]> = band.iter().map(across).collect();
    ends.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    inversions(&mut ends)
}

fn between_bands(bands: &[Vec<SlantedPiece>], axis: Axis) -> (u64, bool) {
    let sorted = bands.concat();
    let mut later = &sorted[..];
    let mut neighbourhoods = Vec::new();
    for band in bands {
        later = &later[band.len()..];
        let beside = &later[..later.partition_point(|other| other.bounds.lo[axis] < band[0].bounds.hi[axis])];
        neighbourhoods.extend(band.iter().map(|piece| (piece, beside)));
    }
    let pairs: usize = neighbourhoods.iter().map(|(_, beside)| beside.len()).sum();
    let stride = if pairs > MOST_PAIRS { pairs / SAMPLED_PAIRS } else { 1 };
    let sample = neighbourhoods.into_iter().step_by(stride).map(|(piece, beside)| piece.crossings(beside, axis));
    (stride as u64 * sample.sum::<u64>(), stride > 1)
}

impl SlantedPiece {
    /// With others that overlap it on `axis`.
    fn crossings(&self, others: &[Self], axis: Axis) -> u64 {
        let crosses = |other: &&Self| {
            self.bounds.overlaps_on(axis.other(), &other.bounds)
                && self.edge != other.edge
                && self.separates_ends_of(other)
                && other.separates_ends_of(self)
        };
        others.iter().filter(crosses).count() as u64
    }

    fn separates_ends_of(&self, other: &Self) -> bool {
        let [first, second] = other.ends.map(|end| turn(self.ends[0], self.ends[1], end));
        first * second < -TOLERANCE
    }
}

/// Sorts by the second value, and counts the pairs that were out of that order.
fn inversions(ends: &mut [[f64; 2]]) -> u64 {
    if ends.len() < 2 {
        return 0;
    }
    let (left, right) = ends.split_at_mut(ends.len() / 2);
    let within = inversions(left) + inversions(right);
    let across: usize = right.iter().map(|end| left.len() - left.partition_point(|other| other[1] <= end[1])).sum();
    ends.sort_by(|a, b| a[1].total_cmp(&b[1]));
    within + across as u64
}
