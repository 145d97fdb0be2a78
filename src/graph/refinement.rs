//! Orders a graph's vertices by their structure: colour refinement with individualisation
//! (McKay, *Practical Graph Isomorphism*, 1981), without the backtracking.
//!
//! The order never depends on how the vertices are numbered. Names only choose among vertices that
//! refinement cannot tell apart; those are nearly always symmetric, and then the choice changes nothing.

use std::collections::VecDeque;

/// `arcs[v]` lists the neighbours of `v`, each with a well-mixed number for the kind of connection.
/// Smaller colours come first. `name_ranks` must all differ.
pub fn order<C: Ord>(colours: &[C], arcs: &[Vec<(usize, u64)>], name_ranks: &[usize]) -> Vec<usize> {
    let mut partition = Partition::new(colours);
    partition.refine(arcs);
    for start in 0..colours.len() {
        while partition.end[start] > start + 1 {
            let cell = &partition.order[start..partition.end[start]];
            let chosen = cell.iter().copied().min_by_key(|&vertex| name_ranks[vertex]).expect("a cell is not empty");
            partition.split(start, &[(start, 1, chosen)]);
            partition.refine(arcs);
        }
    }
    partition.order
}

/// Cells are runs of `order`, known by where they start.
struct Partition {
    order: Vec<usize>,
    position: Vec<usize>,
    cell: Vec<usize>,
    end: Vec<usize>,
    splitters: VecDeque<usize>,
    waiting: Vec<bool>,
    cell_count: usize,
    /// Where each vertex last stood among those that a splitter touched.
    touched_at: Vec<usize>,
}

/// A vertex with its cell and the sum of its connections to the splitter.
type Touched = (usize, u64, usize);

impl Partition {
    fn new<C: Ord>(colours: &[C]) -> Self {
        let count = colours.len();
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&vertex| &colours[vertex]);
        let mut partition = Self {
            order: order.clone(),
            position: super::inverse(&order),
            cell: vec![0; count],
            end: vec![0; count],
            splitters: VecDeque::new(),
            waiting: vec![false; count],
            cell_count: 0,
            touched_at: vec![0; count],
        };
        let mut start = 0;
        for run in order.chunk_by(|&a, &b| colours[a] == colours[b]) {
            partition.make_cell(start, start + run.len());
            partition.enqueue(start);
            partition.cell_count += 1;
            start += run.len();
        }
        partition
    }

    fn make_cell(&mut self, start: usize, end: usize) {
        self.end[start] = end;
        self.order[start..end].iter().for_each(|&vertex| self.cell[vertex] = start);
    }

    fn enqueue(&mut self, cell: usize) {
        if !std::mem::replace(&mut self.waiting[cell], true) {
            self.splitters.push_back(cell);
        }
    }

    fn refine(&mut self, arcs: &[Vec<(usize, u64)>]) {
        let mut touched: Vec<Touched> = Vec::new();
        while self.cell_count < self.order.len()
            && let Some(splitter) = self.splitters.pop_front()
        {
            self.waiting[splitter] = false;
            touched.clear();
            let reached = self.order[splitter..self.end[splitter]].iter().flat_map(|&member| &arcs[member]);
            for &(vertex, kind) in reached.filter(|&&(vertex, _)| self.end[self.cell[vertex]] > self.cell[vertex] + 1) {
                if touched.get(self.touched_at[vertex]).is_none_or(|known| known.2 != vertex) {
                    self.touched_at[vertex] = touched.len();
                    touched.push((self.cell[vertex], 0, vertex));
                }
                let sum = &mut touched[self.touched_at[vertex]].1;
                *sum = sum.wrapping_add(kind);
            }
            touched.sort_unstable();
            touched.chunk_by(|a, b| a.0 == b.0).for_each(|run| self.split(run[0].0, run));
        }
    }

    /// Moves the touched vertices to the end of their cell, in one new cell for each sum.
    fn split(&mut self, start: usize, touched: &[Touched]) {
        let first_touched = self.end[start] - touched.len();
        for (position, &(_, _, vertex)) in (first_touched..).zip(touched) {
            let (from, other) = (self.position[vertex], self.order[position]);
            self.order.swap(from, position);
            (self.position[other], self.position[vertex]) = (from, position);
        }
        let mut parts = Vec::from_iter((first_touched > start).then_some(start));
        self.end[start] = first_touched;
        let mut next = first_touched;
        for run in touched.chunk_by(|a, b| a.1 == b.1) {
            self.make_cell(next, next + run.len());
            parts.push(next);
            next += run.len();
        }
        self.cell_count += parts.len() - 1;
        // Once the whole has been a splitter, its largest part can tell nothing new (Hopcroft).
        let largest = parts.iter().copied().max_by_key(|&part| self.end[part] - part);
        let skipped = if self.waiting[start] { None } else { largest };
        parts.into_iter().filter(|&part| Some(part) != skipped).for_each(|part| self.enqueue(part));
    }
}
