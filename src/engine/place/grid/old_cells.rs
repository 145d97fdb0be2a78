//! From pixels to cells for an incremental layout: the cells that the nodes' present positions imply.
//!
//! Guarantees that a node without a pin starts in a later column, or row, than those that lie wholly before it.

use crate::graph::geometry::{AXES, Area, Axis, Cells};
use crate::graph::{Graph, Item, Node};

#[derive(Clone, Copy)]
struct PositionedNode {
    node: Item,
    area: Area,
}

/// For each node that has a position, its cells. `None` if no node has.
pub fn old_cells(graph: &Graph, spans: &[[i32; 2]]) -> Option<Vec<Option<Cells>>> {
    let positioned =
        |(item, node): (Item, &Node)| Some(PositionedNode { node: item, area: Area::at(node.position?, node.size) });
    let mut by_start: Vec<PositionedNode> = graph.nodes.iter().enumerate().filter_map(positioned).collect();
    if by_start.is_empty() {
        return None;
    }
    let mut by_end = by_start.clone();
    let lines = AXES.map(|axis| {
        by_start.sort_by(|a, b| a.area.lo[axis].total_cmp(&b.area.lo[axis]));
        by_end.sort_by(|a, b| a.area.hi[axis].total_cmp(&b.area.hi[axis]));
        first_lines(graph, spans, axis, &by_start, &by_end)
    });
    let cells = |node: Item| Cells::at(AXES.map(|axis| lines[axis][node]), spans[node]);
    Some(graph.nodes.iter().enumerate().map(|(item, node)| node.position.map(|_| cells(item))).collect())
}

/// For each node its first column or row, by a sweep along `axis`.
fn first_lines(
    graph: &Graph,
    spans: &[[i32; 2]],
    axis: Axis,
    by_start: &[PositionedNode],
    by_end: &[PositionedNode],
) -> Vec<i32> {
    let mut lines = vec![0; spans.len()];
    let mut not_passed = by_end.iter().peekable();
    let mut passed_long_nodes = Vec::new();
    let mut line = 0;
    for &PositionedNode { node, area } in by_start {
        while let Some(passed) = not_passed.next_if(|other| other.area.hi[axis] <= area.lo[axis]) {
            line = line.max(lines[passed.node] + 1);
            if spans[passed.node][axis] > 1 {
                passed_long_nodes.push(passed);
            }
        }
        // A long node may be drawn smaller than its cells, so only those in line with it must start after them.
        for long in passed_long_nodes.iter().filter(|long| long.area.overlaps_on(axis.other(), &area)) {
            line = line.max(lines[long.node] + spans[long.node][axis]);
        }
        lines[node] = graph.nodes[node].pin.map_or(line, |pin| pin[axis]);
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_keep_the_order_of_their_boxes() {
        let mut random = fastrand::Rng::with_seed(1);
        let boxes = [(); 30].map(|()| Area::at(AXES.map(|_| random.f64() * 500.0), [40.0, 30.0]));
        let nodes = boxes.map(|area| Node { position: Some(area.lo), size: area.size(), ..Node::default() });
        let graph = Graph::new(true, nodes.to_vec(), Vec::new(), Vec::new()).unwrap();
        let cells = old_cells(&graph, &[[2, 1]; 30]).unwrap();
        for (a, b) in (0..30).flat_map(|a| (0..30).map(move |b| (a, b))) {
            let [first, second] = [a, b].map(|node| cells[node].unwrap());
            for axis in AXES.into_iter().filter(|&axis| boxes[a].hi[axis] <= boxes[b].lo[axis]) {
                assert!(first.lo[axis] < second.lo[axis]);
                assert!(first.hi[axis] <= second.lo[axis] || !boxes[a].overlaps_on(axis.other(), &boxes[b]));
            }
        }
    }
}
