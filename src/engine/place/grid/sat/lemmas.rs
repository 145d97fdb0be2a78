//! Clauses that every placement satisfies anyway, but that a solver would take long to find.

use super::encode::Formula;
use crate::engine::place::grid::bounds;
use crate::solver::cnf::Lit;
use crate::solver::unary::Int;

impl Formula<'_> {
    pub fn add_lemmas(&mut self) {
        self.colour_like_a_chessboard();
        self.limit_rings();
    }

    /// Two one-cell nodes are at an odd distance exactly when their cells differ in colour. The
    /// colours need not be tied to positions: they serve to show that an odd cycle cannot close.
    fn colour_like_a_chessboard(&mut self) {
        let model = self.model;
        let colours: Vec<Lit> = (0..model.node_count()).map(|_| self.cnf.variable()).collect();
        for (link, distance) in model.links.iter().zip(&self.distances) {
            if link.ends.iter().all(|&end| model.is_unit(end)) {
                for value in distance.values().take(4) {
                    let [a, b] = link.ends.map(|end| colours[end]);
                    let b = if value & 1 == 1 { !b } else { b };
                    let other_value = [distance.at_most(value - 1), distance.at_least(value + 1)];
                    self.cnf.clause(other_value.into_iter().chain([a, !b]));
                    self.cnf.clause(other_value.into_iter().chain([!a, b]));
                }
            }
        }
    }

    /// A node has only so many cells within each distance.
    fn limit_rings(&mut self) {
        let model = self.model;
        for node in 0..model.node_count() {
            let rivals = bounds::rivals(model, node, |_| true);
            let mut room = 0;
            for reach in 1.. {
                room += bounds::ring(model, node, reach);
                if rivals.len() <= room {
                    break;
                }
                let within: Vec<Int> =
                    rivals.iter().map(|&link| Int::from_literal(self.distances[link].at_most(reach))).collect();
                self.cnf.total(&within, room as i32);
            }
        }
    }
}
