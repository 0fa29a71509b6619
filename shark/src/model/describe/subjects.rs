//! What each rule needs of a Rust type. A rule on the wrong type is a missing impl.

use std::borrow::Cow;

use super::Setting;
use crate::model::rules::{Scalar, Violations, apply};
use crate::model::tree::to_node;

#[diagnostic::on_unimplemented(
    message = "`range` does not apply to `{Self}`",
    label = "needs a number, a duration or a timestamp",
    note = "`length` limits a string or a list, and `each(range(..))` a list's items"
)]
pub trait Ordered {
    type Unit: PartialOrd + std::fmt::Display + Into<Scalar<'static>>;

    fn unit(&self) -> Self::Unit;
}

#[diagnostic::on_unimplemented(
    message = "`length` does not apply to `{Self}`",
    label = "needs a string, bytes, a list or a map"
)]
pub trait Measured {
    fn length(&self) -> usize;

    /// The length, or any other that is on the same side of both limits and is quicker to find.
    #[inline]
    fn length_for(&self, _min: Option<usize>, _max: Option<usize>) -> usize {
        self.length()
    }
}

#[diagnostic::on_unimplemented(
    message = "this rule does not apply to `{Self}`",
    label = "needs a string",
    note = "`each(..)` applies a rule to a list's items"
)]
pub trait Textual {
    fn text(&self) -> Cow<'_, str>;
}

/// A type whose values can be listed as literals of type `Literal`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be compared with this value",
    label = "not a value of the field's type",
    note = "`allow` and `deny` apply to strings, enums, numbers and booleans"
)]
pub trait Listed<Literal> {
    fn listed(&self) -> Scalar<'_>;
}

#[inline]
pub fn listed<Literal, T: Listed<Literal>>(value: &T) -> Scalar<'_> {
    value.listed()
}

pub const fn names_of<T: Setting>() -> Option<&'static [&'static str]> {
    T::NAMES
}

/// Whether `name` is one of `names`, at compile time.
pub const fn has_name(names: Option<&[&str]>, name: &str) -> bool {
    const fn same(a: &[u8], b: &[u8]) -> bool {
        let mut at = 0;
        while at < a.len() && at < b.len() && a[at] == b[at] {
            at += 1;
        }
        at == a.len() && at == b.len()
    }
    let Some(mut names) = names else { return true };
    while let [first, rest @ ..] = names {
        if same(first.as_bytes(), name.as_bytes()) {
            return true;
        }
        names = rest;
    }
    false
}

#[diagnostic::on_unimplemented(message = "`each` does not apply to `{Self}`", label = "needs a list, a set or a map")]
pub trait Collection {
    type Item;

    /// Calls `rules` on each item of a list or value of a map.
    fn each(&self, out: &mut Violations, rules: impl FnMut(&Self::Item, &mut Violations));
}

#[diagnostic::on_unimplemented(message = "`keys` does not apply to `{Self}`", label = "needs a map")]
pub trait Keyed {
    type Key;

    fn each_key(&self, out: &mut Violations, rules: impl FnMut(&Self::Key, &mut Violations));
}

#[diagnostic::on_unimplemented(message = "this attribute does not apply to `{Self}`", label = "needs a list")]
pub trait Sequence {
    type Item;

    fn items(&self) -> impl Iterator<Item = &Self::Item>;
}

/// Fails to compile unless `T` is a list.
pub fn is_list<T: Sequence>() -> bool {
    true
}

pub fn unique<T: Sequence<Item: Setting>>(list: &T, out: &mut Violations) {
    let identities = list.items().enumerate().filter_map(|(index, item)| {
        let identity = item.scalar().or_else(|| Some(Scalar::fingerprint(&to_node(item).ok()?)))?;
        Some((index, identity))
    });
    apply::unique(identities, out);
}
