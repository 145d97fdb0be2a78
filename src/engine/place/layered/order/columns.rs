//! The caller's constraints across the flow, as far as they restrict the order of the rows.
//!
//! Aligned nodes form one column, as do the vertices of a tall node or a border. An order allows the constraints if the
//! columns can be put in one sequence that agrees with every row and with every `order`.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::is_cyclic_directed;
use petgraph::graph::DiGraph;
use petgraph::unionfind::UnionFind;

use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{LEFT, LOWER, ProperGraph, RIGHT, UPPER};
use crate::graph::Item;
use crate::graph::constraint::Demand;
use crate::graph::geometry::{Axis, End};

/// With more, only the constraints themselves become firm pairs, and not what follows from several.
const MOST_PAIRS_TO_CHAIN: usize = 200;

pub struct ConstrainedColumns {
    /// For each vertex, the one that stands for its column.
    pub of_vertex: Vec<usize>,
    /// Vertices of any rows, of which the first must stand left of the second.
    pub pairs: Vec<[usize; 2]>,
}

impl ConstrainedColumns {
    /// `None` without a constraint on the axis.
    pub fn new(proper: &ProperGraph, across: Axis) -> Option<Self> {
        let graph = &proper.graph;
        let mut constraints = graph.constraints.iter().filter(|own| own.demand.axis() == across).peekable();
        constraints.peek()?;
        let mut columns = UnionFind::new(proper.vertices.len());
        for segment in proper.segments.iter().filter(|segment| segment.is_rigid()) {
            columns.union(segment.ends[UPPER], segment.ends[LOWER]);
        }
        let mut pairs = Vec::new();
        for constraint in constraints {
            let nodes: Vec<Item> = constraint.items.iter().copied().filter(|&item| graph.is_node(item)).collect();
            match constraint.demand {
                Demand::Align(_) => nodes
                    .array_windows()
                    .for_each(|&[a, b]| _ = columns.union(side_of(proper, a, LEFT), side_of(proper, b, LEFT))),
                Demand::Order(_) => pairs.extend(
                    constraint
                        .items
                        .array_windows()
                        .map(|&[a, b]| [side_of(proper, a, RIGHT), side_of(proper, b, LEFT)]),
                ),
                Demand::Boundary(side) => {
                    pairs.extend(nodes.iter().flat_map(|&node| outermost_in_its_row(proper, node, side.end())))
                }
            }
        }
        Some(Self { of_vertex: columns.into_labeling(), pairs })
    }

    pub fn allows(&self, order: &Order) -> bool {
        let neighbours = order.rows.iter().flat_map(|row| row.array_windows());
        let arcs = neighbours.chain(&self.pairs).map(|pair| pair.map(|vertex| self.of_vertex[vertex] as u32).into());
        !is_cyclic_directed(&DiGraph::<(), ()>::from_edges(arcs.collect::<Vec<(u32, u32)>>()))
    }

    /// The pairs of vertices in one row that every allowed order keeps.
    pub fn implied_pairs(&self, proper: &ProperGraph) -> Vec<[usize; 2]> {
        let mut before: BTreeSet<[usize; 2]> =
            self.pairs.iter().map(|pair| pair.map(|vertex| self.of_vertex[vertex])).collect();
        if before.len() <= MOST_PAIRS_TO_CHAIN {
            for middle in BTreeSet::from_iter(before.iter().map(|pair| pair[0])) {
                let [earlier, later] = [1, 0]
                    .map(|at| Vec::from_iter(before.iter().filter(|pair| pair[at] == middle).map(|pair| pair[1 - at])));
                before.extend(earlier.iter().flat_map(|&first| later.iter().map(move |&second| [first, second])));
            }
        }
        let mut by_row: BTreeMap<usize, BTreeMap<usize, usize>> =
            before.iter().flatten().map(|&column| (column, BTreeMap::new())).collect();
        for (vertex, column) in self.of_vertex.iter().enumerate() {
            by_row.get_mut(column).into_iter().for_each(|rows| _ = rows.insert(proper.vertices[vertex].row, vertex));
        }
        let in_common_rows = |[first, second]: [usize; 2]| {
            let others = &by_row[&second];
            by_row[&first].iter().filter_map(move |(row, &left)| Some([left, *others.get(row)?]))
        };
        before.into_iter().filter(|[first, second]| first != second).flat_map(in_common_rows).collect()
    }
}

fn side_of(proper: &ProperGraph, item: Item, side: End) -> usize {
    proper.bounds(item, proper.layering.drawn[item][UPPER])[side]
}

fn outermost_in_its_row(proper: &ProperGraph, node: Item, end: End) -> impl Iterator<Item = [usize; 2]> {
    let own = side_of(proper, node, LEFT);
    let row = proper.initial_rows[proper.vertices[own].row].iter().copied();
    let others = row.filter(move |&other| other != own && proper.kind(other).is_node());
    others.map(move |other| if end == LEFT { [own, other] } else { [other, own] })
}
