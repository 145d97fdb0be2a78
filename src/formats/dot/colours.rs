//! Graphviz's colours: hex, HSV, and the names of X11, most of which CSS has too.

use crate::graph::colour::Colour;

/// The names that CSS lacks, or gives another colour.
const OWN_NAMES: [(&str, u32); 9] = [
    ("gray", 0xc0c0c0),
    ("green", 0x00ff00),
    ("grey", 0xc0c0c0),
    ("lightgoldenrod", 0xeedd82),
    ("lightslateblue", 0x8470ff),
    ("maroon", 0xb03060),
    ("navyblue", 0x000080),
    ("purple", 0xa020f0),
    ("violetred", 0xd02090),
];
/// The shade `name1`, where it is not the CSS colour `name`.
#[rustfmt::skip]
const FIRST_SHADES: [(&str, u32); 49] = [
    ("antiquewhite", 0xffefdb), ("brown", 0xff4040), ("burlywood", 0xffd39b), ("cadetblue", 0x98f5ff),
    ("chocolate", 0xff7f24), ("coral", 0xff7256), ("darkgoldenrod", 0xffb90f), ("darkolivegreen", 0xcaff70),
    ("darkorange", 0xff7f00), ("darkorchid", 0xbf3eff), ("darkseagreen", 0xc1ffc1), ("darkslategray", 0x97ffff),
    ("firebrick", 0xff3030), ("goldenrod", 0xffc125), ("graph", 0xfffffe), ("green", 0x00ff00),
    ("hotpink", 0xff6eb4), ("indianred", 0xff6a6a), ("khaki", 0xfff68f), ("lightblue", 0xbfefff),
    ("lightgoldenrod", 0xffec8b), ("lightpink", 0xffaeb9), ("lightskyblue", 0xb0e2ff),
    ("lightsteelblue", 0xcae1ff), ("maroon", 0xff34b3), ("mediumorchid", 0xe066ff), ("mediumpurple", 0xab82ff),
    ("olivedrab", 0xc0ff3e), ("orchid", 0xff83fa), ("palegreen", 0x9aff9a), ("paleturquoise", 0xbbffff),
    ("palevioletred", 0xff82ab), ("pink", 0xffb5c5), ("plum", 0xffbbff), ("purple", 0x9b30ff),
    ("rosybrown", 0xffc1c1), ("royalblue", 0x4876ff), ("salmon", 0xff8c69), ("seagreen", 0x54ff9f),
    ("sienna", 0xff8247), ("skyblue", 0x87ceff), ("slateblue", 0x836fff), ("slategray", 0xc6e2ff),
    ("steelblue", 0x63b8ff), ("tan", 0xffa54f), ("thistle", 0xffe1ff), ("turquoise", 0x00f5ff),
    ("violetred", 0xff3e96), ("wheat", 0xffe7ba),
];
/// About so bright are the shades 1 to 4.
const SHADE_BRIGHTNESS: [f64; 4] = [1.0, 0.932, 0.804, 0.548];
const BLACK: Colour = Colour::rgb(0);

pub fn parse(written: &str) -> Option<Colour> {
    let text = written.trim().to_ascii_lowercase();
    if text.starts_with(|first: char| first == '.' || first.is_ascii_digit()) {
        return from_hsv(&text);
    }
    let text = text.replace(' ', "");
    if let Some(css) =
        text.strip_prefix("/svg/").or(text.strip_prefix("web")).or(text.starts_with('#').then_some(&text))
    {
        return Colour::parse(css);
    }
    by_name(text.trim_start_matches("/x11/").trim_start_matches("x11").trim_start_matches('/'))
}

fn by_name(name: &str) -> Option<Colour> {
    let listed = |list: &[(&str, u32)], name: &str| list.iter().find(|own| own.0 == name).map(|own| Colour::rgb(own.1));
    let base = name.trim_end_matches(|character: char| character.is_ascii_digit());
    match (base, name[base.len()..].parse::<u8>()) {
        ("invis", _) => Some(Colour::NONE),
        ("gray" | "grey", Ok(percent @ ..=100)) => Some(BLACK.mixed(Colour::rgb(0xffffff), f64::from(percent) / 100.0)),
        (_, Ok(shade @ 1..=4)) => {
            let first = listed(&FIRST_SHADES, base).or_else(|| Colour::parse(base))?;
            Some(BLACK.mixed(first, SHADE_BRIGHTNESS[usize::from(shade) - 1]))
        }
        _ => listed(&OWN_NAMES, name).or_else(|| Colour::parse(name)),
    }
}

/// Three numbers from 0 to 1, and perhaps an opacity.
fn from_hsv(text: &str) -> Option<Colour> {
    let mut numbers = text.split([',', ' ']).filter(|part| !part.is_empty()).map(str::parse::<f64>);
    let [hue, saturation, value, opacity] = [(); 4].map(|()| Some(numbers.next()?.ok()?.clamp(0.0, 1.0)));
    let (hue, saturation, value) = (hue?, saturation?, value?);
    let [red, green, blue] = [5.0, 3.0, 1.0].map(|start: f64| {
        let sector = (start + 6.0 * hue) % 6.0;
        value * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))
    });
    Some(Colour([red, green, blue, opacity.unwrap_or(1.0)].map(|part| (255.0 * part).round() as u8)))
}
