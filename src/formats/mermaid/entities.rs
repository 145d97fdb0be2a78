//! ER diagrams. An entity is a table with a row for each attribute.

use std::borrow::Cow;

use super::styling::Styling;
use super::tokens::{self, eat_mark, eat_word, enclosed, skip_blanks, skip_spaces};
use crate::formats::import::{Entry, Import, Location};
use crate::formats::scanner::Scanner;
use crate::graph::appearance::{Arrows, Line, Marker, Shape};
use crate::graph::fault::Refusal;
use crate::graph::limits;
use crate::graph::request::{RequestEdge, RequestField, Rows};
use crate::graph::style::TextAlign;
use crate::graph::text;

const CARDINALITY_MARKS: [(&str, Marker); 11] = [
    ("||", Marker::One),
    ("|o", Marker::ZeroOrOne),
    ("o|", Marker::ZeroOrOne),
    ("}|", Marker::OneOrMany),
    ("|{", Marker::OneOrMany),
    ("}o", Marker::ZeroOrMany),
    ("o{", Marker::ZeroOrMany),
    ("many(1)", Marker::OneOrMany),
    ("many(0)", Marker::ZeroOrMany),
    ("1+", Marker::OneOrMany),
    ("0+", Marker::ZeroOrMany),
];
/// Longer ones come before those that they start with.
const CARDINALITY_WORDS: [(&str, Marker); 10] = [
    ("one or zero", Marker::ZeroOrOne),
    ("zero or one", Marker::ZeroOrOne),
    ("one or more", Marker::OneOrMany),
    ("one or many", Marker::OneOrMany),
    ("zero or more", Marker::ZeroOrMany),
    ("zero or many", Marker::ZeroOrMany),
    ("only one", Marker::One),
    ("one", Marker::One),
    ("many", Marker::ZeroOrMany),
    ("1", Marker::One),
];
const KEYS: [&str; 3] = ["PK", "FK", "UK"];
/// In pixels.
const COMMENT_WIDTH: f64 = 320.0;

/// Its type, its name, its keys and its comment.
type Attribute = [String; 4];

struct EntityParser<'t, 'i, 'x> {
    scanner: Scanner<'t>,
    import: &'i mut Import<'x>,
    styling: Styling<'t>,
    /// For each entry.
    entities: Vec<Vec<Attribute>>,
    attribute_count: usize,
}

pub fn read(scanner: Scanner, import: &mut Import) -> Result<(), Refusal> {
    let (styling, entities) = Default::default();
    let mut parser = EntityParser { scanner, import, styling, entities, attribute_count: 0 };
    while tokens::reach_statement(&mut parser.scanner)? {
        parser.statement()?;
    }
    for (Entry { node, .. }, attributes) in parser.import.entries.iter_mut().zip(parser.entities) {
        node.shape = Some(Shape::Rectangle);
        node.table = (!attributes.is_empty()).then(|| table(node.text(), attributes));
    }
    parser.styling.apply(parser.import)
}

/// Without the columns that no attribute has.
fn table(name: &str, attributes: Vec<Attribute>) -> Rows {
    let is_used = [0, 1, 2, 3].map(|column| attributes.iter().any(|attribute| !attribute[column].is_empty()));
    let columns = is_used.into_iter().map(usize::from).sum();
    let heading = RequestField {
        text: Some(name.to_owned()),
        bold: Some(true),
        col_span: Some(columns as u32),
        ..RequestField::default()
    };
    let field = |text| RequestField { text: Some(text), align: Some(TextAlign::Left), ..RequestField::default() };
    let row = |own: Attribute| {
        let mut fields = Vec::with_capacity(columns);
        fields.extend(own.into_iter().zip(is_used).filter(|&(_, is_used)| is_used).map(|(text, _)| field(text)));
        fields
    };
    [vec![heading]].into_iter().chain(attributes.into_iter().map(row)).collect()
}

impl<'t> EntityParser<'t, '_, '_> {
    fn statement(&mut self) -> Result<(), Refusal> {
        if let Some(flow) = tokens::direction_statement(&mut self.scanner) {
            self.import.options.flow = Some(flow);
            return Ok(());
        }
        if self.styling.statement(&mut self.scanner, self.import)? {
            return Ok(());
        }
        let place = Location::Offset(self.scanner.at);
        let entity = self.entity()?;
        if let Some(marker) = self.cardinality() {
            return self.relationship(entity, marker, place);
        }
        let mut ahead = self.scanner;
        ahead.take_while(char::is_whitespace);
        if ahead.peek() == Some('{') {
            self.scanner = ahead;
            return self.attributes(entity);
        }
        tokens::end_of_statement(&mut self.scanner, "a cardinality such as `||`, `{`")
    }

    /// Its name, with its alias and its style's class. Returns its entry.
    fn entity(&mut self) -> Result<usize, Refusal> {
        let place = Location::Offset(self.scanner.at);
        let name = tokens::name(&mut self.scanner, "an entity")?;
        let entry = self.import.find_or_add(name, place)?;
        if let Some(alias) = enclosed(&mut self.scanner, "[", "]")? {
            self.import.entries[entry].node.label = Some(tokens::label(alias));
        }
        self.styling.read_class(name, &mut self.scanner);
        self.entities.resize_with(self.import.entries.len(), Vec::new);
        Ok(entry)
    }

    fn cardinality(&mut self) -> Option<Marker> {
        skip_spaces(&mut self.scanner);
        let marked = CARDINALITY_MARKS.into_iter().find(|(mark, _)| self.scanner.eat(mark));
        skip_spaces(&mut self.scanner);
        marked
            .or_else(|| CARDINALITY_WORDS.into_iter().find(|(word, _)| eat_word(&mut self.scanner, word)))
            .map(|own| own.1)
    }

    fn relationship(&mut self, source: usize, source_marker: Marker, place: Location) -> Result<(), Refusal> {
        let scanner = &mut self.scanner;
        let is_dashed =
            ["..", ".-", "-."].into_iter().any(|mark| eat_mark(scanner, mark)) || eat_word(scanner, "optionally to");
        if !is_dashed && !eat_mark(scanner, "--") && !eat_word(scanner, "to") {
            return Err(scanner.expected("`--` or `..`"));
        }
        let target_marker = self.cardinality().ok_or_else(|| self.scanner.expected("a cardinality such as `o{`"))?;
        let target = self.entity()?;
        let [source, target] = [source, target].map(|entry| self.import.entries[entry].node.id.clone());
        let edge = RequestEdge {
            label: tokens::caption(&mut self.scanner),
            source_marker: Some(source_marker),
            target_marker: Some(target_marker),
            arrows: Some(Arrows::None),
            line: is_dashed.then_some(Line::Dashed),
            ..RequestEdge::between(source, target)
        };
        self.import.add_edge(edge, place)?;
        tokens::end_of_statement(&mut self.scanner, "`:`")
    }

    /// From the opening brace on.
    fn attributes(&mut self, entity: usize) -> Result<(), Refusal> {
        let start = self.scanner;
        self.scanner.eat("{");
        loop {
            skip_blanks(&mut self.scanner)?;
            if self.scanner.eat("}") {
                return Ok(());
            }
            if self.scanner.peek().is_none() {
                return Err(start.fault("expected `}` to close this"));
            }
            self.attribute_count += 1;
            self.import.within(
                limits::FIELDS,
                self.attribute_count,
                "attributes",
                &Location::Offset(self.scanner.at),
            )?;
            let attribute =
                [self.word("an attribute's type")?, self.word("an attribute's name")?, self.keys(), self.comment()?];
            self.entities[entity].push(attribute);
        }
    }

    /// In backticks or in brackets, it may have spaces.
    fn word(&mut self, what: &str) -> Result<String, Refusal> {
        let start = self.scanner;
        let word = match enclosed(&mut self.scanner, "`", "`")? {
            Some(word) => word,
            None => {
                let rest = self.scanner.rest();
                let mut is_in_brackets = false;
                let length = rest.find(|character: char| {
                    is_in_brackets = character == '(' || (is_in_brackets && character != ')');
                    matches!(character, '"' | '{' | '}' | '\n') || (character.is_whitespace() && !is_in_brackets)
                });
                self.scanner.take(length.unwrap_or(rest.len()))
            }
        };
        skip_spaces(&mut self.scanner);
        if word.is_empty() { Err(start.expected(what)) } else { Ok(tokens::with_angle_brackets(word)) }
    }

    fn keys(&mut self) -> String {
        let mut keys = Vec::new();
        while let Some(key) = KEYS.into_iter().find(|key| eat_word(&mut self.scanner, key)) {
            keys.push(key);
            eat_mark(&mut self.scanner, ",");
        }
        keys.join(", ")
    }

    fn comment(&mut self) -> Result<String, Refusal> {
        let comment = enclosed(&mut self.scanner, "\"", "\"")?.map(tokens::label).unwrap_or_default();
        Ok(if let Cow::Owned(wrapped) = text::NODE.wrapped(&comment, Some(COMMENT_WIDTH)) { wrapped } else { comment })
    }
}
