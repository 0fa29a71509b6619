use std::ops::Range;

/// One replacement in the text that a problem is in. It holds nothing of the value, which may be a
/// secret.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub(crate) range: Range<usize>,
    pub(crate) replacement: String,
}

impl TextEdit {
    pub(crate) fn new(range: Range<usize>, replacement: impl Into<String>) -> Self {
        Self {
            range,
            replacement: replacement.into(),
        }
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
        let mut edited = String::with_capacity(text.len());
        let mut at = 0;
        for edit in edits {
            edited.push_str(text.get(at..edit.range.start).unwrap_or_default());
            edited.push_str(&edit.replacement);
            at = edit.range.end;
        }
        edited + text.get(at..).unwrap_or_default()
    }

    /// Where each of `edits` starts once they are all made.
    pub(crate) fn starts_afterwards(edits: &[Self]) -> Vec<usize> {
        let mut starts = Vec::with_capacity(edits.len());
        let mut added = 0;
        let mut removed = 0;
        for edit in edits {
            starts.push((edit.range.start + added).saturating_sub(removed));
            added += edit.replacement.len();
            removed += edit.range.len();
        }
        starts
    }

    /// Adds all of `more` to `edits` and keeps them in order. If one of `more` touches one of
    /// `edits`, it adds none and returns `false`.
    pub(crate) fn join(edits: &mut Vec<Self>, more: &[Self]) -> bool {
        if more.iter().any(|edit| edit.touches_any(edits)) {
            return false;
        }
        edits.extend_from_slice(more);
        edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
        true
    }

    /// Whether this edit overlaps or borders on one of `edits`, which are in order.
    fn touches_any(&self, edits: &[Self]) -> bool {
        let next = edits.partition_point(|other| other.range.end < self.range.start);
        edits
            .get(next)
            .is_some_and(|other| other.range.start <= self.range.end)
    }
}

/// What kind of change a fix is. Whether it is certain is decided from that, in
/// `read::report::certainty`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    /// It is one of several readings.
    Guess,
    /// It changes only what stands between keys and values.
    Punctuation,
    /// It makes a comment of the rest of its line.
    Comment,
    /// It puts quotes around a value.
    Quoting,
    /// It writes the same key or value as the format or the schema spells it.
    Respelling,
    /// It replaces a key, or an enum's value, with the only name that is close to it.
    Rename,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Remedy {
    pub edits: Vec<TextEdit>,
    pub basis: Basis,
    pub is_certain: bool,
}
