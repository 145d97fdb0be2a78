//! Ports and constraints, in every algorithm.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::rules::{self, points, rect};
use crate::support::server::Server;
use crate::support::{FOR_EVER, lay_out, lay_out_if_possible, list, random, request, run, seeds, try_lay_out};

const SIDES: [&str; 4] = ["top", "right", "bottom", "left"];

#[test]
fn edges_end_on_their_ports() {
    for seed in seeds(80) {
        let (mut random, algorithm) =
            (Rng::with_seed(seed), ["grid", "layered", "stress", "adjust"][seed as usize % 4]);
        let mut request = random::scattered(&mut random, 2..=10, 250.0, algorithm);
        request["options"]["routing"] = json!(if seed % 5 == 0 { "straight" } else { "orthogonal" });
        for key in ["nodes", "groups"] {
            for item in request["graph"][key].as_array_mut().unwrap() {
                let [a, b, c] = [(); 3].map(|()| SIDES[random.usize(..4)]);
                item["ports"] = json!([{"id": "a", "side": a}, {"id": "b", "side": b, "order": 0}, {"id": "c", "side": c, "offset": 4}]);
            }
        }
        for edge in request["graph"]["edges"].as_array_mut().unwrap() {
            for key in ["sourcePort", "targetPort"] {
                edge[key] = json!(["a", "b", "c"].get(random.usize(..5)));
            }
        }
        lay_out_if_possible(&request);
    }
}

#[test]
fn ports_come_in_their_order_from_every_format() {
    let ours = r#"{"graph": {"nodes": [{"id": "a", "width": 90, "height": 90, "ports": [{"id": "p", "side": "left", "order": 2},
        {"id": "q", "side": "left", "order": 1}]}, {"id": "b"}], "edges": [{"source": "a", "sourcePort": "p", "target": "b"}]}}"#;
    let elk = |ports: &str| {
        format!(
            r#"{{"id": "r", "children": [{{"id": "a", "width": 90, "height": 90, "layoutOptions": {{"elk.portConstraints": "FIXED_POS"}},
            "ports": [{ports}]}}, {{"id": "b"}}], "edges": [{{"id": "e", "sources": ["p"], "targets": ["b"]}}]}}"#
        )
    };
    let west =
        |id, index| format!(r#"{{"id": "{id}", "layoutOptions": {{"port.side": "WEST", "port.index": {index}}}}}"#);
    let flow = r#"{"nodes": [{"id": "a", "position": {"x": 0, "y": 0}, "width": 90, "height": 90, "handles": [{"type": "source",
        "position": "left", "x": -3, "y": 57, "width": 6, "height": 6}]}, {"id": "b"}], "edges": [{"source": "a", "target": "b"}]}"#;
    let files = [
        ours.to_owned(),
        elk(&[west("q", 1), west("p", 0)].join(",")),
        elk(r#"{"id": "p", "x": -8, "y": 56, "width": 8, "height": 8}"#),
        flow.to_owned(),
        "digraph { a [shape=box, fixedsize=true, width=1, height=1.6666666667]; a:w -> b }".to_owned(),
    ];
    for file in files {
        let layout: Value = serde_json::from_slice(&run(&["layout", "-"], file.as_bytes()).stdout).unwrap();
        let ([x, y], area) = (points(&layout["edges"][0])[0], rect(&layout["nodes"][0]));
        assert_eq!([x - area[0], (y - area[1]).round()], [0.0, 60.0], "{file}");
    }
}

/// Constraints on different nodes can all hold, unless the grid's flow stands against them.
fn may_contradict(request: &Value) -> bool {
    let graph = &request["graph"];
    let named = Vec::from_iter(list(graph, "constraints").iter().flat_map(|constraint| list(constraint, "items")));
    let repeats_an_item = (0..named.len()).any(|index| named[..index].contains(&named[index]));
    let names_a_group = list(graph, "groups").iter().any(|group| named.contains(&&group["id"]));
    let has_a_strict_flow = request["options"]["algorithm"] == "grid" && request["options"]["flow"].is_string();
    repeats_an_item || names_a_group || has_a_strict_flow
}

#[test]
fn constraints_hold_or_are_refused() {
    let mut drawn = 0;
    for seed in seeds(100) {
        let (mut random, algorithm) =
            (Rng::with_seed(seed), ["grid", "layered", "stress", "adjust"][seed as usize % 4]);
        let mut request = random::scattered(&mut random, 4..=9, 150.0, algorithm);
        let ids: Vec<Value> = ["nodes", "groups"]
            .iter()
            .flat_map(|key| list(&request["graph"], key))
            .map(|item| item["id"].clone())
            .collect();
        let constraints = (0..2).map(|_| {
            let (items, axis) = (random.choose_multiple(&ids, 2), ["x", "y"][random.usize(..2)]);
            match random.u8(..3) {
                0 => json!({"type": "boundary", "side": SIDES[random.usize(..4)], "items": items[..1]}),
                kind => json!({"type": if kind == 1 { "align" } else { "order" }, "axis": axis, "items": items}),
            }
        });
        request["graph"]["constraints"] = constraints.collect();
        match try_lay_out(&request) {
            Ok(layout) => {
                rules::check(&request, &layout);
                drawn += 1;
            }
            Err(complaint) => assert!(
                (complaint.contains("constraint") && may_contradict(&request)) || random::may_be_impossible(&request),
                "{complaint}\n{request}"
            ),
        }
    }
    assert!(drawn >= seeds(100).end * 3 / 5, "{drawn}");
}

#[test]
fn sat_and_mip_prove_the_same_optimum_under_constraints() {
    for solver in ["sat", "mip"] {
        let mut path = request("a>b b>c", json!({"solver": solver, "timeLimitMs": FOR_EVER}));
        path["graph"]["constraints"] = json!([{"type": "order", "axis": "x", "items": ["a", "c", "b"]}]);
        // Three columns cost 9, and `a` is one cell too far from `b`.
        let solve = &lay_out(&path)["solve"];
        assert_eq!((&solve["objective"], &solve["status"]), (&json!(13.0), &json!("optimal")));
    }
}

#[test]
fn constraints_that_contradict_each_other_are_named() {
    let server = Server::start(1);
    let rule = |kind: &str, axis: &str, items: &str| json!({"type": kind, "axis": axis, "items": Vec::from_iter(items.split(' '))});
    let cases = [
        [rule("order", "x", "a b"), rule("align", "y", "a c"), rule("order", "x", "b a")],
        [rule("align", "x", "a b"), rule("order", "y", "c d"), rule("order", "x", "a c b")],
        [rule("align", "x", "a b"), rule("order", "y", "c d"), rule("align", "y", "b a")],
    ];
    for (constraints, algorithm) in
        cases.iter().flat_map(|case| ["grid", "layered", "stress"].map(|algorithm| (case, algorithm)))
    {
        let mut request = request("a>b c>d", json!({"algorithm": algorithm}));
        request["graph"]["constraints"] = json!(constraints);
        let reply = server.post("/v1/layout", &request);
        reply.refuses(422, "constraints 0, 2 cannot all hold");
        assert_eq!(reply.json()["errors"][1]["pointer"], "/graph/constraints/2");
    }
    let mut vague = request("a b", json!({}));
    vague["graph"]["constraints"] = json!([{"type": "align", "items": ["a", "b"]}]);
    server.post("/v1/layout", &vague).refuses(422, "needs an `axis`");
}
