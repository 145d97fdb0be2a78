//! Clauses that every placement satisfies anyway, but that a solver would take long to find.

use super::encode::GridFormula;
use crate::engine::place::grid::bounds::crowding::{cells_at_distance, competing_links};
use crate::solver::cnf::Lit;
use crate::solver::unary::Int;

/// Of each link, from its least on.
const DISTANCES_WITH_PARITY: usize = 4;

pub fn add_lemmas(formula: &mut GridFormula) {
    add_parity(formula);
    add_crowding(formula);
}

/// Two one-cell nodes are at an odd distance exactly when their cells differ in colour on a chessboard. The
/// colours need not be tied to positions: they serve to show that an odd cycle cannot close.
fn add_parity(GridFormula { model, cnf, distances, .. }: &mut GridFormula) {
    let colours: Vec<Lit> = (0..model.node_count()).map(|_| cnf.variable()).collect();
    for (link, distance) in model.links.iter().zip(distances) {
        if !link.ends.iter().all(|&end| model.is_unit(end)) {
            continue;
        }
        let [first, second] = link.ends.map(|end| colours[end]);
        for value in distance.values().take(DISTANCES_WITH_PARITY) {
            let implied_first = if value % 2 == 0 { second } else { !second };
            let has_other_value = [distance.at_most(value - 1), distance.at_least(value + 1)];
            cnf.clause(has_other_value.into_iter().chain([first, !implied_first]));
            cnf.clause(has_other_value.into_iter().chain([!first, implied_first]));
        }
    }
}

/// A node has only so many cells within each distance.
fn add_crowding(GridFormula { model, cnf, distances, .. }: &mut GridFormula) {
    for node in 0..model.node_count() {
        let links = competing_links(model, node, |_| true);
        let mut cells_within = 0;
        for radius in 1.. {
            cells_within += cells_at_distance(model, node, radius);
            if links.len() <= cells_within {
                break;
            }
            let is_within: Vec<Int> =
                links.iter().map(|&link| Int::from_literal(distances[link].at_most(radius))).collect();
            cnf.total(&is_within, cells_within as i32);
        }
    }
}
