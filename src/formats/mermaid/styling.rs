//! The statements that all kinds of diagram have: classes and styles, and those that draw nothing.

use std::collections::HashMap;

use super::tokens::{self, eat_keyword, eat_word};
use crate::formats::import::{Import, Location};
use crate::formats::scanner::Scanner;
use crate::graph::colour::Colour;
use crate::graph::fault::Refusal;
use crate::graph::limits;
use crate::graph::style::{ItemStyle, OptionalStyle};

/// What one use of a style counts for, against the limit on repeated text.
const BYTES_PER_USE: usize = 64;
const PIXELS_PER_EM: f64 = 14.0;

/// Styles may come before what they paint, so they wait here. Lists are as written, with commas.
#[derive(Default)]
pub struct Styling<'t> {
    classes: HashMap<&'t str, ItemStyle>,
    /// Ids, and their classes.
    assigned: Vec<[&'t str; 2]>,
    of_items: Vec<(&'t str, ItemStyle)>,
    /// By their numbers, or `default`.
    of_links: Vec<(&'t str, ItemStyle)>,
    /// Of the last statement.
    offset: usize,
}

impl<'t> Styling<'t> {
    /// Returns whether the next statement was one of these.
    pub fn statement(&mut self, scanner: &mut Scanner<'t>, import: &mut Import) -> Result<bool, Refusal> {
        self.offset = scanner.at;
        if eat_keyword(scanner, "classDef") {
            let names = list(scanner);
            let style = declarations(scanner, import);
            for name in parts(names) {
                self.spend(import)?;
                let class = self.classes.entry(name).or_default();
                *class = style.over(class);
            }
        } else if eat_keyword(scanner, "class") || eat_keyword(scanner, "cssClass") {
            self.assigned.push([list(scanner), list(scanner)]);
        } else if eat_keyword(scanner, "style") {
            self.spend(import)?;
            self.of_items.push((list(scanner), declarations(scanner, import)));
        } else if eat_keyword(scanner, "linkStyle") {
            self.spend(import)?;
            self.of_links.push((list(scanner), declarations(scanner, import)));
        } else {
            return skip_annotation(scanner);
        }
        Ok(true)
    }

    pub fn assign(&mut self, id: &'t str, class: &'t str) {
        self.assigned.push([id, class]);
    }

    /// Assigns the class that follows `:::`, if that comes next.
    pub fn read_class(&mut self, id: &'t str, scanner: &mut Scanner<'t>) {
        if scanner.eat(":::") {
            self.assign(id, scanner.take_while(|character| character.is_alphanumeric() || "_-,".contains(character)));
            tokens::skip_spaces(scanner);
        }
    }

    /// The class `default` comes first, then an item's classes, and last its own style.
    pub fn apply(self, import: &mut Import) -> Result<(), Refusal> {
        let paint = |own: &mut OptionalStyle, style: &ItemStyle| *own = style.over(ItemStyle::of(own)).unless_plain();
        if let Some(style) = self.classes.get("default") {
            let nodes = import.entries.iter_mut().filter(|entry| !entry.is_group);
            nodes.for_each(|entry| paint(&mut entry.node.style, style));
        }
        let classes = self.assigned.iter().flat_map(|&[ids, names]| parts(names).map(move |name| (ids, name)));
        let by_class = classes.filter_map(|(ids, name)| Some((ids, self.classes.get(name)?)));
        for (ids, style) in by_class.chain(self.of_items.iter().map(|(ids, style)| (*ids, style))) {
            for id in ids.split(',') {
                import.spend_text(BYTES_PER_USE + id.len(), &Location::Offset(self.offset))?;
                if let Some(entry) = import.find(id.trim()) {
                    paint(&mut import.entries[entry].node.style, style);
                }
            }
        }
        let defaults = self.of_links.iter().filter(|(numbers, _)| *numbers == "default");
        let usual = defaults.fold(ItemStyle::default(), |below, (_, style)| style.over(&below));
        import.edges.iter_mut().for_each(|edge| paint(&mut edge.style, &usual));
        for (numbers, style) in &self.of_links {
            for number in parts(numbers).filter_map(|number| number.parse::<usize>().ok()) {
                self.spend(import)?;
                import.edges.get_mut(number).into_iter().for_each(|edge| paint(&mut edge.style, style));
            }
        }
        Ok(())
    }

    fn spend(&self, import: &mut Import) -> Result<(), Refusal> {
        import.spend_text(BYTES_PER_USE, &Location::Offset(self.offset))
    }
}

/// Links, callbacks and texts for screen readers. Returns whether the next statement was one of them.
fn skip_annotation(scanner: &mut Scanner) -> Result<bool, Refusal> {
    if eat_keyword(scanner, "click") {
        if tokens::text_until(scanner, |rest| rest.starts_with(['\n', ';'])).is_none() {
            tokens::rest_of_line(scanner);
        }
    } else if eat_word(scanner, "accTitle") || eat_word(scanner, "accDescr") {
        if tokens::enclosed(scanner, "{", "}")?.is_none() {
            tokens::rest_of_line(scanner);
        }
    } else {
        return Ok(false);
    }
    Ok(true)
}

/// Words with commas between them, perhaps in quotes.
fn list<'t>(scanner: &mut Scanner<'t>) -> &'t str {
    let (rest, start) = (scanner.rest(), scanner.at);
    loop {
        scanner.take_while(|character| !character.is_whitespace() && !",;".contains(character));
        tokens::skip_spaces(scanner);
        if !tokens::eat_mark(scanner, ",") {
            return rest[..scanner.at - start].trim().trim_matches('"');
        }
    }
}

fn parts(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(str::trim).filter(|part| !part.is_empty())
}

/// CSS properties, with commas between them.
fn declarations(scanner: &mut Scanner, import: &mut Import) -> ItemStyle {
    let written = scanner.take_while(|character| !"\n;".contains(character));
    let mut is_in_brackets = false;
    let is_separator = |character: char| {
        is_in_brackets = character == '(' || (is_in_brackets && character != ')');
        character == ',' && !is_in_brackets
    };
    let mut style = ItemStyle::default();
    let without_comment = written.split("%%").next().unwrap_or_default();
    for (key, value) in without_comment.split(is_separator).filter_map(|declaration| declaration.split_once(':')) {
        let value = value.trim().trim_end_matches("!important").trim_end();
        match key.trim() {
            "fill" | "background" | "background-color" => style.fill = colour(value, import),
            "stroke" => style.stroke = colour(value, import),
            "color" => style.color = colour(value, import),
            "stroke-width" => style.width = pixels(value).map(|width| width.clamp(0.0, limits::LINE_WIDTH)),
            "stroke-dasharray" => style.dashed = Some(value.contains(|digit| ('1'..='9').contains(&digit))),
            "font-size" => style.font_size = pixels(value).map(limits::font_size),
            "text-align" => style.align = serde_json::from_value(serde_json::json!([value])).unwrap_or_default(),
            "display" | "visibility" => style.hidden = Some(matches!(value, "none" | "hidden")),
            "opacity" if pixels(value) == Some(0.0) => style.hidden = Some(true),
            "font-weight" | "font-style" | "text-decoration" | "opacity" => {
                import.leave_undrawn(&format!("`{}` in a style", key.trim()));
            }
            _ => {}
        }
    }
    style
}

fn colour(written: &str, import: &mut Import) -> Option<String> {
    let parsed = Colour::parse(written);
    if parsed.is_none() {
        import.pass_over("colour", written);
    }
    parsed.map(|colour| colour.to_string())
}

fn pixels(length: &str) -> Option<f64> {
    let number = length.trim_end_matches(|character: char| !character.is_ascii_digit());
    let unit = match &length[number.len()..] {
        "em" | "rem" => PIXELS_PER_EM,
        "%" => PIXELS_PER_EM / 100.0,
        "pt" => 4.0 / 3.0,
        _ => 1.0,
    };
    number.parse::<f64>().ok().filter(|number| number.is_finite()).map(|number| number * unit)
}
