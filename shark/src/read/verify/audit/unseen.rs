//! The types that Shark cannot see into. Each gets one warning, which is for the programmer.

use crate::model::describe::derived::{DerivedType, short_name};
use crate::model::error::{Problem, ProblemKind};
use crate::model::tree::{Entry, Node, Span};
use crate::read::Problems;
use crate::read::verify::inspect::At;

#[derive(Default)]
pub struct Unseen(Vec<Found>);

struct Found {
    rust_name: &'static str,
    span: Span,
    warning: Problem,
    layers_meet: bool,
}

impl Unseen {
    /// `node` is a value of the type.
    pub fn add(&mut self, rust_name: &'static str, node: &Node<'_>, at: &At<'_>) {
        self.note(rust_name, at.span, node.has_several_sources(), || {
            hidden(rust_name, at)
        });
    }

    /// `entry` goes to the type, which is flattened into `table`.
    pub fn add_part(
        &mut self,
        rust_name: &'static str,
        table: &Node<'_>,
        entry: &Entry<'_>,
        at: &At<'_>,
    ) {
        let layers_meet =
            entry.span.source != table.span.source || entry.node.has_several_sources();
        self.note(rust_name, entry.span, layers_meet, || {
            hidden(rust_name, &at.entry(entry))
        });
    }

    /// The type has the derive, and no way leads to its rules.
    pub fn add_unreached(&mut self, rust_name: &'static str, node: &Node<'_>, at: &At<'_>) {
        self.note(rust_name, at.span, node.has_several_sources(), || {
            let name = short_name(rust_name);
            let message = format!("the rules of `{name}` cannot be reached here");
            let fix = "add `#[derive(SharkConfig)]` to the types around it and to its arguments, \
                or `#[shark(unchecked)]` to the field";
            Problem::new(ProblemKind::Schema, message)
                .with_fix(fix)
                .with_path(&at.path())
        });
    }

    fn note(
        &mut self,
        rust_name: &'static str,
        span: Span,
        layers_meet: bool,
        warning: impl FnOnce() -> Problem,
    ) {
        let known = self
            .0
            .iter()
            .position(|found| short_name(found.rust_name) == short_name(rust_name));
        if let Some(known) = known {
            // A type keeps its first warning, unless the new one is the first where layers meet.
            if self.0[known].layers_meet || !layers_meet {
                return;
            }
            self.0.remove(known);
        }
        self.0.push(Found {
            rust_name,
            span,
            warning: warning(),
            layers_meet,
        });
    }

    pub fn warn(self, problems: &mut Problems) {
        for Found {
            span,
            warning,
            layers_meet,
            ..
        } in self.0
        {
            // Where layers meet, the value may be wrong today, which whoever runs the program
            // should know.
            problems.warning(span, || {
                if layers_meet {
                    warning
                } else {
                    warning.for_the_programmer()
                }
            });
        }
    }
}

fn hidden(rust_name: &str, at: &At<'_>) -> Problem {
    let name = short_name(rust_name);
    let is_named = !name.is_empty() && !name.starts_with("__");
    let subject = if is_named {
        format!("`{name}`")
    } else {
        "this value".to_owned()
    };
    let message = format!(
        "Shark cannot see into {subject}, so a typo or a rule in it goes unnoticed, \
         and layers are merged key by key"
    );
    let fix = if is_named && DerivedType::find(rust_name).is_none() {
        format!("add `#[derive(SharkConfig)]` to `{name}`, or `#[shark(unchecked)]` to the field")
    } else {
        "add `#[shark(unchecked)]` to the field, if that is as it should be".to_owned()
    };
    Problem::new(ProblemKind::Schema, message)
        .with_fix(fix)
        .with_path(&at.path())
}
