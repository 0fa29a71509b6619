//! Inspects a value that Rust code reads. That code has the last word, and the schema adds what it can.

use super::{At, Inspector, Options, Scrutiny, record_violation};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::Step;
use crate::model::rules::{Violation, Violations};
use crate::model::schema::{Reader, Secrecy, Type};
use crate::model::tree::{DeError, Node};

impl Inspector<'_> {
    pub(super) fn foreign(&mut self, reader: Reader, ty: &Type, node: &Node<'_>, at: &At<'_>) -> bool {
        let mut violations = Violations::default();
        let verdict = (reader.probe)(node, &mut violations);
        if self.options.trial {
            return verdict.is_ok();
        }
        let (options, errors) = (self.options, self.problems.error_count());
        // What the probe has found need not be found again.
        if !violations.0.is_empty() {
            self.options = Options { scrutiny: options.scrutiny.min(Scrutiny::Form), ..options };
        }
        let mut inside = *at;
        inside.is_read |= verdict.is_ok();
        inside.is_lenient |= reader.lenient;
        self.form(ty, node, &inside);
        self.options = options;

        let is_explained = self.problems.error_count() > errors;
        match verdict {
            Ok(()) if self.applies_rules() => {
                for violation in violations.0 {
                    record_violation(self.problems, ProblemKind::Rule, violation, node, at);
                }
            }
            Ok(()) => {}
            Err(_) if at.in_default || at.is_read => return false,
            Err(error) => {
                self.blame(&error, &error.path().0, Some(ty), node, at, is_explained);
                return false;
            }
        }
        !is_explained
    }

    /// Follows `steps` to the value that serde refused, and reports it unless the walk has.
    fn blame(
        &mut self,
        error: &DeError,
        steps: &[Step],
        ty: Option<&Type>,
        node: &Node<'_>,
        at: &At<'_>,
        is_explained: bool,
    ) {
        let schema = self.schema;
        let at = &ty.map_or(*at, |ty| at.holding(schema, ty, node));
        let inner = |step| ty.and_then(|ty| schema.step(ty, step)).map(|(_, ty)| ty);
        match steps.split_first() {
            _ if at.secrecy == Secrecy::Secret && !is_explained => {
                self.refuse(node.span, at, || Problem::new(ProblemKind::InvalidValue, "the secret is not valid"));
            }
            Some((step @ Step::Key(key), rest))
                if let Some(entry) = node.entry(key)
                    && error.kind() != ProblemKind::UnknownKey =>
            {
                self.blame(error, rest, inner(step), &entry.node, &at.entry(entry), is_explained);
            }
            Some((step @ Step::Index(index), rest)) if let Some(item) = node.items().get(*index) => {
                self.blame(error, rest, inner(step), item, &at.index(*index, item.span), is_explained);
            }
            // The walk cannot judge the inner parts of a foreign value.
            _ if is_explained
                && (error.path().0.is_empty() || !steps.is_empty() || ty.is_none_or(|ty| ty.reader.is_none())) => {}
            None if let Some(ty) = ty.filter(|ty| !schema.admits_kind(ty, node)) => drop(self.mismatch(ty, node, at)),
            _ => {
                let mut violation = Violation::new(error);
                if at.is_hidden() && !node.has_parts() {
                    violation.hide(Some(node));
                }
                At::with_path(steps, at, &mut |at| {
                    let problem = || Problem::new(error.kind(), violation.message());
                    self.refuse(error.span().or(node.span), at, problem)
                });
            }
        }
    }
}
