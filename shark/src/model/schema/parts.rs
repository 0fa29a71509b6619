//! The types of what a value holds. Each walk of a tree with its schema goes by this.

use super::{Field, Kind, Schema, Selection, Table, Type};
use crate::model::tree::{Entry, Node, StepRef, Value};

pub struct Parts<'s> {
    /// For an untagged enum, the variant that the value comes closest to. `None` below an unknown key.
    pub ty: Option<&'s Type>,
    pub table: Option<(&'s Table, Selection)>,
}

#[doc(hidden)]
impl Schema {
    pub fn parts<'s>(&'s self, ty: Option<&'s Type>, node: &Node<'_>) -> Parts<'s> {
        self.parts_over(ty, node, None)
    }

    /// The same for a layer's value. What that leaves open, such as a tag, is as the layers `below` have it.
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

    /// A key may still be spelled as protobuf's JSON does.
    pub fn type_at(&self, step: StepRef<'_>) -> Option<&'s Type> {
        let ty = self.ty?;
        match (&ty.kind, step) {
            (Kind::Free | Kind::Opaque, _) => Some(ty.inside()),
            (_, StepRef::Index(index)) => ty.item(index),
            (_, StepRef::Key(key)) => {
                let field = self
                    .field(key)
                    .or_else(|| self.table.as_ref()?.0.json_field(key));
                field
                    .map(|field| &field.ty)
                    .or_else(|| self.map()?.element())
            }
        }
    }
}
