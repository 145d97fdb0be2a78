//! From pixels to cells: how many each node takes, and what shape they have.

use crate::graph::constraint::Demand;
use crate::graph::geometry::{AXES, X, Y, typical};
use crate::graph::options::Options;
use crate::graph::{Graph, Node};

/// More would slow the search without making the drawing smaller.
const LARGEST_DERIVED_SPAN: f64 = 12.0;
/// Keeps dots and zero-sized nodes from making everything else look huge.
const LEAST_PITCH: f64 = 40.0;

/// Each node's span, and the wanted columns ÷ rows.
pub fn measure(graph: &Graph, options: &Options) -> (Vec<[i32; 2]>, f64) {
    let spans = spans(graph, graph.spacing.nodes);
    let aspect = options.aspect_ratio.map_or(1.0, |ratio| aspect(graph, &spans, graph.spacing.nodes, ratio));
    (spans, aspect)
}

/// A node without a span takes as many cells as typical nodes would fit into it.
fn spans(graph: &Graph, spacing: f64) -> Vec<[i32; 2]> {
    let pitch = AXES.map(|axis| typical(graph.nodes.iter().map(|node| node.size[axis] + spacing)).max(LEAST_PITCH));
    let derive = |node: &Node| match node.pin {
        // A span that the caller cannot foresee could make pins clash.
        Some(_) => [1, 1],
        None => AXES.map(|axis| ((node.size[axis] + spacing) / pitch[axis]).clamp(1.0, LARGEST_DERIVED_SPAN) as i32),
    };
    let mut spans: Vec<[i32; 2]> = graph.nodes.iter().map(|node| node.span.unwrap_or_else(|| derive(node))).collect();
    // Only nodes of one cell have their centres in line when their cells are.
    for constraint in &graph.constraints {
        if let Demand::Align(axis) = constraint.demand {
            let derived =
                constraint.items.iter().filter(|&&item| graph.nodes.get(item).is_some_and(|node| node.span.is_none()));
            derived.for_each(|&node| spans[node][axis] = 1);
        }
    }
    spans
}

/// The columns ÷ rows that give a drawing about `ratio` times as wide as it is high.
fn aspect(graph: &Graph, spans: &[[i32; 2]], spacing: f64, ratio: f64) -> f64 {
    let pitch = AXES.map(|axis| {
        let nodes = graph.nodes.iter().zip(spans);
        typical(nodes.map(|(node, span)| (node.size[axis] + spacing) / f64::from(span[axis]))).max(LEAST_PITCH)
    });
    // Rounding keeps the cells the same when a label changes a little.
    let exact = (ratio * pitch[Y] / pitch[X]).clamp(0.01, 100.0);
    let steps = if exact < 1.0 { 100.0 } else { 10.0 };
    (exact * steps).round() / steps
}
