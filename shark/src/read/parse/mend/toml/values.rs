//! Slips in and after a plain value of TOML.

use std::ops::Range;

use super::Site;
use super::keys::not_a_comment;
use crate::model::error::{Basis, Cause, TextEdit};
use crate::read::parse::mend::common::{code, content, is_in_key, stray, trimmed, unopened};
use crate::read::parse::mend::{Slip, Trials};
use crate::read::parse::parse_toml_value;

/// How many marks on a line are tried as the end of its value, or as a stray.
const MOST_MARKS: usize = 8;

impl Site<'_> {
    /// A line that ends in its `=`.
    pub(super) fn value_below_its_key(&self) -> Option<Slip> {
        let value = self.value()?;
        if !value.is_empty() || !self.is_on_first_line() {
            return None;
        }
        let after_equals = self.content().end;
        let lines = self.continuation(value.start);
        let (Some(first), Some(last)) = (lines.first(), lines.last()) else {
            return Some(Slip::of(value, Cause::MissingValue));
        };
        let below = first.start..content(self.text, last.clone()).end;
        let written = &self.text[below.clone()];
        if written.starts_with("- ") {
            let slip = Slip::new(
                value,
                "a list has brackets in TOML, not dashes",
                "write key = [\"a\", \"b\"]",
            );
            return Some(slip.with_gap_until(last.end));
        }
        if parse_toml_value(&format!("[{written}")).is_some() {
            return Some(
                unopened(after_equals, '[')
                    .replacing(" [", Basis::Guess)
                    .spanning(last.end),
            );
        }
        let slip = Slip::new(
            after_equals..after_equals,
            "a value must start on its key's line",
            "move it up, after the '='",
        );
        let has_comment = !self.text[after_equals..below.start].trim().is_empty();
        let opens = written.starts_with(['[', '{'])
            || written.starts_with("\"\"\"")
            || written.starts_with("'''");
        if has_comment || !(opens || parse_toml_value(written).is_some()) {
            return Some(slip.with_gap_until(last.end));
        }
        Some(
            slip.editing(
                [TextEdit::new(after_equals..below.start, " ")],
                Basis::Guess,
            )
            .spanning(last.end),
        )
    }

    /// The slip in what follows a complete value on its line.
    pub(super) fn after_value(&self) -> Option<Slip> {
        let value = self.value()?;
        let is_whole = |end: usize| {
            end > value.start && parse_toml_value(self.text[value.start..end].trim()).is_some()
        };
        let mut marks = code(self.text, self.line.clone());
        marks.retain(|&(_, c)| matches!(c, ';' | ',' | '/'));
        if let Some(&(at, mark)) = marks.iter().take(MOST_MARKS).find(|&&(at, _)| is_whole(at)) {
            return self.after_mark(value.start, at, mark);
        }

        // A second pair starts at a word, after the white space that ends the value.
        for (at, c) in code(self.text, self.line.clone())
            .into_iter()
            .filter(|&(at, _)| at > value.start)
            .take(256)
        {
            let follows_value = c == ' ' || self.text[..at].ends_with(['"', '\'', ']', '}']);
            let rest = trimmed(self.text, at..self.line.end);
            if follows_value && is_pair(&self.text[rest.clone()]) && is_whole(at) {
                return Some(two_keys(at..rest.start));
            }
        }
        let string = self
            .strings()
            .into_iter()
            .find(|string| string.start == value.start)?;
        let rest = trimmed(self.text, string.end..value.end.max(string.end));
        if rest.len() < 2 || !is_whole(string.end) || self.text[rest.clone()].ends_with(']') {
            return None;
        }
        Some(Slip::new(
            rest,
            "there is more text after the string's closing quote",
            "put a backslash before a quote inside a string, or [ ] around a list",
        ))
    }

    fn after_mark(&self, value_start: usize, at: usize, mark: char) -> Option<Slip> {
        let rest = &self.text[content(self.text, at + 1..self.line.end)];
        let goes_on = self
            .continuation(at)
            .first()
            .is_some_and(|line| self.text[line.clone()].starts_with(['"', '\'', ']', '{']));
        Some(match mark {
            '/' if rest.starts_with('/') => not_a_comment(at..at + 2, Basis::Comment),
            ';' if rest.is_empty() => Slip::new(
                at..at + 1,
                "a line does not end in a semicolon in TOML",
                "delete it",
            )
            .replacing("", Basis::Punctuation),
            ',' if rest.is_empty() && !goes_on => Slip::new(
                at..at + 1,
                "a line does not end in a comma in TOML",
                "delete it",
            )
            .replacing("", Basis::Punctuation),
            ';' | ',' if is_pair(rest) && !rest.ends_with('}') => two_keys(at..at + 1),
            ';' => not_a_comment(at..at + 1, Basis::Guess),
            ',' if rest.starts_with(['"', '\''])
                && parse_toml_value(&format!("[{rest}]")).is_some() =>
            {
                let end = self.content().end;
                let slip = Slip::new(
                    value_start..end,
                    "a list needs brackets",
                    "write [\"a\", \"b\"]",
                );
                slip.editing(
                    [
                        TextEdit::insert(value_start, "["),
                        TextEdit::insert(end, "]"),
                    ],
                    Basis::Guess,
                )
            }
            _ => return None,
        })
    }

    /// No rule knows the slip, so the words come from the parser's cause.
    pub(super) fn last_resort(&self, trials: &mut Trials) -> Slip {
        let line = self.content();
        let value = self
            .value()
            .filter(|value| self.is_on_first_line() && value.start <= self.at);
        // A bare word is left as a gap, and its type will say what it should have been.
        let is_bare = value
            .as_ref()
            .is_some_and(|value| !self.text[value.clone()].ends_with(['"', '\'', ']', '}']));
        let is_quoted = value
            .as_ref()
            .is_some_and(|value| self.text[value.clone()].starts_with(['"', '\'']));
        if (!is_bare || is_quoted)
            && let Some(slip) = self.stray_mark(line.clone(), trials)
        {
            return slip;
        }
        let is_in_brackets = |value: &Range<usize>| {
            self.text[value.clone()].starts_with(['[', '{'])
                && !self.text[value.clone()].starts_with("{{")
        };
        if let Some(value) = value.filter(|value| !is_in_brackets(value)) {
            return self.bad_value(value);
        }
        let slip = match self.cause {
            Cause::MissingSeparator if self.is_on_first_line() => Slip::new(
                line.clone(),
                "this line has no '='",
                "write key = value, or start the line with # if it is a comment",
            ),
            _ if self.text[line.clone()].starts_with('=') => Slip::new(
                line.start..line.start + 1,
                "this '=' has no key before it",
                "write key = value",
            ),
            _ if self.text[line.clone()].starts_with('[') && self.is_on_first_line() => {
                Slip::of(line.clone(), Cause::BadHeader)
            }
            Cause::BadValue => Slip::of(self.word(), Cause::BadValue),
            cause => Slip::of(self.at..self.at, cause),
        };
        // The lines up to the next statement most likely belong to this one, so they are skipped.
        match self.continuation(line.end).last() {
            Some(last) if self.is_on_first_line() => {
                slip.reading_past([TextEdit::new(self.line.end..last.end, "")])
            }
            _ => slip,
        }
    }

    /// The bare word that the error is in.
    fn word(&self) -> Range<usize> {
        let is_end = |c: char| matches!(c, ',' | '[' | ']' | '{' | '}' | '=' | '#');
        let at = self.at.clamp(self.line.start, self.line.end);
        let start = match self.text[self.line.start..at].rfind(is_end) {
            Some(length) => self.line.start + length + 1,
            None => self.line.start,
        };
        let end = match self.text[at..self.line.end].find(is_end) {
            Some(length) => at + length,
            None => self.line.end,
        };
        trimmed(self.text, start..end)
    }

    /// A mark without which the line parses.
    fn stray_mark(&self, line: Range<usize>, trials: &mut Trials) -> Option<Slip> {
        let mut marks: Vec<_> = self.text[line.clone()]
            .match_indices(|c: char| c.is_ascii_punctuation())
            .collect();
        marks.sort_by_key(|&(offset, _)| (line.start + offset).abs_diff(self.at));
        for (offset, _) in marks.into_iter().take(MOST_MARKS) {
            if trials.parses(
                &self.text[line.clone()],
                &[TextEdit::new(offset..offset + 1, "")],
            ) {
                return Some(stray(self.text, line.start + offset));
            }
        }
        None
    }

    fn bad_value(&self, value: Range<usize>) -> Slip {
        let written = &self.text[value.clone()];
        let is_any = |words: &[&str]| words.iter().any(|word| written.eq_ignore_ascii_case(word));
        let is_numeric = written
            .chars()
            .all(|c| c.is_ascii_digit() || matches!(c, ',' | '.' | '-' | '+'));
        let (message, fix) = if is_any(&["null", "nil", "none", "~"]) {
            (
                "TOML has no null",
                "leave the key out, or quote it if it is text",
            )
        } else if is_any(&["true", "false", "yes", "no", "on", "off"]) {
            (
                "this is not a TOML boolean",
                "write true or false in lower case, or quote it if it is text",
            )
        } else if is_numeric && written.contains(',') {
            (
                "a number cannot contain a comma",
                "use a decimal point, as in 1.5, and no thousands separator but _, as in 1_000",
            )
        } else if is_numeric
            && matches!(
                written.trim_start_matches(['+', '-']).as_bytes(),
                [b'0', b'0'..=b'9', ..]
            )
        {
            (
                "a number cannot start with 0",
                "drop the leading zero, write 0o for octal, or quote it if it is text",
            )
        } else if self.cause == Cause::BadDate {
            Cause::BadDate.words()
        } else if written.starts_with(['"', '\'']) {
            return Slip::of(self.at..value.end.max(self.at), Cause::TrailingText);
        } else {
            Cause::BadValue.words()
        };
        let slip = Slip::new(value.clone(), message, fix).caused_by(Cause::BadValue);
        match self.continuation(value.end).last() {
            Some(last)
                if written.ends_with([',', '\\', '|', '>', '(']) || written.starts_with("<<") =>
            {
                slip.with_gap_until(last.end)
            }
            _ => slip,
        }
    }
}

fn two_keys(between: Range<usize>) -> Slip {
    Slip::new(
        between,
        "two keys are on one line",
        "give each a line of its own",
    )
    .replacing("\n", Basis::Guess)
}

fn is_pair(text: &str) -> bool {
    let Some((key, _)) = text.split_once('=') else {
        return false;
    };
    let key = key.trim();
    key.starts_with(char::is_alphabetic) && key.chars().all(is_in_key)
}
