//! The flow, as separation constraints between the ends of edges.

use super::model::StressModel;
use crate::engine::place::arrange::Arranger;
use crate::engine::place::flow;
use crate::engine::stages::Failure;
use crate::graph::geometry::{Area, Point, Side};
use crate::graph::options::Flow;
use crate::graph::{Edge, Graph};

/// An edge's extents on the two axes are compared in whole steps.
const STEPS_PER_UNIT: f64 = 1e3;

/// With `down-right`, each edge takes the axis that it is nearer to.
pub fn follow_flow(arranger: &mut Arranger, model: &StressModel, points: &[Point], flow: Flow) -> Result<(), Failure> {
    let single_cells = vec![[1, 1]; model.graph.nodes.len()];
    let orientation = flow::orient(model.graph, &single_cells, flow)?;
    for &arc in &orientation.arcs {
        let offset = model.offset(points, arc);
        if let Some(&axis) = orientation.axes.iter().max_by_key(|&&axis| (offset[axis] * STEPS_PER_UNIT) as i64) {
            arranger.prefer_before(arc, axis, model.edge_gap[axis]);
        }
    }
    Ok(())
}

/// Whether an edge between these boxes leaves by none of the flow's sides.
pub fn is_backward(graph: &Graph, edge: &Edge, boxes: &[Area], flow: Flow) -> bool {
    let [source, target] = edge.ends().map(|end| boxes[end]);
    let follows = |&side: &Side| source.gap_to(&target, side) >= 0.0;
    flow != Flow::None
        && !edge.ignores_flow
        && !graph.nesting.in_line(edge.source, edge.target)
        && !flow.sides().iter().any(follows)
}
