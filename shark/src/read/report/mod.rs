//! The last step: gives problems their file, line, column and excerpt, and values their origins.

mod excerpt;
pub mod explain;
pub mod mask;

use std::ops::Range;

use crate::model::error::{Location, Problem};
use crate::model::schema::Schema;
use crate::model::tree::Span;
use crate::model::wording::HIDDEN;
use crate::read::parse::{DUPLICATE_KEY, duplicate_key};
use crate::read::sources::{Cursor, Source};

/// Places a problem in a text that is not a config, and has no secrets.
pub fn place_in_text(name: &str, text: &str, range: Range<usize>, problem: Problem) -> Problem {
    let mut cursor = Cursor::new(text);
    let problem = problem.with_location(Location::new(name, Some(cursor.seek(range.start))));
    problem.with_excerpt(excerpt::cut(text, cursor.line_start(), range, &[]))
}

/// Places spans in their sources. It is quickest when they come in reading order.
pub struct Locator<'a> {
    sources: &'a [Source<'a>],
    cursors: Vec<Cursor<'a>>,
}

impl<'a> Locator<'a> {
    pub fn new(sources: &'a [Source<'a>]) -> Self {
        Self { sources, cursors: sources.iter().map(|source| Cursor::new(&source.text)).collect() }
    }

    pub fn locate(&mut self, span: Span) -> Option<Location> {
        let source = self.sources.get(span.source as usize)?;
        let cursor = &mut self.cursors[span.source as usize];
        Some(Location::new(
            &source.name,
            (source.has_lines() || span.is_secret()).then(|| cursor.seek(span.start as usize)),
        ))
    }

    pub fn place(&mut self, problem: Problem) -> Problem {
        let location = self.locate(problem.span).filter(|_| problem.location().is_none());
        let problem = problem.at(Span::NONE);
        match location {
            Some(location) => problem.with_location(location),
            None => problem,
        }
    }

    /// Places each problem and adds its excerpt, with whatever may be a secret of `schema` masked.
    pub fn place_with_excerpts(&mut self, problems: Vec<Problem>, schema: &Schema) -> Vec<Problem> {
        let mut masks: Vec<Option<Vec<Range<usize>>>> = vec![None; self.sources.len()];
        let place = |problem: Problem| {
            let span = problem.span;
            let id = span.source as usize;
            let has_line = problem.location().is_none();
            let mut problem = self.place(problem);
            if let Some(source) = self.sources.get(id).filter(|source| has_line && source.format.is_some()) {
                let masks = masks[id].get_or_insert_with(|| mask::find(schema, source));
                // The parser names a duplicate key, and does not know whose it is.
                if problem.message().starts_with(DUPLICATE_KEY)
                    && masks.iter().any(|mask| mask.start < span.range().end && span.range().start < mask.end)
                {
                    let location = problem.location().cloned();
                    problem = location.into_iter().fold(duplicate_key(HIDDEN), Problem::with_location);
                }
                problem = problem.with_excerpt(excerpt::cut(
                    &source.text,
                    self.cursors[id].line_start(),
                    span.range(),
                    masks,
                ));
            }
            problem
        };
        problems.into_iter().map(place).collect()
    }
}
