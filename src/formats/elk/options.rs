//! The options that hold for one element: its own, and else the defaults of the call. None is inherited from a parent.

use super::catalogue::{self, Kind, Setting};
use crate::formats::borrowed_json::Json;
use crate::formats::document::text;
use crate::formats::import::Import;
use crate::graph::fault::quoted;
use crate::graph::geometry::Size;

/// At the root, for what elkjs takes as an argument.
const DEFAULTS: &str = "defaultLayoutOptions";
/// `properties` is the old name of `layoutOptions`. The later one counts for more.
const OWN: [&str; 2] = ["properties", "layoutOptions"];
/// An option that we lack asks for nothing with one of these values.
const IDLE_VALUES: [&str; 4] = ["false", "none", "undefined", "off"];

type Settings = Vec<(&'static str, Setting)>;

pub struct Defaults(Settings);

pub struct ElkOptions<'d> {
    own: Settings,
    defaults: &'d Settings,
}

impl Defaults {
    pub const NONE: &Self = &Self(Vec::new());

    pub fn of(root: &impl Json) -> Self {
        Self(settings(root[DEFAULTS].entries()))
    }

    pub fn under(&self, element: &impl Json) -> ElkOptions<'_> {
        ElkOptions { own: settings(OWN.into_iter().flat_map(|key| element[key].entries())), defaults: &self.0 }
    }
}

/// Of two spellings of one option, the last counts.
fn settings<'j, J: Json + 'j>(entries: impl Iterator<Item = (&'j str, &'j J)>) -> Settings {
    let mut settings = Settings::new();
    for (key, value) in entries {
        let Some((name, kind)) = catalogue::find(key) else { continue };
        if let Some(setting) = written(value).and_then(|value| kind.read(&value)) {
            settings.retain(|&(own, _)| own != name);
            settings.push((name, setting));
        }
    }
    settings
}

fn written(value: &impl Json) -> Option<String> {
    text(value).or(value.as_bool().map(|flag| flag.to_string()))
}

/// Warns of the element's options that are not honoured, or cannot be read.
pub fn check(element: &impl Json, import: &mut Import) {
    for list in OWN.into_iter().chain([DEFAULTS]) {
        // Programs keep data of their own among the `properties`.
        for (key, value) in element[list].entries().filter(|(key, _)| key.contains('.') || list != OWN[0]) {
            let Some(value) = written(value) else { continue };
            let is_among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(&value));
            match catalogue::find(key) {
                Some((_, Kind::Met(values))) if !is_among(values) => refuse(key, import),
                Some((name, kind)) if kind.read(&value).is_none() => import.pass_over(name, &value),
                None if !is_among(&IDLE_VALUES) => refuse(key, import),
                _ => {}
            }
        }
    }
}

fn refuse(key: &str, import: &mut Import) {
    import.remark(format!("the option {} is not honoured", quoted(key)));
}

impl ElkOptions<'_> {
    /// `name` is the catalogue's.
    fn get(&self, name: &str) -> Option<&Setting> {
        debug_assert!(catalogue::find(name).is_some_and(|(own, _)| own == name), "{name} is not in the catalogue");
        self.own.iter().chain(self.defaults).find_map(|(own, setting)| (*own == name).then_some(setting))
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        if let Setting::Number(number) = *self.get(name)? { Some(number) } else { None }
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        if let Setting::Flag(flag) = *self.get(name)? { Some(flag) } else { None }
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.flag(name) == Some(true)
    }

    /// In capitals. `None` also for the words that leave the choice open.
    pub fn word(&self, name: &str) -> Option<&str> {
        let Setting::Text(word) = self.get(name)? else { return None };
        Some(word.as_str()).filter(|word| !matches!(*word, "UNDEFINED" | "INHERIT"))
    }

    /// Whether a set holds the word.
    pub fn has(&self, name: &str, word: &str) -> bool {
        let is_separator = |letter: char| !letter.is_ascii_alphabetic() && letter != '_';
        self.word(name).is_some_and(|words| words.split(is_separator).any(|own| own == word))
    }

    pub fn sides(&self, name: &str) -> Option<[f64; 4]> {
        if let Setting::Sides(sides) = *self.get(name)? { Some(sides) } else { None }
    }

    pub fn pair(&self, name: &str) -> Option<Size> {
        if let Setting::Pair(pair) = *self.get(name)? { Some(pair) } else { None }
    }

    /// A spacing, or else its share of the base value.
    pub fn gap(&self, name: &str) -> f64 {
        const USUAL_BASE: f64 = 20.0;
        let share = match name.rsplit('.').next() {
            Some("nodeNode" | "nodeNodeBetweenLayers" | "componentComponent") => 1.0,
            Some("labelNode") => 0.25,
            Some("edgeLabel") => 0.1,
            Some("labelLabel") => 0.0,
            _ => 0.5,
        };
        self.number(name).unwrap_or(share * self.number("layered.spacing.baseValue").unwrap_or(USUAL_BASE))
    }
}
