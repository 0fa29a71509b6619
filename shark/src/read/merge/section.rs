//! A loader's section: the one part of every layer that the loader's type is read from.

use super::Dialect;
use crate::model::path::Step;
use crate::model::schema::{Kind, Schema};
use crate::model::tree::{Entry, Node, Span, Value};
use crate::model::wording::lower_camel_case;

/// Takes out all that is outside the section.
pub fn keep_only(section: &[Step], node: &mut Node<'_>, dialect: Dialect) {
    let (Some((Step::Key(key), rest)), Value::Table(entries)) =
        (section.split_first(), &mut node.value)
    else {
        return;
    };
    entries.retain(|entry| {
        entry.key == *key || (dialect.takes_proto_json() && entry.key == lower_camel_case(key))
    });
    for entry in entries {
        keep_only(rest, &mut entry.node, dialect);
    }
}

/// Adds a section that no layer has, since its type may have a default for every key.
pub fn complete(schema: &Schema, root: &mut Node<'_>) {
    let mut node = root;
    let mut ty = schema.root();
    for step in schema.section.steps() {
        let (Step::Key(key), Some((_, inner)), Value::Table(entries)) =
            (step, schema.step(ty, step), &mut node.value)
        else {
            return;
        };
        if entries.is_empty() && inner.optional {
            entries.push(Entry::new(key.clone(), Span::NONE, Value::Null.into()));
        } else if entries.is_empty()
            && matches!(inner.kind, Kind::Table(_) | Kind::Map(..) | Kind::Free)
        {
            entries.push(Entry::new(
                key.clone(),
                Span::NONE,
                Node::empty_table(Span::NONE),
            ));
        }
        let Some(entry) = entries.first_mut() else {
            return;
        };
        node = &mut entry.node;
        ty = inner;
    }
}
