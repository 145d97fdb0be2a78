//! Reads GraphML, with the sizes, shapes, styles and labels that yEd writes. No entity that the file defines is
//! expanded, and nothing that it names is opened.

use std::collections::HashMap;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::import::{Import, Location};
use super::markup;
use crate::graph::appearance::{Arrows, Marker, Shape};
use crate::graph::colour::Colour;
use crate::graph::fault::{Cause, Refusal, quoted};
use crate::graph::limits;
use crate::graph::request::{RequestEdge, RequestNode};
use crate::graph::style::ItemStyle;

/// A group takes two levels, and yEd's graphics some more.
const MOST_LEVELS: usize = 2 * limits::GROUP_LEVELS + 32;
const MOST_ATTRIBUTES: usize = 256;

/// What an element belongs to: an entry or an edge of the import.
#[derive(Clone, Copy)]
enum Owner {
    Node(usize),
    Edge(usize),
    /// The default of a key, for nodes and for edges.
    Default([bool; 2]),
}

/// An element that is open.
#[derive(Default)]
struct OpenElement {
    owner: Option<Owner>,
    /// The name of the property that its text is the value of.
    property: Option<&'static str>,
    /// The property that the `key` around it declares.
    key_for: Option<&'static str>,
    /// Inside `data`, any element may have any name.
    is_data: bool,
    /// A label of yEd has ended in it. A group has its labels once for each of its states, in different elements.
    has_a_caption: bool,
}

struct GraphmlParser<'i, 'x> {
    import: &'i mut Import<'x>,
    /// For the id of each key that bears on layout, what it means.
    keys: HashMap<String, &'static str>,
    /// Whether each is for nodes and for edges, its property and its value.
    defaults: Vec<([bool; 2], &'static str, String)>,
    open: Vec<OpenElement>,
    text: String,
    place: Location,
}

pub fn read(text: &str, import: &mut Import) -> Result<(), Refusal> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut parser = GraphmlParser {
        import,
        keys: HashMap::new(),
        defaults: Vec::new(),
        open: Vec::new(),
        text: String::new(),
        place: Location::Offset(0),
    };
    let mut has_root = false;
    loop {
        parser.place = Location::Offset(reader.buffer_position() as usize);
        match reader.read_event() {
            Ok(Event::Start(tag)) if has_root || tag.local_name().as_ref() == "graphml" => {
                has_root = true;
                parser.start(&tag)?;
            }
            Ok(Event::Start(_)) => return Err(parser.unreadable("expected a `graphml` element")),
            Ok(Event::End(_)) => parser.end(),
            Ok(Event::Text(text)) => parser.text += &text.xml10_content(),
            Ok(Event::CData(text)) => parser.text += &text.xml10_content(),
            Ok(Event::GeneralRef(name)) => {
                let written = format!("&{};", name.xml10_content());
                let unknown = |_| {
                    parser.unreadable(format!("expected one of XML's own entities, but found {}", quoted(&written)))
                };
                parser.text += &quick_xml::escape::unescape(&written).map_err(unknown)?;
            }
            Ok(Event::Eof) if has_root && parser.open.is_empty() => return Ok(()),
            Ok(Event::Eof) => return Err(parser.unreadable("expected `</graphml>`, but found the end of the text")),
            Ok(_) => {}
            Err(error) => {
                parser.place = Location::Offset(reader.error_position() as usize);
                return Err(parser.unreadable(error.to_string().chars().take(300).collect::<String>()));
            }
        }
    }
}

impl GraphmlParser<'_, '_> {
    fn unreadable(&self, detail: impl Into<String>) -> Refusal {
        self.import.refuse(Cause::Unreadable, &self.place, detail)
    }

    fn start(&mut self, tag: &BytesStart) -> Result<(), Refusal> {
        self.import.within(MOST_LEVELS, self.open.len() + 1, "levels of elements", &self.place)?;
        let mut attributes = Vec::new();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| self.unreadable(error.to_string()))?;
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(|error| self.unreadable(error.to_string()))?;
            attributes.push((attribute.key.0, value));
            self.import.within(MOST_ATTRIBUTES, attributes.len(), "attributes", &self.place)?;
        }
        let get = |key: &str| attributes.iter().find(|(name, _)| *name == key).map(|(_, value)| &**value);
        let name = tag.local_name();
        let require = |parser: &Self, key: &str| {
            get(key)
                .map(str::to_owned)
                .ok_or_else(|| parser.unreadable(format!("expected the attribute `{key}` on this `{}`", name.as_ref())))
        };
        let mut element = self
            .open
            .last()
            .map(|outer| OpenElement { property: None, has_a_caption: false, ..*outer })
            .unwrap_or_default();
        match (element.is_data, name.as_ref(), element.owner) {
            (false, "key", _) => {
                let name = get("attr.name").or(get("id")).unwrap_or_default();
                let known = ["label", "name", "width", "height", "x", "y", "weight"]
                    .into_iter()
                    .find(|known| name.eq_ignore_ascii_case(known));
                self.keys.extend(get("id").map(str::to_owned).zip(known));
                let domain = get("for").unwrap_or("all");
                element.owner = Some(Owner::Default(["node", "edge"].map(|own| domain == own || domain == "all")));
                element.key_for = known;
            }
            (false, "default", _) => element.property = element.key_for,
            (false, "graph", _) => _ = self.import.directed.get_or_insert(get("edgedefault") != Some("undirected")),
            (false, "node", owner) => {
                let parent = if let Some(Owner::Node(outer)) = owner {
                    Some(self.import.entries[outer].node.id.clone())
                } else {
                    None
                };
                let node = RequestNode { id: require(self, "id")?, ..RequestNode::default() };
                let node = Owner::Node(self.import.add(node, parent, self.place.clone())?);
                element.owner = Some(self.with_defaults(node)?);
            }
            (false, "edge", _) => {
                let mut edge = RequestEdge::between(require(self, "source")?, require(self, "target")?);
                [edge.id, edge.source_port, edge.target_port] =
                    ["id", "sourceport", "targetport"].map(|key| get(key).map(str::to_owned));
                edge.arrows = get("directed").map(|directed| Arrows::at([false, matches!(directed, "true" | "1")]));
                self.import.add_edge(edge, self.place.clone())?;
                element.owner = Some(self.with_defaults(Owner::Edge(self.import.edges.len() - 1))?);
            }
            (false, "hyperedge" | "port", _) => {
                self.import.warn(&format!("a `{}`", name.as_ref()));
                element.owner = None;
            }
            (false, "data", _) => {
                (element.is_data, element.property) = (true, get("key").and_then(|key| self.keys.get(key)).copied())
            }
            (true, "NodeLabel" | "EdgeLabel" | "Label.Text", _) if get("visible") != Some("false") => {
                element.property = Some("caption");
                let font_size = get("fontSize").and_then(number).map(limits::font_size);
                self.paint(
                    element.owner,
                    ItemStyle { color: colour(get("textColor")), font_size, ..ItemStyle::default() },
                );
            }
            (true, "Fill", owner) => {
                let is_clear = get("transparent") == Some("true") || get("hasColor") == Some("false");
                let fill = colour(if is_clear { Some("none") } else { get("color") });
                self.paint(owner, ItemStyle { fill, ..ItemStyle::default() });
            }
            (true, "BorderStyle" | "LineStyle", owner) => {
                let stroke = colour(if get("hasColor") == Some("false") { Some("none") } else { get("color") });
                let width = get("width").and_then(number).map(|width| width.clamp(0.0, limits::LINE_WIDTH));
                let dashed = get("type").is_some_and(|kind| kind != "line").then_some(true);
                self.paint(owner, ItemStyle { stroke, width, dashed, ..ItemStyle::default() });
            }
            (true, "ImageNode" | "SVGNode", _) => self.import.leave_undrawn("an image"),
            (true, "Geometry", Some(owner)) => {
                ["width", "height", "x", "y"]
                    .into_iter()
                    .for_each(|key| self.set(owner, key, get(key).unwrap_or_default()));
            }
            (true, "Shape", Some(Owner::Node(node))) => self.import.entries[node].node.shape = get("type").map(shape),
            (true, "Arrows", Some(Owner::Edge(edge))) => {
                self.import.edges[edge].arrows =
                    Some(Arrows::at(["source", "target"].map(|end| get(end).is_some_and(|head| head != "none"))));
                let own = &mut self.import.edges[edge];
                [own.source_marker, own.target_marker] = ["source", "target"].map(|end| marker(get(end)?));
            }
            _ => {}
        }
        // yEd puts elements after a label's text, so only an element with a value of its own starts afresh.
        if element.property.is_some() || self.open.iter().all(|outer| outer.property.is_none()) {
            self.text.clear();
        }
        self.open.push(element);
        Ok(())
    }

    fn end(&mut self) {
        if let Some(OpenElement { owner: Some(owner), property: Some(property), .. }) = self.open.pop() {
            let text = std::mem::take(&mut self.text);
            let is_caption = property == "caption" && !text.trim().is_empty();
            let outer = self.open.last_mut().filter(|_| is_caption);
            let is_further = outer.is_some_and(|outer| std::mem::replace(&mut outer.has_a_caption, true));
            self.set(owner, if is_further { "further caption" } else { property }, text.trim());
        }
    }

    /// What was read first stands.
    fn paint(&mut self, owner: Option<Owner>, further: ItemStyle) {
        let style = match owner {
            Some(Owner::Node(node)) => &mut self.import.entries[node].node.style,
            Some(Owner::Edge(edge)) => &mut self.import.edges[edge].style,
            _ => return,
        };
        *style = ItemStyle::of(style).over(&further).unless_plain();
    }

    fn with_defaults(&mut self, owner: Owner) -> Result<Owner, Refusal> {
        let defaults = std::mem::take(&mut self.defaults);
        for (_, property, value) in
            defaults.iter().filter(|(domain, ..)| domain[usize::from(matches!(owner, Owner::Edge(_)))])
        {
            self.import.spend_text(value.len() + 1, &self.place)?;
            self.set(owner, property, value);
        }
        self.defaults = defaults;
        Ok(owner)
    }

    /// A `label` beats a name or a caption, of which the first counts. Further captions become further lines.
    fn set(&mut self, owner: Owner, property: &'static str, value: &str) {
        let number = number(value);
        let label = match (owner, property) {
            // A default name would take the place of every node's own.
            (Owner::Default(domain), _) if !value.is_empty() && property != "name" => {
                return self.defaults.push((domain, property, value.to_owned()));
            }
            (Owner::Node(node), "label" | "name" | "caption" | "further caption") => {
                &mut self.import.entries[node].node.label
            }
            (Owner::Edge(edge), "label" | "caption" | "further caption") => &mut self.import.edges[edge].label,
            (Owner::Edge(edge), "weight") => {
                return self.import.edges[edge].weight = number.map(|weight| weight.abs().min(limits::WEIGHT));
            }
            (Owner::Node(node), "width") => return self.import.entries[node].node.width = number,
            (Owner::Node(node), "height") => return self.import.entries[node].node.height = number,
            (Owner::Node(node), "x") => return self.import.entries[node].node.x = number,
            (Owner::Node(node), "y") => return self.import.entries[node].node.y = number,
            _ => return,
        };
        let text = if value.starts_with("<html>") { markup::html_text(value, false) } else { markup::tidy(value) };
        match label {
            Some(first) if property == "further caption" => first.extend(["\n", &text]),
            _ if !value.is_empty() && (property == "label" || label.is_none()) => *label = Some(text),
            _ => {}
        }
    }
}

fn shape(name: &str) -> Shape {
    match name {
        "roundrectangle" => Shape::Rounded,
        "ellipse" => Shape::Ellipse,
        "diamond" => Shape::Diamond,
        "hexagon" | "octagon" => Shape::Hexagon,
        "parallelogram" | "parallelogram2" => Shape::Parallelogram,
        "trapezoid" | "trapezoid2" => Shape::Trapezoid,
        "triangle" | "triangle2" => Shape::Triangle,
        _ => Shape::Rectangle,
    }
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

fn colour(written: Option<&str>) -> Option<String> {
    Colour::parse(written?).map(|colour| colour.to_string())
}

/// `None` for an arrowhead, or for none.
fn marker(name: &str) -> Option<Marker> {
    Some(match name {
        "plain" => Marker::OpenArrow,
        "white_delta" => Marker::Triangle,
        "diamond" => Marker::Diamond,
        "white_diamond" => Marker::OpenDiamond,
        "circle" | "transparent_circle" | "crows_foot_optional" => Marker::Circle,
        "crows_foot_one" | "crows_foot_one_mandatory" => Marker::One,
        "crows_foot_one_optional" => Marker::ZeroOrOne,
        "crows_foot_many" => Marker::Many,
        "crows_foot_many_mandatory" => Marker::OneOrMany,
        "crows_foot_many_optional" => Marker::ZeroOrMany,
        _ => return None,
    })
}
