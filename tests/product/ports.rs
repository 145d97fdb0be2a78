//! Ports, and the labels at them, at the ends of edges and outside nodes.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::rules::{self, gap, point, points, rect};
use crate::support::{FOR_EVER, item, lay_out, list, number, port, random, request, run, seeds, try_lay_out};

const PLACERS: [&str; 2] = ["layered", "grid"];

/// From words such as `a.right0>b.left`. A port's name starts with its side, and ports are listed by their names.
fn circuit(words: &str, algorithm: &str) -> Value {
    let options = json!({"algorithm": algorithm, "flow": "right", "effort": 10, "timeLimitMs": FOR_EVER});
    let mut wired = request(words, options.clone());
    let ends = BTreeSet::from_iter(words.split([' ', '>']).filter_map(|end| end.split_once('.')));
    let plain =
        ends.iter().rev().fold(words.to_owned(), |words, (id, name)| words.replace(&format!("{id}.{name}"), id));
    let mut request = request(&plain, options);
    for (index, edge) in wired["graph"]["edges"].take().as_array().unwrap().iter().enumerate() {
        for end in ["source", "target"] {
            let name = edge[end].as_str().unwrap().split_once('.').map(|(_, name)| name);
            request["graph"]["edges"][index][format!("{end}Port")] = json!(name);
        }
    }
    for kind in ["nodes", "groups"] {
        for item in request["graph"][kind].as_array_mut().unwrap() {
            let own = ends.iter().filter(|(id, _)| item["id"] == *id);
            item["ports"] =
                own.map(|(_, name)| json!({"id": name, "side": name.trim_end_matches(char::is_numeric)})).collect();
        }
    }
    request
}

fn middle(layout: &Value, id: &str) -> [f64; 2] {
    let [left, top, right, bottom] = rect(item(layout, id));
    [(left + right) / 2.0, (top + bottom) / 2.0]
}

fn keeps_the_rules(algorithm: &str, cases: u64, adapt: impl Fn(&mut Rng, &mut Value)) {
    let mut failures = Vec::new();
    for seed in seeds(cases) {
        let mut random = Rng::with_seed(seed);
        let mut request = match algorithm {
            "grid" | "layered" => random::nested(&mut random, 1..=12, algorithm),
            _ => random::scattered(&mut random, 1..=12, 260.0, algorithm),
        };
        if seed % 8 > 0 {
            random::add_ports(&mut random, &mut request);
        }
        if seed % 2 == 0 {
            random::add_attached_labels(&mut random, &mut request);
        }
        adapt(&mut random, &mut request);
        let faults =
            try_lay_out(&request).map_or_else(|refusal| vec![refusal], |layout| rules::faults(&request, &layout));
        failures.extend(faults.first().map(|fault| format!("seed {seed}: {fault}\n{request}")));
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn vary_routing(random: &mut Rng, request: &mut Value) {
    request["options"]["routing"] = json!(["orthogonal", "straight", "curved"][random.usize(..6).saturating_sub(3)]);
}

#[test]
fn random_ports_tables_and_labels_keep_the_rules_in_layers() {
    keeps_the_rules("layered", 150, vary_routing);
}

#[test]
fn random_ports_tables_and_labels_keep_the_rules_on_the_grid() {
    keeps_the_rules("grid", 120, |random, request| {
        vary_routing(random, request);
        if random.bool() {
            request["options"]["flow"] = json!("none");
        }
    });
}

#[test]
fn random_ports_tables_and_labels_keep_the_rules_among_lanes_and_flows_of_groups() {
    for algorithm in PLACERS {
        keeps_the_rules(algorithm, 50, random::add_group_settings);
    }
}

#[test]
fn random_ports_tables_and_labels_keep_the_rules_at_free_positions() {
    for algorithm in ["stress", "adjust", "route"] {
        keeps_the_rules(algorithm, 40, vary_routing);
    }
}

#[test]
fn leaves_stand_in_the_order_of_their_ports() {
    for algorithm in PLACERS {
        let layout = lay_out(&circuit("h.right2>a.left h.right0>b.left h.right3>c.left h.right1>d.left", algorithm));
        assert_eq!(layout["metrics"]["crossings"], 0, "{algorithm}");
        assert!(algorithm == "grid" || ["b", "d", "a", "c"].map(|id| middle(&layout, id)[1]).is_sorted());
    }
}

#[test]
fn twisted_wires_cross_unless_the_order_of_their_ports_is_free() {
    let mut request = circuit("a.right0>b.left1 a.right1>b.left0", "layered");
    let solve = |layout: Value| (layout["metrics"]["crossings"].clone(), layout["solve"]["status"].clone());
    assert_eq!(solve(lay_out(&request)), (json!(1), json!("optimal")));
    for algorithm in PLACERS {
        request["options"]["algorithm"] = json!(algorithm);
        request["graph"]["nodes"][1]["portOrder"] = json!("free");
        assert_eq!(solve(lay_out(&request)), (json!(0), json!("optimal")), "{algorithm}");
    }
}

#[test]
fn a_neighbour_lies_on_the_side_that_its_port_faces() {
    for algorithm in PLACERS {
        let layout = lay_out(&circuit("a.right>b.left b.right>c.left b.bottom>low.top b.top>high.bottom", algorithm));
        let [high, own, low] = ["high", "b", "low"].map(|id| rect(item(&layout, id)));
        assert!(high[3] < own[1] && own[3] < low[1], "{algorithm}: {layout}");
    }
}

#[test]
fn a_wire_that_passes_a_port_on_a_flank_stays_straight() {
    let end = |id: &str, side: &str| json!({"id": id, "width": 10, "height": 50, "ports": [{"id": "p", "side": side}]});
    let edge =
        |source: &str, target: &str| json!({"source": source, "sourcePort": "p", "target": target, "targetPort": "p"});
    let graph = json!({"nodes": [end("above", "bottom"), end("tap", "left"), end("below", "top")], "edges": [edge("above", "tap"), edge("tap", "below")]});
    let layout = lay_out(&json!({"graph": graph, "options": {"algorithm": "layered", "flow": "down"}}));
    assert_eq!(middle(&layout, "above")[0], middle(&layout, "below")[0]);
}

#[test]
fn ports_are_lined_up_instead_of_centres() {
    for algorithm in PLACERS {
        let mut request = circuit("a.right>b.left b.right>c.left", algorithm);
        request["graph"]["nodes"][0]["ports"][0]["offset"] = json!(7);
        request["graph"]["nodes"][1]["ports"][1]["offset"] = json!(25);
        assert_eq!(lay_out(&request)["metrics"]["bends"], 0, "{algorithm}");
    }
}

#[test]
fn a_wire_runs_straight_through_the_ports_of_nested_groups() {
    for algorithm in PLACERS {
        let words = "g=h h=b a.right>g.left g.left>h.left h.left>b.left b.right>h.right h.right>g.right g.right>c.left";
        assert_eq!(lay_out(&circuit(words, algorithm))["metrics"]["bends"], 0, "{algorithm}");
    }
}

#[test]
fn auto_takes_its_flow_from_the_ports() {
    for (words, flow) in [("a.left>b.right b.left>c.right", "left"), ("a.top>b.bottom", "up")] {
        let mut request = circuit(words, "auto");
        request["options"]["flow"].take();
        assert_eq!(try_lay_out(&request).unwrap()["options"]["flow"], flow);
    }
}

#[test]
fn a_port_on_any_side_faces_its_edges_and_an_idle_one_has_a_place_too() {
    for algorithm in PLACERS {
        let mut request = circuit("a.any>b.any a.any>c", algorithm);
        request["graph"]["nodes"][2]["ports"] = json!([{"id": "idle", "side": "top", "offset": 9}]);
        let layout = lay_out(&request);
        assert_eq!(port(&layout, "a", "any")["side"], "right", "{algorithm}");
        let [left, top, ..] = rect(item(&layout, "c"));
        assert_eq!(point(port(&layout, "c", "idle")), [left + 9.0, top]);
    }
}

#[test]
fn edges_at_one_port_form_a_tree_whose_junctions_the_picture_marks() {
    for algorithm in PLACERS {
        let request = circuit("s.right>a.left s.right>b.left s.right>c.left", algorithm);
        let layout = lay_out(&request);
        let junctions = list(&layout, "edges").iter().flat_map(|edge| list(edge, "junctions"));
        let count = BTreeSet::from_iter(junctions.map(Value::to_string)).len();
        assert!((1..=2).contains(&count) && layout["metrics"]["crossings"] == 0, "{layout}");
        let svg = run(&["layout", "-", "--to", "svg"], request.to_string().as_bytes()).stdout;
        assert!(String::from_utf8(svg).unwrap().matches("<circle").count() >= count);
    }
}

#[test]
fn layers_meet_constraints_across_the_flow_and_keep_their_proof() {
    let mut request = request("r>a r>b r>c a>x b>y c>z", json!({"algorithm": "layered", "flow": "down"}));
    request["graph"]["constraints"] = json!([
        {"type": "order", "axis": "x", "items": ["c", "a", "b"]},
        {"type": "align", "axis": "x", "items": ["r", "z"]}
    ]);
    let layout = lay_out(&request);
    assert_eq!((&layout["solve"]["status"], &layout["metrics"]["crossings"]), (&json!("optimal"), &json!(0)));
}

#[test]
fn labels_get_the_room_that_they_ask_for_close_to_their_owners() {
    let size = json!({"width": 83.5, "height": 31});
    for algorithm in ["grid", "layered", "stress"] {
        let mut request = circuit("a>b", algorithm);
        let edge = &mut request["graph"]["edges"][0];
        (edge["label"], edge["labelSize"]) = (json!("x"), size.clone());
        (edge["sourceLabel"], edge["targetLabel"]) = (json!("1"), json!("0..*"));
        request["graph"]["nodes"][0]["labelSide"] = json!("bottom");
        let layout = lay_out(&request);
        let edge = &layout["edges"][0];
        assert_eq!(["width", "height"].map(|key| number(&edge["labelBox"][key])), [83.5, 31.0]);
        let route = points(edge);
        for (key, [x, y]) in [("sourceLabelBox", route[0]), ("targetLabelBox", route[route.len() - 1])] {
            assert!(gap(rect(&edge[key]), [x, y, x, y]) <= 24.0, "{algorithm}: {layout}");
        }
        let below = rect(&layout["nodes"][0]["labelBox"])[1] - rect(&layout["nodes"][0])[3];
        assert!((0.0..=8.0).contains(&below), "{algorithm}: {layout}");
    }
}
