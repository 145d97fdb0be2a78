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

fn block_on<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(work)
}

pub fn execute(url: &str, sql: &str) {
    let statements = sqlx::raw_sql(AssertSqlSafe(sql.to_owned()));
    block_on(async {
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
        Self::postgres_with("")
    }

    /// `settings` are those of `CREATE DATABASE`.
    pub fn postgres_with(settings: &str) -> Self {
        let name = format!("gridloom_test_{:x}", fastrand::u64(..));
        administer(format!("CREATE DATABASE {name} {settings}"));
        Self { url: format!("{}/{name}", postgres_server().unwrap()), _folder: None }
    }

    #[allow(dead_code, reason = "the store's own tests need no address")]
    pub fn address(&self) -> &str {
        self.url.split(['@', '/']).rev().nth(1).unwrap()
    }

    /// As many ended jobs and cached drawings, of about a small layout's size. Their ages spread evenly over a day.
    #[allow(dead_code, reason = "the store's tests and the benchmark use it")]
    pub fn fill(&self, count: usize) {
        let numbers =
            format!("WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < {count})");
        let key = if self.url.starts_with("postgres") { "md5(random()::text)" } else { "lower(hex(randomblob(16)))" };
        let (time, text) = (format!("now_ms - 86400000 + CAST(n AS bigint) * 86400000 / {count}"), "x".repeat(400));
        execute(
            &self.url,
            &format!(
                "{numbers} INSERT INTO jobs (id, tenant, created_ms, ended_ms, outcome, layout)
                     SELECT {key}, '', {time}, {time}, 'succeeded', '\"{text}\"' FROM numbers, clock;
                 {numbers} INSERT INTO cache (graph_hash, serves_ms, objective, bytes, used_ms, drawing)
                     SELECT {key} || {key}, 1, 1, 400, {time}, '{text}' FROM numbers, clock"
            ),
        );
        if self.url.starts_with("postgres") {
            execute(&self.url, "VACUUM ANALYZE");
        }
    }

    /// The first column of the first row, which must be a `bigint`.
    #[allow(dead_code, reason = "not every user of this file asks")]
    pub fn number(&self, sql: &str) -> i64 {
        let sql = AssertSqlSafe(sql.to_owned());
        block_on(async {
            if self.url.starts_with("postgres") {
                sqlx::query_scalar(sql).fetch_one(&mut PgConnection::connect(&self.url).await.unwrap()).await.unwrap()
            } else {
                sqlx::query_scalar(sql)
                    .fetch_one(&mut SqliteConnection::connect(&self.url).await.unwrap())
                    .await
                    .unwrap()
            }
        })
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if self.url.starts_with("postgres") {
            administer(format!("DROP DATABASE {} WITH (FORCE)", self.url.rsplit('/').next().unwrap()));
        }
    }
}
