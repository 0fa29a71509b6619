//! The bridge from Rust types to the schema and the rules. The derive's output is written against it.

mod containers;
mod leaves;
mod opaque;
mod subjects;

use std::any::TypeId;
use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

pub use opaque::{Dive, DiveInto, DivePast, opaque, opaque_with, visit_secret};
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use subjects::{
    Collection, Keyed, Listed, Measured, Ordered, Sequence, Textual, has_name, is_list, listed, names_of, unique,
};

use crate::model::error::{Error, Problem, ProblemKind};
use crate::model::path::Step;
use crate::model::rules::{Scalar, Violation, Violations};
use crate::model::schema::{Builder, Schema, Type};
use crate::model::tree::{DeError, Node, to_node};
use crate::model::wording::{alternatives, nearest, quoted};

/// A type that a config's field can have.
///
/// Shark implements it for the standard types and its own, and `#[derive(SharkConfig)]` for yours.
/// Name it in the bounds of generic code. Its items are not public API.
#[diagnostic::on_unimplemented(
    message = "Shark cannot describe `{Self}`",
    label = "not a config type",
    note = "derive `SharkConfig` for it, or mark the field `#[shark(opaque)]` to leave it to serde"
)]
pub trait Setting: Serialize + DeserializeOwned + 'static {
    /// What rules apply to: the type without any `Option`, `Box` or `Secret` around it.
    #[doc(hidden)]
    type Target: Setting;

    /// For an enum of names, the only values there are.
    #[doc(hidden)]
    const NAMES: Option<&'static [&'static str]> = None;

    /// How to encode and decode the type as protobuf, if it has field numbers.
    #[doc(hidden)]
    fn codec() -> Option<Codec<Self>> {
        None
    }

    #[doc(hidden)]
    fn describe(builder: &mut Builder) -> Type;

    /// Calls `rules` on the target, if there is one.
    #[doc(hidden)]
    fn visit(&self, out: &mut Violations, rules: impl FnOnce(&Self::Target, &mut Violations));

    /// Runs the rules that the type itself declares.
    #[doc(hidden)]
    #[inline]
    fn check_rules(&self, _out: &mut Violations) {}

    /// Does the same, for the value of the field `key`.
    #[doc(hidden)]
    #[inline]
    fn check_field(&self, key: &str, out: &mut Violations) {
        let mark = out.mark();
        self.check_rules(out);
        out.in_field(mark, key);
    }

    #[doc(hidden)]
    #[inline]
    fn scalar(&self) -> Option<Scalar<'_>> {
        None
    }

    #[doc(hidden)]
    #[inline]
    fn is_zero(&self) -> bool {
        self.scalar().is_some_and(|scalar| scalar.is_zero())
    }
}

pub type Codec<T> = (fn(&T) -> Vec<u8>, fn(&[u8]) -> Result<T, Error>);

/// The schema of `T`, built once. A `static` in the derive's output would be shared by all the
/// instances of a generic type.
pub fn schema_of<T: Setting>() -> &'static Schema {
    fn cached(id: TypeId, describe: fn(&mut Builder) -> Type) -> &'static Schema {
        static SCHEMAS: RwLock<BTreeMap<TypeId, &'static Schema>> = RwLock::new(BTreeMap::new());
        if let Some(schema) = SCHEMAS.read().unwrap_or_else(PoisonError::into_inner).get(&id) {
            return schema;
        }
        let mut builder = Builder::default();
        let root = describe(&mut builder);
        let schema = builder.finish(root);
        let mut schemas = SCHEMAS.write().unwrap_or_else(PoisonError::into_inner);
        schemas.entry(id).or_insert_with(|| Box::leak(Box::new(schema)))
    }
    cached(TypeId::of::<T>(), T::describe)
}

/// The type of a `T` that names no table or enum.
pub fn type_of<T: Setting>() -> Type {
    T::describe(&mut Builder::default())
}

pub fn preset<T: Serialize>(value: &T) -> Option<Node<'static>> {
    to_node(value).ok()
}

pub fn default_preset<T: Serialize + Default>() -> Option<Node<'static>> {
    preset(&T::default())
}

/// `#[shark(required)]` on an `Option` field.
#[inline]
pub fn require<T>(value: &Option<T>, out: &mut Violations) {
    if value.is_none() {
        out.record(Err(Violation::new("required key is missing")));
    }
}

/// `#[shark(required)]` on a flattened `Option`.
#[inline]
pub fn require_one<T: Setting>(value: &Option<T>, out: &mut Violations) {
    if value.is_none() {
        let keys = alternatives(schema_of::<T>().keys().map(|key| format!("'{key}'")));
        out.record(Err(Violation::new(format_args!("one of the keys {keys} is required"))));
    }
}

/// The body of a custom rule's probe.
pub fn probe<'a, T: Setting>(
    node: &'a Node<'a>,
    out: &mut Violations,
    rules: impl FnOnce(&T::Target, &mut Violations),
) -> Result<(), DeError> {
    T::deserialize(node).map(|value| value.visit(out, rules))
}

/// The probe of a type that the schema cannot look into.
pub fn probe_own_rules<'a, T: Setting>(node: &'a Node<'a>, out: &mut Violations) -> Result<(), DeError> {
    T::deserialize(node).map(|value| value.check_rules(out))
}

/// The error of an enum's `FromStr`.
pub fn unknown_name(text: &str, names: &[&str]) -> Error {
    let fix = match nearest(text, names.iter().copied()) {
        Some(name) => format!("did you mean {}?", quoted(name)),
        None => format!("expected {}", alternatives(names.iter().map(|name| quoted(name)))),
    };
    Problem::new(ProblemKind::InvalidValue, format!("value {} is unknown", quoted(text))).with_fix(fix).into()
}

/// The body of `garde::Validate::validate_into`.
pub fn report_to_garde<T: Setting>(value: &T, parent: &mut dyn FnMut() -> garde::Path, report: &mut garde::Report) {
    let mut violations = Violations::default();
    value.check_rules(&mut violations);
    append_to_report(violations, parent, report);
}

fn append_to_report(violations: Violations, parent: &mut dyn FnMut() -> garde::Path, report: &mut garde::Report) {
    for violation in violations.0 {
        let path = violation.path().0.iter().fold(parent(), |path, step| match step {
            Step::Key(key) => path.join(key),
            Step::Index(index) => path.join(index),
            Step::Each => path,
        });
        report.append(path, garde::Error::new(violation.message()));
    }
}

/// Implements the part of [`Setting`] that is the same for every type but the wrappers.
#[doc(hidden)]
#[macro_export]
macro_rules! __is_own_target {
    () => {
        type Target = Self;

        #[inline]
        fn visit(
            &self,
            out: &mut $crate::__private::Violations,
            rules: impl ::core::ops::FnOnce(&Self, &mut $crate::__private::Violations),
        ) {
            rules(self, out)
        }
    };
}
