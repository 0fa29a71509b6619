use std::ops::Range;

use crate::model::sort::sort_by_key;

/// One replacement in the text that a problem is in. It holds nothing of the value, which may be a secret.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub(crate) range: Range<usize>,
    pub(crate) replacement: String,
}

impl TextEdit {
    pub(crate) fn new(range: Range<usize>, replacement: impl Into<String>) -> Self {
        Self { range, replacement: replacement.into() }
    }

    pub(crate) fn insert(at: usize, text: impl Into<String>) -> Self {
        Self::new(at..at, text)
    }

    /// The bytes to replace, in the text as UTF-8 and with no byte-order mark.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// What takes their place.
    pub fn replacement(&self) -> &str {
        &self.replacement
    }

    /// `text` with `edits` made. They are in order, and do not overlap.
    pub(crate) fn apply(text: &str, edits: &[Self]) -> String {
        let (mut edited, mut at) = (String::with_capacity(text.len()), 0);
        for edit in edits {
            edited.extend([text.get(at..edit.range.start).unwrap_or_default(), &edit.replacement]);
            at = edit.range.end;
        }
        edited + text.get(at..).unwrap_or_default()
    }

    /// Adds all of `more` to `edits` and keeps them in order, unless one touches another that is there.
    pub(crate) fn join(edits: &mut Vec<Self>, more: &[Self]) -> bool {
        let place = |edits: &[Self], edit: &Self| edits.partition_point(|other| other.range.end < edit.range.start);
        let is_free = |edit: &Self| edits.get(place(edits, edit)).is_none_or(|next| next.range.start > edit.range.end);
        let are_free = more.iter().all(is_free);
        if are_free {
            edits.extend_from_slice(more);
            sort_by_key(edits, |edit| (edit.range.start, edit.range.end));
        }
        are_free
    }
}

#[derive(Clone, PartialEq, Eq)]
pub struct Remedy {
    pub edits: Vec<TextEdit>,
    pub is_certain: bool,
}
