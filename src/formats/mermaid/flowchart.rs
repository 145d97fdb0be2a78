//! Flowcharts: chains of nodes and links, in subgraphs.

use std::collections::HashSet;

use super::styling::Styling;
use super::tokens::{self, Link, skip_spaces};
use crate::formats::import::{Import, Location};
use crate::formats::scanner::Scanner;
use crate::graph::appearance::{Arrows, Shape};
use crate::graph::fault::Refusal;
use crate::graph::limits;
use crate::graph::request::RequestEdge;
use crate::graph::style::ItemStyle;

/// In pixels, of `==>`.
const THICK_WIDTH: f64 = 3.0;

pub fn read(mut scanner: Scanner, import: &mut Import) -> Result<(), Refusal> {
    import.options.flow = tokens::direction(&mut scanner).or(import.options.flow);
    if scanner.rest().contains(":fa-") {
        import.leave_undrawn("an icon or an image");
    }
    let (open, link_ids, parents, styling) = Default::default();
    let mut parser = FlowchartParser { scanner, import, open, link_ids, parents, styling };
    while tokens::reach_statement(&mut parser.scanner)? {
        parser.statement()?;
    }
    match parser.open.last() {
        Some(subgraph) => Err(subgraph.start.fault("expected `end` to close this subgraph")),
        None => parser.styling.apply(parser.import),
    }
}

struct MermaidSubgraph<'t> {
    entry: usize,
    start: Scanner<'t>,
    mentioned: Vec<usize>,
}

struct FlowchartParser<'t, 'i, 'x> {
    scanner: Scanner<'t>,
    import: &'i mut Import<'x>,
    open: Vec<MermaidSubgraph<'t>>,
    link_ids: HashSet<String>,
    /// For each of the import's entries that is in a subgraph, that subgraph's.
    parents: Vec<Option<usize>>,
    styling: Styling<'t>,
}

impl FlowchartParser<'_, '_, '_> {
    fn statement(&mut self) -> Result<(), Refusal> {
        if self.styling.statement(&mut self.scanner, self.import)? {
            return Ok(());
        }
        let start = self.scanner;
        let word = self.scanner.take_while(char::is_alphabetic);
        let stands_alone = self.scanner.peek().is_none_or(|next| next.is_whitespace() || ";:{".contains(next));
        match word {
            "subgraph" if stands_alone => return self.open_subgraph(),
            "end" if stands_alone => {
                return self.close_subgraph().unwrap_or_else(|| Err(start.fault("this `end` closes no subgraph")));
            }
            "direction" if stands_alone && let Some(flow) = tokens::direction(&mut self.scanner) => {
                // Only the header says which way the whole chart runs.
                if let Some(subgraph) = self.open.last() {
                    self.import.entries[subgraph.entry].inside.flow = Some(flow);
                }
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
        if self.scanner.eat(":::") {
            self.styling.assign(name.trim_matches('"'), tokens::id(&mut self.scanner));
        }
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
            skip_lines(&mut self.scanner);
            let Some(link) = tokens::link(&mut self.scanner)? else {
                self.scanner = line_end;
                break;
            };
            skip_lines(&mut self.scanner);
            let targets = self.nodes()?;
            for ends in sources.iter().flat_map(|&source| targets.iter().map(move |&target| [source, target])) {
                let ids = ends.map(|end| self.import.entries[end].node.id.clone());
                self.import.spend_text(link.id.as_ref().map_or(0, String::len), &place)?;
                self.import.add_edge(edge_of(&link, ids), place.clone())?;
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
            skip_lines(&mut self.scanner);
        }
    }

    /// `None` if the id is a link's, which can be given properties too.
    fn node(&mut self) -> Result<Option<usize>, Refusal> {
        let place = Location::Offset(self.scanner.at);
        let id = tokens::id(&mut self.scanner);
        if id.is_empty() {
            return Err(self.scanner.expected("a node"));
        }
        let mut classes = Vec::new();
        let (mut shape, mut label) = tokens::shape(&mut self.scanner)?.unzip();
        loop {
            if self.scanner.eat(":::") {
                classes.push(tokens::id(&mut self.scanner));
            } else if self.scanner.eat("@{") {
                let (named, text) = tokens::properties(&mut self.scanner, self.import)?;
                (shape, label) = (named.or(shape), text.or(label));
            } else {
                break;
            }
        }
        if self.link_ids.contains(id) {
            return Ok(None);
        }
        let entry = self.import.find_or_add(id, place)?;
        classes.into_iter().for_each(|class| self.styling.assign(id, class));
        let node = &mut self.import.entries[entry].node;
        (node.shape, node.label) = (shape.or(node.shape).or(Some(Shape::Rectangle)), label.or(node.label.take()));
        self.open.last_mut().into_iter().for_each(|subgraph| subgraph.mentioned.push(entry));
        Ok(Some(entry))
    }
}

/// Passes white space and comments.
fn skip_lines(scanner: &mut Scanner) {
    scanner.take_while(char::is_whitespace);
    while scanner.rest().starts_with("%%") && !scanner.rest().starts_with("%%{") {
        scanner.take_while(|character| character != '\n');
        scanner.take_while(char::is_whitespace);
    }
}

fn edge_of(link: &Link, [source, target]: [String; 2]) -> RequestEdge {
    RequestEdge {
        id: link.id.clone(),
        label: link.label.clone(),
        arrows: Some(link.arrows).filter(|&arrows| arrows != Arrows::Target),
        line: link.line,
        source_marker: link.markers[0],
        target_marker: link.markers[1],
        style: link.is_thick.then(|| Box::new(ItemStyle { width: Some(THICK_WIDTH), ..ItemStyle::default() })),
        distance: (link.layers > 1).then_some(link.layers as f64),
        ..RequestEdge::between(source, target)
    }
}
