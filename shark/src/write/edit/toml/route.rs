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
        depth
            .checked_sub(1)
            .map_or(self.root, |last| &self.found[last].part)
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

    /// The keys from `start` to `end` steps, dotted, as the document spells them.
    pub fn dotted(&self, start: usize, end: usize) -> String {
        let step = |depth: usize| {
            self.found
                .get(depth)
                .map_or(&self.path.0[depth], |child| &child.step)
        };
        let mut text = String::new();
        for key in (start..end).filter_map(|depth| {
            if let Step::Key(key) = step(depth) {
                Some(key)
            } else {
                None
            }
        }) {
            text.push_str(if text.is_empty() { "" } else { "." });
            write_key(&mut text, key);
        }
        text
    }

    /// The type that `depth` steps lead to.
    pub fn ty(&self, depth: usize) -> Option<&'r Type> {
        self.path.0[..depth]
            .iter()
            .try_fold(self.schema.root(), |ty, step| {
                Some(self.schema.step(ty, step)?.1)
            })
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
        let is_first = self.path.0[..depth]
            .iter()
            .all(|step| !matches!(step, Step::Index(1..)));
        self.field(depth)
            .filter(|_| is_first)
            .map_or("", |field| self.schema.doc_of(field))
    }

    pub fn banner(&self, depth: usize) -> String {
        let mut banner = String::new();
        write_banner(&mut banner, self.doc(depth));
        banner
    }
}
