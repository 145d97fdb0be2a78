//! One straight step of a route: how far it gets, what it costs on the way, and where a turn could make sense.

use super::map::{Obstacle, ObstacleMap};
use super::settings::{ConnectorSettings, Relaxation, TurnDensity};
use crate::graph::geometry::{Area, Point, Side, oriented};

// Costs are in pixels of length.
const CROSSING_COST: f64 = 120.0;
const NARROW_GAP_COST: f64 = 35.0;
const UNDER_LABEL_COST: f64 = 300.0;
const SHARED_LANE_COST: f64 = 500.0;
const CROSSED_BOX_COST: f64 = 2_000.0;
/// Narrow gaps count this much even where crossings do not.
const LEAST_NARROW_GAP_WEIGHT: f64 = 0.5;

/// A longer step takes several rays.
pub const RAY_PIXELS: f64 = 480.0;
/// How far to each side a ray looks for obstacles to turn around.
const LOOK_ASIDE_PIXELS: f64 = 50.0;
/// A gap that is so little below the preferred one is not narrow.
const GAP_TOLERANCE: f64 = 0.5;
pub const DISTANCE_TOLERANCE: f64 = 1e-9;

/// Distances are from the ray's origin. One value serves all the casts of a search, so that they allocate nothing.
pub struct Ray<'a> {
    map: &'a ObstacleMap<'a>,
    edge: usize,
    settings: ConnectorSettings,
    /// Where it is blocked, or else [`RAY_PIXELS`].
    pub reach: f64,
    /// Where a turn would pass an obstacle.
    pub turns: Vec<f64>,
    /// The number of obstacles that all its casts have looked at.
    pub work: usize,
    penalties: Vec<RayPenalty>,
    /// Of routes at a right angle to it that have added no turns.
    cross_lanes: Vec<f64>,
}

/// Due for a step that goes beyond `distance`.
struct RayPenalty {
    distance: f64,
    cost: f64,
}

/// An obstacle, measured from a ray.
///
/// ```text
///              near      far
///               ┌─────────┐
///               └─────────┘ ┬
///                           │ aside
///   origin ●────────────────┴────▶
/// ```
struct ObstacleAlongRay {
    obstacle: Obstacle,
    near: f64,
    far: f64,
    /// Not positive if the ray's line meets it.
    aside: f64,
    preferred_gap: f64,
    tight_gap: f64,
    least_gap: f64,
}

impl ObstacleAlongRay {
    /// Whether it is a line at a right angle to the ray.
    fn is_perpendicular(&self) -> bool {
        self.near == self.far
    }

    fn touches_ray(&self) -> bool {
        self.aside < self.least_gap
    }
}

impl<'a> Ray<'a> {
    pub fn new(map: &'a ObstacleMap<'a>, edge: usize, settings: ConnectorSettings) -> Self {
        Self {
            map,
            edge,
            settings,
            reach: 0.0,
            turns: Vec::new(),
            work: 0,
            penalties: Vec::new(),
            cross_lanes: Vec::new(),
        }
    }

    pub fn cast(&mut self, origin: Point, direction: Side) {
        self.reach = RAY_PIXELS;
        self.turns.clear();
        self.penalties.clear();
        self.cross_lanes.clear();
        let map = self.map;
        // This is the router's hottest loop, and `for_each` runs the nested iterators of the buckets faster than `for`.
        map.near(self.strip(origin, direction)).for_each(|(area, obstacle)| {
            self.work += 1;
            self.pass(&self.measure(origin, direction, area, obstacle));
        });
        self.add_turns_beside_taken_lanes();
    }

    /// The length of a step with its penalties.
    pub fn cost(&self, distance: f64) -> f64 {
        let due = self.penalties.iter().filter(|penalty| penalty.distance < distance);
        distance + due.map(|penalty| penalty.cost).sum::<f64>()
    }

    /// All that the ray looks at.
    fn strip(&self, origin: Point, direction: Side) -> Area {
        let axis = direction.axis();
        let sign = direction.end().sign();
        let behind = self.map.graph.spacing.free.obstacles.from_boxes.preferred;
        Area::between(
            oriented(axis, origin[axis] - sign * behind, origin[axis.other()] - LOOK_ASIDE_PIXELS),
            oriented(axis, origin[axis] + sign * RAY_PIXELS, origin[axis.other()] + LOOK_ASIDE_PIXELS),
        )
    }

    #[inline]
    fn measure(&self, origin: Point, direction: Side, area: Area, obstacle: Obstacle) -> ObstacleAlongRay {
        let axis = direction.axis();
        let across = axis.other();
        let distance_to = |end| direction.end().sign() * (area.side(axis, end) - origin[axis]);
        let spacing = &self.map.graph.spacing.free.obstacles;
        let is_box = matches!(obstacle, Obstacle::Node | Obstacle::Border(_));
        let clearance = if is_box { &spacing.from_boxes } else { &spacing.from_lines };
        ObstacleAlongRay {
            obstacle,
            near: distance_to(direction.end().opposite()),
            far: distance_to(direction.end()),
            aside: (area.lo[across] - origin[across]).max(origin[across] - area.hi[across]),
            preferred_gap: clearance.preferred,
            tight_gap: clearance.tight,
            least_gap: clearance.least,
        }
    }

    #[inline]
    fn pass(&mut self, met: &ObstacleAlongRay) {
        let may_join = met.obstacle.edge().is_some_and(|other| self.map.may_share(self.edge, other));
        if !may_join {
            self.add_turns_around(met);
            self.add_penalty(met);
        } else if met.is_perpendicular() {
            self.turns.push(met.near);
        }
    }

    #[inline]
    fn add_turns_around(&mut self, met: &ObstacleAlongRay) {
        let is_route = matches!(met.obstacle, Obstacle::Piece(_));
        let is_in_the_way = met.touches_ray() && !met.is_perpendicular();
        if self.settings.turns == TurnDensity::Dense || !is_route || is_in_the_way {
            self.turns.extend([met.near - met.preferred_gap, met.far + met.preferred_gap]);
            if met.aside < 2.0 * met.preferred_gap {
                self.turns.extend([met.near - met.tight_gap, met.far + met.tight_gap]);
            }
        } else if met.is_perpendicular() {
            self.cross_lanes.push(met.near);
        }
    }

    #[inline]
    fn add_penalty(&mut self, met: &ObstacleAlongRay) {
        if met.aside >= met.preferred_gap - GAP_TOLERANCE {
            return;
        }
        let is_solid = match met.obstacle {
            Obstacle::Node => true,
            Obstacle::Border(group) => !self.map.may_enter(self.edge, group),
            Obstacle::Label | Obstacle::Piece(_) | Obstacle::PortStub { .. } => false,
        };
        // A route must not seem to continue a line that ends just behind it.
        let overhang = if is_solid || met.is_perpendicular() { 0.0 } else { met.least_gap };
        if met.far <= DISTANCE_TOLERANCE - overhang {
            return;
        }
        let weight = self.settings.crossing_weight;
        if !met.touches_ray() {
            if !met.is_perpendicular() {
                self.charge(met.near, NARROW_GAP_COST * weight.max(LEAST_NARROW_GAP_WEIGHT));
            }
        } else if is_solid {
            self.block_unless(Relaxation::CrossBoxes, met.near, CROSSED_BOX_COST);
        } else if met.obstacle == Obstacle::Label {
            self.charge(met.near, UNDER_LABEL_COST);
        } else if !met.is_perpendicular() {
            self.block_unless(Relaxation::ShareLanes, met.near - met.least_gap, SHARED_LANE_COST);
        } else if met.obstacle.edge().is_some() {
            self.charge(met.near, CROSSING_COST * weight);
        }
    }

    fn charge(&mut self, distance: f64, cost: f64) {
        self.penalties.push(RayPenalty { distance, cost });
    }

    fn block_unless(&mut self, needed: Relaxation, distance: f64, cost: f64) {
        if self.settings.relaxation >= needed {
            self.charge(distance, cost);
        } else {
            self.reach = self.reach.min(distance);
        }
    }

    /// Where another route has taken the place of a turn, the lanes beside it stand in.
    fn add_turns_beside_taken_lanes(&mut self) {
        let spacing = &self.map.graph.spacing.free.obstacles;
        let gap = spacing.from_lines;
        let turn_count = self.turns.len();
        for &lane in &self.cross_lanes {
            let is_taken = |turn: &f64| (turn - lane).abs() < spacing.from_boxes.preferred;
            if lane.abs() < gap.preferred || self.turns[..turn_count].iter().any(is_taken) {
                self.turns.extend([-gap.preferred, -gap.tight, gap.tight, gap.preferred].map(|aside| lane + aside));
            }
        }
    }
}
