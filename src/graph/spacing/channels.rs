//! Spacing on the grid.

#[derive(Clone, Copy, Debug)]
pub struct ChannelSpacing {
    /// In a channel: between a group's border and anything but a label, and between a lane and the cells.
    pub padding: f64,
    /// Between the borders of two groups that lie side by side.
    pub between_groups: f64,
    /// Between two lanes in a channel.
    pub lane_pitch: f64,
    /// Between a label slot and its neighbours in a channel.
    pub around_label: f64,
    /// The least length of a piece that ends in an arrowhead.
    pub arrow_room: f64,
    /// The same for the piece that an edge starts with.
    pub tail_room: f64,
    /// The least length of an edge that is one piece, unless nodes may be closer than this.
    pub shortest_edge: f64,
    pub cells: InCellSpacing,
    pub ports: SidePortSpacing,
    pub fan_out: FanOutSpacing,
    pub straight: StraightGridSpacing,
}

/// Within a column or a row.
#[derive(Clone, Copy, Debug)]
pub struct InCellSpacing {
    /// Between lanes that end on nodes. The first that lets every port lie on its node is taken.
    pub pitches_at_nodes: [f64; 7],
    /// Between lanes that end on no node, or that fit on theirs at no pitch.
    pub lane_pitch: f64,
    /// Between a lane and the side of its cell.
    pub lane_margin: f64,
    /// Between a label slot and the side of its cell.
    pub label_margin: f64,
    /// How far a node may stand out of its column or row, to bring a port in line with a wire.
    pub most_shift: f64,
    /// The width or height that a node gives to each cell of a span that the caller asked for.
    pub spanned_cell: f64,
}

/// Between the ports that the router chooses on one side of a node.
#[derive(Clone, Copy, Debug)]
pub struct SidePortSpacing {
    /// With less of its border for each edge, a crowded node gets trunks.
    pub pitch_without_trunks: f64,
    /// With less, routes prefer another side.
    pub comfortable_pitch: f64,
    /// With less, routes take almost any detour to another side.
    pub tight_pitch: f64,
    /// Ports closer than this look like one.
    pub least_pitch: f64,
    /// Between a port and a corner of its node.
    pub least_to_corner: f64,
    /// The same for a node that is smaller than its cells, and can move to meet its lanes.
    pub wanted_to_corner: f64,
}

/// Where routes step aside from their lanes to reach their node.
#[derive(Clone, Copy, Debug)]
pub struct FanOutSpacing {
    /// From the node's cells to the nearest step, which leaves room for an arrowhead.
    pub first_step: f64,
    /// From one step to the next.
    pub step_pitch: f64,
    /// Between ports, if the node is large enough.
    pub port_pitch: f64,
    /// Between a port and a corner, if the node is large enough.
    pub to_corner: f64,
}

/// What channels keep free for straight edges.
#[derive(Clone, Copy, Debug)]
pub struct StraightGridSpacing {
    /// A channel is wider than the gap between nodes by this, times the slanted edges that cross it for each cell of
    /// its length. It is less between columns than between rows, since nodes are wider than they are high.
    pub per_slanted_edge: [f64; 2],
    pub most_for_slanted_edges: f64,
}

impl Default for ChannelSpacing {
    fn default() -> Self {
        Self {
            padding: 10.0,
            between_groups: 20.0,
            lane_pitch: 8.0,
            around_label: 6.0,
            arrow_room: 16.0,
            tail_room: 0.0,
            shortest_edge: 20.0,
            cells: InCellSpacing {
                pitches_at_nodes: [14.0, 12.0, 10.0, 8.0, 6.0, 4.0, 3.0],
                lane_pitch: 8.0,
                lane_margin: 4.0,
                label_margin: 1.0,
                most_shift: 16.0,
                spanned_cell: 48.0,
            },
            ports: SidePortSpacing {
                pitch_without_trunks: 12.0,
                comfortable_pitch: 10.0,
                tight_pitch: 4.0,
                least_pitch: 2.0,
                least_to_corner: 1.0,
                wanted_to_corner: 10.0,
            },
            fan_out: FanOutSpacing { first_step: 16.0, step_pitch: 6.0, port_pitch: 8.0, to_corner: 5.0 },
            straight: StraightGridSpacing { per_slanted_edge: [16.0, 40.0], most_for_slanted_edges: 60.0 },
        }
    }
}
