//! Applies a rule to a node, where there is no Rust value to run it on.

use std::collections::HashSet;

use super::{Kind, Schema, Type};
use crate::model::rules::{Rule, Scalar, Violation, Violations, apply};
use crate::model::tree::{Node, Value};
use crate::model::types::Any;

impl Schema {
    /// Unless `node` is `well_formed`, the rules that need its Rust value are skipped. The others
    /// still apply: a list that has bad items still has a length.
    pub(crate) fn apply_rule(
        &self,
        rule: &Rule,
        ty: &Type,
        node: &Node<'_>,
        well_formed: bool,
        out: &mut Violations,
    ) {
        match rule {
            Rule::Custom(_, Some(probe)) if well_formed => {
                if let Err(error) = probe(node, out) {
                    out.record(Err(Violation::new(format_args!(
                        "cannot be checked: {error}"
                    ))));
                }
            }
            #[cfg(feature = "cel")]
            Rule::Cel(expression) if well_formed => out.record(expression.check(self, ty, node)),
            Rule::OneOf { keys, required } if let Some(table) = self.table_of(ty) => {
                // In a table that has mistakes, a misspelt key may be the one that is asked for.
                self.check_one_of(table, keys, *required && well_formed, node, out);
            }
            Rule::Allow(_) | Rule::Deny(_) if let Some(url) = type_url(ty, node) => {
                out.record(rule.apply(&Scalar::text(url)));
            }
            // serde merges the equal items of a set before any compiled rule sees them.
            Rule::Unique if ty.is_set => {}
            Rule::Unique
                if let Value::List(items) = &node.value
                    && let Some(item) = ty.element() =>
            {
                self.check_unique(item, items, well_formed, out);
            }
            Rule::Length(min, max) if let Some(count) = count_parts(ty, node) => {
                out.record(apply::length(count, *min, *max));
            }
            // In every other case the rule applies only if the node is a valid single value.
            Rule::Range(..)
            | Rule::Outside(..)
            | Rule::FromNow(..)
            | Rule::Length(..)
            | Rule::ByteLength(..)
            | Rule::Pattern(_)
            | Rule::Prefix(_)
            | Rule::Suffix(_)
            | Rule::Contains(_)
            | Rule::Excludes(_)
            | Rule::Format(_)
            | Rule::Bytes(_)
            | Rule::Paths(_)
            | Rule::Allow(_)
            | Rule::Deny(_)
            | Rule::Unique
            | Rule::OneOf { .. }
            | Rule::Cel(_)
            | Rule::Custom(..) => {
                if let Some(value) = self.read(ty, node) {
                    out.record(rule.apply(&value));
                }
            }
        }
    }

    /// Reports the repeats among `items`, each of which is a `ty`.
    fn check_unique(&self, ty: &Type, items: &[Node<'_>], well_formed: bool, out: &mut Violations) {
        let is_plain_value =
            ty.is_scalar() && ty.reader.is_none() && !matches!(ty.kind, Kind::Parsed(_));
        let identity = |node| {
            if is_plain_value {
                self.read(ty, node)
            } else if well_formed {
                Some(Scalar::fingerprint(&self.complete(ty, node)))
            } else {
                None
            }
        };
        let identities = items
            .iter()
            .enumerate()
            .filter_map(|(index, node)| Some((index, identity(node)?)));
        apply::unique(identities, out);
    }
}

/// The `"@type"` of a table that is an `Any`. It is empty if the key is absent.
fn type_url<'n>(ty: &Type, node: &'n Node<'_>) -> Option<&'n str> {
    if !matches!(ty.kind, Kind::Any) || !node.is_table() {
        return None;
    }
    match node.entry(Any::TYPE_KEY) {
        Some(entry) => entry.node.as_str(),
        None => Some(""),
    }
}

/// The length of a list or a table. In a set, equal items count once.
fn count_parts(ty: &Type, node: &Node<'_>) -> Option<usize> {
    match &node.value {
        Value::List(items) if ty.is_set => {
            let distinct: HashSet<_> = items.iter().map(Node::to_inline).collect();
            Some(distinct.len())
        }
        Value::List(items) => Some(items.len()),
        Value::Table(entries) => Some(entries.len()),
        _ => None,
    }
}
