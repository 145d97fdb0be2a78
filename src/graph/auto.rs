//! What a request leaves of `algorithm: auto`. The engine chooses only if both `layered` and `grid` could draw it.

use super::options::{Algorithm, Compress, Flow, RequestOptions};
use super::request::{RequestGraph, RequestNode};

pub fn algorithm(graph: &RequestGraph, options: &RequestOptions) -> Algorithm {
    match options.algorithm.unwrap_or_default() {
        Algorithm::Auto if needs_grid(graph, options) || !has_direction(graph, options) => Algorithm::Grid,
        sent => sent,
    }
}

/// Only the grid reads these, and compression makes the many groups that it draws best.
fn needs_grid(graph: &RequestGraph, options: &RequestOptions) -> bool {
    options.weights.is_some()
        || options.slack.is_some()
        || options.solver.is_some()
        || options.flow == Some(Flow::DownRight)
        || options.compress.is_some_and(|method| method != Compress::None)
        || graph.nodes.iter().any(|node| node.pin.is_some() || node.span.is_some())
}

/// A flow, or a wish for layers, which then run down.
fn has_direction(graph: &RequestGraph, options: &RequestOptions) -> bool {
    let asks_for_layers = options.minimize.is_some()
        || graph.nodes.iter().any(RequestNode::asks_for_a_layer)
        || graph.groups.iter().any(|group| group.lane == Some(true));
    options.flow.map_or(asks_for_layers, |flow| flow != Flow::None)
}
