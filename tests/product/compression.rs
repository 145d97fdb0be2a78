//! Compression loses nothing, and each method keeps its own promise.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::rules::{self, expand};
use crate::support::server::Server;
use crate::support::{lay_out_if_possible, list, number, random, request, seeds};

const METHODS: [&str; 4] = ["matching", "modular", "power", "optimal"];

fn modules(layout: &Value) -> Vec<Vec<&str>> {
    let generated = list(layout, "groups").iter().filter(|group| group["generated"] == true);
    let mut modules: Vec<Vec<&str>> = generated.map(|group| expand(layout, &group["id"])).collect();
    modules.iter_mut().for_each(|module| module.sort_unstable());
    modules.sort();
    modules
}

fn try_compress(request: &Value, method: &str) -> Option<Value> {
    let mut request = request.clone();
    let options = [("compress", json!(method)), ("effort", json!(5)), ("timeLimitMs", json!(600_000))];
    options
        .into_iter()
        .for_each(|(key, value)| _ = request["options"].as_object_mut().unwrap().entry(key).or_insert(value));
    lay_out_if_possible(&request)
}

fn compress(request: &Value, method: &str) -> Value {
    try_compress(request, method).unwrap()
}

/// Bicliques and cliques laid over each other, some edges twice and of several types.
fn make_dense(random: &mut Rng, request: &mut Value) {
    let items = list(&request["graph"], "nodes").iter().chain(list(&request["graph"], "groups"));
    let ids: Vec<Value> = items.map(|item| item["id"].clone()).collect();
    for _ in 0..random.usize(1..4) {
        let [sources, others] = [4, 3].map(|most| random.choose_multiple(&ids, most));
        let (targets, kind) =
            (if random.u8(..3) == 0 { &sources } else { &others }, ["reads", "calls"][random.usize(..2)]);
        for (source, target) in sources.iter().flat_map(|source| targets.iter().map(move |target| (source, target))) {
            let mut edge = json!({"source": source, "target": target, "type": kind});
            match random.u8(..30) {
                0 => edge["sourcePort"] = json!("out"),
                1 => edge["label"] = json!("odd one"),
                _ => {}
            }
            request["graph"]["edges"].as_array_mut().unwrap().push(edge);
        }
    }
}

#[test]
fn expanding_the_result_gives_exactly_the_input() {
    let mut saved = 0.0;
    for seed in seeds(200) {
        let mut random = Rng::with_seed(seed);
        let mut request = random::cells(&mut random, 2..=12);
        make_dense(&mut random, &mut request);
        if let Some(layout) = try_compress(&request, METHODS[seed as usize % 4]) {
            saved += number(&layout["compression"]["edgesBefore"]) - number(&layout["compression"]["edgesAfter"]);
        }
    }
    assert!(saved > seeds(200).end as f64);
}

/// Nodes are named by digits; `arcs[a]` has a bit for each target.
fn from_bits(arcs: &[u32], directed: bool, options: Value) -> Value {
    let pairs = (0..arcs.len()).flat_map(|a| (0..arcs.len()).map(move |b| (a, b)));
    let words = pairs
        .map(|(a, b)| if arcs[a] >> b & 1 == 1 && (directed || a < b) { format!("{a}>{b}") } else { a.to_string() });
    let mut request = request(&words.collect::<Vec<_>>().join(" "), options);
    request["graph"]["directed"] = json!(directed);
    request
}

/// Some nodes copy an earlier one's neighbours, so that there are modules to find.
fn random_bits(random: &mut Rng, count: usize, directed: bool) -> Vec<u32> {
    let mut arcs = vec![0u32; count];
    for new in 1..count {
        let model = random.bool().then(|| random.usize(..new));
        for old in 0..new {
            let mut ways = model
                .filter(|&model| model != old)
                .map_or([random.u32(..2), random.u32(..2)], |model| [arcs[model] >> old & 1, arcs[old] >> model & 1]);
            ways[1] = ways[usize::from(directed)];
            arcs[new] |= ways[0] << old;
            arcs[old] |= ways[1] << new;
        }
    }
    arcs
}

fn bits(set: u32) -> impl Iterator<Item = usize> {
    (0..32).filter(move |bit| set >> bit & 1 == 1)
}

fn overlap(a: u32, b: u32) -> bool {
    a & b != 0 && a & b != a && a & b != b
}

#[test]
fn modular_finds_modules_and_all_that_carry_an_edge() {
    for seed in seeds(120) {
        let (mut random, directed) = (Rng::with_seed(seed), seed % 3 > 0);
        let count = random.usize(3..=9);
        let (arcs, all) = (random_bits(&mut random, count, directed), (1u32 << count) - 1);
        let view = |node: usize, set: u32| {
            (arcs[node] & !set, bits(all & !set).filter(|&other| arcs[other] >> node & 1 == 1).collect::<Vec<_>>())
        };
        let true_modules: Vec<u32> =
            (1..=all).filter(|&set| bits(set).all(|node| view(node, set) == view(set.ilog2() as usize, set))).collect();
        let strong: Vec<u32> =
            true_modules.iter().copied().filter(|&a| !true_modules.iter().any(|&b| overlap(a, b))).collect();

        let layout = compress(&from_bits(&arcs, directed, json!({})), "modular");
        let found: Vec<u32> = modules(&layout)
            .iter()
            .map(|module| module.iter().map(|id| 1 << id.parse::<u32>().unwrap()).sum())
            .collect();
        assert!(found.iter().all(|set| true_modules.contains(set)), "{arcs:?}");
        assert_eq!(layout["compression"]["borderCrossings"], 0, "{arcs:?}");
        for &set in strong.iter().filter(|&&set| set != all && set.count_ones() > 1) {
            let parent = strong.iter().copied().find(|&outer| outer != set && outer & set == set).unwrap();
            let has_edge = bits(set).any(|a| bits(parent & !set).any(|b| (arcs[a] >> b | arcs[b] >> a) & 1 == 1));
            assert!(!has_edge || found.contains(&set), "{set:b} is missing from {arcs:?}");
        }
    }
}

/// Tries every family of sets that nest, and for each every way to cover the edges exactly.
fn least_cost(
    arcs: &[u32],
    directed: bool,
    [per_module, per_edge, per_crossing]: [f64; 3],
    modules: &mut Vec<u32>,
) -> f64 {
    fn cover(left: u64, edges: &[(u64, f64)]) -> f64 {
        let fitting =
            edges.iter().filter(|(pairs, _)| pairs & !left == 0 && pairs.trailing_zeros() == left.trailing_zeros());
        if left == 0 {
            0.0
        } else {
            fitting.map(|(pairs, cost)| cost + cover(left & !pairs, edges)).fold(f64::INFINITY, f64::min)
        }
    }
    let pairs = |from: u32, to: u32| {
        let pair = |a: usize, b: usize| if directed || a < b { 1u64 << (8 * a + b) } else { 1 << (8 * b + a) };
        bits(from)
            .flat_map(|a| bits(to).filter(move |&b| b != a).map(move |b| pair(a, b)))
            .fold(0, |all, one| all | one)
    };
    let input = (0..arcs.len()).fold(0, |all, node| all | pairs(1 << node, arcs[node]));
    let parts: Vec<u32> = (0..arcs.len()).map(|node| 1 << node).chain(modules.iter().copied()).collect();
    let is_inside = |part: u32, module: u32| part != module && part & module == part;
    let edge = |a: u32, b: u32| {
        let crossings = modules.iter().filter(|&&module| is_inside(a, module) != is_inside(b, module)).count();
        ((a == b || a & b == 0) && pairs(a, b) != 0).then(|| (pairs(a, b), per_edge + per_crossing * crossings as f64))
    };
    let edges: Vec<(u64, f64)> = parts
        .iter()
        .flat_map(|&a| parts.iter().filter(move |&&b| directed || a <= b).filter_map(move |&b| edge(a, b)))
        .collect();
    let mut least = per_module * modules.len() as f64 + cover(input, &edges);
    for set in modules.last().map_or(3, |last| last + 1)..1 << arcs.len() {
        if set.count_ones() > 1 && !modules.iter().any(|&other| overlap(set, other)) {
            modules.push(set);
            least = least.min(least_cost(arcs, directed, [per_module, per_edge, per_crossing], modules));
            modules.pop();
        }
    }
    least
}

#[test]
fn optimal_agrees_with_brute_force() {
    for seed in seeds(60) {
        let (mut random, directed) = (Rng::with_seed(seed), seed % 3 > 0);
        let count = random.usize(3..=5);
        let arcs = random_bits(&mut random, count, directed);
        let weights =
            [[1.0, 1000.0, 500.0], [1.0, 1000.0, 1.0], [1.0, 1000.0, 2000.0], [1500.0, 1000.0, 0.0]][random.usize(..4)];
        let options = json!({"compressWeights": {"module": weights[0], "edge": weights[1], "crossing": weights[2]}, "effort": 100});
        let report = &compress(&from_bits(&arcs, directed, options), "optimal")["compression"];
        let least = least_cost(&arcs, directed, weights, &mut Vec::new());
        assert_eq!(
            (number(&report["objective"]), &report["status"]),
            (least, &json!("optimal")),
            "{arcs:?} {weights:?}"
        );
    }
}

#[test]
fn matching_makes_modules_of_twins_and_a_loop_of_a_clique() {
    let layout =
        compress(&request("hub>a hub>b hub>c x>y y>x x>z z>x y>z z>y x>hub y>hub z>hub a>odd", json!({})), "matching");
    assert_eq!(modules(&layout), [vec!["b", "c"], vec!["x", "y", "z"]]);
    let loops = list(&layout, "edges").iter().filter(|edge| edge["source"] == edge["target"]);
    assert_eq!(loops.map(|edge| list(edge, "represents").len()).collect::<Vec<_>>(), [6]);
}

#[test]
fn power_lets_edges_cross_borders_where_modular_cannot() {
    let request = request("a>x a>y a>z b>x b>y b>z c>x c>y c>z p>a q>b r>c x>p y>q z>r", json!({}));
    let edges = |method| compress(&request, method)["compression"]["edgesAfter"].clone();
    assert_eq!([edges("modular"), edges("power")], [15, 7]);
}

#[test]
fn generated_groups_nest_with_the_users_and_take_no_id_of_theirs() {
    let layout = compress(&request("module1>a module1>b module1>c module2=a,b,d", json!({})), "power");
    assert_eq!(modules(&layout), [["a", "b"]]);
    assert_eq!(layout["groups"][1]["id"], "module1_2");
    assert!(list(&layout["groups"][0], "members").contains(&json!("module1_2")));
}

#[test]
fn the_cache_tells_edges_of_other_types_apart_and_names_each_callers_own() {
    let (server, mut first) =
        (Server::start(1), request("a>x a>y b>x b>y", json!({"compress": "optimal", "timeLimitMs": 60_000})));
    assert_eq!(server.post("/v1/layout", &first).json()["compression"]["edgesAfter"], 1);

    let shuffled = request("b>y a>x b>x a>y", json!({"compress": "optimal", "timeLimitMs": 600_000}));
    let reply = server.post("/v1/layout", &shuffled);
    assert_eq!(reply.header("X-Cache"), "hit");
    rules::check(&shuffled, &reply.json());

    first["graph"]["edges"][0]["type"] = json!("other");
    rules::check(&first, &server.post("/v1/layout", &first).json());
}
