//! Chooses the frame that a search moves in: somewhat larger than needed, with the nodes in its middle.

use super::state::AnnealingState;
use super::tables::ModelTables;
use crate::engine::place::grid::bounds::GridBounds;
use crate::engine::place::grid::model::GridModel;
use crate::graph::geometry::{AXES, Cells};

/// The frame's side, in least extents.
pub const FRAME_SCALE: f64 = 1.3;
/// The same, while no valid placement is known.
pub const REPAIR_FRAME_SCALE: f64 = 2.0;
const MOST_FRAME_CELLS: i64 = 2_000_000;

/// Nodes in a frame that starts at the origin.
pub struct FramedNodes {
    pub size: [i32; 2],
    pub nodes: Vec<Cells>,
}

impl FramedNodes {
    /// `None` if there are no nodes.
    pub fn new(model: &GridModel, bounds: &GridBounds, cells: &[Cells], scale: f64) -> Option<Self> {
        let nodes = &cells[..model.node_count()];
        let mut taken = Cells::around(nodes.iter().copied())?;
        if model.has_pins {
            taken.lo = [0, 0];
        }
        let size = frame_size(scaled_least_grid(model, bounds, scale), taken.size());
        let shift =
            AXES.map(|axis| if model.has_pins { 0 } else { (size[axis] - taken.len(axis)) / 2 - taken.lo[axis] });
        Some(Self { size, nodes: nodes.iter().map(|cells| cells.moved(shift)).collect() })
    }
}

/// `None` if there are no nodes, or some overlap.
pub fn framed<'t>(
    tables: &'t ModelTables,
    bounds: &GridBounds,
    cells: &[Cells],
    scale: f64,
) -> Option<AnnealingState<'t>> {
    let FramedNodes { size, nodes } = FramedNodes::new(tables.model, bounds, cells, scale)?;
    AnnealingState::new(tables, size, &nodes)
}

/// Columns and rows. Links that want to be long need that much more room.
pub fn scaled_least_grid(model: &GridModel, bounds: &GridBounds, scale: f64) -> [i32; 2] {
    let longest_link = model.links.iter().map(|link| link.distance).fold(1.0, f64::max);
    let extent = (f64::from(bounds.least_extent) * scale * longest_link).ceil() as i32;
    model.largest_grid(extent).map(|lines| lines.min(bounds.most_lines))
}

fn frame_size(wanted: [i32; 2], taken: [i32; 2]) -> [i32; 2] {
    let size = AXES.map(|axis| wanted[axis].max(taken[axis] + 1));
    let area: i64 = size.into_iter().map(i64::from).product();
    if area > MOST_FRAME_CELLS { taken.map(|lines| lines + 2) } else { size }
}
