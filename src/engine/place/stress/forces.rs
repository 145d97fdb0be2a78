//! One step of the descent: on P-stress, with the terms for snapping and for keeping nodes off edges (section 3).

use super::model::{LEAST_LENGTH, StressModel, squared_length};
use super::terms::StressTerm;
use crate::engine::math::buckets::{Buckets, bucketed};
use crate::engine::place::arrange::node_boxes;
use crate::graph::geometry::{AXES, Area, Axis, Point, X, Y, turn};
use crate::graph::{Edge, Item};

/// The weight of an item's wish to stay where it is.
const DAMPING_WEIGHT: f64 = 0.3;
const SNAP_WEIGHT: f64 = 3.0;
/// Over a phase, snapping to nodes gains so many times its first weight.
const NODE_SNAP_GROWTH: f64 = 3.0;
const OFF_EDGE_WEIGHT: f64 = 1.5;
/// Of a node's given position, at a `stability` of 1.
const STABILITY_WEIGHT: f64 = 40.0;
/// The share of a term's error that each of its ends makes up. More than half converges sooner.
const CORRECTION_SHARE: f64 = 0.6;
/// The ends of an edge snap into line if its slope is less, and they are less than so many units out of line.
const MOST_SNAP_SLOPE: f64 = 0.7;
const MOST_SNAP_UNITS: f64 = 0.6;
/// How far a node wants to move off an edge.
const OFF_EDGE_UNITS: f64 = 0.3;
/// Nothing that small steps could do would clear a longer edge.
const LONGEST_CLEARED_EDGE_UNITS: f64 = 5.0;
const MOST_NODES_NEAR_AN_EDGE: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Snapping {
    None,
    ToNodes,
    ToGrid,
}

/// Where each item would go if the others stood still. Snapping grows with `progress`, from 0 to 1.
pub fn step(model: &StressModel, points: &[Point], stability: f64, snapping: Snapping, progress: f64) -> Vec<Point> {
    let mut forces = StressForces::new(model, points);
    forces.add_p_stress();
    let nodes = bucketed(&node_boxes(model.graph, points));
    let edges = model.graph.edges.iter().map(Edge::ends);
    for ends in edges.filter(|&[a, b]| a != b && model.graph.is_node(a.max(b))) {
        if snapping == Snapping::ToNodes {
            forces.add_node_snap(ends, progress);
        }
        forces.add_edge_repulsion(ends, &nodes);
    }
    if snapping == Snapping::ToGrid {
        forces.add_grid_snap(progress);
    }
    forces.add_stability(stability);
    forces.balanced_points()
}

/// The weighted moves that terms ask of one coordinate. It takes their mean.
#[derive(Clone, Copy)]
struct CoordinateForce {
    force: f64,
    stiffness: f64,
}

struct StressForces<'a> {
    model: &'a StressModel<'a>,
    points: &'a [Point],
    /// For each item and axis.
    sums: Vec<[CoordinateForce; 2]>,
}

impl<'a> StressForces<'a> {
    fn new(model: &'a StressModel<'a>, points: &'a [Point]) -> Self {
        let at_rest = CoordinateForce { force: 0.0, stiffness: DAMPING_WEIGHT };
        Self { model, points, sums: vec![[at_rest; 2]; points.len()] }
    }

    #[inline]
    fn add(&mut self, item: Item, axis: Axis, units: f64, weight: f64) {
        let sum = &mut self.sums[item][axis];
        sum.force += weight * units;
        sum.stiffness += weight;
    }

    fn add_p_stress(&mut self) {
        let model = self.model;
        let is_too_long = |term: &StressTerm, offset: Point| squared_length(offset) > term.distance() * term.distance();
        for term in &model.repulsions {
            let offset = model.offset(self.points, term.ends());
            if !is_too_long(term, offset) {
                self.add_term(term, offset);
            }
        }
        for term in &model.attractions {
            let offset = model.offset(self.points, term.ends());
            if is_too_long(term, offset) {
                self.add_term(term, offset);
            }
        }
    }

    #[inline]
    fn add_term(&mut self, term: &StressTerm, offset: Point) {
        let [a, b] = term.ends();
        let share = CORRECTION_SHARE * (1.0 - term.distance() / squared_length(offset).sqrt().max(LEAST_LENGTH));
        for axis in AXES {
            self.add(a, axis, share * offset[axis], term.weight());
            self.add(b, axis, -share * offset[axis], term.weight());
        }
    }

    /// Draws the ends of a nearly level or upright edge into line.
    fn add_node_snap(&mut self, ends @ [a, b]: [Item; 2], progress: f64) {
        let offset = self.model.offset(self.points, ends);
        let weight = SNAP_WEIGHT * (1.0 + NODE_SNAP_GROWTH * progress);
        for axis in AXES {
            if offset[axis].abs() < (MOST_SNAP_SLOPE * offset[axis.other()].abs()).min(MOST_SNAP_UNITS) {
                self.add(a, axis, offset[axis] / 2.0, weight);
                self.add(b, axis, -offset[axis] / 2.0, weight);
            }
        }
    }

    /// Pushes an edge and the nodes that it cuts apart, at a right angle to the edge.
    fn add_edge_repulsion(&mut self, ends @ [a, b]: [Item; 2], nodes: &Buckets<Item>) {
        let offset = self.model.offset(self.points, ends);
        let length = libm::hypot(offset[X], offset[Y]).max(LEAST_LENGTH);
        if length >= LONGEST_CLEARED_EDGE_UNITS {
            return;
        }
        let edge_room = self.model.graph.spacing.free.edge_room;
        let line @ [from, to] = ends.map(|end| self.points[end]);
        let is_cut = |(area, node): &(Area, Item)| !ends.contains(node) && area.grown(edge_room / 2.0).is_cut_by(line);
        let near = nodes.near(Area::between(from, to).grown(edge_room)).take(MOST_NODES_NEAR_AN_EDGE);
        for (_, node) in near.filter(is_cut) {
            let side = turn(from, to, self.points[node]).signum();
            let away = [-offset[Y], offset[X]].map(|part| OFF_EDGE_UNITS * part / length * side);
            for axis in AXES {
                self.add(node, axis, away[axis], OFF_EDGE_WEIGHT);
                self.add(a, axis, -away[axis] / 2.0, OFF_EDGE_WEIGHT / 2.0);
                self.add(b, axis, -away[axis] / 2.0, OFF_EDGE_WEIGHT / 2.0);
            }
        }
    }

    fn add_grid_snap(&mut self, progress: f64) {
        for node in 0..self.model.graph.nodes.len() {
            for axis in AXES {
                let at = self.points[node][axis] / self.model.unit[axis];
                self.add(node, axis, at.round() - at, SNAP_WEIGHT * progress);
            }
        }
    }

    /// Draws nodes towards their given positions.
    fn add_stability(&mut self, stability: f64) {
        let StressModel { graph, unit, .. } = self.model;
        let weight = STABILITY_WEIGHT * stability.powi(3);
        for (item, node) in graph.nodes.iter().enumerate() {
            let Some(given) = node.centre() else { continue };
            for axis in AXES {
                self.add(item, axis, given[axis] / unit[axis] - self.points[item][axis] / unit[axis], weight);
            }
        }
    }

    fn balanced_points(&self) -> Vec<Point> {
        let moved = |(point, sums): (&Point, &[CoordinateForce; 2])| {
            AXES.map(|axis| point[axis] + self.model.unit[axis] * sums[axis].force / sums[axis].stiffness)
        };
        self.points.iter().zip(&self.sums).map(moved).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::arrange::samples::connected;
    use crate::graph::geometry::distance;

    #[test]
    fn steps_bring_an_edge_to_its_ideal_length_from_either_side() {
        let graph = connected(2, &[[0, 1]]);
        let model = StressModel::new(&graph);
        for far_end in [[9.0, 4.0], [500.0, -300.0]] {
            let start = vec![[0.0; 2], far_end];
            let points = (0..40).fold(start, |points, _| step(&model, &points, 0.0, Snapping::None, 1.0));
            assert!((distance(points[0], points[1]) - model.unit[X]).abs() < 1e-3, "{points:?}");
        }
    }
}
