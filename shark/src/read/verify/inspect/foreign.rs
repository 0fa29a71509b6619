//! Inspects a value that Rust code reads. That code has the last word, and the schema adds what it
//! can.

use super::isolate::further_errors;
use super::{At, Inspector, Options, Scrutiny, record_violation};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::Step;
use crate::model::rules::{Violation, Violations};
use crate::model::schema::{Kind, Reader, Secrecy, Type};
use crate::model::tree::{DeError, Entry, Node};
use crate::model::wording::nearest;

impl Inspector<'_> {
    pub(super) fn foreign(
        &mut self,
        reader: Reader,
        ty: &Type,
        node: &Node<'_>,
        at: &At<'_>,
    ) -> bool {
        let mut violations = Violations::default();
        let verdict = reader.read(node, &mut violations);
        if self.options.trial {
            return verdict.is_ok();
        }
        let options = self.options;
        let errors = self.problems.error_count();
        // What the probe has found need not be found again.
        if !violations.found.is_empty() {
            self.options = Options {
                scrutiny: options.scrutiny.min(Scrutiny::Form),
                ..options
            };
        }
        let mut inside = *at;
        inside.is_read |= verdict.is_ok();
        inside.is_lenient |= reader.lenient;
        self.form(ty, node, &inside);
        self.options = options;

        let is_explained = self.problems.error_count() > errors;
        match verdict {
            Ok(()) if self.applies_rules() => {
                for violation in violations.found {
                    record_violation(self.problems, ProblemKind::Rule, violation, node, at);
                }
            }
            Ok(()) => {}
            Err(_) if at.in_default || at.is_read => return false,
            Err(error) => {
                self.explain_refusal(&reader, &error, ty, node, at, is_explained);
                return false;
            }
        }
        !is_explained
    }

    /// Reports the `first` error of `reader`, and any further ones that it hides. `has_any` says
    /// whether the walk of `node` has reported anything.
    fn explain_refusal(
        &mut self,
        reader: &Reader,
        first: &DeError,
        ty: &Type,
        node: &Node<'_>,
        at: &At<'_>,
        has_any: bool,
    ) {
        let has_parts = !matches!(ty.kind, Kind::Opaque)
            && node.has_parts()
            && self.schema.admits_kind(ty, node);
        if !has_parts {
            self.blame(first, &first.path().0, Some(ty), node, at, has_any);
            return;
        }
        let others = further_errors(self.schema, reader, ty, node, first);
        for error in std::iter::once(first).chain(&others) {
            let is_explained = self.has_explained(error, node, has_any);
            self.blame(error, &error.path().0, Some(ty), node, at, is_explained);
        }
    }

    /// Whether the walk of `node` has reported what `error` is about. `has_any` says whether it has
    /// reported anything.
    fn has_explained(&self, error: &DeError, node: &Node<'_>, has_any: bool) -> bool {
        let steps = &error.path().0;
        if let (ProblemKind::MissingKey, Some((Step::Key(key), above))) =
            (error.kind(), steps.split_last())
        {
            let table = node.find(above).map_or(&[][..], Node::entries);
            let is_misspelt = |entry: &&Entry<'_>| nearest(&entry.key, [&**key]).is_some();
            let mut typos = table.iter().filter(is_misspelt);
            let is_told = |problem: &Problem| {
                problem.kind() == ProblemKind::MissingKey
                    && problem.path().ends_with(&error.path().to_string())
            };
            return typos.any(|typo| self.problems.has_error(|problem| problem.span == typo.span))
                || self.problems.has_error(is_told);
        }
        if steps.is_empty() {
            return has_any;
        }
        let Some(value) = node.find(steps) else {
            return has_any;
        };
        let is_in_value = |problem: &Problem| {
            problem.span == error.span()
                || value.any(&|part| {
                    part.span == problem.span
                        || part
                            .entries()
                            .iter()
                            .any(|entry| entry.span == problem.span)
                })
        };
        self.problems.has_error(is_in_value)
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
        let at = &match ty {
            Some(ty) => at.holding(schema, ty, node),
            None => *at,
        };
        let inner = |step| ty.and_then(|ty| schema.step(ty, step)).map(|(_, ty)| ty);
        match steps.split_first() {
            _ if at.secrecy == Secrecy::Secret && !is_explained => {
                self.refuse(node.span, at, || {
                    Problem::new(ProblemKind::InvalidValue, "the secret is not valid")
                });
            }
            Some((step @ Step::Key(key), rest))
                if let Some(entry) = node.entry(key)
                    && error.kind() != ProblemKind::UnknownKey =>
            {
                self.blame(
                    error,
                    rest,
                    inner(step),
                    &entry.node,
                    &at.entry(entry),
                    is_explained,
                );
            }
            Some((step @ Step::Index(index), rest))
                if let Some(item) = node.items().get(*index) =>
            {
                self.blame(
                    error,
                    rest,
                    inner(step),
                    item,
                    &at.index(*index, item.span),
                    is_explained,
                );
            }
            _ if is_explained => {}
            None if let Some(ty) = ty
                && !schema.admits_kind(ty, node) =>
            {
                self.mismatch(ty, node, at);
            }
            _ => {
                let mut violation = Violation::new(error);
                if at.is_hidden() && !node.has_parts() {
                    violation.hide(Some(node));
                } else if at.is_hidden() || ty.is_some_and(|ty| schema.may_hold_secret(ty)) {
                    violation.hide_parts(node);
                }
                At::with_path(steps, at, &mut |at| {
                    let problem = || Problem::new(error.kind(), violation.message());
                    self.refuse(error.span().or(node.span), at, problem)
                });
            }
        }
    }
}
