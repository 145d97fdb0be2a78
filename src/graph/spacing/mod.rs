//! Every gap, padding and arrow room of a drawing, in pixels. Placers, routers and labels read them from the graph.
//!
//! Only `nodes` and `layers` are options. Each router has values of its own, which suit the room that it has.

mod channels;
mod free;
mod labels;
mod tracks;

use super::geometry::{AXES, Axis};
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
    /// The axes that the flow runs along.
    flow_axes: [bool; 2],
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
    pub fn new(options: &Options) -> Self {
        let flow_axes = AXES.map(|axis| options.flow.sides().iter().any(|side| side.axis() == axis));
        Self { nodes: options.spacing, layers: options.layer_spacing.unwrap_or(0.0), flow_axes, ..Self::default() }
    }

    /// The least gap between two columns, on `X`, or two rows.
    pub fn between_cells(&self, axis: Axis) -> f64 {
        if self.flow_axes[axis] { self.nodes.max(self.layers) } else { self.nodes }
    }
}

impl Default for Spacing {
    fn default() -> Self {
        Self {
            nodes: 20.0,
            layers: 0.0,
            flow_axes: [false; 2],
            margin: 20.0,
            ports: PortSpacing { base: 8.0, per_edge: 3.0, most: 32.0, share_for_groups: 0.6 },
            labels: LabelSpacing::default(),
            channels: ChannelSpacing::default(),
            tracks: TrackSpacing::default(),
            free: FreeSpacing::default(),
        }
    }
}
