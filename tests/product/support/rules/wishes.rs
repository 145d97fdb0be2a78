//! Positions, constraints and the flow.

use super::geometry::{NEAR, Rect, side_index};
use super::{Drawing, Faults};
use crate::support::{list, number};

pub fn check(drawing: &Drawing, faults: &mut Faults) {
    check_held_nodes(drawing, faults);

    check_constraints(drawing, faults);
    check_backward_edges(drawing, faults);
}

fn check_held_nodes(drawing: &Drawing, faults: &mut Faults) {
    for item in (0..drawing.boxes.len()).filter(|&item| drawing.request.is_held(item)) {
        let node = drawing.request.item(item);
        require!(faults, drawing.boxes[item][..2] == [number(&node["x"]), number(&node["y"])], "{node} moved");
    }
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
