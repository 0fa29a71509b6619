//! Masks protobuf's text format, whose tree lacks some of what the text has: a field that is given
//! twice, or reserved.

use std::ops::Range;

use super::by_tree;
use crate::model::error::ProblemKind;
use crate::model::schema::Schema;
use crate::read::parse::{is_field, textproto};
use crate::read::sources::Source;

/// The fields of map entries and of the well-known messages.
const BUILT_IN: [&str; 8] = [
    "key", "value", "seconds", "nanos", "paths", "fields", "values", "type_url",
];

/// Hides each token that the tree does not show to be harmless, and that is not the name of a
/// field.
pub fn find(schema: &Schema, source: &Source<'_>) -> Vec<Range<usize>> {
    let parsed = source.parse_for(schema, 0);
    let mut judged = by_tree::tokens(schema, &parsed.root, source);
    if !schema.has_secrets() {
        return judged
            .into_iter()
            .filter(|(_, is_hidden)| *is_hidden)
            .map(|(range, _)| range)
            .collect();
    }
    // After a slip, any value may have run into a secret's.
    if parsed
        .problems
        .iter()
        .any(|problem| problem.kind() == ProblemKind::Syntax)
    {
        judged.clear();
    }
    let mut masks = Vec::new();
    for token in textproto::tokens(&source.text) {
        let begun = judged.partition_point(|(range, _)| range.start <= token.start);
        let verdict = judged[..begun]
            .last()
            .filter(|(range, _)| token.end <= range.end);
        let word = &source.text[token.clone()];
        let is_name = source.text[token.end..]
            .trim_start()
            .starts_with([':', '{', '<', '['])
            && (BUILT_IN.contains(&word) || is_field(schema, word));
        if !is_name && verdict.is_none_or(|(_, is_hidden)| *is_hidden) {
            masks.push(token);
        }
    }
    masks
}
