//! The files of `migrations/`, in the binary. sqlx's macro for this would have sqlx and SQLite compiled twice.

use sqlx::SqlSafeStr;
use sqlx::migrate::{Migration, MigrationType, Migrator};

/// The name and the text of each file, in their order.
macro_rules! files {
    ($folder:literal: $($name:literal),+) => {
        &[$(($name, include_str!(concat!("../../../migrations/", $folder, "/", $name)))),+]
    };
}

type Files = &'static [(&'static str, &'static str)];

pub const SQLITE: Files = files!("sqlite": "0001_jobs.sql", "0002_leases_and_tenants.sql", "0003_cache_size.sql");
pub const POSTGRES: Files = files!("postgres": "0001_jobs.sql", "0002_cache_size_and_rates.sql");

pub fn migrator(files: Files) -> Migrator {
    let migration = |(version, &(name, sql)): (i64, &(&str, &'static str))| {
        let description = name.trim_start_matches(char::is_numeric).trim_end_matches(".sql").replace('_', " ");
        Migration::new(version, description.trim().to_owned().into(), MigrationType::Simple, sql.into_sql_str(), false)
    };
    Migrator::with_migrations((1..).zip(files).map(migration).collect())
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    #[tokio::test]
    async fn they_are_those_that_sqlx_finds_in_the_folders() {
        let facts = |migrator: Migrator| {
            Vec::from_iter(
                migrator.iter().map(|own| (own.version, own.description.clone(), own.checksum.clone(), own.no_tx)),
            )
        };
        for (folder, files) in [("sqlite", SQLITE), ("postgres", POSTGRES)] {
            let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("migrations").join(folder);
            assert_eq!(facts(migrator(files)), facts(Migrator::new(folder).await.unwrap()));
        }
    }
}
