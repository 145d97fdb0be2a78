//! The SAT solvers themselves.

use std::io;

use splr::{Certificate, SolveIF};

use super::assignment::Assignment;
use super::cnf::Lit;
use super::protocol::{Answer, Backend, SatQuestion};

#[derive(Default)]
pub struct SatServer {
    splr_clauses: Vec<Vec<i32>>,
    cadical: Option<cadical::Solver<Conflicts>>,
}

/// Counts learned clauses, of which there is one for each conflict.
struct Conflicts(u64);

impl cadical::Callbacks for Conflicts {
    fn max_length(&self) -> i32 {
        i32::MAX
    }

    fn learn(&mut self, _: &[i32]) {
        self.0 += 1;
    }
}

impl SatServer {
    /// Also returns the conflicts that it took.
    pub fn answer(&mut self, question: SatQuestion) -> io::Result<(Answer, u64)> {
        if question.fresh {
            *self = Self::default();
        }
        let clauses =
            question.new_clauses.split_inclusive(|&literal| literal == 0).map(|ended| &ended[..ended.len() - 1]);
        match question.backend {
            Backend::Splr => {
                self.splr_clauses.extend(clauses.map(<[i32]>::to_vec));
                Ok((ask_splr(&self.splr_clauses, question.assumptions)?, 0))
            }
            Backend::Cadical => {
                // Simplifying clauses between so many short questions costs more than it saves.
                let solver = self
                    .cadical
                    .get_or_insert_with(|| cadical::Solver::with_config("plain").expect("a known configuration"));
                clauses.for_each(|clause| solver.add_clause(clause.iter().copied()));
                solver.set_callbacks(Some(Conflicts(0)));
                let answer = ask_cadical(solver, question.assumptions, question.conflict_limit)?;
                Ok((answer, solver.get_callbacks().map_or(0, |conflicts| conflicts.0)))
            }
        }
    }
}

fn ask_splr(clauses: &[Vec<i32>], assumptions: Vec<Lit>) -> io::Result<Answer> {
    let units: Vec<[i32; 1]> = assumptions.iter().map(|literal| [literal.0]).collect();
    let all: Vec<&[i32]> = clauses.iter().map(Vec::as_slice).chain(units.iter().map(|unit| &unit[..])).collect();
    // Keep the defaults: with `enable_eliminator` off, splr 0.17 calls satisfiable formulas unsatisfiable.
    let config = splr::Config::default();
    match splr::Solver::try_from((config, &all[..])).map_or_else(|settled| settled, |mut solver| solver.solve()) {
        Ok(Certificate::SAT(literals)) => Ok(Answer::Satisfiable(Assignment::new(literals.iter().map(|&l| l > 0)))),
        Ok(Certificate::UNSAT) | Err(splr::SolverError::EmptyClause) => Ok(Answer::Unsatisfiable(assumptions)),
        Err(error) => Err(io::Error::other(error.to_string())),
    }
}

fn ask_cadical(
    solver: &mut cadical::Solver<Conflicts>,
    mut assumptions: Vec<Lit>,
    limit: Option<i32>,
) -> io::Result<Answer> {
    solver.set_limit("conflicts", limit.unwrap_or(-1)).map_err(|error| io::Error::other(error.to_string()))?;
    Ok(match solver.solve_with(assumptions.iter().map(|literal| literal.0)) {
        Some(true) => {
            let values = (1..=solver.max_variable()).map(|variable| solver.value(variable) == Some(true));
            Answer::Satisfiable(Assignment::new(values))
        }
        Some(false) => {
            assumptions.retain(|literal| solver.failed(literal.0));
            Answer::Unsatisfiable(assumptions)
        }
        None => Answer::Unknown,
    })
}
