//! The cause of a syntax error, with the edits that let the reading go on.

use std::ops::Range;

use crate::model::error::{Basis, Cause, TextEdit};

/// What a slip's edits are good for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mending {
    /// They are offered to the user.
    Fix(Basis),
    /// They only let the reading go on.
    Makeshift,
    /// They only let the reading go on, by standing in for a value that is not known.
    StandIn,
}

/// One mistake in the text.
///
/// No message repeats a value from the file: a line that does not parse may hold a secret.
pub struct Slip {
    pub at: Range<usize>,
    pub message: &'static str,
    pub fix: &'static str,
    pub cause: Cause,
    pub edits: Vec<TextEdit>,
    pub mending: Mending,
    /// Errors up to this offset are caused by this slip too.
    reach: usize,
}

impl Slip {
    pub fn new(at: Range<usize>, message: &'static str, fix: &'static str) -> Self {
        Self {
            at,
            message,
            fix,
            cause: Cause::Other,
            edits: Vec::new(),
            mending: Mending::Makeshift,
            reach: 0,
        }
    }

    /// A slip of which only the cause is known.
    pub fn of(at: Range<usize>, cause: Cause) -> Self {
        let (message, fix) = cause.words();
        Self::new(at, message, fix).caused_by(cause)
    }

    pub fn caused_by(self, cause: Cause) -> Self {
        Self { cause, ..self }
    }

    /// Offers `text` in place of the slip.
    pub fn replacing(self, text: impl Into<String>, basis: Basis) -> Self {
        let edit = TextEdit::new(self.at.clone(), text);
        self.editing([edit], basis)
    }

    pub fn editing(self, edits: impl IntoIterator<Item = TextEdit>, basis: Basis) -> Self {
        Self {
            edits: edits.into_iter().collect(),
            mending: Mending::Fix(basis),
            ..self
        }
    }

    /// Goes on with `edits`, and offers none of them.
    pub fn reading_past(self, edits: impl IntoIterator<Item = TextEdit>) -> Self {
        Self {
            edits: edits.into_iter().collect(),
            mending: Mending::Makeshift,
            ..self
        }
    }

    /// Goes on with a gap in place of `value`.
    pub fn with_gap_over(self, value: Range<usize>) -> Self {
        Self {
            edits: vec![TextEdit::new(value, "0")],
            mending: Mending::StandIn,
            ..self
        }
    }

    /// Goes on with a gap in place of the text from the slip's start to `end`.
    pub fn with_gap_until(self, end: usize) -> Self {
        let start = self.at.start;
        self.with_gap_over(start..end.max(start))
    }

    /// Like `with_gap_until`, with `separator` between the key and the gap.
    pub fn with_gap_after(self, separator: &str, end: usize) -> Self {
        let edit = TextEdit::new(self.at.start..end, format!("{separator}0"));
        Self {
            edits: vec![edit],
            mending: Mending::StandIn,
            ..self
        }
    }

    /// Claims the errors up to `end` as its own.
    pub fn spanning(self, end: usize) -> Self {
        Self { reach: end, ..self }
    }

    /// Where the text that it has spoiled ends.
    pub fn end(&self) -> usize {
        let mut end = self.at.end.max(self.reach);
        for edit in &self.edits {
            end = end.max(edit.range.end);
        }
        end
    }
}
