//! Finds the types of a value's items and entries. Every walk of a tree with its schema uses this.

use super::{Field, Kind, Schema, Selection, Table, Type};
use crate::model::tree::{Entry, Node, StepRef, Value};

pub struct Parts<'s> {
    /// For an untagged enum, the variant that the value comes closest to. `None` below an unknown
    /// key.
    pub ty: Option<&'s Type>,
    pub table: Option<(&'s Table, Selection)>,
}

#[doc(hidden)]
impl Schema {
    pub fn parts<'s>(&'s self, ty: Option<&'s Type>, node: &Node<'_>) -> Parts<'s> {
        self.parts_over(ty, node, None)
    }

    /// The same for a layer's value. Whatever it leaves open, such as a tag, is taken from the
    /// layers `below`.
    pub fn parts_over<'s>(
        &'s self,
        ty: Option<&'s Type>,
        node: &Node<'_>,
        below: Option<&Node<'_>>,
    ) -> Parts<'s> {
        let ty = ty.map(|ty| self.narrow_over(ty, node, below));
        let Some(table) = ty.and_then(|ty| self.table_of(ty)) else {
            return Parts { ty, table: None };
        };
        let selection = match below {
            Some(below) if !table.choices.is_empty() => table.select(self, &outline(node, below)),
            _ => table.select(self, node.entries()),
        };
        Parts {
            ty,
            table: Some((table, selection)),
        }
    }
}

/// The keys of both tables, with no more of their values than it takes to select a variant.
fn outline<'a>(node: &'a Node<'_>, below: &'a Node<'_>) -> Vec<Entry<'a>> {
    let only_below = below
        .entries()
        .iter()
        .filter(|entry| node.entry(&entry.key).is_none());
    let mut entries = Vec::new();
    for entry in node.entries().iter().chain(only_below) {
        let value = match &entry.node.value {
            Value::List(_) => Value::List(Vec::new()),
            Value::Table(_) => Value::Table(Vec::new()),
            plain => plain.clone(),
        };
        entries.push(Entry::new(&*entry.key, entry.span, value.into()));
    }
    entries
}

impl<'s> Parts<'s> {
    pub fn field(&self, key: &str) -> Option<&'s Field> {
        let (table, selection) = self.table.as_ref()?;
        table.field(key, selection)
    }

    /// The map that takes the keys which are no field's.
    pub fn map(&self) -> Option<&'s Type> {
        let map = match &self.table {
            Some((table, selection)) => table.rest(selection),
            None => self.ty,
        };
        map.filter(|map| matches!(map.kind, Kind::Map(..)))
    }

    /// The type of the part that `step` leads to. A key may still be spelled as protobuf's JSON
    /// does.
    pub fn type_at(&self, step: StepRef<'_>) -> Option<&'s Type> {
        let ty = self.ty?;
        if matches!(ty.kind, Kind::Free | Kind::Opaque) {
            return Some(ty.inside());
        }
        match step {
            StepRef::Index(index) => ty.item(index),
            StepRef::Key(key) => self.type_under(key),
        }
    }

    fn type_under(&self, key: &str) -> Option<&'s Type> {
        if let Some(field) = self.field(key) {
            return Some(&field.ty);
        }
        if let Some((table, _)) = &self.table
            && let Some(field) = table.json_field(key)
        {
            return Some(&field.ty);
        }
        self.map()?.element()
    }
}
