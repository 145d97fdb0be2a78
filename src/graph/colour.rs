//! Colours, as numbers. A caller's own text is only ever parsed, and never written into a picture.

use std::fmt;

/// Red, green, blue and opacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub [u8; 4]);

impl Colour {
    pub const NONE: Self = Self([0; 4]);

    pub const fn rgb(hex: u32) -> Self {
        let [_, red, green, blue] = hex.to_be_bytes();
        Self([red, green, blue, u8::MAX])
    }

    /// A CSS colour, or `none`.
    pub fn parse(text: &str) -> Option<Self> {
        if text.trim().eq_ignore_ascii_case("none") {
            return Some(Self::NONE);
        }
        let svgtypes::Color { red, green, blue, alpha } = text.parse().ok()?;
        Some(Self([red, green, blue, alpha]))
    }

    pub fn is_none(self) -> bool {
        self.0[3] == 0
    }

    /// `share` of the way to `other`. The result is opaque.
    pub fn mixed(self, other: Self, share: f64) -> Self {
        let part = |index: usize| f64::from(self.0[index]) * (1.0 - share) + f64::from(other.0[index]) * share;
        let [red, green, blue] = [0, 1, 2].map(|index| part(index).round() as u8);
        Self([red, green, blue, u8::MAX])
    }

    /// As it looks on `backdrop`.
    pub fn over(self, backdrop: Self) -> Self {
        backdrop.mixed(self, f64::from(self.0[3]) / 255.0)
    }

    /// WCAG 2's ratio, from 1 to 21.
    pub fn contrast(self, other: Self) -> f64 {
        let [own, other] = [self, other].map(|colour| colour.luminance() + 0.05);
        own.max(other) / own.min(other)
    }

    fn luminance(self) -> f64 {
        let linear = |index: usize| match f64::from(self.0[index]) / 255.0 {
            dark @ ..=0.04045 => dark / 12.92,
            light => libm::pow((light + 0.055) / 1.055, 2.4),
        };
        0.2126 * linear(0) + 0.7152 * linear(1) + 0.0722 * linear(2)
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            [.., 0] => out.write_str("none"),
            [red, green, blue, u8::MAX] => write!(out, "#{red:02x}{green:02x}{blue:02x}"),
            parts => write!(out, "#{:08x}", u32::from_be_bytes(parts)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contrasts_are_those_that_wcag_gives() {
        assert_eq!(Colour::rgb(0).contrast(Colour::rgb(0xffffff)).round(), 21.0);
        assert_eq!((100.0 * Colour::rgb(0x767676).contrast(Colour::rgb(0xffffff))).round(), 454.0);
    }
}
