//! Curves from routes: each is pulled taut, and then its corners become the widest arcs that there is room for.
//!
//! Needs routes, and labels in their places. It moves no box and no label. A curve has no kink, and points at the core
//! of each node if it can, unless it ends on a port or in a trunk. It enters no node, label or foreign group that its route kept out of, and stays beside its own label. Its
//! first and its last piece are straight.
//!
//! ```text
//!   route          taut           curve
//!   a              a              a
//!   └────┐          ╲              ╲
//!   [ x ]│         [ x ]╲         [ x ])
//!   ┌────┘            ╱              ╱
//!   b              b              b
//! ```

mod bezier;
mod surroundings;

use std::time::Duration;

use crate::engine::stages::{Labels, Routed};
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Point, X, Y, distance, interpolated};
use crate::graph::spacing::CurveSpacing;
use crate::solver::budget::Budget;
use bezier::BezierPath;
use surroundings::{FreeEnd, Surroundings};

/// What a caller should allow for.
pub const TIME_PER_EDGE: Duration = Duration::from_micros(150);
const MOST_TAUTENING_PASSES: usize = 6;
/// The cosine of the widest angle between a curve's end and the way straight out of its box.
const LEAST_END_COSINE: f64 = 0.3;
/// In pixels. An end that would move less stays.
const LEAST_END_SHIFT: f64 = 0.5;
/// Of the longest legs that an arc may have, tried in turn.
const LEG_SHARES: [f64; 7] = [1.0, 0.75, 0.55, 0.4, 0.28, 0.18, 0.1];

/// Returns each edge's Bézier points, and replaces its route by points on that curve.
pub fn bend(graph: &Graph, routed: &mut Routed, labels: &Labels, budget: &Budget) -> Vec<Vec<Point>> {
    let mut routes = std::mem::take(&mut routed.routes);
    for route in &mut routes {
        route.dedup();
        route.resize(route.len().max(2), route[0]);
    }
    let mut surroundings = Surroundings::new(graph, &routed.boxes, labels, &routes, budget);
    for _ in 0..MOST_TAUTENING_PASSES {
        let mut has_changed = false;
        for (edge, route) in routes.iter_mut().enumerate().filter(|&(edge, _)| !is_loop(graph, edge)) {
            has_changed |= tauten(&mut surroundings, edge, route);
        }
        if !has_changed {
            break;
        }
    }
    let mut curves = Vec::new();
    for (edge, route) in routes.iter().enumerate() {
        let BezierPath { controls, points } = rounded(&mut surroundings, edge, route, &graph.spacing.curves);
        surroundings.replace_route(edge, &points);
        routed.routes.push(points);
        curves.push(controls);
    }
    curves
}

fn is_loop(graph: &Graph, edge: usize) -> bool {
    graph.edges[edge].source == graph.edges[edge].target
}

/// Returns whether the route has changed.
fn tauten(surroundings: &mut Surroundings, edge: usize, route: &mut Vec<Point>) -> bool {
    let mut has_changed = drop_corners(surroundings, edge, route);
    for end in 0..2 {
        has_changed |= aim_start(surroundings, edge, end, route);
        route.reverse();
    }
    if has_changed {
        surroundings.replace_route(edge, route);
    }
    has_changed
}

/// Leaves out each that the route can do without. Returns whether there was one.
fn drop_corners(surroundings: &mut Surroundings, edge: usize, route: &mut Vec<Point>) -> bool {
    let count = route.len();
    let mut index = 1;
    while index + 1 < route.len() {
        let corner @ [before, _, after] = [route[index - 1], route[index], route[index + 1]];
        let keeps_start = index > 1 || is_steep(surroundings.normal_at(edge, 0, before), [before, after]);
        let keeps_end = index + 2 < route.len() || is_steep(surroundings.normal_at(edge, 1, after), [after, before]);
        if keeps_start && keeps_end && surroundings.allows(edge, corner, &[before, after]) {
            route.remove(index);
        } else {
            index += 1;
        }
    }
    route.len() < count
}

/// Moves the first point round its node, so that the route comes from its core: past its first corner if it can.
/// That point is the edge's source for an `end` of 0, and else its target. Returns whether it has moved.
fn aim_start(surroundings: &mut Surroundings, edge: usize, end: usize, route: &mut Vec<Point>) -> bool {
    let Some(FreeEnd { node, core }) = surroundings.free_end(edge, end) else { return false };
    let is_square = |[from, to]: [Point; 2]| from[X] == to[X] || from[Y] == to[Y];
    if route.len() == 2 && is_square([route[0], route[1]]) {
        return false;
    }
    for goal in (1..route.len().min(3)).rev() {
        let towards = route[goal];
        let Some(start) = node.exit_point(AXES.map(|axis| towards[axis].clamp(core.lo[axis], core.hi[axis])), towards)
        else {
            continue;
        };
        let keeps_far_end =
            goal + 1 < route.len() || is_steep(surroundings.normal_at(edge, 1 - end, towards), [towards, start]);
        if (goal > 1 || distance(start, route[0]) > LEAST_END_SHIFT)
            && keeps_far_end
            && is_steep(surroundings.normal_at(edge, end, start), [start, towards])
            && surroundings.allows(edge, [route[0], route[goal - 1], towards], &[start, towards])
        {
            route.splice(..goal, [start]);
            return true;
        }
    }
    false
}

/// Whether a piece leaves its box within the angle at which an arrowhead still looks right.
fn is_steep(normal: Point, [from, to]: [Point; 2]) -> bool {
    normal[X] * (to[X] - from[X]) + normal[Y] * (to[Y] - from[Y]) >= LEAST_END_COSINE * distance(from, to)
}

fn rounded(surroundings: &mut Surroundings, edge: usize, route: &[Point], spacing: &CurveSpacing) -> BezierPath {
    let last = route.len() - 1;
    let mut path = BezierPath::starting_at(route[0]);
    for index in 1..last {
        let apex = route[index];
        let legs = [index - 1, index + 1].map(|next| {
            let length = distance(apex, route[next]);
            let longest =
                if next == 0 || next == last { length - spacing.end_length.min(length / 3.0) } else { length / 2.0 };
            interpolated(apex, route[next], longest / length)
        });
        let arc = widest_arc(surroundings, edge, apex, legs, spacing);
        path.line_to(arc[0]);
        path.arc_to(arc);
    }
    path.line_to(route[last]);
    path
}

/// The three points of a quadratic curve around `apex`, which ends no further out than `legs`.
fn widest_arc(
    surroundings: &mut Surroundings,
    edge: usize,
    apex: Point,
    legs: [Point; 2],
    spacing: &CurveSpacing,
) -> [Point; 3] {
    let longest = legs.map(|leg| distance(apex, leg)).into_iter().fold(0.0, f64::max);
    let with_radius = |radius: f64| {
        let [start, end] = legs.map(|leg| interpolated(apex, leg, (radius / distance(apex, leg)).min(1.0)));
        [start, apex, end]
    };
    let mut arcs = LEG_SHARES.into_iter().map(|share| with_radius(share * longest));
    arcs.find(|&arc| surroundings.allows(edge, arc, &bezier::flattened(arc)))
        .unwrap_or_else(|| with_radius(spacing.least_radius))
}
