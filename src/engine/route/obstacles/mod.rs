//! Orthogonal routes around boxes that stand anywhere, after Wybrow, Marriott and Stuckey, *Orthogonal Connector
//! Routing* (2010): a shortest path with few bends and crossings for each edge, and then nudging.
//!
//! Needs the box of every item, and its ports. It moves no box, and no route that is there already. Every edge gets an orthogonal
//! route between the outlines of its ends. No route passes through a node or a foreign group, or runs on a route that
//! it may not share a port or a trunk with, unless the result says `is_obstructed`.
//!
//! The visibility graph is never built; the search casts rays. Earlier routes count as obstacles, so each edge has a
//! lane of its own from the start.

mod connector;
mod connector_end;
mod map;
mod nudge;
mod ray;
mod schedule;
mod search;
mod settings;

use std::time::Duration;

use crate::engine::stages::{Labels, Routed};
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Point, simplified};
use crate::graph::options::Flow;
use crate::solver::budget::Budget;
use connector::{Connector, blind_route};
use map::ObstacleMap;
use schedule::ConnectorSchedule;
use search::ConnectorRoute;
use settings::Relaxation;

/// What a caller should allow for.
pub const TIME_PER_EDGE: Duration = Duration::from_micros(400);

/// Routes the edges that have no route yet, clear of `labels` where it can.
pub fn route(graph: &Graph, routed: Routed, labels: &Labels, flow: Flow, budget: &Budget) -> Routed {
    route_part(graph, routed, labels, flow, 0, budget)
}

/// The same for a part of a drawing, in whose other parts so many more edges wait.
pub fn route_part(
    graph: &Graph,
    mut routed: Routed,
    labels: &Labels,
    flow: Flow,
    edges_elsewhere: usize,
    budget: &Budget,
) -> Routed {
    let map = ObstacleMap::new(graph, &routed, labels);
    let edges = unrouted_edges(&map, &routed);
    let mut schedule = ConnectorSchedule::new(edges.len(), edges_elsewhere, budget);
    route_in_turn(map, &edges, flow, &mut schedule, &mut routed);
    for axis in AXES.into_iter().take_while(|_| !schedule.is_out_of_time()) {
        let map = ObstacleMap::new(graph, &routed, labels);
        nudge::nudge(&map, &edges, axis, &mut routed.routes);
    }
    routed
}

/// Those with ports come first, and then short before long: they have the fewest choices.
fn unrouted_edges(map: &ObstacleMap, routed: &Routed) -> Vec<usize> {
    let mut edges: Vec<usize> = (0..routed.routes.len()).filter(|&edge| routed.routes[edge].is_empty()).collect();
    edges.sort_by_cached_key(|&edge| (!map.graph.edges[edge].has_a_port(), map.distance(edge) as u64));
    edges
}

fn route_in_turn(
    mut map: ObstacleMap,
    edges: &[usize],
    flow: Flow,
    schedule: &mut ConnectorSchedule,
    routed: &mut Routed,
) {
    for (done, &edge) in edges.iter().enumerate() {
        if schedule.is_out_of_time() {
            routed.is_obstructed = true;
            routed.routes[edge] = ends_and_bends(blind_route(&map, edge));
            continue;
        }
        let connector = Connector::new(&map, edge, flow);
        let found = schedule
            .search(&connector, done)
            .unwrap_or_else(|| ConnectorRoute { points: connector.direct_route(), relaxation: Relaxation::CrossBoxes });
        routed.is_obstructed |= found.relaxation != Relaxation::None;
        routed.routes[edge] = ends_and_bends(found.points);
        map.add_route(edge, &routed.routes[edge]);
    }
}

/// A route has two ends even where they coincide.
fn ends_and_bends(points: Vec<Point>) -> Vec<Point> {
    let mut route = simplified(points);
    if let [only] = route[..] {
        route.push(only);
    }
    route
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::graph::geometry::{Area, X, Y, pieces};
    use crate::graph::{Edge, Node};
    use crate::solver::budget::Stop;

    fn routed(boxes: &[Area], ends: &[[usize; 2]]) -> Routed {
        routed_within(Duration::from_secs(600), boxes, ends)
    }

    fn routed_within(time: Duration, boxes: &[Area], ends: &[[usize; 2]]) -> Routed {
        let nodes = boxes.iter().map(|area| Node { size: area.size(), ..Node::default() }).collect();
        let edges = ends.iter().map(|&[source, target]| Edge { source, target, ..Edge::default() }).collect();
        let graph = Graph::new(true, nodes, Vec::new(), edges).unwrap();
        let unrouted = Routed::without_routes(&graph, boxes.to_vec());
        let labels = Labels::in_slots(&unrouted);
        route(&graph, unrouted, &labels, Flow::None, &Budget::new(time, None, Stop::default()))
    }

    fn is_on_outline(point: Point, area: Area) -> bool {
        area.outline().iter().any(|side| side.contains(&Area::between(point, point)))
    }

    fn run_together(a: Area, b: Area) -> bool {
        let is_on_line = |area: Area, axis| area.len(axis) == 0.0 && area.lo[axis] == a.lo[axis];
        AXES.into_iter().any(|axis| is_on_line(a, axis) && is_on_line(b, axis) && a.overlaps_on(axis.other(), &b))
    }

    #[test]
    fn routes_join_their_ends_around_all_boxes_in_lanes_of_their_own() {
        for seed in 0..10 {
            let mut random = Rng::with_seed(seed);
            let mut corner = |cell: u32| [cell % 4, cell / 4].map(|at| f64::from(at * 150 + random.u32(..40)));
            let boxes: Vec<Area> = (0..16).map(|cell| Area::at(corner(cell), [60.0, 50.0])).collect();
            let ends: Vec<[usize; 2]> = (0..20).map(|_| [random.usize(..16), random.usize(..16)]).collect();
            let Routed { routes, is_obstructed, .. } = routed(&boxes, &ends);
            assert!(!is_obstructed, "seed {seed}");
            for (edge, (route, &[source, target])) in routes.iter().zip(&ends).enumerate() {
                assert!(is_on_outline(route[0], boxes[source]), "seed {seed}");
                assert!(is_on_outline(route[route.len() - 1], boxes[target]), "seed {seed}");
                for piece in pieces(route) {
                    assert!(piece.len(X) == 0.0 || piece.len(Y) == 0.0, "seed {seed}");
                    assert!(!boxes.iter().any(|area| area.overlaps(&piece)), "seed {seed}");
                    let mut earlier = routes[..edge].iter().flat_map(|route| pieces(route));
                    assert!(!earlier.any(|other| run_together(piece, other)), "seed {seed}");
                }
            }
        }
    }

    #[test]
    fn without_time_many_edges_still_join_their_ends_orthogonally_and_say_so() {
        let mut random = Rng::with_seed(1);
        let corner = |cell: u32| [cell % 8, cell / 8].map(|at| f64::from(at * 150));
        let boxes: Vec<Area> = (0..64).map(|cell| Area::at(corner(cell), [60.0, 50.0])).collect();
        let ends: Vec<[usize; 2]> = (0..300).map(|_| [random.usize(..64), random.usize(..64)]).collect();
        let Routed { routes, is_obstructed, .. } = routed_within(Duration::ZERO, &boxes, &ends);
        assert!(is_obstructed);
        for (route, &[source, target]) in routes.iter().zip(&ends) {
            assert!(is_on_outline(route[0], boxes[source]) && is_on_outline(route[route.len() - 1], boxes[target]));
            assert!(pieces(route).all(|piece| (piece.len(X) == 0.0) != (piece.len(Y) == 0.0)), "{route:?}");
        }
    }

    #[test]
    fn boxes_that_face_each_other_are_joined_by_one_piece() {
        let boxes = [[0.0, 0.0], [900.0, 0.0]].map(|corner| Area::at(corner, [40.0; 2]));
        assert_eq!(routed(&boxes, &[[1, 0]]).routes, [[[900.0, 20.0], [40.0, 20.0]]]);
    }

    #[test]
    fn an_enclosed_node_gets_a_route_that_is_reported() {
        let ends = [[0.0, 0.0], [400.0, 0.0]].map(|corner| Area::at(corner, [40.0; 2]));
        let enclosure = ends[0].grown(40.0).outline().map(|side| side.grown(10.0));
        let result = routed(&[&ends[..], &enclosure].concat(), &[[0, 1]]);
        assert!(result.is_obstructed);
        assert!(is_on_outline(*result.routes[0].last().unwrap(), ends[1]));
    }
}
