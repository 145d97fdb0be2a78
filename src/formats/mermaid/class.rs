//! Class diagrams. A class is a table of its name, its attributes and its methods, and a namespace is a group.

use std::collections::BTreeMap;

use super::notes;
use super::styling::Styling;
use super::tokens::{self, eat_keyword, eat_mark, eat_word, enclosed, skip_spaces, with_angle_brackets};
use crate::formats::import::{Import, Location};
use crate::formats::markup;
use crate::formats::scanner::Scanner;
use crate::graph::appearance::{Arrows, Line, Marker, Shape};
use crate::graph::fault::Refusal;
use crate::graph::limits;
use crate::graph::request::{RequestEdge, RequestField, Rows};
use crate::graph::style::TextAlign;

/// As they are written at the source and at the target.
const MARKERS: [([&str; 2], Marker); 5] = [
    (["<|", "|>"], Marker::Triangle),
    (["<", ">"], Marker::OpenArrow),
    (["*", "*"], Marker::Diamond),
    (["o", "o"], Marker::OpenDiamond),
    (["()", "()"], Marker::Circle),
];

/// Each text has a line end after each of its lines.
#[derive(Default)]
struct Compartments {
    annotations: String,
    attributes: String,
    methods: String,
}

struct ClassParser<'t, 'i, 'x> {
    scanner: Scanner<'t>,
    import: &'i mut Import<'x>,
    styling: Styling<'t>,
    /// By their entries.
    classes: BTreeMap<usize, Compartments>,
    /// Those that are open, each with its group's id.
    namespaces: Vec<(Scanner<'t>, String)>,
}

pub fn read(scanner: Scanner, import: &mut Import) -> Result<(), Refusal> {
    let (styling, classes, namespaces) = Default::default();
    let mut parser = ClassParser { scanner, import, styling, classes, namespaces };
    while tokens::reach_statement(&mut parser.scanner)? {
        parser.statement()?;
    }
    if let Some((start, _)) = parser.namespaces.last() {
        return Err(start.fault("expected `}` to close this namespace"));
    }
    for (entry, compartments) in parser.classes {
        let node = &mut parser.import.entries[entry].node;
        (node.shape, node.table) = (Some(Shape::Rectangle), Some(compartments.into_table(node.text())));
    }
    parser.styling.apply(parser.import)
}

impl Compartments {
    fn add(&mut self, written: &str) {
        let written = written.trim();
        if let Some(annotation) = written.strip_prefix("<<").and_then(|rest| rest.strip_suffix(">>")) {
            self.annotate(annotation);
        } else if !written.is_empty() && !written.starts_with("%%") {
            let lines = if written.contains(')') { &mut self.methods } else { &mut self.attributes };
            lines.extend([&*markup::tidy(&htmlize::unescape(with_angle_brackets(written))), "\n"]);
        }
    }

    fn annotate(&mut self, annotation: &str) {
        self.annotations.extend(["«", annotation.trim(), "»\n"]);
    }

    fn into_table(self, name: &str) -> Rows {
        let heading = RequestField { text: Some(self.annotations + name), bold: Some(true), ..RequestField::default() };
        let members = [self.attributes, self.methods].into_iter().filter(|lines| !lines.is_empty()).map(|lines| {
            let text = Some(lines.trim_end().to_owned());
            RequestField { text, align: Some(TextAlign::Left), ..RequestField::default() }
        });
        [heading].into_iter().chain(members).map(|field| vec![field]).collect()
    }
}

impl ClassParser<'_, '_, '_> {
    fn place(&self) -> Location {
        Location::Offset(self.scanner.at)
    }

    fn statement(&mut self) -> Result<(), Refusal> {
        let start = self.scanner;
        if self.scanner.eat("}") {
            self.namespaces.pop().ok_or_else(|| start.fault("this `}` closes no namespace"))?;
        } else if let Some(flow) = tokens::direction_statement(&mut self.scanner) {
            self.import.options.flow = Some(flow);
        } else if eat_keyword(&mut self.scanner, "namespace") {
            self.open_namespace()?;
        } else if eat_keyword(&mut self.scanner, "class") {
            self.declaration()?;
        } else if eat_keyword(&mut self.scanner, "note") {
            self.note()?;
        } else if eat_keyword(&mut self.scanner, "link") || eat_keyword(&mut self.scanner, "callback") {
            tokens::rest_of_line(&mut self.scanner);
        } else if let Some(annotation) = enclosed(&mut self.scanner, "<<", ">>")? {
            let class = self.class()?;
            self.classes.entry(class).or_default().annotate(annotation);
        } else if !self.styling.statement(&mut self.scanner, self.import)? {
            self.relation()?;
        }
        Ok(())
    }

    fn open_namespace(&mut self) -> Result<(), Refusal> {
        let place = self.place();
        self.import
            .within(limits::GROUP_LEVELS, self.namespaces.len() + 1, "levels of namespaces", &place)
            .map_err(|refusal| refusal.by("the highest --max-depth"))?;
        let name = tokens::name(&mut self.scanner, "the namespace's name")?;
        let title = enclosed(&mut self.scanner, "[", "]")?.map_or_else(|| name.to_owned(), tokens::label);
        self.scanner.take_while(char::is_whitespace);
        let start = self.scanner;
        if !self.scanner.eat("{") {
            return Err(start.expected("`{`"));
        }
        // A class may have the same name.
        let id = format!("namespace {name}");
        let entry = self.import.find_or_add(&id, place)?;
        self.import.entries[entry].is_group = true;
        self.import.entries[entry].node.label = Some(title);
        self.put_in_namespace(entry)?;
        self.namespaces.push((start, id));
        Ok(())
    }

    fn put_in_namespace(&mut self, entry: usize) -> Result<(), Refusal> {
        let Some((_, id)) = self.namespaces.last() else { return Ok(()) };
        self.import.entries[entry].parent.get_or_insert_with(|| id.clone());
        self.import.spend_text(id.len(), &self.place())
    }

    fn declaration(&mut self) -> Result<(), Refusal> {
        let class = self.class()?;
        self.put_in_namespace(class)?;
        let compartments = self.classes.entry(class).or_default();
        if let Some(annotation) = enclosed(&mut self.scanner, "<<", ">>")? {
            compartments.annotate(annotation);
        }
        let mut ahead = self.scanner;
        ahead.take_while(char::is_whitespace);
        if let Some(members) = enclosed(&mut ahead, "{", "}")? {
            members.lines().for_each(|member| compartments.add(member));
            self.scanner = ahead;
            return Ok(());
        }
        tokens::end_of_statement(&mut self.scanner, "`{`")
    }

    /// Its name, with its type parameters, its label and its style's class. Returns its entry.
    fn class(&mut self) -> Result<usize, Refusal> {
        let place = self.place();
        let name = tokens::name(&mut self.scanner, "a class")?;
        let entry = self.import.find_or_add(name, place)?;
        let label = &mut self.import.entries[entry].node.label;
        if let Some(first) = enclosed(&mut self.scanner, "~", "~")? {
            let nested = self.scanner.take_while(|character| character == '~');
            *label = Some(with_angle_brackets(&format!("{name}~{first}~{nested}")));
            skip_spaces(&mut self.scanner);
        }
        if let Some(written) = enclosed(&mut self.scanner, "[\"", "\"]")? {
            *label = Some(tokens::label(written));
        }
        self.styling.read_class(name, &mut self.scanner);
        self.classes.entry(entry).or_default();
        Ok(entry)
    }

    fn note(&mut self) -> Result<(), Refusal> {
        let place = self.place();
        let class = eat_word(&mut self.scanner, "for").then(|| self.class()).transpose()?;
        let text = enclosed(&mut self.scanner, "\"", "\"")?.ok_or_else(|| self.scanner.expected("a text in quotes"))?;
        let note = notes::add(self.import, tokens::label(text), &place)?;
        self.put_in_namespace(note)?;
        class.map_or(Ok(()), |class| notes::attach(self.import, [note, class], place))
    }

    /// Or only a class, perhaps with a member.
    fn relation(&mut self) -> Result<(), Refusal> {
        let place = self.place();
        let source = self.class()?;
        if self.scanner.eat(":") {
            self.classes.entry(source).or_default().add(tokens::rest_of_line(&mut self.scanner));
            return Ok(());
        }
        let before_relation = self.scanner;
        let source_label = self.multiplicity()?;
        let source_marker = self.marker(0);
        let is_dashed = eat_mark(&mut self.scanner, "..");
        if !is_dashed && !self.scanner.eat("--") {
            self.scanner = before_relation;
            return tokens::end_of_statement(&mut self.scanner, "a relation such as `-->`");
        }
        let target_marker = self.marker(1);
        let target_label = self.multiplicity()?;
        let target = self.class()?;
        let [source, target] = [source, target].map(|entry| self.import.entries[entry].node.id.clone());
        let edge = RequestEdge {
            label: tokens::caption(&mut self.scanner),
            source_label,
            target_label,
            source_marker,
            target_marker,
            arrows: Some(Arrows::None),
            line: is_dashed.then_some(Line::Dashed),
            ..RequestEdge::between(source, target)
        };
        self.import.add_edge(edge, place)?;
        tokens::end_of_statement(&mut self.scanner, "`:`")
    }

    fn multiplicity(&mut self) -> Result<Option<String>, Refusal> {
        Ok(enclosed(&mut self.scanner, "\"", "\"")?.map(tokens::label))
    }

    /// At the source, for 0, or at the target, where an `o` may also start a name.
    fn marker(&mut self, end: usize) -> Option<Marker> {
        let is_next = |mark: &str, scanner: &mut Scanner| {
            if mark == "o" && end == 1 {
                scanner.peek() == Some('o') && eat_word(scanner, mark)
            } else {
                eat_mark(scanner, mark)
            }
        };
        MARKERS.into_iter().find_map(|(marks, marker)| is_next(marks[end], &mut self.scanner).then_some(marker))
    }
}
