//! Integers in the order encoding: one literal for each "is at least".

use super::assignment::Assignment;
use super::cnf::{Cnf, FALSE, Lit, TRUE};

#[derive(Clone, Debug)]
pub struct Int {
    least: i32,
    /// `steps[i]` holds when the value is above `least + i`.
    steps: Vec<Lit>,
}

impl Int {
    /// An empty range makes the formula unsatisfiable.
    pub fn new(cnf: &mut Cnf, least: i32, most: i32) -> Self {
        if most < least {
            cnf.clause([]);
        }
        let steps: Vec<Lit> = (least..most).map(|_| cnf.variable()).collect();
        steps.windows(2).for_each(|pair| cnf.clause([pair[0], !pair[1]]));
        Self { least, steps }
    }

    pub fn constant(value: i32) -> Self {
        Self { least: value, steps: Vec::new() }
    }

    pub fn from_literal(literal: Lit) -> Self {
        Self { least: 0, steps: vec![literal] }
    }

    pub fn least(&self) -> i32 {
        self.least
    }

    pub fn most(&self) -> i32 {
        self.least + self.steps.len() as i32
    }

    pub fn values(&self) -> std::ops::RangeInclusive<i32> {
        self.least..=self.most()
    }

    pub fn at_least(&self, value: i32) -> Lit {
        usize::try_from(value - self.least - 1).map_or(TRUE, |step| self.steps.get(step).copied().unwrap_or(FALSE))
    }

    pub fn at_most(&self, value: i32) -> Lit {
        !self.at_least(value + 1)
    }

    pub fn plus(&self, offset: i32) -> Self {
        Self { least: self.least + offset, steps: self.steps.clone() }
    }

    pub fn negated(&self) -> Self {
        Self { least: -self.most(), steps: self.steps.iter().rev().map(|&step| !step).collect() }
    }

    /// By how much the value is above `floor`, or 0.
    pub fn above(&self, floor: i32) -> Self {
        let from = floor.max(self.least);
        Self { least: from - floor, steps: (from + 1..=self.most()).map(|value| self.at_least(value)).collect() }
    }

    pub fn value(&self, assignment: &Assignment) -> i32 {
        self.least + self.steps.iter().filter(|&&step| assignment.holds(step)).count() as i32
    }
}

impl Cnf {
    /// `when` implies `a ≤ b`.
    pub fn order(&mut self, when: Lit, a: &Int, b: &Int) {
        a.values().for_each(|value| self.clause([!when, !a.at_least(value), b.at_least(value)]));
    }

    /// `a + b ≤ total`.
    pub fn sum_at_most(&mut self, a: &Int, b: &Int, total: &Int) {
        for i in a.values() {
            // Clauses for still larger sums would follow from the first that is out of range.
            for j in b.least().max(total.least() + 1 - i)..=b.most().min((total.most() + 1 - i).max(b.least())) {
                self.clause([!a.at_least(i), !b.at_least(j), total.at_least(i + j)]);
            }
        }
    }

    /// `a + b ≥ total`.
    pub fn sum_at_least(&mut self, a: &Int, b: &Int, total: &Int) {
        self.sum_at_most(&a.negated(), &b.negated(), &total.negated());
    }

    /// `a + b`, which must lie in `range`.
    pub fn sum(&mut self, a: &Int, b: &Int, range: std::ops::RangeInclusive<i32>) -> Int {
        let total = Int::new(self, (a.least + b.least).max(*range.start()), (a.most() + b.most()).min(*range.end()));
        self.sum_at_most(a, b, &total);
        self.sum_at_least(a, b, &total);
        total
    }

    pub fn max(&mut self, terms: &[Int]) -> Int {
        if let [only] = terms {
            return only.clone();
        }
        let [least, most] = [Int::least, Int::most].map(|end| terms.iter().map(end).max().unwrap_or(0));
        let max = Int::new(self, least, most);
        terms.iter().for_each(|term| self.order(TRUE, term, &max));
        for value in max.values() {
            self.clause(terms.iter().map(|term| term.at_least(value)).chain([!max.at_least(value)]));
        }
        max
    }

    pub fn min(&mut self, terms: &[Int]) -> Int {
        self.max(&terms.iter().map(Int::negated).collect::<Vec<_>>()).negated()
    }

    /// A totalizer: at least the sum of the terms, which may not pass `most`.
    pub fn total(&mut self, terms: &[Int], most: i32) -> Int {
        let least: i32 = terms.iter().map(Int::least).sum();
        match terms {
            [] => Int::constant(0),
            [only] => only.clone(),
            _ => {
                let (left, right) = terms.split_at(terms.len() / 2);
                let [left, right] = [left, right].map(|half| {
                    let others = least - half.iter().map(Int::least).sum::<i32>();
                    self.total(half, most - others)
                });
                let total = Int::new(self, least, most.min(left.most() + right.most()));
                self.sum_at_most(&left, &right, &total);
                total
            }
        }
    }
}
