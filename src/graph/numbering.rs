//! How nodes and groups are numbered.

/// A node or a group: nodes come first, then the groups, each after all of its members.
pub type Item = usize;
