//! Vertices that share one coordinate: a border, a tall node, or an uncrossed stretch of a long edge.

use petgraph::unionfind::UnionFind;

use crate::engine::math::simplex::Gap;
use crate::engine::route::tracks::alignment::{Alignment, Stiffness};
use crate::engine::route::tracks::frame::DownwardFrame;
use crate::engine::stages::proper_graph::{LOWER, UPPER};

/// They are numbered so that every gap leads to a later one.
pub struct AlignedBlocks {
    pub count: usize,
    pub of_vertex: Vec<usize>,
    /// In whole pixels.
    pub gaps: Vec<Gap>,
}

impl AlignedBlocks {
    /// The lanes of ports count as further vertices.
    pub fn new(frame: &DownwardFrame, alignment: &Alignment, vertex_gaps: Vec<Gap>) -> Self {
        let roots = align(frame, alignment);
        let mut gaps = widest_between_roots(vertex_gaps, &roots);
        let sorted_roots = in_topological_order(&roots, &gaps);
        let mut numbers = vec![0; roots.len()];
        for (number, &root) in sorted_roots.iter().enumerate() {
            numbers[root] = number;
        }
        for gap in &mut gaps {
            gap.from = numbers[gap.from];
            gap.to = numbers[gap.to];
        }
        Self { count: sorted_roots.len(), of_vertex: roots.iter().map(|&root| numbers[root]).collect(), gaps }
    }

    /// It is left out unless the numbers of the two vertices' blocks are in this order.
    pub fn add_gap(&mut self, Gap { from, to, gap }: Gap) {
        let [from, to] = [from, to].map(|vertex| self.of_vertex[vertex]);
        self.gaps.extend((from < to).then_some(Gap { from, to, gap: gap.ceil() }));
    }
}

/// For each vertex, the one that stands for its block.
fn align(frame: &DownwardFrame, alignment: &Alignment) -> Vec<usize> {
    let mut blocks = UnionFind::new(frame.lanes.anchor_count);
    for (segment, &stiffness) in frame.proper.segments.iter().zip(&alignment.stiffness) {
        if stiffness == Stiffness::Block {
            blocks.union(segment.ends[UPPER], segment.ends[LOWER]);
        }
    }
    blocks.into_labeling()
}

/// Sorted by their ends.
fn widest_between_roots(mut gaps: Vec<Gap>, roots: &[usize]) -> Vec<Gap> {
    for gap in &mut gaps {
        *gap = Gap { from: roots[gap.from], to: roots[gap.to], gap: gap.gap.ceil() };
    }
    gaps.sort_unstable_by(|a, b| (a.from, a.to).cmp(&(b.from, b.to)).then(b.gap.total_cmp(&a.gap)));
    gaps.dedup_by_key(|gap| (gap.from, gap.to));
    gaps
}

/// Each root once, so that no gap points back. `gaps` are sorted.
fn in_topological_order(roots: &[usize], gaps: &[Gap]) -> Vec<usize> {
    let mut waits_for = vec![0; roots.len()];
    for gap in gaps {
        waits_for[gap.to] += 1;
    }
    let mut ready: Vec<usize> =
        (0..roots.len()).filter(|&vertex| roots[vertex] == vertex && waits_for[vertex] == 0).collect();
    let mut sorted = Vec::new();
    while let Some(root) = ready.pop() {
        sorted.push(root);
        for gap in gaps[gaps.partition_point(|gap| gap.from < root)..].iter().take_while(|gap| gap.from == root) {
            waits_for[gap.to] -= 1;
            if waits_for[gap.to] == 0 {
                ready.push(gap.to);
            }
        }
    }
    sorted
}
