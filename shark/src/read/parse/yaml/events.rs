//! The parser's events, with their positions in bytes.

use saphyr_parser::{Event, Marker, Parser, StrInput};

use super::causes;
use crate::model::error::Problem;
use crate::model::tree::Span;

pub struct Events<'a> {
    parser: Parser<'a, StrInput<'a>>,
    text: &'a str,
    source: u32,
    /// The last position, in characters, as the parser counts.
    chars: usize,
    /// The same position in bytes, as spans count.
    bytes: usize,
}

impl<'a> Events<'a> {
    pub fn new(text: &'a str, source: u32) -> Self {
        Self {
            parser: Parser::new_from_str(text),
            text,
            source,
            chars: 0,
            bytes: 0,
        }
    }

    /// Where the last event has ended.
    pub fn end(&self) -> usize {
        self.bytes
    }

    /// Moves the position to `marker`, forwards or backwards, and gives it in bytes.
    fn offset(&mut self, marker: Marker) -> usize {
        let target = marker.index();
        let (behind, ahead) = self.text.split_at(self.bytes);
        if target >= self.chars {
            for c in ahead.chars().take(target - self.chars) {
                self.chars += 1;
                self.bytes += c.len_utf8();
            }
        } else {
            for c in behind.chars().rev().take(self.chars - target) {
                self.chars -= 1;
                self.bytes -= c.len_utf8();
            }
        }
        self.bytes
    }

    pub fn next_event(&mut self) -> Result<(Event<'a>, Span), Problem> {
        let next = self.parser.next_event();
        match next.unwrap_or(Ok((Event::StreamEnd, saphyr_parser::Span::default()))) {
            Ok((event, span)) => {
                let start = self.offset(span.start);
                let end = self.offset(span.end);
                Ok((event, Span::new(self.source, start..end)))
            }
            Err(error) => {
                let at = self.offset(*error.marker());
                Err(causes::problem_of(error.info()).at(Span::new(self.source, at..at)))
            }
        }
    }
}
