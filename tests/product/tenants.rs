//! Keys, tokens, and what tenants may do and see.

use serde_json::json;

use crate::support::random::endless;
use crate::support::server::{Server, eventually};
use crate::support::{FOR_EVER, request, small};

fn until_status(server: &Server, status: u16) {
    eventually(|| (server.get("/v1/jobs/0").status == status).then_some(()));
}

/// A server that asks for keys, with one of tenant `a` as its bearer.
fn closed(workers: usize, limits: &str) -> Server {
    let mut server = Server::start(workers);
    server.bearer = Some(server.keys(format!("create a {limits}").trim()));
    server
}

#[test]
fn the_first_key_closes_the_service_and_revoking_it_does_not_open_it() {
    let mut server = Server::start(0);
    server.post("/v1/tokens", &json!({})).refuses(403, "API key");
    let key = server.keys("create acme --max-queued 7");
    until_status(&server, 401);
    assert_eq!(
        (server.post("/v1/layout", &small()).header("WWW-Authenticate"), server.get("/readyz").status),
        ("Bearer", 200)
    );
    server.get(&format!("/v1/jobs/0?access_token={key}")).refuses(401, "not valid");
    server.bearer = Some(key.clone() + "0");
    server.get("/v1/jobs/0").refuses(401, "not valid");

    server.bearer = Some(key.clone());
    server.submit(&small());
    let listed = server.keys("list");
    assert_eq!(listed, format!("{}\tactive\tacme\tmax-queued=7", &key[4..16]));
    server.keys(&format!("revoke {}", &key[4..16]));
    until_status(&server, 401);
    server.bearer = None;
    server.get("/v1/jobs/0").refuses(401, "Authorization");
}

#[test]
fn a_token_acts_for_its_tenant_until_it_or_its_key_ends() {
    let mut server = closed(1, "");
    let job = server.submit(&small());
    let mint = |query: &str| server.post(&format!("/v1/tokens{query}"), &json!({}));
    mint("?seconds=3601").refuses(400, "3600");
    let [token, brief] = ["", "?seconds=1"].map(|query| mint(query).json()["token"].as_str().unwrap().to_owned());
    let key = server.bearer.take().unwrap();
    assert!(server.get(&format!("{job}/events?access_token={token}")).text.contains("event: end"));

    let parts = [&token, &brief].map(|token| token.split('.').collect::<Vec<_>>());
    server.bearer = Some([parts[1][0], parts[0][1], parts[1][2]].join("."));
    server.get(&job).refuses(401, "not valid");
    server.bearer = Some(brief.clone());
    until_status(&server, 401);
    server.get(&job).refuses(401, "expired");
    server.bearer = Some(token.clone());
    server.post("/v1/tokens", &json!({})).refuses(403, "API key");
    server.keys(&format!("revoke {key}"));
    until_status(&server, 401);
    let log = json!(*server.log.lock().unwrap()).to_string();
    assert!(log.contains(r#""tenant":"a""#) && !log.contains(&key[17..]) && !log.contains(parts[0][2]));
}

#[test]
fn a_tenant_sees_neither_the_jobs_nor_the_cache_of_another() {
    let mut server = closed(1, "");
    let hits = |server: &Server| [(); 3].map(|()| server.post("/v1/layout", &small()).header("X-Cache") == "hit");
    assert_eq!(hits(&server), [false, true, true]);
    let job = server.submit(&endless(1, FOR_EVER));
    server.until_placed(&job);

    let owner = server.bearer.replace(server.keys("create b"));
    for (method, path) in [("GET", ""), ("GET", "/result"), ("GET", "/events"), ("POST", "/stop"), ("DELETE", "")] {
        server.send(method, &format!("{job}{path}"), &[], b"").refuses(404, "no such job");
    }
    let same = server.submit(&endless(1, FOR_EVER));
    assert_eq!(server.get(&same).json()["status"], "queued");
    server.cancel(&same);
    let other = std::mem::replace(&mut server.bearer, owner);
    assert_eq!(server.cancel(&job)["status"], "cancelled");
    server.bearer = other;
    assert_eq!(hits(&server), [false, true, true]);
}

#[test]
fn each_limit_of_a_tenant_is_named_and_is_its_own() {
    let mut server = closed(0, "--max-queued 2 --max-time-limit-ms 50");
    server.post("/v1/jobs", &small()).refuses(422, "--max-time-limit-ms");
    let mut unlimited = endless(1, 0);
    unlimited["options"] = json!({});
    let jobs = [server.submit(&unlimited), server.submit(&request("a", json!({})))];
    server.post("/v1/jobs", &request("a b", json!({}))).refuses(429, "tenant is at its limit of 2");

    let capped = server.bearer.replace(server.keys("create b --max-rate 1"));
    server.submit(&small());
    eventually(|| Some(server.get("/v1/jobs/0")).filter(|reply| reply.status != 404)).refuses(429, "--max-rate");

    // Only a drawing of 50 ms fails to answer a limit of 51.
    server.kill_and_restart(1);
    server.bearer = capped;
    assert_eq!(server.until_ended(&jobs[0])["status"], "succeeded");
    server.keys("limit a --max-time-limit-ms 0");
    unlimited["options"] = json!({"timeLimitMs": 51});
    assert_eq!(eventually(|| Some(server.post("/v1/jobs", &unlimited).status).filter(|&status| status != 422)), 202);
}

#[test]
fn a_retried_post_gets_its_first_job() {
    let server = Server::with("--workers 0 --max-queued 1");
    let post = |key, body: &str| server.send("POST", "/v1/jobs", &[("Idempotency-Key", key)], body.as_bytes());
    let [first, again] = [(); 2].map(|()| post("k 1", "graph { a }"));
    assert_eq!((again.status, again.json()), (202, first.json()));
    post("k 1", "graph { b }").refuses(422, "Idempotency-Key");
    post("k 2", "graph { a }").refuses(429, "--max-queued");
    post("", "graph { a }").refuses(400, "Idempotency-Key");
}
