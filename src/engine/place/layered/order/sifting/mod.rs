//! Sifting for several rows at once. A block is taken out and put back where it crosses least, by dynamic programming
//! over its rows. It stays among its siblings, so groups stay whole.

mod table;
mod window;

use super::blocks::SiftingBlock;
use super::pairs::VertexPairs;
use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{LEFT, ProperGraph, Segment};
use table::CrossingTable;
use window::{SiftingWindow, SlotLists};

/// Of a segment of an edge. A crossing costs the product of two weights.
pub const EDGE_WEIGHT: i64 = 256;
pub const CROSSING_COST: i64 = EDGE_WEIGHT * EDGE_WEIGHT;
/// So high that no gain in crossings pays for crossing a border or a tall node.
const RIGID_WEIGHT: i64 = 1 << 19;
/// Higher than that for many edges, since an order that swaps a firm pair is not valid at all.
const FIRM_PAIR_COST: i64 = 1 << 34;
/// Takes about 10 ms.
const WORK_PER_EFFORT: f64 = 4_000_000.0;

/// The vertices to the left and the right of a slot.
pub type SlotNeighbours = [Option<usize>; 2];

/// A place in one row where the block may go.
#[derive(Clone, Copy)]
pub struct SiftingSlot {
    /// Counted from the block's first row.
    pub block_row: usize,
    /// All other vertices that now stand before this position would be left of the block.
    pub position: usize,
    pub neighbours: SlotNeighbours,
}

/// The cheapest way to place the block's rows down to some slot.
#[derive(Clone, Copy, Default)]
struct SlotChoice {
    cost: i64,
    biased_cost: i64,
    slot_above: usize,
}

/// Holds its buffers from one move to the next.
pub struct Sifter<'a> {
    proper: &'a ProperGraph,
    /// For each segment.
    pub weights: Vec<i64>,
    pub work: u64,
    firm_pairs: VertexPairs,
    /// For each row of the block, between two empty ones for the rows around it.
    windows: Vec<SiftingWindow>,
    slots: SlotLists,
    /// For each slot.
    choices: Vec<SlotChoice>,
    table: CrossingTable,
}

impl<'a> Sifter<'a> {
    pub fn new(proper: &'a ProperGraph) -> Self {
        let weight = |segment: &Segment| match segment.edge {
            Some(_) => EDGE_WEIGHT,
            None => RIGID_WEIGHT * i64::from(proper.is_barrier(segment)),
        };
        Self {
            proper,
            weights: proper.segments.iter().map(weight).collect(),
            work: 0,
            firm_pairs: VertexPairs::new(proper, proper.firm_pairs.clone()),
            windows: Vec::new(),
            slots: SlotLists::default(),
            choices: Vec::new(),
            table: CrossingTable::default(),
        }
    }

    pub fn effort_spent(&self) -> f64 {
        self.work as f64 / WORK_PER_EFFORT
    }

    /// Moves the block by at most `reach` siblings in each row, and returns the change in cost. `bias` adds to the cost
    /// of a slot while one is chosen.
    pub fn sift(
        &mut self,
        order: &mut Order,
        block: &SiftingBlock,
        reach: usize,
        mut bias: impl FnMut(SiftingSlot) -> i64,
    ) -> i64 {
        let first_row = self.proper.vertices[block.rows[0][LEFT]].row;
        let firm = self.firm_pairs.partners_of(self.proper, order, block);
        let mut bias = |slot: SiftingSlot| {
            bias(slot) + FIRM_PAIR_COST * firm.swapped_at(slot.block_row, slot.position).unwrap_or(0)
        };
        self.open_windows(order, block, reach);
        self.choices.clear();
        self.choices.push(SlotChoice::default());
        let mut current_cost = 0;
        for step in 0..=block.rows.len() {
            let row = first_row + step;
            let windows = [self.windows[step].clone(), self.windows[step + 1].clone()];
            self.table.collect_segments(self.proper, order, &self.weights, row, &windows, &self.slots);
            self.work += self.table.work();
            if self.table.is_too_large() {
                return 0;
            }
            self.table.fill();
            let lower_row = (step < block.rows.len()).then(|| &order.rows[row][..]);
            current_cost += self.choose_slots_above(&windows, step, lower_row, &mut bias);
        }
        let best = self.choices[self.choices.len() - 1];
        self.move_block(order, first_row, best);
        best.cost - current_cost
    }

    fn open_windows(&mut self, order: &Order, block: &SiftingBlock, reach: usize) {
        self.slots.clear();
        self.windows.clear();
        self.windows.push(SiftingWindow::empty(&mut self.slots));
        for &ends in &block.rows {
            self.windows.push(SiftingWindow::around(self.proper, order, ends, reach, &mut self.slots));
        }
        self.windows.push(SiftingWindow::empty(&mut self.slots));
    }

    /// Makes the choice for each slot of the lower window, and returns what the current pair of slots costs.
    /// `lower_row` is `None` below the block.
    #[inline]
    fn choose_slots_above(
        &mut self,
        [upper, lower]: &[SiftingWindow; 2],
        block_row: usize,
        lower_row: Option<&[usize]>,
        bias: &mut impl FnMut(SiftingSlot) -> i64,
    ) -> i64 {
        let cost =
            |above: usize, below: usize| self.table.costs_from(above - upper.slots.start)[below - lower.slots.start];
        for below in lower.slots.clone() {
            // Among equals it stays where it is.
            let mut slot_above = upper.current_slot;
            let mut least = self.choices[slot_above].biased_cost + cost(slot_above, below);
            for (above, total) in upper.slots.clone().zip(
                self.table
                    .costs_to(below - lower.slots.start)
                    .zip(&self.choices[upper.slots.clone()])
                    .map(|(cost, choice)| cost + choice.biased_cost),
            ) {
                (least, slot_above) =
                    std::hint::select_unpredictable(total < least, (total, above), (least, slot_above));
            }
            let bias = lower_row.map_or(0, |row| {
                let position = self.slots.positions[below];
                let right = if below == lower.current_slot { lower.own.end } else { position };
                let neighbours = [position.checked_sub(1).map(|left| row[left]), row.get(right).copied()];
                bias(SiftingSlot { block_row, position, neighbours })
            });
            let above = self.choices[slot_above];
            let added = cost(slot_above, below);
            let biased_cost = above.biased_cost + added + bias;
            self.choices.push(SlotChoice { cost: above.cost + added, biased_cost, slot_above });
        }
        cost(upper.current_slot, lower.current_slot)
    }

    /// Follows the choices back up from the row below the block.
    fn move_block(&self, order: &mut Order, first_row: usize, mut choice: SlotChoice) {
        let block_windows = &self.windows[1..self.windows.len() - 1];
        for (step, SiftingWindow { own, .. }) in block_windows.iter().enumerate().rev() {
            let row = first_row + step;
            let target = self.slots.positions[choice.slot_above];
            let moved = target.min(own.start)..target.max(own.end);
            if target < own.start {
                order.rows[row][moved.clone()].rotate_right(own.len());
            } else {
                order.rows[row][moved.clone()].rotate_left(own.len());
            }
            order.renumber(row, moved);
            choice = self.choices[choice.slot_above];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_of_two_rows_goes_to_the_best_of_all_places_and_tells_the_true_gain() {
        const WIDTH: usize = 5;
        for seed in 0..50 {
            let proper = ProperGraph::random(4, WIDTH, &mut fastrand::Rng::with_seed(seed));
            let ends = proper.segments[0].ends;
            let cost = |order: &Order| order.crossings(&proper, |_| EDGE_WEIGHT);
            let moved_to = |positions: [usize; 2]| {
                let mut rows = proper.initial_rows.clone();
                for (vertex, position) in ends.into_iter().zip(positions) {
                    let row = &mut rows[proper.vertices[vertex].row];
                    row.retain(|&other| other != vertex);
                    row.insert(position, vertex);
                }
                Order::new(rows)
            };
            let least = (0..WIDTH * WIDTH).map(|at| cost(&moved_to([at / WIDTH, at % WIDTH]))).min();

            let mut order = Order::new(proper.initial_rows.clone());
            let before = cost(&order);
            let block = SiftingBlock { rows: ends.map(|vertex| [vertex; 2]).into() };
            let change = Sifter::new(&proper).sift(&mut order, &block, WIDTH, |_| 0);
            assert_eq!(Some(cost(&order)), least, "seed {seed}");
            assert_eq!(before + change, cost(&order), "seed {seed}");
        }
    }
}
