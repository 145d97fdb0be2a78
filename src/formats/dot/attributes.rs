//! What DOT's attributes mean for a layout.

use std::rc::Rc;

use super::lexer::Id;
use super::ports::DotPorts;
use super::tables;
use crate::formats::import::Import;
use crate::formats::markup;
use crate::graph::appearance::{Arrows, Line, Shape};
use crate::graph::options::{Flow, Routing};
use crate::graph::request::{RequestEdge, RequestNode, Rows};
use crate::graph::{limits, table, text};

const POINTS_PER_INCH: f64 = 72.0;

/// All others are styling, and are not even kept.
const KEYS: [&str; 35] = [
    "label",
    "xlabel",
    "headlabel",
    "taillabel",
    "shape",
    "style",
    "width",
    "height",
    "fixedsize",
    "pos",
    "dir",
    "arrowhead",
    "arrowtail",
    "pin",
    "weight",
    "minlen",
    "constraint",
    "lhead",
    "ltail",
    "headport",
    "tailport",
    "id",
    "key",
    "rankdir",
    "rank",
    "nodesep",
    "ranksep",
    "layout",
    "concentrate",
    "sametail",
    "samehead",
    "ordering",
    "splines",
    "compound",
    "cluster",
];

/// Cheap to copy, since every node and edge starts from the defaults.
#[derive(Clone, Default)]
pub struct Attributes<'t>(Vec<(&'static str, Rc<Id<'t>>)>);

impl<'t> Attributes<'t> {
    pub fn set(&mut self, key: &str, value: Id<'t>) {
        if let Some(&key) = KEYS.iter().find(|&&known| known == key) {
            self.put(key, Rc::new(value));
        }
    }

    fn put(&mut self, key: &'static str, value: Rc<Id<'t>>) {
        self.0.retain(|(known, _)| *known != key);
        self.0.reserve_exact(1);
        self.0.push((key, value));
    }

    pub fn extend(&mut self, other: &Self) {
        other.0.iter().for_each(|(key, value)| self.put(key, value.clone()));
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|(_, value)| value.text.len()).sum()
    }

    fn id(&self, key: &str) -> Option<&Id<'t>> {
        self.0.iter().find(|(known, _)| *known == key).map(|(_, value)| &**value)
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.id(key).map(|id| id.text.trim()).filter(|text| !text.is_empty())
    }

    /// Whether the value is one of `values`, in any letter case.
    fn is(&self, key: &str, values: &[&str]) -> bool {
        self.get(key).is_some_and(|value| values.iter().any(|known| value.eq_ignore_ascii_case(known)))
    }

    pub fn is_true(&self, key: &str) -> bool {
        self.is(key, &["true", "yes", "1", "shape"])
    }

    fn number(&self, key: &str) -> Option<f64> {
        self.get(key)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    fn has_style(&self, style: &str) -> bool {
        self.get("style").is_some_and(|styles| styles.contains(style))
    }

    /// `name` is what `\N`, `\G` and `\E` stand for.
    pub fn label(&self, key: &str, name: &str) -> Option<String> {
        let label = self.id(key)?;
        if label.is_html {
            return Some(markup::html_text(&label.text, false));
        }
        let is_record = key == "label" && self.is_record();
        if !is_record && !label.text.contains('\\') && label.text.len() <= limits::TEXT_CHARACTERS {
            return Some(markup::tidy(&htmlize::unescape(&*label.text)));
        }
        let (mut text, mut characters) = (String::new(), label.text.chars());
        while let Some(character) = characters.next().filter(|_| text.len() <= 8 * limits::TEXT_CHARACTERS) {
            match character {
                '\\' => match characters.next() {
                    Some('n' | 'l' | 'r') => text.push('\n'),
                    Some('N' | 'G' | 'E') => text.push_str(name),
                    escaped => text.extend(escaped),
                },
                '<' if is_record => _ = characters.find(|&character| character == '>'),
                '{' | '}' | '|' if is_record => text.push('\n'),
                _ => text.push(character),
            }
        }
        Some(markup::tidy(&htmlize::unescape(text)))
    }

    fn is_record(&self) -> bool {
        self.is("shape", &["record", "mrecord"])
    }

    /// The fields of a record follow each other across the flow.
    pub fn table(&self, name: &str, flow: Option<Flow>) -> Option<Rows> {
        let label = self.id("label")?;
        if label.is_html {
            return tables::of_html(&label.text);
        }
        self.is_record()
            .then(|| tables::of_record(&label.text, name, matches!(flow, Some(Flow::Left | Flow::Right))))?
    }

    /// Sizes that are no numbers.
    pub fn unreadable_sizes(&self) -> impl Iterator<Item = &str> {
        ["width", "height"].into_iter().filter(|key| self.number(key).is_none()).filter_map(|key| self.get(key))
    }

    /// Whether the edges into a node, and those out of it, must stand as they were written.
    pub fn ordering(&self) -> Option<[bool; 2]> {
        Some([self.is("ordering", &["in"]), self.is("ordering", &["out"])]).filter(|sides| sides.contains(&true))
    }

    /// The node must have its table.
    pub fn apply_to_node(&self, node: &mut RequestNode) {
        let shape = match self.get("shape").unwrap_or("ellipse").to_ascii_lowercase().as_str() {
            other if node.table.is_some() && (other == "mrecord" || self.has_style("rounded")) => Shape::Rounded,
            _ if node.table.is_some() => Shape::Rectangle,
            "ellipse" | "oval" | "egg" => Shape::Ellipse,
            "circle" | "mcircle" => Shape::Circle,
            "doublecircle" => Shape::DoubleCircle,
            "point" => Shape::Point,
            "diamond" | "mdiamond" => Shape::Diamond,
            "hexagon" | "pentagon" | "septagon" | "octagon" | "doubleoctagon" | "tripleoctagon" => Shape::Hexagon,
            "parallelogram" => Shape::Parallelogram,
            "trapezium" | "invtrapezium" | "house" | "invhouse" => Shape::Trapezoid,
            "triangle" | "invtriangle" => Shape::Triangle,
            "cylinder" => Shape::Cylinder,
            "note" => Shape::Note,
            "plaintext" | "plain" | "none" | "underline" => Shape::Text,
            other if other == "mrecord" || self.has_style("rounded") => Shape::Rounded,
            _ => Shape::Rectangle,
        };
        (node.shape, node.label) = (Some(shape), self.label("label", &node.id));
        node.outside_label = self.label("xlabel", &node.id);
        // A size is only a least size, unless it is fixed.
        let size = ["width", "height"].map(|key| self.number(key).map(|inches| inches.max(0.0) * POINTS_PER_INCH));
        if size != [None; 2] {
            let around_text = || shape.around(text::padded(text::NODE, node.text()));
            let fitted = node.table.as_ref().map_or_else(around_text, table::least_size);
            [node.width, node.height] =
                [0, 1].map(|axis| size[axis].filter(|&length| self.is_true("fixedsize") || length > fitted[axis]));
        }
        if let Some((x, y)) = self.get("pos").and_then(|position| position.trim_end_matches('!').split_once(',')) {
            let [x, y] = [x, y].map(|at| at.trim().parse::<f64>().ok().filter(|at| at.is_finite()));
            // DOT gives the centre, with y upwards.
            (node.x, node.y) =
                (x.map(|x| x - node.width.unwrap_or(0.0) / 2.0), y.map(|y| -y - node.height.unwrap_or(0.0) / 2.0));
            node.fixed = self.get("pos").map(|position| position.ends_with('!') || self.is_true("pin"));
        }
    }

    pub fn apply_to_edge(&self, edge: &mut RequestEdge, ends: [usize; 2], ports: &mut DotPorts, import: &mut Import) {
        let label =
            |key: &str| self.id(key).and_then(|_| self.label(key, &[&edge.source, "->", &edge.target].concat()));
        let [middle, extra, tail, head] = ["label", "xlabel", "taillabel", "headlabel"].map(label);
        edge.label = middle.into_iter().chain(extra).reduce(|first, second| format!("{first}\n{second}"));
        (edge.source_label, edge.target_label) = (tail, head);
        edge.id = self.get("id").map(str::to_owned);
        edge.source_port = edge.source_port.take().or(self.get("tailport").map(str::to_owned));
        edge.target_port = edge.target_port.take().or(self.get("headport").map(str::to_owned));
        edge.weight = self.number("weight").map(|weight| weight.clamp(0.0, limits::WEIGHT));
        edge.distance = self.number("minlen").map(|length| length.clamp(1.0, limits::DISTANCE));
        edge.may_be_flat = self.number("minlen").is_some_and(|length| length < 1.0);
        edge.arrows =
            [("forward", Arrows::Target), ("back", Arrows::Source), ("both", Arrows::Both), ("none", Arrows::None)]
                .into_iter()
                .find_map(|(name, arrows)| self.is("dir", &[name]).then_some(arrows))
                .or(self.is("arrowhead", &["none"]).then_some(Arrows::None))
                .map(|arrows| {
                    [0, 1].map(|end| arrows.ends()[end] && !self.is(["arrowtail", "arrowhead"][end], &["none"]))
                })
                .map(Arrows::at);
        let lines = [("invis", Line::Invisible), ("dashed", Line::Dashed), ("dotted", Line::Dashed)];
        edge.line = lines.into_iter().find_map(|(style, line)| self.has_style(style).then_some(line));
        edge.follows_flow = self.is("constraint", &["false", "no", "0"]).then_some(false);
        for (node, port) in ends.into_iter().zip([&mut edge.source_port, &mut edge.target_port]) {
            *port = port.take().map(|written| ports.resolve(node, &written, import));
        }
        edge.source_port = edge.source_port.take().or_else(|| self.shared_end("sametail"));
        edge.target_port = edge.target_port.take().or_else(|| self.shared_end("samehead"));
    }

    /// As the name of a port without a side. It starts with the attribute's, so that it is never a compass point.
    fn shared_end(&self, key: &str) -> Option<String> {
        self.get(key).map(|tag| format!("{key}:{tag}"))
    }

    pub fn apply_to_graph(&self, import: &mut Import) {
        let flows = [("TB", Flow::Down), ("TD", Flow::Down), ("BT", Flow::Up), ("LR", Flow::Right), ("RL", Flow::Left)];
        import.options.flow = flows.into_iter().find_map(|(name, flow)| self.is("rankdir", &[name]).then_some(flow));
        let is_for_dot = self.get("layout").is_none() || self.is("layout", &["dot"]);
        import.usual_flow = (is_for_dot && import.directed == Some(true)).then_some(Flow::Down);
        import.has_written_order = true;
        import.options.spacing = self.gap("nodesep");
        let has_flow = import.options.flow.or(import.usual_flow).is_some();
        import.options.layer_spacing = self.gap("ranksep").filter(|_| has_flow);
        import.options.merge_edges = (has_flow && self.is("concentrate", &["true", "yes", "1"])).then_some(true);
        import.options.routing = self.routing(has_flow);
    }

    /// Without a flow the graph goes on the grid, where straight edges would run through nodes.
    fn routing(&self, has_flow: bool) -> Option<Routing> {
        if self.is("splines", &["true", "yes", "1", "spline", "curved"]) {
            return Some(Routing::Curved);
        }
        (has_flow && self.is("splines", &["false", "no", "0", "line", "polyline"])).then_some(Routing::Straight)
    }

    /// In pixels. `ranksep` may go on after its number, with `equally` or further numbers.
    fn gap(&self, key: &str) -> Option<f64> {
        let inches: f64 = self.get(key)?.split([' ', ':']).next()?.parse().ok()?;
        inches.is_finite().then(|| (inches * POINTS_PER_INCH).clamp(0.0, limits::SPACING))
    }
}
