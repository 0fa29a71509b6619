//! Applies rules to a document, where there is no Rust value to run them on.

use super::{At, Inspector, Problems};
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::Step;
use crate::model::rules::{Rule, Violation, Violations};
use crate::model::schema::{Table, Type};
use crate::model::tree::{Node, Value};
use crate::read::UNSET;

impl Inspector<'_> {
    pub fn rule(
        &mut self,
        rule: &Rule,
        ty: &Type,
        node: &Node<'_>,
        well_formed: bool,
        at: &At<'_>,
    ) {
        let mut out = Violations::default();
        self.schema
            .apply_rule(rule, ty, node, well_formed, &mut out);
        for violation in out.found {
            record_violation(self.problems, ProblemKind::Rule, violation, node, at);
        }
    }

    /// Runs the custom rules of flattened types, each on the entries that are its own.
    pub fn flattened_rules(&mut self, table: &Table, node: &Node<'_>, at: &At<'_>) {
        for (fields, rule) in table
            .flattened_rules
            .iter()
            .flat_map(|(fields, rules)| rules.iter().map(move |rule| (fields, rule)))
        {
            let Rule::Custom(_, Some(probe)) = rule else {
                continue;
            };
            let is_own = |key| {
                table.any_field(key).is_none()
                    || table.positions(key).any(|at| fields.contains(&at))
            };
            let own = node
                .entries()
                .iter()
                .filter(|entry| is_own(&entry.key))
                .cloned()
                .collect();
            let own = Node {
                value: Value::Table(own),
                span: node.span,
            };
            let mut out = Violations::default();
            // It fails for an arm that is not selected, which has nothing to check.
            let _ = probe(&own, &mut out);
            for violation in out.found {
                record_violation(self.problems, ProblemKind::Rule, violation, node, at);
            }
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
    let mut span = at.span;
    let mut current = Some(node);
    let mut steps = violation.path().0.clone();
    // Follow the path as far as the tree has it, and spell each key as the file does.
    for step in &mut steps {
        current = match (current, &mut *step) {
            (Some(node), Step::Index(index)) => node.items().get(*index),
            (Some(node), Step::Key(key)) if let Some(entry) = node.entry(key) => {
                entry.spelling().clone_into(key);
                Some(&entry.node)
            }
            _ => None,
        };
        if let Some(node) = current {
            span = node.span.or(span);
        }
    }
    let problem = || {
        let mut path = at.path();
        path.0.extend(steps);
        let fix = if at.in_default { UNSET } else { "" };
        Problem::new(kind, violation.message())
            .with_fix(fix)
            .with_path(&path)
    };
    if at.is_lenient {
        problems.warning(span, problem)
    } else {
        problems.error(span, problem)
    }
}
