//! Takes out what a null has unset. By now the null has replaced any earlier value.

use crate::model::schema::{Kind, Schema, Type};
use crate::model::tree::{Entry, Node, Value};

pub fn drop_unset(schema: &Schema, ty: &Type, node: &mut Node<'_>) {
    drop_nulls(schema, ty, node, false);
}

/// Takes out only the YAML keys with nothing under them, from a layer that is to be written again.
pub fn drop_blanks(schema: &Schema, ty: &Type, node: &mut Node<'_>) {
    drop_nulls(schema, ty, node, true);
}

fn drop_nulls(schema: &Schema, ty: &Type, node: &mut Node<'_>, only_blanks: bool) {
    let ty = schema.narrow(ty, node);
    match &mut node.value {
        _ if ty.is_lenient() => {}
        Value::Table(entries) => {
            let table = schema.table_of(ty).map(|table| (table, table.select(schema, entries)));
            entries.retain_mut(|entry: &mut Entry<'_>| {
                let (field, ty) = match &table {
                    Some((table, selection)) => {
                        (table.field(&entry.key, selection), table.type_of(&entry.key, selection))
                    }
                    None => (None, ty.element()),
                };
                let Some(ty) = ty else { return true };
                drop_nulls(schema, ty, &mut entry.node, only_blanks);
                // Where null is a value, it stays.
                !entry.node.is_null()
                    || (only_blanks && !entry.is_blank)
                    || matches!(ty.kind, Kind::Free)
                    || (ty.optional && field.is_none_or(|field| field.default.is_declared() && !entry.is_blank))
            });
        }
        Value::List(items) if let Some(ty) = ty.element() => {
            items.iter_mut().for_each(|item| drop_nulls(schema, ty, item, only_blanks))
        }
        _ => {}
    }
}
