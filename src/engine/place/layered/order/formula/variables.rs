//! A variable says which of two siblings lies left of the other, and serves all rows that both lie in.

use std::collections::HashMap;
use std::ops::Range;

use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{LOWER, ProperGraph, UPPER};
use crate::solver::cnf::{Cnf, FALSE, Lit, TRUE};

pub struct OrderVariables<'a> {
    proper: &'a ProperGraph,
    /// Settles all that no variable does.
    start: &'a Order,
    /// For each row, the positions whose vertices may change places.
    pub windows: Vec<Range<usize>>,
    /// For each leaf, the one that stands for it.
    merged_leaves: HashMap<usize, usize>,
    /// For two siblings, each a vertex or a group counted on from the vertices: the first lies left of the second.
    of_siblings: HashMap<[usize; 2], Lit>,
}

pub fn constant(holds: bool) -> Lit {
    if holds { TRUE } else { FALSE }
}

impl<'a> OrderVariables<'a> {
    pub fn new(proper: &'a ProperGraph, start: &'a Order, windows: Vec<Range<usize>>) -> Self {
        Self { proper, start, windows, merged_leaves: HashMap::new(), of_siblings: HashMap::new() }
    }

    /// Siblings that hang on the same neighbour, or on none, lose nothing by standing side by side: they count as one.
    pub fn merge_leaves(&mut self) {
        let proper = self.proper;
        let is_whole_edge =
            |segment: usize| proper.segments[segment].edge.is_some_and(|edge| proper.paths[edge].segments.len() == 1);
        let mut representatives = HashMap::new();
        for (number, vertex) in proper.vertices.iter().enumerate().filter(|(_, vertex)| !vertex.kind.is_border()) {
            let neighbour = match vertex.segments.each_ref().map(Vec::as_slice) {
                [[], []] => None,
                [&[above], []] if is_whole_edge(above) => Some(proper.segments[above].ends[UPPER]),
                [[], &[below]] if is_whole_edge(below) => Some(proper.segments[below].ends[LOWER]),
                _ => continue,
            };
            let representative = *representatives.entry((vertex.row, vertex.parent, neighbour)).or_insert(number);
            self.merged_leaves.insert(number, representative);
        }
    }

    pub fn is_free(&self, vertex: usize) -> bool {
        self.windows[self.proper.vertices[vertex].row].contains(&self.start.positions[vertex])
    }

    /// Holds if `a` lies left of `b`, which is another vertex of its row.
    pub fn left_of(&mut self, cnf: &mut Cnf, a: usize, b: usize) -> Lit {
        let Some([first, second]) = self.deciding_siblings(a, b) else {
            return constant(self.start.positions[a] < self.start.positions[b]);
        };
        let key = [first.min(second), first.max(second)];
        let variable = *self.of_siblings.entry(key).or_insert_with(|| cnf.variable());
        if first < second { variable } else { !variable }
    }

    /// The two that are or hold `a` and `b`, in the innermost group around both. `None` if their order is settled.
    fn deciding_siblings(&self, a: usize, b: usize) -> Option<[usize; 2]> {
        if !self.is_free(a) || !self.is_free(b) {
            return None;
        }
        let vertices = &self.proper.vertices;
        let nesting = &self.proper.graph.nesting;
        let common = vertices[a].parent.zip(vertices[b].parent).and_then(|(a, b)| nesting.around_both(a, b));
        let sibling = |vertex: usize| match vertices[vertex].parent.and_then(|own| nesting.child_towards(common, own)) {
            Some(group) => Some(vertices.len() + group),
            None if vertices[vertex].kind.is_border() => None,
            None => Some(self.merged_leaves.get(&vertex).copied().unwrap_or(vertex)),
        };
        Some([sibling(a)?, sibling(b)?]).filter(|[first, second]| first != second)
    }
}
