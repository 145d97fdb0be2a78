//! The measures of Kieffer, Dwyer, Marriott and Wybrow, *Incremental Grid-like Layout Using Soft and Hard
//! Constraints* (2013), section 2. Loops count in none of them.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use super::cuts::cutting_route_count;
use crate::engine::stages::{Routed, StressScores};
use crate::graph::geometry::{Area, Point, X, Y};
use crate::graph::layout::Aesthetics;
use crate::graph::{Graph, Item};

/// The paper's M-shaped function is 1 at this angle from an axis...
const MOST_OBLIQUE_ANGLE: f64 = 5.0 * TAU / 360.0;
/// ...and falls to this on the diagonal.
const DIAGONAL_OBLIQUENESS: f64 = 0.2;

pub fn aesthetics(graph: &Graph, routed: &Routed, scores: &StressScores) -> Aesthetics {
    let without_loops = graph.edges.iter().zip(&routed.routes).filter(|(edge, _)| edge.source != edge.target);
    let (ends, routes): (Vec<[Item; 2]>, Vec<&[Point]>) =
        without_loops.map(|(edge, route)| (edge.ends(), &route[..])).unzip();
    Aesthetics {
        p_stress: scores.p_stress,
        edges_through_nodes: cutting_route_count(&routes, routed.node_boxes()),
        aligned_edges: routes.iter().filter(|route| is_aligned(route)).count(),
        angular_resolution: angular_resolution(&ends, &routed.boxes),
        obliqueness: rounded_mean(ends.iter().map(|&ends| obliqueness(direction(ends, &routed.boxes)))),
        grid_placement: rounded_mean(scores.off_grid.iter().copied()),
    }
}

fn is_aligned(route: &[Point]) -> bool {
    matches!(route, [from, to] if from[X] == to[X] || from[Y] == to[Y])
}

/// How far the angles between the edges at an item are from being equal, on average over those with several.
fn angular_resolution(edges: &[[Item; 2]], boxes: &[Area]) -> f64 {
    let mut directions = vec![Vec::new(); boxes.len()];
    for &[source, target] in edges {
        directions[source].push(direction([source, target], boxes));
        directions[target].push(direction([target, source], boxes));
    }
    let unevenness = |mut around: Vec<f64>| {
        around.sort_by(f64::total_cmp);
        let ideal = TAU / around.len() as f64;
        around.push(around[0] + TAU);
        around.array_windows().map(|[before, after]| (after - before - ideal).abs()).sum()
    };
    rounded_mean(directions.into_iter().filter(|around| around.len() > 1).map(unevenness))
}

/// 0 along an axis. Nearly along one is worst.
fn obliqueness(direction: f64) -> f64 {
    let off_axis = FRAC_PI_4 - (direction.rem_euclid(FRAC_PI_2) - FRAC_PI_4).abs();
    let falling =
        1.0 - (1.0 - DIAGONAL_OBLIQUENESS) * (off_axis - MOST_OBLIQUE_ANGLE) / (FRAC_PI_4 - MOST_OBLIQUE_ANGLE);
    (off_axis / MOST_OBLIQUE_ANGLE).min(falling)
}

/// From the centre of one item to that of the other, as an angle.
fn direction(ends: [Item; 2], boxes: &[Area]) -> f64 {
    let [from, to] = ends.map(|item| boxes[item].middle());
    libm::atan2(to[Y] - from[Y], to[X] - from[X])
}

/// To four decimals. 0 if there are no values.
fn rounded_mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0f64), |(sum, count), value| (sum + value, count + 1.0));
    (sum / count.max(1.0) * 1e4).round() / 1e4
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn obliqueness_is_shaped_like_an_m_in_each_quadrant() {
        for quadrant in -2..2 {
            for (degrees, expected) in [(0.0, 0.0), (2.5, 0.5), (5.0, 1.0), (45.0, 0.2), (85.0, 1.0)] {
                let direction = (90.0 * f64::from(quadrant) + degrees).to_radians();
                assert!((obliqueness(direction) - expected).abs() < 1e-9, "{quadrant} {degrees}");
            }
        }
    }
}
