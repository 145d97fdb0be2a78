//! The rules of `support::rules` catch a spoilt drawing, whatever it says for itself.

use serde_json::{Value, json};

use crate::support::{FOR_EVER, lay_out, number, request, rules};

const ALGORITHMS: [&str; 5] = ["grid", "layered", "stress", "adjust", "route"];
const EVERY_WARNING: [&str; 6] =
    ["too small", "lack of room", "items on top", "cross groups", "nearest cell", "an estimate"];

/// Four nodes that stand far apart, with a group, a title and a label.
fn diagram(algorithm: &str) -> Value {
    let options = json!({"algorithm": algorithm, "routing": "orthogonal", "effort": 2, "timeLimitMs": FOR_EVER});
    let mut request = request("a>b c>d a>c g=a,b", options);
    let graph = &mut request["graph"];
    for (index, node) in graph["nodes"].as_array_mut().unwrap().iter_mut().enumerate() {
        *node = json!({"id": node["id"], "width": 60, "height": 40, "x": index % 2 * 300, "y": index / 2 * 300});
    }
    graph["groups"][0]["label"] = json!("team");
    graph["edges"][0]["label"] = json!("calls");
    request
}

#[track_caller]
fn assert_caught(request: &Value, fault: &str, spoil: impl Fn(&mut Value)) {
    let mut layout = lay_out(request);
    spoil(&mut layout);
    layout["warnings"] = json!(EVERY_WARNING);
    let faults = rules::faults(request, &layout);
    assert!(faults.iter().any(|found| found.contains(fault)), "{fault} is not in {faults:?} for {request}");
}

fn shift(area: &mut Value, by: f64) {
    for key in ["x", "y"] {
        area[key] = json!(number(&area[key]) + by);
    }
}

fn copy_route(layout: &mut Value) {
    layout["edges"][1]["points"] = layout["edges"][0]["points"].clone();
}

#[test]
fn no_warning_excuses_a_fault() {
    for request in ALGORITHMS.map(diagram) {
        assert_caught(&request, "on top of each other", copy_route);
        assert_caught(&request, "no margin", |layout| layout["groups"][0]["width"] = json!(5));
        assert_caught(&request, "crossings", |layout| layout["metrics"]["crossings"] = json!(9));
        assert_caught(&request, "g are too close", |layout| {
            shift(&mut layout["groups"][0], -1_000.0);
            layout["groups"][0]["width"] = json!(3_000);
            layout["groups"][0]["height"] = json!(3_000);
        });
        assert_caught(&request, "runs through d", |layout| {
            let [left, top, right, _] = rules::rect(&layout["nodes"][3]);
            layout["edges"][0]["points"] = json!([{"x": left, "y": top + 9.0}, {"x": right, "y": top + 9.0}]);
        });
    }
}

#[test]
fn labels_must_be_near_in_every_algorithm_and_with_ports() {
    for plain in ALGORITHMS.map(diagram) {
        let mut ported = plain.clone();
        ported["graph"]["nodes"][0]["ports"] = json!([{"id": "out", "side": "right"}]);
        ported["graph"]["edges"][0]["sourcePort"] = json!("out");
        for request in [plain, ported] {
            assert_caught(&request, "edge 0 has strayed", |layout| shift(&mut layout["edges"][0]["labelBox"], 400.0));
            assert_caught(&request, "g has strayed", |layout| shift(&mut layout["groups"][0]["labelBox"], -30.0));
            assert_caught(&request, "covers a node", |layout| {
                layout["edges"][0]["labelBox"] = layout["nodes"][0].clone()
            });
        }
    }
}

#[test]
fn an_answer_escapes_no_rule_by_what_it_adds_or_leaves_out() {
    let mut request = diagram("grid");
    request["options"]["flow"] = json!("down");
    let remove =
        |object: &mut Value, keys: &[&str]| object.as_object_mut().unwrap().retain(|key, _| !keys.contains(&&**key));
    assert_caught(&request, "the cells cost", |layout| layout["solve"]["objective"] = json!(1));
    assert_caught(&request, "must have a grid", |layout| remove(layout, &["grid"]));
    assert_caught(&request, "a label or a box", |layout| remove(&mut layout["edges"][0], &["label", "labelBox"]));
    assert_caught(&request, "an aspect", |layout| layout["grid"]["aspect"] = json!(0.5));
    assert_caught(&request, "backward without a cause", |layout| layout["edges"][0]["backward"] = json!(true));
    assert_caught(&request, "on top of each other", |layout| {
        layout["edges"][2]["points"] = layout["edges"][0]["points"].clone();
        [0, 2].into_iter().for_each(|edge| layout["edges"][edge]["sourcePort"] = json!("invented"));
    });
}

#[test]
fn plain_nodes_are_aligned_exactly_on_the_grid() {
    let mut request = diagram("grid");
    request["graph"]["constraints"] = json!([{"type": "align", "axis": "x", "items": ["a", "c"]}]);
    assert_caught(&request, "is broken", |layout| shift(&mut layout["nodes"][2], 1.0));
}

#[test]
fn compression_may_lose_no_edge() {
    let request = request("a>x a>y b>x b>y", json!({"compress": "power", "effort": 2, "timeLimitMs": FOR_EVER}));
    assert_caught(&request, "are lost", |layout| layout["edges"][0]["represents"] = json!(["e0"]));
}

#[test]
fn a_waiver_that_is_due_still_needs_its_warning() {
    let mut request = request("a>b b>a", json!({"algorithm": "layered"}));
    request["graph"]["nodes"][0] = json!({"id": "a", "width": 0, "height": 0});
    let mut layout = lay_out(&request);
    layout["warnings"] = json!([]);
    assert!(rules::faults(&request, &layout).iter().any(|fault| fault.contains("on top of each other")));
}
