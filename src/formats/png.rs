//! The SVG as a PNG, at twice its size where that is not too large.

use std::sync::{Arc, LazyLock};

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, fontdb};

use crate::graph::fault::{Cause, Refusal};

/// Browsers show no longer ones.
const LONGEST_SIDE: f32 = 16_000.0;
/// Below this not even the shapes can be made out.
const LEAST_SCALE: f32 = 0.1;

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

pub fn write(svg: &str, most_pixels: usize) -> Result<Vec<u8>, Refusal> {
    let resolvers = usvg::Resolvers { font: &*FONTS, ..usvg::Resolvers::default() };
    let tree = usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers).expect("our own SVG is valid");
    let (width, height) = (tree.size().width(), tree.size().height());
    let fitting = (most_pixels as f32 / (width * height)).sqrt();
    if fitting < LEAST_SCALE {
        let detail = format!(
            "even at a tenth of its {width} × {height} px, which SVG can show, the picture is over the limit of {most_pixels} pixels"
        );
        return Err(Refusal::new(Cause::TooLarge, "", detail).by("--max-picture-pixels"));
    }
    let scale = fitting.min(LONGEST_SIDE / width.max(height)).min(2.0);
    let [columns, rows] = [width, height].map(|length| (length * scale).ceil().max(1.0) as u32);
    let mut pixels = Pixmap::new(columns, rows).expect("the size is within the limits");
    resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixels.as_mut());
    Ok(pixels.encode_png().expect("writing to memory cannot fail"))
}
