//! Finds the edges of lines and of what stands between values, and replaces text.

use std::ops::Range;

/// Replaces the range with the text, which has plain newlines.
pub type Splice = (Range<usize>, String);

pub fn apply(text: &str, mut splices: Vec<Splice>, newline: &str) -> String {
    splices.sort_by_key(|(range, _)| (range.start, range.end));
    let (mut edited, mut at) = (String::with_capacity(text.len()), 0);
    for (range, new) in splices {
        edited.extend([&text[at..range.start.max(at)], &new.replace('\n', newline)]);
        at = at.max(range.end);
    }
    edited + &text[at..]
}

/// What ends the first line.
pub fn newline_of(text: &str) -> &'static str {
    if text
        .split_inclusive('\n')
        .next()
        .is_some_and(|line| line.ends_with("\r\n"))
    {
        "\r\n"
    } else {
        "\n"
    }
}

pub fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |newline| newline + 1)
}

/// Just past the newline.
pub fn line_end(text: &str, at: usize) -> usize {
    text[at..]
        .find('\n')
        .map_or(text.len(), |newline| at + newline + 1)
}

/// The spaces that the line at `at` starts with.
pub fn indent(text: &str, at: usize) -> &str {
    let line = &text[line_start(text, at)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// The first offset from `at` on that is not white space or a comment.
pub fn skip_blank(text: &str, mut at: usize) -> usize {
    loop {
        at = text.len() - text[at..].trim_start().len();
        if !text[at..].starts_with('#') {
            return at;
        }
        at = line_end(text, at);
    }
}

/// Where the comma after the value that ends at `end` is, if it has one.
pub fn comma_after(text: &str, end: usize) -> Option<usize> {
    Some(skip_blank(text, end)).filter(|&at| text[at..].starts_with(','))
}

/// Each line from `start` on, with its offset.
pub fn lines_from(text: &str, start: usize) -> impl Iterator<Item = (usize, &str)> {
    text[start..].split_inclusive('\n').scan(start, |at, line| {
        Some((std::mem::replace(at, *at + line.len()), line))
    })
}

/// What a line says after its `#`.
pub fn comment(line: &str) -> Option<&str> {
    line.trim().strip_prefix('#').map(str::trim_start)
}
