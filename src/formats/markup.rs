//! The text of labels that are written in HTML or Markdown.

/// A row or a break ends a line, and other tags are dropped. Line ends in the source count if `keeps_lines`.
pub fn html_text(html: &str, keeps_lines: bool) -> String {
    let (mut text, mut rest) = (String::new(), html);
    while let Some((before, after)) = rest.split_once('<') {
        text.extend(before.chars().map(|character| if character == '\n' && !keeps_lines { ' ' } else { character }));
        let is_tag = after.starts_with(|first: char| first.is_ascii_alphabetic() || "/!".contains(first));
        let end = after.find(['<', '>']).filter(|&end| is_tag && after[end..].starts_with('>'));
        let Some(end) = end else {
            text.push('<');
            rest = after;
            continue;
        };
        let name = after[..end]
            .trim_end_matches(['/', ' '])
            .split_whitespace()
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase();
        match name.as_str() {
            "br" | "/br" | "hr" | "/tr" | "/p" | "/div" | "/li" => text.push('\n'),
            "li" => text.push_str("\n• "),
            "/td" | "/th" => text.push(' '),
            _ => {}
        }
        rest = &after[end + 1..];
    }
    text.extend(rest.chars().map(|character| if character == '\n' && !keeps_lines { ' ' } else { character }));
    tidy(&htmlize::unescape(text))
}

/// What the warning calls the marks that [`has_any_tag`] finds.
pub const EMPHASIS: &str = "the emphasis of words within a label";

/// In any letter case, and without attributes.
pub fn has_any_tag(html: &str, names: &[&str]) -> bool {
    let tags = html.split('<').skip(1).filter_map(|rest| rest.split_once('>'));
    tags.into_iter().any(|(tag, _)| names.iter().any(|name| tag.eq_ignore_ascii_case(name)))
}

/// Without the marks of emphasis. A mark inside a word, or alone, is text.
pub fn markdown_text(markdown: &str) -> String {
    let strip = |word: &str| {
        let core = word.trim_end_matches(['.', ',', ':', ';', '!', '?', ' ', '\n']);
        let bare = core.trim_matches(['*', '_']);
        if bare.is_empty() { word.to_owned() } else { bare.to_owned() + &word[core.len()..] }
    };
    markdown.replace("**", "").split_inclusive([' ', '\n']).map(strip).collect()
}

/// Single spaces, and no empty lines.
pub fn tidy(text: &str) -> String {
    let is_plain = text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) && !text.contains("  ");
    if is_plain {
        return text.trim_matches(' ').to_owned();
    }
    let mut tidied = String::with_capacity(text.len());
    for line in text.lines() {
        let mut gap = if tidied.is_empty() { "" } else { "\n" };
        for word in line.split_whitespace() {
            tidied.extend([std::mem::replace(&mut gap, " "), word]);
        }
    }
    tidied
}
