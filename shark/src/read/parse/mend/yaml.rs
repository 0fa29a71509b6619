//! Finds the slip behind an error in YAML. The parser often notices it only on a later line.
//!
//! Each line near the error offers its guesses. The first one that takes the parser further is right.

use std::ops::Range;

use super::common::{backslashes, code, is_in_key, missing_comma, odd_character, unclosed};
use super::{Slip, Trust, line_at};
use crate::model::error::{Problem, TextEdit};
use crate::model::schema::Schema;
use crate::model::sort::sort_by_key;
use crate::read::parse::string_end;
use crate::read::sources::{Format, Source};

/// How far above the error a slip is looked for, and how many guesses are tried.
const LINES_BACK: usize = 40;
const MOST_TRIES: usize = 8;

#[derive(Clone)]
struct Line<'a> {
    text: &'a str,
    whole: Range<usize>,
    /// Past its indentation, and past the dash of an item.
    start: usize,
    body: usize,
}

pub fn slip(schema: &Schema, text: &str, at: usize, problem: &Problem) -> Option<Slip> {
    if !problem.message().starts_with("invalid YAML") {
        return None;
    }
    let at = text.floor_char_boundary(at);
    // For a tab, the parser points at the value before it.
    let at = text[at..]
        .find("\n\t")
        .filter(|_| problem.message().contains("tab") && !text[line_at(text, at)].contains('\t'))
        .map_or(at, |length| at + length + 1);
    let lines = lines_up_to(text, at);
    let earlier = |index: usize| lines[..index].iter().rev();
    let own =
        lines.iter().enumerate().flat_map(|(index, line)| [line.tabs(earlier(index)), line.key(schema), line.value()]);
    let last_two = (0..lines.len()).rev().take(2).flat_map(|index| lines[index].indentation(earlier(index)));
    let guesses: Vec<_> = own.flatten().collect();
    let near = guesses.len().saturating_sub(MOST_TRIES);
    let gets_further = |slip: &Slip| {
        let mended = Source::new("", TextEdit::apply(text, &slip.edits), Some(Format::Yaml));
        let line_of = |text: &str, at: usize| text[..text.floor_char_boundary(at)].matches('\n').count();
        let error = mended.parse(0).problems.into_iter().find(|problem| problem.message().starts_with("invalid YAML"));
        error.is_none_or(|error| line_of(&mended.text, error.span.start as usize) > line_of(text, at))
    };
    let certain = |slip: &Slip| {
        slip.trust == Trust::Certain
            && slip.at.start <= at
            && lines.len() < 2 + lines.partition_point(|line| line.whole.start <= slip.at.start)
    };
    let mut guesses = guesses.into_iter().skip(near).chain(last_two);
    guesses.find(|slip| certain(slip) || gets_further(slip)).or_else(|| Some(in_plain_words(at, problem.message())))
}

/// The lines that have content, down to the one at `at`.
fn lines_up_to(text: &str, at: usize) -> Vec<Line<'_>> {
    let above = |line: &Range<usize>| Some(line_at(text, line.start.checked_sub(1)?));
    let lines = std::iter::successors(Some(line_at(text, at)), above).filter_map(|whole| {
        let content = text[whole.clone()].trim_start();
        let body = content.strip_prefix("- ").map_or(content, str::trim_start);
        let line = Line { text, start: whole.end - content.len(), body: whole.end - body.len(), whole };
        (!content.is_empty() && !content.starts_with('#')).then_some(line)
    });
    let mut lines: Vec<_> = lines.take(LINES_BACK).collect();
    lines.reverse();
    lines
}

fn in_plain_words(at: usize, message: &str) -> Slip {
    let has = |words: &[&str]| words.iter().any(|word| message.contains(word));
    let (cause, fix) = match () {
        () if has(&["anchor", "alias"]) => {
            ("this * names no anchor", "put the value in quotes, or mark what it stands for with &")
        }
        () if has(&["quoted"]) => {
            ("the string is never closed, or has a bad escape", "check its quotes and backslashes")
        }
        () if has(&["flow"]) => ("this list or table is not well-formed", "check its commas and brackets"),
        () if has(&["indent", "block", "mapping", "key"]) => {
            ("this line does not fit with those above it", "check its indentation and its colon")
        }
        () => ("this is not YAML", "if it is text, put it in quotes"),
    };
    Slip::new(at..at, cause, fix)
}

impl<'a> Line<'a> {
    fn indent(&self) -> usize {
        self.start - self.whole.start
    }

    fn content(&self) -> &'a str {
        let content = &self.text[self.body..self.whole.end];
        content.split(" #").next().unwrap_or(content).trim_end()
    }

    fn opens_block(&self) -> bool {
        self.content().ends_with(':')
    }

    /// Where the next line starts if it is the next key of this one's table, or its first child.
    fn next_indent(&self) -> usize {
        self.body - self.whole.start + if self.opens_block() { 2 } else { 0 }
    }

    fn tabs<'l>(&self, mut earlier: impl Iterator<Item = &'l Self>) -> Option<Slip>
    where
        'a: 'l,
    {
        let indent = self.whole.start..self.start;
        let slip = self.text[indent.clone()].contains('\t').then(|| {
            Slip::new(indent, "YAML is indented with spaces, not with tabs", "replace each tab with spaces")
        })?;
        let mut edits = Vec::new();
        for (at, _) in self
            .text
            .match_indices('\t')
            .filter(|&(at, _)| self.text[..at].trim_end_matches([' ', '\t']).ends_with('\n'))
            .take(10_000)
        {
            edits.push(TextEdit::new(at..at + 1, "  "));
        }
        Some(match edits.len() {
            0 | 1 => slip.replacing(" ".repeat(earlier.next().map_or(0, Self::next_indent)), Trust::Likely),
            _ => slip.editing(edits, Trust::Likely),
        })
    }

    fn key(&self, schema: &Schema) -> Option<Slip> {
        let content = self.content();
        let (key, rest) = content.split_at(content.find(|c| !is_in_key(c)).unwrap_or(content.len()));
        let (end, gap) = (self.body + key.len(), rest.len() - rest.trim_start().len());
        let is_field =
            schema.tables().iter().any(|table| table.any_field(key).or_else(|| table.json_field(key)).is_some());
        let is_item = self.body > self.start;
        Some(match rest.trim_start().as_bytes() {
            _ if content.starts_with("//") || content.starts_with(';') => {
                let mark = self.body..self.body + if content.starts_with(';') { 1 } else { 2 };
                Slip::new(mark, "this is not a YAML comment", "start it with #").replacing("#", Trust::Certain)
            }
            [b'[', .., b']'] if key.is_empty() && !is_item && content[1..content.len() - 1].chars().all(is_in_key) => {
                let end = self.body + content.len();
                let section = self.text[end..].split("\n[").next().unwrap_or_default();
                let indents = section.match_indices('\n').map(|(at, _)| TextEdit::insert(end + at + 1, "  "));
                let edits = [TextEdit::new(self.body..self.body + 1, ""), TextEdit::new(end - 1..end, ":")]
                    .into_iter()
                    .chain(indents);
                Slip::new(
                    self.body..self.body + content.len(),
                    "YAML has no [headers]",
                    "write name: and indent its keys below it",
                )
                .editing(edits, Trust::Makeshift)
            }
            _ if !is_item && content.starts_with('-') && content.len() > 1 && !content.starts_with("--") => {
                Slip::new(self.body..self.body + 1, "the dash of an item needs a space after it", "write - item")
                    .replacing("- ", Trust::Likely)
            }
            _ if !key.starts_with(char::is_alphabetic) || (is_item && !is_field) => return None,
            [b':', ..] if rest[gap + 1..].starts_with(|c: char| c.is_whitespace() && !c.is_ascii()) => {
                odd_character(self.text, end..self.whole.end)?
            }
            [b':', next, ..] if gap == 0 && !b" \t/".contains(next) || rest.starts_with(":/") && is_field => {
                Slip::new(end..end + 1, "the colon after a key needs a space after it", "write key: value")
                    .replacing(": ", if is_field { Trust::Certain } else { Trust::Likely })
            }
            [b'=', ..] => {
                let edit = TextEdit::new(end..end + gap + 1, if rest[gap + 1..].starts_with(' ') { ":" } else { ": " });
                Slip::new(
                    end + gap..end + gap + 1,
                    "a key is followed by a colon in YAML, not by '='",
                    "write key: value",
                )
                .editing([edit], if is_field { Trust::Certain } else { Trust::Likely })
            }
            _ if is_field && (rest.is_empty() || gap > 0) && !rest.trim_start().starts_with(':') => {
                Slip::new(end..end, "the colon after the key is missing", "write key: value")
                    .replacing(":", Trust::Likely)
            }
            _ => return None,
        })
    }

    fn value(&self) -> Option<Slip> {
        let (text, line_end) = (self.text, self.whole.end);
        let after_key = text[self.body..line_end]
            .split_once(": ")
            .map(|(_, value)| value.trim_start())
            .filter(|_| !self.content().starts_with(['"', '\'', '{', '[']));
        let start = line_end - after_key.or((self.body > self.start).then_some(&text[self.body..line_end]))?.len();
        let end = (self.body + self.content().len()).max(start);
        let value = &text[start..end];
        let in_quotes = |cause| {
            let quote = if value.contains(['"', '\\']) { "'" } else { "\"" };
            Slip::new(start..end, cause, "put the value in quotes")
                .editing([start, end].map(|at| TextEdit::insert(at, quote)), Trust::Likely)
        };
        Some(match *value.as_bytes().first()? {
            b'"' | b'\'' => return self.string(start),
            opener @ (b'[' | b'{') => {
                let brackets =
                    code(text, start..line_end).map(|(_, c)| i32::from("[{".contains(c)) - i32::from("]}".contains(c)));
                if brackets.sum::<i32>() > 0 {
                    return Some(unclosed(start, opener == b'[', end));
                }
                if value.starts_with("{{") {
                    return Some(in_quotes("this is a template's placeholder"));
                }
                let gap = value.find("\" \"").or_else(|| value.find("' '"))?;
                missing_comma(start + gap + 1, Trust::Likely)
            }
            b'@' | b'`' | b'%' | b'*' | b',' => in_quotes("a plain value cannot start with this character"),
            _ if after_key.is_some() && (value.contains(": ") || value.ends_with(':')) => {
                in_quotes("a plain value cannot have a colon before a space or at its end")
            }
            _ if after_key.is_some() && value.starts_with("- ") => {
                let edit =
                    TextEdit::new(start - 1..start, format!("\n{}", " ".repeat(self.body - self.whole.start + 2)));
                Slip::new(start..start + 1, "a list's first item is on its key's line", "give it a line of its own")
                    .editing([edit], Trust::Likely)
            }
            _ => return None,
        })
    }

    fn string(&self, start: usize) -> Option<Slip> {
        let (text, line_end) = (self.text, self.whole.end);
        let (end, quote) = (string_end(&text.as_bytes()[..line_end], start).min(line_end), &text[start..=start]);
        let rest = text[end..line_end].trim();
        if end == start + 1 || !text[..end].ends_with(quote) {
            return Some(
                Slip::new(start..end, "the string is never closed", "add the closing quote")
                    .editing([TextEdit::insert(end, quote)], Trust::Likely),
            );
        }
        Some(match rest {
            "," | ";" => Slip::new(end..line_end, "a line does not end in a comma or a semicolon in YAML", "delete it")
                .replacing("", Trust::Certain),
            _ if !rest.is_empty() && !rest.starts_with(['#', ':']) => {
                let fix = "put the whole value in quotes, and write a quote inside it as '' or \\\"";
                Slip::new(start..line_end, "there is more text after the string's closing quote", fix)
                    .replacing("0", Trust::Gap)
            }
            _ => {
                return backslashes(
                    text,
                    start..end,
                    r"for a Windows path use single quotes, as in 'C:\dir', or double each backslash",
                )
                .filter(|_| quote == "\"");
            }
        })
    }

    /// The levels that it might have been meant to be at, nearest first.
    fn indentation<'l>(&self, earlier: impl Iterator<Item = &'l Self> + Clone) -> Vec<Slip>
    where
        'a: 'l,
    {
        let is_item = self.body > self.start;
        let level = |line: &Self| if is_item { line.indent() } else { line.body - line.whole.start };
        let mut levels: Vec<_> = earlier
            .clone()
            .take(1)
            .map(Self::next_indent)
            .chain(earlier.map(level))
            .filter(|&level| level != self.indent())
            .collect();
        sort_by_key(&mut levels, |level| level.abs_diff(self.indent()));
        levels.dedup();
        let slip = |level: usize| {
            let cause = if level < self.indent() {
                "this line is indented too far"
            } else {
                "this line is not indented far enough"
            };
            let slip = Slip::new(self.start..self.start + 1, cause, "line it up with the others of its table or list");
            slip.editing([TextEdit::new(self.whole.start..self.start, " ".repeat(level))], Trust::Likely)
        };
        levels.into_iter().take(3).map(slip).collect()
    }
}
