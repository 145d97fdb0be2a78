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
struct Forest<'a> {
    gaps: &'a [Gap],
    gaps_at: Vec<Vec<usize>>,
    parent_gaps: Vec<Option<usize>>,
    /// The costs of each variable and all below it.
    sums: Vec<i64>,
}

/// `costs` must add up to 0 over each set of variables that gaps connect.
pub fn minimise(values: &mut [f64], costs: &[i64], gaps: &[Gap], budget: &Budget) {
    let count = values.len();
    let mut forest =
        Forest { gaps, gaps_at: vec![Vec::new(); count], parent_gaps: vec![None; count], sums: costs.to_vec() };
    for (index, gap) in gaps.iter().enumerate() {
        [gap.from, gap.to].into_iter().for_each(|end| forest.gaps_at[end].push(index));
    }
    let (mut moving, mut is_moving, mut work, mut idle) = (Vec::new(), vec![false; count], 0, 0);
    for top in (0..count).rev().cycle() {
        idle += 1;
        let rises = forest.sums[top] < 0;
        if forest.sums[top] == 0 || forest.parent_gaps[top].is_some_and(|gap| (gaps[gap].to == top) != rises) {
            if idle > count { return } else { continue }
        }
        if work > MOST_WORK || budget.is_over() {
            return;
        }
        forest.collect_below(top, &mut moving);
        moving.iter().for_each(|&variable| is_moving[variable] = true);
        let mut tightest: Option<(f64, usize, usize)> = None;
        for &variable in &moving {
            work += forest.gaps_at[variable].len();
            for &index in &forest.gaps_at[variable] {
                let Gap { from, to, gap } = gaps[index];
                let slack = values[to] - values[from] - gap;
                if !is_moving[if rises { to } else { from }] && tightest.is_none_or(|least| slack < least.0) {
                    tightest = Some((slack, index, variable));
                }
            }
        }
        let (slack, index, variable) = tightest.expect("the costs add up to 0, so something is in the way");
        for &moved in &moving {
            (values[moved], is_moving[moved]) = (values[moved] + if rises { slack } else { -slack }, false);
        }
        forest.rehang(top, variable, index);
        idle = 0;
    }
}

impl Forest<'_> {
    fn across(&self, gap: usize, variable: usize) -> usize {
        self.gaps[gap].from + self.gaps[gap].to - variable
    }

    fn collect_below(&self, top: usize, below: &mut Vec<usize>) {
        below.clear();
        below.push(top);
        let mut next = 0;
        while let Some(&variable) = below.get(next) {
            let neighbours = self.gaps_at[variable].iter().map(|&gap| (gap, self.across(gap, variable)));
            below.extend(
                neighbours.filter(|&(gap, other)| self.parent_gaps[other] == Some(gap)).map(|(_, child)| child),
            );
            next += 1;
        }
    }

    fn add_above(&mut self, mut variable: usize, amount: i64) {
        while let Some(gap) = self.parent_gaps[variable] {
            variable = self.across(gap, variable);
            self.sums[variable] += amount;
        }
    }

    /// Cuts off the tree below `top`, and hangs it from `gap` by `new_top`.
    fn rehang(&mut self, top: usize, new_top: usize, mut gap: usize) {
        let total = self.sums[top];
        self.add_above(top, -total);
        self.parent_gaps[top] = None;
        let (mut variable, mut sum) = (new_top, total);
        loop {
            sum = total - std::mem::replace(&mut self.sums[variable], sum);
            let Some(old_gap) = self.parent_gaps[variable].replace(gap) else { break };
            (variable, gap) = (self.across(old_gap, variable), old_gap);
        }
        self.add_above(new_top, total);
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
