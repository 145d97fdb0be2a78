//! Scales and rotates an embedding as a whole.

use crate::graph::geometry::{AXES, Area, Point, X, Y};

/// These keep points that coincide from dividing by 0.
const LEAST_EXTENT: f64 = 1e-9;
const LEAST_MODULUS: f64 = 1e-30;
/// Decides the direction where the edges favour none.
const DIRECTION_BIAS: Point = [1e-9, 1e-12];
/// Gives −1 a square root too.
const ROOT_BIAS: f64 = 1e-12;

/// Scales the points evenly into the middle of a square, half a unit clear of its sides.
pub fn fitted_into_square(mut points: Vec<Point>, side: f64) -> Vec<Point> {
    let hull = Area::around(points.iter().map(|&point| Area::between(point, point))).unwrap_or_default();
    let scale = (side - 1.0) / hull.len(X).max(hull.len(Y)).max(LEAST_EXTENT);
    for point in &mut points {
        *point = AXES.map(|axis| (point[axis] - hull.centre(axis)) * scale + side / 2.0);
    }
    points
}

/// Rotates the points so that their edges are as nearly level or upright as can be. With directions as
/// complex numbers, the fourth power makes all four ways the same, and two square roots undo it.
pub fn align_edges_with_axes(points: &mut [Point], neighbours: &[Vec<usize>]) {
    let mut sum = DIRECTION_BIAS;
    for (vertex, others) in neighbours.iter().enumerate() {
        for &other in others {
            let direction = normalised(AXES.map(|axis| points[other][axis] - points[vertex][axis]));
            let square = complex_product(direction, direction);
            let fourth_power = complex_product(square, square);
            sum = AXES.map(|axis| sum[axis] + fourth_power[axis]);
        }
    }
    let [cos, sin] = half_angle(half_angle(normalised(sum)));
    for point in points {
        *point = complex_product(*point, [cos, -sin]);
    }
}

fn complex_product(a: Point, b: Point) -> Point {
    [a[X] * b[X] - a[Y] * b[Y], a[X] * b[Y] + a[Y] * b[X]]
}

fn normalised(vector: Point) -> Point {
    let modulus = (vector[X] * vector[X] + vector[Y] * vector[Y]).sqrt().max(LEAST_MODULUS);
    vector.map(|part| part / modulus)
}

/// The square root of a complex number of modulus 1.
fn half_angle(unit: Point) -> Point {
    normalised([unit[X] + 1.0 + ROOT_BIAS, unit[Y] + ROOT_BIAS])
}
