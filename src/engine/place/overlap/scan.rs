//! The two quick methods, both of which keep the left-right and the up-down order: uniform scaling (section 3),
//! and the force scan of Misue, Eades, Lai and Sugiyama (1995), which the paper compares with.

use super::problem::OverlapProblem;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Point, X, Y, mean};

/// Nodes that nearly share their centre would blow the drawing up; what is left of their overlap is removed later.
const LARGEST_FACTOR: f64 = 100.0;
const UNSCALED: [f64; 2] = [1.0; 2];

/// Scales each axis about the mean, by the pair of factors that moves the nodes least.
pub fn scale(problem: &OverlapProblem, centres: &[Point]) -> Vec<Point> {
    let mean = mean(centres);
    let spread = AXES.map(|axis| centres.iter().map(|centre| (centre[axis] - mean[axis]).powi(2)).sum::<f64>());
    let cost = |factors: &[f64; 2]| AXES.iter().map(|&axis| spread[axis] * (factors[axis] - 1.0).powi(2)).sum::<f64>();
    let choices = sufficient_factors(problem, centres);
    let best = choices.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(UNSCALED);
    let scaled = |centre: &Point| AXES.map(|axis| centre[axis] + (best[axis] - 1.0) * (centre[axis] - mean[axis]));
    centres.iter().map(scaled).collect()
}

/// With the pairs sorted by the horizontal factor that they need, those up to some point are separated vertically,
/// and the rest horizontally. Each such point gives one choice.
fn sufficient_factors(problem: &OverlapProblem, centres: &[Point]) -> Vec<[f64; 2]> {
    let pairs = problem.close_pairs(centres, 0.0);
    let mut needs: Vec<[f64; 2]> = pairs.into_iter().map(|pair| separating_factors(problem, centres, pair)).collect();
    needs.sort_by(|a, b| b[X].total_cmp(&a[X]));
    let mut choices = Vec::new();
    let mut vertical = 1.0f64;
    for need in needs.into_iter().chain([UNSCALED]) {
        choices.push([need[X], vertical]);
        vertical = vertical.max(need[Y]);
    }
    choices
}

/// For each axis, the factor that would separate a pair on it.
fn separating_factors(problem: &OverlapProblem, centres: &[Point], pair @ [a, b]: [Item; 2]) -> [f64; 2] {
    let least = problem.least_distance(pair);
    AXES.map(|axis| (least[axis] / (centres[a][axis] - centres[b][axis]).abs()).min(LARGEST_FACTOR))
}

/// Goes along each axis, and pushes all that lies beyond a node by the largest force that it has on any of that.
pub fn force_scan(problem: &OverlapProblem, centres: &[Point]) -> Vec<Point> {
    let pairs = problem.close_pairs(centres, 0.0);
    let mut moved = centres.to_vec();
    for axis in AXES {
        let forces = largest_forces(problem, centres, &pairs, axis);
        push_along(axis, &forces, &mut moved);
        let drift = mean(&moved)[axis] - mean(centres)[axis];
        for centre in &mut moved {
            centre[axis] -= drift;
        }
    }
    moved
}

/// For each node, on those beyond it. A force would separate a pair along the line between their centres.
fn largest_forces(problem: &OverlapProblem, centres: &[Point], pairs: &[[Item; 2]], axis: Axis) -> Vec<f64> {
    let mut forces = vec![0.0f64; centres.len()];
    for &pair @ [a, b] in pairs {
        let factors = separating_factors(problem, centres, pair);
        let force = (factors[X].min(factors[Y]) - 1.0) * (centres[a][axis] - centres[b][axis]).abs();
        let first = if centres[a][axis] < centres[b][axis] { a } else { b };
        forces[first] = forces[first].max(force);
    }
    forces
}

/// Nodes with the same coordinate move together.
fn push_along(axis: Axis, forces: &[f64], centres: &mut [Point]) {
    let coordinates: Vec<f64> = centres.iter().map(|centre| centre[axis]).collect();
    let mut order = Vec::from_iter(0..centres.len());
    order.sort_by(|&a, &b| coordinates[a].total_cmp(&coordinates[b]));
    let mut shift = 0.0;
    for level in order.chunk_by(|&a, &b| coordinates[a] == coordinates[b]) {
        for &node in level {
            centres[node][axis] += shift;
        }
        shift += level.iter().map(|&node| forces[node]).fold(0.0, f64::max);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::arrange::node_boxes;
    use crate::engine::place::arrange::samples::{assert_apart, pile};

    #[test]
    fn scaling_alone_leaves_no_overlap() {
        for seed in 0..20 {
            let (graph, centres) = pile(seed);
            assert_apart(&graph, &node_boxes(&graph, &scale(&OverlapProblem::new(&graph, 0.0), &centres)));
        }
    }

    #[test]
    fn both_methods_keep_the_order_and_bring_no_pair_closer() {
        for seed in 0..20 {
            let (graph, centres) = pile(seed);
            let problem = OverlapProblem::new(&graph, 0.0);
            for moved in [scale(&problem, &centres), force_scan(&problem, &centres)] {
                assert_ne!(moved, centres);
                for (a, b) in (0..centres.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                    let stretch =
                        |axis: Axis| (moved[a][axis] - moved[b][axis]) / (centres[a][axis] - centres[b][axis]);
                    assert!(AXES.into_iter().all(|axis| stretch(axis) > 1.0 - 1e-6), "seed {seed}");
                }
            }
        }
    }
}
