//! Metrics, logs, conditional and compressed answers, and stopping.

use std::io::Read;

use serde_json::json;

use crate::support::database::{Database, execute};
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

/// Makes the database refuse every such write for good, as one in another encoding would.
fn forbid(database: &Database, table: &str, event: &str, condition: &str) {
    let sql = match database.url.starts_with("postgres") {
        true => format!("ALTER TABLE {table} ADD CHECK (NOT ({condition}))"),
        false => format!(
            "CREATE TRIGGER forbid_{table} BEFORE {event} ON {table} WHEN NEW.{condition} BEGIN SELECT RAISE(ABORT, 'no'); END"
        ),
    };
    execute(&database.url, &sql);
}

#[test]
fn an_error_that_no_retry_cures_fails_its_job_and_frees_the_worker() {
    let server = Server::start(1);
    forbid(&server.database, "jobs", "UPDATE", "layout LIKE '%poison%'");
    forbid(&server.database, "cache", "INSERT", "bytes > 0");
    forbid(&server.database, "requests", "INSERT", "options LIKE '%seed%'");
    let poisoned = server.submit(&request("poison>b", json!({})));
    let failed = server.until_ended(&poisoned);
    assert!(
        failed["status"] == "failed" && failed["error"]["detail"].as_str().unwrap().contains("refuses it"),
        "{failed}"
    );

    assert_eq!(server.post("/v1/layout", &small()).status, 200);
    server.post("/v1/jobs?options=%7B%22seed%22:5%7D", &small()).refuses(500, "refuses it");
}

#[test]
fn no_shared_cache_may_keep_an_answer() {
    let server = Server::start(1);
    let job = server.submit(&small());
    server.until_ended(&job);
    let result = server.get(&format!("{job}/result"));
    let unchanged = server.send("GET", &job, &[("If-None-Match", result.header("ETag"))], b"");
    let others = [job.clone(), format!("{job}/events"), "/v1/jobs/0".to_owned()].map(|path| server.get(&path));
    for reply in others.into_iter().chain([result, unchanged, server.post("/v1/layout?to=png", &small())]) {
        assert_eq!(reply.header("Cache-Control"), "private, no-cache", "{}", reply.status);
    }
}

#[test]
fn a_page_of_another_site_can_queue_nothing() {
    let server = Server::with("--workers 0 --cors-origins https://app.example.com");
    let (own, foreign) = (format!("http://{}", server.address), "https://other.example.com");
    let post = |headers: &[(&str, &str)]| {
        server.send("POST", "/v1/jobs", &[headers, &[("Content-Type", "text/plain")]].concat(), b"graph { a }")
    };
    for site in ["cross-site", "same-site"] {
        post(&[("Sec-Fetch-Site", site), ("Origin", foreign)]).refuses(403, "--cors-origins");
    }
    for headers in [[("Origin", foreign)], [("Origin", "null")], [("Sec-Fetch-Site", "cross-site")]] {
        post(&headers).refuses(403, "--cors-origins");
    }
    assert_eq!(server.metric("gridloom_queue_depth"), 0.0);
    let allowed: [&[(&str, &str)]; 5] = [
        &[],
        &[("Origin", &own)],
        &[("Origin", foreign), ("Sec-Fetch-Site", "same-origin")],
        &[("Origin", foreign), ("X-Forwarded-Host", "other.example.com")],
        &[("Origin", "https://app.example.com"), ("Sec-Fetch-Site", "cross-site")],
    ];
    assert_eq!(allowed.map(|headers| post(headers).status), [202; 5]);
    assert_eq!(server.send("GET", post(&[]).header("Location"), &[("Sec-Fetch-Site", "cross-site")], b"").status, 200);
}

#[test]
fn an_answer_is_plain_unless_gzip_is_accepted() {
    let server = Server::start(1);
    let accepted = [
        ("br, *;q=0", ""),
        ("identity;q=0", ""),
        ("gzip;q=0, *", ""),
        ("br, GZIP; Q=0.5", "gzip"),
        ("x-gzip", "gzip"),
        ("*", "gzip"),
    ];
    for (header, encoding) in accepted {
        let reply = server.send("POST", "/v1/layout", &[("Accept-Encoding", header)], small().to_string().as_bytes());
        assert_eq!((reply.status, reply.header("Content-Encoding")), (200, encoding), "{header}");
    }
}

/// Runs the Dockerfile's own cargo commands on a tiny crate, whose second source is older than the first build.
#[cfg(unix)]
#[test]
fn the_image_is_built_from_its_sources_however_old_they_are() {
    let lines = include_str!("../../Dockerfile").lines().map(|line| line.trim_matches([' ', '&', '\\']));
    let commands = Vec::from_iter(lines.filter(|line| line.starts_with("cargo "))).join(" && ");
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        std::fs::File::open(folder.path().join(name)).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    };
    write(
        "Cargo.toml",
        "package = { name = 'gridloom', version = '0.1.0' }\nbin = [{ name = 'gridloom', path = 'main.rs' }]",
    );
    for version in ["new", "old"] {
        write("main.rs", &format!("fn main() {{ print!(\"{version}\") }}"));
        let script = format!("cargo generate-lockfile --offline && {commands} && target/release/gridloom");
        let mut shell = std::process::Command::new("sh");
        let output =
            shell.args(["-c", &script]).current_dir(&folder).env("CARGO_TARGET_DIR", "target").output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), version, "{}", String::from_utf8_lossy(&output.stderr));
    }
}
