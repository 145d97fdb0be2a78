//! `optimal` against brute force, on tiny graphs with every feature of the model.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::model::Model;
use crate::support::{lay_out, lay_out_if_possible, number, random, request, rules, seeds, try_lay_out};

fn agrees_with_brute_force(options: Value, cases: u64) {
    let mut proven = 0;
    for seed in seeds(cases) {
        let mut request = random::cells(&mut Rng::with_seed(seed), 2..=4);
        request["options"]["timeLimitMs"] = json!(120_000);
        request["options"].as_object_mut().unwrap().extend(options.as_object().unwrap().clone());
        let answer = try_lay_out(&request);
        let model = Model::new(&request, answer.as_ref().unwrap_or(&Value::Null));
        let least = model.brute_force(if model.leaf_count <= 4 { 5 } else { 4 });
        let Ok(layout) = answer else {
            assert_eq!(least, None, "{answer:?} for {request}");
            continue;
        };
        // The rules show that the cost is real; brute force, that nothing on its grid costs less.
        rules::check(&request, &layout);
        assert_eq!(layout["solve"]["status"], "optimal", "{request}");
        assert!(
            number(&layout["solve"]["objective"]) <= least.unwrap_or(f64::INFINITY) + 1e-6,
            "{least:?} for {request}"
        );
        proven += 1;
    }
    assert!(proven * 10 >= seeds(cases).end * 8);
}

#[test]
fn splr_finds_the_optimum() {
    agrees_with_brute_force(json!({"solver": "sat"}), 150);
}

#[test]
fn cadical_finds_the_optimum() {
    agrees_with_brute_force(json!({"solver": "sat", "effort": 10_000}), 150);
}

/// Each solver proves the same optimum as SAT, or finds with it that there is no placement.
fn agrees_with_sat(solver: &str) {
    for seed in seeds(60) {
        let mut request = random::cells(&mut Rng::with_seed(seed), 2..=3);
        request["options"]["timeLimitMs"] = json!(120_000);
        let [expected, found] = ["sat", solver].map(|solver| {
            request["options"]["solver"] = json!(solver);
            let layout = lay_out_if_possible(&request)?;
            assert!(layout["solve"]["status"] == "optimal" && layout["solve"]["solver"] == solver, "{request}");
            Some((number(&layout["solve"]["objective"]) * 1e5).round())
        });
        assert_eq!(found, expected, "{request}");
    }
}

#[test]
fn mip_agrees_with_sat() {
    agrees_with_sat("mip");
}

#[test]
fn cp_agrees_with_sat_or_says_how_to_get_it() {
    if cfg!(feature = "cp") {
        agrees_with_sat("cp");
    } else {
        assert!(try_lay_out(&request("a>b", json!({"solver": "cp"}))).unwrap_err().contains("--features cp"));
    }
}

#[test]
fn every_solver_draws_a_graph_that_is_too_large_to_prove() {
    for solver in ["sat", "mip", "lns"] {
        let mut request = random::endless(1, 400);
        request["options"]["solver"] = json!(solver);
        let layout = lay_out(&request);
        assert_eq!((&layout["solve"]["stoppedBy"], &layout["warnings"]), (&json!("time"), &json!([])));
    }
}

#[test]
fn slack_buys_fewer_crossings_and_bends_and_costs_no_more_than_it_says() {
    let mut saved = 0.0;
    for seed in 0..4 {
        let mut random = Rng::with_seed(seed);
        let words: Vec<String> = (0..34).map(|edge| format!("n{}>n{}", edge % 24, random.usize(..24))).collect();
        let [tight, loose] = [0.0, 0.2].map(|slack| {
            lay_out(&request(
                &words.join(" "),
                json!({"slack": slack, "solver": "lns", "effort": 40, "timeLimitMs": 600_000}),
            ))
        });
        let tangle =
            |layout: &Value| 3.0 * number(&layout["metrics"]["crossings"]) + number(&layout["metrics"]["bends"]);
        assert!(number(&loose["solve"]["objective"]) <= 1.2 * number(&tight["solve"]["objective"]) + 1e-6);
        saved += tangle(&tight) - tangle(&loose);
    }
    assert!(saved > 0.0);
}

#[test]
fn a_search_that_finds_nothing_new_ends_by_itself() {
    let words: Vec<String> = (0..7).flat_map(|a| (0..a).map(move |b| format!("n{a}>n{b}"))).collect();
    let solve = &lay_out(&request(&words.join(" "), json!({"solver": "lns", "timeLimitMs": 600_000})))["solve"];
    assert_eq!(solve["status"], "feasible");
}

#[test]
fn no_bound_is_above_a_cost_that_the_search_reaches() {
    for seed in seeds(30) {
        let mut request = random::cells(&mut Rng::with_seed(seed), 5..=9);
        let mut solve = |solver: &str, effort: u32| {
            let options = request["options"].as_object_mut().unwrap();
            options.extend([
                ("solver".into(), json!(solver)),
                ("effort".into(), json!(effort)),
                ("timeLimitMs".into(), json!(600_000)),
            ]);
            lay_out_if_possible(&request).map(|layout| layout["solve"].clone())
        };
        if let (Some(proven), Some(searched)) = (solve("sat", 30), solve("lns", 3)) {
            assert!(number(&proven["lowerBound"]) <= number(&searched["objective"]) + 1e-6, "{request}");
            assert!(number(&searched["lowerBound"]) <= number(&proven["objective"]) + 1e-6, "{request}");
        }
    }
}

#[test]
fn known_optima_are_proven() {
    let check = |words: &str, objective: f64| {
        let solve = &lay_out(&request(words, json!({"timeLimitMs": 120_000})))["solve"];
        assert_eq!((number(&solve["objective"]), &solve["stoppedBy"]), (objective, &json!("proof")), "{words}");
    };
    check("", 0.0);
    // Two cells a side, and for the triangle one edge across the corner.
    check("a>b b>c c>d d>a", 6.0);
    check("a>b b>c c>a", 10.0);
    // The fifth spoke is one cell too far.
    check("h>a h>b h>c h>d h>e", 13.0);
    // Of four nodes that are all joined, two pairs are corner to corner.
    check("a>b a>c a>d b>c b>d c>d", 14.0);
    check("g=a,b,c,d g>e", 17.0);
}

#[test]
fn a_mesh_is_unfolded() {
    // Columns, rows, and the side of a hole in the middle.
    for (cols, rows, hole) in [(12, 12, 0), (6, 20, 0), (12, 30, 0), (50, 8, 0), (24, 24, 10)] {
        let is_there = |[x, y]: [i32; 2]| {
            x < cols && y < rows && ((2 * x + 1 - cols).abs() >= hole || (2 * y + 1 - rows).abs() >= hole)
        };
        let corners = (0..cols).flat_map(|x| (0..rows).map(move |y| [x, y]));
        let sides = corners.flat_map(|[x, y]| [[[x, y], [x + 1, y]], [[x, y], [x, y + 1]]]);
        let edges = sides.filter(|ends| ends.iter().all(|&end| is_there(end)));
        let text: String = edges.map(|[[x, y], [to_x, to_y]]| format!("{x},{y}>{to_x},{to_y} ")).collect();
        let mut mesh = request(&text, json!({"effort": 1, "timeLimitMs": 600_000}));
        for node in mesh["graph"]["nodes"].as_array_mut().unwrap() {
            (node["width"], node["height"]) = (json!(100), json!(50));
        }
        let solve = &lay_out(&mesh)["solve"];
        // No edge is stretched, which leaves the extent's weight for each line of the longer side.
        assert_eq!(number(&solve["objective"]), f64::from(3 * cols.max(rows)), "{cols} by {rows}");
        assert!(solve["status"] == "optimal" || cols != rows || hole > 0, "a full square meets the counting bound");
    }
}

#[test]
fn effort_gives_the_same_layout_again() {
    let mut request = random::endless(1, 600_000);
    request["options"]["effort"] = json!(10);
    let [mut first, mut second] = [(); 2].map(|()| lay_out(&request));
    assert_eq!(first["solve"]["stoppedBy"], "effort");
    (first["solve"]["elapsedMs"], second["solve"]["elapsedMs"]) = (Value::Null, Value::Null);
    assert_eq!(first, second);
}
