//! A compressed drawing stands for exactly the edges and groups of its request.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::Faults;
use crate::support::list;

/// The user's own nodes and groups that an id stands for.
pub fn expand<'a>(layout: &'a Value, id: &'a Value) -> Vec<&'a str> {
    match list(layout, "groups").iter().find(|group| group["id"] == *id && group["generated"] == true) {
        Some(module) => list(module, "members").iter().flat_map(|member| expand(layout, member)).collect(),
        None => vec![id.as_str().unwrap()],
    }
}

/// If the request asks for compression, gives it back with the graph that is shown, for the other rules.
pub fn check(request: &Value, layout: &Value, faults: &mut Faults) -> Option<Value> {
    request["options"]["compress"].as_str().filter(|&method| method != "none")?;
    let graph = &request["graph"];
    check_edges(graph, layout, faults);
    check_report(graph, layout, faults);
    let mut shown = request.clone();
    shown["graph"]["groups"] = check_groups(graph, layout, faults).into();
    shown["graph"]["edges"] = layout["edges"].clone();
    Some(shown)
}

fn modules(layout: &Value) -> impl Iterator<Item = &Value> {
    list(layout, "groups").iter().filter(|group| group["generated"] == true)
}

/// What must be equal in an edge and the one that stands for it.
fn meaning(mut ends: [&str; 2], edge: &Value, is_directed: bool) -> String {
    if !is_directed {
        ends.sort_unstable();
    }
    let numbers = ["weight", "distance"].map(|key| edge[key].as_f64().unwrap_or(1.0));
    let texts = ["type", "label", "sourcePort", "targetPort"].map(|key| edge[key].as_str().unwrap_or_default());
    format!("{ends:?} {numbers:?} {texts:?}")
}

/// The pairs of the user's items that a drawn edge joins. A loop on a module is a clique.
fn joined_pairs<'a>(layout: &'a Value, edge: &'a Value, is_directed: bool) -> Vec<[&'a str; 2]> {
    let [sources, targets] = ["source", "target"].map(|end| expand(layout, &edge[end]));
    let is_clique = sources == targets && sources.len() > 1;
    let pairs = sources.iter().flat_map(|&a| targets.iter().map(move |&b| [a, b]));
    pairs.filter(|[a, b]| !is_clique || a < b || (is_directed && a != b)).collect()
}

fn check_edges(graph: &Value, layout: &Value, faults: &mut Faults) {
    let is_directed = graph["directed"] != false;
    let mut unseen = BTreeMap::new();
    for (index, edge) in list(graph, "edges").iter().enumerate() {
        let id = edge["id"].as_str().map_or(format!("e{index}"), str::to_owned);
        unseen.insert(id, meaning(["source", "target"].map(|end| edge[end].as_str().unwrap()), edge, is_directed));
    }
    for edge in list(layout, "edges") {
        let names = edge.get("represents").map_or(std::slice::from_ref(&edge["id"]), |_| list(edge, "represents"));
        let pairs = joined_pairs(layout, edge, is_directed);
        let mut meant = Vec::from_iter(pairs.into_iter().map(|ends| Some(meaning(ends, edge, is_directed))));
        let mut named = Vec::from_iter(names.iter().map(|name| unseen.remove(name.as_str().unwrap())));
        meant.sort();
        named.sort();
        require!(faults, meant == named, "{} stands for {meant:?}, and names {named:?}", edge["id"]);
        let has_port = edge.get("sourcePort").or(edge.get("targetPort")).is_some();
        require!(faults, names.len() == 1 || !has_port, "{} merges edges that have ports", edge["id"]);
    }
    require!(faults, unseen.is_empty(), "the edges {unseen:?} are lost");
}

/// Gives the user's groups with the members that they are shown with, and then the modules.
fn check_groups(graph: &Value, layout: &Value, faults: &mut Faults) -> Vec<Value> {
    let members = |group| BTreeSet::from_iter(list(group, "members").iter().flat_map(|member| expand(layout, member)));
    let mut shown = Vec::new();
    for (sent, drawn) in list(graph, "groups").iter().zip(list(layout, "groups")) {
        require!(faults, members(sent) == members(drawn), "{} has other members", sent["id"]);
        let mut group = sent.clone();
        group["members"] = drawn["members"].clone();
        shown.push(group);
    }
    require!(faults, shown.len() == list(graph, "groups").len(), "groups are lost");
    shown.extend(modules(layout).map(|module| json!({"id": module["id"], "members": module["members"]})));
    shown
}

fn check_report(graph: &Value, layout: &Value, faults: &mut Faults) {
    let report = &layout["compression"];
    let counts = [
        ("edgesBefore", list(graph, "edges").len()),
        ("edgesAfter", list(layout, "edges").len()),
        ("modules", modules(layout).count()),
    ];
    require!(faults, counts.iter().all(|&(key, count)| report[key] == count), "{report}, not {counts:?}");
}
