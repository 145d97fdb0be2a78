//! Metrics, logs, conditional and compressed answers, and stopping.

use std::io::Read;

use serde_json::json;

use crate::support::random::endless;
use crate::support::server::{Server, eventually};
use crate::support::{FOR_EVER, request, small};

#[test]
fn metrics_count_what_happened() {
    let server = Server::start(1);
    for _ in 0..3 {
        server.post("/v1/layout", &small());
    }
    server.post("/v1/layout", &json!({}));
    server.until_placed(&server.submit(&endless(1, FOR_EVER)));
    server.submit(&endless(2, FOR_EVER));
    let expected = [
        ("gridloom_queue_depth", 1.0),
        ("gridloom_solves_running", 1.0),
        ("gridloom_queue_wait_seconds_count", 2.0),
        ("gridloom_solve_seconds_count", 1.0),
        (r#"gridloom_solves_total{result="optimal"}"#, 1.0),
        (r#"gridloom_cache_lookups_total{result="hit"}"#, 2.0),
        (r#"gridloom_cache_lookups_total{result="miss"}"#, 3.0),
        (r#"gridloom_http_requests_total{route="/v1/layout",status="422"}"#, 1.0),
    ];
    assert_eq!(expected.map(|(series, _)| (series, server.metric(series))), expected);
}

#[test]
fn the_log_has_ids_and_nothing_of_a_graph() {
    let server = Server::start(1);
    let body = request("secret>other", json!({})).to_string();
    server.send("POST", "/v1/jobs?options=secret", &[], body.as_bytes());
    server.send("POST", "/v1/layout?to=png", &[], "graph { a [label=\"\u{10FFFD}\"] }".as_bytes());
    let reply = server.send("POST", "/v1/jobs", &[("X-Request-Id", "r\"1"), ("Prefer", "wait=120")], body.as_bytes());
    assert_eq!(reply.header("X-Request-Id"), "r\"1");
    let log = || server.log.lock().unwrap().clone();
    let answered = eventually(|| log().into_iter().find(|entry| entry["span"]["request"] == "r\"1"));
    assert_eq!((&answered["span"]["request"], &answered["span"]["job"]), (&json!("r\"1"), &reply.json()["id"]));
    assert!(log().iter().any(|entry| entry["message"] == "solved" && entry["span"]["job"] == reply.json()["id"]));
    assert!(!json!(log()).to_string().contains("secret") && !json!(log()).to_string().contains('\u{10FFFD}'));
}

#[test]
fn answers_are_compressed_and_not_sent_twice() {
    let server = Server::start(1);
    let job = server.submit(&small());
    server.until_ended(&job);
    let result = format!("{job}/result");
    let (plain, packed) = (server.get(&result), server.send("GET", &result, &[("Accept-Encoding", "gzip")], b""));
    let mut unpacked = String::new();
    flate2::read::GzDecoder::new(&packed.bytes[..]).read_to_string(&mut unpacked).unwrap();
    assert_eq!((&unpacked, packed.header("ETag")), (&plain.text, &*format!("W/{}", plain.header("ETag"))));

    let known = format!("\"other\", {}", packed.header("ETag"));
    let ask =
        |method, path: &str| server.send(method, path, &[("If-None-Match", &known)], small().to_string().as_bytes());
    let unchanged = ask("GET", &result);
    assert_eq!((unchanged.status, &*unchanged.text, unchanged.header("ETag")), (304, "", plain.header("ETag")));
    let others = [("GET", &*job), ("POST", "/v1/layout"), ("POST", "/v1/layout?to=svg"), ("POST", "/v1/jobs")];
    assert_eq!(others.map(|(method, path)| ask(method, path).status), [304, 304, 200, 200]);
}

#[cfg(unix)]
#[test]
fn sigterm_lets_a_running_job_finish_and_starts_no_other() {
    let mut server = Server::with("--workers 1 --grace 2min");
    let [running, queued] = [endless(1, 1_500), endless(2, FOR_EVER)].map(|request| server.submit(&request));
    eventually(|| server.has_claimed().then_some(()));
    server.signal(libc::SIGTERM);
    assert!(server.process.wait().unwrap().success());
    let server = Server::on(&server.database, "serve --workers 0");
    assert_eq!([running, queued].map(|job| server.get(&job).json()["status"].clone()), ["succeeded", "queued"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_loses_no_accepted_job() {
    use crate::support::database::Database;

    // SAFETY: ignoring a signal runs no code. The server inherits this, so a write past its limit only fails.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
    let server = Server::on(&Database::sqlite().into(), "serve --workers 1");
    let limit_files_to = |bytes| {
        let limit = libc::rlimit { rlim_cur: bytes, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the pointer is valid, and the process is one that this test started.
        assert_eq!(
            unsafe { libc::prlimit(server.process.id() as i32, libc::RLIMIT_FSIZE, &limit, std::ptr::null_mut()) },
            0
        );
    };
    limit_files_to(1 << 20);
    let mut accepted = Vec::new();
    let refused = eventually(|| {
        let reply = server.post("/v1/jobs", &request("a>b", json!({"seed": accepted.len()})));
        accepted.extend((reply.status == 202).then(|| reply.header("Location").to_owned()));
        Some(reply).filter(|reply| reply.status != 202)
    });
    refused.refuses(503, "cannot be written");
    assert!(!accepted.is_empty() && accepted.iter().all(|job| server.get(job).status == 200));
    limit_files_to(libc::RLIM_INFINITY);
    assert!(accepted.iter().all(|job| server.until_ended(job)["status"] == "succeeded"));
}
