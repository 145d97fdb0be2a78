//! The router's guarantees, checked on the geometry of its drawings.

use std::time::Duration;

use super::{frame_for, route_in};
use crate::engine::stages::Routed;
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::ProperGraph;
use crate::graph::geometry::{Area, Point, X, Y, pieces, turn};
use crate::graph::options::{Flow, Routing};
use crate::solver::budget::{Budget, Stop};

fn check_random_drawings(flow: Flow, routing: Routing, check: impl Fn(&ProperGraph, &Order, &Routed)) {
    let budget = Budget::new(Duration::from_secs(600), None, Stop::default());
    for seed in 0..40 {
        let proper = ProperGraph::random(3, 4, &mut fastrand::Rng::with_seed(seed));
        let order = Order::new(proper.initial_rows.clone());
        check(&proper, &order, &route_in(&frame_for(&proper, &order, flow, routing), None, &budget));
    }
}

fn cross(a: [Point; 2], b: [Point; 2]) -> bool {
    let parts = |[from, to]: [Point; 2], [p, q]: [Point; 2]| turn(from, to, p) * turn(from, to, q) < 0.0;
    parts(a, b) && parts(b, a)
}

#[test]
fn nodes_keep_their_order_and_the_spacing() {
    check_random_drawings(Flow::Down, Routing::Orthogonal, |proper, order, routed| {
        for &[left, right] in order.rows.iter().flat_map(|row| row.array_windows()) {
            assert!(routed.boxes[left].hi[X] + proper.graph.spacing.nodes <= routed.boxes[right].lo[X]);
        }
    });
}

#[test]
fn orthogonal_routes_follow_the_flow_from_side_to_side_and_cut_no_node() {
    check_random_drawings(Flow::Left, Routing::Orthogonal, |proper, _, routed| {
        for (edge, route) in proper.graph.edges.iter().zip(&routed.routes) {
            assert_eq!(route[0][X], routed.boxes[edge.source].lo[X]);
            assert_eq!(route[route.len() - 1][X], routed.boxes[edge.target].hi[X]);
            let is_sound = |piece: Area| {
                (piece.len(X) == 0.0 || piece.len(Y) == 0.0) && !routed.boxes.iter().any(|node| node.overlaps(&piece))
            };
            assert!(pieces(route).all(is_sound), "{route:?}");
        }
    });
}

#[test]
fn straight_routes_cross_as_often_as_the_order_says() {
    check_random_drawings(Flow::Down, Routing::Straight, |proper, order, routed| {
        let lines: Vec<[Point; 2]> = routed.routes.iter().flat_map(|route| route.array_windows().copied()).collect();
        let pairs = (0..lines.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let crossings = pairs.filter(|&(a, b)| cross(lines[a], lines[b])).count();
        assert_eq!(crossings as i64, order.crossings(proper, |_| 1));
    });
}
