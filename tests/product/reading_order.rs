//! What a diagram's author meant: where it starts, the order in which it was written, and its layers.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::rules::rect;
use crate::support::{FOR_EVER, lay_out, lay_out_file, list, node, request, run, seeds};

const X: usize = 0;
const Y: usize = 1;
const WITH_A_FLOW: [&str; 2] = ["layered", "grid"];

fn options(algorithm: &str, has_written_order: bool) -> Value {
    json!({"algorithm": algorithm, "flow": "down", "writtenOrder": has_written_order, "effort": 3, "timeLimitMs": FOR_EVER})
}

fn middle(layout: &Value, id: &str, axis: usize) -> f64 {
    let sides = rect(node(layout, id));
    (sides[axis] + sides[axis + 2]) / 2.0
}

fn stand_in_order(layout: &Value, ids: &str, axis: usize) -> bool {
    ids.split(' ').map(|id| middle(layout, id, axis)).is_sorted_by(|a, b| a < b)
}

fn share_a_layer(layout: &Value, [first, second]: [&str; 2]) -> bool {
    (middle(layout, first, Y) - middle(layout, second, Y)).abs() < 1.0
}

fn ends(edge: &Value) -> [&str; 2] {
    ["source", "target"].map(|end| edge[end].as_str().unwrap())
}

fn backward_edges(layout: &Value) -> Vec<String> {
    list(layout, "edges").iter().filter(|edge| edge["backward"] == true).map(|edge| ends(edge).join(">")).collect()
}

/// Along the edges that are not marked `backward`.
fn leads_forward(layout: &Value, from: &str, to: &str) -> bool {
    let forward = list(layout, "edges").iter().filter(|edge| edge["backward"] != true).map(ends);
    from == to || forward.filter(|&[source, _]| source == from).any(|[_, next]| leads_forward(layout, next, to))
}

#[test]
fn two_retries_run_backward_although_one_edge_would_break_both_cycles() {
    for algorithm in WITH_A_FLOW {
        for has_written_order in [false, true] {
            let words = "order>mix mix>bake bake>taste taste>sell bake>order taste>order open>order";
            let layout = lay_out(&request(words, options(algorithm, has_written_order)));
            assert_eq!(backward_edges(&layout), ["bake>order", "taste>order"], "{algorithm}");
            assert!(stand_in_order(&layout, "open order mix bake taste sell", Y), "{algorithm}");
        }
    }
}

#[test]
fn a_ring_opens_at_what_was_written_first() {
    let days = ["mon", "tue", "wed", "thu", "fri"];
    for first in 0..days.len() {
        let day = |step: usize| days[(first + step) % days.len()];
        let words = Vec::from_iter((0..days.len()).map(|step| format!("{}>{}", day(step), day(step + 1))));
        for algorithm in WITH_A_FLOW {
            let layout = lay_out(&request(&words.join(" "), options(algorithm, true)));
            assert_eq!(backward_edges(&layout), [words[days.len() - 1].clone()], "{algorithm}");
        }
    }
}

#[test]
fn an_edge_runs_backward_only_to_something_on_the_way_to_it() {
    let mut backward_count = 0;
    for seed in seeds(40) {
        let mut random = Rng::with_seed(seed);
        let count = random.usize(4..=9);
        let mut edges = Vec::from_iter((1..count).map(|target| (random.usize(..target), target)));
        edges.extend((0..count).map(|_| (random.usize(1..count), random.usize(1..count))).filter(|(a, b)| a != b));
        let words = Vec::from_iter(edges.iter().map(|(source, target)| format!("n{source}>n{target}"))).join(" ");
        let layout = lay_out(&request(&words, options(WITH_A_FLOW[seed as usize % 2], seed % 4 < 2)));
        for edge in list(&layout, "edges") {
            let [source, target] = ends(edge);
            assert!(leads_forward(&layout, "n0", source), "{source} is not reached from the start in {words}");
            assert!(edge["backward"] != true || leads_forward(&layout, target, source), "{edge} in {words}");
        }
        backward_count += backward_edges(&layout).len();
    }
    assert!(backward_count > 20);
}

#[test]
fn a_forest_is_drawn_as_it_was_written() {
    for seed in seeds(30) {
        let mut random = Rng::with_seed(seed);
        let mut edges = Vec::from_iter((2..random.usize(6..30)).map(|child| (random.usize(..child), child)));
        random.shuffle(&mut edges);
        let words = Vec::from_iter(edges.iter().map(|(parent, child)| format!("n{parent}>n{child}"))).join(" ");
        let layout = lay_out(&request(&words, options("layered", true)));
        assert_eq!((&layout["metrics"]["crossings"], &layout["solve"]["status"]), (&json!(0), &json!("optimal")));
        for &(parent, _) in &edges {
            let children = edges.iter().filter(|edge| edge.0 == parent).map(|(_, child)| format!("n{child}"));
            assert!(stand_in_order(&layout, &Vec::from_iter(children).join(" "), X), "n{parent} in {words}");
        }
    }
}

#[test]
fn groups_and_components_stand_as_written() {
    for (words, order) in [
        ("z>y m>n a>b", "z m a"),
        ("a>b m>n z>y", "a m z"),
        ("hub>q hub>k hub>c west=q centre=k east=c", "q k c"),
        ("hub>c hub>k hub>q east=c centre=k west=q", "c k q"),
    ] {
        assert!(stand_in_order(&lay_out(&request(words, options("layered", true))), order, X), "{words}");
    }
}

#[test]
fn the_written_order_costs_no_crossing_and_no_proof() {
    for seed in seeds(25) {
        let mut random = Rng::with_seed(seed);
        let edge = |_| (random.u8(..2), random.u8(..4), random.u8(..4));
        let edges = Vec::from_iter((0..16).map(edge));
        let words = Vec::from_iter(edges.iter().map(|(layer, a, b)| format!("n{layer}{a}>n{}{b}", layer + 1)));
        let [free, written] = [false, true].map(|has_written_order| {
            let mut request = request(&words.join(" "), options("layered", has_written_order));
            request["options"]["effort"] = json!(100);
            for node in request["graph"]["nodes"].as_array_mut().unwrap() {
                node["layer"] = json!(node["id"].as_str().unwrap()[1..2].parse::<u8>().unwrap());
            }
            lay_out(&request)["solve"].take()
        });
        assert_eq!((&written["status"], &written["objective"]), (&json!("optimal"), &free["objective"]), "{words:?}");
    }
}

#[test]
fn like_branches_keep_their_sides() {
    let layout = lay_out_file("flowchart TD\n p -->|Yes| a\n p -->|No| q\n q -->|no| b\n q -->|yes| c");
    assert!(stand_in_order(&layout, "a q", X) && stand_in_order(&layout, "c b", X));
}

#[test]
fn dots_outermost_ranks_hold() {
    let with = |wish: &str| lay_out_file(format!("digraph {{ a -> b -> c -> d; a -> e; f -> d; {wish} }}"));
    assert!(share_a_layer(&with(""), ["e", "b"]) && share_a_layer(&with(""), ["f", "c"]));
    assert!(share_a_layer(&with("{ rank=max; e }"), ["e", "d"]));
    assert!(share_a_layer(&with("{ rank=min; f }"), ["f", "a"]));
    assert!(stand_in_order(&with("{ rank=sink; e }"), "d e", Y));
    assert!(stand_in_order(&with("{ rank=source; f }"), "f a", Y));
    assert!(stand_in_order(&with("{ rank=sink; b }"), "d b", Y));
}

#[test]
fn an_edge_that_does_not_follow_the_flow_has_no_say_in_it() {
    let layout = lay_out_file("digraph { r -> a; r -> b; a -> b [constraint=false] }");
    assert!(share_a_layer(&layout, ["a", "b"]));
    assert_eq!(layout["edges"][2]["followsFlow"], false);
    for algorithm in WITH_A_FLOW {
        let mut request = request("c>a c>a a>b b>c", options(algorithm, true));
        for edge in 0..2 {
            request["graph"]["edges"][edge]["followsFlow"] = json!(false);
        }
        assert!(stand_in_order(&lay_out(&request), "a b c", Y), "{algorithm}");
    }
}

#[test]
fn mermaids_long_links_span_more_layers() {
    for link in ["--->", "----", "===>", "-..->", "-- why --->"] {
        let layout = lay_out_file(format!("flowchart TD\n a --> b --> c\n a {link} far\n a --> near"));
        assert!(share_a_layer(&layout, ["far", "c"]) && share_a_layer(&layout, ["near", "b"]), "{link}");
    }
}

#[test]
fn layers_keep_the_gap_that_was_asked_for() {
    let gap = |layout: &Value| rect(node(layout, "b"))[Y] - rect(node(layout, "a"))[Y + 2];
    for algorithm in WITH_A_FLOW {
        let mut request = request("a>b", options(algorithm, false));
        assert!(gap(&lay_out(&request)) < 100.0);
        request["options"]["layerSpacing"] = json!(144);
        assert!(gap(&lay_out(&request)) >= 144.0, "{algorithm}");
    }
    for text in [
        "digraph { ranksep=\"2 equally\"; a -> b }",
        "%%{init: {\"flowchart\": {\"rankSpacing\": 144}}}%%\ngraph TD\n a --> b",
        "---\nconfig:\n  flowchart:\n    rankSpacing: 144\n---\ngraph TD\n a --> b",
    ] {
        assert!(gap(&lay_out_file(text)) >= 144.0, "{text}");
    }
}

#[test]
fn many_loose_siblings_form_a_block_that_reads_as_written() {
    for (flow, along, across) in [("down", Y, X), ("right", X, Y)] {
        for (count, is_grouped) in [(6, true), (7, false), (20, true), (45, false)] {
            let ids = Vec::from_iter((0..count).map(|index| format!("n{index}")));
            let words =
                if is_grouped { format!("g={} a>g g>b", ids.join(",")) } else { format!("{} a>b", ids.join(" ")) };
            let mut request = request(&words, options("layered", true));
            request["options"]["flow"] = json!(flow);
            let layout = lay_out(&request);
            let places = Vec::from_iter(ids.iter().map(|id| [along, across].map(|axis| middle(&layout, id, axis))));
            assert!(places.is_sorted(), "{count} under {flow}: {places:?}");
            let row_count = places.chunk_by(|a, b| a[0] == b[0]).count();
            assert!(
                if count > 6 { (2..=count / 2).contains(&row_count) } else { row_count == 1 },
                "{count} under {flow}"
            );
        }
    }
}

#[test]
fn a_tangle_of_over_a_hundred_nodes_turns_its_fewest_edges_round_instead() {
    for (retries, backward_count) in [(60, 60), (120, 1)] {
        let words = Vec::from_iter((0..retries).map(|step| format!("try>n{step} n{step}>begin"))).join(" ");
        let layout = lay_out(&request(&format!("start>begin begin>try {words}"), options("layered", true)));
        assert_eq!(backward_edges(&layout).len(), backward_count);
    }
}

#[test]
fn on_the_grid_a_constraint_says_where_a_ring_opens() {
    for (flow, first_side, last_side) in [("down", "top", "bottom"), ("up", "bottom", "top")] {
        for [before, start] in [["a", "b"], ["b", "c"], ["c", "a"]] {
            let downwards = if flow == "down" { [start, before] } else { [before, start] };
            for constraint in [
                json!({"type": "boundary", "side": first_side, "items": [start]}),
                json!({"type": "boundary", "side": last_side, "items": [before]}),
                json!({"type": "order", "axis": "y", "items": downwards}),
            ] {
                let mut request = request("a>b b>c c>a", options("grid", false));
                (request["options"]["flow"], request["graph"]["constraints"]) = (json!(flow), json!([constraint]));
                assert_eq!(backward_edges(&lay_out(&request)), [format!("{before}>{start}")], "{request}");
            }
        }
    }
}

#[test]
fn on_the_grid_the_fewest_edges_run_backward_where_only_that_meets_an_alignment() {
    let mut request = request("start>a a>b b>c b>d c>a d>a", options("grid", false));
    assert_eq!(backward_edges(&lay_out(&request)), ["c>a", "d>a"]);
    request["graph"]["constraints"] = json!([{"type": "align", "axis": "y", "items": ["start", "b"]}]);
    assert_eq!(backward_edges(&lay_out(&request)), ["a>b"]);
}

#[test]
fn dots_ordering_holds_at_the_price_of_a_crossing_and_the_proof_knows_it() {
    let edges = "top -> a; top -> b; top -> c; a -> x; c -> x; b -> y";
    for (text, crossings) in
        [(format!("digraph {{ {edges} }}"), 0.0), (format!("digraph {{ top [ordering=out]; {edges} }}"), 1.0)]
    {
        for solver in ["sat", "mip"] {
            let options = json!({"algorithm": "layered", "solver": solver, "timeLimitMs": FOR_EVER}).to_string();
            let layout: Value =
                serde_json::from_slice(&run(&["layout", "-", "--options", &options], text.as_bytes()).stdout).unwrap();
            assert_eq!(
                (&layout["solve"]["objective"], &layout["solve"]["status"]),
                (&json!(crossings), &json!("optimal"))
            );
            assert_eq!(stand_in_order(&layout, "a b c", X), crossings > 0.0, "{text}");
        }
    }
    let into = lay_out_file("digraph { ordering=in; a; b; c; c -> z; a -> z; b -> z }");
    assert!(stand_in_order(&into, "c a b", X));
}

#[test]
fn orderings_that_contradict_each_other_give_a_warning() {
    let layout = lay_out_file("digraph { ordering=out; a -> x; a -> y; b -> y; b -> x }");
    assert!(layout["warnings"][0].as_str().unwrap().starts_with("the order of some edges contradicts"));
}

#[test]
fn an_edge_with_a_minlen_of_zero_may_lie_within_a_layer() {
    assert!(share_a_layer(&lay_out_file("digraph { a -> b [minlen=0]; a -> c }"), ["a", "b"]));
    assert!(stand_in_order(&lay_out_file("digraph { a -> b [minlen=0]; a -> c -> b }"), "a c b", Y));
}

#[test]
fn edges_with_one_sametail_or_samehead_share_that_end() {
    let layout = lay_out_file(
        "digraph { edge [label=x]; s -> a [sametail=1]; s -> b [sametail=1]; s -> c; b -> t [samehead=h]; c -> t [samehead=h] }",
    );
    let routes = Vec::from_iter(list(&layout, "edges").iter().map(|edge| list(edge, "points")));
    assert!(routes[0][0] == routes[1][0] && routes[1][0] != routes[2][0] && routes[3].last() == routes[4].last());
    assert_eq!(layout["warnings"], json!([]));
}
