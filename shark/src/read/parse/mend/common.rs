//! The slips that look the same in every format, and the ways to look at a line.

use std::ops::Range;

use super::Slip;
use crate::model::error::{Basis, Cause, MAX_PROBLEMS, TextEdit};
use crate::model::schema::Schema;
use crate::read::parse::string_end;

pub const WINDOWS_PATH: &str =
    r"for a Windows path use single quotes, as in 'C:\dir', or double each backslash";

/// The strings and block scalars that span lines, in order.
#[derive(Default)]
pub struct Texts(pub Vec<Range<usize>>);

impl Texts {
    /// The one that has begun before `at`, and has not ended.
    pub fn around(&self, at: usize) -> Option<&Range<usize>> {
        let begun = self.0.partition_point(|text| text.start < at);
        self.0[..begun].last().filter(|text| at < text.end)
    }
}

/// The line around `at`, without its end.
pub fn line_at(text: &str, at: usize) -> Range<usize> {
    let at = text.floor_char_boundary(at);
    let start = match text[..at].rfind('\n') {
        Some(newline) => newline + 1,
        None => 0,
    };
    let line = text[start..].split('\n').next().unwrap_or_default();
    start..start + line.strip_suffix('\r').unwrap_or(line).len()
}

/// The lines below the one around `at`.
pub fn lines_after(text: &str, at: usize) -> impl Iterator<Item = Range<usize>> {
    let next = move |at: usize| {
        let start = at + text[at..].find('\n')? + 1;
        if start < text.len() {
            Some(line_at(text, start))
        } else {
            None
        }
    };
    std::iter::successors(next(text.floor_char_boundary(at)), move |line| {
        next(line.end)
    })
}

/// The line around `at` and then those above it, nearest first.
pub fn lines_upwards(text: &str, at: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::successors(Some(line_at(text, at)), move |line| {
        let end_of_previous = line.start.checked_sub(1)?;
        Some(line_at(text, end_of_previous))
    })
}

/// `range` without the white space at its ends.
pub fn trimmed(text: &str, range: Range<usize>) -> Range<usize> {
    let rest = text[range.clone()].trim_start();
    let start = range.end - rest.len();
    start..start + rest.trim_end().len()
}

/// The characters of a line that are outside strings and before any comment.
pub fn code(text: &str, line: Range<usize>) -> Vec<(usize, char)> {
    let mut code = Vec::new();
    let mut resume = line.start;
    for (offset, c) in text[line.clone()].char_indices() {
        let at = line.start + offset;
        match c {
            _ if at < resume => {}
            '#' => break,
            '"' | '\'' => resume = string_end(&text.as_bytes()[..line.end], at),
            _ => code.push((at, c)),
        }
    }
    code
}

/// A line without its indentation and its comment.
pub fn content(text: &str, line: Range<usize>) -> Range<usize> {
    let mut at = line.start;
    while let Some(length) = text[at..line.end].find(['"', '\'', '#']) {
        at += length;
        if text[at..].starts_with('#') {
            return trimmed(text, line.start..at);
        }
        at = text.ceil_char_boundary(string_end(&text.as_bytes()[..line.end], at).min(line.end));
    }
    trimmed(text, line)
}

pub fn is_in_key(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | '$' | '@')
}

/// Whether any table has the key, or the last part of a dotted one.
pub fn is_field(schema: &Schema, key: &str) -> bool {
    let last = key.rsplit('.').next().unwrap_or(key);
    schema
        .tables()
        .iter()
        .any(|table| table.any_field(last).is_some() || table.json_field(last).is_some())
}

/// Conflict markers and Markdown fences. The errors that they cause may be anywhere.
pub fn in_whole_file(text: &str, texts: &Texts) -> Vec<Slip> {
    let mut slips = Vec::<Slip>::new();
    let mut fences = Vec::new();
    let mut is_in_conflict = false;
    // Only the first side of a conflict is read. This is where the rest of it starts.
    let mut theirs = None;
    let mut at = 0;
    for line in text.split_inclusive('\n') {
        let whole = at..at + line.len();
        at = whole.end;
        if slips.len() > MAX_PROBLEMS {
            break;
        }
        if !is_in_conflict && texts.around(whole.start).is_some() {
            continue;
        }
        // A marker's line is left blank, so that the edits of two conflicts in a row do not touch.
        let end = whole.start + line.trim_end().len();
        let is = |marker: &str| {
            line.strip_prefix(marker)
                .is_some_and(|rest| rest.chars().next().is_none_or(char::is_whitespace))
        };
        if is("<<<<<<<") || (!is_in_conflict && (is("=======") || is(">>>>>>>"))) {
            let slip = Slip::new(
                whole.start..whole.start + 7,
                "this is a merge conflict marker",
                "finish the merge",
            );
            slips.push(slip.reading_past([TextEdit::new(whole.start..end, "")]));
            is_in_conflict = is("<<<<<<<");
        } else if is("=======") || (is_in_conflict && is("|||||||")) {
            theirs = theirs.or(Some(whole.start));
        } else if is(">>>>>>>")
            && let Some(slip) = slips.last_mut()
        {
            slip.edits
                .push(TextEdit::new(theirs.take().unwrap_or(whole.start)..end, ""));
            is_in_conflict = false;
        } else if line
            .trim_end()
            .strip_prefix("```")
            .is_some_and(|name| name.chars().all(char::is_alphanumeric))
        {
            fences.push(whole);
        }
    }
    slips.extend(fence_slip(text, fences));
    slips
}

/// One slip for all the Markdown fences at the start and the end of the text.
fn fence_slip(text: &str, mut fences: Vec<Range<usize>>) -> Option<Slip> {
    // A fence in the middle may be part of a string that has lost its quotes.
    fences.retain(|fence| {
        text[..fence.start].trim().is_empty() || text[fence.end..].trim().is_empty()
    });
    let start = fences.first()?.start;
    let slip = Slip::new(
        start..start + 3,
        "this is a Markdown code fence",
        "delete the lines with ```",
    );
    let edits = fences.into_iter().map(|fence| TextEdit::new(fence, ""));
    Some(slip.editing(edits, Basis::Punctuation))
}

/// What a word processor or a web page has put in place of ASCII.
pub fn odd_character(text: &str, line: Range<usize>) -> Option<Slip> {
    let code = code(text, line.clone());
    // Between words, a dash is part of a text that has lost its quotes.
    let is_in_text = |at: usize, c| {
        matches!(c, '–' | '—')
            && text[line.start..at]
                .trim_end()
                .ends_with(char::is_alphabetic)
    };
    let &(at, odd) = code
        .iter()
        .find(|&&(at, c)| plain_form(c).is_some() && !is_in_text(at, c))?;
    let (plain, message, fix) = plain_form(odd)?;
    let slip = Slip::new(at..at + odd.len_utf8(), message, fix);
    if plain != "\"" {
        let mut edits = Vec::new();
        for (at, c) in code {
            // A curly quote starts a string, and what is in that is text.
            if plain_form(c).is_some_and(|(plain, ..)| plain == "\"") {
                break;
            }
            if c == odd {
                edits.push(TextEdit::new(at..at + c.len_utf8(), plain));
            }
        }
        return Some(slip.editing(edits, Basis::Punctuation));
    }

    Some(curly_quotes(text, slip, odd, line.end))
}

/// Gives `slip`, which is at the curly quote `opener`, the edits that straighten both quotes.
fn curly_quotes(text: &str, slip: Slip, opener: char, line_end: usize) -> Slip {
    let closers: &[char] = if matches!(opener, '‘' | '’') {
        &['’', '\'']
    } else {
        &['”', '“', '"']
    };
    let inside = slip.at.end;
    let Some((length, closer)) = text[inside..line_end].match_indices(closers).next() else {
        return slip.replacing("\"", Basis::Guess);
    };
    let basis = if text[inside..inside + length].contains(['\\', '"']) {
        Basis::Guess
    } else {
        Basis::Punctuation
    };
    let quotes = [
        slip.at.clone(),
        inside + length..inside + length + closer.len(),
    ];
    slip.editing(quotes.map(|quote| TextEdit::new(quote, "\"")), basis)
}

/// The ASCII that `c` stands for, with the message and the fix.
fn plain_form(c: char) -> Option<(&'static str, &'static str, &'static str)> {
    let full_width = |plain| {
        (
            plain,
            "this is full-width punctuation",
            "use the ASCII character",
        )
    };
    Some(match c {
        '“' | '”' | '„' | '‘' | '’' | '＂' => (
            "\"",
            "curly quotes do not make a string",
            "use straight quotes: \"text\"",
        ),
        '\u{a0}' | '\u{202f}' | '\u{2007}' => (
            " ",
            "this is a non-breaking space",
            "replace it with a plain space",
        ),
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
            ("", "there is an invisible character here", "delete it")
        }
        '−' | '–' | '—' => (
            "-",
            "this is a typographic dash",
            "use a plain minus sign: -",
        ),
        '＝' => full_width("="),
        '，' => full_width(","),
        '：' => full_width(":"),
        '［' => full_width("["),
        '］' => full_width("]"),
        _ if c.is_whitespace() && !c.is_ascii() => {
            (" ", "this is not a plain space", "replace it with one")
        }
        _ => return None,
    })
}

/// Offers to double each backslash of `string`. `None` if they are all doubled already.
pub fn backslashes(text: &str, string: Range<usize>, fix: &'static str) -> Option<Slip> {
    if !text[string.clone()].replace(r"\\", "").contains('\\') {
        return None;
    }
    let all: Vec<_> = text[string.clone()]
        .match_indices('\\')
        .map(|(at, _)| string.start + at)
        .collect();
    let is_bad =
        |&&at: &&usize| !text[at + 1..].starts_with(['\\', '"', '/', 'b', 'f', 'n', 'r', 't']);
    let at = *all.iter().find(is_bad).or(all.first())?;
    let slip = Slip::new(
        at..at + 1,
        "a backslash in double quotes starts an escape, and this one is not valid",
        fix,
    );
    Some(slip.editing(
        all.into_iter().map(|at| TextEdit::insert(at, "\\")),
        Basis::Guess,
    ))
}

/// The bracket at `bracket`, which should close at `end`.
pub fn unclosed(text: &str, bracket: usize, end: usize) -> Slip {
    let (message, fix, closer) = if text[bracket..].starts_with('[') {
        (
            "this '[' is never closed",
            "add ']' after the list's last item",
            "]",
        )
    } else {
        (
            "this '{' is never closed",
            "add '}' after the table's last value",
            "}",
        )
    };
    Slip::new(bracket..bracket + 1, message, fix)
        .editing([TextEdit::insert(end, closer)], Basis::Guess)
}

/// A list or a table that should open with `bracket` at `at`.
pub fn unopened(at: usize, bracket: char) -> Slip {
    let message = if bracket == '[' {
        "the list's '[' is missing"
    } else {
        "the table's '{' is missing"
    };
    Slip::new(at..at, message, "add it").replacing(bracket, Basis::Guess)
}

/// A closing bracket of the other kind.
pub fn wrong_closer(text: &str, at: usize) -> Slip {
    let (message, fix, closer) = if text[at..].starts_with('}') {
        ("a list is closed by ']', not by '}'", "write ]", "]")
    } else {
        ("a table is closed by '}', not by ']'", "write }", "}")
    };
    Slip::new(at..at + 1, message, fix).replacing(closer, Basis::Guess)
}

/// Pairs in the square brackets at `opener` and `closer`, or items in braces.
pub fn wrong_brackets(text: &str, opener: usize, closer: usize) -> Slip {
    let (message, fix, [open, close]) = if text[opener..].starts_with('[') {
        (
            "keys with values go in braces, not in square brackets",
            "write { } in place of [ ]",
            ["{", "}"],
        )
    } else {
        (
            "the items of a list go in square brackets, not in braces",
            "write [ ] in place of { }",
            ["[", "]"],
        )
    };
    let edits = [
        TextEdit::new(opener..opener + 1, open),
        TextEdit::new(closer..closer + 1, close),
    ];
    Slip::new(opener..opener + 1, message, fix).editing(edits, Basis::Guess)
}

pub fn missing_comma(at: usize, basis: Basis) -> Slip {
    Slip::of(at..at, Cause::MissingComma).replacing(",", basis)
}

pub fn stray(text: &str, at: usize) -> Slip {
    let at = at..text.ceil_char_boundary(at + 1);
    let slip = match &text[at.clone()] {
        "]" | "}" => Slip::of(at, Cause::StrayBracket),
        _ => Slip::new(at, "this character does not belong here", "delete it"),
    };
    slip.replacing("", Basis::Guess)
}
