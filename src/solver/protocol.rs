//! What parent and child say to each other, as lines of JSON.

use std::io::{self, Write};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::assignment::Assignment;
use super::cnf::Lit;
use super::program::{Method, Program};

#[derive(Serialize, Deserialize)]
pub enum Question {
    Sat(SatQuestion),
    Program(ProgramQuestion),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Backend {
    /// Starts afresh for each question, ignores conflict limits and names no core.
    Splr,
    /// Keeps what it has learned from one question to the next.
    Cadical,
}

#[derive(Serialize, Deserialize)]
pub struct SatQuestion {
    pub backend: Backend,
    /// Forget all earlier clauses.
    pub fresh: bool,
    /// Each clause ends with 0.
    pub new_clauses: Vec<i32>,
    pub assumptions: Vec<Lit>,
    pub conflict_limit: Option<i32>,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Answer {
    Satisfiable(Assignment),
    /// With assumptions that cannot all hold.
    Unsatisfiable(Vec<Lit>),
    /// The conflict limit was reached.
    Unknown,
}

#[derive(Serialize, Deserialize)]
pub struct ProgramQuestion {
    pub program: Program,
    pub method: Method,
    pub time: Duration,
}

pub fn write_line(output: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    output.write_all(&line)?;
    output.flush()
}
