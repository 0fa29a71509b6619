//! Audits the keys of one table.

use super::{Around, Auditor};
use crate::model::schema::{Field, FieldSet, Kind, Schema, Selection, Table, Type};
use crate::model::tree::{Entry, Node};
use crate::read::verify::inspect::At;

impl Auditor<'_> {
    pub(super) fn table(&mut self, table: &Table, node: &Node<'_>, at: &At<'_>, around: Around) {
        let at = &at.in_table(table, node.entries());
        let selection = table.select(self.inspector.schema, node.entries());
        let mut present = FieldSet::default();
        let mut strays = Vec::new();
        let mut next = 0;
        for entry in node.entries() {
            // Keys mostly come in the order of the fields.
            let is_next = table
                .fields
                .get(next)
                .is_some_and(|field| field.arm.is_none() && field.key == entry.key);
            let position = if is_next {
                Some(next)
            } else {
                table.position(&entry.key, &selection)
            };
            if let Some(position) = position {
                next = position + 1;
                present.insert(position);
                let is_unreached = around.is_unreached || table.unreached.contains(&position);
                let around = Around {
                    is_unreached,
                    ..around
                };
                self.field(table, &table.fields[position], entry, at, around);
            } else if self.inspector.has_rival(table, &selection, entry, node, at) {
                continue;
            } else if let Some(Kind::Map(key, value)) =
                table.rest(&selection).map(|rest| &rest.kind)
            {
                self.unseen_keys(table, &selection, node, entry, at, around);
                self.map_entry(key, value, entry, at, around);
            } else {
                strays.push(entry);
            }
        }
        if !strays.is_empty() {
            self.note_strays(&strays);
            self.inspector
                .unknown_keys(table, &selection, &strays, &mut present, at);
        }
        if around.is_unreached
            || self.has_empty_flatten
            || table.has_required_by_rule
            || !table.unreached.is_empty()
        {
            self.absent_fields(table, &selection, &present, at, around);
        }
        if !table.choices.is_empty() {
            self.inspector
                .unmade_choices(table, &selection, &present, at);
        }
        if (around.is_unreached || !table.unreached.is_empty()) && !at.skips_rules {
            self.inspector.flattened_rules(table, node, at);
        }
    }

    #[inline]
    fn field(
        &mut self,
        table: &Table,
        field: &Field,
        entry: &Entry<'_>,
        at: &At<'_>,
        around: Around,
    ) {
        let may_be_lost = self.may_be_lost(table, field, around);
        if field.deprecated.is_none()
            && !field.ignored
            && !may_be_lost
            && self.is_quiet(&field.ty, &entry.node, around)
        {
            return;
        }
        // The merge has not known of the alias, and neither would a rule across fields.
        self.findings.needs_asking |= around.is_unreached && entry.key != field.key;
        let at = &at.field(entry);
        self.inspector.warn_of_field(field, entry, at);
        if field.ignored {
            return;
        }
        if may_be_lost {
            let well_formed = self.inspector.value(&field.ty, &entry.node, at);
            if !well_formed {
                return;
            }
        }
        self.value(&field.ty, &entry.node, at, around);
    }

    /// Whether serde may have passed over a bad value of the field, because it is part of a
    /// flattened `Option`.
    #[inline]
    fn may_be_lost(&self, table: &Table, field: &Field, around: Around) -> bool {
        (self.has_empty_flatten || around.is_unreached)
            && !table.is_generated
            && table.is_in_option(field.arm)
    }

    fn absent_fields(
        &mut self,
        table: &Table,
        selection: &Selection,
        present: &FieldSet,
        at: &At<'_>,
        around: Around,
    ) {
        for (position, field) in table.fields.iter().enumerate() {
            if present.contains(position) || !selection.includes(field.arm) {
                continue;
            }
            if field.required
                && (field.ty.required_by_rule || self.may_be_lost(table, field, around))
            {
                self.inspector.absent_field(field, at);
            } else if around.is_unreached || table.unreached.contains(&position) {
                self.inspector.rules_of_default(field, at);
            }
        }
    }

    pub(super) fn map_entry(
        &mut self,
        key: &Type,
        value: &Type,
        entry: &Entry<'_>,
        at: &At<'_>,
        around: Around,
    ) {
        let at = &at.entry(entry);
        let key_node = Schema::key_node(key, entry);
        if key.is_scalar() && key.reader.is_none() && !self.is_quiet(key, &key_node, around) {
            self.value(key, &key_node, &at.as_key(entry.span), around);
        }
        if !self.is_quiet(value, &entry.node, around) {
            self.value(value, &entry.node, at, around);
        }
    }

    /// `entry` may belong to a flattened type whose keys only serde knows.
    fn unseen_keys(
        &mut self,
        table: &Table,
        selection: &Selection,
        node: &Node<'_>,
        entry: &Entry<'_>,
        at: &At<'_>,
        around: Around,
    ) {
        for &(arm, rust_name) in &table.unseen {
            if !selection.includes(arm) {
                continue;
            }
            self.findings.needs_asking = true;
            if !around.is_unchecked {
                self.findings.unseen.add_part(rust_name, node, entry, at);
            }
        }
    }

    /// In JSON and YAML an unknown key may be a field's name in lowerCamel case. The merge can
    /// respell it only once the type has been asked for its fields.
    pub(super) fn note_strays(&mut self, strays: &[&Entry<'_>]) {
        let may_be_respelled = |entry: &&Entry<'_>| {
            !self.inspector.is_toml(entry.span) && entry.key.contains(char::is_uppercase)
        };
        self.findings.needs_asking |= strays.iter().any(may_be_respelled);
    }
}
