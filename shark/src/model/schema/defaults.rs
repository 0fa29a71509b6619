//! A table has two sets of defaults: its field's when it is left out, and its type's when it is given in part.

use super::{Field, Schema, Table};
use crate::model::tree::{Entry, Node, Span, Value};

impl Field {
    /// What the key is when it is not set. `outer` is the default of the table around it, if that has one.
    pub fn default_within<'d>(&'d self, outer: Option<&'d Node<'static>>) -> Option<&'d Node<'static>> {
        match outer.filter(|outer| outer.is_table() && self.arm.is_none()) {
            Some(outer) if self.ty.optional => Some(&outer.entry(&self.key)?.node),
            Some(outer) => outer.entry(&self.key).map(|entry| &entry.node).or_else(|| self.default.get()),
            None => self.default.get(),
        }
    }

    /// Whether the field's own default is not the one in `outer`.
    pub fn is_overruled_by(&self, outer: &Node<'static>) -> bool {
        let spell = |default: Option<&Node<'_>>| default.map(Node::to_inline);
        !self.required && !self.ignored && spell(self.default_within(Some(outer))) != spell(self.default.get())
    }
}

#[doc(hidden)]
impl Schema {
    /// `default`, with a null for each `None` that would otherwise be read as its key's own default.
    pub fn spell_out(&self, table: Option<&Table>, default: &Node<'static>) -> Node<'static> {
        let Some(table) = table.filter(|_| default.is_table()) else { return default.clone() };
        let mut entries = default.entries().to_vec();
        for field in table.fields.iter().filter(|field| field.arm.is_none()) {
            match entries.iter_mut().find(|entry| entry.key == field.key) {
                Some(entry) => entry.node = self.spell_out(self.table_of(&field.ty), &entry.node),
                None if field.ty.optional && field.default.get().is_some() => {
                    entries.push(Entry::new(field.key.clone(), Span::NONE, Value::Null.into()));
                }
                None => {}
            }
        }
        Value::Table(entries).into()
    }

    /// Whether any table that is given in part loses a default that its field has.
    pub fn has_two_defaults(&self) -> bool {
        *self.has_two_defaults.get_or_init(|| {
            let differs = |field: &Field| {
                let mut inner = self.table_of(&field.ty).into_iter().flat_map(|table| &table.fields);
                inner.any(|inner| {
                    !inner.required && field.default.get().is_some_and(|outer| inner.is_overruled_by(outer))
                })
            };
            self.tables.iter().flat_map(|table| &table.fields).any(differs)
        })
    }
}
