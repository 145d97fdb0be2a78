//! A place in a text, for the parsers that are written by hand.

use super::text::unreadable_after;
use crate::graph::fault::{Refusal, quoted};

#[derive(Clone, Copy)]
pub struct Scanner<'t> {
    text: &'t str,
    /// In bytes.
    pub at: usize,
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, at: 0 }
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn take(&mut self, bytes: usize) -> &'t str {
        self.at += bytes;
        &self.text[self.at - bytes..self.at]
    }

    /// Passes `prefix` if it comes next.
    #[inline]
    pub fn eat(&mut self, prefix: &str) -> bool {
        // Most tries fail at the first byte, sooner than `starts_with` would call the library to compare.
        let rest = self.rest();
        let is_next =
            prefix.bytes().zip(rest.bytes()).all(|(wanted, found)| wanted == found) && prefix.len() <= rest.len();
        self.at += if is_next { prefix.len() } else { 0 };
        is_next
    }

    #[inline]
    pub fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'t str {
        // Nearly all text is ASCII, which needs no decoding.
        let rest = self.rest();
        let plain = rest.bytes().position(|byte| !byte.is_ascii() || !belongs(char::from(byte))).unwrap_or(rest.len());
        self.take(rest[plain..].find(|character| !belongs(character)).map_or(rest.len(), |further| plain + further))
    }

    /// What comes before `end`, which is passed too. A fault points at where the search began.
    pub fn take_until(&mut self, end: &str) -> Result<&'t str, Refusal> {
        let length =
            self.rest().find(end).ok_or_else(|| self.fault(format!("expected {} to close this", quoted(end))))?;
        Ok(&self.take(length + end.len())[..length])
    }

    pub fn fault(&self, detail: impl Into<String>) -> Refusal {
        unreadable_after(&self.text[..self.at], detail)
    }

    pub fn expected(&self, what: &str) -> Refusal {
        let word: String = self.rest().chars().take_while(|character| !character.is_whitespace()).take(20).collect();
        let found = match self.peek() {
            None => "the end of the text".to_owned(),
            Some('\n') => "the end of the line".to_owned(),
            Some(_) => quoted(if word.is_empty() { " " } else { &word }),
        };
        self.fault(format!("expected {what}, but found {found}"))
    }
}
