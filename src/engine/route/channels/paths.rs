//! A path for every edge, by A* over the lattice with costs for bends, crossings and crowded sides.
//! Short edges go first, and then each is ripped up and routed again among all the others.
//!
//! A path never enters a node, nor a group that holds neither of its ends unless groups overlap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Scene;
use super::lattice::Spot;
use super::traffic::{BEND, Traffic};
use crate::engine::stages::Failure;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Cells, X, Y, oriented};
use crate::solver::budget::Budget;

const CROSS_OWN_BORDER: u32 = 30;
/// For each step inside a foreign group, where overlapping groups leave no other way.
const TRESPASS: u32 = 300;
const CROSS_TITLE_BAND: u32 = 40;
const PORT_ON_TRACK: u32 = 15;
const PORT_BEYOND_NODE: u32 = 2 * BEND;
const PORT_AGAINST_FLOW: u32 = 20;
/// Steps of the search after which no edge is routed again.
const REROUTING_WORK: u64 = 1_200_000;
const FEW_STEPS: i64 = 500;
const MOST_STEPS: i64 = 10_000_000;
const MOST_PASSES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Heading(u8);

impl Heading {
    pub const ALL: [Self; 4] = [Self(0), Self(1), Self(2), Self(3)];

    pub fn new(axis: Axis, sign: i32) -> Self {
        Self(axis as u8 * 2 + u8::from(sign > 0))
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn axis(self) -> Axis {
        Axis::y_if(self.0 >= 2)
    }

    /// 0 towards the origin, 1 away from it.
    pub fn end(self) -> usize {
        self.index() % 2
    }

    pub fn sign(self) -> i32 {
        2 * self.end() as i32 - 1
    }

    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    #[inline]
    fn step(self, mut spot: Spot) -> Spot {
        spot[self.axis()] += self.sign();
        spot
    }
}

/// The first and the last corner lie one step beyond the borders where the route really ends.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    pub corners: Vec<Spot>,
}

impl Path {
    pub fn piece_count(&self) -> usize {
        self.corners.len() - 1
    }

    pub fn heading(&self, piece: usize) -> Heading {
        let (from, to) = (self.corners[piece], self.corners[piece + 1]);
        let axis = Axis::y_if(from[X] == to[X]);
        Heading::new(axis, to[axis] - from[axis])
    }

    /// The corner beyond the source (0) or the target (1), and the way from there along the route.
    pub fn port(&self, end: usize) -> (Spot, Heading) {
        let last = self.piece_count();
        if end == 0 {
            (self.corners[0], self.heading(0))
        } else {
            (self.corners[last], self.heading(last - 1).reversed())
        }
    }
}

pub fn find_all(scene: &Scene, budget: &Budget) -> Result<Vec<Path>, Failure> {
    let edges = &scene.graph.edges;
    let length = |edge: usize| scene.cells[edges[edge].source].distance(&scene.cells[edges[edge].target]);
    let steps = |edge: usize| {
        i64::from(scene.lattice.boxes[edges[edge].source].distance(&scene.lattice.boxes[edges[edge].target]))
    };
    let mut order: Vec<usize> = (0..edges.len()).collect();
    // Loops take the sides that the others leave free.
    order.sort_by_key(|&edge| (edges[edge].source == edges[edge].target, length(edge)));
    let total_steps: i64 = order.iter().map(|&edge| steps(edge)).sum();
    if total_steps > MOST_STEPS {
        return Err(Failure::TooLarge("the routes need more than the limit of 10,000,000 steps"));
    }

    let mut finder = Finder::new(scene);
    let mut paths = vec![Path::default(); edges.len()];
    let mut steps_left = total_steps;
    // A small graph takes so little time that being late is better than being ugly.
    let is_late = |steps_left: i64| total_steps > FEW_STEPS && budget.remaining().as_micros() as i64 <= steps_left / 2;
    let usual_haste = Haste::for_steps(total_steps);
    for &edge in &order {
        if budget.is_stopped() {
            return Err(Failure::Abandoned);
        }
        paths[edge] = finder.find(edge, if is_late(steps_left) { Haste::Blind } else { usual_haste });
        finder.traffic.record(edge, &paths[edge], 1);
        steps_left -= steps(edge);
    }

    order.retain(|&edge| scene.trunks.main[edge].is_none() && (length(edge) != 1 || paths[edge].piece_count() > 1));
    for _ in 1..MOST_PASSES {
        let mut changed = false;
        for &edge in &order {
            if finder.work > REROUTING_WORK || is_late(total_steps) {
                return Ok(paths);
            }
            finder.traffic.record(edge, &paths[edge], -1);
            let path = finder.find(edge, usual_haste);
            finder.traffic.record(edge, &path, 1);
            changed |= path != std::mem::replace(&mut paths[edge], path.clone());
        }
        if !changed {
            break;
        }
    }
    Ok(paths)
}

/// How much of a path's quality the search gives up for speed.
#[derive(Clone, Copy, PartialEq)]
enum Haste {
    None,
    /// The distance left is overrated by this factor.
    Eager(u32),
    /// Other routes are not even looked at.
    Blind,
}

impl Haste {
    fn for_steps(steps: i64) -> Self {
        match steps {
            ..6_000 => Self::None,
            6_000..25_000 => Self::Eager(3),
            25_000..250_000 => Self::Eager(12),
            _ => Self::Blind,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Visit {
    search: u32,
    cost: u32,
    heading: u8,
    /// The axis of the step before, or `None` at the source.
    previous_axis: Option<u8>,
    /// Other visits may have come from this one.
    is_expanded: bool,
}

/// What one search is after.
struct Errand {
    edge: usize,
    target: Item,
    haste: Haste,
    may_enter: bool,
    may_leave: bool,
    /// A loop may not come back through the side that it left by.
    left_by: Option<Heading>,
}

struct Finder<'s> {
    scene: &'s Scene<'s>,
    traffic: Traffic<'s>,
    /// For each point and axis of arrival.
    visits: Vec<Visit>,
    /// For each item, the last search that could pass through it.
    open_in: Vec<u32>,
    search: u32,
    /// Estimated total, cost so far, state. Of equal estimates, the one nearest the goal goes first.
    frontier: BinaryHeap<(Reverse<u32>, u32, u32)>,
    work: u64,
}

impl<'s> Finder<'s> {
    fn new(scene: &'s Scene<'s>) -> Self {
        Self {
            scene,
            traffic: Traffic::new(scene),
            visits: vec![Visit::default(); scene.lattice.point_count() * 2],
            open_in: vec![0; scene.graph.item_count()],
            search: 0,
            frontier: BinaryHeap::new(),
            work: 0,
        }
    }

    fn find(&mut self, edge: usize, haste: Haste) -> Path {
        let (lattice, nesting) = (&self.scene.lattice, &self.scene.graph.nesting);
        let [source, target] = self.scene.graph.edges[edge].ends();
        self.search += 1;
        self.frontier.clear();
        for &group in nesting.ancestors(source).iter().chain(nesting.ancestors(target)) {
            self.open_in[group] = self.search;
        }
        let overlap = !nesting.in_line(source, target) && !nesting.apart(source, target);
        let quietest = [1, 2, 3, 0]
            .map(|side| Heading::ALL[side])
            .into_iter()
            .min_by_key(|&side| self.traffic.ports_on(source, side));
        let errand = Errand {
            edge,
            target,
            haste,
            may_enter: !nesting.holds(target, source),
            may_leave: overlap || nesting.holds(target, source),
            left_by: quietest.filter(|_| source == target),
        };
        for side in Heading::ALL.into_iter().filter(|&side| errand.left_by.is_none_or(|only| only == side)) {
            let (area, axis) = (lattice.boxes[source], side.axis());
            for across in area.lo[axis.other()]..area.hi[axis.other()] {
                let inside = oriented(axis, area.side(axis, side.end()) - side.end() as i32, across);
                let cost = self.port_cost(edge, 0, inside, side);
                if !nesting.holds(source, target) {
                    self.reach(&errand, side.step(inside), side, None, cost);
                }
                if overlap || nesting.holds(source, target) {
                    self.reach(&errand, inside, side.reversed(), None, cost);
                }
            }
        }

        let mut arrival: Option<(u32, usize, Heading)> = None;
        while let Some((Reverse(estimate), cost, state)) = self.frontier.pop() {
            if arrival.is_some_and(|(total, ..)| total <= estimate) {
                break;
            }
            if cost == self.visits[state as usize].cost {
                self.work += 1;
                self.visits[state as usize].is_expanded = true;
                self.expand(&errand, state as usize, &mut arrival);
            }
        }
        let (_, state, heading) = arrival.expect("the rings around the items connect them all");
        self.trace(state, heading)
    }

    fn spot(&self, state: usize) -> Spot {
        let width = self.scene.lattice.line_count(X) as usize;
        [(state / 2 % width) as i32, (state / 2 / width) as i32]
    }

    fn expand(&mut self, errand: &Errand, state: usize, arrival: &mut Option<(u32, usize, Heading)>) {
        let (lattice, visit, spot) = (&self.scene.lattice, self.visits[state], self.spot(state));
        let (arrived, goal) = (Heading(visit.heading), lattice.boxes[errand.target]);
        let trunk = self.scene.trunks.main[errand.edge];
        for heading in Heading::ALL.into_iter().filter(|&heading| heading != arrived.reversed()) {
            let (next, axis) = (heading.step(spot), heading.axis());
            if next[axis] < 0 || next[axis] >= lattice.line_count(axis) {
                continue;
            }
            let mut cost = visit.cost + if heading == arrived { 0 } else { BEND };
            if errand.haste != Haste::Blind {
                cost += self.traffic.cost(state / 2, arrived.axis(), axis, trunk);
            }
            let port = match (goal.holds(spot), goal.holds(next)) {
                (false, true) if errand.may_enter => Some((next, heading.reversed())),
                (true, false) if errand.may_leave => Some((spot, heading)),
                _ => None,
            };
            if let Some((inside, side)) = port {
                let total = cost + self.port_cost(errand.edge, 1, inside, side);
                if errand.left_by != Some(side) && arrival.is_none_or(|(best, ..)| total < best) {
                    *arrival = Some((total, state, heading));
                }
                continue;
            }
            cost += lattice.estimates[axis][next[axis] as usize].abs_diff(lattice.estimates[axis][spot[axis] as usize]);
            let regions = [lattice.region(state / 2), lattice.region(lattice.index(next))];
            if regions[0] != regions[1] && errand.haste != Haste::Blind {
                let is_titled = axis == Y
                    && regions[heading.end()]
                        .is_some_and(|item| self.scene.has_title_at_top(item, spot[Y].max(next[Y])));
                cost += CROSS_OWN_BORDER + u32::from(is_titled) * CROSS_TITLE_BAND;
            }
            self.reach(errand, next, heading, Some(arrived.axis() as u8), cost);
        }
    }

    #[inline]
    fn reach(&mut self, errand: &Errand, spot: Spot, heading: Heading, previous_axis: Option<u8>, mut cost: u32) {
        let (graph, index) = (self.scene.graph, self.scene.lattice.index(spot));
        if let Some(item) = self.scene.lattice.region(index).filter(|&item| self.open_in[item] != self.search) {
            if graph.is_node(item) || !graph.nesting.has_overlapping_groups() {
                return;
            }
            cost += TRESPASS;
        }
        let state = index * 2 + heading.axis() as usize;
        let known = self.visits[state];
        let (is_new, is_expanded) = (known.search != self.search, known.search == self.search && known.is_expanded);
        // An overrated search would otherwise visit the same points again and again.
        let is_better = cost < known.cost && (errand.haste == Haste::None || known.cost - cost > BEND * 4);
        // The paths that go on from here would double back if it were now reached from the other side.
        if is_new || (is_better && (!is_expanded || known.heading == heading.0)) {
            self.visits[state] = Visit { search: self.search, cost, heading: heading.0, previous_axis, is_expanded };
            let estimate = cost.saturating_add(self.still_to_go(errand, spot, heading.axis()));
            self.frontier.push((Reverse(estimate), cost, state as u32));
        }
    }

    #[inline]
    fn still_to_go(&self, errand: &Errand, spot: Spot, moving: Axis) -> u32 {
        if errand.may_leave {
            return 0;
        }
        let lattice = &self.scene.lattice;
        let goal: Cells = lattice.boxes[errand.target];
        let ring = goal.grown(1);
        let length: u32 = (AXES.iter())
            .map(|&axis| {
                let nearest = spot[axis].clamp(ring.lo[axis], ring.hi[axis] - 1);
                lattice.estimates[axis][nearest as usize].abs_diff(lattice.estimates[axis][spot[axis] as usize])
            })
            .sum();
        let in_line = (goal.lo[moving.other()]..goal.hi[moving.other()]).contains(&spot[moving.other()]);
        let factor = match errand.haste {
            Haste::None => 1,
            Haste::Eager(factor) => factor,
            Haste::Blind => 8,
        };
        length.saturating_mul(factor) + if in_line { 0 } else { BEND }
    }

    /// `inside` is the point of the edge's source (0) or target (1) next to its `side`.
    fn port_cost(&self, edge: usize, end: usize, inside: Spot, side: Heading) -> u32 {
        let (scene, across) = (self.scene, side.axis().other());
        let item = scene.graph.edges[edge].ends()[end];
        let mut cost = self.traffic.port_cost(edge, end, item, inside, side);
        if scene.lattice.is_track(across, inside[across]) {
            cost += PORT_ON_TRACK;
        }
        if scene.graph.is_node(item) && scene.cells[item].len(across) > 1 && !scene.stretches(item, across) {
            let (area, at) = (scene.lattice.boxes[item], |line: i32| scene.lattice.estimates[across][line as usize]);
            let off_centre = (2 * at(inside[across])).abs_diff(at(area.lo[across]) + at(area.hi[across] - 1));
            cost += u32::from(f64::from(off_centre) > scene.sizes[item][across]) * PORT_BEYOND_NODE;
        }
        let travelling = if end == 0 { side } else { side.reversed() };
        cost + u32::from(!scene.flow.is_empty() && !scene.flow.contains(&travelling)) * PORT_AGAINST_FLOW
    }

    fn trace(&self, mut state: usize, mut heading: Heading) -> Path {
        let mut corners = vec![heading.step(self.spot(state))];
        loop {
            let (visit, spot) = (self.visits[state], self.spot(state));
            if Heading(visit.heading) != heading {
                corners.push(spot);
            }
            heading = Heading(visit.heading);
            let before = heading.reversed().step(spot);
            let Some(axis) = visit.previous_axis else {
                corners.push(before);
                corners.reverse();
                return Path { corners };
            };
            state = self.scene.lattice.index(before) * 2 + axis as usize;
        }
    }
}
