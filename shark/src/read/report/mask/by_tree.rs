//! Masks a source that parses. What is in no value and no key, such as a comment, is hidden too.

use std::collections::HashSet;
use std::ops::Range;

use super::{is_in_word, line_end};
use crate::model::schema::{Kind, Schema, Secrecy, Type};
use crate::model::tree::{Node, StepRef, Value};
use crate::read::sources::Source;

/// Each key and plain value in order, and whether it is hidden.
#[cfg(feature = "textproto")]
pub fn tokens(schema: &Schema, root: &Node<'_>, source: &Source<'_>) -> Vec<(Range<usize>, bool)> {
    walk(schema, root, source).tokens
}

fn walk<'s>(schema: &'s Schema, root: &'s Node<'s>, source: &'s Source<'s>) -> Masker<'s> {
    let mut masker = Masker {
        schema,
        tokens: Vec::new(),
        shown_words: HashSet::new(),
    };
    masker.shown_words.extend(
        source
            .at
            .iter()
            .flat_map(|key| key.split(|c| !is_in_word(c))),
    );
    if let Some(layer) = root.find(source.at.steps()) {
        masker.value(Some(schema.root()), layer, Secrecy::Open);
    }
    masker
        .tokens
        .sort_by_key(|(range, _)| (range.start, range.end));
    masker
}

pub fn find(schema: &Schema, root: &Node<'_>, source: &Source<'_>) -> Vec<Range<usize>> {
    let text = &*source.text;
    let Masker {
        tokens,
        shown_words,
        ..
    } = walk(schema, root, source);

    let mut masks = Vec::new();
    let mut at = 0;
    let mut follows_mask = false;
    // An empty token is added at the end, so that the text after the last one is looked at too.
    for (range, is_hidden) in tokens.into_iter().chain([(text.len()..text.len(), false)]) {
        let between = text.get(at..range.start).unwrap_or_default();
        if schema.has_secrets() {
            hide_between(between, at, &shown_words, &mut masks);
        } else if follows_mask && let Some(comment) = between[..line_end(between, 0)].find('#') {
            // A comment beside a secret is often its old value.
            masks.push(at + comment + 1..at + line_end(between, 0));
        }
        at = at.max(range.end);
        follows_mask = is_hidden;
        if is_hidden {
            masks.push(range);
        }
    }
    masks
}

/// Hides the text between two tokens, except for punctuation and the keys that a header or a dotted
/// key repeats.
fn hide_between(
    text: &str,
    offset: usize,
    shown_words: &HashSet<&str>,
    masks: &mut Vec<Range<usize>>,
) {
    let mut at = 0;
    while let Some(c) = text[at..].chars().next() {
        let start = at;
        let rest = &text[at..];
        at += c.len_utf8();
        if c == '#' || rest.starts_with("//") {
            let mark = if c == '#' { 1 } else { 2 };
            at = line_end(text, start);
            masks.push(offset + at - text[start + mark..at].trim_start().len()..offset + at);
        } else if is_in_word(c) {
            at = start + rest.find(|c| !is_in_word(c)).unwrap_or(rest.len());
            let word = &text[start..at];
            if !shown_words.contains(word) && !word.trim_matches('-').is_empty() {
                masks.push(offset + start..offset + at);
            }
        }
    }
}

struct Masker<'s> {
    schema: &'s Schema,
    /// Each key and plain value, and whether it is hidden.
    tokens: Vec<(Range<usize>, bool)>,
    shown_words: HashSet<&'s str>,
}

impl<'s> Masker<'s> {
    fn value(&mut self, ty: Option<&'s Type>, node: &'s Node<'s>, outer: Secrecy) {
        let schema = self.schema;
        let secrecy = schema.secrecy(outer, ty, node);
        let parts = schema.parts(ty, node);
        let secrecy = schema.secrecy(secrecy, parts.ty, node);
        match &node.value {
            Value::List(_) => {
                for (step, item) in node.parts() {
                    self.value(parts.type_at(step), item, secrecy);
                }
            }
            Value::Table(entries) => {
                let has_secret_keys =
                    matches!(parts.ty, Some(Type { kind: Kind::Map(key, _), .. }) if key.secret);
                for entry in entries {
                    let key = &*entry.key;
                    let field = parts.table.as_ref().and_then(|(table, selection)| {
                        // Several arms may have the key, and it is a secret if it is one in any.
                        let mut all = table.positions(key).map(|position| &table.fields[position]);
                        all.find(|field| field.ty.secret)
                            .or_else(|| table.field(key, selection))
                            .or_else(|| table.json_field(key))
                    });
                    let ty = field
                        .map(|field| &field.ty)
                        .or_else(|| parts.type_at(StepRef::Key(key)));
                    let is_hidden = field.is_none()
                        && (has_secret_keys || schema.hides_key(secrecy, key, entry.is_blank));
                    self.tokens.push((entry.span.range(), is_hidden));
                    if !is_hidden {
                        self.shown_words.extend(key.split(|c| !is_in_word(c)));
                    }
                    if !entry.is_blank {
                        self.value(
                            ty,
                            &entry.node,
                            schema.secrecy_under(secrecy, key, field.is_some()),
                        );
                    }
                }
            }
            _ => self
                .tokens
                .push((node.span.range(), secrecy != Secrecy::Open)),
        }
    }
}
