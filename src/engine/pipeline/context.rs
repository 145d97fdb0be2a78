//! What the engine needs from whoever runs it.

use super::draft::Draft;
use crate::engine::stages::Earlier;
use crate::solver::Host;
use crate::solver::budget::Stop;

pub struct Context<'a> {
    pub host: &'a Host,
    /// Gives the work up. Whoever wants the best placement so far draws the last [`Draft`].
    pub stop: Stop,
    pub earlier: Option<Earlier<'a>>,
    /// Called with each better placement or bound, from any thread.
    pub progress: &'a (dyn Fn(Draft) + Sync),
}
