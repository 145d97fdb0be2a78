//! The heuristic: barycentre sweeps from random starts, then sifting with noise that dies down, in rounds
//! that grow in length. It only ever improves the incumbent, and proves nothing.

use std::sync::Arc;

use fastrand::Rng;

use super::blocks::{SiftingBlock, block_roots};
use super::objective::{Criterion, OrderIncumbent, PricedOrder};
use super::sifting::{CROSSING_COST, EDGE_WEIGHT, Sifter};
use super::sweep;
use crate::engine::search::Settling;
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{LOWER, ProperGraph, UPPER};
use crate::graph::geometry::End;
use crate::graph::options::Solver;
use crate::solver::budget::Budget;

const MOST_SWEEPS: usize = 24;
const MOST_SWEEPS_WITHOUT_GAIN: usize = 4;
const SWEEP_WORK_PER_SEGMENT: u64 = 80;
const PRICING_WORK_PER_SEGMENT: u64 = 40;
const PLANAR_PRICING_WORK_PER_SEGMENT: u64 = 120;

/// A pass sifts every block once. Each round has twice as many as the last.
const FIRST_ROUND_PASSES: f64 = 3.0;
const MOST_ROUND_PASSES: f64 = 250.0;
const MOST_SETTLING_PASSES: f64 = 50.0;
/// The budget that the next two rounds need, in units of what the last one took.
const TWO_MORE_ROUNDS: f64 = 6.0;
/// Without a gain. One of every two starts afresh.
const ROUNDS_TO_SETTLE: usize = 3;
const BLOCKS_PER_BUDGET_CHECK: usize = 8;

/// In crossings. The least one still breaks ties at random.
const START_TEMPERATURE: f64 = 2.2;
const END_TEMPERATURE: f64 = 0.5;
const LEAST_TEMPERATURE: f64 = 0.01;
/// The shares of a round after which its records are worth pricing, and after which it only descends.
const COOL_PROGRESS: f64 = 0.5;
const FROZEN_PROGRESS: f64 = 0.9;

/// Siblings that a block can pass in one move: usually, once in `LONG_REACH_ODDS` moves, and if it has only one row.
const USUAL_REACH: usize = 8;
const LONG_REACH: usize = 32;
const LONG_REACH_ODDS: u8 = 24;
const ONE_ROW_REACH: usize = 60;

/// Of an edge that is left out of the planar subgraph, when that counts first.
const REMOVED_EDGE_WEIGHT: i64 = EDGE_WEIGHT / 16;
/// One in so many of them keeps its weight, and tries to get back in.
const REINSERTION_ODDS: u8 = 8;

/// To see that the search still gains. Fewer of them count more than any number of crossings.
const GROUP_CROSSING_COST: f64 = 1e6;

/// One for each value of a random byte.
const NOISE_SAMPLES: usize = 256;

pub struct SiftingSearch<'a> {
    incumbent: &'a OrderIncumbent<'a>,
    proper: &'a ProperGraph,
    budget: &'a Budget,
    sifter: Sifter<'a>,
    roots: Vec<usize>,
    block: SiftingBlock,
    random: Rng,
    /// Samples of the Gumbel distribution: the least of costs with this noise is a draw by Boltzmann's law.
    noise: [f64; NOISE_SAMPLES],
}

impl<'a> SiftingSearch<'a> {
    pub fn new(incumbent: &'a OrderIncumbent<'a>, seed: u64, budget: &'a Budget) -> Self {
        let proper = &*incumbent.objective.proper;
        Self {
            incumbent,
            proper,
            budget,
            sifter: Sifter::new(proper),
            roots: block_roots(proper),
            block: SiftingBlock::default(),
            random: Rng::with_seed(seed),
            noise: std::array::from_fn(|at| libm::log(-libm::log((at as f64 + 0.5) / NOISE_SAMPLES as f64))),
        }
    }

    /// Runs until the budget ends or the search settles, for at most `rounds`.
    pub fn run(mut self, rounds: usize) {
        let mut passes = FIRST_ROUND_PASSES;
        let mut last_round_share = 0.0;
        let most_passes = if self.budget.settles() { MOST_SETTLING_PASSES } else { MOST_ROUND_PASSES };
        let mut settling = Settling::new(self.budget, ROUNDS_TO_SETTLE);
        for round in 0..rounds {
            let Some(used) = self.used().filter(|_| !settling.has_settled()) else { return };
            let is_last = last_round_share * TWO_MORE_ROUNDS > 1.0 - used && passes < most_passes;
            let order = self.starting_order(round, is_last);
            let temperature = if round == 0 { 0.0 } else { START_TEMPERATURE * (0.5 + 0.5 * self.random.f64()) };
            self.anneal(order, temperature, if is_last { f64::INFINITY } else { passes });
            last_round_share = self.used().unwrap_or(1.0) - used;
            passes = (passes * 2.0).min(most_passes);
            let best = self.incumbent.best();
            settling.record(best.cost + GROUP_CROSSING_COST * best.group_crossings as f64);
        }
    }

    fn used(&self) -> Option<f64> {
        self.budget.used(self.sifter.effort_spent())
    }

    /// Every other round starts afresh. That pays only where there is time to cool as slowly as the best one was.
    fn starting_order(&mut self, round: usize, is_last: bool) -> Order {
        let mut order = self.incumbent.best().order.clone();
        let restarts = round % 2 == 1 && !is_last;
        if round > 0 && !restarts {
            return order;
        }
        let first_side = if self.random.bool() { UPPER } else { LOWER };
        if restarts {
            sweep::shuffle(self.proper, &mut order, first_side.opposite(), &mut self.random);
        }
        self.best_of_sweeps(order, first_side)
    }

    fn best_of_sweeps(&mut self, mut order: Order, first_side: End) -> Order {
        let mut best = order.clone();
        let mut least_cost = i64::MAX;
        let mut sweeps_without_gain = 0;
        for side in [first_side, first_side.opposite()].into_iter().cycle().take(MOST_SWEEPS) {
            if sweeps_without_gain == MOST_SWEEPS_WITHOUT_GAIN || self.used().is_none() {
                break;
            }
            sweep::sweep(self.proper, &mut order, side);
            self.sifter.work += SWEEP_WORK_PER_SEGMENT * self.proper.segments.len() as u64;
            let cost = order.crossings(self.proper, |segment| self.sifter.weights[segment]);
            if cost < least_cost {
                best = order.clone();
                least_cost = cost;
                sweeps_without_gain = 0;
            } else {
                sweeps_without_gain += 1;
            }
        }
        best
    }

    /// Cools over so many passes, or over the rest of the budget if that is less.
    fn anneal(&mut self, mut order: Order, start_temperature: f64, passes: f64) {
        let used_before = self.used().unwrap_or(0.0);
        let seeks_planarity = self.incumbent.objective.criteria[0].criterion == Criterion::Removals;
        // Both count from the cost at the start.
        let mut cost = 0;
        let mut offered_cost = i64::MAX;
        for pass in 0u64.. {
            let progress_at = |used: f64| ((used - used_before) / (1.0 - used_before)).max(pass as f64 / passes);
            let progress = self.used().map_or(f64::INFINITY, progress_at);
            // Pricing takes a good part of a pass, so only the ends of rounds and cool records get it.
            let is_record = cost < offered_cost && (progress > COOL_PROGRESS || pass == 0);
            if is_record || progress >= 1.0 || seeks_planarity {
                offered_cost = cost;
                if let Some(priced) = self.offer(&order).filter(|_| seeks_planarity) {
                    self.lighten_removed_edges(&priced);
                }
            }
            if progress >= 1.0 {
                return;
            }
            cost += self.sift_all_blocks(&mut order, temperature(start_temperature, progress) * CROSSING_COST as f64);
        }
    }

    /// While edges differ in weight, it also tries the planar subgraph that takes the heavy ones first.
    fn offer(&mut self, order: &Order) -> Option<Arc<PricedOrder>> {
        let objective = self.incumbent.objective;
        let weights = &self.sifter.weights;
        let work_per_segment = if objective.counts(Criterion::Removals) {
            PLANAR_PRICING_WORK_PER_SEGMENT
        } else {
            PRICING_WORK_PER_SEGMENT
        };
        self.sifter.work += work_per_segment * weights.len() as u64;

        let weight = |edge: usize| self.proper.paths[edge].segments.first().map_or(0, |&segment| weights[segment]);
        let has_light_edges = weights.contains(&REMOVED_EDGE_WEIGHT);
        let heavy_first = has_light_edges.then(|| objective.price_with_priority(order.clone(), weight)).flatten();
        let candidates = heavy_first.into_iter().chain(objective.price(order.clone()));
        let priced = Arc::new(candidates.min_by(|a, b| a.cost.total_cmp(&b.cost))?);
        self.incumbent.offer(priced.clone(), Solver::Lns);
        Some(priced)
    }

    /// Edges that are left out anyway may cross cheaply.
    fn lighten_removed_edges(&mut self, priced: &PricedOrder) {
        for (path, &is_removed) in self.proper.paths.iter().zip(&priced.removed) {
            let is_light = is_removed && self.random.u8(..REINSERTION_ODDS) > 0;
            for &segment in &path.segments {
                self.sifter.weights[segment] = if is_light { REMOVED_EDGE_WEIGHT } else { EDGE_WEIGHT };
            }
        }
    }

    /// Returns the change in cost.
    fn sift_all_blocks(&mut self, order: &mut Order, noise_scale: f64) -> i64 {
        let mut change = 0;
        self.random.shuffle(&mut self.roots);
        for index in 0..self.roots.len() {
            if index % BLOCKS_PER_BUDGET_CHECK == 0 && self.used().is_none() {
                break;
            }
            let runs_on = self.random.bool();
            self.block.grow(self.proper, self.roots[index], runs_on.then_some(&mut self.random));
            let reach = self.choose_reach();
            let noise = |_| (noise_scale * self.noise[usize::from(self.random.u8(..))]) as i64;
            change += self.sifter.sift(order, &self.block, reach, noise);
        }
        change
    }

    fn choose_reach(&mut self) -> usize {
        if self.block.rows.len() == 1 {
            ONE_ROW_REACH
        } else if self.random.u8(..LONG_REACH_ODDS) == 0 {
            LONG_REACH
        } else {
            USUAL_REACH
        }
    }
}

/// Falls geometrically as a round's `progress` goes from 0 to 1.
fn temperature(start: f64, progress: f64) -> f64 {
    if progress > FROZEN_PROGRESS {
        return LEAST_TEMPERATURE;
    }
    (start * libm::pow(END_TEMPERATURE / START_TEMPERATURE, progress)).max(LEAST_TEMPERATURE)
}
