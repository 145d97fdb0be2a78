//! Labels at ports, at the ends of edges and outside nodes have their size, and touch no node, route or other label.

use serde_json::Value;

use super::geometry::{NEAR, Point, Rect, bounds, cuts, gap, grown, point, rect, segments};
use super::{Drawing, Faults};
use crate::support::{list, number};

struct AttachedLabel<'a> {
    name: String,
    drawn: &'a Value,
    asked_size: &'a Value,
    /// What it belongs to.
    anchors: Vec<Rect>,
}

pub fn check(drawing: &Drawing, faults: &mut Faults) {
    let (labels, lost): (Vec<_>, Vec<_>) = all(drawing).partition(|label| label.drawn.is_object());
    faults.extend(lost.iter().map(|label| format!("the label {} has no box", label.name)));
    let groups = &drawing.items[drawing.request.node_count()..];
    let others = groups.iter().copied().chain(drawing.edges).filter_map(|owner| owner.get("labelBox"));
    let mut taken = Vec::from_iter(others.map(rect).chain(drawing.boxes[..drawing.request.node_count()].to_vec()));
    let routes = Vec::from_iter(drawing.edges.iter().flat_map(segments));
    for AttachedLabel { name, drawn, asked_size, anchors } in labels {
        let area = rect(drawn);
        let has_its_size =
            |key: &str| asked_size[key].as_f64().is_none_or(|own| (own - number(&drawn[key])).abs() < NEAR);
        require!(faults, has_its_size("width") && has_its_size("height"), "the label {name} has another size");
        require!(faults, taken.iter().all(|&other| gap(other, area) > -NEAR), "the label {name} covers something");
        require!(faults, !routes.iter().any(|&piece| cuts(piece, grown(area, -NEAR))), "the label {name} is struck");
        let is_near = anchors.iter().any(|&anchor| gap(area, anchor) <= drawing.waivers.attached_label_reach());
        require!(faults, is_near, "the label {name} has strayed");
        taken.push(area);
    }
}

pub fn boxes(drawing: &Drawing) -> Vec<Rect> {
    all(drawing).map(|label| label.drawn).filter(|drawn| drawn.is_object()).map(rect).collect()
}

fn all<'a>(drawing: &'a Drawing) -> impl Iterator<Item = AttachedLabel<'a>> {
    [outside_nodes(drawing), at_ports(drawing), at_ends(drawing)].into_iter().flatten()
}

fn is_labelled(owner: &Value, key: &str) -> bool {
    owner[key].as_str().is_some_and(|text| !text.is_empty()) || owner[format!("{key}Size")].is_object()
}

fn around([x, y]: Point) -> Rect {
    [x, y, x, y]
}

fn outside_nodes<'a>(drawing: &'a Drawing) -> Vec<AttachedLabel<'a>> {
    let request = drawing.request;
    let stands_outside =
        |&node: &usize| request.item(node)["labelSide"].is_string() && request.item(node)["label"] != "";
    let label = |node: usize| AttachedLabel {
        name: format!("of {}", drawing.id(node)),
        drawn: &drawing.items[node]["labelBox"],
        asked_size: &request.item(node)["labelSize"],
        anchors: vec![drawing.boxes[node]],
    };
    (0..request.node_count()).filter(stands_outside).map(label).collect()
}

fn at_ports<'a>(drawing: &'a Drawing) -> Vec<AttachedLabel<'a>> {
    let of_item = |item: usize| {
        let ports = list(drawing.request.item(item), "ports").iter().zip(list(drawing.items[item], "ports"));
        ports.filter(|(sent, _)| is_labelled(sent, "label")).map(move |(sent, drawn)| AttachedLabel {
            name: format!("at {} of {}", sent["id"], drawing.id(item)),
            drawn: &drawn["labelBox"],
            asked_size: &sent["labelSize"],
            anchors: vec![around(point(drawn))],
        })
    };
    (0..drawing.items.len()).flat_map(of_item).collect()
}

fn at_ends<'a>(drawing: &'a Drawing) -> Vec<AttachedLabel<'a>> {
    let mut labels = Vec::new();
    for (edge, (sent, drawn)) in drawing.request.edges.iter().zip(drawing.edges).enumerate() {
        labels.extend(["sourceLabel", "targetLabel"].into_iter().filter(|key| is_labelled(sent, key)).map(|key| {
            AttachedLabel {
                name: format!("{key} of edge {edge}"),
                drawn: &drawn[format!("{key}Box")],
                asked_size: &sent[format!("{key}Size")],
                anchors: segments(drawn).into_iter().map(bounds).collect(),
            }
        }));
    }
    labels
}
