//! Modules that nest. Items keep their numbers, and modules count on from them.

use std::iter::successors;

#[derive(Clone, Debug)]
pub struct Hierarchy {
    pub parents: Vec<Option<usize>>,
    pub item_count: usize,
}

impl Hierarchy {
    pub fn flat(item_count: usize) -> Self {
        Self { parents: vec![None; item_count], item_count }
    }

    pub fn module_count(&self) -> usize {
        self.parents.len() - self.item_count
    }

    /// Puts a module around the children and returns it; or returns an only child.
    pub fn join(&mut self, children: &[usize]) -> usize {
        if let [only] = *children {
            return only;
        }
        let module = self.parents.len();
        for &child in children {
            self.parents[child] = Some(module);
        }
        self.parents.push(None);
        module
    }

    /// From `part` outwards.
    pub fn lineage(&self, part: usize) -> impl Iterator<Item = usize> {
        successors(Some(part), |&part| self.parents[part])
    }

    /// For each item and module, the modules around it.
    pub fn depths(&self) -> Vec<usize> {
        (0..self.parents.len()).map(|part| self.lineage(part).count() - 1).collect()
    }

    /// Without the modules that would put an item inside more than `depth`.
    pub fn flattened_below(&self, depth: usize) -> Self {
        let depths = self.depths();
        self.keeping(|module| depths[module] < depth).0
    }

    /// Without the other modules, whose children move up. Also returns the new number of each part that stays.
    pub fn keeping(&self, keep: impl Fn(usize) -> bool) -> (Self, Vec<Option<usize>>) {
        let mut count = 0..;
        let stays = |part: usize| (part < self.item_count || keep(part)).then(|| count.next()).flatten();
        let numbers: Vec<Option<usize>> = (0..self.parents.len()).map(stays).collect();
        let staying = (0..self.parents.len()).filter(|&part| numbers[part].is_some());
        let parents = staying.map(|part| self.lineage(part).skip(1).find_map(|module| numbers[module])).collect();
        (Self { parents, item_count: self.item_count }, numbers)
    }
}
