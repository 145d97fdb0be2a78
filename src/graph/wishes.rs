//! What a request asks for that its algorithm does not do.

use super::fault::quoted;
use super::options::{Algorithm, Compress, Flow, Options};
use super::request::{Request, RequestNode};

pub fn has_no_effect(wish: &str, algorithm: Algorithm) -> String {
    let layout = match algorithm {
        Algorithm::Grid => "a grid layout",
        Algorithm::Layered => "a layered layout",
    };
    format!("{wish} has no effect on {layout}")
}

pub fn unmet(request: &Request, options: &Options) -> Vec<String> {
    let (graph, algorithm) = (&request.graph, options.algorithm);
    let [is_grid, is_layered] = [Algorithm::Grid, Algorithm::Layered].map(|own| own == algorithm);
    let mut wishes = Vec::new();
    let mut of_a_node = |is_met: bool, wish: &str, has_it: fn(&RequestNode) -> bool| {
        let node = graph.nodes.iter().find(|node| !is_met && has_it(node));
        wishes.extend(node.map(|node| format!("{wish}, such as that of {},", quoted(&node.id))));
    };
    of_a_node(false, "a fixed position", |node| node.fixed == Some(true));
    of_a_node(is_grid, "a pin", |node| node.pin.is_some());
    of_a_node(is_grid, "a span", |node| node.span.is_some());
    of_a_node(is_layered, "a layer", |node| node.layer.is_some() || node.same_layer_as.is_some());
    let mut ports =
        graph.nodes.iter().flat_map(|node| &node.ports).chain(graph.groups.iter().flat_map(|group| &group.ports));
    wishes.extend(
        ports.find(|port| port.side.is_some()).map(|port| format!("the side of a port, such as {},", quoted(&port.id))),
    );

    let mut warnings = Vec::new();
    if let Some(sent) = &request.options {
        let unread = [
            ("aspectRatio", sent.aspect_ratio.is_some() && !is_grid),
            ("weights", sent.weights.is_some() && !is_grid),
            ("slack", sent.slack.is_some() && !is_grid),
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
