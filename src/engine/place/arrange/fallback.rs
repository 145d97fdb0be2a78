//! Centres at which few nodes meet, or none, for when there is no time to part them where they stand.

use super::boxes::{close_pairs, hull, node_boxes, node_centres, unstacked, with_groups};
use crate::graph::geometry::{AXES, Area, Point, X, Y};
use crate::graph::{Graph, Item};

/// Scales the nodes' positions up until few of them meet.
pub fn spread_out(graph: &Graph, centres: &[Point], spacing: f64) -> Vec<Point> {
    let middle = Area::around(node_boxes(graph, centres)).unwrap_or_default();
    let mut centres = unstacked(graph, centres);
    for _ in 0..24 {
        if close_pairs(&node_boxes(graph, &centres), spacing - 1e-3, 1, |_, _| true).len() * 3 <= centres.len() {
            break;
        }
        centres
            .iter_mut()
            .for_each(|centre| *centre = AXES.map(|axis| 1.25 * centre[axis] - 0.25 * middle.centre(axis)));
    }
    centres
}

/// Packs the members of each group in rows, roughly in the order in which they stand, and then all that no group holds.
pub fn packed(graph: &Graph, centres: &[Point], spacing: f64) -> Vec<Point> {
    let given = with_groups(graph, node_boxes(graph, centres));
    let owner = |item: Item| graph.nesting.parents(item).first().copied();
    // Further apart than `spacing`, so that they do not count as touching.
    let (mut boxes, gap) = (given.clone(), spacing + 2.0);
    let pack = |mut items: Vec<Item>, boxes: &mut [Area]| {
        let width =
            items.iter().map(|&item| (boxes[item].len(X) + gap) * (boxes[item].len(Y) + gap)).sum::<f64>().sqrt();
        items.sort_by(|&a, &b| given[a].centre(Y).total_cmp(&given[b].centre(Y)));
        let (mut rest, mut top) = (&mut items[..], 0.0);
        while !rest.is_empty() {
            let starts =
                rest.iter().scan(0.0, |end, &item| Some(std::mem::replace(end, *end + boxes[item].len(X) + gap)));
            let count = starts.take_while(|&start| start <= width).count();
            let (row, later) = rest.split_at_mut(count);
            row.sort_by(|&a, &b| given[a].centre(X).total_cmp(&given[b].centre(X)));
            let mut corner = [0.0, top];
            for &item in &*row {
                boxes[item] = Area::at(corner, boxes[item].size());
                (corner[X], top) = (boxes[item].hi[X] + gap, f64::max(top, boxes[item].hi[Y] + gap));
            }
            rest = later;
        }
    };
    // For each group, where its box lay among its members before it was packed itself.
    let mut homes = Vec::new();
    for (item, group) in graph.numbered_groups() {
        pack(group.members.iter().copied().filter(|&member| owner(member) == Some(item)).collect(), &mut boxes);
        boxes[item] = hull(group, &boxes);
        homes.push(boxes[item].lo);
    }
    pack((0..boxes.len()).filter(|&item| owner(item).is_none()).collect(), &mut boxes);
    let first = Area::around(given.iter().copied()).unwrap_or_default().lo;
    for item in (0..boxes.len()).rev() {
        let shift = |group: Item| AXES.map(|axis| boxes[group].lo[axis] - homes[group - graph.nodes.len()][axis]);
        boxes[item] = boxes[item].moved(owner(item).map_or(first, shift));
    }
    node_centres(graph, &boxes)
}
