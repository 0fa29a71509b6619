//! Reads a value that is a word or a string.

use std::ops::Range;

use super::Parser;
use crate::model::error::{Cause, Problem, ProblemKind};
use crate::read::parse::textproto::literal::{Literal, starts_with_surrogate, unescape};
use crate::read::parse::textproto::scanner::StringEnd;

impl<'a> Parser<'a> {
    /// A number or a name, with its sign.
    pub fn word(&mut self) -> Literal<'a> {
        let start = self.scanner.at;
        let is_negative = self.scanner.eat(b'-');
        if is_negative {
            self.scanner.skip_blank();
        }
        let word = self.scanner.word();
        // No value has a colon after it, so this is a bare address or URL.
        let word_end = self.scanner.at;
        let goes_on = self.scanner.peek() == Some(b':');
        if !goes_on && let Some(literal) = Literal::of_word(word, is_negative) {
            return literal;
        }
        while goes_on
            && self.scanner.rest().starts_with(':')
            && !self.scanner.rest()[1..].starts_with([' ', '\n'])
        {
            self.scanner.at += 1;
            self.scanner.word();
        }
        let range = start..self.scanner.at;
        // If the colon was not taken into the word, it ends the reading with a problem of its own,
        // so none is reported here.
        let stops_at_colon = goes_on && self.scanner.at == word_end;
        if !stops_at_colon {
            let fix = if word.starts_with(|c: char| c.is_ascii_digit()) {
                "put text in quotes, and write a duration as { seconds: 30 }"
            } else {
                "put it in plain quotes"
            };
            self.report(
                self.problem(range, "this is not a number or a name", fix)
                    .with_cause(Cause::BadValue),
            );
        }
        Literal::Unreadable
    }

    /// Strings that follow one another are one.
    pub fn strings(&mut self) -> Literal<'a> {
        let mut parts = Vec::new();
        loop {
            let start = self.scanner.at;
            let end = match self.scanner.string_end() {
                StringEnd::Closed(end) => end,
                StringEnd::Open(end) => {
                    self.report(Problem::of(Cause::UnclosedString).at(self.span(start..end)));
                    self.scanner.at = end;
                    return Literal::Unreadable;
                }
            };
            self.scanner.at = end;
            self.scanner.skip_blank();
            let is_last = !self.is_string_next();
            let content = &self.scanner.text[start + 1..end - 1];
            if is_last {
                self.scanner.at = end;
                if parts.is_empty() && !content.contains('\\') {
                    return Literal::Text(content.into());
                }
            }
            parts.push(start + 1..end - 1);
            if is_last {
                return self.joined(&parts);
            }
        }
    }

    /// A string with a colon after it is the next field's name, in quotes that it should not have.
    fn is_string_next(&self) -> bool {
        if !matches!(self.scanner.peek(), Some(b'"' | b'\'')) {
            return false;
        }
        match self.scanner.string_end() {
            StringEnd::Closed(end) => !self.scanner.text[end..].starts_with(':'),
            StringEnd::Open(_) => true,
        }
    }

    fn joined(&mut self, parts: &[Range<usize>]) -> Literal<'a> {
        let mut bytes = Vec::new();
        for part in parts {
            if let Err(offset) = unescape(&self.scanner.text[part.clone()], &mut bytes) {
                let at = part.start + offset;
                let problem = if starts_with_surrogate(&self.scanner.text[at..]) {
                    Problem::new(
                        ProblemKind::Syntax,
                        "this escape is half of a surrogate pair",
                    )
                    .with_fix("write the character itself, or \\U and its eight digits")
                    .with_cause(Cause::BadEscape)
                } else {
                    Problem::of(Cause::BadEscape)
                };
                self.report(problem.at(self.span(at..at + 1)));
                return Literal::Unreadable;
            }
        }
        Literal::of_bytes(bytes)
    }
}
