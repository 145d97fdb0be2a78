//! A quick test for constraints that no placement can meet. What passes it may still fail when it is arranged.

use super::boxes::close_pairs;
use super::separations::{SeparationModel, SeparationReason, blamed_constraints};
use crate::engine::math::separation::Projection;
use crate::engine::stages::Failure;
use crate::graph::geometry::{AXES, Area};
use crate::graph::{Graph, Item};

/// Stands for any gap between items, so that the answer does not depend on the spacing.
const NOMINAL_GAP: f64 = 1.0;
/// Centres that are closer count as equal.
const COINCIDENCE_TOLERANCE: f64 = 1e-3;
const MOST_PAIRS_PER_NODE: usize = 8;

/// Fails with constraints that contradict each other, or the groups.
pub fn check_constraints(graph: &Graph) -> Result<(), Failure> {
    if graph.constraints.is_empty() {
        return Ok(());
    }
    let nodes = constrained_nodes(graph);
    let mut projections = solve_separations(graph, &nodes)?;
    for pair in coincident_pairs(&nodes, &projections) {
        check_separable(pair, &mut projections)?;
    }
    Ok(())
}

/// Sorted. The other nodes can always make way.
fn constrained_nodes(graph: &Graph) -> Vec<Item> {
    let items = graph.constraints.iter().flat_map(|constraint| &constraint.items).copied();
    let mut nodes: Vec<Item> = items.filter(|&item| graph.is_node(item)).collect();
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

/// Those among `nodes` and the groups.
fn solve_separations(graph: &Graph, nodes: &[Item]) -> Result<[Projection<SeparationReason>; 2], Failure> {
    let model = SeparationModel::new(graph, NOMINAL_GAP);
    let mut projections = AXES.map(|_| Projection::new(vec![(0.0, 1.0); model.variable_count()]));
    let matters = |variable: usize| !graph.is_node(variable) || nodes.binary_search(&variable).is_ok();
    for separation in model.separations.iter().filter(|separation| matters(separation.from) && matters(separation.to)) {
        separation.add_to(&mut projections).map_err(|conflict| Failure::Contradiction(separation.blame(&conflict)))?;
    }
    Ok(projections)
}

fn coincident_pairs(nodes: &[Item], projections: &[Projection<SeparationReason>; 2]) -> Vec<[Item; 2]> {
    let dot = |&node: &Item| Area::at(AXES.map(|axis| projections[axis].position(node)), [COINCIDENCE_TOLERANCE; 2]);
    let dots: Vec<Area> = nodes.iter().map(dot).collect();
    let pairs = close_pairs(&dots, 0.0, MOST_PAIRS_PER_NODE, |_| true);
    pairs.into_iter().map(|pair| pair.map(|index| nodes[index])).collect()
}

/// Fails if the constraints let neither node move off the other in any direction.
fn check_separable([a, b]: [Item; 2], projections: &mut [Projection<SeparationReason>; 2]) -> Result<(), Failure> {
    let mut conflicts = Vec::new();
    for axis in AXES {
        for [from, to] in [[a, b], [b, a]] {
            match projections[axis].check(from, to, NOMINAL_GAP) {
                Ok(()) => return Ok(()),
                Err(conflict) => conflicts.extend(conflict),
            }
        }
    }
    Err(Failure::Contradiction(blamed_constraints(&conflicts)))
}
