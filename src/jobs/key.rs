//! What makes two requests the same piece of work.

use crate::engine;
use crate::graph::Task;

/// Requests with equal keys share one solve.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Key {
    pub graph_hash: String,
    /// Equal for graphs that differ only in what needs no new search.
    pub placement_hash: Option<String>,
    pub time_limit_ms: i64,
}

impl Key {
    /// Tenants share nothing, since a hit would tell one what another has drawn.
    pub fn of(tenant: &str, task: &Task) -> Self {
        let time_limit_ms = task.options.time_limit.as_millis() as i64;
        let placement_hash = engine::placement_hash(&task.graph, &task.options).map(|hash| hash + tenant);
        Self { graph_hash: task.hash(engine::VERSION) + tenant, placement_hash, time_limit_ms }
    }
}
