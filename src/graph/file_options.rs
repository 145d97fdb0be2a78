//! What another tool's file can ask of a drawing, beyond the options of a request.

use serde::Serialize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct FileOptions {
    /// `auto` takes the grid only if layers cannot draw the graph.
    pub prefers_layers: bool,
    /// `aspectRatio` shapes the block of components, and wraps no chain.
    pub keeps_chains_whole: bool,
    /// Components share their layers instead of being packed.
    pub keeps_components_together: bool,
    /// The siblings in a layer stand as they were written, whatever crosses.
    pub keeps_node_order: bool,
    /// Unless `layerSpacing` is set. Either is then as asked, even if small, as are the end pieces, and a row of labels
    /// has that gap on both sides.
    pub layer_gap: Option<f64>,
    /// On each side of the drawing, in pixels.
    pub margins: Option<[f64; 4]>,
    /// Between components, unless nodes are further apart.
    pub component_gap: Option<f64>,
    pub gaps: LeastGaps,
}

/// In pixels, for a drawing in layers. Where our own gap is wider, that stays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct LeastGaps {
    /// Within a layer, from an edge to a node and to another edge.
    pub edge_node: f64,
    pub edge_edge: f64,
    /// Between layers, from a node to an edge's first bend, and from one track to the next.
    pub end_piece: f64,
    pub track_track: f64,
    pub edge_label: f64,
    pub node_label: f64,
    pub node_loop: f64,

    /// Where a side has room: between the edge ends on it, and from them to its corners.
    pub end_end: f64,
    pub end_corner: f64,
}
