//! Turns the difference between two trees into replacements of JSON or YAML text.
//!
//! The text and the difference come in, and the edited text goes out. `key_style` spells new keys
//! as the file does. Each change is then made on its own, by `brackets` or `block`, in a fresh
//! outline of the text (`outline`, `yaml_outline`). The result is read back, and must be the old
//! document with just those changes. That is what catches an anchor, and any layout that was
//! misjudged.

#[cfg(feature = "yaml")]
mod block;
mod brackets;
mod key_style;
mod outline;
#[cfg(feature = "yaml")]
mod yaml_outline;

use outline::{Form, Part};

use super::draft::{Difference, nest};
use super::lines::{Splice, apply, newline_of};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::schema::Schema;
use crate::model::tree::{Entry, Node, Span, Value};
use crate::read::sources::{Format, Source};
use crate::write::to_json;

/// The text that is being edited.
struct Document<'t> {
    text: &'t str,
    format: Format,
    /// What each level is indented by.
    unit: String,
}

pub fn splice(
    schema: &Schema,
    source: &Source<'_>,
    before: &Node<'_>,
    difference: Difference,
) -> Result<String, Problem> {
    let format = source.format.unwrap_or(Format::Json);
    let Difference {
        mut values,
        mut removals,
    } = difference;
    key_style::follow(schema, before, &mut values);
    // A removal renumbers the items after it, so the last goes first.
    removals.sort_by(|a, b| b.cmp(a));
    let mut changes: Vec<_> = values
        .into_iter()
        .map(|(path, value)| (path, Some(value)))
        .collect();
    changes.extend(removals.into_iter().map(|path| (path, None)));

    let mut expected = source.parse(0).root.into_owned();
    let mut text = source.text.to_string();
    for (path, value) in changes {
        let root = Part::of(&text, format).ok_or_else(|| impossible(format))?;
        let document = Document {
            text: &text,
            format,
            unit: root.indent_unit(&text),
        };
        let splices = document
            .change(&root, &path, value.as_ref())
            .ok_or_else(|| impossible(format))?;
        text = apply(&text, splices, newline_of(&text));
        change_tree(&mut expected, &path.0, value);
    }
    let edited = Source::new("", &*text, Some(format));
    if !edited
        .parse(0)
        .whole()
        .is_some_and(|actual| is_same(&actual, &expected))
    {
        return Err(impossible(format));
    }
    Ok(text)
}

fn impossible(format: Format) -> Problem {
    if format != Format::Yaml {
        return Problem::new(
            ProblemKind::Conflict,
            "the file cannot be edited in this way",
        );
    }
    let message = "this edit would change another value too, or miss its own, as an anchor, \
                   a merge key, a tag or a | block can cause";
    Problem::new(ProblemKind::Conflict, message)
        .with_fix("set the whole value that uses it, or edit the file by hand")
}

impl Document<'_> {
    /// Sets the value at `path`, or with none removes it.
    fn change(
        &self,
        root: &Part,
        path: &Path,
        value: Option<&Node<'static>>,
    ) -> Option<Vec<Splice>> {
        let mut owner = None;
        let mut part = root;
        let mut steps = path.0.as_slice();
        while let Some(position) = steps.first().and_then(|step| part.position(step)) {
            owner = Some((part, position));
            part = &part.members[position].part;
            steps = &steps[1..];
        }
        let Some(value) = value else {
            if !steps.is_empty() {
                return None;
            }
            let (owner, position) = owner?;
            return Some(self.remove(owner, position));
        };
        match steps.split_first() {
            Some((step, below)) if part.form != Form::Single => {
                Some(self.add(part, step, &nest(below, value.clone())))
            }
            _ => Some(self.replace(owner, part, &nest(steps, value.clone()))),
        }
    }

    fn replace(&self, owner: Option<(&Part, usize)>, old: &Part, value: &Node<'_>) -> Vec<Splice> {
        #[cfg(feature = "yaml")]
        if self.format == Format::Yaml && owner.is_none_or(|(owner, _)| owner.form == Form::Block) {
            return self.replace_in_block(
                owner.map(|(owner, position)| &owner.members[position]),
                old,
                value,
            );
        }
        self.replace_in_brackets(owner.map(|(owner, _)| owner), old, value)
    }

    /// Replaces the whole document's value with `text`, on lines of its own.
    fn replace_root(&self, old: &Part, text: &str) -> Vec<Splice> {
        let newline = if self.text.is_empty() || self.text.ends_with('\n') {
            ""
        } else {
            "\n"
        };
        vec![(old.range.clone(), format!("{newline}{text}\n"))]
    }

    fn add(&self, owner: &Part, step: &Step, value: &Node<'_>) -> Vec<Splice> {
        #[cfg(feature = "yaml")]
        if owner.form == Form::Block {
            return self.add_to_block(owner, step, value);
        }
        self.add_to_brackets(owner, step, value)
    }

    fn remove(&self, owner: &Part, position: usize) -> Vec<Splice> {
        #[cfg(feature = "yaml")]
        if owner.form == Form::Block {
            return self.remove_from_block(owner, position);
        }
        self.remove_from_brackets(owner, position)
    }
}

/// Sets the value that `steps` lead to, or with no `value` removes it.
fn change_tree(node: &mut Node<'static>, steps: &[Step], value: Option<Node<'static>>) {
    let Some((step, below)) = steps.split_first() else {
        *node = value.unwrap_or(Node::GAP);
        return;
    };
    let is_removal = value.is_none() && below.is_empty();
    if !is_removal && let Some(inner) = node.find_mut(std::slice::from_ref(step)) {
        change_tree(inner, below, value);
        return;
    }
    match (&mut node.value, step, value) {
        (Value::Table(entries), Step::Key(key), None) => entries.retain(|entry| entry.key != *key),
        (Value::List(items), Step::Index(index), None) if *index < items.len() => {
            items.remove(*index);
        }
        (_, _, None) => {}
        (Value::Table(entries), Step::Key(key), Some(value)) => {
            entries.push(Entry::new(key.clone(), Span::NONE, nest(below, value)));
        }
        (Value::List(items), Step::Index(_), Some(value)) => items.push(nest(below, value)),
        (_, _, Some(value)) => *node = nest(steps, value),
    }
}

/// The order of a table's keys does not count. A date is the same as the string that it is written
/// as.
fn is_same(a: &Node<'_>, b: &Node<'_>) -> bool {
    match (&a.value, &b.value) {
        (Value::List(a), Value::List(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
        }
        (Value::Table(a), Value::Table(b)) => {
            let a = sorted(a);
            let b = sorted(b);
            a.len() == b.len()
                && a.iter()
                    .zip(b)
                    .all(|((a_key, a), (b_key, b))| *a_key == b_key && is_same(a, b))
        }
        _ => !a.has_parts() && !b.has_parts() && to_json(a, false) == to_json(b, false),
    }
}

fn sorted<'e>(entries: &'e [Entry<'e>]) -> Vec<(&'e str, &'e Node<'e>)> {
    let mut sorted: Vec<_> = entries
        .iter()
        .map(|entry| (&*entry.key, &entry.node))
        .collect();
    sorted.sort_by_key(|(key, _)| *key);
    sorted
}
