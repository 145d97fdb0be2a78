//! Tells a format from its content.

use std::collections::HashMap;

use serde_json::Value;
use serde_json::value::RawValue;

use super::input_format::InputFormat;
use super::scanner::Scanner;
use super::{dot, mermaid};
use crate::graph::fault::Refusal;

pub fn format_of(text: &str) -> Result<InputFormat, Refusal> {
    match text.trim_start().chars().next() {
        Some('<') => Ok(InputFormat::Graphml),
        Some('[') => Ok(InputFormat::Cytoscape),
        Some('{') => Ok(kind_of_json(text).unwrap_or(InputFormat::Json)),
        _ if dot::is_dot(text) => Ok(InputFormat::Dot),
        _ if mermaid::is_mermaid(text) => Ok(InputFormat::Mermaid),
        _ => {
            let mut scanner = Scanner::new(text);
            scanner.take_while(char::is_whitespace);
            Err(scanner.expected("JSON, DOT, GraphML or Mermaid"))
        }
    }
}

/// `None` leaves it to our own reader, which says best what is wrong.
fn kind_of_json(text: &str) -> Option<InputFormat> {
    let keys: HashMap<String, &RawValue> = serde_json::from_str(text).ok()?;
    if keys.contains_key("elements") {
        return Some(InputFormat::Cytoscape);
    }
    let Some(nodes) = keys.get("nodes") else {
        return (keys.contains_key("children") || (keys.contains_key("id") && !keys.contains_key("graph")))
            .then_some(InputFormat::Elk);
    };
    let first = serde_json::Deserializer::from_str(nodes.get().strip_prefix('[').unwrap_or_default())
        .into_iter::<Value>()
        .next();
    let first = first.and_then(Result::ok).unwrap_or_default();
    let has = |key: &str| first.get(key).is_some();
    Some(match has("id") {
        _ if keys.contains_key("links") => InputFormat::Nodelink,
        false if has("data") => InputFormat::Cytoscape,
        true if first["position"].is_object() || first["data"].is_object() || keys.contains_key("viewport") => {
            InputFormat::Reactflow
        }
        _ => InputFormat::Nodelink,
    })
}
