//! Follows a path through a schema, and through what a tree holds so far.

use super::{Defaults, Field, Kind, Schema, Selection, Table, Type};
use crate::model::path::{Path, Step};
use crate::model::rules::Name;
use crate::model::tree::{Entry, Node};
use crate::model::wording::nearest;

/// One value's type, with what is there already.
#[derive(Clone, Copy)]
pub struct Place<'p> {
    pub ty: &'p Type,
    pub field: Option<&'p Field>,
    /// What a layer has set. Once the place is opened, else its default.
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

    /// The place with its default, if it is not set. Only a step into it needs that, so a key that is set whole runs no default.
    pub fn opened(self, defaults: &'p Defaults) -> Self {
        let Some(field) = self
            .field
            .filter(|field| self.node.is_none() && !field.ty.is_scalar())
        else {
            return self;
        };
        let node = defaults.of(field);
        Self {
            node,
            is_default: node.is_some(),
            ..self
        }
    }

    pub fn entries(&self) -> &'p [Entry<'p>] {
        self.node.map_or(&[], Node::entries)
    }

    /// The place itself, or each variant of an untagged enum, starting with the one that is there.
    pub fn forms(self, schema: &'p Schema) -> Vec<Self> {
        let Kind::Either(id) = self.ty.kind else {
            return vec![Self {
                ty: self
                    .node
                    .map_or(self.ty, |node| schema.narrow(self.ty, node)),
                ..self
            }];
        };
        let present = self.node.map(|node| schema.narrow(self.ty, node));
        let mut types: Vec<_> = schema.alternatives(id).iter().collect();
        types.sort_by_key(|ty| !present.is_some_and(|present| std::ptr::eq(*ty, present)));
        types.into_iter().map(|ty| Self { ty, ..self }).collect()
    }

    pub fn selection(&self, schema: &Schema, table: &Table) -> Selection {
        let listed = self.node.and_then(|node| table.from_list(schema, node));
        table.select(
            schema,
            listed.as_ref().map_or(self.entries(), Node::entries),
        )
    }

    pub fn in_field(&self, schema: &Schema, table: &Table, field: &'p Field) -> Place<'p> {
        let set = self
            .node
            .and_then(|node| match table.from_list(schema, node) {
                Some(listed) => node.items().get(
                    listed
                        .entries()
                        .iter()
                        .position(|entry| entry.key == field.key)?,
                ),
                None => Some(&node.entry(self.key_of(field))?.node),
            });
        Place {
            field: Some(field),
            ..Place::element(&field.ty, set)
        }
    }

    /// The field's key, or its twin if that is what is there.
    pub fn key_of(&self, field: &'p Field) -> &'p str {
        let is_there = |twin: &&Name| self.entries().iter().any(|entry| entry.key == **twin);
        field.twins.iter().find(is_there).unwrap_or(&field.key)
    }

    /// Whether a free or opaque value may be a table or a list. A type that reads a single value looks the same until it has one.
    pub fn may_have_parts(&self) -> bool {
        self.node.is_some_and(Node::has_parts)
            || self.ty.is_buffered
            || self.ty.takes_null
            || matches!(self.ty.kind, Kind::Free)
    }

    /// Where `step` may lead, the likeliest first, each with the step as the tree spells it.
    fn after(&self, schema: &'p Schema, step: &Step) -> Vec<(Step, Self)> {
        match (&self.ty.kind, step) {
            (Kind::Table(id), Step::Key(key)) => {
                let table = schema.table(*id);
                let selection = self.selection(schema, table);
                let mut fields: Vec<_> = table
                    .positions(key)
                    .map(|position| &table.fields[position])
                    .collect();
                fields.sort_by_key(|field| !selection.includes(field.arm));
                match table
                    .rest(&selection)
                    .or(table.rest.first().map(|(_, map)| map))
                {
                    Some(ty) if fields.is_empty() => Self { ty, ..*self }.after(schema, step),
                    _ => {
                        let enter = |field: &'p Field| {
                            (
                                Step::Key(self.key_of(field).to_owned()),
                                self.in_field(schema, table, field),
                            )
                        };
                        fields.into_iter().map(enter).collect()
                    }
                }
            }
            (Kind::Map(key_type, value), Step::Key(key)) => {
                let key = schema.enum_name(key_type, key).unwrap_or(key);
                let mut alike = self
                    .entries()
                    .iter()
                    .filter(|entry| differs_in_case_at_most(&entry.key, key));
                let only_alike = || alike.next().filter(|_| alike.next().is_none());
                let entry = self
                    .entries()
                    .iter()
                    .find(|entry| entry.key == key)
                    .or_else(only_alike);
                let key = entry.map_or(key, |entry| &entry.key);
                vec![(
                    Step::Key(key.to_owned()),
                    Self::element(value, entry.map(|entry| &entry.node)),
                )]
            }
            (Kind::Free | Kind::Opaque, Step::Key(key)) if self.may_have_parts() => {
                let entry = self.entries().iter().find(|entry| entry.key == *key);
                vec![(
                    step.clone(),
                    Self::element(self.ty.inside(), entry.map(|entry| &entry.node)),
                )]
            }
            (Kind::Free | Kind::Opaque, Step::Index(index)) if self.may_have_parts() => {
                vec![(
                    step.clone(),
                    Self::element(
                        self.ty.inside(),
                        self.node.and_then(|node| node.items().get(*index)),
                    ),
                )]
            }
            (_, Step::Index(index)) => {
                let item = self.node.and_then(|node| node.items().get(*index));
                self.ty
                    .item(*index)
                    .map(|ty| (step.clone(), Self::element(ty, item)))
                    .into_iter()
                    .collect()
            }
            (_, Step::Each) => self
                .ty
                .element()
                .map(|ty| (Step::Each, Self::element(ty, None)))
                .into_iter()
                .collect(),
            _ => Vec::new(),
        }
    }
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
    /// Variants inside variants have exponentially many ways to fail.
    attempts_left: usize,
}

impl<'p> Search<'p> {
    fn follow(&mut self, place: Place<'p>, steps: &[Step]) -> bool {
        let Some((step, rest)) = steps.split_first() else {
            self.route.end = place;
            return true;
        };
        let place = self
            .defaults
            .map_or(place, |defaults| place.opened(defaults));
        for form in place.forms(self.schema) {
            for (step, next) in form.after(self.schema, step) {
                let Some(left) = self.attempts_left.checked_sub(1) else {
                    break;
                };
                self.attempts_left = left;
                self.route.path.0.push(step);
                self.route.through.push(form);
                if self.follow(next, rest) {
                    return true;
                }
                self.route.path.0.pop();
                self.route.through.pop();
            }
        }
        if self
            .dead_end
            .as_ref()
            .is_none_or(|(path, _)| path.0.len() < self.route.path.0.len())
        {
            self.dead_end = Some((
                self.route.path.clone(),
                place
                    .node
                    .and_then(|node| self.schema.packed_type(node))
                    .unwrap_or(place.ty),
            ));
        }
        false
    }
}

#[doc(hidden)]
impl Schema {
    /// Where `path` leads in `root`. What is there decides between variants, and between spellings of a map's key.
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
        match (search.follow(start, &path.0), search.dead_end) {
            (false, Some((walked, ty))) => Err(self.dead_end(&walked, ty, &path.0[walked.0.len()])),
            _ => Ok(search.route),
        }
    }

    /// The type at `path`, and the path with each alias replaced by its key.
    pub fn resolve(&self, path: &Path) -> Result<(Path, &Type), String> {
        self.route(None, path)
            .map(|route| (route.path, route.end.ty))
    }

    /// The name of the value of an enum that `text` stands for, in any case.
    pub fn enum_name(&self, ty: &Type, text: &str) -> Option<&str> {
        let Kind::Enum(id) = ty.kind else { return None };
        let values = self.enumeration(id);
        let mut alike = values.values.iter().filter(|value| {
            [&value.name]
                .into_iter()
                .chain(&value.aliases)
                .any(|name| name.eq_ignore_ascii_case(text))
        });
        values
            .find(text)
            .or_else(|| alike.next().filter(|_| alike.next().is_none()))
            .map(|value| &*value.name)
    }

    pub fn step<'s>(&'s self, ty: &'s Type, step: &Step) -> Option<(Step, &'s Type)> {
        let next = match (&ty.kind, step) {
            (Kind::Table(id), Step::Key(key)) => match self.table(*id).any_field(key) {
                Some(field) => return Some((Step::Key(field.key.to_string()), &field.ty)),
                None => self.table(*id).rest.first()?.1.element(),
            },
            (Kind::Either(id), _) => {
                return self
                    .alternatives(*id)
                    .iter()
                    .find_map(|ty| self.step(ty, step));
            }
            (Kind::Map(..), Step::Key(_)) | (_, Step::Each) => ty.element(),
            (_, Step::Index(index)) => ty.item(*index),
            _ => None,
        };
        Some((step.clone(), next?))
    }

    fn dead_end(&self, walked: &Path, ty: &Type, step: &Step) -> String {
        let place = if walked.0.is_empty() {
            "the config".to_owned()
        } else {
            format!("'{walked}'")
        };
        match (self.table_of(ty), step) {
            (Some(table), Step::Key(key)) => {
                let meant = nearest(key, table.distinct_fields().map(|field| &*field.key));
                let hint = meant
                    .map(|key| format!("; did you mean '{key}'?"))
                    .unwrap_or_default();
                format!("{place} has no key '{key}'{hint}")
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
