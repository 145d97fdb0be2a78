//! Coordinates that keep a growing set of gaps. A new gap pushes blocks to the right, or is refused if the others
//! contradict it. A tie is a gap that is met exactly.

use std::collections::BinaryHeap;

use petgraph::unionfind::UnionFind;

use super::simplex::Gap;

/// In gaps looked at. After that, only what already holds is taken.
const MOST_PUSHING_WORK: usize = 2_000_000;

pub struct BlockTies {
    /// For each block.
    pub xs: Vec<f64>,
    /// For each block, those that lead away from it.
    gaps: Vec<Vec<Gap>>,
    tied: UnionFind<usize>,
    is_pushed: Vec<bool>,
    work: usize,
}

/// Blocks, each with how far it goes to the right.
type Shifts = Vec<(usize, f64)>;

impl BlockTies {
    /// `xs` keep the gaps.
    pub fn new(xs: Vec<f64>, given: &[Gap]) -> Self {
        let count = xs.len();
        let mut gaps = vec![Vec::new(); count];
        for &gap in given {
            gaps[gap.from].push(gap);
        }
        Self { xs, gaps, tied: UnionFind::new(count), is_pushed: vec![false; count], work: 0 }
    }

    pub fn gaps(&self) -> impl Iterator<Item = Gap> {
        self.gaps.iter().flatten().copied()
    }

    /// The block that stands for all that are tied to this one.
    pub fn root(&self, block: usize) -> usize {
        self.tied.find(block)
    }

    /// For each block, whether it is tied to another.
    pub fn tied_blocks(&self) -> Vec<bool> {
        let mut is_tied = vec![false; self.xs.len()];
        for block in (0..self.xs.len()).filter(|&block| self.root(block) != block) {
            is_tied[block] = true;
            is_tied[self.root(block)] = true;
        }
        is_tied
    }

    /// Takes all of them or none.
    pub fn try_tie(&mut self, ties: &[Gap]) -> bool {
        let opposite = ties.iter().map(|&Gap { from, to, gap }| Gap { from: to, to: from, gap: -gap });
        let both_ways: Vec<Gap> = ties.iter().copied().chain(opposite).collect();
        let holds = self.try_require(&both_ways);
        for tie in ties.iter().filter(|_| holds) {
            self.tied.union(tie.from, tie.to);
        }
        holds
    }

    /// Takes all of them or none.
    pub fn try_require(&mut self, gaps: &[Gap]) -> bool {
        let mut done = Shifts::new();
        for (index, &gap) in gaps.iter().enumerate() {
            let (shifts, shortfall) = self.push(gap.to, -self.slack(gap), gap.from);
            if shortfall > 0.0 {
                self.undo(&gaps[..index], done);
                return false;
            }
            for &(block, shift) in &shifts {
                self.xs[block] += shift;
            }
            done.extend(shifts);
            self.gaps[gap.from].push(gap);
        }
        true
    }

    /// Moves `left` as near to `right` as the gaps allow.
    pub fn close_up(&mut self, left: usize, right: usize) {
        let (shifts, shortfall) = self.push(left, self.xs[right] - self.xs[left], right);
        for (block, shift) in shifts {
            self.xs[block] += shift - shortfall;
        }
    }

    fn undo(&mut self, gaps: &[Gap], shifts: Shifts) {
        for gap in gaps {
            self.gaps[gap.from].pop();
        }
        for (block, shift) in shifts {
            self.xs[block] -= shift;
        }
    }

    fn slack(&self, Gap { from, to, gap }: Gap) -> f64 {
        self.xs[to] - self.xs[from] - gap
    }

    /// What must move if `start` moves by `distance`, by Dijkstra's search over the slacks. It ends at `held`, and
    /// returns too how far that would have to move.
    fn push(&mut self, start: usize, distance: f64, held: usize) -> (Shifts, f64) {
        if distance <= 0.0 || self.work > MOST_PUSHING_WORK {
            return (Shifts::new(), distance.max(0.0));
        }
        let mut shifts = Shifts::new();
        let mut shortfall = 0.0;
        // The bits of positive numbers are in their order.
        let mut queue = BinaryHeap::from([(distance.to_bits(), start)]);
        while let Some((bits, block)) = queue.pop() {
            let shift = f64::from_bits(bits);
            if block == held {
                shortfall = shift;
                break;
            }
            if !std::mem::replace(&mut self.is_pushed[block], true) {
                shifts.push((block, shift));
                self.work += self.gaps[block].len();
                let onward = self.gaps[block].iter().map(|&gap| (shift - self.slack(gap), gap.to));
                queue.extend(
                    onward
                        .filter(|&(rest, to)| rest > 0.0 && !self.is_pushed[to])
                        .map(|(rest, to)| (rest.to_bits(), to)),
                );
            }
        }
        for &(block, _) in &shifts {
            self.is_pushed[block] = false;
        }
        (shifts, shortfall)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gap(from: usize, to: usize, gap: f64) -> Gap {
        Gap { from, to, gap }
    }

    fn row_of_three() -> BlockTies {
        BlockTies::new(vec![0.0, 10.0, 30.0], &[gap(0, 1, 10.0), gap(1, 2, 10.0)])
    }

    #[test]
    fn a_tie_pushes_only_what_is_in_the_way() {
        let mut ties = row_of_three();
        assert!(ties.try_tie(&[gap(0, 1, 25.0)]));
        assert_eq!(ties.xs, [0.0, 25.0, 35.0]);
    }

    #[test]
    fn ties_that_contradict_the_gaps_leave_no_trace() {
        let mut ties = row_of_three();
        assert!(!ties.try_tie(&[gap(0, 1, 25.0), gap(0, 2, 30.0)]));
        assert_eq!(ties.xs, [0.0, 10.0, 30.0]);
        assert_eq!(ties.gaps().count(), 2);
    }

    #[test]
    fn closing_up_takes_out_the_slack() {
        let mut ties = row_of_three();
        ties.close_up(0, 2);
        assert_eq!(ties.xs, [10.0, 20.0, 30.0]);
    }
}
