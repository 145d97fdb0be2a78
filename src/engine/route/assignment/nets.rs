//! The segments that share a jog, and which jogs must lie above which.

use std::collections::BTreeMap;

use crate::engine::stages::proper_graph::{LEFT, LOWER, RIGHT, UPPER};
use crate::graph::geometry::End;
use crate::graph::spacing::TrackSpacing;

pub struct ChannelSegment {
    /// The numbers of its upper and its lower edge end. The segments of a trunk share one.
    pub edge_ends: [usize; 2],
    pub xs: [f64; 2],
    pub course: SegmentCourse,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SegmentCourse {
    Down,
    /// Both ends are above the channel. It keeps so many tracks free below itself, for its label.
    Flat {
        label_tracks: usize,
    },
    /// Both ends are below it.
    Arch,
}

/// In the order in which they get their tracks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum JogDirection {
    Flat,
    Rightward,
    Leftward,
    Arch,
}

/// The segments of one trunk, or a single one.
pub struct Net {
    pub segments: Vec<usize>,
    /// Its left and its right end.
    pub span: [f64; 2],
    /// How many times it is among the `below` of a net that has no track yet.
    pub waits_for: usize,
    /// The nets that must have a lower track.
    pub below: Vec<usize>,
    pub direction: JogDirection,
    /// Among nets of one direction, the least goes highest.
    key: f64,
}

/// Where the nets come down from the row above.
pub struct UpperPieces {
    /// From left to right, each with its net.
    xs: Vec<(f64, usize)>,
    clearance: f64,
}

impl SegmentCourse {
    /// Only segments of one kind share a jog.
    fn kind(self) -> u8 {
        match self {
            Self::Down => 0,
            Self::Flat { .. } => 1,
            Self::Arch => 2,
        }
    }
}

impl Net {
    fn new(members: Vec<usize>, segments: &[ChannelSegment]) -> Self {
        let xs = members.iter().flat_map(|&member| segments[member].xs);
        let span = [xs.clone().fold(f64::MAX, f64::min), xs.fold(f64::MIN, f64::max)];
        let mean =
            |end: End| members.iter().map(|&member| segments[member].xs[end]).sum::<f64>() / members.len() as f64;
        let (direction, key) = match segments[members[0]].course {
            SegmentCourse::Flat { .. } => (JogDirection::Flat, span[RIGHT] - span[LEFT]),
            SegmentCourse::Arch => (JogDirection::Arch, span[LEFT] - span[RIGHT]),
            SegmentCourse::Down if mean(UPPER) < mean(LOWER) => (JogDirection::Rightward, -mean(UPPER)),
            SegmentCourse::Down => (JogDirection::Leftward, mean(UPPER)),
        };
        Self { segments: members, span, waits_for: 0, below: Vec::new(), direction, key }
    }
}

/// Flat ones from the inside out, then jogs to the right, then to the left, then arches from the outside in. An upright
/// segment is in none.
pub fn sorted_nets(segments: &[ChannelSegment]) -> Vec<Net> {
    let end_of = |segment: &ChannelSegment, end: End| (segment.edge_ends[end], segment.course.kind());
    let mut uses = BTreeMap::new();
    for segment in segments {
        *uses.entry(end_of(segment, UPPER)).or_insert(0) += 1;
        if segment.course != SegmentCourse::Down {
            *uses.entry(end_of(segment, LOWER)).or_insert(0) += 1;
        }
    }
    let mut by_shared_end: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    let jogs =
        |segment: &ChannelSegment| segment.xs[UPPER] != segment.xs[LOWER] || segment.course != SegmentCourse::Down;
    for (number, segment) in segments.iter().enumerate().filter(|(_, segment)| jogs(segment)) {
        let shared = if uses[&end_of(segment, UPPER)] > 1 { UPPER } else { LOWER };
        by_shared_end.entry(end_of(segment, shared)).or_default().push(number);
    }
    let mut nets: Vec<Net> = by_shared_end.into_values().map(|members| Net::new(members, segments)).collect();
    nets.sort_by(|a, b| a.direction.cmp(&b.direction).then(a.key.total_cmp(&b.key)));
    nets
}

/// A net that comes down where another goes on must turn off first, or the two would run down the same line.
pub fn order_collinear(nets: &mut [Net], segments: &[ChannelSegment], upper_pieces: &UpperPieces) {
    for number in 0..nets.len() {
        let in_line = nets[number].segments.iter().flat_map(|&member| upper_pieces.in_line_with(&segments[member]));
        for above in in_line.filter(|&above| above != number).collect::<Vec<_>>() {
            require_above(nets, above, number);
        }
    }
}

pub fn require_above(nets: &mut [Net], above: usize, below: usize) {
    nets[above].below.push(below);
    nets[below].waits_for += 1;
}

impl UpperPieces {
    pub fn new(nets: &[Net], segments: &[ChannelSegment], spacing: &TrackSpacing) -> Self {
        let mut xs = Vec::new();
        for (number, net) in nets.iter().enumerate() {
            let from_above = net.segments.iter().filter(|_| net.direction != JogDirection::Arch);
            xs.extend(from_above.map(|&member| (segments[member].xs[UPPER], number)));
        }
        xs.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        xs.dedup();
        Self { xs, clearance: spacing.upright_clearance }
    }

    /// The nets that come down too near the line on which `segment` leaves the channel.
    pub fn in_line_with(&self, segment: &ChannelSegment) -> impl Iterator<Item = usize> {
        let exit = segment.xs[LOWER];
        let leaves_below = segment.course == SegmentCourse::Down;
        let first = self.xs.partition_point(|&(x, _)| x <= exit - self.clearance);
        self.xs[first..]
            .iter()
            .take_while(move |&&(x, _)| leaves_below && x < exit + self.clearance)
            .map(|&(_, net)| net)
    }
}
