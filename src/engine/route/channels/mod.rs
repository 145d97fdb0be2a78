//! From cells to pixels, with orthogonal routes: section 3.2 of Yoghourdjian et al., *High-Quality
//! Ultra-Compact Grid Layout of Grouped Networks* (2016).
//!
//! Needs a valid placement. Guarantees routes from border to border that avoid nodes and foreign
//! groups, each in a lane of its own outside trunks, and labels that cover no node and no other label.
//! Pixels are assigned last, from what each channel has to hold, so room never runs out.

mod berths;
mod channel;
mod lanes;
mod lattice;
mod offsets;
mod order;
mod paths;
mod pixels;
mod room;
mod ruler;
mod sidestep;
mod traffic;
mod trunks;

use std::time::Duration;

use crate::engine::stages::{Failure, PlacedCells};
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Axis, Cells, Size, Y};
use crate::graph::options::Flow;
use lattice::Lattice;
use paths::Heading;
pub use pixels::ChannelRouter;
use trunks::Trunks;

const LEAST_SPANNED_CELL: f64 = 48.0;

/// About the longest that routing takes, erring on the long side.
pub fn time_needed(graph: &Graph, cells: &[Cells]) -> Duration {
    let grid = Cells::around(cells.iter().copied()).unwrap_or_default();
    let density = lattice::lines_per_cell(graph, cells, grid.hi);
    let cells_long: f64 =
        graph.edges.iter().map(|edge| f64::from(cells[edge.source].distance(&cells[edge.target]))).sum();
    let (steps, points) = (cells_long * density, f64::from(grid.area()) * density * density);
    let labels = graph.edges.iter().filter(|edge| edge.label.is_some()).count().min(1_000);
    let parts = (graph.edges.len() + graph.item_count() + 8 * labels) as f64;
    Duration::from_micros(
        (1_000.0 + 8.0 * parts + points / 20.0 + 4.0 * steps.min(20_000.0) + 4.0 * steps.min(2_000.0) + steps) as u64,
    )
}

/// What every step reads.
struct Scene<'a> {
    graph: &'a Graph,
    cells: &'a [Cells],
    /// For each node, turned if the node is.
    sizes: Vec<Size>,
    /// For each node and axis, whether it grows to fill the several cells that it spans.
    stretch: Vec<[bool; 2]>,
    spacing: f64,
    /// The ways that edges should leave and arrive.
    flow: Vec<Heading>,
    lattice: Lattice,
    trunks: Trunks,
}

impl<'a> Scene<'a> {
    fn new(graph: &'a Graph, PlacedCells { cells, spans, .. }: &'a PlacedCells, flow: Flow) -> Result<Self, Failure> {
        let (mut sizes, mut stretch) = (Vec::new(), Vec::new());
        for ((node, cells), &span) in graph.nodes.iter().zip(cells).zip(spans) {
            // Text is not turned, so neither is a node that is sized to it.
            let turned = cells.size() != span && node.size_given != [false; 2];
            let own_axis = |axis: Axis| if turned { axis.other() } else { axis };
            sizes.push(AXES.map(|axis| node.size[own_axis(axis)]));
            stretch.push(AXES.map(|axis| cells.len(axis) > 1 && !node.size_given[own_axis(axis)]));
        }
        // A span that the caller asked for should show, even where nothing else widens its cells.
        let least_share = |node: usize, axis: Axis| match cells[node].len(axis) {
            1 => sizes[node][axis],
            _ if stretch[node][axis] && graph.nodes[node].span.is_some() => sizes[node][axis].min(LEAST_SPANNED_CELL),
            _ => 0.0,
        };
        let shares: Vec<Size> = (0..sizes.len()).map(|node| AXES.map(|axis| least_share(node, axis))).collect();
        let (grid, spacing) = (Cells::around(cells.iter().copied()).unwrap_or_default().hi, graph.spacing.nodes.ceil());
        Ok(Self {
            lattice: Lattice::new(graph, cells, grid, &shares, spacing)?,
            trunks: Trunks::new(graph, &sizes, |node| stretch[node].contains(&true)),
            flow: flow.sides().iter().map(|side| Heading::new(side.axis(), side.end().sign() as i32)).collect(),
            graph,
            cells,
            sizes,
            stretch,
            spacing,
        })
    }

    fn has_title_at_top(&self, item: usize, line: i32) -> bool {
        let title = item.checked_sub(self.sizes.len()).and_then(|group| self.graph.groups[group].title);
        title.is_some() && self.lattice.boxes[item].lo[Y] == line
    }

    fn stretches(&self, node: usize, axis: Axis) -> bool {
        self.stretch[node][axis]
    }

    /// About how long a node will be on `axis` if it stretches, and else 0.
    fn stretched_length(&self, node: usize, axis: Axis) -> f64 {
        let (area, at) = (self.lattice.boxes[node], &self.lattice.estimates[axis]);
        if self.stretches(node, axis) {
            f64::from(at[area.hi[axis] as usize] - at[area.lo[axis] as usize - 1])
        } else {
            0.0
        }
    }
}
