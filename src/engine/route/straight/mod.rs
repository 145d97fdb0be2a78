//! Straight routes between boxes that stand anywhere.
//!
//! Needs the box of every item. It moves no box, and no route that is there already. Every edge gets a route between
//! the outlines of its ends, or their ports. Parallel edges run side by side, and so do others that would coincide.
//! Where [`Detours`] asks for it and time allows, a route bends around the nodes in its way.

mod detour;
mod occupied;
mod shapes;

use std::collections::BTreeMap;
use std::time::Duration;

use crate::engine::stages::Routed;
use crate::graph::geometry::distance;
use crate::graph::geometry::{Area, Point};
use crate::graph::{Edge, Graph, Item};
use crate::solver::budget::Budget;
use detour::DetourRouter;
use occupied::OccupiedLines;
use shapes::ParallelLane;

/// Of the angle between a route and the side that its port is on.
const LEAST_SINE_AT_A_PORT: f64 = 0.25;
/// What a caller should allow for.
pub const TIME_PER_EDGE: Duration = Duration::from_micros(70);
/// So many edges get their detours even without time: that takes less than anybody would notice.
const MOST_UNTIMED_EDGES: usize = 200;
/// Tried in turn, until an edge lies on no other.
const LANE_SHIFTS: [f64; 5] = [0.0, 1.0, -1.0, 2.0, -2.0];

/// Which edges bend around a node that they would cut.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detours {
    Always,
    /// Only those that end on a port, which may face away from the other end.
    AtPorts,
}

impl Detours {
    fn apply_to(self, edge: &Edge) -> bool {
        self == Self::Always || edge.has_a_port()
    }
}

/// Routes the edges that have no route yet.
pub fn route(graph: &Graph, mut routed: Routed, detours: Detours, budget: &Budget) -> Routed {
    let mut occupied = OccupiedLines::default();
    let mut detour_router = DetourRouter::new(routed.node_boxes(), &graph.spacing.free);
    let has_time = || graph.edges.len() <= MOST_UNTIMED_EDGES || !budget.is_over();
    for (ends, parallel) in unrouted_edges_by_ends(graph, &routed) {
        for (index, &number) in parallel.iter().enumerate() {
            let edge = &graph.edges[number];
            let lane = ParallelLane::new(index, parallel.len());
            let mut route = direct_route(graph, &routed.boxes, ends, lane, &mut occupied);
            start_at_source(&mut route, edge);
            attach_to_ports(graph, &mut route, edge, &routed);
            if detours.apply_to(edge) && has_time() {
                route = detour_router.around_nodes(&route);
            }
            routed.routes[number] = route;
        }
    }
    routed
}

/// The lower item comes first, so edges in both directions count as parallel.
fn unrouted_edges_by_ends(graph: &Graph, routed: &Routed) -> BTreeMap<[Item; 2], Vec<usize>> {
    let mut parallel: BTreeMap<[Item; 2], Vec<usize>> = BTreeMap::new();
    for (number, edge) in graph.edges.iter().enumerate().filter(|&(number, _)| routed.routes[number].is_empty()) {
        parallel.entry([edge.source.min(edge.target), edge.source.max(edge.target)]).or_default().push(number);
    }
    parallel
}

/// From the lower item to the higher, with no regard for other nodes.
fn direct_route(
    graph: &Graph,
    boxes: &[Area],
    [lower, higher]: [Item; 2],
    lane: ParallelLane,
    occupied: &mut OccupiedLines,
) -> Vec<Point> {
    let spacing = &graph.spacing.free;
    let ends = [boxes[lower], boxes[higher]];
    if lower == higher {
        shapes::self_loop(boxes[lower], lane, spacing)
    } else if graph.nesting.holds(higher, lower) || boxes[lower].overlaps(&boxes[higher]) {
        shapes::outwards(ends, lane, spacing).to_vec()
    } else {
        let mut lines = LANE_SHIFTS.into_iter().map(|shift| shapes::between(ends, lane.shifted(shift), spacing));
        let free = lines.find(|&line| occupied.try_to_take(line));
        free.unwrap_or_else(|| shapes::between(ends, lane, spacing)).to_vec()
    }
}

fn start_at_source(route_from_lower: &mut [Point], edge: &Edge) {
    if edge.source > edge.target {
        route_from_lower.reverse();
    }
}

/// A route that would graze its port's side, or lead away behind it, first goes a little way straight out.
fn attach_to_ports(graph: &Graph, route: &mut Vec<Point>, edge: &Edge, routed: &Routed) {
    let ends = [0, 1].into_iter().filter_map(|end| Some((end, routed.port_at(edge, end)?)));
    let last = route.len() - 1;
    for (end, port) in ends.clone() {
        route[end * last] = port.point(routed.boxes[edge.ends()[end]], 0.0);
    }
    for (end, port) in ends.filter(|&(end, _)| graph.is_node(edge.ends()[end])) {
        let [own, next] = if end == 0 { [0, 1] } else { [route.len() - 1, route.len() - 2] };
        let axis = port.side.axis();
        let outwards = port.side.end().sign() * (route[next][axis] - route[own][axis]);
        if outwards <= LEAST_SINE_AT_A_PORT * distance(route[own], route[next]) {
            let stub = port.point(routed.boxes[edge.ends()[end]], graph.spacing.free.obstacles.port_stub);
            route.insert(own.max(next), stub);
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::graph::Node;
    use crate::graph::geometry::{AXES, Y};
    use crate::solver::budget::Stop;

    fn routes(boxes: &[Area], ends: &[[Item; 2]], detours: Detours) -> Vec<Vec<Point>> {
        let nodes = boxes.iter().map(|area| Node { size: area.size(), ..Node::default() }).collect();
        let edges = ends.iter().map(|&[source, target]| Edge { source, target, ..Edge::default() }).collect();
        let graph = Graph::new(true, nodes, Vec::new(), edges).unwrap();
        let budget = Budget::new(Duration::from_secs(600), None, Stop::default());
        route(&graph, Routed::without_routes(&graph, boxes.to_vec()), detours, &budget).routes
    }

    fn holds(area: Area, point: Point) -> bool {
        area.contains(&Area::between(point, point))
    }

    #[test]
    fn routes_join_the_outlines_of_their_ends_and_enter_no_node() {
        for seed in 0..10 {
            let mut random = Rng::with_seed(seed);
            let mut corner = |cell: u32| [cell % 4, cell / 4].map(|at| f64::from(at * 150 + random.u32(..40)));
            let boxes: Vec<Area> = (0..16).map(|cell| Area::at(corner(cell), [60.0, 50.0])).collect();
            let ends: Vec<[Item; 2]> = (0..20).map(|_| [random.usize(..16), random.usize(..16)]).collect();
            for (route, &[source, target]) in routes(&boxes, &ends, Detours::Always).iter().zip(&ends) {
                assert!(holds(boxes[source].grown(1e-6), route[0]), "seed {seed}");
                assert!(holds(boxes[target].grown(1e-6), route[route.len() - 1]), "seed {seed}");
                for [from, to] in route.array_windows() {
                    for share in (0..=100).map(|step| f64::from(step) / 100.0) {
                        let point = AXES.map(|axis| from[axis] + share * (to[axis] - from[axis]));
                        assert!(!boxes.iter().any(|area| holds(area.grown(-0.1), point)), "seed {seed}");
                    }
                }
            }
        }
    }

    #[test]
    fn edges_that_would_coincide_run_side_by_side() {
        let row = [0.0, 100.0, 200.0].map(|x| Area::at([x, 0.0], [60.0; 2]));
        let routes = routes(&row, &[[0, 1], [1, 0], [0, 1], [0, 2]], Detours::AtPorts);
        assert!(routes.iter().all(|route| route.len() == 2 && route[0][Y] == route[1][Y]));
        let mut heights: Vec<f64> = routes.iter().map(|route| route[0][Y]).collect();
        heights.sort_by(f64::total_cmp);
        assert!(heights.array_windows().all(|[upper, lower]| lower - upper > 9.0), "{heights:?}");
    }
}
