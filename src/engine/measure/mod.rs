//! The figures of a drawing, from its geometry alone.

mod aesthetics;
mod cuts;
mod layers;
mod orthogonal;
mod readability;
mod slanted;

use crate::graph::geometry::{Point, X, Y, pieces};
use crate::graph::layout::Metrics;
pub use aesthetics::aesthetics;
pub use cuts::cuts;
pub use layers::cells_in_layers;
pub use readability::{Readability, unlike_groups_cost};
pub use slanted::time_for_slanted;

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
}
