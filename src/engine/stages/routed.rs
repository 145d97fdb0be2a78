//! What a router decides: boxes and routes in pixels, and the room that it has kept for labels.

use super::subgraph::Subgraph;
use crate::graph::Graph;
use crate::graph::geometry::{AXES, Area, End, Point, Size, pieces};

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
            title_ends: vec![End::Lo; graph.groups.len()],
            is_overcrowded: false,
            is_obstructed: false,
        }
    }

    pub fn node_boxes(&self) -> &[Area] {
        &self.boxes[..self.sizes.len()]
    }

    /// Around the boxes, the routes and the label slots.
    pub fn extent(&self) -> Area {
        let slots = self.label_slots.iter().flatten();
        Area::around(self.boxes.iter().chain(slots).copied().chain(self.pieces())).unwrap_or_default()
    }

    pub fn move_by(&mut self, shift: Point) {
        for area in self.boxes.iter_mut().chain(self.label_slots.iter_mut().flatten()) {
            *area = area.moved(shift);
        }
        for point in self.routes.iter_mut().flatten() {
            *point = AXES.map(|axis| point[axis] + shift[axis]);
        }
    }

    /// Takes over what was settled for a subgraph.
    pub fn adopt(&mut self, subgraph: &Subgraph, part: Self) {
        for (item, area) in subgraph.items.iter().zip(part.boxes).filter_map(|(&item, area)| Some((item?, area))) {
            self.boxes[item] = area;
        }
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
