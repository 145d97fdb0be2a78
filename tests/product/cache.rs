//! The cache by graph hash, and solves that are shared while in flight.

use serde_json::{Value, json};

use crate::support::random::endless;
use crate::support::server::Server;
use crate::support::{FOR_EVER, number, request, rules};

fn is_hit(server: &Server, request: &Value) -> bool {
    let reply = server.post("/v1/layout", request);
    rules::check(request, &reply.json());
    reply.header("X-Cache") == "hit"
}

fn sized(words: &str, options: Value) -> Value {
    let mut request = request(words, options);
    for node in request["graph"]["nodes"].as_array_mut().unwrap() {
        (node["width"], node["height"]) = (json!(80), json!(40));
    }
    request
}

#[test]
fn a_hit_comes_back_with_the_callers_own_ids_and_data() {
    let server = Server::start(1);
    assert!(!is_hit(&server, &sized("a>b a>c c>d d>a g=a,c", json!({}))));

    let mut renamed = sized("team=z,y w>y z>w y>z y>x", json!({}));
    renamed["graph"]["nodes"][0]["data"] = json!("DATA");
    renamed["graph"]["edges"][0]["id"] = json!("e1");
    let data = r#"{"z": 1.10, "a": [123456789012345678901234567890, null]}"#;
    let reply = server.send("POST", "/v1/jobs", &[], renamed.to_string().replace(r#""DATA""#, data).as_bytes());
    assert_eq!((reply.status, &reply.json()["cached"], reply.header("X-Cache")), (200, &json!(true), "hit"));
    assert!(reply.text.contains(data));
    let layout = &server.get(reply.header("Location")).json()["result"];
    rules::check(&renamed, layout);
    assert_eq!([0, 1, 2].map(|edge| layout["edges"][edge]["id"].as_str().unwrap()), ["e1", "e1_2", "e2"]);
}

#[test]
fn whatever_changes_the_drawing_changes_the_hash() {
    let (server, base) = (Server::start(1), sized("a>b b>c g=a,b", json!({})));
    assert!(!is_hit(&server, &base));
    let changes = [
        ("/options", "flow", json!("down")),
        ("/options", "spacing", json!(30)),
        ("/options", "seed", json!(2)),
        ("/options", "solver", json!("sat")),
        ("/options", "aspectRatio", json!(2)),
        ("/options", "weights", json!({"extent": 1})),
        ("/graph", "directed", json!(false)),
        ("/graph/nodes/0", "width", json!(81)),
        ("/graph/nodes/0", "pin", json!({"col": 0, "row": 0})),
        ("/graph/groups/0", "label", json!("title")),
        ("/graph/groups/0", "members", json!(["a"])),
        ("/graph/edges/0", "label", json!("calls")),
        ("/graph/edges/0", "weight", json!(2)),
        ("/graph/edges/0", "target", json!("c")),
    ];
    for (object, key, value) in changes {
        let mut changed = base.clone();
        changed.pointer_mut(object).unwrap()[key] = value;
        assert!(!is_hit(&server, &changed), "{object}/{key}");
    }
    let defaults = json!({"algorithm": "grid", "spacing": 20.0, "weights": {"stress": 4}, "timeLimitMs": FOR_EVER});
    assert!(is_hit(&server, &sized("a>b b>c g=a,b", defaults)));
}

#[test]
fn a_feasible_result_serves_limits_up_to_its_own_and_starts_a_longer_search() {
    let server = Server::start(1);
    let first = server.post("/v1/layout", &endless(1, 400));
    let again = server.post("/v1/layout", &endless(1, 100));
    assert_eq!((again.header("X-Cache"), again.header("ETag")), ("hit", first.header("ETag")));

    // However early the longer search is stopped, it is never behind the shorter one.
    let longer = server.submit(&endless(1, FOR_EVER));
    let cost = number(&server.until_placed(&longer)["progress"]["objective"]);
    assert!(cost <= number(&first.json()["solve"]["objective"]));
}

#[test]
fn a_stopped_result_counts_only_for_the_time_that_it_ran() {
    let server = Server::start(1);
    let job = server.submit(&endless(1, FOR_EVER));
    server.until_placed(&job);
    let ran = server.stop(&job)["result"]["solve"]["elapsedMs"].as_u64().unwrap();
    assert!(is_hit(&server, &endless(1, ran)));
    assert_eq!(server.post("/v1/jobs", &endless(1, ran + 1)).status, 202);
}

#[test]
fn identical_requests_share_one_solve_and_end_apart() {
    let (server, request) = (Server::start(1), endless(1, FOR_EVER));
    let [cancelled, stopped, last] = [(); 3].map(|()| server.submit(&request));
    // With one worker, all three can only be running if they share it.
    server.until_placed(&cancelled);
    assert!([&stopped, &last].iter().all(|job| server.get(job).json()["status"] == "running"));

    assert_eq!(server.cancel(&cancelled)["status"], "cancelled");
    assert_eq!(server.stop(&stopped)["status"], "succeeded");
    assert_eq!(server.until_placed(&last)["status"], "running");
}

#[test]
fn each_sharer_gets_the_result_in_its_own_words() {
    let mut server = Server::start(0);
    let requests = ["a>b b>c", "y>z x>y"].map(|words| sized(words, json!({})));
    let jobs = requests.each_ref().map(|request| server.submit(request));
    server.kill_and_restart(1);
    for (request, job) in requests.iter().zip(&jobs) {
        let job = server.until_ended(job);
        assert_eq!(job["cached"], false);
        rules::check(request, &job["result"]);
    }
}
