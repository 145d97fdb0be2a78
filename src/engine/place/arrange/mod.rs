//! Projection onto the valid placements, with the separation constraints of Dwyer, Marriott and Stuckey, *Fast Node
//! Overlap Removal* (2005). `stress` and `overlap` are built on it.
//!
//! Needs a wanted centre for each node. It puts the nodes as near to those as it can, so that groups hold their
//! members, fixed nodes stay, the caller's constraints hold, and nothing overlaps unless the result has a warning.
//!
//! Two items are only kept apart once they meet, on the side that a guide suggests. For those sides the result is
//! the exact optimum. The caller's constraints are definite; alignments are tentative, and give way in a conflict.

mod arranger;
mod attempt;
mod boxes;
mod fallback;
mod feasibility;
#[cfg(test)]
pub mod samples;
mod separations;
mod tighten;

use crate::engine::stages::Failure;
use crate::graph::Graph;
use crate::graph::geometry::Area;
use crate::solver::budget::Budget;
pub use arranger::{Arranged, Arranger};
pub use boxes::{close_pairs, node_boxes, node_centres, spread_coincident, with_groups};
pub use feasibility::check_constraints;
pub use separations::TentativeAlignment;

/// The boxes nearest to these that meet the constraints.
pub fn meet_constraints(graph: &Graph, boxes: &[Area], budget: &Budget) -> Result<Vec<Area>, Failure> {
    let centres = node_centres(graph, boxes);
    Ok(Arranger::new(graph).arrange(&centres, &centres, budget)?.boxes)
}

#[cfg(test)]
mod tests {
    use super::samples::{ample_budget, assert_apart, connected, pile_in_groups};
    use super::*;
    use crate::graph::Item;
    use crate::graph::constraint::{Constraint, Demand};
    use crate::graph::geometry::{X, Y};

    fn constraint(demand: Demand, items: &[Item]) -> Constraint {
        Constraint { demand, items: items.to_vec() }
    }

    #[test]
    fn items_come_apart_around_a_fixed_node_and_within_the_constraints() {
        for seed in 0..20 {
            let (mut graph, centres) = pile_in_groups(seed);
            graph.nodes[6].is_fixed = true;
            graph.constraints = vec![constraint(Demand::Align(Y), &[7, 8]), constraint(Demand::Order(X), &[9, 13])];
            let boxes = meet_constraints(&graph, &node_boxes(&graph, &centres), &ample_budget()).unwrap();
            assert_apart(&graph, &boxes);
            assert_eq!(Some(boxes[6].lo), graph.nodes[6].position);
            assert!((boxes[7].centre(Y) - boxes[8].centre(Y)).abs() < 1e-5);
            assert!(boxes[9].hi[X] < boxes[13].lo[X]);
        }
    }

    #[test]
    fn two_nodes_share_the_shortest_move_that_separates_them() {
        let graph = connected(2, &[]);
        let boxes = meet_constraints(&graph, &node_boxes(&graph, &[[0.0, 0.0], [30.0, 5.0]]), &ample_budget()).unwrap();
        assert_eq!(node_centres(&graph, &boxes), [[-15.0, 0.0], [45.0, 5.0]]);
    }

    #[test]
    fn a_contradiction_names_its_constraints_and_no_other() {
        for contradicting in [Demand::Order(X), Demand::Align(Y)] {
            let mut graph = connected(4, &[]);
            graph.constraints = vec![constraint(Demand::Align(X), &[0, 1]), constraint(Demand::Order(Y), &[2, 3])];
            assert!(check_constraints(&graph).is_ok());
            graph.constraints.push(constraint(contradicting, &[0, 1]));
            let Err(Failure::Contradiction(mut blamed)) = check_constraints(&graph) else { panic!("not refused") };
            blamed.sort_unstable();
            blamed.dedup();
            assert_eq!(blamed, [0, 2]);
        }
    }
}
