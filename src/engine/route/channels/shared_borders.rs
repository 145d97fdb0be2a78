//! The swimlanes of a pool start on one line and end on one, so there they have one border between them.

use crate::graph::geometry::{Axis, Cells};
use crate::graph::options::Flow;
use crate::graph::{Graph, Item};

pub struct SharedBorders {
    /// For each item and axis.
    owners: Vec<[Item; 2]>,
}

impl SharedBorders {
    pub fn new(graph: &Graph, flow: Flow) -> Self {
        let mut owners: Vec<[Item; 2]> = (0..graph.item_count()).map(|item| [item; 2]).collect();
        for (parent, lanes) in graph.pools() {
            let axis = graph.lane_axis(parent, flow);
            let last = lanes.iter().copied().fold(0, Item::max);
            for lane in lanes {
                owners[lane][axis] = last;
            }
        }
        Self { owners }
    }

    /// The group whose borders on `axis` are this one's too. It comes after all that they run around.
    pub fn owner(&self, group: Item, axis: Axis) -> Item {
        self.owners[group][axis]
    }

    /// For each owner on `axis`, the cells that its borders run along.
    pub fn enclosed_cells(&self, cells: &[Cells], axis: Axis) -> Vec<Cells> {
        let mut enclosed = cells.to_vec();
        for (owners, &own) in self.owners.iter().zip(cells) {
            enclosed[owners[axis]] = enclosed[owners[axis]].hull(own);
        }
        enclosed
    }
}
