//! `algorithm: auto`, and the options that a layout reports.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{FOR_EVER, lay_out, lay_out_file, list, node, random, request, rules, seeds, try_lay_out};

fn auto(words: &str, mut options: Value) -> Value {
    (options["algorithm"], options["effort"], options["timeLimitMs"]) = (json!("auto"), json!(3), json!(FOR_EVER));
    try_lay_out(&request(words, options)).unwrap()
}

#[test]
fn a_flow_gives_layers_unless_only_the_grid_can_do_what_is_asked() {
    for (words, options, chosen) in [
        ("a>b a>c", json!({"flow": "right"}), "layered"),
        ("a>b a>c", json!({"minimize": "planarity"}), "layered"),
        ("a>b a>c", json!({}), "grid"),
        ("a>b a>c", json!({"flow": "down-right"}), "grid"),
        ("a>b a>c", json!({"flow": "down", "slack": 0.1}), "grid"),
        ("a>b a>c", json!({"flow": "down", "solver": "sat"}), "grid"),
        ("a>b a>c g=a,b h=a,c", json!({"flow": "down"}), "grid"),
    ] {
        let layout = auto(words, options.clone());
        assert_eq!((&layout["options"]["algorithm"], &layout["warnings"]), (&json!(chosen), &json!([])), "{options}");
    }
}

#[test]
fn a_file_gets_the_flow_of_its_own_tool() {
    let elk = r#"{"id": "root", "children": [{"id": "a"}, {"id": "b"}], "edges": [{"id": "e", "sources": ["a"], "targets": ["b"]}]}"#;
    let react_flow = |handles: &str| {
        let node = |id: &str| format!(r#"{{"id": "{id}", "position": {{"x": 0, "y": 0}}, "data": {{}}{handles}}}"#);
        format!(
            r#"{{"nodes": [{}, {}], "edges": [{{"id": "e", "source": "a", "target": "b"}}]}}"#,
            node("a"),
            node("b")
        )
    };
    for (text, algorithm, flow) in [
        ("digraph { a -> b }", "layered", "down"),
        ("digraph { rankdir=RL; a -> b }", "layered", "left"),
        ("digraph { layout=neato; a -> b }", "grid", "none"),
        ("graph { a -- b }", "grid", "none"),
        (elk, "layered", "right"),
        (&react_flow(""), "layered", "down"),
        (&react_flow(r#", "sourcePosition": "right", "targetPosition": "left""#), "layered", "right"),
    ] {
        let options = lay_out_file(text)["options"].take();
        assert_eq!((&options["algorithm"], &options["flow"]), (&json!(algorithm), &json!(flow)), "{text}");
    }
}

#[test]
fn the_cells_of_a_layered_choice_count_layers_and_places() {
    for (flow, size, [b, c]) in [("down", [2, 2], [[0, 1], [1, 1]]), ("right", [2, 2], [[1, 0], [1, 1]])] {
        let layout = auto("a>b a>c", json!({"flow": flow}));
        assert_eq!([&layout["grid"]["cols"], &layout["grid"]["rows"]], size);
        for (id, cell) in [("b", b), ("c", c)] {
            assert_eq!(["col", "row"].map(|key| &node(&layout, id)["cell"][key]), cell, "{id} under {flow}");
        }
    }
}

#[test]
fn whatever_is_chosen_keeps_the_rules_of_its_algorithm() {
    let mut chosen = Vec::new();
    for seed in seeds(60) {
        let mut random = Rng::with_seed(seed);
        let mut request = random::cells(&mut random, 2..=12);
        random::decorate(&mut random, &mut request);
        for node in request["graph"]["nodes"].as_array_mut().unwrap() {
            node.as_object_mut().unwrap().retain(|key, _| !["span", "pin", "rotatable"].contains(&key.as_str()));
        }
        request["options"] = json!({"algorithm": "auto", "flow": "down", "effort": 2, "timeLimitMs": FOR_EVER});
        let mut layout = match try_lay_out(&request) {
            Err(_) if random::may_be_impossible(&request) => continue,
            drawn => drawn.unwrap(),
        };
        assert!(layout["grid"].is_object() && list(&layout, "nodes").iter().all(|node| node["cell"].is_object()));
        request["options"]["algorithm"] = layout["options"]["algorithm"].clone();
        request["options"]["mergeEdges"] = json!(true);
        if layout["options"]["algorithm"] == "layered" {
            layout.as_object_mut().unwrap().remove("grid");
        }
        rules::check(&request, &layout);
        chosen.push(layout["options"]["algorithm"].take());
    }
    assert!(chosen.contains(&json!("grid")) && chosen.contains(&json!("layered")));
}

#[test]
fn the_options_of_a_layout_give_it_again_without_a_warning() {
    for algorithm in ["grid", "layered", "stress"] {
        let options =
            json!({"algorithm": algorithm, "flow": "up", "spacing": 33, "effort": 2, "timeLimitMs": FOR_EVER});
        let first = lay_out(&request("a>b a>c c>d g=c,d", options));
        let mut reported = first["options"].clone();
        reported["timeLimitMs"] = json!(FOR_EVER);
        let again = lay_out(&request("a>b a>c c>d g=c,d", reported));
        assert_eq!(first["options"]["spacing"], 33.0);
        for key in ["nodes", "edges", "options"] {
            assert_eq!(again[key], first[key], "{algorithm}");
        }
        assert_eq!(again["warnings"], json!([]));
    }
}
