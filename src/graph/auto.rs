//! What a request leaves of `algorithm: auto`. The engine chooses only if both `layered` and `grid` could draw it.

use foldhash::{HashMap, HashSet};

use super::geometry::Side;
use super::options::{Algorithm, Compress, Flow, RequestOptions};
use super::places::id_of;
use super::request::{Request, RequestGraph, RequestNode};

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

/// Under `auto` and without a flow, the way that the ports face gives one.
pub fn take_flow_from_ports(Request { graph, options }: &mut Request) {
    let is_open = |options: &&mut RequestOptions| options.algorithm == Some(Algorithm::Auto) && options.flow.is_none();
    let Some(options) = options.as_mut().filter(is_open) else { return };
    let mut sides = HashMap::default();
    for (place, ports) in graph.port_lists().enumerate() {
        sides.extend(ports.iter().filter_map(|port| Some(((id_of(graph, place), &*port.id), port.named_side()?))));
    }
    // A port of a group faces both ways, so it says nothing.
    let groups: HashSet<&str> = graph.groups.iter().map(|group| &*group.id).collect();
    let side =
        |id: &str, port: &Option<String>| sides.get(&(id, port.as_deref()?)).copied().filter(|_| !groups.contains(id));
    options.flow = commonest_way(graph.edges.iter().filter_map(|edge| {
        let arriving = || side(&edge.target, &edge.target_port).map(Side::opposite);
        Some(([&*edge.source, &*edge.target], side(&edge.source, &edge.source_port).or_else(arriving)?))
    }));
}

/// Of edges, each with its ends and the way that it leads: the way that passes through the most nodes, and then that of
/// the most edges. Nodes that only hang on the side of another then do not outvote the path through it.
pub fn commonest_way<'a>(edges: impl Iterator<Item = ([&'a str; 2], Side)>) -> Option<Flow> {
    let mut ends: [[HashSet<&str>; 2]; 4] = Default::default();
    let mut counts = [0; 4];
    for ([source, target], way) in edges {
        ends[way][0].insert(source);
        ends[way][1].insert(target);
        counts[way] += 1;
    }
    let votes = |flow: &Flow| {
        let way = flow.layer_direction();
        (ends[way][0].intersection(&ends[way][1]).count(), counts[way])
    };
    // Of equally common ways, the last.
    [Flow::Up, Flow::Left, Flow::Right, Flow::Down].into_iter().max_by_key(votes).filter(|flow| votes(flow).1 > 0)
}
