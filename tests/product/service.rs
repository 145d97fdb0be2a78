//! A job's life over HTTP.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::support::random::endless;
use crate::support::server::{Server, eventually};
use crate::support::{FOR_EVER, number, request, rules, small};

#[test]
fn a_job_is_accepted_polled_and_fetched() {
    let server = Server::start(1);
    let accepted = server.post("/v1/jobs", &small());
    let (job, path) = (accepted.json(), accepted.header("Location"));
    assert_eq!((accepted.status, path), (202, &*format!("/v1/jobs/{}", job["id"].as_str().unwrap())));
    assert!(job["status"] == "queued" && job["cached"] == false && job["createdAt"].as_str().unwrap().ends_with('Z'));

    let ended = server.until_ended(path);
    assert_eq!((&ended["status"], &ended["createdAt"]), (&json!("succeeded"), &job["createdAt"]));
    assert_eq!(ended["progress"]["objective"], ended["result"]["solve"]["objective"]);
    rules::check(&small(), &ended["result"]);

    let result = server.get(&format!("{path}/result"));
    assert_eq!((result.json(), result.header("X-Cache")), (ended["result"].clone(), "miss"));
    let picture = server.get(&format!("{path}/result?to=svg"));
    assert!(picture.text.starts_with("<svg") && picture.header("Content-Type") == "image/svg+xml");
    assert!(result.header("ETag").starts_with('"') && result.header("ETag") != picture.header("ETag"));
    assert_eq!(server.cancel(path), ended);
    assert_eq!(server.stop(path), ended);
}

#[test]
fn prefer_wait_answers_when_the_job_ends_or_patience_does() {
    let server = Server::start(1);
    let post =
        |request: Value, prefer| server.send("POST", "/v1/jobs", &[("Prefer", prefer)], request.to_string().as_bytes());
    let ended = post(small(), "respond-async, Wait=120");
    assert_eq!((ended.status, &ended.json()["status"]), (200, &json!("succeeded")));
    assert_eq!(post(endless(1, FOR_EVER), "wait=1").status, 202);
    assert_eq!(post(endless(2, FOR_EVER), "wait=NaN").status, 202);
}

#[test]
fn polls_are_answered_while_every_worker_is_busy_and_a_cancel_frees_one() {
    let server = Server::start(1);
    let busy = server.submit(&endless(1, FOR_EVER));
    assert_eq!(server.until_placed(&busy)["status"], "running");
    let waiting = server.submit(&small());
    assert_eq!(server.get(&waiting).json()["status"], "queued");
    assert_eq!(server.get(&format!("{waiting}/result")).status, 409);
    assert_eq!(server.get("/healthz").status, 200);

    assert_eq!(server.cancel(&busy)["status"], "cancelled");
    assert_eq!(server.until_ended(&waiting)["status"], "succeeded");
    assert_eq!(server.get(&format!("{busy}/result")).status, 409);
}

#[test]
fn a_running_job_shows_its_best_so_far_and_keeps_it_when_stopped() {
    let (server, request) = (Server::start(1), endless(1, FOR_EVER));
    let job = server.submit(&request);
    server.until_placed(&job);
    let so_far = server.get(&format!("{job}/result")).json();
    rules::check(&request, &so_far);

    let stopped = server.stop(&job);
    assert_eq!((&stopped["status"], &stopped["result"]["solve"]["stoppedBy"]), (&json!("succeeded"), &json!("client")));
    assert!(number(&stopped["result"]["solve"]["objective"]) <= number(&so_far["solve"]["objective"]));
    assert_eq!(server.post("/v1/layout", &small()).status, 200);
}

#[test]
fn events_tell_of_progress_layouts_and_the_end_which_an_ended_job_replays() {
    let (server, request) = (Server::start(1), endless(1, FOR_EVER));
    let job = server.submit(&request);
    let mut connection = TcpStream::connect(&server.address).unwrap();
    write!(connection, "GET {job}/events HTTP/1.0\r\n\r\n").unwrap();
    let mut lines = BufReader::new(connection).lines().map(Result::unwrap);
    let mut next = |name: &str| -> Value {
        lines.find(|line| *line == format!("event: {name}")).unwrap();
        serde_json::from_str(lines.next().unwrap().strip_prefix("data: ").unwrap()).unwrap()
    };
    rules::check(&request, &next("layout"));
    assert_eq!(next("progress")["status"], "running");
    let stopped = server.stop(&job);
    assert_eq!(next("end"), stopped);
    assert_eq!(server.get(&format!("{job}/events")).text, format!("event: end\ndata: {stopped}\n\n"));
}

#[test]
fn stopping_a_queued_job_still_gives_a_layout() {
    let (server, request) = (Server::start(0), endless(1, FOR_EVER));
    let stopped = server.stop(&server.submit(&request));
    assert_eq!(stopped["result"]["solve"]["stoppedBy"], "client");
    rules::check(&request, &stopped["result"]);
}

#[test]
fn hanging_up_frees_the_worker() {
    let (server, request) = (Server::start(1), endless(1, FOR_EVER));
    let (mut connection, body) = (TcpStream::connect(&server.address).unwrap(), request.to_string());
    write!(connection, "POST /v1/layout HTTP/1.1\r\nHost: localhost\r\nContent-Length: {}\r\n\r\n{body}", body.len())
        .unwrap();
    // Once the first caller has the worker, a job for the same request runs from the start.
    eventually(|| {
        let probe = server.post("/v1/jobs", &request);
        server.cancel(probe.header("Location"));
        (probe.json()["status"] == "running").then_some(())
    });
    drop(connection);
    assert_eq!(server.until_ended(&server.submit(&small()))["status"], "succeeded");
}

#[test]
fn accepted_jobs_survive_a_kill() {
    let mut server = Server::start(1);
    let finished = server.submit(&request("a>b", json!({})));
    let before = server.until_ended(&finished);
    let running = server.submit(&endless(1, FOR_EVER));
    server.until_placed(&running);
    let queued = server.submit(&small());

    server.kill_and_restart(2);
    assert_eq!(server.get(&finished).json(), before);
    assert_eq!(server.until_ended(&queued)["status"], "succeeded");
    assert_eq!(server.until_placed(&running)["status"], "running");
    assert_eq!(server.post("/v1/layout", &request("a>b", json!({}))).header("X-Cache"), "hit");
}

#[test]
fn a_job_that_three_workers_died_with_fails() {
    let mut server = Server::start(1);
    let job = server.submit(&endless(1, FOR_EVER));
    for _ in 0..3 {
        eventually(|| server.has_claimed().then_some(()));
        server.kill_and_restart(1);
    }
    let failed = server.until_ended(&job);
    assert!(failed["status"] == "failed" && failed["error"]["detail"].as_str().unwrap().contains("3 workers died"));
}

#[test]
fn local_front_ends_may_call_from_a_browser() {
    let server = Server::start(0);
    let preflight = |origin| {
        let headers = [
            ("Origin", origin),
            ("Access-Control-Request-Method", "POST"),
            ("Access-Control-Request-Headers", "prefer"),
        ];
        server.send("OPTIONS", "/v1/jobs", &headers, b"")
    };
    let allowed = preflight("http://localhost:5173");
    assert_eq!(allowed.header("Access-Control-Allow-Origin"), "http://localhost:5173");
    assert_eq!(allowed.header("Access-Control-Allow-Headers"), "prefer");
    assert_eq!(preflight("http://localhost.example").header("Access-Control-Allow-Origin"), "");
    let answer = server.send("GET", "/healthz", &[("Origin", "http://127.0.0.1:3000")], b"");
    assert!(answer.header("Access-Control-Expose-Headers").contains("location"));

    let server = Server::with("--cors-origins https://App.example/,https://b.example");
    let is_allowed = |origin| {
        server.send("GET", "/v1/jobs/0", &[("Origin", origin)], b"").header("Access-Control-Allow-Origin") == origin
    };
    assert_eq!(["https://app.example", "http://app.example", "http://localhost"].map(is_allowed), [true, false, false]);
}

#[test]
fn the_committed_openapi_description_is_current() {
    let (served, path) =
        (Server::start(0).get("/openapi.yaml").text, concat!(env!("CARGO_MANIFEST_DIR"), "/openapi.yaml"));
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write(path, &served).unwrap();
    }
    let committed = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(committed == served, "openapi.yaml is stale: run `UPDATE_OPENAPI=1 cargo test openapi`");
}

#[cfg(target_os = "linux")]
mod solver_process {
    use super::*;
    use crate::support::hard;
    use crate::support::server::parent_if_alive;

    fn proving() -> (Server, String, i32) {
        let server = Server::start(1);
        let job = server.submit(&hard());
        let solver = eventually(|| server.solver_processes().pop());
        (server, job, solver)
    }

    #[test]
    fn it_is_killed_on_a_cancel() {
        let (server, job, solver) = proving();
        server.cancel(&job);
        eventually(|| parent_if_alive(solver).is_none().then_some(()));
    }

    #[test]
    fn it_is_killed_at_the_deadline() {
        let (server, mut request) = (Server::start(1), hard());
        request["options"]["timeLimitMs"] = json!(300);
        assert_eq!(server.post("/v1/layout", &request).json()["solve"]["stoppedBy"], "time");
        assert_eq!(server.solver_processes(), [0; 0]);
    }

    #[test]
    fn it_dies_with_the_service() {
        let (mut server, _, solver) = proving();
        server.kill();
        eventually(|| parent_if_alive(solver).is_none().then_some(()));
    }

    #[test]
    fn sigterm_hands_its_job_back_and_leaves_no_process() {
        let mut server = Server::with("--workers 1 --grace 100ms");
        let job = server.submit(&hard());
        // A job that was handed back has killed nobody, however often it happens.
        for _ in 0..4 {
            let solver = eventually(|| server.solver_processes().pop());
            server.signal(libc::SIGTERM);
            assert!(server.process.wait().unwrap().success() && parent_if_alive(solver).is_none());
            server = Server::on(&server.database, "serve --workers 1 --grace 100ms --lease 1h");
        }
        assert_eq!(server.until_placed(&job)["status"], "running");
    }

    #[test]
    fn its_memory_is_limited() {
        let (server, mut request) = (Server::with("--max-solver-bytes 1MiB"), hard());
        request["options"]["effort"] = json!(30);
        assert!(
            server.post("/v1/layout", &request).json()["warnings"][0].as_str().unwrap().contains("--max-solver-bytes")
        );
    }

    #[test]
    fn a_result_that_lost_it_is_not_served_by_a_healthy_server() {
        let (mut starved, mut request) = (Server::with("--max-solver-bytes 1MiB"), hard());
        request["options"]["effort"] = json!(30);
        assert_ne!(starved.post("/v1/layout", &request).json()["warnings"], json!([]));
        starved.kill();
        let reply = Server::on(&starved.database, "serve").post("/v1/layout", &request);
        assert_eq!((reply.header("X-Cache"), &reply.json()["warnings"]), ("miss", &json!([])));
    }

    #[test]
    fn it_is_of_the_running_version_after_the_binary_is_replaced() {
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let binary = folder.path().join("gridloom");
        std::fs::hard_link(crate::support::BINARY, &binary).unwrap();
        let server = Server::of_binary(&binary, &crate::support::server::new_database(), "serve");
        std::fs::remove_file(&binary).unwrap();
        std::os::unix::fs::symlink("/bin/false", &binary).unwrap();
        let mut request = hard();
        request["options"]["effort"] = json!(30);
        assert_eq!(server.post("/v1/layout", &request).json()["warnings"], json!([]));
    }

    #[test]
    fn its_crash_costs_the_proof_and_not_the_job() {
        let (server, mut request) = (Server::start(1), hard());
        request["options"]["effort"] = json!(100);
        let job = server.submit(&request);
        let solver = eventually(|| server.solver_processes().pop());
        // SAFETY: this only sends a signal, to a child of the server that this test started.
        assert_eq!(unsafe { libc::kill(solver, libc::SIGKILL) }, 0);
        let layout = &server.until_ended(&job)["result"];
        rules::check(&request, layout);
        assert!(layout["solve"]["status"] == "feasible" && layout["warnings"][0].as_str().unwrap().contains("crashed"));
    }
}
