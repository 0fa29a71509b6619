//! The slips that look the same in every format.

use std::ops::Range;

use super::{Slip, Trust};
use crate::model::error::{MAX_PROBLEMS, TextEdit};
use crate::read::parse::string_end;

/// Conflict markers and Markdown fences. The errors that they cause may be anywhere.
pub fn in_whole_file(text: &str) -> Vec<Slip> {
    let (mut slips, mut fences, mut at) = (Vec::<Slip>::new(), Vec::new(), 0);
    // Where the part that is passed over starts, inside a conflict.
    let (mut is_in_conflict, mut theirs) = (false, None);
    for line in text.split_inclusive('\n') {
        let whole = at..at + line.len();
        at = whole.end;
        // A marker's line is left blank, so that the edits of two conflicts in a row do not touch.
        let end = whole.start + line.trim_end().len();
        if slips.len() > MAX_PROBLEMS {
            break;
        }
        let is = |marker: &str| {
            line.strip_prefix(marker).is_some_and(|rest| rest.chars().next().is_none_or(char::is_whitespace))
        };
        if is("<<<<<<<") || (!is_in_conflict && (is("=======") || is(">>>>>>>"))) {
            let slip = Slip::new(whole.start..whole.start + 7, "this is a merge conflict marker", "finish the merge");
            slips.push(slip.editing([TextEdit::new(whole.start..end, "")], Trust::Makeshift));
            is_in_conflict = is("<<<<<<<");
        } else if is("=======") || (is_in_conflict && is("|||||||")) {
            theirs = theirs.or(Some(whole.start));
        } else if is(">>>>>>>")
            && let Some(slip) = slips.last_mut()
        {
            slip.edits.push(TextEdit::new(theirs.take().unwrap_or(whole.start)..end, ""));
            is_in_conflict = false;
        } else if line.starts_with("```") {
            fences.push(whole);
        }
    }
    // One in the middle may be part of a string.
    fences.retain(|fence| text[..fence.start].trim().is_empty() || text[fence.end..].trim().is_empty());
    if let Some(first) = fences.first() {
        let slip =
            Slip::new(first.start..first.start + 3, "this is a Markdown code fence", "delete the lines with ```");
        slips.push(slip.editing(fences.into_iter().map(|fence| TextEdit::new(fence, "")), Trust::Certain));
    }
    slips
}

/// The characters of a line that are outside strings and before any comment.
pub fn code(text: &str, line: Range<usize>) -> impl Iterator<Item = (usize, char)> {
    let mut resume = 0;
    let chars = text[line.clone()].char_indices().map(move |(at, c)| (line.start + at, c));
    let outside = chars.filter(move |&(at, c)| {
        if at >= resume && matches!(c, '"' | '\'') {
            resume = string_end(&text.as_bytes()[..line.end], at);
        }
        at >= resume
    });
    outside.take_while(|&(_, c)| c != '#')
}

/// What a word processor or a web page has put in place of ASCII.
pub fn odd_character(text: &str, line: Range<usize>) -> Option<Slip> {
    let (at, c) = code(text, line.clone()).find(|&(_, c)| plain_form(c).is_some())?;
    let (plain, cause, fix) = plain_form(c)?;
    let slip = Slip::new(at..at + c.len_utf8(), cause, fix);
    if plain != "\"" {
        let same = code(text, line)
            .filter(|&(_, other)| other == c)
            .map(|(at, _)| TextEdit::new(at..at + c.len_utf8(), plain));
        return Some(slip.editing(same, Trust::Certain));
    }
    let closers: &[char] = if matches!(c, '‘' | '’') { &['’', '\''] } else { &['”', '“', '"'] };
    let inside = slip.at.end;
    let closer = text[inside..line.end]
        .match_indices(closers)
        .next()
        .map(|(length, closer)| inside + length..inside + length + closer.len());
    let trust = if closer.as_ref().is_some_and(|closer| !text[inside..closer.start].contains(['\\', '"'])) {
        Trust::Certain
    } else {
        Trust::Likely
    };
    let quotes: Vec<_> = [slip.at.clone()].into_iter().chain(closer).map(|quote| TextEdit::new(quote, "\"")).collect();
    Some(slip.editing(quotes, trust))
}

fn plain_form(c: char) -> Option<(&'static str, &'static str, &'static str)> {
    let full_width = |plain| (plain, "this is full-width punctuation", "use the ASCII character");
    Some(match c {
        '“' | '”' | '„' | '‘' | '’' | '＂' => {
            ("\"", "curly quotes do not make a string", "use straight quotes: \"text\"")
        }
        '\u{a0}' | '\u{202f}' | '\u{2007}' => (" ", "this is a non-breaking space", "replace it with a plain space"),
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => ("", "there is an invisible character here", "delete it"),
        '−' | '–' | '—' => ("-", "this is a typographic dash", "use a plain minus sign: -"),
        '＝' => full_width("="),
        '，' => full_width(","),
        '：' => full_width(":"),
        '［' => full_width("["),
        '］' => full_width("]"),
        _ if c.is_whitespace() && !c.is_ascii() => (" ", "this is not a plain space", "replace it with one"),
        _ => return None,
    })
}

/// A string's backslashes, each doubled, unless they are already.
pub fn backslashes(text: &str, string: Range<usize>, fix: &'static str) -> Option<Slip> {
    if !text[string.clone()].replace(r"\\", "").contains('\\') {
        return None;
    }
    let all: Vec<_> = text[string.clone()].match_indices('\\').map(|(at, _)| string.start + at).collect();
    let is_bad = |&&at: &&usize| !text[at + 1..].starts_with(['\\', '"', '/', 'b', 'f', 'n', 'r', 't']);
    let at = *all.iter().find(is_bad).or(all.first())?;
    let slip = Slip::new(at..at + 1, "a backslash in double quotes starts an escape, and this one is not valid", fix);
    Some(slip.editing(all.into_iter().map(|at| TextEdit::insert(at, "\\")), Trust::Likely))
}

#[cfg(any(feature = "json", feature = "yaml"))]
pub fn unclosed(bracket: usize, is_list: bool, end: usize) -> Slip {
    let (cause, fix, closer) = match is_list {
        true => ("this '[' is never closed", "add ']' after the list's last item", "]"),
        false => ("this '{' is never closed", "add '}' after the table's last value", "}"),
    };
    Slip::new(bracket..bracket + 1, cause, fix).editing([TextEdit::insert(end, closer)], Trust::Likely)
}

pub fn missing_comma(at: usize, trust: Trust) -> Slip {
    Slip::new(at..at, "a comma is missing here", "add it").replacing(",", trust)
}

pub fn is_in_key(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | '$' | '@')
}
