//! Slips in JSON's strings and bare words.

use std::ops::Range;

use super::{Expect, Outcome, Scanner};
use crate::model::error::{Basis, Cause, TextEdit};
use crate::read::parse::mend::Slip;
use crate::read::parse::mend::common::{backslashes, line_at, lines_after, stray};
use crate::read::parse::strings::{blank_escapes, ends_in_escape, string_end};

/// How far down the end of a wrapped string is looked for.
const MOST_LINES: usize = 400;

impl Scanner<'_> {
    pub(super) fn string(&mut self, at: usize) -> Outcome {
        let end = self
            .text
            .ceil_char_boundary(string_end(self.text.as_bytes(), at));
        let string = self.text[at..end].trim_end_matches('\r');
        let quote = &self.text[at..=at];
        // This is `None` if the string is not closed on its line.
        let inside = string[1..].strip_suffix(quote);
        let inside = inside.filter(|inside| !ends_in_escape(inside));
        let lacks_colon =
            self.expect == Expect::Key && !self.text[end..].trim_start().starts_with(':');

        if quote == "'" && string[1..].starts_with('"') && inside.is_none() {
            return Err(stray(self.text, at).into());
        }
        // A key that lacks its closing quote has taken in its own colon.
        if lacks_colon
            && let Some(colon) = string.find(':')
            && !self.is_item(end)
        {
            return Err(self.unclosed_string(at, at + colon).into());
        }
        if inside.is_none() {
            if quote == "\""
                && self.expect == Expect::Value
                && let Some(end) = self.end_of_wrapped(at)
            {
                return Ok(self.step(Expect::Comma, end));
            }
            if !string.ends_with("\\\"") && !string.ends_with("\\\",") {
                let length = string.trim_end_matches([',', ']', '}', ' ']).len().max(1);
                return Err(self.unclosed_string(at, at + length).into());
            }
        }
        if quote == "'"
            && let Some(inside) = inside
        {
            return Err(single_quotes(at..end, inside).into());
        }
        if (inside.is_none() || has_bad_escape(string))
            && let Some(slip) = backslashes(self.text, at..end, "double each backslash")
        {
            return Err(slip.into());
        }
        if self.is_in_list() && self.is_key(at) {
            return Err(self.key_in_list(at).into());
        }
        let next = if self.expect == Expect::Key {
            Expect::Colon
        } else {
            Expect::Comma
        };
        Ok(self.step(next, end))
    }

    /// Whether the string that ends at `end` is followed by a comma or a closing bracket, like an
    /// item.
    fn is_item(&self, end: usize) -> bool {
        self.text[..end].ends_with('"')
            && self.text[end..].trim_start().starts_with([',', ']', '}'])
    }

    fn unclosed_string(&self, at: usize, end: usize) -> Slip {
        let slip = Slip::of(at..end, Cause::UnclosedString);
        let other_quote = usize::from(end > at + 1 && self.text[..end].ends_with(['\'', '"']));
        slip.editing(
            [TextEdit::new(end - other_quote..end, &self.text[at..=at])],
            Basis::Guess,
        )
    }

    /// Where the string that opens at `at` ends, if that is on a line below. The parser takes such
    /// a string.
    fn end_of_wrapped(&self, at: usize) -> Option<usize> {
        for line in lines_after(self.text, at).take(MOST_LINES) {
            let plain = blank_escapes(&self.text[line.clone()]);
            let Some((inside, rest)) = plain.split_once('"') else {
                continue;
            };
            let ends_value = matches!(rest.trim(), "" | "," | "}" | "]" | "}," | "],");
            if !ends_value {
                return None;
            }
            return Some(line.start + inside.len() + 1);
        }
        None
    }

    /// More text follows the quote before `at`.
    pub(super) fn after_quote(&self, at: usize) -> Slip {
        let line = line_at(self.text, at);
        let inside = &self.text[self.last_start + 1..at - 1];
        if self.text[line.clone()].matches('"').count() % 2 == 1 {
            if inside.is_empty() {
                return stray(self.text, self.last_start);
            }
            // The string has taken the next one's opening quote for its end.
            if let Some(comma) = inside.rfind(',')
                && inside[comma + 1..].trim().is_empty()
            {
                return self.unclosed_string(self.last_start, self.last_start + 1 + comma);
            }
        }
        let slip = Slip::new(
            at - 1..at,
            "this quote ends the string, and more text follows",
            "put a backslash before a quote inside a string, or add the one that is missing",
        );
        let end = line.start + self.text[line].trim_end_matches([',', ' ']).len();
        if self.text[..end].ends_with('"') && !self.text[at..end].contains("\":") {
            slip.with_gap_over(self.last_start..end)
        } else {
            slip
        }
    }

    /// From `at` up to the first of `stops`, without the space before that.
    fn until(&self, at: usize, stops: &[char]) -> Range<usize> {
        let rest = &self.text[at..];
        let length = rest.find(stops).unwrap_or(rest.len());
        at..at + rest[..length].trim_end().len()
    }

    pub(super) fn word(&mut self, at: usize) -> Outcome {
        let rest = &self.text[at..];
        let next = self.text.ceil_char_boundary(at + 1);
        if !rest.starts_with(char::is_alphanumeric)
            && self.text[next..].trim_start().starts_with(['"', '[', '{'])
            && !rest.starts_with("${")
        {
            return Err(stray(self.text, at).into());
        }
        if self.expect == Expect::Key {
            return Err(self.bare_key(at).into());
        }
        let word = self.until(at, &[',', ']', '}', ';', '\n', ' ', '"', '{', '[']);
        // Outside a list, a comma with digits right after it is part of a number, as in `1,5`.
        if !self.is_in_list()
            && let Some(digits) = self.text[word.end..].strip_prefix(',')
            && let after = digits.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.')
            && after.len() < digits.len()
        {
            let number = at..self.text.len() - after.len();
            return Err(Slip::of(number.clone(), Cause::BadValue)
                .with_gap_over(number)
                .into());
        }
        let is_whole = !self.text[word.end..]
            .trim_start_matches(' ')
            .starts_with(char::is_alphanumeric);
        if is_literal(&self.text[word.clone()])
            && is_whole
            && (!self.text[word.end..].starts_with('"') || self.is_key(word.end))
        {
            return Ok(self.step(Expect::Comma, word.end));
        }
        Err(self.bad_value(at).into())
    }

    /// The slip for the bare text at `at`, which is no JSON value.
    fn bad_value(&self, at: usize) -> Slip {
        let rest = &self.text[at..];
        let mut value = self.until(at, &[',', ']', '}', '\n']);
        let line = at..line_at(self.text, at).end.max(at);
        if rest.starts_with("${")
            && let Some(brace) = self.text[line.clone()].find('}')
        {
            value.end = at + brace + 1;
        } else if self.text[line.clone()].matches('"').count() % 2 == 1
            && let Some(quote) = self.text[line].find('"')
        {
            value.end = at + quote + 1;
        }
        let slip = Slip::new(
            value.clone(),
            "this is not a JSON value",
            "if it is text, put it in double quotes",
        );
        slip.caused_by(Cause::BadValue).with_gap_over(value)
    }

    /// The slip if a template's placeholder, such as `{{ name }}`, starts at `at`.
    pub(super) fn placeholder(&self, at: usize) -> Option<Slip> {
        let inside = self.text[at..].strip_prefix("{{")?.lines().next()?;
        let length = inside.find("}}")?;
        if inside[..length].contains("\":") {
            return None;
        }
        let value = at..at + length + 4;
        let slip = Slip::new(
            value.clone(),
            "this is a template's placeholder",
            "put the value in its place",
        );
        Some(slip.caused_by(Cause::BadValue).with_gap_over(value))
    }

    fn bare_key(&self, at: usize) -> Slip {
        let key = self.until(at, &[':', '=', '"', '\n', ',', '}', ']', '{', '[']);
        let after = &self.text[key.end..];
        if key.is_empty() {
            return Slip::new(
                at..at + 1,
                "this value has no key",
                "write \"key\": before it",
            );
        }
        if !after.trim_start().starts_with([':', '=', '"']) {
            return self.list_without_opener().unwrap_or_else(|| {
                Slip::new(key, "this value has no key", "write \"key\": before it")
            });
        }
        let closer = if after.starts_with('"') { "" } else { "\"" };
        let is_word = self.text[key.clone()]
            .chars()
            .all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.'));
        let slip = Slip::new(
            key.clone(),
            "a key needs double quotes in JSON",
            "write \"key\": value",
        );
        let edits = [
            TextEdit::insert(at, "\""),
            TextEdit::insert(key.end, closer),
        ];
        let basis = if is_word {
            Basis::Punctuation
        } else {
            Basis::Guess
        };
        slip.editing(edits, basis)
    }
}

fn single_quotes(string: Range<usize>, inside: &str) -> Slip {
    let basis = if inside.contains(['"', '\\']) {
        Basis::Guess
    } else {
        Basis::Punctuation
    };
    let quotes = [string.start..string.start + 1, string.end - 1..string.end];
    let slip = Slip::new(
        string,
        "a string has double quotes in JSON, not single ones",
        "write \"text\"",
    );
    slip.editing(quotes.map(|quote| TextEdit::new(quote, "\"")), basis)
}

fn has_bad_escape(string: &str) -> bool {
    let mut chars = string.chars();
    while chars.any(|c| c == '\\') {
        match chars.next() {
            Some('u') => {
                let digits = chars.clone().take(4).filter(char::is_ascii_hexdigit);
                if digits.count() < 4 {
                    return true;
                }
            }
            Some('"' | '\\' | '/' | 'b' | 'f' | 'n' | 'r' | 't') => {}
            _ => return true,
        }
    }
    false
}

fn is_literal(word: &str) -> bool {
    let digits = word.strip_prefix('-').unwrap_or(word);
    let has_digit_after_point = digits
        .split_once('.')
        .is_none_or(|(_, after)| after.starts_with(|c: char| c.is_ascii_digit()));
    let is_number = !matches!(digits.as_bytes(), [b'0', b'0'..=b'9', ..])
        && digits.starts_with(|c: char| c.is_ascii_digit())
        && has_digit_after_point;
    matches!(word, "true" | "false" | "null") || (is_number && word.parse::<f64>().is_ok())
}
