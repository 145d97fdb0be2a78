//! ELK's labels. An element may have several, each with its size and its placement. Those in one place are stacked.

use super::options::{Defaults, ElkOptions};
use crate::formats::borrowed_json::Json;
use crate::formats::document::length;
use crate::graph::geometry::{AXES, Area, End, Side, Size, X, Y};
use crate::graph::limits;
use crate::graph::request::LabelSize;
use crate::graph::text::Style;

/// Between a node's border and the labels in it.
const USUAL_PADDING: [f64; 4] = [5.0; 4];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LabelPlacement {
    /// In the middle of an edge, at a port, or where we put the text of a node or the title of a group.
    Usual,
    Tail,
    Head,
    /// On each axis at one end, or else in the middle.
    Inside([Option<End>; 2]),
    Outside {
        side: Side,
        flush: Option<Side>,
    },
}

pub struct Label {
    /// In its element's list.
    pub index: usize,
    pub text: String,
    pub size: Size,
    pub is_measured: bool,
    pub placement: LabelPlacement,
    /// It stays where the caller put it.
    pub is_fixed: bool,
    pub is_inline: bool,
}

/// Those that have a text or a size.
fn listed<J: Json>(element: &J, style: Style) -> impl Iterator<Item = (&J, Label)> {
    element["labels"].as_list().into_iter().flatten().enumerate().filter_map(move |(index, label)| {
        let text = label["text"].as_str().unwrap_or_default().to_owned();
        let given = given_size(label);
        let size = given.or_else(|| (!text.is_empty()).then(|| style.measure(&text)))?;
        let placement = LabelPlacement::Usual;
        Some((
            label,
            Label { index, text, size, is_measured: given.is_some(), placement, is_fixed: false, is_inline: false },
        ))
    })
}

/// Many programs write 0 for a label that they have not measured.
fn given_size(label: &impl Json) -> Option<Size> {
    let [width, height] = ["width", "height"].map(|key| length(&label[key]).filter(|&length| length > 0.0));
    Some([width?, height?].map(|length| length.min(limits::PIXELS)))
}

pub fn of_port(port: &impl Json, style: Style) -> Vec<Label> {
    listed(port, style).map(|(_, label)| label).collect()
}

pub fn of_edge(edge: &impl Json, defaults: &Defaults, style: Style) -> Vec<Label> {
    let placed = |(value, label)| {
        let options = defaults.under(value);
        let placement = match options.word("edgeLabels.placement") {
            Some("TAIL") => LabelPlacement::Tail,
            Some("HEAD") => LabelPlacement::Head,
            _ => LabelPlacement::Usual,
        };
        Label { placement, is_inline: options.is_on("edgeLabels.inline"), ..label }
    };
    listed(edge, style).map(placed).collect()
}

/// A leaf's label without a placement keeps a position that it brings.
pub fn of_node<J: Json>(node: &J, defaults: &Defaults, style: Style) -> Vec<Label> {
    let of_all = named_placement(&defaults.under(node));
    let size = ["width", "height"].map(|key| length(&node[key]).unwrap_or(0.0));
    let is_leaf = node["children"].as_list().is_none_or(<[J]>::is_empty);
    let placed = |(value, label): (&J, Label)| {
        let own = named_placement(&Defaults::NONE.under(value));
        let corner = ["x", "y"].map(|key| length(&value[key]).unwrap_or(0.0));
        match own.or(of_all) {
            Some(placement) => Label { placement, ..label },
            None if corner == [0.0; 2] || !is_leaf => label,
            None => Label { placement: placement_at(Area::at(corner, label.size), size), is_fixed: true, ..label },
        }
    };
    listed(node, style).map(placed).collect()
}

/// A label outside a corner stands above or below its node, unless it asks for the other side.
fn named_placement(options: &ElkOptions) -> Option<LabelPlacement> {
    let has = |word: &str| options.has("nodeLabels.placement", word);
    let ends = [["H_LEFT", "H_RIGHT"], ["V_TOP", "V_BOTTOM"]]
        .map(|[lo, hi]| (has(lo) || has(hi)).then(|| End::hi_if(has(hi))));
    let [horizontal, vertical] = AXES.map(|axis| ends[axis].map(|end| Side::new(axis, end)));
    let [first, second] = if has("H_PRIORITY") { [horizontal, vertical] } else { [vertical, horizontal] };
    match first.or(second) {
        Some(side) if has("OUTSIDE") => Some(LabelPlacement::Outside { side, flush: first.and(second) }),
        _ => has("INSIDE").then_some(LabelPlacement::Inside(ends)),
    }
}

/// By where its middle lies, on a node of this size.
fn placement_at(label: Area, node: Size) -> LabelPlacement {
    let beyond = [Y, X].into_iter().find(|&axis| !(0.0..=node[axis]).contains(&label.centre(axis)));
    beyond.map_or(LabelPlacement::Usual, |axis| LabelPlacement::Outside {
        side: Side::new(axis, End::hi_if(label.centre(axis) > 0.0)),
        flush: None,
    })
}

pub fn padding(node: &ElkOptions) -> [f64; 4] {
    node.sides("nodeLabels.padding").unwrap_or(USUAL_PADDING)
}

impl Label {
    pub fn is_outside(&self) -> bool {
        matches!(self.placement, LabelPlacement::Outside { .. })
    }
}

/// Labels one below the other.
pub struct Stack<'l> {
    pub labels: Vec<&'l Label>,
    pub gap: f64,
}

impl<'l> Stack<'l> {
    pub fn of(labels: &'l [Label], gap: f64, belongs: impl Fn(&Label) -> bool) -> Self {
        Self { labels: labels.iter().filter(|label| belongs(label)).collect(), gap }
    }

    pub fn size(&self) -> Size {
        let width = self.labels.iter().map(|label| label.size[X]).fold(0.0, f64::max);
        let height: f64 = self.labels.iter().map(|label| label.size[Y] + self.gap).sum();
        [width, (height - self.gap).max(0.0)]
    }

    pub fn text(&self) -> Option<String> {
        let lines: Vec<&str> = self.labels.iter().map(|label| &*label.text).collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    /// If any of them brings a size.
    pub fn measured_size(&self) -> Option<LabelSize> {
        let [width, height] = self.size();
        self.labels.iter().any(|label| label.is_measured).then_some(LabelSize { width, height })
    }
}
