//! Nodes keep their sizes, items their distance, and groups their members.

use serde_json::Value;

use super::geometry::{NEAR, Rect, gap, margin};
use super::{Drawing, Faults};
use crate::support::number;

const LEAST_PADDING: f64 = 4.0;

pub fn check(drawing: &Drawing, faults: &mut Faults) {
    check_sizes(drawing, faults);
    check_gaps(drawing, faults);
    check_nesting(drawing, faults);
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
        let least = if b < request.model.leaf_count { request.spacing } else { request.spacing.min(1.0) };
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
