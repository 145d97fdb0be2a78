//! Why there is no drawing, and how to tell the caller.

use std::time::Duration;

use crate::graph::Task;
use crate::graph::fault::{Cause, Refusal};
use crate::solver::budget::Budget;

#[derive(Clone, Debug)]
pub enum Failure {
    /// With the edges to blame, if any are.
    Impossible {
        edges: Vec<usize>,
        detail: &'static str,
    },
    /// These constraints cannot all hold.
    Contradiction(Vec<usize>),
    TooLarge(&'static str),
    /// The stop flag was raised.
    Abandoned,
}

impl Failure {
    /// For work that cannot be cut short, and will take about so long.
    pub fn unless_in_time(work: Duration, budget: &Budget) -> Result<(), Self> {
        if budget.refuses(work) {
            return Err(Self::TooLarge(
                "drawing this graph takes longer than `timeLimitMs` allows; raise that, or leave it out",
            ));
        }
        Ok(())
    }

    pub fn refusal(&self, task: &Task) -> Refusal {
        match self {
            Self::Impossible { edges, detail } => task.blame(Cause::Impossible, edges, detail),
            Self::Contradiction(constraints) => task.blame_constraints(constraints),
            Self::TooLarge(detail) => task.blame(Cause::TooLarge, &[], detail),
            Self::Abandoned => task.blame(Cause::Impossible, &[], "the layout was cancelled"),
        }
    }
}
