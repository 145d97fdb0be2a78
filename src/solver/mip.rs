//! A program as a mixed-integer one, through good_lp. Each choice becomes a binary variable with a
//! big-M inequality, whose M is as small as the variables' ranges allow.

use std::io;
use std::time::Duration;

use good_lp::solvers::WithTimeLimit;
use good_lp::{
    Expression, ProblemVariables, ResolutionError, Solution, SolutionStatus, SolverModel, Variable, variable,
};

use super::program::{Program, ProgramAnswer, Rule, Sum};

pub fn solve(program: &Program, time: Duration) -> io::Result<ProgramAnswer> {
    let mut variables = ProblemVariables::new();
    let columns: Vec<Variable> = program
        .ranges
        .iter()
        .map(|range| variables.add(variable().integer().min(*range.start()).max(*range.end())))
        .collect();
    let expression = |sum: &Sum| -> Expression {
        sum.terms.iter().map(|&(factor, index)| factor * columns[index]).sum::<Expression>() + sum.constant
    };
    let mut constraints = Vec::new();
    let mut require_any = |ways: &[Sum]| {
        if let [only] = ways {
            return constraints.push(expression(only).leq(0));
        }
        let choices: Vec<Variable> = ways.iter().map(|_| variables.add(variable().binary())).collect();
        for (way, &chosen) in ways.iter().zip(&choices) {
            let big = program.range(way)[1];
            constraints.push((expression(way) + big * chosen).leq(big));
        }
        constraints.push(choices.iter().sum::<Expression>().geq(1));
    };
    for rule in &program.rules {
        match rule {
            Rule::Any(ways) => require_any(ways),
            Rule::Max(max, sums) => {
                sums.iter().for_each(|sum| require_any(&[sum.clone() - max.clone()]));
                require_any(&sums.iter().map(|sum| max.clone() - sum.clone()).collect::<Vec<_>>());
            }
        }
    }

    let problem = variables.minimise(expression(&program.objective));
    // HiGHS would otherwise call a solution optimal that is only within a relative gap.
    #[cfg(feature = "highs")]
    let model = problem.using(good_lp::highs).set_option("mip_rel_gap", 0.0).set_threads(1);
    #[cfg(not(feature = "highs"))]
    let model = problem.using(good_lp::microlp);
    match model.with_time_limit(time.as_secs_f64()).with_all(constraints).solve() {
        Ok(solution) => Ok(ProgramAnswer {
            values: Some(columns.iter().map(|&column| solution.value(column).round() as i32).collect()),
            // A solution also comes back when time runs out.
            is_final: matches!(solution.status(), SolutionStatus::Optimal),
        }),
        Err(ResolutionError::Infeasible) => Ok(ProgramAnswer { values: None, is_final: true }),
        // This is how good_lp says that time ran out before any solution.
        Err(ResolutionError::Other(_)) => Ok(ProgramAnswer::default()),
        Err(error) => Err(io::Error::other(error.to_string())),
    }
}
