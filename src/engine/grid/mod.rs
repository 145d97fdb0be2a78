//! Placement on a grid: Yoghourdjian et al., *High-Quality Ultra-Compact Grid Layout of Grouped
//! Networks* (2016).
//!
//! A construction gives a placement at once. Then a search and, for small graphs, a prover work on
//! one incumbent, so that each gains from the other's best. The placement is always valid and the
//! bound always true.

mod blocks;
mod bounds;
mod coarsen;
mod construct;
mod crew;
mod embed;
mod flow;
mod incumbent;
mod lns;
mod model;
mod packing;
mod polish;
mod program;
mod sat;
mod scope;
mod spans;

use std::sync::Arc;

use super::picture::Picture;
use super::{Context, Draft, Failure, Finished, route, straight};
use crate::graph::Graph;
use crate::graph::geometry::{Cells, X, Y};
use crate::graph::layout::{Grid, Solve, StoppedBy};
use crate::graph::options::{Options, Routing, Solver};
use crate::solver::budget::Budget;
use bounds::Bounds;
use crew::Crew;
use incumbent::{Incumbent, Standing};
use model::{Model, Placement};

const MOST_CELLS: i64 = 1_500_000;
/// With more edges or items, routing one placement takes too long to compare several.
const MOST_TO_POLISH: usize = 600;
const FIRST_LOOK: f64 = 0.08;
const MOST_ROUTING: f64 = 0.7;
/// The share of the budget for choosing among placements by their routes; and with `slack`.
const POLISH: f64 = 0.04;
const POLISH_WITH_SLACK: f64 = 0.3;

fn draft(model: &Arc<Model>, options: &Options, standing: &Standing) -> Option<Draft> {
    let (model, options, placement) = (model.clone(), *options, standing.best.clone()?);
    let bound = if standing.is_settled() { placement.cost() } else { standing.lower_bound };
    let solve = Solve::new(&options, standing.solver, placement.cost(), bound);
    Some(Draft::new(solve, move |budget| draw(&model, &placement, &options, budget)))
}

fn draw(model: &Model, placement: &Placement, options: &Options, budget: &Budget) -> Result<Picture, Failure> {
    let mut picture = route::draw(&model.graph, placement.cells(), &model.spans, options, budget)?;
    if options.routing == Routing::Straight {
        picture = straight::connect(&model.graph, picture).framed();
    }
    let ([cols, rows], cells) = (placement.size(), placement.cells()[..model.node_count()].to_vec());
    Ok(Picture {
        grid: Some(Grid { cols, rows, aspect: model.aspect }),
        cells,
        backward: model.backward.clone(),
        ..picture
    })
}

/// Leaves enough of the budget to route the placement.
pub fn lay_out(
    graph: Arc<Graph>,
    options: &Options,
    context: &Context,
    budget: &Budget,
    report: &(dyn Fn(Draft) + Sync),
) -> Result<Finished, Failure> {
    let model = &Arc::new(Model::new(graph, options)?);
    let announce = |standing: &Standing| draft(model, options, standing).into_iter().for_each(report);
    let (incumbent, bounds) = (Incumbent::new(model, &announce), Bounds::new(model));
    incumbent.raise_bound(bounds.lower_bound(model), Solver::Lns);
    let points = embed::embed(model, &mut fastrand::Rng::with_seed(options.seed));
    let start = construct::Builder::new(model).arrange(&points);
    let size = Cells::around(start.iter().copied()).unwrap_or_default().hi;
    if i64::from(size[X]) * i64::from(size[Y]) > MOST_CELLS {
        return Err(Failure::TooLarge("the placement needs more than the limit of 1,500,000 cells"));
    }
    // With `effort`, the result must not depend on what is cached.
    if let Some(earlier) = context.earlier.filter(|_| options.effort.is_none()) {
        // Slack would be granted again on top of itself.
        if options.slack == 0.0 {
            incumbent.offer(&earlier.cells, earlier.solve.solver);
        }
        incumbent.raise_bound(earlier.solve.lower_bound, earlier.solve.solver);
    }
    incumbent.offer(&start, Solver::Lns);

    let crew = Crew {
        incumbent: &incumbent,
        bounds: &bounds,
        start: &start,
        host: context.host,
        solver: options.solver,
        seed: options.seed,
    };
    let is_large = model.graph.edges.len().max(model.graph.item_count()) > MOST_TO_POLISH;
    // The time that routing needs is better judged from a placement that has had some search.
    let first_look = if is_large { FIRST_LOOK } else { 0.0 };
    crew.search(!options.seed, &budget.share(first_look).or_until(&incumbent.settled));
    let cells = incumbent.standing().best.map_or_else(|| model.with_groups(&start), |best| best.cells().to_vec());
    let routing = route::time_needed(&model.graph, &cells).min(budget.remaining().mul_f64(MOST_ROUTING));
    let placing = budget.rest(1.0 - first_look).leaving(routing);
    let polishing = match options.slack > 0.0 {
        _ if is_large => 0.0,
        true => POLISH_WITH_SLACK,
        false => POLISH,
    };
    let warning = crew.work(&placing.share(1.0 - polishing).or_until(&incumbent.settled));

    let mut standing = incumbent.standing();
    if standing.best.is_none() && !budget.is_stopped() {
        let detail = if standing.is_settled() {
            "no placement keeps the groups, the pins and the flow all at once"
        } else {
            "no placement that keeps the groups, the pins and the flow was found within the limit; there may be none"
        };
        return Err(Failure::Impossible { edges: Vec::new(), detail });
    }
    // Polishing routes too, and cannot break off in the middle of that.
    let polish_budget = placing.rest(polishing).leaving(routing / 2);
    if let Some(best) = standing.best.as_mut().filter(|_| polishing > 0.0 && !polish_budget.is_over()) {
        *best = polish::polish(model, &bounds, options, best, &polish_budget).map_or(best.clone(), Arc::new);
    }
    let stopped_by = match options.effort {
        Some(_) if !polish_budget.is_over() => StoppedBy::Effort,
        _ => StoppedBy::Time,
    };
    Ok(Finished {
        draft: draft(model, options, &standing).ok_or(Failure::Abandoned)?,
        stopped_by,
        warnings: Vec::from_iter(warning),
    })
}
