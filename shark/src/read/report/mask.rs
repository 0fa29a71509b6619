//! Finds the parts of a source that an excerpt must not show.
//!
//! A schema with no secret hides nothing. In one that has any, whatever cannot be shown to be
//! harmless is hidden too: the value of an unknown key may be a misspelt password.

use std::ops::Range;

use super::mask_lines;
use crate::model::schema::{Kind, Schema, Secrecy, Type};
use crate::model::tree::{Node, Value};
use crate::read::sources::{Format, Source};

pub fn find(schema: &Schema, source: &Source<'_>) -> Vec<Range<usize>> {
    if !schema.may_hold_secret(schema.root()) {
        return Vec::new();
    }
    let parsed = source.parse(0);
    let is_whole = parsed.problems.is_empty();
    let mut masks = match Some(parsed.root).filter(|_| is_whole || !schema.holds_secret(schema.root())) {
        Some(document) => {
            let mut masker = Masker { schema, masks: Vec::new() };
            masker.value(schema.root(), &document);
            with_trailing_comments(masker.masks, &source.text)
        }
        None if source.format == Some(Format::Toml) => mask_lines::find(schema, &source.text),
        None => std::iter::once(0..source.text.len()).collect(),
    };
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

/// A comment beside a secret is often the secret's old value.
fn with_trailing_comments(mut masks: Vec<Range<usize>>, text: &str) -> Vec<Range<usize>> {
    masks.sort_by_key(|mask| mask.start);
    let gaps = masks.iter().zip(masks.iter().map(|next| next.start).skip(1).chain([text.len()]));
    let comment = |(mask, next): (&Range<usize>, usize)| {
        let rest = text.get(mask.end..next)?.split(['\r', '\n']).next()?;
        Some(mask.end + rest.find('#')? + 1..mask.end + rest.len())
    };
    let comments: Vec<_> = gaps.filter_map(comment).collect();
    masks.extend(comments);
    masks
}

struct Masker<'s> {
    schema: &'s Schema,
    masks: Vec<Range<usize>>,
}

impl Masker<'_> {
    fn value(&mut self, ty: &Type, node: &Node<'_>) {
        match (&ty.kind, &node.value) {
            _ if ty.secret => {
                self.hide(node, self.schema.table_below(ty).is_none() || matches!(ty.kind, Kind::Map(..)))
            }
            _ if self.schema.secrecy(Secrecy::Open, Some(ty), node) != Secrecy::Open => self.hide(node, false),
            (Kind::Table(id), Value::Table(entries)) => {
                let table = self.schema.table(*id);
                let selection = table.select(self.schema, entries);
                for entry in entries {
                    // Several arms may have the key, and it is a secret if it is one in any.
                    let mut types = table.positions(&entry.key).map(|position| &table.fields[position].ty);
                    let in_json = || table.json_field(&entry.key).map(|field| &field.ty);
                    match types.find(|ty| ty.secret).or_else(|| table.type_of(&entry.key, &selection)).or_else(in_json)
                    {
                        Some(ty) => self.value(ty, &entry.node),
                        None if self.schema.secrecy(Secrecy::Open, None, &entry.node) == Secrecy::Open => {}
                        None => self.hide(&entry.node, false),
                    }
                }
            }
            (Kind::Map(key, value), Value::Table(entries)) => {
                self.masks.extend(entries.iter().filter(|_| key.secret).map(|entry| entry.span.range()));
                entries.iter().for_each(|entry| self.value(value, &entry.node));
            }
            (Kind::List(_) | Kind::Tuple(_), Value::List(items)) => {
                for (index, item) in items.iter().enumerate() {
                    match ty.item(index) {
                        Some(ty) => self.value(ty, item),
                        None => self.hide(item, false),
                    }
                }
            }
            (Kind::Any, _) => self.hide(node, false),
            _ if self.schema.holds_secret(ty) => self.hide(node, false),
            _ => {}
        }
    }

    fn hide(&mut self, node: &Node<'_>, keys_too: bool) {
        match &node.value {
            Value::List(items) => items.iter().for_each(|item| self.hide(item, keys_too)),
            Value::Table(entries) => {
                self.masks.extend(entries.iter().filter(|_| keys_too).map(|entry| entry.span.range()));
                entries.iter().for_each(|entry| self.hide(&entry.node, keys_too));
            }
            _ => self.masks.push(node.span.range()),
        }
    }
}
