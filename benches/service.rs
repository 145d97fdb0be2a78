//! The service under load, on loopback: `cargo bench --bench service -- [hits] [latency] [rerun] [memory] [million]
//! [failover] [chaos FOLDER]`.
//!
//! It runs on SQLite, or with `GRIDLOOM_TEST_POSTGRES` on PostgreSQL. `failover` and `chaos` need that,
//! and `chaos` the folder of
//! `.ci/postgres` to crash the server with.

#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../tests/product/support/mod.rs"]
mod support;

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Command;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use support::database::{Database, postgres_server};
use support::random::endless;
use support::relay::Relay;
use support::server::{Server, eventually, new_database};
use support::{FOR_EVER, request};

/// Before a silent failover.
const STALL: Duration = Duration::from_millis(1_500);

/// One connection that is kept open, and does as little as it can: its work would flatter the slower route.
struct Client(BufReader<TcpStream>);

impl Client {
    fn new(server: &Server) -> Self {
        let connection = TcpStream::connect(&server.address).expect("the server listens");
        connection.set_nodelay(true).expect("it is TCP");
        Self(BufReader::new(connection))
    }

    /// Expects success.
    fn ask(&mut self, message: &[u8]) {
        self.0.get_mut().write_all(message).expect("the server reads");
        let (mut line, mut length) = (String::new(), 0);
        self.0.read_line(&mut line).expect("the server answers");
        assert!(line.starts_with("HTTP/1.1 20"), "{line}");
        while line != "\r\n" {
            line.clear();
            self.0.read_line(&mut line).expect("the head is whole");
            length = line.strip_prefix("content-length: ").and_then(|text| text.trim().parse().ok()).unwrap_or(length);
        }
        std::io::copy(&mut self.0.by_ref().take(length), &mut std::io::sink()).expect("the body is whole");
    }
}

fn message(line: &str, body: &str) -> Vec<u8> {
    format!(
        "{line} HTTP/1.1\r\nHost: localhost\r\nPrefer: wait={}\r\nContent-Length: {}\r\n\r\n{body}",
        body.len().min(60),
        body.len()
    )
    .into_bytes()
}

fn ring(nodes: usize, options: Value) -> Value {
    request(
        &(0..nodes).map(|at| format!("n{at}>n{} n{at}>n{} ", (at + 1) % nodes, at * 7 % nodes)).collect::<String>(),
        options,
    )
}

/// On PostgreSQL the worker is a process of its own.
fn service(workers: usize) -> (Server, Option<Server>) {
    let database = new_database();
    let worker = postgres_server().map(|_| Server::on(&database, &format!("worker --workers {workers}")));
    (Server::on(&database, &format!("serve --workers {}", if worker.is_some() { 0 } else { workers })), worker)
}

fn per_second(server: &Server, message: impl Fn(u64) -> Vec<u8> + Sync) -> f64 {
    const CLIENTS: u64 = 16;
    let started = Instant::now();
    let ask = |own: u64| {
        let mut client = Client::new(server);
        let numbers = (own..).step_by(CLIENTS as usize).take_while(|_| started.elapsed().as_secs() < 3);
        numbers.map(|number| client.ask(&message(number))).count()
    };
    let counts: usize = thread::scope(|scope| {
        let clients: Vec<_> = (0..CLIENTS).map(|own| scope.spawn(move || ask(own))).collect();
        clients.into_iter().map(|client| client.join().expect("every answer is 200")).sum()
    });
    counts as f64 / started.elapsed().as_secs_f64()
}

fn hits() {
    let (mut server, _worker) = service(1);
    let mut graph = ring(30, json!({"timeLimitMs": 200}));
    graph["graph"]["nodes"][0]["data"] = json!("DATA");
    server.post("/v1/layout", &graph);
    server.kill();
    // The log is written, but not read: parsing it here would take more than the server does.
    let server = Server::unheard(&server.database, "serve --workers 0");
    let (health, body) = (message("GET /healthz", ""), graph.to_string());
    let same = message("POST /v1/layout", &body);
    let health = per_second(&server, |_| health.clone());
    let same = per_second(&server, |_| same.clone());
    let reworded = per_second(&server, |number| message("POST /v1/layout", &body.replace("DATA", &number.to_string())));
    println!(
        "a second: /healthz {health:.0}, hits {same:.0} ({:.2}), reworded hits {reworded:.0} ({:.2})",
        same / health,
        reworded / health
    );
}

fn report(name: &str, mut times: Vec<Duration>) {
    times.sort_unstable();
    println!("{name}: median {:.1?}, p99 {:.1?}", times[times.len() / 2], times[times.len() * 99 / 100]);
}

fn latency() {
    let (server, worker) = service(2);
    let mut client = Client::new(&server);
    let mut timed = |message: Vec<u8>, pause_ms: u64| {
        thread::sleep(Duration::from_millis(pause_ms));
        let started = Instant::now();
        client.ask(&message);
        started.elapsed()
    };
    let single = |seed: u64| message("POST /v1/jobs", &request("a", json!({"seed": seed})).to_string());
    report(
        "a one-node job on an idle worker, from POST to its result",
        (0..300).map(|seed| timed(single(seed), 20)).collect(),
    );
    let waits =
        |series: &str| worker.as_ref().unwrap_or(&server).metric(&format!("gridloom_queue_wait_seconds_{series}"));
    let (count, prompt) = (waits("count"), waits(r#"bucket{le="0.02"}"#));
    println!("from queued to started: mean {:.1} ms, {prompt} of {count} within 20 ms", 1e3 * waits("sum") / count);
    let busy = [1, 2].map(|seed| server.submit(&endless(seed, FOR_EVER)));
    busy.iter().for_each(|job| drop(server.until_placed(job)));
    report(
        "a poll while every worker is busy",
        (0..2_000).map(|_| timed(message(&format!("GET {}", busy[0]), ""), 1)).collect(),
    );
}

/// With the default lease.
fn rerun() {
    let mut victim = Server::start(1);
    victim.until_placed(&victim.submit(&endless(1, FOR_EVER)));
    victim.kill();
    let (killed, heir) = (Instant::now(), Server::on(&victim.database, "serve --workers 1"));
    eventually(|| heir.has_claimed().then_some(()));
    println!("a killed worker's job runs again after {:.1?}", killed.elapsed());
}

fn memory() {
    let server = Server::start(2);
    let megabytes = || {
        thread::sleep(Duration::from_secs(2));
        let status = std::fs::read_to_string(format!("/proc/{}/status", server.process.id())).expect("this is Linux");
        let resident =
            status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse::<f64>().ok());
        resident.expect("the process lives") / 1000.0
    };
    print!("MB when idle {:.0}, and after each 2,000 jobs:", megabytes());
    let mut client = Client::new(&server);
    for seed in 1..=10_000 {
        client.ask(&message(
            "POST /v1/jobs",
            &ring(12, json!({"seed": seed, "timeLimitMs": 2, "solver": "lns"})).to_string(),
        ));
        if seed % 2_000 == 0 {
            print!(" {:.0}", megabytes());
        }
    }
    println!();
}

/// Polls and POSTs beside upkeep that has half of a million jobs and of a million drawings to delete.
fn million() {
    const ROWS: usize = 1_000_000;
    const SAMPLES: usize = 3_000;
    let database = new_database();
    drop(Server::on(&database, "serve --workers 0"));
    database.fill(ROWS);
    let counts = || ["jobs", "cache"].map(|table| database.number(&format!("SELECT count(*) FROM {table}")));
    report_idle_upkeep(&database);

    for (name, flags) in [("jobs expire", "--keep-jobs 12h"), ("the cache is trimmed", "--max-cache-bytes 200MB")] {
        let before = counts();
        let server = Server::unheard(&database, &format!("serve --workers 1 {flags}"));
        let poll = message(&format!("GET {}", server.submit(&request("a>b", json!({"seed": name.len()})))), "");
        let (mut client, mut times, started) = (Client::new(&server), [Vec::new(), Vec::new()], Instant::now());
        for seed in 0..SAMPLES {
            let body = request("a", json!({"seed": seed + SAMPLES * name.len()})).to_string();
            let post =
                format!("POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: {}\r\n\r\n{body}", body.len());
            for (times, message) in times.iter_mut().zip([&poll[..], post.as_bytes()]) {
                thread::sleep(Duration::from_millis(2));
                let asked = Instant::now();
                client.ask(message);
                times.push(asked.elapsed());
            }
        }
        drop(server);
        println!(
            "while {name}, for {:.0?}: jobs and drawings went from {before:?} to {:?}",
            started.elapsed(),
            counts()
        );
        ["a poll", "a POST"].into_iter().zip(times).for_each(|(name, times)| report(name, times));
    }
}

/// What a process reads when it starts and finds nothing to delete.
fn report_idle_upkeep(database: &Arc<Database>) {
    let rows_read = || {
        // A server process reports when it ends.
        thread::sleep(Duration::from_secs(1));
        let sql = "SELECT sum(pg_stat_get_tuples_returned(oid))::bigint FROM pg_class WHERE relname ~ '^(jobs|cache)'";
        postgres_server().map(|_| database.number(sql))
    };
    let (before, server) = (rows_read(), Server::on(database, "serve --workers 0"));
    thread::sleep(Duration::from_secs(3));
    let reads = std::fs::read_to_string(format!("/proc/{}/io", server.process.id())).expect("this is Linux");
    drop(server);
    match rows_read().zip(before) {
        Some((after, before)) => println!("upkeep with nothing to do reads {} rows", after - before),
        None => println!("bytes read by a start and its upkeep, {}", reads.lines().next().unwrap_or_default()),
    }
}

/// Under 16 clients that poll, until each has had its last 503 and no silent connection is left.
fn failover() {
    let database = new_database();
    let relay = Relay::to(&database);
    let server = Server::on(&database, &format!("serve --workers 1 --database {}", relay.url));
    let (job, started) = (server.submit(&endless(1, 5_000)), Instant::now());
    let last_refusal = || {
        let polls = std::iter::repeat_with(|| (server.get(&job).status, Instant::now()));
        polls
            .take_while(|_| started.elapsed().as_secs() < 30)
            .filter(|&(status, _)| status != 200)
            .map(|(_, at)| at)
            .last()
    };
    thread::scope(|scope| {
        let clients = [(); 16].map(|()| scope.spawn(last_refusal));
        relay.fail_over_silently(STALL);
        let silenced = Instant::now();
        eventually(|| (relay.silent_connections() == 0).then_some(()));
        let replaced = silenced.elapsed();
        let last = clients.into_iter().filter_map(|client| client.join().expect("the server answers")).max();
        let refused = last.map_or(Duration::ZERO, |at| at - silenced);
        println!("after a silent failover: the last 503 at {refused:.1?}, all connections replaced at {replaced:.1?}");
    });
    println!("the job that was running has {}", server.get(&job).json()["status"]);
}

fn chaos(folder: &str) {
    const JOBS: u64 = 1_000;

    let (database, mut random, started) = (new_database(), fastrand::Rng::with_seed(1), Instant::now());
    let relay = Relay::to(&database);
    let start = |words: &str| Server::on(&database, &format!("{words} --database {}", relay.url));
    let api = start("serve --workers 0");
    let mut workers = [(); 2].map(|()| start("worker --workers 2"));
    let (mut logs, mut kills, mut crashes, mut failovers) = (vec![api.log.clone()], 0, 0, 0);
    let submit = |seed: u64| loop {
        let body = ring(40, json!({"seed": seed, "timeLimitMs": 80})).to_string();
        let reply = api.send("POST", "/v1/jobs", &[("Idempotency-Key", &seed.to_string())], body.as_bytes());
        if reply.status != 503 {
            break reply.header("Location").to_owned();
        }
    };
    let jobs: Vec<String> = thread::scope(|scope| {
        let submitting = scope.spawn(|| (0..JOBS).map(submit).collect());
        let is_busy = || api.metric("gridloom_queue_depth") + api.metric("gridloom_solves_running") > 0.0;
        while (!submitting.is_finished() || is_busy()) && started.elapsed().as_secs() < 600 {
            thread::sleep(Duration::from_millis(random.u64(200..2_000)));
            let victim = std::mem::replace(&mut workers[random.usize(..2)], start("worker --workers 2"));
            logs.push(victim.log.clone());
            kills += 1;
            if [1, 8, 16].contains(&kills) {
                let script = concat!(env!("CARGO_MANIFEST_DIR"), "/.ci/postgres");
                assert!(Command::new(script).args(["restart", folder]).status().expect("it runs").success());
                crashes += 1;
            } else if [4, 12, 20].contains(&kills) {
                relay.fail_over_silently(STALL);
                failovers += 1;
            }
        }
        submitting.join().expect("every job is accepted")
    });
    logs.extend(workers.iter().map(|worker| worker.log.clone()));

    let mut statuses: HashMap<String, u32> = HashMap::new();
    jobs.iter().for_each(|job| *statuses.entry(api.get(job).json()["status"].to_string()).or_default() += 1);
    let mut endings: HashMap<String, u32> = HashMap::new();
    for entry in logs.iter().flat_map(|log| log.lock().expect("no reader panics").clone()) {
        *endings.entry(entry["job"].to_string()).or_default() += u32::from(entry["message"] == "ended");
    }
    let twice = endings.values().filter(|&&count| count > 1).count();
    println!(
        "{kills} workers killed, {crashes} database crashes, {failovers} silent failovers, {:.0?}: {statuses:?}, {twice} ended twice",
        started.elapsed()
    );
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    for (name, measure) in [("hits", hits as fn()), ("latency", latency), ("rerun", rerun), ("memory", memory)] {
        if words.is_empty() || words.iter().any(|word| word == name) {
            measure();
        }
    }
    for (name, measure) in [("million", million as fn()), ("failover", failover)] {
        if words.iter().any(|word| word == name) {
            measure();
        }
    }
    if let Some(folder) = words.iter().skip_while(|word| *word != "chaos").nth(1) {
        chaos(folder);
    }
}
