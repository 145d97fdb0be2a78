//! Turns the solution of a projection into final boxes.

use super::boxes::group_box;
use crate::graph::constraint::{Constraint, Demand};
use crate::graph::geometry::{AXES, Area, X};
use crate::graph::{Graph, Item, Node};

/// Centres are rounded to this, so that aligned ones are equal to the last bit.
const CENTRE_STEP_PIXELS: f64 = 1.0 / 1_048_576.0;
/// A node that has moved less keeps the caller's coordinate, to the last bit.
const UNMOVED_TOLERANCE: f64 = 1e-5;

/// Borders are light, and lag behind members that move away. This draws them in, unless a constraint holds them.
pub fn tightened(graph: &Graph, mut boxes: Vec<Area>) -> Vec<Area> {
    for (area, node) in boxes.iter_mut().zip(&graph.nodes) {
        *area = rounded(node, *area);
    }
    for (item, group) in graph.numbered_groups().filter(|&(item, _)| !is_held(graph, item)) {
        boxes[item] = moved_within(group_box(graph, group, &boxes), boxes[item]);
    }
    boxes
}

fn rounded(node: &Node, area: Area) -> Area {
    let corner = AXES.map(|axis| match node.position {
        Some(position) if (position[axis] - area.lo[axis]).abs() < UNMOVED_TOLERANCE => position[axis],
        _ => (area.centre(axis) / CENTRE_STEP_PIXELS).round() * CENTRE_STEP_PIXELS - node.size[axis] / 2.0,
    });
    Area::at(corner, node.size)
}

/// An order still holds when a group shrinks. An alignment or a boundary may not.
fn is_held(graph: &Graph, group: Item) -> bool {
    let holds =
        |constraint: &Constraint| !matches!(constraint.demand, Demand::Order(_)) && constraint.items.contains(&group);
    graph.constraints.iter().any(holds)
}

/// A title can make a group wider than its members, and then it must stay within the room that it had.
fn moved_within(tight: Area, room: Area) -> Area {
    tight.moved([(room.lo[X] - tight.lo[X]).max(0.0) + (room.hi[X] - tight.hi[X]).min(0.0), 0.0])
}
