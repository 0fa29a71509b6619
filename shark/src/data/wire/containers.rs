//! Optional, repeated and map fields.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};

use super::decoder::{BoxedProblem, Decoder, Tag, WireType};
use super::field::{Single, Wire};
use super::form::{FieldInfo, Form, Shape};
use super::message::{merge_parts, put_parts};
use super::walk::{Visitor, Walked};
use crate::model::path::Step;
use crate::model::secret::Secret;

impl<T: Single<E>, E> Wire<E> for Option<T> {
    const FORM: Form = T::FORM;
    const SHAPE: Option<fn() -> &'static Shape> = T::SHAPE;
    const MAY_BE_ABSENT: bool = true;

    #[inline]
    fn empty() -> Self {
        None
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.is_none()
    }

    #[inline]
    fn put(&self, number: u32, packed: bool, out: &mut Vec<u8>) {
        if let Some(value) = self {
            value.put(number, packed, out);
        }
    }

    #[inline]
    fn walk(&self, visitor: &mut impl Visitor) -> Walked {
        match self {
            Some(value) => value.walk(visitor),
            None => Ok(()),
        }
    }

    #[inline]
    fn merge(&mut self, tag: Tag, input: &mut Decoder<'_>) -> Result<bool, BoxedProblem> {
        let was_absent = self.is_none();
        let is_known = self.get_or_insert_with(T::empty).merge(tag, input)?;
        if was_absent && !is_known {
            *self = None;
        }
        Ok(is_known)
    }
}

macro_rules! transparent {
    ($($wrapper:ident: |$value:ident| $get:expr, $get_mut:expr;)+) => {$(
        impl<T: Wire<E, K>, E, K> Wire<E, K> for $wrapper<T> {
            const FORM: Form = T::FORM;
            const SHAPE: Option<fn() -> &'static Shape> = T::SHAPE;
            const REPEATED: bool = T::REPEATED;
            const MAY_BE_ABSENT: bool = T::MAY_BE_ABSENT;

            #[inline]
            fn empty() -> Self {
                Self::new(T::empty())
            }

            #[inline]
            fn is_zero(&self) -> bool {
                let $value = self;
                T::is_zero($get)
            }

            #[inline]
            fn put(&self, number: u32, packed: bool, out: &mut Vec<u8>) {
                let $value = self;
                T::put($get, number, packed, out);
            }

            #[inline]
            fn walk(&self, visitor: &mut impl Visitor) -> Walked {
                let $value = self;
                T::walk($get, visitor)
            }

            #[inline]
            fn merge(&mut self, tag: Tag, input: &mut Decoder<'_>) -> Result<bool, BoxedProblem> {
                let $value = self;
                T::merge($get_mut, tag, input)
            }
        }

        impl<T: Single<E>, E> Single<E> for $wrapper<T> {
            const PACKED: Option<WireType> = T::PACKED;

            #[inline]
            fn put_bare(&self, out: &mut Vec<u8>) {
                let $value = self;
                T::put_bare($get, out);
            }
        }
    )+};
}

transparent! {
    Box: |value| value, value;
    Secret: |value| value.expose(), value.expose_mut();
}

/// What every list and map has alike.
macro_rules! repeated {
    () => {
        const REPEATED: bool = true;
        const MAY_BE_ABSENT: bool = true;

        #[inline]
        fn empty() -> Self {
            Self::default()
        }

        #[inline]
        fn is_zero(&self) -> bool {
            self.is_empty()
        }
    };
}

macro_rules! list {
    ([$($generics:tt)*] $ty:ty, $add:ident $(, $reserve:ident)?) => {
        impl<E, $($generics)*> Wire<E> for $ty where T: Single<E> {
            const FORM: Form = Form::List(&T::FORM);
            const SHAPE: Option<fn() -> &'static Shape> = T::SHAPE;

            repeated!();

            #[inline]
            fn put(&self, number: u32, packed: bool, out: &mut Vec<u8>) {
                if packed && T::PACKED.is_some() && !self.is_empty() {
                    put_parts(number, out, |out| {
                        for item in self {
                            item.put_bare(out);
                        }
                    });
                } else {
                    for item in self {
                        item.put(number, packed, out);
                    }
                }
            }

            #[inline]
            fn walk(&self, visitor: &mut impl Visitor) -> Walked {
                visitor.start_list();
                for item in self {
                    item.walk(visitor)?;
                }
                visitor.end_list();
                Ok(())
            }

            #[inline]
            fn merge(&mut self, tag: Tag, input: &mut Decoder<'_>) -> Result<bool, BoxedProblem> {
                let add = |list: &mut Self, tag, input: &mut Decoder<'_>| {
                    let mut item = T::empty();
                    let is_known = item
                        .merge(tag, input)
                        .map_err(|problem| problem.within(Step::Index(list.len())))?;
                    if is_known {
                        list.$add(item);
                    }
                    Ok(true)
                };
                // Either form is read, whichever the schema asks writers for.
                let (Some(wire_type), WireType::Delimited) = (T::PACKED, tag.wire_type) else {
                    return add(self, tag, input);
                };
                input.nested(tag, |input, _| {
                    $(self.$reserve(packed_count(wire_type, input.rest()));)?
                    while !input.rest().is_empty() {
                        add(self, Tag { wire_type, ..tag }, input)?;
                    }
                    Ok(true)
                })
            }
        }
    };
}

list!([T] Vec<T>, push, reserve);
list!([T] VecDeque<T>, push_back, reserve);
list!([T: Ord] BTreeSet<T>, insert);
list!([T: Eq + Hash, S: BuildHasher + Default] HashSet<T, S>, insert);

#[inline]
fn packed_count(wire_type: WireType, bytes: &[u8]) -> usize {
    match wire_type {
        WireType::Fixed32 => bytes.len() / 4,
        WireType::Fixed64 => bytes.len() / 8,
        _ => bytes.iter().filter(|&&byte| byte < 0x80).count(),
    }
}

fn entry_shape<V: Single<E>, E>() -> &'static Shape {
    const {
        &Shape {
            fields: &[FieldInfo {
                has_two_absences: false,
                number: 2,
                name: "",
                json_name: "",
                form: V::FORM,
                required: false,
                repeated: false,
                shape: V::SHAPE,
            }],
            ..Shape::EMPTY
        }
    }
}

macro_rules! map {
    ([$($generics:tt)*] $ty:ty) => {
        impl<E, KeyEncoding, $($generics)*> Wire<E, KeyEncoding> for $ty
        where
            K: Single<KeyEncoding>,
            V: Single<E>,
        {
            const FORM: Form = Form::Map(&K::FORM, &V::FORM);
            const SHAPE: Option<fn() -> &'static Shape> =
                if V::SHAPE.is_some() { Some(entry_shape::<V, E>) } else { None };

            repeated!();

            #[inline]
            fn put(&self, number: u32, _: bool, out: &mut Vec<u8>) {
                for (key, value) in self {
                    put_parts(number, out, |out| {
                        key.put(1, false, out);
                        value.put(2, false, out);
                    });
                }
            }

            #[inline]
            fn merge(&mut self, tag: Tag, input: &mut Decoder<'_>) -> Result<bool, BoxedProblem> {
                let mut key = K::empty();
                let mut value = V::empty();
                let mut is_known = None;
                merge_parts(tag, input, |tag, input| match tag.number {
                    1 => key.merge(tag, input),
                    2 => value.merge(tag, input).inspect(|&known| is_known = Some(known)),
                    _ => input.unknown(tag).map(|()| true),
                })?;
                input.may_be_incomplete |= is_known.is_none() && V::SHAPE.is_some();
                if is_known != Some(false) {
                    self.insert(key, value);
                }
                Ok(true)
            }
        }
    };
}

map!([K: Ord, V] BTreeMap<K, V>);
map!([K: Eq + Hash, V, S: BuildHasher + Default] HashMap<K, V, S>);
