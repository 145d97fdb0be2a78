//! Every gap, padding and arrow room of a drawing, in pixels. Placers, routers and labels read them from the graph.
//!
//! Only `nodes` is an option so far. Each router has values of its own, which suit the room that it has.

mod channels;
mod free;
mod labels;
mod tracks;

pub use channels::ChannelSpacing;
pub use free::FreeSpacing;
pub use labels::LabelSpacing;
pub use tracks::TrackSpacing;

#[derive(Clone, Copy, Debug)]
pub struct Spacing {
    /// The least gap between two nodes.
    pub nodes: f64,
    /// Around the whole drawing.
    pub margin: f64,
    pub ports: PortSpacing,
    pub labels: LabelSpacing,
    /// On the grid.
    pub channels: ChannelSpacing,
    /// In layers.
    pub tracks: TrackSpacing,
    /// At free positions.
    pub free: FreeSpacing,
}

/// The room that is kept around an item with ports, so that routes can reach them.
#[derive(Clone, Copy, Debug)]
pub struct PortSpacing {
    pub base: f64,
    pub per_edge: f64,
    pub most: f64,
    /// The share of that room which a group gets.
    pub share_for_groups: f64,
}

impl Spacing {
    pub fn between_nodes(nodes: f64) -> Self {
        Self { nodes, ..Self::default() }
    }
}

impl Default for Spacing {
    fn default() -> Self {
        Self {
            nodes: 20.0,
            margin: 20.0,
            ports: PortSpacing { base: 8.0, per_edge: 3.0, most: 32.0, share_for_groups: 0.6 },
            labels: LabelSpacing::default(),
            channels: ChannelSpacing::default(),
            tracks: TrackSpacing::default(),
            free: FreeSpacing::default(),
        }
    }
}
