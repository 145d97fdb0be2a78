//! How DOT's attributes paint a node, a cluster or an edge.

use super::attributes::Attributes;
use super::colours;
use crate::formats::import::Import;
use crate::formats::markup;
use crate::graph::appearance::{Marker, Shape};
use crate::graph::colour::Colour;
use crate::graph::fault::quoted;
use crate::graph::limits;
use crate::graph::request::RequestEdge;
use crate::graph::style::{ItemStyle, TextAlign};

/// Of what is `filled`, unless it names a colour.
const USUAL_FILL: Colour = Colour::rgb(0xd3d3d3);
const BOLD_WIDTH: f64 = 2.0;

pub fn node_shape(attributes: &Attributes, is_table: bool, import: &mut Import) -> Shape {
    let name = attributes.get("shape").unwrap_or("ellipse").to_ascii_lowercase();
    let opening_tag = attributes.get("label").filter(|_| is_table).and_then(|label| label.split('>').next());
    let is_rounded_table = opening_tag.is_some_and(|tag| tag.to_ascii_lowercase().contains("rounded"));
    let is_rounded = name == "mrecord" || attributes.has_style("rounded") || is_rounded_table;
    let plain_box = if is_rounded { Shape::Rounded } else { Shape::Rectangle };
    let is_doubled = attributes.number("peripheries").is_some_and(|count| count > 1.0);
    let (shape, is_faithful) = match &*name {
        _ if is_table => (plain_box, true),
        "box" | "rect" | "rectangle" | "record" | "mrecord" => (plain_box, true),
        "square" => (Shape::Square, true),
        "ellipse" | "oval" => (Shape::Ellipse, true),
        "circle" if !is_doubled => (Shape::Circle, true),
        "point" if !is_doubled => (Shape::Point, true),
        "circle" | "doublecircle" => (Shape::DoubleCircle, true),
        "point" => (Shape::Bullseye, true),
        "diamond" => (Shape::Diamond, true),
        "hexagon" => (Shape::Hexagon, true),
        "parallelogram" => (Shape::Parallelogram, true),
        "trapezium" => (Shape::Trapezoid, true),
        "triangle" => (Shape::Triangle, true),
        "cylinder" => (Shape::Cylinder, true),
        "note" => (Shape::Note, true),
        "plaintext" | "plain" | "none" => (Shape::Text, true),
        "msquare" => (Shape::Square, false),
        "egg" => (Shape::Ellipse, false),
        "mcircle" => (Shape::Circle, false),
        "mdiamond" => (Shape::Diamond, false),
        "pentagon" | "septagon" | "octagon" | "doubleoctagon" | "tripleoctagon" => (Shape::Hexagon, false),
        "invtrapezium" | "house" | "invhouse" => (Shape::Trapezoid, false),
        "invtriangle" => (Shape::Triangle, false),
        "underline" => (Shape::Text, false),
        _ => (plain_box, false),
    };
    if !is_faithful {
        import.remark(format!("the shape {} is drawn as a simpler one", quoted(&name)));
    }
    if is_doubled && !matches!(shape, Shape::DoubleCircle | Shape::Bullseye) {
        import.leave_undrawn("a second outline");
    }
    shape
}

/// An HTML table has a frame of its own, whatever its node's is.
pub fn of_node(attributes: &Attributes, is_html_table: bool, import: &mut Import) -> ItemStyle {
    if attributes.get("image").is_some() || attributes.get("label").is_some_and(has_an_image) {
        import.leave_undrawn("an image");
    }
    // A field can be bold as a whole.
    let emphases = &["b", "i", "u", "s"][usize::from(is_html_table)..];
    if attributes.has_html_label() && attributes.get("label").is_some_and(|label| markup::has_any_tag(label, emphases))
    {
        import.leave_undrawn(markup::EMPHASIS);
    }
    let own = of_outlined(attributes, "color", import);
    let is_frameless = own.width == Some(0.0) || own.stroke.as_deref() == Some("none");
    if is_html_table && is_frameless { ItemStyle { stroke: None, width: None, ..own } } else { own }
}

pub fn of_cluster(attributes: &Attributes, import: &mut Import) -> ItemStyle {
    let own = of_outlined(attributes, if attributes.get("pencolor").is_some() { "pencolor" } else { "color" }, import);
    let background = colour(attributes, "bgcolor", import);
    let names_its_fill = attributes.get("fillcolor").or(attributes.get("color")).is_some();
    ItemStyle { fill: if names_its_fill { own.fill.or(background) } else { background.or(own.fill) }, ..own }
}

/// The edge must have its `arrows`.
pub fn apply_to_edge(attributes: &Attributes, edge: &mut RequestEdge, import: &mut Import) {
    edge.style = of_lines(attributes, "color", import).unless_plain();
    let usual = Marker::at_ends([None; 2], edge.arrows, import.directed == Some(true));
    [edge.source_marker, edge.target_marker] = [(0, "arrowtail"), (1, "arrowhead")]
        .map(|(end, key)| marker(attributes.get(key).filter(|_| usual[end] == Marker::Arrow)?, import));
}

/// Of all nodes and edges. Dots are drawn as dashes, which only loses something beside those.
pub fn check_dashes<'a, 't: 'a>(all: impl Iterator<Item = &'a Attributes<'t>> + Clone, import: &mut Import) {
    if ["dashed", "dotted"].iter().all(|style| all.clone().any(|own| own.has_style(style))) {
        import.leave_undrawn("the difference between dotted and dashed lines");
    }
}

pub fn check_background(attributes: &Attributes, import: &mut Import) {
    if colour(attributes, "bgcolor", import).is_some_and(|colour| colour != "none" && colour != "#ffffff") {
        import.leave_undrawn("the graph's `bgcolor`");
    }
}

fn has_an_image(label: &str) -> bool {
    label.contains("<IMG") || label.contains("<img")
}

fn of_outlined(attributes: &Attributes, pen_key: &str, import: &mut Import) -> ItemStyle {
    let own = of_lines(attributes, pen_key, import);
    let is_filled = ["filled", "radial", "striped", "wedged"].iter().any(|style| attributes.has_style(style));
    let fill = is_filled.then(|| {
        let named = ["fillcolor", "color"].into_iter().find_map(|key| colour(attributes, key, import));
        named.unwrap_or_else(|| USUAL_FILL.to_string())
    });
    let is_frameless = attributes.number("peripheries") == Some(0.0) || own.width == Some(0.0);
    ItemStyle {
        fill,
        stroke: if is_frameless { Some(Colour::NONE.to_string()) } else { own.stroke.clone() },
        dashed: (attributes.has_style("dashed") || attributes.has_style("dotted")).then_some(true),
        hidden: attributes.has_style("invis").then_some(true),
        ..own
    }
}

/// What edges have too. Their dashes are in their `line`.
fn of_lines(attributes: &Attributes, pen_key: &str, import: &mut Import) -> ItemStyle {
    let width = attributes.number("penwidth").or(attributes.has_style("bold").then_some(BOLD_WIDTH));
    ItemStyle {
        stroke: colour(attributes, pen_key, import),
        color: colour(attributes, "fontcolor", import),
        width: width.map(|width| width.clamp(0.0, limits::LINE_WIDTH)),
        font_size: attributes.number("fontsize").map(limits::font_size),
        align: attributes.get("label").map(line_aligns).unwrap_or_default(),
        ..ItemStyle::default()
    }
}

/// Of a list, the first.
fn colour(attributes: &Attributes, key: &str, import: &mut Import) -> Option<String> {
    let written = attributes.get(key)?;
    if written.contains(':') {
        import.leave_undrawn("any colour after the first of a list");
    }
    let parsed = colours::parse(written.split([':', ';']).next()?);
    if parsed.is_none() {
        import.pass_over("colour", written);
    }
    parsed.map(|colour| colour.to_string())
}

/// For each line with a text. Empty if all are centred.
fn line_aligns(label: &str) -> Vec<TextAlign> {
    let mut aligns = Vec::new();
    let mut has_text = false;
    let mut characters = label.chars().chain(['\n']);
    while let Some(character) = characters.next() {
        let end = match (character, (character == '\\').then(|| characters.next()).flatten()) {
            (_, Some('l')) => TextAlign::Left,
            (_, Some('r')) => TextAlign::Right,
            (_, Some('n')) | ('\n', _) => TextAlign::Center,
            _ => {
                has_text |= !character.is_whitespace();
                continue;
            }
        };
        aligns.extend(std::mem::take(&mut has_text).then_some(end));
    }
    if aligns.iter().all(|&align| align == TextAlign::Center) { Vec::new() } else { aligns }
}

/// `None` for the usual arrowhead.
fn marker(name: &str, import: &mut Import) -> Option<Marker> {
    Some(match &*name.to_ascii_lowercase() {
        "normal" => return None,
        "vee" | "open" => Marker::OpenArrow,
        "empty" | "onormal" => Marker::Triangle,
        "diamond" => Marker::Diamond,
        "odiamond" | "ediamond" => Marker::OpenDiamond,
        "dot" | "odot" => Marker::Circle,
        "tee" | "teetee" | "nonetee" | "noneteetee" => Marker::One,
        "teeodot" | "noneteeodot" => Marker::ZeroOrOne,
        "crow" => Marker::Many,
        "crowtee" => Marker::OneOrMany,
        "crowodot" => Marker::ZeroOrMany,
        _ => {
            import.remark(format!("the arrowhead {} is drawn as a plain one", quoted(name)));
            return None;
        }
    })
}
