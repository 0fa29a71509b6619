//! The parser's events, with their positions in bytes.

use saphyr_parser::{Event, Marker, Parser, StrInput};

use super::causes;
use crate::model::error::Problem;
use crate::model::tree::Span;

pub struct Events<'a> {
    parser: Parser<'a, StrInput<'a>>,
    text: &'a str,
    source: u32,
    /// The last position, in characters as the parser counts and in bytes as spans do.
    at: (usize, usize),
}

impl<'a> Events<'a> {
    pub fn new(text: &'a str, source: u32) -> Self {
        Self {
            parser: Parser::new_from_str(text),
            text,
            source,
            at: (0, 0),
        }
    }

    /// Where the last event has ended.
    pub fn end(&self) -> usize {
        self.at.1
    }

    fn offset(&mut self, marker: Marker) -> usize {
        let ((chars, bytes), target) = (self.at, marker.index());
        let ahead = self.text[bytes..]
            .chars()
            .take(target.saturating_sub(chars));
        let behind = self.text[..bytes]
            .chars()
            .rev()
            .take(chars.saturating_sub(target));
        let at = ahead.fold(self.at, |(chars, bytes), c| {
            (chars + 1, bytes + c.len_utf8())
        });
        self.at = behind.fold(at, |(chars, bytes), c| (chars - 1, bytes - c.len_utf8()));
        self.at.1
    }

    pub fn next_event(&mut self) -> Result<(Event<'a>, Span), Problem> {
        match self
            .parser
            .next_event()
            .unwrap_or(Ok((Event::StreamEnd, saphyr_parser::Span::default())))
        {
            Ok((event, span)) => Ok((
                event,
                Span::new(self.source, self.offset(span.start)..self.offset(span.end)),
            )),
            Err(error) => {
                let at = self.offset(*error.marker());
                Err(causes::problem_of(error.info()).at(Span::new(self.source, at..at)))
            }
        }
    }
}
