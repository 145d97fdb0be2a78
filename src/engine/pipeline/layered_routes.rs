//! Routes a placement in layers, which may be one of parts within parts.

use crate::engine::label;
use crate::engine::route::content::ContentAccess;
use crate::engine::route::{obstacles, packing, tracks};
use crate::engine::stages::{Placed, PlacedNested, PlacedPart, Routed};
use crate::graph::Graph;
use crate::graph::geometry::Area;
use crate::graph::options::Options;
use crate::solver::budget::Budget;

/// `placed` must be layered.
pub fn route(graph: &Graph, placed: &Placed, options: &Options, budget: &Budget) -> Routed {
    match placed {
        Placed::Layers(placed) => tracks::route(placed, options, budget),
        Placed::Components(parts) => packed(graph, parts, options, budget),
        Placed::Nested(placed) => nested(graph, placed, budget),
        Placed::Cells(_) | Placed::Boxes(_) => unreachable!("only layered placements have parts"),
    }
}

pub fn of_part(part: &PlacedPart, budget: &Budget) -> Routed {
    route(&part.subgraph.graph, &part.placed, &part.options, budget)
}

fn blank(graph: &Graph) -> Routed {
    Routed::without_routes(graph, vec![Area::default(); graph.item_count()])
}

fn packed(graph: &Graph, parts: &[PlacedPart], options: &Options, budget: &Budget) -> Routed {
    let mut components: Vec<Routed> = parts.iter().map(|part| of_part(part, budget)).collect();
    let graphs: Vec<&Graph> = parts.iter().map(|part| &*part.subgraph.graph).collect();
    packing::pack(&mut components, &graphs, &graph.spacing, options);
    let mut whole = blank(graph);
    for (part, routed) in parts.iter().zip(components) {
        whole.adopt(&part.subgraph, routed);
    }
    whole
}

/// The outer routes end on the box of each content, and go on from there to their true ends.
fn nested(graph: &Graph, PlacedNested { contents, outer }: &PlacedNested, budget: &Budget) -> Routed {
    let outer_routed = of_part(outer, budget);
    let content_boxes = outer_routed.boxes[..contents.len()].to_vec();
    let mut whole = blank(graph);
    whole.adopt(&outer.subgraph, outer_routed);
    let accesses = ContentAccess::of_all(graph, contents, &content_boxes, &outer.subgraph, &mut whole);
    let total: usize = accesses.iter().map(ContentAccess::edge_count).sum();
    let mut waiting = total;
    for access in accesses {
        let own_budget = budget.share(access.edge_count() as f64 / waiting as f64);
        waiting -= access.edge_count();
        let (inner_graph, unrouted) = access.problem(&whole);
        let labels = label::wished_for(&inner_graph, &unrouted);
        let elsewhere = total - access.edge_count();
        let solved = obstacles::route_part(&inner_graph, unrouted, &labels, outer.options.flow, elsewhere, &own_budget);
        access.finish_routes(solved, &mut whole);
    }
    whole
}
