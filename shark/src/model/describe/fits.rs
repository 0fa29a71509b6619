//! What each rule needs of a field's type. A rule on the wrong type is a missing impl of one of
//! these.
//!
//! They are here for the compiler's messages to name. Their items are not public API.

#![warn(missing_docs)]

use std::borrow::Cow;

use shapes::{AsList, AsMap, AsText, Rules, Tree};

pub(super) use shapes::{ListLike, MapLike};

use super::trees::spelled;
use crate::model::rules::{Scalar, Violations, apply};
use crate::model::tree::Node;
use crate::model::types::Bytes;

/// Takes `#[derive(SharkConfig)]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` derives `SharkConfig`, but has no `Deserialize`",
    label = "add `Deserialize` to this type's derives"
)]
pub trait Deserialized {
    #[doc(hidden)]
    fn holds(&self) {}
}

#[diagnostic::do_not_recommend]
impl<T: serde::de::DeserializeOwned> Deserialized for T {}

/// Takes `range`, with bounds like `Limit`. `f64` stands for any number.
#[diagnostic::on_unimplemented(
    message = "this `range` does not apply to `{Self}`",
    label = "needs a number, a duration or a timestamp, and bounds of the same kind",
    note = "a duration's bound is a string, such as \"30s\"",
    note = "`length` limits a string or a list, and `each(range(..))` a list's items"
)]
pub trait Ordered<Limit> {
    #[doc(hidden)]
    type Unit: PartialOrd + std::fmt::Display + Into<Scalar<'static>>;

    #[doc(hidden)]
    fn unit(&self) -> Self::Unit;
}

/// Takes `length`: a string, bytes, or any list or map.
#[diagnostic::on_unimplemented(
    message = "`length` does not apply to `{Self}`",
    label = "needs a string, bytes, a list or a map"
)]
pub trait Measured<How> {
    /// The length, or any other that is on the same side of both limits and is quicker to find.
    #[doc(hidden)]
    fn length_for(&self, min: Option<usize>, max: Option<usize>) -> usize;
}

/// Takes `pattern`, `prefix`, `suffix`, `contains` and `format`.
#[diagnostic::on_unimplemented(
    message = "this rule does not apply to `{Self}`",
    label = "needs a string",
    note = "`each(..)` applies a rule to a list's items"
)]
pub trait Textual {
    #[doc(hidden)]
    fn text(&self) -> Cow<'_, str>;
}

/// Takes `allow` and `deny`, with values like `Literal`. `f64` stands for any number.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be compared with this value",
    label = "not a value of the field's type",
    note = "`allow` and `deny` apply to strings, enums, numbers and booleans"
)]
pub trait Listed<Literal> {
    #[doc(hidden)]
    fn listed(&self) -> Scalar<'_>;
}

/// Takes `each`: any list, set or map.
#[diagnostic::on_unimplemented(
    message = "`each` does not apply to `{Self}`",
    label = "needs a list, a set or a map"
)]
pub trait Collection<How> {
    #[doc(hidden)]
    type Key;
    #[doc(hidden)]
    type Item;

    #[doc(hidden)]
    fn each(&self, out: &mut Violations, key: impl Tree<Self::Key>, rules: impl Rules<Self::Item>);
}

/// Takes `keys`: any map.
#[diagnostic::on_unimplemented(
    message = "`keys` does not apply to `{Self}`",
    label = "needs a map"
)]
pub trait Keyed {
    #[doc(hidden)]
    type Key;

    #[doc(hidden)]
    fn each_key(
        &self,
        out: &mut Violations,
        key: impl Tree<Self::Key>,
        rules: impl Rules<Self::Key>,
    );
}

/// Takes `unique` and `append`: any list or set.
#[diagnostic::on_unimplemented(
    message = "this attribute does not apply to `{Self}`",
    label = "needs a list"
)]
pub trait Sequence {
    #[doc(hidden)]
    type Item;

    #[doc(hidden)]
    fn unique(&self, out: &mut Violations, item: impl Tree<Self::Item>);

    #[doc(hidden)]
    fn is_list(&self) {}
}

mod shapes {
    use super::{Node, Violations};

    /// A type may be iterable in one way only, and these tell the impls for each way apart.
    pub struct AsText;
    pub struct AsList;
    pub struct AsMap;

    pub trait Tree<T>: Fn(&T) -> Node<'static> {}
    impl<T, F: Fn(&T) -> Node<'static>> Tree<T> for F {}

    pub trait Rules<T>: FnMut(&T, &mut Violations) {}
    impl<T, F: FnMut(&T, &mut Violations)> Rules<T> for F {}

    /// Iterates as `Vec` does.
    #[diagnostic::on_unimplemented(
        message = "this attribute does not apply to `{Self}`",
        label = "needs a list"
    )]
    pub trait ListLike {
        type Element;

        fn elements(&self) -> impl Iterator<Item = &Self::Element>;

        #[inline]
        fn each_element(&self, out: &mut Violations, mut rules: impl Rules<Self::Element>) {
            for (index, item) in self.elements().enumerate() {
                let mark = out.mark();
                rules(item, out);
                out.in_item(mark, index);
            }
        }
    }

    #[diagnostic::do_not_recommend]
    impl<C, T> ListLike for C
    where
        for<'a> &'a C: IntoIterator<Item = &'a T>,
    {
        type Element = T;

        #[inline]
        fn elements(&self) -> impl Iterator<Item = &T> {
            self.into_iter()
        }
    }

    /// Iterates as `BTreeMap` does.
    #[diagnostic::on_unimplemented(
        message = "this attribute does not apply to `{Self}`",
        label = "needs a map"
    )]
    pub trait MapLike {
        type MapKey;
        type Element;

        fn pairs(&self) -> impl Iterator<Item = (&Self::MapKey, &Self::Element)>;

        #[inline]
        fn each_element(
            &self,
            out: &mut Violations,
            spell: impl Fn(&Self::MapKey) -> String,
            mut rules: impl Rules<Self::Element>,
        ) {
            for (key, value) in self.pairs() {
                let mark = out.mark();
                rules(value, out);
                out.in_entry(mark, || spell(key));
            }
        }

        #[inline]
        fn each_map_key(
            &self,
            out: &mut Violations,
            spell: impl Fn(&Self::MapKey) -> String,
            mut rules: impl Rules<Self::MapKey>,
        ) {
            for (key, _) in self.pairs() {
                let mark = out.mark();
                rules(key, out);
                out.about_key(mark);
                out.in_entry(mark, || spell(key));
            }
        }
    }

    #[diagnostic::do_not_recommend]
    impl<C, K, V> MapLike for C
    where
        for<'a> &'a C: IntoIterator<Item = (&'a K, &'a V)>,
    {
        type MapKey = K;
        type Element = V;

        #[inline]
        fn pairs(&self) -> impl Iterator<Item = (&K, &V)> {
            self.into_iter()
        }
    }
}

#[diagnostic::do_not_recommend]
impl<T: Textual> Measured<AsText> for T {
    #[inline]
    fn length_for(&self, min: Option<usize>, max: Option<usize>) -> usize {
        // A character has from one to four bytes.
        let text = self.text();
        let is_within =
            text.len().div_ceil(4) >= min.unwrap_or(0) && text.len() <= max.unwrap_or(usize::MAX);
        if is_within || text.is_ascii() {
            text.len()
        } else {
            text.chars().count()
        }
    }
}

#[diagnostic::do_not_recommend]
impl Measured<Self> for Bytes {
    #[inline]
    fn length_for(&self, _: Option<usize>, _: Option<usize>) -> usize {
        self.len()
    }
}

#[diagnostic::do_not_recommend]
impl<C: ListLike> Measured<AsList> for C {
    #[inline]
    fn length_for(&self, _: Option<usize>, _: Option<usize>) -> usize {
        self.elements().count()
    }
}

#[diagnostic::do_not_recommend]
impl<C: MapLike> Measured<AsMap> for C {
    #[inline]
    fn length_for(&self, _: Option<usize>, _: Option<usize>) -> usize {
        self.pairs().count()
    }
}

#[diagnostic::do_not_recommend]
impl<C: ListLike> Collection<AsList> for C {
    type Key = usize;
    type Item = C::Element;

    #[inline]
    fn each(&self, out: &mut Violations, _: impl Tree<usize>, rules: impl Rules<C::Element>) {
        self.each_element(out, rules);
    }
}

#[diagnostic::do_not_recommend]
impl<C: MapLike> Collection<AsMap> for C {
    type Key = C::MapKey;
    type Item = C::Element;

    #[inline]
    fn each(&self, out: &mut Violations, key: impl Tree<C::MapKey>, rules: impl Rules<C::Element>) {
        self.each_element(out, |value| spelled(&key(value)), rules);
    }
}

#[diagnostic::do_not_recommend]
impl<C: MapLike> Keyed for C {
    type Key = C::MapKey;

    #[inline]
    fn each_key(
        &self,
        out: &mut Violations,
        key: impl Tree<C::MapKey>,
        rules: impl Rules<C::MapKey>,
    ) {
        self.each_map_key(out, |value| spelled(&key(value)), rules);
    }
}

#[diagnostic::do_not_recommend]
impl<C: ListLike> Sequence for C {
    type Item = C::Element;

    fn unique(&self, out: &mut Violations, item: impl Tree<C::Element>) {
        let identities = self.elements().enumerate().filter_map(|(index, value)| {
            let identity = Scalar::identity(item(value))?;
            Some((index, identity))
        });
        apply::unique(identities, out);
    }
}
