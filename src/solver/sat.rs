//! A SAT solver in the child process, to which clauses can be added between questions.

pub use super::assignment::Assignment;
use super::budget::Budget;
use super::child::{Child, SolverError};
use super::cnf::{Cnf, Lit};
use super::host::Host;
pub use super::protocol::{Answer, Backend};
use super::protocol::{Question, SatQuestion};

pub const CONFLICTS_PER_EFFORT: f64 = 200.0;
/// What asking costs, even if the answer comes at once.
const CONFLICTS_PER_QUESTION: u64 = 5;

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
        let question = SatQuestion {
            backend: self.backend,
            fresh: std::mem::take(&mut self.fresh),
            new_clauses: cnf.take_clauses(),
            assumptions: assumptions.to_vec(),
            conflict_limit,
        };
        let (answer, conflicts): (Answer, u64) = self.child.ask(Question::Sat(question), budget)?;
        self.conflicts += conflicts + CONFLICTS_PER_QUESTION;
        Ok(answer)
    }

    /// The effort units spent so far, which are the same on every machine.
    pub fn effort_spent(&self) -> f64 {
        self.conflicts as f64 / CONFLICTS_PER_EFFORT
    }
}
