//! The parts of a flowchart's statements: ids, shapes with their text, and links.

use crate::formats::markup;
use crate::formats::scanner::Scanner;
use crate::graph::appearance::{Arrows, Line, Shape};
use crate::graph::fault::Refusal;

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
    /// That it spans at least: one more for each extra dash or dot.
    pub layers: usize,
}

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
        '=' | ':' | '%' => rest[at + 1..].starts_with(character),
        '&' => plain + at == 0,
        '(' | ')' | '[' | ']' | '{' | '}' | '<' | '>' | '|' | ';' | '@' | '~' | '"' => true,
        _ => character.is_whitespace(),
    };
    scanner.take(plain + rest.char_indices().find(ends_id).map_or(rest.len(), |(at, _)| at))
}

/// The text as it is shown.
pub fn label(written: &str) -> String {
    let written = written.trim();
    let text = written.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(written);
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
pub fn properties(scanner: &mut Scanner) -> Result<(Option<Shape>, Option<String>), Refusal> {
    let (mut shape, mut text) = (None, None);
    while !scanner.eat("}") {
        let entry = text_until(scanner, |rest| rest.starts_with([',', '\n', '}']))
            .ok_or_else(|| scanner.fault("expected `}` to close this"))?;
        _ = scanner.eat(",") || scanner.eat("\n");
        match entry.split_once(':').map(|(key, value)| (key.trim(), value.trim().trim_matches('\''))) {
            Some(("shape", name)) => shape = Some(named_shape(name.trim_matches('"'))),
            Some(("label", written)) => text = Some(label(written)),
            _ => {}
        }
    }
    Ok((shape, text))
}

fn named_shape(name: &str) -> Shape {
    match name {
        "rounded" | "event" => Shape::Rounded,
        "stadium" | "pill" | "terminal" => Shape::Stadium,
        "circle" | "circ" => Shape::Circle,
        "dbl-circ" | "double-circle" | "fr-circ" | "framed-circle" | "stop" => Shape::DoubleCircle,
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
        _ => Shape::Rectangle,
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
        layers: layers.min(MOST_LINK_LAYERS),
    }))
}
