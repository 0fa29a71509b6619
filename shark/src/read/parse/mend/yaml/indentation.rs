//! Slips in how YAML's lines are indented.

use super::line::Line;
use crate::model::error::{Basis, Cause, TextEdit};
use crate::read::parse::mend::Slip;
use crate::read::parse::mend::common::{Texts, line_at, lines_after};

const MOST_TABS: usize = 10_000;
const MOST_LEVELS: usize = 4;

/// The guesses for a `line` that is indented with a tab: to replace all such tabs from there on, or
/// to put only this line at some level.
pub fn tabs(line: &Line<'_>, above: &[Line<'_>], texts: &Texts) -> Vec<Slip> {
    let text = line.text;
    let indent = line.whole.start..line.start;
    if !text[indent.clone()].contains('\t') {
        return Vec::new();
    }
    let mut edits = Vec::new();
    for whole in std::iter::once(line.whole.clone()).chain(lines_after(text, line.whole.start)) {
        if edits.len() >= MOST_TABS {
            break;
        }
        let own = &text[whole.clone()];
        let own = &own[..own.len() - own.trim_start_matches([' ', '\t']).len()];
        if own.contains('\t') && texts.around(whole.start).is_none() {
            edits.push(TextEdit::new(
                whole.start..whole.start + own.len(),
                own.replace('\t', "  "),
            ));
        }
    }
    let slip = || Slip::of(indent.clone(), Cause::Tab);
    let mut slips = Vec::new();
    if edits.len() > 1 {
        slips.push(slip().editing(edits, Basis::Guess));
    }
    for level in levels(line, above).into_iter().chain([0]) {
        slips.push(slip().replacing(" ".repeat(level), Basis::Guess));
    }
    slips
}

/// The indentations at which `line` would fit with the lines above, the innermost first.
fn levels(line: &Line<'_>, above: &[Line<'_>]) -> Vec<usize> {
    let mut levels = Vec::new();
    if let Some(previous) = above.last() {
        levels.push(previous.next_indent());
    }
    for earlier in above.iter().rev() {
        let level = if line.is_item() {
            earlier.indent()
        } else {
            earlier.body - earlier.whole.start
        };
        if !levels.contains(&level) {
            levels.push(level);
        }
    }
    levels
}

/// Guesses that move `line` to each level that it may have been meant for, nearest first.
pub fn shifts(line: &Line<'_>, above: &[Line<'_>]) -> Vec<Slip> {
    let mut levels = levels(line, above);
    // The first line of a block may be the one that is out of step.
    let next = lines_after(line.text, line.start).find_map(|whole| Line::new(line.text, whole));
    if let Some(next) = next
        && !levels.contains(&next.indent())
    {
        levels.push(next.indent());
    }
    levels.retain(|&level| level != line.indent());
    levels.sort_by_key(|level| level.abs_diff(line.indent()));
    levels.truncate(MOST_LEVELS);

    let mut slips = Vec::new();
    for level in levels {
        let message = if level < line.indent() {
            "this line is indented too far"
        } else {
            "this line is not indented far enough"
        };
        let at = line.start..line.text.ceil_char_boundary(line.start + 1);
        let slip = Slip::new(
            at,
            message,
            "line it up with the others of its table or list",
        );
        let edit = TextEdit::new(line.whole.start..line.start, " ".repeat(level));
        slips.push(slip.editing([edit], Basis::Guess));
    }
    slips
}

/// Guesses that `line` is an item without its dash, if the line above or below it is one.
pub fn missing_dash(line: &Line<'_>, above: &[Line<'_>]) -> Option<Slip> {
    let below = lines_after(line.text, line.start).find_map(|whole| Line::new(line.text, whole));
    let item = above
        .iter()
        .rev()
        .take(8)
        .chain(&below)
        .find(|other| other.is_item() && other.indent() <= line.indent())?;
    if line.is_item() {
        return None;
    }
    let slip = Slip::new(
        line.start..line.start,
        "the dash of this item is missing",
        "write - before it",
    );
    let dash = format!("{}- ", " ".repeat(item.indent()));
    let edit = TextEdit::new(line.whole.start..line.start, dash);
    Some(slip.editing([edit], Basis::Guess))
}

/// Guesses that `line` belongs to the block of text that ends above it, if it has no key.
pub fn out_of_block(line: &Line<'_>, texts: &Texts) -> Option<Slip> {
    let last = line.text[..line.whole.start]
        .trim_end()
        .len()
        .checked_sub(1)?;
    if texts.around(last).is_none() || line.content().contains(':') {
        return None;
    }
    let above = &line.text[line_at(line.text, last)];
    let indent = &above[..above.len() - above.trim_start_matches(' ').len()];
    let slip = Slip::new(
        line.start..line.start,
        "this line is not indented far enough",
        "line it up with the text above it",
    );
    Some(slip.editing(
        [TextEdit::new(line.whole.start..line.start, indent)],
        Basis::Guess,
    ))
}
