//! Asks a `Deserialize` impl what it reads, without giving it a value.
//!
//! An impl tells by the method that it calls. It stops at the first value that it lacks, so each
//! part of a type takes a question of its own, with the route to that part.

use std::any::type_name;
use std::fmt;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, Visitor};

use crate::model::schema::{IntType, Kind};

/// Runs an impl on the asker.
pub type Ask = for<'a> fn(Asker<'a>) -> Result<(), Stop>;

pub fn ask<T: DeserializeOwned>(asker: Asker<'_>) -> Result<(), Stop> {
    T::deserialize(asker).map(drop)
}

/// One step of the route from a type to one of its parts.
#[derive(Clone, Copy)]
pub(super) enum Turn<'a> {
    /// To the items of a list, or the values of a map.
    Element,
    Key,
    Field(&'static str),
    /// Offers an enum this name.
    Name(&'a str),
    /// To the content of an enum's variant.
    Variant(&'static str),
    /// Asks a struct which of its fields this key is.
    Identity(&'static str),
}

#[derive(Default)]
pub(super) struct Answer {
    pub form: Form,
    pub optional: bool,
    /// The Rust type at the end of the route, and then each one that it wraps.
    pub names: Vec<&'static str>,
    pub visitor: &'static str,
}

#[derive(Default)]
pub(super) enum Form {
    /// The impl takes whatever is there, or the route leads nowhere.
    #[default]
    Unknown,
    Scalar(Kind),
    List,
    Tuple(usize),
    Map,
    Struct(&'static str, &'static [&'static str]),
    Enum(&'static str, &'static [&'static str]),
    /// The enum took the name that it was offered.
    Name,
    /// Identifies a field. All the keys of one field, aliases included, give the same number.
    Field(u64),
}

pub(super) fn answer(ask: Ask, route: &[Turn<'_>]) -> Answer {
    let mut answer = Answer::default();
    // An impl may unwrap the error that stops it, and so panic.
    let _ = catch_unwind(AssertUnwindSafe(|| {
        ask(Asker {
            route,
            answer: &mut answer,
        })
    }));
    answer
}

/// Ends a question.
#[derive(Debug)]
pub struct Stop;

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Shark asked for this type's form, and has no value to give")
    }
}

impl std::error::Error for Stop {}

impl de::Error for Stop {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self
    }
}

pub struct Asker<'a> {
    route: &'a [Turn<'a>],
    answer: &'a mut Answer,
}

impl Asker<'_> {
    /// Ends the question. `form` is its answer if the route ends here.
    fn tell<'de, V: Visitor<'de>>(self, form: Form) -> Result<V::Value, Stop> {
        if self.route.is_empty() {
            self.answer.form = form;
            self.answer.names.push(type_name::<V::Value>());
            self.answer.visitor = type_name::<V>();
        }
        Err(Stop)
    }

    /// Notes a wrapper. It gives up after 32 names, since a type may wrap itself without end.
    fn pass<T>(&mut self) -> Result<(), Stop> {
        self.answer.names.push(type_name::<T>());
        if self.answer.names.len() > 32 {
            Err(Stop)
        } else {
            Ok(())
        }
    }

    /// Takes the next turn, to a value that `seed` reads.
    fn turn<'de, S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Stop> {
        *self.answer = Answer {
            names: vec![type_name::<S::Value>()],
            ..Answer::default()
        };
        let _ = seed.deserialize(Asker {
            route: self.route.get(1..).unwrap_or_default(),
            answer: self.answer,
        });
        Err(Stop)
    }

    /// Takes the turn to a variant's content, which is no type of its own.
    fn into_variant(self) -> Self {
        *self.answer = Answer::default();
        Self {
            route: self.route.get(1..).unwrap_or_default(),
            answer: self.answer,
        }
    }

    fn list<'de, V: Visitor<'de>>(self, form: Form, visitor: V) -> Result<V::Value, Stop> {
        match self.route.first() {
            Some(Turn::Element) => visitor.visit_seq(self),
            _ => self.tell::<V>(form),
        }
    }
}

macro_rules! scalars {
    ($($method:ident: $kind:expr,)+) => {$(
        fn $method<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Stop> {
            self.tell::<V>(Form::Scalar($kind))
        }
    )+};
}

macro_rules! integers {
    ($($method:ident $ty:ident)+) => {
        scalars! {$(
            $method: Kind::Int(IntType {
                name: stringify!($ty),
                min: $ty::MIN as i128,
                max: $ty::MAX as u128,
                nonzero: false,
            }),
        )+}
    };
}

impl<'de> Deserializer<'de> for Asker<'_> {
    type Error = Stop;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Stop> {
        self.tell::<V>(Form::Unknown)
    }

    scalars! {
        deserialize_bool: Kind::Bool,
        deserialize_f32: Kind::F32,
        deserialize_f64: Kind::F64,
        deserialize_char: Kind::String,
        deserialize_str: Kind::String,
        deserialize_string: Kind::String,
        deserialize_identifier: Kind::String,
    }

    integers! {
        deserialize_i8 i8 deserialize_i16 i16 deserialize_i32 i32 deserialize_i64 i64
        deserialize_i128 i128
        deserialize_u8 u8 deserialize_u16 u16 deserialize_u32 u32 deserialize_u64 u64
        deserialize_u128 u128
    }

    fn deserialize_option<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Stop> {
        self.answer.optional = true;
        self.pass::<V::Value>()?;
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        mut self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        self.pass::<V::Value>()?;
        let was_optional = self.answer.optional;
        let outcome = visitor.visit_newtype_struct(Asker {
            route: self.route,
            answer: &mut *self.answer,
        });
        // serde requires the key of a newtype, even one around an `Option`.
        if self.route.is_empty() && !was_optional {
            self.answer.optional = false;
        }
        outcome
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        self.list(Form::List, visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        self.list(Form::Tuple(length), visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        self.list(Form::Tuple(length), visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        if self.route.is_empty() {
            self.tell::<V>(Form::Map)
        } else {
            visitor.visit_map(self)
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        if self.route.is_empty() {
            self.tell::<V>(Form::Struct(name, keys))
        } else {
            visitor.visit_map(self)
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        let offered = match self.route {
            [Turn::Name(offered)] => offered,
            [Turn::Variant(_), ..] => return visitor.visit_enum(self),
            _ => return self.tell::<V>(Form::Enum(name, variants)),
        };
        visitor.visit_enum(StrDeserializer::<Stop>::new(offered))?;
        self.answer.form = Form::Name;
        Err(Stop)
    }

    serde::forward_to_deserialize_any! { bytes byte_buf unit unit_struct ignored_any }
}

impl<'de> de::SeqAccess<'de> for Asker<'_> {
    type Error = Stop;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Stop> {
        self.turn(seed).map(Some)
    }
}

impl<'de> de::MapAccess<'de> for Asker<'_> {
    type Error = Stop;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Stop> {
        match self.route.first() {
            Some(Turn::Key) => self.turn(seed).map(Some),
            Some(Turn::Field(key)) => seed.deserialize(StrDeserializer::new(key)).map(Some),
            Some(Turn::Identity(key)) => {
                let field = seed.deserialize(StrDeserializer::new(key))?;
                // serde's derive reads a key as an enum with one variant for each field.
                if type_name::<S::Value>().ends_with("::__Field") {
                    let hasher = BuildHasherDefault::<DefaultHasher>::new();
                    self.answer.form = Form::Field(hasher.hash_one(std::mem::discriminant(&field)));
                }
                Err(Stop)
            }
            // This may be a struct that flattens another. So a value is reached only together with
            // its key, in `next_entry_seed`.
            _ => Err(Stop),
        }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Stop> {
        self.turn(seed)
    }

    fn next_entry_seed<K: DeserializeSeed<'de>, V: DeserializeSeed<'de>>(
        &mut self,
        key: K,
        value: V,
    ) -> Result<Option<(K::Value, V::Value)>, Stop> {
        if matches!(self.route.first(), Some(Turn::Key)) {
            self.turn(key)?;
        } else {
            self.turn(value)?;
        }
        Err(Stop)
    }
}

impl<'de> de::EnumAccess<'de> for Asker<'_> {
    type Error = Stop;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Stop> {
        let Some(Turn::Variant(name)) = self.route.first() else {
            return Err(Stop);
        };
        Ok((seed.deserialize(StrDeserializer::new(name))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Asker<'_> {
    type Error = Stop;

    fn unit_variant(self) -> Result<(), Stop> {
        Err(Stop)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<S::Value, Stop> {
        self.turn(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Stop> {
        self.into_variant().deserialize_tuple(length, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        let name = if let Some(Turn::Variant(name)) = self.route.first() {
            name
        } else {
            ""
        };
        self.into_variant().deserialize_struct(name, keys, visitor)
    }
}
