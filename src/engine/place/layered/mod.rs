//! Layered drawings: Gange, Stuckey and Marriott, *Optimal k-Level Planarization and Crossing
//! Minimization* (2010), within the pipeline of Sugiyama, Tagawa and Toda.
//!
//! layers → proper → order → picture. From the first moment there is a valid order, and the bound is
//! always true. A proof holds for the layers that were chosen.

mod exact;
mod formula;
mod incremental;
mod layers;
mod objective;
mod polish;
mod proper;
mod search;
mod sift;
mod solvers;
mod sweep;

use std::sync::Arc;

use super::context::{PlacerContext, PlacerOutcome};
use crate::engine::search::Standing;
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::ProperGraph;
use crate::engine::stages::{Candidate, Failure};
use crate::graph::Graph;
use crate::graph::layout::Solve;
use crate::graph::options::{Options, Solver};
use crate::solver::budget::{Budget, Stop};
use objective::{CrossingObjective, OrderIncumbent, Solution};
use search::Search;
use solvers::OrderSolvers;

const LAYERING_SHARE: f64 = 0.2;
/// For the search that shows whether edges can keep out of groups that lie side by side.
const TRIAL_SHARE: f64 = 0.1;
const TRIAL_ROUNDS: usize = 6;
const POLISH_SHARE: f64 = 0.05;
const MOST_DRAWING_SHARE: f64 = 0.5;

const GROUP_CROSSING_WARNING: &str =
    "the layers that were asked for make some edges cross groups that they do not belong to";

/// Leaves enough of the budget to draw the order.
pub fn place(
    graph: &Arc<Graph>,
    options: &Options,
    context: &PlacerContext,
    budget: &Budget,
) -> Result<PlacerOutcome, Failure> {
    if graph.nesting.has_overlapping_groups() {
        let detail = "groups that overlap cannot be drawn in layers; use \"algorithm\": \"grid\"";
        return Err(Failure::Impossible { edges: Vec::new(), detail });
    }
    let (proper, first) = choose_layers(layers::with_constraints(graph.clone(), options.flow), options, budget)?;
    let objective = CrossingObjective::new(&proper, options.minimize);
    if let Some(kept) = incremental::order(&objective, options, &budget.share(1.0 - MOST_DRAWING_SHARE)) {
        let solve = Solve::new(options, Solver::Lns, kept.objective, 0.0);
        return Ok(PlacerOutcome::new(Candidate { placed: kept.placed(&proper), solve }, true));
    }

    let drawing = (context.time_to_draw)(&first.placed(&proper)).min(budget.remaining().mul_f64(MOST_DRAWING_SHARE));
    let ordering = budget.rest(1.0).leaving(drawing);
    let report = |standing: &Standing<CrossingObjective>| {
        if let Some(best) = &standing.best {
            (context.report)(Candidate { placed: best.placed(&proper), solve: standing.solve(options) });
        }
    };
    let incumbent = OrderIncumbent::new(&objective, &report);
    incumbent.offer(first, Solver::Lns);
    let solvers =
        OrderSolvers { incumbent: &incumbent, host: context.host, solver: options.solver, seed: options.seed };
    let crash_warning = solvers.run(&ordering.share(1.0 - POLISH_SHARE).or_until(&incumbent.settled));

    let polishing = ordering.rest(POLISH_SHARE);
    let best = polish::polish(&objective, incumbent.best(), options, context, &polishing);
    let standing = Standing { best: Some(best.clone()), ..incumbent.standing() };
    let candidate = Candidate { placed: best.placed(&proper), solve: standing.solve(options) };
    Ok(PlacerOutcome::new(candidate, options.effort.is_some() && !polishing.is_over())
        .with_warning(crash_warning)
        .with_warning((best.trespasses > 0).then_some(GROUP_CROSSING_WARNING)))
}

/// Interleaved layers follow the flow best, and are kept if a short search gets every edge past the groups.
fn choose_layers(
    graph: Arc<Graph>,
    options: &Options,
    budget: &Budget,
) -> Result<(Arc<ProperGraph>, Arc<Solution>), Failure> {
    let layering = layers::interleaved(&graph, &budget.share(LAYERING_SHARE))?;
    let interleaved = Arc::new(ProperGraph::new(graph.clone(), layering)?);
    let best = avoid_groups(&CrossingObjective::new(&interleaved, options.minimize), options, budget);
    if best.trespasses > 0
        && let Some(layering) = layers::stacked(&graph, &budget.share(LAYERING_SHARE))?
    {
        let stacked = Arc::new(ProperGraph::new(graph, layering)?);
        let first = first_order(&CrossingObjective::new(&stacked, options.minimize));
        return Ok((stacked, first));
    }
    Ok((interleaved, best))
}

fn first_order(objective: &CrossingObjective) -> Arc<Solution> {
    let solution = objective.price(Order::new(objective.proper.tidy_rows.clone()), |_| 0);
    Arc::new(solution.expect("no walls cross in the tidy order"))
}

/// Searches only until no edge crosses a group.
fn avoid_groups(objective: &CrossingObjective, options: &Options, budget: &Budget) -> Arc<Solution> {
    let first = first_order(objective);
    if first.trespasses == 0 {
        return first;
    }
    let is_clear = Stop::default();
    let notice = |standing: &Standing<CrossingObjective>| {
        if standing.best.as_ref().is_some_and(|best| best.trespasses == 0) {
            is_clear.raise();
        }
    };
    let trial = OrderIncumbent::new(objective, &notice);
    trial.offer(first, Solver::Lns);
    Search::new(&trial, options.seed, &budget.share(TRIAL_SHARE).or_until(&is_clear)).run(TRIAL_ROUNDS);
    trial.best()
}
