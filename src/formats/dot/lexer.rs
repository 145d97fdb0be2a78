//! The tokens of DOT.

use std::borrow::Cow;

use crate::formats::scanner::Scanner;
use crate::graph::fault::Refusal;

#[derive(Clone, Debug, Default)]
pub struct Id<'t> {
    pub text: Cow<'t, str>,
    pub is_html: bool,
}

pub struct Lexer<'t> {
    /// Always at the start of a token, or at the end.
    pub scanner: Scanner<'t>,
}

fn is_letter(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || (!character.is_ascii() && !character.is_whitespace())
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str) -> Result<Self, Refusal> {
        let mut lexer = Self { scanner: Scanner::new(text) };
        lexer.skip_blanks().map(|()| lexer)
    }

    fn skip_blanks(&mut self) -> Result<(), Refusal> {
        loop {
            self.scanner.take_while(char::is_whitespace);
            if self.scanner.eat("//") || self.scanner.eat("#") {
                self.scanner.take_while(|character| character != '\n');
            } else if self.scanner.eat("/*") {
                self.scanner.take_until("*/")?;
            } else {
                return Ok(());
            }
        }
    }

    pub fn eat(&mut self, symbol: &str) -> Result<bool, Refusal> {
        if self.scanner.eat(symbol) { self.skip_blanks().map(|()| true) } else { Ok(false) }
    }

    pub fn expect(&mut self, symbol: &str) -> Result<(), Refusal> {
        if self.eat(symbol)? { Ok(()) } else { Err(self.scanner.expected(&format!("`{symbol}`"))) }
    }

    /// In any letter case.
    pub fn eat_keyword(&mut self, keyword: &str) -> Result<bool, Refusal> {
        match self.scanner.rest().split_at_checked(keyword.len()) {
            Some((word, after)) if word.eq_ignore_ascii_case(keyword) && !after.starts_with(is_letter) => {
                self.eat(word)
            }
            _ => Ok(false),
        }
    }

    pub fn expect_id(&mut self, what: &str) -> Result<Id<'t>, Refusal> {
        self.id()?.ok_or_else(|| self.scanner.expected(what))
    }

    pub fn id(&mut self) -> Result<Option<Id<'t>>, Refusal> {
        let rest = self.scanner.rest();
        let digits = rest.strip_prefix('-').unwrap_or(rest);
        let (mut text, is_html) = match self.scanner.peek() {
            Some('"') => (self.quoted()?, false),
            Some('<') => (self.html()?.into(), true),
            _ if digits.strip_prefix('.').unwrap_or(digits).starts_with(|first: char| first.is_ascii_digit()) => {
                let length = digits
                    .find(|character: char| !character.is_ascii_digit() && character != '.')
                    .unwrap_or(digits.len());
                (self.scanner.take(rest.len() - digits.len() + length).into(), false)
            }
            Some(first) if is_letter(first) => (self.scanner.take_while(is_letter).into(), false),
            _ => return Ok(None),
        };
        self.skip_blanks()?;
        while rest.starts_with('"') && self.eat("+")? {
            if self.scanner.peek() != Some('"') {
                return Err(self.scanner.expected("a quoted string after `+`"));
            }
            text.to_mut().push_str(&self.quoted()?);
            self.skip_blanks()?;
        }
        Ok(Some(Id { text, is_html }))
    }

    /// Only `\"` and a backslash before a line end are the lexer's; other escapes are the labels'.
    fn quoted(&mut self) -> Result<Cow<'t, str>, Refusal> {
        let start = self.scanner;
        self.scanner.eat("\"");
        let mut text = Cow::Borrowed(self.scanner.take_while(|character| character != '"' && character != '\\'));
        while !self.scanner.eat("\"") {
            let escape = [("\\\"", "\""), ("\\\n", ""), ("\\\\", "\\\\"), ("\\", "\\")]
                .into_iter()
                .find(|(written, _)| self.scanner.eat(written));
            let (_, meant) = escape.ok_or_else(|| start.fault("expected `\"` to close this string"))?;
            text.to_mut().extend([meant, self.scanner.take_while(|character| character != '"' && character != '\\')]);
        }
        Ok(text)
    }

    fn html(&mut self) -> Result<&'t str, Refusal> {
        let mut depth = 0;
        let end = self.scanner.rest().bytes().position(|byte| {
            depth += i32::from(byte == b'<') - i32::from(byte == b'>');
            depth == 0
        });
        let end = end.ok_or_else(|| self.scanner.fault("expected `>` to close this HTML label"))?;
        Ok(&self.scanner.take(end + 1)[1..end])
    }
}
