//! The last step: gives problems their file, line, column and excerpt, and values their origins.
//!
//! Problems come in with spans. `Locator` turns each span into a location, `certainty` marks the
//! fixes that are safe to make unasked, and `excerpt` cuts out the line, with what `mask` finds to
//! be secret hidden. The problems go out ready to print. For a config that has loaded, `explain`
//! tells where each value came from.

pub mod certainty;
mod excerpt;
pub mod explain;
pub mod mask;

use std::ops::Range;

use crate::model::error::{Basis, Cause, Location, Problem, ProblemKind};
use crate::model::path::Path;
use crate::model::schema::Schema;
use crate::model::tree::Span;
use crate::model::wording::HIDDEN;
use crate::read::parse::duplicate_key;
use crate::read::sources::{Cursor, Source, has_placeholder};

/// Places a problem in a text that is not a config, and has no secrets.
pub fn place_in_text(name: &str, text: &str, range: Range<usize>, problem: Problem) -> Problem {
    let mut cursor = Cursor::new(text);
    let problem = problem.with_location(Location::new(name, Some(cursor.seek(range.start))));
    problem.with_excerpt(excerpt::cut(
        text,
        cursor.line_start(),
        range,
        &crate::model::url_password::find(text),
    ))
}

/// Places spans in their sources. It is quickest when they come in reading order.
pub struct Locator<'a> {
    sources: &'a [Source<'a>],
    cursors: Vec<Cursor<'a>>,
    /// What to hide in each source, once a problem has needed that.
    masks: Vec<Option<Vec<Range<usize>>>>,
}

impl<'a> Locator<'a> {
    pub fn new(sources: &'a [Source<'a>]) -> Self {
        let cursors = sources
            .iter()
            .map(|source| Cursor::new(&source.text))
            .collect();
        Self {
            sources,
            cursors,
            masks: vec![None; sources.len()],
        }
    }

    pub fn locate(&mut self, span: Span) -> Option<Location> {
        let source = self.sources.get(span.source as usize)?;
        if !source.has_lines() && source.name.is_empty() {
            return None;
        }
        let cursor = &mut self.cursors[span.source as usize];
        let position = if source.has_lines() || span.is_secret() {
            Some(cursor.seek(span.start as usize))
        } else {
            None
        };
        Some(Location::new(&source.name, position))
    }

    pub fn place_warnings(&mut self, warnings: Vec<Problem>, schema: &Schema) -> Vec<Problem> {
        warnings
            .into_iter()
            .map(|warning| self.place(warning, schema))
            .collect()
    }

    /// Places `errors`, judges their fixes, and adds excerpts in which whatever may be a secret of
    /// `schema` is masked.
    pub fn place_errors(&mut self, mut errors: Vec<Problem>, schema: &Schema) -> Vec<Problem> {
        for error in &mut errors {
            if error.kind() == ProblemKind::Syntax {
                continue;
            }
            // The value that is wrong may be a variable's, and an edit would put it in the
            // variable's place.
            let written = self
                .document_of(error)
                .and_then(|source| source.text.get(error.span.range()));
            if written.is_some_and(has_placeholder) {
                *error = error.clone().with_edits(Vec::new(), Basis::Guess);
            }
        }
        certainty::judge(self.sources, &mut errors);
        let mut placed = Vec::with_capacity(errors.len());
        for error in errors {
            let span = error.span;
            let document = self.document_of(&error);
            let mut error = self.place(error, schema);
            if let Some(source) = document {
                let line_start = self.cursors[span.source as usize].line_start();
                error = error.with_excerpt(excerpt::cut(
                    &source.text,
                    line_start,
                    span.range(),
                    self.masks(span, schema),
                ));
            }
            placed.push(error);
        }
        placed
    }

    fn document_of(&self, problem: &Problem) -> Option<&'a Source<'a>> {
        let source = self.sources.get(problem.span.source as usize)?;
        if problem.location().is_none() && source.format.is_some() {
            Some(source)
        } else {
            None
        }
    }

    fn masks(&mut self, span: Span, schema: &Schema) -> &[Range<usize>] {
        let id = span.source as usize;
        self.masks[id].get_or_insert_with(|| mask::find(schema, &self.sources[id]))
    }

    fn place(&mut self, mut problem: Problem, schema: &Schema) -> Problem {
        let span = problem.span;
        if self.document_of(&problem).is_some() {
            problem = self.hide_key(problem, schema).with_extent(span.range());
        }
        if problem.location().is_none()
            && let Some(location) = self.locate(span)
        {
            problem = problem.with_location(location);
        }
        problem.at(Span::NONE)
    }

    /// Hides the key that `problem` names, if it is part of a secret. The code that found the
    /// problem could not know that.
    fn hide_key(&mut self, problem: Problem, schema: &Schema) -> Problem {
        let is_duplicate = problem.cause() == Some(Cause::DuplicateKey);
        // An unknown key with an edit is a typo of a known key, and so no secret.
        let is_unknown = problem.kind() == ProblemKind::UnknownKey && problem.edits().is_empty();
        if !is_duplicate && !is_unknown {
            return problem;
        }
        let key = problem.span.range();
        let overlaps_key = |mask: &Range<usize>| mask.start < key.end && key.start < mask.end;
        if !self.masks(problem.span, schema).iter().any(overlaps_key) {
            return problem;
        }
        if is_duplicate {
            return duplicate_key(HIDDEN);
        }
        let mut path = Path::parse(problem.path()).unwrap_or_default();
        path.0.pop();
        problem.with_path(&path.with_key(HIDDEN))
    }
}
