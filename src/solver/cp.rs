//! A program for Pumpkin, a constraint solver with lazy clause generation.

use std::ops::ControlFlow;
use std::time::Duration;

use pumpkin_solver::conflict_resolvers::resolvers::ResolutionResolver;
use pumpkin_solver::core::DefaultBrancher;
use pumpkin_solver::core::optimisation::OptimisationDirection;
use pumpkin_solver::core::optimisation::linear_sat_unsat::LinearSatUnsat;
use pumpkin_solver::core::results::{OptimisationResult, ProblemSolution, SolutionReference};
use pumpkin_solver::core::termination::TimeBudget;
use pumpkin_solver::core::variables::{AffineView, DomainId, TransformableVariable};
use pumpkin_solver::{Solver, equals, less_than_or_equals, maximum};

use super::program::{Program, ProgramAnswer, Rule, Sum};

pub fn solve(program: &Program, time: Duration) -> ProgramAnswer {
    let mut clock = TimeBudget::starting_now(time);
    let mut solver = Solver::default();
    let tag = solver.new_constraint_tag();
    // Pumpkin takes no new variable once its constraints conflict, so all are made first.
    let variables: Vec<DomainId> =
        program.ranges.iter().map(|range| solver.new_bounded_integer(*range.start(), *range.end())).collect();
    let terms = |sum: &Sum| -> Vec<AffineView<DomainId>> {
        sum.terms.iter().map(|&(factor, index)| variables[index].scaled(factor)).collect()
    };
    let mut definitions = Vec::new();
    let mut as_variable = |solver: &mut Solver, sum: &Sum| match terms(sum)[..] {
        [only] => only.offset(sum.constant),
        _ => {
            let [least, most] = program.range(sum);
            let variable = solver.new_bounded_integer(least, most);
            definitions.push(([terms(sum), vec![variable.scaled(-1)]].concat(), -sum.constant));
            variable.scaled(1)
        }
    };
    let objective = as_variable(&mut solver, &program.objective);
    let (mut choices, mut maxima) = (Vec::new(), Vec::new());
    for rule in &program.rules {
        match rule {
            Rule::Any(ways) => choices
                .push(ways.iter().map(|way| (way, (ways.len() > 1).then(|| solver.new_literal()))).collect::<Vec<_>>()),
            Rule::Max(max, sums) => {
                let sums: Vec<_> = sums.iter().map(|sum| as_variable(&mut solver, sum)).collect();
                maxima.push((sums, as_variable(&mut solver, max)));
            }
        }
    }

    definitions.into_iter().for_each(|(terms, total)| solver.add_constraint(equals(terms, total, tag)).post());
    maxima.into_iter().for_each(|(sums, max)| solver.add_constraint(maximum(sums, max, tag)).post());
    for ways in choices {
        for &(way, chosen) in &ways {
            let inequality = solver.add_constraint(less_than_or_equals(terms(way), -way.constant, tag));
            match chosen {
                Some(chosen) => inequality.implied_by(chosen),
                None => inequality.post(),
            }
        }
        if ways.len() > 1 {
            solver.add_clause(ways.iter().filter_map(|way| way.1).map(|chosen| chosen.get_true_predicate()), tag);
        }
    }

    let go_on =
        |_: &Solver, _: SolutionReference, _: &DefaultBrancher, _: &ResolutionResolver| ControlFlow::<()>::Continue(());
    let procedure = LinearSatUnsat::new(OptimisationDirection::Minimise, objective, go_on);
    let (solution, is_final) = match solver.optimise(
        &mut solver.default_brancher(),
        &mut clock,
        &mut ResolutionResolver::default(),
        procedure,
    ) {
        OptimisationResult::Optimal(solution) => (Some(solution), true),
        OptimisationResult::Satisfiable(solution) | OptimisationResult::Stopped(solution, ()) => {
            (Some(solution), false)
        }
        OptimisationResult::Unsatisfiable => (None, true),
        OptimisationResult::Unknown => (None, false),
    };
    ProgramAnswer {
        values: solution
            .map(|solution| variables.iter().map(|&variable| solution.get_integer_value(variable)).collect()),
        is_final,
    }
}
