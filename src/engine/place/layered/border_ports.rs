//! The order in which the ports of a group stand in the row at its top or its bottom.
//!
//! ```text
//!     │ │     │   │        A port on a flank is the outermost vertex of that row. Its wire comes down a lane
//!     │ │ ┌───┼───┼──      outside the border, and goes on inside.
//!     │ └─┼─┐ │   │
//!     └───┼┐│ │   │
//! ```

use std::collections::BTreeMap;

use crate::engine::stages::layered_ports::{BorderPort, BorderZone, LayeredPort, LayeredPorts};
use crate::engine::stages::proper_graph::{ItemSide, LEFT, ProperGraph, VertexKind};
use crate::graph::Graph;
use crate::graph::geometry::Side;
use crate::graph::options::Flow;

/// So far without its rank.
pub fn at(ports: &LayeredPorts, end: ItemSide) -> BorderPort {
    let zone = match end.port_id().and_then(|port| ports.get(port)) {
        Some(LayeredPort { side: Side::Left, .. }) => BorderZone::LeftFlank,
        Some(LayeredPort { side: Side::Right, .. }) => BorderZone::RightFlank,
        Some(LayeredPort { offset: Some(_), .. }) => BorderZone::Pinned,
        _ => BorderZone::Middle,
    };
    BorderPort { port: end.port_id(), border: end.border(), zone, rank: None }
}

/// Gives a rank to each one whose place in its zone is fixed.
pub fn rank(graph: &Graph, ports: &mut LayeredPorts, flow: Flow) {
    let key = |own: &BorderPort| {
        let LayeredPort { side, offset, .. } = ports.get(own.port?)?;
        let place = graph.port(own.port?).choice(flow.side_in_picture(side))?.place;
        let rightwards = offset.or(place.map(|share| share.offset(1.0)))?;
        Some(if own.zone == BorderZone::LeftFlank { -rightwards } else { rightwards })
    };
    let mut keyed: Vec<(f64, usize)> =
        ports.on_borders.iter().zip(0..).filter_map(|(own, number)| Some((key(own)?, number))).collect();
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (rank, (_, number)) in (0..).zip(keyed) {
        ports.on_borders[number].rank = Some(rank);
    }
}

/// The firm pairs that keep them in their ranks and their zones. The initial rows must do so already.
pub fn firm_pairs(proper: &ProperGraph) -> Vec<[usize; 2]> {
    let mut pairs = Vec::new();
    for row in proper.initial_rows.iter().filter(|row| row.iter().any(|&vertex| proper.border_port(vertex).is_some())) {
        let mut siblings: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for &vertex in row {
            match (proper.kind(vertex), proper.vertices[vertex].parent) {
                (VertexKind::BorderDummy(LEFT), Some(group)) => siblings.entry(proper.graph.nesting.parent(group)),
                (VertexKind::BorderDummy(_), _) => continue,
                (_, parent) => siblings.entry(parent),
            }
            .or_default()
            .push(vertex);
        }
        siblings.values().for_each(|vertices| add_pairs(proper, vertices, &mut pairs));
    }
    pairs
}

fn add_pairs(proper: &ProperGraph, siblings: &[usize], pairs: &mut Vec<[usize; 2]>) {
    let is_ranked = |&vertex: &usize| proper.border_port(vertex).is_some_and(|own| own.rank.is_some());
    let (ranked, others): (Vec<usize>, Vec<usize>) = siblings.iter().copied().partition(is_ranked);
    pairs.extend(ranked.array_windows());
    let zone = |vertex: usize| proper.border_port(vertex).map(|own| own.zone);
    let last_before = ranked.iter().rfind(|&&vertex| zone(vertex) < Some(BorderZone::Middle));
    let first_after = ranked.iter().find(|&&vertex| zone(vertex) > Some(BorderZone::Middle));
    for other in others {
        pairs.extend(last_before.map(|&before| [before, other]));
        pairs.extend(first_after.map(|&after| [other, after]));
    }
}
