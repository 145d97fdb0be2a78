//! Work that leaves the task which asked for it.

use super::error::Error;

/// Runs CPU work off the threads that answer requests.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T, Error> {
    tokio::task::spawn_blocking(work).await.map_err(|_| Error::Panicked)
}

/// For one pass over `bytes`: a short one takes less than the change of thread.
pub async fn blocking_if_large<T: Send + 'static>(
    bytes: usize,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Error> {
    if bytes <= 64 << 10 { Ok(work()) } else { blocking(work).await }
}

/// Runs to its end even if the client hangs up, so that a commit is never left without its signal.
pub async fn detached<T: Send + 'static>(
    work: impl Future<Output = Result<T, Error>> + Send + 'static,
) -> Result<T, Error> {
    tokio::spawn(tracing::Instrument::in_current_span(work)).await.map_err(|_| Error::Panicked)?
}
