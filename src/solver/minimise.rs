//! Has the child process find a program's cheapest solution.

use std::ops::RangeInclusive;

use super::budget::Budget;
use super::child::{Child, SolverError};
use super::program::{Method, Program, ProgramAnswer, Rule, Sum};
use super::protocol::{ProgramQuestion, Question};

/// The objective is scaled to whole numbers by a factor up to this.
const LARGEST_SCALE: i32 = 6_000;
/// The share of the time that the solver is told it has, so that its best arrives before it is killed.
const TOLD_TIME: f64 = 0.9;

impl Program {
    /// Looks for the cheapest solution that costs at most `limit`.
    pub fn solve(
        mut self,
        method: Method,
        limit: f64,
        child: &mut Child,
        budget: &Budget,
    ) -> Result<ProgramAnswer, SolverError> {
        let is_exact = self.settle_objective(limit);
        if self.rules.iter().any(|rule| matches!(rule, Rule::Any(ways) if ways.is_empty())) {
            return Ok(ProgramAnswer { values: None, is_final: is_exact });
        }
        if self.ranges.is_empty() {
            return Ok(ProgramAnswer { values: Some(Vec::new()), is_final: true });
        }
        let question = ProgramQuestion { program: self, method, time: budget.remaining().mul_f64(TOLD_TIME) };
        let answer: ProgramAnswer = child.ask(Question::Program(question), budget)?;
        Ok(ProgramAnswer { is_final: answer.is_final && is_exact, ..answer })
    }

    /// Scales the costs to whole numbers, so that "cheaper" does not hang on a solver's tolerance.
    /// Returns whether that took no rounding.
    fn settle_objective(&mut self, limit: f64) -> bool {
        let (mut weights, mut floor) = (vec![0.0; self.ranges.len()], 0.0);
        for (weight, amount) in &self.costs {
            floor += weight * f64::from(amount.constant);
            amount.terms.iter().for_each(|&(factor, variable)| weights[variable] += weight * f64::from(factor));
        }
        let size = |range: &RangeInclusive<i32>| f64::from(range.start().abs().max(range.end().abs()));
        let largest: f64 = weights.iter().zip(&self.ranges).map(|(weight, range)| weight.abs() * size(range)).sum();
        let most_scale = (1e9 / largest.max(1.0)).min(f64::from(LARGEST_SCALE));
        let is_whole =
            |&scale: &f64| weights.iter().all(|weight| (weight * scale - (weight * scale).round()).abs() < 1e-9);
        let exact_scale = (1..=most_scale as i32).map(f64::from).find(is_whole);
        let scale = exact_scale.unwrap_or(most_scale);
        let terms = weights.iter().map(|weight| (weight * scale).round() as i32).zip(0..);
        self.objective = Sum { constant: 0, terms: terms.filter(|term| term.0 != 0).collect() };
        let room = ((limit - floor) * scale).floor().clamp(-1.05e9, 1.05e9) as i32;
        self.at_most(self.objective.clone(), room.into());
        exact_scale.is_some()
    }
}
