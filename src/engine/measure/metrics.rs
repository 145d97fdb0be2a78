//! Crossings, bends and length.

use std::collections::BTreeSet;

use super::{orthogonal, slanted};
use crate::graph::geometry::{AXES, Area, Point, X, Y, pieces};
use crate::graph::layout::Metrics;

pub struct Measured {
    pub metrics: Metrics,
    /// There are too many crossings to count them all.
    pub is_estimate: bool,
}

/// Pieces that only touch do not cross, and no route crosses itself.
pub fn routes(routes: &[Vec<Point>]) -> Measured {
    let all_pieces = || routes.iter().flat_map(|route| pieces(route));
    let is_orthogonal = all_pieces().all(|piece| piece.len(X) == 0.0 || piece.len(Y) == 0.0);
    let (crossings, is_estimate) =
        if is_orthogonal { (orthogonal::crossings(routes), false) } else { slanted::crossings(routes) };
    let metrics = Metrics {
        crossings,
        bends: routes.iter().map(|route| route.len().saturating_sub(2) as u64).sum(),
        edge_length: all_pieces().fold(0.0, |sum, piece| sum + libm::hypot(piece.len(X), piece.len(Y))).round(),
    };
    Measured { metrics, is_estimate }
}

/// As a reader counts: what several edges do in a shared trunk counts once.
pub fn as_seen(all: &[&[Point]]) -> Metrics {
    let bits = |point: &Point| point.map(|at| (at + 0.0).to_bits());
    let corners = all.iter().flat_map(|route| route.array_windows().map(|[_, corner, _]| bits(corner)));
    Metrics { bends: BTreeSet::from_iter(corners).len() as u64, ..routes(&distinct_lines(all)).metrics }
}

/// The straight pieces, with the upright and the level ones that overlap on one line made one.
fn distinct_lines(all: &[&[Point]]) -> Vec<Vec<Point>> {
    let lines = || all.iter().flat_map(|route| route.array_windows());
    let slanted = lines().filter(|[from, to]| from[X] != to[X] && from[Y] != to[Y]);
    let mut distinct: Vec<Vec<Point>> = slanted.map(Vec::from).collect();
    for axis in AXES {
        let across = axis.other();
        let pieces = lines().map(|&[from, to]| Area::between(from, to));
        let mut along: Vec<Area> = pieces.filter(|piece| piece.len(across) == 0.0 && piece.len(axis) > 0.0).collect();
        along.sort_by(|a, b| a.lo[across].total_cmp(&b.lo[across]).then(a.lo[axis].total_cmp(&b.lo[axis])));
        along.dedup_by(|next, kept| {
            let overlaps = next.lo[across] == kept.lo[across] && next.overlaps_on(axis, kept);
            if overlaps {
                *kept = kept.hull(*next);
            }
            overlaps
        });
        distinct.extend(along.into_iter().map(|line| vec![line.lo, line.hi]));
    }
    distinct
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    /// Solves for the point where the two lines meet, in whole numbers.
    fn cross(&[a, b]: &[Point; 2], &[c, d]: &[Point; 2]) -> bool {
        let determinant =
            |p: Point, q: Point, r: Point, s: Point| (q[0] - p[0]) * (s[1] - r[1]) - (q[1] - p[1]) * (s[0] - r[0]);
        let whole = determinant(a, b, c, d);
        [determinant(a, c, c, d), determinant(a, c, a, b)].iter().all(|part| part / whole > 0.0 && part / whole < 1.0)
    }

    fn assert_counts_every_pair(random_route: impl Fn(&mut Rng) -> Vec<Point>) {
        let mut total = 0;
        for seed in 0..40 {
            let mut random = Rng::with_seed(seed);
            let all: Vec<Vec<Point>> = (0..random.usize(..60)).map(|_| random_route(&mut random)).collect();
            let mut expected = 0;
            for (index, route) in all.iter().enumerate() {
                for other in all[..index].iter().flat_map(|route| route.array_windows()) {
                    expected += route.array_windows().filter(|piece| cross(piece, other)).count() as u64;
                }
            }
            assert_eq!(routes(&all).metrics.crossings, expected, "seed {seed}");
            total += expected;
        }
        assert!(total > 1_000);
    }

    fn coordinate(random: &mut Rng) -> f64 {
        f64::from(random.u8(..20))
    }

    #[test]
    fn orthogonal_crossings_agree_with_trying_every_pair() {
        assert_counts_every_pair(|random| {
            let mut route = vec![[coordinate(random), coordinate(random)]];
            for turn in 0..random.usize(1..7) {
                let mut next = route[turn];
                next[turn % 2] = coordinate(random);
                route.push(next);
            }
            route
        });
    }

    #[test]
    fn slanted_crossings_agree_with_trying_every_pair() {
        assert_counts_every_pair(|random| (0..3).map(|_| [coordinate(random), coordinate(random)]).collect());
    }

    #[test]
    fn crossings_between_layers_agree_with_trying_every_pair() {
        assert_counts_every_pair(|random| [0.0, 50.0, 100.0].map(|y| [coordinate(random), y]).to_vec());
    }

    #[test]
    fn bends_and_length_add_up_over_routes() {
        let metrics = routes(&[vec![[0.0, 0.0], [3.0, 4.0]], vec![[9.0, 0.0], [9.0, 2.0], [16.0, 2.0]]]).metrics;
        assert_eq!((metrics.bends, metrics.edge_length), (1, 14.0));
    }

    #[test]
    fn a_reader_counts_a_trunk_once() {
        let fork = [10.0, 20.0].map(|x| vec![[0.0, 0.0], [0.0, 10.0], [x, 10.0], [x, 15.0]]);
        let seen = as_seen(&[&fork[0], &fork[1], &[[-5.0, 5.0], [5.0, 5.0]]]);
        assert_eq!((seen.crossings, seen.bends, seen.edge_length), (1, 3, 50.0));
    }
}
