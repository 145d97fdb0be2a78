//! A placement with what is known of its pixels before any edge is routed. Every step reads it.

use super::lattice::Lattice;
use super::path::PathEnd;
use super::port_lines::{GridPort, GridPorts};
use super::shared_borders::SharedBorders;
use crate::engine::stages::{Failure, PlacedCells};
use crate::graph::geometry::{AXES, Axis, Cells, Side, Size, Y};
use crate::graph::options::Flow;
use crate::graph::port::{Place, PortId};
use crate::graph::{Graph, Item, Node};

pub struct SizedGrid<'a> {
    pub graph: &'a Graph,
    /// For each item.
    pub cells: &'a [Cells],
    pub flow: Flow,
    pub borders: SharedBorders,
    pub nodes: Vec<SizedNode>,
    /// For each axis and column or row, the most that a node asks of it.
    pub cell_sizes: [Vec<f64>; 2],
    /// The least width of a channel, in whole pixels.
    pub node_gap: f64,
    pub lattice: Lattice,
    pub ports: GridPorts,
}

pub struct SizedNode {
    /// Turned if the node is.
    pub size: Size,
    /// For each axis, whether it grows to fill the several cells that it spans.
    pub stretches: [bool; 2],
}

impl SizedNode {
    fn new(node: &Node, cells: Cells, span: [i32; 2]) -> Self {
        // Text is not turned, so neither is a node that is sized to it.
        let is_turned = cells.size() != span && node.size_given != [false; 2];
        let own_axis = |axis: Axis| if is_turned { axis.other() } else { axis };
        Self {
            size: AXES.map(|axis| node.size[own_axis(axis)]),
            stretches: AXES.map(|axis| cells.len(axis) > 1 && !node.size_given[own_axis(axis)]),
        }
    }
}

impl<'a> SizedGrid<'a> {
    pub fn new(graph: &'a Graph, placed: &'a PlacedCells) -> Result<Self, Failure> {
        let cells = &placed.cells;
        let sized = |node: usize| SizedNode::new(&graph.nodes[node], cells[node], placed.spans[node]);
        let nodes: Vec<SizedNode> = (0..graph.nodes.len()).map(sized).collect();
        let cell_sizes = AXES.map(|axis| cell_sizes(graph, placed, &nodes, axis));
        let node_gap = graph.spacing.nodes.ceil();
        let borders = SharedBorders::new(graph, placed.flow);
        let lattice = Lattice::new(graph, cells, &borders, &cell_sizes, node_gap)?;
        let ports = GridPorts::new(graph, &lattice, |node| nodes[node].size);
        Ok(Self { graph, cells, flow: placed.flow, borders, nodes, cell_sizes, node_gap, lattice, ports })
    }

    pub fn port_at(&self, edge: usize, end: PathEnd) -> Option<GridPort> {
        self.graph.edges[edge].port_id(end as usize).map(|port| self.ports.get(port))
    }

    /// Whether it is on a group and has no offset, so that it lies wherever its routes do.
    pub fn slides(&self, port: PortId) -> bool {
        !self.graph.is_node(port.item) && matches!(self.ports.get(port).site.place, Place::Share(_))
    }

    /// How far from the middle of this side of its item an edge ends, to compare it with the others there.
    pub fn offset_at(&self, edge: usize, end: PathEnd, side: Side) -> f64 {
        const NOMINAL_GROUP_LENGTH: f64 = 1_000.0;
        let item = self.graph.edges[edge].ends()[end];
        let length = self.nodes.get(item).map_or(NOMINAL_GROUP_LENGTH, |node| node.size[side.axis().other()]);
        let among_ports = || self.ports.free_stretch(item, side, length).map(|[from, to]| (from + to) / 2.0);
        let offset = self.port_at(edge, end).map(|port| port.site.place.offset(length)).or_else(among_ports);
        offset.map_or(0.0, |offset| offset - length / 2.0)
    }

    /// For each side of an item, how far the labels at it reach out.
    pub fn label_margins(&self, item: Item) -> [f64; 4] {
        self.graph.label_margins(item, |number| self.ports.of_item(item)[number].site.side)
    }

    /// For each channel, the widest gap that the graph, or a group that it runs through, asks for. In whole pixels.
    pub fn least_channel_widths(&self, axis: Axis) -> Vec<f64> {
        let graph = self.graph;
        let gap_inside = |group: Option<Item>| {
            let is_along_flow = graph.flow_inside(group, self.flow).sides().iter().any(|side| side.axis() == axis);
            graph.node_gap_inside(group).max(if is_along_flow { graph.layer_gap_inside(group) } else { 0.0 }).ceil()
        };
        let mut widths = vec![gap_inside(None); self.cell_sizes[axis].len() + 1];
        for (group, _) in graph.numbered_groups() {
            let gap = gap_inside(Some(group));
            let Cells { lo, hi } = self.cells[group];
            for width in &mut widths[lo[axis] as usize + 1..hi[axis] as usize] {
                *width = width.max(gap);
            }
        }
        widths
    }

    /// Between the edge's ends, in cells. It is 1 for neighbours.
    pub fn cell_distance(&self, edge: usize) -> i32 {
        let edge = &self.graph.edges[edge];
        self.cells[edge.source].distance(&self.cells[edge.target])
    }

    /// Whether `item` is a group with a title, and `line` the first row of its points.
    pub fn has_title_at(&self, item: Item, line: i32) -> bool {
        let title = item.checked_sub(self.nodes.len()).and_then(|group| self.graph.groups[group].title);
        title.is_some() && self.lattice.boxes[item].lo[Y] == line
    }

    /// About how long a node will be on `axis`.
    pub fn estimated_length(&self, node: usize, axis: Axis) -> f64 {
        let SizedNode { size, stretches } = self.nodes[node];
        if !stretches[axis] {
            return size[axis];
        }
        let points = self.lattice.boxes[node];
        size[axis].max(self.lattice.estimated_distance(axis, points.lo[axis] - 1, points.hi[axis]).into())
    }
}

fn cell_sizes(graph: &Graph, placed: &PlacedCells, nodes: &[SizedNode], axis: Axis) -> Vec<f64> {
    let mut sizes = vec![0.0f64; placed.size()[axis] as usize];
    for ((node, sized), cells) in graph.nodes.iter().zip(nodes).zip(&placed.cells) {
        let share = if cells.len(axis) == 1 {
            sized.size[axis]
        } else if sized.stretches[axis] && node.span.is_some() {
            // A span that the caller asked for should show, even where nothing else widens its cells.
            sized.size[axis].min(graph.spacing.channels.cells.spanned_cell)
        } else {
            0.0
        };
        for size in &mut sizes[cells.lo[axis] as usize..cells.hi[axis] as usize] {
            *size = size.max(share);
        }
    }
    sizes
}
