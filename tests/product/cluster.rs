//! Several processes on one PostgreSQL database. These run with `--include-ignored` and `GRIDLOOM_TEST_POSTGRES`.

use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use serde_json::json;

use crate::support::database::Database;
use crate::support::random::endless;
use crate::support::server::{Server, eventually};
use crate::support::{FOR_EVER, request, rules, small};

const API: &str = "serve --workers 0 --lease 2s";
const WORKER: &str = "worker --workers 1 --lease 2s";

fn together<const N: usize>(commands: [&str; N]) -> [Server; N] {
    let database = &Arc::new(Database::postgres());
    std::thread::scope(|scope| {
        commands.map(|words| scope.spawn(move || Server::on(database, words))).map(|start| start.join().unwrap())
    })
}

#[test]
#[ignore = "needs PostgreSQL"]
fn progress_drafts_events_stop_cancel_and_the_cache_cross_processes() {
    let [one, other, worker] = together([API, API, WORKER]);
    let (request, job) = (endless(1, FOR_EVER), one.submit(&endless(1, FOR_EVER)));
    other.until_placed(&job);
    rules::check(&request, &other.get(&format!("{job}/result")).json());
    std::thread::scope(|scope| {
        let events = scope.spawn(|| one.get(&format!("{job}/events")).text);
        let stopped = other.stop(&job);
        rules::check(&request, &stopped["result"]);
        assert!(events.join().unwrap().ends_with(&format!("event: end\ndata: {stopped}\n\n")));
    });

    let job = one.submit(&endless(2, FOR_EVER));
    one.until_placed(&job);
    other.cancel(&job);
    assert_eq!([&one, &other].map(|api| api.post("/v1/layout", &small()).header("X-Cache") == "hit"), [false, true]);
    assert_eq!(worker.post("/v1/layout", &small()).status, 404);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_frozen_workers_job_runs_again_and_the_worker_gives_it_up() {
    let [api, frozen] = together([API, WORKER]);
    let job = api.submit(&endless(1, FOR_EVER));
    api.until_placed(&job);
    frozen.signal(libc::SIGSTOP);
    let heir = Server::on(&api.database, WORKER);
    eventually(|| heir.has_claimed().then_some(()));

    frozen.signal(libc::SIGCONT);
    assert_eq!(api.post("/v1/layout", &small()).status, 200);
    assert_eq!(frozen.metric(r#"gridloom_solves_total{result="abandoned"}"#), 1.0);
    assert_eq!(api.until_placed(&job)["status"], "running");
}

/// Stands between the processes and the database. With `None` it is an outage.
struct Relay {
    connections: Arc<Mutex<Option<Vec<TcpStream>>>>,
    url: String,
}

impl Relay {
    fn to(database: &Database) -> Self {
        let target = database.url.split(['@', '/']).rev().nth(1).unwrap().to_owned();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = database.url.replace(&target, &listener.local_addr().unwrap().to_string());
        let connections = Arc::new(Mutex::new(Some(Vec::new())));
        let open = connections.clone();
        std::thread::spawn(move || {
            for client in listener.incoming().map(Result::unwrap) {
                let mut open = open.lock().unwrap();
                let Some(open) = open.as_mut() else { continue };
                let server = TcpStream::connect(&target).unwrap();
                for ends in [[&client, &server], [&server, &client]] {
                    let [mut from, mut to] = ends.map(|end| end.try_clone().unwrap());
                    to.set_nodelay(true).unwrap();
                    std::thread::spawn(move || (std::io::copy(&mut from, &mut to), to.shutdown(Shutdown::Both)));
                }
                open.push(client);
            }
        });
        Self { connections, url }
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn an_outage_gives_503_and_then_all_goes_on() {
    let database = Arc::new(Database::postgres());
    let relay = Relay::to(&database);
    let [api, worker] = [API, WORKER].map(|words| Server::on(&database, &format!("{words} --database {}", relay.url)));
    let jobs = [endless(1, 1_000), small()].map(|request| api.submit(&request));

    let broken = relay.connections.lock().unwrap().take().unwrap();
    broken.iter().for_each(|connection| drop(connection.shutdown(Shutdown::Both)));
    api.post("/v1/jobs", &request("a", json!({}))).refuses(503, "database");
    [&api, &worker].iter().for_each(|process| process.get("/readyz").refuses(503, "database"));
    assert_eq!(api.get("/healthz").status, 200);

    *relay.connections.lock().unwrap() = Some(Vec::new());
    eventually(|| (api.get("/readyz").status == 200).then_some(()));
    assert_eq!(jobs.map(|job| api.until_ended(&job)["status"].clone()), ["succeeded"; 2]);
}
