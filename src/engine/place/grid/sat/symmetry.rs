//! Rules out placements that are mirror images of others, or differ only in where twins stand.

use std::collections::BTreeMap;

use super::encode::Formula;
use crate::engine::place::grid::model::Model;
use crate::graph::Item;
use crate::graph::geometry::{AXES, X, Y};
use crate::solver::cnf::TRUE;

pub struct Symmetries {
    twins: Vec<Vec<Item>>,
    /// One-cell nodes without twins: the most tied down of all, then those linked to it.
    landmarks: Vec<Item>,
}

impl Symmetries {
    pub fn new(model: &Model) -> Self {
        let twins = twins(model);
        let neighbours = |item: Item| model.links_at[item].iter().map(move |&link| model.links[link].other(item));
        let ties = |node: Item| {
            let own: usize = neighbours(node).map(|other| 3 + model.links_at[other].len()).sum();
            own + model.graph.nesting.ancestors(node).iter().map(|&g| 2 + 2 * model.links_at[g].len()).sum::<usize>()
        };
        let is_unique = |node: &Item| model.is_unit(*node) && !twins.iter().any(|class| class.contains(node));
        let mut landmarks: Vec<Item> = (0..model.node_count()).filter(is_unique).collect();
        landmarks.sort_by_key(|&node| std::cmp::Reverse(ties(node)));
        if let [first, others @ ..] = &mut landmarks[..] {
            others.sort_by_key(|&node| !neighbours(node).any(|other| other == *first));
        }
        Self { twins, landmarks }
    }

    /// The node best held at the origin.
    pub fn centre(&self) -> Item {
        self.landmarks.first().copied().unwrap_or(0)
    }

    pub fn break_in(&self, formula: &mut Formula) {
        formula.order_twins(&self.twins);
        formula.fix_orientation(&self.landmarks);
    }
}

/// Classes of two or more nodes that can trade places without changing anything.
fn twins(model: &Model) -> Vec<Vec<Item>> {
    let mut classes: BTreeMap<_, Vec<Item>> = BTreeMap::new();
    for (item, node) in
        model.graph.nodes.iter().enumerate().filter(|(_, node)| node.pin.is_none() && model.rules.is_empty())
    {
        let links = model.links_at[item].iter().map(|&link| &model.links[link]);
        let mut links: Vec<_> =
            links.map(|link| (link.other(item), link.weight.to_bits(), link.distance.to_bits())).collect();
        links.sort_unstable();
        let arcs = model.arcs.iter().filter(|arc| arc.contains(&item));
        let mut arcs: Vec<_> = arcs.map(|arc| arc.map(|end| (end != item).then_some(end))).collect();
        arcs.sort_unstable();
        let key = (model.spans[item], node.rotatable, model.graph.nesting.parents(item), links, arcs);
        classes.entry(key).or_default().push(item);
    }
    classes.into_values().filter(|class| class.len() > 1).collect()
}

impl Formula<'_> {
    fn order_twins(&mut self, twins: &[Vec<Item>]) {
        for pair in twins.iter().flat_map(|class| class.windows(2)) {
            let (first, second) = (&self.starts[pair[0]], &self.starts[pair[1]]);
            let by_column = self.cnf.variable();
            self.cnf.order(TRUE, &first[X], &second[X]);
            self.cnf.order(by_column, &first[X].plus(1), &second[X]);
            self.cnf.order(!by_column, &second[X], &first[X]);
            self.cnf.order(!by_column, &first[Y].plus(1), &second[Y]);
        }
    }

    fn fix_orientation(&mut self, landmarks: &[Item]) {
        let model = self.model;
        let [origin, others @ ..] = landmarks else { return };
        if model.has_pins || !model.rules.is_empty() || others.is_empty() {
            return;
        }
        let mut offsets = Vec::new();
        for &other in others.iter().take(4) {
            offsets.push(AXES.map(|axis| {
                self.cnf.sum(&self.starts[other][axis], &self.starts[*origin][axis].negated(), i32::MIN..=i32::MAX)
            }));
        }
        let mirrors = AXES.map(|axis| model.arcs.is_empty() || !model.flow_axes.contains(&axis));
        for axis in AXES.into_iter().filter(|&axis| mirrors[axis]) {
            // The first landmark that is out of line with the origin lies after it.
            for (index, offset) in offsets.iter().enumerate() {
                let decided = offsets[..index].iter().map(|earlier| earlier[axis].at_least(1));
                self.cnf.clause(decided.chain([offset[axis].at_least(0)]));
            }
        }
        let square = |node: Item| model.fits(node, [model.spans[node][Y], model.spans[node][X]]);
        if model.aspect == 1.0 && mirrors[X] == mirrors[Y] && (0..model.node_count()).all(square) {
            self.cnf.order(TRUE, &offsets[0][Y], &offsets[0][X]);
        }
    }
}
