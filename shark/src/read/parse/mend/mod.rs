//! Names the slip behind each syntax error, and reads on as if it were mended.
//!
//! A text with syntax errors comes in. Each round asks the rules in `common`, `toml`, `json` or
//! `yaml` for the slips behind the parser's errors, makes their edits in a `draft`, and parses
//! that. `trials` tests a guess by parsing it. A value that does not parse is left as a gap, and
//! `values` then explains it by the type that belongs there. What goes out is a tree and its
//! problems, with the spans of the original text. Nothing here decides that a fix is certain:
//! `report::certainty` does.

mod common;
mod draft;
#[cfg(feature = "json")]
mod json;
mod other_format;
mod slip;
mod toml;
mod trials;
mod values;
#[cfg(feature = "yaml")]
mod yaml;

use std::ops::Range;

pub use common::{is_field, line_at};
use draft::Draft;
use slip::{Mending, Slip};
use trials::Trials;
pub use values::number_advice;

use super::Parsed;
use crate::model::describe::declared_schema_of;
use crate::model::error::{Basis, MAX_PROBLEMS, Problem, ProblemKind, TextEdit};
use crate::model::schema::Schema;
use crate::model::tree::{Node, Span, Value};
use crate::read::sources::{Format, Source};

/// The rounds are limited because each one parses the whole text again.
pub const MOST_ROUNDS: usize = 24;
const MOST_BYTES_PARSED: usize = 16 << 20;
const LONGEST_LINE: usize = 200;

struct Mender<'s> {
    schema: &'s Schema,
    source: &'s Source<'s>,
    id: u32,
    format: Format,
    draft: Draft,
    trials: Trials,
    problems: Vec<Problem>,
    /// The start of each line on which a fix was guessed. Further errors there may come from a
    /// wrong guess, so they are not reported.
    guessed: Vec<usize>,
    /// The values that the draft has a stand-in for.
    gaps: Vec<Range<usize>>,
}

impl Source<'_> {
    /// Does what `parse` does, with the cause and the fix of each problem. The spans are those of
    /// this text.
    ///
    /// `schema` is that of the table `at`.
    pub fn parse_for(&self, schema: &Schema, id: u32) -> Parsed<'_> {
        #[cfg(feature = "textproto")]
        if self.format == Some(Format::Textproto) {
            return super::textproto::parse(&self.text, id, schema, &self.at);
        }
        let parsed = self.parse(id);
        if parsed
            .problems
            .iter()
            .all(|problem| problem.kind() != ProblemKind::Syntax)
        {
            return parsed;
        }
        if self.is_format_assumed
            && let Some(problem) = other_format::problem(&self.text, id)
        {
            return Parsed::gap(problem);
        }
        // The schema says nothing of what is around the layer's table.
        let schema = if self.at.is_empty() {
            schema
        } else {
            declared_schema_of::<::toml::Table>()
        };
        Mender::new(schema, self, id).mend(parsed)
    }
}

impl<'s> Mender<'s> {
    fn new(schema: &'s Schema, source: &'s Source<'s>, id: u32) -> Self {
        let format = source.format.unwrap_or(Format::Toml);
        Self {
            schema,
            source,
            id,
            format,
            draft: Draft::new(&source.text),
            trials: Trials::new(format),
            problems: Vec::new(),
            guessed: Vec::new(),
            gaps: Vec::new(),
        }
    }

    #[cold]
    fn mend(mut self, first: Parsed<'_>) -> Parsed<'static> {
        let mut root = first.root.into_owned();
        let mut errors = first.problems;
        while self.round(&errors) {
            let draft = Source::new("", self.draft.text(), Some(self.format));
            let parsed = draft.parse(self.id);
            root = parsed.root.into_owned();
            errors = parsed.problems;
        }
        self.restore(&mut root);
        values::explain(self.schema, self.source, &mut root, &mut self.problems);
        let mut guessed = Vec::new();
        for &start in &self.guessed {
            let line = line_at(&self.source.text, start);
            // A whole file on one line would otherwise have one problem at most.
            if line.len() <= LONGEST_LINE {
                guessed.push(Span::new(self.id, line));
            }
        }
        Parsed {
            guessed,
            ..Parsed::new(root, self.problems)
        }
    }

    /// Reports the slips behind `errors`, and says whether it has changed the draft.
    fn round(&mut self, errors: &[Problem]) -> bool {
        let most_rounds = MOST_ROUNDS.min(MOST_BYTES_PARSED / self.draft.text().len().max(1));
        let may_go_on = self.draft.rounds() < most_rounds && self.problems.len() < MAX_PROBLEMS;
        let (slips, unexplained) = self.find_slips(errors, may_go_on);

        let mut edits = Vec::new();
        let mut left = Vec::new();
        for slip in slips {
            if may_go_on && !slip.edits.is_empty() && TextEdit::join(&mut edits, &slip.edits) {
                self.report_slip(&slip);
            } else {
                left.push(slip);
            }
        }
        if !edits.is_empty() {
            self.draft.edit(edits);
            return true;
        }
        for slip in &left {
            self.report_slip(slip);
        }
        for problem in unexplained {
            self.report(self.original(problem.span.range()), problem);
        }
        false
    }

    /// The slips, and the errors that no slip is behind.
    fn find_slips(&mut self, errors: &[Problem], may_go_on: bool) -> (Vec<Slip>, Vec<Problem>) {
        if errors.is_empty() {
            return (Vec::new(), Vec::new());
        }
        let schema = self.schema;
        let text = self.draft.text();
        let texts = self.long_texts();
        if self.draft.rounds() == 0 && may_go_on {
            let slips = common::in_whole_file(text, &texts);
            if !slips.is_empty() {
                return (slips, Vec::new());
            }
        }
        match (self.format, &errors[0]) {
            (Format::Toml, _) => toml::slips(schema, text, &texts, errors, &mut self.trials),
            #[cfg(feature = "json")]
            (Format::Json | Format::Jsonc, error)
                if error.kind() == ProblemKind::Syntax
                    && let Some(slip) = json::slip(text, self.format) =>
            {
                (vec![slip], Vec::new())
            }
            #[cfg(feature = "yaml")]
            (Format::Yaml, error)
                if let Some(slip) = yaml::slip(schema, text, &texts, error, &mut self.trials) =>
            {
                (vec![slip], Vec::new())
            }
            _ => (Vec::new(), errors.to_vec()),
        }
    }

    /// The strings and block scalars of the draft that span lines. What is in them is text,
    /// whatever it looks like.
    fn long_texts(&self) -> common::Texts {
        match self.format {
            Format::Toml => toml::long_texts(self.draft.text()),
            #[cfg(feature = "yaml")]
            Format::Yaml => yaml::long_texts(self.draft.text()),
            _ => common::Texts::default(),
        }
    }

    /// Where `range` of the draft is in the source.
    fn original(&self, range: Range<usize>) -> Range<usize> {
        let text = &self.source.text;
        let start = text.floor_char_boundary(self.draft.original(range.start));
        let end = text.floor_char_boundary(self.draft.original(range.end));
        start..end.max(start)
    }

    fn report_slip(&mut self, slip: &Slip) {
        let at = self.original(slip.at.clone());
        let mut problem = Problem::new(ProblemKind::Syntax, slip.message)
            .with_fix(slip.fix)
            .with_cause(slip.cause);
        if let Mending::Fix(basis) = slip.mending {
            let place =
                |edit: &TextEdit| TextEdit::new(self.original(edit.range()), edit.replacement());
            problem = problem.with_edits(slip.edits.iter().map(place).collect(), basis);
        }
        self.report(at.clone(), problem);
        match slip.mending {
            Mending::Fix(Basis::Guess) | Mending::Makeshift => {
                self.guessed
                    .push(line_at(&self.source.text, at.start).start);
            }
            Mending::StandIn => {
                for edit in &slip.edits {
                    self.gaps.push(self.original(edit.range()));
                }
            }
            Mending::Fix(_) => {}
        }
    }

    fn report(&mut self, at: Range<usize>, problem: Problem) {
        let line_start = || line_at(&self.source.text, at.start).start;
        let follows_a_guess = !self.guessed.is_empty() && self.guessed.contains(&line_start());
        if !follows_a_guess {
            self.problems.push(problem.at(Span::new(self.id, at)));
        }
    }

    /// Gives the tree the source's spans, and a gap for each stand-in.
    fn restore(&self, node: &mut Node<'static>) {
        node.span = Span::new(self.id, self.original(node.span.range()));
        match &mut node.value {
            Value::List(items) => {
                for item in items {
                    self.restore(item);
                }
            }
            Value::Table(entries) => {
                for entry in entries {
                    entry.span = Span::new(self.id, self.original(entry.span.range()));
                    self.restore(&mut entry.node);
                }
            }
            _ => {
                let own = node.span.range();
                if let Some(gap) = self
                    .gaps
                    .iter()
                    .find(|gap| gap.start == own.start || gap.end == own.end)
                {
                    *node = Node {
                        value: Value::Gap,
                        span: Span::new(self.id, gap.clone()),
                    };
                }
            }
        }
    }
}
