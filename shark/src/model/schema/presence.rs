//! Whether a key counts as set, for the rules that ask.

use super::{Field, Kind, Schema, Table, Type};
use crate::model::rules::{Name, Scalar, Violation, Violations};
use crate::model::tree::Node;
use crate::model::wording::alternatives;

#[doc(hidden)]
impl Schema {
    /// Whether `table` sets `field`. A Rust value cannot tell an absent key from one at its
    /// default, so in a file they count as the same too.
    pub fn is_set(&self, field: &Field, table: &Node<'_>) -> bool {
        let Some(entry) = table.entry(&field.key) else {
            return false;
        };
        let node = &entry.node;
        if node.is_null() {
            return false;
        }
        if field.ty.optional {
            return true;
        }
        let Some(default) = &field.default.evaluate() else {
            return true;
        };
        let fingerprint = |node| Scalar::fingerprint(&self.complete(&field.ty, node));
        if default.has_parts() && default.items().is_empty() && default.entries().is_empty() {
            return !self.is_zero(&field.ty, node);
        }
        match (self.read(&field.ty, node), self.read(&field.ty, default)) {
            (Some(value), Some(default)) => value != default,
            _ => fingerprint(node) != fingerprint(default),
        }
    }

    /// Whether `node` is what protobuf calls the zero value.
    pub fn is_zero(&self, ty: &Type, node: &Node<'_>) -> bool {
        match (&ty.kind, self.read(ty, node)) {
            (Kind::List(_) | Kind::Map(..), _) => {
                node.items().is_empty() && node.entries().is_empty()
            }
            (Kind::Enum(id), Some(Scalar::Text(name))) => {
                self.enumeration(*id).names().next() == Some(&name)
            }
            (_, value) => value.is_some_and(|value| value.is_zero()),
        }
    }

    pub fn check_one_of(
        &self,
        table: &Table,
        keys: &[Name],
        required: bool,
        node: &Node<'_>,
        out: &mut Violations,
    ) {
        if let Some(key) = keys.iter().find(|key| table.any_field(key).is_none()) {
            out.record(Err(Violation::new(format_args!(
                "a rule names the key '{key}', which the type lacks"
            ))));
            return;
        }
        let mut set = keys.iter().filter(|key| {
            table
                .any_field(key)
                .is_some_and(|field| self.is_set(field, node))
        });
        let Some(first) = set.next() else {
            if required {
                let keys = alternatives(keys.iter().map(|key| format!("'{key}'")));
                out.record(Err(Violation::absence(format_args!(
                    "one of the keys {keys} is required"
                ))));
            }
            return;
        };
        for other in set {
            let mark = out.mark();
            out.record(Err(Violation::new(format_args!(
                "cannot be set together with '{first}'"
            ))));
            out.in_field(mark, other);
        }
    }
}
