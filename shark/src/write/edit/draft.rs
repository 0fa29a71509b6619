//! Makes the edits in the file's tree, and finds what that has changed.

use std::collections::HashMap;

use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::rules::Violations;
use crate::model::schema::{Defaults, Route, Schema, Type};
use crate::model::tree::{Entry, Node, Span, Value};
use crate::read::Problems;
use crate::read::merge::{Begun, Guesses, Merger, leading_zero, other_reading, piece, read_texts};
use crate::read::parse::{drops_leading_zero, is_mangled_windows_path};
use crate::read::report::explain::rows::set_rows;
use crate::read::sources::{has_placeholder, settable_path};

/// The span of whatever an edit sets. It differs from those of the file, which is source 0.
const EDIT: Span = Span {
    source: 1,
    start: 0,
    end: 0,
};

/// The file's tree while it is edited. A removed item stays as a gap, so every index means the file
/// as it was.
pub struct Draft<'a> {
    schema: &'a Schema,
    root: Node<'a>,
    defaults: Defaults,
    guesses: Guesses,
    pub set: Vec<Path>,
    pub removed: Vec<Path>,
    /// The tables that were made on the way to a value.
    pub made: Vec<Path>,
    /// What the lower layers have, which says what variant a key is of, and whether a default is in
    /// use.
    pub below: Option<Node<'static>>,
    /// A text with a `${NAME}` is written as a string, whatever its key's type.
    pub keeps_variables: bool,
    begun: Begun,
}

/// What the edits have changed, with paths as the file spells them.
#[derive(Default)]
pub struct Difference {
    pub values: Vec<(Path, Node<'static>)>,
    pub removals: Vec<Path>,
}

fn unknown(why: String) -> Problem {
    Problem::new(ProblemKind::UnknownKey, why)
}

impl<'a> Draft<'a> {
    pub fn new(schema: &'a Schema, root: Node<'a>) -> Self {
        Self {
            schema,
            root,
            defaults: Defaults::default(),
            guesses: Guesses::default(),
            set: Vec::new(),
            removed: Vec::new(),
            made: Vec::new(),
            below: None,
            keeps_variables: false,
            begun: Begun::default(),
        }
    }

    pub fn set(&mut self, path: &str, text: &str) -> Result<(), Problem> {
        let schema = self.schema;
        let mut merger = Merger {
            schema,
            layer: EDIT.source,
        };
        let merged = self.over_lower_layers();
        let route = schema
            .route_with_defaults(
                merged.as_ref().unwrap_or(&self.root),
                &settable_path(path)?,
                &self.defaults,
            )
            .map_err(unknown)?;
        self.refuse_part_of_lower_value(&route)?;
        let value = self.read_text(&route, text);
        if let Ok(value) = &value
            && drops_leading_zero(text, value)
        {
            return Err(leading_zero("a number cannot start with 0").with_path(&route.path));
        }
        if value.as_ref().is_ok_and(holds_mangled_path) {
            let problem = Problem::new(
                ProblemKind::InvalidValue,
                "this holds a Windows path whose backslash became an escape",
            );
            return Err(problem
                .with_fix("put the path in single quotes")
                .with_path(&route.path));
        }
        self.guesses.forget(&route.path);
        if let Ok(value) = &value
            && let Some(other) = other_reading(route.end.ty, text, value)
        {
            self.guesses.add(route.path.clone(), Some(other));
        }
        let piece = value.and_then(|value| piece(&mut merger, &route, value, EDIT));
        let mut piece = piece.map_err(|problem| problem.with_path(&route.path))?;
        let types: Vec<_> = route.through.iter().map(|place| place.ty).collect();
        drop_implied(schema, &types, &route.path.0, &mut piece);
        self.refuse_secret_from_default(&route, &piece)?;
        self.begun.note(schema, &route, EDIT);
        let first_made = route
            .through
            .iter()
            .position(|place| place.node.is_none() || place.is_default);
        if let Some(depth) = first_made {
            self.made.push(Path(route.path.0[..depth].to_vec()));
        }

        // The merge would add to an old table. An edit replaces it, so it is cleared first.
        let path = route.path;
        if let Some(old) = self.root.find_mut(&path.0).filter(|old| old.has_parts()) {
            old.value = Value::Null;
        }
        merger.merge(Some(schema.root()), &mut self.root, piece, false);
        self.set.push(path);
        Ok(())
    }

    /// Reads `text` as a value of the type that `route` ends at.
    fn read_text(&self, route: &Route<'_>, text: &str) -> Result<Node<'a>, Problem> {
        if self.keeps_variables && has_placeholder(text) {
            return Ok(Node::text(text.to_owned(), EDIT));
        }
        read_texts(
            self.schema,
            route,
            &[text.to_owned()],
            EDIT,
            &mut Problems::discarding(),
        )
    }

    /// Among other layers, refuses a `piece` that would copy a default's secret into the file.
    fn refuse_secret_from_default(
        &self,
        route: &Route<'_>,
        piece: &Node<'_>,
    ) -> Result<(), Problem> {
        if self.below.is_none() {
            return Ok(());
        }
        // A gap stands for an item that stays as it is, and would count as a hidden value.
        let mut written = piece.clone();
        without_gaps(&mut written);
        let has_secret = set_rows(self.schema, &written)
            .iter()
            .any(|row| row.is_secret && !row.is_null && row.span == Span::NONE);
        if !has_secret {
            return Ok(());
        }
        let message = "the default around this has a secret, which would be written into the file";
        let problem = Problem::new(ProblemKind::Conflict, message).with_fix("set the whole table");
        Err(problem.with_path(&route.path))
    }

    fn over_lower_layers(&self) -> Option<Node<'a>> {
        let mut merged = self.below.clone()?;
        let schema = self.schema;
        let mut merger = Merger { schema, layer: 0 };
        merger.merge(Some(schema.root()), &mut merged, self.root.clone(), false);
        Some(merged)
    }

    /// A file cannot change one item of a list that another has, or one key of a table that it
    /// would replace.
    fn refuse_part_of_lower_value(&self, route: &Route<'_>) -> Result<(), Problem> {
        for (depth, (place, step)) in route.through.iter().zip(&route.path.0).enumerate() {
            let own = self.root.find(&route.path.0[..depth]);
            if own.is_none()
                && place.node.is_some()
                && !place.is_default
                && place.field.is_some_and(|field| field.replace)
            {
                let problem = Problem::new(
                    ProblemKind::Conflict,
                    "this would take the place of a lower layer's whole table",
                );
                return Err(problem
                    .with_fix("set the whole table")
                    .with_path(&route.path));
            }
            let own_items = own.map_or(0, |list| list.items().len());
            let all_items = match place.node {
                Some(list) if !place.is_default => list.items().len(),
                _ => own_items,
            };
            if matches!(step, Step::Index(_)) && own_items != all_items {
                let problem = Problem::new(
                    ProblemKind::Conflict,
                    "a lower layer has items of this list",
                )
                .with_fix("set the whole list");
                return Err(problem.with_path(&route.path));
            }
        }
        Ok(())
    }

    pub fn remove(&mut self, path: &str) -> Result<(), Problem> {
        let typed = settable_path(path)?;
        let route = self
            .schema
            .route_with_defaults(&self.root, &typed, &self.defaults);
        let (path, has_default) = match route {
            Ok(route) => {
                let default = route
                    .through
                    .last()
                    .and_then(|outer| self.defaults.of(outer.field?));
                let has_default = default.is_some_and(|default| !default.items().is_empty());
                (route.path, has_default)
            }
            Err(why) => {
                // A key that the schema does not know can still be removed, if the file has it.
                if self.root.find_mut(&typed.0).is_none() {
                    return Err(unknown(why));
                }
                (typed, false)
            }
        };
        let Some((last, above)) = path.0.split_last() else {
            return Ok(());
        };
        let Some(outer) = self.root.find_mut(above) else {
            return Ok(());
        };
        match (last, &mut outer.value) {
            (Step::Key(key), Value::Table(entries)) => entries.retain(|entry| entry.key != *key),
            (Step::Index(index), Value::List(items)) if *index < items.len() => {
                items[*index] = Node::GAP;
                // Removing the last [[table]] would remove the list too, and bring its default
                // back. Marking the list as edited has it written as an empty one.
                if has_default && items.iter().all(Node::is_gap) {
                    outer.span = EDIT;
                }
            }
            _ => return Ok(()),
        }
        self.removed.push(path);
        Ok(())
    }

    /// Gives each value whose type only serde knows the one that serde takes.
    pub fn settle_guesses(&mut self) {
        if let Some(probe) = self.schema.trials.probe
            && !self.guesses.is_empty()
        {
            // If none is taken, the check of the edited text says why.
            let _ = self.guesses.settle(&mut self.root, |root| {
                probe(root, &mut Violations::default())
            });
        }
    }

    /// Refuses edits that would replace a default which only serde knows.
    pub fn keep_defaults(&self) -> Result<(), Problem> {
        let losses = self.begun.losses(self.schema, &self.root);
        match losses.into_iter().next() {
            Some((_, problem)) => Err(problem),
            None => Ok(()),
        }
    }

    /// What `path` is once the removed items are gone. `None` if it goes with one.
    pub fn renumber(&self, path: &Path) -> Option<Path> {
        let mut renumbered = path.clone();
        let mut counted = Vec::new();
        for removed in &self.removed {
            if removed.0.len() > path.0.len() {
                continue;
            }
            let depth = removed.0.len() - 1;
            if let (Step::Index(gone), Step::Index(own), Step::Index(new)) =
                (&removed.0[depth], &path.0[depth], &mut renumbered.0[depth])
                && removed.0[..depth] == path.0[..depth]
                && !counted.contains(&removed)
                && self.is_gone(removed)
            {
                counted.push(removed);
                if gone < own {
                    *new -= 1;
                }
                if gone == own {
                    return None;
                }
            }
        }
        Some(renumbered)
    }

    /// Whether a removed item is still a gap. A later edit may have set it again.
    fn is_gone(&self, path: &Path) -> bool {
        self.root.find(&path.0).is_some_and(Node::is_gap)
    }

    /// `old` is the tree that this started from, and `text` its source.
    pub fn difference(&self, old: &Node<'_>, text: &str) -> Difference {
        let mut difference = Difference::default();
        difference.add(&mut Path::default(), Some(old), &self.root, text);
        difference
    }
}

/// Only the strings inside a list or a table are typed in quotes, where a backslash is an escape.
fn holds_mangled_path(value: &Node<'_>) -> bool {
    value.has_parts() && value.any(&|part| part.as_str().is_some_and(is_mangled_windows_path))
}

/// Leaves out each part of a default that a load would supply anyway.
fn drop_implied(schema: &Schema, types: &[&Type], steps: &[Step], piece: &mut Node<'_>) {
    let Some((ty, types)) = types.split_first() else {
        return;
    };
    if let (Some(table), Value::Table(entries)) = (schema.table_of(ty), &mut piece.value) {
        entries.retain(|entry| {
            let own = table
                .any_field(&entry.key)
                .and_then(|field| field.default.evaluate());
            entry.span != Span::NONE
                || own.is_none_or(|own| own.to_inline() != entry.node.to_inline())
        });
    }
    if let Some(inner) = piece.find_mut(&steps[..1]) {
        drop_implied(schema, types, &steps[1..], inner);
    }
}

fn without_gaps(node: &mut Node<'_>) {
    match &mut node.value {
        Value::List(items) => {
            items.retain(|item| !item.is_gap());
            for item in items {
                without_gaps(item);
            }
        }
        Value::Table(entries) => {
            for entry in entries {
                without_gaps(&mut entry.node);
            }
        }
        _ => {}
    }
}

impl Difference {
    /// Records how `new` differs from `old`, both of which are at `path`.
    fn add(&mut self, path: &mut Path, old: Option<&Node<'_>>, new: &Node<'_>, text: &str) {
        let is_kept = new.span.source == 0 || path.0.is_empty();
        let is_item = matches!(path.0.last(), Some(Step::Index(_)));
        // A table that has lines of its own is set key by key, which keeps its comments.
        let has_lines = |old: &Node<'_>| {
            !text[old.span.range()].starts_with('{') && (is_item || !new.entries().is_empty())
        };
        match (old, old.map(|old| &old.value), &new.value) {
            (Some(old), Some(Value::Table(before)), Value::Table(after))
                if is_kept || has_lines(old) =>
            {
                self.add_entries(path, before, after, text)
            }
            (_, Some(Value::List(before)), Value::List(after)) if is_kept => {
                self.add_items(path, before, after, text)
            }
            _ if is_kept && !new.has_parts() => {}
            _ => {
                let mut value = new.detached(Span::NONE);
                without_gaps(&mut value);
                value.drop_nulls();
                self.values.push((path.clone(), value));
            }
        }
    }

    fn add_entries(
        &mut self,
        path: &mut Path,
        before: &[Entry<'_>],
        after: &[Entry<'_>],
        text: &str,
    ) {
        let mut left: HashMap<_, _> = before.iter().map(|entry| (&*entry.key, entry)).collect();
        for entry in after {
            let old = left.remove(&*entry.key);
            let key = match old {
                Some(old) => old.spelling(),
                None => &entry.key,
            };
            path.0.push(Step::Key(key.to_owned()));
            self.add(path, old.map(|old| &old.node), &entry.node, text);
            path.0.pop();
        }
        for gone in before.iter().filter(|entry| left.contains_key(&*entry.key)) {
            self.removals.push(path.with_key(gone.spelling()));
        }
    }

    fn add_items(&mut self, path: &mut Path, before: &[Node<'_>], after: &[Node<'_>], text: &str) {
        for (index, item) in after.iter().enumerate() {
            path.0.push(Step::Index(index));
            if !item.is_gap() {
                self.add(path, before.get(index), item, text);
            } else if index < before.len() {
                self.removals.push(path.clone());
            }
            path.0.pop();
        }
    }
}

/// `value` inside the tables that `steps` go through.
pub fn nest(steps: &[Step], value: Node<'static>) -> Node<'static> {
    let mut nested = value;
    for step in steps.iter().rev() {
        nested = match step {
            Step::Key(key) => {
                Value::Table(vec![Entry::new(key.clone(), Span::NONE, nested)]).into()
            }
            Step::Index(_) | Step::Each => Value::List(vec![nested]).into(),
        };
    }
    nested
}
