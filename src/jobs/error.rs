//! Why a step in a job's life failed.

use metrics::counter;

use super::job::JobError;
use super::measures;
use super::store::permanent_cause;
use crate::graph::fault::Refusal;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("the queue is at its limit of {0} jobs (--max-queued)")]
    QueueFull(i64),
    #[error("this tenant is at its limit of {0} jobs that are queued or running (--max-queued)")]
    TenantFull(i64),
    #[error("there is no such job")]
    NoSuchJob,
    #[error(transparent)]
    Database(#[from] sqlx::Error),
    #[error("a computation panicked")]
    Panicked,
}

impl Error {
    /// For an error of the service, which names nothing that a user sent.
    pub fn log(&self) {
        counter!(measures::DATABASE_ERRORS).increment(matches!(self, Self::Database(_)).into());
        tracing::error!(error = %self, "a step failed");
    }

    /// What to tell the job's owner, if the error is the job's and not the service's.
    pub fn into_job_error(self) -> Result<JobError, Self> {
        match self {
            Self::Refused(refusal) => Ok(JobError::Refused(refusal)),
            Self::Panicked => Ok(JobError::Crashed),
            Self::Database(ref error) => permanent_cause(error).map(JobError::Unstorable).ok_or(self),
            other => Err(other),
        }
    }
}
