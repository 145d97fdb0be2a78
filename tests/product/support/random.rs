//! Seeded random requests.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use fastrand::Rng;
use serde_json::{Value, json};

use super::list;

const LABELS: [&str; 7] =
    ["x", "ok", "payment failed", "two\nlines", "注文管理", "a rather long label, as people write them", ""];
const SIDES: [&str; 5] = ["top", "right", "bottom", "left", "any"];
const FLOWS: [&str; 5] = ["down", "right", "up", "left", "down-right"];

fn pick<T: Clone>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())].clone()
}

/// A request that uses a random choice of the grid model's features. With pins or overlapping groups
/// it may be impossible.
pub fn cells(random: &mut Rng, node_count: RangeInclusive<usize>) -> Value {
    let count = random.usize(node_count);
    let [spans, pins, overlapping, weighted, nested] = [3, 4, 4, 3, 2].map(|one_in| random.u8(..one_in) == 0);
    let mut ids: Vec<String> = (0..count).map(|index| format!("n{index}")).collect();
    let mut nodes: Vec<Value> = ids.iter().map(|id| json!({"id": id, "width": 60, "height": 40})).collect();
    for (index, node) in nodes.iter_mut().enumerate() {
        if spans && random.u8(..3) == 0 {
            node["span"] = json!({"cols": random.u8(1..=2), "rows": random.u8(1..=2)});
            node["rotatable"] = json!(random.bool());
        }
        if pins && index < 2 {
            node["pin"] = json!({"col": random.usize(..3 + count / 8), "row": random.usize(..3 + count / 8)});
        }
    }
    let (mut groups, mut loose) = (Vec::new(), ids.clone());
    for index in 0..if nested || overlapping { random.usize(1..=count / 3 + 1) } else { 0 } {
        random.shuffle(&mut loose);
        let mut members = loose.split_off(loose.len().saturating_sub(pick(random, &[0, 1, 2, 2, 2, 3, 3, 4])));
        members.extend((overlapping && index < 3 && !members.is_empty()).then(|| pick(random, &ids)));
        groups.push(json!({"id": format!("g{index}"), "members": members}));
        ids.push(format!("g{index}"));
        loose.push(format!("g{index}"));
    }
    let mut edges = Vec::new();
    for _ in 0..random.usize(..=2 * count) {
        let mut edge = json!({"source": pick(random, &ids), "target": pick(random, &ids)});
        if weighted {
            edge["weight"] = json!(pick(random, &[0.0, 1.0, 1.0, 2.0, 0.5, 1.0 / 3.0]));
            edge["distance"] = json!(pick(random, &[0.0, 1.0, 1.0, 2.0, 3.0, 1.5, 2.25]));
        }
        edges.push(edge);
    }
    let mut options = json!({"seed": random.u32(..)});
    if random.u8(..3) == 0 {
        options["flow"] = json!(pick(random, &FLOWS));
    }
    if random.u8(..4) == 0 {
        options["aspectRatio"] = json!(pick(random, &[0.5, 1.0, 16.0 / 9.0, 3.0]));
    }
    if random.u8(..4) == 0 {
        let [stress, groups, extent] = [(); 3].map(|()| pick(random, &[0.0, 0.7, 1.0, 5.0]));
        options["weights"] = json!({"stress": stress, "groups": groups, "extent": extent});
    }
    json!({"graph": {"directed": random.bool(), "nodes": nodes, "groups": groups, "edges": edges}, "options": options})
}

/// Pins can defeat the grid, and overlapping groups both the grid and layers.
pub fn may_be_impossible(request: &Value) -> bool {
    let members = Vec::from_iter(list(&request["graph"], "groups").iter().flat_map(|group| list(group, "members")));
    let is_shared = (0..members.len()).any(|index| members[..index].contains(&members[index]));
    let has_pins = list(&request["graph"], "nodes").iter().any(|node| node.get("pin").is_some());
    match request["options"]["algorithm"].as_str().unwrap_or("grid") {
        "grid" => is_shared || has_pins,
        "layered" => is_shared,
        _ => false,
    }
}

/// Adds what only matters in pixels: sizes, labels, spacing, a hub and parallel edges.
pub fn decorate(random: &mut Rng, request: &mut Value) {
    let [sized, labelled, hub, parallel] = [2, 2, 4, 4].map(|one_in| random.u8(..one_in) == 0);
    request["options"]["spacing"] = json!(pick(random, &[20.0, 20.0, 0.0, 7.5, 60.0]));
    let graph = &mut request["graph"];
    let node_count = graph["nodes"].as_array().unwrap().len();
    let edges = graph["edges"].as_array_mut().unwrap();
    for _ in 0..if hub { 25 } else { 0 } {
        let mut ends = ["n0".to_owned(), format!("n{}", random.usize(..node_count))];
        random.shuffle(&mut ends);
        edges.push(json!({"source": ends[0], "target": ends[1]}));
    }
    if let Some(first) = edges.first().filter(|_| parallel) {
        edges.extend(vec![first.clone(); 4]);
    }
    for node in graph["nodes"].as_array_mut().unwrap() {
        for key in ["width", "height"] {
            node.as_object_mut().unwrap().remove(key);
            if sized && random.u8(..5) > 0 {
                node[key] = json!(pick(random, &[0.0, 9.0, 24.0, 40.0, 40.0, 61.3, 100.0, 100.0, 330.0]));
            }
        }
    }
    for key in ["nodes", "groups", "edges"].into_iter().filter(|_| labelled) {
        for item in graph[key].as_array_mut().unwrap() {
            if random.bool() {
                item["label"] = json!(pick(random, &LABELS));
            }
        }
    }
}

/// A decorated request whose groups nest, without the grid's own wishes, for next to no search.
pub fn nested(random: &mut Rng, node_count: RangeInclusive<usize>, algorithm: &str) -> Value {
    let mut request = cells(random, node_count);
    decorate(random, &mut request);
    for node in request["graph"]["nodes"].as_array_mut().unwrap() {
        node.as_object_mut().unwrap().retain(|key, _| !["span", "pin", "rotatable"].contains(&key.as_str()));
    }
    let mut taken = Vec::new();
    for group in request["graph"]["groups"].as_array_mut().unwrap().iter_mut().rev() {
        let own_id = group["id"].clone();
        taken.push(own_id.clone());
        group["members"].as_array_mut().unwrap().retain(|member| {
            let is_free = !taken.contains(member);
            taken.extend(is_free.then(|| member.clone()));
            is_free
        });
    }
    let flow = pick(random, &FLOWS[..4]);
    let spacing = request["options"]["spacing"].take();
    request["options"] = json!({
        "algorithm": algorithm, "flow": flow, "spacing": spacing, "writtenOrder": random.bool(),
        "effort": 1, "timeLimitMs": super::FOR_EVER
    });
    request
}

/// Gives some groups flows, gaps and paddings of their own, and makes some swimlanes.
pub fn add_group_settings(random: &mut Rng, request: &mut Value) {
    let [flows, lanes] = pick(random, &[[true, false], [false, true], [true, true]]);
    for group in request["graph"]["groups"].as_array_mut().unwrap() {
        if flows && random.bool() {
            group["flow"] = json!(pick(random, &FLOWS[..4]));
        }
        group["lane"] = json!(lanes && !list(group, "members").is_empty() && random.u8(..3) > 0);
        for key in ["spacing", "layerSpacing", "padding"] {
            if random.u8(..4) == 0 {
                group[key] = json!(pick(random, &[0.0, 7.5, 45.0]));
            }
        }
        if random.u8(..6) == 0 {
            group["padding"] = json!({"top": 50, "left": 2, "right": 31.5});
        }
    }
}

/// Gives items ports of every kind, and some nodes tables with ports, and leads most edges to them.
pub fn add_ports(random: &mut Rng, request: &mut Value) {
    let sides = pick(random, &[&SIDES[..], &SIDES[..4], &["left", "right"], &["top", "bottom"]]);
    let mut names = BTreeMap::new();
    for kind in ["nodes", "groups"] {
        for item in request["graph"][kind].as_array_mut().unwrap() {
            let mut own = Vec::from_iter((0..random.usize(..5)).map(|index| format!("p{index}")));
            item["ports"] = own.iter().map(|id| port(random, id, sides)).collect();
            if random.u8(..5) == 0 {
                item["portOrder"] = json!("free");
            }
            if kind == "nodes" && random.u8(..4) == 0 {
                item.as_object_mut().unwrap().retain(|key, _| key != "width" && key != "height");
                item["table"] = table(random, 2, &mut own);
            }
            names.insert(item["id"].to_string(), own);
        }
    }
    for edge in request["graph"]["edges"].as_array_mut().unwrap() {
        for end in ["source", "target"] {
            if let Some(name) = random.choice(&names[&edge[end].to_string()]).filter(|_| random.u8(..4) > 0) {
                edge[format!("{end}Port")] = json!(name);
            }
        }
    }
}

fn port(random: &mut Rng, id: &str, sides: &[&str]) -> Value {
    let mut port = json!({"id": id, "side": pick(random, sides)});
    match random.u8(..6) {
        0 if port["side"] != "any" => port["offset"] = json!(pick(random, &[0.0, 7.0, 13.5, 22.0, 500.0])),
        1 | 2 => port["order"] = json!(random.u8(..4)),
        _ => {}
    }
    port
}

/// Adds the ports of its fields to `names`.
fn table(random: &mut Rng, levels: usize, names: &mut Vec<String>) -> Value {
    let mut field = |random: &mut Rng| {
        if levels > 1 && random.u8(..8) == 0 {
            return json!({"table": table(random, levels - 1, names)});
        }
        let [cols, rows] = [(); 2].map(|()| pick(random, &[1, 1, 1, 1, 2]));
        let name = random.bool().then(|| format!("f{}", names.len()));
        names.extend(name.clone());
        json!({"text": pick(random, &LABELS[..5]), "colSpan": cols, "rowSpan": rows, "port": name})
    };
    (0..random.usize(1..5)).map(|_| (0..random.usize(1..4)).map(|_| field(random)).collect::<Value>()).collect()
}

/// Labels at ports, at the ends of edges and outside nodes, of which some come with their size.
pub fn add_attached_labels(random: &mut Rng, request: &mut Value) {
    fn label(random: &mut Rng, owner: &mut Value, key: &str) {
        owner[key] = json!(pick(random, &LABELS[..5]));
        if random.u8(..3) == 0 {
            owner[format!("{key}Size")] = json!({"width": pick(random, &[8.0, 33.3, 70.0]), "height": 12});
        }
    }
    for node in request["graph"]["nodes"].as_array_mut().unwrap() {
        if random.u8(..4) == 0 {
            label(random, node, "label");
            node["labelSide"] = json!(pick(random, &SIDES[..4]));
        }
    }
    for kind in ["nodes", "groups"] {
        let items = request["graph"][kind].as_array_mut().unwrap().iter_mut();
        for port in items.filter_map(|item| item.get_mut("ports")?.as_array_mut()).flatten() {
            if random.u8(..5) == 0 {
                label(random, port, "label");
            }
        }
    }
    for edge in request["graph"]["edges"].as_array_mut().unwrap() {
        for key in ["sourceLabel", "targetLabel"] {
            if random.u8(..5) == 0 {
                label(random, edge, key);
            }
        }
    }
}

/// A graph that is far too large to prove, so that its search runs until it is ended.
pub fn endless(seed: u64, time_limit_ms: u64) -> Value {
    let mut random = Rng::with_seed(seed);
    let nodes: Vec<Value> = (0..120).map(|index| json!({"id": format!("n{index}")})).collect();
    let edge =
        |index: usize| json!({"source": format!("n{}", index % 120), "target": format!("n{}", random.usize(..120))});
    let edges: Vec<Value> = (0..170).map(edge).collect();
    json!({"graph": {"nodes": nodes, "edges": edges}, "options": {"timeLimitMs": time_limit_ms}})
}

/// Nodes of everyday sizes, with labels on some things, that lie anywhere within `room` pixels a node.
pub fn scattered(random: &mut Rng, node_count: RangeInclusive<usize>, room: f64, algorithm: &str) -> Value {
    let mut request = cells(random, node_count);
    let side = room * (list(&request["graph"], "nodes").len() as f64).sqrt();
    for node in request["graph"]["nodes"].as_array_mut().unwrap() {
        let [width, height] = [[60.0, 100.0, 141.3], [40.0, 40.0, 70.0]].map(|sizes| pick(random, &sizes));
        let [x, y] = [(); 2].map(|()| ((random.f64() - 0.3) * side).round());
        *node = json!({"id": node["id"], "width": width, "height": height, "x": x, "y": y});
    }
    for key in ["groups", "edges"] {
        for item in request["graph"][key].as_array_mut().unwrap() {
            item["label"] = json!(if random.u8(..4) == 0 { pick(random, &LABELS) } else { "" });
        }
    }
    let flow = request["options"]["flow"].take();
    request["options"] = json!({"algorithm": algorithm, "flow": flow, "effort": 2, "timeLimitMs": super::FOR_EVER});
    request
}
