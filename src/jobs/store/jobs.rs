//! Jobs: how they enter the queue, are read, end and expire.

use std::time::Duration;

use sqlx::Error;

use super::cache::{CacheRow, keep_rows};
use super::database::{Store, on_database};
use super::leases::Lease;
use super::signals::Signal;
use super::sql::{change, from_json, row, to_json};
use crate::formats::Source;
use crate::jobs::job::{Ending, Idempotency, Job, Progress, SolveId, Status};
use crate::jobs::key::Key;
use crate::jobs::tenant::Tenant;

/// What a job that has not ended waits for.
pub struct Work<'a> {
    pub source: &'a Source,
    pub key: &'a Key,
    /// Of all tenants together.
    pub most_jobs: i64,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Insertion {
    Stored(Status),
    /// The tenant has a job with this idempotency key.
    Repeat,
    QueueFull,
    TenantFull,
}

type JsonColumn = Option<String>;
type JobRow = (String, i64, Option<SolveId>, bool, JsonColumn, JsonColumn, JsonColumn, String, JsonColumn, Option<i64>);

const INSERT: &str = "
    INSERT INTO jobs (id, tenant, created_ms, idempotency_key, request_hash, outcome, cached, progress, layout, original, error, ended_ms)
    VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, (SELECT now_ms FROM clock WHERE $6 IS NOT NULL))
    ON CONFLICT DO NOTHING";

/// A tenant's first solve takes the turn of the queue's head, and each further one the next turn.
/// The update changes nothing, but locks and returns the row that is there.
const JOIN_SOLVE: &str = "
    INSERT INTO solves (work_key, tenant, queued_ms, turn)
    VALUES ($1, $2, (SELECT now_ms FROM clock), coalesce(
        (SELECT max(turn) + 1 FROM solves WHERE lease IS NULL AND tenant = $2),
        (SELECT min(turn) FROM solves WHERE lease IS NULL),
        0))
    ON CONFLICT (work_key) DO UPDATE SET deaths = solves.deaths
    RETURNING id, lease IS NULL";

const COUNT_OPEN: &str = "SELECT count(*), count(*) FILTER (WHERE tenant = $1) FROM jobs WHERE outcome IS NULL";

/// Gives whether the job is new.
macro_rules! insert_job {
    ($step:ident, $tenant:expr, $job:expr, $idempotency:expr) => {{
        let Job { id, created_ms, status, cached, progress, layout, original, error, .. } = $job;
        let (outcome, progress) = $job.has_ended().then(|| (status.name(), to_json(progress))).unzip();
        let (key, hash) = $idempotency.map(|given| (&given.key, &given.request_hash)).unzip();
        let (name, error) = (&$tenant.name, error.as_ref().map(to_json));
        change!($step, INSERT, id, name, created_ms, key, hash, outcome, cached, progress, layout, original, error)? > 0
    }};
}

impl Store {
    /// Stores a job that has ended, and caches `rows` in the same write.
    pub async fn insert_ended(
        &self,
        tenant: &Tenant,
        job: &Job,
        idempotency: Option<&Idempotency>,
        rows: &[CacheRow],
    ) -> Result<Insertion, Error> {
        let (is_new, is_bettered) = match rows {
            [] => on_database!(self, Write, |step| Ok((insert_job!(step, tenant, job, idempotency), false)))?,
            _ => on_database!(self, Transaction, |step| Ok((
                insert_job!(step, tenant, job, idempotency),
                keep_rows!(step, rows)
            )))?,
        };
        if is_bettered {
            self.signal(Signal::Bettered);
        }
        Ok(if is_new { Insertion::Stored(job.status) } else { Insertion::Repeat })
    }

    /// Whether one more job would be accepted now. `most_jobs` is of all tenants together.
    pub async fn has_room(&self, tenant: &Tenant, most_jobs: i64) -> Result<bool, Error> {
        let (all, own): (i64, i64) =
            on_database!(self, Read, |step| row!(step, COUNT_OPEN, &tenant.name)?.ok_or(Error::RowNotFound))?;
        Ok(all < most_jobs && tenant.limits.most_jobs.is_none_or(|most| own < most))
    }

    /// Stores a job that waits for its `work`.
    pub async fn insert(
        &self,
        tenant: &Tenant,
        job: &Job,
        idempotency: Option<&Idempotency>,
        Work { source, key, most_jobs }: Work<'_>,
    ) -> Result<Insertion, Error> {
        let (name, id) = (&tenant.name, &job.id);
        let lock =
            "INSERT INTO tenants (name) VALUES ($1) ON CONFLICT (name) DO UPDATE SET most_jobs = tenants.most_jobs";

        let keep = "INSERT INTO requests (job_id, format, options, time_limit_ms, body) VALUES ($1, $2, $3, $4, $5)";
        let format = serde_json::to_value(source.format).ok().and_then(|name| name.as_str().map(str::to_owned));
        let work_key = format!("{}/{}", key.graph_hash, key.time_limit_ms);
        let insertion = on_database!(self, Transaction, |step| {
            change!(step, lock, name)?;
            if !insert_job!(step, tenant, job, idempotency) {
                return Ok(Insertion::Repeat);
            }
            let (all, own): (i64, i64) = row!(step, COUNT_OPEN, name)?.ok_or(Error::RowNotFound)?;
            let is_over_own_limit = tenant.limits.most_jobs.is_some_and(|most| own > most);
            if is_over_own_limit || all > most_jobs {
                step.undo();
                return Ok(if is_over_own_limit { Insertion::TenantFull } else { Insertion::QueueFull });
            }
            change!(step, keep, id, &format, &source.options, key.time_limit_ms, &source.bytes)?;
            let (solve, is_queued): (SolveId, bool) =
                row!(step, JOIN_SOLVE, &work_key, name)?.ok_or(Error::RowNotFound)?;
            change!(step, "UPDATE jobs SET solve_id = $1 WHERE id = $2", solve, id)?;
            Ok(Insertion::Stored(if is_queued { Status::Queued } else { Status::Running }))
        })?;
        if insertion == Insertion::Stored(Status::Queued) {
            self.signal(Signal::Queued);
        }
        Ok(insertion)
    }

    /// Another tenant's job is as good as none.
    pub async fn job(&self, tenant: &str, id: &str) -> Result<Option<Job>, Error> {
        let sql = "
            SELECT jobs.id, created_ms, solve_id, cached, error, layout, original,
                coalesce(outcome, CASE WHEN lease IS NULL THEN 'queued' ELSE 'running' END) AS status,
                coalesce(jobs.progress, solves.progress) AS progress,
                (SELECT now_ms - started_ms FROM clock WHERE lease IS NOT NULL) AS running_ms
            FROM jobs LEFT JOIN solves ON solves.id = solve_id WHERE jobs.id = $1 AND jobs.tenant = $2";
        let row: Option<JobRow> = on_database!(self, Read, |step| row!(step, sql, id, tenant))?;
        let Some((id, created_ms, solve_id, cached, error, layout, original, status, progress, running_ms)) = row
        else {
            return Ok(None);
        };
        let mut progress: Progress = from_json(progress)?.unwrap_or_default();
        progress.elapsed_ms = running_ms.map_or(progress.elapsed_ms, |running| running.max(0) as u64);
        let error = from_json(error)?;
        let status = Status::try_from(status).map_err(|error| Error::Decode(error.into()))?;
        Ok(Some(Job { id, created_ms, status, solve: solve_id, cached, progress, layout, original, error }))
    }

    /// The id and the request's hash of the job that was made with an idempotency key.
    pub async fn job_made_with(&self, tenant: &str, key: &str) -> Result<Option<(String, String)>, Error> {
        let sql = "SELECT id, request_hash FROM jobs WHERE tenant = $1 AND idempotency_key = $2";
        on_database!(self, Read, |step| row!(step, sql, tenant, key))
    }

    /// What was sent, and the time limit that it was admitted with. `None` once the job has ended.
    pub async fn request(&self, id: &str) -> Result<Option<(Source, Option<Duration>)>, Error> {
        type Row = (Option<String>, Option<String>, Option<i64>, Vec<u8>);
        let sql = r#"SELECT '"' || format || '"', options, time_limit_ms, body FROM requests WHERE job_id = $1"#;
        let row: Option<Row> = on_database!(self, Read, |step| row!(step, sql, id))?;
        let Some((format, options, time_limit_ms, bytes)) = row else { return Ok(None) };
        let time_limit = time_limit_ms.map(|milliseconds| Duration::from_millis(milliseconds as u64));
        Ok(Some((Source { bytes, format: from_json(format)?, options }, time_limit)))
    }

    /// Returns whether this is what ended the job. A worker passes its lease, and ends nothing if it has lost it.
    /// The solve goes with its last job.
    pub async fn end(&self, id: &str, ending: &Ending, lease: Option<&Lease>) -> Result<bool, Error> {
        let lock = "
            UPDATE solves SET deaths = deaths
            WHERE id = (SELECT solve_id FROM jobs WHERE id = $1) AND ($2 IS NULL OR lease = $2) RETURNING id";
        let end = "
            UPDATE jobs SET outcome = $2, cached = $3, progress = $4, error = $5, layout = $6, original = $7,
                solve_id = NULL, ended_ms = (SELECT now_ms FROM clock)
            WHERE id = $1 AND outcome IS NULL";
        let sweep = "DELETE FROM solves WHERE id = $1 AND NOT EXISTS (SELECT 1 FROM jobs WHERE solve_id = $1)";
        let Ending { status, cached, progress, error, layout, original } = ending;
        let (progress, error, token) =
            (to_json(progress), error.as_ref().map(to_json), lease.map(|lease| &lease.token));
        let ended = on_database!(self, Transaction, |step| {
            let locked: Option<(SolveId,)> = row!(step, lock, id, token)?;
            let Some((solve,)) = locked else { return Ok(None) };
            if change!(step, end, id, status.name(), cached, &progress, &error, layout, original)? == 0 {
                return Ok(None);
            }
            change!(step, "DELETE FROM requests WHERE job_id = $1", id)?;
            let is_gone = change!(step, sweep, solve)? > 0;
            Ok(Some((solve, is_gone)))
        })?;
        let Some((solve, is_gone)) = ended else { return Ok(false) };
        self.signal(Signal::Ended(id.to_owned()));
        if is_gone && lease.is_none() {
            self.signal(Signal::Solve(solve));
        }
        Ok(true)
    }

    /// Deletes a job that has ended.
    pub async fn forget(&self, id: &str) -> Result<(), Error> {
        let sql = "DELETE FROM jobs WHERE id = $1 AND outcome IS NOT NULL";
        on_database!(self, Write, |step| change!(step, sql, id).map(drop))
    }

    /// The solves that are queued, and those that are running.
    pub async fn depth(&self) -> Result<(i64, i64), Error> {
        let sql = "SELECT (SELECT count(*) FROM solves WHERE lease IS NULL), (SELECT count(*) FROM solves WHERE lease IS NOT NULL)";
        on_database!(self, Read, |step| row!(step, sql)?.ok_or(Error::RowNotFound))
    }
}
