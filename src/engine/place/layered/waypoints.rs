//! The rows that an edge's path passes between its ends, and the group that it lies in at each.
//!
//! Needs the rows that `rows` adds. A path stays in the groups around its ends wherever they have a row, and never
//! enters a group that it ends on from outside.

use std::ops::Range;

use super::course::{CourseShape, EdgeCourse};
use super::passage::GroupPassage;
use super::rows;
use crate::engine::stages::proper_graph::{ItemSide, LOWER, Layering, UPPER, VertexKind};
use crate::graph::geometry::End;
use crate::graph::{Graph, Item};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Waypoint {
    pub row: usize,
    pub parent: Option<Item>,
    pub is_apex: bool,
}

/// With the two items that it starts out beside: the second, if its parent holds that.
pub type GuidedWaypoint = (Waypoint, [Item; 2]);

impl Waypoint {
    pub fn kind(self) -> VertexKind {
        if self.is_apex { VertexKind::Apex } else { VertexKind::EdgeDummy }
    }
}

pub struct WaypointFinder<'a> {
    pub graph: &'a Graph,
    pub layering: &'a Layering,
    pub edge: usize,
    pub course: &'a EdgeCourse,
}

/// A stretch of a path, from the groups around one item to those around another.
#[derive(Clone, Copy)]
struct PathLeg {
    items: [Item; 2],
    /// It may lie in these items themselves, in the rows that they reserve.
    may_enter: [bool; 2],
}

impl WaypointFinder<'_> {
    /// From the path's start to its end.
    pub fn find(&self, passage: GroupPassage) -> Vec<GuidedWaypoint> {
        let [from, to] = self.course.ends;
        let [from_row, to_row] = [from, to].map(|end| self.layering.end_row(self.graph, end));
        match self.course.shape {
            CourseShape::Loop => Vec::new(),
            CourseShape::Down if passage == GroupPassage::Outside && !self.is_nested() && !self.graph.has_lanes() => {
                let parent = self.graph.nesting.around_both(from.item, to.item);
                (from_row + 1..to_row)
                    .map(|row| (Waypoint { row, parent, is_apex: false }, [from.item, to.item]))
                    .collect()
            }
            CourseShape::Down => self.dummies(self.leg([from, to], [true; 2]), from_row + 1..to_row),
            CourseShape::ToMember => self.dummies(self.leg([to, to], [true; 2]), from_row..to_row),
            CourseShape::FromMember => self.dummies(self.leg([from, from], [true; 2]), from_row + 1..to_row + 1),
            CourseShape::Turn(side) => self.turning(side),
            CourseShape::Round => self.round(),
        }
    }

    fn is_nested(&self) -> bool {
        self.course.ends.iter().any(|end| end.is_inner)
    }

    /// Between a group and its member, the path keeps to the member.
    fn leg(&self, ends: [ItemSide; 2], may_enter: [bool; 2]) -> PathLeg {
        match ends.map(|end| end.is_inner) {
            [true, false] => PathLeg { items: [ends[1].item; 2], may_enter: [may_enter[1]; 2] },
            [false, true] => PathLeg { items: [ends[0].item; 2], may_enter: [may_enter[0]; 2] },
            _ => PathLeg { items: ends.map(|end| end.item), may_enter },
        }
    }

    fn turning_row(&self, index: usize) -> usize {
        let reach = rows::reach(self.graph, self.layering, self.edge, self.course, index);
        if self.course.ends[index].side == LOWER { reach + 1 } else { reach - 1 }
    }

    /// The dummies from an end up to a row that it faces, without that row.
    fn leaving(&self, end: ItemSide, leg: PathLeg, row: usize) -> Vec<GuidedWaypoint> {
        let own_row = self.layering.end_row(self.graph, end);
        let mut dummies = self.dummies(leg, own_row.min(row) + 1..own_row.max(row));
        if end.side == UPPER {
            dummies.reverse();
        }
        dummies
    }

    fn turning(&self, side: End) -> Vec<GuidedWaypoint> {
        let [first, second] = [0, 1].map(|index| self.turning_row(index));
        let apex_row = if side == LOWER { first.max(second) } else { first.min(second) };
        let [from, to] = self.course.ends;
        let [out, back] = [[from, to], [to, from]].map(|[own, other]| {
            let passes_other = own.is_inner || self.lies_wholly_towards(side, own.item, other.item);
            let leg = if passes_other { self.leg([own, other], [true, false]) } else { self.leg([own; 2], [true; 2]) };
            self.leaving(own, leg, apex_row)
        });
        let apex = self.waypoint(self.leg([from, to], [false; 2]), apex_row, true);
        out.into_iter().chain([apex]).chain(back.into_iter().rev()).collect()
    }

    fn lies_wholly_towards(&self, side: End, own: Item, other: Item) -> bool {
        let [upper, lower] = if side == LOWER { [own, other] } else { [other, own] };
        self.layering.reserved[upper][LOWER] < self.layering.reserved[lower][UPPER]
    }

    fn round(&self) -> Vec<GuidedWaypoint> {
        let [from, to] = self.course.ends;
        let [top, bottom] = [0, 1].map(|index| self.turning_row(index));
        let past_both = self.leg([from, to], [false; 2]);
        let mut waypoints = self.leaving(from, self.leg([from; 2], [true; 2]), top);
        waypoints.push(self.waypoint(past_both, top, true));
        waypoints.extend(self.dummies(past_both, top + 1..bottom));
        waypoints.push(self.waypoint(past_both, bottom, true));
        waypoints.extend(self.leaving(to, self.leg([to; 2], [true; 2]), bottom).into_iter().rev());
        waypoints
    }

    fn dummies(&self, leg: PathLeg, rows: Range<usize>) -> Vec<GuidedWaypoint> {
        rows.map(|row| self.waypoint(leg, row, false)).collect()
    }

    /// In the first of the leg's groups that has the row.
    fn waypoint(&self, PathLeg { items: [from, to], may_enter }: PathLeg, row: usize, is_apex: bool) -> GuidedWaypoint {
        let nesting = &self.graph.nesting;
        let outwards = |item: Item, may_enter: bool| {
            may_enter.then_some(item).into_iter().chain(nesting.ancestors(item).iter().copied())
        };
        let around_from_only = outwards(from, may_enter[0]).take_while(|&item| item != to && !nesting.holds(item, to));
        let has_row = |&item: &Item| !self.graph.is_node(item) && self.layering.reserves(item, row);
        let parent = around_from_only.chain(outwards(to, may_enter[1])).find(has_row);
        (Waypoint { row, parent, is_apex }, [from, to])
    }
}
