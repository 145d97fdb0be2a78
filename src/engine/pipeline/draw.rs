//! Route and label: chooses the router for a placement, and gives its routes their labels.

use std::time::Duration;

use super::layered_routes;
use crate::engine::route::channels::{self, ChannelRouter, StraightGrid};
use crate::engine::route::straight::{self, Detours};
use crate::engine::route::{curves, obstacles, ports};
use crate::engine::stages::{Failure, Labels, Picture, Placed, PlacedBoxes, PlacedCells, Routed};
use crate::engine::{label, measure};
use crate::graph::Graph;
use crate::graph::options::{Options, Routing};
use crate::solver::budget::Budget;

/// For each item and edge: to read it, to find a first placement, and to write the layout.
const LEAST_OTHER_TIME_PER_PART: Duration = Duration::from_micros(20);

pub fn draw(graph: &Graph, placed: &Placed, options: &Options, budget: &Budget) -> Result<Picture, Failure> {
    Failure::unless_in_time(least_time_in_all(graph, placed, options), budget)?;
    match placed {
        Placed::Cells(placed) if options.routes_orthogonally() => in_channels(graph, placed, budget),
        Placed::Cells(placed) => straight_on_grid(graph, placed, options, budget),
        Placed::Boxes(placed) => Ok(around_boxes(graph, placed, options, budget)),
        Placed::Layers(_) | Placed::Components(_) | Placed::Nested(_) => {
            Ok(between_layers(graph, placed, options, budget))
        }
    }
}

/// For a whole request, if all of it is hurried. Layers have made their own estimate by now.
fn least_time_in_all(graph: &Graph, placed: &Placed, options: &Options) -> Duration {
    let drawing = match placed {
        Placed::Cells(placed) if options.routes_orthogonally() => channels::least_time_needed(graph, &placed.cells),
        Placed::Boxes(_) => label::time_to_complete(graph),
        Placed::Cells(_) | Placed::Layers(_) | Placed::Components(_) | Placed::Nested(_) => return Duration::ZERO,
    };
    let per_edge = if options.routing == Routing::Curved { curves::LEAST_TIME_PER_EDGE } else { Duration::ZERO };
    drawing
        + per_edge * graph.edges.len() as u32
        + LEAST_OTHER_TIME_PER_PART * (graph.item_count() + graph.edges.len()) as u32
}

/// The router widens its channels until every label fits. Each round adds room, and there is only so much to add.
fn in_channels(graph: &Graph, placed: &PlacedCells, budget: &Budget) -> Result<Picture, Failure> {
    let mut router = ChannelRouter::new(graph, placed, budget)?;
    loop {
        let routed = router.assign_pixels();
        let (mut labels, misfits) = label::fit(graph, &routed);
        if !router.make_room(&misfits) {
            if router.lets_labels_search() {
                label::centre(graph, &routed, &mut labels);
            }
            let picture = Picture::at_origin(routed, labels, graph.spacing.margins);
            return Ok(Picture { cut_titles: misfits.titles.len(), ..picture });
        }
    }
}

/// Channels are widened for the labels that stray from their edges, a few times at most.
fn straight_on_grid(
    graph: &Graph,
    placed: &PlacedCells,
    options: &Options,
    budget: &Budget,
) -> Result<Picture, Failure> {
    let mut grid = StraightGrid::new(graph, placed)?;
    loop {
        let routed = grid.assign_pixels();
        let (routed, labels) = complete(graph, routed, Detours::AtPorts, options, budget);
        if !grid.make_room(&routed, &labels) {
            return Ok(Picture::at_origin(routed, labels, graph.spacing.margins));
        }
    }
}

fn between_layers(graph: &Graph, placed: &Placed, options: &Options, budget: &Budget) -> Picture {
    let routed = layered_routes::route(graph, placed, options, budget);
    let labels = label::complete(graph, &routed, Labels::in_slots(&routed));
    Picture::at_origin(routed, labels, graph.spacing.margins)
}

fn around_boxes(graph: &Graph, placed: &PlacedBoxes, options: &Options, budget: &Budget) -> Picture {
    let routed = Routed::without_routes(graph, placed.boxes.clone());
    let (routed, labels) = complete(graph, routed, Detours::Always, options, budget);
    let frame = if placed.keeps_origin { Picture::in_place } else { Picture::at_origin };
    frame(routed, labels, graph.spacing.margins)
}

/// Gives a place to each port, a route to each edge, and then a place to each title and label. No box moves.
fn complete(graph: &Graph, routed: Routed, detours: Detours, options: &Options, budget: &Budget) -> (Routed, Labels) {
    let routed = Routed { ports: ports::settle(graph, &routed.boxes, |_| None), ..routed };
    let budget = &budget.leaving(label::time_to_complete(graph));
    let routed = if options.routes_orthogonally() {
        // Routes avoid the places that texts would like, and one that is cut all the same goes elsewhere.
        let wished_for = label::wished_for(graph, &routed);
        obstacles::route(graph, routed, &wished_for, options.flow, budget)
    } else {
        straight::route(graph, routed, detours, &budget.leaving(measure::time_for_slanted(graph.edges.len())))
    };
    let labels = label::complete(graph, &routed, Labels::in_slots(&routed));
    (routed, labels)
}
