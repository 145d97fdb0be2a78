//! The SVG as a PNG, at twice its size where that is not too large.

use std::sync::{Arc, LazyLock};

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, fontdb};

const MOST_PIXELS: f32 = 16e6;
const LONGEST_SIDE: f32 = 16_000.0;

/// The font that text was measured in. The machine's own only stand in for characters that it lacks.
static FONTS: LazyLock<usvg::FontdbResolver> = LazyLock::new(|| usvg::FontdbResolver::new(fonts));

fn fonts() -> fontdb::Database {
    let mut fonts = fontdb::Database::new();
    for file in [dejavu::sans::regular(), dejavu::sans::bold()] {
        fonts.load_font_source(fontdb::Source::Binary(Arc::new(file)));
    }
    fonts.load_system_fonts();
    fonts
}

pub fn write(svg: &str) -> Vec<u8> {
    let resolvers = usvg::Resolvers { font: &*FONTS, ..usvg::Resolvers::default() };
    let tree = usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers).expect("our own SVG is valid");
    let (width, height) = (tree.size().width(), tree.size().height());
    let scale = (MOST_PIXELS / (width * height)).sqrt().min(LONGEST_SIDE / width.max(height)).min(2.0);
    let [columns, rows] = [width, height].map(|length| (length * scale).ceil().max(1.0) as u32);
    let mut pixels = Pixmap::new(columns, rows).expect("the size is within the limits");
    resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixels.as_mut());
    pixels.encode_png().expect("writing to memory cannot fail")
}
