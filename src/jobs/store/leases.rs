//! Solves as workers hold them. A lease's token fences every write, so a worker that lost it changes nothing.

use std::time::Duration;

use sqlx::Error;

use super::database::{Store, on_database};
use super::signals::Signal;
use super::sql::{change, from_json, row, rows, to_json};
use crate::jobs::job::{Progress, Sketch, SolveId, unguessable};

#[derive(Clone, Debug)]
pub struct Lease {
    pub solve: SolveId,
    pub tenant: String,
    /// Workers that died while they held this solve.
    pub deaths: i64,
    pub waited: Duration,
    pub(super) token: String,
}

/// Puts solves back at the head of the queue.
macro_rules! requeue {
    ($rest:literal) => {
        concat!(
            "UPDATE solves SET lease = NULL, progress = NULL, queued_ms = (SELECT now_ms FROM clock),
                 turn = coalesce((SELECT min(turn) FROM solves WHERE lease IS NULL), 0)",
            $rest
        )
    };
}

impl Store {
    /// Takes the solve whose turn it is, passing over those that a worker has died with unless `takes_suspects`.
    pub async fn claim(&self, takes_suspects: bool) -> Result<Option<Lease>, Error> {
        let token = unguessable();
        let mut claimed: Vec<(SolveId, String, i64, i64)> =
            on_database!(self, Write, |step, pools| rows!(step, pools.claim, &token, takes_suspects))?;
        Ok(claimed.pop().map(|(solve, tenant, deaths, waited_ms)| Lease {
            solve,
            tenant,
            deaths,
            waited: Duration::from_millis(waited_ms.max(0) as u64),
            token,
        }))
    }

    /// `None` if the lease is lost or the solve is gone; else how many drafts have been wanted, if one is due.
    pub async fn renew(&self, lease: &Lease, progress: &Progress) -> Result<Option<Option<i64>>, Error> {
        let sql = "
            UPDATE solves SET renewed_ms = (SELECT now_ms FROM clock), progress = $3 WHERE id = $1 AND lease = $2
            RETURNING CASE WHEN drafts_wanted > drafts_given THEN drafts_wanted END";
        let mut renewed: Vec<(Option<i64>,)> =
            on_database!(self, Write, |step| rows!(step, sql, lease.solve, &lease.token, to_json(progress)))?;
        Ok(renewed.pop().map(|(due,)| due))
    }

    /// The jobs that wait for the solve, oldest first. There are none for a lease that is lost.
    pub async fn jobs_of(&self, lease: &Lease) -> Result<Vec<String>, Error> {
        let sql = "
            SELECT jobs.id FROM jobs JOIN solves ON solves.id = solve_id WHERE solves.id = $1 AND lease = $2
            ORDER BY created_ms";
        let ids: Vec<(String,)> = on_database!(self, Read, |step| rows!(step, sql, lease.solve, &lease.token))?;
        Ok(ids.into_iter().map(|(id,)| id).collect())
    }

    pub async fn hand_back(&self, lease: &Lease) -> Result<(), Error> {
        let sql = requeue!(" WHERE id = $1 AND lease = $2");
        on_database!(self, Write, |step| change!(step, sql, lease.solve, &lease.token).map(drop))?;
        self.signal(Signal::Queued);
        Ok(())
    }

    /// Takes away the leases that were last renewed at least `age` ago, and returns how many.
    pub async fn reap(&self, age: Duration) -> Result<u64, Error> {
        let sql =
            requeue!(", deaths = deaths + 1 WHERE lease IS NOT NULL AND renewed_ms <= (SELECT now_ms - $1 FROM clock)");
        let age = age.as_millis() as i64;
        let reaped = on_database!(self, Write, |step| change!(step, sql, age))?;
        if reaped > 0 {
            self.signal(Signal::Queued);
        }
        Ok(reaped)
    }

    /// Returns the number to fetch the draft with, unless the solve is not running.
    pub async fn want_draft(&self, solve: SolveId) -> Result<Option<i64>, Error> {
        let sql = "
            UPDATE solves SET drafts_wanted = drafts_wanted + 1 WHERE id = $1 AND lease IS NOT NULL RETURNING drafts_wanted";
        let mut wanted: Vec<(i64,)> = on_database!(self, Write, |step| rows!(step, sql, solve))?;
        self.signal(Signal::Solve(solve));
        Ok(wanted.pop().map(|(number,)| number))
    }

    /// `sketch` is JSON.
    pub async fn give_draft(&self, lease: &Lease, number: i64, sketch: Option<&str>) -> Result<(), Error> {
        let sql = "UPDATE solves SET drafts_given = $3, draft = coalesce($4, draft) WHERE id = $1 AND lease = $2";
        on_database!(self, Write, |step| change!(step, sql, lease.solve, &lease.token, number, sketch).map(drop))?;
        self.signal(Signal::Solve(lease.solve));
        Ok(())
    }

    /// `None` while the worker has yet to answer `number`; then the draft, if there is one.
    pub async fn draft(&self, solve: SolveId, number: i64) -> Result<Option<Option<Sketch>>, Error> {
        let sql = "
            SELECT lease IS NULL OR drafts_given >= $2, CASE WHEN lease IS NULL OR drafts_given >= $2 THEN draft END
            FROM solves WHERE id = $1";
        let row: Option<(bool, Option<String>)> = on_database!(self, Read, |step| row!(step, sql, solve, number))?;
        let (is_answered, draft) = row.unwrap_or((true, None));
        // Another version's draft may be unreadable.
        Ok(is_answered.then(|| from_json(draft).unwrap_or_default()))
    }
}
