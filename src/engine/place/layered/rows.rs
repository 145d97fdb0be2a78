//! The rows that a proper graph has beyond its layers. They hold no node.
//!
//! - A group has one at its top or its bottom where it has ports there, or where a path turns inside it.
//! - Between two layers there are as many as the labels of an edge need dummies.
//! - There is one before the first layer if a path turns above that.

use super::course::{self, CourseShape, EdgeCourse};
use crate::engine::stages::proper_graph::{ItemSide, LOWER, Layering, UPPER};
use crate::graph::geometry::{ENDS, End};
use crate::graph::options::Flow;
use crate::graph::{Edge, Graph, Item};

/// `courses` are for each edge.
pub fn added(graph: &Graph, layering: Layering, courses: &[EdgeCourse], flow: Flow) -> Layering {
    let layering = with_border_rows(graph, layering, courses, flow);
    let mut layering = with_label_rows(graph, layering, courses);
    let turns_above_all = |(edge, course): (usize, &EdgeCourse)| {
        let is_at_top =
            |index: usize| course.ends[index].side == UPPER && reach(graph, &layering, edge, course, index) == 0;
        course.turns() && (is_at_top(0) || is_at_top(1))
    };
    if courses.iter().enumerate().any(turns_above_all) {
        renumber(&mut layering, |row| row + 1);
    }
    layering
}

/// For each item, whether any layering may give it border rows.
pub fn may_need_border_rows(graph: &Graph) -> Vec<bool> {
    let mut may_need = vec![false; graph.item_count()];
    for end in graph.edges.iter().filter(|edge| course::is_bound(graph, edge)).flat_map(|edge| edge.ends()) {
        may_need[end] |= !graph.is_node(end);
        graph.nesting.parent(end).into_iter().for_each(|parent| may_need[parent] = true);
    }
    may_need
}

/// The last row that a path passes from one of its ends before it may turn: past the item, and past that end's label.
pub fn reach(graph: &Graph, layering: &Layering, edge: usize, course: &EdgeCourse, index: usize) -> usize {
    let end = course.ends[index];
    let own_row = layering.end_row(graph, end);
    let past_item = if end.is_inner { own_row } else { layering.reserved[end.item][end.side] };
    let for_label = labels_at_end(&graph.edges[edge], course, index);
    if end.side == LOWER { past_item.max(own_row + for_label) } else { past_item.min(own_row - for_label) }
}

/// That need a row next to one of the path's ends. A loop that turns back at once passes no other row for its own label.
fn labels_at_end(edge: &Edge, course: &EdgeCourse, index: usize) -> usize {
    let is_short_loop = edge.source == edge.target && matches!(course.shape, CourseShape::Turn(_));
    usize::from(edge.end_labels[course.edge_end(index)].is_some())
        + usize::from(is_short_loop && index == 0 && edge.label.is_some())
}

fn renumber(layering: &mut Layering, new_row: impl Fn(usize) -> usize) {
    for range in layering.drawn.iter_mut().chain(&mut layering.reserved) {
        *range = range.map(&new_row);
    }
}

fn row_count(layering: &Layering) -> usize {
    layering.reserved.iter().map(|range| range[LOWER] + 1).max().unwrap_or(0)
}

/// A stacked layering has them already.
fn with_border_rows(graph: &Graph, mut layering: Layering, courses: &[EdgeCourse], flow: Flow) -> Layering {
    let overhangs = overhangs(graph, &layering, &wanted_border_rows(graph, &layering, courses, flow));
    let mut extra_rows = vec![[0; 2]; row_count(&layering)];
    for (range, overhang) in layering.drawn.iter().zip(&overhangs) {
        for side in ENDS {
            extra_rows[range[side]][side] = overhang[side].max(extra_rows[range[side]][side]);
        }
    }
    let mut rows = Vec::new();
    let mut next_row = 0;
    for [above, below] in extra_rows {
        rows.push(next_row + above);
        next_row += above + 1 + below;
    }
    renumber(&mut layering, |layer| rows[layer]);
    for ranges in [&mut layering.drawn, &mut layering.reserved] {
        for (range, overhang) in ranges.iter_mut().zip(&overhangs) {
            *range = [range[UPPER] - overhang[UPPER], range[LOWER] + overhang[LOWER]];
        }
    }
    layering
}

/// For each item and its two borders.
fn wanted_border_rows(graph: &Graph, layering: &Layering, courses: &[EdgeCourse], flow: Flow) -> Vec<[bool; 2]> {
    let mut wanted = vec![[false; 2]; graph.item_count()];
    for (edge, course) in graph.edges.iter().zip(courses).filter(|(edge, _)| course::is_bound(graph, edge)) {
        for [end, other] in [course.ends, [course.ends[1], course.ends[0]]] {
            wanted[end.item][end.border()] |= !graph.is_node(end.item) && (end.is_inner || end.port.is_some());
            // An edge from flank to flank usually runs level instead.
            if turns_beyond(layering, course, [end, other])
                && course::lateral_side(graph, edge, flow).is_none()
                && let Some(parent) = graph.nesting.parent(end.item)
            {
                wanted[parent][end.side] |= layering.reserved[end.item][end.side] == layering.drawn[parent][end.side];
            }
        }
    }
    wanted
}

/// Whether the path turns right after it has left `end`.
fn turns_beyond(layering: &Layering, course: &EdgeCourse, [end, other]: [ItemSide; 2]) -> bool {
    match course.shape {
        CourseShape::Round => true,
        CourseShape::Turn(side) => {
            let [own, others] = [end, other].map(|own| side.sign() * layering.drawn[own.item][side] as f64);
            !end.is_inner && (other.is_inner || own >= others)
        }
        _ => false,
    }
}

/// For each item and its two borders, the rows by which it reaches beyond the layers of its nodes.
fn overhangs(graph: &Graph, layering: &Layering, wanted: &[[bool; 2]]) -> Vec<[usize; 2]> {
    let pools = graph.pools();
    let mut overhangs = vec![[0; 2]; graph.item_count()];
    let level_lanes = |parent: Option<Item>, overhangs: &mut [[usize; 2]]| {
        let lanes = pools.get(&parent).map_or(&[][..], Vec::as_slice);
        let furthest = ENDS.map(|side| lanes.iter().map(|&lane| overhangs[lane][side]).max().unwrap_or(0));
        lanes.iter().for_each(|&lane| overhangs[lane] = furthest);
    };
    for (group, own) in graph.numbered_groups() {
        level_lanes(Some(group), &mut overhangs);
        overhangs[group] = ENDS.map(|side: End| {
            let outermost =
                own.members.iter().filter(|&&member| layering.reserved[member][side] == layering.drawn[group][side]);
            let inside = outermost.map(|&member| overhangs[member][side]).max();
            inside.map_or(0, |rows| rows + usize::from(wanted[group][side]))
        });
    }
    level_lanes(None, &mut overhangs);
    overhangs
}

/// A label at an end has the row next to that end. One in the middle takes any dummy that is left.
fn with_label_rows(graph: &Graph, mut layering: Layering, courses: &[EdgeCourse]) -> Layering {
    let mut rows_before = vec![0; row_count(&layering) + 1];
    let mut require = |row: usize, count: usize| rows_before[row] = count.max(rows_before[row]);
    for (edge, course) in graph.edges.iter().zip(courses) {
        let rows = course.ends.map(|end| layering.end_row(graph, end));
        for (index, row) in rows.into_iter().enumerate() {
            require(row + usize::from(course.ends[index].side == LOWER), labels_at_end(edge, course, index));
        }
        if course.shape == CourseShape::Down && rows[0] + 1 == rows[1] {
            require(rows[1], edge.end_labels.iter().chain([&edge.label]).flatten().count());
        }
    }
    let mut added = 0;
    let mut rows = Vec::new();
    for (row, count) in rows_before.into_iter().enumerate() {
        added += count;
        rows.push(row + added);
    }
    renumber(&mut layering, |row| rows[row]);
    layering
}
