//! Labels near routes of any slope, in rings that lead away from the route. They cover no node and no other label,
//! and as few lines as their ring allows.

use super::free_space::{BUCKET_SIDE, Clearance, FreeSpace};
use crate::engine::math::buckets::Buckets;
use crate::engine::stages::{Labels, Routed};
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Area, Point, Size, X, Y, distance};

/// Where along its route a label is tried.
const SHARES_OF_LENGTH: [f64; 11] = [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82, 0.1, 0.9];
/// How far from its route, in its own heights.
const RING_DISTANCES: [f64; 8] = [0.0, 0.5, 1.0, 2.0, 3.0, 4.5, 6.0, 9.0];
/// With more labels times lines, labels no longer look out for lines.
const MOST_LINE_WORK: usize = 3_000_000;

/// Places the labels that have none. Those that find no room near their routes stand in a column beside `extent`.
pub fn place(graph: &Graph, routed: &Routed, extent: Area, labels: &mut Labels) {
    let waiting = labels.waiting(graph);
    if waiting.is_empty() {
        return;
    }
    let spacing = &graph.spacing.labels;
    let mut space = FreeSpace::around(routed.node_boxes().iter().copied().chain(labels.placed()));
    let lines = lines_to_avoid(routed, waiting.len());
    let lines_cut = |area: &Area| lines.near(*area).filter(|&(_, line)| area.is_cut_by(line)).count();
    for &(edge, size) in &waiting {
        let ring = |heights: f64| {
            let at_share =
                move |share| beside_route(&routed.routes[edge], share, spacing.to_edge, heights * size[Y], size);
            SHARES_OF_LENGTH.into_iter().flat_map(at_share)
        };
        labels.edges[edge] = space.take_best(RING_DISTANCES.map(ring), Clearance::MayNotTouch, lines_cut);
    }

    let placed = waiting.iter().filter_map(|&(edge, _)| labels.edges[edge]);
    let right = placed.map(|area| area.hi[X]).fold(extent.hi[X], f64::max);
    let mut corner = [right + spacing.clearance, extent.lo[Y]];
    for (edge, size) in labels.waiting(graph) {
        labels.edges[edge] = Some(Area::at(corner, size));
        corner[Y] += size[Y];
    }
}

/// Routes and borders, or none if they are too many.
fn lines_to_avoid(routed: &Routed, label_count: usize) -> Buckets<[Point; 2]> {
    let routes = routed.routes.iter().flat_map(|route| route.array_windows().copied());
    let mut lines: Vec<[Point; 2]> = routes.chain(routed.borders().map(|side| [side.lo, side.hi])).collect();
    if label_count * lines.len() > MOST_LINE_WORK {
        lines.clear();
    }
    Buckets::new(BUCKET_SIDE, lines.into_iter().map(|line| (Area::between(line[0], line[1]), line)))
}

/// The two boxes of `size` that stand `gap` and `further` off the point at `share` of a route's length.
pub fn beside_route(route: &[Point], share: f64, gap: f64, further: f64, size: Size) -> [Area; 2] {
    let (point, direction) = point_at(route, share);
    let reach = (direction[Y].abs() * size[X] + direction[X].abs() * size[Y]) / 2.0 + gap + further;
    [1.0, -1.0].map(|sign| {
        let normal = [sign * direction[Y], -sign * direction[X]];
        Area::at(AXES.map(|axis| (point[axis] + reach * normal[axis] - size[axis] / 2.0).round()), size)
    })
}

/// With the route's direction there. A route without length counts as running to the right.
fn point_at(route: &[Point], share: f64) -> (Point, Point) {
    let mut ahead = share * route.array_windows().map(|&[from, to]| distance(from, to)).sum::<f64>();
    let mut piece = [route[0], [route[0][X] + 1.0, route[0][Y]]];
    for &[from, to] in route.array_windows() {
        ahead -= distance(from, to);
        if ahead < 0.0 {
            piece = [from, to];
            break;
        }
    }
    let [from, to] = piece;
    let direction = AXES.map(|axis| (to[axis] - from[axis]) / distance(from, to));
    (AXES.map(|axis| to[axis] + ahead * direction[axis]), direction)
}
