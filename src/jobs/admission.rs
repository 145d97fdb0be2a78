//! From a request to a job in the database.

use std::sync::Arc;
use std::time::Duration;

use metrics::counter;

use super::cache;
use super::error::Error;
use super::job::{Ending, Idempotency, Job};
use super::key::Key;
use super::measures;
use super::memo::Memo;
use super::spawn::{blocking, blocking_if_large, detached};
use super::state::Jobs;
use super::store::{CacheRow, Insertion, Work};
use super::tenant::Tenant;
use crate::formats::Source;
use crate::graph::Task;
use crate::graph::fault::{Cause, Refusal};

/// A request that was read, with the answer if there is one already.
pub enum Admission {
    /// By the cache.
    Answered(Ending),
    /// Just now. The cache has yet to get the rows.
    Solved(Ending, Vec<CacheRow>),
    Unanswered(Source, Key),
}

impl Jobs {
    /// Checks a request and looks it up in the cache. For a caller with the `patience`, it may solve it too. Nothing is stored.
    pub async fn admit(
        self: &Arc<Self>,
        tenant: &Arc<Tenant>,
        source: Source,
        patience: Duration,
    ) -> Result<Admission, Error> {
        let (owner, bytes) = (tenant.clone(), source.bytes.len());
        let (memo_key, source) = blocking_if_large(bytes, move || (Memo::key(&owner, &source), source)).await?;
        let hit = |ending| {
            counter!(measures::CACHE_LOOKUPS, "result" => "hit").increment(1);
            Ok(Admission::Answered(ending))
        };
        if let Some(ending) = self.memo.get(&memo_key) {
            return hit(ending);
        }
        let (key, task, source) = self.read(tenant.clone(), source).await?;
        match cache::look_up(&self.store, &key).await? {
            Some(entry) if entry.suffices => {
                let ending = blocking(move || Ending::drawn(&task, &entry.drawing, true)).await?;
                self.memo.keep(memo_key, &ending);
                hit(ending)
            }
            entry => {
                counter!(measures::CACHE_LOOKUPS, "result" => "miss").increment(1);
                let solved = self.solve_at_once(tenant, &key, task, entry, patience).await?;
                Ok(solved.unwrap_or(Admission::Unanswered(source, key)))
            }
        }
    }

    async fn read(&self, tenant: Arc<Tenant>, source: Source) -> Result<(Key, Task, Source), Error> {
        let limits = self.settings.request;
        let read = move || {
            let task = within_time(source.read(&limits)?, &tenant)?;
            Ok((Key::of(&tenant.name, &task), task, source))
        };
        blocking(read).await?
    }

    /// For a drawing that is nobody's job. One that cannot be cached is still an answer.
    pub async fn keep(&self, rows: &[CacheRow]) {
        self.store.cache(rows).await.unwrap_or_else(|error| Error::from(error).log());
    }

    /// Admits and accepts a request. With the same idempotency key again, it gives the first job.
    pub async fn submit(
        self: &Arc<Self>,
        tenant: &Arc<Tenant>,
        source: Source,
        idempotency_key: Option<String>,
        patience: Duration,
    ) -> Result<Job, Error> {
        let idempotency =
            idempotency_key.map(|key| Idempotency { key, request_hash: source.hash().to_hex().to_string() });
        if let Some(job) = self.first_job(tenant, idempotency.as_ref()).await? {
            return Ok(job);
        }
        self.accept(tenant, self.admit(tenant, source, patience).await?, idempotency).await
    }

    /// Once this returns, the job is in the database.
    pub async fn accept(
        self: &Arc<Self>,
        tenant: &Arc<Tenant>,
        admission: Admission,
        idempotency: Option<Idempotency>,
    ) -> Result<Job, Error> {
        let (jobs, tenant) = (self.clone(), tenant.clone());
        detached(async move {
            let most_jobs = jobs.settings.max_queued;
            let (store, retry, mut job) = (&jobs.store, idempotency.as_ref(), Job::new());
            let insertion = match admission {
                Admission::Answered(ending) => {
                    job = job.ended(ending);
                    store.insert_ended(&tenant, &job, retry, &[]).await?
                }
                Admission::Solved(ending, rows) => {
                    job = job.ended(ending);
                    store.insert_ended(&tenant, &job, retry, &rows).await?
                }
                Admission::Unanswered(source, key) => {
                    store.insert(&tenant, &job, retry, Work { source: &source, key: &key, most_jobs }).await?
                }
            };
            match insertion {
                Insertion::Stored(status) => Ok(Job { status, ..job }),
                Insertion::Repeat => jobs.first_job(&tenant, retry).await?.ok_or(Error::NoSuchJob),
                Insertion::QueueFull => Err(Error::QueueFull(most_jobs)),
                Insertion::TenantFull => Err(Error::TenantFull(tenant.limits.most_jobs.unwrap_or_default())),
            }
        })
        .await
    }

    async fn first_job(&self, tenant: &Tenant, idempotency: Option<&Idempotency>) -> Result<Option<Job>, Error> {
        let Some(Idempotency { key, request_hash }) = idempotency else { return Ok(None) };
        match self.store.job_made_with(&tenant.name, key).await? {
            Some((id, hash)) if hash == *request_hash => Ok(self.store.job(&tenant.name, &id).await?),
            Some(_) => {
                Err(Refusal::new(Cause::Impossible, "", "the Idempotency-Key was used for another request").into())
            }
            None => Ok(None),
        }
    }
}

/// The default time limit shrinks to the tenant's cap. One that was asked for is kept or refused.
fn within_time(mut task: Task, tenant: &Tenant) -> Result<Task, Refusal> {
    let Some(most_ms) = tenant.limits.most_time_limit_ms else { return Ok(task) };
    let most = Duration::from_millis(most_ms as u64);
    if task.options.time_limit > most && task.names_its_time_limit() {
        let detail = format!("is over this tenant's limit of {most_ms} (--max-time-limit-ms)");
        return Err(Refusal::new(Cause::Impossible, "/options/timeLimitMs", detail));
    }
    task.options.time_limit = task.options.time_limit.min(most);
    Ok(task)
}
