//! Where a block can go in one row.
//!
//! ```text
//!    a   [ b c ]   X   d   ]        X is the block. It passes a sibling group whole,
//!  ^   ^         ^       ^          and its parent's border not at all.    ^ slots
//! ```

use std::iter::successors;
use std::ops::Range;

use crate::engine::stages::order::Order;
use crate::engine::stages::proper_graph::{LEFT, ProperGraph, RIGHT, VertexKind};
use crate::graph::geometry::End;

/// A slot is a position that the block can be put before. The slots of all rows are numbered in one list.
#[derive(Clone)]
pub struct SiftingWindow {
    /// The block's own positions.
    pub own: Range<usize>,
    /// Those, and the positions that it can pass.
    pub positions: Range<usize>,
    pub slots: Range<usize>,
    /// The slot in which it stays where it is.
    pub current_slot: usize,
    /// Where its entries in `next_slots` start.
    first_entry: usize,
}

/// Of all windows of one move.
#[derive(Default)]
pub struct SlotLists {
    /// For each slot.
    pub positions: Vec<usize>,
    /// For each window: for what lies left of it, for each of its positions, and for what lies right of it.
    next_slots: Vec<usize>,
}

impl SlotLists {
    pub fn clear(&mut self) {
        self.positions.clear();
        self.next_slots.clear();
    }
}

impl SiftingWindow {
    /// For a row that has nothing of the block. Adds its one slot to `slots`.
    pub fn empty(slots: &mut SlotLists) -> Self {
        let (slot, first_entry) = (slots.positions.len(), slots.next_slots.len());
        slots.positions.push(0);
        slots.next_slots.extend([1, 1]);
        Self { own: 0..0, positions: 0..0, slots: slot..slot + 1, current_slot: slot, first_entry }
    }

    /// Up to `reach` siblings to either side of the vertices from `first` to `last`. Adds its slots to `slots`.
    pub fn around(
        proper: &ProperGraph,
        order: &Order,
        [first, last]: [usize; 2],
        reach: usize,
        SlotLists { positions: slots, next_slots }: &mut SlotLists,
    ) -> Self {
        let row = &order.rows[proper.vertices[first].row];
        let own = order.positions[first]..order.positions[last] + 1;
        let pass = |position: usize, towards: End| {
            let sibling = row.get(position).filter(|&&vertex| proper.kind(vertex) != VertexKind::BorderDummy(towards));
            sibling.map(|&vertex| order.far_end(proper, vertex))
        };
        let first_slot = slots.len();
        slots.extend(successors(Some(own.start), |&at| pass(at.checked_sub(1)?, LEFT)).take(reach + 1));
        slots[first_slot..].reverse();
        let current_slot = slots.len() - 1;
        slots.extend(successors(Some(own.end), |&at| Some(pass(at, RIGHT)? + 1)).skip(1).take(reach));
        let positions = slots[first_slot]..slots[slots.len() - 1].max(own.end);
        let first_entry = next_slots.len();
        next_slots.push(0);
        let mut passed = 0;
        for position in positions.start..=positions.end {
            passed += usize::from(slots.get(first_slot + passed) == Some(&position));
            next_slots.push(passed);
        }
        Self { own, positions, slots: first_slot..slots.len(), current_slot, first_entry }
    }

    /// The first of its slots that lies right of a position, counted within the window.
    #[inline(always)]
    pub fn next_slot(&self, position: usize, slots: &SlotLists) -> usize {
        let entry = (position + 1).clamp(self.positions.start, self.positions.end + 1) - self.positions.start;
        slots.next_slots[self.first_entry + entry]
    }
}
