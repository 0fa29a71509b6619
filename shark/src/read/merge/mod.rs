//! The third step: lays one tree over another.

mod assign;
mod interpolate;
mod lost;
mod meaning;
mod names;
mod piece;
mod respell;
mod unset;

pub use assign::Assigner;
pub use interpolate::{Interpolator, is_placeholder, placeholder_warning};
#[cfg(feature = "edit")]
pub use piece::{leading_zero, piece, read_texts};
pub use respell::{Dialect, Respeller};
pub use unset::{drop_blanks, drop_unset};

use crate::model::schema::{Kind, Schema, Selector, Table, Type};
use crate::model::tree::{Entry, Node, Positions, Span, Value};
use crate::model::types::Any;

pub struct Merger<'a> {
    pub schema: &'a Schema,
    /// The first source of the layer that is being laid. It never displaces its own keys: two
    /// members of a oneof in one layer are a conflict.
    pub layer: u32,
}

impl<'a> Merger<'a> {
    /// `ty` is `None` below a value that the schema does not describe.
    pub fn merge(&mut self, ty: Option<&Type>, base: &mut Node<'a>, over: Node<'a>, append: bool) {
        let is_any = ty.is_some_and(|ty| matches!(ty.kind, Kind::Any));
        let ty = ty.map(|ty| self.schema.narrow(ty, base));
        if let Some(table) = ty.and_then(|ty| self.schema.table_of(ty)?.from_list(self.schema, base)) {
            *base = table;
        }
        let changes_type = is_any && type_url(&over).is_some_and(|url| Some(url) != type_url(base));
        match (&mut base.value, over.value) {
            (Value::Table(entries), Value::Table(over)) if !changes_type => self.merge_entries(ty, entries, over),
            // A gap stands for what is there, so a list that ends in one changes single items.
            (Value::List(items), Value::List(changes)) if changes.last().is_some_and(Node::is_gap) => {
                for (index, change) in changes.into_iter().enumerate().filter(|(_, change)| !change.is_gap()) {
                    match items.get_mut(index) {
                        Some(item) => self.merge(ty.and_then(|ty| ty.item(index)), item, change, false),
                        None => items.push(change),
                    }
                }
            }
            (Value::List(items), Value::List(more)) if append => {
                items.extend(more);
                base.span = over.span;
            }
            (_, value) => *base = Node { value, span: over.span },
        }
    }

    fn merge_entries(&mut self, ty: Option<&Type>, base: &mut Vec<Entry<'a>>, over: Vec<Entry<'a>>) {
        let table = ty.and_then(|ty| self.schema.table_of(ty));
        let table = table.map(|table| {
            self.drop_displaced(table, base, &over);
            (table, table.select(self.schema, base))
        });
        for (position, entry) in positions(base, &over).into_iter().zip(over) {
            let Some(old) = position.map(|position| &mut base[position]) else {
                base.push(entry);
                continue;
            };
            if entry.is_blank {
                continue;
            }
            let (ty, append) = match &table {
                Some((table, selection)) => {
                    let append = table.field(&entry.key, selection).is_some_and(|field| field.append);
                    (table.type_of(&entry.key, selection), append)
                }
                None => (ty.and_then(Type::element), false),
            };
            (old.span, old.is_blank) = (entry.span, false);
            old.alias = entry.alias;
            self.merge(ty, &mut old.node, entry.node, append);
        }
    }

    /// A later member of a oneof, or a later tag, replaces the earlier one with all its keys.
    fn drop_displaced(&mut self, table: &Table, base: &mut Vec<Entry<'a>>, over: &[Entry<'a>]) {
        let (old, new) = (table.select(self.schema, base), table.select(self.schema, over));
        for (id, choice) in table.choices.iter().enumerate().filter(|(_, choice)| choice.selector != Selector::Fit) {
            if let Some((old, _)) = old.arm(id).zip(new.arm(id)).filter(|(old, new)| old != new) {
                let fields = &choice.arms[old].1;
                let is_own = |entry: &Entry<'_>| (self.layer..Span::NONE.source).contains(&entry.span.source);
                base.retain(|entry| {
                    is_own(entry) || !table.positions(&entry.key).any(|position| fields.contains(&position))
                });
            }
        }
    }
}

fn type_url<'n>(any: &'n Node<'_>) -> Option<&'n str> {
    any.entry(Any::TYPE_KEY)?.node.as_str()
}

/// Where in `base` each key of `over` is.
fn positions(base: &[Entry<'_>], over: &[Entry<'_>]) -> Vec<Option<usize>> {
    if base.len().min(over.len()) <= 16 {
        return over.iter().map(|entry| base.iter().position(|old| old.key == entry.key)).collect();
    }
    let mut index = Positions::with_capacity(base.len());
    for (position, old) in base.iter().enumerate() {
        index.insert((*old.key).into(), position);
    }
    over.iter().map(|entry| index.get(&*entry.key).copied()).collect()
}
