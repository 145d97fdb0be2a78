//! Reads boxes, routes and label slots off the coordinates of both axes.

use super::band;
use super::coordinates::GridCoordinates;
use super::label_slots::LabelSlots;
use super::lanes::{Lanes, PathPiece, PieceEnd};
use super::path::PathEnd;
use super::sized_grid::SizedGrid;
use crate::engine::stages::Routed;
use crate::graph::geometry::{AXES, Area, Axis, ENDS, Point, oriented};

/// Where routes arrive at a node of several cells, on one axis.
#[derive(Default)]
pub struct NodeWishes {
    pub range_of_lanes: Option<[f64; 2]>,
    /// For each route at a port, where the node would have to start to meet it head on.
    pub starts: Vec<f64>,
}

/// Nodes and groups, without routes.
pub fn boxes(
    grid: &SizedGrid,
    coordinates: &[GridCoordinates; 2],
    wishes: impl Fn(usize, Axis) -> NodeWishes,
) -> Routed {
    let mut sizes = Vec::new();
    let mut boxes = Vec::new();
    for node in 0..grid.nodes.len() {
        let size = AXES.map(|axis| node_length(grid, node, axis, &coordinates[axis]));
        let start = AXES.map(|axis| node_start(grid, node, axis, &coordinates[axis], || wishes(node, axis)));
        sizes.push(size);
        boxes.push(Area::at(start, size));
    }
    for (group, _) in grid.graph.numbered_groups() {
        let borders = AXES.map(|axis| coordinates[axis].borders[grid.borders.owner(group, axis) - grid.nodes.len()]);
        let [lo, hi] = ENDS.map(|end| AXES.map(|axis| borders[axis][end]));
        boxes.push(Area { lo, hi });
    }
    Routed { sizes, ..Routed::without_routes(grid.graph, boxes) }
}

fn node_length(grid: &SizedGrid, node: usize, axis: Axis, coordinates: &GridCoordinates) -> f64 {
    let [from, to] = coordinates.range_of(grid.cells[node]);
    if grid.nodes[node].stretches[axis] { to - from } else { grid.nodes[node].size[axis] }
}

/// A node that is smaller than its several cells moves from their middle to meet its lanes head on.
fn node_start(
    grid: &SizedGrid,
    node: usize,
    axis: Axis,
    coordinates: &GridCoordinates,
    wishes: impl Fn() -> NodeWishes,
) -> f64 {
    let cells = grid.cells[node];
    let length = grid.nodes[node].size[axis];
    if cells.len(axis) == 1 {
        return coordinates.middles[cells.lo[axis] as usize] + coordinates.node_shifts.get(&node).unwrap_or(&0.0)
            - length / 2.0;
    }
    let [from, to] = coordinates.range_of(cells);
    if grid.nodes[node].stretches[axis] {
        return from;
    }
    let NodeWishes { range_of_lanes, mut starts } = wishes();
    starts.retain(|start| (from..=to - length).contains(start));
    starts.sort_by(f64::total_cmp);
    if let Some(commonest) = starts.chunk_by(|a, b| a == b).max_by_key(|equal| equal.len()) {
        return commonest[0];
    }
    let centred = (from + to - length) / 2.0;
    let to_corner = grid.graph.spacing.channels.ports.wanted_to_corner;
    let start = match range_of_lanes.map(|[first, last]| [first - to_corner, last + to_corner]) {
        None => centred,
        Some([first, last]) if last - first <= length => centred.max(last - length).min(first),
        Some([first, last]) => (first + last - length) / 2.0,
    };
    start.floor().min(to - length).max(from)
}

/// For each edge. A route ends where its lane meets the line of its item's side, which may be beside a node.
pub fn routes(grid: &SizedGrid, lanes: &Lanes, coordinates: &[GridCoordinates; 2], boxes: &[Area]) -> Vec<Vec<Point>> {
    let corner = |piece: PathPiece, end: PathEnd| {
        let axis = lanes.of(piece).axis;
        let along = match lanes.end_of(piece, end) {
            PieceEnd::Turn { into_lane } => coordinates[axis].lanes[into_lane],
            PieceEnd::Border { before_line } => {
                let item = grid.graph.edges[piece.edge].ends()[end];
                boxes[item].side(axis, grid.lattice.end_at(item, axis, before_line))
            }
        };
        oriented(axis, along, coordinates[axis.other()].lanes[lanes.number(piece)])
    };
    let route = |edge: usize| {
        let start = corner(lanes.piece_at(edge, PathEnd::Source), PathEnd::Source);
        [start].into_iter().chain(lanes.pieces_of(edge).map(|piece| corner(piece, PathEnd::Target))).collect()
    };
    (0..lanes.paths.len()).map(route).collect()
}

pub fn add_label_slots(
    grid: &SizedGrid,
    lanes: &Lanes,
    coordinates: &[GridCoordinates; 2],
    slots: &LabelSlots,
    routed: &mut Routed,
) {
    for slot in slots.reserved() {
        let axis = lanes.of(slot.piece).axis;
        let along = if band::is_channel(slot.band) {
            coordinates[axis].labels[&slot.label]
        } else {
            coordinates[axis].middles[band::number(slot.band)] - slot.size[axis] / 2.0
        };
        let across = coordinates[axis.other()].lanes[lanes.number(slot.piece)];
        let area = grid.graph.spacing.labels.beside(axis, along, across, slot.side, slot.size);
        match slot.label.end {
            Some(end) => _ = routed.end_label_slots.insert((slot.label.edge, end), area),
            None => routed.label_slots[slot.label.edge] = Some(area),
        }
    }
}
