//! Finds the slip behind an error in YAML. The parser often notices it a line late, or a line early.
//!
//! Each line near the error offers its guesses, and each guess is tried. The one that takes the parser
//! furthest is right. Among those that make the text parse, the schema decides.

mod indentation;
mod line;
mod texts;

use std::cmp::Reverse;

use line::Line;
pub use texts::long_texts;

use super::common::{Texts, line_at, lines_after};
use super::{Mending, Slip, Trials};
use crate::model::error::{Basis, Cause, Problem};
use crate::model::schema::{Schema, Type};
use crate::model::tree::Node;

/// How far above the error a slip is looked for.
const LINES_BACK: usize = 40;
const MOST_TRIES: usize = 32;

/// How well a guess has done. More is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    FailsOnLine(usize),
    /// With this many keys and values that the schema has no place for.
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
    let mut best = (
        Outcome::FailsOnLine(line_number(
            text,
            lines.get(own).map_or(at, |line| line.start.max(at)),
        )),
        None,
    );
    for guess in guesses(schema, texts, &lines, own)
        .into_iter()
        .take(MOST_TRIES)
    {
        let guessed_line = line_number(text, guess.at.start);
        let outcome = trials.run(text, &guess.edits, |mended, parsed| {
            match parsed.problems.first() {
                None => {
                    Outcome::Parses(Reverse(misfits(schema, Some(schema.root()), &parsed.root)))
                }
                Some(error) => Outcome::FailsOnLine(line_number(mended, error.span.range().start)),
            }
        });
        let Some(outcome) = outcome else { break };
        // Two slips in a row can be told from one only where the first is plain.
        let is_plain = matches!(
            guess.mending,
            Mending::Fix(Basis::Punctuation | Basis::Comment)
        );
        let is_one_of_two = is_plain
            && best.1.is_none()
            && outcome == best.0
            && outcome > Outcome::FailsOnLine(guessed_line);
        if (outcome > best.0 && outcome > Outcome::FailsOnLine(guessed_line)) || is_one_of_two {
            best = (outcome, Some(guess));
        }
        if best.0 == Outcome::Parses(Reverse(0)) {
            break;
        }
    }
    best.1.or_else(|| {
        let plain = lines
            .iter()
            .take(own + 1)
            .rev()
            .take(2)
            .rev()
            .filter_map(|line| line.key_slip(schema));
        plain
            .into_iter()
            .find(|slip| slip.mending == Mending::Fix(Basis::Punctuation))
    })
}

fn line_number(text: &str, at: usize) -> usize {
    text[..text.floor_char_boundary(at)].matches('\n').count()
}

/// The lines with structure from some way above `at` to the one below it, and the index of the one at `at`.
fn lines_around<'a>(text: &'a str, texts: &Texts, at: usize) -> (Vec<Line<'a>>, usize) {
    let as_line = |whole: std::ops::Range<usize>| {
        Line::new(text, whole).filter(|line| texts.around(line.whole.start).is_none())
    };
    let upwards = std::iter::successors(Some(line_at(text, at)), |line| {
        Some(line_at(text, line.start.checked_sub(1)?))
    });
    let mut lines: Vec<_> = upwards.filter_map(as_line).take(LINES_BACK).collect();
    lines.reverse();
    let own = lines.len().saturating_sub(1);
    lines.extend(lines_after(text, at).find_map(as_line));
    (lines, own)
}

/// The likeliest first.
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
