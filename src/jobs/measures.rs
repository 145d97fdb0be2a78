//! The names and meanings of the metrics of jobs.

use metrics::{counter, describe_counter, describe_gauge, describe_histogram};

pub const QUEUE_DEPTH: &str = "gridloom_queue_depth";
pub const RUNNING: &str = "gridloom_solves_running";
pub const QUEUE_WAIT: &str = "gridloom_queue_wait_seconds";
pub const SOLVE_TIME: &str = "gridloom_solve_seconds";
pub const SOLVES: &str = "gridloom_solves_total";
pub const CACHE_LOOKUPS: &str = "gridloom_cache_lookups_total";
pub const LEASES_EXPIRED: &str = "gridloom_leases_expired_total";
pub const DATABASE_ERRORS: &str = "gridloom_database_errors_total";

/// Counters start at zero, so that a rate sees their first step.
pub fn describe() {
    describe_gauge!(QUEUE_DEPTH, "Solves that wait for a worker, in all processes together.");
    describe_gauge!(RUNNING, "Solves that a worker holds, in all processes together.");
    describe_histogram!(QUEUE_WAIT, "From being queued to being claimed.");
    describe_histogram!(SOLVE_TIME, "The engine's time for one solve.");
    describe_counter!(SOLVES, "Solves by result: optimal, feasible, refused, crashed or abandoned.");
    describe_counter!(CACHE_LOOKUPS, "Requests by whether the cache answered them at once.");
    describe_counter!(LEASES_EXPIRED, "Solves that were taken from a dead worker.");
    describe_counter!(DATABASE_ERRORS, "Steps that the database failed.");
    for result in ["optimal", "feasible", "refused", "crashed", "abandoned"] {
        counter!(SOLVES, "result" => result).increment(0);
    }
    for result in ["hit", "miss"] {
        counter!(CACHE_LOOKUPS, "result" => result).increment(0);
    }
    counter!(LEASES_EXPIRED).increment(0);
    counter!(DATABASE_ERRORS).increment(0);
}
