//! Finds the first slip in JSON, by reading it token by token.
//!
//! A text that the parser has refused comes in. The `Scanner` here tracks what must come next, and
//! explains a wrong or missing colon, comma or comment. `tokens` looks at strings and bare words,
//! and `brackets` decides which bracket is to blame. What goes out is one `Slip`, or none.

mod brackets;
mod tokens;

use super::Slip;
use super::common::{line_at, missing_comma, odd_character, stray, unopened};
use crate::model::error::{Basis, Cause, TextEdit};
use crate::read::parse::strings::{block_comment_end, string_end};
use crate::read::sources::Format;

#[derive(Clone, Copy, PartialEq)]
enum Expect {
    Value,
    Key,
    Colon,
    Comma,
}

/// A list or an object that has not been closed.
#[derive(Clone, Copy)]
struct Open {
    at: usize,
    /// Where the value of its last key starts.
    value: Option<usize>,
    /// How many values it has so far.
    length: usize,
}

struct Scanner<'a> {
    text: &'a str,
    /// Whether comments and trailing commas are allowed.
    is_lax: bool,
    expect: Expect,
    open: Vec<Open>,
    /// Where the last token starts and ends.
    last_start: usize,
    last_end: usize,
    value_end: usize,
    /// The first bracket that the indentation says should have been closed, and where.
    left_open: Option<(usize, usize)>,
    /// The first bracket that the indentation says closes too much.
    closed_early: Option<usize>,
}

/// Where the token ends, or the slip in it.
type Outcome = Result<usize, Box<Slip>>;

pub fn slip(text: &str, format: Format) -> Option<Slip> {
    let mut scanner = Scanner {
        text,
        is_lax: format == Format::Jsonc,
        expect: Expect::Value,
        open: Vec::new(),
        last_start: 0,
        last_end: 0,
        value_end: 0,
        left_open: None,
        closed_early: None,
    };
    let mut at = 0;
    loop {
        at = text.len() - text[at..].trim_start_matches([' ', '\t', '\r', '\n']).len();
        if at == text.len() {
            return scanner.never_closed();
        }
        match scanner.token(at) {
            Ok(end) => at = end,
            Err(slip) => return Some(*slip),
        }
    }
}

impl Scanner<'_> {
    fn is_in_list(&self) -> bool {
        self.open
            .last()
            .is_some_and(|open| self.text[open.at..].starts_with('['))
    }

    fn follows(&self, mark: char) -> bool {
        self.text[..self.last_end].ends_with(mark)
    }

    fn is_key(&self, at: usize) -> bool {
        self.text[at..].starts_with('"')
            && self.text[string_end(self.text.as_bytes(), at)..]
                .trim_start()
                .starts_with(':')
    }

    /// Notes that `expect` comes after the token that ends at `end`, and gives `end` back.
    fn step(&mut self, expect: Expect, end: usize) -> usize {
        self.expect = expect;
        if expect == Expect::Comma {
            self.value_end = end;
            if let Some(open) = self.open.last_mut() {
                open.length += 1;
            }
        }
        end
    }

    /// What comes after an opening bracket or a comma.
    fn member(&self) -> Expect {
        if self.is_in_list() {
            Expect::Value
        } else {
            Expect::Key
        }
    }

    fn token(&mut self, at: usize) -> Outcome {
        let rest = &self.text[at..];
        if rest.starts_with("//") || rest.starts_with("/*") || rest.starts_with('#') {
            return self.comment(at);
        }
        if !rest.as_bytes()[0].is_ascii()
            && let Some(slip) = odd_character(self.text, at..line_at(self.text, at).end)
            && slip.at.start == at
        {
            return Err(slip.into());
        }
        self.note_indentation(at);
        if self.follows(':')
            && let Some(open) = self.open.last_mut()
        {
            open.value = Some(at);
        }
        let end = match (rest.as_bytes()[0], self.expect) {
            (b':', Expect::Colon) => self.step(Expect::Value, at + 1),
            (_, Expect::Colon) => return Err(self.no_colon(at).into()),
            (b']' | b'}', _) => self.close(at)?,
            (b',', Expect::Comma) if !self.open.is_empty() => self.step(self.member(), at + 1),
            (_, Expect::Comma) => return Err(self.no_comma(at).into()),
            (b',', _) => return Err(self.early_comma(at).into()),
            (b'{', Expect::Value) if let Some(slip) = self.placeholder(at) => {
                return Err(slip.into());
            }
            (b'[' | b'{', Expect::Value) => {
                self.open.push(Open {
                    at,
                    value: None,
                    length: 0,
                });
                self.step(self.member(), at + 1)
            }
            (b'[' | b'{', _) => return Err(self.bracket_for_key(at).into()),
            (b'"' | b'\'', _) => self.string(at)?,
            _ => self.word(at)?,
        };
        self.last_start = at;
        self.last_end = end;
        Ok(end)
    }

    fn comment(&self, at: usize) -> Outcome {
        let rest = &self.text[at..];
        let end = if rest.starts_with("/*") {
            block_comment_end(self.text, at).unwrap_or(self.text.len())
        } else {
            line_at(self.text, at).end.max(at + 1)
        };
        if self.is_lax && !rest.starts_with('#') {
            return Ok(end);
        }
        let slip = Slip::new(
            at..end,
            "JSON has no comments",
            "delete it, or use // in a file that ends in .jsonc",
        );
        Err(slip.replacing("", Basis::Guess).into())
    }

    fn no_value(&self) -> Slip {
        let slip = Slip::new(
            self.last_end..self.last_end,
            "the key has no value",
            "give it one, or remove it",
        );
        slip.caused_by(Cause::MissingValue)
            .with_gap_until(self.last_end)
    }

    fn early_comma(&self, at: usize) -> Slip {
        let next = self.text.len() - self.text[at + 1..].trim_start().len();
        if !self.follows(':') {
            // A comma straight after a bracket may have lost the value before it.
            let basis = if self.follows(',') {
                Basis::Punctuation
            } else {
                Basis::Guess
            };
            return Slip::of(at..at + 1, Cause::ExtraComma).replacing("", basis);
        }
        if self.is_key(next) || self.text[next..].starts_with('}') {
            self.no_value()
        } else {
            stray(self.text, at)
        }
    }

    /// The slip when a key is followed by the token at `at`, and not by a colon.
    fn no_colon(&self, at: usize) -> Slip {
        let rest = &self.text[at..];
        if rest.starts_with(['=', ';']) && !rest[1..].starts_with(':') {
            let mark = at..at + 1 + usize::from(rest.starts_with("=>"));
            let message = if rest.starts_with('=') {
                "a key is followed by a colon in JSON, not by '='"
            } else {
                "a key is followed by a colon, not by a semicolon"
            };
            return Slip::new(mark, message, "write \"key\": value")
                .replacing(":", Basis::Punctuation);
        }
        let next = self.text.ceil_char_boundary(at + 1);
        if self.text[next..].trim_start().starts_with(':')
            && !rest.starts_with(char::is_alphanumeric)
        {
            return stray(self.text, at);
        }
        if &self.text[self.last_start..at] == "\"\"" {
            return stray(self.text, self.last_start);
        }
        if rest.starts_with([',', ']', '}']) {
            return self.item_for_key();
        }
        if self.is_key(at) {
            return self.no_value().with_gap_after(":", self.last_end);
        }
        let is_plain = at > self.last_end
            && !self.text[self.last_end..at].contains('\n')
            && !rest.starts_with(char::is_alphabetic);
        let basis = if is_plain {
            Basis::Punctuation
        } else {
            Basis::Guess
        };
        let slip = Slip::new(
            self.last_end..self.last_end,
            "the colon after the key is missing",
            "add it",
        );
        slip.replacing(":", basis)
    }

    /// The slip when a value is followed by the token at `at`, and not by a comma.
    fn no_comma(&self, at: usize) -> Slip {
        let Some(open) = self.open.last() else {
            return self.after_the_end(at);
        };
        let next = self.text.ceil_char_boundary(at + 1);
        let after = self.text[next..].trim_start();
        match self.text.as_bytes()[at] {
            b':' if self.follows('"') && self.balance('{') < 0 => unopened(self.before_last(), '{'),
            b':' if self.follows('"') && open.value == Some(self.last_start) => {
                let after_colon = self.before_last();
                let slip = Slip::new(
                    after_colon..after_colon,
                    "the key has no value",
                    "give it one, or put { } around the keys that belong to it",
                );
                slip.reading_past([TextEdit::insert(after_colon, "null,")])
            }
            b';' | b'.' | b':' if after.starts_with(['"', '{', '[']) => {
                let basis = if self.text[at..].starts_with(';') {
                    Basis::Punctuation
                } else {
                    Basis::Guess
                };
                Slip::new(
                    at..next,
                    "values are separated by commas in JSON",
                    "write a comma",
                )
                .replacing(",", basis)
            }
            b';' if after.starts_with([']', '}']) => Slip::new(
                at..next,
                "JSON takes no semicolon after a value",
                "delete it",
            )
            .replacing("", Basis::Punctuation),
            b'"' if self.is_in_list() && self.is_key(at) => self.key_in_list(at),
            mark if mark.is_ascii_punctuation()
                && after.starts_with([',', ']', '}'])
                && (mark != b'"' || at == self.last_end) =>
            {
                stray(self.text, at)
            }
            b'"' | b'{' | b'[' if at > self.last_end => {
                missing_comma(self.last_end, Basis::Punctuation)
            }
            _ if at == self.last_end && self.follows('"') && !self.is_key(at) => {
                self.after_quote(at)
            }
            b'0'..=b'9' | b'-'
                if self.is_in_list() && self.text[self.last_end..at].contains('\n') =>
            {
                missing_comma(self.last_end, Basis::Punctuation)
            }
            _ => missing_comma(self.last_end, Basis::Guess),
        }
    }

    /// Where the token before the last one ends.
    fn before_last(&self) -> usize {
        self.text[..self.last_start].trim_end().len()
    }
}
