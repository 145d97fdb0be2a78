//! A variable says which of two siblings lies left of the other, and serves all rows that both lie in.

use std::collections::HashMap;
use std::ops::Range;

use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{LOWER, ProperGraph, UPPER};
use crate::graph::geometry::End;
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
    /// The same for two movable pins.
    of_pins: HashMap<[usize; 2], Lit>,
}

pub fn constant(holds: bool) -> Lit {
    if holds { TRUE } else { FALSE }
}

impl<'a> OrderVariables<'a> {
    pub fn new(proper: &'a ProperGraph, start: &'a Order, windows: Vec<Range<usize>>) -> Self {
        Self {
            proper,
            start,
            windows,
            merged_leaves: HashMap::new(),
            of_siblings: HashMap::new(),
            of_pins: HashMap::new(),
        }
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
        ordering_literal(&mut self.of_siblings, cnf, [first, second])
    }

    /// The movable pins on each side of a free vertex.
    pub fn free_pins(&self) -> impl Iterator<Item = Range<usize>> {
        self.proper.ports.movable_sets.iter().filter(|set| self.is_free(set.vertex)).map(|set| set.pins.clone())
    }

    pub fn pin_left_of(&mut self, cnf: &mut Cnf, a: usize, b: usize) -> Lit {
        ordering_literal(&mut self.of_pins, cnf, [a, b])
    }

    /// Holds if the first segment lies left of the second at this end, where they do not share a slot.
    pub fn end_left_of(&mut self, cnf: &mut Cnf, segments: [usize; 2], end: End) -> Lit {
        let [a, b] = segments.map(|segment| self.proper.segments[segment].ends[end]);
        match segments.map(|segment| self.proper.ports.pin(segment, end).movable) {
            _ if a != b => self.left_of(cnf, a, b),
            [Some(first), Some(second)] if self.is_free(a) => self.pin_left_of(cnf, first as usize, second as usize),
            _ => constant(segments.map(|segment| self.start.segment_end(self.proper, segment, end)).is_sorted()),
        }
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

/// One variable serves a pair in both its orders.
fn ordering_literal(variables: &mut HashMap<[usize; 2], Lit>, cnf: &mut Cnf, [first, second]: [usize; 2]) -> Lit {
    let variable = *variables.entry([first.min(second), first.max(second)]).or_insert_with(|| cnf.variable());
    if first < second { variable } else { !variable }
}
