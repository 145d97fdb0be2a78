//! What the machine offers to a job: a program to run solvers in, and cores that no other job needs.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::budget::Stop;
use super::executable::Executable;

#[derive(Clone)]
pub struct Host {
    /// It is started again to run a solver.
    pub(super) executable: Executable,
    /// Raised when a solver process crashes or does not start.
    pub(super) lost_solver: Stop,
    /// What that process may allocate.
    pub solver_bytes: u64,
    cores: usize,
    /// One for each [`Core`] in use.
    users: Arc<Mutex<Vec<User>>>,
}

struct User {
    recall: Stop,
    is_lent: bool,
}

/// A core is in use until this is dropped.
pub struct Core<'h> {
    host: &'h Host,
    /// Raised when a lent core is needed for a job.
    pub recall: Stop,
}

impl Host {
    pub fn new(solver_bytes: u64) -> std::io::Result<Self> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Ok(Self {
            executable: Executable::current()?,
            lost_solver: Stop::default(),
            solver_bytes,
            cores,
            users: Arc::default(),
        })
    }

    /// It shares the cores, and has lost no solver yet.
    pub fn for_one_run(&self) -> Self {
        Self { lost_solver: Stop::default(), ..self.clone() }
    }

    pub fn has_lost_a_solver(&self) -> bool {
        self.lost_solver.is_raised()
    }

    pub fn cores(&self) -> usize {
        self.cores
    }

    /// For work that runs whether or not a core is idle. A lent one is recalled for it.
    pub fn take_core(&self) -> Core<'_> {
        let mut users = self.users();
        if let Some(lent) = users.iter().rposition(|user| user.is_lent).filter(|_| users.len() >= self.cores) {
            users.remove(lent).recall.raise();
        }
        self.enrol(&mut users, false)
    }

    pub fn borrow_idle_core(&self) -> Option<Core<'_>> {
        let mut users = self.users();
        (users.len() < self.cores).then(|| self.enrol(&mut users, true))
    }

    fn enrol(&self, users: &mut Vec<User>, is_lent: bool) -> Core<'_> {
        let recall = Stop::default();
        users.push(User { recall: recall.clone(), is_lent });
        Core { host: self, recall }
    }

    fn users(&self) -> MutexGuard<'_, Vec<User>> {
        self.users.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Core<'_> {
    fn drop(&mut self) {
        self.recall.raise();
        self.host.users().retain(|user| !user.recall.is_raised());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lent_core_goes_back_to_the_next_job() {
        let host = Host { cores: 2, ..Host::new(0).unwrap() };
        let first_job = host.take_core();
        let lent = host.borrow_idle_core().unwrap();
        assert!(host.borrow_idle_core().is_none());

        let second_job = host.take_core();
        assert!(lent.recall.is_raised() && !first_job.recall.is_raised());
        drop(lent);
        assert!(host.borrow_idle_core().is_none());
        drop(second_job);
        assert!(host.borrow_idle_core().is_some());
    }
}
