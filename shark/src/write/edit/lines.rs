//! Finds the edges of lines and of what stands between values, and replaces text.

use std::ops::Range;

/// Replaces the range with the text, which has plain newlines.
pub type Splice = (Range<usize>, String);

pub fn apply(text: &str, mut splices: Vec<Splice>, newline: &str) -> String {
    splices.sort_by_key(|(range, _)| (range.start, range.end));
    let mut edited = String::with_capacity(text.len());
    let mut at = 0;
    for (range, new) in splices {
        edited.extend([&text[at..range.start.max(at)], &new.replace('\n', newline)]);
        at = at.max(range.end);
    }
    edited + &text[at..]
}

/// What ends the first line.
pub fn newline_of(text: &str) -> &'static str {
    match text.split_inclusive('\n').next() {
        Some(line) if line.ends_with("\r\n") => "\r\n",
        _ => "\n",
    }
}

pub fn line_start(text: &str, at: usize) -> usize {
    match text[..at].rfind('\n') {
        Some(newline) => newline + 1,
        None => 0,
    }
}

/// The offset just past the newline of the line at `at`.
pub fn line_end(text: &str, at: usize) -> usize {
    match text[at..].find('\n') {
        Some(newline) => at + newline + 1,
        None => text.len(),
    }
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
    let at = skip_blank(text, end);
    if text[at..].starts_with(',') {
        Some(at)
    } else {
        None
    }
}

/// Each line from `start` on, with its offset.
pub fn lines_from(text: &str, start: usize) -> impl Iterator<Item = (usize, &str)> {
    text[start..].split_inclusive('\n').scan(start, |at, line| {
        let start = *at;
        *at += line.len();
        Some((start, line))
    })
}

/// What a line says after its `#`.
pub fn comment(line: &str) -> Option<&str> {
    line.trim().strip_prefix('#').map(str::trim_start)
}
