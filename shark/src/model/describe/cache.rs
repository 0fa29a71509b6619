//! Builds each type's schema once. A `static` in the derive's output would be shared by all the instances of a generic type.

use std::any::TypeId;
use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

use super::Loadable;
use crate::model::schema::{Builder, Rewrite, Schema, Trials, Type};

/// The type, whether foreign types were asked, and which trials the schema has.
type Key = (TypeId, bool, bool, bool);

static SCHEMAS: RwLock<BTreeMap<Key, &'static Schema>> = RwLock::new(BTreeMap::new());

/// The whole schema of `T`. Building it runs the `Deserialize` of each type that lacks the derive, with no value.
pub fn schema_of<T: Loadable>() -> &'static Schema {
    schema(TypeId::of::<T>(), T::describe, Trials { probe: None, rewrite: rewriter::<T>() }, true)
}

/// A constant condition, so that a large generated schema does not link its writer for this.
fn rewriter<T: Loadable>() -> Option<Rewrite> {
    if T::IS_GENERATED { None } else { Some(|root| Some(T::deserialize(root).ok()?.to_tree())) }
}

/// The same, for an edit, which may have to try a value on the type.
#[cfg(feature = "edit")]
pub fn schema_with_probe<T: Loadable>() -> &'static Schema {
    schema(
        TypeId::of::<T>(),
        T::describe,
        Trials { probe: Some(super::probe_own_rules::<T>), rewrite: rewriter::<T>() },
        true,
    )
}

/// What the derives alone say of `T`. Building it runs no code of the user's.
pub fn declared_schema_of<T: Loadable>() -> &'static Schema {
    schema(TypeId::of::<T>(), T::describe, Trials::default(), false)
}

pub(super) fn schema(id: TypeId, describe: fn(&mut Builder) -> Type, trials: Trials, may_ask: bool) -> &'static Schema {
    let key = |may_ask| (id, may_ask, trials.probe.is_some(), trials.rewrite.is_some());
    if let Some(schema) = SCHEMAS.read().unwrap_or_else(PoisonError::into_inner).get(&key(may_ask)) {
        return schema;
    }
    let mut builder = if may_ask { Builder::default() } else { Builder::without_asking() };
    let root = describe(&mut builder);
    let mut schema = builder.finish(root);
    schema.trials = trials;

    let mut schemas = SCHEMAS.write().unwrap_or_else(PoisonError::into_inner);
    let schema = *schemas.entry(key(may_ask)).or_insert_with(|| Box::leak(Box::new(schema)));
    if schema.is_whole() {
        schemas.entry(key(true)).or_insert(schema);
    }
    schema
}
