//! Several processes on one PostgreSQL database. These run with `--include-ignored` and `GRIDLOOM_TEST_POSTGRES`.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serde_json::json;

use crate::support::database::Database;
use crate::support::random::endless;
use crate::support::relay::Relay;
use crate::support::server::{Server, eventually};
use crate::support::{FOR_EVER, request, rules, run, small};

const API: &str = "serve --workers 0 --lease 2s";
const WORKER: &str = "worker --workers 1 --lease 2s";

fn together<const N: usize>(commands: [&str; N]) -> [Server; N] {
    together_on(&Arc::new(Database::postgres()), commands)
}

fn together_on<const N: usize>(database: &Arc<Database>, commands: [&str; N]) -> [Server; N] {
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

#[test]
#[ignore = "needs PostgreSQL"]
fn an_outage_gives_503_and_then_all_goes_on() {
    let database = Arc::new(Database::postgres());
    let relay = Relay::to(&database);
    let [api, worker] = [API, WORKER].map(|words| Server::on(&database, &format!("{words} --database {}", relay.url)));
    let jobs = [endless(1, 1_000), small()].map(|request| api.submit(&request));

    relay.set_down(true);
    api.post("/v1/jobs", &request("a", json!({}))).refuses(503, "database");
    [&api, &worker].iter().for_each(|process| process.get("/readyz").refuses(503, "database"));
    assert_eq!(api.get("/healthz").status, 200);

    relay.set_down(false);
    eventually(|| (api.get("/readyz").status == 200).then_some(()));
    assert_eq!(jobs.map(|job| api.until_ended(&job)["status"].clone()), ["succeeded"; 2]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn after_a_silent_failover_every_connection_is_replaced_and_no_job_is_lost() {
    let database = Arc::new(Database::postgres());
    let relay = Relay::to(&database);
    let [api, worker] = [API, WORKER].map(|words| Server::on(&database, &format!("{words} --database {}", relay.url)));
    let jobs = [endless(1, 1_000), small()].map(|request| api.submit(&request));
    let has_failed_over = AtomicBool::new(false);
    std::thread::scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| {
                while !has_failed_over.load(Ordering::SeqCst) {
                    api.get(&jobs[0]);
                }
            });
        }
        relay.fail_over_silently(Duration::from_millis(1_500));
        has_failed_over.store(true, Ordering::SeqCst);
    });
    let are_ready = || [&api, &worker].iter().all(|process| process.get("/readyz").status == 200);
    eventually(|| {
        (are_ready() && api.post("/v1/jobs", &small()).status < 300 && relay.silent_connections() == 0).then_some(())
    });
    assert_eq!(jobs.map(|job| api.until_ended(&job)["status"].clone()), ["succeeded"; 2]);
    let listeners = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND (query LIKE 'LISTEN%' OR query = 'SELECT 1')";
    eventually(|| (database.number(listeners) == 2).then_some(()));
}

/// PgBouncer in transaction mode, with its defaults but for fewer servers than clients.
struct Pooler {
    process: Child,
    url: String,
    _folder: tempfile::TempDir,
}

impl Pooler {
    fn before(database: &Database) -> Self {
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let (host, port) = database.address().split_once(':').unwrap();
        let user = database.url.split(['/', '@']).nth(2).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let settings = format!(
            "[databases]\n* = host={host} port={port} user={user}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {}\n\
             unix_socket_dir =\nauth_type = any\npool_mode = transaction\ndefault_pool_size = 3\n",
            address.port()
        );
        std::fs::write(folder.path().join("pooler.ini"), settings).unwrap();
        let mut command = Command::new(if std::fs::exists("/usr/sbin/pgbouncer").unwrap() {
            "/usr/sbin/pgbouncer"
        } else {
            "pgbouncer"
        });
        // SAFETY: this only reads the process's user. PgBouncer does not run as root.
        command.args(["--user", "nobody"].iter().filter(|_| unsafe { libc::geteuid() } == 0));
        let process = command
            .arg(folder.path().join("pooler.ini"))
            .stderr(Stdio::null())
            .spawn()
            .expect("pgbouncer is installed");
        eventually(|| TcpStream::connect(address).ok());
        Self { process, url: database.url.replace(database.address(), &address.to_string()), _folder: folder }
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        let _ = (self.process.kill(), self.process.wait());
    }
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn everything_works_behind_a_transaction_pooler() {
    let database = Arc::new(Database::postgres());
    let pooler = Pooler::before(&database);
    let commands = [API, API, WORKER].map(|words| format!("{words} --database {}", pooler.url));
    let [one, other, worker] = together_on(&database, commands.each_ref().map(String::as_str));
    let long = one.submit(&endless(1, FOR_EVER));
    other.until_placed(&long);
    assert_eq!(other.stop(&long)["status"], "succeeded");
    std::thread::scope(|scope| {
        for (seed, api) in [&one, &other].into_iter().cycle().take(12).enumerate() {
            scope.spawn(move || {
                let request = request("日本>b", json!({"seed": seed}));
                rules::check(&request, &api.until_ended(&api.submit(&request))["result"]);
                assert_eq!(api.post("/v1/layout", &request).header("X-Cache"), "hit");
            });
        }
    });
    assert!(run(&["keys", "create", "a", "--database", &pooler.url], b"").status.success());
    assert_eq!([one, other, worker].map(|process| process.metric("gridloom_database_errors_total")), [0.0; 3]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_database_that_is_not_in_utf_8_is_refused() {
    let database = Database::postgres_with("ENCODING LATIN1 LOCALE 'C' TEMPLATE template0");
    let output = run(&["keys", "list", "--database", &database.url], b"");
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && message.contains("LATIN1") && message.contains("UTF-8"), "{message}");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_tenants_rate_holds_for_all_processes_together() {
    const RATE: f64 = 20.0;
    let mut apis = together([API; 3]);
    let key = apis[0].keys(&format!("create a --max-rate {RATE}"));
    apis.iter_mut().for_each(|api| api.bearer = Some(key.clone()));
    // Both in requests a second, to one process.
    let sent_and_admitted = |api: &Server| {
        let started = Instant::now();
        let replies = std::iter::repeat_with(|| api.get("/v1/jobs/0").status);
        let statuses = Vec::from_iter(replies.take_while(|_| started.elapsed() < Duration::from_secs(1)));
        [statuses.len(), statuses.iter().filter(|&&status| status == 404).count()].map(|count| count as f64)
    };
    for busy in [&apis[..], &apis[..1]] {
        eventually(|| {
            let counts: Vec<[f64; 2]> = std::thread::scope(|scope| {
                let clients = Vec::from_iter(busy.iter().map(|api| scope.spawn(|| sent_and_admitted(api))));
                clients.into_iter().map(|client| client.join().unwrap()).collect()
            });
            let admitted: f64 = counts.iter().map(|[_, admitted]| admitted).sum();
            (counts.iter().all(|&[sent, _]| sent > 2.0 * RATE) && (0.75 * RATE..1.25 * RATE).contains(&admitted))
                .then_some(())
        });
    }
}
