//! DOT's records and HTML tables, as rows of fields. Both readers pass over what makes no sense, as Graphviz mostly does.

use std::collections::HashSet;
use std::str::Chars;

use super::colours;
use crate::formats::markup;
use crate::graph::colour::Colour;
use crate::graph::request::{RequestField, Rows};
use crate::graph::style::{ItemStyle, TextAlign};
use crate::graph::{limits, table};

/// `None` for a label that is one plain field, or over the limits of a table. `name` is what `\N` stands for.
pub fn of_record(label: &str, name: &str, is_vertical: bool) -> Option<Rows> {
    let mut reader = RecordReader { characters: label.chars(), name, text_bytes: 0 };
    let rows = reader.rows(is_vertical, 1)?;
    let is_plain =
        matches!(&rows[..], [row] if matches!(&row[..], [only] if only.port.is_none() && only.table.is_none()));
    (!is_plain).then_some(rows).and_then(within_limits)
}

/// `None` for a label without a table, or over the limits of one.
pub fn of_html(label: &str) -> Option<Rows> {
    let mut reader = HtmlTableReader { rest: label };
    let start = std::iter::from_fn(|| reader.next_tag()).find(|(_, tag)| tag.is("table"))?.1;
    reader.rows(&start, None, 1).filter(|rows| !rows.is_empty()).and_then(within_limits)
}

/// With those that hold tables.
pub fn fields(rows: &Rows) -> Vec<&RequestField> {
    rows.iter().flatten().flat_map(|field| [field].into_iter().chain(field.table.iter().flat_map(fields))).collect()
}

/// Of the fields that name one port, the first keeps it.
fn within_limits(mut rows: Rows) -> Option<Rows> {
    fn drop_repeated_ports(rows: &mut Rows, known: &mut HashSet<String>) {
        for field in rows.iter_mut().flatten() {
            field.port = field.port.take().filter(|port| known.insert(port.clone()));
            field.table.iter_mut().for_each(|inner| drop_repeated_ports(inner, known));
        }
    }
    drop_repeated_ports(&mut rows, &mut HashSet::new());
    let all = fields(&rows);
    let tables = || [&rows].into_iter().chain(all.iter().flat_map(|field| &field.table));
    let fits = all.len() <= limits::FIELDS_OF_A_NODE && !tables().any(table::has_too_many_columns);
    fits.then_some(rows)
}

struct RecordReader<'t> {
    characters: Chars<'t>,
    name: &'t str,
    /// That the name has added.
    text_bytes: usize,
}

impl RecordReader<'_> {
    /// Up to the closing brace. Each level of braces turns the fields by a quarter.
    fn rows(&mut self, is_vertical: bool, level: usize) -> Option<Rows> {
        if level > limits::TABLE_LEVELS {
            return None;
        }
        let mut fields = Vec::new();
        loop {
            let (field, stop) = self.field(is_vertical, level)?;
            fields.push(field);
            if fields.len() > limits::FIELDS_OF_A_NODE {
                return None;
            }
            if stop != Some('|') {
                return Some(if is_vertical {
                    fields.into_iter().map(|field| vec![field]).collect()
                } else {
                    vec![fields]
                });
            }
        }
    }

    /// With the character that ends it.
    fn field(&mut self, is_vertical: bool, level: usize) -> Option<(RequestField, Option<char>)> {
        let mut field = RequestField::default();
        let mut text = String::new();
        let stop = loop {
            match self.characters.next() {
                stop @ (None | Some('|' | '}')) => break stop,
                Some('{') => field.table = Some(self.rows(!is_vertical, level + 1)?),
                Some('<') => {
                    let port: String = self.characters.by_ref().take_while(|&character| character != '>').collect();
                    field.port = Some(port.trim().to_owned());
                }
                Some('\\') => self.escape(&mut text, &mut field)?,
                Some('\n') => text.push(' '),
                Some(character) => text.push(character),
            }
        };
        field.text = field.table.is_none().then(|| markup::tidy(&htmlize::unescape(text)));
        Some((field, stop))
    }

    fn escape(&mut self, text: &mut String, field: &mut RequestField) -> Option<()> {
        match self.characters.next() {
            Some(end @ ('n' | 'l' | 'r')) => {
                text.push('\n');
                field.align = field.align.or([('l', TextAlign::Left), ('r', TextAlign::Right)]
                    .into_iter()
                    .find_map(|(letter, align)| (letter == end).then_some(align)));
            }
            Some('N') => {
                text.push_str(self.name);
                self.text_bytes += self.name.len();
            }
            escaped => text.extend(escaped),
        }
        (self.text_bytes <= limits::TEXT_CHARACTERS).then_some(())
    }
}

struct HtmlTableReader<'t> {
    rest: &'t str,
}

/// What stands between `<` and `>`.
struct HtmlTag<'t>(&'t str);

impl HtmlTag<'_> {
    fn is(&self, name: &str) -> bool {
        self.0.split_whitespace().next().is_some_and(|own| own.trim_end_matches('/').eq_ignore_ascii_case(name))
    }

    fn attribute(&self, name: &str) -> Option<&str> {
        let mut rest = self.0;
        while let Some((before, after)) = rest.split_once('=') {
            let after = after.trim_start();
            let (value, later) = match after.chars().next()? {
                quote @ ('"' | '\'') => after[1..].split_once(quote)?,
                _ => after.split_once(char::is_whitespace).unwrap_or((after, "")),
            };
            if before.split_whitespace().last()?.eq_ignore_ascii_case(name) {
                return Some(value);
            }
            rest = later;
        }
        None
    }

    fn span(&self, name: &str, most: usize) -> Option<u32> {
        self.attribute(name)?.trim().parse().ok().filter(|&span| span > 1).map(|span: u32| span.min(most as u32))
    }

    fn colour(&self, name: &str) -> Option<Colour> {
        colours::parse(self.attribute(name)?.split([':', ';']).next()?)
    }

    fn align(&self) -> Option<TextAlign> {
        let named = self.attribute("align")?;
        let sides = [("left", TextAlign::Left), ("right", TextAlign::Right)];
        sides.into_iter().find_map(|(name, align)| named.eq_ignore_ascii_case(name).then_some(align))
    }
}

impl<'t> HtmlTableReader<'t> {
    /// With the text before it.
    fn next_tag(&mut self) -> Option<(&'t str, HtmlTag<'t>)> {
        let (text, after) = self.rest.split_once('<')?;
        let (tag, rest) = after.split_once(if after.starts_with("!--") { "-->" } else { ">" })?;
        self.rest = rest;
        Some((text, HtmlTag(tag)))
    }

    /// Up to the end of the table that `start` opens.
    fn rows(&mut self, start: &HtmlTag, behind: Option<Colour>, level: usize) -> Option<Rows> {
        if level > limits::TABLE_LEVELS {
            return None;
        }
        let has_lines = start.attribute("cellborder").or(start.attribute("border")) != Some("0");
        let mut rows: Rows = Vec::new();
        let mut row = Vec::new();
        while let Some((_, tag)) = self.next_tag().filter(|(_, tag)| !tag.is("/table")) {
            if tag.is("td") {
                let joined = (!has_lines && !row.is_empty()).then_some(true);
                row.push(RequestField { joined, ..self.field(&tag, start.colour("bgcolor").or(behind), level)? });
            } else if tag.is("/tr") && !row.is_empty() {
                rows.push(std::mem::take(&mut row));
            }
            if rows.len() + row.len() > limits::FIELDS_OF_A_NODE {
                return None;
            }
        }
        rows.extend((!row.is_empty()).then_some(row));
        Some(rows)
    }

    fn field(&mut self, start: &HtmlTag, behind: Option<Colour>, level: usize) -> Option<RequestField> {
        let fill = start.colour("bgcolor").or(behind);
        let mut ink = None;
        let mut field = RequestField {
            port: start.attribute("port").map(|port| htmlize::unescape(port).into_owned()),
            col_span: start.span("colspan", limits::TABLE_COLUMNS),
            row_span: start.span("rowspan", limits::FIELD_ROWS),
            align: start.align(),
            ..RequestField::default()
        };
        let mut text = String::new();
        let mut is_in_bold = false;
        let mut has_plain_text = false;
        while let Some((before, tag)) = (!start.0.ends_with('/')).then(|| self.next_tag()).flatten() {
            text.extend(before.chars().map(|character| if character == '\n' { ' ' } else { character }));
            has_plain_text |= !is_in_bold && !before.trim().is_empty();
            is_in_bold = tag.is("b") || (is_in_bold && !tag.is("/b"));
            if tag.is("/td") {
                break;
            } else if tag.is("br") {
                text.push('\n');
                field.align = field.align.or(tag.align());
            } else if tag.is("font") && text.trim().is_empty() {
                ink = tag.colour("color").or(ink);
            } else if tag.is("table") {
                field.table = Some(self.rows(&tag, fill, level + 1)?).filter(|rows| !rows.is_empty());
                field.port = field.port.or(tag.attribute("port").map(str::to_owned));
            }
        }
        field.text = field.table.is_none().then(|| markup::tidy(&htmlize::unescape(text)));
        let [fill, color] = [fill, ink].map(|colour| colour.map(|colour| colour.to_string()));
        field.style = ItemStyle { fill, color, ..ItemStyle::default() }.unless_plain();
        field.bold = (!has_plain_text && field.text.as_ref().is_some_and(|text| !text.is_empty())).then_some(true);
        Some(field)
    }
}
