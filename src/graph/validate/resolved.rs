//! What validation gives.

use crate::graph::constraint::Constraint;
use crate::graph::{Edge, Group, Node};

/// A valid graph that is still in the request's order: its nodes, then its groups.
pub struct Resolved {
    pub directed: bool,
    pub items: Vec<ResolvedItem>,
    /// 0 for a node, and for a group one more than its highest member.
    pub levels: Vec<usize>,
    pub edges: Vec<Edge>,
    pub layer_mates: Vec<[usize; 2]>,
    pub constraints: Vec<Constraint>,
    /// For each item, the numbers of its ports in the request's order.
    pub port_places: Vec<Vec<usize>>,
}

#[derive(Clone)]
pub enum ResolvedItem {
    Node(Node),
    Group(Group),
}

impl ResolvedItem {
    pub fn members(&self) -> &[usize] {
        match self {
            Self::Node(_) => &[],
            Self::Group(group) => &group.members,
        }
    }
}
