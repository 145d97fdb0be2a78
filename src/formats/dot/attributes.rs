//! What DOT's attributes mean for a layout.

use std::rc::Rc;

use super::lexer::Id;
use super::ports::DotPorts;
use super::tables;
use crate::formats::import::Import;
use crate::formats::markup;
use crate::graph::appearance::{Arrows, Line};
use crate::graph::options::{Flow, Routing};
use crate::graph::request::{RequestEdge, RequestNode, Rows};

use crate::graph::{limits, table, text};

const POINTS_PER_INCH: f64 = 72.0;

/// A cluster takes these from the graphs around it.
const INHERITED_KEYS: [&str; 8] =
    ["style", "color", "fillcolor", "pencolor", "penwidth", "peripheries", "fontcolor", "fontsize"];
/// With those, all that are kept.
const KEYS: [&str; 38] = [
    "bgcolor",
    "image",
    "bb",
    "inputscale",
    "label",
    "xlabel",
    "headlabel",
    "taillabel",
    "shape",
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
        if let Some(&key) = KEYS.iter().chain(&INHERITED_KEYS).find(|&&known| known == key) {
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

    pub fn inherited(&self) -> Self {
        Self(self.0.iter().filter(|(key, _)| INHERITED_KEYS.contains(key)).cloned().collect())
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

    pub fn number(&self, key: &str) -> Option<f64> {
        self.get(key)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    pub fn has_style(&self, style: &str) -> bool {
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
        Some(unescaped(&label.text, name, is_record))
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

    /// The node must have its table, its shape and its style. `pos_scale` is the graph's.
    pub fn apply_to_node(&self, node: &mut RequestNode, pos_scale: f64) {
        let has_escapes = node.id.contains('\\');
        let name = if has_escapes { unescaped(&node.id, "", false) } else { node.id.clone() };
        node.label = self.label("label", &name).or(has_escapes.then(|| name.clone()));
        node.outside_label = self.label("xlabel", &name);
        let given = ["width", "height"].map(|key| self.number(key).map(|inches| inches.max(0.0) * POINTS_PER_INCH));
        if given == [None; 2] && self.get("pos").is_none() {
            return;
        }
        let shape = node.shape.unwrap_or_default();
        let around_text = || shape.around(text::padded(node.font(), node.text()));
        let fitted = node.table.as_ref().map_or_else(around_text, |rows| table::least_size(rows, node.font()));
        let given = if shape.is_regular() { [given.into_iter().flatten().reduce(f64::max); 2] } else { given };
        // A size is only a least size, unless it is fixed or there is no text to make room for.
        let is_fixed =
            self.is_true("fixedsize") || (shape.is_regular() && (node.text().is_empty() || !shape.holds_text()));
        [node.width, node.height] = [0, 1].map(|axis| given[axis].filter(|&length| is_fixed || length > fitted[axis]));
        if let Some(position) = self.get("pos") {
            let mut parts = position.trim_end_matches('!').split(',');
            let [x, y] = [(); 2].map(|()| parts.next()?.trim().parse::<f64>().ok().filter(|at| at.is_finite()));
            // DOT gives the centre, with y upwards.
            node.x = x.map(|x| pos_scale * x - node.width.unwrap_or(fitted[0]) / 2.0);
            node.y = y.map(|y| -pos_scale * y - node.height.unwrap_or(fitted[1]) / 2.0);
            node.fixed = Some(position.ends_with('!') || self.is_true("pin"));
        }
    }

    /// Of a graph: the pixels for each unit of `pos`. That is an inch, but a point in what Graphviz has laid out.
    pub fn pos_scale(&self) -> f64 {
        let usual = if self.get("bb").is_some() { POINTS_PER_INCH } else { 1.0 };
        POINTS_PER_INCH
            / self.number("inputscale").map_or(usual, |scale| if scale > 0.0 { scale } else { POINTS_PER_INCH })
    }

    pub fn has_html_label(&self) -> bool {
        self.id("label").is_some_and(|label| label.is_html)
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

fn unescaped(written: &str, name: &str, is_record: bool) -> String {
    let (mut text, mut characters) = (String::new(), written.chars());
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
    markup::tidy(&htmlize::unescape(text))
}
