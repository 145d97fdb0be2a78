//! Positions, ports, constraints and the flow.

use serde_json::Value;

use super::geometry::{NEAR, Point, Rect, points};
use super::{Drawing, Faults};
use crate::support::{list, number};

pub fn check(drawing: &Drawing, faults: &mut Faults) {
    check_held_nodes(drawing, faults);
    check_ports(drawing, faults);
    check_constraints(drawing, faults);
    check_backward_edges(drawing, faults);
}

/// Its place in a `Rect`.
fn side_index(name: &Value) -> usize {
    ["left", "top", "right", "bottom"].iter().position(|own| name == own).unwrap()
}

fn check_held_nodes(drawing: &Drawing, faults: &mut Faults) {
    for item in (0..drawing.boxes.len()).filter(|&item| drawing.request.is_held(item)) {
        let node = drawing.request.item(item);
        require!(faults, drawing.boxes[item][..2] == [number(&node["x"]), number(&node["y"])], "{node} moved");
    }
}

fn check_ports(drawing: &Drawing, faults: &mut Faults) {
    for (edge, drawn) in drawing.edges.iter().enumerate() {
        let route = points(drawn);
        for (end, point) in [route[0], route[route.len() - 1]].into_iter().enumerate() {
            let owner = drawing.request.model.ends[edge][end];
            let is_met =
                drawing.request.port(edge, end).is_none_or(|port| is_at_port(point, port, drawing.boxes[owner]));
            require!(faults, is_met, "edge {edge} misses its port on {}", drawing.id(owner));
        }
    }
}

fn is_at_port(point: Point, port: &Value, owner: Rect) -> bool {
    let side = side_index(&port["side"]);
    let along = 1 - side % 2;
    let is_at_offset = |offset: f64| (point[along] - (owner[along] + offset).min(owner[along + 2])).abs() < NEAR;
    (point[side % 2] - owner[side]).abs() < NEAR && port["offset"].as_f64().is_none_or(is_at_offset)
}

fn check_constraints(drawing: &Drawing, faults: &mut Faults) {
    // `route` moves nothing for them.
    for constraint in drawing.request.constraints.iter().filter(|_| drawing.request.algorithm != "route") {
        let items = Vec::from_iter(list(constraint, "items").iter().map(|id| drawing.request.index(id)));
        let boxes = Vec::from_iter(items.iter().map(|&item| drawing.boxes[item]));
        let axis = usize::from(constraint["axis"] == "y");
        let holds = match constraint["type"].as_str().unwrap() {
            "boundary" => boxes.iter().all(|&own| is_outermost(drawing, own, side_index(&constraint["side"]))),
            "order" => boxes.array_windows().all(|[a, b]| a[axis + 2] <= b[axis] + NEAR),
            _ if drawing.waivers.may_align_by_cells(&items) && drawing.warns("nearest cell") => {
                boxes.iter().all(|own| own[axis] < boxes[0][axis + 2] && boxes[0][axis] < own[axis + 2])
            }
            _ => boxes.iter().all(|own| (own[axis] + own[axis + 2] - boxes[0][axis] - boxes[0][axis + 2]).abs() < NEAR),
        };
        require!(faults, holds, "{constraint} is broken");
    }
}

fn is_outermost(drawing: &Drawing, own: Rect, side: usize) -> bool {
    let beyond = |node: &Rect| if side < 2 { own[side] - node[side + 2] } else { node[side - 2] - own[side] };
    drawing.boxes[..drawing.request.model.leaf_count].iter().all(|node| beyond(node) < NEAR)
}

/// The mark frees an edge from the flow, so it needs a cause in the request.
fn check_backward_edges(drawing: &Drawing, faults: &mut Faults) {
    for edge in (0..drawing.edges.len()).filter(|&edge| drawing.edges[edge]["backward"] == true) {
        require!(faults, drawing.waivers.may_run_backward(edge), "edge {edge} is backward without a cause");
    }
}
