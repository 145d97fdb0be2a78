//! Colours, lines and fonts of one item. Of all this, layout sees only the size of the font.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::colour::Colour;

use super::text;

/// How a node, a group, an edge or a field is painted. A colour is a CSS colour or `none`; anything else is dropped with
/// a warning.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase", expecting = "a style: an object with `fill`, `stroke` and so on")]
#[schema(as = Style)]
pub struct ItemStyle {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fill: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stroke: Option<String>,
    /// Of its text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub color: Option<String>,
    /// Of its line, in pixels.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 20)]
    pub width: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dashed: Option<bool>,
    /// It takes its room, but is not drawn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hidden: Option<bool>,
    /// Of its labels or its table, in pixels.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 6, maximum = 96)]
    pub font_size: Option<f64>,
    /// For each line of its `label`. The last holds for all further lines.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub align: Vec<TextAlign>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
pub enum TextAlign {
    Left,
    Center,
    Right,
}

/// Most items have none.
pub type OptionalStyle = Option<Box<ItemStyle>>;

static PLAIN: ItemStyle = ItemStyle {
    fill: None,
    stroke: None,
    color: None,
    width: None,
    dashed: None,
    hidden: None,
    font_size: None,
    align: Vec::new(),
};

impl ItemStyle {
    pub fn of(style: &OptionalStyle) -> &Self {
        style.as_deref().unwrap_or(&PLAIN)
    }

    pub fn unless_plain(self) -> OptionalStyle {
        (self != PLAIN).then(|| Box::new(self))
    }

    /// Takes from `below` whatever is not set here.
    pub fn over(&self, below: &Self) -> Self {
        Self {
            fill: self.fill.as_ref().or(below.fill.as_ref()).cloned(),
            stroke: self.stroke.as_ref().or(below.stroke.as_ref()).cloned(),
            color: self.color.as_ref().or(below.color.as_ref()).cloned(),
            width: self.width.or(below.width),
            dashed: self.dashed.or(below.dashed),
            hidden: self.hidden.or(below.hidden),
            font_size: self.font_size.or(below.font_size),
            align: if self.align.is_empty() { below.align.clone() } else { self.align.clone() },
        }
    }

    /// Of the fill, the stroke and the text.
    pub fn colours(&self) -> [Option<Colour>; 3] {
        [&self.fill, &self.stroke, &self.color].map(|text| Colour::parse(text.as_deref()?))
    }

    pub fn is_hidden(&self) -> bool {
        self.hidden == Some(true)
    }

    pub fn font(&self, usual: text::Style) -> text::Style {
        text::Style { font_size: self.font_size.unwrap_or(usual.font_size), ..usual }
    }
}
