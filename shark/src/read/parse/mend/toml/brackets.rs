//! Slips in TOML's lists and inline tables. One bracket can be blamed in many ways, so each guess
//! is tried.

use std::ops::Range;

use super::{MOST_LINES, Site};
use crate::model::error::{Basis, Cause, TextEdit};
use crate::read::parse::mend::common::{
    code, content, line_at, lines_after, missing_comma, stray, unclosed, unopened, wrong_brackets,
    wrong_closer,
};
use crate::read::parse::mend::{Slip, Trials};

const MOST_GUESSES: usize = 200;

/// A value with brackets, as far as its layout says that it goes.
struct Bracketed<'a> {
    text: &'a str,
    range: Range<usize>,
    /// Its punctuation that is outside strings and comments.
    marks: Vec<(usize, char)>,
    /// Each line's content.
    lines: Vec<Range<usize>>,
}

impl Site<'_> {
    pub(super) fn in_brackets(&self, trials: &mut Trials) -> Option<Slip> {
        let value = self.bracketed()?;
        let statement = &self.text[self.statement.start..value.range.end];
        for guess in value.guesses(self.at).into_iter().take(MOST_GUESSES) {
            let shift = |edit: &TextEdit| {
                let range =
                    edit.range.start - self.statement.start..edit.range.end - self.statement.start;
                TextEdit::new(range, edit.replacement())
            };
            if trials.parses(
                statement,
                &guess.edits.iter().map(shift).collect::<Vec<_>>(),
            ) {
                return Some(guess.spanning(value.range.end));
            }
        }

        // There is more than one slip in it. A slip that leaves the rest readable is reported by
        // itself, and any other makes a gap of the whole value.
        let before = value.end_of_code_before(self.at);
        match self.cause {
            Cause::BadValue | Cause::BadDate => None,
            Cause::MissingComma if self.text[before..self.at].contains('\n') => {
                Some(missing_comma(before, Basis::Punctuation))
            }
            Cause::MissingComma => Some(missing_comma(before, Basis::Guess)),
            Cause::ExtraComma => {
                Some(Slip::of(self.at..self.at + 1, Cause::ExtraComma).replacing("", Basis::Guess))
            }
            cause => {
                let slip = if cause == Cause::UnclosedBracket {
                    unclosed(self.text, self.at, self.at)
                } else {
                    Slip::of(self.at..self.at, cause)
                };
                Some(slip.with_gap_over(value.range))
            }
        }
    }

    fn bracketed(&self) -> Option<Bracketed<'_>> {
        let first = self.value()?;
        if self.text[first.clone()].starts_with("{{") && self.text[first.clone()].contains("}}") {
            return None;
        }
        let indent = self.statement.start - line_at(self.text, self.statement.start).start;
        let mut lines = vec![first.clone()];
        for line in lines_after(self.text, first.start).take(MOST_LINES) {
            let own = content(self.text, line.clone());
            let is_inside = own.start - line.start > indent
                && self.text[first.clone()].ends_with(['[', '{', ',']);
            if line.start >= self.statement.end && !is_inside && self.starts_statement(line) {
                break;
            }
            if !own.is_empty() {
                lines.push(own);
            }
        }
        let mut marks = Vec::new();
        for line in &lines {
            marks.extend(
                code(self.text, line.clone())
                    .into_iter()
                    .filter(|(_, c)| c.is_ascii_punctuation()),
            );
        }
        let range = first.start..lines.last()?.end;
        let opens = self.text[first].starts_with(['[', '{']);
        let is_in_it = range.contains(&self.at) || range.end == self.at;
        let closes = self.text[range.clone()].ends_with([']', '}'])
            && marks.iter().any(|&(_, c)| matches!(c, ',' | '='));
        if !is_in_it || !(opens || closes) {
            return None;
        }
        Some(Bracketed {
            text: self.text,
            range,
            marks,
            lines,
        })
    }
}

impl Bracketed<'_> {
    fn places_of(&self, wanted: &[char]) -> Vec<usize> {
        self.marks
            .iter()
            .filter(|(_, c)| wanted.contains(c))
            .map(|&(at, _)| at)
            .collect()
    }

    /// Where the last token before `at` ends.
    fn end_of_code_before(&self, at: usize) -> usize {
        let Some(line) = self.lines.iter().rfind(|line| line.start < at) else {
            return at;
        };
        line.start + self.text[line.start..at.min(line.end)].trim_end().len()
    }

    /// Each single slip that could be behind an error at `error`, the likeliest first.
    fn guesses(&self, error: usize) -> Vec<Slip> {
        let mut guesses = Vec::new();
        let before = self.end_of_code_before(error);
        // Between digits, a comma may belong to a number.
        let is_between_values = self.text[..before].ends_with(['"', '\'', ']', '}'])
            || self.text[before..error.max(before)].contains('\n');
        let basis = if is_between_values {
            Basis::Punctuation
        } else {
            Basis::Guess
        };
        guesses.push(missing_comma(before, basis));
        if self.text[error..].starts_with(',') && self.text[..before].ends_with(',') {
            guesses.push(
                Slip::of(error..error + 1, Cause::ExtraComma).replacing("", Basis::Punctuation),
            );
        }
        self.guess_brackets(error, &mut guesses);
        self.guess_separators(&mut guesses);
        self.guess_quotes(error, &mut guesses);
        let mut marks = self.marks.clone();
        marks.sort_by_key(|&(at, _)| at.abs_diff(error));
        for (at, _) in marks.into_iter().take(8) {
            guesses.push(stray(self.text, at));
        }
        guesses
    }

    fn guess_brackets(&self, error: usize, guesses: &mut Vec<Slip>) {
        let mut open: Vec<usize> = Vec::new();
        let mut pairs = Vec::new();
        let mut strays = Vec::new();
        for at in self.places_of(&['[', '{', ']', '}']) {
            match (
                &self.text[at..=at],
                open.last().map(|&opener| &self.text[opener..=opener]),
            ) {
                ("[" | "{", _) => open.push(at),
                ("]", Some("[")) | ("}", Some("{")) => {
                    if let Some(opener) = open.pop() {
                        pairs.push((opener, at));
                    }
                }
                _ => strays.push(at),
            }
        }
        if let Some(&closer) = strays.first() {
            self.guess_at_stray_closer(closer, guesses);
        }
        for &opener in open.iter().rev().take(4) {
            self.guess_at_unclosed(opener, guesses);
        }
        pairs.sort_by_key(|&(opener, _)| opener.abs_diff(error));
        for (opener, closer) in pairs.into_iter().take(4) {
            guesses.push(wrong_brackets(self.text, opener, closer));
        }
    }

    /// The bracket at `closer` matches none. It is of the wrong kind, doubled, or lacks its opener.
    fn guess_at_stray_closer(&self, closer: usize, guesses: &mut Vec<Slip>) {
        guesses.push(wrong_closer(self.text, closer));
        if self.text[..closer].ends_with(&self.text[closer..=closer]) {
            guesses.push(stray(self.text, closer));
        }
        let bracket = if self.text[closer..].starts_with(']') {
            '['
        } else {
            '{'
        };
        let after_marks = self
            .places_of(&[',', '[', '='])
            .into_iter()
            .map(|at| at + 1);
        let mut starts: Vec<_> = after_marks
            .chain([self.range.start])
            .filter(|&at| at <= closer)
            .collect();
        // The start of the value comes first, and then the places nearest to the closer.
        starts.sort_unstable_by_key(|&at| (at != self.range.start, usize::MAX - at));
        for mut start in starts.into_iter().take(32) {
            if let Some(line) = self.lines.iter().find(|line| line.end > start) {
                start = start.max(line.start);
            }
            guesses.push(unopened(start, bracket));
        }
    }

    /// Guesses where the bracket at `opener` should have been closed.
    fn guess_at_unclosed(&self, opener: usize, guesses: &mut Vec<Slip>) {
        let line_end = match self.lines.iter().find(|line| line.contains(&opener)) {
            Some(line) => line.end,
            None => opener + 1,
        };
        let mut ends = vec![self.range.end, line_end];
        let marks = self.places_of(&[',', ']', '}']);
        ends.extend(marks.into_iter().filter(|&at| at > opener).take(24));
        for end in ends {
            guesses.push(unclosed(self.text, opener, self.end_of_code_before(end)));
        }
    }

    fn guess_separators(&self, guesses: &mut Vec<Slip>) {
        let colons = self.places_of(&[':']);
        if let Some(&first) = colons.first() {
            let slip = Slip::new(
                first..first + 1,
                "a key is followed by '=' in TOML, not by a colon",
                "write key = value",
            );
            guesses.push(slip.editing(
                colons.iter().map(|&at| TextEdit::new(at..at + 1, " =")),
                Basis::Punctuation,
            ));
        }
        let semicolons = self.places_of(&[';']);
        if let Some(&first) = semicolons.first() {
            let slip = Slip::new(
                first..first + 1,
                "values are separated by commas, not by semicolons",
                "write a comma",
            );
            guesses.push(slip.editing(
                semicolons.iter().map(|&at| TextEdit::new(at..at + 1, ",")),
                Basis::Punctuation,
            ));
        }
        // In an inline table, the parser takes `1 b` for one word and notices at the `=`.
        for at in self.places_of(&['=']).into_iter().skip(1).take(16) {
            let key = self.text[..at]
                .trim_end()
                .trim_end_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '-');
            guesses.push(missing_comma(
                self.end_of_code_before(key.len()).max(self.range.start),
                Basis::Guess,
            ));
        }
        for at in self.places_of(&['{', ',']).into_iter().take(16) {
            let key = self.text[at + 1..self.range.end].trim_start();
            let end = self.range.end
                - key
                    .trim_start_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '-')
                    .len();
            if key.starts_with(char::is_alphabetic) {
                let slip = Slip::new(
                    end..end,
                    "the '=' after the key is missing",
                    "write key = value",
                );
                guesses.push(slip.replacing(" =", Basis::Guess));
            }
        }
    }

    /// After a missing quote, the strings of a line look like code and its code looks like strings.
    /// So this searches the text itself, and not `marks`.
    fn guess_quotes(&self, error: usize, guesses: &mut Vec<Slip>) {
        for line in &self.lines {
            let line = line.start..line_at(self.text, line.start).end;
            let written = &self.text[line.clone()];
            for quote in ["\"", "'"] {
                if written.matches(quote).count() % 2 == 0
                    || (quote == "'" && !line.contains(&error) && line.end != error)
                {
                    continue;
                }
                for (offset, mark) in written.match_indices([',', ']', '}', '[', '=']).take(24) {
                    if !matches!(mark, "[" | "=") {
                        let end = line.start + written[..offset].trim_end().len();
                        guesses.push(
                            Slip::of(end..end, Cause::UnclosedString)
                                .replacing(quote, Basis::Guess),
                        );
                    }
                    let start = line.end - written[offset + 1..].trim_start().len();
                    guesses.push(missing_opening_quote(start, quote));
                }
                guesses.push(missing_opening_quote(line.start, quote));
                guesses.push(
                    Slip::of(line.end..line.end, Cause::UnclosedString)
                        .replacing(quote, Basis::Guess),
                );
            }
        }
        guesses.retain(|guess| guess.end() <= self.range.end);
    }
}

fn missing_opening_quote(at: usize, quote: &str) -> Slip {
    Slip::new(at..at, "the string's opening quote is missing", "add it")
        .replacing(quote, Basis::Guess)
}
