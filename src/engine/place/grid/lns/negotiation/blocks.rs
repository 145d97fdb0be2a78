//! Each outermost item with all that lies in it, which moves as one.

use crate::engine::place::grid::link::GridLink;
use crate::engine::place::grid::lns::tables::{IncidentLink, ItemLists, ModelTables};
use crate::engine::place::grid::model::GridModel;
use crate::engine::place::grid::rules::GridRule;
use crate::graph::Item;
use crate::graph::geometry::{Cells, X, Y};

pub struct RigidBlocks {
    /// Those of one size follow each other, so that the processor predicts the loops over them.
    pub blocks: Vec<RigidBlock>,
    /// For each item: all that lies in it, inner ones first, and then itself.
    pub contents: ItemLists<Item>,
    /// The rules and arcs between blocks.
    pub outer_rules: Vec<GridRule>,
}

#[derive(Default)]
pub struct RigidBlock {
    pub outermost: Item,
    /// With the end that lies in the block.
    pub outer_links: Vec<(Item, IncidentLink)>,
    pub outer_rules: Vec<IncidentRule>,
    /// How often a sweep tries another shape for it.
    pub reshapes: usize,
    /// Inner ones first.
    pub groups: Vec<Item>,
    inner_links: Vec<GridLink>,
    inner_rules: Vec<GridRule>,
}

/// A rule between blocks, seen from one of them.
#[derive(Clone, Copy)]
pub struct IncidentRule {
    pub index: usize,
    /// What a step of the block along the rule's axis adds to the excess: 1 or −1.
    pub slope: f32,
}

impl RigidBlocks {
    /// Needs groups that form a tree, and a flow along at most one axis.
    pub fn new(tables: &ModelTables) -> Self {
        let model = tables.model;
        let mut blocks: Vec<RigidBlock> =
            (0..model.item_count()).map(|item| RigidBlock { outermost: item, ..RigidBlock::default() }).collect();
        add_items(tables, &mut blocks);
        add_inner_links(model, &mut blocks);
        let outer_rules = add_rules(model, &mut blocks);
        blocks.retain(|block| outermost(model, block.outermost) == block.outermost);
        blocks.sort_by_key(|block| (block.reshapes, block.outer_links.len()));
        Self { blocks, contents: contents(model), outer_rules }
    }
}

impl RigidBlock {
    /// What its shape costs wherever it lies.
    pub fn inner_cost(&self, model: &GridModel, cells: &[Cells]) -> f32 {
        let half_perimeters: i32 = self.groups.iter().map(|&group| cells[group].len(X) + cells[group].len(Y)).sum();
        let stress: f64 = self.inner_links.iter().map(|link| link.cost_in(cells)).sum();
        (stress + model.weights.groups * f64::from(half_perimeters)) as f32
    }

    pub fn keeps_inner_rules(&self, cells: &[Cells]) -> bool {
        self.inner_rules.iter().all(|rule| rule.violation(cells) == 0)
    }

    pub fn inner_term_count(&self) -> usize {
        self.inner_links.len() + self.inner_rules.len()
    }
}

/// The item that stands for the block of this one.
pub fn outermost(model: &GridModel, item: Item) -> Item {
    model.graph.nesting.child_towards(None, item).expect("every item lies in the graph")
}

/// With their links to other blocks. Here and below, `blocks` has one for each item.
fn add_items(tables: &ModelTables, blocks: &mut [RigidBlock]) {
    let model = tables.model;
    for item in 0..model.item_count() {
        let own = outermost(model, item);
        let block = &mut blocks[own];
        let leaving = tables.links.of(item).iter().filter(|link| outermost(model, link.other as Item) != own);
        block.outer_links.extend(leaving.map(|&link| (item, link)));
        let is_node = model.graph.is_node(item);
        if !is_node {
            block.groups.push(item);
        }
        block.reshapes += usize::from(item != own || (is_node && model.can_rotate(item)));
    }
}

fn add_inner_links(model: &GridModel, blocks: &mut [RigidBlock]) {
    for link in &model.links {
        let [first, second] = link.ends.map(|end| outermost(model, end));
        if first == second {
            blocks[first].inner_links.push(*link);
        }
    }
}

/// Returns those between blocks.
fn add_rules(model: &GridModel, blocks: &mut [RigidBlock]) -> Vec<GridRule> {
    let mut outer_rules = Vec::new();
    for rule in rules_and_arcs(model) {
        let [first, second] = [rule.from.item, rule.to.item].map(|item| outermost(model, item));
        if first == second {
            blocks[first].inner_rules.push(rule);
        } else {
            blocks[first].outer_rules.push(IncidentRule { index: outer_rules.len(), slope: 1.0 });
            blocks[second].outer_rules.push(IncidentRule { index: outer_rules.len(), slope: -1.0 });
            outer_rules.push(rule);
        }
    }
    outer_rules
}

fn contents(model: &GridModel) -> ItemLists<Item> {
    let mut contents = vec![Vec::new(); model.item_count()];
    for item in 0..model.item_count() {
        for &holder in model.graph.nesting.ancestors(item).iter().chain([&item]) {
            contents[holder].push(item);
        }
    }
    ItemLists::new(contents)
}

fn rules_and_arcs(model: &GridModel) -> impl Iterator<Item = GridRule> {
    let arcs = model.arcs.iter().map(|&[first, second]| GridRule::wholly_before(model.flow_axes[0], first, second));
    model.rules.iter().copied().chain(arcs)
}
