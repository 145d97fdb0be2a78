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
mod taut;

use std::time::Duration;

use crate::engine::stages::{Labels, Routed};
use crate::graph::Graph;
use crate::graph::geometry::{Point, distance, interpolated};
use crate::graph::spacing::CurveSpacing;
use crate::solver::budget::Budget;
use bezier::BezierPath;
use surroundings::Surroundings;

/// What a caller should allow for.
pub const TIME_PER_EDGE: Duration = Duration::from_micros(150);
/// Without time to look for wide arcs, and with the counting of their crossings.
pub const LEAST_TIME_PER_EDGE: Duration = Duration::from_micros(40);
const MOST_TAUTENING_PASSES: usize = 6;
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
            has_changed |= taut::tauten(&mut surroundings, edge, route);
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
