//! Small random changes within a block. Nothing may overlap there.

use super::blocks::{RigidBlock, RigidBlocks};
use crate::engine::place::grid::lns::moves::{RectTransform, beside};
use crate::engine::place::grid::lns::random::RandomNumbers;
use crate::engine::place::grid::model::GridModel;
use crate::graph::Item;
use crate::graph::geometry::{AXES, Cells};

pub struct BlockReshaper<'a> {
    pub model: &'a GridModel,
    pub blocks: &'a RigidBlocks,
    pub block: &'a RigidBlock,
    /// For each item.
    pub cells: &'a mut [Cells],
}

impl BlockReshaper<'_> {
    /// Returns whether the new shape is valid. Either way, the caller restores the cells if it does not keep them.
    #[inline]
    pub fn reshape(&mut self, random: &mut RandomNumbers) -> bool {
        let contents = self.blocks.contents.of(self.block.outermost);
        let item = contents[random.below(contents.len())];
        let parent = self.model.graph.nesting.parent(item);
        let can_turn = !self.model.graph.is_node(item) || self.model.can_rotate(item);
        let is_changed = match parent {
            Some(parent) if !can_turn || random.one_in(2) => self.move_among_siblings(item, parent, random),
            _ => self.turn(item, RectTransform::random(random)),
        };
        is_changed && self.refit_around(item) && self.block.keeps_inner_rules(self.cells)
    }

    /// Rotates or mirrors the item with all that lies in it.
    fn turn(&mut self, item: Item, transform: RectTransform) -> bool {
        let from = self.cells[item];
        let to = Cells::at(from.lo, transform.size(from.size()));
        for &inner in self.blocks.contents.of(item) {
            self.cells[inner] = transform.apply(self.cells[inner], from, to);
            if self.model.graph.is_node(inner) && !self.model.allows_size(inner, self.cells[inner].size()) {
                return false;
            }
        }
        transform != RectTransform::IDENTITY
    }

    /// The item goes onto or beside a sibling. One that is in the way takes its old place.
    fn move_among_siblings(&mut self, item: Item, parent: Item, random: &mut RandomNumbers) -> bool {
        let siblings = self.model.graph.members(parent);
        let sibling = siblings[random.below(siblings.len())];
        let from = self.cells[item];
        let to = if sibling != item && random.one_in(2) {
            Cells::at(self.cells[sibling].lo, from.size())
        } else {
            beside(self.cells[sibling], from.size(), random)
        };
        let displaced = siblings.iter().copied().find(|&other| other != item && self.cells[other].overlaps(&to));
        self.put(item, to.lo);
        if let Some(displaced) = displaced {
            self.put(displaced, from.lo);
        }
        to != from && displaced.is_none_or(|displaced| self.is_clear(displaced, siblings))
    }

    fn put(&mut self, item: Item, corner: [i32; 2]) {
        let by = AXES.map(|axis| corner[axis] - self.cells[item].lo[axis]);
        for &inner in self.blocks.contents.of(item) {
            self.cells[inner] = self.cells[inner].moved(by);
        }
    }

    /// Fits the groups around the item anew. Returns whether it and they stay clear of their siblings.
    fn refit_around(&mut self, mut item: Item) -> bool {
        while let Some(parent) = self.model.graph.nesting.parent(item) {
            let siblings = self.model.graph.members(parent);
            if !self.is_clear(item, siblings) {
                return false;
            }
            self.cells[parent] =
                siblings.iter().fold(self.cells[item], |hull, &sibling| hull.hull(self.cells[sibling]));
            item = parent;
        }
        true
    }

    fn is_clear(&self, item: Item, siblings: &[Item]) -> bool {
        siblings.iter().all(|&other| other == item || !self.cells[other].overlaps(&self.cells[item]))
    }
}
