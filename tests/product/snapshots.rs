//! Layouts at a fixed `effort`, to the last bit. They show that a change to the code changed no drawing.
//!
//! When drawings are meant to change, `UPDATE_SNAPSHOTS=1 cargo test snapshots` writes them anew.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::support::{FOR_EVER, lay_out, request};

/// Nested groups with titles, labels, a cycle, a loop, parallel edges and an edge on a group.
fn services(options: Value) -> Value {
    let words = "web>api app>api api>auth api>orders orders>db orders>db orders>queue queue>mail mail>mail auth>db \
                 mail>web app>core data=db,queue core=auth,orders,data";
    let mut request = request(words, options);
    let graph = &mut request["graph"];
    graph["groups"][0]["label"] = json!("Storage");
    graph["groups"][1]["label"] = json!("Core services");
    for (edge, label) in [(0, "HTTPS"), (4, "reads"), (5, "writes"), (8, "retry"), (10, "link in a message")] {
        graph["edges"][edge]["label"] = json!(label);
    }
    request
}

fn with_ports(mut request: Value) -> Value {
    let graph = &mut request["graph"];
    graph["nodes"][1]["ports"] = json!([{"id": "public", "side": "left"}, {"id": "private", "side": "bottom"}]);
    graph["edges"][0]["targetPort"] = json!("public");
    graph["edges"][2]["sourcePort"] = json!("private");
    graph["edges"][3]["sourcePort"] = json!("private");
    request
}

fn with_constraints(mut request: Value) -> Value {
    request["graph"]["constraints"] = json!([
        {"type": "align", "axis": "y", "items": ["web", "app"]},
        {"type": "order", "axis": "x", "items": ["app", "web"]},
    ]);
    request
}

/// The first `count` nodes stand in rows of three, `pitch` pixels apart.
fn with_positions(mut request: Value, count: usize, pitch: usize) -> Value {
    for (index, node) in request["graph"]["nodes"].as_array_mut().unwrap().iter_mut().take(count).enumerate() {
        node["x"] = json!(index % 3 * pitch + index);
        node["y"] = json!(index / 3 * pitch);
    }
    request
}

fn dense(options: Value) -> Value {
    request("a>x a>y a>z b>x b>y b>z c>x c>y c>w d>y d>w x>w", options)
}

/// Too large for the grid's prover, so only its search draws it.
fn large(options: Value) -> Value {
    let edges: Vec<String> = (1..90).map(|node| format!("n{}>n{node}", node * 7 % 11 * node / 11)).collect();
    request(&edges.join(" "), options)
}

/// A line for each node, group and edge, so that a difference shows where it is.
fn written(layout: &Value) -> String {
    let field = |(key, value): (&String, &Value)| match value.as_array().filter(|list| !list.is_empty()) {
        Some(list) => format!("\"{key}\":[\n{}\n]", list.iter().map(Value::to_string).collect::<Vec<_>>().join(",\n")),
        None => format!("\"{key}\":{value}"),
    };
    format!("{{\n{}\n}}\n", layout.as_object().unwrap().iter().map(field).collect::<Vec<_>>().join(",\n"))
}

fn check(name: &str, mut request: Value) {
    request["options"]["effort"] = json!(2);
    request["options"]["timeLimitMs"] = json!(FOR_EVER);
    let mut layout = lay_out(&request);
    layout["solve"]["elapsedMs"] = json!(0);
    let drawn = written(&layout);

    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(format!("tests/snapshots/{name}.json"));
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(&path, &drawn).unwrap();
    }
    let recorded = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let advice = "if that is meant, raise engine::VERSION and run `UPDATE_SNAPSHOTS=1 cargo test snapshots`";
    for (drawn, recorded) in drawn.lines().zip(recorded.lines()) {
        assert_eq!(drawn, recorded, "{name} has changed; {advice}");
    }
    assert_eq!(drawn.len(), recorded.len(), "{name} has changed; {advice}");
}

#[test]
fn grid() {
    check("grid-groups", services(json!({})));
    check("grid-flow", services(json!({"flow": "right", "aspectRatio": 2, "slack": 0.1})));
    check("grid-ports-constraints", with_constraints(with_ports(services(json!({})))));
    check("grid-stability", with_positions(services(json!({"stability": 0.8})), 6, 150));
    check("grid-compression", dense(json!({"compress": "optimal"})));
    check("grid-straight", services(json!({"routing": "straight"})));
    check("grid-large", large(json!({})));
}

#[test]
fn layered() {
    check("layered-groups", services(json!({"algorithm": "layered"})));
    check("layered-straight", services(json!({"algorithm": "layered", "flow": "left", "routing": "straight"})));
    check("layered-ports-constraints", with_constraints(with_ports(services(json!({"algorithm": "layered"})))));
    check("layered-stability", with_positions(services(json!({"algorithm": "layered", "stability": 0.8})), 6, 150));
    check("layered-compression", dense(json!({"algorithm": "layered", "compress": "power"})));
    check("layered-planarity", dense(json!({"algorithm": "layered", "minimize": "planarity-then-crossings"})));
}

#[test]
fn free_positions() {
    check("stress-flow-constraints", with_constraints(services(json!({"algorithm": "stress", "flow": "down"}))));
    check("stress-compression", dense(json!({"algorithm": "stress", "compress": "modular", "align": "grid-snap"})));
    check("adjust-groups", with_positions(services(json!({"algorithm": "adjust"})), 8, 40));
    check("route-ports", with_positions(with_ports(services(json!({"algorithm": "route"}))), 8, 200));
}
