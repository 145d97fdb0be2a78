//! All that the grid placer reads. Pixels reach it only as spans, the aspect and old cells, so equal problems have
//! equal placements whatever their labels say, and the cache keys placements by this value.

use serde::Serialize;

use super::spans;
use crate::graph::geometry::{AXES, Area, Cells};
use crate::graph::options::Options;
use crate::graph::{Edge, Graph, Group, Item, Node};

#[derive(Serialize)]
pub struct GridProblem {
    /// Without sizes, positions, labels and ports.
    pub(super) graph: Graph,
    /// For each node, before any rotation.
    pub(super) spans: Vec<[i32; 2]>,
    /// The wanted columns ÷ rows.
    pub(super) aspect: f64,
    /// For each node, the cells that its position implies. `None` if no node has a position.
    pub(super) old_cells: Option<Vec<Option<Cells>>>,
    pub(super) options: Options,
}

impl GridProblem {
    pub fn new(graph: &Graph, options: &Options) -> Self {
        let (spans, aspect) = spans::measure(graph, options);
        Self { graph: without_pixels(graph), old_cells: old_cells(graph, &spans), spans, aspect, options: *options }
    }
}

/// A field that is not copied here has its default, for the placer and for the cache key alike.
fn without_pixels(graph: &Graph) -> Graph {
    let node = |node: &Node| Node { span: node.span, rotatable: node.rotatable, pin: node.pin, ..Node::default() };
    let group = |group: &Group| Group { members: group.members.clone(), ..Group::default() };
    let edge = |&Edge { source, target, weight, distance, .. }: &Edge| Edge {
        source,
        target,
        weight,
        distance,
        ..Edge::default()
    };
    Graph {
        nodes: graph.nodes.iter().map(node).collect(),
        groups: graph.groups.iter().map(group).collect(),
        edges: graph.edges.iter().map(edge).collect(),
        constraints: graph.constraints.clone(),
        nesting: graph.nesting.clone(),
        ..Graph::default()
    }
}

/// A node starts after those that lie wholly before it.
fn old_cells(graph: &Graph, spans: &[[i32; 2]]) -> Option<Vec<Option<Cells>>> {
    let area = |(item, node): (Item, &Node)| Some((item, Area::at(node.position?, node.size)));
    let mut by_start: Vec<(Item, Area)> = graph.nodes.iter().enumerate().filter_map(area).collect();
    let (mut by_end, mut corners) = (by_start.clone(), vec![[0; 2]; spans.len()]);
    for axis in AXES {
        by_start.sort_by(|a, b| a.1.lo[axis].total_cmp(&b.1.lo[axis]));
        by_end.sort_by(|a, b| a.1.hi[axis].total_cmp(&b.1.hi[axis]));
        let (mut ended, mut line, mut long) = (by_end.iter().peekable(), 0, Vec::new());
        for &(node, area) in &by_start {
            while let Some(&(before, own)) = ended.next_if(|(_, before)| before.hi[axis] <= area.lo[axis]) {
                line = line.max(corners[before][axis] + 1);
                long.extend((spans[before][axis] > 1).then_some((before, own)));
            }
            // A long node may be drawn smaller than its cells, so only those in line with it must start after them.
            let in_line = long.iter().filter(|(_, before)| before.overlaps_on(axis.other(), &area));
            line = in_line.map(|&(before, _)| corners[before][axis] + spans[before][axis]).fold(line, i32::max);
            corners[node][axis] = graph.nodes[node].pin.map_or(line, |pin| pin[axis]);
        }
    }
    let cells = |(item, node): (Item, &Node)| node.position.map(|_| Cells::at(corners[item], spans[item]));
    (!by_start.is_empty()).then(|| graph.nodes.iter().enumerate().map(cells).collect())
}
