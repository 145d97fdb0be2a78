//! A SAT solver in the child process, to which clauses can be added between questions.

use std::io;

use serde::{Deserialize, Serialize};
use splr::{Certificate, SolveIF};

use super::Host;
use super::budget::Budget;
use super::child::{self, Child, SolverError};
use super::cnf::{Cnf, Lit};

pub const CONFLICTS_PER_EFFORT: f64 = 200.0;
/// What asking costs, even if the answer comes at once.
const CONFLICTS_PER_QUESTION: u64 = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Backend {
    /// Starts afresh for each question, ignores conflict limits and names no core.
    Splr,
    /// Keeps what it has learned from one question to the next.
    Cadical,
}

#[derive(Serialize, Deserialize)]
pub struct Question {
    backend: Backend,
    /// Forget all earlier clauses.
    fresh: bool,
    /// Each clause ends with 0.
    new_clauses: Vec<i32>,
    assumptions: Vec<Lit>,
    conflict_limit: Option<i32>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Answer {
    Satisfiable(Assignment),
    /// With assumptions that cannot all hold.
    Unsatisfiable(Vec<Lit>),
    /// The conflict limit was reached.
    Unknown,
}

/// One character for each variable, from 1 on.
#[derive(Debug, Serialize, Deserialize)]
pub struct Assignment(String);

impl Assignment {
    pub(super) fn new(values: impl Iterator<Item = bool>) -> Self {
        Self(values.map(|value| if value { '1' } else { '0' }).collect())
    }

    pub fn holds(&self, literal: Lit) -> bool {
        let variable = self.0.as_bytes().get(literal.0.unsigned_abs() as usize - 1);
        (variable == Some(&b'1')) == (literal.0 > 0)
    }
}

/// The parent's side.
pub struct Sat {
    child: Child,
    backend: Backend,
    fresh: bool,
    conflicts: u64,
}

impl Sat {
    pub fn new(host: &Host, backend: Backend) -> Result<Self, SolverError> {
        Ok(Self { child: Child::spawn(host)?, backend, fresh: true, conflicts: 0 })
    }

    /// Turns to another formula.
    pub fn reset(&mut self, backend: Backend) {
        (self.backend, self.fresh) = (backend, true);
    }

    /// Takes the clauses that `cnf` has gained since the last call.
    pub fn solve(
        &mut self,
        cnf: &mut Cnf,
        assumptions: &[Lit],
        conflict_limit: Option<i32>,
        budget: &Budget,
    ) -> Result<Answer, SolverError> {
        let question = Question {
            backend: self.backend,
            fresh: std::mem::take(&mut self.fresh),
            new_clauses: cnf.take_clauses(),
            assumptions: assumptions.to_vec(),
            conflict_limit,
        };
        let (answer, conflicts): (Answer, u64) = self.child.ask(child::Question::Sat(question), budget)?;
        self.conflicts += conflicts + CONFLICTS_PER_QUESTION;
        Ok(answer)
    }

    /// The effort units spent so far, which are the same on every machine.
    pub fn effort_spent(&self) -> f64 {
        self.conflicts as f64 / CONFLICTS_PER_EFFORT
    }
}

/// The child's side.
#[derive(Default)]
pub struct Server {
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

impl Server {
    /// Also returns the conflicts that it took.
    pub fn answer(&mut self, question: Question) -> io::Result<(Answer, u64)> {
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
