//! An integer program, written once and solved in the child process as a MIP or by constraint programming.

use std::ops::{Add, Mul, Neg, RangeInclusive, Sub};

use serde::{Deserialize, Serialize};

use super::assignment::Assignment;
use super::cnf::{Cnf, Lit};
use crate::graph::options::Solver;

/// `constant + Σ factor · variable`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sum {
    pub(super) constant: i32,
    pub(super) terms: Vec<(i32, usize)>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Rule {
    /// At least one of the sums is at most 0.
    Any(Vec<Sum>),
    /// The first is the greatest of the others.
    Max(Sum, Vec<Sum>),
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Program {
    pub(super) ranges: Vec<RangeInclusive<i32>>,
    pub(super) rules: Vec<Rule>,
    pub(super) objective: Sum,
    #[serde(skip)]
    pub(super) costs: Vec<(f64, Sum)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    Mip,
    #[cfg(feature = "cp")]
    Cp,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct ProgramAnswer {
    /// For each variable, in the best solution found.
    pub values: Option<Vec<i32>>,
    /// There is no better solution, or without `values` none at all.
    pub is_final: bool,
}

impl Method {
    /// `None` for the solvers that take no program.
    pub fn of(solver: Solver) -> Option<Self> {
        match solver {
            Solver::Mip => Some(Self::Mip),
            #[cfg(feature = "cp")]
            Solver::Cp => Some(Self::Cp),
            _ => None,
        }
    }
}

impl ProgramAnswer {
    /// For a program that was made of clauses.
    pub fn assignment(&self) -> Option<Assignment> {
        self.values.as_ref().map(|values| Assignment::new(values.iter().map(|&value| value > 0)))
    }
}

/// 1 if it holds, in a program that was made of clauses.
impl From<Lit> for Sum {
    fn from(Lit(literal): Lit) -> Self {
        Self { constant: i32::from(literal < 0), terms: vec![(literal.signum(), literal.unsigned_abs() as usize - 1)] }
    }
}

impl From<i32> for Sum {
    fn from(constant: i32) -> Self {
        Self { constant, terms: Vec::new() }
    }
}

impl<T: Into<Sum>> Add<T> for Sum {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        let other = other.into();
        self.constant += other.constant;
        for (factor, variable) in other.terms {
            match self.terms.iter_mut().find(|term| term.1 == variable) {
                Some(term) => term.0 += factor,
                None => self.terms.push((factor, variable)),
            }
        }
        self.terms.retain(|term| term.0 != 0);
        self
    }
}

impl Mul<i32> for Sum {
    type Output = Self;

    fn mul(self, by: i32) -> Self {
        Self {
            constant: self.constant * by,
            terms: self.terms.iter().map(|&(factor, variable)| (factor * by, variable)).collect(),
        }
    }
}

impl Neg for Sum {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1
    }
}

impl<T: Into<Sum>> Sub<T> for Sum {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self + -other.into()
    }
}

impl Sum {
    pub fn value(&self, values: &[i32]) -> i32 {
        self.constant + self.terms.iter().map(|&(factor, variable)| factor * values[variable]).sum::<i32>()
    }
}

impl Program {
    /// A binary variable for each of the formula's, and for each clause that its literals add up to at least 1.
    pub fn from_clauses(cnf: &mut Cnf) -> Self {
        let mut program = Self { ranges: vec![0..=1; cnf.variables as usize], ..Self::default() };
        for clause in cnf.take_clauses().split(|&literal| literal == 0).filter(|clause| !clause.is_empty()) {
            program.at_most(1.into(), clause.iter().fold(Sum::default(), |sum, &literal| sum + Lit(literal)));
        }
        program
    }

    pub fn variable(&mut self, range: RangeInclusive<i32>) -> Sum {
        if range.start() >= range.end() {
            self.at_most((*range.start()).into(), (*range.end()).into());
            return (*range.start()).into();
        }
        self.ranges.push(range);
        Sum { constant: 0, terms: vec![(1, self.ranges.len() - 1)] }
    }

    /// The least and the greatest value.
    pub fn range(&self, sum: &Sum) -> [i32; 2] {
        [false, true].map(|greatest| {
            let end = |&(factor, variable): &(i32, usize)| {
                let range = &self.ranges[variable];
                factor * if (factor > 0) == greatest { range.end() } else { range.start() }
            };
            sum.constant + sum.terms.iter().map(end).sum::<i32>()
        })
    }

    pub fn at_most(&mut self, small: Sum, large: Sum) {
        self.any([(small, large)]);
    }

    /// In at least one pair the first is at most the second.
    pub fn any(&mut self, pairs: impl IntoIterator<Item = (Sum, Sum)>) {
        let excesses = pairs.into_iter().map(|(small, large)| small - large);
        let possible: Vec<Sum> = excesses.filter(|excess| self.range(excess)[0] <= 0).collect();
        if possible.iter().all(|excess| self.range(excess)[1] > 0) {
            self.rules.push(Rule::Any(possible));
        }
    }

    /// The greatest of the sums or, unless `exact`, anything from there up.
    pub fn max(&mut self, mut sums: Vec<Sum>, exact: bool) -> Sum {
        let [least, most] = [0, 1].map(|end| sums.iter().map(|sum| self.range(sum)[end]).max().unwrap_or(0));
        sums.retain(|sum| self.range(sum)[1] > least);
        let max = self.variable(least..=most);
        if exact && least < most {
            sums.push(least.into());
            self.rules.push(Rule::Max(max.clone(), sums));
        } else {
            sums.into_iter().for_each(|sum| self.at_most(sum, max.clone()));
        }
        max
    }

    pub fn min(&mut self, sums: Vec<Sum>, exact: bool) -> Sum {
        -self.max(sums.into_iter().map(Neg::neg).collect(), exact)
    }

    pub fn add_cost(&mut self, weight: f64, amount: Sum) {
        self.costs.push((weight, amount));
    }
}
