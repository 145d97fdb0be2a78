//! The shape of an edge's path, which follows from the layers of its ends and the ways that its ports face.
//!
//! ```text
//!   down     turn      turn          round          to a member    from a member
//!    a      a   b     ┌───┐        ┌───┐            ┌───┬───┐       ┌───────┐
//!    │      │   │     a   │        b   │            │   a   │       │   a   │
//!    b      └─^─┘         b            │   a        └───────┘       └───┴───┘
//!                                      └───┘
//! ```

use crate::engine::stages::layered_ports::{LayeredPort, LayeredPorts};
use crate::engine::stages::proper_graph::{ItemSide, LOWER, Layering, UPPER};
use crate::graph::geometry::{End, Side, X, Y};
use crate::graph::options::Flow;
use crate::graph::{Edge, Graph, Item};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CourseShape {
    /// It lies beside its item, and passes no row.
    Loop,
    Down,
    /// Both ends face one way, and it turns beyond them.
    Turn(End),
    /// The first end faces up and the second down, so it turns twice.
    Round,
    /// Between a group and its member, without a port: it meets the border wherever it comes to it.
    ToMember,
    FromMember,
}

#[derive(Clone, Copy)]
pub struct EdgeCourse {
    pub shape: CourseShape,
    /// In the order of its path.
    pub ends: [ItemSide; 2],
    /// The first is the target's.
    pub is_reversed: bool,
}

/// Whether the edge must leave and arrive at certain places, and may have to turn to get there.
pub fn is_bound(graph: &Graph, edge: &Edge) -> bool {
    let is_loop_among_ports = edge.source == edge.target && !graph.ports(edge.source).is_empty();
    edge.has_a_port() || edge.end_labels != [None; 2] || is_loop_among_ports
}

/// Whether it joins a port on the left of one node to one on the right of another, which is its sibling. If so, the
/// side of the source's.
pub fn lateral_side(graph: &Graph, edge: &Edge, flow: Flow) -> Option<End> {
    let [from, to] = graph.port_sides(edge).map(|side| side.map(|side| flow.downward(side)));
    let are_sibling_nodes = edge.source != edge.target
        && edge.ends().iter().all(|&end| graph.is_node(end))
        && graph.nesting.parent(edge.source) == graph.nesting.parent(edge.target);
    from.filter(|side| are_sibling_nodes && side.axis() == X && to == Some(side.opposite())).map(|side| side.end())
}

/// Whether it has a port with a side at each end, of which some face against the flow and none along it. It then runs
/// that way.
pub fn faces_against_flow(graph: &Graph, edge: &Edge, flow: Flow) -> bool {
    let [Some(from), Some(to)] = graph.port_sides(edge) else { return false };
    let ways = [from, to.opposite()].map(|side| flow.downward(side));
    graph.nesting.apart(edge.source, edge.target) && ways.contains(&Side::Top) && !ways.contains(&Side::Bottom)
}

impl Layering {
    /// The row of the vertex at which a path ends.
    pub(super) fn end_row(&self, graph: &Graph, end: ItemSide) -> usize {
        if graph.is_node(end.item) { self.reserved[end.item][end.side] } else { self.drawn[end.item][end.border()] }
    }

    pub(super) fn is_above(&self, graph: &Graph, upper: Item, lower: Item) -> bool {
        self.end_row(graph, ItemSide::outer(upper, LOWER)) < self.end_row(graph, ItemSide::outer(lower, UPPER))
    }
}

impl EdgeCourse {
    pub fn of(graph: &Graph, layering: &Layering, ports: &LayeredPorts, edge: &Edge, flow: Flow) -> Self {
        let both =
            |shape, side| Self { shape, ends: edge.ends().map(|item| ItemSide::outer(item, side)), is_reversed: false };
        match edge.ends() {
            _ if is_bound(graph, edge) => {}
            [source, target] if source == target => return both(CourseShape::Loop, UPPER),
            [source, target] if graph.nesting.holds(source, target) => return both(CourseShape::ToMember, UPPER),
            [source, target] if graph.nesting.holds(target, source) => return both(CourseShape::FromMember, LOWER),
            _ => {}
        }
        let [source, target] = facing_ends(graph, layering, ports, edge, flow);
        if source.side == target.side {
            return Self { shape: CourseShape::Turn(source.side), ends: [source, target], is_reversed: false };
        }
        let [facing_down, facing_up] = if source.side == LOWER { [source, target] } else { [target, source] };
        // An inner end lies in a row beyond all that its group holds, once that row is there.
        let is_down = source.is_inner || target.is_inner || layering.is_above(graph, facing_down.item, facing_up.item);
        if is_down {
            Self { shape: CourseShape::Down, ends: [facing_down, facing_up], is_reversed: source.side == UPPER }
        } else {
            Self { shape: CourseShape::Round, ends: [facing_up, facing_down], is_reversed: source.side == LOWER }
        }
    }

    /// 0 for the source and 1 for the target, of one of `ends`.
    pub fn edge_end(&self, index: usize) -> usize {
        index ^ usize::from(self.is_reversed)
    }

    pub fn turns(&self) -> bool {
        matches!(self.shape, CourseShape::Turn(_) | CourseShape::Round)
    }
}

/// At the source and at the target.
fn facing_ends(graph: &Graph, layering: &Layering, ports: &LayeredPorts, edge: &Edge, flow: Flow) -> [ItemSide; 2] {
    let items = edge.ends();
    let feeds_through = graph.feeds_through(edge, flow);
    let is_inner = [0, 1].map(|end| feeds_through || graph.nesting.holds(items[end], items[1 - end]));
    let by_port = [0, 1].map(|end| {
        let LayeredPort { side, border, .. } = ports.get(edge.port_id(end)?)?;
        (side.axis() == Y || !graph.is_node(items[end])).then_some(if is_inner[end] {
            border.opposite()
        } else {
            border
        })
    });
    let facing = |end: usize| match (by_port[end], by_port[1 - end]) {
        (Some(own), _) => own,
        (None, other) if is_inner.contains(&true) => other.map_or(End::hi_if(end == 0), End::opposite),
        _ if layering.is_above(graph, items[end], items[1 - end]) => LOWER,
        _ if layering.is_above(graph, items[1 - end], items[end]) => UPPER,
        (None, other) => other.unwrap_or(LOWER),
    };
    [0, 1].map(|end| ItemSide { item: items[end], side: facing(end), port: edge.ports[end], is_inner: is_inner[end] })
}
