//! Tries a guess by parsing the text with it, within a budget for the whole file.

use super::super::Parsed;
use crate::model::error::TextEdit;
use crate::read::sources::{Format, Source};

const MOST_BYTES_TRIED: usize = 8 << 20;
/// What starting a parser costs, in bytes of text.
const OVERHEAD: usize = 256;

pub struct Trials {
    format: Format,
    bytes_left: usize,
}

impl Trials {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            bytes_left: MOST_BYTES_TRIED,
        }
    }

    /// What `judge` says of `text` with `edits` made. `None` once the budget is spent.
    pub fn run<R>(
        &mut self,
        text: &str,
        edits: &[TextEdit],
        judge: impl FnOnce(&str, Parsed<'_>) -> R,
    ) -> Option<R> {
        if self.bytes_left == 0 {
            return None;
        }
        self.bytes_left = self.bytes_left.saturating_sub(text.len() + OVERHEAD);
        let source = Source::new("", TextEdit::apply(text, edits), Some(self.format));
        Some(judge(&source.text, source.parse(0)))
    }

    pub fn parses(&mut self, text: &str, edits: &[TextEdit]) -> bool {
        self.run(text, edits, |_, parsed| parsed.problems.is_empty()) == Some(true)
    }
}
