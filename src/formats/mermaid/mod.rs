//! Reads Mermaid's flowcharts, and its state, class and ER diagrams.

mod class;
mod entities;
mod flowchart;
mod notes;
mod state;
mod styling;
mod tokens;

use super::import::Import;
use super::markup;
use super::scanner::Scanner;
use crate::graph::fault::Refusal;
use crate::graph::limits;
use crate::graph::options::Flow;
use tokens::skip_blanks;

/// Reads what follows the header.
type Grammar = fn(Scanner, &mut Import) -> Result<(), Refusal>;

const GRAMMARS: [(&str, Grammar); 8] = [
    ("flowchart", flowchart::read),
    ("flowchart-elk", flowchart::read),
    ("graph", flowchart::read),
    ("stateDiagram", state::read),
    ("stateDiagram-v2", state::read),
    ("classDiagram", class::read),
    ("classDiagram-v2", class::read),
    ("erDiagram", entities::read),
];
/// Kinds of diagram that are not read, and whose names do not say that they are Mermaid's.
const OTHER_KINDS: [&str; 9] =
    ["gantt", "pie", "journey", "gitGraph", "mindmap", "timeline", "quadrantChart", "kanban", "C4Context"];
/// In pixels, as in Mermaid.
const WRAP_WIDTH: f64 = 200.0;

pub fn is_mermaid(text: &str) -> bool {
    // Only Mermaid has front matter or directives, and its reader says best what is wrong after them.
    let first = text.split_whitespace().next().unwrap_or_default();
    let names_a_kind = first.contains("Diagram") || first.ends_with("-beta") || OTHER_KINDS.contains(&first);
    first.starts_with("---") || first.starts_with("%%") || names_a_kind || header(&mut Scanner::new(text)).is_ok()
}

pub fn read(text: &str, import: &mut Import) -> Result<(), Refusal> {
    let mut scanner = Scanner::new(text);
    let grammar = header(&mut scanner)?;
    let preamble = &text[..scanner.at];
    import.title = title(preamble);
    import.options.spacing = configured(preamble, "nodeSpacing").map(|pixels| pixels.min(limits::SPACING));
    import.options.layer_spacing = configured(preamble, "rankSpacing").map(|pixels| pixels.min(limits::SPACING));
    let wrap_width = configured(preamble, "wrappingWidth").unwrap_or(WRAP_WIDTH);
    import.options.wrap_width = Some(wrap_width.clamp(limits::LEAST_WRAP_WIDTH, limits::PIXELS));
    import.options.flow = Some(Flow::Down);
    import.has_written_order = true;
    if preamble.contains("themeVariables") || preamble.contains("themeCSS") {
        import.leave_undrawn("the theme that the file sets");
    }
    if text.contains("**") || markup::has_any_tag(text, &["b", "i", "u", "em", "strong"]) {
        import.leave_undrawn(markup::EMPHASIS);
    }
    grammar(scanner, import)
}

/// That of the front matter, where it is a key at the outermost level.
fn title(preamble: &str) -> Option<String> {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let lines = preamble.lines().filter(|line| line.contains(':') && !line.trim_start().starts_with(['%', '#']));
    let outermost = lines.clone().map(indent).min()?;
    let written = lines.into_iter().find_map(|line| line.get(outermost..)?.strip_prefix("title:"))?.trim();
    let unquoted = ['"', '\''].into_iter().find_map(|quote| written.strip_prefix(quote)?.strip_suffix(quote));
    Some(unquoted.unwrap_or(written).to_owned())
}

/// A number of pixels from the front matter or an `init` directive, where keys and values may be in quotes.
fn configured(preamble: &str, key: &str) -> Option<f64> {
    let is_padding = |character: char| character.is_whitespace() || "\"'".contains(character);
    let is_comment = |line: &&str| line.starts_with('#') || (line.starts_with("%%") && !line.starts_with("%%{"));
    let lines = preamble.lines().map(str::trim_start).filter(|line| !is_comment(line));
    let after_key = lines.filter_map(|line| line.rsplit_once(key)).next_back()?.1;
    let value = after_key.trim_start_matches(is_padding).strip_prefix(':')?.trim_start_matches(is_padding);
    let number = value.split(|character: char| !character.is_ascii_digit() && character != '.').next()?;
    number.parse::<f64>().ok()
}

fn header(scanner: &mut Scanner) -> Result<Grammar, Refusal> {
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
    let grammar = GRAMMARS.into_iter().find_map(|(name, grammar)| word.eq_ignore_ascii_case(name).then_some(grammar));
    let kinds =
        "`flowchart`, `graph`, `stateDiagram`, `classDiagram` or `erDiagram`: other Mermaid diagrams are not read";
    grammar.ok_or_else(|| start.expected(kinds))
}
