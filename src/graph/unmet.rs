//! What a request asks for that its algorithm does not do.

use super::fault::quoted;
use super::options::{Algorithm, Compress, Flow, Options};
use super::request::{Request, RequestGroup, RequestNode};

pub fn has_no_effect(wish: &str, algorithm: Algorithm) -> String {
    let layout = match algorithm {
        Algorithm::Grid => "a grid layout",
        Algorithm::Layered => "a layered layout",
        Algorithm::Stress => "a stress layout",
        Algorithm::Adjust => "removing overlaps",
        Algorithm::Route => "routing alone",
        Algorithm::Auto => "the layout",
    };
    format!("{wish} has no effect on {layout}")
}

pub fn warnings(request: &Request, options: &Options) -> Vec<String> {
    let graph = &request.graph;
    let algorithm = options.algorithm;
    let is_grid = algorithm == Algorithm::Grid;
    let is_layered = algorithm.may_be_layered();
    let mut wishes = Vec::new();
    let mut of_a_node = |is_met: bool, wish: &str, has_it: fn(&RequestNode) -> bool| {
        let node = graph.nodes.iter().find(|node| !is_met && has_it(node));
        wishes.extend(node.map(|node| format!("{wish}, such as that of {},", quoted(&node.id))));
    };
    of_a_node(!is_grid && !is_layered, "a fixed position", |node| node.fixed == Some(true));
    of_a_node(is_grid, "a pin", |node| node.pin.is_some());
    of_a_node(is_grid, "a span", |node| node.span.is_some());
    of_a_node(is_layered, "a layer", RequestNode::asks_for_a_layer);
    of_a_node(is_layered, "an order of edges", |node| node.keeps_edge_order.contains(&true));
    let mut of_a_group = |is_met: bool, wish: &str, has_it: fn(&RequestGroup) -> bool| {
        let group = graph.groups.iter().find(|group| !is_met && has_it(group));
        wishes.extend(group.map(|group| format!("{wish}, such as that of {},", quoted(&group.id))));
    };
    of_a_group(is_grid || is_layered, "a group's own flow", |group| group.flow.is_some());
    of_a_group(is_grid || is_layered, "a group's own spacing", |group| group.spacing.or(group.layer_spacing).is_some());
    of_a_group(is_layered, "a group's least size", |group| group.least_size != [0.0; 2]);
    of_a_group(is_layered, "a group's partition", |group| group.partition.is_some());
    of_a_group(is_grid || is_layered, "a swimlane", |group| group.lane == Some(true));
    wishes.extend((algorithm == Algorithm::Route && !graph.constraints.is_empty()).then(|| "a constraint".to_owned()));

    let mut warnings = Vec::new();
    if let Some(sent) = &request.options {
        let is_sent = [
            ("aspectRatio", sent.aspect_ratio.is_some()),
            ("weights", sent.weights.is_some()),
            ("slack", sent.slack.is_some()),
            ("solver", sent.solver.is_some()),
            ("compress", sent.compress.is_some_and(|compress| compress != Compress::None)),
            ("stability", sent.stability.is_some()),
            ("align", sent.align.is_some()),
            ("method", sent.method.is_some()),
            ("keepOrder", sent.keep_order.is_some()),
            ("shrink", sent.shrink.is_some()),
            ("minimize", sent.minimize.is_some()),
            ("layerSpacing", sent.layer_spacing.is_some()),
            ("mergeEdges", sent.merge_edges == Some(true)),
            ("keepOrigin", sent.keep_origin.is_some()),
            ("writtenOrder", sent.written_order.is_some()),
        ];
        let unread = is_sent.into_iter().filter(|&(name, is_sent)| is_sent && !algorithm.reads(name));
        wishes.extend(unread.map(|(name, _)| format!("\"{name}\" in /options")));
        if options.layer_spacing.is_some() && options.flow == Flow::None {
            warnings.push(r#""layerSpacing" in /options needs a "flow""#.to_owned());
        }
        if sent.keep_origin == Some(true) && !options.keep_origin && algorithm.reads("keepOrigin") {
            warnings.push(r#""keepOrigin" in /options needs a "stability""#.to_owned());
        }
        if sent.compress_weights.is_some() && options.compress != Compress::Optimal {
            warnings.push(r#""compressWeights" in /options only steers "compress": "optimal""#.to_owned());
        }
        let has_own_direction = |group: &RequestGroup| group.flow.is_some() || group.lane == Some(true);
        if is_layered && options.flow == Flow::DownRight {
            warnings.push(r#"a layered layout reads the flow "down-right" as "down""#.to_owned());
        } else if is_grid && options.flow == Flow::DownRight && graph.groups.iter().any(has_own_direction) {
            warnings.push(r#"beside swimlanes or a group's own flow, "down-right" is read as "down""#.to_owned());
        }
    }
    warnings.extend(wishes.iter().map(|wish| has_no_effect(wish, algorithm)));
    warnings
}
