//! Reads requests and writes layouts: one reader or writer a file.

mod json;
mod svg;
mod text;
mod unknown_keys;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::graph::fault::Refusal;
use crate::graph::layout::Layout;
use crate::graph::{Task, limits};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum InputFormat {
    #[default]
    Json,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum OutputFormat {
    #[default]
    Json,
    Svg,
}

/// A request as it was sent.
#[derive(Clone, Debug)]
pub struct Source {
    pub bytes: Vec<u8>,
    pub format: InputFormat,
    /// JSON whose keys override the request's own options.
    pub options: Option<String>,
}

impl Source {
    pub fn read(&self) -> Result<Task, Refusal> {
        if self.bytes.len() > limits::BODY_BYTES {
            return Err(Refusal::body_too_large());
        }
        let mut warnings = unknown_keys::Warnings::default();
        let mut request = match self.format {
            InputFormat::Json => json::read_request(&text::decode(&self.bytes)?, &mut warnings)?,
        };
        if let Some(options) = &self.options {
            let own = request.options.take().unwrap_or_default();
            request.options = Some(json::read_options(options, &mut warnings)?.or(own));
        }
        Task::new(request, warnings.into_messages())
    }
}

impl OutputFormat {
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Svg => "image/svg+xml",
        }
    }

    pub fn write(self, layout: &Layout) -> Vec<u8> {
        match self {
            Self::Json => json::write(layout).into_bytes(),
            Self::Svg => svg::write(layout).into_bytes(),
        }
    }
}

pub use json::write as to_json;
