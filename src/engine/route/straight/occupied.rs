//! Tells whether a straight edge would lie on an earlier one.

use std::collections::BTreeMap;

use super::shapes::LEAST_LENGTH;
use crate::graph::geometry::{AXES, Point, X, Y, distance};

/// Lines count as one if the sines of their slopes and their distances from the origin round to the same steps.
const SINE_STEPS: f64 = 1e4;
const OFFSET_STEP_PIXELS: f64 = 2.0;
/// Edges on one line coincide if they share so much of it.
const LEAST_SHARED_PIXELS: f64 = 1.0;
/// Lines are read from left to right, on an axis that is tilted so that vertical ones have a direction too.
const READING_TILT: f64 = 0.01;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct RoundedLine {
    sine: i64,
    offset: i64,
}

/// For each line, the stretches that edges run on.
#[derive(Default)]
pub struct OccupiedLines(BTreeMap<RoundedLine, Vec<[f64; 2]>>);

impl OccupiedLines {
    /// Takes the stretch between two points if it is free, and returns whether it was.
    pub fn try_to_take(&mut self, ends: [Point; 2]) -> bool {
        let (line, [start, end]) = line_and_stretch(ends);
        let stretches = self.0.entry(line).or_default();
        let is_free = stretches.iter().all(|&[first, last]| last.min(end) - first.max(start) < LEAST_SHARED_PIXELS);
        if is_free {
            stretches.push([start, end]);
        }
        is_free
    }
}

fn line_and_stretch([a, b]: [Point; 2]) -> (RoundedLine, [f64; 2]) {
    let reading_order = |point: Point| point[X] + READING_TILT * point[Y];
    let [from, to] = if reading_order(a) < reading_order(b) { [a, b] } else { [b, a] };
    let length = distance(from, to).max(LEAST_LENGTH);
    let [cos, sin] = AXES.map(|axis| (to[axis] - from[axis]) / length);
    let start = from[X] * cos + from[Y] * sin;
    let offset = from[X] * sin - from[Y] * cos;
    let line =
        RoundedLine { sine: (sin * SINE_STEPS).round() as i64, offset: (offset / OFFSET_STEP_PIXELS).round() as i64 };
    (line, [start, start + length])
}
