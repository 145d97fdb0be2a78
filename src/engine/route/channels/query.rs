//! What one path search is asked for: where it may start and end, and how much care it takes.

use super::costs::{BEND_COST, PORT_AGAINST_FLOW_COST, PORT_BESIDE_FLOW_COST};
use super::lattice::{Lattice, LatticePoint};
use super::path::{LatticePort, PATH_ENDS, PathEnd};
use super::port_wires::WiresBeside;
use super::sized_grid::SizedGrid;
use super::traffic::Traffic;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Cells, End, Side};

/// The sides that a loop may leave by, the best first.
const LOOP_SIDES: [Side; 4] = [Side::Right, Side::Top, Side::Bottom, Side::Left];
const WEIGHT_IGNORING_TRAFFIC: u32 = 8;

/// How much of a path's quality the search gives up for speed.
#[derive(Clone, Copy, PartialEq)]
pub enum PathQuality {
    Cheapest,
    /// Weighted A*: the distance left is overrated by this factor.
    Weighted(u32),
    /// Weighted too, and other routes are not even looked at.
    IgnoringTraffic,
}

pub struct RouteQuery {
    pub edge: usize,

    pub source: Item,
    pub quality: PathQuality,
    /// Whether the path may run outside its source, and inside. Between overlapping groups it may do either.
    pub starts_outwards: bool,
    pub starts_inwards: bool,
    /// At the source and at the target, if the edge names one.
    pub ports: [Option<LatticePort>; 2],
    pub wires_beside: Vec<WiresBeside>,
    /// The points of the group that an edge with a port runs in. Outside, it would seem to come from there.
    pub bounds: Option<Cells>,

    /// The side that a loop leaves by, and may not come back through.
    pub loop_side: Option<Side>,
    /// The directions in which it should leave and arrive, and whether its target lies that way.
    flow: &'static [Side],
    follows_flow: bool,
    /// Its branches may leave at its side corners.
    starts_at_diamond: bool,
    /// The points inside the target.
    goal: Cells,
    ends_from_outside: bool,
    ends_from_inside: bool,
}

impl RouteQuery {
    pub fn new(
        grid: &SizedGrid,
        traffic: &Traffic,
        edge: usize,
        ports: [Option<LatticePort>; 2],
        quality: PathQuality,
    ) -> Self {
        let nesting = &grid.graph.nesting;
        let [source, target] = grid.graph.edges[edge].ends();
        let overlap = !nesting.in_line(source, target) && !nesting.apart(source, target);

        let loop_side = || match ports {
            [Some(_), Some(_)] => None,
            [Some(port), None] => Some(port.side),
            [None, at_target] => {
                let sides = LOOP_SIDES.into_iter().filter(|&side| at_target.is_none_or(|port| port.side != side));
                sides.min_by_key(|&side| traffic.ports_on(source, side))
            }
        };
        let feeds_through = grid.graph.feeds_through(&grid.graph.edges[edge], grid.flow);
        let home = if source == target && !feeds_through {
            nesting.parent(source)
        } else {
            nesting.around_both(source, target)
        };
        let flow = grid.graph.flow_of(&grid.graph.edges[edge], grid.flow).sides();
        let leads_to_target = |side: &Side| {
            let [lo, hi] = if side.end() == End::Hi { [source, target] } else { [target, source] };
            grid.cells[lo].hi[side.axis()] <= grid.cells[hi].lo[side.axis()]
        };
        Self {
            flow,

            follows_flow: flow.iter().any(leads_to_target),
            starts_at_diamond: grid.graph.nodes.get(source).is_some_and(|node| node.is_diamond),
            edge,
            source,
            quality,
            ports,
            wires_beside: PATH_ENDS
                .into_iter()
                .filter_map(|end| traffic.at_ports.beside(grid, edge, end, ports[end]?))
                .collect(),
            bounds: home
                .filter(|_| ports != [None; 2] && !nesting.has_overlapping_groups())
                .map(|group| grid.lattice.boxes[group]),
            starts_outwards: !feeds_through && !nesting.holds(source, target),
            starts_inwards: feeds_through || overlap || nesting.holds(source, target),
            loop_side: if source == target { loop_side() } else { None },
            goal: grid.lattice.boxes[target],
            ends_from_outside: !feeds_through && !nesting.holds(target, source),
            ends_from_inside: feeds_through || overlap || nesting.holds(target, source),
        }
    }

    #[inline]
    pub fn may_end_at(&self, port: LatticePort) -> bool {
        self.ports[PathEnd::Target].map_or(self.loop_side != Some(port.side), |own| own == port)
    }

    /// For passing a port in this direction. `saved_length` lies between the port's point and the next: a path that
    /// starts at the side of a wide node must not gain by it.
    pub fn flow_cost(&self, end: PathEnd, direction: Side, saved_length: u32) -> u32 {
        if self.flow.is_empty() || self.flow.contains(&direction) {
            0
        } else if self.follows_flow && !(end == PathEnd::Source && self.starts_at_diamond) {
            PORT_BESIDE_FLOW_COST + saved_length
        } else {
            PORT_AGAINST_FLOW_COST
        }
    }

    /// The port on the target that the step from `point` to `next` passes, if it does so the right way round.
    #[inline]
    pub fn target_port(&self, point: LatticePoint, next: LatticePoint, direction: Side) -> Option<LatticePort> {
        match (self.goal.holds(point), self.goal.holds(next)) {
            (false, true) if self.ends_from_outside => Some(LatticePort { point: next, side: direction.opposite() }),
            (true, false) if self.ends_from_inside => Some(LatticePort { point, side: direction }),
            _ => None,
        }
    }

    /// The heuristic: the way to the ring around the target, and a bend unless the target lies straight ahead.
    #[inline]
    pub fn cost_to_go(&self, lattice: &Lattice, point: LatticePoint, moving: Axis) -> u32 {
        let goal = match self.ports[PathEnd::Target] {
            Some(port) => Cells::at(port.point, [1, 1]),
            None if self.ends_from_inside => return 0,
            None => self.goal,
        };
        let ring = goal.grown(1);
        let to_ring = |axis: Axis| {
            lattice.estimated_distance(axis, point[axis], point[axis].clamp(ring.lo[axis], ring.hi[axis] - 1))
        };
        let length: u32 = AXES.into_iter().map(to_ring).sum();
        let weight = match self.quality {
            PathQuality::Cheapest => 1,
            PathQuality::Weighted(weight) => weight,
            PathQuality::IgnoringTraffic => WEIGHT_IGNORING_TRAFFIC,
        };
        let across = moving.other();
        let is_in_line = (goal.lo[across]..goal.hi[across]).contains(&point[across]);
        // A path that is parallel to its port's line has to turn twice.
        let turns_twice = self.ports[PathEnd::Target].is_some_and(|port| port.side.axis() == moving);
        length.saturating_mul(weight) + if is_in_line { 0 } else { BEND_COST * (1 + u32::from(turns_twice)) }
    }
}
