//! Among orders with equally few crossings, looks for one with the fewest pairs against their written order.
//!
//! Needs a valid order, and returns none that scores worse. A forest is drawn exactly as written. Elsewhere it is an
//! iterated local search, and proves nothing.

use std::cmp::Reverse;
use std::sync::Arc;

use fastrand::Rng;

use super::blocks::{SiftingBlock, block_roots};
use super::objective::{CrossingObjective, PricedOrder};
use super::sifting::Sifter;
use super::{sweep, written};
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{LEFT, LOWER, ProperGraph, RIGHT, UPPER, VertexKind};
use crate::solver::budget::Budget;

const SIFTING_PASSES: usize = 3;
/// Siblings that a block can pass in one move.
const SIFTING_REACH: usize = 16;
const MOST_TRIES_WITHOUT_GAIN: usize = 40;
/// About 50 ms. A caller is not kept waiting longer for a tie-break.
const MOST_EFFORT: f64 = 5.0;
const PRICING_WORK_PER_VERTEX: u64 = 200;

/// The order of a depth-first walk that takes starts and edges as they were written. `None` without a written order.
pub fn depth_first(proper: &ProperGraph) -> Option<Order> {
    if !proper.graph.has_written_order() {
        return None;
    }
    let mut order = Order::new(proper.initial_rows.clone());
    sweep::sort_by_coordinates(proper, &mut order, &with_borders(proper, visiting_times(proper)));
    Some(order)
}

/// For each vertex but the border dummies.
fn visiting_times(proper: &ProperGraph) -> Vec<f64> {
    let ranks = proper.graph.written_ranks();
    let rank_of = |vertex: usize| match proper.kind(vertex) {
        VertexKind::Node(node) => ranks[node],
        _ => proper.vertices[vertex].parent.and_then(|group| ranks[group]),
    };
    let is_start =
        |&vertex: &usize| !proper.kind(vertex).is_border() && proper.vertices[vertex].segments[UPPER].is_empty();
    let mut stack: Vec<usize> = (0..proper.vertices.len()).filter(is_start).collect();
    stack.sort_by_key(|&vertex| Reverse((proper.vertices[vertex].segments[LOWER].is_empty(), rank_of(vertex))));
    let mut times = vec![f64::INFINITY; proper.vertices.len()];
    let mut time = 0.0;
    while let Some(vertex) = stack.pop() {
        if times[vertex].is_finite() {
            continue;
        }
        times[vertex] = time;
        time += 1.0;
        let mut below: Vec<_> =
            proper.vertices[vertex].segments[LOWER].iter().map(|&own| &proper.segments[own]).collect();
        below.sort_by_key(|segment| Reverse(segment.edge.map(|edge| proper.graph.edges[edge].written_rank)));
        stack.extend(below.iter().map(|segment| segment.ends[LOWER]));
    }
    times
}

/// Each group's border dummies get the earliest time of what it holds.
fn with_borders(proper: &ProperGraph, mut times: Vec<f64>) -> Vec<f64> {
    let graph = &proper.graph;
    let mut earliest = vec![f64::INFINITY; graph.item_count()];
    for (vertex, &time) in proper.vertices.iter().zip(&times) {
        if let Some(group) = vertex.parent {
            earliest[group] = earliest[group].min(time);
        }
    }
    for (item, group) in graph.numbered_groups() {
        earliest[item] = group.members.iter().map(|&member| earliest[member]).fold(earliest[item], f64::min);
    }
    for (vertex, time) in proper.vertices.iter().zip(&mut times) {
        if let Some(group) = vertex.parent.filter(|_| vertex.kind.is_border()) {
            *time = earliest[group];
        }
    }
    times
}

pub fn follow(objective: &CrossingObjective, best: Arc<PricedOrder>, seed: u64, budget: &Budget) -> Arc<PricedOrder> {
    if best.swapped == 0 {
        return best;
    }
    let proper = &*objective.proper;
    let mirror_image = proper.is_symmetric().then(|| mirrored(proper, &best.order));
    let starts = [Some(best.order.clone()), mirror_image, depth_first(proper)];
    let mut search = WrittenSearch {
        objective,
        budget,
        best,
        sifter: Sifter::new(proper),
        roots: block_roots(proper),
        block: SiftingBlock::default(),
        random: Rng::with_seed(seed),
    };
    for start in starts.into_iter().flatten() {
        search.descend(start);
    }
    let mut tries_without_gain = 0;
    while tries_without_gain < MOST_TRIES_WITHOUT_GAIN && !search.is_done() {
        let perturbed = search.with_a_pair_mended();
        tries_without_gain = if search.descend(perturbed) { 0 } else { tries_without_gain + 1 };
    }
    search.best
}

/// It crosses as often. A left border dummy stays left of its right one, which has the next number.
fn mirrored(proper: &ProperGraph, order: &Order) -> Order {
    let image = |&vertex: &usize| match proper.kind(vertex) {
        VertexKind::BorderDummy(LEFT) => vertex + 1,
        VertexKind::BorderDummy(RIGHT) => vertex - 1,
        _ => vertex,
    };
    Order::new(order.rows.iter().map(|row| row.iter().rev().map(image).collect()).collect())
}

struct WrittenSearch<'a> {
    objective: &'a CrossingObjective,
    budget: &'a Budget,
    best: Arc<PricedOrder>,
    sifter: Sifter<'a>,
    roots: Vec<usize>,
    block: SiftingBlock,
    random: Rng,
}

impl WrittenSearch<'_> {
    fn is_done(&self) -> bool {
        let effort = self.sifter.effort_spent();
        self.best.swapped == 0 || effort > MOST_EFFORT || self.budget.used(effort).is_none()
    }

    /// Sifts for fewer crossings first, and then fewer swapped pairs. Returns whether that gave a better order.
    fn descend(&mut self, mut order: Order) -> bool {
        let mut has_gained = self.offer(&order);
        for _ in 0..SIFTING_PASSES {
            self.sift_all_blocks(&mut order);
            has_gained |= self.offer(&order);
        }
        has_gained
    }

    fn sift_all_blocks(&mut self, order: &mut Order) {
        let proper = &*self.objective.proper;
        self.random.shuffle(&mut self.roots);
        for index in 0..self.roots.len() {
            if self.is_done() {
                return;
            }
            let runs_on = self.random.bool();
            self.block.grow(proper, self.roots[index], runs_on.then_some(&mut self.random));
            let partners = self.objective.written.partners_of(proper, order, &self.block);
            let row_count = self.block.rows.len() as i64;
            self.sifter.sift(order, &self.block, SIFTING_REACH, |slot| written::bias(&partners, slot, 0) / row_count);
        }
    }

    /// Orders that score the same replace the best too, so that the search can drift.
    fn offer(&mut self, order: &Order) -> bool {
        self.sifter.work += PRICING_WORK_PER_VERTEX * order.positions.len() as u64;
        let priced = self.objective.price_with_removals(order.clone(), &self.best.removed);
        let Some(priced) = priced.filter(|priced| priced.score() <= self.best.score()) else { return false };
        let has_gained = priced.score() < self.best.score();
        self.best = Arc::new(priced);
        has_gained
    }

    /// The best order with one swapped pair put right, whatever that crosses. A sweep then takes along what hangs from
    /// the two, which no move of one block could.
    fn with_a_pair_mended(&mut self) -> Order {
        let proper = &*self.objective.proper;
        let mut order = self.best.order.clone();
        let swapped: Vec<[usize; 2]> = self.objective.written.swapped(&order).collect();
        if let Some(pair) = self.random.choice(swapped) {
            sweep::exchange(proper, &mut order, pair);
        }
        order
    }
}
