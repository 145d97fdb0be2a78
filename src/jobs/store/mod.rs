//! All SQL. The database is the queue: memory holds only what can be lost.
//!
//! SQLite and PostgreSQL run the same statements; `sqlite` and `postgres` hold what differs. A transaction
//! locks a tenant before a solve and a solve before its jobs, so two never wait for each other.

mod cache;
mod database;
mod jobs;
mod leases;
mod listener;
mod migrations;
mod permanence;
mod pools;
mod postgres;
mod rates;
mod signals;
mod sql;
mod sqlite;
mod tenants;
#[cfg(test)]
mod tests;
mod upkeep;

pub use cache::CacheRow;
pub use database::Store;
pub use jobs::{Insertion, Work};
pub use leases::Lease;
pub use permanence::permanent_cause;
pub use pools::within;
pub use signals::{Signal, Signals};
