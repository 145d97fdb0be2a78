//! Shorthand for statements, and for the columns that hold JSON.

use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::Error;

/// Runs a statement in a step, with its `$1`, `$2`… bound, and gives its rows as tuples or structs. It is fetched to
/// its end, since SQLite commits only there.
macro_rules! rows {
    ($step:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        sqlx::query_as($sql)$(.bind($value))*.fetch_all($step.connection()).await
    };
}
pub(super) use rows;

/// Likewise, for one row at most.
macro_rules! row {
    ($($statement:tt)+) => { crate::jobs::store::sql::rows!($($statement)+).map(|mut rows| rows.pop()) };
}
pub(super) use row;

/// Likewise, and gives the number of rows that it changed.
macro_rules! change {
    ($step:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        sqlx::query($sql)$(.bind($value))*.execute($step.connection()).await.map(|done| done.rows_affected())
    };
}
pub(super) use change;

pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain data serialises")
}

pub fn from_json<T: DeserializeOwned>(json: Option<String>) -> Result<Option<T>, Error> {
    json.map(|json| serde_json::from_str(&json)).transpose().map_err(|error| Error::Decode(error.into()))
}
