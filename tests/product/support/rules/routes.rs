//! Routes join their ends, keep clear of other items, have lanes of their own, and are counted truly.

use super::geometry::{
    NEAR, Segment, bounds, close_segments, crossing_pairs, cuts, gap, grown, margin, points, segments,
};
use super::{Drawing, Faults};

/// Parallel segments that are closer than this share a lane.
const LANE_WIDTH: f64 = 2.0;

pub fn check(drawing: &Drawing, faults: &mut Faults) {
    for edge in 0..drawing.edges.len() {
        check_ends(drawing, edge, faults);
        check_clearance(drawing, edge, faults);
    }
    if drawing.request.is_orthogonal {
        check_right_angles(drawing, faults);
        check_lanes(drawing, faults);
    }
    check_metrics(drawing, faults);
}

fn check_ends(drawing: &Drawing, edge: usize, faults: &mut Faults) {
    let route = points(&drawing.edges[edge]);
    require!(faults, route.len() > 1, "edge {edge} is a point");
    for (end, [x, y]) in drawing.request.model.ends[edge].into_iter().zip([route[0], route[route.len() - 1]]) {
        let is_on_border = margin([x, y, x, y], drawing.boxes[end]).abs() < NEAR;
        require!(faults, is_on_border, "edge {edge} misses the border of {}", drawing.id(end));
    }
}

fn check_clearance(drawing: &Drawing, edge: usize, faults: &mut Faults) {
    let route = segments(&drawing.edges[edge]);
    for item in (0..drawing.boxes.len()).filter(|&item| is_obstacle(drawing, edge, item)) {
        let is_clear = !route.iter().any(|&segment| cuts(segment, grown(drawing.boxes[item], -NEAR)));
        require!(faults, is_clear || may_cut(drawing, edge, item), "edge {edge} runs through {}", drawing.id(item));
    }
}

fn may_cut(drawing: &Drawing, edge: usize, item: usize) -> bool {
    let waivers = &drawing.waivers;
    let is_obstructed = waivers.may_obstruct(item) || waivers.may_be_obstructed(edge);
    let is_reported = drawing.warns("lack of room") || !drawing.request.is_orthogonal;
    waivers.may_be_crossed(item)
        || waivers.may_loop_through_neighbours(edge)
        || (waivers.may_yield_to_constraints() && drawing.warns("items on top"))
        || (waivers.may_block_layers(item) && drawing.warns("cross groups"))
        || (is_obstructed && is_reported)
}

/// Orthogonal routes avoid nodes and foreign groups but swimlanes. Curves avoid nodes. Straight ones do so only at free
/// positions.
fn is_obstacle(drawing: &Drawing, edge: usize, item: usize) -> bool {
    let request = drawing.request;
    let model = &request.model;
    if request.is_orthogonal {
        let is_open = model.is_lane(item) && request.reads_group_settings();
        item < model.leaf_count || !(is_open || model.ends[edge].iter().any(|end| model.within[item].contains(end)))
    } else {
        item < request.node_count() && (request.is_curved || !matches!(request.algorithm, "grid" | "layered"))
    }
}

fn check_right_angles(drawing: &Drawing, faults: &mut Faults) {
    for (edge, route) in drawing.edges.iter().enumerate() {
        let route = segments(route);
        require!(faults, route.iter().all(|[a, b]| a[0] == b[0] || a[1] == b[1]), "edge {edge} has a slanted segment");
        let is_obstructed = || drawing.waivers.may_be_obstructed(edge) && drawing.warns("lack of room");
        require!(faults, route.iter().all(|[a, b]| a != b) || is_obstructed(), "edge {edge} has an empty segment");
    }
}

fn share_a_lane(pair: [Segment; 2]) -> bool {
    let [p, q] = pair.map(bounds);
    let shared = |axis: usize| p[axis + 2].min(q[axis + 2]) - p[axis].max(q[axis]);
    (0..2).any(|axis| shared(axis) > 1.0 && shared(1 - axis) > 1e-9 - LANE_WIDTH)
}

fn check_lanes(drawing: &Drawing, faults: &mut Faults) {
    close_segments(drawing.edges, LANE_WIDTH, |[a, b], pair| {
        require!(
            faults,
            !share_a_lane(pair) || may_overlap(drawing, a, b),
            "edges {a} and {b} run on top of each other"
        );
    });
}

fn may_overlap(drawing: &Drawing, a: usize, b: usize) -> bool {
    let waivers = &drawing.waivers;
    waivers.may_share_a_trunk(a, b)
        || waivers.have_one_offset(a, b)
        || (waivers.meet_at_a_small_node(a, b) && (drawing.warns("too small") || drawing.warns("lack of room")))
        || ((waivers.may_be_obstructed(a) || waivers.may_be_obstructed(b)) && drawing.warns("lack of room"))
}

fn check_metrics(drawing: &Drawing, faults: &mut Faults) {
    let metrics = &drawing.layout["metrics"];
    let with_corners = drawing.edges.iter().filter(|_| !drawing.request.is_curved);
    let bends: usize = with_corners.map(|edge| points(edge).len().saturating_sub(2)).sum();
    require!(faults, metrics["bends"] == bends, "{metrics}, not {bends} bends");
    let crossings = count_crossings(drawing);
    let is_estimate = drawing.waivers.may_estimate_crossings() && drawing.warns("an estimate");
    require!(faults, metrics["crossings"] == crossings || is_estimate, "{metrics}, not {crossings} crossings");
}

fn count_crossings(drawing: &Drawing) -> usize {
    if !drawing.request.is_orthogonal {
        return crossing_pairs(drawing.layout).len();
    }
    let mut count = 0;
    close_segments(drawing.edges, 0.0, |_, [p, q]| count += usize::from(gap(bounds(p), bounds(q)) < 0.0));
    count
}
