//! Reads ELK's edges, which may be listed in any node. One with several sources or targets becomes one for each pair.

use super::ends::{EdgeEnd, ends};
use super::labels::{self, LabelPlacement, Stack};
use super::nodes::{NodeTree, check_with_labels};
use super::options::Defaults;
use crate::formats::borrowed_json::BorrowedJson;
use crate::formats::document::{Element, text};
use crate::formats::import::Import;
use crate::graph::fault::Refusal;
use crate::graph::request::RequestEdge;
use crate::graph::text as metrics;

/// A higher one would weigh as much as a constraint, over a few hundred edges.
const MOST_PRIORITY: f64 = 15.0;

pub fn read(node: &Element, defaults: &Defaults, tree: &mut NodeTree, import: &mut Import) -> Result<(), Refusal> {
    let label_gap = defaults.under(node.value).gap("spacing.labelLabel");
    for edge in node.get("edges").list()? {
        check_with_labels(edge.value, import);
        let [sources, targets] = ["source", "target"].map(|end| ends(edge.value, end));
        if sources.is_empty() || targets.is_empty() {
            return Err(edge.expected("`sources` and `targets`"));
        }
        let id = text(&edge.value["id"]).filter(|_| sources.len() * targets.len() == 1);
        let priority = defaults.under(edge.value).number("layered.priority.direction").unwrap_or(0.0);
        let mut first = RequestEdge {
            id,
            flow_priority: priority.min(MOST_PRIORITY) as u8,
            ..labelled(edge.value, defaults, label_gap)
        };
        for pair in sources.iter().flat_map(|source| targets.iter().map(move |target| [source, target])) {
            let [(source, source_port), (target, target_port)] = pair.map(|end| node_and_port(end, tree, import));
            let entries = import.find(&source).zip(import.find(&target)).map(<[usize; 2]>::from);
            entries.into_iter().for_each(|entries| tree.cross(entries));
            let merges = entries.and_then(|[source, _]| tree.merges[source]);
            let own = RequestEdge { source, target, source_port, target_port, merges, ..std::mem::take(&mut first) };
            import.add_edge(own, edge.place())?;
        }
    }
    node.get("children").list()?.try_for_each(|child| read(&child, defaults, tree, import))
}

fn node_and_port(end: &EdgeEnd, tree: &NodeTree, import: &Import) -> (String, Option<String>) {
    match tree.owners.get(&end.id).filter(|_| import.find(&end.id).is_none()) {
        Some(&owner) => (import.entries[owner].node.id.clone(), Some(end.id.clone())),
        None => (end.id.clone(), end.port.clone()),
    }
}

/// So far without ends.
fn labelled(edge: &BorrowedJson, defaults: &Defaults, gap: f64) -> RequestEdge {
    let labels = labels::of_edge(edge, defaults, metrics::EDGE);
    let [middle, tail, head] = [LabelPlacement::Usual, LabelPlacement::Tail, LabelPlacement::Head]
        .map(|placement| Stack::of(&labels, gap, |label| label.placement == placement));
    RequestEdge {
        label: middle.text(),
        label_size: middle.measured_size(),
        has_inline_label: middle.labels.iter().any(|label| label.is_inline),
        source_label: tail.text(),
        source_label_size: tail.measured_size(),
        target_label: head.text(),
        target_label_size: head.measured_size(),
        ..RequestEdge::default()
    }
}
