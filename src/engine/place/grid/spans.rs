//! From pixels to cells: how many each node takes, and what shape the grid should have.

use crate::graph::constraint::Demand;
use crate::graph::geometry::{AXES, X, Y, typical};
use crate::graph::{Graph, Node};

/// More would slow the search without making the drawing smaller.
const LARGEST_DERIVED_SPAN: f64 = 12.0;
/// Wires meet the ports of a node of one cell head on. That is worth more than the room that a small span saves.
const LEAST_SPAN_WITH_PORTS: i32 = 3;
/// Keeps dots and zero-sized nodes from making everything else look huge.
const LEAST_TYPICAL_PIXELS: f64 = 40.0;
const LEAST_ASPECT: f64 = 0.01;
const MOST_ASPECT: f64 = 100.0;

/// A node without a span takes as many cells as typical nodes would fit into it.
pub fn spans(graph: &Graph) -> Vec<[i32; 2]> {
    let gap = graph.spacing.nodes;
    let pitch = AXES.map(|axis| typical_pitch(graph.nodes.iter().map(|node| node.size[axis] + gap)));
    let derive = |node: &Node| match node.pin {
        // A span that the caller cannot foresee could make pins clash.
        Some(_) => [1, 1],
        None => AXES.map(|axis| {
            let span = ((node.size[axis] + gap) / pitch[axis]).clamp(1.0, LARGEST_DERIVED_SPAN) as i32;
            let has_ports_along = node.ports.iter().any(|port| port.choices[0].side.axis() != axis);
            if has_ports_along && span < LEAST_SPAN_WITH_PORTS { 1 } else { span }
        }),
    };
    let mut spans: Vec<[i32; 2]> = graph.nodes.iter().map(|node| node.span.unwrap_or_else(|| derive(node))).collect();
    narrow_aligned_nodes(graph, &mut spans);
    spans
}

/// Only nodes of one cell have their centres in line when their cells are.
fn narrow_aligned_nodes(graph: &Graph, spans: &mut [[i32; 2]]) {
    for constraint in &graph.constraints {
        let Demand::Align(axis) = constraint.demand else { continue };
        for &item in &constraint.items {
            if graph.is_node(item) && graph.nodes[item].span.is_none() {
                spans[item][axis] = 1;
            }
        }
    }
}

/// The columns ÷ rows that give a drawing about `ratio` times as wide as it is high.
pub fn aspect(graph: &Graph, spans: &[[i32; 2]], ratio: f64) -> f64 {
    let pitch = AXES.map(|axis| {
        let nodes = graph.nodes.iter().zip(spans);
        typical_pitch(nodes.map(|(node, span)| (node.size[axis] + graph.spacing.nodes) / f64::from(span[axis])))
    });
    let exact = (ratio * pitch[Y] / pitch[X]).clamp(LEAST_ASPECT, MOST_ASPECT);
    // Rounding to hundredths or tenths keeps the cells the same when a label changes a little.
    let steps_per_unit = if exact < 1.0 { 100.0 } else { 10.0 };
    (exact * steps_per_unit).round() / steps_per_unit
}

fn typical_pitch(pitches: impl Iterator<Item = f64>) -> f64 {
    typical(pitches).max(LEAST_TYPICAL_PIXELS)
}
