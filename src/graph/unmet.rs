//! What a request asks for that its algorithm does not do.

use super::fault::quoted;
use super::options::{Algorithm, Compress, Flow, Options};
use super::request::{Request, RequestNode};

pub fn has_no_effect(wish: &str, algorithm: Algorithm) -> String {
    let layout = match algorithm {
        Algorithm::Grid => "a grid layout",
        Algorithm::Layered => "a layered layout",
        Algorithm::Stress => "a stress layout",
        Algorithm::Adjust => "removing overlaps",
        Algorithm::Route => "routing alone",
    };
    format!("{wish} has no effect on {layout}")
}

pub fn warnings(request: &Request, options: &Options) -> Vec<String> {
    let (graph, algorithm) = (&request.graph, options.algorithm);
    let [is_grid, is_layered, is_stress, is_adjust, is_route] =
        [Algorithm::Grid, Algorithm::Layered, Algorithm::Stress, Algorithm::Adjust, Algorithm::Route]
            .map(|own| own == algorithm);
    let mut wishes = Vec::new();
    let mut of_a_node = |is_met: bool, wish: &str, has_it: fn(&RequestNode) -> bool| {
        let node = graph.nodes.iter().find(|node| !is_met && has_it(node));
        wishes.extend(node.map(|node| format!("{wish}, such as that of {},", quoted(&node.id))));
    };
    of_a_node(!is_grid && !is_layered, "a fixed position", |node| node.fixed == Some(true));
    of_a_node(is_grid, "a pin", |node| node.pin.is_some());
    of_a_node(is_grid, "a span", |node| node.span.is_some());
    of_a_node(is_layered, "a layer", |node| node.layer.is_some() || node.same_layer_as.is_some());
    wishes.extend((is_route && !graph.constraints.is_empty()).then(|| "a constraint".to_owned()));

    let mut warnings = Vec::new();
    if let Some(sent) = &request.options {
        let unread = [
            ("aspectRatio", sent.aspect_ratio.is_some() && !is_grid),
            ("weights", sent.weights.is_some() && !is_grid),
            ("slack", sent.slack.is_some() && !is_grid),
            ("solver", sent.solver.is_some() && !is_grid && !is_layered),
            ("compress", sent.compress.is_some_and(|compress| compress != options.compress)),
            ("stability", sent.stability.is_some() && (is_adjust || is_route)),
            ("align", sent.align.is_some() && !is_stress),
            ("method", sent.method.is_some() && !is_adjust),
            ("keepOrder", sent.keep_order.is_some() && !is_adjust),
            ("shrink", sent.shrink.is_some() && !is_adjust),
            ("minimize", sent.minimize.is_some() && !is_layered),
        ];
        wishes.extend(
            unread.into_iter().filter(|&(_, is_unread)| is_unread).map(|(name, _)| format!("\"{name}\" in /options")),
        );
        if sent.compress_weights.is_some() && options.compress != Compress::Optimal {
            warnings.push(r#""compressWeights" in /options only steers "compress": "optimal""#.to_owned());
        }
        if is_layered && options.flow == Flow::DownRight {
            warnings.push(r#"a layered layout reads the flow "down-right" as "down""#.to_owned());
        }
    }
    warnings.extend(wishes.iter().map(|wish| has_no_effect(wish, algorithm)));
    warnings
}
