//! Cuts the line that a problem is on out of its source.

use std::ops::Range;

use crate::model::error::Excerpt;
use crate::model::wording::{HIDDEN, push_printable};

/// About how many bytes are kept before the problem, and from it on.
const BEFORE: usize = 60;
const AFTER: usize = 100;

/// `masks` are the ranges to hide, in order and apart.
pub fn cut(
    text: &str,
    line_start: usize,
    problem: Range<usize>,
    masks: &[Range<usize>],
) -> Option<Excerpt> {
    let at = text.floor_char_boundary(problem.start);
    let start = text
        .floor_char_boundary(at.saturating_sub(BEFORE))
        .max(line_start);
    let window = &text[start..text.ceil_char_boundary(at.saturating_add(AFTER))];
    let (shown, is_cropped) = match window.split_once('\n') {
        Some((line, _)) => (line.strip_suffix('\r').unwrap_or(line), false),
        None => (window, start + window.len() < text.len()),
    };
    if shown.trim().is_empty() {
        return None;
    }

    let mut masks = masks[masks.partition_point(|mask| mask.end <= start)..]
        .iter()
        .peekable();
    let mut line = String::from(if start > line_start { "..." } else { "" });
    let mut highlight: Option<Range<usize>> = None;
    let mut was_masked = false;
    for (index, c) in shown.char_indices() {
        let offset = start + index;
        while masks.next_if(|mask| mask.end <= offset).is_some() {}
        let is_masked = masks.peek().is_some_and(|mask| mask.contains(&offset));
        // Where in `line` this character is shown.
        let mut from = line.len();
        if is_masked && was_masked {
            // One `HIDDEN` stands for a whole run of masked characters.
            from -= HIDDEN.len();
        } else if is_masked {
            line.push_str(HIDDEN);
        } else if c == '\t' {
            line.push(c);
        } else {
            push_printable(&mut line, c);
        }
        was_masked = is_masked;
        if offset == at || problem.contains(&offset) {
            highlight.get_or_insert(from..from).end = line.len();
        }
    }
    let highlight = highlight.unwrap_or(line.len()..line.len());
    if is_cropped {
        line.push_str("...");
    }
    Some(Excerpt { line, highlight })
}
