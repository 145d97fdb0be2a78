//! The notes of state and class diagrams.

use crate::formats::import::{Import, Location};
use crate::graph::appearance::{Arrows, Line, Shape};
use crate::graph::fault::Refusal;
use crate::graph::request::{RequestEdge, RequestNode};
use crate::graph::style::ItemStyle;

const FILL: &str = "#fff5ad";
const STROKE: &str = "#aaaa33";

/// Returns its entry.
pub fn add(import: &mut Import, text: String, place: &Location) -> Result<usize, Refusal> {
    let style = ItemStyle { fill: Some(FILL.to_owned()), stroke: Some(STROKE.to_owned()), ..ItemStyle::default() };
    let note = RequestNode {
        id: format!("note {}", import.entries.len()),
        label: Some(text),
        shape: Some(Shape::Note),
        style: style.unless_plain(),
        ..RequestNode::default()
    };
    import.add(note, None, place.clone())
}

/// `ends` are the entries of a note and of what it is about, in the order in which they should stand.
pub fn attach(import: &mut Import, ends: [usize; 2], place: Location) -> Result<(), Refusal> {
    let [source, target] = ends.map(|entry| import.entries[entry].node.id.clone());
    let line =
        RequestEdge { arrows: Some(Arrows::None), line: Some(Line::Dashed), ..RequestEdge::between(source, target) };
    import.add_edge(line, place)
}
