//! One edge to route: its two ends, what a bend costs it, and the heuristic of its search.

use std::cmp::Reverse;

use super::connector_end::{ConnectorEnd, ConnectorRole};
use super::map::ObstacleMap;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Area, Point, SIDES, Side, X, Y};
use crate::graph::options::Flow;
use crate::graph::port::{Place, PortSite};

/// In pixels of length.
const BEND_COST: f64 = 45.0;
/// Added for each pixel between the ends, or a greedy search would make stairs of a long edge.
const BEND_COST_PER_PIXEL: f64 = 0.1;
const MOST_BARRIERS: usize = 6;

pub struct Connector<'a> {
    pub map: &'a ObstacleMap<'a>,
    pub edge: usize,
    /// Where the search starts, which may be the edge's target.
    pub start: ConnectorEnd,
    pub goal: ConnectorEnd,
    /// The goal is a group around the start, and is met from inside.
    pub starts_inside_goal: bool,
    pub bend_cost: f64,
    /// The largest foreign groups between the ends.
    barriers: Vec<Area>,
}

impl<'a> Connector<'a> {
    pub fn new(map: &'a ObstacleMap<'a>, edge: usize, flow: Flow) -> Self {
        let [source, target] = map.graph.edges[edge].ends();
        let starts_inside_goal = source != target && map.graph.nesting.in_line(source, target);
        let starts_at_target = if starts_inside_goal {
            map.graph.nesting.holds(source, target)
        } else {
            // It is easier to find a way out of a crowd than into it.
            map.degrees[target] > map.degrees[source]
        };
        let start_role = if starts_at_target { ConnectorRole::Target } else { ConnectorRole::Source };
        let start = ConnectorEnd::new(map, edge, start_role, flow);
        let goal = ConnectorEnd::new(map, edge, start_role.other(), flow);
        let barriers = barriers(map, edge, start.area.hull(goal.area));
        let bend_cost = BEND_COST + BEND_COST_PER_PIXEL * map.distance(edge);
        Self { map, edge, start, goal, starts_inside_goal, bend_cost, barriers }
    }

    /// From the source to the target by their nearest pins, with one bend and no regard for obstacles.
    pub fn direct_route(&self) -> Vec<Point> {
        let points = |end: &ConnectorEnd| end.pins.iter().map(|&pin| end.point(pin)).collect::<Vec<_>>();
        let [start, goal] = nearest_pair(&points(&self.start), &points(&self.goal));
        let [from, to] = if self.start.role == ConnectorRole::Source { [start, goal] } else { [goal, start] };
        with_one_bend([from, to])
    }

    /// About the least cost from a point to the goal: the Manhattan distance, and the bends or the detour that it needs.
    pub fn estimate(&self, point: Point, direction: Side) -> f64 {
        let goal = self.goal.port.map_or(self.goal.area, |port| Area::at(port.point(self.goal.area, 0.0), [0.0; 2]));
        let axis = direction.axis();
        let to_far_side = direction.end().sign() * (goal.side(axis, direction.end()) - point[axis]);
        if self.starts_inside_goal && self.goal.port.is_none() {
            return to_far_side;
        }
        let gaps = AXES.map(|axis| (goal.lo[axis] - point[axis]).max(point[axis] - goal.hi[axis]).max(0.0));
        let bends = if to_far_side < 0.0 { 2.0 } else { f64::from(gaps[axis.other()] > 0.0) };
        gaps[X] + gaps[Y] + self.detour_cost(point, goal).max(self.bend_cost * bends)
    }

    /// Of the way round the worst barrier. Without it the search would flood all the room in front of a large group.
    ///
    /// ```text
    ///            ┌─────────────┐        ┬
    ///            │  ┌───────┐  │        │ aside
    ///   point ●──┘  │barrier│  └──▶ goal┴
    ///               │       │
    /// ```
    fn detour_cost(&self, point: Point, goal: Area) -> f64 {
        let direct = Area::between(point, AXES.map(|axis| point[axis].clamp(goal.lo[axis], goal.hi[axis])));
        let mut cost = 0.0f64;
        for barrier in &self.barriers {
            for axis in AXES {
                let across = axis.other();
                let aside = (direct.lo[across] - barrier.lo[across]).min(barrier.hi[across] - direct.hi[across]);
                if aside > 0.0 && direct.lo[axis] <= barrier.lo[axis] && barrier.hi[axis] <= direct.hi[axis] {
                    cost = cost.max(2.0 * (aside + self.bend_cost));
                }
            }
        }
        cost
    }
}

/// For when time is up: between the ports or the nearest middles of sides, without a look at any obstacle.
pub fn blind_route(map: &ObstacleMap, edge: usize) -> Vec<Point> {
    let [starts, goals] = [0, 1].map(|end| {
        let area = map.boxes[map.graph.edges[edge].ends()[end]];
        let middle = |side: Side| PortSite { side, place: Place::Share(0.5) };
        SIDES.map(|side| map.ports[edge][end].unwrap_or(middle(side)).point(area, 0.0))
    });
    with_one_bend(nearest_pair(&starts, &goals))
}

/// Two points that differ, if there are any.
fn nearest_pair(starts: &[Point], goals: &[Point]) -> [Point; 2] {
    let pairs = starts.iter().flat_map(|&start| goals.iter().map(move |&goal| [start, goal]));
    pairs
        .min_by_key(|&[start, goal]| (start == goal, half_perimeter(Area::between(start, goal))))
        .expect("each end has a pin")
}

fn with_one_bend([from, to]: [Point; 2]) -> Vec<Point> {
    vec![from, [to[X], from[Y]], to]
}

fn barriers(map: &ObstacleMap, edge: usize, between_ends: Area) -> Vec<Area> {
    let ends = map.graph.edges[edge].ends();
    let is_barrier = |group: &Item| {
        !ends.contains(group) && map.boxes[*group].overlaps(&between_ends) && !map.may_enter(edge, *group)
    };
    let groups = map.graph.nodes.len()..map.boxes.len();
    let mut barriers: Vec<Area> = groups.filter(is_barrier).map(|group| map.boxes[group]).collect();
    barriers.sort_by_key(|&area| Reverse(half_perimeter(area)));
    barriers.truncate(MOST_BARRIERS);
    barriers
}

/// In whole pixels.
fn half_perimeter(area: Area) -> u64 {
    (area.len(X) + area.len(Y)) as u64
}
