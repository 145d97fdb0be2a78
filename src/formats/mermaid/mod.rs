//! Reads Mermaid flowcharts.

mod tokens;

use std::collections::HashSet;

use super::import::{Import, Location};
use super::scanner::Scanner;
use crate::graph::appearance::{Arrows, Shape};
use crate::graph::fault::Refusal;
use crate::graph::limits;
use crate::graph::options::Flow;
use crate::graph::request::RequestEdge;
use tokens::skip_spaces;

const HEADERS: [&str; 3] = ["flowchart-elk", "flowchart", "graph"];
/// Statements that only style or annotate.
const PASSED_OVER: [&str; 7] = ["style", "classDef", "class", "linkStyle", "click", "accTitle", "accDescr"];

pub fn is_mermaid(text: &str) -> bool {
    let mut scanner = Scanner::new(text);
    // Only Mermaid has front matter or directives, and its reader says best what is wrong after them.
    let first = text.split_whitespace().next().unwrap_or_default();
    first.starts_with("---") || first.starts_with("%%") || first.contains("Diagram") || header(&mut scanner).is_ok()
}

pub fn read(text: &str, import: &mut Import) -> Result<(), Refusal> {
    let mut scanner = Scanner::new(text);
    header(&mut scanner)?;
    let preamble = &text[..scanner.at];
    import.options.spacing = configured_gap(preamble, "nodeSpacing");
    import.options.layer_spacing = configured_gap(preamble, "rankSpacing");
    import.has_written_order = true;
    import.options.flow = Some(direction(&mut scanner).unwrap_or(Flow::Down));
    let mut parser = MermaidParser { scanner, import, open: Vec::new(), link_ids: HashSet::new(), parents: Vec::new() };
    loop {
        skip_blanks(&mut parser.scanner)?;
        if parser.scanner.peek().is_none() {
            break;
        }
        parser.statement()?;
    }
    match parser.open.last() {
        Some(subgraph) => Err(subgraph.start.fault("expected `end` to close this subgraph")),
        None => Ok(()),
    }
}

/// A number of pixels from the front matter or an `init` directive, where keys and values may be in quotes.
fn configured_gap(preamble: &str, key: &str) -> Option<f64> {
    let is_padding = |character: char| character.is_whitespace() || "\"'".contains(character);
    let is_comment = |line: &&str| line.starts_with('#') || (line.starts_with("%%") && !line.starts_with("%%{"));
    let lines = preamble.lines().map(str::trim_start).filter(|line| !is_comment(line));
    let after_key = lines.filter_map(|line| line.rsplit_once(key)).next_back()?.1;
    let value = after_key.trim_start_matches(is_padding).strip_prefix(':')?.trim_start_matches(is_padding);
    let number = value.split(|character: char| !character.is_ascii_digit() && character != '.').next()?;
    number.parse::<f64>().ok().map(|pixels| pixels.min(limits::SPACING))
}

/// Passes white space, semicolons, comments and directives.
fn skip_blanks(scanner: &mut Scanner) -> Result<(), Refusal> {
    loop {
        scanner.take_while(|character| character.is_whitespace() || character == ';');
        if scanner.eat("%%{") {
            scanner.take_until("}%%")?;
        } else if scanner.eat("%%") {
            scanner.take_while(|character| character != '\n');
        } else {
            return Ok(());
        }
    }
}

fn header(scanner: &mut Scanner) -> Result<(), Refusal> {
    skip_blanks(scanner)?;
    if scanner.eat("---") {
        while scanner.take_until("\n").is_ok() && scanner.rest().lines().next().is_some_and(|line| line.trim() != "---")
        {
        }
        scanner.take_until("---")?;
        skip_blanks(scanner)?;
    }
    let start = *scanner;
    let word = tokens::id(scanner);
    let is_header = HEADERS.iter().any(|header| word.eq_ignore_ascii_case(header));
    if is_header { Ok(()) } else { Err(start.expected("`flowchart` or `graph`: other Mermaid diagrams are not read")) }
}

fn direction(scanner: &mut Scanner) -> Option<Flow> {
    let mut ahead = *scanner;
    skip_spaces(&mut ahead);
    let flow = match ahead
        .take_while(|character| !character.is_whitespace() && character != ';')
        .to_ascii_uppercase()
        .as_str()
    {
        "TB" | "TD" | "V" => Flow::Down,
        "BT" | "^" => Flow::Up,
        "LR" | ">" => Flow::Right,
        "RL" | "<" => Flow::Left,
        _ => return None,
    };
    *scanner = ahead;
    Some(flow)
}

struct MermaidSubgraph<'t> {
    entry: usize,
    start: Scanner<'t>,
    mentioned: Vec<usize>,
}

struct MermaidParser<'t, 'i, 'x> {
    scanner: Scanner<'t>,
    import: &'i mut Import<'x>,
    open: Vec<MermaidSubgraph<'t>>,
    link_ids: HashSet<String>,
    /// For each of the import's entries that is in a subgraph, that subgraph's.
    parents: Vec<Option<usize>>,
}

impl MermaidParser<'_, '_, '_> {
    fn statement(&mut self) -> Result<(), Refusal> {
        let start = self.scanner;
        let word = self.scanner.take_while(char::is_alphabetic);
        let stands_alone = self.scanner.peek().is_none_or(|next| next.is_whitespace() || ";:{".contains(next));
        match word {
            "subgraph" if stands_alone => return self.open_subgraph(),
            "end" if stands_alone => {
                return self.close_subgraph().unwrap_or_else(|| Err(start.fault("this `end` closes no subgraph")));
            }
            "direction" if stands_alone && let Some(flow) = direction(&mut self.scanner) => {
                match self.open.last() {
                    Some(subgraph) => self.import.entries[subgraph.entry].flow = Some(flow),
                    None => self.import.options.flow = Some(flow),
                }
                return Ok(());
            }
            _ if stands_alone && PASSED_OVER.contains(&word) => {
                skip_spaces(&mut self.scanner);
                if self.scanner.eat("{") {
                    self.scanner.take_until("}")?;
                }
                self.scanner.take_while(|character| {
                    character != '\n' && (character != ';' || word == "click" || word.starts_with("acc"))
                });
                return Ok(());
            }
            _ => self.scanner = start,
        }
        self.chain()
    }

    fn open_subgraph(&mut self) -> Result<(), Refusal> {
        let (start, place) = (self.scanner, Location::Offset(self.scanner.at));
        self.import
            .within(limits::GROUP_LEVELS, self.open.len() + 1, "levels of subgraphs", &place)
            .map_err(|refusal| refusal.by("the highest --max-depth"))?;
        let name =
            tokens::text_until(&mut self.scanner, |rest| rest.starts_with(['[', '\n', ';'])).unwrap_or_default().trim();
        let title = tokens::shape(&mut self.scanner)?.map_or_else(|| tokens::label(name), |(_, title)| title);
        // A title alone names its subgraph only if it is one word.
        let is_named = !name.is_empty() && !name.trim_matches('"').contains(char::is_whitespace);
        let id = if is_named {
            name.trim_matches('"').to_owned()
        } else {
            format!("subgraph {}", self.import.entries.len())
        };
        let entry = self.import.find_or_add(&id, place)?;
        (self.import.entries[entry].is_group, self.import.entries[entry].node.label) = (true, Some(title));
        self.open.last_mut().into_iter().for_each(|outer| outer.mentioned.push(entry));
        self.open.push(MermaidSubgraph { entry, start, mentioned: Vec::new() });
        Ok(())
    }

    /// As in Mermaid, an item belongs to the first subgraph that ends with a mention of it.
    fn close_subgraph(&mut self) -> Option<Result<(), Refusal>> {
        let MermaidSubgraph { entry, start, mentioned } = self.open.pop()?;
        self.parents.resize(self.import.entries.len(), None);
        let around = std::iter::successors(Some(entry), |&inner| self.parents[inner]).take(limits::GROUP_LEVELS + 1);
        let around: Vec<usize> = around.chain(self.open.iter().map(|outer| outer.entry)).collect();
        let id = self.import.entries[entry].node.id.clone();
        Some(mentioned.into_iter().filter(|member| !around.contains(member)).try_for_each(|member| {
            if self.parents[member].is_none() {
                self.import.spend_text(id.len(), &Location::Offset(start.at))?;
                (self.parents[member], self.import.entries[member].parent) = (Some(entry), Some(id.clone()));
            }
            Ok(())
        }))
    }

    fn chain(&mut self) -> Result<(), Refusal> {
        let place = Location::Offset(self.scanner.at);
        let mut sources = self.nodes()?;
        loop {
            let line_end = self.scanner;
            // A chain may go on in the next line.
            self.scanner.take_while(char::is_whitespace);
            let Some(link) = tokens::link(&mut self.scanner)? else {
                self.scanner = line_end;
                break;
            };
            self.scanner.take_while(char::is_whitespace);
            let targets = self.nodes()?;
            let distance = (link.layers > 1).then_some(link.layers as f64);
            for ends in sources.iter().flat_map(|&source| targets.iter().map(move |&target| [source, target])) {
                let [source, target] = ends.map(|end| self.import.entries[end].node.id.clone());
                let (id, label, arrows) =
                    (link.id.clone(), link.label.clone(), Some(link.arrows).filter(|&arrows| arrows != Arrows::Target));
                self.import.spend_text(id.as_ref().map_or(0, String::len), &place)?;
                self.import.add_edge(
                    RequestEdge {
                        id,
                        label,
                        arrows,
                        line: link.line,
                        distance,
                        ..RequestEdge::between(source, target)
                    },
                    place.clone(),
                )?;
            }
            self.link_ids.extend(link.id);
            sources = targets;
        }
        let has_ended = self.scanner.peek().is_none_or(|next| "\n;%".contains(next));
        if has_ended { Ok(()) } else { Err(self.scanner.expected("a link such as `-->`, or the end of the line")) }
    }

    /// One node, or several with `&` between them.
    fn nodes(&mut self) -> Result<Vec<usize>, Refusal> {
        let mut nodes = Vec::new();
        loop {
            nodes.extend(self.node()?);
            skip_spaces(&mut self.scanner);
            if !self.scanner.eat("&") {
                return Ok(nodes);
            }
            self.scanner.take_while(char::is_whitespace);
        }
    }

    /// `None` if the id is a link's, which can be given properties too.
    fn node(&mut self) -> Result<Option<usize>, Refusal> {
        let place = Location::Offset(self.scanner.at);
        let id = tokens::id(&mut self.scanner);
        if id.is_empty() {
            return Err(self.scanner.expected("a node"));
        }
        let (mut shape, mut label) = tokens::shape(&mut self.scanner)?.unzip();
        loop {
            if self.scanner.eat(":::") {
                tokens::id(&mut self.scanner);
            } else if self.scanner.eat("@{") {
                let (named, text) = tokens::properties(&mut self.scanner)?;
                (shape, label) = (named.or(shape), text.or(label));
            } else {
                break;
            }
        }
        if self.link_ids.contains(id) {
            return Ok(None);
        }
        let entry = self.import.find_or_add(id, place)?;
        let node = &mut self.import.entries[entry].node;
        (node.shape, node.label) = (shape.or(node.shape).or(Some(Shape::Rectangle)), label.or(node.label.take()));
        self.open.last_mut().into_iter().for_each(|subgraph| subgraph.mentioned.push(entry));
        Ok(Some(entry))
    }
}
