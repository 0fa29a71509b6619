//! Takes out what a null has unset. By now the null has replaced any earlier value.

use super::Guesses;
use crate::model::path::Path;
use crate::model::rules::Violations;
use crate::model::schema::{Field, Kind, Schema, Type};
use crate::model::tree::{Entry, Node, StepRef, Value};

/// Which nulls go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nulls {
    Unset,
    /// Only the YAML keys with nothing under them, from a layer that is to be written again.
    Blank,
}

pub fn drop_nulls(schema: &Schema, root: &mut Node<'_>, nulls: Nulls, guesses: &mut Guesses) {
    Dropper {
        schema,
        nulls,
        guesses,
        path: Path::default(),
    }
    .value(schema.root(), root);
}

struct Dropper<'a> {
    schema: &'a Schema,
    nulls: Nulls,
    guesses: &'a mut Guesses,
    path: Path,
}

impl Dropper<'_> {
    fn value(&mut self, ty: &Type, node: &mut Node<'_>) {
        let parts = self.schema.parts(Some(ty), node);
        if parts
            .ty
            .is_some_and(|ty| ty.is_lenient() || ty.takes_null || matches!(ty.kind, Kind::Free))
        {
            return;
        }
        for (step, part) in node.parts_mut() {
            if let Some(ty) = parts.type_at(step)
                && part.has_parts()
            {
                self.path.0.push(step.to_step());
                self.value(ty, part);
                self.path.0.pop();
            }
        }
        let Value::Table(entries) = &mut node.value else {
            return;
        };
        // A plain struct may have a default for an `Option`, and only the null keeps that away.
        let is_foreign = |key: &str| {
            parts
                .table
                .as_ref()
                .is_some_and(|(table, _)| table.is_foreign_key(key))
        };
        entries.retain(|entry| match parts.type_at(StepRef::Key(&entry.key)) {
            Some(ty) if entry.node.is_null() => {
                (ty.optional && is_foreign(&entry.key))
                    || self.keeps(ty, parts.field(&entry.key), entry)
            }
            _ => true,
        });
    }

    /// Whether the null of `entry` stays, which it does where null is a value.
    fn keeps(&mut self, ty: &Type, field: Option<&Field>, entry: &Entry<'_>) -> bool {
        if (self.nulls == Nulls::Blank && !entry.is_blank)
            || ty.takes_null
            || matches!(ty.kind, Kind::Free)
        {
            return true;
        }
        if ty.optional {
            return field.is_none_or(|field| field.default.is_declared() && !entry.is_blank);
        }
        match ty.reader {
            // Inside a value that only serde knows, it is serde's to judge first.
            None if matches!(ty.kind, Kind::Opaque) => {
                if self.schema.is_whole() {
                    self.guesses.add(self.path.with_key(&entry.key), None);
                }
                true
            }
            Some(reader) if reader.probe.is_some() && !entry.is_blank => {
                !self.schema.is_whole()
                    || reader.read(&entry.node, &mut Violations::default()).is_ok()
            }
            _ => false,
        }
    }
}
