//! A new, empty database that goes when it is dropped.

use sqlx::{AssertSqlSafe, Connection, PgConnection, SqliteConnection};
use tempfile::TempDir;

pub struct Database {
    pub url: String,
    /// Holds the SQLite file.
    _folder: Option<TempDir>,
}

/// Like `postgres://USER@127.0.0.1:PORT`, for a user who may create databases.
pub fn postgres_server() -> Option<String> {
    std::env::var("GRIDLOOM_TEST_POSTGRES").ok()
}

fn administer(sql: String) {
    let server = postgres_server().expect("set GRIDLOOM_TEST_POSTGRES, as `.ci/postgres start` prints it");
    execute(&format!("{server}/postgres"), &sql);
}

pub fn execute(url: &str, sql: &str) {
    let statements = sqlx::raw_sql(AssertSqlSafe(sql.to_owned()));
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        if url.starts_with("postgres") {
            let mut connection = PgConnection::connect(url).await.unwrap();
            statements.execute(&mut connection).await.unwrap();
        } else {
            let mut connection = SqliteConnection::connect(&format!("{url}?mode=rwc")).await.unwrap();
            statements.execute(&mut connection).await.unwrap();
            connection.close().await.unwrap();
        }
    });
}

impl Database {
    pub fn sqlite() -> Self {
        let folder = TempDir::new().unwrap();
        Self { url: format!("sqlite://{}", folder.path().join("jobs.db").display()), _folder: Some(folder) }
    }

    pub fn postgres() -> Self {
        let name = format!("gridloom_test_{:x}", fastrand::u64(..));
        administer(format!("CREATE DATABASE {name}"));
        Self { url: format!("{}/{name}", postgres_server().unwrap()), _folder: None }
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if self.url.starts_with("postgres") {
            administer(format!("DROP DATABASE {} WITH (FORCE)", self.url.rsplit('/').next().unwrap()));
        }
    }
}
