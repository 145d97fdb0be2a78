//! Shorthand for statements, and for the columns that hold JSON.

use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::Error;

/// A statement that gives rows as tuples or structs, with its `$1`, `$2`… bound.
macro_rules! rows {
    ($sql:expr $(, $value:expr)* $(,)?) => { sqlx::query_as($sql)$(.bind($value))* };
}
pub(super) use rows;

macro_rules! statement {
    ($sql:expr $(, $value:expr)* $(,)?) => { sqlx::query($sql)$(.bind($value))* };
}
pub(super) use statement;

pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain data serialises")
}

pub fn from_json<T: DeserializeOwned>(json: Option<String>) -> Result<Option<T>, Error> {
    json.map(|json| serde_json::from_str(&json)).transpose().map_err(|error| Error::Decode(error.into()))
}
