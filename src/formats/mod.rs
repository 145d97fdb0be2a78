//! Reads requests and writes layouts: one reader or writer a file.

mod borrowed_json;
mod cytoscape;
mod detect;
mod document;
mod dot;
mod elk;
#[cfg(test)]
mod fuzz;
mod graphml;
mod import;
mod input_format;
mod json;
mod markup;
mod mermaid;
mod nodelink;
mod png;
mod reactflow;
mod scanner;
mod svg;
mod text;
mod unknown_keys;

use std::time::Instant;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::graph::Task;
use crate::graph::fault::Refusal;
use crate::graph::layout::Layout;
use crate::graph::limits::Limits;
use import::Import;
pub use input_format::InputFormat;
pub use json::write as to_json;
pub use svg::Theme;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum OutputFormat {
    #[default]
    Json,
    Svg,
    Png,
    Elk,
    Cytoscape,
    Reactflow,
}

/// A request as it was sent.
#[derive(Clone, Debug)]
pub struct Source {
    pub bytes: Vec<u8>,
    /// Without one, it is recognised from the content.
    pub format: Option<InputFormat>,
    /// JSON whose keys override the request's own options.
    pub options: Option<String>,
}

/// The document that a request was read from, if a layout can be written back into it.
#[derive(Serialize, Deserialize)]
struct Original {
    format: InputFormat,
    text: String,
}

impl Source {
    pub fn hash(&self) -> blake3::Hash {
        // JSON shows where it ends, so no two sources give the same bytes.
        let reading = serde_json::to_vec(&(self.format, &self.options)).expect("plain data serialises");
        blake3::Hasher::new().update(&reading).update(&self.bytes).finalize()
    }

    pub fn read(&self, limits: &Limits) -> Result<Task, Refusal> {
        if self.bytes.len() > limits.max_body_bytes {
            return Err(Refusal::body_too_large(limits.max_body_bytes));
        }
        let started = Instant::now();
        let text = text::decode(&self.bytes)?;
        let task = self.read_text(&text, limits).map_err(|refusal| json::locate(&text, refusal))?;
        tracing::debug!(seconds = started.elapsed().as_secs_f64(), "read");
        Ok(task)
    }

    fn read_text(&self, text: &str, limits: &Limits) -> Result<Task, Refusal> {
        let format = self.format.map_or_else(|| detect::format_of(text), Ok)?;
        let mut unknown = unknown_keys::Warnings::default();
        let options = self.options.as_deref().map(|options| json::read_options(options, &mut unknown)).transpose()?;
        let read: fn(&str, &mut Import) -> Result<(), Refusal> = match format {
            InputFormat::Json => {
                let mut request = json::read_request(text, &mut unknown)?;
                request.options = Some(options.unwrap_or_default().or(request.options.unwrap_or_default()));
                return Task::new(request, unknown.into_messages(), limits);
            }
            InputFormat::Dot => dot::read,
            InputFormat::Graphml => graphml::read,
            InputFormat::Mermaid => mermaid::read,
            InputFormat::Elk => elk::read,
            InputFormat::Cytoscape => cytoscape::read,
            InputFormat::Reactflow => reactflow::read,
            InputFormat::Nodelink => nodelink::read,
        };
        let mut import = Import::new(text, *limits);
        import.sent_flow = options.as_ref().and_then(|options| options.flow);
        read(text, &mut import)?;
        let mut task = import.into_task(options.unwrap_or_default(), unknown.into_messages())?;
        if matches!(format, InputFormat::Elk | InputFormat::Cytoscape | InputFormat::Reactflow) {
            task.original = serde_json::to_string(&Original { format, text: text.to_owned() }).ok();
        }
        Ok(task)
    }
}

impl OutputFormat {
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Svg => "image/svg+xml",
            Self::Png => "image/png",
            Self::Json | Self::Elk | Self::Cytoscape | Self::Reactflow => "application/json",
        }
    }

    /// `original` is the task's.
    pub fn write(
        self,
        layout: &Layout,
        original: Option<&str>,
        theme: Theme,
        limits: &Limits,
    ) -> Result<Vec<u8>, Refusal> {
        // Compression changes the groups and edges, so they no longer fit into the original.
        let fits = layout.groups.iter().all(|group| !group.generated);
        let original = |format: InputFormat| -> Option<Value> {
            let original: Original = serde_json::from_str(original.filter(|_| fits)?).ok()?;
            serde_json::from_str(&original.text).ok().filter(|_| original.format == format)
        };
        let text = match self {
            Self::Json => json::write(layout),
            Self::Svg => svg::write(layout, theme),
            Self::Png => return png::write(&svg::write(layout, theme), limits.max_picture_pixels),
            Self::Elk => elk::write(layout, original(InputFormat::Elk)).to_string(),
            Self::Cytoscape => cytoscape::write(layout, original(InputFormat::Cytoscape)).to_string(),
            Self::Reactflow => reactflow::write(layout, original(InputFormat::Reactflow)).to_string(),
        };
        Ok(text.into_bytes())
    }
}
