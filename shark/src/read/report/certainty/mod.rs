//! Decides which fixes are certain. No other code does, so every fix that is made unasked has
//! passed here.
//!
//! Problems come in with the edits that would fix them. This file sorts out those whose fix has one
//! meaning, with `rename` to judge misspelt names. `trial` then makes the edits and parses the
//! result. The problems whose fixes hold go out marked as certain.
//!
//! A fix is certain when all of this is true:
//!
//! - The file's format is known.
//! - The fix is of a kind that has one meaning, which its `Basis` says, and keeps to that kind.
//! - The file parses with it. The only errors that may be left are single values that cannot be
//!   read, on other lines.
//! - It changes nothing inside a string, and no value that YAML uses in two places.

mod rename;
mod trial;

use rename::is_slip_of_the_fingers;
use trial::Trial;

use crate::model::error::{Basis, Cause, Problem, ProblemKind, TextEdit};
use crate::read::parse::{is_placeholder_text, line_at};
use crate::read::sources::Source;

/// Marks the certain ones among `problems`, which are in reading order and still have their spans.
pub fn judge(sources: &[Source<'_>], problems: &mut [Problem]) {
    for problems in problems.chunk_by_mut(|a, b| a.span.source == b.span.source) {
        let Some(source) = sources.get(problems[0].span.source as usize) else {
            continue;
        };
        for index in proven(source, problems) {
            problems[index].mark_certain();
        }
    }
}

/// The indices of the problems of one file whose fixes are certain.
fn proven(source: &Source<'_>, problems: &[Problem]) -> Vec<usize> {
    if source.is_format_assumed {
        return Vec::new();
    }
    let text = &*source.text;
    let mut trial = Trial::new(source);
    let mut of_syntax = Vec::new();
    let mut others = Vec::new();
    let mut unknown_lines = Vec::new();
    for (index, problem) in problems.iter().enumerate() {
        let is_syntax = problem.kind() == ProblemKind::Syntax;
        match (is_syntax, has_one_meaning(text, problem)) {
            (true, true) => {
                trial.add(problem);
                of_syntax.push(index);
            }
            (true, false) if is_one_unknown_value(text, problem) => {
                trial.stand_in(problem.span.range());
                unknown_lines.push(line_at(text, problem.span.range().start));
            }
            // The file's structure is unknown from here on, so there is no telling what is inside a
            // string either.
            (true, false) => return Vec::new(),
            (false, true) if !has_rival(problem, problems) => others.push(index),
            (false, _) => {}
        }
    }
    let is_apart = |&index: &usize| {
        let touches = |edit: &TextEdit| {
            unknown_lines
                .iter()
                .any(|line| (line.start..=line.end).contains(&edit.range.start))
        };
        !problems[index].edits().iter().any(touches)
    };
    of_syntax.retain(is_apart);
    others.retain(is_apart);
    if of_syntax.is_empty() && others.is_empty() {
        return Vec::new();
    }

    // Mostly they all hold, and one parse shows it.
    let all: Vec<_> = others.iter().map(|&index| &problems[index]).collect();
    if trial.keep_if_sound(&all) {
        return [of_syntax, others].concat();
    }
    if others.is_empty() || !trial.keep_if_sound(&[]) {
        return Vec::new();
    }
    others.retain(|&index| trial.keep_if_sound(&[&problems[index]]));
    [of_syntax, others].concat()
}

/// Whether another key of the same table would get the same name.
fn has_rival(problem: &Problem, problems: &[Problem]) -> bool {
    let table = |problem: &Problem| match problem.path().rsplit_once('.') {
        Some((table, _)) => table.to_owned(),
        None => String::new(),
    };
    let name = |problem: &Problem| {
        problem
            .edits()
            .first()
            .map(|edit| edit.replacement().to_owned())
    };
    let is_rival = |other: &Problem| {
        other.kind() == ProblemKind::UnknownKey
            && table(other) == table(problem)
            && name(other) == name(problem)
    };
    problem.kind() == ProblemKind::UnknownKey
        && problems.iter().filter(|other| is_rival(other)).count() > 1
}

/// Whether the fix is of a kind that can be certain, and keeps to it.
fn has_one_meaning(text: &str, problem: &Problem) -> bool {
    let (Some(first), Some(last)) = (problem.edits().first(), problem.edits().last()) else {
        return false;
    };
    let Some(written) = text.get(first.range.start..last.range.end) else {
        return false;
    };
    match problem.basis() {
        Basis::Guess => false,
        Basis::Punctuation | Basis::Respelling => true,
        Basis::Quoting => !is_placeholder_text(written),
        Basis::Comment => {
            let start = last.range.end;
            let end = line_at(text, start).end.max(start);
            is_prose(&text[start..end])
        }
        Basis::Rename => is_slip_of_the_fingers(written, first.replacement()),
    }
}

/// Whether what follows a comment's mark is a note, and cannot be a setting or a part of one.
fn is_prose(rest: &str) -> bool {
    let note = rest.trim_matches([' ', '\t', '/', ';', '-']);
    let first_word = note.split(char::is_whitespace).next().unwrap_or_default();
    let is_item = rest.trim_start().starts_with("- ")
        || note.ends_with(',')
        || matches!(note, "true" | "false");
    note.is_empty()
        || (rest.starts_with([' ', '\t', '/', ';'])
            && note.starts_with(char::is_alphabetic)
            && !note.contains(['=', '{', '[', '<'])
            && !first_word.ends_with(':')
            && !is_item)
}

/// Whether the problem is a value that nobody can read, with no quote that could open a string.
fn is_one_unknown_value(text: &str, problem: &Problem) -> bool {
    let written = text.get(problem.span.range()).unwrap_or("\"");
    matches!(problem.cause(), Some(Cause::BadValue | Cause::MissingValue))
        && !written.contains(['"', '\'', '\n'])
}
