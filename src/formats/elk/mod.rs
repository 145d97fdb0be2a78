//! Reads ELK JSON, in its present form and in KLay's older one.

mod fields;
mod labels;
mod ports;
mod writer;

use std::collections::HashMap;

use super::borrowed_json::{BorrowedJson, Json};
use super::document::{self, Element, length, text};
use super::import::Import;
use crate::graph::fault::{Refusal, quoted};
use crate::graph::options::{Algorithm, Flow};
use crate::graph::request::{RequestEdge, RequestNode};
use crate::graph::text as metrics;
use fields::{ends, is_named, option, options};
use labels::LabelPlacement;
pub use writer::write;

/// Options that are honoured, or that ask for nothing but what is done anyway.
const MET: [&str; 9] = [
    "direction",
    "spacing.nodeNode",
    "aspectRatio",
    "randomSeed",
    "algorithm",
    "hierarchyHandling",
    "edgeRouting",
    "json.shapeCoords",
    "json.edgeCoords",
];

/// An option of the root, with a warning if it makes no sense.
fn setting<T>(root: &BorrowedJson, name: &str, import: &mut Import, parse: impl Fn(&str) -> Option<T>) -> Option<T> {
    let value = option(root, name).filter(|value| value != "UNDEFINED")?;
    parse(&value).or_else(|| {
        import.pass_over(name, &value);
        None
    })
}

/// With its labels. If some stand inside and some outside, only the size of those outside counts.
fn labelled_node(node: &BorrowedJson) -> RequestNode {
    let is_group = node["children"].as_list().is_some_and(|children| !children.is_empty());
    let outside = labels::placements(node).into_iter().find_map(|placement| match placement {
        LabelPlacement::Outside(side) => Some((side, labels::read(node, placement, metrics::NODE))),
        _ => None,
    });
    let (label, label_size) =
        labels::read(node, LabelPlacement::Usual, if is_group { metrics::TITLE } else { metrics::NODE });
    match outside {
        Some((side, (text, label_size))) if label.is_none() => {
            RequestNode { label: text, label_size, label_side: Some(side), ..RequestNode::default() }
        }
        Some((side, (outside_label, label_size))) if !is_group => {
            RequestNode { label, outside_label, label_size, label_side: Some(side), ..RequestNode::default() }
        }
        _ => RequestNode { label, label_size, ..RequestNode::default() },
    }
}

/// With its labels, and so far without ends.
fn labelled_edge(edge: &BorrowedJson) -> RequestEdge {
    let [(label, label_size), (source_label, source_label_size), (target_label, target_label_size)] =
        [LabelPlacement::Usual, LabelPlacement::Tail, LabelPlacement::Head]
            .map(|placement| labels::read(edge, placement, metrics::EDGE));
    RequestEdge {
        label,
        label_size,
        source_label,
        source_label_size,
        target_label,
        target_label_size,
        ..RequestEdge::default()
    }
}

pub fn read(source: &str, import: &mut Import) -> Result<(), Refusal> {
    let root = document::object(source, import)?;
    let flows = [("DOWN", Flow::Down), ("UP", Flow::Up), ("RIGHT", Flow::Right), ("LEFT", Flow::Left)];
    let flow = |wanted: &str| flows.into_iter().find_map(|(name, flow)| (name == wanted).then_some(flow));
    import.options.flow = setting(&root, "direction", import, flow);
    let [spacing, aspect_ratio, seed] = ["spacing.nodeNode", "aspectRatio", "randomSeed"]
        .map(|name| setting(&root, name, import, |number| number.parse::<f64>().ok()));
    (import.options.spacing, import.options.aspect_ratio) = (spacing, aspect_ratio);
    import.options.seed = seed.map(|seed| seed as u64);
    let named = option(&root, "algorithm");
    import.options.algorithm =
        named.map(|name| if name.ends_with("LAYERED") { Algorithm::Layered } else { Algorithm::Grid });
    // ELK's layers run to the right unless it is told otherwise.
    import.usual_flow = (import.options.algorithm != Some(Algorithm::Grid)).then_some(Flow::Right);
    import.has_written_order = true;
    let mut owners = HashMap::new();
    read_nodes(&Element::root(&root), None, &mut owners, import)?;
    import.make_positions_absolute();
    read_edges(&Element::root(&root), &owners, import)
}

/// `owners` learns the entry that each port is on. The JSON reader's limit on depth bounds the recursion.
fn read_nodes(
    parent: &Element,
    parent_id: Option<&str>,
    owners: &mut HashMap<String, usize>,
    import: &mut Import,
) -> Result<(), Refusal> {
    for (key, _) in
        options(parent.value).filter(|(key, _)| key.contains('.') || parent.value["layoutOptions"].get(key).is_some())
    {
        let is_of_any_node =
            is_named(key, "portConstraints") || (parent_id.is_some() && is_named(key, "nodeLabels.placement"));
        if !is_of_any_node && (parent_id.is_some() || !MET.iter().any(|name| is_named(key, name))) {
            import.warn(&format!("the option {}", quoted(key)));
        }
    }
    for child in parent.get("children").list()? {
        let (id, mut ports) = (child.id("id")?, Vec::new());
        for port in child.get("ports").list()? {
            owners.insert(port.id("id")?, import.entries.len());
            ports.push(ports::read(port.id("id")?, port.value, child.value));
        }
        let [width, height] = ["width", "height"].map(|key| document::size([&child.value[key]], import));
        let [x, y] = ["x", "y"].map(|key| length(&child.value[key]));
        let port_order = ports::order(child.value, &ports);
        let node = RequestNode { id: id.clone(), width, height, x, y, ports, port_order, ..labelled_node(child.value) };
        import.add(node, parent_id.map(str::to_owned), child.place())?;
        read_nodes(&child, Some(&id), owners, import)?;
    }
    Ok(())
}

/// An edge with several sources or targets becomes one for each pair.
fn read_edges(node: &Element, owners: &HashMap<String, usize>, import: &mut Import) -> Result<(), Refusal> {
    for edge in node.get("edges").list()? {
        let [sources, targets] = ["source", "target"].map(|end| ends(edge.value, end));
        if sources.is_empty() || targets.is_empty() {
            return Err(edge.expected("`sources` and `targets`"));
        }
        let mut labelled = labelled_edge(edge.value);
        for pair in sources
            .iter()
            .flat_map(|source| targets.iter().map(move |target| [(source, "sourcePort"), (target, "targetPort")]))
        {
            let [(source, source_port), (target, target_port)] =
                pair.map(|(id, port)| match owners.get(id).filter(|_| import.find(id).is_none()) {
                    Some(&owner) => (import.entries[owner].node.id.clone(), Some(id.clone())),
                    None => (id.clone(), text(&edge.value[port])),
                });
            let id = text(&edge.value["id"]).filter(|_| sources.len() * targets.len() == 1);
            import.add_edge(
                RequestEdge { id, source, target, source_port, target_port, ..std::mem::take(&mut labelled) },
                edge.place(),
            )?;
        }
    }
    node.get("children").list()?.try_for_each(|child| read_edges(&child, owners, import))
}
