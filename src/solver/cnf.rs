//! Builds a formula in conjunctive normal form.

use std::ops::Not;

use serde::{Deserialize, Serialize};

/// A variable or its negation, numbered as in DIMACS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Lit(pub(super) i32);

pub const TRUE: Lit = Lit(1);
pub const FALSE: Lit = Lit(-1);

impl Lit {
    /// Of its variable.
    pub fn number(self) -> usize {
        self.0.unsigned_abs() as usize
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(-self.0)
    }
}

pub struct Cnf {
    pub(super) variables: i32,
    /// Each clause ends with 0.
    unsent: Vec<i32>,
    size: usize,
}

impl Default for Cnf {
    fn default() -> Self {
        Self { variables: 1, unsent: vec![TRUE.0, 0], size: 0 }
    }
}

impl Cnf {
    pub fn variable(&mut self) -> Lit {
        self.variables += 1;
        Lit(self.variables)
    }

    /// The number of literals in all clauses so far.
    pub fn size(&self) -> usize {
        self.size
    }

    pub(super) fn take_clauses(&mut self) -> Vec<i32> {
        std::mem::take(&mut self.unsent)
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        let start = self.unsent.len();
        for literal in literals.into_iter().filter(|&literal| literal != FALSE) {
            if literal == TRUE {
                return self.unsent.truncate(start);
            }
            self.unsent.push(literal.0);
        }
        if self.unsent.len() == start {
            self.unsent.push(FALSE.0);
        }
        self.size += self.unsent.len() - start;
        self.unsent.push(0);
    }
}
