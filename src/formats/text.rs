//! Bytes to text: UTF-8 or UTF-16, with or without a byte-order mark.

use std::borrow::Cow;

use crate::graph::fault::{Cause, Fault, Refusal};

pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Refusal> {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // Every format starts with ASCII, whose other byte is zero in UTF-16.
        [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }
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
        match character {
            Ok(character) => text.push(character),
            Err(_) => return Err(unreadable_after(&text, "half of a UTF-16 surrogate pair is missing".into())),
        }
    }
    if odd.is_empty() {
        Ok(text.into())
    } else {
        Err(unreadable_after(&text, "the UTF-16 text ends within a character".into()))
    }
}

fn unreadable_after(read: &str, detail: String) -> Refusal {
    let line = read.split('\n').count();
    let column = read.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
    Refusal {
        cause: Cause::Unreadable,
        faults: vec![Fault { line: Some(line), column: Some(column), ..Fault::new("", detail) }],
    }
}
