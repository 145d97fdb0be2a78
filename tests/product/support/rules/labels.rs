//! Each label that was sent has a box near its owner, which covers no node and no other label.

use serde_json::Value;

use super::geometry::{
    NEAR, Point, Rect, Segment, cuts, direction, extended, gap, grown, length, margin, rect, segments,
};
use super::waivers::Reach;
use super::{Drawing, Faults, attached_labels};

/// A label stands this far from its route, and at most twice that.
const LABEL_GAP: f64 = 3.0;
/// A title that must leave its group stays within so many of its heights.
const MOST_TITLE_LIFT: f64 = 9.0;
/// Where free places are looked for: at these shares of a route, and so many of the label's heights from it.
const SHARES: [f64; 3] = [0.5, 0.42, 0.58];
const DISTANCES: [f64; 6] = [0.0, 1.0, 2.0, 3.0, 6.0, 9.0];
/// A free place keeps this far from nodes and other labels.
const CLEARANCE: f64 = 2.0;

struct Label {
    name: String,
    owner: Owner,
    area: Rect,
}

enum Owner {
    Group(usize),
    Edge(usize),
}

pub fn check(drawing: &Drawing, faults: &mut Faults) {
    let labels = labels(drawing, faults);
    let attached = attached_labels::boxes(drawing);
    let nodes = &drawing.boxes[..drawing.request.node_count()];
    let leaves = &drawing.boxes[..drawing.request.model.leaf_count];
    for (index, Label { name, owner, area }) in labels.iter().enumerate() {
        let others = || labels[..index].iter().chain(&labels[index + 1..]).map(|other| other.area);
        let is_free = |place: Rect| {
            others().chain(leaves.iter().chain(&attached).copied()).all(|other| gap(other, place) >= CLEARANCE)
        };
        let is_at_home = match *owner {
            Owner::Group(group) => is_at_its_group(drawing, group, *area),
            Owner::Edge(edge) => is_at_its_edge(drawing, edge, *area, is_free),
        };
        require!(faults, is_at_home, "the label of {name} has strayed");
        require!(faults, nodes.iter().all(|&node| gap(node, *area) > -NEAR), "the label of {name} covers a node");
        require!(faults, others().all(|other| gap(other, *area) > -NEAR), "the label of {name} covers another");
    }
}

fn labels(drawing: &Drawing, faults: &mut Faults) -> Vec<Label> {
    let request = drawing.request;
    let mut labels = Vec::new();
    for group in request.node_count()..drawing.items.len() {
        let name = drawing.id(group).to_owned();
        let area = label_box(&name, request.item(group), drawing.items[group], faults);
        labels.extend(area.map(|area| Label { name, owner: Owner::Group(group), area }));
    }
    for (edge, drawn) in drawing.edges.iter().enumerate() {
        let name = format!("edge {edge}");
        let area = label_box(&name, &request.edges[edge], drawn, faults);
        labels.extend(area.map(|area| Label { name, owner: Owner::Edge(edge), area }));
    }
    labels
}

fn label_box(name: &str, sent: &Value, drawn: &Value, faults: &mut Faults) -> Option<Rect> {
    let text = sent["label"].as_str().unwrap_or_default();
    let found = drawn.get("labelBox").map(rect);
    require!(faults, drawn["label"].as_str().unwrap_or_default() == text, "{name} has another label");
    require!(faults, text.is_empty() == found.is_none(), "{name} has a label or a box, but not both");
    found
}

fn is_at_its_group(drawing: &Drawing, group: usize, title: Rect) -> bool {
    let area = drawing.boxes[group];
    let is_above = title[3] <= area[1] && gap(title, area) <= MOST_TITLE_LIFT * (title[3] - title[1]);
    margin(title, area) >= 0.0 || (is_above && drawing.waivers.may_lift_title(group))
}

fn is_at_its_edge(drawing: &Drawing, edge: usize, label: Rect, is_free: impl Fn(Rect) -> bool) -> bool {
    let route = segments(&drawing.edges[edge]);
    let is_within = |segment: Segment, reach: f64| cuts(segment, grown(label, reach + 2.0 * LABEL_GAP + NEAR));
    match drawing.waivers.label_reach(edge) {
        Reach::Beside => route.iter().any(|&segment| is_within(segment, 0.0) && !cuts(segment, grown(label, -NEAR))),
        Reach::Within(reach) => route.iter().any(|&segment| is_within(segment, reach)),
        Reach::FreePlace => distance_of_a_free_place(&route, label, is_free).is_none_or(|reach| {
            let overhang = if drawing.waivers.may_overhang_a_slant() { (label[2] - label[0]) / 2.0 } else { 0.0 };
            route.iter().any(|&segment| is_within(extended(segment, overhang), reach))
        }),
    }
}

/// From the middle of the route. `None` if nodes and other labels take every place near it.
fn distance_of_a_free_place(route: &[Segment], label: Rect, is_free: impl Fn(Rect) -> bool) -> Option<f64> {
    let half_size = [0, 1].map(|axis| (label[axis + 2] - label[axis]) / 2.0);
    let anchors = Vec::from_iter(SHARES.into_iter().filter_map(|share| anchor(route, share)));
    let has_free_place = |&distance: &f64| {
        anchors.iter().any(|&anchor| places_beside(anchor, half_size, distance).into_iter().any(&is_free))
    };
    DISTANCES.into_iter().map(|heights| heights * 2.0 * half_size[1]).find(has_free_place)
}

/// The point at a share of the route's length, and the direction there. A bend has none.
fn anchor(route: &[Segment], share: f64) -> Option<[Point; 2]> {
    let mut left = share * route.iter().copied().map(length).sum::<f64>();
    for &segment in route {
        if NEAR < left && left < length(segment) - NEAR {
            let along = direction(segment);
            return Some([[0, 1].map(|axis| segment[0][axis] + left * along[axis]), along]);
        }
        left -= length(segment);
    }
    None
}

fn places_beside([point, along]: [Point; 2], half_size: [f64; 2], distance: f64) -> [Rect; 2] {
    let normal = [along[1], -along[0]];
    let offset = normal[0].abs() * half_size[0] + normal[1].abs() * half_size[1] + LABEL_GAP + distance;
    [-offset, offset].map(|offset| {
        let [x, y] = [0, 1].map(|axis| point[axis] + offset * normal[axis]);
        [x - half_size[0], y - half_size[1], x + half_size[0], y + half_size[1]]
    })
}
