//! Every refusal has the right status, and points at its cause.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::server::Server;
use crate::support::{lay_out, list, random, request, seeds};

fn check(server: &Server, body: impl ToString, status: u16, pointers: &[&str], cause: &str) -> Value {
    let reply = server.send("POST", "/v1/layout", &[], body.to_string().as_bytes());
    let problem = reply.json();
    assert_eq!((reply.status, reply.header("Content-Type")), (status, "application/problem+json"), "{problem}");
    assert_eq!(
        list(&problem, "errors").iter().map(|fault| fault["pointer"].as_str().unwrap()).collect::<Vec<_>>(),
        pointers
    );
    assert!(problem["status"] == status && problem["detail"].as_str().unwrap().contains(cause), "{problem}");
    problem
}

fn with(mut request: Value, object: &str, key: &str, value: Value) -> Value {
    request.pointer_mut(object).unwrap()[key] = value;
    request
}

#[test]
fn broken_json_is_unreadable() {
    let server = Server::start(0);
    let problem =
        check(&server, "{\"graph\": {\"nodes\": [\n  {\"id\": \"äöü\",}]}}", 400, &["/graph/nodes/0"], "line 2");
    assert_eq!((&problem["errors"][0]["line"], &problem["errors"][0]["column"]), (&json!(2), &json!(16)));
    check(&server, "", 400, &[""], "expected JSON, DOT, GraphML or Mermaid");
    check(&server, r#"{"graph": {}} trailing"#, 400, &[""], "trailing");
    check(&server, r#"{"graph": 5"#, 400, &[""], "EOF");
    check(&server, "[".repeat(1_000_000), 400, &[""], "recursion limit");
    assert!(server.send("POST", "/v1/layout", &[], b"{\"graph\": \"caf\xe9\"}").text.contains("0xE9 is not UTF-8"));
}

#[test]
fn a_wrong_value_is_named() {
    let (server, base) = (Server::start(0), request("a>b g=a", json!({})));
    let cases = [
        ("/graph/nodes/1", "width", json!(-1), "", "from 0 to 100000"),
        ("/graph/nodes/1", "height", json!(1e300), "", "from 0 to 100000"),
        ("/graph/nodes/1", "width", json!("wide"), "", "expected a number"),
        ("/graph/nodes/1", "label", json!("x".repeat(10_001)), "", "10000 characters"),
        ("/graph/nodes/1", "span", json!({"cols": 0, "rows": 1}), "/cols", "from 1 to 64"),
        ("/graph/nodes/1", "pin", json!({"col": 0, "row": 1.5}), "/row", "whole number"),
        ("/graph/nodes/1", "layer", json!(-1), "", "from 0"),
        ("/graph/nodes/1", "labelSize", json!({"width": -1, "height": 5}), "/width", "from 0 to 100000"),
        ("/graph/nodes/1", "ports", json!([{"id": "p", "side": "any", "offset": 3}]), "/0/offset", "needs a side"),
        ("/graph/nodes/1", "ports", json!([{"id": "p", "field": "gone"}]), "/0/field", "no field has"),
        ("/graph/groups/0", "ports", json!([{"id": "p", "field": "f"}]), "/0/field", "no fields"),
        ("/graph/nodes/1", "table", json!([]), "", "needs a row"),
        ("/graph/nodes/1", "table", json!([[{}], []]), "/1", "needs a field"),
        ("/graph/nodes/1", "table", json!([[{"rowSpan": 0}]]), "/0/0/rowSpan", "from 1 to 256"),
        ("/graph/nodes/1", "table", json!([[{"port": "p"}, {"port": "p"}]]), "/0/1/port", "another field"),
        ("/graph/nodes/1", "table", json!([[{"text": "t", "table": [[{}]]}]]), "/0/0", "not both"),
        ("/graph/nodes/1", "table", json!([vec![json!({}); 257]]), "", "limit of 256"),
        ("/graph/edges/0", "targetLabelSize", json!({"width": 1, "height": 1e9}), "/height", "from 0 to 100000"),
        ("/graph/nodes/1", "sameLayerAs", json!("g"), "", "no node has"),
        ("/graph/edges/0", "target", json!("nobody"), "", "\"nobody\""),
        ("/graph/edges/0", "weight", json!(-2), "", "from 0"),
        ("/graph/groups/0", "members", json!(["a", "nobody"]), "/1", "\"nobody\""),
        ("/graph/groups/0", "members", json!(["g"]), "", "inside itself"),
        ("/graph/groups/0", "id", json!("a"), "", "already used by /graph/nodes/0"),
        ("/graph/edges/0", "style", json!({"width": 21}), "/width", "from 0 to 20"),
        ("/graph/groups/0", "style", json!({"fontSize": 0}), "/fontSize", "from 6 to 96"),
        ("/options", "wrapWidth", json!(1), "", "from 20"),
        ("/options", "flow", json!("sideways"), "", "down-right"),
        ("/options", "aspectRatio", json!(0), "", "from 0.01"),
        ("/options", "timeLimitMs", json!(1e12), "", "to 600000"),
    ];
    for (object, key, value, deeper, cause) in cases {
        check(&server, with(base.clone(), object, key, value), 422, &[&format!("{object}/{key}{deeper}")], cause);
    }
    check(&server, json!({"grahp": {}}), 422, &[""], "missing field `graph`");
}

#[test]
fn every_fault_is_listed() {
    let server = Server::start(0);
    let graph = json!({
        "nodes": [{"id": "a"}, {"id": "a", "width": -5}],
        "edges": [{"id": "e", "source": "x", "target": "a"}, {"id": "e", "source": "a", "target": "a"}],
    });
    let pointers = ["/graph/nodes/1/id", "/graph/nodes/1/width", "/graph/edges/0/source", "/graph/edges/1/id"];
    check(&server, json!({"graph": graph}), 422, &pointers, "and 3 more");
    check(
        &server,
        request("g=h h=g", json!({})),
        422,
        &["/graph/groups/0/members", "/graph/groups/1/members"],
        "inside itself",
    );
}

#[test]
fn pins_that_cannot_be_kept_are_impossible() {
    let server = Server::start(1);
    let pinned = |words: &str, options: Value, pins: &[[u32; 2]]| {
        let pin = |request, (node, [col, row]): (usize, &[u32; 2])| {
            with(request, &format!("/graph/nodes/{node}"), "pin", json!({"col": col, "row": row}))
        };
        pins.iter().enumerate().fold(request(words, options), pin)
    };
    check(&server, pinned("a b", json!({}), &[[1, 1], [1, 1]]), 422, &["/graph/nodes/1/pin"], "pinned onto \"a\"");
    check(
        &server,
        pinned("a b c g=a,c", json!({}), &[[0, 0], [1, 0], [2, 0]]),
        422,
        &["/graph/groups/0"],
        "over \"b\"",
    );
    let uphill = pinned("a c a>b b>c", json!({"flow": "down"}), &[[0, 0], [0, 1]]);
    check(&server, &uphill, 422, &["/graph/edges/0", "/graph/edges/1"], "no room to follow the flow");

    let job = server.until_ended(&server.submit(&uphill));
    assert_eq!((&job["status"], &job["error"]["status"]), (&json!("failed"), &json!(422)));
}

#[test]
fn groups_that_no_rectangles_can_draw_are_impossible() {
    // Each of five nodes would have to lie outside the box around the other four.
    let words = "g0=b,c,d,e g1=a,c,d,e g2=a,b,d,e g3=a,b,c,e g4=a,b,c,d";
    check(&Server::start(1), request(words, json!({"timeLimitMs": 120_000})), 422, &["/graph"], "no placement keeps");
}

#[test]
fn each_limit_is_named() {
    let server = Server::start(0);
    let nodes: Vec<Value> = (0..5_001).map(|index| json!({"id": index.to_string()})).collect();
    check(&server, json!({"graph": {"nodes": nodes}}), 413, &["/graph/nodes"], "limit of 5000");
    check(&server, request(&"a>a ".repeat(20_001), json!({})), 413, &["/graph/edges"], "limit of 20000");
    check(&server, " ".repeat(9 << 20), 413, &[""], "limit of 8388608 bytes");
    let tower = |levels: usize| (0..levels).map(|level| format!("g{}=g{level} ", level + 1)).collect::<String>();
    check(&server, request(&tower(65), json!({})), 413, &["/graph/groups"], "limit of 64");
    lay_out(&request(&tower(64), json!({})));
}

#[test]
fn other_mistakes_are_problem_documents_too() {
    let server = Server::start(0);
    let body = request("a", json!({})).to_string();
    let cases = [
        ("GET", "/v1/jobs/unknown", 404),
        ("GET", "/v1/jobs/%FF/result", 404),
        ("DELETE", "/v1/jobs/unknown", 404),
        ("POST", "/v1/jobs/unknown/stop", 404),
        ("GET", "/nowhere", 404),
        ("GET", "/v1/layout", 405),
        ("POST", "/v1/layout?to=gif", 400),
        ("POST", "/v1/jobs?options=%7B", 400),
    ];
    for (method, path, status) in cases {
        let reply = server.send(method, path, &[], body.as_bytes());
        assert_eq!((reply.status, &reply.json()["status"]), (status, &json!(status)), "{method} {path}");
    }
}

#[test]
fn unknown_keys_give_one_warning_each_with_the_nearest_name() {
    let nodes = json!([{"id": "a", "lable": "A", "layer": 1}, {"id": "b", "lable": "B"}]);
    let layout = lay_out(&json!({"graph": {"nodes": nodes}, "options": {"time_limit_ms": 5}}));
    let expected = [
        r#"unknown key "lable" in /graph/nodes/* (2 times); the nearest valid name is "label""#,
        r#"unknown key "time_limit_ms" in /options; the nearest valid name is "timeLimitMs""#,
        r#"a layer, such as that of "a", has no effect on a grid layout"#,
    ];
    assert_eq!(layout["warnings"], json!(expected));
}

#[test]
fn mangled_requests_never_break_the_service() {
    let server = Server::start(1);
    let scraps = ["null", "-1", "0", "1e99", "\"\"", "\"g0\"", "[]", "{}", "true", "0.5", "64", "\u{0}", ","];
    for seed in seeds(200) {
        let mut random = Rng::with_seed(seed);
        let text = random::cells(&mut random, 1..=6).to_string();
        let values: Vec<usize> = text.match_indices(':').map(|(at, _)| at + 1).collect();
        let start = values[random.usize(..values.len())];
        let end = start + text[start..].find([',', '}']).unwrap();
        let mangled = format!("{}{}{}", &text[..start], scraps[random.usize(..scraps.len())], &text[end..]);
        let reply = server.send("POST", "/v1/layout?options=%7B%22timeLimitMs%22:5%7D", &[], mangled.as_bytes());
        assert!([200, 400, 413, 422].contains(&reply.status), "{} for {mangled}", reply.text);
    }
}
