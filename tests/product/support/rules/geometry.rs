//! Boxes and lines, as a layout gives them.

use serde_json::Value;

use crate::support::{list, number};

/// Left, top, right, bottom.
pub type Rect = [f64; 4];
pub type Point = [f64; 2];
pub type Segment = [Point; 2];

/// What rounding may cost.
pub const NEAR: f64 = 0.01;

pub fn rect(item: &Value) -> Rect {
    let [x, y, width, height] = ["x", "y", "width", "height"].map(|key| number(&item[key]));
    [x, y, x + width, y + height]
}

/// Its place in a `Rect`.
pub fn side_index(name: &Value) -> usize {
    ["left", "top", "right", "bottom"].iter().position(|own| name == own).unwrap()
}

pub fn point(object: &Value) -> Point {
    [number(&object["x"]), number(&object["y"])]
}

pub fn points(edge: &Value) -> Vec<Point> {
    list(edge, "points").iter().map(point).collect()
}

pub fn segments(edge: &Value) -> Vec<Segment> {
    points(edge).array_windows().copied().collect()
}

pub fn length([a, b]: Segment) -> f64 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}

/// Of length 1, or 0 for an empty segment.
pub fn direction([a, b]: Segment) -> Point {
    [0, 1].map(|axis| (b[axis] - a[axis]) / length([a, b]).max(f64::MIN_POSITIVE))
}

/// Longer at both ends.
pub fn extended([a, b]: Segment, by: f64) -> Segment {
    let [x, y] = direction([a, b]).map(|part| part * by);
    [[a[0] - x, a[1] - y], [b[0] + x, b[1] + y]]
}

pub fn bounds([a, b]: Segment) -> Rect {
    [a[0].min(b[0]), a[1].min(b[1]), a[0].max(b[0]), a[1].max(b[1])]
}

pub fn grown([left, top, right, bottom]: Rect, by: f64) -> Rect {
    [left - by, top - by, right + by, bottom + by]
}

/// The widest gap on either axis; negative if they overlap.
pub fn gap(a: Rect, b: Rect) -> f64 {
    (0..2).map(|axis| (a[axis] - b[axis + 2]).max(b[axis] - a[axis + 2])).fold(f64::MIN, f64::max)
}

/// The least distance from `inner` out to a side of `outer`.
pub fn margin(inner: Rect, outer: Rect) -> f64 {
    (0..2).map(|axis| (inner[axis] - outer[axis]).min(outer[axis + 2] - inner[axis + 2])).fold(f64::MAX, f64::min)
}

/// Its sign tells on which side of the line the point lies.
fn side([a, b]: Segment, point: Point) -> f64 {
    (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])
}

/// Whether the segment runs through the inside of the box.
pub fn cuts(segment: Segment, area: Rect) -> bool {
    let sides = || [[0, 1], [0, 3], [2, 1], [2, 3]].into_iter().map(|[x, y]| side(segment, [area[x], area[y]]));
    gap(bounds(segment), area) < 0.0 && sides().any(|side| side <= 0.0) && sides().any(|side| side >= 0.0)
}

/// Each pair of segments of different edges that come within `reach` on both axes, with the lower edge first.
pub fn close_segments(edges: &[Value], reach: f64, mut visit: impl FnMut([usize; 2], [Segment; 2])) {
    let numbered = |(edge, route)| segments(route).into_iter().map(move |segment| (edge, segment, bounds(segment)));
    let mut all = Vec::from_iter(edges.iter().enumerate().flat_map(numbered));
    all.sort_by(|a, b| a.2[0].total_cmp(&b.2[0]));
    for (index, &(a, first, area)) in all.iter().enumerate() {
        for &(b, second, other) in all[index + 1..].iter().take_while(|next| next.2[0] <= area[2] + reach) {
            if a != b && other[1] <= area[3] + reach && area[1] <= other[3] + reach {
                visit([a.min(b), a.max(b)], if a < b { [first, second] } else { [second, first] });
            }
        }
    }
}

/// The two edges of each crossing.
pub fn crossing_pairs(layout: &Value) -> Vec<[usize; 2]> {
    let parts = |line, [p, q]: Segment| side(line, p) * side(line, q) < -1e-6;
    let mut pairs = Vec::new();
    close_segments(list(layout, "edges"), 0.0, |edges, [p, q]| {
        pairs.extend((parts(p, q) && parts(q, p)).then_some(edges));
    });
    pairs
}
