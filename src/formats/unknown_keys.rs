//! Warnings about keys that a request has but nothing reads, with the nearest valid name.

use std::collections::BTreeMap;

use serde_ignored::Path;
use utoipa::PartialSchema;
use utoipa::openapi::{RefOr, Schema};

use crate::graph::fault::quoted;
use crate::graph::limits;
use crate::graph::options::{RequestCompressWeights, RequestOptions, RequestWeights};
use crate::graph::request::{
    LabelSize, Pin, Request, RequestConstraint, RequestEdge, RequestField, RequestGraph, RequestGroup, RequestNode,
    RequestPort, RequestSpan,
};
use crate::graph::style::ItemStyle;

/// Stands for any index in a pointer, so that a key on every node gives one warning.
const ANY: &str = "*";

/// For each pointer to an object and key in it, how often it was met.
#[derive(Default)]
pub struct Warnings(BTreeMap<(String, String), usize>);

impl Warnings {
    pub fn note(&mut self, root: &str, path: &Path) {
        if let Path::Map { parent, key } = path {
            let entry = (pointer(root, parent), key.clone());
            if self.0.len() < limits::REMARKS || self.0.contains_key(&entry) {
                *self.0.entry(entry).or_default() += 1;
            }
        }
    }

    pub fn into_messages(self) -> Vec<String> {
        let message = |((object, key), count): ((String, String), usize)| {
            let known = keys_of(&object);
            let place = if object.is_empty() { "the request" } else { &object };
            let times = if count > 1 { format!(" ({count} times)") } else { String::new() };
            let start: String = key.chars().take(40).flat_map(char::to_lowercase).collect();
            let likeness = |name: &str| strsim::jaro_winkler(&start, &name.to_lowercase());
            let nearest = known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
            let hint = nearest.map(|name| format!("; the nearest valid name is \"{name}\"")).unwrap_or_default();
            format!("unknown key {} in {place}{times}{hint}", quoted(&key))
        };
        self.0.into_iter().map(message).collect()
    }
}

fn pointer(root: &str, path: &Path) -> String {
    match path {
        Path::Root => root.to_owned(),
        Path::Seq { parent, .. } => format!("{}/{ANY}", pointer(root, parent)),
        Path::Map { parent, key } => format!("{}/{key}", pointer(root, parent)),
        Path::Some { parent } | Path::NewtypeStruct { parent } | Path::NewtypeVariant { parent } => {
            pointer(root, parent)
        }
    }
}

/// The keys that an object may have.
fn keys_of(object: &str) -> Vec<String> {
    let schema = match object {
        "/graph" => RequestGraph::schema(),
        "/graph/nodes/*" => RequestNode::schema(),
        "/graph/nodes/*/span" => RequestSpan::schema(),
        "/graph/nodes/*/pin" => Pin::schema(),
        "/graph/groups/*" => RequestGroup::schema(),
        "/graph/nodes/*/ports/*" | "/graph/groups/*/ports/*" => RequestPort::schema(),
        "/graph/edges/*" => RequestEdge::schema(),
        "/graph/constraints/*" => RequestConstraint::schema(),
        "/options" => RequestOptions::schema(),
        "/options/weights" => RequestWeights::schema(),
        "/options/compressWeights" => RequestCompressWeights::schema(),
        _ if object.ends_with("/style") => ItemStyle::schema(),
        _ if object.ends_with("Size") => LabelSize::schema(),
        _ if object.ends_with("/table/*/*") => RequestField::schema(),
        _ => Request::schema(),
    };
    match schema {
        RefOr::T(Schema::Object(object)) => object.properties.into_keys().collect(),
        _ => Vec::new(),
    }
}
