//! The measures of the paper's section 2.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use crate::engine::math::buckets::bucketed;
use crate::engine::stages::{Routed, StressScores};
use crate::graph::Graph;
use crate::graph::geometry::{Area, Point, X, Y};
use crate::graph::layout::Aesthetics;

/// The M-shaped function: 1 at this angle from an axis, and so much on the diagonal.
const WORST_ANGLE: f64 = 5.0 * TAU / 360.0;
const DIAGONAL: f64 = 0.2;

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0f64), |(sum, count), value| (sum + value, count + 1.0));
    (sum / count.max(1.0) * 1e4).round() / 1e4
}

pub fn aesthetics(graph: &Graph, routed: &Routed, scores: &StressScores) -> Aesthetics {
    let edges = || graph.edges.iter().zip(&routed.routes).filter(|(edge, _)| edge.source != edge.target);
    let angle = |from: Point, to: Point| libm::atan2(to[Y] - from[Y], to[X] - from[X]);
    let centre = |item: usize| routed.boxes[item].middle();
    let mut spokes = vec![Vec::new(); graph.item_count()];
    edges()
        .flat_map(|(edge, _)| [[edge.source, edge.target], [edge.target, edge.source]])
        .for_each(|[own, other]| spokes[own].push(angle(centre(own), centre(other))));
    let unevenness = spokes.into_iter().filter(|spokes| spokes.len() > 1).map(|mut spokes: Vec<f64>| {
        spokes.sort_by(f64::total_cmp);
        let ideal = TAU / spokes.len() as f64;
        spokes.push(spokes[0] + TAU);
        spokes.array_windows().map(|[before, after]| (after - before - ideal).abs()).sum()
    });
    let obliqueness = edges().map(|(edge, _)| {
        let off_axis =
            FRAC_PI_4 - (angle(centre(edge.source), centre(edge.target)).rem_euclid(FRAC_PI_2) - FRAC_PI_4).abs();
        (off_axis / WORST_ANGLE).min(1.0 - (1.0 - DIAGONAL) * (off_axis - WORST_ANGLE) / (FRAC_PI_4 - WORST_ANGLE))
    });
    let nodes = bucketed(&routed.boxes[..graph.nodes.len()]);
    let cuts = |&line @ [from, to]: &[Point; 2]| {
        nodes.near(Area::between(from, to)).any(|(area, _)| area.grown(-0.01).is_cut_by(line))
    };
    Aesthetics {
        p_stress: scores.p_stress,
        edges_through_nodes: edges().filter(|(_, route)| route.array_windows().any(cuts)).count(),
        aligned_edges: edges()
            .filter(|(_, route)| matches!(route[..], [from, to] if from[X] == to[X] || from[Y] == to[Y]))
            .count(),
        angular_resolution: mean(unevenness),
        obliqueness: mean(obliqueness),
        grid_placement: mean(scores.off_grid.iter().copied()),
    }
}
