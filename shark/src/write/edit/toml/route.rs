//! Follows a path into a file's outline.

use super::outline::{Child, Form, Part};
use crate::model::path::{Path, Step};
use crate::model::schema::{Field, Schema, Type};
use crate::model::tree::write_key;
use crate::write::banner::write_banner;

/// How far a path leads into the document.
#[derive(Clone)]
pub struct Route<'r> {
    pub schema: &'r Schema,
    pub text: &'r str,
    pub root: &'r Part,
    /// One for each step that the document has.
    pub found: Vec<&'r Child>,
    pub path: &'r Path,
}

impl<'r> Route<'r> {
    pub fn new(schema: &'r Schema, text: &'r str, root: &'r Part, path: &'r Path) -> Self {
        let mut route = Self {
            schema,
            text,
            root,
            found: Vec::new(),
            path,
        };
        for step in &path.0 {
            let Some(child) = route
                .deepest()
                .children
                .iter()
                .find(|child| child.step == *step)
            else {
                break;
            };
            route.found.push(child);
        }
        route
    }

    /// The part that `depth` steps lead to.
    pub fn part(&self, depth: usize) -> &'r Part {
        if depth == 0 {
            self.root
        } else {
            &self.found[depth - 1].part
        }
    }

    pub fn deepest(&self) -> &'r Part {
        self.part(self.found.len())
    }

    /// The steps that the document lacks.
    pub fn rest(&self) -> &'r [Step] {
        &self.path.0[self.found.len()..]
    }

    /// The depth of the part whose text holds the keys of the one at `depth`.
    pub fn owner(&self, depth: usize) -> usize {
        (1..=depth)
            .rev()
            .find(|&depth| self.part(depth).form != Form::Dotted)
            .unwrap_or(0)
    }

    /// The step at `depth`, as the document spells it if it has it.
    pub fn step(&self, depth: usize) -> &'r Step {
        match self.found.get(depth) {
            Some(child) => &child.step,
            None => &self.path.0[depth],
        }
    }

    /// Whether each index among the first `depth` steps is that of a list's first item.
    pub fn is_in_first_items(&self, depth: usize) -> bool {
        self.path.0[..depth]
            .iter()
            .all(|step| !matches!(step, Step::Index(1..)))
    }

    /// The keys from `start` to `end` steps, dotted, as the document spells them.
    pub fn dotted(&self, start: usize, end: usize) -> String {
        let mut text = String::new();
        for depth in start..end {
            let Step::Key(key) = self.step(depth) else {
                continue;
            };
            if !text.is_empty() {
                text.push('.');
            }
            write_key(&mut text, key);
        }
        text
    }

    /// The type that `depth` steps lead to.
    pub fn ty(&self, depth: usize) -> Option<&'r Type> {
        let mut ty = self.schema.root();
        for step in &self.path.0[..depth] {
            (_, ty) = self.schema.step(ty, step)?;
        }
        Some(ty)
    }

    /// The field that the step at `depth` names.
    pub fn field(&self, depth: usize) -> Option<&'r Field> {
        let Step::Key(key) = self.path.0.get(depth)? else {
            return None;
        };
        self.schema.table_of(self.ty(depth)?)?.any_field(key)
    }

    /// The docs for the key at `depth`. Only the first item of a list has any.
    pub fn doc(&self, depth: usize) -> &'r str {
        match self.field(depth) {
            Some(field) if self.is_in_first_items(depth) => self.schema.doc_of(field),
            _ => "",
        }
    }

    pub fn banner(&self, depth: usize) -> String {
        let mut banner = String::new();
        write_banner(&mut banner, self.doc(depth));
        banner
    }
}
