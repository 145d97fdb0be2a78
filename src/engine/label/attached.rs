//! Labels at ports, at the ends of edges and outside nodes: as near to those as they can be, and clear of every box,
//! line and other label.

use std::collections::{BTreeMap, BTreeSet};

use super::free_space::{BUCKET_SIDE, Clearance, FreeSpace};
use super::near_routes::beside_route;
use crate::engine::math::buckets::Buckets;
use crate::engine::stages::{Labels, Routed};
use crate::graph::attachment::Attachment;

use crate::graph::geometry::{AXES, Area, ENDS, End, Point, Side, Size, X, Y, distance, oriented};
use crate::graph::port::PortId;
use crate::graph::{Graph, Item, OutsideLabel};

/// From a label to its own wire and to its item, and to anything else. In pixels.
const GAP: f64 = 2.0;
const CLEARANCE: f64 = 1.5;

/// A label at an end moves along its route in such steps, in pixels, and at most so many.
const STEP: f64 = 5.0;
const MOST_STEPS: u32 = 40;
/// One that has a slot leaves it only for a place within so many steps.
const MOST_STEPS_FROM_A_SLOT: u32 = 3;
/// Failing that, any place around will do, on rings that are its own height apart.
const MOST_RINGS: i32 = 10;
/// In things looked at. After that a label stays in its slot, or has no place.
const MOST_WORK: usize = 20_000_000;

struct AttachedLabelPlacer<'a> {
    graph: &'a Graph,
    routed: &'a Routed,
    space: FreeSpace,
    lines: Buckets<[Point; 2]>,
    labelled_ends: BTreeSet<[u64; 2]>,
    work: usize,
}

/// Lets those in slots move nearer, and places the others. One that finds no room stands in a column beside the drawing.
pub fn place(graph: &Graph, routed: &Routed, labels: &mut Labels) {
    if graph.attached_labels().next().is_none() {
        return;
    }
    let mut corner = labels.extent_with(routed).grown(graph.spacing.labels.clearance).hi;
    let mut placer = AttachedLabelPlacer::new(graph, routed, labels);
    let mut slots: BTreeMap<_, _> =
        labels.attached.iter().map(|(&attachment, &slot)| (attachment, placer.space.occupy(slot))).collect();
    let mut misfits = Vec::new();
    for (attachment, size) in graph.attached_labels() {
        let slot = slots
            .remove(&attachment)
            .map(|claim| placer.space.release(claim))
            .and(labels.attached.get(&attachment).copied());
        let Some(place) = placer.find(attachment, size, slot.is_some()).or(slot) else {
            misfits.push((attachment, size));
            continue;
        };
        placer.space.occupy(place);
        labels.attached.insert(attachment, place);
        corner[X] = corner[X].max(place.hi[X] + GAP);
    }
    corner[Y] = labels.extent_with(routed).lo[Y];
    for (attachment, size) in misfits {
        labels.attached.insert(attachment, Area::at(corner, size));
        corner[Y] += size[Y] + GAP;
    }
}

/// Where the nodes' own labels would stand, for a router to keep clear of. Not those that a port is in the way of.
pub fn wished_for(graph: &Graph, routed: &Routed) -> impl Iterator<Item = (Attachment, Area)> {
    (0..graph.nodes.len()).filter_map(|node| {
        let label =
            graph.outside_label(node).filter(|label| routed.ports[node].iter().all(|port| port.side != label.side))?;
        Some((Attachment::Node(node), outside_node(routed.boxes[node], label, graph.spacing.labels.to_node).next()?))
    })
}

impl<'a> AttachedLabelPlacer<'a> {
    fn new(graph: &'a Graph, routed: &'a Routed, labels: &Labels) -> Self {
        let texts = labels.titles.iter().chain(&labels.edges).flatten();
        let space = FreeSpace::around(routed.node_boxes().iter().chain(texts).copied());
        let routes = routed.routes.iter().flat_map(|route| route.array_windows().copied());
        let lines = routes.chain(routed.borders().map(|side| [side.lo, side.hi]));
        let lines = Buckets::new(BUCKET_SIDE, lines.map(|line| (Area::between(line[0], line[1]), line)));
        Self { graph, routed, space, lines, labelled_ends: BTreeSet::new(), work: 0 }
    }

    fn find(&mut self, attachment: Attachment, size: Size, has_a_slot: bool) -> Option<Area> {
        let Self { graph, routed, .. } = *self;
        let (near, point): (Vec<Area>, Point) = match attachment {
            Attachment::Port { item, number } => self.at_port(PortId { item, number }, size),
            Attachment::EdgeEnd { edge, end } => {
                let mut route = routed.routes[edge].clone();
                if end == 1 {
                    route.reverse();
                }
                // Labels in a row along a trunk would read as one.
                let is_first = self.labelled_ends.insert(route[0].map(f64::to_bits));
                let most_steps = if has_a_slot { u32::from(is_first) * MOST_STEPS_FROM_A_SLOT } else { MOST_STEPS };
                (along_route(&route, size, graph.spacing.labels.to_marker, most_steps).collect(), route[0])
            }
            Attachment::Node(node) => self.at_node(node, graph.outside_label(node)?),
        };
        let further = (1..=MOST_RINGS).filter(|_| !has_a_slot).flat_map(|ring| on_ring(point, size, ring));
        near.into_iter().chain(further).find(|&candidate| self.is_clear(candidate))
    }

    fn is_clear(&mut self, candidate: Area) -> bool {
        if self.work > MOST_WORK {
            return false;
        }
        let around = candidate.grown(CLEARANCE);
        self.work += 1;
        self.space.is_free(around, Clearance::MayTouch)
            && !self.lines.near(around).inspect(|_| self.work += 1).any(|(_, line)| around.is_cut_by(line))
    }

    /// In front of it if no wire is there, and else beside the line that leads out of it.
    fn at_port(&self, id: PortId, size: Size) -> (Vec<Area>, Point) {
        let site = self.routed.ports[id.item][id.number];
        let point = site.point(self.routed.boxes[id.item], self.graph.port(id).reach);
        let across = site.side.axis().other();
        let wished = self.graph.port(id).label_side.filter(|side| side.axis() == across);
        let first = wished.map_or(End::hi_if(across == X), Side::end);
        let starts = [first, first.opposite()]
            .map(|end| if end == End::Hi { point[across] + GAP } else { point[across] - GAP - size[across] });
        let in_front = wished.is_none().then_some(point[across] - size[across] / 2.0);
        let at_step = move |step: u32| {
            let along = start_beyond(point[site.side.axis()], site.side, GAP + STEP * f64::from(step), size);
            in_front
                .into_iter()
                .chain(starts)
                .map(move |start| Area::at(oriented(site.side.axis(), along, start), size))
        };
        ((0..MOST_STEPS / 4).flat_map(at_step).collect(), point)
    }

    /// Right beside it, or else beyond the labels of its ports.
    fn at_node(&self, node: Item, label: OutsideLabel) -> (Vec<Area>, Point) {
        let area = self.routed.boxes[node];
        let margin = self.graph.label_margins(node, |number| self.routed.ports[node][number].side)[label.side];
        let nearest = self.graph.spacing.labels.to_node;
        let gaps = [nearest, (margin - label.size[label.side.axis()]).max(nearest)];
        let candidates: Vec<Area> = gaps.into_iter().flat_map(|gap| outside_node(area, label, gap)).collect();
        let middle = candidates[0].middle();
        (candidates, middle)
    }
}

/// Where a label starts that lies `gap` beyond a line, on this side of it.
fn start_beyond(line: f64, side: Side, gap: f64, size: Size) -> f64 {
    if side.end() == End::Hi { line + gap } else { line - gap - size[side.axis()] }
}

/// In line with the side that it asks for; then from the middle outwards, for as long as it touches the node's corner.
fn outside_node(node: Area, label: OutsideLabel, gap: f64) -> impl Iterator<Item = Area> {
    let OutsideLabel { side, size, flush } = label;
    let across = side.axis().other();
    let along = start_beyond(node.side(side.axis(), side.end()), side, gap, size);
    let reach = (node.len(across) + size[across]) / 2.0;
    let shifts = (0..=MOST_STEPS)
        .flat_map(move |step| [1.0, -1.0].map(|sign| sign * reach * f64::from(step) / f64::from(MOST_STEPS)));
    let in_line = flush.map(|flush| flush.end().sign() * (node.len(across) - size[across]) / 2.0);
    in_line.into_iter().chain(shifts).map(move |shift| {
        Area::at(oriented(side.axis(), along, (node.centre(across) - size[across] / 2.0 + shift).round()), size)
    })
}

/// From the route's start on, to its middle at most.
fn along_route(route: &[Point], size: Size, gap: f64, most_steps: u32) -> impl Iterator<Item = Area> {
    let length: f64 = route.array_windows().map(|&[from, to]| distance(from, to)).sum();
    let first_piece = distance(route[0], route[1]).max(f64::MIN_POSITIVE);
    let half_label: f64 =
        AXES.iter().map(|&axis| (route[1][axis] - route[0][axis]).abs() / first_piece * size[axis] / 2.0).sum();
    let travelled = (0..=most_steps).map(move |step| half_label + GAP + 1.0 + STEP * f64::from(step));
    let near = travelled.enumerate().take_while(move |&(step, travelled)| step == 0 || travelled <= length / 2.0);
    near.flat_map(move |(_, travelled)| beside_route(route, travelled / length.max(1.0), gap, 0.0, size))
}

/// Around a point.
fn on_ring(point: Point, size: Size, ring: i32) -> impl Iterator<Item = Area> {
    let step = size[Y].max(STEP);
    let offsets =
        (-ring..=ring).flat_map(move |along| ENDS.map(|end| [f64::from(along), end.sign() * f64::from(ring)]));
    offsets.flat_map(|[a, b]| [[a, b], [b, a]]).map(move |offset| {
        Area::at(AXES.map(|axis| (point[axis] + step * offset[axis] - size[axis] / 2.0).round()), size)
    })
}
