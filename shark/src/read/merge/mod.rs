//! The third step: lays one tree over another.
//!
//! Parsed trees and layers of assignments come in, lowest first. A tree is cut down to the loader's
//! `section`, given one spelling by `respell` and `yaml`, has its variables replaced by
//! `interpolate`, and has its nulls looked at by `null_entries`. For an assignment, `assign` finds
//! the path with `meaning` and `names`, and `piece` makes a tree of it. `Merger` lays either kind
//! over the layers below, and `unset` then takes out what a null has unset. One merged tree goes
//! out, with what `guesses` and `begun` have noted for `verify` to decide.

mod assign;
mod begun;
#[cfg(feature = "__dynamic")]
pub mod canonical;
mod guesses;
mod interpolate;
mod lost;
mod meaning;
mod names;
mod null_entries;
mod piece;
mod respell;
pub mod section;
mod unset;
mod yaml;

pub use assign::{Assigner, ValueFile};
pub use begun::Begun;
pub use guesses::Guesses;
pub use interpolate::Interpolator;
pub use null_entries::prepare_nulls;
#[cfg(feature = "edit")]
pub use piece::{leading_zero, other_reading, piece, read_texts};
pub use respell::{Dialect, Respeller};
pub use unset::{Nulls, drop_nulls};

use crate::model::schema::{Kind, Parts, Schema, Selector, Table, Type};
use crate::model::tree::{Entry, Mark, Node, Positions, Span, StepRef, Value};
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
        let old = ty.map(|ty| self.schema.narrow(ty, base));
        let is_either = ty.is_some_and(|ty| matches!(ty.kind, Kind::Either(_)));
        let ty = if is_either {
            ty.map(|ty| self.schema.narrow_over(ty, &over, Some(base)))
        } else {
            old
        };
        if let (Some(old), Some(new)) = (old, ty)
            && !std::ptr::eq(old, new)
        {
            self.drop_keys_of_variant(old, new, base);
        }
        if let Some(ty) = ty
            && let Some(table) = self.schema.table_of(ty)
            && let Some(as_table) = table.from_list(self.schema, base)
        {
            *base = as_table;
        }
        let changes_type = is_any && type_url(&over).is_some_and(|url| Some(url) != type_url(base));
        match (&mut base.value, over.value) {
            (Value::Table(entries), Value::Table(over)) if !changes_type => {
                self.merge_entries(ty, entries, over)
            }
            // A gap stands for what is there, so a list that ends in one changes single items.
            (Value::List(items), Value::List(changes))
                if changes.last().is_some_and(Node::is_gap) =>
            {
                self.change_items(ty, items, changes);
            }
            (Value::List(items), Value::List(more)) if append => {
                items.extend(more);
                base.span = over.span;
            }
            (_, value) => {
                *base = Node {
                    value,
                    span: over.span,
                }
            }
        }
    }

    /// Merges each of `changes` that is not a gap into the item with the same index.
    fn change_items(
        &mut self,
        ty: Option<&Type>,
        items: &mut Vec<Node<'a>>,
        changes: Vec<Node<'a>>,
    ) {
        for (index, change) in changes.into_iter().enumerate() {
            if change.is_gap() {
                continue;
            }
            match items.get_mut(index) {
                Some(item) => self.merge(ty.and_then(|ty| ty.item(index)), item, change, false),
                None => items.push(change),
            }
        }
    }

    fn merge_entries(
        &mut self,
        ty: Option<&Type>,
        base: &mut Vec<Entry<'a>>,
        mut over: Vec<Entry<'a>>,
    ) {
        let table = ty.and_then(|ty| self.schema.table_of(ty));
        if let Some(table) = table {
            self.drop_displaced(table, base, &over);
            join_twins(table, base, &mut over);
        }
        let parts = Parts {
            ty,
            table: table.map(|table| (table, table.select(self.schema, base))),
        };
        for (position, entry) in positions(base, &over).into_iter().zip(over) {
            let Some(position) = position else {
                base.push(entry);
                continue;
            };
            let old = &mut base[position];
            if entry.is_blank {
                continue;
            }
            let field = parts.field(&entry.key);
            let append = field.is_some_and(|field| field.append);
            if field.is_some_and(|field| field.replace) && entry.mark != Mark::OnTheWay {
                old.node = Node::GAP;
            }
            let ty = parts.type_at(StepRef::Key(&entry.key));
            old.span = entry.span;
            old.is_blank = false;
            old.alias = entry.alias;
            self.merge(ty, &mut old.node, entry.node, append);
        }
    }

    /// Whether `entry` is from the layer that is being laid.
    fn is_own(&self, entry: &Entry<'_>) -> bool {
        (self.layer..Span::NONE.source).contains(&entry.span.source)
    }

    /// An untagged enum changes from the variant `old` to `new`, and keeps only the keys that both
    /// have.
    fn drop_keys_of_variant(&self, old: &Type, new: &Type, base: &mut Node<'a>) {
        let (Some(old), Some(new), Value::Table(entries)) = (
            self.schema.table_of(old),
            self.schema.table_of(new),
            &mut base.value,
        ) else {
            return;
        };
        entries.retain(|entry| {
            self.is_own(entry)
                || old.any_field(&entry.key).is_none()
                || new.any_field(&entry.key).is_some()
        });
    }

    /// A later member of a oneof, or a later tag, replaces the earlier one with all its keys.
    fn drop_displaced(&mut self, table: &Table, base: &mut Vec<Entry<'a>>, over: &[Entry<'a>]) {
        if table.choices.is_empty() {
            return;
        }
        let before = table.select(self.schema, base);
        let after = table.select(self.schema, over);
        for (id, choice) in table.choices.iter().enumerate() {
            let (Some(old), Some(new)) = (before.arm(id), after.arm(id)) else {
                continue;
            };
            if old == new {
                continue;
            }
            let is_in = |arm: usize, entry: &Entry<'_>| {
                table
                    .positions(&entry.key)
                    .any(|at| choice.arms[arm].1.contains(&at))
            };
            if choice.selector != Selector::Fit {
                base.retain(|entry| self.is_own(entry) || !is_in(old, entry));
            } else if over
                .iter()
                .any(|entry| is_in(new, entry) && !is_in(old, entry))
            {
                base.retain(|entry| self.is_own(entry) || !is_in(old, entry) || is_in(new, entry));
            }
        }
    }
}

/// Gives a key of a foreign struct the spelling that the lower layers have for the same field.
fn join_twins<'a>(table: &Table, base: &[Entry<'a>], over: &mut [Entry<'a>]) {
    if !table.is_foreign {
        return;
    }
    for entry in over {
        let Some(field) = table.any_field(&entry.key) else {
            continue;
        };
        if let Some(twin) = base.iter().find(|old| field.twins.contains(&old.key)) {
            entry.alias = Some(std::mem::replace(&mut entry.key, twin.key.clone()).into());
        }
    }
}

fn type_url<'n>(any: &'n Node<'_>) -> Option<&'n str> {
    any.entry(Any::TYPE_KEY)?.node.as_str()
}

/// Where in `base` each key of `over` is.
fn positions(base: &[Entry<'_>], over: &[Entry<'_>]) -> Vec<Option<usize>> {
    if base.len().min(over.len()) <= 16 {
        return over
            .iter()
            .map(|entry| base.iter().position(|old| old.key == entry.key))
            .collect();
    }
    let mut index = Positions::with_capacity(base.len());
    for (position, old) in base.iter().enumerate() {
        index.insert((*old.key).into(), position);
    }
    over.iter()
        .map(|entry| index.get(&*entry.key).copied())
        .collect()
}
