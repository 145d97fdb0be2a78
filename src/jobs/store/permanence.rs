//! Which errors of a database a retry cannot cure.

use sqlx::Error;
use sqlx::postgres::PgDatabaseError;

/// PostgreSQL's classes for an unsupported feature, bad data, a broken constraint, a bad or forbidden statement, a
/// limit of the program, and a trigger's exception.
const POSTGRES_CLASSES: [&str; 6] = ["0A", "22", "23", "42", "54", "P0"];
/// SQLite's primary codes for too much data, a broken constraint and a wrong type.
const SQLITE_CODES: [i32; 3] = [18, 19, 20];

/// In words that hold nothing of the data. `None` if a retry may succeed.
pub fn permanent_cause(error: &Error) -> Option<String> {
    match error {
        Error::Database(error) => {
            let code = error.code()?;
            let is_permanent = match error.try_downcast_ref::<PgDatabaseError>() {
                Some(_) => POSTGRES_CLASSES.iter().any(|class| code.starts_with(class)),
                None => code.parse::<i32>().is_ok_and(|extended| SQLITE_CODES.contains(&(extended & 0xFF))),
            };
            is_permanent.then(|| format!("the database refuses it, with the code {code}"))
        }
        Error::Decode(_) | Error::ColumnDecode { .. } => {
            Some("what the database holds of it cannot be read".to_owned())
        }
        Error::Encode(_) => Some("it is too large for the database".to_owned()),
        _ => None,
    }
}
