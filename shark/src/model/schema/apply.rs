//! Applies a rule to a node, where there is no Rust value to run it on.

use std::collections::HashSet;

use super::{Kind, Schema, Type};
use crate::model::rules::{Rule, Scalar, Violation, Violations, apply};
use crate::model::tree::{Node, Value};
use crate::model::types::Any;

impl Schema {
    /// A list that has bad items still has a length, but no Rust value.
    pub(crate) fn apply_rule(
        &self,
        rule: &Rule,
        ty: &Type,
        node: &Node<'_>,
        well_formed: bool,
        out: &mut Violations,
    ) {
        match (rule, &node.value) {
            (Rule::Custom(_, Some(probe)), _) if well_formed => {
                if let Err(error) = probe(node, out) {
                    out.record(Err(Violation::new(format_args!(
                        "cannot be checked: {error}"
                    ))));
                }
            }
            #[cfg(feature = "cel")]
            (Rule::Cel(expression), _) if well_formed => {
                out.record(expression.check(self, ty, node))
            }
            (Rule::OneOf { keys, required }, _) if let Some(table) = self.table_of(ty) => {
                // A misspelt key may be the one that is asked for.
                self.check_one_of(table, keys, *required && well_formed, node, out);
            }
            (Rule::Allow(_) | Rule::Deny(_), Value::Table(_))
                if let Some(url) = node
                    .entry(Any::TYPE_KEY)
                    .map_or(Some(""), |entry| entry.node.as_str())
                    .filter(|_| matches!(ty.kind, Kind::Any)) =>
            {
                out.record(rule.apply(&Scalar::text(url)));
            }
            // serde has made one item of those that are the same, before any compiled rule sees them.
            (Rule::Unique, _) if ty.is_set => {}
            (Rule::Length(min, max), Value::List(items)) if ty.is_set => {
                let distinct: HashSet<_> = items.iter().map(Node::to_inline).collect();
                out.record(apply::length(distinct.len(), *min, *max));
            }
            (Rule::Length(min, max), Value::List(items)) => {
                out.record(apply::length(items.len(), *min, *max))
            }
            (Rule::Length(min, max), Value::Table(entries)) => {
                out.record(apply::length(entries.len(), *min, *max))
            }
            (Rule::Unique, Value::List(items)) if let Some(item) = ty.element() => {
                let identity = |node| match item.is_scalar()
                    && item.reader.is_none()
                    && !matches!(item.kind, Kind::Parsed(_))
                {
                    true => self.read(item, node),
                    false => well_formed.then(|| Scalar::fingerprint(&self.complete(item, node))),
                };
                let identities = items
                    .iter()
                    .enumerate()
                    .filter_map(|(index, node)| Some((index, identity(node)?)));
                apply::unique(identities, out);
            }
            _ => out.record(
                self.read(ty, node)
                    .map_or(Ok(()), |value| rule.apply(&value)),
            ),
        }
    }
}
