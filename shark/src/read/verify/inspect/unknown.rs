//! Works out what an unknown key was meant to be.

use std::collections::VecDeque;

use super::remedy::meant_name;
use super::{At, Inspector, renamed};
use crate::model::error::{Basis, Problem, ProblemKind, TextEdit};
use crate::model::path::{Keys, Path, Step};
use crate::model::schema::{Choice, Field, FieldSet, Kind, Schema, Selection, Selector, Table};
use crate::model::tree::{Entry, Node};
use crate::model::wording::{alternatives, nearest, quoted};
use crate::read::sources::{Format, Source};

/// With more keys than this, listing them all is no help.
const MOST_KEYS_LISTED: usize = 8;

pub const NO_EXTENSIONS: &str =
    "a struct cannot hold an extension field, so declare it as a field of the message itself";

impl Inspector<'_> {
    /// Reports `strays`. A field that one of them misspells is added to `present`, so that one
    /// mistake is one problem.
    pub fn unknown_keys(
        &mut self,
        table: &Table,
        selection: &Selection,
        strays: &[&Entry<'_>],
        present: &mut FieldSet,
        at: &At<'_>,
    ) -> bool {
        let is_allowed = table.allow_unknown || self.options.allow_unknown || at.is_lenient;
        let tolerated = is_allowed && (at.is_read || !table.deny_unknown);
        if self.options.trial || at.in_default {
            return !table.deny_unknown;
        }
        let fields = table.fields.iter().enumerate();
        let absent: Vec<_> = fields
            .filter(|&(position, field)| !present.contains(position) && !field.ignored)
            .collect();
        let meant = |entry: &Entry<'_>| {
            let key = nearest(&entry.key, absent.iter().map(|(_, field)| &*field.key))?;
            absent.iter().find(|(_, field)| field.key == key).copied()
        };
        let lacks_required = absent.iter().any(|(_, field)| field.required);

        for entry in strays {
            let other_arm = table.any_field(&entry.key).and_then(|field| field.arm);
            if other_arm.is_some_and(|arm| selection.arm(arm.choice).is_none()) {
                continue; // Its choice is unmade, and that is the problem.
            }
            if entry.node.is_gap() && meant(entry).is_none() {
                // Its line does not parse, so this may be no key at all.
                self.problems.excuse_all_missing();
                continue;
            }
            // The required field that this key is a typo of.
            let misspelt = if lacks_required && other_arm.is_none() {
                meant(entry).filter(|(_, field)| field.required)
            } else {
                None
            };
            // The path that the key would have in the table where it belongs.
            let mut home = None;
            let schema = self.schema;
            let toml_root = self.toml_root(entry.span);
            let source = self.sources.get(entry.span.source as usize);
            let problem = || {
                let fix = if let Some(arm) = other_arm {
                    goes_with(&table.choices[arm.choice], arm.index)
                } else if misspelt.is_none()
                    && let Some(path) = find_home(schema, entry, at)
                {
                    home = Some(path.with_key(&entry.key).to_string());
                    belongs_in(&path, toml_root.as_ref())
                } else {
                    let field = misspelt.or_else(|| meant(entry)).map(|(_, field)| field);
                    suggest(schema, table, entry, field)
                };
                let problem = Problem::new(ProblemKind::UnknownKey, "unknown key").with_fix(fix);
                let problem = problem.with_path(&at.entry(entry).path());
                if other_arm.is_none()
                    && home.is_none()
                    && let Some(source) = source
                    && let Some((edit, basis)) = rename(schema, table, entry, &absent, source)
                {
                    return problem.with_edits(vec![edit], basis);
                }
                problem
            };
            if tolerated {
                self.problems.warning(entry.span, problem);
                continue;
            }
            self.problems.error(entry.span, problem);
            if let Some(home) = home {
                self.problems.excuse_missing(home);
            }
            if let Some((position, _)) = misspelt {
                present.insert(position);
            }
        }
        tolerated
    }

    /// Reports a key that a foreign struct, which has `keys`, was seen to pass over.
    pub fn unknown_foreign_key(
        &mut self,
        keys: &[&str],
        table: &Node<'_>,
        entry: &Entry<'_>,
        at: &At<'_>,
    ) {
        let meant = meant_name(&entry.key, keys.iter().copied());
        let fix = match meant {
            Some((key, _)) => format!("did you mean '{key}'?"),
            None if (1..=MOST_KEYS_LISTED).contains(&keys.len()) => {
                format!(
                    "expected {}",
                    alternatives(keys.iter().map(|key| format!("'{key}'")))
                )
            }
            None => String::new(),
        };
        let mut problem = Problem::new(ProblemKind::UnknownKey, "unknown key")
            .with_fix(fix)
            .with_path(&at.entry(entry).path());
        if let Some((key, _)) = meant
            && table.entry(key).is_none()
            && let Some(source) = self.sources.get(entry.span.source as usize)
            && let Some(edit) = renamed(entry, key, source)
        {
            problem = problem.with_edits(vec![edit], Basis::Guess);
        }
        if self.options.allow_unknown || at.is_lenient {
            self.problems.warning(entry.span, || problem);
        } else {
            self.problems.error(entry.span, || problem);
        }
    }
}

/// The fix for a key of the arm at `index`, when another arm of `choice` is selected.
fn goes_with(choice: &Choice, index: usize) -> String {
    let Selector::Tag(tag) = &choice.selector else {
        return "it does not go with the other keys of this table".to_owned();
    };
    let (arm, _) = &choice.arms[index];
    format!("it goes with {tag} = {}", quoted(&arm.name))
}

/// The edit that gives `entry` the nearest key. It is more than a guess if the nearest key is free
/// and takes the value, and no table has the one that was typed.
fn rename(
    schema: &Schema,
    table: &Table,
    entry: &Entry<'_>,
    absent: &[(usize, &Field)],
    source: &Source<'_>,
) -> Option<(TextEdit, Basis)> {
    let keys: Vec<_> = table.distinct_fields().map(|field| &*field.key).collect();
    let (key, basis) = meant_name(&entry.key, keys.into_iter())?;
    let field = table.any_field(key)?;
    // In TOML, several headers or dotted keys make one table, and each has its turn.
    let is_repeated = source.format == Some(Format::Textproto)
        && field.ty.element().is_some()
        && !field.ty.is_wrapper;
    let is_free = absent.iter().any(|(_, field)| field.key == key)
        || is_repeated
        || (source.format == Some(Format::Toml) && entry.node.has_parts());
    if !is_free {
        return None;
    }
    let takes_value = entry.node.is_gap()
        || schema.admits(&field.ty, &entry.node)
        || (is_repeated
            && field
                .ty
                .item(0)
                .is_some_and(|item| schema.admits(item, &entry.node)));
    let is_of_another_table = schema
        .tables()
        .iter()
        .any(|table| table.any_field(&entry.key).is_some());
    let basis = if takes_value && !is_of_another_table {
        basis
    } else {
        Basis::Guess
    };
    Some((renamed(entry, key, source)?, basis))
}

fn suggest(schema: &Schema, table: &Table, entry: &Entry<'_>, absent: Option<&Field>) -> String {
    let keys = || table.distinct_fields().map(|field| &*field.key);
    // This is how protobuf's JSON and text formats spell an extension field.
    if entry.key.starts_with('[') && entry.key.ends_with(']') {
        return match nearest(&entry.key, keys()) {
            Some(key) if key.starts_with('[') => format!("did you mean '{key}'?"),
            _ if schema.has_extensions => {
                "add the file that declares this extension with another -s".to_owned()
            }
            _ => NO_EXTENSIONS.to_owned(),
        };
    }
    let meant = match absent {
        Some(field) => Some(&*field.key),
        None => nearest(&entry.key, keys()),
    };
    match meant {
        Some(key) => format!("did you mean '{key}'?"),
        None => match keys().count() {
            0 => "this table takes no keys".to_owned(),
            1..=MOST_KEYS_LISTED => format!(
                "expected {}",
                alternatives(keys().map(|key| format!("'{key}'")))
            ),
            _ => String::new(),
        },
    }
}

/// `toml_root` is what the file's headers start with, or `None` if the file is not TOML.
fn belongs_in(path: &Path, toml_root: Option<&Keys>) -> String {
    let Some(root) = toml_root else {
        if path.0.is_empty() {
            return "it belongs at the top level".to_owned();
        }
        return format!("it belongs in '{path}'");
    };
    let path = root.join(path);
    match path.0.last() {
        None => "it belongs at the top level, above the first [table]".to_owned(),
        Some(Step::Key(_)) => format!("it belongs in [{}]", path.header()),
        Some(_) => format!("it belongs in [[{}]]", path.header()),
    }
}

/// Another table that has a field for `entry`: one around it that lacks the key, else the nearest
/// below it, else the nearest below one of those around it.
fn find_home(schema: &Schema, entry: &Entry<'_>, at: &At<'_>) -> Option<Path> {
    let takes = |table: &Table| {
        table
            .any_field(&entry.key)
            .is_some_and(|field| schema.admits(&field.ty, &entry.node))
    };
    let around = || {
        at.outward_in_schema()
            .filter_map(|at| Some((at, at.table?)))
    };
    let lacks = |entries: &[Entry<'_>]| entries.iter().all(|other| other.key != entry.key);
    if let Some((at, _)) = around()
        .skip(1)
        .find(|(_, (table, entries))| takes(table) && lacks(entries))
    {
        return Some(at.path());
    }

    let mut seen = vec![false; schema.tables().len()];
    for (at, (table, _)) in around() {
        let mut queue = VecDeque::from([(at.path(), table)]);
        while let Some((path, table)) = queue.pop_front() {
            for field in table.distinct_fields() {
                let is_list = matches!(field.ty.kind, Kind::List(_));
                let inner = if is_list {
                    field.ty.item(0)
                } else {
                    Some(&field.ty)
                };
                let Some(&Kind::Table(id)) = inner.map(|ty| &ty.kind) else {
                    continue;
                };
                if seen[id] {
                    continue;
                }
                seen[id] = true;
                let mut path = path.with_key(&field.key);
                if is_list {
                    path.0.push(Step::Index(0));
                }
                if takes(schema.table(id)) {
                    return Some(path);
                }
                queue.push_back((path, schema.table(id)));
            }
        }
    }
    None
}

pub(super) fn unknown_type(schema: &Schema, name: &str) -> Problem {
    let is_name = name.len() <= 1000
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '.' || c == '_');
    let shown = if is_name { name } else { "that this names" };
    let meant = nearest(name, schema.tables().iter().map(|table| &*table.name))
        .filter(|known| strsim::osa_distance(known, name) <= 2);
    let message = format!("the type {shown} is not known, so the keys beside it are not checked");
    let fix = match meant {
        Some(name) => format!("did you mean {name}?"),
        None => "add its file or folder with another -s".to_owned(),
    };
    Problem::new(ProblemKind::Schema, message).with_fix(fix)
}
