//! What a graph and its edges say about their ports.

use super::geometry::Side;
use super::options::Flow;
use super::port::{Port, PortId};
use super::{Edge, Graph, Item};

impl Edge {
    /// At the source, for 0, or at the target.
    pub fn port_id(&self, end: usize) -> Option<PortId> {
        self.ports[end].map(|number| PortId { item: self.ends()[end], number })
    }

    pub fn has_a_port(&self) -> bool {
        self.ports != [None; 2]
    }
}

impl Graph {
    pub fn ports(&self, item: Item) -> &[Port] {
        match item.checked_sub(self.nodes.len()) {
            None => &self.nodes[item].ports,
            Some(group) => &self.groups[group].ports,
        }
    }

    pub fn port(&self, PortId { item, number }: PortId) -> &Port {
        &self.ports(item)[number]
    }

    pub fn has_connected_ports(&self) -> bool {
        self.edges.iter().any(Edge::has_a_port)
    }

    /// Whether most edges have a port, as in a circuit. Its wires may lie closer than the edges of a flowchart.
    pub fn is_wiring(&self) -> bool {
        2 * self.edges.iter().filter(|edge| edge.has_a_port()).count() > self.edges.len()
    }

    /// At the source and at the target, for a port that has no other.
    pub fn port_sides(&self, edge: &Edge) -> [Option<Side>; 2] {
        [0, 1].map(|end| self.port(edge.port_id(end)?).side())
    }

    /// Whether the edge is a loop that leads along the flow from one side of a group to the other, and so inside it.
    pub fn feeds_through(&self, edge: &Edge, flow: Flow) -> bool {
        let ways = if flow == Flow::None { Flow::DownRight } else { flow };
        let leads = |&way: &Side| self.port_sides(edge) == [Some(way.opposite()), Some(way)];
        edge.source == edge.target && !self.is_node(edge.source) && ways.sides().iter().any(leads)
    }
}
