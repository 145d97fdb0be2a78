//! An order of each row's vertices, in which a group's lie between its walls, and what crosses in it.

use std::collections::BTreeSet;

use super::proper_graph::{Kind, LOWER, ProperGraph, UPPER};

#[derive(Clone)]
pub struct Order {
    pub rows: Vec<Vec<usize>>,
    /// For each vertex.
    pub positions: Vec<usize>,
}

impl Order {
    pub fn new(rows: Vec<Vec<usize>>) -> Self {
        let mut order = Self { positions: vec![0; rows.iter().map(Vec::len).sum()], rows };
        (0..order.rows.len()).for_each(|row| order.renumber(row, 0..order.rows[row].len()));
        order
    }

    pub fn renumber(&mut self, row: usize, positions: std::ops::Range<usize>) {
        positions.for_each(|position| self.positions[self.rows[row][position]] = position);
    }

    /// For a group's wall, the position of its other wall in the row; else the vertex's own.
    pub fn far_end(&self, proper: &ProperGraph, vertex: usize) -> usize {
        self.positions[match proper.vertices[vertex].kind {
            Kind::Wall(0) => vertex + 1,
            Kind::Wall(_) => vertex - 1,
            _ => vertex,
        }]
    }

    /// Tells `meet` each segment, with the weight of those that cross it from the left or, if `mirrored`, the right.
    pub fn crossers(
        &self,
        proper: &ProperGraph,
        mirrored: bool,
        weight: impl Fn(usize) -> i64,
        mut meet: impl FnMut(usize, i64),
    ) {
        let mut tree = Vec::new();
        for [upper, lower] in self.rows.array_windows() {
            // A Fenwick tree over the lower row, counted from the side that is passed last.
            tree.clear();
            tree.resize(lower.len() + 1, 0);
            let place = |segment: usize| {
                let position = self.positions[proper.segments[segment].ends[LOWER]];
                if mirrored { position } else { lower.len() - 1 - position }
            };
            for step in 0..upper.len() {
                let segments =
                    &proper.vertices[upper[if mirrored { upper.len() - 1 - step } else { step }]].segments[LOWER];
                for &segment in segments {
                    let steps = std::iter::successors(Some(place(segment)), |&at| Some(at & at.wrapping_sub(1)));
                    meet(segment, steps.take_while(|&at| at > 0).map(|at| tree[at]).sum());
                }
                for &segment in segments {
                    let steps =
                        std::iter::successors(Some(place(segment) + 1), |&at| Some(at + (at & at.wrapping_neg())));
                    steps.take_while(|&at| at <= lower.len()).for_each(|at| tree[at] += weight(segment));
                }
            }
        }
    }

    /// The sum over all pairs of segments that cross, of the product of their weights.
    pub fn crossings(&self, proper: &ProperGraph, weight: impl Fn(usize) -> i64) -> i64 {
        let mut total = 0i64;
        self.crossers(proper, false, &weight, |segment, crossers| {
            total = total.saturating_add(weight(segment) * crossers)
        });
        total
    }
}

/// Segments of which no two cross.
pub struct Uncrossed<'a> {
    proper: &'a ProperGraph,
    order: &'a Order,
    /// The row and the positions of each.
    segments: BTreeSet<[usize; 3]>,
}

impl<'a> Uncrossed<'a> {
    pub fn new(proper: &'a ProperGraph, order: &'a Order) -> Self {
        Self { proper, order, segments: BTreeSet::new() }
    }

    /// Takes all of them or, if one would cross what is there, none.
    pub fn admit(&mut self, segments: &[usize]) -> bool {
        let Self { proper, order, .. } = *self;
        let places = segments.iter().map(|&segment| {
            let ends = proper.segments[segment].ends;
            [proper.vertices[ends[UPPER]].row, order.positions[ends[UPPER]], order.positions[ends[LOWER]]]
        });
        let fits = places.clone().all(|[row, upper, lower]| {
            let before = self.segments.range([row, 0, 0]..[row, upper, 0]).next_back();
            let after = self.segments.range([row, upper + 1, 0]..[row + 1, 0, 0]).next();
            before.is_none_or(|before| before[2] <= lower) && after.is_none_or(|after| lower <= after[2])
        });
        self.segments.extend(places.filter(|_| fits));
        fits
    }
}
