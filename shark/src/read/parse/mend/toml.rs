//! The slips in TOML that can be mended. The parser's own hints name the others.

use std::ops::Range;

use super::common::{backslashes, code, is_in_key, missing_comma, odd_character};
use super::{Slip, Trust, line_at};
use crate::model::error::{Problem, TextEdit};
use crate::model::path::Path;
use crate::model::schema::{Kind, Schema};
use crate::model::wording::has;
use crate::read::parse::{DUPLICATE_KEY, parse_toml_value, string_end};

pub fn slip(schema: &Schema, text: &str, problem: &Problem) -> Option<Slip> {
    let at = text.floor_char_boundary(problem.span.start as usize);
    let whole = line_at(text, at);
    if text[whole.clone()].contains('\r') {
        return None;
    }
    let start = whole.end - text[whole.clone()].trim_start().len();
    let line = Line { schema, text, start, end: whole.end, at: at.min(whole.end), cause: problem.message() };
    let rules = [Line::header, Line::key, Line::backslash, Line::list, Line::after_value];
    line.comment().or_else(|| odd_character(text, whole)).or_else(|| rules.iter().find_map(|rule| rule(&line)))
}

struct Line<'a> {
    schema: &'a Schema,
    text: &'a str,
    /// Past its indentation.
    start: usize,
    end: usize,
    /// Where the parser gave up, and what it said.
    at: usize,
    cause: &'a str,
}

impl Line<'_> {
    fn content(&self) -> &str {
        &self.text[self.start..self.end]
    }

    fn comment(&self) -> Option<Slip> {
        let mark = ["//", ";"].into_iter().find(|mark| self.content().starts_with(mark))?;
        Some(not_a_comment(self.start..self.start + mark.len(), Trust::Certain))
    }

    fn header(&self) -> Option<Slip> {
        let header = self.content().split('#').next()?.trim_end();
        let name = header.trim_start_matches('[').trim_end_matches([']', ':', '}']);
        let opening = header.len() - header.trim_start_matches('[').len();
        if !(1..=2).contains(&opening)
            || !name.trim().starts_with(char::is_alphabetic)
            || !name.trim().chars().all(is_in_key)
        {
            return None;
        }
        let is_list = self.is_list(name.trim());
        let (closing, brackets) =
            (self.start + opening + name.len()..self.start + header.len(), if is_list { 2 } else { opening });
        if self.text[closing.clone()] != "]".repeat(opening) {
            let brackets = if self.text[closing.clone()] == *"]" && !is_list { 1 } else { brackets };
            let edits = [
                TextEdit::new(self.start..self.start + opening, "[".repeat(brackets)),
                TextEdit::new(closing.clone(), "]".repeat(brackets)),
            ];
            let fix = if brackets == 2 { "write it as [[name]]" } else { "write it as [name]" };
            return Some(
                Slip::new(closing, "the header is not closed as it was opened", fix).editing(edits, Trust::Certain),
            );
        }
        if !(self.cause.starts_with(DUPLICATE_KEY) && is_list) {
            return None;
        }
        let single = format!("[{name}]");
        let singles =
            self.text.match_indices(&single).map(|(at, _)| at).filter(|&at| {
                self.text[..at].trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|c| c == '\n')
            });
        let edits: Vec<_> =
            singles.flat_map(|at| [TextEdit::insert(at, "["), TextEdit::insert(at + single.len(), "]")]).collect();
        let first = edits.first()?.range().start;
        let slip = Slip::new(
            first..first + single.len(),
            "this is a list, so its header repeats",
            "write each as [[name]], with double brackets",
        );
        Some(slip.editing(edits, Trust::Certain))
    }

    /// Whether the header `name` is that of a list.
    fn is_list(&self, name: &str) -> bool {
        let steps = Path::parse(name).unwrap_or_default().0;
        let ty = steps
            .iter()
            .try_fold(self.schema.root(), |ty, step| Some(self.schema.step(ty.item(0).unwrap_or(ty), step)?.1));
        ty.is_some_and(|ty| matches!(ty.kind, Kind::List(_)))
    }

    fn key(&self) -> Option<Slip> {
        let content = self.content();
        let key_end = self.start + content.find(|c| !is_in_key(c)).unwrap_or(content.len());
        let next = self.end - self.text[key_end..self.end].trim_start().len();
        let (key, rest) = (&self.text[self.start..key_end], &self.text[next..self.end]);
        let is_field = |key: &str| {
            self.schema.tables().iter().any(|table| table.any_field(key.rsplit('.').next().unwrap_or(key)).is_some())
        };
        let second = rest
            .split(|c| !is_in_key(c))
            .next()
            .filter(|word| !word.is_empty() && rest[word.len()..].trim_start().starts_with('='));
        Some(match rest.as_bytes() {
            _ if !key.starts_with(char::is_alphabetic) => return None,
            [b':', ..] if !rest[1..].trim().is_empty() && !rest.starts_with("://") => {
                let mark = if rest.starts_with(":=") { 2 } else { 1 };
                let slip = Slip::new(
                    next..next + mark,
                    "a key is followed by '=' in TOML, not by a colon",
                    "write key = value",
                );
                slip.replacing(if next == key_end { " =" } else { "=" }, Trust::Certain)
            }
            [b':', ..] if is_field(key) => {
                let edits = [TextEdit::insert(self.start, "["), TextEdit::new(next..next + 1, "]")];
                Slip::new(next..next + 1, "a table starts with a header in TOML, not with a colon", "write [name]")
                    .editing(edits, Trust::Likely)
            }
            [b'=', b'=' | b'>', ..] => Slip::new(next..next + 2, "a key is followed by one '='", "write key = value")
                .replacing("=", Trust::Certain),
            _ if let Some(second) = second => match is_field(second) && !is_field(&format!("{key}_{second}")) {
                true => Slip::new(self.start..next, "there is a word before the key", "delete it")
                    .replacing("", Trust::Likely),
                false => Slip::new(key_end..next, "a key cannot contain a space", "join its words with _")
                    .replacing("_", Trust::Likely),
            },
            [first, ..] if is_field(key) && next > key_end && !b"=#".contains(first) => {
                Slip::new(key_end..key_end, "the '=' after the key is missing", "write key = value")
                    .replacing(" =", Trust::Likely)
            }
            _ => return None,
        })
    }

    /// The strings of the line, closed or not.
    fn strings(&self) -> impl Iterator<Item = Range<usize>> {
        let mut at = self.start;
        std::iter::from_fn(move || {
            let start = at
                + self
                    .text
                    .get(at..self.end)?
                    .find(['"', '\'', '#'])
                    .filter(|&length| !self.text[at + length..].starts_with('#'))?;
            at = string_end(&self.text.as_bytes()[..self.end], start).min(self.end);
            Some(start..at)
        })
    }

    fn backslash(&self) -> Option<Slip> {
        let string = self.strings().find(|string| string.contains(&self.at) || string.end == self.at)?;
        let is_escape =
            has(self.cause, "escape") || has(self.cause, "unicode") || self.text[string.clone()].ends_with("\\\"");
        backslashes(
            self.text,
            string,
            r"for a Windows path use single quotes, as in 'C:\dir', or double each backslash",
        )
        .filter(|_| is_escape)
    }

    fn list(&self) -> Option<Slip> {
        let before = self.text[..self.at].trim_end();
        if self.cause.starts_with("missing comma") || has(self.cause, "expected `,`") {
            let last = line_at(self.text, before.len());
            return (!self.text[last.start..before.len()].contains('#'))
                .then(|| missing_comma(before.len(), Trust::Likely));
        }
        let is_extra = has(self.cause, "extra comma") && self.text[self.at..].starts_with(',');
        is_extra.then(|| {
            Slip::new(self.at..self.at + 1, "this comma has no value before it", "delete it")
                .replacing("", Trust::Certain)
        })
    }

    /// What follows a value that is whole.
    fn after_value(&self) -> Option<Slip> {
        let (equals, _) = code(self.text, self.start..self.end).find(|&(_, c)| c == '=')?;
        let is_whole = |end: usize| end > equals && parse_toml_value(self.text[equals + 1..end].trim()).is_some();
        let mut marks = code(self.text, self.start..self.end).filter(|&(_, c)| matches!(c, ';' | ',' | '/')).take(8);
        if let Some((at, mark)) = marks.find(|&(at, _)| is_whole(at)) {
            let rest = self.text[at + 1..self.end].trim_start();
            let is_last = rest.is_empty() || rest.starts_with('#');
            return Some(match mark {
                '/' if rest.starts_with('/') => not_a_comment(at..at + 2, Trust::Certain),
                ';' if is_last => Slip::new(at..at + 1, "a line does not end in a semicolon in TOML", "delete it")
                    .replacing("", Trust::Certain),
                ',' if is_last => Slip::new(at..at + 1, "a line does not end in a comma in TOML", "delete it")
                    .replacing("", Trust::Certain),
                ';' | ',' if is_pair(rest) => two_keys(at..at + 1),
                ';' => not_a_comment(at..at + 1, Trust::Likely),
                _ => return None,
            });
        }
        let string = self
            .strings()
            .find(|string| string.start > equals && self.text[equals + 1..string.start].trim().is_empty())?;
        let rest = self.text[string.end..self.end].trim_start();
        let slip = match is_pair(rest) {
            true => two_keys(string.end..self.end - rest.len()),
            false => Slip::new(
                self.end - rest.len()..self.end,
                "there is more text after the string's closing quote",
                "put a backslash before a quote inside a string, or [ ] around a list",
            ),
        };
        (!rest.is_empty() && !rest.starts_with('#') && is_whole(string.end)).then_some(slip)
    }
}

fn not_a_comment(mark: Range<usize>, trust: Trust) -> Slip {
    Slip::new(mark, "this is not a TOML comment", "start it with #").replacing("#", trust)
}

fn two_keys(between: Range<usize>) -> Slip {
    Slip::new(between, "two keys are on one line", "give each a line of its own").replacing("\n", Trust::Likely)
}

fn is_pair(text: &str) -> bool {
    text.split_once('=').is_some_and(|(key, _)| key.trim().chars().all(is_in_key))
}
