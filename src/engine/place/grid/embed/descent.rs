//! Stochastic gradient descent on a sparse stress, which has a term for each edge and each pair of vertex and pivot.

use super::hops::MdsPivot;
use crate::graph::geometry::{AXES, Point, X, Y};

const EPOCHS: usize = 12;
const FIRST_STEP_SIZE: f64 = 0.5;
const STEP_SIZE_DECAY: f64 = 0.7;
/// The most of a term's error that one step corrects.
const MOST_CORRECTED_SHARE: f64 = 0.5;
/// Keeps points that coincide from dividing by 0.
const LEAST_LENGTH: f64 = 1e-6;

pub fn reduce_stress(points: &mut [Point], neighbours: &[Vec<usize>], pivots: &[MdsPivot], random: &mut fastrand::Rng) {
    let vertices_per_pivot = points.len() as f64 / pivots.len() as f64;
    let mut order: Vec<usize> = (0..points.len()).collect();
    let mut step_size = FIRST_STEP_SIZE;
    for _ in 0..EPOCHS {
        random.shuffle(&mut order);
        for &vertex in &order {
            for pivot in pivots.iter().filter(|pivot| pivot.hops[vertex] > 1.0) {
                let hops = pivot.hops[vertex];
                let weight = vertices_per_pivot / (hops * hops);
                points[vertex] = stepped(points[vertex], points[pivot.vertex], hops, step_size * weight);
            }
            for &neighbour in &neighbours[vertex] {
                points[vertex] = stepped(points[vertex], points[neighbour], 1.0, step_size);
            }
        }
        step_size *= STEP_SIZE_DECAY;
    }
}

/// `point`, moved by a `share` of the way to the `wanted` distance from `other`.
fn stepped(point: Point, other: Point, wanted: f64, share: f64) -> Point {
    let apart = AXES.map(|axis| point[axis] - other[axis]);
    let length = (apart[X] * apart[X] + apart[Y] * apart[Y]).sqrt().max(LEAST_LENGTH);
    let pull = share.min(MOST_CORRECTED_SHARE) * (length - wanted) / length;
    AXES.map(|axis| point[axis] - pull * apart[axis])
}
