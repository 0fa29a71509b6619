//! Reads JSON a token at a time.
//!
//! The mapping needs a number's own digits, and must look ahead for `"@type"`. A tree would give
//! both, at twice the cost.

use std::borrow::Cow;

use crate::data::BoxedProblem;
use crate::data::wire::decoder::MAX_DEPTH;
use crate::model::error::ProblemKind;

type Outcome<T> = Result<T, BoxedProblem>;

#[derive(Clone, Copy)]
pub struct Scanner<'j> {
    text: &'j str,
    at: usize,
    /// Where the latest token starts.
    pub start: usize,
    depth: usize,
    /// A list or an object has just been opened.
    is_at_first: bool,
}

#[cold]
fn malformed(what: &str) -> BoxedProblem {
    BoxedProblem::new(ProblemKind::Syntax, format_args!("invalid JSON: {what}"))
}

/// The length of the JSON number that `bytes` start with.
#[inline]
pub fn number_length(bytes: &[u8]) -> Option<usize> {
    let after_digits = |from: usize| {
        Some(
            from + bytes
                .get(from..)?
                .iter()
                .take_while(|byte| byte.is_ascii_digit())
                .count(),
        )
        .filter(|&end| end > from)
    };
    let start = usize::from(bytes.first() == Some(&b'-'));
    let mut end = after_digits(start).filter(|&end| bytes[start] != b'0' || end == start + 1)?;
    if bytes.get(end) == Some(&b'.') {
        end = after_digits(end + 1)?;
    }
    if let Some(b'e' | b'E') = bytes.get(end) {
        end = after_digits(end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-'))))?;
    }
    Some(end)
}

impl<'j> Scanner<'j> {
    pub fn new(text: &'j str) -> Self {
        Self {
            text,
            at: 0,
            start: 0,
            depth: 0,
            is_at_first: false,
        }
    }

    /// The first byte of the next token.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        while let Some(b' ' | b'\n' | b'\r' | b'\t') = self.text.as_bytes().get(self.at) {
            self.at += 1;
        }
        self.start = self.at;
        self.text.as_bytes().get(self.at).copied()
    }

    #[inline]
    pub fn eat(&mut self, word: &str) -> bool {
        let is_next =
            self.peek().is_some() && self.text.as_bytes()[self.at..].starts_with(word.as_bytes());
        self.at += if is_next { word.len() } else { 0 };
        is_next
    }

    #[cold]
    pub fn expected(&mut self, what: &str) -> BoxedProblem {
        let found = match self.peek() {
            Some(b'"') => "a string",
            Some(b'[') => "a list",
            Some(b'{') => "an object",
            Some(b'-' | b'0'..=b'9') => "a number",
            _ if self.eat("true") || self.eat("false") => "a boolean",
            _ if self.eat("null") => "null",
            _ => return malformed(&format!("expected {what}")),
        };
        BoxedProblem::new(
            ProblemKind::WrongType,
            format_args!("expected {what}, found {found}"),
        )
    }

    pub fn end(&mut self) -> Outcome<()> {
        if self.peek().is_some() {
            return Err(malformed("there is more after the value"));
        }
        Ok(())
    }

    /// `bracket` is `[` or `{`.
    #[inline]
    pub fn open(&mut self, bracket: &str) -> Outcome<()> {
        if !self.eat(bracket) {
            return Err(self.expected(if bracket == "[" {
                "a list"
            } else {
                "an object"
            }));
        }
        (self.depth, self.is_at_first) = (self.depth + 1, true);
        if self.depth > MAX_DEPTH {
            return Err(BoxedProblem::new(
                ProblemKind::Limit,
                format_args!("values are nested deeper than the limit of {MAX_DEPTH} levels"),
            ));
        }
        Ok(())
    }

    #[inline]
    fn has_more(&mut self, closing: &str) -> Outcome<bool> {
        let is_first = std::mem::take(&mut self.is_at_first);
        if self.eat(closing) {
            self.depth -= 1;
            return Ok(false);
        }
        if is_first || self.eat(",") {
            Ok(true)
        } else {
            Err(malformed(&format!("expected a comma or {closing}")))
        }
    }

    #[inline]
    pub fn has_item(&mut self) -> Outcome<bool> {
        self.has_more("]")
    }

    /// The next key of an object, if it has one. The scanner is left before its value.
    #[inline]
    pub fn key(&mut self) -> Outcome<Option<Cow<'j, str>>> {
        if !self.has_more("}")? {
            return Ok(None);
        }
        if self.peek() != Some(b'"') {
            return Err(malformed("expected a key in double quotes"));
        }
        let start = self.start;
        let key = self.string()?;
        if !self.eat(":") {
            return Err(malformed("expected a colon"));
        }
        self.start = start;
        Ok(Some(key))
    }

    #[inline]
    pub fn string(&mut self) -> Outcome<Cow<'j, str>> {
        if !self.eat("\"") {
            return Err(self.expected("a string"));
        }
        let mut text = Cow::Borrowed("");
        loop {
            let rest = &self.text[self.at..];
            let length = rest
                .bytes()
                .position(|byte| matches!(byte, b'"' | b'\\' | ..b' '))
                .ok_or_else(|| malformed("a string is never closed"))?;
            text += &rest[..length];
            self.at += length + 1;
            match rest.as_bytes()[length] {
                b'"' => return Ok(text),
                b'\\' => text.to_mut().push(
                    self.escape()
                        .ok_or_else(|| malformed("a string has a bad escape"))?,
                ),
                _ => return Err(malformed("a string has a control character")),
            }
        }
    }

    fn escape(&mut self) -> Option<char> {
        let letter = *self.text.as_bytes().get(self.at)?;
        self.at += 1;
        Some(match letter {
            b'"' | b'\\' | b'/' => letter.into(),
            b'b' => '\x08',
            b'f' => '\x0c',
            b'n' => '\n',
            b'r' => '\r',
            b't' => '\t',
            b'u' => {
                let mut units = vec![self.code_unit()?];
                if (0xd800..0xdc00).contains(&units[0]) && self.text[self.at..].starts_with("\\u") {
                    self.at += 2;
                    units.push(self.code_unit()?);
                }
                char::decode_utf16(units).next()?.ok()?
            }
            _ => return None,
        })
    }

    fn code_unit(&mut self) -> Option<u16> {
        let digits = self
            .text
            .get(self.at..self.at + 4)
            .filter(|digits| !digits.starts_with('+'))?;
        self.at += 4;
        u16::from_str_radix(digits, 16).ok()
    }

    /// A number's digits, or a string that stands for one.
    #[inline]
    pub fn number(&mut self) -> Outcome<Cow<'j, str>> {
        match self.peek() {
            Some(b'"') => self.string(),
            Some(b'-' | b'0'..=b'9') => {
                self.at += number_length(&self.text.as_bytes()[self.at..])
                    .ok_or_else(|| malformed("this is no number"))?;
                Ok(self.text[self.start..self.at].into())
            }
            _ => Err(self.expected("a number")),
        }
    }

    pub fn skip(&mut self) -> Outcome<()> {
        match self.peek() {
            Some(b'[') => {
                self.open("[")?;
                while self.has_item()? {
                    self.skip()?;
                }
            }
            Some(b'{') => {
                self.open("{")?;
                while self.key()?.is_some() {
                    self.skip()?;
                }
            }
            _ if self.eat("true") || self.eat("false") || self.eat("null") => {}
            _ => drop(self.number()?),
        }
        Ok(())
    }
}
