//! Applies rules to a document, where there is no Rust value to run them on.

use super::{At, Inspector, Problems};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::Step;
use crate::model::rules::{Rule, Scalar, Violation, Violations, apply};
use crate::model::schema::{Kind, Table, Type};
use crate::model::tree::{Node, Value};
use crate::model::types::Any;
use crate::read::UNSET;

impl Inspector<'_> {
    /// Applies one rule. A list that has bad items still has a length, but no Rust value.
    pub fn rule(&mut self, rule: &Rule, ty: &Type, node: &Node<'_>, well_formed: bool, at: &At<'_>) {
        let mut out = Violations::default();
        match (rule, &node.value) {
            (Rule::Custom(_, Some(probe)), _) if well_formed => {
                if let Err(error) = probe(node, &mut out) {
                    out.record(Err(Violation::new(format_args!("cannot be checked: {error}"))));
                }
            }
            #[cfg(feature = "cel")]
            (Rule::Cel(expression), _) if well_formed => out.record(expression.check(self.schema, ty, node)),
            (Rule::OneOf { keys, required }, _) if let Some(table) = self.schema.table_of(ty) => {
                // A misspelt key may be the one that is asked for.
                self.schema.check_one_of(table, keys, *required && well_formed, node, &mut out);
            }
            (Rule::Allow(_) | Rule::Deny(_), Value::Table(_))
                if let Some(url) = node
                    .entry(Any::TYPE_KEY)
                    .map_or(Some(""), |entry| entry.node.as_str())
                    .filter(|_| matches!(ty.kind, Kind::Any)) =>
            {
                out.record(rule.apply(&Scalar::text(url)));
            }
            (Rule::Length(min, max), Value::List(items)) => out.record(apply::length(items.len(), *min, *max)),
            (Rule::Length(min, max), Value::Table(entries)) => out.record(apply::length(entries.len(), *min, *max)),
            (Rule::Unique, Value::List(items)) if let Some(item) = ty.element() => {
                let identity =
                    |node| match item.is_scalar() && item.reader.is_none() && !matches!(item.kind, Kind::Parsed(_)) {
                        true => self.schema.read(item, node),
                        false => well_formed.then(|| Scalar::fingerprint(&self.schema.complete(item, node))),
                    };
                let identities = items.iter().enumerate().filter_map(|(index, node)| Some((index, identity(node)?)));
                apply::unique(identities, &mut out);
            }
            _ => out.record(self.schema.read(ty, node).map_or(Ok(()), |value| rule.apply(&value))),
        }
        out.0.into_iter().for_each(|violation| record_violation(self.problems, ProblemKind::Rule, violation, node, at));
    }

    /// Runs the custom rules of flattened types, each on the entries that are its own.
    pub(super) fn flattened_rules(&mut self, table: &Table, node: &Node<'_>, at: &At<'_>) {
        for (fields, rule) in &table.flattened_rules {
            let Rule::Custom(_, Some(probe)) = rule else { continue };
            let is_own = |key| table.any_field(key).is_none() || table.positions(key).any(|at| fields.contains(&at));
            let own = node.entries().iter().filter(|entry| is_own(&entry.key)).cloned().collect();
            let own = Node { value: Value::Table(own), span: node.span };
            let mut out = Violations::default();
            // It fails for an arm that is not selected, which has nothing to check.
            let _ = probe(&own, &mut out);
            out.0
                .into_iter()
                .for_each(|violation| record_violation(self.problems, ProblemKind::Rule, violation, node, at));
        }
    }
}

/// Records `violation` at the value below `node` that it blames.
pub fn record_violation(
    problems: &mut Problems,
    kind: ProblemKind,
    mut violation: Violation,
    node: &Node<'_>,
    at: &At<'_>,
) {
    if at.is_hidden() {
        violation.hide(Some(node));
    }
    if at.is_key {
        violation.about_key();
    }
    let (mut span, mut current, mut steps) = (at.span, Some(node), violation.path().0.clone());
    for step in &mut steps {
        current = match (current, &mut *step) {
            (Some(node), Step::Index(index)) => node.items().get(*index),
            (Some(node), Step::Key(key)) => node.entry(key).map(|entry| {
                entry.spelling().clone_into(key);
                &entry.node
            }),
            _ => None,
        };
        span = current.map_or(span, |node| node.span.or(span));
    }
    let problem = || {
        let mut path = at.path();
        path.0.extend(steps);
        let fix = if at.in_default { UNSET } else { "" };
        Problem::new(kind, violation.message()).with_fix(fix).with_path(&path)
    };
    if at.is_lenient { problems.warning(span, problem) } else { problems.error(span, problem) }
}
