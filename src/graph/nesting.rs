//! Which items lie inside which, and which groups overlap.

use std::collections::BTreeSet;

use super::fault::Refusal;
use super::item::Group;
use super::limits;
use super::numbering::Item;

#[derive(Clone, Debug, Default)]
pub struct Nesting {
    parents: Vec<Vec<Item>>,
    /// Sorted, so inner groups come before outer ones.
    ancestors: Vec<Vec<Item>>,
    /// Sorted. The groups that share a node with this one, although neither holds the other.
    partners: Vec<Vec<Item>>,
    overlapping: bool,
}

impl Nesting {
    /// Each group must come after all of its members.
    pub(super) fn new(node_count: usize, groups: &[Group]) -> Result<Self, Refusal> {
        let nothing = vec![Vec::new(); node_count + groups.len()];
        let mut nesting =
            Self { parents: nothing.clone(), ancestors: nothing.clone(), partners: nothing, overlapping: false };
        for (item, group) in (node_count..).zip(groups) {
            group.members.iter().for_each(|&member| nesting.parents[member].push(item));
        }
        for item in (0..nesting.parents.len()).rev() {
            let mut around = nesting.parents[item].clone();
            nesting.parents[item].iter().for_each(|&parent| around.extend(&nesting.ancestors[parent]));
            around.sort_unstable();
            around.dedup();
            let limit = limits::GROUPS_AROUND_AN_ITEM;
            Refusal::unless_within(limit, around.len(), "groups around one item", "/graph/groups")?;
            nesting.ancestors[item] = around;
        }
        for (a, b) in nesting.overlapping_pairs()? {
            nesting.partners[a].push(b);
            nesting.partners[b].push(a);
            nesting.overlapping = true;
        }
        Ok(nesting)
    }

    /// Two groups can only come to share a node at an item with several parents.
    fn overlapping_pairs(&self) -> Result<BTreeSet<(Item, Item)>, Refusal> {
        let shared = self.parents.iter().zip(&self.ancestors).filter(|(parents, _)| parents.len() > 1);
        let mut pairs = BTreeSet::new();
        for around in shared.map(|(_, around)| around).collect::<BTreeSet<_>>() {
            for (index, &a) in around.iter().enumerate() {
                pairs.extend(around[index + 1..].iter().filter(|&&b| !self.holds(b, a)).map(|&b| (a, b)));
            }
            let limit = limits::OVERLAPPING_GROUP_PAIRS;
            Refusal::unless_within(limit, pairs.len(), "pairs of overlapping groups", "/graph/groups")?;
        }
        Ok(pairs)
    }

    pub fn parents(&self, item: Item) -> &[Item] {
        &self.parents[item]
    }

    /// The innermost group around `item`.
    pub fn parent(&self, item: Item) -> Option<Item> {
        self.ancestors[item].first().copied()
    }

    /// The innermost item that is or holds each of the two.
    pub fn around_both(&self, a: Item, b: Item) -> Option<Item> {
        [a].iter().chain(&self.ancestors[a]).copied().find(|&outer| outer == b || self.holds(outer, b))
    }

    /// The item that is or holds `item`, and lies directly in `group` or, without one, in none. Groups must not overlap.
    pub fn child_towards(&self, group: Option<Item>, item: Item) -> Option<Item> {
        let ancestors = &self.ancestors[item];
        let inside = group.map_or(Ok(ancestors.len()), |group| ancestors.binary_search(&group)).ok()?;
        Some(ancestors[..inside].last().copied().unwrap_or(item))
    }

    /// The two siblings that are or hold these items, which must be apart. Groups must not overlap.
    pub fn siblings_around(&self, items: [Item; 2]) -> [Item; 2] {
        let common = self.around_both(items[0], items[1]);
        items.map(|item| self.child_towards(common, item).expect("they are apart"))
    }

    /// Every group around `item`, inner ones first.
    pub fn ancestors(&self, item: Item) -> &[Item] {
        &self.ancestors[item]
    }

    /// The groups that share a node with `item`, although neither holds the other.
    pub fn partners(&self, item: Item) -> &[Item] {
        &self.partners[item]
    }

    /// No item is a member of two groups.
    pub fn is_tree(&self) -> bool {
        self.parents.iter().all(|parents| parents.len() <= 1)
    }

    pub fn has_overlapping_groups(&self) -> bool {
        self.overlapping
    }

    pub fn holds(&self, outer: Item, inner: Item) -> bool {
        self.ancestors[inner].binary_search(&outer).is_ok()
    }

    /// Whether they are one item, or one holds the other.
    pub fn in_line(&self, a: Item, b: Item) -> bool {
        a == b || self.holds(a.max(b), a.min(b))
    }

    /// Whether they share no node, and so must not overlap.
    pub fn apart(&self, a: Item, b: Item) -> bool {
        !self.in_line(a, b) && self.partners[a].binary_search(&b).is_err()
    }
}
