//! One line of YAML, and the slips that it may have by itself.

use std::ops::Range;

use super::texts::closing_quote;
use crate::model::error::{Basis, Cause, TextEdit};
use crate::model::schema::Schema;
use crate::read::parse::mend::Slip;
use crate::read::parse::mend::common::{
    WINDOWS_PATH, backslashes, code, is_field, is_in_key, lines_after, missing_comma,
    odd_character, stray, trimmed, unclosed, wrong_closer,
};

#[derive(Clone)]
pub struct Line<'a> {
    pub text: &'a str,
    pub whole: Range<usize>,
    /// The offset just past its indentation.
    pub start: usize,
    /// The offset just past an item's dash. For any other line it is `start`.
    pub body: usize,
}

impl<'a> Line<'a> {
    /// `None` if it is blank or a comment.
    pub fn new(text: &'a str, whole: Range<usize>) -> Option<Self> {
        let content = text[whole.clone()].trim_start_matches([' ', '\t']);
        if content.trim().is_empty() || content.starts_with('#') {
            return None;
        }
        let body = match content.strip_prefix("- ") {
            Some(item) => item.trim_start(),
            None => content,
        };
        Some(Self {
            text,
            start: whole.end - content.len(),
            body: whole.end - body.len(),
            whole,
        })
    }

    pub fn indent(&self) -> usize {
        self.start - self.whole.start
    }

    /// The column of its key, or else of its dash.
    pub fn level(&self) -> usize {
        if self.after_key().is_some() {
            self.body - self.whole.start
        } else {
            self.indent()
        }
    }

    pub fn is_item(&self) -> bool {
        self.body > self.start
    }

    pub fn content(&self) -> &'a str {
        let content = &self.text[self.body..self.whole.end];
        content.split(" #").next().unwrap_or(content).trim_end()
    }

    /// Where the next line starts if it is the next key of this one's table, or its first child.
    pub fn next_indent(&self) -> usize {
        self.body - self.whole.start + if self.content().ends_with(':') { 2 } else { 0 }
    }

    fn after_key(&self) -> Option<usize> {
        let content = self.content();
        let key_end = match content.as_bytes().first()? {
            b'[' | b'{' => return None,
            b'"' | b'\'' => content[1..].find(&content[..1])? + 2,
            _ => 0,
        };
        Some(self.body + key_end + content[key_end..].find(": ")? + 2)
    }

    /// What follows its key or its dash.
    pub fn value(&self) -> Option<Range<usize>> {
        let start = match self.after_key() {
            Some(start) => start,
            None if self.is_item() => self.body,
            None => return None,
        };
        let value = trimmed(
            self.text,
            start..(self.body + self.content().len()).max(start),
        );
        if value.is_empty() { None } else { Some(value) }
    }

    /// The slip at the start of the line, or in the mark after its key.
    pub fn key_slip(&self, schema: &Schema) -> Option<Slip> {
        let content = self.content();
        let key_length = content.find(|c| !is_in_key(c)).unwrap_or(content.len());
        let (key, rest) = content.split_at(key_length);
        self.leading_mark_slip(key)
            .or_else(|| self.separator_slip(schema, key, rest))
    }

    /// The slip of a line that starts with a wrong mark. `key` is empty if it starts with no key.
    fn leading_mark_slip(&self, key: &str) -> Option<Slip> {
        let content = self.content();
        let first = self.body..self.body + 1;
        if content.starts_with("//") || content.starts_with(';') {
            let length = if content.starts_with(';') { 1 } else { 2 };
            let slip = Slip::new(
                self.body..self.body + length,
                "this is not a YAML comment",
                "start it with #",
            );
            return Some(slip.replacing("#", Basis::Comment));
        }
        let has_no_key_or_dash = key.is_empty() && !self.is_item();
        let marks = content.trim_start().as_bytes();
        if has_no_key_or_dash
            && matches!(marks, [b'[', .., b']'])
            && content[1..content.len() - 1].chars().all(is_in_key)
        {
            return Some(self.header());
        }
        if !self.is_item()
            && content.starts_with('-')
            && content.len() > 1
            && !content.starts_with("--")
        {
            let slip = Slip::new(
                first,
                "the dash of an item needs a space after it",
                "write - item",
            );
            return Some(slip.replacing("- ", Basis::Guess));
        }
        if content.starts_with("-- ") {
            return Some(stray(self.text, self.body));
        }
        if has_no_key_or_dash && marks.starts_with(b"* ") {
            let slip = Slip::new(first, "an item starts with a dash in YAML", "write - item");
            return Some(slip.replacing("-", Basis::Guess));
        }
        if key.is_empty()
            && content.starts_with(|c: char| c.is_ascii_punctuation())
            && (!self.is_item() || content.contains(": "))
        {
            return Some(stray(self.text, self.body));
        }
        None
    }

    /// The slip in the mark between `key` and its value. `rest` is all that follows the key.
    fn separator_slip(&self, schema: &Schema, key: &str, rest: &str) -> Option<Slip> {
        let is_known = is_field(schema, key);
        if !key.starts_with(char::is_alphanumeric) || (self.is_item() && !is_known) {
            return None;
        }
        let end = self.body + key.len();
        let gap = rest.len() - rest.trim_start().len();
        let basis = if is_known {
            Basis::Punctuation
        } else {
            Basis::Guess
        };
        Some(match rest.trim_start().as_bytes() {
            [b':', ..]
                if rest[gap + 1..].starts_with(|c: char| c.is_whitespace() && !c.is_ascii()) =>
            {
                odd_character(self.text, end..self.whole.end)?
            }
            [b':', b',' | b';'] => line_end_mark(end + gap + 1..end + gap + 2),
            [b':', next, ..]
                if (gap == 0 && !b" \t/".contains(next))
                    || (rest.starts_with(":/") && is_known) =>
            {
                let is_stray = next.is_ascii_punctuation() && !b"\"'[{/".contains(next);
                let is_guess = is_stray || rest.as_bytes().get(2) == Some(&b' ');
                let slip = Slip::new(
                    end..end + 1,
                    "the colon after a key needs a space after it",
                    "write key: value",
                );
                slip.replacing(": ", if is_guess { Basis::Guess } else { basis })
            }
            [b'=', ..] => {
                let after = &rest[gap + 1..];
                let colon = if after.is_empty() || after.starts_with(' ') {
                    ":"
                } else {
                    ": "
                };
                let edit = TextEdit::new(end..end + gap + 1, colon);
                let is_stray = after.trim_start().starts_with(['=', '>', ':', '|']);
                Slip::new(
                    end + gap..end + gap + 1,
                    "a key is followed by a colon in YAML, not by '='",
                    "write key: value",
                )
                .editing([edit], if is_stray { Basis::Guess } else { basis })
            }
            [b';', ..] => Slip::new(
                end + gap..end + gap + 1,
                "a key is followed by a colon, not by a semicolon",
                "write key: value",
            )
            .replacing(":", basis),
            [first, ..]
                if !first.is_ascii()
                    && let Some(slip) = odd_character(self.text, end..self.whole.end) =>
            {
                slip
            }
            _ if (rest.is_empty() || gap > 0) && !rest.trim_start().starts_with(':') => Slip::new(
                end..end,
                "the colon after the key is missing",
                "write key: value",
            )
            .replacing(":", Basis::Guess),
            _ => return None,
        })
    }

    /// The slip for a line such as `[name]`, which is a header in TOML.
    fn header(&self) -> Slip {
        let end = self.body + self.content().len();
        let mut edits = vec![
            TextEdit::new(self.body..self.body + 1, ""),
            TextEdit::new(end - 1..end, ":"),
        ];
        for line in
            lines_after(self.text, end).take_while(|line| !self.text[line.clone()].starts_with('['))
        {
            edits.push(TextEdit::insert(line.start, "  "));
        }
        Slip::new(
            self.body..end,
            "YAML has no [headers]",
            "write name: and indent its keys below it",
        )
        .reading_past(edits)
    }

    pub fn value_slips(&self) -> Vec<Slip> {
        let Some(range) = self.value() else {
            return Vec::new();
        };
        let value = &self.text[range.clone()];
        let has_key = self.after_key().is_some();
        let in_quotes = |message| {
            let quote = if value.contains(['"', '\\']) {
                "'"
            } else {
                "\""
            };
            Slip::new(range.clone(), message, "put the value in quotes").editing(
                [range.start, range.end].map(|at| TextEdit::insert(at, quote)),
                Basis::Guess,
            )
        };
        let slip = match value.as_bytes()[0] {
            b'"' | b'\'' => return self.string_slip(range.start).into_iter().collect(),
            b'{' if value.starts_with("{{") && value.contains("}}") => {
                in_quotes("this is a template's placeholder")
            }
            b'[' | b'{' => {
                let mut slips = self.bracket_slips(range.clone());
                slips.push(in_quotes("a plain value cannot start with a bracket"));
                return slips;
            }
            b'|' | b'>' if value.len() > 2 => {
                in_quotes("the text of a block starts on the line below its | or >")
            }
            b'@' | b'`' | b'%' | b'*' | b',' | b'!' | b'&' | b']' | b'}' | b'?' => {
                in_quotes("a plain value cannot start with this character")
            }
            _ if has_key && (value.contains(": ") || value.ends_with(':')) => {
                in_quotes("a plain value cannot have a colon before a space or at its end")
            }
            _ if has_key && value.starts_with("- ") => {
                let edit = TextEdit::new(
                    range.start - 1..range.start,
                    format!("\n{}", " ".repeat(self.level() + 2)),
                );
                Slip::new(
                    range.start..range.start + 1,
                    "a list's first item is on its key's line",
                    "give it a line of its own",
                )
                .editing([edit], Basis::Guess)
            }
            _ => return Vec::new(),
        };
        vec![slip]
    }

    fn bracket_slips(&self, value: Range<usize>) -> Vec<Slip> {
        let written = &self.text[value.clone()];
        let marks = code(self.text, value.clone());
        let count = |brackets: &str| marks.iter().filter(|&&(_, c)| brackets.contains(c)).count();
        let last = self.text.floor_char_boundary(value.end - 1);
        let mut slips = Vec::new();
        if count("[{") > count("]}") {
            slips.push(unclosed(self.text, value.start, value.end));
            // Its items may be on the lines below.
            let below =
                lines_after(self.text, value.end).filter_map(|whole| Line::new(self.text, whole));
            if let Some(item) = below.take_while(|line| line.indent() > self.level()).last() {
                slips.push(unclosed(
                    self.text,
                    value.start,
                    item.body + item.content().len(),
                ));
            }
        }
        if let Some(gap) = written.find("\" \"").or_else(|| written.find("' '")) {
            slips.push(missing_comma(value.start + gap + 1, Basis::Guess));
        }
        if let Some(comma) = written.find(",,") {
            let at = value.start + comma + 1;
            slips.push(Slip::of(at..at + 1, Cause::ExtraComma).replacing("", Basis::Guess));
        }
        if written.ends_with([',', ';']) {
            slips.push(line_end_mark(last..value.end));
        } else if written.ends_with([']', '}']) {
            slips.push(if count("[{") < count("]}") {
                stray(self.text, last)
            } else {
                wrong_closer(self.text, last)
            });
        }
        if written.matches('"').count() % 2 == 1 {
            slips.push(Slip::of(value.clone(), Cause::UnclosedString).with_gap_over(value.clone()));
        }
        slips.push(Slip::of(value.clone(), Cause::UnclosedBracket).with_gap_over(value));
        slips
    }

    fn string_slip(&self, start: usize) -> Option<Slip> {
        let text = self.text;
        let line_end = self.whole.end;
        let quote = &text[start..=start];
        let Some(length) = closing_quote(&text[start + 1..line_end], quote) else {
            let end = self.body + self.content().len();
            if text[..end].ends_with("\\\"") {
                return backslashes(text, start..end, WINDOWS_PATH);
            }
            let other_quote = usize::from(end > start + 1 && text[..end].ends_with(['"', '\'']));
            let edit = TextEdit::new(end - other_quote..end, quote);
            return Some(Slip::of(start..end, Cause::UnclosedString).editing([edit], Basis::Guess));
        };
        let end = start + length + 2;
        let rest = trimmed(text, end..line_end);
        let rest = rest.start..rest.start + text[rest].split(" #").next()?.trim_end().len();
        match &text[rest.clone()] {
            "," | ";" => Some(line_end_mark(rest)),
            more if !more.is_empty() && !more.starts_with('#') => {
                let fix =
                    "put the whole value in quotes, and write a quote inside it as '' or \\\"";
                Some(
                    Slip::new(
                        start..rest.end,
                        "there is more text after the string's closing quote",
                        fix,
                    )
                    .with_gap_until(rest.end),
                )
            }
            _ if quote == "\"" => backslashes(text, start..end, WINDOWS_PATH),
            _ => None,
        }
    }
}

fn line_end_mark(mark: Range<usize>) -> Slip {
    Slip::new(
        mark,
        "a line does not end in a comma or a semicolon in YAML",
        "delete it",
    )
    .replacing("", Basis::Punctuation)
}
