//! Ports and constraints on the pictures of `grid` and `layered`, whose own routers know neither.
//!
//! Nodes with ports are placed larger than they are, which leaves room around them. Then they shrink, boxes move
//! if a constraint asks for it, and the edges of whatever changed are routed again.

use super::arrange::{Arranger, node_centres};
use super::picture::Picture;
use super::{Failure, free};
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Area};
use crate::graph::options::{Algorithm, Options};
use crate::solver::budget::Budget;

const ROOM: f64 = 8.0;
const ROOM_PER_EDGE: f64 = 3.0;
const MOST_ROOM: f64 = 32.0;

/// For each item, the room that it needs around itself.
fn rooms(graph: &Graph) -> Vec<f64> {
    let mut rooms = vec![0.0f64; graph.item_count()];
    for (end, _) in
        graph.edges.iter().flat_map(|edge| edge.ends().into_iter().zip(edge.ports)).filter(|(_, port)| port.is_some())
    {
        rooms[end] = (rooms[end].max(ROOM) + ROOM_PER_EDGE).min(MOST_ROOM);
    }
    rooms
}

/// The graph to place, if its picture will need retouching.
pub fn enlarged(graph: &Graph, options: &Options) -> Option<Graph> {
    let has_ports = graph.edges.iter().any(|edge| edge.ports != [None; 2]);
    let needs_it = match options.algorithm {
        Algorithm::Grid => has_ports,
        Algorithm::Layered => has_ports || !graph.constraints.is_empty(),
        _ => false,
    };
    let mut enlarged = needs_it.then(|| graph.clone())?;
    enlarged
        .nodes
        .iter_mut()
        .zip(rooms(graph))
        .for_each(|(node, room)| node.size = node.size.map(|length| length + 2.0 * room));
    Some(enlarged)
}

/// Cuts the drawing along the borders of groups that have ports, and moves the parts apart. No gap shrinks.
fn open_around_groups(graph: &Graph, rooms: &[f64], axis: usize, boxes: &mut [Area]) {
    let groups = (graph.nodes.len()..boxes.len()).filter(|&group| rooms[group] > 0.0);
    let borders = |group: usize| {
        [boxes[group].lo[axis] - 0.5, boxes[group].hi[axis] + 0.5].map(|at| (at, (rooms[group] * 0.6).round()))
    };
    let mut cuts: Vec<(f64, f64)> = groups.flat_map(borders).collect();
    cuts.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
    cuts.dedup_by_key(|cut| cut.0);
    (1..cuts.len()).for_each(|cut| cuts[cut].1 += cuts[cut - 1].1);
    let shift = |at: f64| cuts[..cuts.partition_point(|cut| cut.0 < at)].last().map_or(0.0, |cut| cut.1);
    for (item, area) in boxes.iter_mut().enumerate() {
        let [start, end] = if graph.is_node(item) { [area.centre(axis); 2] } else { [area.lo[axis], area.hi[axis]] };
        (area.lo[axis], area.hi[axis]) = (area.lo[axis] + shift(start), area.hi[axis] + shift(end));
    }
}

/// `picture` is that of the enlarged graph.
pub fn retouch(graph: &Graph, mut picture: Picture, options: &Options, budget: &Budget) -> Result<Picture, Failure> {
    let rooms = rooms(graph);
    let mut is_changed: Vec<bool> = rooms.iter().map(|&room| room > 0.0).collect();
    for (node, &room) in rooms[..graph.nodes.len()].iter().enumerate().filter(|(_, room)| **room > 0.0) {
        // The caller's size must come back to the last bit.
        let exact =
            |length: f64| graph.nodes[node].size.into_iter().find(|own| (own - length).abs() < 1e-6).unwrap_or(length);
        picture.sizes[node] = picture.sizes[node].map(|length| exact(length - 2.0 * room));
        picture.boxes[node] = Area::at(picture.boxes[node].grown(-room).lo, picture.sizes[node]);
    }
    if rooms[graph.nodes.len()..].iter().any(|&room| room > 0.0) {
        AXES.into_iter().for_each(|axis| open_around_groups(graph, &rooms, axis, &mut picture.boxes));
        is_changed.fill(true);
    }
    if options.algorithm == Algorithm::Layered
        && !graph.constraints.iter().all(|constraint| constraint.holds(graph, &picture.boxes))
    {
        let centres = node_centres(graph, &picture.boxes);
        picture.boxes = Arranger::new(graph, options.spacing).arrange(&centres, &centres, budget)?.boxes;
        is_changed.fill(true);
    }
    for (number, _) in
        graph.edges.iter().enumerate().filter(|(_, edge)| is_changed[edge.source] || is_changed[edge.target])
    {
        (picture.routes[number], picture.labels[number], picture.is_retouched) = (Vec::new(), None, true);
    }
    if is_changed.iter().all(|&is_changed| is_changed) {
        picture.titles.clear();
    }
    Ok(free::connect(graph, picture, options, budget).framed())
}
