//! gridloom's own JSON.

use std::collections::HashMap;

use serde::de::DeserializeOwned;
use serde_json::error::Category;
use serde_json::value::RawValue;
use serde_path_to_error::{Segment, Track};

use super::borrowed_json::BorrowedJson;
use super::text::fault_after;
use super::unknown_keys::Warnings;
use crate::graph::fault::{Cause, Fault, Refusal};
use crate::graph::layout::Layout;
use crate::graph::options::RequestOptions;
use crate::graph::request::Request;

/// A message can quote a value, which may be megabytes long.
const LONGEST_DETAIL: usize = 300;

pub fn read_request(text: &str, warnings: &mut Warnings) -> Result<Request, Refusal> {
    read(text, "", warnings)
}

pub fn read_options(text: &str, warnings: &mut Warnings) -> Result<RequestOptions, Refusal> {
    read(text, "/options", warnings)
}

pub fn read_value(text: &str) -> Result<BorrowedJson<'_>, Refusal> {
    serde_json::from_str(text).map_err(|error| refusal(text, String::new(), error))
}

/// Adds the line and column of each fault's pointer, or of as much of it as the text has.
pub fn locate(text: &str, mut refusal: Refusal) -> Refusal {
    /// Each fault takes a pass over the text.
    const MOST_BYTES: usize = 16 << 20;
    fn step<'t>(value: &'t str, key: &str) -> Option<&'t str> {
        let child = match value.trim_start().starts_with('[') {
            true => *serde_json::from_str::<Vec<&RawValue>>(value).ok()?.get(key.parse::<usize>().ok()?)?,
            false => *serde_json::from_str::<HashMap<String, &RawValue>>(value).ok()?.get(key)?,
        };
        Some(child.get())
    }
    let unlocated = refusal.faults.iter_mut().filter(|fault| fault.line.is_none());
    for fault in unlocated.take(MOST_BYTES / text.len().max(1)) {
        let steps = fault.pointer.split('/').skip(1).take(8);
        if let Some(value) = steps.scan(text, |value, key| step(value, key).inspect(|child| *value = child)).last() {
            let Fault { line, column, .. } = fault_after(&text[..value.as_ptr().addr() - text.as_ptr().addr()], "");
            (fault.line, fault.column) = (line, column);
        }
    }
    refusal
}

pub fn write(layout: &Layout) -> String {
    serde_json::to_string(layout).expect("a layout is plain data")
}

/// `root` is where the text belongs in a whole request.
fn read<T: DeserializeOwned>(text: &str, root: &str, warnings: &mut Warnings) -> Result<T, Refusal> {
    let (mut input, mut track) = (serde_json::Deserializer::from_str(text), Track::new());
    let tracked = serde_path_to_error::Deserializer::new(&mut input, &mut track);
    let value = serde_ignored::deserialize(tracked, |path| warnings.note(root, &path));
    value.and_then(|value| input.end().map(|()| value)).map_err(|error| {
        let mut pointer = root.to_owned();
        for segment in &track.path() {
            match segment {
                Segment::Seq { index } => pointer += &format!("/{index}"),
                Segment::Map { key } => {
                    pointer += &format!("/{}", shortened(key).replace('~', "~0").replace('/', "~1"))
                }
                Segment::Enum { .. } | Segment::Unknown => {}
            }
        }
        refusal(text, pointer, error)
    })
}

fn refusal(text: &str, pointer: String, error: serde_json::Error) -> Refusal {
    // The reader stops at the first fault, but broken text matters more than a wrong value before it.
    let broken = serde_json::from_str::<serde::de::IgnoredAny>(text).err();
    if broken.is_none() && error.to_string().starts_with("recursion limit") {
        return Refusal::new(Cause::TooLarge, pointer, "the JSON is nested deeper than the limit of 128 levels");
    }
    let cause = if broken.is_some() { Cause::Unreadable } else { Cause::Impossible };
    let (error, pointer) = match broken {
        Some(broken) if error.classify() == Category::Data => (broken, String::new()),
        _ => (error, pointer),
    };
    let message = error.to_string();
    let detail = shortened(message.rsplit_once(" at line ").map_or(&message, |(detail, _)| detail));
    let detail =
        detail.replace("expected f64", "expected a number").replace("expected u64", "expected a whole number from 0");
    // serde_json counts columns in bytes.
    let line = text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or_default();
    let column = line.char_indices().take_while(|&(at, _)| at < error.column()).count().max(1);
    let at_fault = line.chars().skip(column - 1).take(3).collect::<String>();
    let is_no_number = cause == Cause::Unreadable && ["NaN", "Inf"].contains(&&*at_fault);
    let detail = if is_no_number { "expected a value; JSON has no NaN or Infinity".to_owned() } else { detail };
    Refusal { cause, faults: vec![Fault { pointer, line: Some(error.line().max(1)), column: Some(column), detail }] }
}

/// Keeps both ends, since a message ends with what was expected.
fn shortened(text: &str) -> String {
    if text.len() <= LONGEST_DETAIL {
        return text.to_owned();
    }
    let (head, tail) =
        (text.floor_char_boundary(LONGEST_DETAIL / 3), text.ceil_char_boundary(text.len() - LONGEST_DETAIL / 2));
    format!("{}…{}", &text[..head], &text[tail..])
}
