//! Cytoscape.js elements: `data.parent` nests them, and positions are centres, for leaves only.

use serde_json::{Value, json};

use super::borrowed_json::Json;
use super::document::{self, Element, Tree, object_at, text};
use super::import::Import;
use crate::graph::fault::Refusal;
use crate::graph::geometry::{X, Y};
use crate::graph::layout::Layout;
use crate::graph::request::{RequestEdge, RequestNode};

/// The keys that lead to a document's lists of elements: it is one, has one, or has `nodes` and `edges`.
fn lists(root: &impl Json) -> Vec<Vec<&'static str>> {
    let (base, elements) = root.get("elements").map_or((vec![], root), |elements| (vec!["elements"], elements));
    if elements.is_object() {
        ["nodes", "edges"].map(|list| [&base[..], &[list]].concat()).to_vec()
    } else {
        vec![base]
    }
}

fn is_edge(element: &impl Json, list: &[&str]) -> bool {
    let has_ends = element["data"].get("source").is_some() && element["data"].get("target").is_some();
    let is_among = |kind: &str| list.last() == Some(&kind) || element["group"].as_str() == Some(kind);
    is_among("edges") || (has_ends && !is_among("nodes"))
}

/// Cytoscape.js makes up an id where there is none.
fn node_id(node: &impl Json, number: usize) -> String {
    text(&node["data"]["id"]).unwrap_or_else(|| format!("node {number}"))
}

pub fn read(source: &str, import: &mut Import) -> Result<(), Refusal> {
    let root = super::json::read_value(source)?;
    for list in lists(&root) {
        for element in list.iter().fold(Element::root(&root), |outer, key| outer.get(key)).list()? {
            let (own, value) = (element.get("data"), element.value);
            if !own.value.is_object() {
                return Err(own.expected("an object"));
            }
            let (label, data) = (text(&own.value["label"]), document::data(own.value));
            if is_edge(value, &list) {
                let plain = RequestEdge::between(own.id("source")?, own.id("target")?);
                import.add_edge(RequestEdge { id: text(&own.value["id"]), label, data, ..plain }, own.place())?;
                continue;
            }
            let [width, height] =
                ["width", "height"].map(|key| document::size([&value["style"][key], &own.value[key]], import));
            let (id, label) = (node_id(value, import.entries.len()), label.or(text(&own.value["name"])));
            let mut node = RequestNode {
                id,
                label,
                width,
                height,
                fixed: value["locked"].as_bool(),
                data,
                ..RequestNode::default()
            };
            document::place(&mut node, &value["position"], [0.5; 2]);
            let parent = text(&own.value["parent"]).filter(|parent| !parent.is_empty());
            import.add(node, parent, own.place())?;
        }
    }
    Ok(())
}

/// Leaves get their `width` and `height` in `data`, and edges their route as `data.points`.
pub fn write(layout: &Layout, original: Option<Value>) -> Value {
    let tree = Tree::new(layout);
    let mut root = original.unwrap_or_else(|| blank(layout, &tree));
    let parents: std::collections::HashSet<&str> = tree.items.iter().filter_map(|item| item.parent).collect();
    let (mut edges, mut numbers) = (layout.edges.iter(), 0..);
    for list in lists(&root) {
        for element in list
            .iter()
            .try_fold(&mut root, |outer, key| outer.get_mut(key))
            .and_then(Value::as_array_mut)
            .into_iter()
            .flatten()
        {
            if is_edge(element, &list) {
                element["data"]["points"] = json!(edges.next().map(|edge| &edge.points));
            } else if let Some(item) =
                tree.get(&node_id(element, numbers.next().unwrap_or(0))).filter(|item| !parents.contains(item.id))
            {
                element["position"] = json!({"x": item.area.centre(X), "y": item.area.centre(Y)});
                (element["data"]["width"], element["data"]["height"]) = (json!(item.size[0]), json!(item.size[1]));
            } else if let Some(parent) = element.as_object_mut() {
                parent.shift_remove("position");
            }
        }
    }
    root
}

fn blank(layout: &Layout, tree: &Tree) -> Value {
    let element = |data, fields: &[(&str, Option<&str>)]| {
        let mut element = json!({"data": document::value_of(data)});
        let data = object_at(&mut element, "data");
        fields.iter().filter_map(|&(key, value)| Some((key, value?))).for_each(|(key, value)| data[key] = json!(value));
        element
    };
    let nodes = tree
        .items
        .iter()
        .map(|item| element(item.data, &[("id", Some(item.id)), ("label", item.label), ("parent", item.parent)]));
    let edges = layout.edges.iter().map(|edge| {
        // Here nodes and edges share one space of ids.
        let id = Some(&*edge.id).filter(|id| tree.get(id).is_none());
        element(
            edge.data.as_ref(),
            &[
                ("id", id),
                ("source", Some(&edge.source)),
                ("target", Some(&edge.target)),
                ("label", edge.label.as_deref()),
            ],
        )
    });
    json!({"elements": {"nodes": nodes.collect::<Vec<_>>(), "edges": edges.collect::<Vec<_>>()}})
}
