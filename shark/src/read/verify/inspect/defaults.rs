//! Warns of a table that, by being given in part, loses a default that its field has.

use super::{At, Inspector, Scrutiny};
use crate::model::error::{Problem, ProblemKind};
use crate::model::schema::{Field, Table};
use crate::model::tree::Node;

impl Inspector<'_> {
    pub(super) fn partial_default(
        &mut self,
        field: &Field,
        table: &Table,
        node: &Node<'_>,
        at: &At<'_>,
    ) {
        if at.in_default
            || self.options.trial
            || self.options.scrutiny == Scrutiny::Partial
            || !node.is_table()
        {
            return;
        }
        // A foreign struct does not tell its own defaults.
        if table.is_foreign {
            return;
        }
        let defaults = self.defaults();
        for inner in &table.fields {
            if inner.required || node.entry(&inner.key).is_some() {
                continue;
            }
            let Some(outer) = defaults.to_show(field) else {
                return;
            };
            let taken = defaults.to_show(inner);
            let Some(lost) = inner.overruled(taken, outer) else {
                continue;
            };
            let is_shown = !at.is_hidden()
                && !field.ty.secret
                && [taken, lost]
                    .into_iter()
                    .flatten()
                    .all(|value| self.schema.shows(&inner.ty, value));
            let spell = |value: Option<&Node<'_>>| match value {
                Some(value) => value.to_inline(),
                None => "unset".to_owned(),
            };
            let values = if is_shown {
                format!("{}, and not {}", spell(taken), spell(lost))
            } else {
                "its type's default, and not what it is".to_owned()
            };
            let message = format!(
                "the table does not set this, so it is {values} {}when the whole table is left out",
                if is_shown { "as " } else { "" }
            );
            let problem =
                Problem::new(ProblemKind::InvalidValue, message).with_fix("set it, to be sure");
            self.problems.warning(node.span.or(at.span), || {
                problem.with_path(&at.absent(&inner.key).path())
            });
        }
    }
}
