//! The child process that runs solvers, which cannot be interrupted and might crash.
//!
//! The child is killed when the budget ends, and exits by itself when its standard input closes, so it never
//! outlives a parent that was killed.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use serde::de::DeserializeOwned;

use super::budget::{Budget, Stop};
use super::host::Host;
use super::protocol::{Question, write_line};

/// The hidden subcommand that runs [`super::server::serve`].
pub const SUBCOMMAND: &str = "solver-process";

/// How soon a stop is noticed.
const POLL: Duration = Duration::from_millis(1);

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SolverError {
    OutOfBudget,
    Crashed,
}

impl SolverError {
    pub fn worst(outcomes: [Result<(), Self>; 2]) -> Result<(), Self> {
        outcomes.into_iter().filter_map(Result::err).max().map_or(Ok(()), Err)
    }
}

pub struct Child {
    process: std::process::Child,
    questions: Sender<Question>,
    answers: Receiver<String>,
    lost: Stop,
}

impl Child {
    pub fn spawn(host: &Host) -> Result<Self, SolverError> {
        Self::start(host).map_err(|error| {
            tracing::warn!(%error, "the solver process did not start");
            host.lost_solver.raise();
            SolverError::Crashed
        })
    }

    fn start(host: &Host) -> std::io::Result<Self> {
        let mut command = host.executable.command()?;
        // Ctrl-C reaches a whole group, and must not end a solver whose job is allowed to finish.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        // What the allocator sets aside counts towards the limit on memory.
        command.env("MIMALLOC_ARENA_RESERVE", "32MiB");
        // A backtrace that runs out of memory waits for itself for ever.
        command.env_remove("RUST_BACKTRACE");
        command
            .arg(SUBCOMMAND)
            .arg(host.solver_bytes.to_string())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut process = command.spawn()?;
        let mut input = process.stdin.take().expect("stdin is piped");
        let output = process.stdout.take().expect("stdout is piped");
        let (questions, to_write) = mpsc::channel::<Question>();
        let (read, answers) = mpsc::channel();
        // Both pipes can block, so each has a thread, which ends when the child does.
        thread::spawn(move || to_write.iter().try_for_each(|question| write_line(&mut input, &question)));
        thread::spawn(move || BufReader::new(output).lines().map_while(Result::ok).try_for_each(|l| read.send(l)));
        Ok(Self { process, questions, answers, lost: host.lost_solver.clone() })
    }

    /// After an error the child is of no more use.
    pub(super) fn ask<A: DeserializeOwned>(&mut self, question: Question, budget: &Budget) -> Result<A, SolverError> {
        let crashed = || {
            self.lost.raise();
            SolverError::Crashed
        };
        self.questions.send(question).map_err(|_| crashed())?;
        while !budget.is_over() {
            match self.answers.recv_timeout(POLL) {
                Ok(line) => return serde_json::from_str(&line).map_err(|_| crashed()),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(crashed()),
            }
        }
        Err(SolverError::OutOfBudget)
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        // Either fails only if the child is already gone.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
