//! Notices a default that is lost because an override has set a part of it.
//!
//! The derive tells Shark a field's default, so the parts that are not overridden are kept. A plain
//! struct does not tell it, so all that can be done is to read the config once with the override
//! and once without, and compare.

use crate::model::error::{Problem, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::schema::{Route, Schema, Type};
use crate::model::tree::{Node, Span};

/// The tables and lists in plain structs that no layer had, until an override set a part of them.
#[derive(Default)]
pub struct Begun {
    places: Vec<(Path, Span)>,
    /// Those whose field has a default that cannot be written, which is lost for certain.
    lost: Vec<(Span, Problem)>,
}

impl Begun {
    pub fn note(&mut self, schema: &Schema, route: &Route<'_>, span: Span) {
        for (depth, places) in route.through.windows(2).enumerate() {
            let Step::Key(key) = &route.path.0[depth] else {
                continue;
            };
            let is_foreign = schema
                .table_of(places[0].ty)
                .is_some_and(|table| table.is_foreign_key(key));
            if places[1].node.is_some() {
                continue;
            }
            let path = Path(route.path.0[..=depth].to_vec());
            if is_foreign {
                self.add(path, span);
            } else if places[1]
                .field
                .is_some_and(|field| field.has_own_default && !field.ty.optional)
            {
                self.lost
                    .push((span, loss(&path, "its type, if that lacks it")));
            }
        }
    }

    pub fn add(&mut self, path: Path, span: Span) {
        self.places.push((path, span));
    }

    /// Nothing is found in a type without `Serialize`, or in a tree that serde refuses.
    pub fn losses(&self, schema: &Schema, root: &Node<'_>) -> Vec<(Span, Problem)> {
        let mut losses = self.lost.clone();
        if self.places.is_empty() {
            return losses;
        }
        let Some(rewrite) = schema.trials.rewrite else {
            return losses;
        };
        // The default is run only for the sake of a warning, so a panic in it must not end the
        // load.
        let rewrite = |tree: &Node<'_>| {
            let own = tree.find(schema.section.steps())?;
            match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| rewrite(own))) {
                Ok(Some(written)) => Some(written.nested(&schema.section)),
                Ok(None) | Err(_) => None,
            }
        };
        let Some(with) = rewrite(root) else {
            return losses;
        };
        for (path, span) in &self.places {
            let mut without = root.clone();
            without.remove(&path.0);
            let Some(without) = rewrite(&without) else {
                continue;
            };
            let (Ok(default), Ok(result)) = (
                schema.route(Some(&without), path),
                schema.route(Some(&with), path),
            ) else {
                continue;
            };
            let (Some(set), Some(old), Some(new)) =
                (root.find(&path.0), default.end.node, result.end.node)
            else {
                continue;
            };
            if is_lost(schema, Some(default.end.ty), set, old, new) {
                losses.push((*span, loss(path, "the struct that has this field")));
            }
        }
        losses
    }
}

fn loss(path: &Path, plain_type: &str) -> Problem {
    Problem::new(
        ProblemKind::Conflict,
        "only a part of this is set, which takes the place of its whole default",
    )
    .with_fix(format!(
        "set all of it in a file, or add `#[derive(SharkConfig)]` to {plain_type}"
    ))
    .with_path(path)
}

/// Whether a part of `default` that is not in `set` is different or missing in `result`.
fn is_lost(
    schema: &Schema,
    ty: Option<&Type>,
    set: &Node<'_>,
    default: &Node<'_>,
    result: &Node<'_>,
) -> bool {
    if !set.has_parts() {
        return false;
    }
    let parts = schema.parts(ty, default);
    // A key that is gone is no loss where another variant is meant to replace the default's.
    let is_choice = parts
        .table
        .as_ref()
        .is_some_and(|(table, _)| !table.choices.is_empty());
    for (step, old) in default.parts() {
        let path = [step.to_step()];
        let is_part_lost = match (set.find(&path), result.find(&path)) {
            (Some(set), Some(new)) => is_lost(schema, parts.type_at(step), set, old, new),
            (None, Some(new)) => !old.is_same_as(new),
            (None, None) => !is_choice && !old.is_null(),
            (Some(_), None) => false,
        };
        if is_part_lost {
            return true;
        }
    }
    false
}
