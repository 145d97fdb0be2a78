//! `algorithm: auto`: draws a graph with a flow in layers and, where the grid has a chance, on the grid too. The
//! drawing that reads best wins.

use super::context::Context;
use crate::engine::measure::Readability;
use crate::engine::stages::Failure;
use crate::graph::Graph;
use crate::graph::drawing::Drawing;
use crate::graph::options::{Algorithm, Minimize, Options, Routing};
use crate::solver::budget::Budget;

/// The grid reads better only where there are several groups or a shape to fill, and while its search can settle quickly.
const FEWEST_GROUPS_FOR_GRID: usize = 2;
const MOST_ITEMS_FOR_GRID: usize = 80;
/// Of the budget, for the grid as the second candidate. Without `effort` it gets about 40 ms.
const GRID_SHARE: f64 = 0.3;
const MOST_GRID_EFFORT: f64 = 4.0;
/// Readers expect layers, so the grid must read better by more than this, in crossings.
const LEAST_GAIN_FOR_GRID: f64 = 2.0;
/// In crossings, for each factor of two by which a drawing misses `aspectRatio`.
const MISSED_SHAPE_COST: f64 = 6.0;

/// `run` lays the graph out by one algorithm.
pub fn choose(
    graph: &Graph,
    options: &Options,
    context: &Context,
    budget: &Budget,
    run: impl Fn(&Options, &Context, &Budget) -> Result<Drawing, Failure>,
) -> Result<Drawing, Failure> {
    let [layered, grid] =
        [Algorithm::Layered, Algorithm::Grid].map(|algorithm| Options { algorithm, is_chosen: true, ..*options });
    // An earlier drawing may be of the other algorithm, and its bound of another objective.
    let context = Context { earlier: None, stop: context.stop.clone(), ..*context };
    if graph.nesting.has_overlapping_groups() {
        return run(&grid, &context, budget);
    }
    let grid_share = if grid_has_a_chance(graph, options) { GRID_SHARE } else { 0.0 };
    let in_layers = match run(&layered, &context, &budget.share(1.0 - grid_share)) {
        Err(Failure::TooLarge(_)) if !asks_for_layers(graph, options) => {
            return run(&grid, &context, &budget.rest(1.0));
        }
        drawn => drawn?,
    };
    if grid_share == 0.0 || budget.is_over() {
        return Ok(in_layers);
    }
    let cost_to_beat = reading_cost(graph, &in_layers, options) - LEAST_GAIN_FOR_GRID;
    if cost_to_beat <= 0.0 {
        return Ok(in_layers);
    }

    // Costs of two objectives would make no sense as one job's progress.
    let unwatched = Context { progress: &|_| {}, ..context };
    let grid_budget =
        if budget.effort().is_some() { budget.rest(grid_share) } else { budget.with_effort(MOST_GRID_EFFORT) };
    match run(&grid, &unwatched, &grid_budget) {
        Err(Failure::Abandoned) => Err(Failure::Abandoned),
        Ok(on_grid) if reading_cost(graph, &on_grid, options) < cost_to_beat => Ok(on_grid),
        _ => Ok(in_layers),
    }
}

/// Only layers order nodes by their ports. With `stability`, the drawing should not turn into one of the other kind at an edit.
fn grid_has_a_chance(graph: &Graph, options: &Options) -> bool {
    (graph.groups.len() >= FEWEST_GROUPS_FOR_GRID || options.aspect_ratio.is_some())
        && !graph.has_lanes()
        && !graph.has_connected_ports()
        && !graph.has_group_flows()
        && graph.item_count() <= MOST_ITEMS_FOR_GRID
        && options.stability == 0.0
        && !options.of_file.prefers_layers
        && !asks_for_layers(graph, options)
}

fn asks_for_layers(graph: &Graph, options: &Options) -> bool {
    !matches!(options.minimize, Minimize::Crossings)
        || !graph.layer_mates.is_empty()
        || graph.has_layer_wishes()
        || graph.nodes.iter().any(|node| node.keeps_edge_order.contains(&true))
}

fn reading_cost(graph: &Graph, drawing: &Drawing, options: &Options) -> f64 {
    let flow = options.flow.layer_direction();
    let routes = drawing.routes.iter().map(|route| &route.points[..]).collect();

    Readability { graph, flow, boxes: &drawing.boxes, routes }.cost(
        options.routing != Routing::Curved,
        drawing.size,
        &drawing.titles,
    ) + MISSED_SHAPE_COST * options.aspect_misfit(drawing.size)
}
