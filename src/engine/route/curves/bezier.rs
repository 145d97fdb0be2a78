//! A path of lines and quadratic arcs, as cubic Bézier points and as a polyline.

use crate::graph::geometry::{Point, distance, interpolated};

/// In pixels: how far the polyline may lie from the curve, and the length below which a line is left out.
const FLATTENING_TOLERANCE: f64 = 0.4;
const LEAST_LINE_LENGTH: f64 = 1e-6;

pub struct BezierPath {
    /// 3n + 1 of them.
    pub controls: Vec<Point>,
    pub points: Vec<Point>,
}

impl BezierPath {
    pub fn starting_at(start: Point) -> Self {
        Self { controls: vec![start], points: vec![start] }
    }

    pub fn line_to(&mut self, end: Point) {
        let start = self.points[self.points.len() - 1];
        if self.points.len() == 1 || distance(start, end) > LEAST_LINE_LENGTH {
            self.controls.extend([interpolated(start, end, 1.0 / 3.0), interpolated(start, end, 2.0 / 3.0), end]);
            self.points.push(end);
        }
    }

    /// The path must have come to the arc's start.
    pub fn arc_to(&mut self, arc @ [start, apex, end]: [Point; 3]) {
        self.controls.extend([interpolated(start, apex, 2.0 / 3.0), interpolated(end, apex, 2.0 / 3.0), end]);
        self.points.extend(&flattened(arc)[1..]);
    }
}

/// With both its ends. The gap between a quadratic curve and its chords falls with the square of their number.
pub fn flattened([start, apex, end]: [Point; 3]) -> Vec<Point> {
    let bulge = distance(apex, interpolated(start, end, 0.5)) / 2.0;
    let chords = (bulge / FLATTENING_TOLERANCE).sqrt().ceil().max(1.0);
    let at = |share: f64| interpolated(interpolated(start, apex, share), interpolated(apex, end, share), share);
    (0..chords as usize).map(|chord| at(chord as f64 / chords)).chain([end]).collect()
}
