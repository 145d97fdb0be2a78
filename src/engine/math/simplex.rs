//! The network simplex method of Gansner, Koutsofios, North and Vo, *A Technique for Drawing Directed
//! Graphs* (1993): the least weighted sum of values that keep given gaps.
//!
//! It starts from any valid values and keeps them valid, so it can be broken off at any time.

use crate::solver::budget::Budget;

/// In arcs looked at. It also ends the rare cycle of steps that move nothing.
const MOST_WORK: usize = 150_000_000;

/// `value[from] + gap ≤ value[to]`.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub from: usize,
    pub to: usize,
    pub gap: f64,
}

/// Gaps that are met exactly tie the variables into trees, each of which moves as one.
struct TightForest<'a> {
    gaps: &'a [Gap],
    gaps_at: Vec<Vec<usize>>,
    parent_gaps: Vec<Option<usize>>,
    /// The costs of each variable and all below it: the paper's cut values.
    subtree_costs: Vec<i64>,
    /// The subtree that is being moved.
    moving: Vec<usize>,
    is_moving: Vec<bool>,
    work: usize,
}

/// The gap that stops a moving subtree first.
#[derive(Clone, Copy)]
struct EnteringGap {
    index: usize,
    /// Its end in the subtree.
    variable: usize,
    slack: f64,
}

/// `costs` must add up to 0 over each set of variables that gaps connect.
pub fn minimise(values: &mut [f64], costs: &[i64], gaps: &[Gap], budget: &Budget) {
    let mut forest = TightForest::new(costs, gaps);
    let mut looked_at = 0;
    for root in (0..values.len()).rev().cycle() {
        looked_at += 1;
        if forest.gains_by_moving(root) {
            if forest.work > MOST_WORK || budget.is_over() {
                return;
            }
            forest.pivot(root, values);
            looked_at = 0;
        } else if looked_at > values.len() {
            return;
        }
    }
}

impl<'a> TightForest<'a> {
    fn new(costs: &[i64], gaps: &'a [Gap]) -> Self {
        let count = costs.len();
        let mut gaps_at = vec![Vec::new(); count];
        for (index, gap) in gaps.iter().enumerate() {
            gaps_at[gap.from].push(index);
            gaps_at[gap.to].push(index);
        }
        Self {
            gaps,
            gaps_at,
            parent_gaps: vec![None; count],
            subtree_costs: costs.to_vec(),
            moving: Vec::new(),
            is_moving: vec![false; count],
            work: 0,
        }
    }

    fn wants_to_rise(&self, root: usize) -> bool {
        self.subtree_costs[root] < 0
    }

    /// Whether the subtree wants to move, and the gap to its parent lets it.
    fn gains_by_moving(&self, root: usize) -> bool {
        self.subtree_costs[root] != 0
            && self.parent_gaps[root].is_none_or(|gap| (self.gaps[gap].to == root) == self.wants_to_rise(root))
    }

    /// Moves the subtree until a gap stops it, and hangs it from that gap.
    fn pivot(&mut self, root: usize, values: &mut [f64]) {
        let rises = self.wants_to_rise(root);
        self.collect_subtree(root);
        let entering = self.entering_gap(values, rises);
        for &variable in &self.moving {
            values[variable] += if rises { entering.slack } else { -entering.slack };
            self.is_moving[variable] = false;
        }
        self.rehang(root, entering);
    }

    fn collect_subtree(&mut self, root: usize) {
        self.moving.clear();
        self.moving.push(root);
        let mut next = 0;
        while let Some(&variable) = self.moving.get(next) {
            self.is_moving[variable] = true;
            self.work += self.gaps_at[variable].len();
            for &gap in &self.gaps_at[variable] {
                let other = self.other_end(gap, variable);
                if self.parent_gaps[other] == Some(gap) {
                    self.moving.push(other);
                }
            }
            next += 1;
        }
    }

    fn entering_gap(&self, values: &[f64], rises: bool) -> EnteringGap {
        let mut tightest: Option<EnteringGap> = None;
        for &variable in &self.moving {
            for &index in &self.gaps_at[variable] {
                let Gap { from, to, gap } = self.gaps[index];
                let slack = values[to] - values[from] - gap;
                if !self.is_moving[if rises { to } else { from }] && tightest.is_none_or(|least| slack < least.slack) {
                    tightest = Some(EnteringGap { index, variable, slack });
                }
            }
        }
        tightest.expect("the costs add up to 0, so something is in the way")
    }

    fn other_end(&self, gap: usize, variable: usize) -> usize {
        self.gaps[gap].from + self.gaps[gap].to - variable
    }

    fn add_to_ancestors(&mut self, mut variable: usize, cost: i64) {
        while let Some(gap) = self.parent_gaps[variable] {
            variable = self.other_end(gap, variable);
            self.subtree_costs[variable] += cost;
        }
    }

    /// Cuts off the subtree, and turns round the way from the entering gap to its old root.
    fn rehang(&mut self, root: usize, entering: EnteringGap) {
        let total = self.subtree_costs[root];
        self.add_to_ancestors(root, -total);
        self.parent_gaps[root] = None;
        let EnteringGap { index: mut gap, mut variable, .. } = entering;
        let mut cost = total;
        loop {
            cost = total - std::mem::replace(&mut self.subtree_costs[variable], cost);
            let Some(old_gap) = self.parent_gaps[variable].replace(gap) else { break };
            variable = self.other_end(old_gap, variable);
            gap = old_gap;
        }
        self.add_to_ancestors(entering.variable, total);
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn it_agrees_with_trying_every_value() {
        const COUNT: usize = 5;
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (mut gaps, mut costs) = (Vec::new(), [0; COUNT]);
            for _ in 0..8 {
                let (from, weight) = (random.usize(..COUNT - 1), random.i64(0..4));
                let to = random.usize(from + 1..COUNT);
                gaps.push(Gap { from, to, gap: f64::from(random.u8(..2)) });
                (costs[from], costs[to]) = (costs[from] - weight, costs[to] + weight);
            }
            let price = |values: [f64; COUNT]| {
                let holds = gaps.iter().all(|gap| values[gap.from] + gap.gap <= values[gap.to]);
                holds.then(|| values.iter().zip(costs).map(|(&value, cost)| value as i64 * cost).sum::<i64>())
            };
            let digits = |number: usize| std::array::from_fn(|place| (number / COUNT.pow(place as u32) % COUNT) as f64);
            let mut values = std::array::from_fn(|variable| 3.0 * variable as f64);
            minimise(&mut values, &costs, &gaps, &Budget::new(Duration::from_secs(600), None, Default::default()));
            assert_eq!(price(values), (0..COUNT.pow(COUNT as u32)).map(digits).filter_map(price).min(), "seed {seed}");
        }
    }
}
