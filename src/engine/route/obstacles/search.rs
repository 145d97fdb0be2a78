//! Weighted A* for one connector. A state is a point and a direction, and expanding it casts a ray.
//!
//! ```text
//!                 ▲         ▲
//!                 │ ┌─────┐ │
//!                 │ └─────┘ │
//!   state ●───────┼─────────┼───────▶  on to the goal, or to the next ray
//!                 ▼         ▼
//!             turns beside each obstacle
//! ```

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use foldhash::HashMap;

use super::connector::Connector;
use super::connector_end::{ConnectionPin, ConnectorRole};
use super::map::OBSTACLES_PER_LOOKUP;
use super::ray::{DISTANCE_TOLERANCE, RAY_PIXELS, Ray};
use super::settings::{ConnectorSettings, Relaxation};
use crate::graph::geometry::{End, Point, Side, oriented};

/// The cost, in bends, of a piece that is too short for an arrowhead or a rounded corner.
const SHORT_PIECE_BENDS: f64 = 1.2;
/// The queue compares costs in whole steps.
const COST_STEPS_PER_PIXEL: f64 = 16.0;
/// The last step is priced so much short of the goal, whose own box is no obstacle.
const ARRIVAL_TOLERANCE: f64 = 1e-6;
const EXPECTED_STATES: usize = 1_024;

pub struct ConnectorRoute {
    /// From the source to the target.
    pub points: Vec<Point>,
    /// What it was allowed to do.
    pub relaxation: Relaxation,
}

#[derive(Clone, Copy)]
struct ConnectorState {
    point: Point,
    /// `None` once it has arrived.
    direction: Option<Side>,
    cost: f64,
    parent: Option<usize>,
    /// A turn towards the goal also stands for the turn away from it, which is seldom needed and queued later.
    defers_opposite: bool,
}

/// A state that is being expanded.
#[derive(Clone, Copy)]
struct RayOrigin {
    state: usize,
    point: Point,
    direction: Side,
    cost: f64,
    is_start: bool,
}

impl RayOrigin {
    /// The coordinate across the ray.
    fn line(&self) -> f64 {
        self.point[self.direction.axis().other()]
    }

    /// The coordinate along the ray, so far from its origin.
    fn coordinate_at(&self, distance: f64) -> f64 {
        self.point[self.direction.axis()] + self.direction.end().sign() * distance
    }

    fn distance_to(&self, coordinate: f64) -> f64 {
        self.direction.end().sign() * (coordinate - self.point[self.direction.axis()])
    }

    fn point_at(&self, coordinate: f64) -> Point {
        oriented(self.direction.axis(), coordinate, self.line())
    }
}

struct ConnectorSearch<'a> {
    connector: &'a Connector<'a>,
    settings: ConnectorSettings,
    states: Vec<ConnectorState>,
    /// States by their estimated total cost, and then by age.
    open: BinaryHeap<Reverse<(u64, usize)>>,
    /// For each direction and the bits of a line's coordinate, the stretches that rays have covered. Coordinates along
    /// the line are signed to grow in that direction.
    closed: HashMap<(Side, u64), Vec<Range<f64>>>,
    ray: Ray<'a>,
    ray_count: usize,
}

/// `None` if it finds no route within the limits of `settings`.
pub fn search(connector: &Connector, settings: ConnectorSettings) -> Option<ConnectorRoute> {
    let mut search = ConnectorSearch::new(connector, settings);
    search.push_starts();
    while let Some(Reverse((_, state))) = search.open.pop() {
        match search.states[state].direction {
            Some(direction) => search.expand(state, direction),
            None => return Some(search.route_to(state)),
        }
    }
    None
}

impl<'a> ConnectorSearch<'a> {
    fn new(connector: &'a Connector<'a>, settings: ConnectorSettings) -> Self {
        Self {
            connector,
            settings,
            states: Vec::with_capacity(EXPECTED_STATES),
            open: BinaryHeap::with_capacity(EXPECTED_STATES),
            closed: HashMap::default(),
            ray: Ray::new(connector.map, connector.edge, settings),
            ray_count: 0,
        }
    }

    fn expand(&mut self, state: usize, direction: Side) {
        let ConnectorState { point, cost, parent, defers_opposite, .. } = self.states[state];
        if defers_opposite {
            let direction = Some(direction.opposite());
            self.push(ConnectorState { direction, defers_opposite: false, ..self.states[state] });
        }
        let origin = RayOrigin { state, point, direction, cost, is_start: parent.is_none() };
        if self.cast_ray(origin) {
            self.push_arrival(origin);
            self.push_continuation(origin);
            self.push_turns(origin);
        }
    }

    /// Returns whether it did: not from a stretch that an earlier ray has covered, nor when the work is used up.
    fn cast_ray(&mut self, origin: RayOrigin) -> bool {
        let start = origin.direction.end().sign() * origin.point[origin.direction.axis()];
        let covered = self.closed.entry((origin.direction, origin.line().to_bits())).or_default();
        if covered.iter().any(|stretch| stretch.contains(&start)) {
            return false;
        }
        self.ray_count += 1;
        let most_rays = self.settings.most_rays;
        if self.ray_count > most_rays || self.ray.work > most_rays * OBSTACLES_PER_LOOKUP {
            self.keep_only_arrivals();
            return false;
        }
        self.ray.cast(origin.point, origin.direction);
        covered.push(start..start + self.ray.reach);
        true
    }

    fn keep_only_arrivals(&mut self) {
        self.open.retain(|&Reverse((_, state))| self.states[state].direction.is_none());
    }

    fn push(&mut self, state: ConnectorState) {
        let estimate = |direction| self.settings.heuristic_weight * self.connector.estimate(state.point, direction);
        let total = state.cost + state.direction.map_or(0.0, estimate);
        self.open.push(Reverse(((total * COST_STEPS_PER_PIXEL) as u64, self.states.len())));
        self.states.push(state);
    }

    fn push_starts(&mut self) {
        let start = &self.connector.start;
        for &pin in &start.pins {
            self.push(ConnectorState {
                point: start.point(pin),
                direction: Some(pin.side),
                cost: start.cost(pin),
                parent: None,
                defers_opposite: false,
            });
        }
    }

    /// Where the ray meets the goal, if a route may end there.
    fn push_arrival(&mut self, origin: RayOrigin) {
        let Connector { map, goal, starts_inside_goal, bend_cost, .. } = self.connector;
        let side = if *starts_inside_goal { origin.direction } else { origin.direction.opposite() };
        let pin = ConnectionPin { side, at: origin.line() };
        let point = goal.point(pin);
        let distance = origin.distance_to(point[side.axis()]);
        let is_ahead = distance > 0.0 || (distance == 0.0 && origin.is_start);
        let is_reached = is_ahead && distance <= self.ray.reach + DISTANCE_TOLERANCE;
        if !is_reached || !goal.allows(pin) || self.returns_to_its_start(origin.state, point) {
            return;
        }
        let is_short = distance < map.graph.spacing.free.obstacles.arrow_room;
        let end_cost = goal.cost(pin) + SHORT_PIECE_BENDS * bend_cost * f64::from(is_short);
        let cost = origin.cost + self.ray.cost(distance - ARRIVAL_TOLERANCE) + end_cost;
        self.push(ConnectorState { point, direction: None, cost, parent: Some(origin.state), defers_opposite: false });
    }

    /// A loop must end elsewhere than it starts, unless a port says otherwise.
    fn returns_to_its_start(&self, state: usize, arrival: Point) -> bool {
        let Connector { start, goal, .. } = self.connector;
        start.area == goal.area && goal.port.is_none() && self.points_back_from(state).last() == Some(arrival)
    }

    /// Straight on from the end of a ray that nothing blocks.
    fn push_continuation(&mut self, origin: RayOrigin) {
        if self.ray.reach == RAY_PIXELS {
            self.push(ConnectorState {
                point: origin.point_at(origin.coordinate_at(RAY_PIXELS)),
                direction: Some(origin.direction),
                cost: origin.cost + self.ray.cost(RAY_PIXELS),
                parent: Some(origin.state),
                defers_opposite: false,
            });
        }
    }

    fn push_turns(&mut self, origin: RayOrigin) {
        let across = origin.direction.axis().other();
        let towards_goal = Side::new(across, End::hi_if(self.connector.goal.area.centre(across) > origin.line()));
        for coordinate in self.turn_coordinates(origin) {
            let bends = 1.0 + SHORT_PIECE_BENDS * f64::from(self.makes_short_piece(origin, coordinate));
            self.push(ConnectorState {
                point: origin.point_at(coordinate),
                direction: Some(towards_goal),
                cost: origin.cost + self.ray.cost(origin.distance_to(coordinate)) + self.connector.bend_cost * bends,
                parent: Some(origin.state),
                defers_opposite: true,
            });
        }
    }

    /// Beside the obstacles that the ray passes, and in line with the goal's pins.
    fn turn_coordinates(&self, origin: RayOrigin) -> Vec<f64> {
        let beside_obstacles = self.ray.turns.iter().map(|&distance| origin.coordinate_at(distance));
        let pins = self.connector.goal.pins.iter().filter(|pin| pin.side.axis() != origin.direction.axis());
        let mut coordinates: Vec<f64> = beside_obstacles.chain(pins.map(|pin| pin.at)).collect();
        let shortest = self.connector.map.graph.spacing.free.obstacles.shortest_piece;
        coordinates.retain(|&at| (shortest..=self.ray.reach - shortest).contains(&origin.distance_to(at)));
        coordinates.sort_unstable_by(f64::total_cmp);
        coordinates.dedup();
        coordinates
    }

    /// Whether a turn there leaves too little for the piece before it, or for the last one into a port.
    fn makes_short_piece(&self, origin: RayOrigin, coordinate: f64) -> bool {
        let Connector { map, goal, .. } = self.connector;
        let spacing = &map.graph.spacing.free.obstacles;
        let axis = origin.direction.axis();
        let needed = if origin.is_start { spacing.arrow_room } else { spacing.from_lines.preferred };
        let port = goal.port.filter(|port| port.side.axis() == axis);
        origin.distance_to(coordinate) < needed
            || port.is_some_and(|port| (coordinate - port.point(goal.area, 0.0)[axis]).abs() < spacing.arrow_room)
    }

    fn points_back_from(&self, state: usize) -> impl Iterator<Item = Point> {
        std::iter::successors(Some(state), |&state| self.states[state].parent).map(|state| self.states[state].point)
    }

    fn route_to(&self, arrival: usize) -> ConnectorRoute {
        let mut points: Vec<Point> = self.points_back_from(arrival).collect();
        if self.connector.start.role == ConnectorRole::Source {
            points.reverse();
        }
        ConnectorRoute { points, relaxation: self.settings.relaxation }
    }
}
