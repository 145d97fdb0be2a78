//! The Lagrangian method (section 6). Each pair of nodes that overlaps has a multiplier, which pushes them apart
//! the shortest way, against a pull of each node towards its own place.
//!
//! The pull starts strong and dies down, so nodes can slip past each other before they jam.

use fastrand::Rng;
use foldhash::HashMap;

use super::problem::OverlapProblem;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Point, Size, X, Y};
use crate::solver::budget::Budget;

const STAGES: usize = 50;
const STEPS_PER_STAGE: usize = 8;
/// To find a stage's pairs takes as much work as so many steps.
const LOOKUP_STEPS: usize = 8;
/// The share of the way to its wanted place that a node goes in one step.
const FIRST_PULL_SHARE: f64 = 0.4;
const LAST_PULL_SHARE: f64 = 0.002;
/// What a multiplier keeps from step to step. With all of it they would oscillate.
const MULTIPLIER_KEPT_SHARE: f64 = 0.8;
/// What it gains in a step for each pixel of overlap.
const MULTIPLIER_GAIN: f64 = 0.12;
/// As shares of a node's size: the most noise, and how close two nodes must be to get a multiplier.
const MOST_NOISE_SHARE: f64 = 0.25;
const PAIR_MARGIN_SHARE: f64 = 0.3;

/// Where in the schedule a descent starts, and with how much noise.
#[derive(Clone, Copy, Default)]
pub struct LagrangianStart {
    stage: usize,
    noise: f64,
}

impl LagrangianStart {
    /// To get away from a solution that is known.
    pub fn perturbed(problem: &OverlapProblem, random: &mut Rng) -> Self {
        let stage = random.usize(..STAGES / 2);
        Self { stage, noise: problem.mean_node_size() * MOST_NOISE_SHARE * random.f64() }
    }
}

struct PairMultiplier {
    nodes: [Item; 2],
    least_distance: Size,
    multiplier: f64,
}

struct LagrangianDescent<'a> {
    problem: &'a OverlapProblem<'a>,
    centres: Vec<Point>,
    /// For each node: 0 if it is fixed, and otherwise 1.
    mobility: Vec<f64>,
    pairs: Vec<PairMultiplier>,
}

pub fn descend(
    problem: &OverlapProblem,
    centres: &[Point],
    start: LagrangianStart,
    random: &mut Rng,
    work: &mut u64,
    budget: &Budget,
) -> Vec<Point> {
    let mobility = problem.graph.nodes.iter().map(|node| f64::from(!node.is_fixed)).collect();
    let mut descent = LagrangianDescent { problem, centres: centres.to_vec(), mobility, pairs: Vec::new() };
    let margin = problem.mean_node_size() * PAIR_MARGIN_SHARE;
    for stage in (start.stage..STAGES).take_while(|_| !budget.is_over()) {
        let progress = stage as f64 / (STAGES - 1) as f64;
        let pull = FIRST_PULL_SHARE * libm::pow(LAST_PULL_SHARE / FIRST_PULL_SHARE, progress);
        descent.add_noise(start.noise * (1.0 - progress).powi(3), random);
        descent.renew_pairs(margin);
        for _ in 0..STEPS_PER_STAGE {
            descent.pull_towards_wanted(pull);
            descent.push_pairs_apart();
        }
        *work += ((STEPS_PER_STAGE + LOOKUP_STEPS) * (descent.pairs.len() + centres.len())) as u64;
    }
    descent.centres
}

impl LagrangianDescent<'_> {
    fn add_noise(&mut self, amplitude: f64, random: &mut Rng) {
        for (centre, mobility) in self.centres.iter_mut().zip(&self.mobility) {
            *centre = centre.map(|at| at + mobility * amplitude * (2.0 * random.f64() - 1.0));
        }
    }

    /// A pair that is still close keeps its multiplier.
    fn renew_pairs(&mut self, margin: f64) {
        let active = self.pairs.iter().filter(|pair| pair.multiplier > 0.0);
        let earlier: HashMap<[Item; 2], f64> = active.map(|pair| (pair.nodes, pair.multiplier)).collect();
        let can_move = |&[a, b]: &[Item; 2]| self.mobility[a] + self.mobility[b] > 0.0;
        let with_multiplier = |nodes: [Item; 2]| PairMultiplier {
            nodes,
            least_distance: self.problem.least_distance(nodes),
            multiplier: earlier.get(&nodes).copied().unwrap_or(0.0),
        };
        let close = self.problem.close_pairs(&self.centres, margin);
        self.pairs = close.into_iter().filter(can_move).map(with_multiplier).collect();
    }

    fn pull_towards_wanted(&mut self, share: f64) {
        for (centre, wanted) in self.centres.iter_mut().zip(&self.problem.wanted) {
            *centre = AXES.map(|axis| centre[axis] + share * (wanted[axis] - centre[axis]));
        }
    }

    /// All pairs are measured before any is moved.
    fn push_pairs_apart(&mut self) {
        let before = self.centres.clone();
        for pair in &mut self.pairs {
            let [a, b] = pair.nodes;
            let offset = AXES.map(|axis| before[b][axis] - before[a][axis]);
            let depths = AXES.map(|axis| pair.least_distance[axis] - offset[axis].abs());
            let axis = Axis::y_if(depths[Y] < depths[X]);
            pair.multiplier = (MULTIPLIER_KEPT_SHARE * pair.multiplier + MULTIPLIER_GAIN * depths[axis]).max(0.0);
            let push = pair.multiplier.copysign(offset[axis]);
            self.centres[a][axis] -= push * self.mobility[a];
            self.centres[b][axis] += push * self.mobility[b];
        }
    }
}
