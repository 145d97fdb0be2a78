//! The paper's auxiliary graph, with valid values. Blocks that are tied share one variable.

use super::blocks::AlignedBlocks;
use crate::engine::math::simplex::{self, Gap};
use crate::engine::math::ties::BlockTies;
use crate::engine::stages::proper_graph::{LEFT, RIGHT};
use crate::solver::budget::Budget;

/// So far right of a variable's value.
#[derive(Clone, Copy)]
struct OffsetVariable {
    variable: usize,
    offset: f64,
}

#[derive(Default)]
pub struct AuxiliaryGraph {
    of_block: Vec<OffsetVariable>,
    values: Vec<f64>,
    costs: Vec<i64>,
    gaps: Vec<Gap>,
}

impl AuxiliaryGraph {
    pub fn new(ties: &BlockTies) -> Self {
        let mut graph = Self::default();
        let mut of_root = vec![None; ties.xs.len()];
        for (block, &x) in ties.xs.iter().enumerate() {
            let variable = *of_root[ties.root(block)].get_or_insert_with(|| graph.add_variable(x).variable);
            graph.of_block.push(OffsetVariable { variable, offset: x - graph.values[variable] });
        }
        for Gap { from, to, gap } in ties.gaps() {
            graph.require(graph.of_block[from], graph.of_block[to], gap);
        }
        graph.gaps.sort_unstable_by(|a, b| (a.from, a.to).cmp(&(b.from, b.to)).then(b.gap.total_cmp(&a.gap)));
        graph.gaps.dedup_by_key(|gap| (gap.from, gap.to));
        graph
    }

    /// `xs` are for each block.
    pub fn minimise(mut self, xs: &mut [f64], budget: &Budget) {
        simplex::minimise(&mut self.values, &self.costs, &self.gaps, budget);
        for (x, &block) in xs.iter_mut().zip(&self.of_block) {
            *x = self.value(block);
        }
    }

    pub fn charge_for_distance(&mut self, blocks: [usize; 2], cost: i64) {
        self.charge(blocks.map(|block| self.of_block[block]), cost);
    }

    /// One more variable lies left of both ends. At best it touches one, and is the whole slant away from the other.
    pub fn charge_for_slant(&mut self, blocks: [usize; 2], offset: f64, cost: i64) {
        let [upper, lower] = blocks.map(|block| self.of_block[block]);
        if upper.variable != lower.variable {
            let leftmost = self.add_variable((self.value(upper) + offset).min(self.value(lower)));
            self.require(leftmost, upper, -offset);
            self.require(leftmost, lower, 0.0);
            self.charge([leftmost, upper], cost);
            self.charge([leftmost, lower], cost);
        }
    }

    /// Two more variables lie left and right of all blocks.
    pub fn charge_for_drawing_width(&mut self, blocks: &AlignedBlocks, cost: i64) {
        let xs = self.of_block.iter().map(|&block| self.value(block));
        let limits = [xs.clone().fold(f64::INFINITY, f64::min), xs.fold(f64::NEG_INFINITY, f64::max)];
        let [left, right] = limits.map(|limit| self.add_variable(limit));
        let mut has_neighbour = vec![[false; 2]; blocks.count];
        for gap in &blocks.gaps {
            has_neighbour[gap.to][LEFT] = true;
            has_neighbour[gap.from][RIGHT] = true;
        }
        for (block, has_neighbour) in has_neighbour.into_iter().enumerate() {
            if !has_neighbour[LEFT] {
                self.require(left, self.of_block[block], 0.0);
            }
            if !has_neighbour[RIGHT] {
                self.require(self.of_block[block], right, 0.0);
            }
        }
        self.charge([left, right], cost);
    }

    fn add_variable(&mut self, value: f64) -> OffsetVariable {
        self.values.push(value);
        self.costs.push(0);
        OffsetVariable { variable: self.values.len() - 1, offset: 0.0 }
    }

    fn value(&self, at: OffsetVariable) -> f64 {
        self.values[at.variable] + at.offset
    }

    fn require(&mut self, from: OffsetVariable, to: OffsetVariable, gap: f64) {
        if from.variable != to.variable {
            self.gaps.push(Gap { from: from.variable, to: to.variable, gap: gap + from.offset - to.offset });
        }
    }

    fn charge(&mut self, [left, right]: [OffsetVariable; 2], cost: i64) {
        self.costs[left.variable] -= cost;
        self.costs[right.variable] += cost;
    }
}
