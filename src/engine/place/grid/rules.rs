//! The caller's constraints on the grid: each is some rules that one side of an item lies not beyond another's.

use crate::graph::constraint::Demand;
use crate::graph::geometry::{Axis, Cells};
use crate::graph::{Graph, Item};

/// On `axis`, `from + gap ≤ to`. Each is the start (0) or the end (1) of an item.
#[derive(Clone, Copy)]
pub struct Rule {
    pub axis: Axis,
    pub from: (Item, usize),
    pub to: (Item, usize),
    pub gap: i32,
}

impl Rule {
    /// In cells.
    #[inline]
    pub fn excess(&self, cells: &[Cells]) -> i32 {
        (cells[self.from.0].side(self.axis, self.from.1) + self.gap - cells[self.to.0].side(self.axis, self.to.1))
            .max(0)
    }
}

/// Aligned items share a column or a row, which for nodes of one cell puts their centres in line.
pub fn rules(graph: &Graph) -> Vec<Rule> {
    let reaches = |axis: Axis, first: Item, second: Item| Rule { axis, from: (first, 0), to: (second, 1), gap: 1 };
    let mut rules = Vec::new();
    for constraint in &graph.constraints {
        let items = &constraint.items;
        match constraint.demand {
            Demand::Align(axis) => {
                rules.extend(items.array_windows().flat_map(|&[a, b]| [reaches(axis, a, b), reaches(axis, b, a)]))
            }
            Demand::Order(axis) => {
                rules.extend(items.array_windows().map(|&[a, b]| Rule { axis, from: (a, 1), to: (b, 0), gap: 0 }))
            }
            Demand::Boundary(side) => {
                let pairs = items.iter().flat_map(|&item| (0..graph.nodes.len()).map(move |node| [item, node]));
                rules.extend(pairs.map(|pair| reaches(side.axis(), pair[side.end()], pair[side.end().opposite()])));
            }
        }
    }
    rules
}
