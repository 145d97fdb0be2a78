//! The deadline, the effort and the stop flag that reach every loop which can run long.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

#[derive(Clone, Debug)]
pub struct Budget {
    started: Instant,
    deadline: Instant,
    /// In effort units. With it, work and not the clock paces a search.
    effort: Option<f64>,
    /// A search ends when it has stopped gaining, and a proof is only tried briefly.
    settles: bool,
    /// Raised when the clock has ended any part of the budget.
    has_run_out: Stop,
    /// Work that cannot be cut short is refused if it alone would take longer.
    longest_work: Option<Duration>,
    stops: Vec<Stop>,
}

impl Budget {
    pub fn new(time_limit: Duration, effort: Option<u32>, stop: Stop) -> Self {
        let started = Instant::now();
        Self {
            started,
            deadline: started + time_limit,
            effort: effort.map(f64::from),
            settles: false,
            has_run_out: Stop::default(),
            longest_work: None,
            stops: vec![stop],
        }
    }

    pub fn settling_if(self, settles: bool) -> Self {
        Self { settles, ..self }
    }

    pub fn refusing_beyond(self, longest_work: Option<Duration>) -> Self {
        Self { longest_work, ..self }
    }

    /// Goes by an estimate and not by the clock, so that a busy machine refuses nothing.
    pub fn refuses(&self, work: Duration) -> bool {
        self.longest_work.is_some_and(|longest| work > longest)
    }

    pub fn settles(&self) -> bool {
        self.settles
    }

    /// Whether what has run so far ended by itself, and would have ended the same way with any longer limit.
    pub fn has_sufficed(&self) -> bool {
        !self.is_over() && if self.settles { !self.has_run_out.is_raised() } else { self.effort.is_some() }
    }

    pub fn effort(&self) -> Option<f64> {
        self.effort
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn remaining(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    pub fn is_stopped(&self) -> bool {
        self.stops.iter().any(Stop::is_raised)
    }

    pub fn is_over(&self) -> bool {
        let is_late = Instant::now() >= self.deadline;
        // A share of nothing was not meant to be used.
        if is_late && self.deadline > self.started {
            self.has_run_out.raise();
        }
        is_late || self.is_stopped()
    }

    /// Also ends when `stop` is raised.
    pub fn or_until(&self, stop: &Stop) -> Self {
        let mut budget = self.clone();
        budget.stops.push(stop.clone());
        budget
    }

    /// Starts now, and leaves `reserve` for what comes after.
    pub fn leaving(&self, reserve: Duration) -> Self {
        let started = Instant::now();
        Self { started, deadline: started + self.remaining().saturating_sub(reserve), ..self.clone() }
    }

    /// Starts now, with a share of the effort or, without one, of the remaining time.
    pub fn share(&self, share: f64) -> Self {
        match self.effort {
            Some(_) => self.rest(share),
            None => self.leaving(self.remaining().mul_f64(1.0 - share)),
        }
    }

    /// Starts now, with a share of the effort and all the remaining time: for the last of several steps.
    pub fn rest(&self, share: f64) -> Self {
        Self { effort: self.effort.map(|effort| effort * share), ..self.leaving(Duration::ZERO) }
    }

    /// Starts now, with all the remaining time and no more than this effort.
    pub fn with_effort(&self, effort: f64) -> Self {
        Self { effort: Some(self.effort.map_or(effort, |own| own.min(effort))), ..self.rest(1.0) }
    }

    pub fn at_most(&self, time: Duration) -> Self {
        self.leaving(self.remaining().saturating_sub(time))
    }

    /// How much of the budget is used once `effort_spent` is; `None` when it all is.
    pub fn used(&self, effort_spent: f64) -> Option<f64> {
        let used = match self.effort {
            Some(effort) => effort_spent / effort,
            None => self.elapsed().as_secs_f64() / (self.deadline - self.started).as_secs_f64(),
        };
        (!self.is_over() && used < 1.0).then_some(used)
    }
}
