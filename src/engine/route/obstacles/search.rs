//! A* for one edge. A state is a point and a heading, and expanding it casts a ray.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::ray::{FROM_LINES, Heading, LONGEST, Ray};
use super::scene::{Scene, Thing};
use crate::graph::Item;
use crate::graph::constraint::Port;
use crate::graph::geometry::{AXES, Area, Axis, Point, Side, oriented};

/// In pixels of length.
const BEND: f64 = 45.0;
/// And more for each pixel between the ends, or a greedy search would make stairs of a long edge.
const BEND_PER_PIXEL: f64 = 0.1;
const AGAINST_THE_FLOW: f64 = 40.0;
/// In bends, for a piece that is too short for an arrowhead or a rounded corner.
const STUBBY: f64 = 1.2;
const ARROW_PIECE: f64 = 11.0;
/// For each pixel that an end lies off the middle of its side; and of a shape that is pointed.
const OFF_CENTRE: f64 = 1.1;
const OFF_THE_POINT: f64 = 5.0;
const FROM_A_CORNER: f64 = 5.0;
/// Places to try on one side.
const MOST_SLOTS: usize = 3;
const MOST_BARRIERS: usize = 6;
/// A search gives up sooner where its rays meet more; and no more are minded around a side.
const THINGS_PER_RAY: usize = 250;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Licence {
    None,
    ShareLanes,
    /// To run through nodes and foreign groups too.
    Pierce,
}

/// How one search goes about it.
#[derive(Clone, Copy)]
pub struct Try {
    pub licence: Licence,
    /// Above 1 it finds a route sooner, but not the best.
    pub greed: f64,
    /// How much crossings and narrow gaps count, from 0 to 1.
    pub care: f64,
    /// Whether it may turn beside every other route, or only where it must.
    pub is_fine: bool,
    /// It gives up after so many.
    pub rays: usize,
}

struct End {
    area: Area,
    port: Option<Port>,
    off_centre: f64,
    /// Whether it is the edge's source.
    is_source: bool,
    /// The free places on each side, which is given as the heading out of it.
    slots: Vec<(Heading, f64)>,
}

#[derive(Clone, Copy)]
struct State {
    point: Point,
    /// `None` once it has arrived.
    heading: Option<Heading>,
    cost: f64,
    parent: Option<usize>,
    /// A turn towards the goal also stands for the turn away from it, which is seldom needed.
    has_twin: bool,
}

pub struct Search<'a> {
    scene: &'a Scene<'a>,
    edge: usize,
    start: End,
    goal: End,
    /// The goal is a group around the start, and is met from inside.
    is_within: bool,
    /// What a bend costs.
    bend: f64,
    /// The largest foreign groups between the ends.
    barriers: Vec<Area>,
}

impl End {
    fn new(scene: &Scene, edge: usize, end: usize) -> Self {
        let (sent, graph) = (&scene.graph.edges[edge], scene.graph);
        let (item, other) = (sent.ends()[end], scene.boxes[sent.ends()[1 - end]]);
        let off_centre =
            graph.nodes.get(item).map_or(0.1, |node| if node.is_pointed { OFF_THE_POINT } else { OFF_CENTRE });
        let mut own =
            Self { area: scene.boxes[item], port: sent.ports[end], off_centre, is_source: end == 0, slots: Vec::new() };
        for out in AXES.into_iter().flat_map(|axis| [0, 1].map(|end| Heading { axis, end })) {
            let (across, [least, most]) = (out.axis.other(), own.range(out));
            if least > most {
                continue;
            }
            let side = Area::between(own.point(out, least), own.point(out, most)).grown(FROM_LINES[0]);
            let taken = scene.things.near(side).take(THINGS_PER_RAY).filter(|&(area, thing)| {
                area.len(across) == 0.0
                    && matches!(thing, Thing::Piece(other, _) | Thing::Stub(other) if !scene.may_share(edge, other))
            });
            let taken: Vec<f64> = taken.map(|(area, _)| area.lo[across]).collect();
            let (centre, facing) =
                (own.area.centre(across).clamp(least, most), other.centre(across).clamp(least, most));
            let is_free = |at: f64, pitch: f64| {
                (least..=most).contains(&at) && taken.iter().all(|taken| (taken - at).abs() >= pitch)
            };
            let slots = [FROM_LINES[0], FROM_LINES[1], 0.0].into_iter().map(|pitch| {
                let around = |middle: f64| {
                    (0..60).map(move |step| {
                        middle + f64::from((step + 1) / 2 * (step % 2 * 2 - 1)) * pitch.max(FROM_LINES[1])
                    })
                };
                let near = |middle: f64, count: usize| around(middle).filter(move |&at| is_free(at, pitch)).take(count);
                near(centre, MOST_SLOTS).chain(near(facing, usize::from(facing != centre))).collect::<Vec<f64>>()
            });
            own.slots.extend({ slots }.find(|slots| !slots.is_empty()).into_iter().flatten().map(|at| (out, at)));
        }
        own
    }

    /// Where a route may meet a side. It is empty on any side but a port's.
    fn range(&self, out: Heading) -> [f64; 2] {
        let across = out.axis.other();
        match self.port {
            Some(port) if (port.side.axis(), port.side.end() as usize) == (out.axis, out.end) => {
                [port.point(self.area, 0.0)[across]; 2]
            }
            Some(_) => [f64::MAX, f64::MIN],
            None => [-1.0, 1.0]
                .map(|sign| self.area.centre(across) + sign * (self.area.len(across) / 2.0 - FROM_A_CORNER).max(0.0)),
        }
    }

    fn point(&self, out: Heading, at: f64) -> Point {
        oriented(out.axis, self.area.side(out.axis, out.end), at)
    }

    fn cost(&self, scene: &Scene, out: Heading, at: f64) -> f64 {
        let flows = scene.flow.sides();
        let is_against = !flows.is_empty()
            && !flows.contains(&Side::new(out.axis, (if self.is_source { out.end } else { 1 - out.end }).into()));
        let free_choice = self.off_centre * (at - self.area.centre(out.axis.other())).abs()
            + AGAINST_THE_FLOW * f64::from(is_against);
        if self.port.is_some() { 0.0 } else { free_choice }
    }
}

impl<'a> Search<'a> {
    pub fn new(scene: &'a Scene<'a>, edge: usize) -> Self {
        let [source, target] = scene.graph.edges[edge].ends();
        let is_within = source != target && scene.graph.nesting.in_line(source, target);
        // It is easier to find a way out of a crowd than into it.
        let starts_at_target = if is_within {
            scene.graph.nesting.holds(source, target)
        } else {
            scene.degrees[target] > scene.degrees[source]
        };
        let [start, goal] = [starts_at_target, !starts_at_target].map(|end| End::new(scene, edge, usize::from(end)));
        let between = Area::around([start.area, goal.area]).unwrap_or_default();
        let is_barrier = |&group: &Item| scene.boxes[group].overlaps(&between) && !scene.may_enter(edge, group);
        let groups = (scene.graph.nodes.len()..scene.boxes.len()).filter(|&group| group != source && group != target);
        let mut barriers: Vec<Area> = groups.filter(is_barrier).map(|group| scene.boxes[group]).collect();
        barriers.sort_by_key(|area| Reverse(area.size().iter().sum::<f64>() as u64));
        barriers.truncate(MOST_BARRIERS);
        Self { scene, edge, start, goal, is_within, bend: BEND + BEND_PER_PIXEL * scene.distance(edge), barriers }
    }

    /// A place on the source and one on the target, for when there is no time to search.
    pub fn nearest_ends(&self) -> [Point; 2] {
        let points = |end: &End| end.slots.iter().map(|&(out, at)| end.point(out, at)).collect::<Vec<_>>();
        let (starts, goals) = (points(&self.start), points(&self.goal));
        let pairs = starts.iter().flat_map(|&start| goals.iter().map(move |&goal| [start, goal]));
        let mut nearest = pairs
            .min_by_key(|&[a, b]| (a == b, Area::between(a, b).size().iter().sum::<f64>() as u64))
            .expect("each end has a slot");
        nearest.rotate_left(usize::from(!self.start.is_source));
        nearest
    }

    /// About the least that is left to pay.
    fn estimate(&self, point: Point, heading: Heading) -> f64 {
        let area = self.goal.port.map_or(self.goal.area, |port| Area::at(port.point(self.goal.area, 0.0), [0.0; 2]));
        if self.is_within && self.goal.port.is_none() {
            return heading.sign() * (area.side(heading.axis, heading.end) - point[heading.axis]);
        }
        let gaps = AXES.map(|axis| (area.lo[axis] - point[axis]).max(point[axis] - area.hi[axis]).max(0.0));
        let is_behind = heading.sign() * (area.side(heading.axis, heading.end) - point[heading.axis]) < 0.0;
        let bends = if is_behind { 2.0 } else { f64::from(gaps[heading.axis.other()] > 0.0) };
        // Without the way round a large group, the search would flood all the room in front of it.
        let both = Area::between(point, AXES.map(|axis| point[axis].clamp(area.lo[axis], area.hi[axis])));
        let mut detour = 0.0f64;
        for (barrier, axis) in self.barriers.iter().flat_map(|barrier| AXES.map(|axis| (barrier, axis))) {
            let aside = (both.lo[axis.other()] - barrier.lo[axis.other()])
                .min(barrier.hi[axis.other()] - both.hi[axis.other()]);
            if aside > 0.0 && both.lo[axis] <= barrier.lo[axis] && barrier.hi[axis] <= both.hi[axis] {
                detour = detour.max(2.0 * (aside + self.bend));
            }
        }
        gaps[0] + gaps[1] + detour.max(self.bend * bends)
    }

    /// A route from the source to the target, and the licence that it had.
    pub fn run(&self, manner @ Try { licence, greed, rays: most_rays, .. }: Try) -> Option<(Vec<Point>, Licence)> {
        let (mut states, mut queue) = (Vec::with_capacity(1_024), BinaryHeap::with_capacity(1_024));
        let push = |state: State, states: &mut Vec<State>, queue: &mut BinaryHeap<_>| {
            let left = state.heading.map_or(0.0, |heading| greed * self.estimate(state.point, heading));
            queue.push(Reverse((((state.cost + left) * 16.0) as u64, states.len())));
            states.push(state);
        };
        for &(out, at) in &self.start.slots {
            let (point, cost) = (self.start.point(out, at), self.start.cost(self.scene, out, at));
            push(State { point, heading: Some(out), cost, parent: None, has_twin: false }, &mut states, &mut queue);
        }
        // For each heading and line, the stretches that rays have covered.
        let mut covered: HashMap<(Axis, usize, u64), Vec<[f64; 2]>> = HashMap::default();
        let (mut ray, mut rays) = (Ray::default(), 0);
        while let Some(Reverse((_, number))) = queue.pop() {
            let State { point, heading, cost, parent, has_twin } = states[number];
            let Some(heading @ Heading { axis, end }) = heading else {
                let mut route: Vec<Point> = std::iter::successors(Some(number), |&state| states[state].parent)
                    .map(|state| states[state].point)
                    .collect();
                if self.start.is_source {
                    route.reverse();
                }
                return Some((route, licence));
            };
            if has_twin {
                let heading = Some(Heading { axis, end: 1 - end });
                push(State { heading, has_twin: false, ..states[number] }, &mut states, &mut queue);
            }
            let (sign, line) = (heading.sign(), point[axis.other()]);
            let stretches = covered.entry((axis, end, line.to_bits())).or_default();
            if stretches.iter().any(|&[from, to]| (from..to).contains(&(sign * point[axis]))) {
                continue;
            }
            rays += 1;
            if rays > most_rays || ray.work > most_rays * THINGS_PER_RAY {
                // Any arrival will do now.
                queue.retain(|Reverse((_, state))| states[*state].heading.is_none());
                continue;
            }
            ray.cast(self.scene, self.edge, point, heading, manner);
            stretches.push([0.0, ray.reach].map(|distance| sign * point[axis] + distance));
            let onward = |distance: f64, heading: Option<Heading>, more: f64| State {
                point: oriented(axis, point[axis] + sign * distance, line),
                heading,
                cost: cost + ray.cost(distance) + more,
                parent: Some(number),
                has_twin: false,
            };

            let met = Heading { axis, end: if self.is_within { end } else { 1 - end } };
            let (arrival, [least, most]) = (self.goal.point(met, line), self.goal.range(met));
            let distance = sign * (arrival[axis] - point[axis]);
            let first = || {
                std::iter::successors(Some(number), |&state| states[state].parent)
                    .last()
                    .map(|state| states[state].point)
            };
            let is_loop_of_nothing =
                self.start.area == self.goal.area && self.goal.port.is_none() && first() == Some(arrival);
            let is_ahead = distance > 0.0 || (distance == 0.0 && parent.is_none());
            if is_ahead && distance <= ray.reach + 1e-9 && (least..=most).contains(&line) && !is_loop_of_nothing {
                let more =
                    self.goal.cost(self.scene, met, line) + STUBBY * self.bend * f64::from(distance < ARROW_PIECE);
                push(State { point: arrival, ..onward(distance - 1e-6, None, more) }, &mut states, &mut queue);
            }
            if ray.reach == LONGEST {
                push(onward(LONGEST, Some(heading), 0.0), &mut states, &mut queue);
            }
            let slots = self.goal.slots.iter().filter(|(out, _)| out.axis != axis).map(|&(_, at)| at);
            let mut turns: Vec<f64> =
                ray.turns.iter().map(|distance| point[axis] + sign * distance).chain(slots).collect();
            turns.retain(|at| (1.5..=ray.reach - 1.5).contains(&(sign * (at - point[axis]))));
            turns.sort_unstable_by(f64::total_cmp);
            turns.dedup();
            for at in turns {
                let distance = sign * (at - point[axis]);
                let port = self.goal.port.filter(|port| port.side.axis() == axis);
                let is_stubby = distance < if parent.is_none() { ARROW_PIECE } else { FROM_LINES[0] }
                    || port.is_some_and(|port| (at - port.point(self.goal.area, 0.0)[axis]).abs() < ARROW_PIECE);
                let more = self.bend * (1.0 + STUBBY * f64::from(is_stubby));
                let turned = State { point: oriented(axis, at, line), ..onward(distance, None, more) };
                let heading =
                    Some(Heading { axis: axis.other(), end: usize::from(self.goal.area.centre(axis.other()) > line) });
                push(State { heading, has_twin: true, ..turned }, &mut states, &mut queue);
            }
        }
        None
    }
}
