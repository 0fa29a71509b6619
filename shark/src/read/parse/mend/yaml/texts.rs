//! Finds YAML's block scalars, and its strings that span lines, by their indentation.

use std::ops::Range;

use super::line::Line;
use crate::read::parse::mend::common::{Texts, line_at, lines_after};
use crate::read::parse::strings::blank_escapes;

pub fn long_texts(text: &str) -> Texts {
    let mut texts = Texts::default();
    for whole in std::iter::once(line_at(text, 0)).chain(lines_after(text, 0)) {
        if texts.around(whole.start).is_some()
            || texts.0.last().is_some_and(|last| last.end == whole.start)
        {
            continue;
        }
        let Some(line) = Line::new(text, whole) else {
            continue;
        };
        let Some(value) = line.value() else { continue };
        let written = &text[value.clone()];
        let end = if written.starts_with(['"', '\'']) {
            end_of_string(&line, value.start)
        } else if is_block_header(written) {
            end_of_block(&line)
        } else {
            None
        };
        if let Some(end) = end {
            texts.0.push(value.start..end);
        }
    }
    texts
}

/// Whether `value` starts a block scalar. An anchor or a tag may come before its `|` or `>`, and a
/// digit or a sign after it.
fn is_block_header(value: &str) -> bool {
    let last_word = value.rsplit(' ').next().unwrap_or_default();
    let [b'|' | b'>', indicators @ ..] = last_word.as_bytes() else {
        return false;
    };
    value.starts_with(['|', '>', '&', '!'])
        && indicators
            .iter()
            .all(|byte| matches!(byte, b'+' | b'-' | b'1'..=b'9'))
}

/// The lines with content that are indented below `line`.
fn lines_below<'a>(line: &Line<'a>) -> impl Iterator<Item = Range<usize>> + use<'a> {
    let text = line.text;
    let level = line.level();
    let with_content =
        lines_after(text, line.whole.start).filter(|whole| !text[whole.clone()].trim().is_empty());
    with_content.take_while(move |whole| spaces_before(text, whole) > level)
}

fn spaces_before(text: &str, line: &Range<usize>) -> usize {
    line.len() - text[line.clone()].trim_start_matches(' ').len()
}

/// The first line of a block sets its indentation, and a line with less is outside it.
fn end_of_block(line: &Line<'_>) -> Option<usize> {
    let has_indicator = line.content().ends_with(|c: char| c.is_ascii_digit());
    let mut indent = None;
    let mut end = None;
    for whole in lines_below(line) {
        let own = spaces_before(line.text, &whole);
        if own < *indent.get_or_insert(own) && !has_indicator {
            break;
        }
        end = Some(whole.end);
    }
    end
}

/// The offset of the `quote` that closes a string. `inside` starts after the opening one.
pub fn closing_quote(inside: &str, quote: &str) -> Option<usize> {
    let plain = if quote == "'" {
        inside.replace("''", "  ")
    } else {
        blank_escapes(inside)
    };
    plain.find(quote)
}

fn end_of_string(line: &Line<'_>, start: usize) -> Option<usize> {
    let text = line.text;
    let quote = &text[start..=start];
    let closer = |range: Range<usize>| {
        let length = closing_quote(&text[range.clone()], quote)?;
        Some(range.start + length + 1)
    };
    if closer(start + 1..line.whole.end).is_some() {
        return None;
    }
    lines_below(line).find_map(closer)
}
