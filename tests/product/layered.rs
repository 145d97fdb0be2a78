//! Layered drawings: their rules on random requests, and their optima against brute force.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::rules::{self, crossing_pairs, rect};
use crate::support::{FOR_EVER, item, lay_out, list, number, permutations, random, request, run, seeds, try_lay_out};

const OBJECTIVES: [&str; 4] = ["crossings", "planarity", "crossings-then-planarity", "planarity-then-crossings"];

/// The rank of each node's middle among all nodes' middles, downwards.
fn layers(layout: &Value) -> Vec<usize> {
    let middles: Vec<i64> = list(layout, "nodes").iter().map(|node| (rect(node)[1] + rect(node)[3]) as i64).collect();
    middles.iter().map(|middle| BTreeSet::from_iter(&middles).range::<&i64, _>(..middle).count()).collect()
}

#[test]
fn random_requests_keep_the_rules_and_draw_the_crossings_of_their_order() {
    for seed in seeds(250) {
        let mut random = Rng::with_seed(seed);
        let mut request = random::cells(&mut random, 1..=18);
        random::decorate(&mut random, &mut request);
        let has_layers = seed % 4 == 0;
        for node in request["graph"]["nodes"].as_array_mut().unwrap() {
            node["rotatable"] = json!(false);
            if has_layers && random.bool() {
                node["layer"] = json!(random.u8(..4));
            }
        }
        let options = &mut request["options"];
        // Wrapping takes layers out of their order, and has tests of its own.
        options["aspectRatio"].take();
        (options["algorithm"], options["effort"], options["timeLimitMs"]) =
            (json!("layered"), json!(1), json!(FOR_EVER));
        options["minimize"] = json!(OBJECTIVES[random.usize(..8).saturating_sub(4)]);
        options["routing"] = json!(["orthogonal", "straight"][usize::from(seed % 3 == 0)]);
        let layout = match try_lay_out(&request) {
            Err(complaint)
                if complaint.contains("use \"algorithm\": \"grid\"") && random::may_be_impossible(&request) =>
            {
                continue;
            }
            drawn => drawn.unwrap(),
        };
        rules::check(&request, &layout);

        let (axis, sign) = match request["options"]["flow"].as_str() {
            Some("right") => (0, 1.0),
            Some("left") => (0, -1.0),
            Some("up") => (1, -1.0),
            _ => (1, 1.0),
        };
        let is_before = |a: &Value, b: &Value| {
            (0..2).all(|end| sign * (rect(b)[axis + 2 * end] - rect(a)[axis + 2 - 2 * end]) > 0.0)
        };
        let mut has_level_edges = false;
        for edge in list(&layout, "edges") {
            let [source, target] = ["source", "target"].map(|end| item(&layout, edge[end].as_str().unwrap()));
            let is_level = rules::gap(rect(source), rect(target)) > 0.0
                && !is_before(source, target)
                && !is_before(target, source);
            assert!(is_level || (edge["backward"] == true) == is_before(target, source), "{edge} in {request}");
            let is_at_a_group = [source, target].iter().any(|end| !list(end, "members").is_empty());
            assert!(!is_level || has_layers || is_at_a_group, "{edge} lies within a layer in {request}");
            has_level_edges |= is_level;
        }
        let sent = list(&request["graph"], "nodes")
            .iter()
            .zip(list(&layout, "nodes"))
            .filter_map(|(sent, drawn)| Some((sent["layer"].as_u64()?, drawn)));
        for ((first, a), (second, b)) in sent.clone().flat_map(|a| sent.clone().map(move |b| (a, b))) {
            assert_eq!(first < second, is_before(a, b), "{request}");
        }
        let is_removed = |edge: &usize| layout["edges"][edge]["nonPlanar"] == true;
        if request["options"]["routing"] == "straight" {
            let crossings = crossing_pairs(&layout);
            let objective = number(&layout["solve"]["objective"]);
            match request["options"]["minimize"].as_str().unwrap() {
                // An edge within a layer is counted as a V, and may be drawn with fewer crossings.
                "crossings" if has_level_edges => assert!(crossings.len() as f64 <= objective, "{request}"),
                "crossings" => assert_eq!(crossings.len() as f64, objective, "{request}"),
                _ => assert!(crossings.iter().all(|pair| pair.iter().any(is_removed)), "{request}"),
            }
        }
    }
}

#[test]
fn orthogonal_routes_add_no_crossings() {
    for seed in seeds(60) {
        let mut random = Rng::with_seed(seed);
        let words: String = (0..22).map(|_| format!("n{}>n{} ", random.u8(..12), random.u8(..12))).collect();
        let mut request = request(
            &(words + if seed % 2 == 0 { "g=n1,n2,n3 g>n5" } else { "" }),
            json!({"algorithm": "layered", "effort": 2, "timeLimitMs": FOR_EVER}),
        );
        request["graph"]["nodes"].as_array_mut().unwrap().iter_mut().for_each(|node| node["width"] = json!(90));
        let layout = lay_out(&request);
        assert_eq!(number(&layout["metrics"]["crossings"]), number(&layout["solve"]["objective"]), "{request}");
    }
}

/// The crossings and the fewest edges to remove, for every order of the rows in which `group` stays together.
fn all_outcomes(rows: &[Vec<usize>], paths: &[Vec<usize>], group: &[usize]) -> BTreeSet<[usize; 2]> {
    let is_together = |order: &Vec<usize>| {
        order.chunk_by(|a, b| group.contains(a) == group.contains(b)).filter(|run| group.contains(&run[0])).count() <= 1
    };
    let choices: Vec<Vec<Vec<usize>>> =
        rows.iter().map(|row| permutations(row).into_iter().filter(is_together).collect()).collect();
    let mut places = vec![(0, 0); rows.concat().len()];
    let mut patterns = BTreeSet::new();
    for mut number in 0..choices.iter().map(Vec::len).product() {
        for (row, orders) in choices.iter().enumerate() {
            orders[number % orders.len()]
                .iter()
                .enumerate()
                .for_each(|(at, &vertex)| places[vertex] = (row, at as i32));
            number /= orders.len();
        }
        let segments =
            || paths.iter().enumerate().flat_map(|(edge, path)| path.windows(2).map(move |ends| (edge, ends)));
        let pairs = segments().flat_map(|first| segments().map(move |second| (first, second)));
        let crossing = pairs.filter(|((a, p), (b, q))| {
            a < b
                && places[p[0]].0 == places[q[0]].0
                && (places[p[0]].1 - places[q[0]].1) * (places[p[1]].1 - places[q[1]].1) < 0
        });
        patterns.insert(crossing.map(|((a, _), (b, _))| 1u32 << a | 1 << b).collect::<Vec<_>>());
    }
    let mut subsets: Vec<u32> = (0..1 << paths.len()).collect();
    subsets.sort_by_key(|subset| subset.count_ones());
    let fewest = |pairs: &[u32]| {
        subsets.iter().find(|&subset| pairs.iter().all(|pair| pair & subset != 0)).unwrap().count_ones()
    };
    patterns.iter().map(|pairs| [pairs.len(), fewest(pairs) as usize]).collect()
}

fn agrees_with_brute_force(solver: &str, cases: u64) {
    let mut hard_cases = 0;
    for seed in seeds(cases) {
        let mut random = Rng::with_seed(seed);
        let mut rows = vec![vec![0, 1, 2], vec![3, 4, 5, 6], vec![7, 8, 9]];
        let mut paths: Vec<Vec<usize>> = (0..10)
            .map(|edge| [0, 1].map(|end| rows[edge % 2 + end][random.usize(..3 + (edge + end) % 2)]).to_vec())
            .collect();
        if seed % 2 == 0 {
            paths.push(vec![random.usize(..3), 10, random.usize(7..10)]);
            rows[1].push(10);
        }
        let group: &[usize] = if seed % 3 == 0 { &[3, 4] } else { &[] };
        let outcomes = all_outcomes(&rows, &paths, group);
        hard_cases += u64::from(outcomes.first().unwrap()[0] > 0);

        let nodes: Vec<Value> = (0..10)
            .map(|node| json!({"id": node.to_string(), "layer": rows.iter().position(|row| row.contains(&node))}))
            .collect();
        let edges: Vec<Value> = paths
            .iter()
            .map(|path| json!({"source": path[0].to_string(), "target": path[path.len() - 1].to_string()}))
            .collect();
        let groups = Vec::from_iter((!group.is_empty()).then(|| json!({"id": "g", "members": ["3", "4"]})));
        for (minimize, measures) in OBJECTIVES.into_iter().zip([&[0][..], &[1], &[0, 1], &[1, 0]]) {
            let options = json!({"algorithm": "layered", "routing": "straight", "minimize": minimize, "solver": solver, "timeLimitMs": FOR_EVER});
            let request = json!({"graph": {"nodes": nodes, "groups": groups, "edges": edges}, "options": options});
            let layout = lay_out(&request);
            let drawn = [
                crossing_pairs(&layout).len(),
                list(&layout, "edges").iter().filter(|edge| edge["nonPlanar"] == true).count(),
            ];
            let counted = |outcome: &[usize; 2]| measures.iter().map(|&measure| outcome[measure]).collect::<Vec<_>>();
            assert_eq!(
                (Some(counted(&drawn)), &layout["solve"]["status"]),
                (outcomes.iter().map(counted).min(), &json!("optimal")),
                "{request}"
            );
        }
    }
    assert!(hard_cases >= cases / 4);
}

#[test]
fn sat_agrees_with_brute_force_on_each_objective() {
    agrees_with_brute_force("sat", 24);
}

#[test]
fn mip_agrees_with_brute_force_on_each_objective() {
    agrees_with_brute_force("mip", 10);
}

#[test]
fn layers_keep_edges_short_and_wishes_met() {
    let layered = |words: &str| request(words, json!({"algorithm": "layered"}));
    assert_eq!(layers(&lay_out(&layered("a>b b>c c>d x>d a>y"))), [0, 1, 2, 3, 2, 1]);
    assert_eq!(layers(&lay_out(&layered("start>a a>b b>c c>d d>a"))), [0, 1, 2, 3, 4]);
    assert!(layers(&lay_out(&layered(""))).is_empty());

    let dot = run(
        &["layout", "-", "--options", r#"{"algorithm": "layered"}"#],
        b"digraph { a -> b -> c; x -> y; {rank=same; b; c; x} }",
    );
    let layout: Value = serde_json::from_slice(&dot.stdout).unwrap();
    assert_eq!((layers(&layout), list(&layout["edges"][1], "points").len()), (vec![0, 1, 1, 1, 2], 2));

    let mut clash = layered("a b");
    clash["graph"]["nodes"] = json!([{"id": "a", "layer": 0}, {"id": "b", "layer": 1, "sameLayerAs": "a"}]);
    assert!(try_lay_out(&clash).unwrap_err().contains("must share a layer"));
}

#[test]
fn edges_outside_the_planar_subgraph_are_drawn_lighter() {
    let request = request("a>x a>y b>x b>y", json!({"algorithm": "layered", "minimize": "planarity"}));
    let svg = String::from_utf8(run(&["layout", "-", "--to", "svg"], request.to_string().as_bytes()).stdout).unwrap();
    assert_eq!(svg.lines().filter(|line| line.starts_with("<path stroke") && line.contains("opacity")).count(), 1);
}

#[test]
fn compression_and_effort_work_in_layers() {
    let dense = request("a>x a>y a>z b>x b>y b>z c>x c>y c>z", json!({"algorithm": "layered", "compress": "power"}));
    assert_eq!(list(&lay_out(&dense), "edges").len(), 1);

    let mut large = random::endless(1, FOR_EVER);
    (large["options"]["algorithm"], large["options"]["effort"]) = (json!("layered"), json!(10));
    let [first, second] = [(); 2].map(|()| lay_out(&large));
    assert_eq!((&first["edges"], &first["solve"]["stoppedBy"]), (&second["edges"], &json!("effort")));
}
