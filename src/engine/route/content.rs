//! Leads edges from the box around a group's content to their ends inside it, which may lie under another flow.
//!
//! ```text
//!         │ the outer route, which aims at b
//!   ┌ ─ ─ ┼ ─ ─ ─ ─ ┐
//!         │ a port        The rest is a problem for `obstacles`: the content, in a group that has
//!   │ a → b → c     │     a port wherever an outer route ends.
//!   └ ─ ─ ─ ─ ─ ─ ─ ┘
//! ```

use crate::engine::math::buckets::bucketed;
use crate::engine::stages::{DrawnContent, Routed, Subgraph};
use crate::graph::geometry::{Area, oriented, simplified};
use crate::graph::port::{Place, Port, PortSite};
use crate::graph::{Edge, Graph, Group, Item};

pub struct ContentAccess<'a> {
    content: &'a DrawnContent,
    area: Area,
    entries: Vec<ContentEntry>,
}

/// An end of an edge of the whole graph that lies in a content.
struct ContentEntry {
    edge: usize,
    is_target: bool,
    /// In the content's graph.
    item: Item,
    /// Its number on that item.
    port: Option<usize>,
}

impl<'a> ContentAccess<'a> {
    /// Puts each content into its box in `whole`. Returns those that edges lead into.
    pub fn of_all(
        graph: &Graph,
        contents: &'a [DrawnContent],
        boxes: &[Area],
        outer: &Subgraph,
        whole: &mut Routed,
    ) -> Vec<Self> {
        let mut homes = vec![None; graph.item_count()];
        let mut accesses = Vec::new();
        for (number, (content, &area)) in contents.iter().zip(boxes).enumerate() {
            let mut routed = content.routed.clone();
            routed.move_by(area.lo);
            whole.adopt(&content.part.subgraph, routed);
            for (own, &item) in content.part.subgraph.items.iter().flatten().enumerate() {
                homes[item] = Some((number, own));
            }
            accesses.push(Self { content, area, entries: Vec::new() });
        }
        for &edge in &outer.edges {
            for (end, is_target) in graph.edges[edge].ends().into_iter().zip([false, true]) {
                if let Some((number, item)) = homes[end] {
                    accesses[number].entries.push(ContentEntry {
                        edge,
                        is_target,
                        item,
                        port: graph.edges[edge].ports[usize::from(is_target)],
                    });
                }
            }
        }
        accesses.retain(|access| !access.entries.is_empty());
        accesses
    }

    pub fn edge_count(&self) -> usize {
        self.entries.len()
    }

    /// Its first edges are the entries. Those that cannot go straight on wait for routes.
    pub fn problem(&self, whole: &Routed) -> (Graph, Routed) {
        let Subgraph { graph: inner, items, edges } = &*self.content.part.subgraph;
        let sites: Vec<PortSite> = self.entries.iter().map(|entry| self.site_of(entry, whole)).collect();
        let mut all_edges: Vec<Edge> = (0..sites.len()).map(|entry| self.edge_to_port(entry)).collect();
        let mut routes = vec![Vec::new(); all_edges.len()];
        let mut label_slots = vec![None; all_edges.len()];
        for (edge, &number) in inner.edges.iter().zip(edges) {
            let route = &whole.routes[number];
            // Slanted routes have no lanes to keep out of.
            routes.push(if self.content.part.options.routes_orthogonally() {
                route.clone()
            } else {
                vec![route[0]; 2]
            });
            label_slots.push(whole.label_slots[number]);
            all_edges.push(edge.clone());
        }
        let outermost = (0..inner.item_count()).filter(|&item| inner.nesting.parent(item).is_none()).collect();
        let around =
            Group { members: outermost, ports: sites.iter().copied().map(Port::at).collect(), ..Group::default() };
        let groups = inner.groups.iter().cloned().chain([around]).collect();
        let graph = Graph::new(inner.directed, inner.nodes.clone(), groups, all_edges);
        let graph = Graph { spacing: inner.spacing, ..graph.expect("the content's own group was within the limits") };
        let boxes = items.iter().flatten().map(|&item| whole.boxes[item]).chain([self.area]).collect();
        let ports = self.content.routed.ports.iter().cloned().chain([sites]).collect();
        let end_slots = self.content.routed.end_label_slots.iter();
        let end_label_slots = end_slots
            .map(|(&(edge, end), slot)| ((self.entries.len() + edge, end), slot.moved(self.area.lo)))
            .collect();
        let mut routed =
            Routed { routes, label_slots, end_label_slots, ports, ..Routed::without_routes(&graph, boxes) };
        self.go_straight_on(&graph, &mut routed);
        (graph, routed)
    }

    /// Wherever that leads to an end which lies in no group, past everything and across nothing.
    fn go_straight_on(&self, graph: &Graph, routed: &mut Routed) {
        let around = graph.item_count() - 1;
        let clearance = graph.spacing.free.obstacles.from_lines.tight;
        let others = routed.areas().skip(graph.item_count()).chain(routed.pieces());
        let taken = bucketed(&routed.boxes[..around].iter().copied().chain(others).collect::<Vec<_>>());
        for (number, entry) in self.entries.iter().enumerate().filter(|(_, entry)| entry.port.is_none()) {
            let port = routed.ports[around][number];
            let axis = port.side.axis();
            let goal = routed.boxes[entry.item];
            let start = port.point(self.area, 0.0);
            let end = oriented(axis, goal.side(axis, port.side.end()), start[axis.other()]);
            let lane = Area::between(start, end).grown(clearance);
            let meets_goal =
                goal.lo[axis.other()] <= lane.lo[axis.other()] && lane.hi[axis.other()] <= goal.hi[axis.other()];
            if meets_goal && taken.near(lane).all(|(_, obstacle)| obstacle == entry.item) {
                routed.routes[number] = if entry.is_target { vec![start, end] } else { vec![end, start] };
            }
        }
    }

    fn edge_to_port(&self, number: usize) -> Edge {
        let around = self.content.part.subgraph.graph.item_count();
        let ContentEntry { item, port, is_target, .. } = self.entries[number];
        if is_target {
            Edge { source: around, target: item, ports: [Some(number), port], ..Edge::default() }
        } else {
            Edge { source: item, target: around, ports: [port, Some(number)], ..Edge::default() }
        }
    }

    /// Where its outer route ends.
    fn site_of(&self, entry: &ContentEntry, whole: &Routed) -> PortSite {
        let route = &whole.routes[entry.edge];
        let point = route[if entry.is_target { route.len() - 1 } else { 0 }];
        let side = self.area.nearest_side(point);
        let along = side.axis().other();
        PortSite { side, place: Place::Pixels(point[along] - self.area.lo[along]) }
    }

    /// `solved` is the problem with all its routes.
    pub fn finish_routes(&self, solved: Routed, whole: &mut Routed) {
        whole.is_obstructed |= solved.is_obstructed;
        for (entry, inner) in self.entries.iter().zip(solved.routes) {
            let outer = std::mem::take(&mut whole.routes[entry.edge]);
            let halves = if entry.is_target { [outer, inner] } else { [inner, outer] };
            whole.routes[entry.edge] = simplified(halves.concat());
        }
    }
}
