//! Decides which of a serialized value's entries are written.

use serde::ser::Error as _;

use crate::model::path::Step;
use crate::model::schema::{Field, Kind, Schema, Selection, Table, Type};
use crate::model::tree::{Entry, Node, SerError, Value};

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

/// Whether a value of `ty` may hold anything. Its parts then have that same type.
fn is_free(ty: &Type) -> bool {
    matches!(ty.kind, Kind::Free | Kind::Any)
}

struct Pruner<'s> {
    schema: &'s Schema,
    keep: Keep,
}

impl Pruner<'_> {
    fn value(&self, ty: Option<&Type>, node: &mut Node<'_>) -> Result<(), SerError> {
        let ty = ty.map(|ty| self.schema.narrow(ty, node));
        match &mut node.value {
            Value::Null => Err(SerError::custom(
                "TOML has no null, and leaving this value out would lose it",
            )),
            Value::List(items) => self.items(ty, items),
            Value::Table(entries) => self.entries(ty, entries),
            _ => Ok(()),
        }
    }

    fn items(&self, ty: Option<&Type>, items: &mut [Node<'_>]) -> Result<(), SerError> {
        for (index, item) in items.iter_mut().enumerate() {
            let item_ty = match ty {
                Some(ty) if !is_free(ty) => ty.item(index),
                free => free,
            };
            self.value(item_ty, item)
                .map_err(|error| error.within(Step::Index(index)))?;
        }
        Ok(())
    }

    fn entries(&self, ty: Option<&Type>, entries: &mut Vec<Entry<'_>>) -> Result<(), SerError> {
        let table = ty.and_then(|ty| self.schema.table_of(ty));
        let table = table.map(|table| (table, table.select(self.schema, entries)));
        let mut outcome = Ok(());
        entries.retain_mut(|entry| {
            let kept = match &table {
                Some((table, selection)) => {
                    self.field(table, selection, &entry.key, &mut entry.node)
                }
                None => self.element(ty, &mut entry.node),
            };
            match kept {
                Ok(is_kept) => is_kept,
                Err(error) => {
                    outcome = Err(error.within(Step::Key(entry.key.to_string())));
                    false
                }
            }
        });
        outcome
    }

    /// Prunes an entry of `outer`, which has no declared fields, and says whether to keep it.
    fn element(&self, outer: Option<&Type>, node: &mut Node<'_>) -> Result<bool, SerError> {
        let ty = match outer {
            Some(outer) if !is_free(outer) => outer.element(),
            free => free,
        };
        // In an opaque struct, a null is a field that is `None`.
        if ty.is_none() && node.is_null() {
            return Ok(false);
        }
        self.value(ty, node)?;
        Ok(true)
    }

    /// Prunes an entry of `table`, and says whether to keep it.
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
        if let Some(field) = field
            && node.is_null()
        {
            if field.default.evaluate().is_some() {
                return Err(SerError::custom(
                    "TOML has no null, and leaving this key out would read back as its default",
                ));
            }
            if !field.required {
                return Ok(false);
            }
        }
        let ty = match field {
            Some(field) => Some(&field.ty),
            None => table.rest(selection).and_then(Type::element),
        };
        self.value(ty, node)?;
        Ok(true)
    }
}
