//! ELK's labels. An element may have several, which are stacked, and each may bring its size and its placement.

use super::fields::option;
use crate::formats::borrowed_json::Json;
use crate::formats::document::length;
use crate::graph::geometry::{Side, Size, X, Y};
use crate::graph::limits;
use crate::graph::request::LabelSize;
use crate::graph::text::Style;

/// Where on its edge or node a label stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LabelPlacement {
    /// In the middle of an edge, inside a node, or at a port.
    Usual,
    Tail,
    Head,
    Outside(Side),
}

impl LabelPlacement {
    /// Of the outside labels of a node, the first says on which side all of them stand.
    pub fn includes(self, other: Self) -> bool {
        self == other || matches!((self, other), (Self::Outside(_), Self::Outside(_)))
    }
}

/// For each of the element's labels.
pub fn placements(element: &impl Json) -> Vec<LabelPlacement> {
    let of_label = |label| match option(label, "edgeLabels.placement").as_deref() {
        Some("TAIL") => LabelPlacement::Tail,
        Some("HEAD") => LabelPlacement::Head,
        _ => [label, element]
            .into_iter()
            .find_map(|owner| option(owner, "nodeLabels.placement"))
            .map_or(LabelPlacement::Usual, |named| of_node(&named)),
    };
    element["labels"].as_list().into_iter().flatten().map(of_label).collect()
}

/// A label at a corner stands above or below its node, unless it asks for the other side.
fn of_node(named: &str) -> LabelPlacement {
    let mut sides =
        [("V_TOP", Side::Top), ("V_BOTTOM", Side::Bottom), ("H_LEFT", Side::Left), ("H_RIGHT", Side::Right)];
    if named.contains("H_PRIORITY") {
        sides.reverse();
    }
    let side = sides.into_iter().find(|(name, _)| named.contains("OUTSIDE") && named.contains(name));
    side.map_or(LabelPlacement::Usual, |(_, side)| LabelPlacement::Outside(side))
}

/// The text of the labels with this placement, and their size if any of them brings one.
pub fn read(element: &impl Json, placement: LabelPlacement, style: Style) -> (Option<String>, Option<LabelSize>) {
    let all = element["labels"].as_list().into_iter().flatten().zip(placements(element));
    let labels: Vec<_> =
        all.filter(|&(label, own)| placement.includes(own) && label["text"].as_str().is_some()).collect();
    let lines: Vec<&str> = labels.iter().filter_map(|(label, _)| label["text"].as_str()).collect();
    let is_measured = labels.iter().any(|(label, _)| given_size(*label).is_some());
    let stacked = |[width, height]: Size, size: Size| [width.max(size[X]), height + size[Y]];
    let [width, height] = labels.iter().map(|(label, _)| size_of(*label, style)).fold([0.0; 2], stacked);
    ((!lines.is_empty()).then(|| lines.join("\n")), is_measured.then_some(LabelSize { width, height }))
}

pub fn size_of(label: &impl Json, style: Style) -> Size {
    given_size(label).unwrap_or_else(|| style.measure(label["text"].as_str().unwrap_or_default()))
}

/// Many programs write 0 for a label that they have not measured.
fn given_size(label: &impl Json) -> Option<Size> {
    let [width, height] = ["width", "height"].map(|key| length(&label[key]).filter(|&length| length > 0.0));
    Some([width?, height?].map(|length| length.min(limits::PIXELS)))
}
