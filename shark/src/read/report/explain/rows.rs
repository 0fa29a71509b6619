//! Flattens a document into one row for each value.

use crate::model::path::{Path, Step};
use crate::model::schema::{Kind, Schema, Type};
use crate::model::tree::{Node, Span, Value};

#[derive(Clone)]
pub struct Row {
    pub path: String,
    /// As TOML, and in the clear.
    pub value: String,
    pub is_secret: bool,
    pub span: Span,
}

/// Defaults are filled in, and have no span.
pub fn rows(schema: &Schema, root: &Node<'_>) -> Vec<Row> {
    let mut flattener = Flattener { schema, path: Path::default(), rows: Vec::new() };
    flattener.value(Some(schema.root()), &schema.complete(schema.root(), root));
    flattener.rows
}

struct Flattener<'s> {
    schema: &'s Schema,
    path: Path,
    rows: Vec<Row>,
}

impl Flattener<'_> {
    fn value(&mut self, ty: Option<&Type>, node: &Node<'_>) {
        let schema = self.schema;
        let is_secret = ty.is_some_and(|ty| self.is_secret(ty));
        let ty = ty.map(|ty| schema.narrow(ty, node));
        let is_plain =
            |item: &Node<'_>| !item.is_table() && item.items().is_empty() && item.span.source == node.span.source;
        match &node.value {
            Value::Table(entries) if !is_secret && (!entries.is_empty() || self.path.0.is_empty()) => {
                let table = ty.and_then(|ty| schema.table_of(ty)).map(|table| (table, table.select(schema, entries)));
                for entry in entries {
                    let ty = table
                        .as_ref()
                        .map_or_else(|| ty?.element(), |(table, selection)| table.type_of(&entry.key, selection));
                    self.below(Step::Key(entry.key.to_string()), ty, &entry.node);
                }
            }
            Value::List(items) if !is_secret && !items.iter().all(is_plain) => {
                for (index, item) in items.iter().enumerate() {
                    self.below(Step::Index(index), ty.and_then(|ty| ty.item(index)), item);
                }
            }
            _ => {
                let is_secret = is_secret || (!node.is_table() && ty.is_some_and(|ty| schema.is_secret(ty)));
                self.rows.push(Row {
                    path: self.path.to_string(),
                    value: node.to_inline(),
                    is_secret,
                    span: node.span,
                });
            }
        }
    }

    /// Whether the value must be one hidden row. What an `Any` holds is unknown, so in a schema with
    /// secrets it may be one.
    fn is_secret(&self, ty: &Type) -> bool {
        match &ty.kind {
            Kind::Map(key, _) => ty.secret || key.secret,
            Kind::Either(_) => self.schema.holds_secret(ty),
            Kind::Any => ty.secret || self.schema.holds_secret(self.schema.root()),
            _ => ty.secret,
        }
    }

    fn below(&mut self, step: Step, ty: Option<&Type>, node: &Node<'_>) {
        self.path.0.push(step);
        self.value(ty, node);
        self.path.0.pop();
    }
}
