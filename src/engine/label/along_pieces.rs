//! Labels right beside a piece of an orthogonal route, as near its middle as they can be, and clear of every line.

use super::free_space::{Clearance, FreeSpace};
use crate::engine::stages::{Labels, Routed};
use crate::graph::Graph;
use crate::graph::geometry::{Area, Axis, ENDS, End, Point, Size, X, Y, pieces};
use crate::graph::spacing::LabelSpacing;

/// Between two candidates along a piece, in pixels. On a long piece it is more.
const LEAST_STEP: f64 = 6.0;
const MOST_STEPS_EACH_WAY: f64 = 24.0;
/// A label may be so many times as long as its piece, if there is room.
const LONGEST_LABEL_PER_PIECE: f64 = 1.5;
/// For each pixel by which a label stands out past its piece. A pixel away from the middle costs 1.
const OVERHANG_COST: f64 = 4.0;
/// Places are rounded to whole pixels, which can bring a label this much nearer to its own route.
const ROUNDING: f64 = 0.5;

/// Places the labels that have none. Returns the edges whose labels found no free place.
pub fn place(graph: &Graph, routed: &Routed, labels: &mut Labels) -> Vec<usize> {
    let mut waiting = labels.waiting(graph);
    if waiting.is_empty() {
        return Vec::new();
    }
    // Short routes have the fewest places to choose from.
    waiting.sort_by_key(|&(edge, _)| routed.routes[edge].len());
    let mut space = space_between_lines(routed, labels.placed());
    for &(edge, size) in &waiting {
        labels.edges[edge] = take_place(&mut space, edge, &routed.routes[edge], size, &graph.spacing.labels);
    }
    waiting.into_iter().map(|(edge, _)| edge).filter(|&edge| labels.edges[edge].is_none()).collect()
}

/// Lets each label in a slot look for a better place: a slot is at one end of its channel, which may have turned out
/// much wider than the label.
pub fn centre(graph: &Graph, routed: &Routed, labels: &mut Labels) {
    if routed.label_slots.iter().all(Option::is_none) {
        return;
    }
    let mut space =
        space_between_lines(routed, labels.titles.iter().flatten().chain(labels.attached.values()).copied());
    let claims: Vec<_> = labels.edges.iter().map(|label| label.map(|area| space.occupy(area))).collect();
    for (edge, claim) in claims.into_iter().enumerate() {
        let (Some(slot), Some(claim)) = (routed.label_slots[edge], claim) else { continue };
        space.release(claim);
        match take_place(&mut space, edge, &routed.routes[edge], slot.size(), &graph.spacing.labels) {
            Some(better) => labels.edges[edge] = Some(better),
            None => _ = space.occupy(slot),
        }
    }
}

fn space_between_lines(routed: &Routed, texts: impl Iterator<Item = Area>) -> FreeSpace {
    let mut space = FreeSpace::around(routed.node_boxes().iter().copied().chain(texts).chain(routed.borders()));
    for (edge, route) in routed.routes.iter().enumerate() {
        for piece in pieces(route) {
            space.occupy_with_route(piece, edge);
        }
    }
    space
}

fn take_place(space: &mut FreeSpace, edge: usize, route: &[Point], size: Size, spacing: &LabelSpacing) -> Option<Area> {
    let clearance = Clearance::Pixels { edge, own: spacing.to_edge - ROUNDING, others: spacing.clearance };
    space.take_first(candidates(route, size, spacing), clearance)
}

/// Best first: near the middle of the route and of a piece, and above it or to its right.
fn candidates(route: &[Point], size: Size, spacing: &LabelSpacing) -> impl Iterator<Item = Area> + use<> {
    let half_way = pieces(route).map(|piece| piece.len(X) + piece.len(Y)).sum::<f64>() / 2.0;
    let mut costed = Vec::new();
    let mut travelled = 0.0;
    for (start, piece) in route.iter().zip(pieces(route)) {
        let axis = Axis::y_if(piece.len(Y) > piece.len(X));
        let usual_side = End::hi_if(axis == Y);
        for centre in centres_along(piece, axis, size[axis]) {
            let off_route_middle = (travelled + (centre - start[axis]).abs() - half_way).abs();
            let off_piece_middle = (centre - piece.centre(axis)).abs();
            let overhang = (off_piece_middle + (size[axis] - piece.len(axis)) / 2.0).max(0.0);
            let cost = off_route_middle + off_piece_middle + OVERHANG_COST * overhang;
            for side in ENDS {
                let area =
                    spacing.beside(axis, (centre - size[axis] / 2.0).round(), piece.lo[axis.other()], side, size);
                costed.push((cost + f64::from(side != usual_side), area));
            }
        }
        travelled += piece.len(axis);
    }
    costed.sort_by(|a, b| a.0.total_cmp(&b.0));
    costed.into_iter().map(|(_, area)| area)
}

/// Where the centre of a label of this length may lie. Nowhere, if the piece is too short.
fn centres_along(piece: Area, axis: Axis, length: f64) -> impl Iterator<Item = f64> {
    let play = (piece.len(axis) - length / LONGEST_LABEL_PER_PIECE) / 2.0;
    let step = LEAST_STEP.max(play / MOST_STEPS_EACH_WAY).ceil();
    let steps = (play / step).floor() as i32;
    (-steps..=steps).map(move |count| piece.centre(axis) + f64::from(count) * step)
}
