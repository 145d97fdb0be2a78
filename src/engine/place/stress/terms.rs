//! The terms of the stress function, and the shortest paths that give pairs of items their ideal distances.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use petgraph::unionfind::UnionFind;

use crate::graph::Item;

/// With more pairs, each item only has terms with its nearest ones and a few pivots.
const MOST_TERMS: usize = 200_000;
const LEAST_NEAREST_ITEMS: usize = 8;
const PIVOT_COUNT: usize = 30;
/// In units, from a component to the root that is common to all. It grows with their number.
const ROOT_DISTANCE: f64 = 0.5;

/// Two items, how far apart they should be, and how much that matters. It is small, since there are many.
#[derive(Clone, Copy)]
pub struct StressTerm {
    ends: [u32; 2],
    distance: f32,
    weight: f32,
}

impl StressTerm {
    pub fn new(ends: [Item; 2], distance: f64, weight: f64) -> Self {
        Self { ends: ends.map(|end| end as u32), distance: distance as f32, weight: weight as f32 }
    }

    #[inline]
    pub fn ends(&self) -> [Item; 2] {
        self.ends.map(|end| end as Item)
    }

    #[inline]
    pub fn distance(&self) -> f64 {
        f64::from(self.distance)
    }

    #[inline]
    pub fn weight(&self) -> f64 {
        f64::from(self.weight)
    }
}

/// Pairs of items with the length of the shortest path over `links` between them.
pub fn shortest_path_terms(item_count: usize, links: &[StressTerm]) -> Vec<StressTerm> {
    let mut paths = ItemPaths::new(item_count, links);
    paths.join_components(links);
    let mut terms = Vec::new();
    for source in 0..item_count {
        paths.add_terms_from(source, &mut terms);
    }
    terms
}

#[derive(Clone, Copy)]
struct AdjacentItem {
    item: Item,
    length: f32,
}

struct ItemPaths {
    /// Also the number of the root, a vertex after all items.
    item_count: usize,
    /// For each vertex.
    adjacent: Vec<Vec<AdjacentItem>>,
    /// How many items a search reaches, unless it starts at a pivot.
    nearest_count: usize,
    /// For each vertex, the source of the last search that has settled it.
    settled_by: Vec<Item>,
}

impl ItemPaths {
    fn new(item_count: usize, links: &[StressTerm]) -> Self {
        let mut paths = Self {
            item_count,
            adjacent: vec![Vec::new(); item_count + 1],
            nearest_count: (2 * MOST_TERMS / item_count.max(1)).max(LEAST_NEAREST_ITEMS),
            settled_by: vec![Item::MAX; item_count + 1],
        };
        for link in links {
            paths.join(link.ends(), link.distance);
        }
        paths
    }

    fn join(&mut self, [a, b]: [Item; 2], length: f32) {
        self.adjacent[a].push(AdjacentItem { item: b, length });
        self.adjacent[b].push(AdjacentItem { item: a, length });
    }

    /// Components hang from the root by their best-connected item, the further out the more there are.
    fn join_components(&mut self, links: &[StressTerm]) {
        let hubs = self.hubs(links);
        if hubs.len() > 1 {
            let length = (ROOT_DISTANCE * (1.0 + (hubs.len() as f64).sqrt() / 2.0)) as f32;
            for hub in hubs {
                self.join([hub, self.item_count], length);
            }
        }
    }

    /// The item of the highest degree in each component.
    fn hubs(&self, links: &[StressTerm]) -> Vec<Item> {
        let mut components = UnionFind::new(self.item_count);
        for [a, b] in links.iter().map(StressTerm::ends) {
            components.union(a, b);
        }
        let mut hubs = BTreeMap::new();
        for item in 0..self.item_count {
            let hub = hubs.entry(components.find(item)).or_insert(item);
            if self.adjacent[item].len() > self.adjacent[*hub].len() {
                *hub = item;
            }
        }
        hubs.into_values().collect()
    }

    /// Dijkstra's search. The bits of a float that is not negative sort as it does.
    fn add_terms_from(&mut self, source: Item, terms: &mut Vec<StressTerm>) {
        let items_per_pivot = self.item_count / PIVOT_COUNT;
        let is_pivot = self.nearest_count < self.item_count && source.is_multiple_of(items_per_pivot);
        let most_reached = if is_pivot { usize::MAX } else { self.nearest_count };
        let mut queue = BinaryHeap::from([Reverse((0, source))]);
        let mut reached = 0;
        while reached <= most_reached
            && let Some(Reverse((bits, item))) = queue.pop()
        {
            if std::mem::replace(&mut self.settled_by[item], source) == source {
                continue;
            }
            let distance = f32::from_bits(bits);
            let is_far = reached > self.nearest_count;
            if item != self.item_count && (item > source || is_far) {
                // A pivot stands for all the far items that have no term.
                let stands_for = if is_far { items_per_pivot as f32 / 2.0 } else { 1.0 };
                let weight = stands_for / (distance * distance);
                terms.push(StressTerm { ends: [source as u32, item as u32], distance, weight });
            }
            reached += 1;
            let onward = self.adjacent[item].iter().filter(|next| self.settled_by[next.item] != source);
            queue
                .extend(onward.take(most_reached).map(|next| Reverse(((distance + next.length).to_bits(), next.item))));
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    #[test]
    fn every_pair_gets_the_distance_that_floyd_and_warshall_find() {
        const COUNT: usize = 12;
        for seed in 0..10 {
            let mut random = Rng::with_seed(seed);
            let mut links = Vec::new();
            let mut expected = [[f64::INFINITY; COUNT]; COUNT];
            for a in (1..COUNT).chain(1..COUNT) {
                let b = random.usize(..a);
                let length = f64::from(random.u8(1..9));
                links.push(StressTerm::new([a, b], length, 1.0));
                expected[a][b] = expected[a][b].min(length);
                expected[b][a] = expected[a][b];
            }
            for via in 0..COUNT {
                for (a, b) in (0..COUNT).flat_map(|a| (0..COUNT).map(move |b| (a, b))) {
                    expected[a][b] = expected[a][b].min(expected[a][via] + expected[via][b]);
                }
            }
            let terms = shortest_path_terms(COUNT, &links);
            assert_eq!(terms.len(), COUNT * (COUNT - 1) / 2);
            for term in terms {
                let [a, b] = term.ends();
                assert_eq!(term.distance(), expected[a][b], "seed {seed}");
            }
        }
    }
}
