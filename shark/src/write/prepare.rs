//! Decides which of a serialized value's entries are written.

use serde::ser::Error as _;

use crate::model::path::Step;
use crate::model::schema::{Field, Kind, Schema, Selection, Table, Type};
use crate::model::tree::{Node, SerError, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    All,
    Required,
}

/// Removes what is not to be written, and refuses what TOML could not give back.
pub fn prepare(schema: &Schema, node: &mut Node<'_>, keep: Keep) -> Result<(), SerError> {
    if !node.is_table() {
        return Err(SerError::custom(format_args!(
            "a TOML document is a table, but this is {}",
            node.kind_name()
        )));
    }
    Pruner { schema, keep }.value(Some(schema.root()), node)
}

/// The field that serde writes as `key`.
pub(super) fn written_field<'t>(
    table: &'t Table,
    selection: &Selection,
    key: &str,
) -> Option<&'t Field> {
    let renamed = || {
        table
            .fields
            .iter()
            .find(|field| field.written_key.as_deref() == Some(key))
    };
    table.field(key, selection).or_else(renamed)
}

struct Pruner<'s> {
    schema: &'s Schema,
    keep: Keep,
}

impl Pruner<'_> {
    fn value(&self, ty: Option<&Type>, node: &mut Node<'_>) -> Result<(), SerError> {
        let ty = ty.map(|ty| self.schema.narrow(ty, node));
        let free = ty.filter(|ty| matches!(ty.kind, Kind::Free | Kind::Any));
        match &mut node.value {
            Value::Null => Err(SerError::custom(
                "TOML has no null, and leaving this value out would lose it",
            )),
            Value::List(items) => items.iter_mut().enumerate().try_for_each(|(index, item)| {
                let ty = free.or_else(|| ty?.item(index));
                self.value(ty, item)
                    .map_err(|error| error.within(Step::Index(index)))
            }),
            Value::Table(entries) => {
                let table = ty.and_then(|ty| self.schema.table_of(ty));
                let table = table.map(|table| (table, table.select(self.schema, entries)));
                let mut outcome = Ok(());
                entries.retain_mut(|entry| {
                    let kept = match &table {
                        Some((table, selection)) => {
                            self.field(table, selection, &entry.key, &mut entry.node)
                        }
                        None => match free.or_else(|| ty?.element()) {
                            // In an opaque struct, a null is a field that is `None`.
                            None if entry.node.is_null() => Ok(false),
                            ty => self.value(ty, &mut entry.node).map(|()| true),
                        },
                    };
                    kept.unwrap_or_else(|error| {
                        outcome = Err(error.within(Step::Key(entry.key.to_string())));
                        false
                    })
                });
                outcome
            }
            _ => Ok(()),
        }
    }

    /// Whether to keep the entry.
    fn field(
        &self,
        table: &Table,
        selection: &Selection,
        key: &str,
        node: &mut Node<'_>,
    ) -> Result<bool, SerError> {
        let field = written_field(table, selection, key);
        if self.keep == Keep::Required
            && !field.is_some_and(|field| field.required && table.is_mandatory(field.arm))
        {
            return Ok(false);
        }
        match field {
            Some(field) if node.is_null() && field.default.evaluate().is_some() => {
                Err(SerError::custom(
                    "TOML has no null, and leaving this key out would read back as its default",
                ))
            }
            Some(field) if node.is_null() && !field.required => Ok(false),
            Some(field) => self.value(Some(&field.ty), node).map(|()| true),
            None => self
                .value(table.rest(selection).and_then(Type::element), node)
                .map(|()| true),
        }
    }
}
