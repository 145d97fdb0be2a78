//! Power-graph decomposition, section 3.3 of the paper: the two siblings whose merge saves most edges
//! are merged until none saves any. Then a few modules at a time are taken apart and merged anew,
//! under simulated annealing.

use std::collections::BinaryHeap;

use fastrand::Rng;

use super::hierarchy::Hierarchy;
use super::power_graph::PowerGraph;
use super::problem::{CompressionProblem, FEWEST_EDGES};
use crate::graph::Item;
use crate::graph::options::CompressWeights;
use crate::solver::budget::Budget;

/// Steps that take about 10 ms.
const WORK_PER_EFFORT: f64 = 3_000_000.0;
/// Times the square of the items: tries after which more hardly ever help.
const AMPLE_TRIES: f64 = 12.0;
/// In edges.
const FIRST_TEMPERATURE: f64 = 0.3;
/// Savings are counted in parts of an edge, so that chance can outweigh some of one.
const STEPS_PER_EDGE: usize = 16;
const SAVING_NOISE: usize = 28;
/// After a merge, so many children of each part and so many parts around them look for partners again.
const CHILDREN_TO_REQUEUE: usize = 8;
const LEVELS_TO_REQUEUE: usize = 3;
const MOST_PARTS_TAKEN_APART: usize = 3;
const MOST_CHILDREN_TO_DISSOLVE: usize = 16;
/// The share of the budget for fewer edges. The rest is for the other terms.
const FEWER_EDGES_SHARE: f64 = 0.7;

/// With `weights` it goes on to lower their sum, and else the crossings that as few edges have.
pub fn decompose(
    problem: &CompressionProblem,
    weights: Option<CompressWeights>,
    seed: u64,
    budget: &Budget,
) -> Hierarchy {
    let items: Vec<Item> = (0..problem.item_count()).filter(|&item| problem.families[item].is_some()).collect();
    let mut search = PowerSearch { graph: PowerGraph::new(problem), random: Rng::with_seed(seed), items };
    search.merge_greedily(search.items.clone(), 1, || budget.is_over());
    search.graph.commit();
    tracing::debug!(seconds = budget.elapsed().as_secs_f64(), edges = search.graph.edge_count, "merged");

    let edges_alone = CompressWeights { module: 1e-3, edge: 1.0, crossing: 0.0 };
    search.anneal(
        edges_alone,
        FIRST_TEMPERATURE,
        &budget.share(if weights.is_some() { 1.0 - FEWER_EDGES_SHARE } else { FEWER_EDGES_SHARE }),
    );
    let (weights, temperature) = weights
        .map_or((FEWEST_EDGES, 0.5 * FEWEST_EDGES.crossing), |weights| (weights, FIRST_TEMPERATURE * weights.edge));
    search.anneal(weights, temperature, &budget.rest(1.0 - FEWER_EDGES_SHARE))
}

struct PowerSearch {
    graph: PowerGraph,
    random: Rng,
    /// Those that can join a module.
    items: Vec<Item>,
}

impl PowerSearch {
    /// Savings mostly fall as others are taken, so each is only checked again when its turn comes.
    fn merge_greedily(&mut self, parts: Vec<usize>, noise: usize, is_over: impl Fn() -> bool) {
        let mut queue: BinaryHeap<(usize, usize)> = parts.into_iter().map(|part| (usize::MAX, part)).collect();
        while let Some((promised, part)) = queue.pop().filter(|_| !is_over()) {
            let mut best = None;
            self.graph.partners(part, |other, edges| {
                best = best.max(Some((edges * STEPS_PER_EDGE + self.random.usize(..noise), other)))
            });
            let Some((saving, other)) = best else { continue };
            if saving + noise <= promised && queue.peek().is_some_and(|&(next, _)| next > saving) {
                queue.push((saving, part));
                continue;
            }
            let widened: Vec<usize> = [part, other]
                .iter()
                .flat_map(|&own| self.graph.children(own).iter().take(CHILDREN_TO_REQUEUE))
                .copied()
                .collect();
            let witness = self.graph.children(part).first().copied().unwrap_or(part);
            self.graph.merge(part, other);
            let around =
                std::iter::successors(Some(witness), |&inner| self.graph.parent(inner)).take(LEVELS_TO_REQUEUE);
            queue.extend(around.chain(widened).chain([other]).map(|part| (usize::MAX, part)));
        }
    }

    fn cost(&mut self, weights: CompressWeights) -> f64 {
        let crossings = if weights.crossing > 0.0 { self.graph.crossings() } else { 0 };
        weights.cost(self.graph.module_count(), self.graph.edge_count, crossings)
    }

    /// Ends on the cheapest power graph that it met, and returns its hierarchy.
    fn anneal(&mut self, weights: CompressWeights, temperature: f64, budget: &Budget) -> Hierarchy {
        let first_work = self.graph.work;
        let most_tries = AMPLE_TRIES * (self.items.len() as f64).powi(2);
        let mut cost = self.cost(weights);
        let mut least = cost;
        // A copy is only made on the way up from the best, which is far rarer than finding a better one.
        let mut best: Option<PowerGraph> = None;
        for tries in (0..most_tries as u64).map(|tries| tries as f64) {
            let Some(used) = budget.used((self.graph.work - first_work) as f64 / WORK_PER_EFFORT) else { break };
            let allowance = -libm::log(1.0 - self.random.f64()) * temperature * (1.0 - used.max(tries / most_tries));
            self.take_apart();
            // Where borders cost something, it can pay to leave things apart.
            let changed = self.graph.changed().filter(|_| weights.crossing == 0.0 || self.random.u8(..4) > 0).collect();
            self.merge_greedily(changed, SAVING_NOISE, || budget.is_over());
            let new_cost = self.cost(weights);
            if new_cost > cost + allowance {
                self.graph.roll_back();
                continue;
            }
            if new_cost <= least {
                least = new_cost;
                best = None;
            } else if best.is_none() {
                best = Some(self.graph.as_committed());
            }
            self.graph.commit();
            cost = new_cost;
        }
        if let Some(best) = best {
            self.graph = best;
        }
        self.graph.hierarchy()
    }

    /// Lifts or dissolves a few parts that are near each other.
    fn take_apart(&mut self) {
        let mut part = self.items[self.random.usize(..self.items.len())];
        for _ in 0..self.random.usize(1..=MOST_PARTS_TAKEN_APART) {
            let lineage: Vec<usize> = std::iter::successors(Some(part), |&inner| self.graph.parent(inner)).collect();
            let chosen = lineage[self.random.usize(..lineage.len())];
            let children = self.graph.children(chosen).len();
            let next = self.random.choice(self.graph.neighbours(chosen));
            if (1..=MOST_CHILDREN_TO_DISSOLVE).contains(&children) && self.random.bool() {
                self.graph.dissolve(chosen);
            } else {
                for _ in 0..self.random.usize(1..=lineage.len()) {
                    self.graph.lift(chosen);
                }
            }
            // The next part must be one that is still there, and an item always is.
            let inwards = |&part: &usize| self.random.choice(self.graph.children(part)).copied();
            let item = std::iter::successors(next, inwards).last();
            part = item
                .filter(|&item| self.graph.neighbours(item).len() > 0 || self.graph.parent(item).is_some())
                .unwrap_or(part);
        }
    }
}
