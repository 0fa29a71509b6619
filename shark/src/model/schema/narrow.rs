//! Guesses which variant of an untagged enum a value was meant to be.

use super::{Kind, Schema, Table, Type};
use crate::model::tree::{Entry, Node};
use crate::model::types::Any;

/// How many items of a list, or entries of a map, a guess looks at.
const ITEMS: usize = 8;
/// How many levels down a guess looks.
const LEVELS: usize = 3;

// How much each mistake counts against a variant. A missing key counts one, as a bad value does.
const BAD_VALUE: usize = 1;
const UNKNOWN_PART: usize = 2;
/// A tag that names another variant counts most. No single entry of a struct counts for more.
const WRONG_TAG: usize = 3;

#[doc(hidden)]
impl Schema {
    /// `ty`, or for an untagged enum the variant that `node` comes closest to. If several are
    /// equally close it is the first, as in serde. For an `Any`, it is the message that `node`
    /// names, if the schema has that.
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

    /// The same for a layer's value. It stays with the variant `below` it, unless it has a key
    /// which that one lacks.
    pub fn narrow_over<'s>(
        &'s self,
        ty: &'s Type,
        node: &Node<'_>,
        below: Option<&Node<'_>>,
    ) -> &'s Type {
        let below = match below {
            Some(below) if below.is_table() && node.is_table() => below,
            _ => return self.narrow(ty, node),
        };
        if let Kind::Any = ty.kind {
            let names_its_type = node.entry(Any::TYPE_KEY).is_some();
            let typed = if names_its_type { node } else { below };
            return self.packed_type(typed).unwrap_or(ty);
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
        let Some(table) = self.table_of(ty) else {
            return true;
        };
        if !table.rest.is_empty() {
            return true;
        }
        let has_field =
            |key: &str| table.any_field(key).is_some() || table.json_field(key).is_some();
        node.entries().iter().all(|entry| has_field(&entry.key))
    }

    /// How far `node` is from being a `ty`, which is zero if nothing is amiss. A key that the type
    /// lacks says more against it than a bad or missing value.
    fn distance(&self, ty: &Type, node: &Node<'_>, levels: usize) -> usize {
        if !self.admits(ty, node) {
            let is_tag = matches!(ty.kind, Kind::Enum(_));
            return if is_tag { WRONG_TAG } else { BAD_VALUE };
        }
        let Some(levels) = levels.checked_sub(1) else {
            return 0;
        };
        match &ty.kind {
            Kind::Either(id) => {
                let distances = self
                    .alternatives(*id)
                    .iter()
                    .map(|ty| self.distance(ty, node, levels));
                distances.min().unwrap_or(0)
            }
            Kind::Table(id) => self.table_distance(self.table(*id), node.entries(), levels),
            Kind::Map(_, value) => {
                let entries = node.entries().iter().take(ITEMS);
                entries
                    .map(|entry| self.distance(value, &entry.node, levels))
                    .sum()
            }
            Kind::List(_) | Kind::Tuple(_) => {
                let mut distance = 0;
                for (index, item) in node.items().iter().take(ITEMS).enumerate() {
                    distance += match ty.item(index) {
                        Some(ty) => self.distance(ty, item, levels),
                        None => UNKNOWN_PART,
                    };
                }
                distance
            }
            Kind::Bool
            | Kind::Int(_)
            | Kind::F32
            | Kind::F64
            | Kind::String
            | Kind::Parsed(_)
            | Kind::Bytes
            | Kind::Duration
            | Kind::Timestamp
            | Kind::Enum(_)
            | Kind::Free
            | Kind::Any
            | Kind::Opaque => 0,
        }
    }

    fn table_distance(&self, table: &Table, entries: &[Entry<'_>], levels: usize) -> usize {
        let selection = table.select(self, entries);
        let mut missing = table
            .fields
            .iter()
            .filter(|field| field.required && selection.includes(field.arm))
            .count();
        let mut distance = 0;
        for entry in entries {
            let field = table
                .field(&entry.key, &selection)
                .or_else(|| table.json_field(&entry.key));
            if field.is_some_and(|field| field.required) {
                missing = missing.saturating_sub(1);
            }
            let ty = match field {
                Some(field) => Some(&field.ty),
                None => table.rest(&selection).and_then(Type::element),
            };
            distance += match ty {
                Some(ty) if ty.optional && entry.node.is_null() => 0,
                Some(ty) => self.distance(ty, &entry.node, levels).min(WRONG_TAG),
                None => UNKNOWN_PART,
            };
        }
        for (id, choice) in table.choices.iter().enumerate() {
            if choice.required && choice.parent.is_none() && selection.arm(id).is_none() {
                missing += 1;
            }
        }
        distance + missing
    }
}
