//! What an earlier solve hands to a later one.

use crate::graph::drawing::Drawing;

/// A drawing of the same graph and options, or of one with the same placement hash.
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    pub drawing: &'a Drawing,
    /// It had enough time, so its compression and its cells stand. Otherwise the search goes on from them.
    pub stands: bool,
}
