//! Moves through the text, token by token.

use std::ops::Range;

pub struct Scanner<'a> {
    pub text: &'a str,
    pub at: usize,
}

/// Where a string in quotes ends.
pub enum StringEnd {
    /// Just past its closing quote.
    Closed(usize),
    /// At the end of its line, with no closing quote.
    Open(usize),
}

pub fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

pub fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

pub fn is_name(word: &str) -> bool {
    word.bytes().next().is_some_and(starts_name) && word.bytes().all(is_in_name)
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t' | b'\r' | 0x0b | 0x0c)
}

/// Whether a word that is not in quotes ends before `byte`.
fn ends_word(byte: u8) -> bool {
    is_space(byte)
        || matches!(
            byte,
            b'{' | b'}'
                | b'<'
                | b'>'
                | b'['
                | b']'
                | b','
                | b';'
                | b':'
                | b'#'
                | b'='
                | b'"'
                | b'\''
        )
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Passes `byte` if it is next.
    pub fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        if is_next {
            self.at += 1;
        }
        is_next
    }

    /// Passes white space and comments.
    pub fn skip_blank(&mut self) {
        self.skip_while(is_space);
        while self.peek() == Some(b'#') {
            self.at = self.line_end();
            self.skip_while(is_space);
        }
    }

    pub fn line_end(&self) -> usize {
        match self.rest().find('\n') {
            Some(length) => self.at + length,
            None => self.text.len(),
        }
    }

    /// Passes letters, digits and underscores.
    pub fn name(&mut self) -> &'a str {
        let start = self.at;
        self.skip_while(is_in_name);
        &self.text[start..self.at]
    }

    /// Passes everything up to the next space or punctuation, so that `10s` is one bad value and
    /// not two.
    pub fn word(&mut self) -> &'a str {
        let start = self.at;
        self.skip_while(|byte| !ends_word(byte));
        &self.text[start..self.at]
    }

    pub fn is_at_end_of_word(&self) -> bool {
        self.peek().is_none_or(ends_word)
    }

    fn skip_while(&mut self, is_skipped: impl Fn(u8) -> bool) {
        let rest = &self.text.as_bytes()[self.at..];
        self.at += rest.iter().take_while(|&&byte| is_skipped(byte)).count();
    }

    /// The next byte must be a quote.
    pub fn string_end(&self) -> StringEnd {
        let bytes = self.text.as_bytes();
        let quote = bytes[self.at];
        let mut at = self.at + 1;
        while let Some(&byte) = bytes.get(at) {
            if byte == quote {
                return StringEnd::Closed(at + 1);
            }
            if byte == b'\n' {
                break;
            }
            let escapes_next =
                byte == b'\\' && bytes.get(at + 1).is_some_and(|&next| next != b'\n');
            at += if escapes_next { 2 } else { 1 };
        }
        StringEnd::Open(at)
    }

    pub fn all_tokens(mut self) -> Vec<Range<usize>> {
        let mut tokens = Vec::new();
        while let Some(byte) = self.peek() {
            let start = self.at;
            if byte == b'"' || byte == b'\'' {
                let (StringEnd::Closed(end) | StringEnd::Open(end)) = self.string_end();
                self.at = end;
            } else if byte == b'#' {
                self.at = self.line_end();
            } else if self.word().is_empty() {
                self.at += 1;
                continue;
            }
            tokens.push(start..self.at);
        }
        tokens
    }
}
