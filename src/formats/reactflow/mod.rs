//! React Flow's nodes and edges: a flat list with parents first, and positions relative to the parent.

mod handles;
mod writer;

use super::borrowed_json::Json;
use super::document::{self, Element, length, text};
use super::import::Import;
use crate::graph::fault::{Refusal, quoted};
use crate::graph::request::{RequestEdge, RequestNode};
use handles::Handles;
pub use writer::write;

pub fn read(source: &str, import: &mut Import) -> Result<(), Refusal> {
    let root = document::object(source, import)?;
    let usual_origin = origin_of(&root["nodeOrigin"], [0.0; 2]);
    let root = Element::root(&root);
    let mut handles = Handles::default();
    for element in root.get("nodes").list()? {
        read_node(&element, usual_origin, import)?;
        handles.add_node(element.value);
    }
    import.make_positions_absolute();
    for element in root.get("edges").list()? {
        read_edge(&element, &mut handles, import)?;
    }
    handles.make_ports(import);
    Ok(())
}

/// Which point of a node its position is that of, in shares of its size.
fn origin_of(origin: &impl Json, usual: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|axis| origin.as_list().and_then(|shares| length(shares.get(axis)?)).unwrap_or(usual[axis]))
}

fn read_node(element: &Element, usual_origin: [f64; 2], import: &mut Import) -> Result<usize, Refusal> {
    let value = element.value;
    let [width, height] = [["width", "initialWidth"], ["height", "initialHeight"]].map(|[key, initial]| {
        document::size([&value["measured"][key], &value[key], &value["style"][key], &value[initial]], import)
    });
    let (label, data) = (text(&value["data"]["label"]), document::data(&value["data"]));
    let mut node = RequestNode { id: element.id("id")?, label, width, height, data, ..RequestNode::default() };
    document::place(&mut node, &value["position"], origin_of(&value["origin"], usual_origin));
    let parent = text(&value["parentId"]).or(text(&value["parentNode"])).filter(|parent| !parent.is_empty());
    import.add(node, parent, element.place())
}

/// Saved flows keep the edges of nodes that were deleted, and React Flow does not draw them.
fn read_edge(element: &Element, handles: &mut Handles, import: &mut Import) -> Result<(), Refusal> {
    let value = element.value;
    let (source, target) = (element.id("source")?, element.id("target")?);
    let nodes = match [import.find(&source), import.find(&target)] {
        [Some(source), Some(target)] => [source, target],
        [found, _] => {
            let missing = if found.is_none() { &source } else { &target };
            import.remark(format!("no node has the id {}, so its edges are left out", quoted(missing)));
            return Ok(());
        }
    };
    handles.add_edge(nodes, ["sourceHandle", "targetHandle"].map(|key| text(&value[key]).filter(|id| !id.is_empty())));
    let [id, label] = ["id", "label"].map(|key| text(&value[key]));
    let edge = RequestEdge { id, label, data: document::data(&value["data"]), ..RequestEdge::between(source, target) };
    import.add_edge(edge, element.place())
}
