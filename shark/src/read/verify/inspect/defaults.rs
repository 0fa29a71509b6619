//! Warns of a table that, by being given in part, loses a default that its field has.

use super::{At, Inspector, Scrutiny};
use crate::model::error::{Problem, ProblemKind};
use crate::model::schema::{Field, Table};
use crate::model::tree::Node;

impl Inspector<'_> {
    pub(super) fn partial_default(&mut self, field: &Field, table: &Table, node: &Node<'_>, at: &At<'_>) {
        if at.in_default || self.options.trial || self.options.scrutiny == Scrutiny::Partial || !node.is_table() {
            return;
        }
        for inner in table.fields.iter().filter(|inner| !inner.required && node.entry(&inner.key).is_none()) {
            let Some(outer) = field.default.get().filter(|outer| inner.is_overruled_by(outer)) else { continue };
            let (taken, lost) = (inner.default.get(), inner.default_within(Some(outer)));
            let is_shown = !at.is_hidden()
                && !field.ty.secret
                && [taken, lost].into_iter().flatten().all(|value| self.schema.shows(&inner.ty, value));
            let spell = |value: Option<&Node<'_>>| value.map_or_else(|| "unset".to_owned(), Node::to_inline);
            let values = if is_shown {
                format!("{}, and not {}", spell(taken), spell(lost))
            } else {
                "its type's default, and not what it is".to_owned()
            };
            let message = format!(
                "the table does not set this, so it is {values} {}when the whole table is left out",
                if is_shown { "as " } else { "" }
            );
            let problem = Problem::new(ProblemKind::InvalidValue, message).with_fix("set it, to be sure");
            self.problems.warning(node.span.or(at.span), || problem.with_path(&at.absent(&inner.key).path()));
        }
    }
}
