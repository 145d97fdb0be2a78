//! Loops, one below the other on the right side of their item. Each takes the middle half of its share of that side.

use super::along::CoordinatesAlong;
use super::frame::DownwardFrame;
use crate::engine::stages::Routed;
use crate::engine::stages::proper_graph::{LOWER, RIGHT, UPPER};
use crate::graph::Item;
use crate::graph::geometry::{X, Y};

/// Gives each loop its route and its label slot.
pub fn add(frame: &DownwardFrame, along: &CoordinatesAlong, routed: &mut Routed) {
    for item in (0..frame.graph.item_count()).filter(|&item| !frame.loops[item].is_empty()) {
        add_to_item(frame, along, item, routed);
    }
}

/// A group's loops lie beside its first row.
fn add_to_item(frame: &DownwardFrame, along: &CoordinatesAlong, item: Item, routed: &mut Routed) {
    let loops = &frame.loops[item];
    let count = loops.len() as f64;
    let row = frame.proper.layering.drawn[item][UPPER];
    let middle = along.row_middles[row];
    let height = if frame.graph.is_node(item) {
        routed.boxes[item].len(Y)
    } else {
        2.0 * along.row_reaches[row][UPPER].min(along.row_reaches[row][LOWER])
    };
    routed.is_overcrowded |= frame.is_orthogonal && height < 2.0 * count * frame.spacing.least_line_gap;

    let inner_x = routed.boxes[item].hi[X];
    let outer_x = inner_x + frame.spacing.loop_width;
    let label_pitch = loops.iter().map(|&edge| frame.label_size(edge)[Y]).fold(height / count, f64::max);
    for (index, &edge) in loops.iter().enumerate() {
        let from_middle = index as f64 - (count - 1.0) / 2.0;
        let [top, bottom] = [-0.25, 0.25].map(|quarter| middle + (from_middle + quarter) * height / count);
        routed.routes[edge] = vec![[inner_x, top], [outer_x, top], [outer_x, bottom], [inner_x, bottom]];
        routed.routes[edge].dedup();
        if let Some(label) = frame.graph.edges[edge].label {
            routed.label_slots[edge] =
                Some(frame.label_slot(label, [outer_x, middle + from_middle * label_pitch], RIGHT));
        }
    }
}
