//! Which node lies on each cell of the frame.

use crate::graph::Item;
use crate::graph::geometry::{Cells, X, Y};

const NO_OWNER: u32 = u32::MAX;

pub struct CellOwners {
    width: i32,
    /// Row by row.
    owners: Vec<u32>,
    /// The stamp of the move that last claimed each cell. Empty if every node is one cell.
    claims: Vec<u64>,
    all_units: bool,
}

impl CellOwners {
    /// `None` if nodes overlap or lie outside the frame, which starts at the origin.
    pub fn new(frame: Cells, nodes: &[Cells], all_units: bool) -> Option<Self> {
        let area = frame.area() as usize;
        let claims = vec![0; if all_units { 0 } else { area }];
        let mut owners = Self { width: frame.len(X), owners: vec![NO_OWNER; area], claims, all_units };
        for (node, &cells) in (0..).zip(nodes) {
            if !frame.contains(&cells) || cells.cells().any(|cell| owners.at(cell).is_some()) {
                return None;
            }
            owners.set(cells, node);
        }
        Some(owners)
    }

    #[inline]
    fn index(&self, cell: [i32; 2]) -> usize {
        (cell[Y] * self.width + cell[X]) as usize
    }

    #[inline]
    pub fn at(&self, cell: [i32; 2]) -> Option<Item> {
        let owner = self.owners[self.index(cell)];
        (owner != NO_OWNER).then_some(owner as Item)
    }

    #[inline]
    pub fn clear(&mut self, cells: Cells) {
        self.set(cells, NO_OWNER);
    }

    #[inline]
    pub fn set(&mut self, cells: Cells, owner: u32) {
        if self.all_units {
            let index = self.index(cells.lo);
            self.owners[index] = owner;
        } else {
            for cell in cells.cells() {
                let index = self.index(cell);
                self.owners[index] = owner;
            }
        }
    }

    /// Returns `false` if a node stays on one of the cells, or the move with this `stamp` has claimed one already.
    #[inline]
    pub fn claim(&mut self, cells: Cells, stamp: u64, is_leaving: &[bool]) -> bool {
        for cell in cells.cells() {
            let index = self.index(cell);
            let stays_taken = self.at(cell).is_some_and(|owner| !is_leaving[owner]);
            if stays_taken || std::mem::replace(&mut self.claims[index], stamp) == stamp {
                return false;
            }
        }
        true
    }
}
