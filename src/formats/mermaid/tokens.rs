//! The parts of statements: words, ids and texts, and a flowchart's shapes and links.

use crate::formats::import::Import;
use crate::formats::markup;
use crate::formats::scanner::Scanner;
use crate::graph::appearance::{Arrows, Line, Marker, Shape};
use crate::graph::fault::{Refusal, quoted};
use crate::graph::options::Flow;

/// Longer openings come before those that they start with.
const BRACKETS: [(&str, &[(&str, Shape)]); 12] = [
    ("(((", &[(")))", Shape::DoubleCircle)]),
    ("((", &[("))", Shape::Circle)]),
    ("([", &[("])", Shape::Stadium)]),
    ("(", &[(")", Shape::Rounded)]),
    ("[[", &[("]]", Shape::Subroutine)]),
    ("[(", &[(")]", Shape::Cylinder)]),
    ("[/", &[("/]", Shape::Parallelogram), ("\\]", Shape::Trapezoid)]),
    ("[\\", &[("\\]", Shape::Parallelogram), ("/]", Shape::Trapezoid)]),
    ("[", &[("]", Shape::Rectangle)]),
    ("{{", &[("}}", Shape::Hexagon)]),
    ("{", &[("}", Shape::Diamond)]),
    (">", &[("]", Shape::Note)]),
];

/// As in Mermaid.
const MOST_LINK_LAYERS: usize = 10;

pub struct Link {
    pub id: Option<String>,
    pub label: Option<String>,
    pub arrows: Arrows,
    pub line: Option<Line>,
    /// At the source and at the target, unless they are arrowheads.
    pub markers: [Option<Marker>; 2],
    pub is_thick: bool,
    /// That it spans at least: one more for each extra dash or dot.
    pub layers: usize,
}

#[inline]
pub fn skip_spaces(scanner: &mut Scanner) {
    scanner.take_while(|character| character != '\n' && character.is_whitespace());
}

/// Empty if there is none. Dashes and the like belong to an id unless they start a link.
pub fn id<'t>(scanner: &mut Scanner<'t>) -> &'t str {
    let whole = scanner.rest();
    let plain = whole.bytes().position(|byte| !byte.is_ascii_alphanumeric() && byte != b'_').unwrap_or(whole.len());
    let rest = &whole[plain..];
    let ends_id = |&(at, character): &(usize, char)| match character {
        '-' => rest[at + 1..].starts_with(['-', '.', '>']),
        '=' | '%' => rest[at + 1..].starts_with(character),
        ':' => rest[at + 1..].starts_with("::"),
        '&' => plain + at == 0,
        '(' | ')' | '[' | ']' | '{' | '}' | '<' | '>' | '|' | ';' | '@' | '~' | '"' => true,
        _ => character.is_whitespace(),
    };
    scanner.take(plain + rest.char_indices().find(ends_id).map_or(rest.len(), |(at, _)| at))
}

/// The text as it is shown.
pub fn label(written: &str) -> String {
    let written = written.trim();
    if let Some((quoted, after)) = written.strip_prefix('"').and_then(|text| text.split_once('"'))
        && !after.contains('"')
        && !after.is_empty()
    {
        let gap = if after.starts_with(' ') || quoted.ends_with(' ') { " " } else { "" };
        return [shown(quoted), shown(after)].join(gap);
    }
    shown(written.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(written))
}

fn shown(text: &str) -> String {
    if !text.bytes().any(|byte| b"`#&<\\:".contains(&byte)) {
        return markup::tidy(text);
    }
    let text = text
        .strip_prefix('`')
        .and_then(|text| text.strip_suffix('`'))
        .map_or_else(|| text.to_owned(), markup::markdown_text);
    // Mermaid writes entities with `#` for `&`.
    let mut parts = text.split('#');
    let mut html = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let name = part
            .split_once(';')
            .map(|(name, _)| name)
            .filter(|name| !name.is_empty() && name.bytes().all(|b| b.is_ascii_alphanumeric()));
        let is_number = name.is_some_and(|name| name.bytes().all(|byte| byte.is_ascii_digit()));
        html += if name.is_none() || html.ends_with('&') {
            "#"
        } else if is_number {
            "&#"
        } else {
            "&"
        };
        html += part;
    }
    let is_icon = |word: &&str| word.starts_with("fa") && word.contains(":fa-");
    markup::html_text(
        &html.replace("\\n", "\n").split(' ').filter(|word| !is_icon(word)).collect::<Vec<_>>().join(" "),
        true,
    )
}

/// Takes text up to where `is_end` holds, which it does not inside quotes. A quote after a digit is an inch mark.
pub fn text_until<'t>(scanner: &mut Scanner<'t>, is_end: impl Fn(&str) -> bool) -> Option<&'t str> {
    let (rest, mut is_quoted) = (scanner.rest(), false);
    let (length, _) = rest.char_indices().find(|&(at, character)| {
        is_quoted ^= character == '"' && (is_quoted || !rest[..at].ends_with(char::is_numeric));
        !is_quoted && is_end(&rest[at..])
    })?;
    Some(scanner.take(length))
}

pub fn shape(scanner: &mut Scanner) -> Result<Option<(Shape, String)>, Refusal> {
    let start = *scanner;
    let Some((_, closings)) = BRACKETS.into_iter().find(|(opening, _)| scanner.eat(opening)) else { return Ok(None) };
    let text = text_until(scanner, |rest| closings.iter().any(|(closing, _)| rest.starts_with(closing)));
    let shape = closings.iter().find(|(closing, _)| scanner.eat(closing)).map(|&(_, shape)| shape);
    let unclosed = || start.fault(format!("expected `{}` to close this", closings[0].0));
    shape.zip(text.map(label)).map(Some).ok_or_else(unclosed)
}

/// `@{ shape: …, label: … }`, after its opening.
pub fn properties(scanner: &mut Scanner, import: &mut Import) -> Result<(Option<Shape>, Option<String>), Refusal> {
    let (mut shape, mut text) = (None, None);
    while !scanner.eat("}") {
        let ends_entry = |character: char| ",\n}".contains(character);
        let key = scanner.take_while(|character| character != ':' && !ends_entry(character)).trim();
        eat_mark(scanner, ":");
        let in_single_quotes = enclosed(scanner, "'", "'")?;
        let rest = text_until(scanner, |rest| rest.starts_with(ends_entry))
            .ok_or_else(|| scanner.fault("expected `}` to close this"))?;
        let value = in_single_quotes.unwrap_or(rest).trim();
        _ = scanner.eat(",") || scanner.eat("\n");
        match key {
            "shape" => shape = Some(named_shape(value.trim_matches('"'), import)),
            "label" => text = Some(label(value)),
            "icon" | "img" => import.leave_undrawn("an icon or an image"),
            _ => {}
        }
    }
    Ok((shape, text))
}

fn named_shape(name: &str, import: &mut Import) -> Shape {
    match name {
        "rounded" | "event" => Shape::Rounded,
        "stadium" | "pill" | "terminal" => Shape::Stadium,
        "circle" | "circ" => Shape::Circle,
        "dbl-circ" | "double-circle" => Shape::DoubleCircle,
        "fr-circ" | "framed-circle" | "stop" => Shape::Bullseye,
        "fork" | "join" => Shape::Bar,
        "sm-circ" | "small-circle" | "start" | "f-circ" | "filled-circle" | "junction" => Shape::Point,
        "diam" | "diamond" | "decision" | "question" => Shape::Diamond,
        "hex" | "hexagon" | "prepare" => Shape::Hexagon,
        "lean-r" | "lean-right" | "in-out" | "lean-l" | "lean-left" | "out-in" => Shape::Parallelogram,
        "trap-b" | "trapezoid" | "priority" | "trap-t" | "inv-trapezoid" | "manual" => Shape::Trapezoid,
        "tri" | "triangle" | "extract" | "flip-tri" | "manual-file" => Shape::Triangle,
        "cyl" | "cylinder" | "db" | "database" | "lin-cyl" | "disk" => Shape::Cylinder,
        "fr-rect" | "subproc" | "subprocess" | "subroutine" => Shape::Subroutine,
        "doc" | "document" | "docs" | "documents" | "notch-rect" | "card" => Shape::Note,
        "text" => Shape::Text,
        "rect" | "rectangle" | "proc" | "process" => Shape::Rectangle,
        _ => {
            import.remark(format!("the shape {} is drawn as a simpler one", quoted(name)));
            Shape::Rectangle
        }
    }
}

/// The length of the stroke that ends a link: `-->`, `===`, `-.->` and so on.
fn closing_stroke(text: &str, stroke: char) -> Option<usize> {
    let body = if stroke == '.' { text.strip_prefix('-').unwrap_or(text) } else { text };
    // No link is this long, and counting on would make a row of dots take quadratic time.
    let count = body.chars().take(256).take_while(|&character| character == stroke).count();
    let after = &body[count..];
    let after = if stroke == '.' { after.strip_prefix('-').filter(|_| count > 0)? } else { after };
    let head = usize::from(stroke != '~' && after.starts_with(['>', 'x', 'o']));
    (stroke == '.' || count + head >= 3).then_some(text.len() - after.len() + head)
}

pub fn link(scanner: &mut Scanner) -> Result<Option<Link>, Refusal> {
    let mut ahead = *scanner;
    let link_id = Some(id(&mut ahead)).filter(|name| !name.is_empty() && ahead.eat("@"));
    if link_id.is_none() {
        ahead = *scanner;
    }
    let tail = ahead.peek();
    let has_tail = ahead.eat("<") || ahead.eat("x") || ahead.eat("o");
    let openings = [("--", '-'), ("==", '='), ("-.", '.'), (".-", '.'), ("~~", '~')];
    let Some((opening, stroke)) = openings.into_iter().find(|(opening, _)| ahead.rest().starts_with(opening)) else {
        return Ok(None);
    };
    let (start, mut text) = (ahead, None);
    if closing_stroke(ahead.rest(), stroke).is_none() {
        ahead.eat(opening);
        text = text_until(&mut ahead, |rest| closing_stroke(rest, stroke).is_some());
    }
    let length = closing_stroke(ahead.rest(), stroke)
        .ok_or_else(|| start.fault("expected the end of this link, such as `-->`"))?;
    let closing = ahead.take(length);
    let has_head = closing.ends_with(['>', 'x', 'o']);
    let layers = if stroke == '.' { closing.matches('.').count() } else { closing.len() - 2 };
    skip_spaces(&mut ahead);
    if ahead.eat("|") {
        text = Some(
            text_until(&mut ahead, |rest| rest.starts_with('|'))
                .ok_or_else(|| ahead.fault("expected `|` to close this"))?,
        );
        ahead.eat("|");
    }
    *scanner = ahead;
    let arrows = if !has_head {
        Arrows::None
    } else if has_tail {
        Arrows::Both
    } else {
        Arrows::Target
    };
    let line = [('.', Line::Dashed), ('~', Line::Invisible)]
        .into_iter()
        .find_map(|(mark, line)| (stroke == mark).then_some(line));
    Ok(Some(Link {
        id: link_id.map(str::to_owned),
        label: text.map(label),
        arrows,
        line,
        markers: [tail.filter(|_| arrows == Arrows::Both), closing.chars().next_back()].map(|mark| match mark? {
            'x' => Some(Marker::Cross),
            'o' => Some(Marker::Circle),
            _ => None,
        }),
        is_thick: stroke == '=',
        layers: layers.min(MOST_LINK_LAYERS),
    }))
}

/// Returns whether there is another.
pub fn reach_statement(scanner: &mut Scanner) -> Result<bool, Refusal> {
    skip_blanks(scanner).map(|()| scanner.peek().is_some())
}

/// Passes white space, semicolons, comments and directives.
pub fn skip_blanks(scanner: &mut Scanner) -> Result<(), Refusal> {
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

pub fn direction(scanner: &mut Scanner) -> Option<Flow> {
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

/// Passes `word`, in any letter case, and the spaces after it, unless it is only the start of a name.
#[inline]
pub fn eat_word(scanner: &mut Scanner, word: &str) -> bool {
    let rest = scanner.rest();
    let is_next = rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        && !rest[word.len()..].starts_with(|next: char| next.is_alphanumeric() || "_-".contains(next));
    if is_next {
        scanner.take(word.len());
        skip_spaces(scanner);
    }
    is_next
}

/// As `eat_word`, but only before a name: elsewhere it is a name itself.
#[inline]
pub fn eat_keyword(scanner: &mut Scanner, word: &str) -> bool {
    let mut ahead = *scanner;
    let is_keyword = eat_word(&mut ahead, word)
        && ahead.at > scanner.at + word.len()
        && ahead.peek().is_some_and(|next| !"\n;:-=~&|<*{}".contains(next))
        && !["..", ".-"].iter().any(|link| ahead.rest().starts_with(link));
    if is_keyword {
        *scanner = ahead;
    }
    is_keyword
}

/// Passes `mark` and the spaces after it.
#[inline]
pub fn eat_mark(scanner: &mut Scanner, mark: &str) -> bool {
    let is_next = scanner.eat(mark);
    skip_spaces(scanner);
    is_next
}

/// `direction` and a way.
pub fn direction_statement(scanner: &mut Scanner) -> Option<Flow> {
    let mut ahead = *scanner;
    let flow = eat_word(&mut ahead, "direction").then(|| direction(&mut ahead))??;
    *scanner = ahead;
    Some(flow)
}

/// What stands between `open` and `close`, if `open` comes next. Passes the spaces after it.
pub fn enclosed<'t>(scanner: &mut Scanner<'t>, open: &str, close: &str) -> Result<Option<&'t str>, Refusal> {
    let text = scanner.eat(open).then(|| scanner.take_until(close)).transpose()?;
    skip_spaces(scanner);
    Ok(text)
}

/// Of a class or an entity: in quotes, or letters and digits with single dashes and dots. Passes the spaces after it.
pub fn name<'t>(scanner: &mut Scanner<'t>, what: &str) -> Result<&'t str, Refusal> {
    let start = *scanner;
    let rest = scanner.rest();
    let ends_name = |&(at, character): &(usize, char)| match character {
        '-' | '.' => rest[at + 1..].starts_with(['-', '.']),
        _ => character.is_whitespace() || (character.is_ascii_punctuation() && character != '_'),
    };
    let name = match scanner.peek() {
        Some(quote @ ('"' | '`')) => enclosed(scanner, &quote.to_string(), &quote.to_string())?.unwrap_or_default(),
        _ => scanner.take(rest.char_indices().find(ends_name).map_or(rest.len(), |(at, _)| at)),
    };
    skip_spaces(scanner);
    if name.is_empty() { Err(start.expected(what)) } else { Ok(name) }
}

/// Without a comment or a semicolon at its end.
pub fn rest_of_line<'t>(scanner: &mut Scanner<'t>) -> &'t str {
    let line = scanner.take_while(|character| character != '\n');
    let line = line.split_once(" %%").map_or(line, |(text, _)| text).trim();
    let ends_in_entity = line.rsplit(' ').next().is_some_and(|word| word.contains(['#', '&']));
    if ends_in_entity { line } else { line.trim_end_matches(';') }
}

/// The text after a colon, if one comes next.
pub fn caption(scanner: &mut Scanner) -> Option<String> {
    scanner.eat(":").then(|| label(rest_of_line(scanner))).filter(|text| !text.is_empty())
}

/// Fails with `what` could have come instead.
pub fn end_of_statement(scanner: &mut Scanner, what: &str) -> Result<(), Refusal> {
    skip_spaces(scanner);
    let has_ended = scanner.peek().is_none_or(|next| "\n;%}".contains(next));
    if has_ended { Ok(()) } else { Err(scanner.expected(&format!("{what}, or the end of the line"))) }
}

/// Generics are written between tildes. One at the start is a member's visibility.
pub fn with_angle_brackets(written: &str) -> String {
    if !written.contains('~') {
        return written.to_owned();
    }
    let mut depth = 0;
    let shown = |(at, character): (usize, char)| {
        let is_in_a_word = |next: Option<char>| next.is_some_and(|own| own.is_alphanumeric() || "_?".contains(own));
        if character != '~' || at == 0 {
            character
        } else if depth == 0
            || (is_in_a_word(written[..at].chars().next_back()) && is_in_a_word(written[at + 1..].chars().next()))
        {
            depth += 1;
            '<'
        } else {
            depth -= 1;
            '>'
        }
    };
    written.char_indices().map(shown).collect()
}
