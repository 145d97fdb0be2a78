//! How the queue is run.

use std::time::Duration;

use crate::graph::limits::{Limits, parse_bytes};

#[derive(Clone, Debug, clap::Args)]
#[group(id = "queue")]
#[command(next_help_heading = "Jobs")]
pub struct JobSettings {
    /// Layouts computed at once [default: the number of cores]
    #[arg(long, env = "GRIDLOOM_WORKERS", value_name = "N")]
    pub workers: Option<u8>,
    /// Jobs that are queued or running, of all tenants together
    #[arg(long, env = "GRIDLOOM_MAX_QUEUED", default_value_t = 10_000, value_name = "N", value_parser = 1..)]
    pub max_queued: i64,
    /// How long a job is kept after it has ended
    #[arg(long, env = "GRIDLOOM_KEEP_JOBS", default_value = "7d", value_name = "TIME", value_parser = parse_time)]
    pub keep_jobs: Duration,
    /// The size of the cache; the drawings that were used longest ago go first
    #[arg(long, env = "GRIDLOOM_MAX_CACHE_BYTES", default_value = "1GiB", value_name = "SIZE", value_parser = parse_bytes::<i64, { 1 << 50 }>)]
    pub max_cache_bytes: i64,
    /// How long a silent worker keeps its job. Give all processes the same
    #[arg(long, env = "GRIDLOOM_LEASE", default_value = "10s", value_name = "TIME", value_parser = parse_time)]
    pub lease: Duration,
    #[command(flatten)]
    pub request: Limits,
}

impl JobSettings {
    /// How often leases are renewed, and looked at.
    pub(super) fn beat(&self) -> Duration {
        self.lease / 10
    }
}

pub fn parse_time(text: &str) -> Result<Duration, String> {
    const SANE: std::ops::RangeInclusive<Duration> = Duration::from_millis(100)..=Duration::from_hours(24 * 365 * 100);
    let time = humantime::parse_duration(text).map_err(|error| error.to_string())?;
    SANE.contains(&time).then_some(time).ok_or_else(|| "it must be from 100ms to 100 years".to_owned())
}
