//! Measures how far items that must be apart overlap, from the number of items on each cell.
//!
//! A cell under `c` items adds `c·(c−1)/2` pairs. The pairs that may overlap are taken off again: an
//! item lies wholly inside each of its ancestors, and overlapping groups are few enough to list.

use crate::graph::geometry::{Cells, X, Y};
use crate::graph::{Graph, Item};

#[derive(Default)]
pub struct OverlapCounter {
    /// The items on each cell, row by row.
    counts: Vec<i16>,
    width: i32,
    /// For each item, its ancestors.
    depths: Vec<i32>,
}

impl OverlapCounter {
    /// Starts afresh, on a frame of this size. Returns the overlap in cells.
    pub fn fill(&mut self, graph: &Graph, size: [i32; 2], items: &[Cells]) -> i32 {
        let depths = (0..items.len()).map(|item| graph.nesting.ancestors(item).len() as i32).collect();
        *self = Self { counts: vec![0; (size[X] * size[Y]) as usize], width: size[X], depths };
        let all: Vec<u32> = (0..items.len() as u32).collect();
        self.update(graph, &all, &vec![Cells::default(); items.len()], items)
    }

    /// Returns the rise in overlap. `from` and `to` may differ only in the `changed` items.
    #[inline]
    pub fn update(&mut self, graph: &Graph, changed: &[u32], from: &[Cells], to: &[Cells]) -> i32 {
        let mut rise = 0;
        for item in changed.iter().map(|&item| item as Item) {
            let old = from[item];
            let new = to[item];
            rise += self.add::<-1>(old, new) + self.add::<1>(new, old) - self.depths[item] * (new.area() - old.area());
        }
        if graph.nesting.has_overlapping_groups() {
            rise -= allowed_overlap_rise(graph, changed, from, to);
        }
        rise
    }

    /// Counts the cells of `rect` that are outside `except` up or down. Returns the rise in pairs.
    #[inline]
    fn add<const STEP: i16>(&mut self, rect: Cells, except: Cells) -> i32 {
        let mut rise = 0;
        let mut add_run = |row: i32, from: i32, to: i32| {
            for column in from..to {
                let count = &mut self.counts[(row * self.width + column) as usize];
                rise += if STEP > 0 { i32::from(*count) } else { 1 - i32::from(*count) };
                *count += STEP;
            }
        };
        for row in rect.lo[Y]..rect.hi[Y] {
            if row < except.lo[Y] || row >= except.hi[Y] {
                add_run(row, rect.lo[X], rect.hi[X]);
            } else {
                add_run(row, rect.lo[X], rect.hi[X].min(except.lo[X]));
                add_run(row, rect.lo[X].max(except.hi[X]), rect.hi[X]);
            }
        }
        rise
    }
}

/// Between groups that share a node. A pair of which both have moved counts at the lower one.
#[inline]
fn allowed_overlap_rise(graph: &Graph, changed: &[u32], from: &[Cells], to: &[Cells]) -> i32 {
    let has_moved = |item: Item| from[item] != to[item];
    let mut rise = 0;
    for item in changed.iter().map(|&item| item as Item).filter(|&item| has_moved(item)) {
        for &other in graph.nesting.partners(item).iter().filter(|&&other| item < other || !has_moved(other)) {
            rise += to[item].shared_area(&to[other]) - from[item].shared_area(&from[other]);
        }
    }
    rise
}
