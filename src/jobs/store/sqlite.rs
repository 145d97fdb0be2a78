//! The store on an SQLite file.
//!
//! In WAL mode with `synchronous = NORMAL`, a commit survives the death of the process; a power cut
//! can lose the last ones but corrupts nothing.

use std::str::FromStr;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteRow, SqliteSynchronous};
use sqlx::{Error, Row, Sqlite, SqliteConnection, SqlitePool, Transaction};

use crate::formats::Source;
use crate::jobs::cache::Key;
use crate::jobs::job::{Ending, Job, SolveId, Status};

const READERS: u32 = 4;

pub struct Store {
    /// One connection, so writers queue here instead of sleeping in SQLite's busy handler.
    writer: SqlitePool,
    readers: SqlitePool,
}

/// What became of a job's solve when the job ended.
pub struct Release {
    /// The solve, if no other job waits for it and it is gone.
    pub abandoned: Option<SolveId>,
}

impl Store {
    pub async fn open(url: &str) -> Result<Self, Error> {
        if !url.starts_with("sqlite:") || url.contains(":memory:") || url.contains("mode=memory") {
            return Err(Error::Configuration("it must be a file, written as sqlite://PATH".into()));
        }
        let options = SqliteConnectOptions::from_str(url)?
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Normal)
            .busy_timeout(Duration::from_secs(10));
        let pool = |connections| SqlitePoolOptions::new().max_connections(connections).test_before_acquire(false);
        let writer = pool(1).connect_with(options.clone()).await?;
        sqlx::migrate!("migrations/sqlite").run(&writer).await?;
        Ok(Self { writer, readers: pool(READERS).connect_with(options).await? })
    }

    async fn begin(&self) -> Result<Transaction<'static, Sqlite>, Error> {
        self.writer.begin_with("BEGIN IMMEDIATE").await
    }

    pub async fn job(&self, id: &str) -> Result<Option<Job>, Error> {
        let query = sqlx::query(
            "SELECT jobs.*, coalesce(outcome, iif(coalesce(state, 'queued') = 'queued', 'queued', 'running')) AS status
             FROM jobs LEFT JOIN solves ON solves.id = solve_id WHERE jobs.id = ?",
        );
        query.bind(id).try_map(job_from).fetch_optional(&self.readers).await
    }

    /// Stores a job that a cached drawing answered at once.
    pub async fn insert_ended(&self, job: &Job) -> Result<(), Error> {
        sqlx::query("INSERT INTO jobs (id, created_ms, outcome, cached, progress, layout, original) VALUES (?, ?, ?, ?, ?, ?, ?)")
            .bind(&job.id)
            .bind(job.created_ms)
            .bind(job.status)
            .bind(job.cached)
            .bind(to_json(&job.progress))
            .bind(&job.layout)
.bind(&job.original)
            .execute(&self.writer)
            .await?;
        Ok(())
    }

    /// Returns the job's solve and status, or `None` if `most_jobs` have not ended yet.
    pub async fn enqueue(
        &self,
        job: &Job,
        source: &Source,
        key: &Key,
        most_jobs: i64,
    ) -> Result<Option<(SolveId, Status)>, Error> {
        let mut transaction = self.begin().await?;
        let open: i64 = sqlx::query_scalar("SELECT count(*) FROM requests").fetch_one(&mut *transaction).await?;
        if open >= most_jobs {
            return Ok(None);
        }
        let insert = sqlx::query("INSERT INTO jobs (id, created_ms) VALUES (?, ?)");
        insert.bind(&job.id).bind(job.created_ms).execute(&mut *transaction).await?;
        sqlx::query("INSERT INTO requests (job_id, format, options, body) VALUES (?, ? ->> '$', ?, ?)")
            .bind(&job.id)
            .bind(to_json(&source.format))
            .bind(&source.options)
            .bind(&source.bytes)
            .execute(&mut *transaction)
            .await?;
        let joined = join_solve(&mut transaction, &job.id, key).await?;
        transaction.commit().await?;
        Ok(Some(joined))
    }

    /// Empties the queue, and returns the jobs that have not ended, oldest first.
    pub async fn reset_queue(&self) -> Result<Vec<String>, Error> {
        sqlx::query("DELETE FROM solves").execute(&self.writer).await?;
        sqlx::query_scalar("SELECT job_id FROM requests ORDER BY rowid").fetch_all(&self.writer).await
    }

    pub async fn requeue(&self, id: &str, key: &Key) -> Result<(), Error> {
        let mut transaction = self.begin().await?;
        join_solve(&mut transaction, id, key).await?;
        transaction.commit().await
    }

    /// `None` once the job has ended.
    pub async fn request(&self, id: &str) -> Result<Option<Source>, Error> {
        let query = sqlx::query("SELECT json_quote(format) AS format, options, body FROM requests WHERE job_id = ?");
        let source = |row: SqliteRow| {
            Ok(Source {
                format: from_json(row.try_get("format")?)?,
                options: row.try_get("options")?,
                bytes: row.try_get("body")?,
            })
        };
        query.bind(id).try_map(source).fetch_optional(&self.readers).await
    }

    /// Takes the solve that has waited longest.
    pub async fn claim(&self) -> Result<Option<SolveId>, Error> {
        let query = sqlx::query_scalar(
            "UPDATE solves SET state = 'running' WHERE id = (SELECT min(id) FROM solves WHERE state = 'queued') RETURNING id",
        );
        Ok(query.fetch_all(&self.writer).await?.pop())
    }

    pub async fn jobs_of(&self, solve: SolveId) -> Result<Vec<String>, Error> {
        sqlx::query_scalar("SELECT id FROM jobs WHERE solve_id = ? ORDER BY rowid")
            .bind(solve)
            .fetch_all(&self.readers)
            .await
    }

    /// From now on no job joins the solve.
    pub async fn close(&self, solve: SolveId) -> Result<(), Error> {
        sqlx::query("UPDATE solves SET state = 'closing' WHERE id = ?").bind(solve).execute(&self.writer).await?;
        Ok(())
    }

    /// Does nothing to a job that has ended already.
    pub async fn end(&self, id: &str, ending: &Ending) -> Result<Release, Error> {
        let mut transaction = self.begin().await?;
        let find = sqlx::query_scalar("SELECT solve_id FROM jobs WHERE id = ?");
        let solve: Option<SolveId> = find.bind(id).fetch_optional(&mut *transaction).await?.flatten();
        sqlx::query(
            "UPDATE jobs SET outcome = ?, cached = ?, progress = ?, error = ?, layout = ?, original = ?, solve_id = NULL
             WHERE id = ? AND outcome IS NULL",
        )
        .bind(ending.status)
        .bind(ending.cached)
        .bind(to_json(&ending.progress))
        .bind(ending.error.as_ref().map(to_json))
        .bind(&ending.layout)
.bind(&ending.original)
        .bind(id)
        .execute(&mut *transaction)
        .await?;
        sqlx::query("DELETE FROM requests WHERE job_id = ?").bind(id).execute(&mut *transaction).await?;
        let delete =
            sqlx::query("DELETE FROM solves WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM jobs WHERE solve_id = ?1)");
        let deleted = delete.bind(solve).execute(&mut *transaction).await?.rows_affected() > 0;
        transaction.commit().await?;
        Ok(Release { abandoned: solve.filter(|_| deleted) })
    }

    /// Deletes a job that has ended.
    pub async fn forget(&self, id: &str) -> Result<(), Error> {
        sqlx::query("DELETE FROM jobs WHERE id = ? AND outcome IS NOT NULL").bind(id).execute(&self.writer).await?;
        Ok(())
    }

    /// The longest time limit that the drawing answers, and the drawing as JSON.
    pub async fn cached(&self, graph_hash: &str) -> Result<Option<(i64, String)>, Error> {
        let query = sqlx::query_as("SELECT serves_ms, drawing FROM cache WHERE graph_hash = ?");
        query.bind(graph_hash).fetch_optional(&self.readers).await
    }

    /// A longer search replaces a shorter one's drawing, unless it did worse and may yet be bettered.
    pub async fn cache(&self, graph_hash: &str, serves_ms: i64, objective: f64, drawing: &str) -> Result<(), Error> {
        sqlx::query(
            "INSERT INTO cache (graph_hash, serves_ms, objective, drawing) VALUES (?1, ?2, ?3, ?4)
             ON CONFLICT (graph_hash) DO UPDATE SET
                 serves_ms = ?2,
                 objective = iif(?3 <= objective OR ?2 = ?5, ?3, objective),
                 drawing = iif(?3 <= objective OR ?2 = ?5, ?4, drawing)
             WHERE ?2 > serves_ms",
        )
        .bind(graph_hash)
        .bind(serves_ms)
        .bind(objective)
        .bind(drawing)
        .bind(i64::MAX)
        .execute(&self.writer)
        .await?;
        Ok(())
    }
}

async fn join_solve(connection: &mut SqliteConnection, id: &str, key: &Key) -> Result<(SolveId, Status), Error> {
    // The update changes nothing, but makes the statement return the row that is there.
    let upsert = sqlx::query_as(
        "INSERT INTO solves (graph_hash, time_limit_ms, state) VALUES (?, ?, 'queued')
         ON CONFLICT (graph_hash, time_limit_ms) WHERE state <> 'closing' DO UPDATE SET state = state
         RETURNING id, state",
    );
    let (solve, status) = upsert.bind(&key.graph_hash).bind(key.time_limit_ms).fetch_one(&mut *connection).await?;
    sqlx::query("UPDATE jobs SET solve_id = ? WHERE id = ?").bind(solve).bind(id).execute(connection).await?;
    Ok((solve, status))
}

fn job_from(row: SqliteRow) -> Result<Job, Error> {
    Ok(Job {
        id: row.try_get("id")?,
        created_ms: row.try_get("created_ms")?,
        status: row.try_get("status")?,
        solve: row.try_get("solve_id")?,
        cached: row.try_get("cached")?,
        progress: row.try_get::<Option<&str>, _>("progress")?.map(from_json).transpose()?.unwrap_or_default(),
        error: row.try_get::<Option<&str>, _>("error")?.map(from_json).transpose()?,
        layout: row.try_get("layout")?,
        original: row.try_get("original")?,
    })
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain data serialises")
}

fn from_json<T: DeserializeOwned>(json: &str) -> Result<T, Error> {
    serde_json::from_str(json).map_err(|error| Error::Decode(error.into()))
}
