//! Orthogonal routes across a channel with fixed ends on both its sides: between two rows, or between the lanes of
//! the grid and the ports of a node. Each segment that is not upright jogs along one track.
//!
//! Of two jogs to the right, the one that starts further right takes the higher track, and likewise to the
//! left; so two segments cross once if the order says so, and else not at all. Where two would run down the
//! same line whichever went first, one takes a second jog.
//!
//! ```text
//!   a   b                a       b
//!   │   └───────┐        └─────┐ │
//!   └───────┐   │        ┌─────┼─┘
//!           │   │        │     └─┐
//!           a   b        b       a
//! ```

mod nets;
mod sequence;
mod skyline;

use crate::engine::stages::proper_graph::{LEFT, LOWER, RIGHT};
use crate::graph::spacing::TrackSpacing;
pub use nets::{ChannelSegment, SegmentCourse};
use nets::{Net, UpperPieces};
use skyline::Skyline;

#[derive(Clone, Copy, Default)]
pub struct Jog {
    /// Counted from the top.
    pub track: usize,
    pub second: Option<SecondJog>,
}

/// The segment turns down early, at `x`, and goes the rest of the way on `track`.
#[derive(Clone, Copy)]
pub struct SecondJog {
    pub x: f64,
    pub track: usize,
}

pub struct TrackAssignment {
    /// For each segment.
    pub jogs: Vec<Jog>,
    pub count: usize,
    /// A second jog found no free line.
    pub is_overcrowded: bool,
}

pub fn assign(segments: &[ChannelSegment], spacing: &TrackSpacing) -> TrackAssignment {
    let mut nets = nets::sorted_nets(segments);
    sequence::order_overlapping(&mut nets, segments, spacing);
    let upper_pieces = UpperPieces::new(&nets, segments, spacing);

    nets::order_collinear(&mut nets, segments, &upper_pieces);
    let mut assigner = TrackAssigner::new(segments, spacing, upper_pieces, nets.len());
    assigner.assign_nets(nets);
    assigner.assign_second_jogs()
}

/// Fills a channel from the top down.
struct TrackAssigner<'a> {
    segments: &'a [ChannelSegment],
    spacing: &'a TrackSpacing,
    upper_pieces: UpperPieces,
    /// For each net.
    has_track: Vec<bool>,
    taken_tracks: Skyline<usize>,
    /// Where upright pieces run, from left to right.
    taken_lines: Vec<f64>,
    /// The segments that need a second jog, each with where it turns down.
    early_turns: Vec<(usize, f64)>,
    assignment: TrackAssignment,
}

impl<'a> TrackAssigner<'a> {
    fn new(segments: &'a [ChannelSegment], spacing: &'a TrackSpacing, upper_pieces: UpperPieces, nets: usize) -> Self {
        let mut taken_lines: Vec<f64> = segments.iter().flat_map(|segment| segment.xs).collect();
        taken_lines.sort_by(f64::total_cmp);
        Self {
            segments,
            spacing,
            upper_pieces,
            has_track: vec![false; nets],
            taken_tracks: Skyline::new(spacing.jog_margin),
            taken_lines,
            early_turns: Vec::new(),
            assignment: TrackAssignment { jogs: vec![Jog::default(); segments.len()], count: 0, is_overcrowded: false },
        }
    }

    /// In topological order. A cycle is broken at the first net that is left: nets are sorted, so it waits only to keep
    /// off another's line, which a second jog can do too.
    fn assign_nets(&mut self, mut nets: Vec<Net>) {
        let mut ready: Vec<usize> = (0..nets.len()).rev().filter(|&net| nets[net].waits_for == 0).collect();
        let mut in_turn = 0..nets.len();
        while let Some(number) = ready.pop().or_else(|| in_turn.find(|&net| !self.has_track[net])) {
            if self.has_track[number] {
                continue;
            }
            self.has_track[number] = true;
            self.assign_net(&nets[number]);
            for below in std::mem::take(&mut nets[number].below) {
                nets[below].waits_for -= 1;
                if nets[below].waits_for == 0 {
                    ready.push(below);
                }
            }
        }
    }

    fn assign_net(&mut self, net: &Net) {
        let mut span = net.span;
        let mut track_count = 1;
        for &member in &net.segments {
            let segment = &self.segments[member];
            if let SegmentCourse::Flat { label_tracks } = segment.course {
                track_count += label_tracks;
            }
            if self.upper_pieces.in_line_with(segment).any(|other| !self.has_track[other]) {
                let x = self.turn_early(member);
                span = [span[LEFT].min(x), span[RIGHT].max(x)];
            }
        }
        let track = self.take_tracks(span, track_count);
        for &member in &net.segments {
            self.assignment.jogs[member].track = track;
        }
    }

    /// Returns where the segment turns down.
    fn turn_early(&mut self, segment: usize) -> f64 {
        let [upper_x, lower_x] = self.segments[segment].xs;
        let free_line = self.take_free_line(upper_x, lower_x);
        self.assignment.is_overcrowded |= free_line.is_none();
        let x = free_line.unwrap_or((upper_x + lower_x) / 2.0);
        self.early_turns.push((segment, x));
        x
    }

    /// A line near `lower_x` that no other piece runs on: well clear of them if it can be, and else barely.
    fn take_free_line(&mut self, upper_x: f64, lower_x: f64) -> Option<f64> {
        let back = upper_x - lower_x;
        for clearance in [self.spacing.upright_clearance, self.spacing.least_line_gap] {
            for width in self.spacing.second_jog_widths.into_iter().filter(|&width| width < back.abs()) {
                let x = lower_x + width * back.signum();
                let index = self.taken_lines.partition_point(|&other| other <= x - clearance);
                if self.taken_lines.get(index).is_none_or(|&other| other >= x + clearance) {
                    self.taken_lines.insert(index, x);
                    return Some(x);
                }
            }
        }
        None
    }

    /// They lie below all first jogs that they overlap.
    fn assign_second_jogs(mut self) -> TrackAssignment {
        for (segment, x) in std::mem::take(&mut self.early_turns) {
            let lower_x = self.segments[segment].xs[LOWER];
            let track = self.take_tracks([x.min(lower_x), x.max(lower_x)], 1);
            self.assignment.jogs[segment].second = Some(SecondJog { x, track });
        }
        self.assignment
    }

    fn take_tracks(&mut self, span: [f64; 2], count: usize) -> usize {
        let first = self.taken_tracks.take_tracks(span, count);
        self.assignment.count = self.assignment.count.max(first + count);
        first
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::geometry::{AXES, Area, Point, pieces};

    fn route(segment: &ChannelSegment, jog: Jog, track_count: usize) -> Vec<Point> {
        let [upper_x, lower_x] = segment.xs;
        let SecondJog { x, track } = jog.second.unwrap_or(SecondJog { x: lower_x, track: jog.track });
        let [first, second, bottom] = [jog.track, track, track_count].map(|track| track as f64);
        vec![[upper_x, -1.0], [upper_x, first], [x, first], [x, second], [lower_x, second], [lower_x, bottom]]
    }

    fn share_a_stretch(a: Area, b: Area) -> bool {
        AXES.into_iter().any(|axis| {
            let across = axis.other();
            let is_in_line = a.len(across) == 0.0 && b.len(across) == 0.0 && a.lo[across] == b.lo[across];
            is_in_line && a.lo[axis].max(b.lo[axis]) < a.hi[axis].min(b.hi[axis])
        })
    }

    #[test]
    fn no_two_segments_of_a_permutation_share_a_stretch() {
        const COUNT: usize = 7;
        for seed in 0..100 {
            let mut targets: Vec<usize> = (0..COUNT).collect();
            fastrand::Rng::with_seed(seed).shuffle(&mut targets);
            let segment = |(source, target): (usize, usize)| ChannelSegment {
                edge_ends: [source, COUNT + target],
                xs: [source, target].map(|position| 40.0 * position as f64),
                course: SegmentCourse::Down,
            };
            let segments: Vec<ChannelSegment> = targets.into_iter().enumerate().map(segment).collect();
            let tracks = assign(&segments, &TrackSpacing::default());
            let routes: Vec<_> =
                segments.iter().zip(tracks.jogs).map(|(own, jog)| route(own, jog, tracks.count)).collect();
            for (a, b) in (0..COUNT).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let is_shared = |own: Area| pieces(&routes[b]).any(|other| share_a_stretch(own, other));
                assert!(!pieces(&routes[a]).any(is_shared), "seed {seed}");
            }
        }
    }
}
