//! The bridge from Rust types to the schema and the rules. The derive's output is written against
//! it.
//!
//! A Rust type comes in, and its schema, its values as trees and the checks of its rules go out.
//! `leaves`, `containers` and the derive implement [`Loadable`], and `lens` picks, level by level,
//! how to see a field's type. A type with no impl is `foreign`: `ask` questions its `Deserialize`,
//! `tracer` builds a type from the answers, and `derived` finds any derived type below it. `cache`
//! keeps each finished schema, and `trees` writes values. `fits` and `names` make a rule that does
//! not suit its field a compile error.

mod ask;
mod cache;
mod containers;
pub mod derived;
pub mod fits;
mod foreign;
mod leaves;
mod lens;
mod names;
mod tracer;
mod trees;

#[cfg(feature = "edit")]
pub use cache::schema_with_probe;
pub use cache::{declared_schema_of, schema_in, schema_of};
pub use foreign::{
    Dive, DiveInto, DivePast, is_adapter, is_free_name, is_free_table_name, is_secret_name,
    mentions_secret, read_by_hand, read_with, visit_secret,
};
pub use lens::{Lens, NO_LENS, Of, Own, choices};
pub use names::Names;
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use trees::{default_tree, list_tree, name_tree, table_tree, tree_if_read_back, written};

use crate::model::error::{Error, Problem, ProblemKind};
use crate::model::path::Step;
use crate::model::rules::{Name, Scalar, Violation, Violations};
use crate::model::schema::{Builder, Type};
use crate::model::tree::{DeError, Node};
use crate::model::wording::{alternatives, nearest, quoted};

/// A type that Shark can load, check and describe. Unlike [`Setting`], it needs no `Serialize`.
///
/// Shark implements it for the standard types and its own, and `#[derive(SharkConfig)]` for yours.
/// Name it in the bounds of generic code. Its items are not public API.
///
/// ```
/// fn load<T: shark::Loadable>(name: &str) -> shark::Result<T> {
///     shark::Loader::new().file(format!("{name}.toml")).env(name).load()
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` needs `#[derive(SharkConfig)]`",
    label = "Shark cannot load this type",
    note = "add `#[derive(shark::SharkConfig)]` where `{Self}` is defined, beside `Deserialize`",
    note = "for a type of another crate, load a struct of yours that has it as a field"
)]
pub trait Loadable: DeserializeOwned + 'static {
    /// What rules apply to: the type without any `Option`, `Box` or `Secret` around it.
    #[doc(hidden)]
    type Target: Loadable;

    #[doc(hidden)]
    const NAMES: &'static Names = &Names::ANY;

    /// Whether the generator wrote the type. If so, all the types in it have the derive.
    #[doc(hidden)]
    const IS_GENERATED: bool = false;

    /// How to encode and decode the type as protobuf, if it has field numbers.
    #[doc(hidden)]
    fn codec() -> Option<Codec<Self>> {
        None
    }

    #[doc(hidden)]
    fn describe(builder: &mut Builder) -> Type;

    /// The value as a file would spell it, with a gap for each part that cannot be written.
    #[doc(hidden)]
    fn to_tree(&self) -> Node<'static>;

    /// Calls `rules` on the target, if there is one.
    #[doc(hidden)]
    fn visit(&self, out: &mut Violations, rules: impl FnOnce(&Self::Target, &mut Violations));

    /// Runs the rules that the type itself declares.
    #[doc(hidden)]
    #[inline]
    fn check_rules(&self, _out: &mut Violations) {}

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

/// A [`Loadable`] type that can be written too. Every one that implements `Serialize` has it.
///
/// ```
/// use shark::{Deserialize, Serialize, Setting, SharkConfig};
///
/// #[derive(Serialize, Deserialize, SharkConfig)]
/// struct Named<T> {
///     value: T,
/// }
///
/// fn to_toml<T: Setting>(value: T) -> shark::Result<String> {
///     Named { value }.serialize_to_string()
/// }
///
/// assert_eq!(to_toml(vec![1, 2])?, "value = [1, 2]\n");
/// # Ok::<(), shark::Error>(())
/// ```
pub trait Setting: Loadable + Serialize + DeserializeOwned + 'static {
    #[doc(hidden)]
    const IS_BLANKET: ();
}

impl<T: Loadable + Serialize> Setting for T {
    const IS_BLANKET: () = ();
}

pub type Codec<T> = (fn(&T) -> Vec<u8>, fn(&[u8]) -> Result<T, Error>);

/// The type of a `T` that names no table or enum.
pub fn type_of<T: Loadable>() -> Type {
    T::describe(&mut Builder::default())
}

/// `#[shark(required)]` on an `Option` field.
#[inline]
pub fn require<T>(value: &Option<T>, out: &mut Violations) {
    if value.is_none() {
        out.record(Err(Violation::absence("required key is missing")));
    }
}

/// `#[shark(required)]` on a flattened `Option`.
#[inline]
pub fn require_one<T: Loadable>(value: &Option<T>, out: &mut Violations) {
    if value.is_none() {
        let keys = alternatives(
            declared_schema_of::<T>()
                .keys()
                .map(|key| format!("'{key}'")),
        );
        out.record(Err(Violation::absence(format_args!(
            "one of the keys {keys} is required"
        ))));
    }
}

/// `at_most_one` and `exactly_one`.
pub fn one_of<T: Loadable>(value: &T, keys: &[Name], required: bool, out: &mut Violations) {
    let schema = declared_schema_of::<T>();
    if let Some(table) = schema.table_of(schema.root()) {
        schema.check_one_of(table, keys, required, &value.to_tree(), out);
    }
}

/// Runs `rules`, and takes the value that `secret` gives out of what they report.
#[inline]
pub fn hidden(
    out: &mut Violations,
    secret: impl FnOnce() -> Node<'static>,
    rules: impl FnOnce(&mut Violations),
) {
    let mark = out.mark();
    rules(out);
    out.hide(mark, || Some(secret()));
}

/// The body of a probe: reads a `T` with its own `Deserialize`, and runs `rules` on it.
pub fn probe<T: DeserializeOwned>(
    node: &Node<'_>,
    out: &mut Violations,
    rules: impl FnOnce(&T, &mut Violations),
) -> Result<(), DeError> {
    let value = T::deserialize(node)?;
    rules(&value, out);
    Ok(())
}

/// The probe of a type that the schema cannot look into.
pub fn probe_own_rules<'a, T: Loadable>(
    node: &'a Node<'a>,
    out: &mut Violations,
) -> Result<(), DeError> {
    let value = T::deserialize(node)?;
    value.check_rules(out);
    Ok(())
}

/// A discriminant as protobuf's number for its variant.
pub const fn enum_number(discriminant: i128) -> Option<i32> {
    if discriminant as i32 as i128 == discriminant {
        Some(discriminant as i32)
    } else {
        None
    }
}

/// The error of an enum's `FromStr`.
pub fn unknown_name(text: &str, names: &[&str]) -> Error {
    let fix = match nearest(text, names.iter().copied()) {
        Some(name) => format!("did you mean {}?", quoted(name)),
        None => format!(
            "expected {}",
            alternatives(names.iter().map(|name| quoted(name)))
        ),
    };
    Problem::new(
        ProblemKind::InvalidValue,
        format!("value {} is unknown", quoted(text)),
    )
    .with_fix(fix)
    .into()
}

/// The body of `garde::Validate::validate_into`.
pub fn report_to_garde<T: Loadable>(
    value: &T,
    parent: &mut dyn FnMut() -> garde::Path,
    report: &mut garde::Report,
) {
    let mut violations = Violations::default();
    value.check_rules(&mut violations);
    append_to_report(violations, parent, report);
}

#[inline]
fn append_to_report(
    violations: Violations,
    parent: &mut dyn FnMut() -> garde::Path,
    report: &mut garde::Report,
) {
    for violation in violations.found {
        let mut path = parent();
        for step in &violation.path().0 {
            match step {
                Step::Key(key) => path = path.join(key),
                Step::Index(index) => path = path.join(index),
                Step::Each => {}
            }
        }
        report.append(path, garde::Error::new(violation.message()));
    }
}

/// Implements the part of [`Loadable`] that is the same for every type but the wrappers.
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
