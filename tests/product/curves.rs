//! `routing: curved`.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::rules::{length, points, segments};
use crate::support::{FOR_EVER, lay_out, lay_out_file, list, number, random, request, run, seeds};

#[test]
fn random_requests_keep_every_rule_in_every_algorithm() {
    for seed in seeds(150) {
        let mut random = Rng::with_seed(seed);
        let algorithm = ["layered", "grid", "layered", "stress", "route"][seed as usize % 5];
        let mut request = match algorithm {
            "stress" | "route" => random::scattered(&mut random, 1..=12, 250.0, algorithm),
            _ => random::nested(&mut random, 1..=14, algorithm),
        };
        if seed % 5 == 2 {
            random::add_group_settings(&mut random, &mut request);
        }
        request["options"]["routing"] = json!("curved");
        lay_out(&request);
    }
}

#[test]
fn curves_are_shorter_than_orthogonal_routes_and_cross_no_more_than_their_order() {
    let mut lengths = [0.0; 2];
    for seed in seeds(30) {
        let mut random = Rng::with_seed(seed);
        let words: String = (0..18).map(|_| format!("n{}>n{} ", random.u8(..12), random.u8(..12))).collect();
        for (sum, routing) in lengths.iter_mut().zip(["curved", "orthogonal"]) {
            let options = json!({"algorithm": "layered", "routing": routing, "effort": 1, "timeLimitMs": FOR_EVER});
            let layout = lay_out(&request(&words, options));
            assert!(number(&layout["metrics"]["crossings"]) <= number(&layout["solve"]["objective"]), "{words}");
            *sum += number(&layout["metrics"]["edgeLength"]);
        }
    }
    assert!(lengths[0] < 0.9 * lengths[1], "{lengths:?}");
}

#[test]
fn a_curve_bends_only_where_something_is_in_its_way() {
    let layout = lay_out_file("digraph { splines=true; ask -> left; ask -> wait -> done; ask -> done }");
    let is_straight = |edge: &Value| {
        let route = points(edge);
        segments(edge).into_iter().map(length).sum::<f64>() < length([route[0], route[route.len() - 1]]) + 0.01
    };
    assert_eq!(Vec::from_iter(list(&layout, "edges").iter().map(is_straight)), [true, true, true, false]);
}

#[test]
fn dot_names_its_routing_and_pictures_show_the_curves() {
    for (splines, routing) in [("spline", "curved"), ("ortho", "orthogonal"), ("polyline", "straight")] {
        assert_eq!(lay_out_file(format!("digraph {{ splines={splines}; a -> b }}"))["options"]["routing"], routing);
    }
    let svg = run(&["layout", "-", "--to", "svg"], b"digraph { splines=true; a -> b -> c; a -> c }").stdout;
    let svg = String::from_utf8(svg).unwrap();
    assert_eq!(svg.lines().filter(|line| line.starts_with("<path stroke") && line.contains('C')).count(), 1);
}
