//! Reads node-link JSON, as d3, networkx and WebCola write it.

use super::document::{self, Element, length, text};
use super::import::Import;
use crate::graph::fault::Refusal;
use crate::graph::limits;
use crate::graph::request::{RequestEdge, RequestNode};

pub fn read(source: &str, import: &mut Import) -> Result<(), Refusal> {
    let root = document::object(source, import)?;
    let root = Element::root(&root);
    import.directed = root.value["directed"].as_bool();
    let nodes = || root.get("nodes").list();
    let has_ids = nodes()?.all(|node| text(&node.value["id"]).is_some() || node.value["id"].is_array());
    let mut names = std::collections::HashSet::new();
    let has_names = nodes()?.take(limits::NODES + 1).all(|node| name(&node).is_some_and(|name| names.insert(name)));
    for (index, node) in nodes()?.enumerate() {
        let id = if has_ids { key(&node.get("id")) } else { name(&node).filter(|_| has_names) };
        let [width, height, x, y] = ["width", "height", "x", "y"].map(|key| length(&node.value[key]));
        let (id, label) = (id.unwrap_or_else(|| index.to_string()), text(&node.value["label"]).or(name(&node)));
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
    let ends = |link: &Element| {
        [["source", "from"], ["target", "to"]]
            .map(|[usual, other]| link.get(if link.value.get(usual).is_some() { usual } else { other }).pointer)
    };
    let end_at =
        |pointer: String| Element { value: root.value.pointer(&pointer).unwrap_or(&serde_json::Value::Null), pointer };
    // Numbers are places in the list of nodes, unless they are all ids.
    let is_id = |pointer: String| key(&end_at(pointer)).is_some_and(|id| import.find(&id).is_some());
    let counts_places = !has_ids || !links()?.take(limits::EDGES + 1).flat_map(|link| ends(&link)).all(is_id);
    for link in links()? {
        let [source, target] = ends(&link).map(end_at).map(|end| {
            let by_place = end
                .value
                .as_u64()
                .filter(|_| counts_places)
                .and_then(|place| import.entries[..node_count].get(place as usize));
            by_place
                .map(|entry| entry.node.id.clone())
                .or(key(&end))
                .ok_or_else(|| end.expected("the id or the index of a node"))
        });
        let [id, label, kind] = ["id", "label", "type"].map(|key| text(&link.value[key]));
        let (weight, data) =
            (length(&link.value["weight"]).map(|weight| weight.abs().min(limits::WEIGHT)), document::data(link.value));
        import.add_edge(
            RequestEdge { id, label, kind, weight, data, ..RequestEdge::between(source?, target?) },
            link.place(),
        )?;
    }
    if root.value["constraints"].as_array().is_some_and(|constraints| !constraints.is_empty()) {
        import.warn("`constraints`");
    }
    Ok(())
}

fn name(node: &Element) -> Option<String> {
    text(&node.value["name"]).or(text(node.value))
}

/// An id; networkx writes a tuple as a list, and d3 puts the whole node in its id's place.
fn key(element: &Element) -> Option<String> {
    let value = element.value;
    text(value).or(text(&value["id"])).or(text(&value["name"])).or(value.as_array().map(|_| value.to_string()))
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
                let by_place = member.value.as_u64().and_then(|place| places.clone().nth(place as usize));
                let found = by_place
                    .or_else(|| import.find(&key(&member)?))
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
