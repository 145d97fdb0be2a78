//! The first positions, by the stochastic gradient descent on plain stress of Zheng, Pawar and Goodman (2018).

use fastrand::Rng;

use super::model::{LEAST_LENGTH, StressModel, squared_length};
use super::terms::StressTerm;
use crate::engine::place::arrange::spread_coincident;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Axis, Point, X, Y};
use crate::graph::options::Flow;
use crate::solver::budget::Budget;

const EPOCHS: usize = 30;
/// So many of the first epochs, and the last one, run even when time is up.
const UNTIMED_EPOCHS: usize = 2;
const LAST_STEP_SIZE: f64 = 0.05;
/// Without a flow, an edge is as good in any of so many directions.
const AXIS_DIRECTIONS: f64 = 4.0;

/// A point for each item. Nodes that have a position start there, and the others are untangled around them.
pub fn initial_points(model: &StressModel, flow: Flow, random: &mut Rng, budget: &Budget) -> Vec<Point> {
    let graph = model.graph;
    let given: Vec<Option<Point>> = (0..graph.item_count()).map(|item| graph.nodes.get(item)?.centre()).collect();
    let mut points = scattered(model, &given, random);
    untangle(model, &given, &mut points, random, budget);
    if given.iter().all(Option::is_none) {
        let angle = best_rotation(model, &points, flow);
        rotate(model, &mut points, angle);
    }
    let nodes = spread_coincident(graph, &points);
    points[..nodes.len()].copy_from_slice(&nodes);
    points
}

/// Items without a position lie at random within a unit of the first that has one.
fn scattered(model: &StressModel, given: &[Option<Point>], random: &mut Rng) -> Vec<Point> {
    let origin = given.iter().find_map(|&point| point).unwrap_or_default();
    let mut random_point = || AXES.map(|axis| origin[axis] + random.f64() * model.unit[axis]);
    given.iter().map(|point| point.unwrap_or_else(&mut random_point)).collect()
}

fn untangle(model: &StressModel, given: &[Option<Point>], points: &mut [Point], random: &mut Rng, budget: &Budget) {
    let mobility: Vec<f64> = given.iter().map(|point| f64::from(point.is_none())).collect();
    let can_move = |term: &&StressTerm| term.ends().iter().any(|&end| given[end].is_none());
    let mut terms: Vec<StressTerm> = model.repulsions.iter().filter(can_move).copied().collect();
    random.shuffle(&mut terms);
    let longest = terms.iter().map(StressTerm::distance).fold(1.0, f64::max);
    let first_step_size = longest * longest;
    for epoch in 0..EPOCHS {
        if budget.is_over() && (UNTIMED_EPOCHS..EPOCHS - 1).contains(&epoch) {
            continue;
        }
        let progress = epoch as f64 / (EPOCHS - 1) as f64;
        let step_size = first_step_size * libm::pow(LAST_STEP_SIZE / first_step_size, progress);
        // To start anywhere in one order is far cheaper than a new shuffle.
        let (head, tail) = terms.split_at(random.usize(..=terms.len()));
        for term in tail.iter().chain(head) {
            relax(model, term, step_size, &mobility, points);
        }
    }
}

/// Moves a term's two items towards their ideal distance, and not beyond it.
#[inline]
fn relax(model: &StressModel, term: &StressTerm, step_size: f64, mobility: &[f64], points: &mut [Point]) {
    let ends @ [a, b]: [Item; 2] = term.ends();
    let offset = model.offset(points, ends);
    let length = squared_length(offset).sqrt().max(LEAST_LENGTH);
    let share =
        (step_size * term.weight()).min(1.0) * (length - term.distance()) / length / (mobility[a] + mobility[b]);
    for axis in AXES {
        points[a][axis] += share * mobility[a] * offset[axis] * model.unit[axis];
        points[b][axis] -= share * mobility[b] * offset[axis] * model.unit[axis];
    }
}

/// The angle that turns the edges' mean direction into the flow's or, without a flow, brings them nearest to the axes.
fn best_rotation(model: &StressModel, points: &[Point], flow: Flow) -> f64 {
    let symmetry = if flow == Flow::None { AXIS_DIRECTIONS } else { 1.0 };
    let mut resultant = [0.0; 2];
    for edge in &model.graph.edges {
        let angle = symmetry * angle_of(model.offset(points, edge.ends()));
        resultant[X] += libm::cos(angle);
        resultant[Y] += libm::sin(angle);
    }
    let flow_along =
        |axis: Axis| flow.sides().iter().find(|side| side.axis() == axis).map_or(0.0, |side| side.end().sign() / 2.0);
    angle_of(AXES.map(flow_along)) - angle_of(resultant) / symmetry
}

fn angle_of(direction: Point) -> f64 {
    libm::atan2(direction[Y], direction[X])
}

/// About the origin, and in units.
fn rotate(model: &StressModel, points: &mut [Point], angle: f64) {
    let (sin, cos) = libm::sincos(angle);
    for point in points {
        let [x, y] = AXES.map(|axis| point[axis] / model.unit[axis]);
        *point = [(x * cos - y * sin) * model.unit[X], (x * sin + y * cos) * model.unit[Y]];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::arrange::samples::{ample_budget, connected};

    #[test]
    fn a_path_is_stretched_out_along_the_flow() {
        let graph = connected(5, &[[0, 1], [1, 2], [2, 3], [3, 4]]);
        let model = StressModel::new(&graph);
        for seed in 0..10 {
            let points = initial_points(&model, Flow::Up, &mut Rng::with_seed(seed), &ample_budget());
            for [from, to] in points.array_windows() {
                let rise = (from[Y] - to[Y]) / model.unit[Y];
                assert!((0.8..1.2).contains(&rise), "seed {seed}: {points:?}");
            }
        }
    }
}
