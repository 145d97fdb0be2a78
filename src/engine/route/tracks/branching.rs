//! How the flow forks and joins: where a main path goes straight on, and where a node belongs between its branches.
//!
//! ```text
//!   a main path       twins        a hierarchy
//!     a                 a               a
//!     b ─┐            ┌─┴─┐          ┌──┴──┐
//!     c  x            b   c          b     c
//!     d               └─┬─┘        ┌─┴─┐ ┌─┴─┐
//!                       d          d   e f   g
//! ```

use std::cmp::Reverse;

use super::frame::DownwardFrame;
use crate::engine::stages::proper_graph::{LOWER, UPPER};
use crate::graph::Item;
use crate::graph::geometry::End;

/// In a larger drawing no reader follows a main path, and keeping them all straight can triple its area.
const MOST_ITEMS: usize = 200;
/// What each edge adds to the length of a path.
const STEP_LENGTH: usize = 2;
/// What a path gains by coming to an end instead of looping back. It is no whole number of steps, so these never tie.
const ENDING_LENGTH: usize = 5;
/// In a tree, a branch is the main path if it is so much longer than the others.
const MAIN_PATH_LEAD: usize = 2 * STEP_LENGTH;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FamilyKind {
    /// The head is centred, and its members' subtrees are packed.
    Hierarchy,
    /// The head is centred.
    Twins,
    /// The head is in line with a member, or else centred.
    Uneven,
}

/// A node with the children that have no other parent, or with the parents that have no other child.
pub struct Family {
    pub head: Item,
    /// Two nodes at least.
    pub members: Vec<Item>,
    pub kind: FamilyKind,
}

#[derive(Default)]
pub struct Branching {
    /// Forks from the bottom up, then joins from the top down.
    pub families: Vec<Family>,
    /// The edges that a main path may take, the best first.
    pub main_edges: Vec<usize>,
}

/// The forward edge to a neighbour. Of parallel ones, the first.
#[derive(Clone, Copy)]
struct Branch {
    edge: usize,
    to: Item,
}

/// What the forks above a node make of it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lineage {
    Open,
    OnMainPath,
    InHierarchy,
}

/// What hangs from a node, from the simplest to the least simple.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Offspring {
    Chain,
    /// A path with chains at its sides.
    Comb,
    Tree,
    Network,
}

/// The items with their forward edges.
struct ForwardGraph<'a> {
    frame: &'a DownwardFrame<'a>,
    top_down: Vec<Item>,
    /// For each item, to its parents and to its children.
    branches: Vec<[Vec<Branch>; 2]>,
    /// For each item, of the longest path upwards and downwards.
    lengths: Vec<[usize; 2]>,
}

impl Branching {
    pub fn new(frame: &DownwardFrame) -> Self {
        if frame.graph.item_count() > MOST_ITEMS {
            return Self::default();
        }
        let forward = ForwardGraph::new(frame);
        let mut families = forward.forks();
        families.reverse();
        let fork_count = families.len();
        families.extend(forward.joins());

        let mut is_centred = vec![[false; 2]; frame.graph.item_count()];
        for (index, family) in families.iter().enumerate() {
            is_centred[family.head][End::hi_if(index < fork_count)] = family.kind != FamilyKind::Uneven;
        }
        Self { families, main_edges: forward.main_edges(&is_centred) }
    }
}

impl<'a> ForwardGraph<'a> {
    fn new(frame: &'a DownwardFrame<'a>) -> Self {
        let count = frame.graph.item_count();
        let mut top_down: Vec<Item> = (0..count).collect();
        top_down.sort_by_key(|&item| frame.proper.layering.drawn[item][LOWER]);
        let mut forward = Self { frame, top_down, branches: branches(frame), lengths: vec![[0, ENDING_LENGTH]; count] };
        for edge in (0..frame.graph.edges.len()).filter(|&edge| frame.is_backward(edge)) {
            forward.lengths[frame.graph.edges[edge].source][LOWER] = 0;
        }
        for index in 0..count {
            forward.measure(forward.top_down[index], UPPER);
            forward.measure(forward.top_down[count - 1 - index], LOWER);
        }
        forward
    }

    fn measure(&mut self, item: Item, side: End) {
        if let Some(longest) = self.branches[item][side].iter().map(|branch| self.lengths[branch.to][side]).max() {
            self.lengths[item][side] = longest + STEP_LENGTH;
        }
    }

    /// Weights are not negative, so their bits are in their order.
    fn weight_order(&self, edge: usize) -> u64 {
        self.frame.graph.edges[edge].weight.abs().to_bits()
    }

    /// Whether the branch leads to a node that has no other neighbour in the direction it came from. The content
    /// of a group may hold any number of nodes, so a branch at one never does; nor one at a port, which should
    /// rather run straight.
    fn is_exclusive(&self, branch: &Branch, side: End) -> bool {
        let graph = self.frame.graph;
        graph.is_node(branch.to)
            && graph.edges[branch.edge].aims == [None; 2]
            && !graph.edges[branch.edge].has_a_port()
            && self.branches[branch.to][side.opposite()].len() == 1
    }

    /// The heaviest and then the longest two, if there are so many.
    fn leading_branches(&self, item: Item, side: End) -> Option<[Branch; 2]> {
        let mut branches = self.branches[item][side].clone();
        branches.sort_by_key(|branch| (Reverse(self.importance(branch, side)), branch.edge));
        branches.first_chunk().copied()
    }

    fn importance(&self, branch: &Branch, side: End) -> (u64, usize) {
        (self.weight_order(branch.edge), self.lengths[branch.to][side])
    }

    fn are_twins(&self, [first, second]: [Branch; 2], side: End) -> bool {
        self.importance(&first, side) == self.importance(&second, side)
            && self.is_exclusive(&first, side)
            && self.is_exclusive(&second, side)
    }

    fn stays_in_group(&self, item: Item, branch: &Branch) -> bool {
        self.frame.graph.nesting.parent(item) == self.frame.graph.nesting.parent(branch.to)
    }

    /// Whether some branches stay in the item's group and others leave it. Centring it would stretch that group.
    fn straddles_border(&self, item: Item, side: End) -> bool {
        let branches = &self.branches[item][side];
        (1..branches.len()).contains(&branches.iter().filter(|branch| self.stays_in_group(item, branch)).count())
    }

    fn family(&self, head: Item, side: End, kind: FamilyKind) -> Option<Family> {
        let exclusive = self.branches[head][side].iter().filter(|branch| self.is_exclusive(branch, side));
        let members: Vec<Item> = exclusive.map(|branch| branch.to).collect();
        (self.frame.graph.is_node(head) && members.len() > 1).then_some(Family { head, members, kind })
    }

    /// For each item.
    fn offspring(&self) -> Vec<Offspring> {
        let mut offspring = vec![Offspring::Chain; self.branches.len()];
        for &item in self.top_down.iter().rev() {
            let branches = &self.branches[item][LOWER];
            let below = branches.iter().map(|branch| offspring[branch.to]);
            let own = if !branches.iter().all(|branch| self.is_exclusive(branch, LOWER)) {
                Offspring::Network
            } else if below.clone().filter(|&child| child != Offspring::Chain).count() > 1 {
                Offspring::Tree
            } else if branches.len() > 1 {
                Offspring::Comb
            } else {
                Offspring::Chain
            };
            offspring[item] = below.fold(own, Offspring::max);
        }
        offspring
    }

    /// From the top down.
    fn forks(&self) -> Vec<Family> {
        let offspring = self.offspring();
        let mut lineages = vec![Lineage::Open; offspring.len()];
        let mut forks = Vec::new();
        for &item in &self.top_down {
            let children = self.branches[item][LOWER].iter().map(|branch| branch.to);
            let Some(leading) = self.leading_branches(item, LOWER) else {
                children.for_each(|child| lineages[child] = lineages[item]);
                continue;
            };
            let kind = self.fork_kind(item, leading, lineages[item], offspring[item]);
            match kind {
                FamilyKind::Hierarchy => children.for_each(|child| lineages[child] = Lineage::InHierarchy),
                FamilyKind::Uneven => lineages[leading[0].to] = Lineage::OnMainPath,
                FamilyKind::Twins => {}
            }
            forks.extend(self.family(item, LOWER, kind));
        }
        forks
    }

    fn fork_kind(&self, item: Item, leading: [Branch; 2], lineage: Lineage, offspring: Offspring) -> FamilyKind {
        let [(first_weight, first_length), (second_weight, second_length)] =
            leading.map(|branch| self.importance(&branch, LOWER));
        let are_twins = self.are_twins(leading, LOWER);
        let is_fan = are_twins && self.branches[item][LOWER].len() > 2;
        let has_main_path = match lineage {
            Lineage::InHierarchy => false,
            Lineage::OnMainPath => !is_fan,
            Lineage::Open => first_length >= second_length + MAIN_PATH_LEAD,
        };
        // A branch that loops back differs by no whole number of steps.
        let loops_back = first_length.abs_diff(second_length) % STEP_LENGTH != 0;
        let is_decision = self.frame.is_diamond(item) && !are_twins;
        match offspring {
            _ if self.straddles_border(item, LOWER) => FamilyKind::Uneven,
            _ if first_weight > second_weight || loops_back || is_decision => FamilyKind::Uneven,
            Offspring::Network if are_twins => FamilyKind::Twins,
            Offspring::Network => FamilyKind::Uneven,
            Offspring::Comb if has_main_path => FamilyKind::Uneven,
            _ => FamilyKind::Hierarchy,
        }
    }

    /// Those of twins, from the top down.
    fn joins(&self) -> impl Iterator<Item = Family> {
        let joins_twins =
            |&&item: &&Item| self.leading_branches(item, UPPER).is_some_and(|two| self.are_twins(two, UPPER));
        self.top_down
            .iter()
            .filter(joins_twins)
            .filter(|&&item| !self.straddles_border(item, UPPER))
            .filter_map(|&item| self.family(item, UPPER, FamilyKind::Twins))
    }

    /// By weight, then those that can be straight, then those within a group, then by the longest path through them, then as written.
    /// `is_centred` is for each side of each item.
    fn main_edges(&self, is_centred: &[[bool; 2]]) -> Vec<usize> {
        let mut ranked = Vec::new();
        for &item in self.top_down.iter().filter(|&&item| !is_centred[item][LOWER]) {
            for branch in self.branches[item][LOWER].iter().filter(|own| !is_centred[own.to][UPPER]) {
                let length = self.lengths[item][UPPER] + self.lengths[branch.to][LOWER];
                let is_in_a_group =
                    self.frame.graph.nesting.parent(item).is_some() && self.stays_in_group(item, branch);
                let merit =
                    (self.weight_order(branch.edge), !self.frame.ends_on_a_flank(branch.edge), is_in_a_group, length);
                ranked.push((Reverse(merit), branch.edge));
            }
        }
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, edge)| edge).collect()
    }
}

fn branches(frame: &DownwardFrame) -> Vec<[Vec<Branch>; 2]> {
    let forward = (0..frame.graph.edges.len()).filter(|&edge| frame.is_forward(edge));
    let mut links: Vec<_> = forward.map(|edge| (frame.proper.paths[edge].ends.map(|end| end.item), edge)).collect();
    links.sort_unstable();
    links.dedup_by_key(|&mut (items, _)| items);
    let mut branches = vec![[Vec::new(), Vec::new()]; frame.graph.item_count()];
    for ([upper, lower], edge) in links {
        branches[upper][LOWER].push(Branch { edge, to: lower });
        branches[lower][UPPER].push(Branch { edge, to: upper });
    }
    branches
}
