//! A table, with everything that is flattened into it laid out as one list of fields.
//!
//! Oneofs, tagged enums and optional flattened structs all come down to a [`Choice`]: some fields
//! exist only when a certain arm is selected.

use std::ops::Range;
use std::sync::OnceLock;

use super::key_index::KeyIndex;
use super::{EnumValue, Field, Schema, Type};
use crate::model::rules::{Name, Rule};
use crate::model::tree::{Entry, Node, Value};
use crate::model::wording::lower_camel_case;

#[derive(Default)]
pub struct Table {
    pub name: Name,
    pub doc: Name,
    pub fields: Vec<Field>,
    /// A choice that is inside an arm of another choice comes after that one.
    pub choices: Vec<Choice>,
    /// Flattened maps, which take the keys that no field does.
    pub rest: Vec<(Option<Arm>, Type)>,
    /// The custom rules of flattened types, and the fields that each one sees.
    pub flattened_rules: Vec<(Range<usize>, Vec<Rule>)>,
    /// The names of fields that are gone, which the text format passes over.
    pub reserved: Vec<Name>,
    pub allow_unknown: bool,
    /// `#[serde(deny_unknown_fields)]`, which nothing can turn into a warning.
    pub deny_unknown: bool,
    /// serde also reads it from a list of its fields.
    pub takes_list: bool,
    /// Only its keys are known, from its `Deserialize`.
    pub is_foreign: bool,
    /// The generator wrote its type, which is only ever a table and has no code of the user's in
    /// its defaults.
    pub is_generated: bool,
    pub has_required_by_rule: bool,
    /// The Rust names of the flattened types whose keys only serde knows.
    pub unseen: Vec<(Option<Arm>, &'static str)>,
    /// The fields that come from a flattened foreign type, whose rules compiled code does not
    /// reach.
    pub unreached: Vec<usize>,
    /// It is, in at least one place, part of a secret.
    pub is_in_secret: bool,
    /// The comment above each field, once a writer has made them.
    pub banners: OnceLock<Vec<String>>,
    pub(super) index: KeyIndex,
}

pub struct Choice {
    pub name: Name,
    pub selector: Selector,
    pub required: bool,
    /// Its Rust type is an `Option`, which a rule may still require.
    pub is_option: bool,
    /// Each arm's name, and the fields in it.
    pub arms: Vec<(EnumValue, Range<usize>)>,
    pub parent: Option<Arm>,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Selector {
    /// Each arm is one key, and at most one may be present.
    OneOf,
    /// This key holds the arm's name.
    Tag(Name),
    /// The first arm that has its required keys.
    Fit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Arm {
    pub choice: usize,
    pub index: usize,
}

/// The arm that one table's entries select for each choice.
pub struct Selection(Vec<Option<usize>>);

impl Selection {
    pub fn includes(&self, arm: Option<Arm>) -> bool {
        arm.is_none_or(|arm| self.arm(arm.choice) == Some(arm.index))
    }

    pub fn arm(&self, choice: usize) -> Option<usize> {
        self.0.get(choice).copied().flatten()
    }
}

impl Table {
    /// Whether the key is of a struct that lacks the derive, which may be flattened into this one.
    pub fn is_foreign_key(&self, key: &str) -> bool {
        self.is_foreign
            || self
                .positions(key)
                .any(|position| self.unreached.contains(&position))
    }

    /// The indices of the fields that answer to `key`. Several arms may use one key.
    pub fn positions<'t>(&'t self, key: &'t str) -> impl Iterator<Item = usize> + 't {
        self.index.positions(key)
    }

    pub fn position(&self, key: &str, selection: &Selection) -> Option<usize> {
        self.positions(key)
            .find(|&position| selection.includes(self.fields[position].arm))
    }

    /// The field for `key` in the selected arms, else in any.
    pub fn field(&self, key: &str, selection: &Selection) -> Option<&Field> {
        match self.position(key, selection) {
            Some(position) => Some(&self.fields[position]),
            None => self.any_field(key),
        }
    }

    /// The field that protobuf's JSON spells as `key`, now or under an earlier name.
    pub fn json_field(&self, key: &str) -> Option<&Field> {
        let by_alias = |field: &&Field| {
            field
                .aliases
                .iter()
                .any(|alias| lower_camel_case(alias) == key)
        };
        self.fields
            .iter()
            .find(|field| field.json_key() == key)
            .or_else(|| self.fields.iter().find(by_alias))
    }

    pub fn any_field(&self, key: &str) -> Option<&Field> {
        self.positions(key)
            .next()
            .map(|position| &self.fields[position])
    }

    /// The fields that can be set, with one for each key.
    pub fn distinct_fields(&self) -> impl Iterator<Item = &Field> {
        let is_first = |&(position, field): &(usize, &Field)| {
            self.positions(&field.key).next() == Some(position)
        };
        self.fields
            .iter()
            .enumerate()
            .filter(is_first)
            .map(|(_, field)| field)
            .filter(|field| !field.ignored)
    }

    /// The map that takes keys which no field does.
    pub fn rest(&self, selection: &Selection) -> Option<&Type> {
        self.rest
            .iter()
            .find(|(arm, _)| selection.includes(*arm))
            .map(|(_, ty)| ty)
    }

    /// The type of the value under `key`, be it a field's or the flattened map's.
    pub fn type_of(&self, key: &str, selection: &Selection) -> Option<&Type> {
        match self.field(key, selection) {
            Some(field) => Some(&field.ty),
            None => self.rest(selection)?.element(),
        }
    }

    pub fn select(&self, schema: &Schema, entries: &[Entry<'_>]) -> Selection {
        let mut selection = Selection(Vec::with_capacity(self.choices.len()));
        for (id, choice) in self.choices.iter().enumerate() {
            let arm = if selection.includes(choice.parent) {
                self.select_arm(schema, id, entries)
            } else {
                None
            };
            selection.0.push(arm);
        }
        selection
    }

    fn select_arm(&self, schema: &Schema, id: usize, entries: &[Entry<'_>]) -> Option<usize> {
        let choice = &self.choices[id];
        match &choice.selector {
            Selector::Tag(key) => {
                let tag = entries.iter().find(|entry| entry.key == *key)?;
                let name = tag.node.as_str()?;
                choice.arms.iter().position(|(arm, _)| arm.answers_to(name))
            }
            Selector::OneOf => entries
                .iter()
                .filter(|entry| !entry.node.is_null())
                .find_map(|entry| self.arm_with_key(id, &entry.key)),
            Selector::Fit => self.fitting_arm(schema, id, entries),
        }
    }

    /// The first arm of choice `id` that `entries` satisfy, else the one that has most of their
    /// keys.
    fn fitting_arm(&self, schema: &Schema, id: usize, entries: &[Entry<'_>]) -> Option<usize> {
        let mut closest = None;
        let mut most_keys = 0;
        for (index, (_, fields)) in self.choices[id].arms.iter().enumerate() {
            if self.satisfies(schema, Arm { choice: id, index }, entries) {
                return Some(index);
            }
            let is_in_arm =
                |entry: &&Entry<'_>| self.positions(&entry.key).any(|at| fields.contains(&at));
            let keys = entries.iter().filter(is_in_arm).count();
            if keys > most_keys {
                closest = Some(index);
                most_keys = keys;
            }
        }
        closest
    }

    /// The arm of choice `id` that has a field for `key`.
    pub fn arm_with_key(&self, id: usize, key: &str) -> Option<usize> {
        let mut arms = self
            .positions(key)
            .filter_map(|position| self.fields[position].arm);
        arms.find(|arm| arm.choice == id).map(|arm| arm.index)
    }

    /// Whether `entries` has the required keys of `arm`, and the right kind of value for each key.
    fn satisfies(&self, schema: &Schema, arm: Arm, entries: &[Entry<'_>]) -> bool {
        let is_satisfied = |field: &Field| {
            let entry = entries
                .iter()
                .find(|entry| entry.key == field.key || field.aliases.contains(&entry.key));
            match entry {
                Some(entry) => schema.admits(&field.ty, &entry.node),
                None => !field.required,
            }
        };
        self.fields
            .iter()
            .filter(|field| field.arm == Some(arm))
            .all(is_satisfied)
    }

    /// The types of its fields and of its flattened maps.
    pub(super) fn types(&self) -> impl Iterator<Item = &Type> {
        self.fields
            .iter()
            .map(|field| &field.ty)
            .chain(self.rest.iter().map(|(_, ty)| ty))
    }

    /// `node` as a table, if it is a list that serde would read this struct's fields from, in
    /// order. If most of the items fit their fields, the list is accepted, so that the other items
    /// are reported and not the list as a whole.
    pub fn from_list<'a>(&self, schema: &Schema, node: &Node<'a>) -> Option<Node<'a>> {
        if !self.takes_list {
            return None;
        }
        let Value::List(items) = &node.value else {
            return None;
        };
        let mut entries: Vec<Entry<'a>> = Vec::new();
        let mut items = items.iter();
        let mut misfits = 0;
        for field in self.fields.iter().filter(|field| !field.ignored) {
            if !self.select(schema, &entries).includes(field.arm) {
                continue;
            }
            match items.next() {
                Some(item) => {
                    if !item.is_null() && !schema.admits(&field.ty, item) {
                        misfits += 1;
                    }
                    entries.push(Entry::new(field.key.clone(), item.span, item.clone()));
                }
                None if field.default.is_declared() || self.is_foreign => {}
                None => return None,
            }
        }
        let fits = items.next().is_none() && (misfits == 0 || 2 * misfits < entries.len());
        if !fits {
            return None;
        }
        Some(Node {
            value: Value::Table(entries),
            span: node.span,
        })
    }

    /// Whether `key` holds the name of a variant.
    pub fn is_tag(&self, key: &str) -> bool {
        self.choices
            .iter()
            .any(|choice| matches!(&choice.selector, Selector::Tag(tag) if tag == key))
    }

    /// Whether `arm` is part of a flattened `Option`.
    pub fn is_in_option(&self, arm: Option<Arm>) -> bool {
        let Some(arm) = arm else { return false };
        let choice = &self.choices[arm.choice];
        choice.is_option || self.is_in_option(choice.parent)
    }

    /// Whether every arm around `arm` belongs to a choice that must be made.
    pub fn is_mandatory(&self, arm: Option<Arm>) -> bool {
        let Some(arm) = arm else { return true };
        let choice = &self.choices[arm.choice];
        choice.required && self.is_mandatory(choice.parent)
    }
}
