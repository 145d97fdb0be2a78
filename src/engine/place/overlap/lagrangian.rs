//! The Lagrangian method (section 6). Each pair of nodes that overlaps has a multiplier, which pushes them apart
//! the shortest way, against a pull of each node towards its own place.
//!
//! The pull starts strong and dies down, so nodes can slip past each other before they jam.

use fastrand::Rng;
use foldhash::HashMap;

use super::Problem;
use crate::graph::geometry::{AXES, Point, X, Y};
use crate::solver::budget::Budget;

const STAGES: usize = 50;
const STEPS_PER_STAGE: usize = 8;
/// The share of its way home that a node goes in one step, at first and at last.
const PULL: [f64; 2] = [0.4, 0.002];
/// What a multiplier keeps from step to step. With all of it they would swing.
const MEMORY: f64 = 0.8;

/// With `shakes` it starts from a random point of the schedule, and with noise.
pub fn descend(
    problem: &Problem,
    start: &[Point],
    shakes: bool,
    random: &mut Rng,
    work: &mut u64,
    budget: &Budget,
) -> Vec<Point> {
    let (mut centres, size) = (start.to_vec(), problem.typical_size());
    let (first, noise) = if shakes { (random.usize(..STAGES / 2), size * 0.25 * random.f64()) } else { (0, 0.0) };
    let mobility: Vec<f64> = problem.graph.nodes.iter().map(|node| f64::from(!node.is_fixed)).collect();
    let mut multipliers: HashMap<[usize; 2], f64> = HashMap::default();
    for stage in (first..STAGES).take_while(|_| !budget.is_over()) {
        let progress = stage as f64 / (STAGES - 1) as f64;
        let (pull, jolt) = (PULL[0] * libm::pow(PULL[1] / PULL[0], progress), noise * (1.0 - progress).powi(3));
        for (centre, mobility) in centres.iter_mut().zip(&mobility) {
            *centre = centre.map(|at| at + mobility * jolt * (2.0 * random.f64() - 1.0));
        }
        let pairs =
            problem.close_pairs(&centres, size * 0.3).into_iter().filter(|&[a, b]| mobility[a] + mobility[b] > 0.0);
        let mut pairs: Vec<_> =
            pairs.map(|pair| (pair, problem.reach(pair), multipliers.get(&pair).copied().unwrap_or(0.0))).collect();
        *work += ((STEPS_PER_STAGE + 8) * (pairs.len() + centres.len())) as u64;
        for _ in 0..STEPS_PER_STAGE {
            for (centre, wanted) in centres.iter_mut().zip(&problem.wanted) {
                *centre = AXES.map(|axis| centre[axis] + pull * (wanted[axis] - centre[axis]));
            }
            let before = centres.clone();
            for ([a, b], reach, multiplier) in &mut pairs {
                let apart = AXES.map(|axis| before[*b][axis] - before[*a][axis]);
                let depths = AXES.map(|axis| reach[axis] - apart[axis].abs());
                let axis = usize::from(depths[Y] < depths[X]);
                *multiplier = (MEMORY * *multiplier + 0.12 * depths[axis]).max(0.0);
                let push = multiplier.copysign(apart[axis]);
                (centres[*a][axis], centres[*b][axis]) =
                    (centres[*a][axis] - push * mobility[*a], centres[*b][axis] + push * mobility[*b]);
            }
        }
        multipliers =
            pairs.into_iter().filter(|pair| pair.2 > 0.0).map(|(pair, _, multiplier)| (pair, multiplier)).collect();
    }
    centres
}
