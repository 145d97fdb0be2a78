//! `route`, `adjust` and `stress`, and drawings that stay steady through an edit.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::rules::{points, rect};
use crate::support::server::Server;
use crate::support::{FOR_EVER, lay_out, list, number, random, request, run, seeds, try_lay_out};

const METHODS: [&str; 6] = ["auto", "scale", "force-scan", "quadratic", "local-search", "lagrangian"];
const ALIGNMENTS: [&str; 6] = ["aca", "none", "node-snap", "grid-snap", "node-grid-snap", "aca-grid-snap"];

fn centres(holder: &Value) -> Vec<[f64; 2]> {
    list(holder, "nodes").iter().map(rect).map(|area| [0, 1].map(|axis| (area[axis] + area[axis + 2]) / 2.0)).collect()
}

fn boxes(corners: &[[f64; 2]], options: Value) -> Value {
    let node =
        |(id, [x, y]): (usize, &[f64; 2])| json!({"id": id.to_string(), "x": x, "y": y, "width": 100, "height": 40});
    json!({"graph": {"nodes": Vec::from_iter(corners.iter().enumerate().map(node))}, "options": options})
}

fn take_positions(request: &mut Value, layout: &Value) {
    for (node, drawn) in request["graph"]["nodes"].as_array_mut().unwrap().iter_mut().zip(list(layout, "nodes")) {
        (node["x"], node["y"]) = (drawn["x"].clone(), drawn["y"].clone());
    }
}

#[test]
fn adjust_leaves_no_overlap_by_any_method_and_reports_its_displacement() {
    for seed in seeds(120) {
        let mut random = Rng::with_seed(seed);
        let mut request = random::scattered(&mut random, 1..=25, [0.0, 70.0, 70.0, 150.0][seed as usize % 4], "adjust");
        request["options"]["method"] = json!(METHODS[random.usize(..6)]);
        request["graph"]["nodes"][0]["fixed"] = json!(random.bool());
        let layout = lay_out(&request);
        assert_eq!(layout["warnings"], json!([]), "{request}");
        let moves = centres(&request["graph"])
            .into_iter()
            .zip(centres(&layout))
            .map(|(a, b)| (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2));
        let (moved, reported) = (moves.sum::<f64>(), number(&layout["solve"]["objective"]));
        let has_empty_groups = list(&request["graph"], "groups").iter().any(|group| list(group, "members").is_empty());
        assert!(has_empty_groups || (moved - reported).abs() <= 1e-3 + 1e-6 * moved, "{request}");
    }
}

#[test]
fn adjust_finds_the_least_move_and_keeps_order_or_shrinks_when_asked() {
    let pair = lay_out(&boxes(&[[0.0, 0.0], [90.0, 5.0], [500.5, 0.1]], json!({"algorithm": "adjust", "spacing": 0})));
    assert_eq!(Vec::from_iter(list(&pair, "nodes").iter().map(|node| rect(node)[0])), [-5.0, 95.0, 500.5]);
    assert_eq!((&pair["solve"]["objective"], &pair["origin"]), (&json!(50.0), &json!({"x": -25.0, "y": -20.0})));

    let mut random = Rng::with_seed(1);
    let pile: Vec<[f64; 2]> = (0..20).map(|_| [random.f64() * 300.0, random.f64() * 200.0]).collect();
    let ordered = centres(&lay_out(&boxes(&pile, json!({"algorithm": "adjust", "keepOrder": true, "effort": 2}))));
    for (a, b, axis) in (0..20).flat_map(|a| (0..20).flat_map(move |b| [(a, b, 0), (a, b, 1)])) {
        assert!(pile[a][axis] >= pile[b][axis] || ordered[a][axis] <= ordered[b][axis] + 1e-5);
    }
    let shrunk = lay_out(&boxes(&[[0.0, 0.0], [1000.0, 0.0]], json!({"algorithm": "adjust", "shrink": 1})));
    assert_eq!((centres(&shrunk), &shrunk["solve"]["status"]), (vec![[300.0, 20.0], [800.0, 20.0]], &json!("optimal")));
}

#[test]
fn route_moves_nothing_and_finds_clean_routes_wherever_there_is_room() {
    let mut troubled = 0;
    for seed in seeds(100) {
        let mut request = random::scattered(&mut Rng::with_seed(seed), 1..=20, 160.0, "adjust");
        request["options"]["spacing"] = json!(30);
        let apart = lay_out(&request);
        take_positions(&mut request, &apart);
        request["options"]["algorithm"] = json!("route");
        troubled += u64::from(lay_out(&request)["warnings"] != json!([]));
    }
    // Groups that overlap, and the titles that widen them, can leave no way.
    assert!(troubled <= seeds(100).end / 20, "{troubled}");
}

#[test]
fn route_warns_of_a_node_that_is_fenced_in_and_needs_positions() {
    let mut request = boxes(&[[0.0, 0.0], [400.0, 0.0], [380.0, -20.0]], json!({"algorithm": "route"}));
    request["graph"]["edges"] = json!([{"source": "0", "target": "1"}]);
    assert_eq!(points(&lay_out(&request)["edges"][0]).len(), 2);
    (request["graph"]["nodes"][2]["width"], request["graph"]["nodes"][2]["height"]) = (json!(140), json!(80));
    assert!(lay_out(&request)["warnings"][0].as_str().unwrap().contains("run through boxes"));

    let svg = run(&["layout", "-", "--to", "svg"], request.to_string().as_bytes()).stdout;
    assert!(
        roxmltree::Document::parse(str::from_utf8(&svg).unwrap())
            .unwrap()
            .descendants()
            .any(|node| node.attribute("transform") == Some("translate(20 40)"))
    );
    request["graph"]["nodes"][1]["y"] = Value::Null;
    for algorithm in ["route", "adjust"] {
        request["options"]["algorithm"] = json!(algorithm);
        assert!(try_lay_out(&request).unwrap_err().contains("/graph/nodes/1: \"1\" needs a position"));
    }
}

#[test]
fn stress_keeps_the_rules_and_its_edges_off_the_nodes() {
    for seed in seeds(90) {
        let mut random = Rng::with_seed(seed);
        let mut request = random::scattered(&mut random, 1..=20, 200.0, "stress");
        request["options"]["align"] = json!(ALIGNMENTS[seed as usize % 6]);
        request["options"]["routing"] = json!(if seed % 5 == 0 { "orthogonal" } else { "straight" });
        request["graph"]["nodes"][0]["fixed"] = json!(random.bool());
        for node in request["graph"]["nodes"].as_array_mut().unwrap().iter_mut().skip(1).filter(|_| seed % 4 > 0) {
            node["x"] = Value::Null;
        }
        lay_out(&request);
    }
}

#[test]
fn stress_makes_a_lattice_of_a_mesh_and_follows_a_flow() {
    let links = (0..16).flat_map(|at| {
        [(at % 4 < 3).then(|| format!("{at}>{} ", at + 1)), (at < 12).then(|| format!("{at}>{} ", at + 4))]
    });
    let mesh: String = links.flatten().collect();
    for align in ALIGNMENTS.into_iter().filter(|&align| align != "none") {
        let layout = lay_out(&request(&mesh, json!({"algorithm": "stress", "align": align, "timeLimitMs": FOR_EVER})));
        let (aligned, obliqueness) =
            (number(&layout["aesthetics"]["alignedEdges"]), number(&layout["aesthetics"]["obliqueness"]));
        // The grid alone pulls on nodes, and knows nothing of edges.
        assert!(
            if align == "grid-snap" { aligned >= 18.0 } else { (aligned, obliqueness) == (24.0, 0.0) },
            "{align}: {aligned}"
        );
        assert!(!align.contains("grid") || layout["aesthetics"]["gridPlacement"] == 0.0, "{align}");
    }
    let layout =
        lay_out(&request("a>b a>c b>d c>d d>a", json!({"algorithm": "stress", "flow": "up", "timeLimitMs": FOR_EVER})));
    let backward = Vec::from_iter(list(&layout, "edges").iter().map(|edge| edge["backward"] == true));
    assert_eq!(backward, [false, false, false, false, true]);
}

#[test]
fn after_a_node_is_added_the_old_ones_keep_their_order() {
    for (seed, (algorithm, flow)) in
        [("grid", "none"), ("grid", "none"), ("grid", "down"), ("layered", "down"), ("stress", "none")]
            .into_iter()
            .enumerate()
    {
        let mut random = Rng::with_seed(seed as u64);
        let mut words: String =
            (1..50).map(|node| format!("n{}>n{node} ", random.usize(node.max(6) - 6..node))).collect();
        let group = if seed == 1 { "g=n1,n2,n3,n4" } else { "" };
        let options = json!({"algorithm": algorithm, "flow": flow, "effort": 10, "timeLimitMs": FOR_EVER});
        let before = lay_out(&request(&format!("{words} {group}"), options.clone()));
        words += &format!("n2>new {}", group.replace("n4", "n4,new"));
        let mut edited = request(&words, options);
        take_positions(&mut edited, &before);
        edited["options"]["stability"] = json!(1);
        let [old, new] = [before, lay_out(&edited)].map(|layout| centres(&layout));
        let pairs = (0..50).flat_map(|a| (0..a).map(move |b| (a, b)));
        let turned = pairs
            .filter(|&(a, b)| (0..2).any(|axis| (old[a][axis] - old[b][axis]) * (new[a][axis] - new[b][axis]) < -100.0))
            .count();
        assert!(turned <= if algorithm == "grid" { 24 } else { 120 }, "{algorithm}, {flow}: {turned} of 1225");
    }
}

#[test]
fn an_edit_to_a_label_changes_no_cell_and_needs_no_search() {
    let server = Server::start(1);
    for compress in ["none", "matching"] {
        let mut request = random::endless(1, FOR_EVER);
        request["options"]["compress"] = json!(compress);
        let job = server.submit(&request);
        server.until_placed(&job);
        let before = server.stop(&job)["result"].take();
        request["options"]["timeLimitMs"] = before["solve"]["elapsedMs"].clone();
        request["graph"]["nodes"][7]["label"] = json!("seventh");
        request["graph"]["nodes"][8]["data"] = json!(8);
        let after = server.post("/v1/layout", &request).json();
        let cells = |layout: &Value| Vec::from_iter(list(layout, "nodes").iter().map(|node| node["cell"].clone()));
        assert!(cells(&before) == cells(&after) && before["nodes"][7]["width"] != after["nodes"][7]["width"]);
        assert_eq!(after["solve"]["stoppedBy"], "client");
    }
}

#[test]
fn keep_origin_leaves_an_unchanged_drawing_where_the_caller_has_it() {
    for algorithm in ["grid", "layered"] {
        for shift in [[1000.0, 640.0], [-500.0, -77.0]] {
            let options = json!({"algorithm": algorithm, "flow": "down", "effort": 5, "timeLimitMs": FOR_EVER});
            let mut request = request("a>b b>c c>d g=b,c", options);
            let first = lay_out(&request);
            for (node, drawn) in request["graph"]["nodes"].as_array_mut().unwrap().iter_mut().zip(list(&first, "nodes"))
            {
                (node["x"], node["y"]) = (json!(number(&drawn["x"]) + shift[0]), json!(number(&drawn["y"]) + shift[1]));
            }
            request["options"]["keepOrigin"] = json!(true);
            assert_eq!(lay_out(&request)["warnings"], json!([r#""keepOrigin" in /options needs a "stability""#]));
            request["options"]["stability"] = json!(1);
            for (kept, sent) in list(&lay_out(&request), "nodes").iter().zip(list(&request["graph"], "nodes")) {
                assert_eq!((&kept["x"], &kept["y"]), (&sent["x"], &sent["y"]), "{algorithm}");
            }
        }
    }
}
