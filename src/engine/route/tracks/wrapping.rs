//! Wraps a long drawing like a text, to bring it nearer to an aspect ratio.
//!
//! It is cut only between rows that no group spans and few edges join. Those edges go round in their order, so no
//! crossing is added.
//!
//! ```text
//!   a            ┌──┐
//!   b    →    a  │  c
//!   c         b  │  d
//!   d         └──┘
//! ```

use std::ops::Range;

use super::along::CoordinatesAlong;
use super::frame::DownwardFrame;
use crate::engine::stages::Routed;
use crate::engine::stages::proper_graph::{LEFT, LOWER, RIGHT, UPPER};
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Area, Point, X, Y, interpolated, simplified};

const MOST_CUT_EDGES: usize = 4;
const MOST_STRETCHES: usize = 100;
/// On average.
const LEAST_LAYERS_PER_STRETCH: usize = 3;
/// Costs are logarithms of the factor by which the ratio is missed.
const CUT_EDGE_COST: f64 = 0.02;
const LEAST_GAIN: f64 = 0.3;
/// In pixels by which a cut may miss its ideal place, to cut one edge fewer.
const PIXELS_PER_CUT_EDGE: f64 = 60.0;

/// A line across the drawing, at the top of a channel.
#[derive(Clone)]
struct WrappingCut {
    y: f64,
    /// Where the next row starts.
    next_top: f64,
    /// Where routes cross it, from right to left.
    xs: Vec<f64>,
}

/// The drawing in slices, between all the cuts that it allows.
struct SlicedDrawing {
    cuts: Vec<WrappingCut>,
    /// One more than the cuts.
    slices: Vec<Area>,
}

/// The stretches side by side.
struct WrappedStretches {
    cuts: Vec<WrappingCut>,
    /// For each stretch.
    shifts: Vec<Point>,
    /// For each cut, the line on which its rightmost edge goes back up.
    first_lanes: Vec<f64>,
    size: [f64; 2],
}

pub fn wrap(frame: &DownwardFrame, along: &CoordinatesAlong, aspect_ratio: f64, routed: &mut Routed) {
    if has_firm_layers(frame.graph) {
        return;
    }
    let drawing = SlicedDrawing::new(allowed_cuts(frame, along), routed);
    let cost = |wrapped: &WrappedStretches| {
        let [width, height] = frame.transposed_if_sideways(wrapped.size);
        let [top, right, bottom, left] = frame.graph.spacing.margins;
        let size = [left + width + right, top + height + bottom];
        let cut_edges: usize = wrapped.cuts.iter().map(|cut| cut.xs.len()).sum();
        let wrapping = if wrapped.cuts.is_empty() { 0.0 } else { LEAST_GAIN + CUT_EDGE_COST * cut_edges as f64 };
        libm::log(size[X] / size[Y] / aspect_ratio).abs() + wrapping
    };
    let has_nodes = |row: &&Vec<usize>| row.iter().any(|&vertex| frame.proper.kind(vertex).is_node());
    let most_stretches = frame.order.rows.iter().filter(has_nodes).count() / LEAST_LAYERS_PER_STRETCH;
    let counts = 1..=most_stretches.min(drawing.slices.len()).min(MOST_STRETCHES);
    let candidates = counts.map(|count| drawing.side_by_side(frame, &drawing.even_cuts(count)));
    if let Some(best) = candidates.min_by(|a, b| cost(a).total_cmp(&cost(b))).filter(|best| !best.cuts.is_empty()) {
        best.apply(frame, routed);
    }
}

/// Whether the request says where along the flow some node lies.
fn has_firm_layers(graph: &Graph) -> bool {
    !graph.constraints.is_empty() || graph.has_layer_wishes()
}

/// Before rows of nodes, so that a label stays with its edge's source.
fn allowed_cuts(frame: &DownwardFrame, along: &CoordinatesAlong) -> Vec<WrappingCut> {
    let proper = frame.proper;
    let mut cuts = Vec::new();
    for (row, [upper, lower]) in frame.order.rows.array_windows().enumerate() {
        let below = || upper.iter().flat_map(|&vertex| &proper.vertices[vertex].segments[LOWER]);

        if below().count() <= MOST_CUT_EDGES
            && below().all(|&segment| !proper.segments[segment].is_rigid())
            && lower.iter().any(|&vertex| proper.kind(vertex).is_node())
            && below().all(|&segment| proper.turn(segment).is_none())
        {
            cuts.push(WrappingCut {
                y: along.channels[row][UPPER],
                next_top: along.channels[row][LOWER],
                xs: Vec::new(),
            });
        }
    }
    cuts
}

/// A point on a cut lies before it.
fn stretch_at(cuts: &[WrappingCut], y: f64) -> usize {
    cuts.partition_point(|cut| cut.y < y)
}

/// The cuts that a piece crosses, from the top.
fn cuts_between(cuts: &[WrappingCut], [from, to]: [Point; 2]) -> Range<usize> {
    stretch_at(cuts, from[Y].min(to[Y]))..stretch_at(cuts, from[Y].max(to[Y]))
}

fn crossing_x(cut: &WrappingCut, [from, to]: [Point; 2]) -> f64 {
    let [upper, lower] = if from[Y] < to[Y] { [from, to] } else { [to, from] };
    interpolated(upper, lower, (cut.y - upper[Y]) / (lower[Y] - upper[Y]))[X]
}

impl SlicedDrawing {
    fn new(mut cuts: Vec<WrappingCut>, routed: &Routed) -> Self {
        for &piece in routed.routes.iter().flat_map(|route| route.array_windows()) {
            for cut in cuts_between(&cuts, piece) {
                let x = crossing_x(&cuts[cut], piece);
                cuts[cut].xs.push(x);
            }
        }
        let mut slices: Vec<Option<Area>> = vec![None; cuts.len() + 1];
        let mut include = |slice: usize, area: Area| slices[slice] = Some(slices[slice].unwrap_or(area).hull(area));
        let points = routed.routes.iter().flatten().map(|&point| Area::between(point, point));
        for area in routed.areas().chain(points) {
            include(stretch_at(&cuts, area.centre(Y)), area);
        }
        for (index, cut) in cuts.iter_mut().enumerate() {
            cut.xs.sort_by(|a, b| b.total_cmp(a));
            cut.xs.dedup();
            for crossing in cut.xs.iter().map(|&x| Area::at([x, cut.y], [0.0; 2])) {
                include(index, crossing);
                include(index + 1, crossing);
            }
        }
        Self { cuts, slices: slices.into_iter().map(Option::unwrap_or_default).collect() }
    }

    /// The numbers of the cuts for about so many stretches of one length.
    fn even_cuts(&self, count: usize) -> Vec<usize> {
        let whole = Area::around(self.slices.iter().copied()).unwrap_or_default();
        let nearest = |stretch: usize| {
            let ideal = whole.lo[Y] + whole.len(Y) * stretch as f64 / count as f64;
            let cost = |cut: &WrappingCut| (cut.y - ideal).abs() + PIXELS_PER_CUT_EDGE * cut.xs.len() as f64;
            (0..self.cuts.len()).min_by(|&a, &b| cost(&self.cuts[a]).total_cmp(&cost(&self.cuts[b])))
        };
        let mut chosen: Vec<usize> = (1..count).filter_map(nearest).collect();
        chosen.sort_unstable();
        chosen.dedup();
        chosen
    }

    fn side_by_side(&self, frame: &DownwardFrame, chosen: &[usize]) -> WrappedStretches {
        let cuts: Vec<WrappingCut> = chosen.iter().map(|&cut| self.cuts[cut].clone()).collect();
        let mut wrapped = WrappedStretches { cuts, shifts: Vec::new(), first_lanes: Vec::new(), size: [0.0; 2] };
        let beside_lanes = frame.node_gap_inside(None).max(frame.spacing.beside_edge);
        let mut first_slice = 0;
        for stretch in 0..=chosen.len() {
            let end = chosen.get(stretch).map_or(self.slices.len(), |cut| cut + 1);
            let area = Area::around(self.slices[first_slice..end].iter().copied()).unwrap_or_default();
            let sides = [area.lo[X].floor(), area.hi[X].ceil()];
            let top = stretch.checked_sub(1).map_or(0.0, |before| wrapped.cuts[before].next_top);
            wrapped.shifts.push([wrapped.size[X] - sides[LEFT], -top]);
            wrapped.size = [wrapped.size[X] + sides[RIGHT] - sides[LEFT], wrapped.size[Y].max(area.len(Y))];
            if let Some(cut) = wrapped.cuts.get(stretch) {
                wrapped.first_lanes.push(wrapped.size[X] + beside_lanes);
                wrapped.size[X] +=
                    2.0 * beside_lanes + frame.spacing.track_pitch * cut.xs.len().saturating_sub(1) as f64;
            }
            first_slice = end;
        }
        wrapped
    }
}

impl WrappedStretches {
    fn apply(&self, frame: &DownwardFrame, routed: &mut Routed) {
        for area in routed.areas_mut() {
            *area = area.moved(self.shifts[stretch_at(&self.cuts, area.centre(Y))]);
        }
        for route in &mut routed.routes {
            let mut points = vec![self.moved(route[0])];
            for &piece @ [from, to] in route.array_windows() {
                let first = points.len();
                points.extend(cuts_between(&self.cuts, piece).flat_map(|cut| self.way_round(frame, cut, piece)));
                if from[Y] > to[Y] {
                    points[first..].reverse();
                }
                points.push(self.moved(to));
            }
            // A loop without height would simplify to nothing.
            *route = if points.len() > route.len() { simplified(points) } else { points };
        }
    }

    fn moved(&self, point: Point) -> Point {
        let shift = self.shifts[stretch_at(&self.cuts, point[Y])];
        AXES.map(|axis| point[axis] + shift[axis])
    }

    /// From the end of one stretch to the start of the next.
    fn way_round(&self, frame: &DownwardFrame, number: usize, piece: [Point; 2]) -> [Point; 6] {
        let cut = &self.cuts[number];
        let x = crossing_x(cut, piece);
        let [exit, entry] =
            [number, number + 1].map(|stretch| [x + self.shifts[stretch][X], cut.y + self.shifts[stretch][Y]]);
        let from_right = cut.xs.partition_point(|&other| other > x);
        let pitch = frame.spacing.track_pitch;
        let below = exit[Y] + frame.spacing.track_margin + pitch * from_right as f64;
        let lane = self.first_lanes[number] + pitch * from_right as f64;
        let above = entry[Y] - pitch * (cut.xs.len() - from_right) as f64;
        [exit, [exit[X], below], [lane, below], [lane, above], [entry[X], above], entry]
    }
}
