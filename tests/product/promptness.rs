//! Answers that come before the limit, and refusals that come instead of a late one.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::random::endless;
use crate::support::server::Server;
use crate::support::{FOR_EVER, hard, lay_out, number, request, rules, try_lay_out};

/// Edges between random nodes, the lower first.
fn tangle(nodes: usize, edges: usize, options: Value) -> Value {
    let mut random = Rng::with_seed(1);
    let mut edge = || {
        let source = random.usize(..nodes - 1);
        json!({"source": source.to_string(), "target": random.usize(source + 1..nodes).to_string()})
    };
    let edges: Vec<Value> = (0..edges).map(|_| edge()).collect();
    let nodes: Vec<Value> = (0..nodes).map(|id| json!({"id": id.to_string()})).collect();
    json!({"graph": {"nodes": nodes, "edges": edges}, "options": options})
}

/// K3,3 in two layers has nine crossings in any order.
fn small_diagram() -> Value {
    request("a>x a>y a>z b>x b>y b>z c>x c>y c>z x>e y>f z>e z>f x>f", json!({"algorithm": "auto", "flow": "down"}))
}

#[test]
fn auto_ends_when_it_has_settled_and_the_cache_gives_that_to_any_limit() {
    let server = Server::start(1);
    for flow in ["down", "none"] {
        let mut request = tangle(24, 60, json!({"algorithm": "auto", "flow": flow, "timeLimitMs": FOR_EVER - 1}));
        let solve = &server.post("/v1/layout", &request).json()["solve"];
        assert_eq!((&solve["status"], &solve["stoppedBy"]), (&json!("feasible"), &json!("effort")), "{flow}");
        request["options"]["timeLimitMs"] = json!(FOR_EVER);
        assert_eq!(server.post("/v1/layout", &request).header("X-Cache"), "hit");
    }
}

#[test]
fn a_search_that_the_clock_cut_short_has_not_settled() {
    for flow in ["down", "none"] {
        let layout =
            try_lay_out(&tangle(200, 400, json!({"algorithm": "auto", "flow": flow, "timeLimitMs": 5}))).unwrap();
        assert_eq!(layout["solve"]["stoppedBy"], "time", "{flow}");
    }
}

#[test]
fn a_named_algorithm_or_solver_gets_the_whole_limit() {
    let mut by_solver = hard();
    (by_solver["options"]["algorithm"], by_solver["options"]["timeLimitMs"]) = (json!("auto"), json!(1_500));
    for request in [tangle(40, 140, json!({"algorithm": "layered", "timeLimitMs": 1_500})), by_solver] {
        assert_eq!(try_lay_out(&request).unwrap()["solve"]["stoppedBy"], "time");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_small_diagram_is_proven_without_a_solver_process() {
    let mut request = small_diagram();
    request["options"]["timeLimitMs"] = json!(FOR_EVER);
    let layout = Server::with("--max-solver-bytes 1MiB").post("/v1/layout", &request).json();
    assert_eq!((&layout["solve"]["status"], &layout["warnings"]), (&json!("optimal"), &json!([])));
    assert!(number(&layout["solve"]["objective"]) >= 9.0);
}

#[test]
fn a_small_job_whose_caller_waits_skips_the_queue_and_is_still_stored_and_cached() {
    let mut server = Server::start(2);
    let body = small_diagram().to_string();
    let send = |server: &Server| {
        server.send("POST", "/v1/jobs", &[("Prefer", "wait=60"), ("Idempotency-Key", "k")], body.as_bytes())
    };
    let reply = send(&server);
    assert_eq!((reply.status, reply.header("X-Cache"), server.has_claimed()), (200, "miss", false));
    server.kill_and_restart(0);
    assert_eq!(server.get(reply.header("Location")).json(), reply.json());
    assert_eq!(send(&server).json()["id"], reply.json()["id"]);
    assert_eq!(server.post("/v1/layout", &small_diagram()).header("X-Cache"), "hit");
}

#[test]
fn a_small_job_keeps_to_the_workers_and_to_the_limit_on_jobs() {
    let body = small_diagram().to_string();
    for (flags, status) in [("--workers 1", 202), ("--workers 3 --max-queued 1", 429)] {
        let server = Server::with(flags);
        server.until_placed(&server.submit(&endless(1, FOR_EVER)));
        assert_eq!(server.send("POST", "/v1/jobs", &[("Prefer", "wait=3")], body.as_bytes()).status, status);
    }
}

#[test]
fn a_graph_that_cannot_be_drawn_within_a_named_limit_is_refused() {
    let curved = json!({"algorithm": "grid", "routing": "curved", "timeLimitMs": 1_000});
    for options in [json!({"algorithm": "layered", "timeLimitMs": 1_000}), curved] {
        let refusal = try_lay_out(&tangle(5_000, 20_000, options)).unwrap_err();
        assert!(refusal.contains("takes longer than `timeLimitMs` allows"), "{refusal}");
    }
    let hurried = tangle(300, 500, json!({"algorithm": "layered", "timeLimitMs": 0}));
    rules::check(&hurried, &try_lay_out(&hurried).unwrap());
}

#[test]
fn a_long_flow_of_groups_comes_near_their_plain_stack() {
    const GROUPS: usize = 24;
    // Each group is three columns of two nodes, and each column leads on to the next group and the one after.
    let name = |group: usize, row: usize, column: usize| format!("n{group}_{row}_{column}");
    let (mut words, mut stack_cost) = (String::new(), 3 * 2 * GROUPS);
    for group in 0..GROUPS {
        words += &format!("g{group}={} ", Vec::from_iter((0..6).map(|at| name(group, at / 3, at % 3))).join(","));
        stack_cost += 2 * (3 + 2);
        for column in 0..3 {
            words += &format!("{}>{} ", name(group, 0, column), name(group, 1, column));
            for later in group + 1..GROUPS.min(group + 3) {
                words += &format!("{}>{} ", name(group, 1, column), name(later, 0, column));
                stack_cost += 4 * 2 * (later - group - 1);
            }
        }
    }
    let layout = lay_out(&request(&words, json!({"flow": "down", "effort": 30, "timeLimitMs": FOR_EVER})));
    assert!(number(&layout["solve"]["objective"]) <= 1.1 * stack_cost as f64, "{} : {stack_cost}", layout["solve"]);
}
