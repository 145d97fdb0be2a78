//! Where a route may meet the box at one of its ends, and what each place costs.

use super::map::{OBSTACLES_PER_LOOKUP, Obstacle, ObstacleMap};
use crate::graph::geometry::{Area, Point, Side, oriented};
use crate::graph::options::Flow;
use crate::graph::port::PortSite;

// Costs are in pixels of length.
const AGAINST_FLOW_COST: f64 = 40.0;
/// For each pixel that an end lies off the middle of its side.
const OFF_CENTRE_COST: f64 = 1.1;
const OFF_CENTRE_COST_IF_POINTED: f64 = 5.0;
const OFF_CENTRE_COST_ON_GROUP: f64 = 0.1;
/// Pins around the middle of one side.
const MOST_CENTRAL_PINS: usize = 3;
/// Places that are tried in a search for free ones.
const MOST_PIN_TRIALS: i32 = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ConnectorRole {
    Source,
    Target,
}

impl ConnectorRole {
    pub fn other(self) -> Self {
        match self {
            Self::Source => Self::Target,
            Self::Target => Self::Source,
        }
    }

    fn pick<T>(self, [source, target]: [T; 2]) -> T {
        match self {
            Self::Source => source,
            Self::Target => target,
        }
    }
}

/// A place on the outline of a box.
#[derive(Clone, Copy)]
pub struct ConnectionPin {
    pub side: Side,
    /// The coordinate along that side.
    pub at: f64,
}

pub struct ConnectorEnd {
    pub role: ConnectorRole,
    pub area: Area,
    pub port: Option<PortSite>,
    /// The places that other routes have left free. There is at least one.
    pub pins: Vec<ConnectionPin>,
    flow: Flow,
    off_centre_cost: f64,
    corner_gap: f64,
}

impl ConnectorEnd {
    pub fn new(map: &ObstacleMap, edge: usize, role: ConnectorRole, flow: Flow) -> Self {
        let graph = map.graph;
        let ends = graph.edges[edge].ends();
        let item = role.pick(ends);
        let off_centre_cost = match graph.nodes.get(item) {
            Some(node) if node.is_pointed => OFF_CENTRE_COST_IF_POINTED,
            Some(_) => OFF_CENTRE_COST,
            None => OFF_CENTRE_COST_ON_GROUP,
        };
        let mut end = Self {
            role,
            area: map.boxes[item],
            port: role.pick(map.ports[edge]),
            pins: Vec::new(),
            flow,
            off_centre_cost,
            corner_gap: graph.spacing.free.obstacles.from_corners,
        };
        let other_box = map.boxes[role.other().pick(ends)];
        for side in [Side::Left, Side::Right, Side::Top, Side::Bottom] {
            let places = end.free_places(map, edge, side, other_box);
            end.pins.extend(places.into_iter().map(|at| ConnectionPin { side, at }));
        }
        end
    }

    /// A few around the middle of a side, and one that faces `other_box`; at the widest pitch that leaves any.
    fn free_places(&self, map: &ObstacleMap, edge: usize, side: Side, other_box: Area) -> Vec<f64> {
        let Some(range @ [least, most]) = self.range(side) else { return Vec::new() };
        let along = side.axis().other();
        let centre = self.area.centre(along).clamp(least, most);
        let facing = other_box.centre(along).clamp(least, most);
        let taken = self.taken_places(map, edge, side, range);
        let gap = map.graph.spacing.free.obstacles.from_lines;
        let free_at_pitch = |pitch: f64| {
            let is_free = |at: &f64| (least..=most).contains(at) && taken.iter().all(|by| (by - at).abs() >= pitch);
            let free_around = |middle: f64| alternating(middle, pitch.max(gap.tight)).filter(is_free);
            let mut places: Vec<f64> = free_around(centre).take(MOST_CENTRAL_PINS).collect();
            if facing != centre {
                places.extend(free_around(facing).next());
            }
            places
        };
        [gap.preferred, gap.tight, 0.0].into_iter().map(free_at_pitch).find(|free| !free.is_empty()).unwrap_or_default()
    }

    /// Where the routes that this edge may not join meet a side.
    fn taken_places(&self, map: &ObstacleMap, edge: usize, side: Side, range: [f64; 2]) -> Vec<f64> {
        let along = side.axis().other();
        let [first, last] = range.map(|at| self.point(ConnectionPin { side, at }));
        let around = Area::between(first, last).grown(map.graph.spacing.free.obstacles.from_lines.preferred);
        let takes_a_place = |(area, obstacle): &(Area, Obstacle)| {
            area.len(along) == 0.0 && obstacle.edge().is_some_and(|other| !map.may_share(edge, other))
        };
        map.near(around).take(OBSTACLES_PER_LOOKUP).filter(takes_a_place).map(|(area, _)| area.lo[along]).collect()
    }

    /// The least and the greatest coordinate at which a route may meet a side. A port rules out the other sides.
    fn range(&self, side: Side) -> Option<[f64; 2]> {
        let along = side.axis().other();
        if let Some(port) = self.port {
            return (port.side == side).then(|| [port.point(self.area, 0.0)[along]; 2]);
        }
        let half = (self.area.len(along) / 2.0 - self.corner_gap).max(0.0);
        Some([self.area.centre(along) - half, self.area.centre(along) + half])
    }

    pub fn allows(&self, pin: ConnectionPin) -> bool {
        self.range(pin.side).is_some_and(|[least, most]| (least..=most).contains(&pin.at))
    }

    pub fn point(&self, ConnectionPin { side, at }: ConnectionPin) -> Point {
        oriented(side.axis(), self.area.side(side.axis(), side.end()), at)
    }

    pub fn cost(&self, ConnectionPin { side, at }: ConnectionPin) -> f64 {
        if self.port.is_some() {
            return 0.0;
        }
        let direction = self.role.pick([side, side.opposite()]);
        let is_against_flow = self.flow != Flow::None && !self.flow.sides().contains(&direction);
        let off_centre = (at - self.area.centre(side.axis().other())).abs();
        self.off_centre_cost * off_centre + AGAINST_FLOW_COST * f64::from(is_against_flow)
    }
}

/// `middle`, and then 1, -1, 2, -2 … steps from it.
fn alternating(middle: f64, step: f64) -> impl Iterator<Item = f64> {
    (0..MOST_PIN_TRIALS).map(move |trial| {
        let steps = if trial % 2 == 1 { (trial + 1) / 2 } else { -trial / 2 };
        middle + f64::from(steps) * step
    })
}
