//! Finds the slip behind an error in YAML. The parser often notices it a line late, or a line
//! early.
//!
//! The text and the parser's error come in. `texts` finds the block scalars and long strings, which
//! are left alone. Each line near the error offers its guesses, from `line` and `indentation`, and
//! each guess is tried. The one that takes the parser furthest goes out as the slip. Among those
//! that make the text parse, the schema decides.

mod indentation;
mod line;
mod texts;

use std::cmp::Reverse;

use line::Line;
pub use texts::long_texts;

use super::common::{Texts, lines_after, lines_upwards};
use super::{Mending, Slip, Trials};
use crate::model::error::{Basis, Cause, Problem};
use crate::model::schema::{Schema, Type};
use crate::model::tree::Node;
use crate::read::parse::Parsed;

/// How far above the error a slip is looked for.
const LINES_BACK: usize = 40;
const MOST_TRIES: usize = 32;

/// How well a guess has done. More is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    FailsOnLine(usize),
    /// The text parses, with this many keys and values that the schema has no place for.
    Parses(Reverse<usize>),
}

pub fn slip(
    schema: &Schema,
    text: &str,
    texts: &Texts,
    error: &Problem,
    trials: &mut Trials,
) -> Option<Slip> {
    if matches!(error.cause(), None | Some(Cause::DuplicateKey)) {
        return None;
    }
    let at = text.floor_char_boundary(error.span.range().start);
    let (lines, own) = lines_around(text, texts, at);
    let error_at = match lines.get(own) {
        Some(line) => line.start.max(at),
        None => at,
    };
    let mut best_outcome = Outcome::FailsOnLine(line_number(text, error_at));
    let mut best_guess = None;
    let guesses = guesses(schema, texts, &lines, own);
    for guess in guesses.into_iter().take(MOST_TRIES) {
        let judge = |mended: &str, parsed: Parsed<'_>| outcome_of(schema, mended, &parsed);
        let Some(outcome) = trials.run(text, &guess.edits, judge) else {
            break;
        };
        let passes_own_line = outcome > Outcome::FailsOnLine(line_number(text, guess.at.start));
        // A guess that takes the parser no further may have mended the first of two slips in a row.
        // That is only believed of a fix to punctuation or to a comment's mark.
        let is_plain = matches!(
            guess.mending,
            Mending::Fix(Basis::Punctuation | Basis::Comment)
        );
        let is_one_of_two = is_plain && best_guess.is_none() && outcome == best_outcome;
        if passes_own_line && (outcome > best_outcome || is_one_of_two) {
            best_outcome = outcome;
            best_guess = Some(guess);
        }
        if best_outcome == Outcome::Parses(Reverse(0)) {
            break;
        }
    }
    best_guess.or_else(|| punctuation_slip(schema, &lines, own))
}

fn outcome_of(schema: &Schema, mended: &str, parsed: &Parsed<'_>) -> Outcome {
    match parsed.problems.first() {
        None => Outcome::Parses(Reverse(misfits(schema, Some(schema.root()), &parsed.root))),
        Some(error) => Outcome::FailsOnLine(line_number(mended, error.span.range().start)),
    }
}

/// A slip in the punctuation of a key, on the line above `lines[own]` or else on that line.
fn punctuation_slip(schema: &Schema, lines: &[Line<'_>], own: usize) -> Option<Slip> {
    for line in lines.iter().take(own + 1).skip(own.saturating_sub(1)) {
        if let Some(slip) = line.key_slip(schema)
            && slip.mending == Mending::Fix(Basis::Punctuation)
        {
            return Some(slip);
        }
    }
    None
}

fn line_number(text: &str, at: usize) -> usize {
    text[..text.floor_char_boundary(at)].matches('\n').count()
}

/// The lines with structure from some way above `at` to the one below it, and the index of the one
/// at `at`.
fn lines_around<'a>(text: &'a str, texts: &Texts, at: usize) -> (Vec<Line<'a>>, usize) {
    let as_line = |whole: std::ops::Range<usize>| {
        Line::new(text, whole).filter(|line| texts.around(line.whole.start).is_none())
    };
    let mut lines: Vec<_> = lines_upwards(text, at)
        .filter_map(as_line)
        .take(LINES_BACK)
        .collect();
    lines.reverse();
    let own = lines.len().saturating_sub(1);
    lines.extend(lines_after(text, at).find_map(as_line));
    (lines, own)
}

/// The slips that may be behind an error on `lines[own]`, the likeliest first.
fn guesses(schema: &Schema, texts: &Texts, lines: &[Line<'_>], own: usize) -> Vec<Slip> {
    let mut near: Vec<_> = [Some(own), Some(own + 1), own.checked_sub(1)]
        .into_iter()
        .flatten()
        .filter(|&index| index < lines.len())
        .collect();
    let mut guesses = Vec::new();
    for &index in &near {
        guesses.extend(indentation::out_of_block(&lines[index], texts));
        guesses.extend(indentation::tabs(&lines[index], &lines[..index], texts));
    }
    let mut earlier = Vec::new();
    for (index, line) in lines.iter().enumerate().take(own + 2).rev() {
        let slips = if near.contains(&index) {
            &mut guesses
        } else {
            &mut earlier
        };
        slips.extend(line.key_slip(schema));
        if texts.around(line.whole.end).is_none() {
            slips.extend(line.value_slips());
        }
    }
    // Where two lines disagree, one that is indented by an odd number is more likely the wrong one.
    near.sort_by_key(|&index| lines[index].indent().is_multiple_of(2));
    for &index in &near {
        let mut shifts = indentation::shifts(&lines[index], &lines[..index]);
        if let Some(dash) = indentation::missing_dash(&lines[index], &lines[..index]) {
            let has_key = lines[index].content().contains(':');
            shifts.insert(if has_key { shifts.len() } else { 0 }, dash);
        }
        guesses.extend(shifts);
    }
    guesses.extend(earlier);
    guesses
}

/// How many keys and values of `node` the schema has no place for.
fn misfits(schema: &Schema, ty: Option<&Type>, node: &Node<'_>) -> usize {
    let parts = schema.parts(ty, node);
    let Some(ty) = parts.ty else { return 1 };
    if !node.is_null() && !schema.admits_kind(ty, node) {
        return 1;
    }
    if ty.element().is_none() && schema.table_of(ty).is_none() {
        return 0;
    }
    node.parts()
        .map(|(step, part)| misfits(schema, parts.type_at(step), part))
        .sum()
}
