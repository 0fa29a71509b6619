//! [`Loadable`] for types that hold others.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::fits::{ListLike, MapLike};
use super::trees::{list_tree, map_tree, spelled};
use super::{Loadable, Names, hidden};
use crate::__is_own_target;
use crate::model::rules::{Scalar, Violations};
use crate::model::schema::{Builder, Type};
use crate::model::secret::Secret;
use crate::model::tree::base_name;
use crate::model::tree::{Node, Value};

impl<T: Loadable> Loadable for Option<T> {
    type Target = T::Target;

    const NAMES: &'static Names = T::NAMES;

    fn describe(builder: &mut Builder) -> Type {
        T::describe(builder).optional(true)
    }

    fn to_tree(&self) -> Node<'static> {
        match self {
            Some(value) => value.to_tree(),
            None => Value::Null.into(),
        }
    }

    #[inline]
    fn visit(&self, out: &mut Violations, rules: impl FnOnce(&T::Target, &mut Violations)) {
        if let Some(value) = self {
            value.visit(out, rules);
        }
    }

    #[inline]
    fn check_rules(&self, out: &mut Violations) {
        if let Some(value) = self {
            value.check_rules(out);
        }
    }
}

impl<T: Loadable> Loadable for Secret<T> {
    type Target = T::Target;

    const NAMES: &'static Names = T::NAMES;

    fn describe(builder: &mut Builder) -> Type {
        T::describe(builder).secret()
    }

    fn to_tree(&self) -> Node<'static> {
        self.expose().to_tree()
    }

    #[inline]
    fn visit(&self, out: &mut Violations, rules: impl FnOnce(&T::Target, &mut Violations)) {
        hidden(
            out,
            || self.to_tree(),
            |out| self.expose().visit(out, rules),
        );
    }

    #[inline]
    fn check_rules(&self, out: &mut Violations) {
        hidden(out, || self.to_tree(), |out| self.expose().check_rules(out));
    }
}

macro_rules! pointers {
    ($($pointer:ident)+) => {$(
        // `Rc` and `Arc` are serde types only with its `rc` feature.
        impl<T: Loadable> Loadable for $pointer<T> where Self: DeserializeOwned {
            type Target = T::Target;

            const NAMES: &'static Names = T::NAMES;

            fn describe(builder: &mut Builder) -> Type {
                T::describe(builder)
            }

            fn to_tree(&self) -> Node<'static> {
                T::to_tree(self)
            }

            #[inline]
            fn visit(&self, out: &mut Violations, rules: impl FnOnce(&T::Target, &mut Violations)) {
                T::visit(self, out, rules);
            }

            #[inline]
            fn check_rules(&self, out: &mut Violations) {
                T::check_rules(self, out);
            }

            #[inline]
            fn scalar(&self) -> Option<Scalar<'_>> {
                T::scalar(self)
            }
        }
    )+};
}

pointers!(Box Rc Arc);

/// No trait tells a set from a list, but every crate ends the names of its sets in `Set`.
pub(super) fn is_set<T>() -> bool {
    base_name(std::any::type_name::<T>()).ends_with("Set")
}

macro_rules! list {
    ([$($generics:tt)*] $ty:ty, [$($bounds:tt)*] $(, $length:ident)?) => {
        impl<$($generics)*> Loadable for $ty where T: Loadable, $($bounds)* {
            __is_own_target!();

            const NAMES: &'static Names = &Names { items: Some(T::NAMES), ..Names::ANY };

            fn describe(builder: &mut Builder) -> Type {
                Type {
                    fixed_length: None $(.or(Some($length)))?,
                    is_set: is_set::<Self>(),
                    ..Type::list(T::describe(builder))
                }
            }

            fn to_tree(&self) -> Node<'static> {
                list_tree(self.iter().map(T::to_tree))
            }

            #[inline]
            fn check_rules(&self, out: &mut Violations) {
                ListLike::each_element(self, out, T::check_rules);
            }

            #[inline]
            fn is_zero(&self) -> bool {
                self.is_empty()
            }
        }
    };
}

list!([T] Vec<T>, []);
list!([T] VecDeque<T>, []);
list!([T] Box<[T]>, []);
list!([T] BTreeSet<T>, [T: Ord]);
list!([T, S] HashSet<T, S>, [T: Eq + Hash, S: BuildHasher + Default + 'static]);
list!([T, const N: usize] [T; N], [Self: DeserializeOwned], N);

macro_rules! map {
    ([$($generics:tt)*] $ty:ty, [$($bounds:tt)*]) => {
        impl<$($generics)*> Loadable for $ty where K: Loadable, V: Loadable, $($bounds)* {
            __is_own_target!();

            const NAMES: &'static Names = &Names {
                own: None,
                items: Some(V::NAMES),
                keys: Some(K::NAMES),
            };

            fn describe(builder: &mut Builder) -> Type {
                Type::map(K::describe(builder), V::describe(builder))
            }

            fn to_tree(&self) -> Node<'static> {
                map_tree(self.iter().map(|(key, value)| (key.to_tree(), value.to_tree())))
            }

            #[inline]
            fn check_rules(&self, out: &mut Violations) {
                self.each_map_key(out, |key| spelled(&key.to_tree()), K::check_rules);
                MapLike::each_element(self, out, |key| spelled(&key.to_tree()), V::check_rules);
            }

            #[inline]
            fn is_zero(&self) -> bool {
                self.is_empty()
            }
        }
    };
}

map!([K, V] BTreeMap<K, V>, [K: Ord]);
map!([K, V, S] HashMap<K, V, S>, [K: Eq + Hash, S: BuildHasher + Default + 'static]);

macro_rules! tuples {
    ($(($($index:tt $item:ident)+))+) => {$(
        impl<$($item: Loadable),+> Loadable for ($($item,)+) {
            __is_own_target!();

            fn describe(builder: &mut Builder) -> Type {
                Type::tuple([$($item::describe(builder)),+])
            }

            fn to_tree(&self) -> Node<'static> {
                list_tree([$(self.$index.to_tree()),+])
            }

            fn check_rules(&self, out: &mut Violations) {$(
                let mark = out.mark();
                self.$index.check_rules(out);
                out.in_item(mark, $index);
            )+}
        }
    )+};
}

tuples! {
    (0 A)
    (0 A 1 B)
    (0 A 1 B 2 C)
    (0 A 1 B 2 C 3 D)
    (0 A 1 B 2 C 3 D 4 E)
    (0 A 1 B 2 C 3 D 4 E 5 F)
    (0 A 1 B 2 C 3 D 4 E 5 F 6 G)
    (0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H)
}
