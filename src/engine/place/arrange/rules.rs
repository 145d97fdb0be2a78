//! Groups, fixed nodes, the caller's constraints and the flow as separation constraints.
//!
//! On each axis a node has a variable for its centre, and a group one for its start and, after all those, its end.

use super::boxes::{hull, padding};
use super::{Alignment, Arranger};
use crate::engine::math::separation::Projection;
use crate::engine::stages::Failure;
use crate::graph::constraint::Demand;
use crate::graph::geometry::{AXES, Area, Axis, Size, X};
use crate::graph::spacing::TITLE_INSET;
use crate::graph::{Graph, Item};

/// Centres are rounded to this, so that aligned ones are equal to the last bit.
const GRAIN: f64 = 1.0 / 1_048_576.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    /// A group's shape, or a fixed node.
    Given,
    Constraint(usize),
    /// Left out if what came before rules it out.
    Preferred,
    Tentative(usize),
    /// The side on which two items are kept apart.
    Chosen,
}

#[derive(Clone, Copy)]
pub struct Rule {
    pub axis: Axis,
    pub from: usize,
    pub to: usize,
    pub gap: f64,
    pub tag: Tag,
}

/// The caller's constraints among the tags.
pub fn constraints(tags: impl Iterator<Item = Tag>) -> Vec<usize> {
    tags.filter_map(|tag| if let Tag::Constraint(number) = tag { Some(number) } else { None }).collect()
}

/// `position[to] = position[from] + gap`.
fn exactly(axis: Axis, from: usize, to: usize, gap: f64, tag: Tag) -> [Rule; 2] {
    [Rule { axis, from, to, gap, tag }, Rule { axis, from: to, to: from, gap: -gap, tag }]
}

impl<'g> Arranger<'g> {
    pub fn new(graph: &'g Graph) -> Self {
        Self::with_gap(graph, graph.spacing.nodes)
    }

    fn with_gap(graph: &'g Graph, spacing: f64) -> Self {
        let (mut arranger, mut rules) = (Self { graph, spacing, pitch: None, rules: Vec::new() }, Vec::new());
        let between = |axis: Axis, from: (Item, usize), to: (Item, usize), gap: f64, tag: Tag| {
            let [(from, before), (to, after)] = [from, to].map(|(item, end)| arranger.side(item, axis, end));
            Rule { axis, from, to, gap: before + gap - after, tag }
        };
        for axis in AXES {
            for (item, group) in graph.numbered_groups() {
                let [before, after] = padding(group)[axis];
                for &member in &group.members {
                    rules.push(between(axis, (item, 0), (member, 0), before, Tag::Given));
                    rules.push(between(axis, (member, 1), (item, 1), after, Tag::Given));
                }
                let title = group.title.filter(|_| axis == X);
                rules.extend(
                    title.map(|title| between(X, (item, 0), (item, 1), title[X] + 2.0 * TITLE_INSET[X], Tag::Given)),
                );
            }
            for (item, centre) in graph
                .nodes
                .iter()
                .enumerate()
                .filter_map(|(item, node)| Some((item, node.centre().filter(|_| node.is_fixed)?)))
            {
                rules.extend(exactly(axis, graph.item_count() + graph.groups.len(), item, centre[axis], Tag::Given));
            }
        }
        for (number, constraint) in graph.constraints.iter().enumerate() {
            let (items, tag) = (&constraint.items, Tag::Constraint(number));
            match constraint.demand {
                Demand::Align(axis) => {
                    let nodes: Vec<Item> = items.iter().copied().filter(|&item| graph.is_node(item)).collect();
                    rules.extend(nodes.array_windows().flat_map(|&[a, b]| exactly(axis, a, b, 0.0, tag)));
                }
                Demand::Order(axis) => {
                    rules.extend(items.array_windows().map(|&[a, b]| arranger.before(a, b, axis, spacing, tag)))
                }
                Demand::Boundary(side) => {
                    // No node's centre lies beyond a node's centre, or a group's border.
                    for (&item, node) in
                        items.iter().flat_map(|item| (0..graph.nodes.len()).map(move |node| (item, node)))
                    {
                        let (own, gap) =
                            (arranger.side(item, side.axis(), side.end() as usize).0, f64::from(!graph.is_node(item)));
                        let [from, to] = if side.end() as usize == 0 { [own, node] } else { [node, own] };
                        rules.push(Rule { axis: side.axis(), from, to, gap, tag });
                    }
                }
            }
        }
        arranger.rules = rules;
        arranger
    }

    /// Fails with constraints that contradict each other, or the groups.
    pub fn check_constraints(graph: &'g Graph) -> Result<(), Failure> {
        let arranger = Self::with_gap(graph, 1.0);
        let mut axes = AXES.map(|_| Projection::new(vec![(0.0, 1.0); graph.item_count() + graph.groups.len()]));
        let mut named: Vec<Item> = graph.constraints.iter().flat_map(|constraint| &constraint.items).copied().collect();
        named.sort_unstable();
        named.dedup();
        // Nodes that no constraint names can always make way.
        let matters = |rule: &&Rule| {
            [rule.from, rule.to].iter().all(|end| !graph.is_node(*end) || named.binary_search(end).is_ok())
        };
        for rule in arranger.rules.iter().filter(matters) {
            if let Err(chain) = axes[rule.axis].require(rule.from, rule.to, rule.gap, rule.tag) {
                return Err(Failure::Contradiction(constraints(chain.iter().map(|link| link.0).chain([rule.tag]))));
            }
        }
        let boxes: Vec<Area> = named
            .iter()
            .take_while(|&&item| graph.is_node(item))
            .map(|&node| Area::at(AXES.map(|axis| axes[axis].position(node)), [1e-3; 2]))
            .collect();
        for [a, b] in super::close_pairs(&boxes, 0.0, 8, |_, _| true).into_iter().map(|pair| pair.map(|at| named[at])) {
            let ways = AXES.into_iter().flat_map(|axis| [(axis, a, b), (axis, b, a)]);
            let chains: Option<Vec<_>> = ways.map(|(axis, from, to)| axes[axis].check(from, to, 1.0).err()).collect();
            if let Some(chains) = chains {
                return Err(Failure::Contradiction(constraints(chains.iter().flatten().map(|link| link.0))));
            }
        }
        Ok(())
    }

    /// Puts the first item before the second, unless the constraints or fixed nodes forbid it.
    pub fn prefer_before(&mut self, [first, second]: [Item; 2], axis: Axis, gap: f64) {
        self.rules.push(self.before(first, second, axis, gap, Tag::Preferred));
    }

    /// The same for two nodes' centres.
    pub fn prefer_in_order(&mut self, [from, to]: [Item; 2], axis: Axis) {
        self.rules.push(Rule { axis, from, to, gap: 0.0, tag: Tag::Preferred });
    }

    /// A variable, and how far after it the item starts (0) or ends (1).
    pub(super) fn side(&self, item: Item, axis: Axis, end: usize) -> (usize, f64) {
        match self.graph.nodes.get(item) {
            Some(node) => (item, (end as f64 - 0.5) * node.size[axis]),
            None => (item + end * self.graph.groups.len(), 0.0),
        }
    }

    pub(super) fn on_pitch(&self, distance: f64, axis: Axis) -> f64 {
        self.pitch.map_or(distance, |pitch| (distance / pitch[axis] - 1e-9).ceil() * pitch[axis])
    }

    pub(super) fn before(&self, first: Item, second: Item, axis: Axis, gap: f64, tag: Tag) -> Rule {
        let ((from, before), (to, after)) = (self.side(first, axis, 1), self.side(second, axis, 0));
        let (gap, are_nodes) = (before + gap - after, self.graph.is_node(first) && self.graph.is_node(second));
        Rule { axis, from, to, gap: if are_nodes { self.on_pitch(gap, axis) } else { gap }, tag }
    }

    pub(super) fn aligning(
        &self,
        Alignment { nodes: [first, second], axis, gap, .. }: Alignment,
        tag: Tag,
    ) -> [Rule; 3] {
        let [level, back] = exactly(axis.other(), first, second, 0.0, tag);
        [level, back, self.before(first, second, axis, gap, tag)]
    }

    /// The constraints that align a group, each with its number and axis.
    fn aligning_groups(&self) -> impl Iterator<Item = (usize, Axis, &[Item])> {
        self.graph.constraints.iter().enumerate().filter_map(|(number, constraint)| match constraint.demand {
            Demand::Align(axis) if constraint.items.iter().any(|&item| !self.graph.is_node(item)) => {
                Some((number, axis, &constraint.items[..]))
            }
            _ => None,
        })
    }

    pub(super) fn aligns_groups(&self) -> bool {
        self.aligning_groups().next().is_some()
    }

    /// `sizes` are for each item.
    pub(super) fn group_alignments(&self, sizes: Option<&[Size]>) -> Vec<Rule> {
        let mut rules = Vec::new();
        for (sizes, (number, axis, items)) in
            sizes.into_iter().flat_map(|sizes| self.aligning_groups().map(move |found| (sizes, found)))
        {
            let (tag, groups) = (Tag::Constraint(number), items.iter().filter(|&&item| !self.graph.is_node(item)));
            let to_centre = |item: Item| if self.graph.is_node(item) { 0.0 } else { sizes[item][axis] / 2.0 };
            rules.extend(
                groups.flat_map(|&group| exactly(axis, group, self.side(group, axis, 1).0, sizes[group][axis], tag)),
            );
            rules.extend(
                items.array_windows().flat_map(|&[a, b]| exactly(axis, a, b, to_centre(a) - to_centre(b), tag)),
            );
        }
        rules
    }

    /// Borders are light, and lag behind members that move away. This draws them in, except where a constraint holds them.
    pub(super) fn tightened(&self, mut boxes: Vec<Area>) -> Vec<Area> {
        for (area, node) in boxes.iter_mut().zip(&self.graph.nodes) {
            let corner = AXES.map(|axis| match node.position {
                Some(position) if (position[axis] - area.lo[axis]).abs() < 1e-5 => position[axis],
                _ => (area.centre(axis) / GRAIN).round() * GRAIN - node.size[axis] / 2.0,
            });
            *area = Area::at(corner, node.size);
        }
        let is_held = |item: Item| {
            self.graph
                .constraints
                .iter()
                .any(|constraint| !matches!(constraint.demand, Demand::Order(_)) && constraint.items.contains(&item))
        };
        for (item, group) in self.graph.numbered_groups().filter(|&(item, _)| !is_held(item)) {
            let (tight, loose) = (hull(group, &boxes), boxes[item]);
            // A title can make it wider than its members, and then it must stay within the room that it had.
            boxes[item] =
                tight.moved([(loose.lo[X] - tight.lo[X]).max(0.0) + (loose.hi[X] - tight.hi[X]).min(0.0), 0.0]);
        }
        boxes
    }
}
