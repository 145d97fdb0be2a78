//! The caller's constraints on the grid: each is some rules that one border of an item lies not beyond another's.

use crate::graph::constraint::Demand;
use crate::graph::geometry::{Axis, Cells, End};
use crate::graph::{Graph, Item};

/// On `axis`, `from + gap ≤ to`.
#[derive(Clone, Copy)]
pub struct GridRule {
    pub axis: Axis,
    pub from: ItemBorder,
    pub to: ItemBorder,
    pub gap: i32,
}

/// Where an item starts or ends on a rule's axis.
#[derive(Clone, Copy)]
pub struct ItemBorder {
    pub item: Item,
    pub end: End,
}

impl GridRule {
    /// `first` ends where `second` starts, or sooner.
    pub fn wholly_before(axis: Axis, first: Item, second: Item) -> Self {
        let from = ItemBorder { item: first, end: End::Hi };
        let to = ItemBorder { item: second, end: End::Lo };
        Self { axis, from, to, gap: 0 }
    }

    /// `first` starts before `second` ends.
    fn not_wholly_after(axis: Axis, first: Item, second: Item) -> Self {
        let from = ItemBorder { item: first, end: End::Lo };
        let to = ItemBorder { item: second, end: End::Hi };
        Self { axis, from, to, gap: 1 }
    }

    /// In cells.
    #[inline]
    pub fn violation(&self, cells: &[Cells]) -> i32 {
        self.excess(cells).max(0)
    }

    /// The violation, or less than 0 by the cells that there are to spare.
    #[inline]
    pub fn excess(&self, cells: &[Cells]) -> i32 {
        let line = |border: ItemBorder| cells[border.item].side(self.axis, border.end);
        line(self.from) + self.gap - line(self.to)
    }
}

pub fn rules(graph: &Graph) -> Vec<GridRule> {
    let mut rules = Vec::new();
    for constraint in &graph.constraints {
        let items = &constraint.items;
        match constraint.demand {
            // Aligned items share a column or a row, which for nodes of one cell puts their centres in line.
            Demand::Align(axis) => {
                for &[a, b] in items.array_windows() {
                    rules.push(GridRule::not_wholly_after(axis, a, b));
                    rules.push(GridRule::not_wholly_after(axis, b, a));
                }
            }
            Demand::Order(axis) => {
                rules.extend(items.array_windows().map(|&[a, b]| GridRule::wholly_before(axis, a, b)));
            }
            Demand::Boundary(side) => {
                for &item in items {
                    rules.extend((0..graph.nodes.len()).map(|node| match side.end() {
                        End::Lo => GridRule::not_wholly_after(side.axis(), item, node),
                        End::Hi => GridRule::not_wholly_after(side.axis(), node, item),
                    }));
                }
            }
        }
    }
    rules
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Node;
    use crate::graph::constraint::Constraint;
    use crate::graph::geometry::{AXES, Area, SIDES};

    #[test]
    fn rules_hold_exactly_when_the_drawn_boxes_meet_the_constraint() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut graph = Graph::new(true, vec![Node::default(); 3], Vec::new(), Vec::new()).unwrap();
        let demands = [&AXES.map(Demand::Align)[..], &AXES.map(Demand::Order), &SIDES.map(Demand::Boundary)].concat();
        for demand in demands {
            graph.constraints = vec![Constraint { demand, items: vec![2, 0] }];
            for _ in 0..100 {
                let cells = [(); 3].map(|()| Cells::at([random.i32(0..3), random.i32(0..3)], [1, 1]));
                let boxes = cells.map(|cells| Area::at(cells.lo.map(f64::from), [0.5, 0.5]));
                let holds = rules(&graph).iter().all(|rule| rule.violation(&cells) == 0);
                assert_eq!(holds, graph.meets_constraints(&boxes), "{demand:?} {cells:?}");
            }
        }
    }
}
