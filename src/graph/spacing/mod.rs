//! Every gap, padding and arrow room of a drawing, in pixels. Placers, routers and labels read them from the graph.
//!
//! Only `nodes` and `layers` are options, which a group may override; a file can widen some others.
//! Each router has values of its own, which suit the room that it has.

mod channels;
mod free;
mod labels;
mod tracks;

use super::file_options::FileOptions;
use super::geometry::{Side, Size};
use super::item::GroupSettings;
use super::options::Options;
pub use channels::ChannelSpacing;
pub use free::FreeSpacing;
pub use labels::LabelSpacing;
pub use tracks::TrackSpacing;

#[derive(Clone, Copy, Debug)]
pub struct Spacing {
    /// The least gap between two nodes.
    pub nodes: f64,
    /// The least gap between layers, or between rows along a flow.
    pub layers: f64,
    /// The gap between layers and the end pieces are as asked, even if small, and a row of labels has that gap on both sides.
    pub has_own_layer_gap: bool,
    /// On each side of the whole drawing.
    pub margins: [f64; 4],
    /// A group that asks for less padding gets this, so that its border stays apart from its members'.
    least_padding: f64,
    /// What components keep between them, beyond the gap between nodes.
    pub between_components: f64,

    /// Around the content of a group with a flow of its own, if edges lead into it.
    pub content: AccessRoom,
    /// What the gaps in it grow by, for those edges but the first two, which usually go straight in and out.
    pub within_content: AccessRoom,
    pub curves: CurveSpacing,
    pub labels: LabelSpacing,
    /// On the grid.
    pub channels: ChannelSpacing,
    /// In layers.
    pub tracks: TrackSpacing,
    /// At free positions.
    pub free: FreeSpacing,
}

/// What a drawing should fit, if its text is not to shrink.
pub const PAGE: Size = [1600.0, 1000.0];
/// So many loose nodes or components still read well side by side.
pub const MOST_IN_ONE_ROW: usize = 6;

/// The room that is kept around a box, so that routes can reach given points on it or in it.
#[derive(Clone, Copy, Debug)]
pub struct AccessRoom {
    base: f64,
    per_edge: f64,
    most: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct CurveSpacing {
    /// From nodes, labels and foreign groups. A curve keeps the first of these that its route did.
    pub clearances: [f64; 5],
    /// From the corners of other routes.
    pub from_lines: f64,
    /// A curve stays this near to its label.
    pub label_reach: f64,
    /// Of the straight piece at each end.
    pub end_length: f64,
    /// Of a corner that has no room for more. It is less than any gap that a router leaves.
    pub least_radius: f64,
}

impl AccessRoom {
    pub fn for_edges(self, count: usize) -> f64 {
        if count == 0 { 0.0 } else { (self.base + self.per_edge * count as f64).min(self.most) }
    }
}

impl Spacing {
    pub fn new(options: &Options) -> Self {
        Self {
            nodes: options.spacing,
            layers: options.layer_spacing.or(options.of_file.layer_gap).unwrap_or(0.0),
            ..Self::default()
        }
    }

    /// Wires have many short steps between small parts, and readers expect them close.
    pub fn for_wiring(self) -> Self {
        let tracks = TrackSpacing {
            arrow_room: 20.0,
            beside_edge: 10.0,
            between_edges: 10.0,
            before_first_track: 8.0,
            most_straightening_shift: 60.0,
            beside_corner: 14.0,
            ..self.tracks
        };
        let channels = ChannelSpacing { padding: 8.0, lane_pitch: 6.0, ..self.channels };
        Self { tracks, channels, ..self }
    }

    /// Room at both ends of every edge for a marker that is longer than an arrowhead.
    pub fn for_long_markers(mut self) -> Self {
        const ROOM: f64 = 24.0;
        const WIDTH: f64 = 14.0;
        let Self { tracks, channels, free, .. } = &mut self;
        [tracks.track_margin, tracks.before_first_track, tracks.beside_corner] = [ROOM; 3];
        [channels.arrow_room, channels.tail_room, channels.fan_out.first_step] = [ROOM; 3];
        [tracks.arrow_room, channels.shortest_edge, free.edge_room] = [2.0 * ROOM; 3];
        free.obstacles.arrow_room = ROOM;
        [tracks.sliding_end_pitch, tracks.corner_pitch, tracks.least_off_centre_end_pitch] = [WIDTH; 3];
        tracks.label_channel_height = WIDTH + 2.0;
        self.labels =
            LabelSpacing { to_edge: WIDTH / 2.0, to_marker: WIDTH / 2.0, clearance: WIDTH / 2.0 + 2.0, ..self.labels };
        self
    }

    pub fn for_file(mut self, file: &FileOptions) -> Self {
        let gaps = file.gaps;
        self.between_components = file.component_gap.map_or(self.between_components, |gap| (gap - self.nodes).max(0.0));
        let Self { tracks, labels, .. } = &mut self;
        if file.layer_gap.is_some() {
            [tracks.track_margin, tracks.before_first_track, tracks.beside_corner] = [tracks.passing_track_margin; 3];
        }
        let widened = [
            (&mut tracks.beside_edge, gaps.edge_node),
            (&mut tracks.between_edges, gaps.edge_edge),
            (&mut tracks.track_pitch, gaps.track_track),
            (&mut tracks.track_margin, gaps.end_piece),
            (&mut tracks.before_first_track, gaps.end_piece),
            (&mut tracks.label_channel_height, gaps.end_piece),
            (&mut tracks.arrow_room, gaps.end_piece),
            (&mut tracks.beside_corner, gaps.end_piece),
            (&mut tracks.loop_width, gaps.node_loop),
            (&mut tracks.widest_end_pitch, gaps.end_end),
            (&mut tracks.sliding_end_pitch, gaps.end_end),
            (&mut tracks.least_off_centre_end_pitch, gaps.end_end),
            (&mut tracks.end_to_corner, gaps.end_corner),
            (&mut labels.to_edge, gaps.edge_label),
            (&mut labels.to_marker, gaps.edge_label),
            (&mut labels.to_node, gaps.node_label),
        ];
        for (own, least) in widened {
            *own = own.max(least.ceil());
        }
        tracks.beside_corner = tracks.beside_corner.max(tracks.beside_edge);
        labels.clearance = labels.clearance.max(labels.to_edge + 2.0);
        Self { has_own_layer_gap: file.layer_gap.is_some(), margins: file.margins.unwrap_or(self.margins), ..self }
    }

    /// What a group asks for on one side, in whole pixels.
    pub fn padding_of(&self, settings: GroupSettings, side: Side) -> Option<f64> {
        settings.padding[side].map(|padding| padding.max(self.least_padding).ceil())
    }
}

impl Default for Spacing {
    fn default() -> Self {
        Self {
            nodes: 20.0,
            layers: 0.0,
            has_own_layer_gap: false,
            margins: [20.0; 4],
            least_padding: 4.0,
            between_components: 12.0,

            content: AccessRoom { base: 12.0, per_edge: 4.0, most: 120.0 },
            within_content: AccessRoom { base: 0.0, per_edge: 3.0, most: 40.0 },
            curves: CurveSpacing {
                clearances: [7.0, 4.0, 1.5, -0.005, -0.25],
                from_lines: 6.0,
                label_reach: 5.0,
                end_length: 8.0,
                least_radius: 2.0,
            },
            labels: LabelSpacing::default(),
            channels: ChannelSpacing::default(),
            tracks: TrackSpacing::default(),
            free: FreeSpacing::default(),
        }
    }
}
