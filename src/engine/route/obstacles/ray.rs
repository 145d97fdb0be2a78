//! One straight step of a route: how far it gets, what it costs on the way, and where a turn could make sense.

use super::scene::{Scene, Thing};
use super::search::{Licence, Try};
use crate::graph::geometry::{Area, Axis, Point, oriented};

/// In pixels of length.
const CROSSING: f64 = 120.0;
const SQUEEZE: f64 = 35.0;
const UNDER_A_LABEL: f64 = 300.0;
const SHARING: f64 = 500.0;
const PIERCING: f64 = 2_000.0;

pub const LONGEST: f64 = 480.0;
/// How far to each side it looks for things to turn around.
const SIGHT: f64 = 50.0;
/// From boxes, and from other lines: as it should be, if it must be, and the least that is allowed.
const FROM_BOXES: [f64; 3] = [12.0, 4.0, 1.5];
pub const FROM_LINES: [f64; 3] = [8.0, 3.0, 2.5];

#[derive(Clone, Copy, PartialEq)]
pub struct Heading {
    pub axis: Axis,
    /// Towards the start (0) or the end (1) of the axis.
    pub end: usize,
}

impl Heading {
    pub fn sign(self) -> f64 {
        2.0 * self.end as f64 - 1.0
    }
}

/// All distances are from where it starts.
#[derive(Default)]
pub struct Ray {
    pub reach: f64,
    /// Costs, and from where on each is due.
    pub tolls: Vec<(f64, f64)>,
    pub turns: Vec<f64>,
    /// Things that all its casts have looked at.
    pub work: usize,
    /// Routes across its way.
    lanes: Vec<f64>,
}

impl Ray {
    pub fn cast(
        &mut self,
        scene: &Scene,
        edge: usize,
        from: Point,
        heading: Heading,
        Try { licence, care, is_fine, .. }: Try,
    ) {
        let (axis, sign, line) = (heading.axis, heading.sign(), from[heading.axis.other()]);
        self.reach = LONGEST;
        self.tolls.clear();
        self.turns.clear();
        self.lanes.clear();
        let strip = Area::between(
            oriented(axis, from[axis] - sign * FROM_BOXES[0], line - SIGHT),
            oriented(axis, from[axis] + sign * LONGEST, line + SIGHT),
        );
        scene.things.near(strip).for_each(|(area, thing)| {
            self.work += 1;
            let [near, far] = [1 - heading.end, heading.end].map(|end| sign * (area.side(axis, end) - from[axis]));
            let aside = (area.lo[axis.other()] - line).max(line - area.hi[axis.other()]);
            let (is_solid, is_shared) = match thing {
                Thing::Node => (true, false),
                Thing::Border(group) => (!scene.may_enter(edge, group), false),
                Thing::Label => (false, false),
                Thing::Piece(other, _) | Thing::Stub(other) => (false, scene.may_share(edge, other)),
            };
            let [roomy, tight, least] =
                if matches!(thing, Thing::Node | Thing::Border(_)) { FROM_BOXES } else { FROM_LINES };
            if is_shared {
                self.turns.extend((near == far).then_some(near));
                return;
            }
            if is_fine || !matches!(thing, Thing::Piece(..)) || (aside < least && near < far) {
                self.turns.extend([near - roomy, far + roomy]);
                if aside < 2.0 * roomy {
                    self.turns.extend([near - tight, far + tight]);
                }
            } else if near == far {
                self.lanes.push(near);
            }
            if aside >= roomy - 0.5 || far <= 1e-9 - if is_solid || near == far { 0.0 } else { least } {
                return;
            }
            let mut bar = |at: f64, needed: Licence, toll: f64| match licence >= needed {
                true => self.tolls.push((at, toll)),
                false => self.reach = self.reach.min(at),
            };
            match thing {
                _ if aside >= least => self.tolls.extend((near < far).then_some((near, SQUEEZE * care.max(0.5)))),
                _ if is_solid => bar(near, Licence::Pierce, PIERCING),
                Thing::Label => self.tolls.push((near, UNDER_A_LABEL)),
                _ if near < far => bar(near - least, Licence::ShareLanes, SHARING),
                Thing::Border(_) => {}
                _ => self.tolls.push((near, CROSSING * care)),
            }
        });
        // Where a route has taken the place of a turn, the places beside it stand in.
        let needed = self.turns.len();
        for &lane in &self.lanes {
            if lane.abs() < FROM_LINES[0] || self.turns[..needed].iter().any(|turn| (turn - lane).abs() < FROM_BOXES[0])
            {
                self.turns
                    .extend([-FROM_LINES[0], -FROM_LINES[1], FROM_LINES[1], FROM_LINES[0]].map(|aside| lane + aside));
            }
        }
    }

    /// With its tolls.
    pub fn cost(&self, distance: f64) -> f64 {
        distance + self.tolls.iter().filter(|toll| toll.0 < distance).map(|toll| toll.1).sum::<f64>()
    }
}
