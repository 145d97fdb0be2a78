//! Text sizes, from the advances of DejaVu Sans, the font that pictures ask for.
//!
//! Kerning and joining only ever make a line of this font narrower, so leaving them out is safe.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use skrifa::charmap::Charmap;
use skrifa::instance::{LocationRef, Size as FontSize};
use skrifa::metrics::GlyphMetrics;
use skrifa::{FontRef, MetadataProvider};
use unicode_width::UnicodeWidthChar;

use super::geometry::Size;

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub font_size: f64,
    pub bold: bool,
}

pub const NODE: Style = Style { font_size: 14.0, bold: false };
pub const TITLE: Style = Style { font_size: 12.0, bold: true };
pub const EDGE: Style = Style { font_size: 12.0, bold: false };

const EMOJI_SELECTOR: char = '\u{FE0F}';
const EMOJI_EM: f64 = 1.25;
const LINE_HEIGHT_EM: f64 = 1.25;
const NODE_PADDING: Size = [14.0, 10.0];
const LEAST_NODE_WIDTH: f64 = 48.0;

struct Face {
    charmap: Charmap<'static>,
    advances: GlyphMetrics<'static>,
    units_per_em: f64,
    /// In the font's units. Looking a character up in the font takes most of the time that reading a graph would.
    ascii_units: [u32; 128],
}

static FACES: LazyLock<[Face; 2]> = LazyLock::new(|| [dejavu::sans::regular(), dejavu::sans::bold()].map(Face::new));

impl Face {
    fn new(file: &'static [u8]) -> Self {
        let font = FontRef::new(file).expect("the embedded font is valid");
        let (size, location) = (FontSize::unscaled(), LocationRef::default());
        let units_per_em = f64::from(font.metrics(size, location).units_per_em);
        let advances = font.glyph_metrics(size, location);
        let face = Self { charmap: font.charmap(), advances, units_per_em, ascii_units: [0; 128] };
        Self {
            ascii_units: std::array::from_fn(|code| (face.advance_em(char::from(code as u8)) * units_per_em) as u32),
            ..face
        }
    }

    /// Characters that the font lacks are drawn in a fallback, whose width follows from their class.
    fn advance_em(&self, character: char) -> f64 {
        const EMOJI: [RangeInclusive<char>; 2] = ['\u{2300}'..='\u{2BFF}', '\u{1F000}'..='\u{1FFFF}'];
        let character = if character == '\t' { ' ' } else { character };
        let advance = self.charmap.map(character).and_then(|glyph| self.advances.advance_width(glyph));
        match (character.width(), advance) {
            (Some(2), _) if EMOJI.iter().any(|range| range.contains(&character)) => EMOJI_EM,
            (Some(2), _) => 1.0,
            (_, Some(advance)) => f64::from(advance) / self.units_per_em,
            (Some(0) | None, None) => 0.0,
            (Some(_), None) => 0.8,
        }
    }
}

impl Style {
    pub fn line_height(self) -> f64 {
        self.font_size * LINE_HEIGHT_EM
    }

    pub fn line_width(self, line: &str) -> f64 {
        let face = &FACES[usize::from(self.bold)];
        let in_em = |units: u64| units as f64 / face.units_per_em;
        if line.is_ascii() {
            return in_em(line.bytes().map(|byte| u64::from(face.ascii_units[usize::from(byte & 0x7F)])).sum())
                * self.font_size;
        }
        let em = |character| {
            face.ascii_units
                .get(character as usize)
                .map_or_else(|| face.advance_em(character), |&units| in_em(units.into()))
        };
        // The selector has no width itself, but makes an emoji of the symbol before it.
        let as_emoji = line.match_indices(EMOJI_SELECTOR).filter_map(|(at, _)| line[..at].chars().next_back());
        let widening: f64 = as_emoji.map(|symbol| (EMOJI_EM - em(symbol)).max(0.0)).sum();
        (line.chars().map(em).sum::<f64>() + widening) * self.font_size
    }

    /// Breaks after spaces and between ideographs, or with `break_words` anywhere.
    pub fn wrap(self, line: &str, width: f64, break_words: bool) -> Vec<String> {
        let is_wide = |character: char| character.width() == Some(2);
        let (mut lines, mut current, mut used) = (Vec::new(), String::new(), 0.0);
        for word in line.split_inclusive(|character: char| break_words || character == ' ' || is_wide(character)) {
            if !current.is_empty() && used + self.line_width(word.trim_end()) > width {
                lines.push(current.trim_end().to_owned());
                (current, used) = (String::new(), 0.0);
            }
            current += word;
            used += self.line_width(word);
        }
        lines.push(current.trim_end().to_owned());
        lines
    }

    /// With further line breaks, if there is a `width` and it is wider.
    pub fn wrapped(self, text: &str, width: Option<f64>) -> Cow<'_, str> {
        // The whole text is quicker to measure than to split, and no line is wider.
        let is_wider =
            |&width: &f64| self.line_width(text) > width && lines(text).any(|line| self.line_width(line) > width);
        match width.filter(is_wider) {
            Some(width) => Vec::from_iter(lines(text).flat_map(|line| self.wrap(line, width, false))).join("\n").into(),
            None => text.into(),
        }
    }

    /// In whole, even pixels, so that centred boxes stay on whole pixels.
    pub fn measure(self, text: &str) -> Size {
        let add = |[width, height]: Size, line| [width.max(self.line_width(line)), height + self.line_height()];
        let is_one_line = !text.bytes().any(|byte| matches!(byte, b'\r' | b'\n'));
        let size = if is_one_line { add([0.0; 2], text) } else { lines(text).fold([0.0; 2], add) };
        size.map(|length| (length / 2.0).ceil() * 2.0)
    }
}

/// Splits at LF, CRLF and CR. There is always at least one line.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.trim_end_matches(['\r', '\n']).split('\n').flat_map(|part| part.strip_suffix('\r').unwrap_or(part).split('\r'))
}

/// The size of a box that holds `text` with room around it.
pub fn padded(style: Style, text: &str) -> Size {
    around_label(style.measure(text))
}

pub fn around_label([width, height]: Size) -> Size {
    [(width + 2.0 * NODE_PADDING[0]).max(LEAST_NODE_WIDTH), height + 2.0 * NODE_PADDING[1]]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widths_are_the_fonts_own() {
        // From DejaVu Sans' hmtx table, at 2,048 units to the em.
        assert_eq!(NODE.line_width("i"), 569.0 / 2048.0 * 14.0);
        assert_eq!(NODE.line_width("W"), 2025.0 / 2048.0 * 14.0);
        assert!(TITLE.line_width("W") > EDGE.line_width("W"));
    }

    #[test]
    fn an_ideograph_is_one_em_and_a_combining_mark_nothing() {
        assert_eq!(NODE.line_width("注文管理"), 4.0 * 14.0);
        assert_eq!(NODE.line_width("e\u{301}"), NODE.line_width("e"));
    }

    #[test]
    fn a_symbol_that_is_drawn_as_an_emoji_is_as_wide_as_one() {
        for emoji in ["🚀", "✅", "⚠\u{FE0F}"] {
            assert!((NODE.line_width(emoji) - 17.5).abs() < 1e-9, "{emoji}");
        }
    }

    #[test]
    fn every_line_ending_counts_once() {
        for text in ["ab\ncd", "ab\r\ncd", "ab\rcd", "ab\ncd\n"] {
            assert_eq!(lines(text).collect::<Vec<_>>(), ["ab", "cd"]);
        }
        assert_eq!(EDGE.measure("a\nb")[1], 30.0);
    }
}
