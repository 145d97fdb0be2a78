//! One edge's path, by A* over the lattice with costs for bends, crossings and crowded sides.
//!
//! A path never enters a node, nor a group that holds neither of its ends unless that is a swimlane or groups
//! overlap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::costs::{
    BEND_COST, BORDER_CROSSING_COST, CROSSING_COST, FOREIGN_GROUP_COST, PORT_AT_LABEL_COST, PORT_BEYOND_NODE_COST,
    PORT_ON_TRACK_COST, TITLE_CROSSING_COST,
};
use super::direction::{DIRECTIONS, step};
use super::lattice::LatticePoint;
use super::path::{LatticePath, LatticePort, PathEnd};
use super::query::{PathQuality, RouteQuery};
use super::sized_grid::SizedGrid;
use super::traffic::Traffic;
use super::trunks::Trunks;
use crate::graph::Item;
use crate::graph::geometry::{Axis, End, Side, Y, oriented};

/// A weighted search takes up a state again only for such a saving, or it would do so again and again.
const LEAST_SAVING_TO_REVISIT: u32 = 4 * BEND_COST;

/// A lattice point and the axis along which a path arrives there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LatticeState(u32);

impl LatticeState {
    #[inline]
    fn new(point_index: usize, axis: Axis) -> Self {
        Self((point_index * 2 + axis as usize) as u32)
    }

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    fn point_index(self) -> usize {
        self.index() / 2
    }
}

/// The cheapest known way to a state.
#[derive(Clone, Copy)]
struct LatticeVisit {
    /// The number of the search that found it. To any other it means nothing.
    search: u32,
    cost: u32,
    direction: Side,
    /// The axis of the step before, or `None` at the source.
    previous_axis: Option<Axis>,
    /// Other visits may have come from this one.
    is_expanded: bool,
}

/// The least estimate goes first, and of equal ones that which has come furthest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct OpenLatticeState {
    estimate: Reverse<u32>,
    cost: u32,
    state: LatticeState,
}

/// The last step of a whole path.
#[derive(Clone, Copy)]
struct FinalStep {
    total_cost: u32,
    from: LatticeState,
    direction: Side,
}

pub struct LatticeSearch<'a> {
    grid: &'a SizedGrid<'a>,
    trunks: &'a Trunks,
    pub traffic: Traffic<'a>,
    /// The states expanded by all searches so far.
    pub work: u64,
    /// The number of the current search.
    search: u32,
    /// Of its edge.
    ends: [Item; 2],
    /// For each state.
    visits: Vec<LatticeVisit>,
    /// For each item, the last search that could pass through it.
    passable_in: Vec<u32>,
    frontier: BinaryHeap<OpenLatticeState>,
    cheapest: Option<FinalStep>,
}

impl<'a> LatticeSearch<'a> {
    pub fn new(grid: &'a SizedGrid<'a>, trunks: &'a Trunks) -> Self {
        let unvisited =
            LatticeVisit { search: 0, cost: 0, direction: Side::Top, previous_axis: None, is_expanded: false };
        Self {
            grid,
            trunks,
            traffic: Traffic::new(grid, trunks),
            work: 0,
            search: 0,
            ends: [0; 2],
            visits: vec![unvisited; grid.lattice.point_count() * 2],
            passable_in: vec![0; grid.graph.item_count()],
            frontier: BinaryHeap::new(),
            cheapest: None,
        }
    }

    /// The path with its cost. `ports` are where it must start and end.
    pub fn find(&mut self, edge: usize, ports: [Option<LatticePort>; 2], quality: PathQuality) -> (LatticePath, u32) {
        let query = RouteQuery::new(self.grid, &self.traffic, edge, ports, quality);
        self.reset_for(edge);
        self.open_source_ports(&query);
        while let Some(OpenLatticeState { estimate: Reverse(estimate), cost, state }) = self.frontier.pop() {
            if self.cheapest.is_some_and(|cheapest| cheapest.total_cost <= estimate) {
                break;
            }
            if cost == self.visits[state.index()].cost {
                self.expand(&query, state);
            }
        }
        let last = self.cheapest.expect("the rings around the items connect them all");
        (self.trace_back(last), last.total_cost)
    }

    fn reset_for(&mut self, edge: usize) {
        let graph = self.grid.graph;
        self.search += 1;
        self.ends = graph.edges[edge].ends();
        self.frontier.clear();
        self.cheapest = None;
        for item in graph.edges[edge].ends() {
            for &group in graph.nesting.ancestors(item) {
                self.passable_in[group] = self.search;
            }
            if graph.feeds_through(&graph.edges[edge], self.grid.flow) {
                self.passable_in[item] = self.search;
            }
        }
    }

    fn open_source_ports(&mut self, query: &RouteQuery) {
        if let Some(port) = query.ports[PathEnd::Source] {
            return self.open_port(query, port, 0);
        }
        let points = self.grid.lattice.boxes[query.source];
        for side in DIRECTIONS.into_iter().filter(|&side| query.loop_side.is_none_or(|only| only == side)) {
            let axis = side.axis();
            let outermost = match side.end() {
                End::Lo => points.lo[axis],
                End::Hi => points.hi[axis] - 1,
            };
            for across in points.lo[axis.other()]..points.hi[axis.other()] {
                let port = LatticePort { point: oriented(axis, outermost, across), side };
                self.open_port(query, port, self.port_cost(query, PathEnd::Source, port));
            }
        }
    }

    fn open_port(&mut self, query: &RouteQuery, LatticePort { point, side }: LatticePort, cost: u32) {
        if query.starts_outwards {
            self.relax(query, step(point, side), side, None, cost);
        }
        if query.starts_inwards {
            self.relax(query, point, side.opposite(), None, cost);
        }
    }

    fn expand(&mut self, query: &RouteQuery, state: LatticeState) {
        self.work += 1;
        self.visits[state.index()].is_expanded = true;
        let lattice = &self.grid.lattice;
        let visit = self.visits[state.index()];
        let point = lattice.point(state.point_index());
        let arriving = visit.direction.axis();
        let backwards = visit.direction.opposite();
        let trunk = self.trunks.main[query.edge];
        let minds_traffic = query.quality != PathQuality::IgnoringTraffic;
        for direction in DIRECTIONS {
            let axis = direction.axis();
            let next = step(point, direction);
            if direction == backwards || next[axis] < 0 || next[axis] >= lattice.line_count(axis) {
                continue;
            }
            let is_on_own_wire =
                minds_traffic && self.traffic.is_on_own_wire(state.point_index(), arriving, axis, trunk);
            let mut cost = visit.cost + if axis == arriving || is_on_own_wire { 0 } else { BEND_COST };
            if minds_traffic && !is_on_own_wire {
                cost += self.traffic.point_cost(state.point_index(), arriving, axis, trunk);
                let crossings =
                    query.wires_beside.iter().map(|wires| wires.crossings(point, visit.direction, direction));
                cost += CROSSING_COST * crossings.sum::<u32>();
            }
            if let Some(port) = query.target_port(point, next, direction) {
                let total_cost = cost + self.port_cost(query, PathEnd::Target, port);
                if query.may_end_at(port) {
                    self.offer(FinalStep { total_cost, from: state, direction });
                }
                continue;
            }
            if query.bounds.is_some_and(|bounds| !bounds.holds(next)) {
                continue;
            }
            cost += lattice.estimated_distance(axis, point[axis], next[axis]);
            if minds_traffic {
                cost += self.border_cost(point, next);
            }
            self.relax(query, next, direction, Some(arriving), cost);
        }
    }

    fn offer(&mut self, last: FinalStep) {
        if self.cheapest.is_none_or(|cheapest| last.total_cost < cheapest.total_cost) {
            self.cheapest = Some(last);
        }
    }

    #[inline]
    fn relax(
        &mut self,
        query: &RouteQuery,
        point: LatticePoint,
        direction: Side,
        previous_axis: Option<Axis>,
        cost_so_far: u32,
    ) {
        let lattice = &self.grid.lattice;
        let point_index = lattice.index(point);
        let Some(entry_cost) = self.entry_cost(point_index) else { return };
        let cost = cost_so_far + entry_cost;
        let state = LatticeState::new(point_index, direction.axis());
        let known = self.visits[state.index()];
        let is_new = known.search != self.search;
        let is_expanded = !is_new && known.is_expanded;
        let is_cheaper = cost < known.cost
            && (query.quality == PathQuality::Cheapest || known.cost - cost > LEAST_SAVING_TO_REVISIT);
        // The paths that go on from here would double back if it were now reached from the other side.
        if is_new || (is_cheaper && (!is_expanded || known.direction == direction)) {
            self.visits[state.index()] =
                LatticeVisit { search: self.search, cost, direction, previous_axis, is_expanded };
            let estimate = cost.saturating_add(query.cost_to_go(lattice, point, direction.axis()));
            self.frontier.push(OpenLatticeState { estimate: Reverse(estimate), cost, state });
        }
    }

    /// `None` if the path may not enter the point.
    #[inline]
    fn entry_cost(&self, point_index: usize) -> Option<u32> {
        let graph = self.grid.graph;
        match self.grid.lattice.innermost_item(point_index) {
            Some(item) if self.passable_in[item] != self.search && !self.is_passable_lane(item) => {
                (!graph.is_node(item) && graph.nesting.has_overlapping_groups()).then_some(FOREIGN_GROUP_COST)
            }
            _ => Some(0),
        }
    }

    /// A swimlane is, if the group around it is.
    fn is_passable_lane(&self, item: Item) -> bool {
        let graph = self.grid.graph;
        let is_passable = |parent: Item| self.passable_in[parent] == self.search || self.is_passable_lane(parent);
        graph.is_lane(item) && !self.ends.contains(&item) && graph.nesting.parent(item).is_none_or(is_passable)
    }

    /// For the border between two neighbouring points, if there is one.
    #[inline]
    fn border_cost(&self, point: LatticePoint, next: LatticePoint) -> u32 {
        let item_at = |point| self.grid.lattice.innermost_item(self.grid.lattice.index(point));
        if item_at(point) == item_at(next) {
            return 0;
        }
        let lower = if next[Y] > point[Y] { next } else { point };
        let passes_title =
            point[Y] != next[Y] && item_at(lower).is_some_and(|item| self.grid.has_title_at(item, lower[Y]));
        BORDER_CROSSING_COST + u32::from(passes_title) * TITLE_CROSSING_COST
    }

    fn port_cost(&self, query: &RouteQuery, end: PathEnd, port: LatticePort) -> u32 {
        let edge = query.edge;
        let across = port.side.axis().other();
        let item = self.grid.graph.edges[edge].ends()[end];
        let travelling = match end {
            PathEnd::Source => port.side,
            PathEnd::Target => port.side.opposite(),
        };
        let meets_label = self.grid.graph.outside_label(item).is_some_and(|label| label.side == port.side);
        self.traffic.port_cost(edge, end, port)
            + u32::from(meets_label) * PORT_AT_LABEL_COST
            + u32::from(self.grid.lattice.is_track(across, port.point[across])) * PORT_ON_TRACK_COST
            + u32::from(self.misses_node(item, across, port.point[across])) * PORT_BEYOND_NODE_COST
            + query.flow_cost(end, travelling, self.distance_to_next_line(port))
    }

    fn distance_to_next_line(&self, port: LatticePort) -> u32 {
        let axis = port.side.axis();
        self.grid.lattice.estimated_distance(axis, port.point[axis], step(port.point, port.side)[axis])
    }

    /// Whether `item` is a node that does not fill its cells, and will probably not reach this line through them.
    fn misses_node(&self, item: Item, axis: Axis, line: i32) -> bool {
        let Some(node) = self.grid.nodes.get(item) else { return false };
        if self.grid.cells[item].len(axis) == 1 || node.stretches[axis] {
            return false;
        }
        let points = self.grid.lattice.boxes[item];
        let at = |line: i32| self.grid.lattice.estimate(axis, line);
        let twice_off_centre = (2 * at(line)).abs_diff(at(points.lo[axis]) + at(points.hi[axis] - 1));
        f64::from(twice_off_centre) > node.size[axis]
    }

    fn trace_back(&self, last: FinalStep) -> LatticePath {
        let lattice = &self.grid.lattice;
        let FinalStep { from: mut state, mut direction, .. } = last;
        let mut corners = vec![step(lattice.point(state.point_index()), direction)];
        loop {
            let visit = self.visits[state.index()];
            let point = lattice.point(state.point_index());
            if visit.direction != direction {
                corners.push(point);
            }
            direction = visit.direction;
            let before = step(point, direction.opposite());
            let Some(axis) = visit.previous_axis else {
                corners.push(before);
                corners.reverse();
                return LatticePath { corners, dogleg: None };
            };
            state = LatticeState::new(lattice.index(before), axis);
        }
    }
}
