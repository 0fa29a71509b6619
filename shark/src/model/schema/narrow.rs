//! Guesses which variant of an untagged enum a value was meant to be.

use super::{Kind, Schema, Table, Type};
use crate::model::tree::{Entry, Node};
use crate::model::types::Any;

/// How many items of a list, and how many levels, a guess goes by.
const ITEMS: usize = 8;
const LEVELS: usize = 3;

#[doc(hidden)]
impl Schema {
    /// `ty`, or for an untagged enum the variant that `node` comes closest to. Of equals, serde takes the first.
    /// For an `Any`, it is the message that `node` names, if the schema has that.
    pub fn narrow<'s>(&'s self, ty: &'s Type, node: &Node<'_>) -> &'s Type {
        if let Kind::Any = ty.kind {
            return self.packed_type(node).unwrap_or(ty);
        }
        let Kind::Either(id) = ty.kind else { return ty };
        let candidates = self
            .alternatives(id)
            .iter()
            .filter(|candidate| self.admits(candidate, node));
        candidates
            .min_by_key(|candidate| self.distance(candidate, node, LEVELS))
            .unwrap_or(ty)
    }

    /// The same for a layer's value. It stays with the variant `below` it, unless it has a key which that one lacks.
    pub fn narrow_over<'s>(
        &'s self,
        ty: &'s Type,
        node: &Node<'_>,
        below: Option<&Node<'_>>,
    ) -> &'s Type {
        let Some(below) = below.filter(|below| below.is_table() && node.is_table()) else {
            return self.narrow(ty, node);
        };
        if let Kind::Any = ty.kind {
            return self
                .packed_type(if node.entry(Any::TYPE_KEY).is_some() {
                    node
                } else {
                    below
                })
                .unwrap_or(ty);
        }
        let old = self.narrow(ty, below);
        let new = self.narrow(ty, node);
        if self.takes_keys_of(old, node) || !self.takes_keys_of(new, node) {
            old
        } else {
            new
        }
    }

    fn takes_keys_of(&self, ty: &Type, node: &Node<'_>) -> bool {
        let Some(table) = self.table_of(ty).filter(|table| table.rest.is_empty()) else {
            return true;
        };
        node.entries().iter().all(|entry| {
            table
                .any_field(&entry.key)
                .or_else(|| table.json_field(&entry.key))
                .is_some()
        })
    }

    /// Zero if nothing is amiss. A key that the type lacks says more against it than a bad or missing value.
    fn distance(&self, ty: &Type, node: &Node<'_>, levels: usize) -> usize {
        if !self.admits(ty, node) {
            // A tag that names another variant says most.
            return if matches!(ty.kind, Kind::Enum(_)) {
                3
            } else {
                1
            };
        }
        let Some(levels) = levels.checked_sub(1) else {
            return 0;
        };
        let below = |ty: Option<&Type>, node| ty.map_or(2, |ty| self.distance(ty, node, levels));
        match &ty.kind {
            Kind::Either(id) => self
                .alternatives(*id)
                .iter()
                .map(|ty| below(Some(ty), node))
                .min()
                .unwrap_or(0),
            Kind::Table(id) => self.table_distance(self.table(*id), node.entries(), levels),
            Kind::Map(_, value) => node
                .entries()
                .iter()
                .take(ITEMS)
                .map(|entry| below(Some(value), &entry.node))
                .sum(),
            Kind::List(_) | Kind::Tuple(_) => (0..ITEMS)
                .zip(node.items())
                .map(|(index, item)| below(ty.item(index), item))
                .sum(),
            _ => 0,
        }
    }

    fn table_distance(&self, table: &Table, entries: &[Entry<'_>], levels: usize) -> usize {
        let selection = table.select(self, entries);
        let mut required = table
            .fields
            .iter()
            .filter(|field| field.required && selection.includes(field.arm))
            .count();
        let mut distance = 0;
        for entry in entries {
            let field = table
                .field(&entry.key, &selection)
                .or_else(|| table.json_field(&entry.key));
            required = required.saturating_sub(field.is_some_and(|field| field.required).into());
            distance += match field
                .map(|field| &field.ty)
                .or_else(|| table.rest(&selection)?.element())
            {
                Some(ty) if ty.optional && entry.node.is_null() => 0,
                Some(ty) => self.distance(ty, &entry.node, levels).min(3),
                None => 2,
            };
        }
        let choices = table.choices.iter().enumerate();
        let unmade = choices.filter(|(id, choice)| {
            choice.required && choice.parent.is_none() && selection.arm(*id).is_none()
        });
        distance + required + unmade.count()
    }
}
