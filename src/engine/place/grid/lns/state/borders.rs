//! Counts the nodes that start or end in each column and row, so that their hull is found without a look at them all.

use crate::graph::geometry::{AXES, Cells};

pub struct BorderCounts {
    /// For each axis and line.
    counts: [Vec<i32>; 2],
}

impl BorderCounts {
    pub fn new(size: [i32; 2], nodes: &[Cells]) -> Self {
        let mut borders = Self { counts: size.map(|lines| vec![0; lines as usize]) };
        for &cells in nodes {
            borders.count(cells, 1);
        }
        borders
    }

    #[inline]
    fn count(&mut self, cells: Cells, step: i32) {
        for axis in AXES {
            self.counts[axis][cells.lo[axis] as usize] += step;
            self.counts[axis][cells.hi[axis] as usize - 1] += step;
        }
    }

    /// `from` and `to` have the cells of every node.
    #[inline]
    pub fn update(&mut self, moved: &[u32], from: &[Cells], to: &[Cells]) {
        for &node in moved {
            self.count(from[node as usize], -1);
            self.count(to[node as usize], 1);
        }
    }

    /// Shrinks a rectangle that holds all nodes to their hull.
    #[inline]
    pub fn hull_within(&self, mut outer: Cells) -> Cells {
        for axis in AXES {
            while self.counts[axis][outer.lo[axis] as usize] == 0 {
                outer.lo[axis] += 1;
            }
            while self.counts[axis][outer.hi[axis] as usize - 1] == 0 {
                outer.hi[axis] -= 1;
            }
        }
        outer
    }
}
