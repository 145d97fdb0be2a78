//! Rules out placements that are mirror images of others, or differ only in where twins stand.

use std::collections::BTreeMap;

use super::encode::GridFormula;
use crate::engine::place::grid::model::GridModel;
use crate::graph::Item;
use crate::graph::geometry::{AXES, X, Y};
use crate::solver::cnf::TRUE;
use crate::solver::unary::Int;

/// Besides the one at the origin.
const MOST_ORIENTING_LANDMARKS: usize = 4;

pub struct GridSymmetries {
    /// Classes of two or more nodes that can trade places without changing anything.
    twins: Vec<Vec<Item>>,
    /// One-cell nodes without twins: the best connected of all, then those linked to it, then the rest.
    landmarks: Vec<Item>,
}

impl GridSymmetries {
    pub fn new(model: &GridModel) -> Self {
        let twins = twins(model);
        Self { landmarks: landmarks(model, &twins), twins }
    }

    /// The node best held at the origin.
    pub fn origin_node(&self) -> Item {
        self.landmarks.first().copied().unwrap_or(0)
    }

    pub fn add_breaking_clauses(&self, formula: &mut GridFormula) {
        for &pair in self.twins.iter().flat_map(|class| class.array_windows()) {
            order_by_column_then_row(formula, pair);
        }
        self.fix_orientation(formula);
    }

    fn fix_orientation(&self, GridFormula { model, cnf, items, .. }: &mut GridFormula) {
        let [origin, others @ ..] = &self.landmarks[..] else { return };
        if model.has_pins || !model.rules.is_empty() || others.is_empty() {
            return;
        }
        let offset = |&other: &Item| {
            AXES.map(|axis| cnf.sum(&items[other].lo[axis], &items[*origin].lo[axis].negated(), i32::MIN..=i32::MAX))
        };
        let offsets: Vec<[Int; 2]> = others.iter().take(MOST_ORIENTING_LANDMARKS).map(offset).collect();
        let can_mirror = AXES.map(|axis| model.arcs.is_empty() || !model.flow_axes.contains(&axis));
        for axis in AXES.into_iter().filter(|&axis| can_mirror[axis]) {
            // The first landmark that is out of line with the origin lies after it.
            for (index, offset) in offsets.iter().enumerate() {
                let is_decided = offsets[..index].iter().map(|earlier| earlier[axis].at_least(1));
                cnf.clause(is_decided.chain([offset[axis].at_least(0)]));
            }
        }
        if can_mirror[X] == can_mirror[Y] && shapes_can_transpose(model) {
            cnf.order(TRUE, &offsets[0][Y], &offsets[0][X]);
        }
    }
}

fn order_by_column_then_row(GridFormula { cnf, items, .. }: &mut GridFormula, pair: [Item; 2]) {
    let [first, second] = pair.map(|node| &items[node].lo);
    let differ_in_column = cnf.variable();
    cnf.order(TRUE, &first[X], &second[X]);
    cnf.order(differ_in_column, &first[X].plus(1), &second[X]);
    cnf.order(!differ_in_column, &second[X], &first[X]);
    cnf.order(!differ_in_column, &first[Y].plus(1), &second[Y]);
}

fn shapes_can_transpose(model: &GridModel) -> bool {
    model.aspect == 1.0
        && model.spans.iter().enumerate().all(|(node, &[cols, rows])| model.allows_size(node, [rows, cols]))
}

fn landmarks(model: &GridModel, twins: &[Vec<Item>]) -> Vec<Item> {
    let is_unique = |node: &Item| model.is_unit(*node) && !twins.iter().any(|class| class.contains(node));
    let mut landmarks: Vec<Item> = (0..model.node_count()).filter(is_unique).collect();
    landmarks.sort_by_key(|&node| std::cmp::Reverse(connectedness(model, node)));
    if let [first, others @ ..] = &mut landmarks[..] {
        others.sort_by_key(|&node| !model.neighbours(node).any(|other| other == *first));
    }
    landmarks
}

/// How much else is decided by where the node lies.
fn connectedness(model: &GridModel, node: Item) -> usize {
    const LINK_SCORE: usize = 3;
    const GROUP_SCORE: usize = 2;
    let by_links: usize = model.neighbours(node).map(|other| LINK_SCORE + model.degree(other)).sum();
    let groups = model.graph.nesting.ancestors(node).iter();
    by_links + groups.map(|&group| GROUP_SCORE * (1 + model.degree(group))).sum::<usize>()
}

/// All that the model knows of a node without a pin or a rule.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct TwinSignature<'m> {
    span: [i32; 2],
    is_rotatable: bool,
    parents: &'m [Item],
    /// The other end of each, with the bits of its weight and its distance.
    links: Vec<(Item, [u64; 2])>,
    /// With `None` for the node itself.
    arcs: Vec<[Option<Item>; 2]>,
}

impl<'m> TwinSignature<'m> {
    fn new(model: &'m GridModel, node: Item) -> Self {
        let links = model.links_of(node).map(|link| (link.other(node), [link.weight, link.distance].map(f64::to_bits)));
        let arcs = model.arcs.iter().filter(|arc| arc.contains(&node));
        let mut signature = Self {
            span: model.spans[node],
            is_rotatable: model.graph.nodes[node].rotatable,
            parents: model.graph.nesting.parents(node),
            links: links.collect(),
            arcs: arcs.map(|arc| arc.map(|end| (end != node).then_some(end))).collect(),
        };
        signature.links.sort_unstable();
        signature.arcs.sort_unstable();
        signature
    }
}

fn twins(model: &GridModel) -> Vec<Vec<Item>> {
    if !model.rules.is_empty() {
        return Vec::new();
    }
    let mut classes: BTreeMap<TwinSignature, Vec<Item>> = BTreeMap::new();
    for node in (0..model.node_count()).filter(|&node| model.graph.nodes[node].pin.is_none()) {
        classes.entry(TwinSignature::new(model, node)).or_default().push(node);
    }
    classes.into_values().filter(|class| class.len() > 1).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::grid::testing::{graph_of, unit_model};

    #[test]
    fn twins_are_alike_in_links_groups_and_span() {
        let rays: Vec<[Item; 2]> = (1..8).map(|leaf| [0, leaf]).collect();
        let mut graph = graph_of(8, &[&[3, 4]], &rays);
        graph.edges[4].weight = 2.0;
        graph.nodes[6].pin = Some([0, 0]);
        let mut model = unit_model(graph);
        model.spans[7] = [2, 1];
        let symmetries = GridSymmetries::new(&model);
        assert_eq!(symmetries.twins, [[1, 2], [3, 4]]);
        assert_eq!(symmetries.landmarks, [0, 5, 6]);
    }
}
