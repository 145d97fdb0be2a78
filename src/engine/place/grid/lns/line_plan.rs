//! What `link_lines` draws. That is the links; but in wiring it is each wire from port to port, through the ports of
//! groups, and a bar across each node, which wires must go round.

use std::collections::{BTreeMap, BTreeSet};

use crate::engine::place::grid::model::GridModel;
use crate::graph::geometry::{Axis, Side, X};
use crate::graph::port::PortId;
use crate::graph::{Edge, Graph, Item};

/// Ports of groups that a wire is followed through. It may run in a circle.
const MOST_PORTS_PASSED: usize = 16;

#[derive(Clone, Copy)]
pub enum PlannedLine {
    Link { ends: [Item; 2], ports: [Option<LinePort>; 2] },
    Bar { node: Item, across: Axis },
}

#[derive(Clone, Copy)]
pub struct LinePort {
    pub side: Side,
    /// Of that side. On a group a port slides, and has none.
    pub share: Option<f64>,
}

pub struct LinePlan {
    pub lines: Vec<PlannedLine>,
    /// For each item, the indices of its lines.
    pub at_items: Vec<Vec<usize>>,
}

/// An item, and the number of a port on it.
type WireEnd = (Item, Option<usize>);

impl LinePlan {
    pub fn new(model: &GridModel) -> Self {
        let graph = &*model.graph;
        let lines: Vec<PlannedLine> = if graph.is_wiring() {
            let across = model.flow_axes.first().unwrap_or(&X).other();
            wires(graph).chain((0..graph.nodes.len()).map(|node| PlannedLine::Bar { node, across })).collect()
        } else {
            model.links.iter().map(|link| PlannedLine::Link { ends: link.ends, ports: [None; 2] }).collect()
        };
        let mut at_items = vec![Vec::new(); graph.item_count()];
        for (index, &line) in lines.iter().enumerate() {
            match line {
                PlannedLine::Link { ends, .. } => ends.into_iter().for_each(|end| at_items[end].push(index)),
                PlannedLine::Bar { node, .. } => at_items[node].push(index),
            }
        }
        Self { lines, at_items }
    }
}

/// Where several edges go on from the port of a group, each edge is followed along the first.
fn wires(graph: &Graph) -> impl Iterator<Item = PlannedLine> {
    let wire_end = |edge: &Edge, end: usize| (edge.ends()[end], edge.ports[end]);
    let mut onward: BTreeMap<(WireEnd, usize), WireEnd> = BTreeMap::new();
    for (edge, end) in graph.edges.iter().flat_map(|edge| [(edge, 0), (edge, 1)]) {
        if edge.ports[end].is_some() && !graph.is_node(edge.ends()[end]) {
            onward.entry((wire_end(edge, end), 1 - end)).or_insert(wire_end(edge, 1 - end));
        }
    }
    let last = |edge: &Edge, end: usize| {
        (0..MOST_PORTS_PASSED).fold(wire_end(edge, end), |at, _| onward.get(&(at, end)).copied().unwrap_or(at))
    };
    let ends = BTreeSet::from_iter(graph.edges.iter().map(|edge| [0, 1].map(|end| last(edge, end))));
    ends.into_iter().filter(|[from, to]| from.0 != to.0).map(|ends| PlannedLine::Link {
        ends: ends.map(|(item, _)| item),
        ports: ends.map(|(item, number)| line_port(graph, PortId { item, number: number? })),
    })
}

/// Ports are numbered in their order along each side.
fn line_port(graph: &Graph, id: PortId) -> Option<LinePort> {
    let side = graph.port(id).side()?;
    let ports = graph.ports(id.item);
    let [before, all] = [id.number, ports.len()]
        .map(|count| ports[..count].iter().filter(|own| own.side() == Some(side)).count() as f64);
    Some(LinePort { side, share: graph.is_node(id.item).then_some((before + 1.0) / (all + 1.0)) })
}
