//! Follows a path through a schema, and through what a tree holds so far.

use super::{Defaults, EnumValue, Field, Kind, Schema, Selection, Table, Type};
use crate::model::path::{Path, Step};
use crate::model::rules::Name;
use crate::model::tree::{Entry, Node};
use crate::model::wording::nearest;

/// One value's type, with what is there already.
#[derive(Clone, Copy)]
pub struct Place<'p> {
    pub ty: &'p Type,
    pub field: Option<&'p Field>,
    /// What a layer has set. If none has, this is the default once the place is opened.
    pub node: Option<&'p Node<'p>>,
    /// `node` is the default of this very field.
    pub is_default: bool,
}

impl<'p> Place<'p> {
    pub fn root(schema: &'p Schema, node: Option<&'p Node<'p>>) -> Self {
        Self::element(schema.root(), node)
    }

    pub fn element(ty: &'p Type, node: Option<&'p Node<'p>>) -> Self {
        Self {
            ty,
            field: None,
            node: node.filter(|node| !node.is_null()),
            is_default: false,
        }
    }

    /// The place with its default, if it is not set. Only a step into the place needs the default,
    /// so no default function runs for a key that is set whole.
    pub fn opened(self, defaults: &'p Defaults) -> Self {
        let Some(field) = self.field else {
            return self;
        };
        if self.node.is_some() || field.ty.is_scalar() {
            return self;
        }
        let node = defaults.of(field);
        Self {
            node,
            is_default: node.is_some(),
            ..self
        }
    }

    pub fn entries(&self) -> &'p [Entry<'p>] {
        match self.node {
            Some(node) => node.entries(),
            None => &[],
        }
    }

    /// The place itself, or each variant of an untagged enum, starting with the one that is there.
    pub fn forms(self, schema: &'p Schema) -> Vec<Self> {
        let present = self.node.map(|node| schema.narrow(self.ty, node));
        let Kind::Either(id) = self.ty.kind else {
            let ty = present.unwrap_or(self.ty);
            return vec![Self { ty, ..self }];
        };
        let mut types: Vec<_> = schema.alternatives(id).iter().collect();
        types.sort_by_key(|ty| !present.is_some_and(|present| std::ptr::eq(*ty, present)));
        types.into_iter().map(|ty| Self { ty, ..self }).collect()
    }

    pub fn selection(&self, schema: &Schema, table: &Table) -> Selection {
        if let Some(node) = self.node
            && let Some(listed) = table.from_list(schema, node)
        {
            return table.select(schema, listed.entries());
        }
        table.select(schema, self.entries())
    }

    pub fn in_field(&self, schema: &Schema, table: &Table, field: &'p Field) -> Place<'p> {
        let node = self.value_of(schema, table, field);
        Place {
            field: Some(field),
            ..Place::element(&field.ty, node)
        }
    }

    /// What is there for `field`, whether the struct is written as a table or as a list.
    fn value_of(&self, schema: &Schema, table: &Table, field: &'p Field) -> Option<&'p Node<'p>> {
        let node = self.node?;
        if let Some(listed) = table.from_list(schema, node) {
            let position = listed
                .entries()
                .iter()
                .position(|entry| entry.key == field.key)?;
            return node.items().get(position);
        }
        let entry = node.entry(self.key_of(field))?;
        Some(&entry.node)
    }

    /// The field's key, or its twin if that is what is there.
    pub fn key_of(&self, field: &'p Field) -> &'p str {
        let is_there = |twin: &&Name| self.entries().iter().any(|entry| entry.key == **twin);
        field.twins.iter().find(is_there).unwrap_or(&field.key)
    }

    /// Whether a free or opaque value may be a table or a list. Until it has a value, it cannot be
    /// told from a type that reads a single value.
    pub fn may_have_parts(&self) -> bool {
        self.node.is_some_and(Node::has_parts)
            || self.ty.is_buffered
            || self.ty.takes_null
            || matches!(self.ty.kind, Kind::Free)
    }

    /// Where `step` may lead, the likeliest first, each with the step as the tree spells it.
    fn after(&self, schema: &'p Schema, step: &Step) -> Vec<(Step, Self)> {
        match step {
            Step::Key(key) => self.after_key(schema, key),
            Step::Index(index) => {
                let ty = if self.takes_any_step() {
                    Some(self.ty.inside())
                } else {
                    self.ty.item(*index)
                };
                let Some(ty) = ty else {
                    return Vec::new();
                };
                let item = self.node.and_then(|node| node.items().get(*index));
                vec![(Step::Index(*index), Self::element(ty, item))]
            }
            Step::Each => match self.ty.element() {
                Some(ty) => vec![(Step::Each, Self::element(ty, None))],
                None => Vec::new(),
            },
        }
    }

    /// Whether this is a free or opaque value that may have any key or index.
    fn takes_any_step(&self) -> bool {
        matches!(self.ty.kind, Kind::Free | Kind::Opaque) && self.may_have_parts()
    }

    fn after_key(&self, schema: &'p Schema, key: &str) -> Vec<(Step, Self)> {
        if let Some(table) = schema.table_of(self.ty) {
            return self.after_key_of_table(schema, table, key);
        }
        if let Kind::Map(key_type, value_type) = &self.ty.kind {
            let key = schema.enum_name(key_type, key).unwrap_or(key);
            let (key, node) = match self.entry_in_any_case(key) {
                Some(entry) => (&*entry.key, Some(&entry.node)),
                None => (key, None),
            };
            return vec![(Step::Key(key.to_owned()), Self::element(value_type, node))];
        }
        if self.takes_any_step() {
            let entry = self.entries().iter().find(|entry| entry.key == key);
            let place = Self::element(self.ty.inside(), entry.map(|entry| &entry.node));
            return vec![(Step::Key(key.to_owned()), place)];
        }
        Vec::new()
    }

    /// Each field with `key`, those of the selected arms first. A key that no field has goes to a
    /// flattened map.
    fn after_key_of_table(
        &self,
        schema: &'p Schema,
        table: &'p Table,
        key: &str,
    ) -> Vec<(Step, Self)> {
        let selection = self.selection(schema, table);
        let mut fields: Vec<_> = table
            .positions(key)
            .map(|position| &table.fields[position])
            .collect();
        if fields.is_empty() {
            let first_map = table.rest.first().map(|(_, map)| map);
            return match table.rest(&selection).or(first_map) {
                Some(ty) => Self { ty, ..*self }.after_key(schema, key),
                None => Vec::new(),
            };
        }
        fields.sort_by_key(|field| !selection.includes(field.arm));
        let enter = |field: &'p Field| {
            let step = Step::Key(self.key_of(field).to_owned());
            (step, self.in_field(schema, table, field))
        };
        fields.into_iter().map(enter).collect()
    }

    /// The entry with exactly `key`, else the only one whose key differs from it in case alone.
    fn entry_in_any_case(&self, key: &str) -> Option<&'p Entry<'p>> {
        let entries = self.entries();
        if let Some(exact) = entries.iter().find(|entry| entry.key == key) {
            return Some(exact);
        }
        only(
            entries
                .iter()
                .filter(|entry| differs_in_case_at_most(&entry.key, key)),
        )
    }
}

/// The item, if there is exactly one.
fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let first = items.next()?;
    if items.next().is_some() {
        return None;
    }
    Some(first)
}

fn differs_in_case_at_most(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b) || (!a.is_ascii() && a.to_lowercase() == b.to_lowercase())
}

/// The way to one value.
pub struct Route<'p> {
    /// With each alias replaced by its key, and each key of a map spelled as the tree has it.
    pub path: Path,
    /// The place that each step is taken from.
    pub through: Vec<Place<'p>>,
    pub end: Place<'p>,
}

struct Search<'p> {
    schema: &'p Schema,
    defaults: Option<&'p Defaults>,
    route: Route<'p>,
    /// The furthest that any attempt has come.
    dead_end: Option<(Path, &'p Type)>,
    /// Limits the search, because variants inside variants have exponentially many ways to fail.
    attempts_left: usize,
}

impl<'p> Search<'p> {
    /// Extends the route from `place` along `steps`, and says whether it reached their end.
    fn follow(&mut self, place: Place<'p>, steps: &[Step]) -> bool {
        let Some((step, rest)) = steps.split_first() else {
            self.route.end = place;
            return true;
        };
        let place = match self.defaults {
            Some(defaults) => place.opened(defaults),
            None => place,
        };
        for form in place.forms(self.schema) {
            for (step, next) in form.after(self.schema, step) {
                if self.attempts_left == 0 {
                    break;
                }
                self.attempts_left -= 1;
                self.route.path.0.push(step);
                self.route.through.push(form);
                if self.follow(next, rest) {
                    return true;
                }
                self.route.path.0.pop();
                self.route.through.pop();
            }
        }
        self.note_dead_end(place);
        false
    }

    /// Remembers where the route has stopped, unless an earlier attempt has come as far.
    fn note_dead_end(&mut self, place: Place<'p>) {
        if let Some((furthest, _)) = &self.dead_end
            && furthest.0.len() >= self.route.path.0.len()
        {
            return;
        }
        let packed = place.node.and_then(|node| self.schema.packed_type(node));
        self.dead_end = Some((self.route.path.clone(), packed.unwrap_or(place.ty)));
    }
}

#[doc(hidden)]
impl Schema {
    /// Where `path` leads in `root`. What is there decides between variants, and between spellings
    /// of a map's key.
    pub fn route<'p>(
        &'p self,
        root: Option<&'p Node<'p>>,
        path: &Path,
    ) -> Result<Route<'p>, String> {
        self.search(root, path, None)
    }

    /// The same, through the default of each table or list on the way that is not set.
    pub fn route_with_defaults<'p>(
        &'p self,
        root: &'p Node<'p>,
        path: &Path,
        defaults: &'p Defaults,
    ) -> Result<Route<'p>, String> {
        self.search(Some(root), path, Some(defaults))
    }

    fn search<'p>(
        &'p self,
        root: Option<&'p Node<'p>>,
        path: &Path,
        defaults: Option<&'p Defaults>,
    ) -> Result<Route<'p>, String> {
        let start = Place::root(self, root);
        let route = Route {
            path: Path::default(),
            through: Vec::new(),
            end: start,
        };
        let mut search = Search {
            schema: self,
            defaults,
            route,
            dead_end: None,
            attempts_left: 10_000,
        };
        let has_arrived = search.follow(start, &path.0);
        if !has_arrived && let Some((walked, ty)) = search.dead_end {
            let failed_step = &path.0[walked.0.len()];
            return Err(self.dead_end(&walked, ty, failed_step));
        }
        Ok(search.route)
    }

    /// The type at `path`, and the path with each alias replaced by its key.
    pub fn resolve(&self, path: &Path) -> Result<(Path, &Type), String> {
        let route = self.route(None, path)?;
        Ok((route.path, route.end.ty))
    }

    /// The name of the value of an enum that `text` stands for, in any case.
    pub fn enum_name(&self, ty: &Type, text: &str) -> Option<&str> {
        let Kind::Enum(id) = ty.kind else { return None };
        let enumeration = self.enumeration(id);
        if let Some(exact) = enumeration.find(text) {
            return Some(&exact.name);
        }
        let is_alike = |value: &&EnumValue| {
            value.name.eq_ignore_ascii_case(text)
                || value
                    .aliases
                    .iter()
                    .any(|alias| alias.eq_ignore_ascii_case(text))
        };
        let value = only(enumeration.values.iter().filter(is_alike))?;
        Some(&value.name)
    }

    /// The type that `step` leads to from `ty`, and the step with an alias replaced by its key.
    pub fn step<'s>(&'s self, ty: &'s Type, step: &Step) -> Option<(Step, &'s Type)> {
        if let Kind::Either(id) = ty.kind {
            return self
                .alternatives(id)
                .iter()
                .find_map(|ty| self.step(ty, step));
        }
        let next = match step {
            Step::Key(key) if let Some(table) = self.table_of(ty) => {
                if let Some(field) = table.any_field(key) {
                    return Some((Step::Key(field.key.to_string()), &field.ty));
                }
                let (_, map) = table.rest.first()?;
                map.element()
            }
            Step::Key(_) if matches!(ty.kind, Kind::Map(..)) => ty.element(),
            Step::Key(_) => None,
            Step::Index(index) => ty.item(*index),
            Step::Each => ty.element(),
        };
        Some((step.clone(), next?))
    }

    /// The message for a `step` that cannot be taken from the `ty` at `walked`.
    fn dead_end(&self, walked: &Path, ty: &Type, step: &Step) -> String {
        let place = if walked.0.is_empty() {
            "the config".to_owned()
        } else {
            format!("'{walked}'")
        };
        match (self.table_of(ty), step) {
            (Some(table), Step::Key(key)) => {
                let meant = nearest(key, table.distinct_fields().map(|field| &*field.key));
                match meant {
                    Some(meant) => format!("{place} has no key '{key}'; did you mean '{meant}'?"),
                    None => format!("{place} has no key '{key}'"),
                }
            }
            (_, Step::Key(_)) if ty.item(0).is_some() => {
                format!("{place} is a list, so [0] or another index comes next")
            }
            (_, Step::Key(key)) => format!(
                "{place} is {}, which has no key '{key}'",
                self.type_name(ty)
            ),
            _ => format!("{place} is {}, which has no such item", self.type_name(ty)),
        }
    }
}
