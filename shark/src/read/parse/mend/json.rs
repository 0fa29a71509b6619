//! Finds the first slip in JSON.

use std::ops::Range;

use super::common::{backslashes, missing_comma, odd_character, unclosed};
use super::{Slip, Trust, line_at};
use crate::model::error::TextEdit;
use crate::read::parse::string_end;

#[derive(Clone, Copy, PartialEq)]
enum Expect {
    Value,
    Key,
    Colon,
    Comma,
}

struct Scanner<'a> {
    text: &'a str,
    /// It may have comments and trailing commas.
    is_lax: bool,
    expect: Expect,
    /// Where each open bracket is.
    open: Vec<usize>,
    /// Where the last token ends, and where the last value does.
    last_end: usize,
    value_end: usize,
    /// The first bracket that the indentation says should have been closed, and where.
    suspect: Option<(usize, usize)>,
}

pub fn slip(text: &str, is_lax: bool) -> Option<Slip> {
    let mut scanner =
        Scanner { text, is_lax, expect: Expect::Value, open: Vec::new(), last_end: 0, value_end: 0, suspect: None };
    let mut at = 0;
    loop {
        at = text.len() - text[at..].trim_start_matches([' ', '\t', '\r', '\n']).len();
        if at == text.len() {
            let (bracket, end) =
                scanner.open.last().map(|&last| scanner.suspect.unwrap_or((last, scanner.value_end)))?;
            return Some(scanner.unclosed(bracket, end));
        }
        match scanner.token(at) {
            Ok(end) => at = end,
            Err(slip) => return Some(*slip),
        }
    }
}

type Outcome = Result<usize, Box<Slip>>;

fn indent(text: &str, at: usize) -> usize {
    let line = &text[text[..at].rfind('\n').map_or(0, |newline| newline + 1)..];
    line.len() - line.trim_start_matches([' ', '\t']).len()
}

impl Scanner<'_> {
    fn is_in_list(&self) -> bool {
        self.open.last().is_some_and(|&at| self.text[at..].starts_with('['))
    }

    fn follows(&self, mark: char) -> bool {
        self.text[..self.last_end].ends_with(mark)
    }

    fn unclosed(&self, bracket: usize, end: usize) -> Slip {
        unclosed(bracket, self.text[bracket..].starts_with('['), end.max(bracket + 1))
    }

    /// Reads the token at `at`, and gives its end.
    fn token(&mut self, at: usize) -> Outcome {
        let rest = &self.text[at..];
        if rest.starts_with("//") || rest.starts_with("/*") || rest.starts_with('#') {
            let end = if rest.starts_with("/*") {
                rest.find("*/").map_or(self.text.len(), |length| at + length + 2)
            } else {
                line_at(self.text, at).end.max(at + 1)
            };
            let slip = Slip::new(at..end, "JSON has no comments", "delete it, or use // in a file that ends in .jsonc");
            return if self.is_lax && !rest.starts_with('#') {
                Ok(end)
            } else {
                Err(slip.replacing("", Trust::Likely).into())
            };
        }
        if !rest.as_bytes()[0].is_ascii()
            && let Some(slip) =
                odd_character(self.text, at..line_at(self.text, at).end).filter(|slip| slip.at.start == at)
        {
            return Err(slip.into());
        }
        self.note_indentation(at);
        self.last_end = match (rest.as_bytes()[0], self.expect) {
            (b']' | b'}', _) => self.close(at)?,
            (b':', Expect::Colon) => self.step(Expect::Value, at + 1),
            (b'=', Expect::Colon) => {
                let slip = Slip::new(
                    at..at + 1 + usize::from(rest.starts_with("=>")),
                    "a key is followed by a colon in JSON, not by '='",
                    "write \"key\": value",
                );
                return Err(slip.replacing(":", Trust::Certain).into());
            }
            (_, Expect::Colon) => {
                return Err(Slip::new(self.last_end..self.last_end, "the colon after the key is missing", "add it")
                    .replacing(":", Trust::Likely)
                    .into());
            }
            (_, Expect::Comma) => self.comma(at)?,
            (b',', Expect::Value) if self.follows(':') => return Err(self.no_value()),
            (b',', _) => {
                return Err(Slip::new(at..at + 1, "this comma has no value before it", "delete it")
                    .replacing("", Trust::Certain)
                    .into());
            }
            (b'[' | b'{', Expect::Value) => {
                self.open.push(at);
                self.step(if self.is_in_list() { Expect::Value } else { Expect::Key }, at + 1)
            }
            (b'"' | b'\'', _) => self.string(at)?,
            _ => self.word(at)?,
        };
        Ok(self.last_end)
    }

    fn step(&mut self, expect: Expect, end: usize) -> usize {
        self.expect = expect;
        if expect == Expect::Comma {
            self.value_end = end;
        }
        end
    }

    fn note_indentation(&mut self, at: usize) {
        let Some(&bracket) =
            self.open.last().filter(|_| self.suspect.is_none() && self.text[self.last_end..at].contains('\n'))
        else {
            return;
        };
        let (outer, own) = (indent(self.text, bracket), indent(self.text, at));
        let was_deeper = indent(self.text, self.last_end) > outer;
        if own < outer || (own == outer && (was_deeper || outer > 0) && !self.text[at..].starts_with([']', '}'])) {
            self.suspect = Some((bracket, self.value_end));
        }
    }

    fn no_value(&self) -> Box<Slip> {
        Slip::new(self.last_end..self.last_end, "the key has no value", "give it one, or remove it")
            .replacing("0", Trust::Gap)
            .into()
    }

    fn close(&mut self, at: usize) -> Outcome {
        let Some(&bracket) = self.open.last() else {
            return Err(Slip::new(
                at..at + 1,
                "this bracket closes nothing",
                "delete it, or the one that closes too early",
            )
            .replacing("", Trust::Likely)
            .into());
        };
        if self.follows(',') && !self.is_lax {
            let slip =
                Slip::new(self.last_end - 1..self.last_end, "JSON takes no comma after the last value", "delete it");
            return Err(slip.replacing("", Trust::Certain).into());
        }
        if self.follows(':') || self.expect == Expect::Colon {
            return Err(self.no_value());
        }
        if self.is_in_list() != self.text[at..].starts_with(']') {
            return Err(self.unclosed(bracket, self.value_end).into());
        }
        self.open.pop();
        Ok(self.step(Expect::Comma, at + 1))
    }

    fn comma(&mut self, at: usize) -> Outcome {
        Err(Box::new(match self.text.as_bytes()[at] {
            b':' if self.open.is_empty() => Slip::new(
                at..at + 1,
                "the keys have no braces around them",
                "put { before the first and } after the last",
            ),
            b',' | b';' if self.open.is_empty() && self.text[at + 1..].trim().is_empty() => {
                Slip::new(at..at + 1, "there is more text after the last bracket", "delete it")
                    .replacing("", Trust::Certain)
            }
            _ if self.open.is_empty() => Slip::new(
                self.last_end - 1..self.last_end,
                "this closes the whole config, and more text follows",
                "delete the bracket, or what follows it",
            ),
            b',' => return Ok(self.step(if self.is_in_list() { Expect::Value } else { Expect::Key }, at + 1)),
            b';' => Slip::new(at..at + 1, "values are separated by commas in JSON, not by semicolons", "write a comma")
                .replacing(",", Trust::Certain),
            b'"' | b'{' | b'[' if self.is_in_list() && self.is_key(at) => {
                self.unclosed(self.open[self.open.len() - 1], self.value_end)
            }
            b'"' | b'{' | b'[' if at > self.last_end => missing_comma(self.last_end, Trust::Certain),
            _ if at == self.last_end && self.follows('"') => Slip::new(
                at - 1..at,
                "this quote ends the string, and more text follows",
                "put a backslash before a quote inside a string, or add the one that is missing",
            ),
            _ => missing_comma(self.last_end, Trust::Likely),
        }))
    }

    fn is_key(&self, at: usize) -> bool {
        self.text[at..].starts_with('"')
            && self.text[string_end(self.text.as_bytes(), at)..].trim_start().starts_with(':')
    }

    fn string(&mut self, at: usize) -> Outcome {
        let end = self.text.ceil_char_boundary(string_end(self.text.as_bytes(), at));
        let (string, quote) = (self.text[at..end].trim_end_matches('\r'), &self.text[at..=at]);
        let inside = string[1..]
            .strip_suffix(quote)
            .filter(|inside| (inside.len() - inside.trim_end_matches('\\').len()) % 2 == 0);
        let swallowed_colon =
            string.find(':').filter(|_| self.expect == Expect::Key && !self.text[end..].trim_start().starts_with(':'));
        let slip = match (inside, swallowed_colon) {
            (_, Some(colon)) => self.never_closed(at, at + colon),
            (None, _) if !string.ends_with("\\\"") && !string.ends_with("\\\",") => {
                self.never_closed(at, at + string.trim_end().trim_end_matches(',').len().max(1))
            }
            (Some(inside), _) if quote == "'" => {
                let trust = if inside.contains(['"', '\\']) { Trust::Likely } else { Trust::Certain };
                let slip = Slip::new(at..end, "a string has double quotes in JSON, not single ones", "write \"text\"");
                slip.editing([at..at + 1, end - 1..end].map(|quote| TextEdit::new(quote, "\"")), trust)
            }
            _ if (inside.is_none() || has_bad_escape(string))
                && let Some(slip) = backslashes(self.text, at..end, "double each backslash") =>
            {
                slip
            }
            _ if self.is_in_list() && self.is_key(at) => self.unclosed(self.open[self.open.len() - 1], self.value_end),
            _ => return Ok(self.step(if self.expect == Expect::Key { Expect::Colon } else { Expect::Comma }, end)),
        };
        Err(slip.into())
    }

    fn never_closed(&self, at: usize, end: usize) -> Slip {
        Slip::new(at..end, "the string is never closed", "add the closing quote")
            .editing([TextEdit::insert(end, &self.text[at..=at])], Trust::Likely)
    }

    fn word(&mut self, at: usize) -> Outcome {
        let rest = &self.text[at..];
        let until = |stops: &[char]| -> Range<usize> {
            at..at + rest[..rest.find(stops).unwrap_or(rest.len())].trim_end().len()
        };
        if self.expect == Expect::Key {
            let key = until(&[':', '=', '"', '\n', ',', '}', '{', '[']);
            let closer = if self.text[key.end..].starts_with('"') { "" } else { "\"" };
            let slip = Slip::new(key.clone(), "a key needs double quotes in JSON", "write \"key\": value");
            let edits =
                [TextEdit::insert(at, "\""), TextEdit::insert(key.end, closer)].into_iter().filter(|_| !key.is_empty());
            return Err(slip.editing(edits, Trust::Certain).into());
        }
        let mut value = until(&[',', ']', '}', ';', '\n', ' ']);
        if is_literal(&self.text[value.clone()])
            && !self.text[value.end..].trim_start_matches(' ').starts_with(char::is_alphanumeric)
        {
            return Ok(self.step(Expect::Comma, value.end));
        }
        let is_placeholder = rest.starts_with("${");
        value = if is_placeholder { until(&[',', '\n', ' ']) } else { until(&[',', ']', '}', '\n']) };
        if is_placeholder && let Some(brace) = self.text[value.clone()].find('}') {
            value.end = at + brace + 1;
        }
        Err(Slip::new(value, "this is not a JSON value", "if it is text, put it in double quotes")
            .replacing("0", Trust::Gap)
            .into())
    }
}

fn has_bad_escape(string: &str) -> bool {
    let mut chars = string.chars();
    while chars.any(|c| c == '\\') {
        match chars.next() {
            Some('u') if chars.clone().take(4).filter(char::is_ascii_hexdigit).count() == 4 => {}
            Some('"' | '\\' | '/' | 'b' | 'f' | 'n' | 'r' | 't') => {}
            _ => return true,
        }
    }
    false
}

fn is_literal(word: &str) -> bool {
    let digits = word.strip_prefix('-').unwrap_or(word);
    let has_digit_after_point =
        digits.split_once('.').is_none_or(|(_, after)| after.starts_with(|c: char| c.is_ascii_digit()));
    let is_number = !matches!(digits.as_bytes(), [b'0', b'0'..=b'9', ..])
        && digits.starts_with(|c: char| c.is_ascii_digit())
        && has_digit_after_point;
    matches!(word, "true" | "false" | "null") || (is_number && word.parse::<f64>().is_ok())
}
