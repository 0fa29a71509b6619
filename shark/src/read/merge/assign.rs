//! Sets single values in a document, making the tables and items on the way to them.

use super::Merger;
use super::respell::{Dialect, respell_value};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::schema::{Field, Kind, Type};
use crate::model::tree::{Entry, Node, Span, Value};
use crate::read::Problems;
use crate::read::parse::from_text;
use crate::read::sources::{Assignment, Effect, variable_part};

struct Change<'e> {
    effect: &'e Effect,
    span: Span,
    problems: &'e mut Problems,
}

impl<'a> Merger<'a> {
    /// Applies one layer, whose first assignment is the source `self.layer`.
    pub fn assign_all(&mut self, root: &mut Node<'a>, assignments: &[Assignment], problems: &mut Problems) {
        let mut effects = Vec::new();
        for (assignment, source) in assignments.iter().zip(self.layer..) {
            let span = Span::new(source, 0..0);
            if let Some(error) = &assignment.error {
                problems.excuse_missing(error.path().to_owned());
                problems.error(span, || error.clone());
            }
            assignment.warning.iter().for_each(|warning| problems.warning(span, || warning.clone()));
            effects.extend(assignment.effect.as_ref().map(|effect| (effect, span)));
        }
        effects.sort_by_cached_key(|(effect, _)| self.order(&effect.path));
        for (effect, span) in effects {
            let mut change = Change { effect, span, problems };
            if let Err(problem) = self.assign(self.schema.root(), None, root, &effect.path.0, &mut change) {
                problems.excuse_missing(effect.path.to_string());
                problems.error(span, || problem.with_path(&effect.path));
            }
        }
    }

    /// Whole values come before their parts, items in order, and a tag before the keys that depend on it.
    fn order(&self, path: &Path) -> Path {
        let mut order = path.clone();
        let may_be_tag = self.schema.resolve(path).is_ok_and(|(_, ty)| matches!(ty.kind, Kind::Enum(_)));
        if let (true, Some(Step::Key(key))) = (may_be_tag, order.0.last_mut()) {
            key.clear();
        }
        order
    }

    fn assign(
        &mut self,
        ty: &Type,
        field: Option<&Field>,
        node: &mut Node<'a>,
        steps: &[Step],
        change: &mut Change<'_>,
    ) -> Result<(), Problem> {
        let Some((step, rest)) = steps.split_first() else {
            return self
                .read(ty, change)
                .map(|value| self.merge(Some(ty), node, value, field.is_some_and(|field| field.append)));
        };
        let ty = match ty.kind {
            Kind::Either(id) => {
                self.schema.alternatives(id).iter().find(|ty| self.schema.step(ty, step).is_some()).unwrap_or(ty)
            }
            _ => ty,
        };
        // Changing one part of a default keeps the rest of it.
        if let (true, Some(default)) = (node.is_null(), field.and_then(|field| field.default.get())) {
            *node = Node { span: change.span, ..default.clone() };
        }
        if let Some(table) = self.schema.table_of(ty).and_then(|table| table.from_list(self.schema, node)) {
            *node = table;
        }
        let has_other_form = match step {
            Step::Key(_) => !node.is_table(),
            _ => !matches!(node.value, Value::List(_)),
        };
        if has_other_form {
            let value = if matches!(step, Step::Key(_)) { Value::Table(Vec::new()) } else { Value::List(Vec::new()) };
            *node = Node { value, span: change.span };
        }
        match (step, &mut node.value) {
            (Step::Key(key), Value::Table(entries)) => self.assign_entry(ty, entries, key, rest, change),
            (Step::Index(index), Value::List(items)) if let Some(ty) = ty.item(*index) => {
                let length = items.len();
                let Some(item) = items.get_mut(*index) else {
                    if *index > length {
                        let problem =
                            Problem::new(ProblemKind::InvalidValue, format!("the list has no item {}", index - 1));
                        return Err(problem.with_fix(format!("the next free index is {length}")));
                    }
                    return self.make(ty, None, rest, change).map(|item| items.push(item));
                };
                self.assign(ty, None, item, rest, change)
            }
            _ => Ok(()),
        }
    }

    fn assign_entry(
        &mut self,
        ty: &Type,
        entries: &mut Vec<Entry<'a>>,
        key: &str,
        rest: &[Step],
        change: &mut Change<'_>,
    ) -> Result<(), Problem> {
        let schema = self.schema;
        let table = schema.table_of(ty);
        let field = table.and_then(|table| table.field(key, &table.select(schema, entries)));
        let map = table.map_or(Some(ty), |table| table.rest.first().map(|(_, map)| map));
        let (Some(value_type), span) = (field.map(|field| &field.ty).or_else(|| map?.element()), change.span) else {
            return Ok(());
        };

        if let Some(table) = table.filter(|table| !table.choices.is_empty()) {
            let text = change.effect.texts.last().map_or("", String::as_str);
            let tag = matches!(value_type.kind, Kind::Enum(_))
                .then(|| from_text(schema, value_type, text, span).ok())
                .flatten();
            self.drop_displaced(
                table,
                entries,
                &[Entry::new(key.to_owned(), span, tag.unwrap_or(Node::empty_table(span)))],
            );
        }
        let is_loose = change.effect.loose_keys && field.is_none();
        let alike = || entries.iter().position(|entry| is_loose && variable_part(&entry.key) == variable_part(key));
        if let Some(position) = entries.iter().position(|entry| entry.key == key).or_else(alike) {
            let entry = &mut entries[position];
            self.assign(value_type, field, &mut entry.node, rest, change)?;
            entry.span = span;
            return Ok(());
        }

        let key_type = if let (None, Some(Kind::Map(key_type, _))) = (field, map.map(|map| &map.kind)) {
            Some(key_type)
        } else {
            None
        };
        let spelled = key_type.and_then(|ty| from_text(schema, ty, key, span).ok()?.as_str().map(str::to_owned));
        let mut entry =
            Entry::new(spelled.unwrap_or_else(|| key.to_owned()), span, self.make(value_type, field, rest, change)?);
        entry.typed_key = key_type.is_some_and(|ty| matches!(ty.kind, Kind::Int(_) | Kind::Bool));
        entries.push(entry);
        Ok(())
    }

    /// A new value, with the change made at `steps` below it.
    fn make(
        &mut self,
        ty: &Type,
        field: Option<&Field>,
        steps: &[Step],
        change: &mut Change<'_>,
    ) -> Result<Node<'a>, Problem> {
        let mut node = Value::Null.into();
        self.assign(ty, field, &mut node, steps, change).map(|()| node)
    }

    /// The value of the change. A repeated flag adds to a list or a map.
    fn read(&mut self, ty: &Type, change: &mut Change<'_>) -> Result<Node<'a>, Problem> {
        let mut whole = Node::from(Value::Null);
        for text in &change.effect.texts {
            let mut part = from_text(self.schema, ty, text, change.span)?;
            let start = change.effect.path.clone();
            respell_value(self.schema, ty, start, &mut part, Dialect::Toml, change.problems);
            self.merge(Some(ty), &mut whole, part, true);
        }
        Ok(whole)
    }
}
