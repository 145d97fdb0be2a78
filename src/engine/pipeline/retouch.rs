//! Ports and constraints on the pictures of `grid` and `layered`, whose own routers know neither.
//!
//! Nodes with ports are placed larger than they are, which leaves room around them. Then they shrink, boxes move
//! if a constraint asks for it, and the edges of whatever changed are routed again.

use super::draw;
use crate::engine::place;
use crate::engine::route::straight::Detours;
use crate::engine::stages::{Failure, Labels, Picture, Routed};
use crate::graph::geometry::{AXES, Area, Axis};
use crate::graph::options::{Algorithm, Options};
use crate::graph::{Graph, Item};
use crate::solver::budget::Budget;

/// The graph to place, if its picture will need retouching.
pub fn enlarged(graph: &Graph, options: &Options) -> Option<Graph> {
    let has_ports = graph.edges.iter().any(|edge| edge.ports != [None; 2]);
    let needs_retouching = match options.algorithm {
        Algorithm::Grid => has_ports,
        Algorithm::Layered | Algorithm::Auto => has_ports || !graph.constraints.is_empty(),
        Algorithm::Stress | Algorithm::Adjust | Algorithm::Route => false,
    };
    let mut enlarged = needs_retouching.then(|| graph.clone())?;
    for (node, room) in enlarged.nodes.iter_mut().zip(port_rooms(graph)) {
        node.size = node.size.map(|length| length + 2.0 * room);
    }
    Some(enlarged)
}

/// `picture` is that of the enlarged graph. Also returns whether any edge was routed again.
pub fn retouch(
    graph: &Graph,
    picture: Picture,
    options: &Options,
    budget: &Budget,
) -> Result<(Picture, bool), Failure> {
    let Picture { mut routed, mut labels, .. } = picture;
    let rooms = port_rooms(graph);
    shrink_nodes(graph, &rooms, &mut routed);

    let has_group_ports = rooms[graph.nodes.len()..].iter().any(|&room| room > 0.0);
    if has_group_ports {
        for axis in AXES {
            open_around_groups(graph, &rooms, axis, &mut routed.boxes);
        }
    }
    let misses_constraints = options.algorithm == Algorithm::Layered && !graph.meets_constraints(&routed.boxes);
    if misses_constraints {
        routed.boxes = place::meet_constraints(graph, &routed.boxes, budget)?;
    }

    let has_changed = |item: Item| has_group_ports || misses_constraints || rooms[item] > 0.0;
    let is_rerouted = erase_around(graph, has_changed, &mut routed, &mut labels);
    let (routed, labels) = draw::complete(graph, routed, labels, Detours::AtPorts, options, budget);
    Ok((Picture::at_origin(routed, labels, graph.spacing.margin), is_rerouted))
}

/// For each item, the room that it needs around itself.
fn port_rooms(graph: &Graph) -> Vec<f64> {
    let mut counts = vec![0; graph.item_count()];
    for (item, port) in graph.edges.iter().flat_map(|edge| edge.ends().into_iter().zip(edge.ports)) {
        counts[item] += usize::from(port.is_some());
    }
    counts.into_iter().map(|count| graph.spacing.ports.for_edges(count)).collect()
}

fn shrink_nodes(graph: &Graph, rooms: &[f64], routed: &mut Routed) {
    const ROUNDING_ERROR: f64 = 1e-6;
    for (item, node) in graph.nodes.iter().enumerate().filter(|&(item, _)| rooms[item] > 0.0) {
        // The caller's size must come back to the last bit.
        let exact = |length: f64| node.size.into_iter().find(|own| (own - length).abs() < ROUNDING_ERROR);
        let shrunk = routed.sizes[item].map(|length| length - 2.0 * rooms[item]);
        routed.sizes[item] = shrunk.map(|length| exact(length).unwrap_or(length));
        routed.boxes[item] = Area::at(routed.boxes[item].grown(-rooms[item]).lo, routed.sizes[item]);
    }
}

/// A line across the drawing, beyond which everything moves.
struct Cut {
    at: f64,
    shift: f64,
}

/// Cuts the drawing along the borders of groups that have ports, and moves the parts apart. No gap shrinks.
fn open_around_groups(graph: &Graph, rooms: &[f64], axis: Axis, boxes: &mut [Area]) {
    let cuts = cuts_around_groups(graph, rooms, axis, boxes);
    let shift = |at: f64| cuts[..cuts.partition_point(|cut| cut.at < at)].last().map_or(0.0, |cut| cut.shift);
    for (item, area) in boxes.iter_mut().enumerate() {
        let [start, end] = if graph.is_node(item) { [area.centre(axis); 2] } else { [area.lo[axis], area.hi[axis]] };
        area.lo[axis] += shift(start);
        area.hi[axis] += shift(end);
    }
}

/// Sorted. The shift of each includes those before it.
fn cuts_around_groups(graph: &Graph, rooms: &[f64], axis: Axis, boxes: &[Area]) -> Vec<Cut> {
    const JUST_OUTSIDE: f64 = 0.5;
    let mut cuts = Vec::new();
    for (group, _) in graph.numbered_groups().filter(|&(group, _)| rooms[group] > 0.0) {
        let shift = (rooms[group] * graph.spacing.port_share_for_groups).round();
        let outside = boxes[group].grown(JUST_OUTSIDE);
        cuts.extend([outside.lo[axis], outside.hi[axis]].map(|at| Cut { at, shift }));
    }
    cuts.sort_by(|a, b| a.at.total_cmp(&b.at).then(b.shift.total_cmp(&a.shift)));
    cuts.dedup_by_key(|cut| cut.at);
    for later in 1..cuts.len() {
        cuts[later].shift += cuts[later - 1].shift;
    }
    cuts
}

/// Takes away the routes and labels at items that have changed, and the titles if all have. Returns whether a route went.
fn erase_around(graph: &Graph, has_changed: impl Fn(Item) -> bool, routed: &mut Routed, labels: &mut Labels) -> bool {
    let mut has_erased = false;
    for (number, edge) in graph.edges.iter().enumerate() {
        if has_changed(edge.source) || has_changed(edge.target) {
            routed.routes[number].clear();
            labels.edges[number] = None;
            has_erased = true;
        }
    }
    if (0..graph.item_count()).all(has_changed) {
        labels.titles.fill(None);
    }
    has_erased
}
