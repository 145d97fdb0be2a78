//! Nodes keep their sizes, items their distance, groups their members and their padding, and swimlanes their
//! order and one length.

use serde_json::Value;

use super::geometry::{NEAR, Rect, gap, margin};
use super::{Drawing, Faults};
use crate::support::{list, number};

const LEAST_PADDING: f64 = 4.0;

pub fn check(drawing: &Drawing, faults: &mut Faults) {
    check_sizes(drawing, faults);
    check_gaps(drawing, faults);
    check_nesting(drawing, faults);
    check_paddings(drawing, faults);
    if drawing.request.reads_group_settings() {
        check_lanes(drawing, faults);
    }
}

fn check_sizes(drawing: &Drawing, faults: &mut Faults) {
    for (node, drawn) in drawing.request.model.items[..drawing.request.node_count()].iter().zip(&drawing.items) {
        let keeps = |sent: &str, got: &str| node[sent].as_f64().is_none_or(|size| size == number(&drawn[got]));
        let is_kept = keeps("width", "width") && keeps("height", "height");
        let is_turned = node["rotatable"] == true && keeps("width", "height") && keeps("height", "width");
        require!(faults, is_kept || is_turned, "{node} changed size");
    }
}

fn check_gaps(drawing: &Drawing, faults: &mut Faults) {
    let request = drawing.request;
    let is_excused = drawing.waivers.may_yield_to_constraints() && drawing.warns("items on top");
    for &[a, b] in request.model.apart.iter().filter(|_| !is_excused) {
        let own = request.model.setting_around([a, b], "spacing").filter(|_| request.reads_group_settings());
        let spacing = own.map_or(request.spacing, number);
        let least = if b < request.model.leaf_count { spacing } else { spacing.min(1.0) };
        require!(
            faults,
            gap(drawing.boxes[a], drawing.boxes[b]) >= least - NEAR || drawing.waivers.may_be_close(a, b),
            "{} and {} are too close",
            drawing.id(a),
            drawing.id(b)
        );
    }
}

fn canvas(layout: &Value) -> Rect {
    let [x, y] = ["x", "y"].map(|key| layout["origin"][key].as_f64().unwrap_or(0.0));
    [x, y, x + number(&layout["width"]), y + number(&layout["height"])]
}

fn check_nesting(drawing: &Drawing, faults: &mut Faults) {
    let canvas = canvas(drawing.layout);
    for (outer, within) in drawing.request.model.within.iter().enumerate() {
        require!(faults, margin(drawing.boxes[outer], canvas) > 0.0, "{} is off the canvas", drawing.id(outer));
        for &inner in within.iter().filter(|&&inner| inner != outer) {
            require!(
                faults,
                margin(drawing.boxes[inner], drawing.boxes[outer]) >= LEAST_PADDING,
                "{} has no margin in {}",
                drawing.id(inner),
                drawing.id(outer)
            );
        }
    }
}

fn check_paddings(drawing: &Drawing, faults: &mut Faults) {
    let request = drawing.request;
    for (group, sent) in request.model.items.iter().enumerate() {
        for member in list(sent, "members").iter().map(|id| drawing.boxes[request.index(id)]) {
            for (side, name) in ["left", "top", "right", "bottom"].into_iter().enumerate() {
                let least = sent["padding"].as_f64().or(sent["padding"][name].as_f64()).unwrap_or(0.0);
                let padding = (member[side] - drawing.boxes[group][side]).abs();
                require!(faults, padding >= least - NEAR, "{} lacks padding at its {name}", drawing.id(group));
            }
        }
    }
}

fn check_lanes(drawing: &Drawing, faults: &mut Faults) {
    let model = &drawing.request.model;
    for lane in (0..model.ids.len()).filter(|&item| model.is_lane(item)) {
        let across = model.axis_across_lane(lane, &drawing.request.json["options"]["flow"]);
        for later in model.siblings(lane).filter(|&other| other > lane && model.is_lane(other)) {
            let [own, other] = [lane, later].map(|item| drawing.boxes[item]);
            let is_as_long = [1 - across, 3 - across].iter().all(|&side| (own[side] - other[side]).abs() < NEAR);
            let is_before = own[across + 2] < other[across];
            require!(faults, is_as_long && is_before, "{} is not beside {}", drawing.id(later), drawing.id(lane));
        }
    }
}
