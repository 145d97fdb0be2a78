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
mod incumbent;
mod lns;
mod mesh;
mod model;
mod packing;
mod polish;
mod program;
mod rules;
mod sat;
mod scope;
mod spans;
mod steady;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::picture::Picture;
use super::{Context, Draft, Failure, Finished, free, retouch, route};
use crate::graph::geometry::{Cells, X, Y};
use crate::graph::layout::{Grid, Solve, StoppedBy};
use crate::graph::options::{Algorithm, Options, Routing, Solver};
use crate::graph::{Graph, digest};
use crate::solver::budget::Budget;
use bounds::Bounds;
use crew::Crew;
use incumbent::{Incumbent, Standing};
use lns::Search;
use model::{Model, Placement};

const MOST_CELLS: i64 = 1_500_000;
/// With more edges or items, routing one placement takes too long to compare several.
const MOST_TO_POLISH: usize = 600;
const FIRST_LOOK: f64 = 0.08;
const MOST_ROUTING: f64 = 0.7;
/// The share of the budget for choosing among placements by their routes; and with `slack`.
const POLISH: f64 = 0.04;
const POLISH_WITH_SLACK: f64 = 0.3;

/// Equal for two graphs if the same cells serve both: it covers no size or label but through spans, aspect and merges.
/// `None` where cells cannot be carried over. With `effort`, a layout must not depend on what is cached.
pub fn placement_hash(graph: &Graph, options: &Options) -> Option<String> {
    if options.algorithm != Algorithm::Grid || options.effort.is_some() {
        return None;
    }
    let (spans, mut kinds) =
        (spans::measure(retouch::enlarged(graph, options).as_ref().unwrap_or(graph), options), BTreeMap::new());
    let nodes: Vec<_> = graph.nodes.iter().map(|node| (node.pin, node.rotatable, node.position)).collect();
    let members: Vec<_> = graph.groups.iter().map(|group| &group.members).collect();
    let edges = graph.edges.iter().enumerate().map(|(number, edge)| {
        (edge.ends(), edge.weight, edge.distance, edge.merges_with.map(|kind| *kinds.entry(kind).or_insert(number)))
    });
    let model = (graph.directed, spans, nodes, members, edges.collect::<Vec<_>>(), &graph.constraints);
    Some(digest(&("placement", super::VERSION, model, options)).to_hex().to_string())
}

fn fits(cells: &[Cells]) -> bool {
    let size = Cells::around(cells.iter().copied()).unwrap_or_default().hi;
    i64::from(size[X]) * i64::from(size[Y]) <= MOST_CELLS
}

fn draft(model: &Arc<Model>, options: &Options, standing: &Standing) -> Option<Draft> {
    let (model, options, placement) = (model.clone(), *options, standing.best.clone()?);
    let bound = if standing.is_settled() { placement.cost() } else { standing.lower_bound };
    let solve = Solve::new(&options, standing.solver, placement.cost(), bound);
    Some(Draft::new(solve, move |budget| draw(&model, &placement, &options, budget)))
}

fn draw(model: &Model, placement: &Placement, options: &Options, budget: &Budget) -> Result<Picture, Failure> {
    let mut picture = route::draw(&model.graph, placement.cells(), &model.spans, options, budget)?;
    if options.routing == Routing::Straight {
        picture.routes.fill(Vec::new());
        picture.labels.fill(None);
        picture = free::connect(&model.graph, picture, options, budget).framed();
    }
    picture.misses_alignment =
        !model.graph.constraints.iter().all(|constraint| constraint.holds(&model.graph, &picture.boxes));
    let ([cols, rows], cells) = (placement.size(), placement.cells()[..model.node_count()].to_vec());
    Ok(Picture {
        grid: Some(Grid { cols, rows, aspect: model.aspect }),
        cells,
        backward: model.backward.clone(),
        ..picture
    })
}

/// The cells of an earlier drawing that still stand, or those that the nodes' positions imply.
fn without_search(
    incumbent: &Incumbent,
    options: &Options,
    context: &Context,
    budget: &Budget,
) -> Option<(Standing, StoppedBy)> {
    let model = incumbent.model;
    if let Some(earlier) = context.earlier.filter(|_| context.keeps_earlier)
        && let Some(placement) = model.price(&earlier.cells)
    {
        let Solve { lower_bound, solver, stopped_by, .. } = earlier.solve;
        return Some((Standing { best: Some(placement.into()), lower_bound, solver }, stopped_by));
    }
    let steadying = budget.share(1.0 - MOST_ROUTING);
    let placement = steady::place(model, options, &steadying)?;
    let stopped_by = if steadying.is_over() { StoppedBy::Time } else { StoppedBy::Effort };
    Some((Standing { best: Some(placement.into()), ..incumbent.standing() }, stopped_by))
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
    if let Some((standing, stopped_by)) = without_search(&incumbent, options, context, budget) {
        let draft = draft(model, options, &standing).ok_or(Failure::Abandoned)?;
        return Ok(Finished { draft, stopped_by, warnings: Vec::new() });
    }
    let points = embed::embed(model, &mut fastrand::Rng::with_seed(options.seed));
    let builder = construct::Builder::new(model);
    let start = builder.arrange(&points);
    if !fits(&start) {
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
    let offer_traced = || {
        for traced in mesh::trace(model, &points).into_iter().flatten().filter(|traced| fits(traced)) {
            incumbent.offer(&builder.repair(&traced), Solver::Lns);
        }
    };
    // A search that goes on from the best placement could never fold up a long strip, so it has its turn first.
    let traces_first = lns::starts_afresh(model);
    if traces_first {
        offer_traced();
    }

    let search = Search { incumbent: &incumbent, bounds: &bounds, start: &start };
    let crew = Crew { search, host: context.host, solver: options.solver, seed: options.seed };
    let is_large = model.graph.edges.len().max(model.graph.item_count()) > MOST_TO_POLISH;
    // The time that routing needs is better judged from a placement that has had some search.
    let first_look = if is_large { FIRST_LOOK } else { 0.0 };
    search.run(!options.seed, false, &budget.share(first_look).or_until(&incumbent.settled));
    let cells = incumbent.standing().best.map_or_else(|| model.with_groups(&start), |best| best.cells().to_vec());
    let routing = route::time_needed(&model.graph, &cells).min(budget.remaining().mul_f64(MOST_ROUTING));
    let placing = budget.rest(1.0 - first_look).leaving(routing);
    let polishing = match options.slack > 0.0 {
        _ if is_large => 0.0,
        true => POLISH_WITH_SLACK,
        false => POLISH,
    };
    let warning = crew.work(&placing.share(1.0 - polishing).or_until(&incumbent.settled));
    if !traces_first {
        offer_traced();
    }

    let mut standing = incumbent.standing();
    if standing.best.is_none() && !budget.is_stopped() {
        let detail = if standing.is_settled() {
            "no placement keeps the groups, the pins, the constraints and the flow all at once"
        } else {
            "no placement that keeps the groups, the pins, the constraints and the flow was found within the limit; there may be none"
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
