//! Finds the slips in TOML. Its parser goes on after an error, so one round finds many.
//!
//! The text and the parser's errors come in. Each error becomes a `Site`, on which the rules in
//! `strings`, `keys`, `values` and `brackets` are tried in turn. What goes out is the slips, and
//! the errors that none explains. The rules for slips that span lines come first, since these make
//! the lines below them look wrong too.

mod brackets;
mod keys;
mod strings;
mod values;

use std::ops::Range;

pub use strings::long_texts;

use super::common::{
    Texts, code, content, is_field, is_in_key, line_at, lines_after, odd_character, trimmed,
};
use super::{Slip, Trials};
use crate::model::error::{Cause, MAX_PROBLEMS, Problem};
use crate::model::schema::Schema;
use crate::read::parse::toml::statement_ranges;

/// How far below its key the end of a broken value is looked for.
const MOST_LINES: usize = 400;

/// One error, and where it is.
struct Site<'a> {
    schema: &'a Schema,
    text: &'a str,
    cause: Cause,
    /// Where the parser gave up.
    at: usize,
    /// The header or the pair, as far as the parser has taken it to go.
    statement: Range<usize>,
    /// The error's line, without its indentation or the end of a string from above.
    line: Range<usize>,
}

/// The slips behind `errors`, and those errors that need no other words.
pub fn slips(
    schema: &Schema,
    text: &str,
    texts: &Texts,
    errors: &[Problem],
    trials: &mut Trials,
) -> (Vec<Slip>, Vec<Problem>) {
    let mut slips = Vec::new();
    let mut unexplained = Vec::new();
    let mut statements = statement_ranges(text).peekable();
    // The errors up to here belong to a slip that has been found.
    let mut reach = None;
    let mut errors: Vec<_> = errors.iter().collect();
    errors.sort_by_key(|error| error.span);
    let first = errors[0].span.range().start;
    if let Some(slip) = strings::closed_by_the_next(schema, text, texts, first)
        .or_else(|| strings::never_opened(schema, text, texts))
    {
        return (vec![slip], unexplained);
    }
    for error in errors {
        let at = text.floor_char_boundary(error.span.range().start);
        if reach.is_some_and(|reach| at <= reach) {
            continue;
        }
        let is_passed =
            |statement: &Range<usize>| statement.end <= at && statement.end < text.len();
        while statements.next_if(is_passed).is_some() {}
        let statement = statements.peek().cloned().unwrap_or(at..at);
        let slip = error
            .cause()
            .and_then(|cause| Site::new(schema, text, texts, statement, at, cause).slip(trials));
        let Some(slip) = slip else {
            unexplained.push(error.clone());
            continue;
        };
        reach = Some(line_at(text, slip.end()).end);
        let ends_the_round = hides_other_errors(text, &slip);
        slips.push(slip);
        if ends_the_round {
            break;
        }
    }
    (slips, unexplained)
}

/// Whether the errors further down may be gone once `slip` is mended.
fn hides_other_errors(text: &str, slip: &Slip) -> bool {
    let line = line_at(text, slip.at.start);
    let changes_strings = slip.cause == Cause::UnclosedString && slip.end() > line.end;
    let opens_brackets = text[content(text, line)].ends_with(['[', '{']);
    !slip.edits.is_empty() && (changes_strings || opens_brackets || slip.edits.len() > MAX_PROBLEMS)
}

impl<'a> Site<'a> {
    fn new(
        schema: &'a Schema,
        text: &'a str,
        texts: &Texts,
        statement: Range<usize>,
        at: usize,
        cause: Cause,
    ) -> Self {
        let mut line = line_at(text, at);
        if let Some(string) = texts.around(line.start) {
            line.start = string.end.min(line.end);
        }
        line.start = line.end - text[line.clone()].trim_start_matches([' ', '\t']).len();
        let unindented = text[statement.clone()].trim_start_matches([' ', '\t']);
        let statement = statement.end - unindented.len()..statement.end;
        Self {
            schema,
            text,
            cause,
            at,
            statement,
            line,
        }
    }

    fn slip(&self, trials: &mut Trials) -> Option<Slip> {
        if self.cause == Cause::DuplicateKey {
            return self.repeated_header();
        }
        if let Some(length) = self.text[self.line.clone()].find('\r') {
            let at = self.line.start + length;
            return Some(Slip::of(at..at + 1, Cause::BareReturn));
        }
        if self.cause == Cause::ControlCharacter {
            return None;
        }
        let rules = [
            Self::unclosed_long_string,
            Self::escape_in_long_string,
            Self::comment,
            Self::odd_character,
            Self::wrapped_string,
            Self::value_below_its_key,
            Self::header,
            Self::key,
            Self::backslash,
            Self::unclosed_string,
            Self::after_value,
        ];
        for rule in rules {
            if let Some(slip) = rule(self) {
                return Some(slip);
            }
        }
        if let Some(slip) = self.in_brackets(trials) {
            return Some(slip);
        }
        Some(self.last_resort(trials))
    }

    fn odd_character(&self) -> Option<Slip> {
        odd_character(self.text, self.line.clone())
    }

    /// The error's line, without its comment.
    fn content(&self) -> Range<usize> {
        content(self.text, self.line.clone())
    }

    /// Whether the error is on the statement's first line.
    fn is_on_first_line(&self) -> bool {
        self.line.start <= self.statement.start
    }

    /// What follows the statement's `=` on that line, without any comment.
    fn value(&self) -> Option<Range<usize>> {
        let start = self.statement.start;
        let line = start..line_at(self.text, start).end.max(start);
        let (equals, _) = code(self.text, line.clone())
            .into_iter()
            .find(|&(_, c)| c == '=')?;
        Some(content(self.text, equals + 1..line.end))
    }

    /// Whether a line is plainly a header or a pair, and so no part of a value above it.
    fn starts_statement(&self, line: Range<usize>) -> bool {
        let line = &self.text[content(self.text, line)];
        if let Some(name) = line.strip_prefix('[') {
            let name = name.trim_start_matches('[').trim_end_matches(']').trim();
            let first = name.split('.').next().unwrap_or(name);
            return line.ends_with(']')
                && first.chars().all(is_in_key)
                && is_field(self.schema, first);
        }
        let Some((key, value)) = line.split_once('=') else {
            return false;
        };
        let key = key.trim_end();
        let is_key = !key.is_empty() && key.chars().all(|c| is_in_key(c) || c == '"');
        // A line of base64 may end in `=` too, so an unknown key needs spaces around its `=`.
        is_key
            && (is_field(self.schema, key)
                || (value.starts_with(' ') && line[key.len()..].starts_with(' ')))
    }

    /// The lines with content that follow the one at `at`, up to the next statement.
    fn continuation(&self, at: usize) -> Vec<Range<usize>> {
        let mut lines = Vec::new();
        for line in lines_after(self.text, at).take(MOST_LINES) {
            if self.starts_statement(line.clone()) {
                break;
            }
            if !content(self.text, line.clone()).is_empty() {
                lines.push(trimmed(self.text, line));
            }
        }
        lines
    }
}
