//! The labels that are attached to a node, a port, or one end of an edge.

use serde::{Deserialize, Serialize};

use super::geometry::{Side, Size};
use super::{Graph, Item, OutsideLabel};

/// What a label is attached to. Those with the fewest places to choose from come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Attachment {
    Port {
        item: Item,
        number: usize,
    },
    /// The source, for 0, or the target.
    EdgeEnd {
        edge: usize,
        end: usize,
    },
    Node(Item),
}

impl Graph {
    /// In the order of their attachments.
    pub fn attached_labels(&self) -> impl Iterator<Item = (Attachment, Size)> {
        let at_ports = (0..self.item_count()).flat_map(move |item| {
            let ports = self.ports(item).iter().enumerate();
            ports.filter_map(move |(number, port)| Some((Attachment::Port { item, number }, port.label?)))
        });
        let at_ends = self.edges.iter().enumerate().flat_map(|(edge, own)| {
            (0..2).filter_map(move |end| Some((Attachment::EdgeEnd { edge, end }, own.end_labels[end]?)))
        });
        let nodes = self.nodes.iter().enumerate();
        let at_nodes = nodes.filter_map(|(node, own)| Some((Attachment::Node(node), own.outside_label?.size)));
        at_ports.chain(at_ends).chain(at_nodes)
    }

    pub fn outside_label(&self, item: Item) -> Option<OutsideLabel> {
        self.nodes.get(item)?.outside_label
    }

    /// For each side of an item, how far its ports, their labels and its own label reach out. `side_of` takes a port's number.
    pub fn label_margins(&self, item: Item, side_of: impl Fn(usize) -> Side) -> [f64; 4] {
        let gap = self.spacing.labels.to_edge;
        let mut margins = [0.0f64; 4];
        for (number, port) in self.ports(item).iter().enumerate() {
            if port.label.is_some() || port.reach > 0.0 {
                let side = side_of(number);
                margins[side] = margins[side].max(port.reach + port.label.map_or(0.0, |size| gap + size[side.axis()]));
            }
        }
        if let Some(OutsideLabel { side, size, .. }) = self.outside_label(item) {
            margins[side] += gap.max(self.spacing.labels.to_node) + size[side.axis()];
        }
        margins.map(f64::ceil)
    }
}
