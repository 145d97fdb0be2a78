//! The items' cells before and after the move that is being tried.

use crate::graph::Item;
use crate::graph::geometry::Cells;

pub struct StagedMove {
    /// For each item.
    pub before: Vec<Cells>,
    /// Equal to `before` but for the changed items.
    pub after: Vec<Cells>,
    /// The staged nodes, then the groups around them.
    pub changed: Vec<u32>,
    /// For each item.
    pub is_changed: Vec<bool>,
}

impl StagedMove {
    /// With nothing staged.
    pub fn new(cells: Vec<Cells>) -> Self {
        Self {
            after: cells.clone(),
            changed: Vec::with_capacity(cells.len()),
            is_changed: vec![false; cells.len()],
            before: cells,
        }
    }

    #[inline]
    pub fn changed_items(&self) -> impl Iterator<Item = Item> {
        self.changed.iter().map(|&item| item as Item)
    }

    /// The first place staged for a node counts.
    #[inline]
    pub fn stage(&mut self, node: Item, cells: Cells) {
        if !std::mem::replace(&mut self.is_changed[node], true) {
            self.after[node] = cells;
            self.changed.push(node as u32);
        }
    }

    #[inline]
    pub fn discard(&mut self) {
        for &item in &self.changed {
            self.after[item as Item] = self.before[item as Item];
            self.is_changed[item as Item] = false;
        }
        self.changed.clear();
    }

    #[inline]
    pub fn commit(&mut self) {
        for &item in &self.changed {
            self.before[item as Item] = self.after[item as Item];
            self.is_changed[item as Item] = false;
        }
        self.changed.clear();
    }
}
