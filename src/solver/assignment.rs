//! The values that satisfy a formula.

use serde::{Deserialize, Serialize};

use super::cnf::Lit;

/// One character for each variable, from 1 on.
#[derive(Debug, Serialize, Deserialize)]
pub struct Assignment(String);

impl Assignment {
    pub(super) fn new(values: impl Iterator<Item = bool>) -> Self {
        Self(values.map(|value| if value { '1' } else { '0' }).collect())
    }

    pub fn holds(&self, literal: Lit) -> bool {
        let variable = self.0.as_bytes().get(literal.0.unsigned_abs() as usize - 1);
        (variable == Some(&b'1')) == (literal.0 > 0)
    }
}
