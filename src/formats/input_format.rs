//! The formats that a request can have.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum InputFormat {
    Json,
    Dot,
    Graphml,
    Elk,
    Mermaid,
    Cytoscape,
    Reactflow,
    Nodelink,
}

impl InputFormat {
    /// `None` for types that several formats share, such as `application/json`.
    pub fn from_media_type(media_type: &str) -> Option<Self> {
        match media_type.split(';').next()?.trim().to_ascii_lowercase().as_str() {
            "text/vnd.graphviz" => Some(Self::Dot),
            "text/vnd.mermaid" | "application/vnd.mermaid" => Some(Self::Mermaid),
            "application/graphml+xml" => Some(Self::Graphml),
            _ => None,
        }
    }
}
