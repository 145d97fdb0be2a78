//! What a group asks for itself: a flow, gaps, padding, or to be a swimlane. And how groups stand to each other.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::model::Model;
use crate::support::rules::{Rect, cuts, gap, points, rect, segments};
use crate::support::{FOR_EVER, item, lay_out, lay_out_file, list, number, random, request, seeds, try_lay_out};

const BOTH: [&str; 2] = ["layered", "grid"];

/// Downwards. `settings` are by the groups' ids.
fn with_settings(words: &str, algorithm: &str, settings: Value) -> Value {
    let options =
        json!({"algorithm": algorithm, "flow": "down", "writtenOrder": true, "effort": 3, "timeLimitMs": FOR_EVER});
    let mut request = request(words, options);
    for group in request["graph"]["groups"].as_array_mut().unwrap() {
        for (key, value) in settings[group["id"].as_str().unwrap()].as_object().into_iter().flatten() {
            group[key] = value.clone();
        }
    }
    request
}

fn boxes<const N: usize>(layout: &Value, ids: [&str; N]) -> [Rect; N] {
    ids.map(|id| rect(item(layout, id)))
}

/// Whether the second box lies wholly beyond the first.
fn follows(flow: &str, [a, b]: [Rect; 2]) -> bool {
    match flow {
        "right" => a[2] <= b[0],
        "left" => b[2] <= a[0],
        "up" => b[3] <= a[1],
        _ => a[3] <= b[1],
    }
}

fn is_title_clear(layout: &Value, group: &str) -> bool {
    let title = rect(&item(layout, group)["labelBox"]);
    !list(layout, "edges").iter().flat_map(segments).any(|segment| cuts(segment, title))
}

#[test]
fn random_settings_keep_every_rule_and_each_edge_between_siblings_follows_its_own_flow() {
    let mut followed = 0;
    for seed in seeds(200) {
        let mut random = Rng::with_seed(seed);
        let mut request = random::nested(&mut random, 2..=16, BOTH[seed as usize % 2]);
        random::add_group_settings(&mut random, &mut request);
        let layout = lay_out(&request);
        let model = Model::new(&request, &layout);
        for (edge, &ends @ [a, b]) in list(&layout, "edges").iter().zip(&model.ends) {
            let Some(flow) = model.setting_around(ends, "flow") else { continue };
            if a != b
                && a.max(b) < model.leaf_count
                && model.ancestors(a) == model.ancestors(b)
                && edge["backward"] != true
            {
                let ends = ends.map(|end| rect(item(&layout, &model.ids[end])));
                assert!(follows(flow.as_str().unwrap(), ends), "{edge} in {request}");
                followed += 1;
            }
        }
    }
    assert!(followed > 20);
}

#[test]
fn flows_nest_and_edges_cross_their_borders() {
    let words = "in>a a>b b>c c>d d>out inner=b,c outer=a,inner,d";
    for algorithm in BOTH {
        let settings = json!({"outer": {"flow": "right"}, "inner": {"flow": "up"}});
        let layout = lay_out(&with_settings(words, algorithm, settings));
        for (flow, ends) in [
            ("down", ["in", "a"]),
            ("right", ["a", "b"]),
            ("up", ["b", "c"]),
            ("right", ["c", "d"]),
            ("down", ["d", "out"]),
        ] {
            assert!(follows(flow, boxes(&layout, ends)), "{ends:?} in {algorithm}");
        }
        assert_eq!((&layout["warnings"], &item(&layout, "inner")["flow"]), (&json!([]), &json!("up")));
    }
}

#[test]
fn edges_into_a_subgraph_with_its_own_direction_run_straight_and_miss_its_title() {
    let layout = lay_out_file(
        "flowchart TD\n oil --> fry\n salt --> serve\n subgraph k [The kitchen]\n direction LR\n chop --> fry --> serve\n end\n chop --> bin",
    );
    assert!(follows("right", boxes(&layout, ["chop", "fry"])) && follows("down", boxes(&layout, ["k", "bin"])));
    assert!(list(&layout, "edges").iter().all(|edge| points(edge).len() == 2), "{layout}");
    assert!(is_title_clear(&layout, "k"));
    assert_eq!((&layout["warnings"], &layout["solve"]["status"]), (&json!([]), &json!("feasible")));
}

#[test]
fn gaps_and_padding_hold_inside_their_group_and_are_inherited() {
    let settings = json!({"g": {"spacing": 70, "layerSpacing": 110, "padding": {"left": 44, "bottom": 5}}});
    for algorithm in BOTH {
        let layout = lay_out(&with_settings("a>b a>c h=a,b,c g=h g>x x>y", algorithm, settings.clone()));
        let [a, b, c, g, h, x, y] = boxes(&layout, ["a", "b", "c", "g", "h", "x", "y"]);
        assert!(gap(b, c) >= 70.0 && b[1].min(c[1]) - a[3] >= 110.0 && gap(x, y) < 70.0, "{algorithm}");
        assert_eq!([h[0] - g[0], g[3] - h[3]], [44.0, 5.0], "{algorithm}");
    }
}

#[test]
fn a_group_may_be_tighter_than_the_graph_in_layers() {
    let mut request =
        with_settings("x>a a>b a>c g=a,b,c", "layered", json!({"g": {"spacing": 10, "layerSpacing": 40}}));
    request["options"]["spacing"] = json!(90);
    let [x, a, b, c] = boxes(&lay_out(&request), ["x", "a", "b", "c"]);
    assert!(gap(x, a) >= 90.0 && gap(a, b) == 40.0 && gap(b, c) == 10.0);
}

#[test]
fn an_edge_goes_straight_across_the_lanes_between_its_ends() {
    let lanes = json!({"top": {"lane": true}, "middle": {"lane": true, "label": "Shipping"}, "bottom": {"lane": true}});
    for algorithm in BOTH {
        let mut request = with_settings("a>z z>m m>b a>b top=a,b middle=m bottom=z", algorithm, lanes.clone());
        request["options"]["flow"] = json!("right");
        let layout = lay_out(&request);
        let middle = rect(item(&layout, "middle"));
        assert!(segments(&layout["edges"][0]).into_iter().any(|segment| cuts(segment, middle)), "{algorithm}");
        assert!(is_title_clear(&layout, "middle") && layout["warnings"] == json!([]), "{algorithm}");
    }
}

#[test]
fn lanes_keep_their_order_at_the_price_of_crossings_and_the_proof_knows_it() {
    let words = "a>y b>x one=a,x two=b,y";
    for solver in ["sat", "mip"] {
        let mut request = with_settings(words, "layered", json!({"one": {"lane": true}, "two": {"lane": true}}));
        request["options"] = json!({"algorithm": "layered", "solver": solver, "timeLimitMs": FOR_EVER});
        let solve = lay_out(&request)["solve"].take();
        assert_eq!((number(&solve["objective"]), &solve["status"]), (1.0, &json!("optimal")));
    }
}

#[test]
fn settings_that_make_no_sense_are_refused_where_they_stand() {
    for (words, settings, complaint) in [
        ("g=a", json!({"flow": "down-right"}), "/graph/groups/0/flow: must be `down`"),
        ("g=a", json!({"spacing": -1}), "/graph/groups/0/spacing: must be from 0 to 1000"),
        ("g=a", json!({"padding": {"left": 1e9}}), "/graph/groups/0/padding/left: must be from 0 to 1000"),
        ("g=a", json!({"padding": {"west": 3}}), "a padding must be a number, or an object of"),
        ("g=", json!({"lane": true}), "/graph/groups/0/members: a swimlane needs a member"),
        ("g=a,b h=b,c", json!({"lane": true}), "/graph/groups/0/lane: cannot be used in a graph whose groups overlap"),
    ] {
        let refusal = try_lay_out(&with_settings(words, "grid", json!({"g": settings}))).unwrap_err();
        assert!(refusal.contains(complaint), "{refusal}");
    }
}

#[test]
fn free_layouts_keep_the_padding_and_name_what_they_do_not_read() {
    let mut request = with_settings("a>b g=a,b", "stress", json!({"g": {"padding": 40, "lane": true}}));
    request["options"] = json!({"algorithm": "stress"});
    assert_eq!(
        lay_out(&request)["warnings"],
        json!([r#"a swimlane, such as that of "g", has no effect on a stress layout"#])
    );
}

#[test]
fn an_edge_that_cannot_pass_a_group_leaves_the_others_side_by_side() {
    let columns: String = ["a", "b", "c"].map(|g| format!("{g}1>{g}2 {g}2>{g}3 {g}={g}1,{g}2,{g}3 ")).concat();
    let mut request = with_settings(&(columns + "a1>b2 b1>c2 a1>c2 a2>b3"), "layered", json!({}));
    request["options"]["writtenOrder"] = json!(false);
    let [a, b, c] = boxes(&lay_out(&request), ["a", "b", "c"]);
    assert!([[a, b], [b, c], [a, c]].into_iter().any(|pair| !follows("down", pair)));
}

#[test]
fn stacked_groups_line_up_and_an_edge_between_them_meets_their_middles() {
    let mut request = with_settings("g=a,b,c h=d g>h", "layered", json!({}));
    let layout = lay_out(&request);
    let route = points(&layout["edges"][0]);
    for [left, _, right, _] in boxes(&layout, ["g", "h"]) {
        assert!(route.iter().all(|point| point[0] == (left + right) / 2.0));
    }

    request = with_settings("a>b g=a h=b", "layered", json!({}));
    request["graph"]["nodes"][1]["width"] = json!(70);
    let [g, h] = boxes(&lay_out(&request), ["g", "h"]);
    assert_eq!([g[0], g[2]], [h[0], h[2]]);
}

#[test]
fn on_the_grid_groups_have_air_and_titles_are_clear_however_many_edges_pass() {
    let titles = json!({"g": {"label": "A title as wide as its group"}, "h": {"label": "Another"}});
    let layout = lay_out(&with_settings("in>a in>b a>out b>out g=a,b h=out", "grid", titles));
    let [g, h] = boxes(&layout, ["g", "h"]);
    assert!(is_title_clear(&layout, "g") && is_title_clear(&layout, "h") && gap(g, h) >= 20.0);
}
