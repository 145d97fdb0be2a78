//! Side by side, one-cell nodes differ in colour on a chessboard, so no odd cycle has all its links at distance 1.
//! Each of a set of odd cycles that share no link therefore costs at least its lightest link's weight.

use std::collections::VecDeque;

use crate::engine::place::grid::model::GridModel;
use crate::graph::Item;

/// In steps of breadth-first search.
const MOST_WORK: usize = 2_000_000;
/// Short cycles come first: they leave the most links for others.
const SEARCH_DEPTHS: [usize; 5] = [1, 2, 3, 5, 10];

/// What odd cycles must add to the stress. Charges their links.
pub fn extra_stress(model: &GridModel, is_uncharged: &mut [bool]) -> f64 {
    let mut finder =
        OddCycleFinder { model, visits: vec![CycleVisit::default(); model.node_count()], search: 0, work: 0 };
    let mut stress = 0.0;
    for most_depth in SEARCH_DEPTHS {
        for root in (0..model.node_count()).filter(|&node| model.is_unit(node)) {
            while finder.work < MOST_WORK
                && let Some(cycle) = finder.find(root, most_depth, is_uncharged)
            {
                stress += cycle.iter().map(|&link| model.links[link].weight).fold(f64::INFINITY, f64::min);
                for link in cycle {
                    is_uncharged[link] = false;
                }
            }
        }
    }
    stress
}

struct OddCycleFinder<'m> {
    model: &'m GridModel,
    /// For each node, its last one.
    visits: Vec<CycleVisit>,
    /// Searches count from 1, so that `visits` need not be cleared between them.
    search: usize,
    work: usize,
}

#[derive(Clone, Copy, Default)]
struct CycleVisit {
    search: usize,
    depth: usize,
    parent_link: usize,
}

impl OddCycleFinder<'_> {
    /// The links of an odd cycle near `root`. Breadth first, a link between two nodes of one depth closes one.
    fn find(&mut self, root: Item, most_depth: usize, is_uncharged: &[bool]) -> Option<Vec<usize>> {
        let model = self.model;
        self.search += 1;
        self.visits[root] = CycleVisit { search: self.search, depth: 0, parent_link: 0 };
        let mut queue = VecDeque::from([root]);
        while let Some(node) = queue.pop_front() {
            let depth = self.visits[node].depth;
            self.work += model.degree(node) + 1;
            for &link in model.links_at[node].iter().filter(|&&link| is_uncharged[link]) {
                let other = model.links[link].other(node);
                if !model.is_unit(other) {
                    continue;
                }
                let is_visited = self.visits[other].search == self.search;
                if is_visited && self.visits[other].depth == depth {
                    return Some(self.cycle_closed_by(link));
                }
                if !is_visited && depth < most_depth {
                    self.visits[other] = CycleVisit { search: self.search, depth: depth + 1, parent_link: link };
                    queue.push_back(other);
                }
            }
        }
        None
    }

    /// Climbs from both ends of the link until they meet.
    fn cycle_closed_by(&self, link: usize) -> Vec<usize> {
        let mut cycle = vec![link];
        let mut ends = self.model.links[link].ends;
        while ends[0] != ends[1] {
            cycle.extend(ends.map(|end| self.visits[end].parent_link));
            ends = ends.map(|end| self.model.links[self.visits[end].parent_link].other(end));
        }
        cycle
    }
}
