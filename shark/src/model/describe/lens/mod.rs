//! How Shark sees a field's type, whoever wrote it.
//!
//! Rust cannot ask whether a type has a trait, but method resolution can: it takes the first impl
//! that fits as it peels references off a value. `lens!` does that level by level, so in
//! `Option<IndexMap<Url, Job>>` only `Url` is left to serde, and an alias hides nothing.
//!
//! A field's type comes in as an [`Of`]. The traits in `choices` pick its [`Level`], and whether
//! serde can read and write it. What goes out is a [`Lens`], which describes, writes and checks the
//! field: [`Own`] for a `Loadable` type, [`Wrapped`] for an `Option`, a pointer or a `Secret`, and
//! [`Foreign`] for any other.

pub mod choices;

use std::any::type_name;
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::ask::{Ask, Form, Turn, answer, ask};
use super::containers::is_set;
use super::derived::Description;
use super::fits::{ListLike, MapLike};
use super::foreign::{foreign, is_free_name, is_free_table_name, mentions_secret};
use super::trees::{list_tree, map_tree, spelled, written};
use super::{Loadable, Names, hidden};
use crate::model::rules::{Probe, Violations};
use crate::model::schema::{Builder, Kind, Reader, Type};
use crate::model::secret::Secret;
use crate::model::tree::{DeError, Node, Value};

/// The lens for the type in an [`Of`], with one token after the `;` for each level to look into.
#[doc(hidden)]
#[macro_export]
macro_rules! __lens {
    ($of:expr;) => {{
        let of = &&&&&&$of;
        of.last_level().lens(
            of.reading(),
            of.writing(),
            $crate::__private::NO_LENS,
            $crate::__private::NO_LENS
        )
    }};
    ($of:expr; $first:tt $($levels:tt)*) => {{
        let of = &&&&&&$of;
        let level = of.level();
        level.lens(
            of.reading(),
            of.writing(),
            $crate::__lens!(level.key();),
            $crate::__lens!(level.inner(); $($levels)*)
        )
    }};
}

/// A type as a value.
pub struct Of<T: ?Sized>(PhantomData<T>);

impl<T> Clone for Of<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Of<T> {}

impl<T> Of<T> {
    pub const NEW: Self = Self(PhantomData);

    pub fn value(_: &T) -> Self {
        Self::NEW
    }
}

/// What [`Loadable`] does, from outside the type.
pub trait Lens {
    type Value;
    type Target;

    fn describe(builder: &mut Builder) -> Type;
    fn tree(value: &Self::Value) -> Node<'static>;
    fn visit(
        value: &Self::Value,
        out: &mut Violations,
        rules: impl FnOnce(&Self::Target, &mut Violations),
    );
    fn check(value: &Self::Value, out: &mut Violations);
}

impl<L: Lens> Of<L> {
    #[inline]
    pub fn describe(self, builder: &mut Builder) -> Type {
        L::describe(builder)
    }

    #[inline]
    pub fn tree(self, value: &L::Value) -> Node<'static> {
        L::tree(value)
    }

    #[inline]
    pub fn visit(
        self,
        value: &L::Value,
        out: &mut Violations,
        rules: impl FnOnce(&L::Target, &mut Violations),
    ) {
        L::visit(value, out, rules);
    }

    #[inline]
    pub fn check(self, value: &L::Value, out: &mut Violations) {
        L::check(value, out);
    }

    #[inline]
    pub fn check_field(self, value: &L::Value, key: &str, out: &mut Violations) {
        let mark = out.mark();
        L::check(value, out);
        out.in_field(mark, key);
    }

    pub fn target(self) -> Of<L::Target> {
        Of::NEW
    }
}

/// The lens of a type that describes itself.
pub struct Own<T>(PhantomData<T>);

pub const NO_LENS: Of<Own<bool>> = Of::NEW;

impl<T: Loadable> Lens for Own<T> {
    type Value = T;
    type Target = T::Target;

    fn describe(builder: &mut Builder) -> Type {
        T::describe(builder)
    }

    fn tree(value: &T) -> Node<'static> {
        value.to_tree()
    }

    #[inline]
    fn visit(value: &T, out: &mut Violations, rules: impl FnOnce(&T::Target, &mut Violations)) {
        value.visit(out, rules);
    }

    #[inline]
    fn check(value: &T, out: &mut Violations) {
        value.check_rules(out);
    }
}

/// One level of a type: what it holds, and how a lens is made from the lenses of that.
pub trait Level {
    type Key;
    type Inner;
    type Lens<R, W, K, I>;
}

impl<S: Level> Of<S> {
    pub fn key(self) -> Of<S::Key> {
        Of::NEW
    }

    pub fn inner(self) -> Of<S::Inner> {
        Of::NEW
    }

    pub fn lens<R, W, K, I>(self, _: R, _: W, _: Of<K>, _: Of<I>) -> Of<S::Lens<R, W, K, I>> {
        Of::NEW
    }
}

impl<T> Level for Own<T> {
    type Key = bool;
    type Inner = bool;
    type Lens<R, W, K, I> = Self;
}

/// An `Option`, a pointer or a `Secret` around a foreign type.
pub struct Wrapped<T, I = ()>(PhantomData<(T, I)>);

pub trait Wrapper {
    type Inner;
    const IS_OPTION: bool = false;
    const IS_SECRET: bool = false;

    fn get(&self) -> Option<&Self::Inner>;
}

macro_rules! wrappers {
    ($($wrapper:ident, $($flag:ident)?, |$value:ident| $get:expr;)+) => {$(
        impl<T> Wrapper for $wrapper<T> {
            type Inner = T;
            $(const $flag: bool = true;)?

            fn get(&self) -> Option<&T> {
                let $value = self;
                $get
            }
        }
    )+};
}

wrappers! {
    Option, IS_OPTION, |value| value.as_ref();
    Secret, IS_SECRET, |value| Some(value.expose());
    Box, , |value| Some(value);
    Rc, , |value| Some(value);
    Arc, , |value| Some(value);
}

impl<T: Wrapper> Level for Wrapped<T> {
    type Key = bool;
    type Inner = T::Inner;
    type Lens<R, W, K, I> = Wrapped<T, I>;
}

impl<T: Wrapper, I: Lens<Value = T::Inner>> Wrapped<T, I> {
    fn inside(value: &T, out: &mut Violations, rules: impl FnOnce(&T::Inner, &mut Violations)) {
        match value.get() {
            Some(inner) if T::IS_SECRET => hidden(out, || I::tree(inner), |out| rules(inner, out)),
            Some(inner) => rules(inner, out),
            None => {}
        }
    }
}

impl<T: Wrapper, I: Lens<Value = T::Inner>> Lens for Wrapped<T, I> {
    type Value = T;
    type Target = I::Target;

    fn describe(builder: &mut Builder) -> Type {
        let ty = I::describe(builder);
        Type {
            optional: ty.optional || T::IS_OPTION,
            secret: ty.secret || T::IS_SECRET,
            ..ty
        }
    }

    fn tree(value: &T) -> Node<'static> {
        match value.get() {
            Some(inner) => I::tree(inner),
            None => Value::Null.into(),
        }
    }

    fn visit(value: &T, out: &mut Violations, rules: impl FnOnce(&I::Target, &mut Violations)) {
        Self::inside(value, out, |inner, out| I::visit(inner, out, rules));
    }

    fn check(value: &T, out: &mut Violations) {
        Self::inside(value, out, I::check);
    }
}

/// Any other type. `C` says how to go through its contents, and `R` and `W` whether serde reads and
/// writes it.
pub struct Foreign<T, C, R = (), W = (), K = (), I = ()>(PhantomData<(T, C, R, W, K, I)>);

/// A way through the values that a `T` holds.
pub trait Contents<T> {
    type Key;
    type Inner;
    const IS_LEAF: bool = false;

    /// The type of a `T`, if serde reads it as these contents.
    fn describe<K: Lens, I: Lens>(_builder: &mut Builder, _ask: Ask) -> Option<Type> {
        None
    }

    fn tree<K: Lens<Value = Self::Key>, I: Lens<Value = Self::Inner>>(_value: &T) -> Node<'static> {
        Node::GAP
    }

    fn check<K: Lens<Value = Self::Key>, I: Lens<Value = Self::Inner>>(
        _value: &T,
        _out: &mut Violations,
    ) {
    }
}

pub struct Nothing;
pub struct Items;
pub struct Entries;
pub struct Pair;

impl<T> Contents<T> for Nothing {
    type Key = bool;
    type Inner = bool;
    const IS_LEAF: bool = true;
}

/// A type can iterate over one thing and be read as another, as a path or a set of flags does.
fn is_read_as<L: Lens>(ask: Ask, turn: Turn<'_>) -> bool {
    answer(ask, &[turn]).names.first() == Some(&type_name::<L::Value>())
}

impl<T: ListLike> Contents<T> for Items {
    type Key = bool;
    type Inner = T::Element;

    fn describe<K: Lens, I: Lens>(builder: &mut Builder, ask: Ask) -> Option<Type> {
        // Where serde may not be asked, a type that iterates as a list is taken for one. If serde
        // reads it as something else, its value just has no items to go through.
        if !builder.may_ask() {
            return Some(Type {
                is_set: is_set::<T>(),
                ..Type::list(I::describe(builder))
            });
        }
        let fixed_length = match answer(ask, &[]).form {
            Form::List => None,
            Form::Tuple(length) => Some(length),
            _ => return None,
        };
        if !is_read_as::<I>(ask, Turn::Element) {
            return None;
        }
        Some(Type {
            fixed_length,
            is_set: is_set::<T>(),
            ..Type::list(I::describe(builder))
        })
    }

    fn tree<K: Lens, I: Lens<Value = T::Element>>(value: &T) -> Node<'static> {
        list_tree(value.elements().map(I::tree))
    }

    fn check<K: Lens, I: Lens<Value = T::Element>>(value: &T, out: &mut Violations) {
        value.each_element(out, I::check);
    }
}

impl<T: MapLike> Contents<T> for Entries {
    type Key = T::MapKey;
    type Inner = T::Element;

    fn describe<K: Lens, I: Lens>(builder: &mut Builder, ask: Ask) -> Option<Type> {
        let is_map = !builder.may_ask()
            || (matches!(answer(ask, &[]).form, Form::Map) && is_read_as::<I>(ask, Turn::Element));
        if !is_map {
            return None;
        }
        Some(Type::map(K::describe(builder), I::describe(builder)))
    }

    fn tree<K: Lens<Value = T::MapKey>, I: Lens<Value = T::Element>>(value: &T) -> Node<'static> {
        map_tree(
            value
                .pairs()
                .map(|(key, value)| (K::tree(key), I::tree(value))),
        )
    }

    fn check<K: Lens<Value = T::MapKey>, I: Lens<Value = T::Element>>(
        value: &T,
        out: &mut Violations,
    ) {
        value.each_map_key(out, |key| spelled(&K::tree(key)), K::check);
        value.each_element(out, |key| spelled(&K::tree(key)), I::check);
    }
}

impl<A, B> Contents<(A, B)> for Pair {
    type Key = A;
    type Inner = B;

    fn describe<K: Lens, I: Lens>(builder: &mut Builder, _: Ask) -> Option<Type> {
        Some(Type::tuple([K::describe(builder), I::describe(builder)]))
    }

    fn tree<K: Lens<Value = A>, I: Lens<Value = B>>((a, b): &(A, B)) -> Node<'static> {
        list_tree([K::tree(a), I::tree(b)])
    }

    fn check<K: Lens<Value = A>, I: Lens<Value = B>>((a, b): &(A, B), out: &mut Violations) {
        let mark = out.mark();
        K::check(a, out);
        out.in_item(mark, 0);
        let mark = out.mark();
        I::check(b, out);
        out.in_item(mark, 1);
    }
}

impl<T, C: Contents<T>> Level for Foreign<T, C> {
    type Key = C::Key;
    type Inner = C::Inner;
    type Lens<R, W, K, I> = Foreign<T, C, R, W, K, I>;
}

impl<T, C, R, W, K, I> Lens for Foreign<T, C, R, W, K, I>
where
    C: Contents<T>,
    R: Reading<T>,
    W: Writing<T>,
    K: Lens<Value = C::Key>,
    I: Lens<Value = C::Inner>,
{
    type Value = T;
    type Target = T;

    fn describe(builder: &mut Builder) -> Type {
        let Some(ask) = R::ASK else {
            return Type {
                secret: mentions_secret::<T>(),
                ..Kind::Opaque.into()
            };
        };
        if let Some(ty) = C::describe::<K, I>(builder, ask) {
            return ty;
        }
        let probe: Probe = |node, out| {
            let value = R::read(node)?;
            Self::check(&value, out);
            Ok(())
        };
        let reader = Reader {
            probe: Some(probe),
            ..Reader::OUTER
        };
        let ty = foreign(builder, ask, reader);
        let takes_null = is_free_name(type_name::<T>());
        // What a type takes as a free table and converts may end up in a secret.
        let veiled = ty.veiled
            || (is_free_table_name(ty.rust_name) && !is_free_table_name(type_name::<T>()));
        Type {
            secret: ty.secret || mentions_secret::<T>(),
            veiled,
            takes_null,
            ..ty
        }
        .named::<T>()
    }

    fn tree(value: &T) -> Node<'static> {
        if W::CAN_WRITE {
            W::write(value)
        } else {
            C::tree::<K, I>(value)
        }
    }

    fn visit(value: &T, out: &mut Violations, rules: impl FnOnce(&T, &mut Violations)) {
        if C::IS_LEAF && mentions_secret::<T>() {
            hidden(out, || Self::tree(value), |out| rules(value, out));
        } else {
            rules(value, out);
        }
    }

    fn check(value: &T, out: &mut Violations) {
        C::check::<K, I>(value, out);
    }
}

pub struct Can;
pub struct Cannot;

pub trait Reading<T> {
    const ASK: Option<Ask> = None;

    fn read(_node: &Node<'_>) -> Result<T, DeError> {
        Err(serde::de::Error::custom("this type has no Deserialize"))
    }
}

impl<T> Reading<T> for Cannot {}

impl<T: DeserializeOwned> Reading<T> for Can {
    const ASK: Option<Ask> = Some(ask::<T>);

    fn read(node: &Node<'_>) -> Result<T, DeError> {
        T::deserialize(node)
    }
}

pub trait Writing<T> {
    const CAN_WRITE: bool = false;

    fn write(_value: &T) -> Node<'static> {
        Node::GAP
    }
}

impl<T> Writing<T> for Cannot {}

impl<T: Serialize> Writing<T> for Can {
    const CAN_WRITE: bool = true;

    fn write(value: &T) -> Node<'static> {
        written(value)
    }
}

impl<T: Loadable> Of<T> {
    pub const NAMES: &'static Names = T::NAMES;
    pub const IS_LOADABLE: bool = true;
    pub const DESCRIPTION: Option<Description> = Some(Description::of::<T>());
    pub const PROBE: Option<Probe> = Some(super::probe_own_rules::<T>);
}

impl<T> Of<T> {
    /// The value as its own `Serialize` writes it, if `writing` says that it has one.
    pub fn written<W: Writing<T>>(self, _writing: W, value: &T) -> Node<'static> {
        W::write(value)
    }
}
