//! The pairs of vertices whose order is not up to the search:
//!
//! - swimlanes, which stand as written and before their other siblings;
//! - the edges at a node that keeps their written order;
//! - the siblings in a layer, if a file asks for their written order;
//! - the edges at a node that stands for a part of the graph, which go as their true ends lie;
//! - nodes in one row whose ports face each other;
//! - what follows from constraints across the flow.
//!
//! All but the first kind can contradict each other and the groups. Those are kept that one constructed order meets,
//! so a valid order always exists.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::columns::ConstrainedColumns;
use super::sweep::{outermost_without, sort_by_coordinates};
use super::written_search;
use crate::engine::place::layered::course;
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{LEFT, ProperGraph, RIGHT, UPPER, Vertex, VertexKind, VertexSide};
use crate::graph::options::{Flow, Options};

/// Gives the proper graph its firm pairs, and an initial order that keeps them. Returns whether all wishes are met.
pub fn impose(proper: &mut ProperGraph, columns: Option<&ConstrainedColumns>, options: &Options) -> bool {
    let mut written = edge_pairs(proper, |edge, end, node| {
        let graph = &proper.graph;
        graph.edges[edge].written_rank.filter(|_| graph.nodes[node].keeps_edge_order[1 - end]).map(f64::from)
    });
    if options.of_file.keeps_node_order {
        written.extend(sibling_pairs(proper));
    }
    let aimed = edge_pairs(proper, |edge, end, _| proper.graph.edges[edge].aims[end]);
    let constrained = columns.map(|columns| columns.implied_pairs(proper)).unwrap_or_default();
    let mut pairs =
        [lane_pairs(proper), written.clone(), aimed, facing_pairs(proper, options.flow), constrained].concat();
    if pairs.is_empty() && columns.is_none() {
        return true;
    }
    let mut order = written_search::depth_first(proper).unwrap_or_else(|| Order::new(proper.initial_rows.clone()));
    pairs.extend(&proper.firm_pairs);
    let coordinates = coordinates_for(proper, &order, &pairs, columns);
    sort_by_coordinates(proper, &mut order, &coordinates);
    pairs.retain(|&pair| order.keeps(pair));
    let meets_wishes = written.iter().all(|&pair| order.keeps(pair));
    proper.firm_pairs = pairs;
    proper.initial_rows = order.rows;
    meets_wishes
}

fn lane_pairs(proper: &ProperGraph) -> Vec<[usize; 2]> {
    let graph = &proper.graph;
    let pools = graph.pools();
    let mut pairs = Vec::new();
    for &[left, right] in pools.values().flat_map(|lanes| lanes.array_windows()) {
        let [first, last] = proper.layering.reserved[left];
        pairs.extend((first..=last).map(|row| [proper.bounds(left, row)[RIGHT], proper.bounds(right, row)[LEFT]]));
    }
    for (vertex, &Vertex { kind, row, parent, .. }) in proper.vertices.iter().enumerate() {
        let container = match kind {
            VertexKind::BorderDummy(LEFT) if proper.lane_of_border(vertex).is_none() => {
                parent.and_then(|group| graph.nesting.parent(group))
            }
            VertexKind::BorderDummy(_) => continue,
            _ => parent,
        };
        let last_lane = pools.get(&container).and_then(|lanes| lanes.last().copied());
        if let Some(lane) = last_lane.filter(|&lane| proper.layering.reserves(lane, row)) {
            pairs.push([proper.bounds(lane, row)[RIGHT], vertex]);
        }
    }
    pairs
}

fn sibling_pairs(proper: &ProperGraph) -> Vec<[usize; 2]> {
    let as_written = |(vertex, own): (usize, &Vertex)| {
        let VertexKind::Node(node) = own.kind else { return None };
        Some(((own.row, own.parent), proper.graph.nodes[node].written_rank?, vertex))
    };
    let mut nodes: Vec<_> = proper.vertices.iter().enumerate().filter_map(as_written).collect();
    nodes.sort_unstable();
    nodes.array_windows().filter(|[a, b]| a.0 == b.0).map(|[a, b]| [a.2, b.2]).collect()
}

fn facing_pairs(proper: &ProperGraph, flow: Flow) -> Vec<[usize; 2]> {
    let facing = proper.graph.edges.iter().zip(&proper.paths).filter_map(|(edge, path)| {
        let side = course::lateral_side(&proper.graph, edge, flow)?;
        let [source, target] = [*path.vertices.first()?, *path.vertices.last()?];
        let share_a_row = proper.vertices[source].row == proper.vertices[target].row;
        share_a_row.then_some(if side == RIGHT { [source, target] } else { [target, source] })
    });
    facing.collect()
}

/// The next vertices of the edges at each side of a node, in the order of their keys. `key` takes an edge, 0 for its
/// source or 1 for its target, and the node at that end.
fn edge_pairs(proper: &ProperGraph, key: impl Fn(usize, usize, usize) -> Option<f64>) -> Vec<[usize; 2]> {
    let mut by_side: BTreeMap<VertexSide, Vec<(f64, usize)>> = BTreeMap::new();
    for (edge, path) in proper.paths.iter().enumerate().filter(|(_, path)| path.vertices.len() > 1) {
        let last = path.vertices.len() - 1;
        for (at, [own, next]) in [[0, 1], [last, last - 1]].into_iter().enumerate() {
            let vertex = path.vertices[own];
            if let VertexKind::Node(node) = proper.kind(vertex)
                && path.ends[at].port.is_none()
                && let Some(key) = key(edge, at ^ usize::from(path.is_reversed), node)
            {
                let side = VertexSide { vertex, side: path.ends[at].side };
                by_side.entry(side).or_default().push((key, path.vertices[next]));
            }
        }
    }
    let mut pairs = Vec::new();
    for mut ends in by_side.into_values() {
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let differing = ends.array_windows().filter(|[a, b]| a.0 < b.0 && a.1 != b.1);
        pairs.extend(differing.map(|[a, b]| [a.1, b.1]));
    }
    pairs
}

/// For each vertex, its turn in a topological order of the pairs that is otherwise like `order`. A group goes by its
/// first left border dummy, in all rows.
fn coordinates_for(
    proper: &ProperGraph,
    order: &Order,
    pairs: &[[usize; 2]],
    columns: Option<&ConstrainedColumns>,
) -> Vec<f64> {
    let first_of_item = |vertex: usize| match proper.vertices[vertex] {
        Vertex { kind: VertexKind::BorderDummy(_), parent: Some(group), .. } => proper.first_vertices[group],
        Vertex { kind: VertexKind::Node(node), .. } => proper.bounds(node, proper.layering.reserved[node][UPPER])[LEFT],
        _ => vertex,
    };
    let leader =
        |vertex: usize| columns.map_or(first_of_item(vertex), |columns| columns.of_vertex[first_of_item(vertex)]);
    let count = proper.vertices.len();
    let mut later = vec![Vec::new(); count];
    let mut waits_for = vec![0; count];
    for &[first, second] in pairs.iter().chain(columns.into_iter().flat_map(|columns| &columns.pairs)) {
        let [from, to] =
            [[first, second], [second, first]].map(|[own, other]| leader(outermost_without(proper, own, other)));
        later[from].push(to);
        waits_for[to] += 1;
    }
    // One that still waits is taken only to break a cycle.
    let entry = |vertex: usize, waits: bool| Reverse((waits, order.positions[vertex], vertex));
    let mut queue: BinaryHeap<_> = (0..count).map(|vertex| entry(vertex, waits_for[vertex] > 0)).collect();
    let mut turns = vec![None; count];
    let mut turn = 0.0;
    while let Some(Reverse((.., vertex))) = queue.pop() {
        if turns[vertex].is_some() {
            continue;
        }
        turns[vertex] = Some(turn);
        turn += 1.0;
        for &next in &later[vertex] {
            waits_for[next] -= 1;
            if waits_for[next] == 0 {
                queue.push(entry(next, false));
            }
        }
    }
    (0..count).map(|vertex| turns[leader(vertex)].unwrap_or_default()).collect()
}
