//! Which of two nets that overlap takes the higher track, so that no needless crossing arises.
//!
//! For single segments their direction and their start decide. A trunk with several branches has no one direction, so
//! there the crossings of each pair are counted, as in Sander's *Layout of Directed Hypergraphs with Orthogonal
//! Hyperedges* (2003), and the sequence is improved by sifting.

use super::nets::{ChannelSegment, JogDirection, Net, require_above};
use super::skyline::Skyline;
use crate::engine::math::sifting;
use crate::engine::stages::proper_graph::{LEFT, LOWER, RIGHT, UPPER};
use crate::graph::geometry::End;
use crate::graph::spacing::TrackSpacing;

/// Counting takes time in the square of their number.
const MOST_NETS_TO_SIFT: usize = 80;
/// In crossings, for two pieces on one line. It takes a second jog to part them.
const COLLINEAR_COST: i32 = 8;

/// `nets` are sorted, and stay in an order in which each may take its track.
pub fn order_overlapping(nets: &mut Vec<Net>, segments: &[ChannelSegment], spacing: &TrackSpacing) {
    if nets.len() <= MOST_NETS_TO_SIFT && nets.iter().any(|net| net.segments.len() > 1) {
        by_crossings(nets, segments, spacing);
    } else {
        by_direction(nets, spacing);
    }
}

/// Each net waits for the earlier ones of its direction that it overlaps. A flat one and an arch count for both.
fn by_direction(nets: &mut [Net], spacing: &TrackSpacing) {
    for opposite in [JogDirection::Leftward, JogDirection::Rightward] {
        let mut skyline = Skyline::<Option<usize>>::new(spacing.jog_margin);
        for number in 0..nets.len() {
            if nets[number].direction != opposite {
                skyline.cover(nets[number].span, |overlapped| {
                    overlapped.iter().flatten().for_each(|&above| require_above(nets, above, number));
                    Some(number)
                });
            }
        }
    }
}

fn by_crossings(nets: &mut Vec<Net>, segments: &[ChannelSegment], spacing: &TrackSpacing) {
    let goes_down = |net: &Net| matches!(net.direction, JogDirection::Rightward | JogDirection::Leftward);
    let first = nets.partition_point(|net| net.direction == JogDirection::Flat);
    let down: Vec<Net> = nets.extract_if(.., |net| goes_down(net)).collect();
    let lines: Vec<NetLines> = down.iter().map(|net| NetLines::new(net, segments)).collect();
    let excess = |a: usize, b: usize| lines[a].cost_above(&lines[b], spacing) - lines[b].cost_above(&lines[a], spacing);
    let mut order: Vec<usize> = (0..down.len()).collect();
    sifting::sift(&mut order, excess);
    let mut down: Vec<Option<Net>> = down.into_iter().map(Some).collect();
    nets.splice(first..first, order.iter().filter_map(|&net| down[net].take()));
    let sifted = |number: usize| order.get(number.checked_sub(first)?).copied();
    for (above, below) in (0..nets.len()).flat_map(|below| (0..below).map(move |above| (above, below))) {
        let [a, b] = [above, below].map(|number| nets[number].span);
        let overlap = a[LEFT].max(b[LEFT]) < a[RIGHT].min(b[RIGHT]) + 2.0 * spacing.jog_margin;
        if overlap && sifted(above).zip(sifted(below)).is_none_or(|(a, b)| excess(a, b) < 0) {
            require_above(nets, above, below);
        }
    }
}

/// The upright pieces of a net.
struct NetLines {
    /// Above and below its track, each from left to right.
    xs: [Vec<f64>; 2],
    span: [f64; 2],
}

impl NetLines {
    fn new(net: &Net, segments: &[ChannelSegment]) -> Self {
        let xs = [UPPER, LOWER].map(|end| {
            let mut xs: Vec<f64> = net.segments.iter().map(|&member| segments[member].xs[end]).collect();
            xs.sort_by(f64::total_cmp);
            xs.dedup();
            xs
        });
        Self { xs, span: net.span }
    }

    fn count_within(&self, end: End, [from, to]: [f64; 2]) -> i32 {
        let xs = &self.xs[end];
        xs.partition_point(|&x| x < to).saturating_sub(xs.partition_point(|&x| x <= from)) as i32
    }

    fn cost_above(&self, other: &Self, spacing: &TrackSpacing) -> i32 {
        let around = |&x: &f64| [x - spacing.upright_clearance, x + spacing.upright_clearance];
        let collinear: i32 = self.xs[LOWER].iter().map(|x| other.count_within(UPPER, around(x))).sum();
        self.count_within(LOWER, other.span) + other.count_within(UPPER, self.span) + COLLINEAR_COST * collinear
    }
}
