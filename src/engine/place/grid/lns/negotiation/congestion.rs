//! What it costs a block to cover each cell: the cell's price, and a penalty for each block that is there already.

use wide::f32x4;

use super::schedule::NegotiationTerms;
use super::window::WINDOW_SIDE;
use crate::graph::geometry::{Cells, X, Y};

/// Cells around the frame, so that the window of a block within it can always be read.
const MARGIN: i32 = WINDOW_SIDE as i32;

/// Each list goes row by row, over the frame and its margin.
pub struct CongestionMap {
    pub frame: Cells,
    width: usize,
    /// The blocks on each cell.
    counts: Vec<f32>,
    prices: Vec<f32>,
    /// For lying far out. It is infinite in the margin.
    remoteness: Vec<f32>,
    /// The sum of all three, with the counts in penalties.
    costs: Vec<f32>,
    penalty: f32,
    /// Pairs of blocks on one cell.
    pub overlap: i32,
}

impl CongestionMap {
    /// Each step away from `core` costs `pull`.
    pub fn new(frame: Cells, core: Cells, pull: f32) -> Self {
        let remoteness = |cell: [i32; 2]| {
            if frame.holds(cell) { pull * core.distance(&Cells::at(cell, [1, 1])) as f32 } else { f32::INFINITY }
        };
        let remoteness: Vec<f32> = frame.grown(MARGIN).cells().map(remoteness).collect();
        let zeros = vec![0.0; remoteness.len()];
        Self {
            frame,
            width: frame.grown(MARGIN).len(X) as usize,
            counts: zeros.clone(),
            prices: zeros,
            costs: remoteness.clone(),
            remoteness,
            penalty: 0.0,
            overlap: 0,
        }
    }

    pub fn cell_count(&self) -> usize {
        self.costs.len()
    }

    #[inline(always)]
    fn index(&self, cell: [i32; 2]) -> usize {
        (cell[Y] + MARGIN) as usize * self.width + (cell[X] + MARGIN) as usize
    }

    #[inline(always)]
    pub fn cover(&mut self, block: Cells) {
        self.count(block, 1.0);
    }

    #[inline(always)]
    pub fn uncover(&mut self, block: Cells) {
        self.count(block, -1.0);
    }

    #[inline(always)]
    fn count(&mut self, block: Cells, step: f32) {
        for y in block.lo[Y]..block.hi[Y] {
            for x in block.lo[X]..block.hi[X] {
                let index = self.index([x, y]);
                let others = self.counts[index] + step.min(0.0);
                self.overlap += (others * step) as i32;
                self.counts[index] += step;
                self.costs[index] += step * self.penalty;
            }
        }
    }

    /// A cell that several blocks want gets dearer, and an empty one cheaper.
    pub fn adjust_prices(&mut self, terms: NegotiationTerms) {
        self.penalty = terms.penalty;
        let cells = self.prices.iter_mut().zip(&mut self.costs).zip(self.counts.iter().zip(&self.remoteness));
        for ((price, cost), (count, remoteness)) in cells {
            *price = (*price + terms.price_step * (count - 1.0)).max(0.0);
            *cost = *price + terms.penalty * count + remoteness;
        }
    }

    /// Adds to each row of a window what the block would pay there. `first` is its place at the window's top left.
    #[inline(always)]
    pub fn add_costs(&self, first: Cells, rows: &mut [f32x4; WINDOW_SIDE]) {
        for y in first.lo[Y]..first.hi[Y] {
            for x in first.lo[X]..first.hi[X] {
                let mut index = self.index([x, y]);
                for row in &mut *rows {
                    *row += f32x4::from_array(*self.costs[index..].first_chunk().expect("the margin holds the window"));
                    index += self.width;
                }
            }
        }
    }
}
