//! A SAT solver, to which clauses can be added between questions.

pub use super::assignment::Assignment;
use super::budget::Budget;
use super::child::{Child, SolverError};
use super::cnf::{Cnf, Lit};
use super::host::Host;
pub use super::protocol::{Answer, Backend};
use super::protocol::{Question, SatQuestion};
use super::sat_server::SatServer;

const CONFLICTS_PER_EFFORT: f64 = 200.0;
/// What asking costs, even if the answer comes at once.
const CONFLICTS_PER_QUESTION: u64 = 5;

enum SatProcess {
    Child(Child),
    /// For CaDiCaL on a small formula and a few conflicts, which take less time than a child needs to start.
    Own(SatServer),
}

pub struct Sat {
    process: SatProcess,
    backend: Backend,
    fresh: bool,
    conflicts: u64,
}

impl Sat {
    pub fn new(host: &Host, backend: Backend, budget: &Budget) -> Result<Self, SolverError> {
        let is_brief = budget.settles() && budget.effort().is_some() && backend == Backend::Cadical;
        let process =
            if is_brief { SatProcess::Own(SatServer::default()) } else { SatProcess::Child(Child::spawn(host)?) };
        Ok(Self { process, backend, fresh: true, conflicts: 0 })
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
        let (answer, conflicts): (Answer, u64) = match &mut self.process {
            SatProcess::Child(child) => child.ask(Question::Sat(question), budget)?,
            SatProcess::Own(_) if budget.is_over() => return Err(SolverError::OutOfBudget),
            SatProcess::Own(server) => server.answer(question).map_err(|_| SolverError::Crashed)?,
        };
        self.conflicts += conflicts + CONFLICTS_PER_QUESTION;
        Ok(answer)
    }

    /// That the budget's effort allows; 1 at least.
    pub fn conflicts_left(&self, budget: &Budget) -> i32 {
        budget.effort().map_or(f64::INFINITY, |effort| (effort - self.effort_spent()) * CONFLICTS_PER_EFFORT).max(1.0)
            as i32
    }

    /// The effort units spent so far, which are the same on every machine.
    pub fn effort_spent(&self) -> f64 {
        self.conflicts as f64 / CONFLICTS_PER_EFFORT
    }
}
