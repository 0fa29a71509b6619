//! Gives the violations that compiled code has found their places in the tree.

use crate::model::error::ProblemKind;
use crate::model::path::Step;
use crate::model::rules::Violation;
use crate::model::schema::Type;
use crate::model::tree::{Node, StepRef};
use crate::read::verify::inspect::{At, Inspector, Scrutiny, record_violation};

impl Inspector<'_> {
    pub fn place_violations(&mut self, violations: Vec<Violation>, root: &Node<'_>) {
        // The audit has told of a missing key, or of the typo that was meant for it.
        let has_key_problem = self.problems.has_error(|error| {
            matches!(
                error.kind(),
                ProblemKind::MissingKey | ProblemKind::UnknownKey
            )
        });
        let mut searched = Vec::new();
        for violation in violations {
            if !(violation.is_absence() && has_key_problem) {
                self.place(
                    violation,
                    Some(self.schema.root()),
                    root,
                    &At::root(root.span),
                    &mut searched,
                );
            }
        }
    }

    /// Follows the violation's path down from `node`, and records it there. `searched` has the
    /// addresses of the values whose violations the inspector has found again by itself.
    fn place(
        &mut self,
        mut violation: Violation,
        ty: Option<&Type>,
        node: &Node<'_>,
        at: &At<'_>,
        searched: &mut Vec<usize>,
    ) {
        let at = &match ty {
            Some(ty) => at.holding(self.schema, ty, node),
            None => *at,
        };
        let parts = self.schema.parts(ty, node);
        if let Some((table, _)) = &parts.table
            && let Some(as_table) = table.from_list(self.schema, node)
        {
            self.place(violation, parts.ty, &as_table, at, searched);
            return;
        }
        let Some(step) = violation.path().0.first().cloned() else {
            record_violation(self.problems, ProblemKind::Rule, violation, node, at);
            return;
        };
        match &step {
            Step::Key(key) if let Some(entry) = node.entry(key) => {
                violation.drop_first_step();
                let mut at = if parts.field(key).is_some() {
                    at.field(entry)
                } else {
                    at.entry(entry)
                };
                if violation.is_about_key() && violation.path().0.is_empty() {
                    at.span = entry.span;
                }
                let ty = parts.type_at(StepRef::Key(key));
                self.place(violation, ty, &entry.node, &at, searched);
            }
            Step::Key(key)
                if let Some(field) = parts.field(key)
                    && field.default.is_declared() =>
            {
                violation.drop_first_step();
                let at = at.default_of(key);
                record_violation(self.problems, ProblemKind::Rule, violation, &Node::GAP, &at);
            }
            Step::Index(index)
                if let Some(item) = node.items().get(*index)
                    && !ty.is_some_and(|ty| ty.is_set) =>
            {
                violation.drop_first_step();
                let ty = parts.type_at(StepRef::Index(*index));
                self.place(violation, ty, item, &at.index(*index, item.span), searched);
            }
            _ => self.place_by_search(violation, ty, node, at, searched),
        }
    }

    /// Places a violation whose path cannot be followed below `node`. A set has its own order, and
    /// a map its own spelling of a key. The inspector goes by those of the file, so it is asked to
    /// find the violation again.
    fn place_by_search(
        &mut self,
        violation: Violation,
        ty: Option<&Type>,
        node: &Node<'_>,
        at: &At<'_>,
        searched: &mut Vec<usize>,
    ) {
        if let Some(ty) = ty
            && ty.element().is_some()
            && ty.reader.is_none()
        {
            let address = std::ptr::from_ref(node).addr();
            if searched.contains(&address) || self.finds_violation(ty, node, at) {
                searched.push(address);
                return;
            }
        }
        record_violation(self.problems, ProblemKind::Rule, violation, node, at);
    }

    fn finds_violation(&mut self, ty: &Type, node: &Node<'_>, at: &At<'_>) -> bool {
        let before = self.problems.error_count();
        let scrutiny = std::mem::replace(&mut self.options.scrutiny, Scrutiny::Rules);
        self.value(ty, node, at);
        self.options.scrutiny = scrutiny;
        self.problems.error_count() > before
    }
}
