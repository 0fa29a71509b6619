//! [`Setting`] for types that hold others.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Collection, Keyed, Measured, Sequence, Setting};
use crate::__is_own_target;
use crate::model::rules::{Scalar, Violations};
use crate::model::schema::{Builder, Type};
use crate::model::secret::Secret;
use crate::model::tree::to_node;

impl<T: Setting> Setting for Option<T> {
    type Target = T::Target;

    fn describe(builder: &mut Builder) -> Type {
        T::describe(builder).optional(true)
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

impl<T: Setting> Setting for Secret<T> {
    type Target = T::Target;

    fn describe(builder: &mut Builder) -> Type {
        T::describe(builder).secret()
    }

    #[inline]
    fn visit(&self, out: &mut Violations, rules: impl FnOnce(&T::Target, &mut Violations)) {
        let mark = out.mark();
        self.expose().visit(out, rules);
        out.hide(mark, || to_node(self).ok());
    }

    #[inline]
    fn check_rules(&self, out: &mut Violations) {
        let mark = out.mark();
        self.expose().check_rules(out);
        out.hide(mark, || to_node(self).ok());
    }
}

macro_rules! pointers {
    ($($pointer:ident)+) => {$(
        // `Rc` and `Arc` are serde types only with its `rc` feature.
        impl<T: Setting> Setting for $pointer<T> where Self: Serialize + DeserializeOwned {
            type Target = T::Target;

            fn describe(builder: &mut Builder) -> Type {
                T::describe(builder)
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

macro_rules! collection {
    ([$($generics:tt)*] $ty:ty, [$($bounds:tt)*], |$builder:ident| $describe:expr) => {
        impl<$($generics)*> Setting for $ty where $($bounds)* {
            __is_own_target!();

            fn describe($builder: &mut Builder) -> Type {
                $describe
            }

            #[inline]
            fn check_rules(&self, out: &mut Violations) {
                Contents::check_contents(self, out);
            }

            #[inline]
            fn is_zero(&self) -> bool {
                self.length() == 0
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Measured for $ty {
            #[inline]
            fn length(&self) -> usize {
                self.len()
            }
        }
    };
}

/// Runs the rules that the types inside a collection declare.
trait Contents {
    fn check_contents(&self, out: &mut Violations);
}

macro_rules! list {
    ([$($generics:tt)*] $ty:ty, [$($bounds:tt)*], |$builder:ident| $describe:expr) => {
        collection!([$($generics)*] $ty, [T: Setting, $($bounds)*], |$builder| $describe);

        impl<$($generics)*> Contents for $ty where T: Setting {
            #[inline]
            fn check_contents(&self, out: &mut Violations) {
                self.each(out, T::check_rules);
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Collection for $ty {
            type Item = T;

            #[inline]
            fn each(&self, out: &mut Violations, mut rules: impl FnMut(&T, &mut Violations)) {
                for (index, item) in self.iter().enumerate() {
                    let mark = out.mark();
                    rules(item, out);
                    out.in_item(mark, index);
                }
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Sequence for $ty {
            type Item = T;

            #[inline]
            fn items(&self) -> impl Iterator<Item = &T> {
                self.iter()
            }
        }
    };
    ([$($generics:tt)*] $ty:ty, [$($bounds:tt)*]) => {
        list!([$($generics)*] $ty, [$($bounds)*], |builder| Type::list(T::describe(builder)));
    };
}

list!([T] Vec<T>, []);
list!([T] VecDeque<T>, []);
list!([T] Box<[T]>, []);
list!([T] BTreeSet<T>, [T: Ord]);
list!([T, S] HashSet<T, S>, [T: Eq + Hash, S: BuildHasher + Default + 'static]);
list!([T, const N: usize] [T; N], [Self: Serialize + DeserializeOwned], |builder| {
    Type { fixed_length: Some(N), ..Type::list(T::describe(builder)) }
});

macro_rules! map {
    ([$($generics:tt)*] $ty:ty, [$($bounds:tt)*]) => {
        collection!([$($generics)*] $ty, [K: Setting, V: Setting, $($bounds)*], |builder| {
            Type::map(K::describe(builder), V::describe(builder))
        });

        impl<$($generics)*> Contents for $ty where K: Setting, V: Setting {
            #[inline]
            fn check_contents(&self, out: &mut Violations) {
                self.each_key(out, K::check_rules);
                self.each(out, V::check_rules);
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Collection for $ty where K: Serialize {
            type Item = V;

            #[inline]
            fn each(&self, out: &mut Violations, mut rules: impl FnMut(&V, &mut Violations)) {
                for (key, value) in self {
                    let mark = out.mark();
                    rules(value, out);
                    out.in_entry(mark, || spelled(key));
                }
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Keyed for $ty where K: Serialize {
            type Key = K;

            #[inline]
            fn each_key(&self, out: &mut Violations, mut rules: impl FnMut(&K, &mut Violations)) {
                for key in self.keys() {
                    let mark = out.mark();
                    rules(key, out);
                    out.about_key(mark);
                    out.in_entry(mark, || spelled(key));
                }
            }
        }
    };
}

map!([K, V] BTreeMap<K, V>, [K: Ord]);
map!([K, V, S] HashMap<K, V, S>, [K: Eq + Hash, S: BuildHasher + Default + 'static]);

fn spelled(key: &impl Serialize) -> String {
    let node = to_node(key);
    node.map(|node| node.as_str().map_or_else(|| node.to_inline(), str::to_owned)).unwrap_or_default()
}

macro_rules! tuples {
    ($(($($index:tt $item:ident)+))+) => {$(
        impl<$($item: Setting),+> Setting for ($($item,)+) {
            __is_own_target!();

            fn describe(builder: &mut Builder) -> Type {
                Type::tuple([$($item::describe(builder)),+])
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
