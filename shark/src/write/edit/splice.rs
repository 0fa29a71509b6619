//! Turns one edit into replacements of text.

use super::outline::{Child, Form, Part};
use super::route::{Route, Splice};
use super::{insert, remove};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::schema::Schema;
use crate::model::tree::{Entry, Node, Span, Value};

pub struct Splicer<'s> {
    schema: &'s Schema,
    /// It always ends with a newline, so that every line is alike.
    text: String,
    lacked_final_newline: bool,
    newline: &'static str,
    made_tables: Vec<Path>,
}

impl<'s> Splicer<'s> {
    pub fn new(schema: &'s Schema, text: &str) -> Self {
        let newline =
            if text.split_inclusive('\n').next().is_some_and(|line| line.ends_with("\r\n")) { "\r\n" } else { "\n" };
        let lacked_final_newline = !text.is_empty() && !text.ends_with('\n');
        let text = if lacked_final_newline { format!("{text}{newline}") } else { text.to_owned() };
        Self { schema, text, lacked_final_newline, newline, made_tables: Vec::new() }
    }

    /// The text, and the tables that were added to it.
    pub fn finish(mut self) -> (String, Vec<Path>) {
        if self.lacked_final_newline && self.text.ends_with(self.newline) {
            self.text.truncate(self.text.len() - self.newline.len());
        }
        (self.text, self.made_tables)
    }

    fn outline(&self) -> Result<Part, Problem> {
        Part::of(&self.text).ok_or_else(|| Problem::new(ProblemKind::Syntax, "the file cannot be edited in this way"))
    }

    fn route<'r>(&'r self, root: &'r Part, path: &'r Path) -> Route<'r> {
        let mut route = Route { schema: self.schema, text: &self.text, root, found: Vec::new(), path };
        for (depth, step) in path.0.iter().enumerate() {
            let aliases = route.field(depth).map_or(&[][..], |field| &field.aliases);
            let is_it = |child: &&Child| {
                child.step == *step || matches!(&child.step, Step::Key(key) if aliases.iter().any(|alias| alias == key))
            };
            let Some(child) = route.deepest().children.iter().find(is_it) else { break };
            route.found.push(child);
        }
        route
    }

    pub fn has(&self, path: &Path) -> bool {
        !path.0.is_empty() && self.outline().is_ok_and(|root| self.route(&root, path).rest().is_empty())
    }

    pub fn remove(&mut self, path: &Path) -> Result<(), Problem> {
        let root = self.outline()?;
        let route = self.route(&root, path);
        let splices = if route.rest().is_empty() { remove::splices(&route) } else { Vec::new() };
        self.apply(splices);
        Ok(())
    }

    pub fn set(&mut self, path: &Path, value: Node<'static>) -> Result<(), Problem> {
        let root = self.outline()?;
        let route = self.route(&root, path);
        let (part, rest) = (route.deepest(), route.rest());
        let is_list = matches!(part.form, Form::InlineList(_) | Form::TableList);
        let can_descend = !matches!(part.form, Form::Scalar(_))
            && rest.first().is_some_and(|step| matches!(step, Step::Index(_)) == is_list);
        let made = (rest.len() > 1).then(|| Path(path.0[..=route.found.len()].to_vec()));
        let splices = match part.value_range() {
            _ if can_descend => {
                if let Some(&Step::Index(index)) =
                    rest.first().filter(|step| **step != Step::Index(part.children.len()))
                {
                    return Err(gap(index, part.children.len()));
                }
                insert::splices(&route, &nest(&rest[1..], value)?)
            }
            Some(range) => vec![(range, nest(rest, value)?.to_inline())],
            // A table that has lines of its own is set key by key, which keeps its comments.
            None if rest.is_empty() && !is_list && value.is_table() => {
                let old: Vec<_> = part.children.iter().map(|child| path.with(child.step.clone())).collect();
                return self.set_entries(path, &old, value.entries());
            }
            None => {
                let misfit = Path(path.0[..route.found.len()].to_vec());
                return self.remove(&misfit).and_then(|()| self.set(path, value));
            }
        };
        self.made_tables.extend(made);
        self.apply(splices);
        Ok(())
    }

    fn set_entries(&mut self, table: &Path, old: &[Path], new: &[Entry<'static>]) -> Result<(), Problem> {
        let canonical = |path: &Path| self.schema.resolve(path).map_or_else(|_| path.clone(), |(path, _)| path);
        let new: Vec<_> =
            new.iter().map(|entry| (canonical(&table.with_key(&entry.key)), entry.node.clone())).collect();
        let gone: Vec<_> = old.iter().filter(|old| new.iter().all(|(path, _)| *path != canonical(old))).collect();
        new.into_iter().try_for_each(|(path, value)| self.set(&path, value))?;
        gone.into_iter().try_for_each(|path| self.remove(path))?;
        // A table that only its keys mentioned has gone with the last of them.
        if self.has(table) { Ok(()) } else { self.set(table, Node::empty_table(Span::NONE)) }
    }

    fn apply(&mut self, mut splices: Vec<Splice>) {
        splices.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut text, mut at) = (String::with_capacity(self.text.len()), 0);
        for (range, new) in splices {
            text.extend([&self.text[at..range.start.max(at)], &new.replace('\n', self.newline)]);
            at = at.max(range.end);
        }
        self.text = text + &self.text[at..];
    }
}

fn gap(index: usize, length: usize) -> Problem {
    Problem::new(ProblemKind::InvalidValue, format!("the list has no item {}", index.saturating_sub(1)))
        .with_fix(format!("the next free index is {length}"))
}

/// `value` inside the tables and lists that `steps` go through.
fn nest(steps: &[Step], value: Node<'static>) -> Result<Node<'static>, Problem> {
    steps.iter().rev().try_fold(value, |inner, step| match step {
        Step::Key(key) => Ok(Value::Table(vec![Entry::new(key.clone(), Span::NONE, inner)]).into()),
        Step::Index(index @ 1..) => Err(gap(*index, 0)),
        Step::Index(_) | Step::Each => Ok(Value::List(vec![inner]).into()),
    })
}
