//! The two quick methods, both of which keep the left-right and the up-down order: uniform scaling (section 3),
//! and the force scan of Misue, Eades, Lai and Sugiyama (1995), which the paper compares with.

use super::Problem;
use crate::graph::geometry::{AXES, Point, X, Y, mean};

/// Nodes that nearly share their centre would blow the drawing up; what is left of their overlap is removed later.
const LARGEST_FACTOR: f64 = 100.0;

/// Scales each axis about the mean, by the pair of factors that moves the nodes least.
pub fn scale(problem: &Problem, centres: &[Point]) -> Vec<Point> {
    let mean = mean(centres);
    let spread = AXES.map(|axis| centres.iter().map(|centre| (centre[axis] - mean[axis]).powi(2)).sum::<f64>());
    let factors = |pair @ [a, b]: [usize; 2]| {
        AXES.map(|axis| (problem.reach(pair)[axis] / (centres[a][axis] - centres[b][axis]).abs()).min(LARGEST_FACTOR))
    };
    let mut needs: Vec<[f64; 2]> = problem.close_pairs(centres, 0.0).into_iter().map(factors).collect();
    needs.sort_by(|a, b| b[X].total_cmp(&a[X]));
    // The pairs up to some point are parted vertically, and the rest horizontally.
    let choices = needs
        .iter()
        .chain([&[1.0; 2]])
        .scan(1.0, |vertical: &mut f64, need| Some([need[X], std::mem::replace(vertical, vertical.max(need[Y]))]));
    let cost = |factors: &[f64; 2]| AXES.iter().map(|&axis| spread[axis] * (factors[axis] - 1.0).powi(2)).sum::<f64>();
    let best = choices.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or([1.0; 2]);
    centres
        .iter()
        .map(|centre| AXES.map(|axis| centre[axis] + (best[axis] - 1.0) * (centre[axis] - mean[axis])))
        .collect()
}

/// Goes along each axis, and pushes all that lies beyond a node by the largest force that it has on any of that.
pub fn force_scan(problem: &Problem, centres: &[Point]) -> Vec<Point> {
    let (pairs, mut moved) = (problem.close_pairs(centres, 0.0), centres.to_vec());
    for axis in AXES {
        let mut pushes = vec![0.0f64; centres.len()];
        for &pair @ [a, b] in &pairs {
            let apart = AXES.map(|axis| (centres[a][axis] - centres[b][axis]).abs());
            let stretch =
                AXES.iter().map(|&axis| problem.reach(pair)[axis] / apart[axis]).fold(LARGEST_FACTOR, f64::min);
            let first = if centres[a][axis] < centres[b][axis] { a } else { b };
            pushes[first] = pushes[first].max((stretch - 1.0) * apart[axis]);
        }
        let (mut order, mut shift): (Vec<usize>, f64) = ((0..centres.len()).collect(), 0.0);
        order.sort_by(|&a, &b| centres[a][axis].total_cmp(&centres[b][axis]));
        for level in order.chunk_by(|&a, &b| centres[a][axis] == centres[b][axis]) {
            level.iter().for_each(|&node| moved[node][axis] += shift);
            shift += level.iter().map(|&node| pushes[node]).fold(0.0, f64::max);
        }
        let drift = mean(&moved)[axis] - mean(centres)[axis];
        moved.iter_mut().for_each(|centre| centre[axis] -= drift);
    }
    moved
}
