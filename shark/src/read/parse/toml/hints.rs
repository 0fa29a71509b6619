//! Words the parser's errors. `mend` does better where a slip can be mended.
//!
//! No message repeats a value from the file: a line that does not parse may hold a secret.

use std::ops::Range;

use toml_parser::{Expected, ParseError};

use crate::model::error::{Problem, ProblemKind};
use crate::model::sort::sort_by_key;
use crate::model::wording::has;

type Explanation = (Range<usize>, &'static str, &'static str);

/// Words the errors of one statement. After its first on a line, the parser reports its own confusion.
pub fn explain(text: &str, mut errors: Vec<ParseError>) -> Vec<(Range<usize>, Problem)> {
    sort_by_key(&mut errors, |error| range_of(error).start);
    let unclosed = errors.iter().find(|error| is_unclosed_bracket(error)).and_then(ParseError::context);
    // An unclosed string takes the rest of its line, and the closing bracket with it.
    if let Some(bracket) = unclosed.filter(|_| !errors.iter().any(|error| error.description().ends_with(" string"))) {
        let (cause, fix) = match text.as_bytes().get(bracket.start()) {
            Some(b'{') => ("this '{' is never closed", "add '}' after the table's last value"),
            _ => ("this '[' is never closed", "add ']' after the list's last item"),
        };
        return vec![(bracket.start()..bracket.end(), Problem::new(ProblemKind::Syntax, cause).with_fix(fix))];
    }
    let (mut problems, mut next_line) = (Vec::new(), 0);
    for error in errors.iter().filter(|error| !is_unclosed_bracket(error)) {
        let at = text.floor_char_boundary(range_of(error).start);
        if at >= next_line {
            next_line = text[at..].find('\n').map_or(text.len(), |length| at + length) + 1;
            problems.push(explain_one(text, error));
        }
    }
    problems
}

pub fn is_unclosed_bracket(error: &ParseError) -> bool {
    matches!(error.description(), "unclosed array" | "unclosed inline table")
}

fn range_of(error: &ParseError) -> Range<usize> {
    error.unexpected().or(error.context()).map_or(0..0, |span| span.start()..span.end())
}

fn explain_one(text: &str, error: &ParseError) -> (Range<usize>, Problem) {
    let (at, cause) = (text.floor_char_boundary(range_of(error).start), message_of(error));
    let start = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
    let line = Line { text: text[start..].split('\n').next().unwrap_or_default(), at: at - start, cause: &cause };
    let hints = [Line::bare_return, Line::lone_key, Line::decimal_comma, Line::bad_value];
    match hints.iter().find_map(|hint| hint(&line)) {
        Some((range, cause, fix)) => {
            (start + range.start..start + range.end, Problem::new(ProblemKind::Syntax, cause).with_fix(fix))
        }
        None => (range_of(error), Problem::new(ProblemKind::Syntax, &cause)),
    }
}

fn message_of(error: &ParseError) -> String {
    let mut message = error.description().to_owned();
    for (position, expected) in error.expected().unwrap_or_default().iter().enumerate() {
        message.push_str(if position == 0 { ", expected " } else { ", " });
        match expected {
            Expected::Literal("\n") => message.push_str("newline"),
            Expected::Literal(text) => message.extend(["`", text, "`"]),
            Expected::Description(text) => message.push_str(text),
            _ => message.push_str("something else"),
        }
    }
    message
}

struct Line<'a> {
    text: &'a str,
    /// Where in the line the parser gave up, and what it said.
    at: usize,
    cause: &'a str,
}

impl Line<'_> {
    /// The characters that are outside strings and before any comment.
    fn code(&self) -> impl Iterator<Item = (usize, char)> {
        let mut resume = 0;
        let outside = self.text.char_indices().filter(move |&(at, c)| {
            if at >= resume && matches!(c, '"' | '\'') {
                resume = string_end(self.text.as_bytes(), at);
            }
            at >= resume
        });
        outside.take_while(|&(_, c)| c != '#')
    }

    /// Where the value starts, and its text up to any comment.
    fn value(&self) -> Option<(usize, &str)> {
        let (equals, _) = self.code().find(|&(_, c)| c == '=')?;
        let value = self.text[equals + 1..].trim_start();
        Some((self.text.len() - value.len(), value.split('#').next()?.trim_end()))
    }

    fn bare_return(&self) -> Option<Explanation> {
        let (at, _) = self.code().find(|&(at, c)| c == '\r' && at + 1 < self.text.len())?;
        Some((at..at + 1, "a line ends in a bare carriage return", "save the file with LF or CRLF"))
    }

    fn lone_key(&self) -> Option<Explanation> {
        let start = self.text.len() - self.text.trim_start().len();
        let fix = "write key = value, or start the line with # if it is a comment";
        self.cause.starts_with("key with no value").then_some((start..self.at.max(start), "this line has no '='", fix))
    }

    fn decimal_comma(&self) -> Option<Explanation> {
        let (start, value) = self.value()?;
        let is_numeric = value.chars().all(|c| c.is_ascii_digit() || matches!(c, ',' | '.' | '-' | '+'));
        let comma = start + value.find(',').filter(|&comma| is_numeric && comma + 1 < value.len())?;
        let fix = "use a decimal point, as in 1.5, and no thousands separator but _, as in 1_000";
        Some((comma..comma + 1, "a number cannot contain a comma", fix))
    }

    fn bad_value(&self) -> Option<Explanation> {
        let (start, value) = self.value()?;
        let is_any = |words: &[&str]| words.iter().any(|word| value.eq_ignore_ascii_case(word));
        let (cause, fix) = match self.cause {
            _ if self.at < start => return None,
            _ if value.is_empty() => ("the key has no value", "give it one, or remove the line"),
            _ if is_any(&["null", "nil", "none", "~"]) => {
                ("TOML has no null", "leave the key out, or quote it if it is text")
            }
            _ if is_any(&["true", "false", "yes", "no", "on", "off"]) => {
                ("this is not a TOML boolean", "write true or false in lower case, or quote it if it is text")
            }
            _ if value.starts_with(['"', '\'']) && has(self.cause, " string, expected `") => {
                ("the string is never closed", "add the closing quote")
            }
            _ if value.starts_with(['"', '\'', '[', '{']) => return None,
            _ if value.contains(|c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E' | 'T' | 'Z'))
                || value.matches('.').count() > 1 =>
            {
                ("this is not a number, a boolean or a date", "if it is text or a duration, put it in quotes")
            }
            _ => return None,
        };
        Some((start..start + value.len(), cause, fix))
    }
}

/// `"C:\temp"` is valid TOML, with a tab in it.
#[inline]
pub fn is_mangled_windows_path(text: &str) -> bool {
    matches!(text.as_bytes(), [b'A'..=b'Z', b':', 8..=13 | 27, b'a'..=b'z', ..])
}

/// The offset just past the string that opens at `start`.
pub fn string_end(bytes: &[u8], start: usize) -> usize {
    let quote = bytes[start];
    let multiline = bytes[start..].starts_with(&[quote; 3]);
    let mut at = start + if multiline { 3 } else { 1 };
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'\\' if quote == b'"' && bytes.get(at + 1) != Some(&b'\n') => at += 1,
            b'\n' if !multiline => return at,
            _ if byte != quote => {}
            _ if !multiline => return at + 1,
            _ if bytes[at..].starts_with(&[quote; 3]) => {
                return at + bytes[at..].iter().take(5).take_while(|&&b| b == quote).count();
            }
            _ => {}
        }
        at += 1;
    }
    bytes.len()
}
