//! Orders the rows of a proper graph for few crossings, or for a large planar subgraph.
//!
//! Needs an initial order in which no borders cross. Groups stay apart in every order that is offered, and one in which
//! an edge crosses a group loses to any in which none does.

mod barycentre;
mod blocks;
mod columns;
mod exact;
mod firm;
mod formula;
mod incremental;
mod objective;
mod pairs;
mod polish;
mod search;
mod sifting;
mod solvers;
mod sweep;
mod written;
mod written_search;

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::engine::place::context::{PlacerContext, PlacerOutcome};
use crate::engine::search::Standing;
use crate::engine::stages::Candidate;
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{Layering, ProperGraph};
use crate::graph::layout::Solve;
use crate::graph::options::{Options, Solver};
use crate::solver::budget::{Budget, Stop};
use columns::ConstrainedColumns;
use objective::{CrossingObjective, OrderIncumbent, PricedOrder};
use search::SiftingSearch;
use solvers::OrderSolvers;

/// Of the search that shows whether edges can keep out of groups that lie side by side.
const TRIAL_ROUNDS: usize = 6;
/// Of the search before two layerings are compared.
const APPRAISAL_ROUNDS: usize = 4;
/// For the order as written, if there is one.
const WRITTEN_SHARE: f64 = 0.1;
const POLISH_SHARE: f64 = 0.05;
const MOST_DRAWING_SHARE: f64 = 0.5;

const GROUP_CROSSING_WARNING: &str =
    "the layers or lanes that were asked for make some edges cross groups that they do not belong to";
const EDGE_ORDER_WARNING: &str = "the order of some edges contradicts that of others, or the groups, and is not kept";

/// A proper graph with its objective, and an order to start from.
pub struct OrderProblem {
    objective: CrossingObjective,
    start: Arc<PricedOrder>,
    /// Wherever a node asks for it.
    keeps_edge_order: bool,
}

impl OrderProblem {
    pub fn new(mut proper: ProperGraph, options: &Options) -> Self {
        let columns = ConstrainedColumns::new(&proper, options.flow.layer_direction().axis().other());
        let keeps_edge_order = firm::impose(&mut proper, columns.as_ref(), options);
        Self { keeps_edge_order, ..Self::with_columns(proper, columns, options) }
    }

    /// Without firm pairs, but for those that the proper graph has already.
    pub fn in_any_order(proper: ProperGraph, options: &Options) -> Self {
        Self::with_columns(proper, None, options)
    }

    /// The columns count only if the initial order allows them.
    fn with_columns(proper: ProperGraph, columns: Option<ConstrainedColumns>, options: &Options) -> Self {
        let keeps_edge_order = proper.graph.nodes.iter().all(|node| node.keeps_edge_order == [false; 2]);
        let initial = Order::new(proper.initial_rows.clone());
        let objective =
            CrossingObjective::new(proper, columns.filter(|columns| columns.allows(&initial)), options.minimize);
        let initial = objective.price(initial).expect("no borders cross in the initial order");
        let written = written_search::depth_first(&objective.proper).and_then(|order| objective.price(order));
        let start = written.filter(|written| written.score() <= initial.score()).unwrap_or(initial);
        Self { objective, start: Arc::new(start), keeps_edge_order }
    }

    pub fn has_group_crossings(&self) -> bool {
        self.start.group_crossings > 0
    }

    /// Those that cross a group in the best order so far.
    pub fn blocked_edges(&self) -> BTreeSet<usize> {
        self.objective.blocked_edges(&self.start.order)
    }

    /// Whether its nodes come in the same order along the flow.
    pub fn has_layers_of(&self, layering: &Layering) -> bool {
        let proper = &self.objective.proper;
        let mut pairs: Vec<_> =
            proper.layering.drawn.iter().zip(&layering.drawn).take(proper.graph.nodes.len()).collect();
        pairs.sort_unstable();
        pairs.array_windows().all(|[a, b]| a.0.cmp(b.0) == a.1.cmp(b.1))
    }

    /// Searches briefly, and only until no edge crosses a group.
    pub fn avoid_group_crossings(&mut self, seed: u64, budget: &Budget) {
        self.search_briefly(TRIAL_ROUNDS, seed, budget, |best| best.group_crossings == 0);
    }

    /// Of the order that a brief search finds.
    pub fn reading_cost(&mut self, seed: u64, context: &PlacerContext, budget: &Budget) -> Option<f64> {
        self.search_briefly(APPRAISAL_ROUNDS, seed, budget, |best| best.cost == 0.0);
        (context.reading_cost)(&self.objective.placed(&self.start), budget)
    }

    /// In the order that a brief search finds.
    pub fn drawn_crossings(&mut self, seed: u64, context: &PlacerContext, budget: &Budget) -> Option<u64> {
        self.drawn_crossings_after(APPRAISAL_ROUNDS, seed, context, budget)
    }

    /// In the order that sweeps and a descent find. That is enough to tell a poor layering from a good one.
    pub fn rough_crossings(&mut self, seed: u64, context: &PlacerContext, budget: &Budget) -> Option<u64> {
        self.drawn_crossings_after(1, seed, context, budget)
    }

    fn drawn_crossings_after(
        &mut self,
        rounds: usize,
        seed: u64,
        context: &PlacerContext,
        budget: &Budget,
    ) -> Option<u64> {
        self.search_briefly(rounds, seed, budget, |best| best.cost == 0.0);
        Some((context.appraise)(&self.objective.placed(&self.start), budget)?.metrics.crossings)
    }

    /// For each vertex, in the order that a brief search finds.
    pub fn rough_coordinates(
        &mut self,
        seed: u64,
        context: &PlacerContext,
        budget: &Budget,
    ) -> (&ProperGraph, Vec<f64>) {
        self.search_briefly(APPRAISAL_ROUNDS, seed, budget, |best| best.cost == 0.0);
        (&self.objective.proper, (context.coordinates_across)(&self.objective.proper, &self.start.order))
    }

    fn search_briefly(&mut self, rounds: usize, seed: u64, budget: &Budget, is_enough: fn(&PricedOrder) -> bool) {
        if is_enough(&self.start) {
            return;
        }
        let is_done = Stop::default();
        let stop_if_done = |standing: &Standing<CrossingObjective>| {
            if standing.best.as_deref().is_some_and(is_enough) {
                is_done.raise();
            }
        };
        let trial = OrderIncumbent::new(&self.objective, &stop_if_done);
        trial.offer(self.start.clone(), Solver::Lns);
        SiftingSearch::new(&trial, seed, &budget.or_until(&is_done)).run(rounds);
        self.start = trial.best();
    }

    /// Leaves enough of the budget to draw the order.
    pub fn solve(&self, options: &Options, context: &PlacerContext, budget: &Budget) -> PlacerOutcome {
        let outcome =
            self.keep_positions(options, budget).unwrap_or_else(|| self.order_afresh(options, context, budget));
        outcome.with_warning((!self.keeps_edge_order).then_some(EDGE_ORDER_WARNING))
    }

    /// The order that the nodes' positions imply, with the new nodes fitted in.
    fn keep_positions(&self, options: &Options, budget: &Budget) -> Option<PlacerOutcome> {
        let fitting = budget.share(1.0 - MOST_DRAWING_SHARE);
        let kept = incremental::order(&self.objective, options, &fitting)?;
        let solve = Solve::new(options, Solver::Lns, kept.cost, 0.0);
        Some(PlacerOutcome::new(Candidate { placed: self.objective.placed(&kept), solve }, !fitting.is_over()))
    }

    fn order_afresh(&self, options: &Options, context: &PlacerContext, budget: &Budget) -> PlacerOutcome {
        let objective = &self.objective;
        let time_to_draw = (context.time_to_draw)(&objective.placed(&self.start));
        let ordering = budget.rest(1.0).leaving(time_to_draw.min(budget.remaining().mul_f64(MOST_DRAWING_SHARE)));
        let report = |standing: &Standing<CrossingObjective>| {
            if let Some(best) = &standing.best {
                (context.report)(Candidate { placed: objective.placed(best), solve: standing.solve(options) });
            }
        };
        let incumbent = OrderIncumbent::new(objective, &report);
        incumbent.offer(self.start.clone(), Solver::Lns);
        let solvers =
            OrderSolvers { incumbent: &incumbent, host: context.host, solver: options.solver, seed: options.seed };
        let written_share = if objective.written.is_empty() { 0.0 } else { WRITTEN_SHARE };
        let crash_warning =
            solvers.run(&ordering.share(1.0 - POLISH_SHARE - written_share).or_until(&incumbent.settled));

        let tie_breaking = ordering.rest(written_share + POLISH_SHARE);
        let following = tie_breaking.share(written_share / (written_share + POLISH_SHARE));
        let best = written_search::follow(objective, incumbent.best(), options.seed, &following);
        let polishing = ordering.rest(POLISH_SHARE);
        let best = polish::polish(objective, best, options.seed, context, &polishing);
        let standing = Standing { best: Some(best.clone()), ..incumbent.standing() };
        let candidate = Candidate { placed: objective.placed(&best), solve: standing.solve(options) };
        PlacerOutcome::new(candidate, polishing.has_sufficed())
            .with_warning(crash_warning)
            .with_warning((best.group_crossings > 0).then_some(GROUP_CROSSING_WARNING))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::layered::passage::GroupPassage;
    use crate::engine::place::layered::proper_graph;
    use crate::engine::place::layered::ranks::{self, LayerConstraints};
    use crate::engine::place::layered::samples::{self, ample_budget, grouped_graph};

    #[test]
    fn stacked_layers_start_without_group_crossings() {
        for seed in 0..50 {
            let graph = grouped_graph(seed);
            let layering = ranks::stacked(&graph, &LayerConstraints::default(), &ample_budget()).unwrap().unwrap();
            let proper =
                proper_graph::build(&graph, layering, &GroupPassage::usual(&graph), samples::PATH_SETTINGS).unwrap();
            let problem = OrderProblem::new(proper, &samples::options());
            assert_eq!(problem.start.group_crossings, 0, "seed {seed}");
        }
    }

    #[test]
    fn the_search_finds_the_fewest_crossings_of_small_graphs() {
        const PERMUTATIONS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
        for seed in 0..15 {
            let proper = ProperGraph::random(3, 3, &mut fastrand::Rng::with_seed(seed));
            let row =
                |number: usize, row: usize| PERMUTATIONS[number / 6usize.pow(row as u32) % 6].map(|at| 3 * row + at);
            let orders = (0..216).map(|number| Order::new((0..3).map(|index| row(number, index).into()).collect()));
            let fewest = orders.map(|order| order.crossings(&proper, |_| 1)).min();

            let problem = OrderProblem::new(proper, &samples::options());
            let incumbent = OrderIncumbent::new(&problem.objective, &|_| {});
            incumbent.offer(problem.start.clone(), Solver::Lns);
            SiftingSearch::new(&incumbent, seed, &ample_budget()).run(4);
            assert_eq!(Some(incumbent.best().crossings), fewest, "seed {seed}");
        }
    }
}
