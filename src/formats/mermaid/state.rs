//! State diagrams. A composite state is a group, and so is each of its concurrent regions.

use std::collections::HashSet;

use super::notes;
use super::styling::Styling;
use super::tokens::{self, eat_keyword, eat_mark, eat_word, enclosed, skip_spaces};
use crate::formats::import::{Import, Location};
use crate::formats::scanner::Scanner;
use crate::graph::appearance::Shape;
use crate::graph::fault::Refusal;
use crate::graph::geometry::Axis;
use crate::graph::limits;
use crate::graph::options::Flow;
use crate::graph::request::{RequestEdge, RequestNode};
use crate::graph::style::ItemStyle;

/// In pixels.
const START_SIZE: f64 = 14.0;
const CHOICE_SIZE: f64 = 28.0;

/// One that is open.
struct CompositeState<'t> {
    entry: usize,
    start: Scanner<'t>,
    /// Since its last divider.
    members: Vec<usize>,
    /// That have ended.
    region_count: usize,
}

struct StateParser<'t, 'i, 'x> {
    scanner: Scanner<'t>,
    import: &'i mut Import<'x>,
    styling: Styling<'t>,
    open: Vec<CompositeState<'t>>,
    /// A state belongs to the first composite one that mentions it.
    claimed: HashSet<usize>,
}

pub fn read(scanner: Scanner, import: &mut Import) -> Result<(), Refusal> {
    let (styling, open, claimed) = Default::default();
    let mut parser = StateParser { scanner, import, styling, open, claimed };
    while tokens::reach_statement(&mut parser.scanner)? {
        parser.statement()?;
    }
    if let Some(composite) = parser.open.last() {
        return Err(composite.start.fault("expected `}` to close this state"));
    }
    turn_bars(parser.import);
    parser.styling.apply(parser.import)
}

/// Forks and joins lie across their flow.
fn turn_bars(import: &mut Import) {
    for bar in 0..import.entries.len() {
        if import.entries[bar].node.shape != Some(Shape::Bar) {
            continue;
        }
        let around = std::iter::successors(Some(bar), |&entry| import.find(import.entries[entry].parent.as_deref()?));
        let flow = around.take(limits::GROUP_LEVELS + 1).find_map(|entry| import.entries[entry].inside.flow);
        if flow.or(import.options.flow).unwrap_or(Flow::Down).layer_direction().axis() == Axis::X {
            let [length, thickness] = Shape::Bar.around([0.0; 2]);
            let node = &mut import.entries[bar].node;
            (node.width, node.height) = (Some(thickness), Some(length));
        }
    }
}

impl<'t> StateParser<'t, '_, '_> {
    fn place(&self) -> Location {
        Location::Offset(self.scanner.at)
    }

    fn statement(&mut self) -> Result<(), Refusal> {
        let start = self.scanner;
        if self.scanner.eat("}") {
            let composite = self.open.pop().ok_or_else(|| start.fault("this `}` closes no state"))?;
            self.close(composite)
        } else if self.scanner.rest().starts_with("--") && !self.scanner.rest().starts_with("-->") {
            self.scanner.take_while(|character| character == '-');
            let mut composite = self.open.pop().ok_or_else(|| start.fault("`--` only divides a composite state"))?;
            self.end_region(&mut composite)?;
            self.open.push(composite);
            Ok(())
        } else if let Some(flow) = tokens::direction_statement(&mut self.scanner) {
            match self.open.last() {
                Some(composite) => self.import.entries[composite.entry].inside.flow = Some(flow),
                None => self.import.options.flow = Some(flow),
            }
            Ok(())
        } else if eat_keyword(&mut self.scanner, "state") {
            self.declaration()
        } else if eat_keyword(&mut self.scanner, "note") {
            self.note()
        } else if eat_keyword(&mut self.scanner, "hide") || eat_keyword(&mut self.scanner, "scale") {
            tokens::rest_of_line(&mut self.scanner);
            Ok(())
        } else if self.styling.statement(&mut self.scanner, self.import)? {
            Ok(())
        } else {
            self.transition()
        }
    }

    fn declaration(&mut self) -> Result<(), Refusal> {
        let mut description = enclosed(&mut self.scanner, "\"", "\"")?;
        if description.is_some() && !eat_word(&mut self.scanner, "as") {
            return Err(self.scanner.expected("`as` and the state's id"));
        }
        let entry = self.state()?;
        if eat_word(&mut self.scanner, "as") {
            description = enclosed(&mut self.scanner, "\"", "\"")?;
        }
        self.describe(entry, description.map(tokens::label));
        let kind = enclosed(&mut self.scanner, "<<", ">>")?.or(enclosed(&mut self.scanner, "[[", "]]")?);
        let node = &mut self.import.entries[entry].node;
        match kind.map(str::trim) {
            Some("fork" | "join") => (node.shape, node.label) = (Some(Shape::Bar), Some(String::new())),
            Some("choice") => {
                (node.shape, node.label) = (Some(Shape::Diamond), Some(String::new()));
                [node.width, node.height] = [Some(CHOICE_SIZE); 2];
            }
            Some(other) => self.import.pass_over("kind of state", other),
            None => {}
        }
        let caption = tokens::caption(&mut self.scanner);
        self.describe(entry, caption);
        let mut ahead = self.scanner;
        ahead.take_while(char::is_whitespace);
        if ahead.peek() == Some('{') {
            self.scanner = ahead;
            return self.open(entry);
        }
        tokens::end_of_statement(&mut self.scanner, "`{`")
    }

    fn open(&mut self, entry: usize) -> Result<(), Refusal> {
        self.import
            .within(limits::GROUP_LEVELS, self.open.len() + 1, "levels of states", &self.place())
            .map_err(|refusal| refusal.by("the highest --max-depth"))?;
        self.open.push(CompositeState { entry, start: self.scanner, members: Vec::new(), region_count: 0 });
        self.scanner.eat("{");
        Ok(())
    }

    fn close(&mut self, mut composite: CompositeState) -> Result<(), Refusal> {
        if composite.region_count > 0 {
            self.end_region(&mut composite)?;
        }
        let own = &mut self.import.entries[composite.entry];
        own.is_group |= composite.region_count > 0 || !composite.members.is_empty();
        if own.is_group {
            own.node.label.get_or_insert_with(|| own.node.id.clone());
        }
        self.adopt(composite.entry, &composite.members)
    }

    fn end_region(&mut self, composite: &mut CompositeState) -> Result<(), Refusal> {
        composite.region_count += 1;
        if composite.members.is_empty() {
            return Ok(());
        }
        let region = RequestNode {
            id: format!("region {}", self.import.entries.len()),
            style: ItemStyle { dashed: Some(true), ..ItemStyle::default() }.unless_plain(),
            ..RequestNode::default()
        };
        let parent = self.import.entries[composite.entry].node.id.clone();
        let region = self.import.add(region, Some(parent), self.place())?;
        self.import.entries[region].is_group = true;
        self.adopt(region, &std::mem::take(&mut composite.members))
    }

    fn adopt(&mut self, parent: usize, members: &[usize]) -> Result<(), Refusal> {
        let id = self.import.entries[parent].node.id.clone();
        self.import.spend_text(id.len() * members.len(), &self.place())?;
        members.iter().for_each(|&member| self.import.entries[member].parent = Some(id.clone()));
        Ok(())
    }

    fn note(&mut self) -> Result<(), Refusal> {
        let place = self.place();
        if let Some(text) = enclosed(&mut self.scanner, "\"", "\"")? {
            tokens::rest_of_line(&mut self.scanner);
            return notes::add(self.import, tokens::label(text), &place).map(|note| self.claim(note));
        }
        let is_before = eat_word(&mut self.scanner, "left");
        if !(is_before || eat_word(&mut self.scanner, "right")) || !eat_word(&mut self.scanner, "of") {
            return Err(self.scanner.expected("`left of` or `right of`"));
        }
        let state = self.state()?;
        let text = match tokens::caption(&mut self.scanner) {
            Some(text) => text,
            None => tokens::label(self.scanner.take_until("end note")?),
        };
        let note = notes::add(self.import, text, &place)?;
        self.claim(note);
        notes::attach(self.import, if is_before { [note, state] } else { [state, note] }, place)
    }

    /// Or only a state, perhaps with a description.
    fn transition(&mut self) -> Result<(), Refusal> {
        let place = self.place();
        let source = self.state_or_terminal("start", Shape::Point)?;
        if !eat_mark(&mut self.scanner, "-->") {
            let caption = tokens::caption(&mut self.scanner);
            self.describe(source, caption);
            return tokens::end_of_statement(&mut self.scanner, "`-->`, `:`");
        }
        let target = self.state_or_terminal("end", Shape::Bullseye)?;
        let [source, target] = [source, target].map(|entry| self.import.entries[entry].node.id.clone());
        let label = tokens::caption(&mut self.scanner);
        self.import.add_edge(RequestEdge { label, ..RequestEdge::between(source, target) }, place)?;
        tokens::end_of_statement(&mut self.scanner, "`:`")
    }

    /// Each composite state and each region has a start and an end of its own.
    fn state_or_terminal(&mut self, terminal: &str, shape: Shape) -> Result<usize, Refusal> {
        if !eat_mark(&mut self.scanner, "[*]") {
            return self.state();
        }
        let id = match self.open.last() {
            None => format!("[{terminal}]"),
            Some(own) => format!("[{terminal} {} of {}]", own.region_count + 1, self.import.entries[own.entry].node.id),
        };
        self.import.spend_text(id.len(), &self.place())?;
        self.styling.read_class("", &mut self.scanner);
        let entry = self.import.find_or_add(&id, self.place())?;
        let node = &mut self.import.entries[entry].node;
        (node.shape, node.label) = (Some(shape), Some(String::new()));
        node.width = (shape == Shape::Point).then_some(START_SIZE);
        self.claim(entry);
        Ok(entry)
    }

    fn state(&mut self) -> Result<usize, Refusal> {
        let place = self.place();
        let rest = self.scanner.rest();
        let ends_id = |&(at, character): &(usize, char)| {
            character.is_whitespace()
                || ":;{}\"".contains(character)
                || ["-->", "<<", "[[", "%%"].iter().any(|mark| rest[at..].starts_with(mark))
        };
        let id = self.scanner.take(rest.char_indices().find(ends_id).map_or(rest.len(), |(at, _)| at));
        if id.is_empty() {
            return Err(self.scanner.expected("a state"));
        }
        skip_spaces(&mut self.scanner);
        self.styling.read_class(id, &mut self.scanner);
        let entry = self.import.find_or_add(id, place)?;
        self.claim(entry);
        Ok(entry)
    }

    fn claim(&mut self, entry: usize) {
        let is_open = self.open.iter().any(|composite| composite.entry == entry);
        // One that has ended may hold the state that mentions it.
        let is_free = !is_open && !self.import.entries[entry].is_group;
        if let Some(composite) = self.open.last_mut().filter(|_| is_free && self.claimed.insert(entry)) {
            composite.members.push(entry);
        }
    }

    /// A further description is a further line.
    fn describe(&mut self, entry: usize, description: Option<String>) {
        match (&mut self.import.entries[entry].node.label, description) {
            (Some(label), Some(line)) if !label.is_empty() => label.extend(["\n", &line]),
            (label, line @ Some(_)) => *label = line,
            (_, None) => {}
        }
    }
}
