//! Names the slip behind each syntax error, and reads on as if it were mended.
//!
//! Each format has its rules for what stands between values. A value that does not parse is left as a
//! gap, and `values` then explains it by the type that belongs there.

mod common;
#[cfg(feature = "json")]
mod json;
mod toml;
mod values;
#[cfg(feature = "yaml")]
mod yaml;

use std::ops::Range;

pub use values::number_advice;

use super::Parsed;
use crate::model::error::{MAX_PROBLEMS, Problem, ProblemKind, TextEdit};
use crate::model::schema::Schema;
use crate::model::tree::{Node, Span, Value};
use crate::read::sources::{Format, Source};

/// Each round parses the text again.
const MOST_ROUNDS: usize = 24;
const MOST_BYTES_PARSED: usize = 16 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Trust {
    /// There is one plausible reading.
    Certain,
    /// It is worth offering.
    Likely,
    /// The edits only let the reading go on.
    Makeshift,
    /// The same, and what they stand in for is a value that is not known.
    #[cfg_attr(not(any(feature = "json", feature = "yaml")), expect(dead_code))]
    Gap,
}

struct Slip {
    at: Range<usize>,
    cause: &'static str,
    fix: &'static str,
    edits: Vec<TextEdit>,
    trust: Trust,
}

impl Slip {
    fn new(at: Range<usize>, cause: &'static str, fix: &'static str) -> Self {
        Self { at, cause, fix, edits: Vec::new(), trust: Trust::Makeshift }
    }

    fn replacing(self, text: impl Into<String>, trust: Trust) -> Self {
        let edit = TextEdit::new(self.at.clone(), text);
        self.editing([edit], trust)
    }

    fn editing(self, edits: impl IntoIterator<Item = TextEdit>, trust: Trust) -> Self {
        Self { edits: edits.into_iter().collect(), trust, ..self }
    }
}

/// The line around `at`, without its end.
fn line_at(text: &str, at: usize) -> Range<usize> {
    let at = text.floor_char_boundary(at);
    let start = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
    let line = text[start..].split('\n').next().unwrap_or_default();
    start..start + line.strip_suffix('\r').unwrap_or(line).len()
}

struct Mender<'s> {
    source: &'s Source<'s>,
    id: u32,
    /// The edits of each round, in the offsets of the text before it, each with where it starts afterwards.
    rounds: Vec<Vec<(TextEdit, usize)>>,
    problems: Vec<Problem>,
    /// Where the lines start on which a guess has been made. Their further errors may be the guess's fault.
    guessed: Vec<usize>,
    gaps: Vec<Range<usize>>,
}

impl Source<'_> {
    /// Does what `parse` does, with the cause and the fix of each problem. The spans are those of this text.
    pub fn parse_for(&self, schema: &Schema, id: u32) -> Parsed<'_> {
        let parsed = self.parse(id);
        if parsed.problems.iter().any(|problem| problem.kind() == ProblemKind::Syntax) {
            let (rounds, problems, guessed, gaps) = Default::default();
            return Mender { source: self, id, rounds, problems, guessed, gaps }.mend(schema);
        }
        parsed
    }
}

impl Mender<'_> {
    #[cold]
    fn mend(mut self, schema: &Schema) -> Parsed<'static> {
        let format = self.source.format.unwrap_or(Format::Toml);
        let mut text = self.source.text.to_string();
        loop {
            let draft = Source::new(&*self.source.name, &*text, Some(format));
            let parsed = draft.parse(self.id);
            let may_go_on = self.rounds.len() < MOST_ROUNDS.min(MOST_BYTES_PARSED / text.len().max(1))
                && self.problems.len() < MAX_PROBLEMS;
            let mut slips = if self.rounds.is_empty() && may_go_on { common::in_whole_file(&text) } else { Vec::new() };
            let mut unexplained = Vec::new();
            let to_explain = if slips.is_empty() { &parsed.problems[..] } else { &[] };
            for problem in to_explain {
                let slip = match format {
                    _ if problem.kind() != ProblemKind::Syntax => None,
                    Format::Toml => toml::slip(schema, &text, problem),
                    #[cfg(feature = "json")]
                    Format::Json | Format::Jsonc => json::slip(&text, format == Format::Jsonc),
                    #[cfg(feature = "yaml")]
                    Format::Yaml => yaml::slip(schema, &text, problem.span.start as usize, problem),
                    #[cfg(not(all(feature = "json", feature = "yaml")))]
                    _ => None,
                };
                match slip {
                    Some(slip) => slips.push(slip),
                    None => unexplained.push(problem.clone()),
                }
                // One slip all over the file is behind the other problems too.
                if slips.last().is_some_and(|slip| slip.edits.len() > MAX_PROBLEMS) {
                    break;
                }
            }

            let mut edits = Vec::new();
            let (mended, left): (Vec<_>, Vec<_>) = slips
                .into_iter()
                .partition(|slip| may_go_on && !slip.edits.is_empty() && TextEdit::join(&mut edits, &slip.edits));
            if mended.is_empty() {
                left.iter().for_each(|slip| self.report_slip(slip));
                unexplained.into_iter().for_each(|problem| self.report(self.original(problem.span.range()), problem));
                let mut root = parsed.root.into_owned();
                self.restore(&mut root);
                values::explain(schema, self.source, &mut root, &mut self.problems);
                return Parsed { root, problems: self.problems, binaries: Vec::new() };
            }
            mended.iter().for_each(|slip| self.report_slip(slip));
            drop(parsed);
            text = TextEdit::apply(&text, &edits);
            let mut shift = 0_isize;
            let placed = edits.into_iter().map(|edit| {
                let start = edit.range.start.saturating_add_signed(shift);
                shift += edit.replacement.len() as isize - edit.range.len() as isize;
                (edit, start)
            });
            self.rounds.push(placed.collect());
        }
    }

    /// Where `range` of the mended text is in the source.
    fn original(&self, range: Range<usize>) -> Range<usize> {
        let back = |at: usize, edits: &Vec<(TextEdit, usize)>| match edits
            [..edits.partition_point(|&(_, start)| start <= at)]
            .last()
        {
            None => at,
            Some((edit, start)) if at < start + edit.replacement.len() => edit.range.start,
            Some((edit, start)) => edit.range.end + (at - start - edit.replacement.len()),
        };
        let [start, end] = [range.start, range.end]
            .map(|at| self.source.text.floor_char_boundary(self.rounds.iter().rev().fold(at, back)));
        start..end.max(start)
    }

    fn report_slip(&mut self, slip: &Slip) {
        let at = self.original(slip.at.clone());
        let is_offered = matches!(slip.trust, Trust::Certain | Trust::Likely);
        let edits = slip
            .edits
            .iter()
            .filter(|_| is_offered)
            .map(|edit| TextEdit::new(self.original(edit.range()), edit.replacement()));
        let problem = Problem::new(ProblemKind::Syntax, slip.cause)
            .with_fix(slip.fix)
            .with_edits(edits.collect(), slip.trust == Trust::Certain);
        self.report(at.clone(), problem);
        match slip.trust {
            Trust::Certain => {}
            Trust::Gap => self.gaps.push(at),
            Trust::Likely | Trust::Makeshift => self.guessed.push(line_at(&self.source.text, at.start).start),
        }
    }

    fn report(&mut self, at: Range<usize>, problem: Problem) {
        if self.guessed.is_empty() || !self.guessed.contains(&line_at(&self.source.text, at.start).start) {
            self.problems.push(problem.at(Span::new(self.id, at)));
        }
    }

    /// Gives the tree the source's spans, and a gap for each value that was made up.
    fn restore(&self, node: &mut Node<'static>) {
        let restore = |span: &mut Span| *span = Span::new(self.id, self.original(span.range()));
        restore(&mut node.span);
        match &mut node.value {
            Value::List(items) => items.iter_mut().for_each(|item| self.restore(item)),
            Value::Table(entries) => entries.iter_mut().for_each(|entry| {
                restore(&mut entry.span);
                self.restore(&mut entry.node);
            }),
            _ if let Some(gap) = self
                .gaps
                .iter()
                .find(|gap| gap.start == node.span.start as usize || gap.end == node.span.end as usize) =>
            {
                *node = Node { value: Value::Gap, span: Span::new(self.id, gap.clone()) };
            }
            _ => {}
        }
    }
}
