//! What a router decides: boxes and routes in pixels, and the room that it has kept for labels.

use std::collections::{BTreeMap, BTreeSet};

use super::subgraph::Subgraph;
use crate::graph::geometry::{AXES, Area, ENDS, End, Point, Side, Size, pieces};
use crate::graph::port::{PortId, PortSite};
use crate::graph::{Edge, Graph};

#[derive(Clone)]
pub struct Routed {
    /// For each node, to the last bit: a difference of coordinates could round what the caller sent.
    pub sizes: Vec<Size>,
    /// For each item.
    pub boxes: Vec<Area>,
    /// For each edge. Empty while it waits for a router.
    pub routes: Vec<Vec<Point>>,
    /// For each edge, the room that was kept for its label, if any was.
    pub label_slots: Vec<Option<Area>>,
    /// The same for the labels at the ends of edges, by the edge and 0 for its source or 1 for its target.
    pub end_label_slots: BTreeMap<(usize, usize), Area>,
    /// For each item and each of its ports. Empty while they wait for a router.
    pub ports: Vec<Vec<PortSite>>,
    /// For each group, whether the room for its title is at the top or the bottom.
    pub title_ends: Vec<End>,
    /// A node is too small to keep its edges apart.
    pub is_overcrowded: bool,
    /// Some edges found no lane of their own, or no way around the boxes.
    pub is_obstructed: bool,
}

impl Routed {
    /// Nodes have the size that the graph gives them, and every edge waits for a router.
    pub fn without_routes(graph: &Graph, boxes: Vec<Area>) -> Self {
        Self {
            sizes: graph.nodes.iter().map(|node| node.size).collect(),
            boxes,
            routes: vec![Vec::new(); graph.edges.len()],
            label_slots: vec![None; graph.edges.len()],
            end_label_slots: BTreeMap::new(),
            ports: vec![Vec::new(); graph.item_count()],
            title_ends: vec![End::Lo; graph.groups.len()],
            is_overcrowded: false,
            is_obstructed: false,
        }
    }

    pub fn node_boxes(&self) -> &[Area] {
        &self.boxes[..self.sizes.len()]
    }

    /// At the edge's source, for 0, or at its target.
    pub fn port_at(&self, edge: &Edge, end: usize) -> Option<PortSite> {
        edge.port_id(end).map(|port| self.ports[port.item][port.number])
    }

    /// Whether two ports with edges lie so close on one side that their wires look like one.
    pub fn has_tight_ports(&self, graph: &Graph) -> bool {
        let connected = graph.edges.iter().flat_map(|edge| [0, 1].map(|end| edge.port_id(end))).flatten();
        let with_place = |PortId { item, number }| {
            let PortSite { side, place } = self.ports[item][number];
            ((item, side), place.offset(self.boxes[item].len(side.axis().other())))
        };
        let mut places: Vec<_> = BTreeSet::from_iter(connected).into_iter().map(with_place).collect();
        places.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        places.array_windows().any(|[a, b]| a.0 == b.0 && b.1 - a.1 < graph.spacing.channels.ports.least_pitch)
    }

    /// The boxes and the label slots.
    pub fn areas(&self) -> impl Iterator<Item = Area> {
        self.boxes.iter().chain(self.label_slots.iter().flatten()).chain(self.end_label_slots.values()).copied()
    }

    pub fn areas_mut(&mut self) -> impl Iterator<Item = &mut Area> {
        self.boxes.iter_mut().chain(self.label_slots.iter_mut().flatten()).chain(self.end_label_slots.values_mut())
    }

    /// Around the boxes with the room for their outside labels, the routes and the label slots.
    pub fn extent(&self, graph: &Graph) -> Area {
        let with_labels = (0..self.boxes.len()).map(|item| {
            let margins = graph.label_margins(item, |number| self.ports[item][number].side);
            let own = self.boxes[item];
            let overhang =
                |side: Side| graph.outside_label(item).map_or(0.0, |label| label.overhang(own.len(side.axis()), side));
            let reach = |axis, end| margins[Side::new(axis, end)].max(overhang(Side::new(axis, end)));
            let [lo, hi] = ENDS.map(|end| AXES.map(|axis| own.side(axis, end) + end.sign() * reach(axis, end)));
            Area { lo, hi }
        });
        Area::around(self.areas().chain(with_labels).chain(self.pieces())).unwrap_or_default()
    }

    pub fn move_by(&mut self, shift: Point) {
        for area in self.areas_mut() {
            *area = area.moved(shift);
        }
        for point in self.routes.iter_mut().flatten() {
            *point = AXES.map(|axis| point[axis] + shift[axis]);
        }
    }

    /// Takes over what was settled for a subgraph.
    pub fn adopt(&mut self, subgraph: &Subgraph, part: Self) {
        for ((&item, area), ports) in subgraph.items.iter().zip(part.boxes).zip(part.ports) {
            let Some(item) = item else { continue };
            self.boxes[item] = area;
            self.ports[item] = ports;
        }
        let end_slots = part.end_label_slots.into_iter();
        self.end_label_slots.extend(end_slots.map(|((edge, end), slot)| ((subgraph.edges[edge], end), slot)));
        for ((&edge, route), slot) in subgraph.edges.iter().zip(part.routes).zip(part.label_slots) {
            self.routes[edge] = route;
            self.label_slots[edge] = slot;
        }
        self.is_overcrowded |= part.is_overcrowded;
        self.is_obstructed |= part.is_obstructed;
    }

    /// The sides of all groups.
    pub fn borders(&self) -> impl Iterator<Item = Area> {
        self.boxes[self.sizes.len()..].iter().flat_map(|group| group.outline())
    }

    /// The straight pieces of all routes.
    pub fn pieces(&self) -> impl Iterator<Item = Area> {
        self.routes.iter().flat_map(|route| pieces(route))
    }
}
