//! Inspects the keys of one table.

use super::unknown::NO_EXTENSIONS;
use super::{At, Inspector, Scrutiny};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Keys, Path};
use crate::model::schema::{Choice, Field, FieldSet, Kind, Schema, Selection, Selector, Table};
use crate::model::tree::{Entry, Node};
use crate::model::wording::alternatives;

impl Inspector<'_> {
    pub(super) fn table(&mut self, table: &Table, node: &Node<'_>, at: &At<'_>) -> bool {
        if self.is_plainly_good_table(table, node.entries()) {
            return true;
        }
        let at = &at.in_table(table, node.entries());
        let selection = table.select(self.schema, node.entries());
        let mut present = FieldSet::default();
        let mut strays = Vec::new();
        let mut well_formed = true;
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
                well_formed &= self.field(&table.fields[position], entry, at);
            } else if self.has_rival(table, &selection, entry, node, at) {
                well_formed = false;
            } else if let Some(Kind::Map(key, value)) =
                table.rest(&selection).map(|rest| &rest.kind)
            {
                well_formed &= self.map_entry(key, value, entry, at);
            } else {
                strays.push(entry);
            }
        }
        if !strays.is_empty() {
            well_formed &= self.unknown_keys(table, &selection, &strays, &mut present, at);
        }

        if self.options.scrutiny == Scrutiny::Partial {
            return well_formed;
        }
        for (position, field) in table.fields.iter().enumerate() {
            if !present.contains(position) && selection.includes(field.arm) {
                well_formed &= self.absent_field(field, at);
            }
        }
        well_formed &= self.unmade_choices(table, &selection, &present, at);
        if self.applies_rules() && well_formed && !at.skips_rules {
            self.flattened_rules(table, node, at);
        }
        well_formed
    }

    /// Reports `entry` if another member of its oneof is set.
    pub fn has_rival(
        &mut self,
        table: &Table,
        selection: &Selection,
        entry: &Entry<'_>,
        node: &Node<'_>,
        at: &At<'_>,
    ) -> bool {
        let Some(rival) = rival(table, selection, entry, node) else {
            return false;
        };
        self.refuse(entry.span, &at.field(entry), || conflict(rival));
        true
    }

    pub fn unmade_choices(
        &mut self,
        table: &Table,
        selection: &Selection,
        present: &FieldSet,
        at: &At<'_>,
    ) -> bool {
        let mut well_formed = true;
        for (id, choice) in table.choices.iter().enumerate() {
            let is_unmade = choice.required
                && !at.skips_rules
                && selection.includes(choice.parent)
                && selection.arm(id).is_none();
            let is_misspelt = || {
                choice
                    .arms
                    .iter()
                    .flat_map(|(_, fields)| fields.clone())
                    .any(|at| present.contains(at))
            };
            // A missing or bad tag has been reported as a field.
            if is_unmade && !matches!(choice.selector, Selector::Tag(_)) && !is_misspelt() {
                well_formed = self.refuse(at.span, at, || unmade(table, choice));
            }
        }
        well_formed
    }

    /// Whether the table has only good plain values, under keys that come in the order of the
    /// fields. That is the usual case.
    #[inline]
    fn is_plainly_good_table(&self, table: &Table, entries: &[Entry<'_>]) -> bool {
        if !table.choices.is_empty() || self.applies_rules() {
            return false;
        }
        let mut entries = entries.iter().peekable();
        for field in &table.fields {
            let is_good = match entries.next_if(|entry| entry.key == field.key) {
                Some(entry) => {
                    field.deprecated.is_none() && self.is_plainly_good(&field.ty, &entry.node)
                }
                None => !field.required,
            };
            if !is_good {
                return false;
            }
        }
        entries.next().is_none()
    }

    #[inline]
    fn field(&mut self, field: &Field, entry: &Entry<'_>, at: &At<'_>) -> bool {
        if field.deprecated.is_none()
            && !field.is_extension
            && self.is_plainly_good(&field.ty, &entry.node)
        {
            return true;
        }
        let at = &at.field(entry);
        // TOML is read only into a struct, which cannot hold an extension field.
        if field.is_extension
            && self.sources.get(entry.span.source as usize).is_some()
            && self.is_toml(entry.span)
        {
            return self.refuse(entry.span, at, || {
                Problem::new(ProblemKind::UnknownKey, "unknown key").with_fix(NO_EXTENSIONS)
            });
        }
        self.warn_of_field(field, entry, at);
        field.ignored || self.value(&field.ty, &entry.node, at)
    }

    pub fn warn_of_field(&mut self, field: &Field, entry: &Entry<'_>, at: &At<'_>) {
        let warning = match &field.deprecated {
            _ if at.in_default => None,
            _ if field.ignored => Some((
                ProblemKind::UnknownKey,
                "this key is written but never read",
                "",
            )),
            why => why
                .as_deref()
                .map(|why| (ProblemKind::Deprecated, "this key is deprecated", why)),
        };
        if let Some((kind, message, fix)) = warning {
            self.problems.warning(entry.span, || {
                Problem::new(kind, message)
                    .with_fix(fix)
                    .with_path(&at.path())
            });
        }
        if let Some(table) = self.schema.table_of(&field.ty)
            && !field.required
            && field.default.is_declared()
        {
            self.partial_default(field, table, &entry.node, at);
        }
    }

    pub fn absent_field(&mut self, field: &Field, at: &At<'_>) -> bool {
        if field.required && !(at.skips_rules && field.ty.required_by_rule) {
            let schema = self.schema;
            let toml_root = self.toml_root(at.span);
            let at = &at.absent(&field.key);
            let cause = if self.options.empty_file {
                " (the file is empty)"
            } else {
                ""
            };
            return self.refuse(at.span, at, || {
                Problem::new(
                    ProblemKind::MissingKey,
                    format!("required key is missing{cause}"),
                )
                .with_fix(how_to_add(schema, field, toml_root, at))
            });
        }
        if self.applies_rules() {
            self.rules_of_default(field, at);
        }
        true
    }

    pub fn rules_of_default(&mut self, field: &Field, at: &At<'_>) {
        if field.ty.is_scalar() && field.ty.rules.is_empty() {
            return;
        }
        let defaults = self.defaults();
        let Some(default) = defaults.to_show(field) else {
            return;
        };
        let scrutiny = std::mem::replace(&mut self.options.scrutiny, Scrutiny::Rules);
        self.value(&field.ty, default, &at.default_of(&field.key));
        self.options.scrutiny = scrutiny;
    }
}

/// The entry that has already chosen another member of the oneof that `entry` belongs to.
fn rival<'a>(
    table: &Table,
    selection: &Selection,
    entry: &Entry<'_>,
    node: &'a Node<'a>,
) -> Option<&'a Entry<'a>> {
    let choice = table.any_field(&entry.key)?.arm?.choice;
    let chosen = selection.arm(choice)?;
    if table.choices[choice].selector != Selector::OneOf {
        return None;
    }
    node.entries()
        .iter()
        .find(|other| table.arm_with_key(choice, &other.key) == Some(chosen))
}

fn conflict(rival: &Entry<'_>) -> Problem {
    Problem::new(
        ProblemKind::Conflict,
        format!("cannot be set together with '{}'", rival.spelling()),
    )
    .with_fix("keep only one of them")
}

fn unmade(table: &Table, choice: &Choice) -> Problem {
    let arms = choice
        .arms
        .iter()
        .map(|(_, fields)| &table.fields[fields.clone()]);
    let keys = arms.filter_map(|fields| fields.iter().find(|field| field.required));
    let keys = alternatives(keys.map(|field| format!("'{}'", field.key)));
    Problem::new(
        ProblemKind::MissingKey,
        format!("one of the keys {keys} is required"),
    )
}

fn how_to_add(schema: &Schema, field: &Field, toml_root: Option<Keys>, at: &At<'_>) -> String {
    let Some(root) = toml_root else {
        return format!("set it to {}", schema.type_name(&field.ty));
    };
    let header = root.join(&at.path()).header();
    if matches!(field.ty.kind, Kind::Table(_) | Kind::Map(..)) {
        return format!("add a [{header}] table");
    }
    let element = field.ty.element().map(|element| &element.kind);
    if let (Kind::List(_), Some(Kind::Table(_))) = (&field.ty.kind, element) {
        return format!("add a [[{header}]] table");
    }
    let key = Path::default().with_key(&field.key);
    match field.suggestion.get() {
        Some(value) if !schema.holds_secret(&field.ty) && !at.is_hidden() => {
            format!("add {key} = {}", value.to_inline())
        }
        _ => format!("set it to {}", schema.type_name(&field.ty)),
    }
}
