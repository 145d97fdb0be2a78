//! Why a request is refused, and where in it.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::limits;

/// One thing that is wrong with a request.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Fault {
    /// Where it is, as a JSON Pointer (RFC 6901) into the request.
    pub pointer: String,
    /// The line, from 1, when the text could not be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// The column in characters, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<usize>,
    pub detail: String,
}

impl Fault {
    pub fn new(pointer: impl Into<String>, detail: impl Into<String>) -> Self {
        Self { pointer: pointer.into(), line: None, column: None, detail: detail.into() }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (Some(line), Some(column)) = (self.line, self.column) {
            write!(out, "line {line}, column {column}: ")?;
        }
        if !self.pointer.is_empty() {
            write!(out, "{}: ", self.pointer)?;
        }
        out.write_str(&self.detail)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cause {
    /// It is not text in the expected format.
    Unreadable,
    /// It passes a count or size in [`limits`].
    TooLarge,
    /// It can be read, but asks for something that cannot be.
    Impossible,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Refusal {
    pub cause: Cause,
    pub faults: Vec<Fault>,
}

impl Refusal {
    pub fn new(cause: Cause, pointer: impl Into<String>, detail: impl Into<String>) -> Self {
        Self { cause, faults: vec![Fault::new(pointer, detail)] }
    }

    pub fn body_too_large(limit: usize) -> Self {
        Self::new(Cause::TooLarge, "", format!("the request is over the limit of {limit} bytes")).by("--max-body-bytes")
    }

    /// Names the setting behind a limit.
    pub fn by(mut self, setting: &str) -> Self {
        self.faults.iter_mut().for_each(|fault| fault.detail += &format!(" ({setting})"));
        self
    }

    /// Refuses a `count` of `things` that is over `limit`.
    pub fn unless_within(limit: usize, count: usize, things: &str, pointer: &str) -> Result<(), Self> {
        if count <= limit {
            return Ok(());
        }
        Err(Self::new(Cause::TooLarge, pointer, format!("{count} {things} are over the limit of {limit}")))
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.faults.iter().map(Fault::to_string).collect();
        out.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Refusal {}

/// Collects faults, so that one answer names them all.
#[derive(Default)]
pub struct Faults(Vec<Fault>);

impl Faults {
    pub fn add(&mut self, pointer: impl fmt::Display, detail: impl fmt::Display) {
        if !self.is_full() {
            self.0.push(Fault::new(pointer.to_string(), detail.to_string()));
        }
    }

    pub fn is_full(&self) -> bool {
        self.0.len() >= limits::REMARKS
    }

    /// The value, or after a fault one within `range`, so that checking can go on.
    pub fn number(&mut self, pointer: impl fmt::Display, value: f64, range: RangeInclusive<f64>) -> f64 {
        if range.contains(&value) {
            // Adding zero turns -0 into 0, which would otherwise hash differently.
            return value + 0.0;
        }
        self.add(pointer, format_args!("must be from {} to {}, not {value:?}", range.start(), range.end()));
        *range.start()
    }

    pub fn whole_number(&mut self, pointer: impl fmt::Display, value: f64, range: RangeInclusive<f64>) -> i32 {
        if value.fract() == 0.0 {
            return self.number(pointer, value, range) as i32;
        }
        self.add(pointer, format_args!("must be a whole number, not {value:?}"));
        *range.start() as i32
    }

    pub fn text(&mut self, pointer: impl fmt::Display, text: &str) {
        if text.len() > limits::TEXT_CHARACTERS && text.chars().count() > limits::TEXT_CHARACTERS {
            self.add(pointer, format_args!("is over the limit of {} characters", limits::TEXT_CHARACTERS));
        }
    }

    /// Refuses the request if there has been a fault.
    pub fn settle(&mut self) -> Result<(), Refusal> {
        if self.0.is_empty() {
            return Ok(());
        }
        Err(Refusal { cause: Cause::Impossible, faults: std::mem::take(&mut self.0) })
    }
}

/// Users' text as it appears in a message: quoted, escaped and cut short.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
