//! Runs a placer, and hands it what it may know of the later stages: how a candidate would look, and how long drawing
//! it takes.

use std::sync::Arc;
use std::time::Duration;

use super::draw;
use super::subject::Subject;
use crate::engine::measure::{self, Readability};
use crate::engine::place::{self, Appraisal, PlacerContext, PlacerOutcome};
use crate::engine::route::channels::{self, StraightGrid};
use crate::engine::route::{curves, obstacles, straight, tracks};
use crate::engine::stages::{Candidate, Earlier, Failure, Picture, Placed, Routed};
use crate::graph::Graph;
use crate::graph::geometry::{Area, Side};
use crate::graph::options::{Algorithm, Flow, Options, Routing};
use crate::solver::Host;
use crate::solver::budget::Budget;

/// The most of the time that is kept for routing around boxes.
const MOST_ROUTING_SHARE: f64 = 0.5;
/// An edge through a node seems to end there, which misleads more than a crossing does.
const CROSSINGS_PER_CUT_NODE: u64 = 2;

pub fn place(
    graph: &Arc<Graph>,
    options: &Options,
    host: &Host,
    earlier: Option<Earlier>,
    report: &(dyn Fn(Candidate) + Sync),
    budget: &Budget,
) -> Result<PlacerOutcome, Failure> {
    let context = PlacerContext {
        host,
        earlier,
        report,
        appraise: &|placed, budget| appraise(graph, placed, options, budget),
        reading_cost: &|placed, budget| reading_cost(graph, placed, options, budget),
        time_to_draw: &|placed| time_to_draw(graph, placed, options),
        coordinates_across: &|proper, order| tracks::coordinates_across(proper, order, options),
    };
    place::place(graph, options, &context, budget)
}

fn appraise(graph: &Graph, placed: &Placed, options: &Options, budget: &Budget) -> Option<Appraisal> {
    let picture = draw::draw(graph, placed, options, budget).ok()?;
    let routes = &picture.routed.routes;
    let metrics = match graph.has_connected_ports() {
        true => measure::as_seen(&routes.iter().map(Vec::as_slice).collect::<Vec<_>>()),
        false => measure::routes(routes).metrics,
    };
    let structure_cost = structure_cost(graph, &picture.routed, options);
    let has_free_arrows = graph.directed && options.flow == Flow::None;
    let share_against_reading =
        if has_free_arrows { measure::share_against_reading(graph, &picture.routed.boxes) } else { 0.0 };
    let mut appraisal = Appraisal {
        metrics,
        size: picture.size,
        cut_titles: picture.cut_titles,
        structure_cost,
        share_against_reading,
    };
    // Only straight edges on the grid avoid nothing.
    if matches!(placed, Placed::Cells(_)) && !options.routes_orthogonally() {
        let Picture { routed, labels, .. } = &picture;
        appraisal.metrics.crossings +=
            CROSSINGS_PER_CUT_NODE * measure::cuts(&routed.routes, routed.node_boxes()).sum::<usize>() as u64;
        let titles: Vec<Area> = labels.titles.iter().flatten().copied().collect();
        appraisal.cut_titles = measure::cuts(&routed.routes, &titles).sum();
    }
    Some(appraisal)
}

fn reading_cost(graph: &Graph, placed: &Placed, options: &Options, budget: &Budget) -> Option<f64> {
    let Picture { routed, labels, size, .. } = draw::draw(graph, placed, options, budget).ok()?;
    Some(readability(graph, &routed, options.flow.layer_direction()).cost(
        options.routing != Routing::Curved,
        size,
        &labels.titles,
    ))
}

fn readability<'a>(graph: &'a Graph, routed: &'a Routed, flow: Side) -> Readability<'a> {
    Readability { graph, flow, boxes: &routed.boxes, routes: routed.routes.iter().map(Vec::as_slice).collect() }
}

fn structure_cost(graph: &Graph, routed: &Routed, options: &Options) -> f64 {
    let &[flow] = options.flow.sides() else { return measure::unlike_groups_cost(graph, &routed.boxes) };
    readability(graph, routed, flow).structure_cost()
}

/// It errs on the long side.
fn time_to_draw(graph: &Graph, placed: &Placed, options: &Options) -> Duration {
    match placed {
        Placed::Cells(_) if !options.routes_orthogonally() => {
            time_around_boxes(graph, options) * StraightGrid::most_rounds(graph)
                + measure::time_for_slanted(graph.edges.len())
        }
        Placed::Cells(placed) => channels::time_needed(graph, &placed.cells),
        Placed::Layers(placed) => tracks::time_needed(&placed.proper),
        Placed::Boxes(_) | Placed::Components(_) | Placed::Nested(_) => time_around_boxes(graph, options),
    }
}

/// Without the time for routing around boxes and for curves, which is known before anything is placed.
pub fn budget_for(subject: &Subject, budget: &Budget) -> Budget {
    let Subject { graph, options, .. } = subject;
    let moves_boxes = matches!(options.algorithm, Algorithm::Stress | Algorithm::Adjust);
    let has_contents = options.algorithm == Algorithm::Layered && graph.has_group_flows();
    let mut routing = Duration::ZERO;
    let may_need_free_positions = options.algorithm == Algorithm::Layered && !graph.constraints.is_empty();
    if moves_boxes || has_contents || may_need_free_positions {
        routing += time_around_boxes(graph, options);
    }
    if options.routing == Routing::Curved {
        routing += curves::TIME_PER_EDGE * graph.edges.len() as u32 + measure::time_for_slanted(graph.edges.len());
    }
    if routing.is_zero() {
        return budget.clone();
    }
    budget.leaving(routing.min(budget.remaining().mul_f64(MOST_ROUTING_SHARE)))
}

fn time_around_boxes(graph: &Graph, options: &Options) -> Duration {
    const TO_START: Duration = Duration::from_millis(1);
    const PER_ITEM: Duration = Duration::from_micros(30);
    let per_edge = if options.routes_orthogonally() { obstacles::TIME_PER_EDGE } else { straight::TIME_PER_EDGE };
    TO_START + per_edge * graph.edges.len() as u32 + PER_ITEM * graph.item_count() as u32
}
