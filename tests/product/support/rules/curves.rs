//! A curve is a chain of cubic Béziers without a kink, and its edge's `points` follow it.

use super::geometry::{NEAR, Point, Segment, cuts, direction, grown, length, points, segments};
use super::{Drawing, Faults};
use crate::support::{list, number};

const TOLERANCE: f64 = 0.5;

pub fn check(drawing: &Drawing, faults: &mut Faults) {
    for (edge, drawn) in drawing.edges.iter().enumerate() {
        let controls = Vec::from_iter(list(drawn, "curve").iter().map(|at| [number(&at["x"]), number(&at["y"])]));
        if !drawing.request.is_curved {
            require!(faults, controls.is_empty(), "edge {edge} has a curve unasked");
        } else if controls.len() < 4 || controls.len() % 3 != 1 {
            faults.push(format!("edge {edge} has {} Bézier points", controls.len()));
        } else {
            let route = points(drawn);
            let has_same_ends = route.first() == controls.first() && route.last() == controls.last();
            require!(faults, has_same_ends && follows(&segments(drawn), &controls), "edge {edge} leaves its curve");
            require!(faults, is_smooth(&controls), "the curve of edge {edge} has a kink");
        }
    }
}

fn follows(route: &[Segment], controls: &[Point]) -> bool {
    let on_cubic = |cubic: &[Point], t: f64| {
        let weights = [(1.0 - t).powi(3), 3.0 * t * (1.0 - t).powi(2), 3.0 * t * t * (1.0 - t), t.powi(3)];
        [0, 1].map(|axis| cubic.iter().zip(weights).map(|(point, weight)| weight * point[axis]).sum::<f64>())
    };
    let mut samples =
        controls.windows(4).step_by(3).flat_map(|cubic| [0.13, 0.37, 0.5, 0.81].map(|t| on_cubic(cubic, t)));
    samples.all(|[x, y]| route.iter().any(|&segment| cuts(segment, grown([x, y, x, y], TOLERANCE))))
}

fn is_smooth(controls: &[Point]) -> bool {
    controls[2..].windows(3).step_by(3).all(|joint| {
        let tangents = [[joint[0], joint[1]], [joint[1], joint[2]]];
        tangents.iter().any(|&tangent| length(tangent) < NEAR) || length(tangents.map(direction)) < NEAR
    })
}
