//! A neighbour lies on the side that its port faces. That gives arcs like those of a flow, on the axes that have none.
//!
//! Those that would close a cycle among siblings are left out, so a placement that meets the rest can always be built
//! group by group.

use crate::engine::math::feedback;
use crate::engine::place::cycles;
use crate::engine::place::flow::Orientation;
use crate::graph::geometry::{AXES, Axis, End, X, Y};
use crate::graph::{Graph, Item};

/// Adds them to the arcs of one flow, or of none.
pub fn add(graph: &Graph, orientation: &mut Orientation) {
    if !graph.has_connected_ports() {
        return;
    }
    let mut arcs = AXES.map(|axis| without_cycles(graph, facing_arcs(graph, axis)));
    if orientation.axes.is_empty() && arcs.iter().any(|own| !own.is_empty()) {
        orientation.axes = if arcs[X].len() > arcs[Y].len() { &[X] } else { &[Y] };
        orientation.arcs = std::mem::take(&mut arcs[orientation.axes[0]]);
    }
    if let [along] = *orientation.axes {
        orientation.cross_arcs.append(&mut arcs[along.other()]);
    }
}

/// Each in the order of rising coordinates. An edge whose ports face the same way gives none.
fn facing_arcs(graph: &Graph, axis: Axis) -> Vec<[Item; 2]> {
    let edges = graph.edges.iter().filter(|edge| graph.nesting.apart(edge.source, edge.target));
    let arcs = edges.filter_map(|edge| {
        let [at_source, at_target] = graph.port_sides(edge).map(|side| side.filter(|side| side.axis() == axis));
        let way = at_source.or(at_target.map(|side| side.opposite())).filter(|_| at_source != at_target)?;
        Some(if way.end() == End::Hi { edge.ends() } else { [edge.target, edge.source] })
    });
    arcs.collect()
}

fn without_cycles(graph: &Graph, mut arcs: Vec<[Item; 2]>) -> Vec<[Item; 2]> {
    let among_siblings: Vec<_> = arcs.iter().map(|&arc| cycles::edge_arc(graph.nesting.siblings_around(arc))).collect();
    let positions = feedback::positions(&vec![true; graph.item_count()], &among_siblings);
    let mut is_in_order = among_siblings.iter().map(|arc| positions[arc.from] < positions[arc.to]);
    arcs.retain(|_| is_in_order.next() == Some(true));
    arcs.sort_unstable();
    arcs.dedup();
    arcs
}
