//! Databases of earlier schemas open whole. `tests/fixtures` has a dump of each, and its jobs as they were served.

use std::fs::{read_dir, read_to_string};

use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Connection, SqliteConnection};

use crate::support::database::Database;
use crate::support::list;
use crate::support::server::Server;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn each_earlier_schema_opens_with_its_jobs_whole() {
    let schemas = |database| read_dir(format!("{ROOT}/migrations/{database}")).unwrap().count();
    assert_eq!(schemas("postgres"), 1, "PostgreSQL now has an earlier schema, which needs a dump and a test");
    for schema in 1..schemas("sqlite") {
        let fixture = |extension| read_to_string(format!("{ROOT}/tests/fixtures/sqlite-{schema}.{extension}")).unwrap();
        let (database, jobs) = (Database::sqlite(), serde_json::from_str::<Value>(&fixture("json")).unwrap());
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let mut connection = SqliteConnection::connect(&format!("{}?mode=rwc", database.url)).await.unwrap();
            sqlx::raw_sql(AssertSqlSafe(fixture("sql"))).execute(&mut connection).await.unwrap();
            connection.close().await.unwrap();
        });

        let server = Server::on(&database.into(), "serve");
        for id in list(&jobs, "open") {
            let job = server.until_ended(&format!("/v1/jobs/{}", id.as_str().unwrap()));
            assert_eq!(job["result"]["grid"], json!({"cols": 3, "rows": 1, "aspect": 1.0}));
        }
        let path = |job: &Value| format!("/v1/jobs/{}", job["id"].as_str().unwrap());
        for job in list(&jobs, "ended") {
            assert_eq!(server.get(&path(job)).json(), *job);
        }
        assert_eq!(server.get(&(path(&jobs["ended"][1]) + "/result?to=elk")).json()["mine"], 7);
    }
}
