//! Chooses the nodes that an exact solver places again. Each kind of choice is made by what it has gained for its tries.

use crate::engine::place::grid::link::GridLink;
use crate::engine::place::grid::model::GridModel;
use crate::graph::Item;
use crate::graph::geometry::Cells;

/// At the free nodes together.
const MOST_LINKS: usize = 40;
/// In cells. Free nodes further apart would give each other too much room to search.
const MOST_HULL_SIDE: i32 = 7;
/// Among which the dearest is taken.
const SAMPLED_LINKS: usize = 8;
const LEAST_FIRST_GAIN: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub enum NeighbourhoodKind {
    /// A group or a node, with its neighbours.
    Adjacent,
    /// The nodes nearest to one.
    Window,
    /// The ends of one of the dearest links, with what lies between them.
    LongLink,
}

const KINDS: [NeighbourhoodKind; 3] =
    [NeighbourhoodKind::Adjacent, NeighbourhoodKind::Window, NeighbourhoodKind::LongLink];

pub struct NeighbourhoodSelector {
    gains: [f64; KINDS.len()],
    tries: [f64; KINDS.len()],
}

impl NeighbourhoodSelector {
    /// Each kind starts as if it had gained a step of stress once.
    pub fn new(model: &GridModel) -> Self {
        Self { gains: [model.weights.stress.max(LEAST_FIRST_GAIN); KINDS.len()], tries: [1.0; KINDS.len()] }
    }

    pub fn choose(&self, random: &mut fastrand::Rng) -> NeighbourhoodKind {
        let scores = KINDS.map(|kind| self.gains[kind as usize] / self.tries[kind as usize] * random.f64());
        let best = KINDS.into_iter().zip(scores).max_by(|(_, a), (_, b)| a.total_cmp(b));
        best.map_or(KINDS[0], |(kind, _)| kind)
    }

    pub fn record(&mut self, kind: NeighbourhoodKind, gain: f64) {
        self.gains[kind as usize] += gain;
        self.tries[kind as usize] += 1.0;
    }
}

/// Nodes are set free if they are favoured, and then by their distance from `cells`.
struct NeighbourhoodCentre {
    cells: Cells,
    favoured: Vec<Item>,
}

impl NeighbourhoodKind {
    /// At most `most` nodes without pins. `cells` are those of every item.
    pub fn free_nodes(self, model: &GridModel, cells: &[Cells], most: usize, random: &mut fastrand::Rng) -> Vec<Item> {
        let centre = self.centre(model, cells, random);
        let mut nodes: Vec<Item> =
            (0..model.node_count()).filter(|&node| model.graph.nodes[node].pin.is_none()).collect();
        nodes.sort_by_cached_key(|&node| {
            (!centre.favoured.contains(&node), cells[node].distance(&centre.cells), random.u32(..))
        });
        first_within_limits(model, cells, &nodes, most)
    }

    fn centre(self, model: &GridModel, cells: &[Cells], random: &mut fastrand::Rng) -> NeighbourhoodCentre {
        let any_node = NeighbourhoodCentre { cells: cells[random.usize(..model.node_count())], favoured: Vec::new() };
        match self {
            Self::Window => any_node,
            Self::Adjacent => {
                let item = random.usize(..model.item_count());
                let own = model.graph.members(item).iter().copied().chain([item]);
                let favoured = own.clone().chain(own.flat_map(|own| model.neighbours(own))).collect();
                NeighbourhoodCentre { cells: cells[item], favoured }
            }
            Self::LongLink => dear_link(model, cells, random).map_or(any_node, |&GridLink { ends: [a, b], .. }| {
                NeighbourhoodCentre { cells: cells[a].hull(cells[b]), favoured: vec![a, b] }
            }),
        }
    }
}

fn dear_link<'m>(model: &'m GridModel, cells: &[Cells], random: &mut fastrand::Rng) -> Option<&'m GridLink> {
    let count = model.links.len();
    let sample = (0..count.min(SAMPLED_LINKS)).map(|_| &model.links[random.usize(..count)]);
    sample.max_by(|a, b| a.cost_in(cells).total_cmp(&b.cost_in(cells)))
}

/// Skips each node that would make the neighbourhood too wide, or give it too many links.
fn first_within_limits(model: &GridModel, cells: &[Cells], nodes: &[Item], most: usize) -> Vec<Item> {
    let mut chosen = Vec::new();
    let mut hull: Option<Cells> = None;
    let mut links = 0;
    for &node in nodes {
        if chosen.len() == most {
            break;
        }
        let wider = hull.map_or(cells[node], |hull| hull.hull(cells[node]));
        if wider.size().iter().all(|&lines| lines <= MOST_HULL_SIDE) && links + model.degree(node) <= MOST_LINKS {
            hull = Some(wider);
            links += model.degree(node);
            chosen.push(node);
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::place::grid::testing::{graph_of, mesh_edges, unit_model};

    #[test]
    fn free_nodes_are_few_close_together_and_not_pinned() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut cells: Vec<Cells> = Cells::at([0, 0], [12, 12]).cells().map(|cell| Cells::at(cell, [1, 1])).collect();
        random.shuffle(&mut cells);
        let mut graph = graph_of(144, &[], &mesh_edges(12, 12));
        for node in (0..144).step_by(3) {
            graph.nodes[node].pin = Some(cells[node].lo);
        }
        let model = unit_model(graph);
        for kind in KINDS.into_iter().cycle().take(60) {
            let free = kind.free_nodes(&model, &cells, 8, &mut random);
            let hull = Cells::around(free.iter().map(|&node| cells[node])).unwrap();
            assert!(free.len() == 8 && free.iter().all(|node| node % 3 != 0), "{kind:?}");
            assert!(hull.size().iter().all(|&lines| lines <= MOST_HULL_SIDE), "{kind:?}");
        }
    }
}
