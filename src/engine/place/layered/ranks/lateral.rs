//! Nodes that face each other across the flow, port to port, stand side by side; and an edge whose ports face
//! against the flow runs that way.
//!
//! ```text
//!             ┌───┐
//!           ┌─┤ x │       One such neighbour shares the layer of its node. Several leaves on one flank
//!     ┌───┐ │ └───┘       spread over the layers around it, in the order of their ports.
//!     │   ├─┘ ┌───┐
//!     │ a ├───┤ y │
//!     └───┘   └───┘
//! ```

use std::collections::{BTreeMap, BTreeSet};

use crate::engine::place::layered::course;
use crate::graph::geometry::End;
use crate::graph::options::Flow;
use crate::graph::{Graph, Item};

/// For each such edge, by how many layers its target should come after its source.
pub fn layer_differences(graph: &Graph, flow: Flow) -> BTreeMap<usize, i32> {
    let degrees = graph.degrees();
    let flanks = edges_by_flank(graph, flow);
    let mut differences = BTreeMap::new();
    let mut taken = BTreeSet::new();
    for (&flank, edges) in flanks.iter().filter(|(_, edges)| edges.len() > 1) {
        let leaves: Vec<_> =
            edges.iter().filter(|&&(edge, end)| degrees[graph.edges[edge].ends()[1 - end]] == 1).collect();
        for (index, &&(edge, end)) in (0..).zip(&leaves) {
            let after_node = index - (leaves.len() as i32 - 1) / 2;
            differences.insert(edge, if end == 0 { after_node } else { -after_node });
            taken.insert(flank);
        }
    }
    for (number, edge) in graph.edges.iter().enumerate() {
        if course::faces_against_flow(graph, edge, flow) {
            differences.insert(number, -1);
        }
        let Some(side) = course::lateral_side(graph, edge, flow) else { continue };
        let own_flanks = [(edge.source, side), (edge.target, side.opposite())];
        if own_flanks.iter().all(|flank| !taken.contains(flank)) {
            taken.extend(own_flanks);
            differences.insert(number, 0);
        }
    }
    differences.retain(|&edge, _| graph.edges[edge].distance == 1.0);
    differences
}

/// Each edge with 0 if it leaves the node and 1 if it arrives, in the order of their ports along the flow.
fn edges_by_flank(graph: &Graph, flow: Flow) -> BTreeMap<(Item, End), Vec<(usize, usize)>> {
    let direction = flow.layer_direction();
    let mut flanks: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (number, edge) in graph.edges.iter().enumerate() {
        if let Some(side) = course::lateral_side(graph, edge, flow) {
            flanks.entry((edge.source, side)).or_default().push((number, 0));
            flanks.entry((edge.target, side.opposite())).or_default().push((number, 1));
        }
    }
    for (&(node, _), edges) in &mut flanks {
        let along_flow = |&(edge, end): &(usize, usize)| {
            let place = graph.edges[edge].port_id(end).and_then(|port| graph.port(port).choices[0].place);
            direction.end().sign() * place.map_or(0.0, |place| place.offset(graph.nodes[node].size[direction.axis()]))
        };
        edges.sort_by(|a, b| along_flow(a).total_cmp(&along_flow(b)));
    }
    flanks
}
