//! The heuristic: barycentre sweeps from random starts, then sifting with noise that dies down, in rounds
//! that grow in length. It only ever improves the incumbent, and proves nothing.

use std::sync::Arc;

use fastrand::Rng;

use super::objective::{Measure, OrderIncumbent, Solution};
use super::sift::{CROSSING, Seeds, Sifter, Strand, WEIGHT};
use super::sweep::sweep;
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{LOWER, UPPER};
use crate::graph::options::Solver;
use crate::solver::budget::Budget;

/// Steps of the sifter that take about 10 ms.
pub const WORK_PER_EFFORT: f64 = 4_000_000.0;
const SWEEP_WORK_PER_SEGMENT: u64 = 80;
const MOST_SWEEPS: usize = 24;
/// Siblings that a strand can pass in one move; and a strand of one row.
const REACH: usize = 8;
const LONE_REACH: usize = 60;
/// In crossings.
const HOT: f64 = 2.2;
const COLD: f64 = 0.5;
const FIRST_PASSES: f64 = 3.0;
const MOST_PASSES: f64 = 250.0;
/// Of an edge that is left out of the planar subgraph, when that counts first.
const LIGHT: i64 = WEIGHT / 16;

pub struct Search<'a> {
    incumbent: &'a OrderIncumbent<'a>,
    budget: &'a Budget,
    sifter: Sifter<'a>,
    seeds: Seeds<'a>,
    random: Rng,
    strand: Strand,
    /// Samples of the Gumbel distribution: the least of costs with this noise is a draw by Boltzmann's law.
    noise: [f64; 256],
}

impl<'a> Search<'a> {
    pub fn new(incumbent: &'a OrderIncumbent<'a>, seed: u64, budget: &'a Budget) -> Self {
        let (proper, noise) =
            (&*incumbent.objective.proper, std::array::from_fn(|at| libm::log(-libm::log((at as f64 + 0.5) / 256.0))));
        Self {
            incumbent,
            budget,
            sifter: Sifter::new(proper),
            seeds: Seeds::new(proper),
            random: Rng::with_seed(seed),
            strand: Vec::new(),
            noise,
        }
    }

    fn used(&self) -> Option<f64> {
        self.budget.used(self.sifter.work as f64 / WORK_PER_EFFORT)
    }

    /// Runs until the budget ends, or for at most `rounds`.
    pub fn run(mut self, rounds: usize) {
        let (mut passes, mut last_share) = (FIRST_PASSES, 0.0);
        for round in 0..rounds {
            let Some(used) = self.used() else { return };
            let is_last = last_share * 6.0 > 1.0 - used && passes < MOST_PASSES;
            let best = self.incumbent.best();
            // A fresh start pays only where there is time to cool it as slowly as the best one was.
            let order = if round == 0 || (round % 2 == 1 && !is_last) {
                self.swept(&best, round > 0)
            } else {
                best.order.clone()
            };
            let heat = if round == 0 { 0.0 } else { HOT * (0.5 + 0.5 * self.random.f64()) };
            self.anneal(order, heat, if is_last { f64::INFINITY } else { passes });
            last_share = self.used().unwrap_or(1.0) - used;
            passes = (passes * 2.0).min(MOST_PASSES);
        }
    }

    fn swept(&mut self, start: &Solution, shuffles: bool) -> Order {
        let (proper, mut order) = (&*self.incumbent.objective.proper, start.order.clone());
        let first = if self.random.bool() { UPPER } else { LOWER };
        if shuffles {
            sweep(proper, &mut order, 1 - first, Some(&mut self.random));
        }
        let (mut best, mut failures) = ((i64::MAX, order.clone()), 0);
        for side in [first, 1 - first].into_iter().cycle().take(MOST_SWEEPS) {
            if failures == 4 || self.used().is_none() {
                break;
            }
            sweep(proper, &mut order, side, None);
            self.sifter.work += SWEEP_WORK_PER_SEGMENT * proper.segments.len() as u64;
            let cost = order.crossings(proper, |segment| self.sifter.weights[segment]);
            failures = if cost < best.0 { 0 } else { failures + 1 };
            if cost < best.0 {
                best = (cost, order.clone());
            }
        }
        best.1
    }

    /// Cools over so many passes, or over the rest of the budget if that is less.
    fn anneal(&mut self, mut order: Order, heat: f64, passes: f64) {
        let (first_used, objective) = (self.used().unwrap_or(0.0), &self.incumbent.objective);
        let seeks_planarity = objective.measures[0].0 == Measure::Removals;
        let (mut cost, mut least, mut done) = (0, 1, 0.0);
        loop {
            let progress =
                self.used().map_or(f64::INFINITY, |used| ((used - first_used) / (1.0 - first_used)).max(done / passes));
            // Pricing takes a good part of a pass, so only the ends of rounds and cool records get it.
            if (cost < least && (progress > 0.5 || done == 0.0)) || progress >= 1.0 || seeks_planarity {
                least = cost;
                if let Some(solution) = self.offer(&order).filter(|_| seeks_planarity) {
                    self.lighten(&solution);
                }
            }
            if progress >= 1.0 {
                return;
            }
            let temperature = if progress > 0.9 { 0.0 } else { heat * libm::pow(COLD / HOT, progress) };
            cost += self.pass(&mut order, temperature.max(0.01) * CROSSING as f64);
            done += 1.0;
        }
    }

    fn offer(&mut self, order: &Order) -> Option<Arc<Solution>> {
        let (objective, weights) = (&self.incumbent.objective, &self.sifter.weights);
        self.sifter.work +=
            SWEEP_WORK_PER_SEGMENT * weights.len() as u64 * if objective.counts(Measure::Removals) { 3 } else { 1 } / 2;
        let urgency =
            |edge: usize| objective.proper.paths[edge].segments.first().map_or(0, |&segment| -weights[segment]);
        let heavy_first = weights.contains(&LIGHT).then(|| objective.price(order.clone(), urgency)).flatten();
        let solutions = heavy_first.into_iter().chain(objective.price(order.clone(), |_| 0));
        let solution = Arc::new(solutions.min_by(|a, b| a.objective.total_cmp(&b.objective))?);
        self.incumbent.offer(solution.clone(), Solver::Lns);
        Some(solution)
    }

    /// Edges that are left out anyway may cross cheaply. A few keep their weight, and try to get back in.
    fn lighten(&mut self, solution: &Solution) {
        for (path, &removed) in self.incumbent.objective.proper.paths.iter().zip(&solution.removed) {
            let weight = if removed && self.random.u8(..8) > 0 { LIGHT } else { WEIGHT };
            path.segments.iter().for_each(|&segment| self.sifter.weights[segment] = weight);
        }
    }

    fn pass(&mut self, order: &mut Order, temperature: f64) -> i64 {
        let mut change = 0;
        self.random.shuffle(&mut self.seeds.vertices);
        for index in 0..self.seeds.vertices.len() {
            if index % 8 == 0 && self.used().is_none() {
                break;
            }
            let runs_on = self.random.bool();
            self.seeds.grow(self.seeds.vertices[index], runs_on.then_some(&mut self.random), &mut self.strand);
            let reach =
                if self.strand.len() == 1 { LONE_REACH } else { REACH << (2 * u8::from(self.random.u8(..24) == 0)) };
            let noise = |_| (temperature * self.noise[usize::from(self.random.u8(..))]) as i64;
            change += self.sifter.sift(order, &self.strand, reach, noise);
        }
        change
    }
}
