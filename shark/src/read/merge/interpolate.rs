//! Replaces `${NAME}` in a layer's strings. It comes after parsing, so a variable cannot add a key.

use std::collections::HashSet;

use super::Guesses;
use super::piece::{has_empty_form, leading_zero_warning, other_reading, read_text};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::schema::{Kind, Place, Schema, Type};
use crate::model::tree::{Node, Span, StepRef, Value};
use crate::model::types::Any;
use crate::read::Problems;
use crate::read::parse::drops_leading_zero;
use crate::read::sources::has_placeholder;
use crate::read::sources::{Expander, Variables};
use crate::read::verify::is_readable;

pub struct Interpolator<'a> {
    schema: &'a Schema,
    expander: Expander<'a>,
    /// A string whose variable is not set becomes a gap, and no problem.
    pub leaves_unset: bool,
    path: Path,
    /// What is wrong with a string counts only if no later layer replaces it.
    errors: Vec<Problem>,
    warnings: Vec<Problem>,
}

impl<'a> Interpolator<'a> {
    pub fn new(schema: &'a Schema, variables: &'a Variables, room: usize) -> Self {
        Self {
            schema,
            expander: Expander::new(variables, room),
            leaves_unset: false,
            path: Path::default(),
            errors: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// `below` has the lower layers.
    pub fn tree(&mut self, root: &mut Node<'_>, below: Option<&Node<'_>>, guesses: &mut Guesses) {
        self.value(Some(self.schema.root()), root, below, guesses);
    }

    /// Keeps `error` until it is known whether a later layer replaces its value.
    pub fn defer(&mut self, error: Problem) {
        self.errors.push(error);
    }

    /// Reports the problems of those strings that have survived the merge.
    pub fn report(self, root: &Node<'_>, problems: &mut Problems) {
        fn collect(node: &Node<'_>, spans: &mut HashSet<Span>) {
            spans.insert(node.span);
            for (_, part) in node.parts() {
                collect(part, spans);
            }
        }
        if self.errors.is_empty() && self.warnings.is_empty() {
            return;
        }
        let mut surviving = HashSet::new();
        collect(root, &mut surviving);
        for error in self.errors {
            if surviving.contains(&error.span) {
                problems.settle(error.span, error);
            }
        }
        for warning in self.warnings {
            if surviving.contains(&warning.span) {
                problems.warning(warning.span, || warning);
            }
        }
    }

    fn value(
        &mut self,
        ty: Option<&Type>,
        node: &mut Node<'_>,
        below: Option<&Node<'_>>,
        guesses: &mut Guesses,
    ) {
        if node.as_str().is_some_and(|text| text.contains('$')) {
            self.string(ty, node, below, guesses);
            return;
        }
        // A tag comes first, since the types of the other keys depend on it.
        for is_for_tags in [true, false] {
            let parts = self.schema.parts_over(ty, node, below);
            for (step, part) in node.parts_mut() {
                let is_tag = parts.table.as_ref().is_some_and(
                    |(table, _)| matches!(step, StepRef::Key(key) if table.is_tag(key)),
                );
                if is_tag != is_for_tags {
                    continue;
                }
                let below = match step {
                    StepRef::Key(key) => below.and_then(|below| Some(&below.entry(key)?.node)),
                    StepRef::Index(_) => None,
                };
                self.path.0.push(step.to_step());
                self.value(parts.type_at(step), part, below, guesses);
                self.path.0.pop();
            }
        }
    }

    fn string(
        &mut self,
        ty: Option<&Type>,
        node: &mut Node<'_>,
        below: Option<&Node<'_>>,
        guesses: &mut Guesses,
    ) {
        let span = node.span;
        // In an `Any` in text format, a variable's value would become part of the syntax.
        if matches!(self.path.0.last(), Some(Step::Key(key)) if key == Any::TEXT_KEY) {
            if node.as_str().is_some_and(has_placeholder) {
                let problem = Problem::new(
                    ProblemKind::InvalidValue,
                    "no variable can be put into an Any in text format",
                );
                self.errors.push(problem.at(span));
            }
            return;
        }
        let text = match self.expander.expand(node.as_str().unwrap_or_default()) {
            Ok(text) => text,
            Err(_) if self.leaves_unset && self.expander.has_missed => {
                node.value = Value::Gap;
                return;
            }
            Err(mut problem) => {
                if !has_secret_key(self.schema, &self.path) {
                    problem = problem.with_path(&self.path);
                }
                self.errors.push(problem.at(span));
                return;
            }
        };
        let string = Node::text(text.clone(), span);
        // With nothing to go by, a free value stays the string that the file has.
        let Some(ty) = ty.filter(|ty| !matches!(ty.kind, Kind::Free) || below.is_some()) else {
            *node = string;
            return;
        };
        let is_empty_list = ty.reader.is_none() && has_empty_form(ty);
        if text.is_empty()
            && ty.optional
            && !is_empty_list
            && !is_readable(self.schema, ty, &string)
        {
            *node = Node {
                value: Value::Null,
                span,
            };
            return;
        }
        *node = match read_text(self.schema, Place::element(ty, below), &text, span) {
            Ok(typed) if !typed.any(&Node::is_table) => typed,
            _ => string,
        };
        if drops_leading_zero(&text, node) {
            self.warnings
                .push(leading_zero_warning().with_path(&self.path).at(span));
        }
        if let Some(other) = other_reading(ty, &text, node) {
            guesses.add(self.path.clone(), Some(other));
        }
    }
}

/// The keys of a map inside a secret are part of it.
fn has_secret_key(schema: &Schema, path: &Path) -> bool {
    schema.route(None, path).is_ok_and(|route| {
        route.through.iter().any(|place| {
            place.ty.secret || matches!(&place.ty.kind, Kind::Map(key, _) if key.secret)
        })
    })
}
