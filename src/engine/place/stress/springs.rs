//! The goal function: P-stress (section 2), with the terms for snapping and for keeping nodes off edges (section 3).
//!
//! Distances are in units of a typical node and its gap, which differ on the two axes. So wide nodes get wide cells.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use fastrand::Rng;
use petgraph::unionfind::UnionFind;

use crate::engine::math::buckets::bucketed;
use crate::engine::place::arrange::{node_boxes, unstacked};
use crate::graph::geometry::{AXES, Area, Axis, Point, Size, X, Y, turn, typical};
use crate::graph::options::{Flow, Options};
use crate::graph::{Graph, Item};
use crate::solver::budget::Budget;

/// With more pairs, each item only minds its nearest ones and a few pivots.
const MOST_TERMS: usize = 200_000;
const PIVOTS: usize = 30;
const EPOCHS: usize = 30;
/// Beyond the spacing, so that an edge has room to show.
const EDGE_ROOM: f64 = 16.0;
const LONGEST_LABEL_ROOM: f64 = 160.0;
/// From a component to a point that is common to all.
const COMPONENT_REACH: f64 = 0.5;
const SNAP: f64 = 3.0;
const OFF_EDGES: f64 = 1.5;
/// The hold of a node's given position at a `stability` of 1.
const STABILITY: f64 = 40.0;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Snap {
    pub to_nodes: bool,
    pub to_grid: bool,
}

/// Two items, how far apart they should be, and how much that matters.
#[derive(Clone, Copy)]
struct Term {
    ends: [u32; 2],
    distance: f32,
    weight: f32,
}

pub struct Springs<'a> {
    pub graph: &'a Graph,
    pub unit: Size,
    /// Between two nodes that an edge joins.
    pub gap: Size,
    stability: f64,
    /// Edges and memberships, which also pull.
    links: Vec<Term>,
    /// These only push.
    pairs: Vec<Term>,
}

impl<'a> Springs<'a> {
    pub fn new(graph: &'a Graph, options: &Options) -> Self {
        let labels =
            AXES.map(|axis| typical(graph.edges.iter().map(|edge| edge.label.map_or(0.0, |label| label[axis]))));
        let gap = labels.map(|label| (graph.spacing.nodes + EDGE_ROOM).max(label.min(LONGEST_LABEL_ROOM) + EDGE_ROOM));
        let unit = AXES.map(|axis| (typical(graph.nodes.iter().map(|node| node.size[axis])) + gap[axis]).ceil());

        let mut radii: Vec<f64> = graph
            .nodes
            .iter()
            .map(|node| AXES.iter().map(|&axis| (node.size[axis] + gap[axis]) / unit[axis] / 4.0).sum::<f64>().max(0.5))
            .collect();
        let (mut links, mut degrees) = (Vec::new(), vec![0.0f64; graph.item_count()]);
        let term = |ends: [Item; 2], distance: f64, weight: f64| Term {
            ends: ends.map(|end| end as u32),
            distance: distance as f32,
            weight: weight as f32,
        };
        for (item, group) in graph.numbered_groups() {
            radii.push(group.members.iter().map(|&member| radii[member].powi(2)).sum::<f64>().sqrt() + 0.2);
            links.extend(
                group.members.iter().map(|&member| term([item, member], (radii[item] - radii[member]).max(0.3), 1.0)),
            );
        }
        let edges = || graph.edges.iter().filter(|edge| !graph.nesting.in_line(edge.source, edge.target));
        edges().flat_map(|edge| edge.ends()).for_each(|end| degrees[end] += 1.0);
        for edge in edges() {
            // A hub's neighbours need a ring that is wide enough for them all.
            let ring = (degrees[edge.source].max(degrees[edge.target]) / 6.0).sqrt().max(1.0);
            let length = (radii[edge.source] + radii[edge.target]).max(ring) * edge.distance.max(0.5);
            links.push(term(edge.ends(), length, edge.weight.min(100.0) / length));
        }
        let pairs = pairs(graph.item_count(), &links);
        Self { graph, unit, gap, stability: options.stability, links, pairs }
    }

    fn apart(&self, points: &[Point], [a, b]: [u32; 2]) -> Point {
        AXES.map(|axis| (points[b as usize][axis] - points[a as usize][axis]) / self.unit[axis])
    }

    pub fn stress(&self, points: &[Point]) -> f64 {
        let excess = |term: &Term| {
            self.apart(points, term.ends).iter().map(|part| part * part).sum::<f64>().sqrt() - f64::from(term.distance)
        };
        let is_of_nodes = |term: &&Term| term.ends.iter().all(|&end| self.graph.is_node(end as usize));
        let pushes =
            self.pairs.iter().filter(is_of_nodes).map(|term| f64::from(term.weight) * excess(term).min(0.0).powi(2));
        let pulls =
            self.links.iter().filter(is_of_nodes).map(|term| f64::from(term.weight) * excess(term).max(0.0).powi(2));
        (pushes.chain(pulls).fold(0.0, |sum, term| sum + term) * 1e6).round() / 1e6
    }

    /// A point for each item. Those without a position are untangled around the others, by the stochastic
    /// gradient descent on plain stress of Zheng, Pawar and Goodman (2018).
    pub fn start(&self, random: &mut Rng, flow: Flow, budget: &Budget) -> Vec<Point> {
        let (graph, given) =
            (self.graph, |item: u32| self.graph.nodes.get(item as usize).and_then(|node| node.centre()));
        let anchor = (0..graph.nodes.len() as u32).find_map(given);
        let scatter = |item: u32| {
            given(item)
                .unwrap_or_else(|| AXES.map(|axis| anchor.unwrap_or_default()[axis] + random.f64() * self.unit[axis]))
        };
        let mut points: Vec<Point> = (0..graph.item_count() as u32).map(scatter).collect();
        let mut terms: Vec<Term> =
            self.pairs.iter().filter(|term| term.ends.iter().any(|&end| given(end).is_none())).copied().collect();
        random.shuffle(&mut terms);
        let longest = terms.iter().map(|term| f64::from(term.distance)).fold(1.0, f64::max);
        let mobility: Vec<f64> = (0..points.len() as u32).map(|item| f64::from(given(item).is_none())).collect();
        for epoch in 0..EPOCHS {
            // Out of time, it cools at once.
            if budget.is_over() && (2..EPOCHS - 1).contains(&epoch) {
                continue;
            }
            let rate = longest * longest * libm::pow(0.05 / (longest * longest), epoch as f64 / (EPOCHS - 1) as f64);
            let (head, tail) = terms.split_at(random.usize(..=terms.len()));
            for term in tail.iter().chain(head) {
                let (apart, [a, b]) = (self.apart(&points, term.ends), term.ends.map(|end| end as usize));
                let length = (apart[X] * apart[X] + apart[Y] * apart[Y]).sqrt().max(1e-6);
                let step = (rate * f64::from(term.weight)).min(1.0) * (length - f64::from(term.distance))
                    / length
                    / (mobility[a] + mobility[b]);
                for axis in AXES {
                    points[a][axis] += step * mobility[a] * apart[axis] * self.unit[axis];
                    points[b][axis] -= step * mobility[b] * apart[axis] * self.unit[axis];
                }
            }
        }
        if anchor.is_none() {
            self.turn_upright(&mut points, flow);
        }
        let nodes = unstacked(graph, &points);
        points[..nodes.len()].copy_from_slice(&nodes);
        points
    }

    /// Turns the drawing so that edges follow the flow or, without one, lie near the axes.
    fn turn_upright(&self, points: &mut [Point], flow: Flow) {
        let folds = if flow.sides().is_empty() { 4.0 } else { 1.0 };
        let angles = self
            .graph
            .edges
            .iter()
            .map(|edge| self.apart(points, edge.ends().map(|end| end as u32)))
            .map(|way| folds * libm::atan2(way[Y], way[X]));
        let mean = angles.fold([0.0; 2], |[x, y], angle| [x + libm::cos(angle), y + libm::sin(angle)]);
        let way = AXES.map(|own| {
            flow.sides()
                .iter()
                .filter(|side| side.axis() == own)
                .map(|side| side.end().sign() / 2.0)
                .fold(0.0, |sum, part| sum + part)
        });
        let (sin, cos) = libm::sincos(libm::atan2(way[Y], way[X]) - libm::atan2(mean[Y], mean[X]) / folds);
        for point in points {
            let [x, y] = AXES.map(|axis| point[axis] / self.unit[axis]);
            *point = [(x * cos - y * sin) * self.unit[X], (x * sin + y * cos) * self.unit[Y]];
        }
    }

    /// Where each item would go if the others stood still. Snapping grows with `progress`.
    pub fn step(&self, points: &[Point], snaps: Snap, progress: f64) -> Vec<Point> {
        let (graph, unit) = (self.graph, self.unit);
        // For each item and axis, the force on it and the stiffness behind that.
        let mut loads = vec![[(0.0, 0.3); 2]; points.len()];
        let mut load = |item: usize, axis: Axis, way: f64, weight: f64| {
            loads[item][axis] = (loads[item][axis].0 + weight * way, loads[item][axis].1 + weight);
        };
        for (term, pulls) in
            self.pairs.iter().map(|term| (term, false)).chain(self.links.iter().map(|term| (term, true)))
        {
            let (apart, distance) = (self.apart(points, term.ends), f64::from(term.distance));
            let squared = apart[X] * apart[X] + apart[Y] * apart[Y];
            if (squared > distance * distance) == pulls {
                let half_excess = 0.6 * (1.0 - distance / squared.sqrt().max(1e-6));
                for (axis, (end, sign)) in
                    AXES.into_iter().flat_map(|axis| term.ends.into_iter().zip([1.0, -1.0]).map(move |end| (axis, end)))
                {
                    load(end as usize, axis, sign * half_excess * apart[axis], f64::from(term.weight));
                }
            }
        }
        let boxes = node_boxes(graph, points);
        let nodes = bucketed(&boxes);
        for [a, b] in graph.edges.iter().map(|edge| edge.ends()).filter(|&[a, b]| a != b && graph.is_node(a.max(b))) {
            let apart = self.apart(points, [a as u32, b as u32]);
            for axis in AXES
                .into_iter()
                .filter(|&axis| snaps.to_nodes && apart[axis].abs() < (0.7 * apart[axis.other()].abs()).min(0.6))
            {
                [(a, 0.5), (b, -0.5)]
                    .into_iter()
                    .for_each(|(end, share)| load(end, axis, share * apart[axis], SNAP * (1.0 + 3.0 * progress)));
            }
            let line = [points[a], points[b]];
            let length = libm::hypot(apart[X], apart[Y]).max(1e-6);
            let is_in_the_way =
                |&(area, node): &(Area, Item)| node != a && node != b && area.grown(EDGE_ROOM / 2.0).is_cut_by(line);
            // Nothing that small steps could do would clear a very long edge.
            for (_, node) in nodes
                .near(Area::between(line[0], line[1]).grown(EDGE_ROOM))
                .take(if length < 5.0 { 64 } else { 0 })
                .filter(is_in_the_way)
            {
                let aside = [-apart[Y], apart[X]]
                    .map(|part| 0.3 * part / length * turn(line[0], line[1], points[node]).signum());
                for axis in AXES {
                    load(node, axis, aside[axis], OFF_EDGES);
                    [a, b].into_iter().for_each(|end| load(end, axis, -aside[axis] / 2.0, OFF_EDGES / 2.0));
                }
            }
        }
        for (item, axis) in (0..graph.nodes.len()).flat_map(|item| AXES.map(|axis| (item, axis))) {
            let at = points[item][axis] / unit[axis];
            if snaps.to_grid {
                load(item, axis, at.round() - at, SNAP * progress);
            }
            if let Some(home) = graph.nodes[item].centre() {
                load(item, axis, home[axis] / unit[axis] - at, STABILITY * self.stability.powi(3));
            }
        }
        let moved = |(point, loads): (&Point, [(f64, f64); 2])| {
            AXES.map(|axis| point[axis] + unit[axis] * loads[axis].0 / loads[axis].1)
        };
        points.iter().zip(loads).map(moved).collect()
    }
}

/// Pairs of items with the length of the shortest path between them.
fn pairs(count: usize, links: &[Term]) -> Vec<Term> {
    let mut neighbours = vec![Vec::new(); count + 1];
    let mut components = UnionFind::new(count);
    for &Term { ends: [a, b], distance, .. } in links {
        neighbours[a as usize].push((b as usize, distance));
        neighbours[b as usize].push((a as usize, distance));
        components.union(a as usize, b as usize);
    }
    // Components hang from one point by their best-connected item, the further out the more there are.
    let mut hubs = BTreeMap::new();
    for item in 0..count {
        let hub = hubs.entry(components.find(item)).or_insert(item);
        *hub = if neighbours[item].len() > neighbours[*hub].len() { item } else { *hub };
    }
    let reach = (COMPONENT_REACH * (1.0 + (hubs.len() as f64).sqrt() / 2.0)) as f32;
    for &hub in hubs.values().filter(|_| hubs.len() > 1) {
        neighbours[hub].push((count, reach));
        neighbours[count].push((hub, reach));
    }

    let (nearest, mut terms, mut seen) =
        ((2 * MOST_TERMS / count.max(1)).max(8), Vec::new(), vec![usize::MAX; count + 1]);
    for source in 0..count {
        let is_pivot = nearest < count && source % (count / PIVOTS) == 0;
        let (mut queue, mut found) = (BinaryHeap::from([Reverse((0, source))]), 0);
        while let Some(Reverse((bits, item))) = queue.pop().filter(|_| is_pivot || found <= nearest) {
            if std::mem::replace(&mut seen[item], source) == source {
                continue;
            }
            let distance = f32::from_bits(bits);
            if item != count && (item > source || (is_pivot && found > nearest)) {
                // A pivot stands for all the far items that have no term.
                let stands_for = if found > nearest { (count / PIVOTS) as f32 / 2.0 } else { 1.0 };
                terms.push(Term {
                    ends: [source as u32, item as u32],
                    distance,
                    weight: stands_for / (distance * distance),
                });
            }
            found += 1;
            let onward = neighbours[item].iter().filter(|(other, _)| seen[*other] != source).take(if is_pivot {
                usize::MAX
            } else {
                nearest
            });
            queue.extend(onward.map(|&(other, length)| Reverse(((distance + length).to_bits(), other))));
        }
    }
    terms
}
