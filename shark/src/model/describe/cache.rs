//! Builds each type's schema once. The cache is here because a `static` in the derive's output
//! would be shared by all the instances of a generic type.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

use super::Loadable;
use super::derived::Description;
use crate::model::path::Keys;
use crate::model::schema::{Builder, Rewrite, Schema, Trials};

/// Everything that makes one schema differ from another.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    id: TypeId,
    section: String,
    /// Whether foreign types could be asked for their form.
    may_ask: bool,
    has_probe: bool,
    has_rewrite: bool,
}

static SCHEMAS: RwLock<BTreeMap<Key, &'static Schema>> = RwLock::new(BTreeMap::new());

/// The whole schema of `T`. Building it runs the `Deserialize` of each type that lacks the derive,
/// with no value.
pub fn schema_of<T: Loadable>() -> &'static Schema {
    schema_in::<T>(&Keys::default(), true)
}

/// What the derives alone say of `T`. Building it runs no code of the user's.
pub fn declared_schema_of<T: Loadable>() -> &'static Schema {
    schema(
        Description::of::<T>(),
        &Keys::default(),
        Trials::default(),
        false,
    )
}

/// The whole schema if `may_ask`, or else the declared one, for a document that has `T` at
/// `section`.
pub fn schema_in<T: Loadable>(section: &Keys, may_ask: bool) -> &'static Schema {
    let rewrite = if may_ask { rewriter::<T>() } else { None };
    let trials = Trials {
        probe: None,
        rewrite,
    };
    schema(Description::of::<T>(), section, trials, may_ask)
}

/// The whole schema for an edit, which may have to try a value on the type.
#[cfg(feature = "edit")]
pub fn schema_with_probe<T: Loadable>() -> &'static Schema {
    let trials = Trials {
        probe: Some(super::probe_own_rules::<T>),
        rewrite: rewriter::<T>(),
    };
    schema(Description::of::<T>(), &Keys::default(), trials, true)
}

/// Reads a tree as a `T` and writes it again. The condition is a constant, so that a large
/// generated type does not link its writer just for this.
fn rewriter<T: Loadable>() -> Option<Rewrite> {
    if T::IS_GENERATED {
        None
    } else {
        Some(|root| Some(T::deserialize(root).ok()?.to_tree()))
    }
}

pub(super) fn schema(
    description: Description,
    section: &Keys,
    trials: Trials,
    may_ask: bool,
) -> &'static Schema {
    let key = || Key {
        id: (description.id)(),
        section: section.to_string(),
        may_ask,
        has_probe: trials.probe.is_some(),
        has_rewrite: trials.rewrite.is_some(),
    };
    if let Some(schema) = SCHEMAS
        .read()
        .unwrap_or_else(PoisonError::into_inner)
        .get(&key())
    {
        return schema;
    }
    let mut builder = if may_ask {
        Builder::default()
    } else {
        Builder::without_asking()
    };
    let ty = (description.describe)(&mut builder);
    let mut schema = builder.finish_at(ty, section);
    schema.trials = trials;

    let mut schemas = SCHEMAS.write().unwrap_or_else(PoisonError::into_inner);
    let schema = *schemas
        .entry(key())
        .or_insert_with(|| Box::leak(Box::new(schema)));
    // With no foreign type to ask, this schema also serves callers that would allow asking.
    if schema.is_whole() {
        let asking = Key {
            may_ask: true,
            ..key()
        };
        schemas.entry(asking).or_insert(schema);
    }
    schema
}
