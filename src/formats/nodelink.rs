//! Reads node-link JSON, as d3, networkx and WebCola write it.

use std::collections::{HashMap, HashSet};

use super::borrowed_json::{BorrowedJson, Json};
use super::document::{self, Element, length, text};
use super::import::Import;
use crate::graph::fault::Refusal;
use crate::graph::limits;
use crate::graph::request::{RequestEdge, RequestNode};

pub fn read(source: &str, import: &mut Import) -> Result<(), Refusal> {
    let root = document::object(source, import)?;
    let root = Element::root(&root);
    if root.value["adjacency"].as_list().is_some() {
        return Err(root.get("adjacency").expected("`links` or `edges`, as networkx's node_link_data writes them"));
    }
    let is_ours = |node: &BorrowedJson| node["pin"].is_object() || node["span"].is_object();
    if root.value["options"].is_object() || root.get("nodes").list()?.any(|node| is_ours(node.value)) {
        import.remark(
            "this was read as node-link JSON, without `options`, `pin` and `span`; a request has its nodes in `graph`"
                .to_owned(),
        );
    }
    import.directed = root.value["directed"].as_bool();
    let nodes = || root.get("nodes").list();
    let has_ids = nodes()?.all(|node| text(&node.value["id"]).is_some() || node.value["id"].as_list().is_some());
    let mut names = HashSet::new();
    let has_names = !has_ids && nodes()?.all(|node| name(&node).is_some_and(|name| names.insert(name)));
    for (index, node) in nodes()?.enumerate() {
        let id = if has_ids { key(&node.value["id"]) } else { name(&node).filter(|_| has_names) };
        let [width, height] = ["width", "height"].map(|key| document::size([&node.value[key]], import));
        let [x, y] = ["x", "y"].map(|key| length(&node.value[key]));
        let (id, label) = (id.unwrap_or_else(|| index.to_string()), text(&node.value["label"]).or_else(|| name(&node)));
        // These tools give a node's centre.
        let [x, y] = [(x, width), (y, height)].map(|(centre, size)| centre.map(|at| at - size.unwrap_or(0.0) / 2.0));
        import.add(
            RequestNode { id, label, width, height, x, y, data: document::data(node.value), ..RequestNode::default() },
            None,
            node.place(),
        )?;
    }
    let node_count = import.entries.len();
    read_groups(&root, node_count, import)?;

    let links = || root.get(if root.value.get("links").is_some() { "links" } else { "edges" }).list();
    let ends = |link: &BorrowedJson| {
        [["source", "from"], ["target", "to"]]
            .map(|[usual, other]| if link.get(usual).is_some() { usual } else { other })
    };
    // Numbers are places in the list of nodes, unless they are all ids or one is no place.
    let is_place = |end: &BorrowedJson| document::index(end).is_none_or(|place| place < node_count);
    let is_id = |end: &BorrowedJson| key(end).is_some_and(|id| import.find(&id).is_some());
    let all_ends = |holds: &dyn Fn(&BorrowedJson) -> bool| -> Result<bool, Refusal> {
        Ok(links()?.all(|link| ends(link.value).iter().all(|end| holds(&link.value[*end]))))
    };
    let counts_places = !has_ids || (!all_ends(&is_id)? && all_ends(&is_place)?);
    if counts_places && has_ids && nodes()?.any(|node| node.value["id"].as_number().is_some()) {
        import.remark("not every end of a link is an id, so numbers were read as places in `nodes`".to_owned());
    }
    let labelled = import.entries[..node_count].iter().enumerate().rev();
    let by_label: HashMap<String, usize> =
        labelled.filter_map(|(place, entry)| Some((entry.node.label.clone()?, place))).collect();
    for link in links()? {
        let [source, target] = ends(link.value).map(|name| {
            let end = &link.value[name];
            let by_place = document::index(end)
                .filter(|_| counts_places)
                .or_else(|| by_label.get(&key(end).filter(|id| import.find(id).is_none())?).copied())
                .and_then(|place| import.entries[..node_count].get(place));
            let id = by_place.map(|entry| entry.node.id.clone()).or_else(|| key(end));
            id.ok_or_else(|| link.get(name).expected("the id or the index of a node"))
        });
        let [id, label, kind] = ["id", "label", "type"].map(|key| text(&link.value[key]));
        let (weight, data) =
            (length(&link.value["weight"]).map(|weight| weight.abs().min(limits::WEIGHT)), document::data(link.value));
        import.add_edge(
            RequestEdge { id, label, kind, weight, data, ..RequestEdge::between(source?, target?) },
            link.place(),
        )?;
    }
    if root.value["constraints"].as_list().is_some_and(|constraints| !constraints.is_empty()) {
        import.warn("`constraints`");
    }
    Ok(())
}

fn name(node: &Element) -> Option<String> {
    text(&node.value["name"]).or(text(node.value))
}

/// An id; networkx writes a tuple as a list, and d3 puts the whole node in its id's place.
fn key(value: &BorrowedJson) -> Option<String> {
    let inner = || text(&value["id"]).or_else(|| text(&value["name"]));
    text(value).or_else(inner).or_else(|| serde_json::to_string(value.as_list()?).ok())
}

/// WebCola's `leaves` and `groups` are places in those lists; `members` are ids.
fn read_groups(root: &Element, node_count: usize, import: &mut Import) -> Result<(), Refusal> {
    for (index, group) in root.get("groups").list()?.enumerate() {
        let id = text(&group.value["id"]).unwrap_or_else(|| format!("group {index}"));
        let entry = import.add(
            RequestNode { id, label: text(&group.value["label"]).or(name(&group)), ..RequestNode::default() },
            None,
            group.place(),
        )?;
        import.entries[entry].is_group = true;
    }
    for (entry, group) in (node_count..).zip(root.get("groups").list()?) {
        let id = import.entries[entry].node.id.clone();
        for (list, places) in
            [("leaves", 0..node_count), ("groups", node_count..import.entries.len()), ("members", 0..0)]
        {
            for member in group.get(list).list()? {
                let by_place = document::index(member.value).and_then(|place| places.clone().nth(place));
                let found = by_place
                    .or_else(|| import.find(&key(member.value)?))
                    .ok_or_else(|| member.expected("the index or the id of a member"))?;
                import.spend_text(id.len(), &member.place())?;
                if import.entries[found].parent.replace(id.clone()).is_some_and(|earlier| earlier != id) {
                    import.warn("membership of more than one group");
                }
            }
        }
    }
    Ok(())
}
