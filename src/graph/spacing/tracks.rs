//! Spacing in layers. Heights run along the flow, and widths across it.

#[derive(Clone, Copy, Debug)]
pub struct TrackSpacing {
    /// Between a group's border and what it holds.
    pub group_padding: f64,
    /// Between two swimlanes.
    pub lane_gap: f64,
    /// How much a group grows to bring its border in line with a sibling's.
    pub most_aligning_growth: f64,
    /// The least length of a piece that has an arrowhead.
    pub arrow_room: f64,
    /// Between an edge and a box that it passes in a row.
    pub beside_edge: f64,
    /// Between two edges in a row.
    pub between_edges: f64,
    /// Below this, two lines look like one.
    pub least_line_gap: f64,
    /// How far a loop stands out from its item.
    pub loop_width: f64,
    /// What each loop on a group takes of its side.
    pub group_loop_height: f64,

    /// Between the edge ends on one side of a node, if there is room.
    pub widest_end_pitch: f64,
    /// Down to this, their pitch is an even number of pixels, and they keep clear of the corners.
    pub least_roomy_end_pitch: f64,
    /// Down to this, one edge keeps the middle of a side, however the others lie around it.
    pub least_off_centre_end_pitch: f64,
    /// Below this, edges that may share a trunk do.
    pub least_unshared_end_pitch: f64,
    /// An edge end that slides to make its edge straight comes no nearer to the next.
    pub sliding_end_pitch: f64,
    /// Nor to the limit of the part of the side that it may use.
    pub sliding_end_margin: f64,
    /// What the edge ends on a side leave free at its corners, if there is room.
    pub end_to_corner: f64,
    /// How far an edge at a side corner runs before it turns.
    pub beside_corner: f64,
    /// Between several such edges on one side of a node.
    pub corner_pitch: f64,
    /// How far a node moves off the middle of its row, to bring its port in line with that of its neighbour.
    pub most_level_shift: f64,
    /// Between the ports on the left or the right of a group.
    pub flank_port_pitch: f64,
    /// From a wider node, unless it is a diamond, a labelled branch would be pushed too far out by leaving at a corner.
    pub widest_node_with_a_side_branch: f64,

    /// An edge steps aside by this much, or not at all.
    pub least_step: f64,
    /// How far a node gives way to make an edge straight.
    pub most_straightening_shift: f64,
    /// How much further apart siblings go, so that their parent is centred.
    pub most_widening: f64,

    /// Between the tracks of a channel.
    pub track_pitch: f64,
    /// Before the first track and after the last: room for an arrowhead after a bend.
    pub track_margin: f64,
    /// The same beside a row that edges only leave, by ports.
    pub before_first_track: f64,
    /// The same beside a row that edges only pass.
    pub passing_track_margin: f64,
    /// The least height of a channel beside a row that holds no node.
    pub thin_channel_height: f64,
    /// The same beside a row of labels.
    pub label_channel_height: f64,
    /// A channel grows no higher for the sake of steep straight segments.
    pub most_slanted_channel_height: f64,
    /// What a jog keeps free of its track at either end.
    pub jog_margin: f64,
    /// Upright pieces that are closer than this must not run beside each other.
    pub upright_clearance: f64,
    /// How far before its end a second jog would like to start, best first.
    pub second_jog_widths: [f64; 7],
}

impl Default for TrackSpacing {
    fn default() -> Self {
        Self {
            group_padding: 12.0,
            lane_gap: 4.0,
            most_aligning_growth: 24.0,
            arrow_room: 24.0,
            beside_edge: 12.0,
            between_edges: 12.0,
            end_to_corner: 0.0,
            least_line_gap: 2.0,
            loop_width: 18.0,
            group_loop_height: 16.0,
            widest_end_pitch: 20.0,
            least_roomy_end_pitch: 6.0,
            least_off_centre_end_pitch: 8.0,
            least_unshared_end_pitch: 5.0,
            sliding_end_pitch: 10.0,
            sliding_end_margin: 2.0,
            beside_corner: 16.0,
            corner_pitch: 12.0,
            flank_port_pitch: 16.0,
            most_level_shift: 16.0,
            widest_node_with_a_side_branch: 220.0,
            least_step: 12.0,
            most_straightening_shift: 28.0,
            most_widening: 80.0,
            track_pitch: 8.0,
            track_margin: 16.0,
            before_first_track: 16.0,
            passing_track_margin: 8.0,
            thin_channel_height: 10.0,
            label_channel_height: 7.0,
            most_slanted_channel_height: 160.0,
            jog_margin: 5.0,
            upright_clearance: 4.0,
            second_jog_widths: [12.0, 10.0, 8.0, 6.0, 4.0, -4.0, -6.0],
        }
    }
}
