//! Users' text in a picture: escaped, and in a node of a given size wrapped and shrunk to fit.

use std::fmt::{self, Write};

use super::primitives::Px;
use crate::graph::geometry::{Area, Size, X, Y};

use crate::graph::style::TextAlign;
use crate::graph::text::{self, Style};

const SMALLEST_FONT: f64 = 6.0;
const INSET: Size = [4.0, 2.0];
/// From the middle of a line to its baseline.
const BASELINE_EM: f64 = 0.35;

pub struct Lettering {
    lines: Vec<String>,
    style: Style,
    overflows: bool,
}

impl Lettering {
    pub fn plain(text: &str, style: Style) -> Self {
        Self { lines: text::lines(text).map(str::to_owned).collect(), style, overflows: false }
    }

    /// In a smaller font if the room, which the caller may have measured in another, is too small.
    pub fn within(text: &str, style: Style, room: Size) -> Self {
        let plain = Self::plain(text, style);
        let scale = (room[X] / plain.width()).min(room[Y] / (plain.lines.len() as f64 * style.font_size));
        let font_size = (style.font_size * scale.min(1.0)).floor().max(SMALLEST_FONT);
        Self { style: Style { font_size, ..style }, ..plain }
    }

    fn width(&self) -> f64 {
        self.lines.iter().map(|line| self.style.line_width(line)).fold(0.0, f64::max)
    }

    /// In the largest font that fits. Words are only broken if they do not fit in the smallest.
    pub fn fitted(text: &str, largest: Style, size: Size) -> Self {
        let room = [size[X] - 2.0 * INSET[X], size[Y] - 2.0 * INSET[Y]];
        let wrapped = |font_size: f64, break_words: bool| {
            let style = Style { font_size, ..largest };
            let lines: Vec<String> =
                text::lines(text).flat_map(|line| style.wrap(line, room[X], break_words)).collect();
            let too_wide = lines.iter().any(|line| style.line_width(line) > room[X]);
            Self { overflows: too_wide || lines.len() as f64 * style.line_height() > room[Y], lines, style }
        };
        let sizes = || (SMALLEST_FONT as u8..=largest.font_size as u8).rev().map(f64::from);
        let mut attempts = [false, true].into_iter().flat_map(|hard| sizes().map(move |size| wrapped(size, hard)));
        attempts.find(|lettering| !lettering.overflows).unwrap_or_else(|| wrapped(SMALLEST_FONT, false))
    }

    pub fn is_legible(&self) -> bool {
        !self.overflows
    }

    /// Centred in `area`.
    pub fn write(&self, svg: &mut String, area: Area, attributes: &str) -> fmt::Result {
        self.write_aligned(svg, area, &[], attributes)
    }

    /// `aligns` are for each line, and the last for the rest. They keep to the sides of `area`, or of the longest line.
    pub fn write_aligned(&self, svg: &mut String, area: Area, aligns: &[TextAlign], attributes: &str) -> fmt::Result {
        let half_width = area.len(X).max(self.width()) / 2.0;
        let (style, middle) = (self.style, (self.lines.len() - 1) as f64 / 2.0);
        for (index, line) in self.lines.iter().enumerate().filter(|(_, line)| !line.is_empty()) {
            let y = area.centre(Y) + (index as f64 - middle) * style.line_height() + BASELINE_EM * style.font_size;
            let (shift, anchor) = match aligns.get(index).or(aligns.last()) {
                Some(TextAlign::Left) => (-half_width, r#" text-anchor="start""#),
                Some(TextAlign::Right) => (half_width, r#" text-anchor="end""#),
                Some(TextAlign::Center) | None => (0.0, ""),
            };
            write!(
                svg,
                r#"<text x="{}" y="{}" font-size="{}"{anchor}{attributes}>"#,
                Px(area.centre(X) + shift),
                Px(y),
                style.font_size
            )?;
            line.chars().for_each(|character| push_escaped(svg, character));
            writeln!(svg, "</text>")?;
        }
        Ok(())
    }
}

fn push_escaped(svg: &mut String, character: char) {
    match character {
        '&' => svg.push_str("&amp;"),
        '<' => svg.push_str("&lt;"),
        '>' => svg.push_str("&gt;"),
        '\t' => svg.push(' '),
        // XML has no way to write these.
        '\0'..='\u{1F}' | '\u{FFFE}' | '\u{FFFF}' => {}
        _ => svg.push(character),
    }
}
