//! Breaks cycles and gives every item its layers, so that edges are as short as they can be: Gansner, Koutsofios,
//! North and Vo, *A Technique for Drawing Directed Graphs* (1993).
//!
//! Needs groups that do not overlap. A group's layers hold those of its members. A node's `layer` and `sameLayerAs`
//! always hold, and an edge that they leave no room for is flat: it lies within a layer.

mod classes;
mod constraints;
mod lateral;
mod loose;
mod problem;

use std::collections::BTreeMap;

use super::passage::GroupPassage;
use super::rows;
use crate::engine::place::cycles;
use crate::engine::stages::Failure;
use crate::engine::stages::proper_graph::{LOWER, LayerRange, Layering, UPPER};
use crate::graph::{Edge, Graph, Item};
use crate::solver::budget::Budget;
pub use constraints::LayerConstraints;
use problem::{RankedEdge, RankingProblem};

/// More empty layers in a row would only make long edges.
const MOST_EMPTY_LAYERS: usize = 2;

/// Groups lie wherever their members' edges put them, and edges may leave them sideways. `passages` are for each edge.
pub fn interleaved(
    graph: &Graph,
    constraints: &LayerConstraints,
    passages: &[GroupPassage],
    budget: &Budget,
) -> Result<Layering, Failure> {
    let ranked = graph.edges.iter().zip(passages).enumerate().filter(|(_, (edge, _))| graph.orders_its_ends(edge));
    let edges = ranked.map(|(number, (edge, &passage))| {
        let [first, second] = if passage == GroupPassage::Stacked { outermost_ends(graph, edge) } else { edge.ends() };
        let ways = [[first, second], [second, first]].map(|items| cycles::between(graph, items));
        let mut ranked = RankedEdge::new(edge, ways, constraints.lateral.get(&number).copied());
        ranked.stiffness = constraints.stiffness.get(number).copied().unwrap_or(1.0);
        ranked
    });
    let problem = RankingProblem {
        variable_count: cycles::vertex_count(graph) + constraints.partition_borders,
        edges: edges.collect(),
        memberships: cycles::memberships(graph).collect(),
        groups: graph.numbered_groups().map(|(group, _)| cycles::vertices_of(graph, group)).collect(),
    };
    let ranks = problem.rank(graph, constraints, budget)?;
    Ok(around_nodes(graph, &compacted(&ranks[..graph.nodes.len()])))
}

/// The largest groups around each end that do not hold the other. Swimlanes cannot follow each other, so not those.
fn outermost_ends(graph: &Graph, edge: &Edge) -> [Item; 2] {
    [[edge.source, edge.target], [edge.target, edge.source]].map(|[own, other]| {
        let is_stackable = |&&group: &&Item| !graph.is_lane(group) && !graph.nesting.holds(group, other);
        graph.nesting.ancestors(own).iter().take_while(is_stackable).last().copied().unwrap_or(own)
    })
}

/// Each group is layered by itself, and is one tall item among its siblings. Edges then leave groups only at
/// their ends, and never need to cross another. `None` if that could go against what the nodes ask for.
pub fn stacked(graph: &Graph, constraints: &LayerConstraints, budget: &Budget) -> Result<Option<Layering>, Failure> {
    let nesting = &graph.nesting;
    if graph.nodes.iter().any(|node| node.layer.is_some())
        || graph.has_lanes()
        || !constraints.orders.is_empty()
        || constraints.same_layer.iter().any(|&[a, b]| nesting.parent(a) != nesting.parent(b))
    {
        return Ok(None);
    }
    let ranked = graph.edges.iter().enumerate().filter(|(_, edge)| graph.orders_its_ends(edge));
    let between_siblings = ranked.map(|(number, edge)| {
        let [source, target] = nesting.siblings_around(edge.ends());
        RankedEdge::new(edge, [[source, target], [target, source]], constraints.lateral.get(&number).copied())
    });
    let problem = RankingProblem {
        variable_count: graph.item_count(),
        edges: between_siblings.collect(),
        memberships: Vec::new(),
        groups: Vec::new(),
    };
    let ranks = problem.rank(graph, constraints, budget)?;
    Ok(Some(SiblingBands::new(graph, &ranks).into_layering(graph)))
}

/// The same order from 0, with few empty layers.
fn compacted(ranks: &[usize]) -> Vec<usize> {
    let mut used = ranks.to_vec();
    used.sort_unstable();
    used.dedup();
    let mut layers = vec![0; used.len()];
    for index in 1..used.len() {
        layers[index] = layers[index - 1] + (used[index] - used[index - 1]).min(MOST_EMPTY_LAYERS + 1);
    }
    ranks.iter().map(|rank| layers[used.partition_point(|other| other < rank)]).collect()
}

/// Each group takes just the layers of its members, and a swimlane those of its pool.
fn around_nodes(graph: &Graph, node_layers: &[usize]) -> Layering {
    let hull = |a: LayerRange, b: LayerRange| [a[UPPER].min(b[UPPER]), a[LOWER].max(b[LOWER])];
    let mut drawn: Vec<LayerRange> = node_layers.iter().map(|&layer| [layer; 2]).collect();
    for group in &graph.groups {
        let ranges = group.members.iter().map(|&member| drawn[member]);
        drawn.push(ranges.fold([usize::MAX, 0], hull));
    }
    for lanes in graph.pools().into_values() {
        let pool = lanes.iter().map(|&lane| drawn[lane]).fold([usize::MAX, 0], hull);
        for lane in lanes {
            drawn[lane] = pool;
        }
    }
    Layering { reserved: drawn.clone(), drawn }
}

/// Siblings of one rank share a band of layers, which is as high as the highest of them.
struct SiblingBands {
    /// For each item, its band, counted from its parent's first layer.
    bands: Vec<LayerRange>,
    /// For each item, in layers.
    heights: Vec<usize>,
    /// For each item, whether its first and its last layer hold no member.
    has_border_rows: Vec<bool>,
}

impl SiblingBands {
    fn new(graph: &Graph, ranks: &[usize]) -> Self {
        let root = graph.item_count();
        let mut children: BTreeMap<Item, Vec<Item>> = BTreeMap::new();
        for item in 0..root {
            children.entry(graph.nesting.parent(item).unwrap_or(root)).or_default().push(item);
        }
        let has_border_rows = rows::may_need_border_rows(graph);
        let mut stacked = Self { bands: vec![[0; 2]; root], heights: vec![1; root + 1], has_border_rows };
        // Inner groups come first, so their heights are known in time.
        for (parent, siblings) in children {
            let border_rows = if stacked.has_border_rows.get(parent) == Some(&true) { 2 } else { 0 };
            stacked.heights[parent] = stacked.stack(&siblings, ranks) + border_rows;
        }
        stacked
    }

    /// Returns the height of all their bands.
    fn stack(&mut self, siblings: &[Item], ranks: &[usize]) -> usize {
        let bands = compacted(&siblings.iter().map(|&item| ranks[item]).collect::<Vec<_>>());
        let mut band_heights = vec![1; bands.iter().max().map_or(0, |last| last + 1)];
        for (&item, &band) in siblings.iter().zip(&bands) {
            band_heights[band] = band_heights[band].max(self.heights[item]);
        }
        let mut starts = vec![0];
        for (band, height) in band_heights.iter().enumerate() {
            starts.push(starts[band] + height);
        }
        for (&item, &band) in siblings.iter().zip(&bands) {
            self.bands[item] = [starts[band], starts[band + 1] - 1];
        }
        starts[band_heights.len()]
    }

    /// Each item reserves its whole band, and is drawn in the middle of it.
    fn into_layering(self, graph: &Graph) -> Layering {
        let mut reserved = self.bands;
        let mut drawn = reserved.clone();
        for item in (0..graph.item_count()).rev() {
            let first_inside = |parent: Item| drawn[parent][UPPER] + usize::from(self.has_border_rows[parent]);
            let origin = graph.nesting.parent(item).map_or(0, first_inside);
            reserved[item] = reserved[item].map(|layer| origin + layer);
            let first = (reserved[item][UPPER] + reserved[item][LOWER] + 1 - self.heights[item]) / 2;
            drawn[item] = [first, first + self.heights[item] - 1];
        }
        Layering { drawn, reserved }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::layered::samples::{ample_budget, edge, grouped_graph};
    use crate::graph::Node;
    use crate::graph::options::Flow;

    fn layers(graph: &Graph) -> Vec<usize> {
        let constraints = LayerConstraints::new(graph, Flow::Down);
        let layering = interleaved(graph, &constraints, &GroupPassage::usual(graph), &ample_budget()).unwrap();
        layering.drawn.iter().map(|range| range[UPPER]).collect()
    }

    #[test]
    fn the_edges_of_an_acyclic_graph_are_as_short_as_in_any_layering() {
        const COUNT: usize = 5;
        for seed in 0..30 {
            let mut random = fastrand::Rng::with_seed(seed);
            let edges = (0..7).map(|index| edge(index % 4, random.usize(index % 4 + 1..COUNT))).collect();
            let graph = Graph::new(true, vec![Node::default(); COUNT], Vec::new(), edges).unwrap();
            let length = |layers: Vec<usize>| -> Option<usize> {
                graph.edges.iter().map(|edge| layers[edge.target].checked_sub(layers[edge.source] + 1)).sum()
            };
            let digits = |number: usize| (0..COUNT as u32).map(|place| number / COUNT.pow(place) % COUNT).collect();
            let least = (0..COUNT.pow(COUNT as u32)).map(digits).filter_map(length).min();
            assert_eq!(length(layers(&graph)), least, "seed {seed}");
        }
    }

    #[test]
    fn fixed_and_shared_layers_hold_against_the_edges() {
        let edges = vec![edge(0, 1), edge(1, 2), edge(2, 3)];
        let mut graph = Graph::new(true, vec![Node::default(); 4], Vec::new(), edges).unwrap();
        graph.nodes[0].layer = Some(2);
        graph.nodes[1].layer = Some(0);
        graph.layer_mates.push([2, 3]);
        assert_eq!(layers(&graph), [2, 0, 1, 1]);
    }

    #[test]
    fn stacked_groups_hold_their_members_and_siblings_share_a_whole_band_or_nothing() {
        for seed in 0..30 {
            let graph = grouped_graph(seed);
            let Layering { drawn, reserved } =
                stacked(&graph, &LayerConstraints::default(), &ample_budget()).unwrap().unwrap();
            for (item, &[first, last]) in reserved.iter().enumerate() {
                let parent = graph.nesting.parent(item);
                assert!(parent.is_none_or(|parent| drawn[parent][UPPER] <= first && last <= drawn[parent][LOWER]));
                for sibling in (0..item).filter(|&other| graph.nesting.parent(other) == parent) {
                    let other = reserved[sibling];
                    assert!(other == [first, last] || other[LOWER] < first || last < other[UPPER], "seed {seed}");
                }
            }
        }
    }
}
