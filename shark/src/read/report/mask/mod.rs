//! Finds the parts of a source that an excerpt must not show, token by token. The schema decides.
//!
//! A source and its schema come in. `by_tree` masks a source that parses, `by_tokens` one that does
//! not, and `textproto` protobuf's text format. `strayed` adds the secrets that were typed on the
//! wrong line. The byte ranges to hide go out.

mod by_tokens;
mod by_tree;
mod strayed;
#[cfg(feature = "textproto")]
mod textproto;

use std::ops::Range;

use crate::model::schema::{Schema, may_name_a_secret};
use crate::model::url_password;
use crate::read::sources::{Format, Source};

/// The ranges to hide, in order and apart.
pub fn find(schema: &Schema, source: &Source<'_>) -> Vec<Range<usize>> {
    let mut masks = url_password::find(&source.text);
    if schema.may_hold_secret(schema.root()) {
        masks.extend(of_secrets(schema, source));
    }
    if !source.at.is_empty() || !schema.section.is_empty() {
        masks.extend(of_others(schema, source));
    }
    masks.retain(|mask| !mask.is_empty());
    masks.sort_by_key(|mask| mask.start);
    masks.dedup_by(|next, kept| {
        let overlaps = next.start <= kept.end;
        if overlaps {
            kept.end = kept.end.max(next.end);
        }
        overlaps
    });
    masks
}

fn of_secrets(schema: &Schema, source: &Source<'_>) -> Vec<Range<usize>> {
    #[cfg(feature = "textproto")]
    if source.format == Some(Format::Textproto) {
        return textproto::find(schema, source);
    }
    let parsed = source.parse(0);
    // TOML's tree has a gap for each error. That will do where nothing is known to be a secret.
    let is_toml = source.format == Some(Format::Toml);
    let mut masks = if parsed.problems.is_empty() || (is_toml && !schema.has_secrets()) {
        by_tree::find(schema, &parsed.root, source)
    } else {
        by_tokens::find(schema, &source.text, is_toml)
    };
    masks.extend(strayed::find(schema, &source.text));
    masks
}

/// Masks a file that is shared with other programs, whose secrets are in no schema. The rest of a
/// line is hidden after a key that is named like a secret.
fn of_others(schema: &Schema, source: &Source<'_>) -> Vec<Range<usize>> {
    let text = &*source.text;
    let is_own = |key: &str| {
        schema
            .tables()
            .iter()
            .any(|table| table.any_field(key).is_some())
    };
    let mut masks: Vec<Range<usize>> = Vec::new();
    for (at, _) in text.match_indices(['=', ':']) {
        let before = text[..at].trim_end_matches([' ', '\t', '"', '\'']);
        let key = &before[before.trim_end_matches(is_in_word).len()..];
        if masks.last().is_none_or(|mask| mask.end < at) && may_name_a_secret(key) && !is_own(key) {
            let end = line_end(text, at);
            masks.push(end - text[at + 1..end].trim_start().len()..end);
        }
    }
    masks
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '-'
}

fn line_end(text: &str, at: usize) -> usize {
    match text[at..].find(['\r', '\n']) {
        Some(length) => at + length,
        None => text.len(),
    }
}
