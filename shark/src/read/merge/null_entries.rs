//! Looks at a layer's nulls before it is merged, while it is still known what the lower layers
//! have.

use super::Begun;
use crate::model::error::{Problem, ProblemKind};
use crate::model::path::Path;
use crate::model::schema::{Field, Kind, Schema, Type};
use crate::model::tree::{Entry, Mark, Node, StepRef, Value};
use crate::read::Problems;

/// Where the layer unsets an entry of a map, adds the other entries of the map's default. Also
/// warns of each entry that is blank.
pub fn prepare_nulls(
    schema: &Schema,
    layer: &mut Node<'_>,
    below: Option<&Node<'_>>,
    begun: &mut Begun,
    problems: &mut Problems,
) {
    Walk {
        schema,
        begun,
        problems,
        path: Path::default(),
        is_secret: false,
    }
    .value(schema.root(), layer, below);
}

struct Walk<'a> {
    schema: &'a Schema,
    begun: &'a mut Begun,
    problems: &'a mut Problems,
    path: Path,
    /// The keys on the path may be part of a secret.
    is_secret: bool,
}

impl Walk<'_> {
    fn value(&mut self, ty: &Type, node: &mut Node<'_>, below: Option<&Node<'_>>) {
        let parts = self.schema.parts_over(Some(ty), node, below);
        let was_secret = self.is_secret;
        self.is_secret |= self.schema.is_secret(ty);
        if parts.map().is_some_and(unsets_entries) {
            for entry in node.entries() {
                if entry.is_blank && parts.field(&entry.key).is_none() {
                    self.warn_of_blank(entry);
                }
            }
        }
        for entry in node.entries() {
            let wants_scalar = parts
                .field(&entry.key)
                .is_some_and(|field| field.ty.is_scalar());
            if entry.is_blank && entry.mark == Mark::Anchored && wants_scalar {
                self.warn_of_bare_anchor(entry);
            }
        }
        for (step, part) in node.parts_mut() {
            if !part.has_parts() {
                continue;
            }
            let Some(ty) = parts.type_at(step) else {
                continue;
            };
            let key = if let StepRef::Key(key) = step {
                Some(key)
            } else {
                None
            };
            let below = key.and_then(|key| Some(&below?.entry(key)?.node));
            self.path.0.push(step.to_step());
            self.value(ty, part, below);
            let unsets =
                unsets_entries(ty) && part.entries().iter().any(|entry| entry.node.is_null());
            if unsets
                && below.is_none()
                && let Some(key) = key
                && let Some(field) = parts.field(key)
            {
                self.add_default(field, part);
            }
            self.path.0.pop();
        }
        self.is_secret = was_secret;
    }

    fn warn_of_blank(&mut self, entry: &Entry<'_>) {
        let message = "this entry has nothing under it, and so sets nothing";
        let problem = Problem::new(ProblemKind::InvalidValue, message)
            .with_fix("give it a value, or write null to unset it");
        let is_hidden = self.is_secret || self.schema.has_secrets();
        self.problems.warning(entry.span, || {
            if is_hidden {
                problem
            } else {
                problem.with_path(&self.path.with_key(&entry.key))
            }
        });
    }

    /// A password that starts with `&` reads as an anchor, and the lower layer's would stay.
    fn warn_of_bare_anchor(&mut self, entry: &Entry<'_>) {
        let message = "this key has only a YAML anchor, and so sets nothing";
        self.problems.warning(entry.span, || {
            Problem::new(ProblemKind::InvalidValue, message)
                .with_fix("put text that starts with & in quotes")
        });
    }

    fn add_default(&mut self, field: &Field, map: &mut Node<'_>) {
        if !field.required && !field.default.is_declared() && self.schema.has_readers() {
            self.begun.add(self.path.clone(), map.span);
        }
        let Some(default) = field.default.evaluate_for_reading() else {
            return;
        };
        if field.replace {
            return;
        }
        let Value::Table(entries) = &mut map.value else {
            return;
        };
        entries.retain(|entry| !entry.is_blank);
        let is_kept = |key: &str| entries.iter().all(|entry| entry.key != key);
        let kept: Vec<_> = default
            .entries()
            .iter()
            .filter(|entry| is_kept(&entry.key))
            .cloned()
            .collect();
        entries.splice(..0, kept);
    }
}

/// Whether `ty` is a map whose values cannot be null.
fn unsets_entries(ty: &Type) -> bool {
    let Kind::Map(_, value) = &ty.kind else {
        return false;
    };
    !value.optional && !value.takes_null && !matches!(value.kind, Kind::Free | Kind::Opaque)
}
