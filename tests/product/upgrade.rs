//! Databases that earlier versions wrote open whole.
//!
//! `tests/fixtures` has a dump of each schema, and beside it what the binary that wrote it answered. Version 0.1.0
//! wrote `sqlite-2` and `postgres-1`: first without keys, then for two tenants, and it was killed while a job ran.
//! The answers are from after its restart, when SQLite has queued that job again.

use std::fs::{read_dir, read_to_string};
use std::sync::Arc;

use serde_json::{Value, json};

use crate::support::database::{Database, execute};
use crate::support::server::Server;
use crate::support::{list, request, rules};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// The dumps grow older, and their jobs must not expire.
const SERVE: &str = "serve --keep-jobs 99y";

struct Fixture {
    dump: String,
    record: Value,
}

impl Fixture {
    fn read(name: &str) -> Self {
        let text = |extension| read_to_string(format!("{ROOT}/tests/fixtures/{name}.{extension}")).expect(name);
        Self { dump: text("sql"), record: serde_json::from_str(&text("json")).unwrap() }
    }

    fn restore(&self, database: Database) -> Arc<Database> {
        execute(&database.url, &self.dump);
        database.into()
    }

    fn key(&self, name: &Value) -> Option<String> {
        Some(self.record["keys"][name.as_str()?].as_str().unwrap().to_owned())
    }

    fn jobs_of_tenants(&self) -> impl Iterator<Item = &Value> {
        list(&self.record, "jobs").iter().filter(|entry| entry["tenant"].is_string())
    }
}

fn path(job: &Value) -> String {
    format!("/v1/jobs/{}", job["id"].as_str().unwrap())
}

/// Whether `new` is `old`, but for fields that were added.
fn keeps(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| keeps(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| keeps(new, old))
        }
        _ => new == old,
    }
}

#[track_caller]
fn assert_keeps(new: &Value, old: &Value) {
    assert!(keeps(new, old), "it is now\n{new}\nand was\n{old}");
}

/// A running job's time grows with the age of the dump.
fn without_running_time(job: &Value) -> Value {
    let mut job = job.clone();
    if job["status"] == "running" {
        job["progress"].as_object_mut().unwrap().remove("elapsedMs");
    }
    job
}

fn check_job(server: &Server, entry: &Value) {
    let job = &without_running_time(&entry["job"]);
    assert_keeps(&server.get(&path(job)).json(), job);
    for (format, answer) in entry["results"].as_object().unwrap() {
        assert_keeps(&server.get(&format!("{}/result?to={format}", path(job))).json(), answer);
    }
    if job["status"] == "succeeded" {
        assert_keeps(&server.get(&format!("{}/result", path(job))).json(), &job["result"]);
        let picture = server.get(&format!("{}/result?to=svg", path(job))).text;
        assert!(roxmltree::Document::parse(&picture).unwrap().root_element().has_tag_name("svg"));
    }
}

/// Only a service without keys serves the jobs from before its first key.
fn check_jobs_without_a_tenant(fixture: &Fixture, database: Database) {
    let database = fixture.restore(database);
    execute(&database.url, "DELETE FROM api_keys");
    let server = Server::on(&database, &format!("{SERVE} --workers 0"));
    let entries = Vec::from_iter(list(&fixture.record, "jobs").iter().filter(|entry| entry["tenant"].is_null()));
    assert!(!entries.is_empty());
    entries.into_iter().for_each(|entry| check_job(&server, entry));
}

fn check_jobs_of_tenants(fixture: &Fixture, server: &mut Server) {
    for status in ["queued", "succeeded", "failed", "cancelled"] {
        assert!(fixture.jobs_of_tenants().any(|entry| entry["job"]["status"] == status), "no job is {status}");
    }
    for entry in fixture.jobs_of_tenants() {
        server.bearer = fixture.key(&entry["tenant"]);
        check_job(server, entry);
        server.bearer = fixture.key(&json!(if entry["tenant"] == "acme" { "globex" } else { "acme" }));
        assert_eq!(server.get(&path(&entry["job"])).status, 404);
    }
}

fn check_keys(fixture: &Fixture, server: &mut Server) {
    let listed = server.keys("list");
    for line in list(&fixture.record, "listedKeys") {
        assert!(listed.contains(line.as_str().unwrap()), "{line} is not in {listed}");
    }
    let job = path(&fixture.record["repeat"]);
    for refused in [None, fixture.key(&json!("revoked"))] {
        server.bearer = refused;
        assert_eq!(server.get(&job).status, 401);
    }
    server.bearer = fixture.key(&json!("acme"));
    server.post("/v1/jobs", &request("a", json!({"timeLimitMs": 500_001}))).refuses(422, "limit of 500000");
    server.bearer = server.post("/v1/tokens", &json!({})).json()["token"].as_str().map(str::to_owned);
    assert_eq!(server.get(&job).status, 200);
}

/// Another version of the engine may draw it anew, so the answer need not be a hit. It must be sound either way.
fn check_repeat(fixture: &Fixture, server: &mut Server) {
    let repeat = &fixture.record["repeat"];
    let [key, body] = ["idempotencyKey", "body"].map(|name| repeat[name].as_str().unwrap());
    let send = |server: &Server, route, headers| server.send("POST", route, headers, body.as_bytes()).json();
    server.bearer = fixture.key(&json!("acme"));
    let headers = [("Idempotency-Key", key)];
    assert_eq!(send(server, "/v1/jobs", &headers)["id"], repeat["id"]);
    rules::check(&serde_json::from_str(body).unwrap(), &send(server, "/v1/layout", &[]));
}

/// `ending` has what any version must make of the request: its items, and the solver that it named.
fn check_open_jobs_end(fixture: &Fixture, server: &mut Server) {
    let is_open = |entry: &&Value| entry["job"]["status"] == "queued" || entry["job"]["status"] == "running";
    for entry in fixture.jobs_of_tenants().filter(is_open) {
        server.bearer = fixture.key(&entry["tenant"]);
        assert_keeps(&server.until_ended(&path(&entry["job"])), &entry["ending"]);
    }
}

fn check_release(name: &str, new_database: fn() -> Database) {
    let fixture = Fixture::read(name);
    check_jobs_without_a_tenant(&fixture, new_database());

    // Without workers and with a long lease, the open jobs stay as they were.
    let database = fixture.restore(new_database());
    let mut server = Server::on(&database, &format!("{SERVE} --workers 0 --lease 1h"));
    check_jobs_of_tenants(&fixture, &mut server);
    check_keys(&fixture, &mut server);
    drop(server);

    let mut server = Server::on(&database, &format!("{SERVE} --workers 1 --lease 2s"));
    check_repeat(&fixture, &mut server);
    check_open_jobs_end(&fixture, &mut server);
}

/// The first released schema, and every later one that a migration has replaced.
fn check_releases(kind: &str, first_released: usize, new_database: fn() -> Database) {
    let current = read_dir(format!("{ROOT}/migrations/{kind}")).unwrap().count();
    for schema in first_released..=first_released.max(current - 1) {
        check_release(&format!("{kind}-{schema}"), new_database);
    }
}

#[test]
fn a_released_sqlite_database_opens_whole() {
    check_releases("sqlite", 2, Database::sqlite);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_released_postgres_database_opens_whole() {
    check_releases("postgres", 1, Database::postgres);
}

#[test]
fn the_first_sqlite_schema_opens_with_its_jobs_whole() {
    let fixture = Fixture::read("sqlite-1");
    let server = Server::on(&fixture.restore(Database::sqlite()), "serve");
    for id in list(&fixture.record, "open") {
        let job = server.until_ended(&format!("/v1/jobs/{}", id.as_str().unwrap()));
        assert_eq!(job["result"]["grid"], json!({"cols": 3, "rows": 1, "aspect": 1.0}));
    }
    for job in list(&fixture.record, "ended") {
        assert_eq!(server.get(&path(job)).json(), *job);
    }
    assert_eq!(server.get(&(path(&fixture.record["ended"][1]) + "/result?to=elk")).json()["mine"], 7);
}
