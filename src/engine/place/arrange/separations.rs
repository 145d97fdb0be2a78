//! Groups, fixed nodes, the caller's constraints and the flow as separation constraints.
//!
//! Each axis has these variables:
//!
//! ```text
//! │ centres of nodes │ starts of groups │ ends of groups │ ground, at 0 │
//! ```

use super::boxes::{padding, width_for_title};
use crate::engine::math::separation::Projection;
use crate::graph::constraint::Demand;
use crate::graph::geometry::{AXES, Area, Axis, ENDS, End, Side, Size, X};
use crate::graph::{Graph, Item};

/// A node's is 1. Light enough not to hold a group's members back.
const BORDER_WEIGHT: f64 = 1e-3;
/// How far a node's centre stays short of the border of a group that is on the boundary, so that it is not on it.
const BOUNDARY_TOLERANCE: f64 = 1.0;
/// A distance that is so few pitches above a whole number of them is not rounded up.
const PITCH_TOLERANCE: f64 = 1e-9;

/// Why a separation is there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SeparationReason {
    /// A group's shape, or a fixed node.
    Structure,
    /// The caller's constraint of this number.
    Constraint(usize),
    /// Left out if what came before rules it out.
    Preference,
    /// The tentative alignment of this number.
    Alignment(usize),
    /// The side that was chosen to keep two items apart.
    NonOverlap,
}

/// The separations that rule out another, each with its Lagrange multiplier.
pub type SeparationConflict = Vec<(SeparationReason, f64)>;

/// The numbers of the caller's constraints in a conflict.
pub fn blamed_constraints(conflict: &SeparationConflict) -> Vec<usize> {
    conflict.iter().filter_map(|(reason, _)| reason.constraint()).collect()
}

impl SeparationReason {
    fn constraint(self) -> Option<usize> {
        if let Self::Constraint(number) = self { Some(number) } else { None }
    }
}

/// `position[from] + gap ≤ position[to]`, for two variables of `axis`.
#[derive(Clone, Copy)]
pub struct AxisSeparation {
    pub axis: Axis,
    pub from: usize,
    pub to: usize,
    pub gap: f64,
    pub reason: SeparationReason,
}

impl AxisSeparation {
    /// With its reverse, which makes the gap exact.
    fn as_equality(self) -> [Self; 2] {
        [self, Self { from: self.to, to: self.from, gap: -self.gap, ..self }]
    }

    pub fn add_to(self, projections: &mut [Projection<SeparationReason>; 2]) -> Result<(), SeparationConflict> {
        projections[self.axis].require(self.from, self.to, self.gap, self.reason)
    }

    /// The caller's constraints among itself and the conflict that has refused it.
    pub fn blame(self, conflict: &SeparationConflict) -> Vec<usize> {
        let mut constraints = blamed_constraints(conflict);
        constraints.extend(self.reason.constraint());
        constraints
    }
}

/// The first node lies before the second on `axis`, and level with it on the other. It is dropped in a conflict.
#[derive(Clone, Copy)]
pub struct TentativeAlignment {
    pub nodes: [Item; 2],
    pub axis: Axis,
    /// Between their borders.
    pub gap: f64,
    pub is_dropped: bool,
}

/// A side of an item lies at `position[variable] + offset`.
#[derive(Clone, Copy)]
pub struct SideVariable {
    pub variable: usize,
    pub offset: f64,
}

pub struct SeparationModel<'g> {
    pub graph: &'g Graph,
    /// Between two items that are apart.
    pub item_gap: f64,
    /// With it, the least distance between two nodes' centres is a whole number of these.
    pub pitch: Option<Size>,
    /// Those that hold wherever the nodes are wanted. Earlier ones prevail.
    pub separations: Vec<AxisSeparation>,
}

impl<'g> SeparationModel<'g> {
    pub fn new(graph: &'g Graph, item_gap: f64) -> Self {
        let mut model = Self { graph, item_gap, pitch: None, separations: Vec::new() };
        for axis in AXES {
            model.add_containment(axis);
            model.add_fixed_nodes(axis);
        }
        for (number, constraint) in graph.constraints.iter().enumerate() {
            let reason = SeparationReason::Constraint(number);
            match constraint.demand {
                Demand::Align(axis) => model.add_node_alignment(&constraint.items, axis, reason),
                Demand::Order(axis) => model.add_order(&constraint.items, axis, reason),
                Demand::Boundary(side) => model.add_boundary(&constraint.items, side, reason),
            }
        }
        model
    }

    /// Each group holds its members and its title.
    fn add_containment(&mut self, axis: Axis) {
        let graph = self.graph;
        let between = |from, to, gap| between_sides(axis, from, to, gap, SeparationReason::Structure);
        for (item, group) in graph.numbered_groups() {
            let [start, end] = ENDS.map(|end| self.side(item, axis, end));
            let [before, after] = ENDS.map(|end| padding(graph, group, Side::new(axis, end)));
            for &member in &group.members {
                self.separations.push(between(start, self.side(member, axis, End::Lo), before));
                self.separations.push(between(self.side(member, axis, End::Hi), end, after));
            }
            if let Some(width) = width_for_title(graph, group).filter(|_| axis == X) {
                self.separations.push(between(start, end, width));
            }
        }
    }

    fn add_fixed_nodes(&mut self, axis: Axis) {
        let ground = self.variable_count();
        let reason = SeparationReason::Structure;
        for (item, node) in self.graph.nodes.iter().enumerate() {
            let Some(centre) = node.centre().filter(|_| node.is_fixed) else { continue };
            self.separations
                .extend(AxisSeparation { axis, from: ground, to: item, gap: centre[axis], reason }.as_equality());
        }
    }

    /// Groups are left to [`Self::group_alignments`].
    fn add_node_alignment(&mut self, items: &[Item], axis: Axis, reason: SeparationReason) {
        let nodes: Vec<Item> = items.iter().copied().filter(|&item| self.graph.is_node(item)).collect();
        for &[from, to] in nodes.array_windows() {
            self.separations.extend(AxisSeparation { axis, from, to, gap: 0.0, reason }.as_equality());
        }
    }

    fn add_order(&mut self, items: &[Item], axis: Axis, reason: SeparationReason) {
        for &pair in items.array_windows() {
            self.separations.push(self.before(pair, axis, self.item_gap, reason));
        }
    }

    /// No node's centre lies beyond the centre of such a node, or the border of such a group.
    fn add_boundary(&mut self, items: &[Item], side: Side, reason: SeparationReason) {
        let axis = side.axis();
        for &item in items {
            let outermost = self.side(item, axis, side.end()).variable;
            let gap = if self.graph.is_node(item) { 0.0 } else { BOUNDARY_TOLERANCE };
            for node in 0..self.graph.nodes.len() {
                let [from, to] = match side.end() {
                    End::Lo => [outermost, node],
                    End::Hi => [node, outermost],
                };
                self.separations.push(AxisSeparation { axis, from, to, gap, reason });
            }
        }
    }

    /// Without the ground.
    pub fn variable_count(&self) -> usize {
        self.graph.item_count() + self.graph.groups.len()
    }

    /// Every variable where the `wanted` boxes have it, with no separation yet.
    pub fn unconstrained(&self, wanted: &[Area], axis: Axis) -> Projection<SeparationReason> {
        let (nodes, groups) = wanted.split_at(self.graph.nodes.len());
        let centres = nodes.iter().map(|area| (area.centre(axis), 1.0));
        let borders = |end: End| groups.iter().map(move |area| (area.side(axis, end), BORDER_WEIGHT));
        Projection::new(centres.chain(borders(End::Lo)).chain(borders(End::Hi)))
    }

    pub fn side(&self, item: Item, axis: Axis, end: End) -> SideVariable {
        match (self.graph.nodes.get(item), end) {
            (Some(node), _) => SideVariable { variable: item, offset: end.sign() / 2.0 * node.size[axis] },
            (None, End::Lo) => SideVariable { variable: item, offset: 0.0 },
            (None, End::Hi) => SideVariable { variable: item + self.graph.groups.len(), offset: 0.0 },
        }
    }

    pub fn round_up_to_pitch(&self, distance: f64, axis: Axis) -> f64 {
        self.pitch.map_or(distance, |pitch| (distance / pitch[axis] - PITCH_TOLERANCE).ceil() * pitch[axis])
    }

    /// The first item ends `gap` before the second starts.
    pub fn before(&self, [first, second]: [Item; 2], axis: Axis, gap: f64, reason: SeparationReason) -> AxisSeparation {
        let mut separation =
            between_sides(axis, self.side(first, axis, End::Hi), self.side(second, axis, End::Lo), gap, reason);
        if self.graph.is_node(first) && self.graph.is_node(second) {
            separation.gap = self.round_up_to_pitch(separation.gap, axis);
        }
        separation
    }

    pub fn aligning(&self, alignment: TentativeAlignment, reason: SeparationReason) -> [AxisSeparation; 3] {
        let TentativeAlignment { nodes: nodes @ [from, to], axis, gap, .. } = alignment;
        let [level, reverse] = AxisSeparation { axis: axis.other(), from, to, gap: 0.0, reason }.as_equality();
        [level, reverse, self.before(nodes, axis, gap, reason)]
    }

    fn group_alignment_axis(&self, constraint: usize) -> Option<Axis> {
        let constraint = &self.graph.constraints[constraint];
        let Demand::Align(axis) = constraint.demand else { return None };
        constraint.items.iter().any(|&item| !self.graph.is_node(item)).then_some(axis)
    }

    pub fn aligns_groups(&self) -> bool {
        (0..self.graph.constraints.len()).any(|constraint| self.group_alignment_axis(constraint).is_some())
    }

    /// A group's centre is no variable, so a group can only be aligned at a fixed size: that which it has in `boxes`.
    pub fn group_alignments(&self, boxes: &[Area]) -> Vec<AxisSeparation> {
        let mut separations = Vec::new();
        for (number, constraint) in self.graph.constraints.iter().enumerate() {
            let Some(axis) = self.group_alignment_axis(number) else { continue };
            let reason = SeparationReason::Constraint(number);
            let exactly = |from, to, gap| AxisSeparation { axis, from, to, gap, reason }.as_equality();
            for &group in constraint.items.iter().filter(|&&item| !self.graph.is_node(item)) {
                separations.extend(exactly(group, self.side(group, axis, End::Hi).variable, boxes[group].len(axis)));
            }
            let to_centre = |item: Item| if self.graph.is_node(item) { 0.0 } else { boxes[item].len(axis) / 2.0 };
            for &[a, b] in constraint.items.array_windows() {
                separations.extend(exactly(a, b, to_centre(a) - to_centre(b)));
            }
        }
        separations
    }
}

fn between_sides(
    axis: Axis,
    from: SideVariable,
    to: SideVariable,
    gap: f64,
    reason: SeparationReason,
) -> AxisSeparation {
    AxisSeparation { axis, from: from.variable, to: to.variable, gap: from.offset + gap - to.offset, reason }
}
