//! Bytes to text, as files are really saved: UTF-8 or UTF-16, with or without a byte-order mark, in the
//! encoding that DOT or XML declares, with any line ending, and inside a Markdown fence.

use std::borrow::Cow;

use encoding_rs::{Encoding, WINDOWS_1252};

use crate::graph::fault::{Cause, Fault, Refusal};

/// Lines end in LF, and keep their numbers.
pub fn decode(bytes: &[u8]) -> Result<String, Refusal> {
    let text = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // Every format starts with ASCII, whose other byte is zero in UTF-16.
        [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        // Other encodings are hardly ever valid UTF-8, while declarations are often left behind.
        _ => utf8(bytes).or_else(|refusal| declared(bytes).ok_or(refusal)),
    }?;
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() };
    Ok(unfenced(&text).unwrap_or(text))
}

fn utf8(bytes: &[u8]) -> Result<Cow<'_, str>, Refusal> {
    str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| {
        let (read, rest) = bytes.split_at(error.valid_up_to());
        let detail = format!("byte 0x{:02X} is not UTF-8; save the file as UTF-8", rest[0]);
        unreadable_after(&String::from_utf8_lossy(read), detail)
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'_, str>, Refusal> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
        text.push(character.map_err(|_| unreadable_after(&text, "half of a UTF-16 surrogate pair is missing"))?);
    }
    if odd.is_empty() {
        Ok(text.into())
    } else {
        Err(unreadable_after(&text, "the UTF-16 text ends within a character"))
    }
}

/// By XML's `encoding="…"` or DOT's `charset=…`.
fn declared(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let (skeleton, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
    let start = skeleton.trim_start();
    let key = if start.starts_with("<?xml") { "encoding" } else { "charset" };
    let encoding = skeleton.split(key).skip(1).filter(|_| !start.starts_with(['{', '['])).find_map(|after| {
        let value =
            after.trim_start_matches('"').trim_start().strip_prefix('=')?.trim_start().trim_start_matches(['"', '\'']);
        let name =
            value.split(|character: char| !character.is_ascii_alphanumeric() && !"-_".contains(character)).next()?;
        Encoding::for_label(name.as_bytes()).or(Encoding::for_label(name.replace('-', "").as_bytes()))
    })?;
    encoding.output_encoding().decode_without_bom_handling_and_without_replacement(bytes)
}

/// The first diagram in a Markdown document, below as many empty lines as stood above it.
fn unfenced(text: &str) -> Option<String> {
    let is_fence = |line: &str| line.trim_start().starts_with("```") || line.trim_start().starts_with("~~~");
    let names_a_format = |line: &str| {
        let language =
            line.trim().trim_start_matches(['`', '~', ' ', '{']).split([' ', '}']).next().unwrap_or_default();
        ["mermaid", "dot", "graphviz"].iter().any(|known| language.eq_ignore_ascii_case(known))
    };
    if !text.contains('`') && !text.contains('~') {
        return None;
    }
    let starts_with_fence = text.lines().position(|line| !line.trim().is_empty()).filter(|_| is_fence(text));
    let opening = text.lines().position(|line| is_fence(line) && names_a_format(line)).or(starts_with_fence)?;
    let inside = text.split_inclusive('\n').skip(opening + 1).take_while(|line| !is_fence(line));
    Some("\n".repeat(opening + 1) + &inside.collect::<String>())
}

/// A fault at the end of `read`.
pub fn fault_after(read: &str, detail: impl Into<String>) -> Fault {
    let line = read.split('\n').count();
    let column = read.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
    Fault { line: Some(line), column: Some(column), ..Fault::new("", detail) }
}

pub fn unreadable_after(read: &str, detail: impl Into<String>) -> Refusal {
    Refusal { cause: Cause::Unreadable, faults: vec![fault_after(read, detail)] }
}
