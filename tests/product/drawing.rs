//! The rules of a drawing, on random requests and on the shapes that are known to be hard.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::rules::{self, points, rect};
use crate::support::{lay_out, lay_out_if_possible, list, number, random, request, seeds, try_lay_out};

fn quick() -> Value {
    json!({"effort": 2, "timeLimitMs": 600_000})
}

fn backward_edges(layout: &Value) -> usize {
    list(layout, "edges").iter().filter(|edge| edge["backward"] == true).count()
}

#[test]
fn random_requests_keep_every_rule() {
    let mut drawn = 0;
    for seed in seeds(250) {
        let mut random = Rng::with_seed(seed);
        let mut request = random::cells(&mut random, 1..=24);
        random::decorate(&mut random, &mut request);
        request["options"]["effort"] = json!(2);
        request["options"]["timeLimitMs"] = json!(600_000);
        match try_lay_out(&request) {
            Ok(layout) => {
                rules::check(&request, &layout);
                drawn += 1;
            }
            Err(complaint) => {
                assert!(complaint.contains("pin") && random::may_be_impossible(&request), "{complaint}{request}")
            }
        }
    }
    assert!(drawn * 10 >= seeds(250).end * 8);
}

#[test]
fn there_is_a_valid_layout_without_any_search() {
    for seed in seeds(120) {
        let mut request = random::cells(&mut Rng::with_seed(seed), 1..=60);
        request["options"]["timeLimitMs"] = json!(0);
        if !random::may_be_impossible(&request) {
            lay_out(&request);
        }
    }
}

#[test]
fn a_chain_of_overlapping_groups_is_valid_without_any_search() {
    for seed in seeds(40) {
        let mut random = Rng::with_seed(seed);
        let interval = |group: usize| {
            let first = random.usize(..40);
            format!(
                "g{group}={}",
                (first..first + random.usize(1..9)).map(|node| format!("n{node},")).collect::<String>()
            )
        };
        let words: Vec<String> = (0..14).map(interval).collect();
        lay_out(&request(&words.join(" "), json!({"timeLimitMs": 0})));
    }
}

#[test]
fn neighbours_are_joined_by_one_straight_piece() {
    let mut request = request("a>b b>c c>d d>a g=e,f g>a h=i h>g", quick());
    request["graph"]["nodes"][1]["label"] = json!("a wider node\nof two lines");
    let layout = lay_out(&request);
    assert!(list(&layout, "edges").iter().all(|edge| points(edge).len() == 2), "{layout}");
}

/// Only this much traffic makes the router hasty.
#[test]
fn routes_through_heavy_traffic_keep_every_rule() {
    for factor in [11, 23] {
        let targets = |at: usize| [at + 1, at * factor + 1, at * at + factor].map(|to| format!("{at}>{} ", to % 1_000));
        let words: String = (0..1_000).flat_map(targets).collect();
        lay_out(&request(&words, json!({"effort": 1, "timeLimitMs": 600_000})));
    }
}

#[test]
fn columns_and_channels_are_no_wider_than_what_they_hold() {
    let node =
        |id: &str, width: u32, col: u32| json!({"id": id, "width": width, "height": 30, "pin": {"col": col, "row": 0}});
    let nodes = [node("a", 50, 0), node("b", 200, 1), node("c", 10, 2)];
    let layout = lay_out(&json!({"graph": {"nodes": nodes}, "options": {"spacing": 12}}));
    let lefts: Vec<f64> = list(&layout, "nodes").iter().map(|node| number(&node["x"])).collect();
    assert_eq!(lefts, [20.0, 82.0, 294.0]);
    assert_eq!((number(&layout["width"]), number(&layout["height"])), (324.0, 70.0));
}

#[test]
fn a_hub_of_sixty_fans_out_in_trunks() {
    let words: Vec<String> = (0..60).map(|spoke| format!("hub>s{spoke}")).collect();
    let layout = lay_out(&request(&words.join(" "), quick()));
    let mut ports: Vec<String> = list(&layout, "edges").iter().map(|edge| edge["points"][0].to_string()).collect();
    ports.sort();
    ports.dedup();
    assert!(ports.len() <= 8 && list(&layout, "warnings").is_empty(), "{ports:?}");
}

#[test]
fn loops_parallel_edges_and_edges_within_a_family_have_lanes_of_their_own() {
    let layout = lay_out(&request("a>a a>a a>b a>b b>a in=a out=in,b out>a a>out in>out out>out", quick()));
    assert!(list(&layout, "warnings").is_empty());
    assert_eq!(layout["metrics"]["crossings"], 0);
}

#[test]
fn routes_step_aside_to_a_node_that_is_smaller_than_its_cells() {
    let mut request = request("a>b b>a b>a b>a c>a c>a a>c a>c", quick());
    request["graph"]["nodes"][0] =
        json!({"id": "a", "height": 30, "span": {"cols": 1, "rows": 4}, "pin": {"col": 1, "row": 0}});
    request["graph"]["nodes"][1]["pin"] = json!({"col": 0, "row": 0});
    request["graph"]["nodes"][2]["pin"] = json!({"col": 0, "row": 3});
    assert_eq!(lay_out(&request)["warnings"], json!([]));
}

#[test]
fn a_group_grows_to_hold_its_title() {
    let mut request = request("g=a", quick());
    request["graph"]["groups"][0]["label"] = json!("A title that is a great deal wider than the one node below it");
    let group = &lay_out(&request)["groups"][0];
    assert!(number(&group["labelBox"]["width"]) > 350.0);
    assert!(number(&group["width"]) < number(&group["labelBox"]["width"]) + 30.0);
}

#[test]
fn a_giant_takes_several_cells() {
    let mut request = request("big>a big>b big>c", quick());
    request["graph"]["nodes"][0] = json!({"id": "big", "width": 400, "height": 300});
    let cell = &lay_out(&request)["nodes"][0]["cell"];
    assert!(number(&cell["cols"]) > 2.0 && number(&cell["rows"]) > 2.0, "{cell}");
}

#[test]
fn the_aspect_ratio_shapes_the_drawing() {
    let chain: Vec<String> = (0..23).map(|index| format!("n{index}>n{}", index + 1)).collect();
    for (ratio, seed) in [0.25, 4.0].into_iter().flat_map(|ratio| (1..=4).map(move |seed| (ratio, seed))) {
        let options = json!({"aspectRatio": ratio, "seed": seed, "effort": 10, "timeLimitMs": 600_000});
        let layout = lay_out(&request(&chain.join(" "), options));
        let drawn = number(&layout["width"]) / number(&layout["height"]);
        assert!((0.6..1.6).contains(&(drawn / ratio)), "{drawn} for {ratio}, seed {seed}");
    }
}

#[test]
fn without_a_flow_arrows_point_down_or_right_where_that_costs_nothing() {
    for (words, seed) in ["a>b", "a>b a>c b>d c>d", "d>c d>b b>a c>a"]
        .into_iter()
        .flat_map(|words| (1..=6).map(move |seed| (words, seed)))
    {
        let layout = lay_out(&request(words, json!({"seed": seed, "effort": 10, "timeLimitMs": 600_000})));
        for route in list(&layout, "edges").iter().map(points) {
            let (start, end) = (route[0], route[route.len() - 1]);
            assert!(end[0] >= start[0] && end[1] >= start[1], "{route:?} in {words}, seed {seed}");
        }
    }
}

#[test]
fn only_cycles_give_backward_edges_and_as_few_as_can_be() {
    let count = |words: &str, flow: &str| backward_edges(&lay_out(&request(words, json!({"flow": flow}))));
    assert_eq!(count("a>b b>c a>c a>a", "down"), 0);
    assert_eq!(count("a>b b>c c>a b>d d>a", "up"), 1);
    assert_eq!(count("a>b a>b b>a", "left"), 1);
    assert_eq!(count("g=a,c a>b b>c", "down"), 0);
    assert_eq!(count("g=a,c g>b b>c", "right"), 1);
    assert_eq!(count("a>b b>c c>a", "down-right"), 0);
}

#[test]
fn the_lightest_edge_of_a_cycle_is_the_backward_one() {
    for light in 0..3 {
        let mut request = request("a>b b>c c>a", json!({"flow": "down"}));
        request["graph"]["edges"][light]["weight"] = json!(0.5);
        assert_eq!(lay_out(&request)["edges"][light]["backward"], true);
    }
}

#[test]
fn pins_decide_which_edge_of_a_cycle_is_backward() {
    for (top, backward) in [(0, 1), (1, 0)] {
        let mut request = request("a>b b>a", json!({"flow": "down"}));
        request["graph"]["nodes"][top]["pin"] = json!({"col": 0, "row": 0});
        request["graph"]["nodes"][1 - top]["pin"] = json!({"col": 0, "row": 1});
        let layout = lay_out(&request);
        assert!(backward_edges(&layout) == 1 && layout["edges"][backward]["backward"] == true);
    }
}

#[test]
fn the_order_of_lists_does_not_change_the_drawing() {
    for seed in seeds(25) {
        let mut random = Rng::with_seed(seed);
        let mut request = random::cells(&mut random, 3..=14);
        random::decorate(&mut random, &mut request);
        request["options"] = quick();
        for (index, edge) in request["graph"]["edges"].as_array_mut().unwrap().iter_mut().enumerate() {
            edge["id"] = json!(format!("edge {index}"));
        }
        let Some(layout) = lay_out_if_possible(&request) else { continue };
        for key in ["nodes", "groups", "edges"] {
            random.shuffle(request["graph"][key].as_array_mut().unwrap());
        }
        let shuffled = lay_out(&request);
        let twin =
            |key: &str, item: &Value| list(&shuffled, key).iter().find(|other| other["id"] == item["id"]).unwrap();
        assert!(list(&layout, "nodes").iter().all(|node| rect(node) == rect(twin("nodes", node))), "{request}");
        assert!(list(&layout, "edges").iter().all(|edge| edge == twin("edges", edge)), "{request}");
    }
}

#[test]
fn under_a_flow_edges_leave_and_arrive_along_it() {
    let mut request = request("a>b a>c", json!({"flow": "down"}));
    for (node, [col, row]) in request["graph"]["nodes"].as_array_mut().unwrap().iter_mut().zip([[1, 0], [0, 1], [2, 1]])
    {
        node["pin"] = json!({"col": col, "row": row});
        node["width"] = json!(200);
    }
    for route in list(&lay_out(&request), "edges").iter().map(points) {
        let [[a, b], [c, d]] = [route.first_chunk().unwrap(), route.last_chunk().unwrap()];
        assert!(a[0] == b[0] && c[0] == d[0] && d[1] - c[1] >= 16.0, "{route:?}");
    }
}
