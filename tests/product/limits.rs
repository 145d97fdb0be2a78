//! The limits that are settings. Each refusal names its own.

use std::io::{Read, Write};
use std::net::TcpStream;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;

use crate::support::server::{Server, eventually};
use crate::support::{request, small};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn connect(server: &Server, sent: &str) -> TcpStream {
    let mut connection = TcpStream::connect(&server.address).unwrap();
    connection.write_all(sent.as_bytes()).unwrap();
    connection
}

#[test]
fn a_request_is_held_to_the_settings() {
    let server =
        Server::with("--max-nodes 3 --max-edges 2 --max-depth 1 --max-body-bytes 1kB --max-picture-pixels 100");
    let post = |words| server.post("/v1/layout", &request(words, json!({})));
    assert_eq!(post("a>b b>c g=a").status, 200);
    post("a b c d").refuses(413, "limit of 3 (--max-nodes)");
    post("a>b b>a a>a").refuses(413, "limit of 2 (--max-edges)");
    post("g=a h=g").refuses(413, "limit of 1 (--max-depth)");
    server.send("POST", "/v1/layout", &[], b"graph { a -- {a b c} }").refuses(413, "--max-edges");
    server.post("/v1/layout?to=png", &request("a>b b>c", json!({"spacing": 200}))).refuses(413, "--max-picture-pixels");

    let packed = |encoding, bytes: &[u8]| server.send("POST", "/v1/layout", &[("Content-Encoding", encoding)], bytes);
    assert_eq!(packed("gzip", &gzip(b"graph { a }")).status, 200);
    packed("gzip", &gzip(&[b' '; 20_000])).refuses(413, "limit of 1000 bytes (--max-body-bytes)");
    packed("gzip", b"graph { a }").refuses(400, "the body is broken");
    let members = [gzip(b"graph { a "), gzip(b"b }")].concat();
    for name in ["GZIP", "x-gzip", "identity, gzip"] {
        assert_eq!(packed(name, &members).json()["nodes"][1]["id"], "b", "{name}");
    }
    assert_eq!(packed("Identity", b"graph { a }").status, 200);
    packed("gzip", &members[..members.len() - 4]).refuses(400, "the body is broken");
    packed("gzip, gzip", &gzip(&members)).refuses(415, "one of");
    packed("zstd", b"graph { a }").refuses(415, "gzip");
}

#[test]
fn a_job_that_was_accepted_outlives_a_lower_limit() {
    let mut server = Server::with("--workers 0 --max-nodes 5001");
    let job = server.submit(&json!({"graph": {"nodes": Vec::from_iter((0..5_001).map(|id| json!({"id": id.to_string()})))}, "options": {"timeLimitMs": 0}}));
    server.kill_and_restart(1);
    assert_eq!(server.until_ended(&job)["status"], "succeeded");
}

#[test]
fn slow_clients_are_dropped() {
    let server = Server::with("--client-timeout 200ms");
    let answer_to = |sent| {
        let mut answer = String::new();
        connect(&server, sent).read_to_string(&mut answer).unwrap();
        answer
    };
    assert_eq!(answer_to("POST /v1/jobs HTTP/1.1\r\nHost: local"), "");
    let answer = answer_to("POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\ngraph");
    assert!(answer.starts_with("HTTP/1.1 408") && answer.contains("--client-timeout"), "{answer}");
}

#[test]
fn streams_and_intake_are_limited_while_they_are_held() {
    let server = Server::with("--workers 0 --max-streams 1 --max-body-bytes 1kB --max-intake-bytes 1kB");
    let job = server.submit(&small());
    let mut stream = connect(&server, &format!("GET {job}/events HTTP/1.1\r\nHost: localhost\r\n\r\n"));
    stream.read_exact(&mut [0]).unwrap();
    server.get(&format!("{job}/events")).refuses(429, "--max-streams");
    server.cancel(&job);
    eventually(|| (server.get(&format!("{job}/events")).status == 200).then_some(()));

    let head = "POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000\r\n\r\n";
    let mut uploads = Vec::new();
    let refused = eventually(|| {
        // An upload that comes while the probe is being read finds no room itself.
        uploads.push(connect(&server, &(head.to_owned() + &" ".repeat(900))));
        Some(server.post("/v1/jobs", &small())).filter(|reply| reply.status != 202)
    });
    refused.refuses(429, "--max-intake-bytes");
    drop(uploads);
    eventually(|| (server.post("/v1/jobs", &small()).status == 202).then_some(()));
}

#[test]
fn old_jobs_expire_and_the_cache_is_bounded() {
    let server = Server::with("--keep-jobs 200ms --max-cache-bytes 0");
    let job = server.submit(&small());
    eventually(|| (server.get(&job).status == 404).then_some(()));
    // Other bytes each time, since a repeat is also remembered in memory.
    let mut request = small();
    eventually(|| {
        request["graph"]["nodes"][0]["data"] = json!(fastrand::u64(..));
        (server.post("/v1/layout", &request).header("X-Cache") == "miss").then_some(())
    });
}
