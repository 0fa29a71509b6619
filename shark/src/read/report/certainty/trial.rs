//! Judges a set of edits by making them, and parsing the result.

use std::ops::Range;

use crate::model::error::{Basis, Problem, TextEdit};
use crate::model::tree::{Node, Value};
use crate::read::parse::{MOST_ROUNDS, line_at};
use crate::read::sources::{Format, Source};

const MOST_BYTES_TRIED: usize = 16 << 20;

pub struct Trial<'a> {
    source: &'a Source<'a>,
    edits: Vec<(TextEdit, Basis)>,
    /// How many syntax errors the edits are for.
    slips: usize,
    bytes_tried: usize,
}

impl<'a> Trial<'a> {
    pub fn new(source: &'a Source<'a>) -> Self {
        Self {
            source,
            edits: Vec::new(),
            slips: 0,
            bytes_tried: 0,
        }
    }

    pub fn add(&mut self, problem: &Problem) {
        self.edits.extend(edits_of(problem));
        self.slips += 1;
    }

    /// Puts a number in place of a value that is not known.
    pub fn stand_in(&mut self, value: Range<usize>) {
        self.edits.push((TextEdit::new(value, "0"), Basis::Guess));
        self.slips += 1;
    }

    /// Tries the edits so far together with those of `more`, and keeps these if all is well.
    pub fn keep_if_sound(&mut self, more: &[&Problem]) -> bool {
        if self.bytes_tried > MOST_BYTES_TRIED {
            return false;
        }
        self.bytes_tried += self.source.text.len();
        let mut edits = self.edits.clone();
        for problem in more {
            edits.extend(edits_of(problem));
        }
        edits.sort_by_key(|(edit, _)| (edit.range.start, edit.range.end));
        let is_sound = self.is_sound(&edits);
        if is_sound {
            self.edits = edits;
        }
        is_sound
    }

    fn is_sound(&self, with_bases: &[(TextEdit, Basis)]) -> bool {
        let edits: Vec<_> = with_bases.iter().map(|(edit, _)| edit.clone()).collect();
        if !edits.is_sorted_by(|a, b| a.range.end <= b.range.start) {
            return false;
        }
        let starts = TextEdit::starts_afterwards(&edits);
        let edited = Source::new(
            "",
            TextEdit::apply(&self.source.text, &edits),
            self.source.format,
        );
        let parsed = edited.parse(0);
        let error_starts = parsed
            .problems
            .iter()
            .map(|problem| problem.span.range().start);
        if let Some(first_error) = error_starts.min() {
            // With very many slips the reading has stopped early. The edits have helped if the
            // parser gets past them all.
            let last_line = line_at(&edited.text, starts.last().copied().unwrap_or(0));
            return self.slips >= MOST_ROUNDS
                && first_error >= last_line.start
                && first_error > starts[starts.len() - 1];
        }

        let mut tokens = Tokens::default();
        tokens.collect(&parsed.root);
        tokens.all.sort_by_key(|token| (token.start, token.end));
        tokens.strings.sort_by_key(|string| string.start);
        for ((edit, basis), start) in with_bases.iter().zip(starts) {
            let range = start..start + edit.replacement.len();
            if matches!(basis, Basis::Punctuation | Basis::Comment)
                && tokens.is_inside_a_string(&range)
            {
                return false;
            }
            if self.source.format == Some(Format::Yaml) && tokens.is_used_twice(&range) {
                return false;
            }
        }
        true
    }
}

fn edits_of(problem: &Problem) -> impl Iterator<Item = (TextEdit, Basis)> {
    problem
        .edits()
        .iter()
        .map(|edit| (edit.clone(), problem.basis()))
}

/// Where a tree's keys and plain values are written.
#[derive(Default)]
struct Tokens {
    all: Vec<Range<usize>>,
    strings: Vec<Range<usize>>,
}

impl Tokens {
    fn collect(&mut self, node: &Node<'_>) {
        for item in node.items() {
            self.collect(item);
        }
        for entry in node.entries() {
            self.all.push(entry.span.range());
            self.collect(&entry.node);
        }
        if !node.has_parts() {
            self.all.push(node.span.range());
        }
        if let Value::Text(_) = node.value {
            self.strings.push(node.span.range());
        }
    }

    fn is_inside_a_string(&self, range: &Range<usize>) -> bool {
        let begun = self
            .strings
            .partition_point(|string| string.start < range.start);
        self.strings[..begun]
            .last()
            .is_some_and(|string| range.end < string.end)
    }

    /// A YAML alias has the span of its anchor, so a token that is used twice is listed twice.
    fn is_used_twice(&self, range: &Range<usize>) -> bool {
        let begun = self.all.partition_point(|token| token.start <= range.start);
        let [.., first, second] = &self.all[..begun] else {
            return false;
        };
        first == second && range.end <= second.end
    }
}
