//! Spacing at free positions.

#[derive(Clone, Copy, Debug)]
pub struct FreeSpacing {
    /// Between a group's border and its members.
    pub group_padding: f64,
    /// Between a title, with its inset, and the members under it.
    pub below_title: f64,
    /// Added to the gap between two nodes that an edge joins, or to its label, so that the edge shows.
    pub edge_room: f64,
    /// Labels that are typically longer set nodes no further apart.
    pub most_label_room: f64,
    /// How much shorter than other edges an aligned one may be.
    pub aligned_edge_slack: f64,
    /// Between an aligned edge and a node beside it, however small the gap between nodes is.
    pub least_aligned_edge_clearance: f64,
    /// Between groups without members, which have no position and so stand in a column beside the nodes.
    pub least_empty_group_gap: f64,
    /// Between the nodes and that column, in such gaps.
    pub gaps_before_empty_groups: f64,
    pub obstacles: ObstacleSpacing,
    pub straight: StraightSpacing,
}

/// For orthogonal routes around boxes.
#[derive(Clone, Copy, Debug)]
pub struct ObstacleSpacing {
    /// Between a route and a node or a group's border.
    pub from_boxes: GradedClearance,
    /// Between a route and another route or a label.
    pub from_lines: GradedClearance,
    /// Between the end of a route and the corners of its side.
    pub from_corners: f64,
    /// Kept free in front of a port until its edge is routed.
    pub port_stub: f64,
    /// A shorter first or last piece has no room for an arrowhead.
    pub arrow_room: f64,
    /// No route turns sooner after its last turn, or closer to what blocks its way.
    pub shortest_piece: f64,
    /// What nudging leaves between a piece and whatever lies beside it.
    pub nudged_pitch: f64,
    /// Nudging makes no piece shorter than this.
    pub shortest_nudged_piece: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct GradedClearance {
    pub preferred: f64,
    /// Where there is no room for the preferred one.
    pub tight: f64,
    /// Any closer counts as touching.
    pub least: f64,
}

/// For straight routes.
#[derive(Clone, Copy, Debug)]
pub struct StraightSpacing {
    /// Between parallel edges, where their ends have room for it.
    pub pitch: f64,
    /// An edge between a box and one around it should be no shorter.
    pub arrow_room: f64,
    /// A loop reaches this far out of its box, and `loop_pitch` further for itself and each loop inside it.
    pub loop_depth: f64,
    pub loop_pitch: f64,
    /// Between a node and the first edge that bends around it.
    pub detour_clearance: f64,
    /// Between further edges that bend around it.
    pub detour_pitch: f64,
}

impl Default for FreeSpacing {
    fn default() -> Self {
        Self {
            group_padding: 14.0,
            below_title: 2.0,
            edge_room: 16.0,
            most_label_room: 160.0,
            aligned_edge_slack: 8.0,
            least_aligned_edge_clearance: 4.0,
            least_empty_group_gap: 20.0,
            gaps_before_empty_groups: 3.0,
            obstacles: ObstacleSpacing {
                from_boxes: GradedClearance { preferred: 12.0, tight: 4.0, least: 1.5 },
                from_lines: GradedClearance { preferred: 8.0, tight: 3.0, least: 2.5 },
                from_corners: 5.0,
                port_stub: 10.0,
                arrow_room: 11.0,
                shortest_piece: 1.5,
                nudged_pitch: 10.0,
                shortest_nudged_piece: 14.0,
            },
            straight: StraightSpacing {
                pitch: 10.0,
                arrow_room: 10.0,
                loop_depth: 9.0,
                loop_pitch: 4.0,
                detour_clearance: 6.0,
                detour_pitch: 3.0,
            },
        }
    }
}
