//! All SQL. The database is the queue: memory holds only what can be lost.

mod sqlite;

pub use sqlite::Store;
