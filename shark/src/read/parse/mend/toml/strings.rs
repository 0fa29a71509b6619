//! Slips in TOML's strings.

use std::ops::Range;

use toml_parser::lexer::TokenKind;

use super::{MOST_LINES, Site};
use crate::model::error::{Basis, Cause, TextEdit};
use crate::model::schema::Schema;
use crate::read::parse::mend::Slip;
use crate::read::parse::mend::common::{
    Texts, WINDOWS_PATH, backslashes, is_field, line_at, lines_after, lines_upwards,
};
use crate::read::parse::strings::{blank_escapes, ends_in_escape, string_end};

/// The strings in three quotes, closed or not.
pub fn long_texts(text: &str) -> Texts {
    let mut texts = Texts::default();
    for token in toml_parser::Source::new(text).lex() {
        if matches!(
            token.kind(),
            TokenKind::MlBasicString | TokenKind::MlLiteralString
        ) {
            texts.0.push(token.span().start()..token.span().end());
        }
    }
    texts
}

/// A long string that lacks its end, and has taken the start of the next one for it. The parser
/// notices only later.
pub fn closed_by_the_next(
    schema: &Schema,
    text: &str,
    texts: &Texts,
    first_error: usize,
) -> Option<Slip> {
    let mut before = texts
        .0
        .iter()
        .take_while(|string| string.end <= first_error);
    let string = before.find(|&string| ends_in_a_key(schema, &text[string.clone()]))?;
    let site = Site::new(
        schema,
        text,
        &Texts::default(),
        string.clone(),
        string.start,
        Cause::UnclosedString,
    );
    Some(site.never_closed(string.start))
}

/// Whether the last line of a long string is a known key, its `=` and the quotes.
fn ends_in_a_key(schema: &Schema, string: &str) -> bool {
    let Some((_, last_line)) = string.rsplit_once('\n') else {
        return false;
    };
    let before_quotes = last_line.trim_end_matches(['"', '\'']).trim_end();
    let Some(key) = before_quotes.strip_suffix('=') else {
        return false;
    };
    is_field(schema, key.trim())
}

/// A long string whose opening quotes are too few. Its closing ones then seem to open another.
pub fn never_opened(schema: &Schema, text: &str, texts: &Texts) -> Option<Slip> {
    let closer = texts
        .0
        .iter()
        .find(|string| !text[..string.start].trim_end().ends_with(['=', '[', ',']))?
        .start;
    for line in lines_upwards(text, closer).skip(1).take(MOST_LINES) {
        let Some((key, value)) = text[line.clone()].split_once('=') else {
            continue;
        };
        if !is_field(schema, key.trim()) {
            continue;
        }
        let value = value.trim_start();
        let rest = value.trim_start_matches(['"', '\'']);
        if texts.around(line.end).is_some()
            || rest.contains(['"', '\''])
            || (rest == value && !rest.is_empty())
        {
            return None;
        }
        let opener = line.end - value.len()..line.end - rest.len();
        let slip = Slip::new(
            opener,
            "a string that spans lines opens with three quotes",
            "write the same three as at its end",
        );
        return Some(slip.replacing(&text[closer..closer + 3], Basis::Guess));
    }
    None
}

fn is_closed(string: &str) -> bool {
    let Some((quote, rest)) = string.split_at_checked(1) else {
        return false;
    };
    let Some(inside) = rest.strip_suffix(quote) else {
        return false;
    };
    quote == "'" || !ends_in_escape(inside)
}

impl Site<'_> {
    /// The strings of the error's line, closed or not.
    pub(super) fn strings(&self) -> Vec<Range<usize>> {
        let mut strings = Vec::new();
        let mut at = self.line.start;
        while let Some(length) = self.text[at..self.line.end].find(['"', '\'', '#']) {
            let start = at + length;
            if self.text[start..].starts_with('#') {
                break;
            }
            let end = string_end(&self.text.as_bytes()[..self.line.end], start).min(self.line.end);
            at = self.text.ceil_char_boundary(end);
            strings.push(start..at);
        }
        strings
    }

    /// The string in three quotes that the error is in, or at the end of.
    fn long_string(&self) -> Option<Range<usize>> {
        let offset = self.statement.start;
        let strings = long_texts(&self.text[self.statement.clone()]).0;
        let mut strings = strings
            .into_iter()
            .map(|string| offset + string.start..offset + string.end);
        strings.find(|string| string.start < self.at && self.at <= string.end)
    }

    pub(super) fn unclosed_long_string(&self) -> Option<Slip> {
        let string = self.long_string()?;
        let (quotes, rest) = self.text[string.clone()].split_at(3);
        if rest.ends_with(quotes) {
            return None;
        }
        // After a whole value, it is one quote too many.
        if string.start > 0
            && !self.text[..string.start]
                .trim_end()
                .ends_with(['=', '[', ','])
        {
            let slip = Slip::new(
                string.start..string.start + 3,
                "these quotes close no string",
                "delete them, or open it with three",
            );
            return Some(
                slip.caused_by(Cause::UnclosedString)
                    .reading_past([TextEdit::new(string.start..string.start + 3, "")]),
            );
        }
        Some(self.never_closed(string.start))
    }

    /// Closes the long string that opens at `start` above the next statement.
    fn never_closed(&self, start: usize) -> Slip {
        let quote = &self.text[start..=start];
        let mut end = line_at(self.text, start).end;
        // A line of nothing but quotes was meant to close it, whatever the lines above that look
        // like.
        let mut with_quotes = lines_after(self.text, start)
            .take(MOST_LINES)
            .filter(|line| self.text[line.clone()].contains(quote));
        let closer = with_quotes.next().filter(|line| {
            self.text[line.clone()]
                .trim_matches([' ', '"', '\''])
                .is_empty()
        });
        let closer = closer.map(|line| line.start);
        if !self.text[start + 3..end].trim_end().ends_with(quote) {
            for line in lines_after(self.text, start) {
                if self.starts_statement(line.clone())
                    && closer.is_none_or(|closer| line.start > closer)
                {
                    break;
                }
                if !self.text[line.clone()].trim().is_empty() {
                    end = line.end;
                }
            }
        }
        let inside = self.text[start + 3..end].trim_end();
        let end = start + 3 + inside.len();
        let present = inside.len() - inside.trim_end_matches(['"', '\'']).len();
        let slip = Slip::new(
            start..start + 3,
            "this string is never closed",
            "end it with the same three quotes",
        );
        slip.caused_by(Cause::UnclosedString).editing(
            [TextEdit::new(end - present..end, quote.repeat(3))],
            Basis::Guess,
        )
    }

    pub(super) fn escape_in_long_string(&self) -> Option<Slip> {
        if self.cause != Cause::BadEscape {
            return None;
        }
        let string = self.long_string()?;
        backslashes(
            self.text,
            string,
            "use three single quotes, or double each backslash",
        )
    }

    /// A string in one pair of quotes that goes on in the lines below, as a pasted certificate
    /// does.
    pub(super) fn wrapped_string(&self) -> Option<Slip> {
        let open = self.strings().pop()?;
        let written = &self.text[open.clone()];
        let is_short_of_three = matches!(written, "\"\"" | "''") && self.is_on_first_line();
        if is_closed(written) && !is_short_of_three {
            return None;
        }
        let quote = &written[..1];
        for line in lines_after(self.text, open.end).take(MOST_LINES) {
            let plain = blank_escapes(&self.text[line.clone()]);
            let Some(length) = plain.find(quote) else {
                if self.starts_statement(line) {
                    return None;
                }
                continue;
            };
            let rest = plain[length..].trim_start_matches(quote);
            let is_end =
                rest.trim().is_empty() || rest.trim_start().starts_with(['#', ',', ']', '}']);
            if !is_end || self.starts_statement(line.clone()) {
                return None;
            }
            let opener = open.start..open.start + 1 + usize::from(is_short_of_three);
            let edits = [opener, line.start + length..line.end - rest.len()];
            let slip = Slip::new(
                open.start..open.start + 1,
                "this string goes on below its line",
                "join its lines, or put three quotes at each end to keep them",
            );
            let edits = edits.map(|quotes| TextEdit::new(quotes, quote.repeat(3)));
            return Some(
                slip.caused_by(Cause::UnclosedString)
                    .editing(edits, Basis::Guess),
            );
        }
        None
    }

    pub(super) fn backslash(&self) -> Option<Slip> {
        let string = self
            .strings()
            .into_iter()
            .find(|string| string.contains(&self.at) || string.end == self.at)?;
        if self.cause != Cause::BadEscape && !self.text[string.clone()].ends_with("\\\"") {
            return None;
        }
        backslashes(self.text, string, WINDOWS_PATH)
    }

    /// An unclosed string that is a pair's whole value. One in a list or an inline table can be
    /// read in more ways, and is left to `in_brackets`.
    pub(super) fn unclosed_string(&self) -> Option<Slip> {
        if !self.is_on_first_line() {
            return None;
        }
        let value = self.value()?;
        let string = self
            .strings()
            .into_iter()
            .find(|string| string.start == value.start)?;
        let written = &self.text[string.clone()];
        if is_closed(written) {
            return None;
        }
        let quote = &written[..1];
        let inside = written[1..]
            .split(" #")
            .next()
            .unwrap_or_default()
            .trim_end();
        let end = string.start + 1 + inside.len();
        if let Some(other @ ('"' | '\'' | '”' | '“' | '’' | '`')) = inside.chars().next_back()
        {
            let slip = Slip::new(
                string.start..end,
                "the string is closed by another quote than opens it",
                "use the same at both ends",
            );
            return Some(slip.editing(
                [TextEdit::new(end - other.len_utf8()..end, quote)],
                Basis::Guess,
            ));
        }
        // The value may have been cut short, so this is never more than a guess.
        Some(
            Slip::of(string.start..end, Cause::UnclosedString)
                .editing([TextEdit::insert(end, quote)], Basis::Guess),
        )
    }
}
