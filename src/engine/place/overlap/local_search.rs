//! The local search of section 5, after EGENET. One coordinate at a time takes the best of a few sampled values.
//! When none improves, each pair that still overlaps comes to weigh more.

use fastrand::Rng;
use foldhash::HashMap;

use super::problem::OverlapProblem;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Point, Size};
use crate::solver::budget::Budget;

/// For one move: so many random values, and at most as many at which the node touches another.
const SAMPLES_PER_MOVE: usize = 10;
const MOST_ROUNDS: usize = 120;
/// Over each axis.
const PASSES_PER_ROUND: usize = 3;
const FIRST_PAIR_WEIGHT: f64 = 1.0;
const PAIR_WEIGHT_STEP: f64 = 1.0;
/// A pair that overlaps by less gains no weight.
const OVERLAP_TOLERANCE: f64 = 0.01;

#[derive(Clone, Copy)]
struct WeightedNeighbour {
    node: Item,
    least_distance: Size,
    weight: f64,
}

struct OverlapSearch<'a> {
    problem: &'a OverlapProblem<'a>,
    centres: Vec<Point>,
    /// The furthest that one move goes.
    range: f64,
    weights: HashMap<[Item; 2], f64>,
    random: &'a mut Rng,
    work: &'a mut u64,
}

pub fn search(
    problem: &OverlapProblem,
    start: &[Point],
    random: &mut Rng,
    work: &mut u64,
    budget: &Budget,
) -> Vec<Point> {
    let mut movable: Vec<Item> = (0..start.len()).filter(|&node| !problem.graph.nodes[node].is_fixed).collect();
    let range = problem.mean_node_size() / 2.0;
    let mut search =
        OverlapSearch { problem, centres: start.to_vec(), range, weights: HashMap::default(), random, work };
    for round in (0..MOST_ROUNDS).take_while(|_| !budget.is_over()) {
        search.move_nodes(&mut movable, budget);
        let overlapping = problem.close_pairs(&search.centres, -OVERLAP_TOLERANCE);
        if overlapping.is_empty() && round > 0 {
            break;
        }
        search.raise_weights(overlapping);
    }
    search.centres
}

impl OverlapSearch<'_> {
    fn move_nodes(&mut self, movable: &mut [Item], budget: &Budget) {
        let neighbours = self.neighbours();
        let passes = AXES.into_iter().cycle().take(AXES.len() * PASSES_PER_ROUND);
        for axis in passes.take_while(|_| !budget.is_over()) {
            self.random.shuffle(movable);
            for &node in &*movable {
                self.centres[node][axis] = self.best_coordinate(node, axis, &neighbours[node]);
            }
        }
    }

    fn raise_weights(&mut self, pairs: Vec<[Item; 2]>) {
        for pair in pairs {
            *self.weights.entry(pair).or_insert(FIRST_PAIR_WEIGHT) += PAIR_WEIGHT_STEP;
        }
    }

    /// For each node, those that it could meet if both made a move.
    fn neighbours(&self) -> Vec<Vec<WeightedNeighbour>> {
        let mut neighbours = vec![Vec::new(); self.centres.len()];
        for pair @ [a, b] in self.problem.close_pairs(&self.centres, 2.0 * self.range) {
            let least_distance = self.problem.least_distance(pair);
            let weight = self.weights.get(&pair).copied().unwrap_or(FIRST_PAIR_WEIGHT);
            neighbours[a].push(WeightedNeighbour { node: b, least_distance, weight });
            neighbours[b].push(WeightedNeighbour { node: a, least_distance, weight });
        }
        neighbours
    }

    /// Of the present one, the wanted one, those that touch a neighbour, and random ones.
    fn best_coordinate(&mut self, node: Item, axis: Axis, neighbours: &[WeightedNeighbour]) -> f64 {
        let now = self.centres[node][axis];
        let wanted = self.problem.wanted[node][axis];
        let in_line: Vec<&WeightedNeighbour> = neighbours
            .iter()
            .filter(|other| self.depth(other, axis.other(), self.centres[node][axis.other()]) > 0.0)
            .collect();
        *self.work += (SAMPLES_PER_MOVE * (1 + in_line.len())) as u64;

        let samples: [f64; SAMPLES_PER_MOVE] =
            std::array::from_fn(|_| now + self.range * (2.0 * self.random.f64() - 1.0));
        let touching = in_line.iter().take(SAMPLES_PER_MOVE).map(|other| {
            let at = self.centres[other.node][axis];
            at + other.least_distance[axis].copysign(now - at)
        });
        let values =
            [now, wanted].into_iter().chain(touching).chain(samples).filter(|at| (at - now).abs() <= self.range);
        let cost = |at: f64| (at - wanted).powi(2) + self.overlap_penalty(node, axis, at, &in_line);
        values.map(|at| (cost(at), at)).min_by(|(a, _), (b, _)| a.total_cmp(b)).map_or(now, |(_, at)| at)
    }

    /// If `node` were `at` this coordinate of `axis`.
    #[inline]
    fn overlap_penalty(&self, node: Item, axis: Axis, at: f64, in_line: &[&WeightedNeighbour]) -> f64 {
        let across = self.centres[node][axis.other()];
        let depth = |other| self.depth(other, axis, at).min(self.depth(other, axis.other(), across)).max(0.0);
        in_line.iter().map(|other| other.weight * self.range * depth(other)).sum()
    }

    /// How far a node `at` this coordinate would reach into its neighbour.
    #[inline]
    fn depth(&self, other: &WeightedNeighbour, axis: Axis, at: f64) -> f64 {
        other.least_distance[axis] - (self.centres[other.node][axis] - at).abs()
    }
}
