//! Lets serde read a [`Node`].

use std::any::type_name;
use std::marker::PhantomData;

use serde::de::value::BorrowedStrDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, Error as _, Expected, Unexpected, Visitor};
use serde::forward_to_deserialize_any;
use toml_datetime::de::DatetimeDeserializer;

use super::sightings::{Call, note};
use super::{DeError, Entry, Folders, Node, Number, Span, Value};
use crate::model::path::Step;

#[inline]
fn visit_number<'de, V: Visitor<'de>, E: de::Error>(
    number: Number,
    visitor: V,
) -> Result<V::Value, E> {
    match number {
        Number::Int(value) => match (i64::try_from(value), u64::try_from(value)) {
            (Ok(value), _) => visitor.visit_i64(value),
            (_, Ok(value)) => visitor.visit_u64(value),
            _ => visitor.visit_i128(value),
        },
        Number::Huge(value) => visitor.visit_u128(value),
        Number::F32(_) | Number::F64(_) => visitor.visit_f64(number.to_f64()),
    }
}

impl<'de> Node<'de> {
    #[cold]
    fn is_not(&self, expected: &dyn Expected) -> DeError {
        DeError::invalid_type(Unexpected::Other(self.kind_name()), expected)
    }

    #[inline]
    fn note<V: Visitor<'de>>(&self, call: Call) {
        note(self, call, type_name::<V::Value>(), type_name::<V>());
    }

    /// Has `seed` read this node, as a part of another or as the whole.
    #[inline]
    pub fn read<S: DeserializeSeed<'de>>(&'de self, seed: S) -> Result<S::Value, DeError> {
        note(self, Call::Part, type_name::<S::Value>(), "");
        let outer = Folders::enter_value(&self.value);
        let outcome = seed.deserialize(self);
        Folders::leave(outer);
        outcome
    }

    /// The same for the node at the end of `steps`.
    pub fn read_at<S: DeserializeSeed<'de>>(
        &'de self,
        steps: &[Step],
        seed: S,
    ) -> Result<S::Value, DeError> {
        let Some((step, rest)) = steps.split_first() else {
            return self.read(seed);
        };
        let Some(part) = self.find(std::slice::from_ref(step)) else {
            return Err(DeError::custom("required key is missing").within(step.clone(), self.span));
        };
        part.read_at(rest, seed)
            .map_err(|error| error.within(step.clone(), part.span))
    }

    fn visit<V: Visitor<'de>>(&'de self, visitor: V) -> Result<V::Value, DeError> {
        match &self.value {
            Value::Null => visitor.visit_unit(),
            Value::Gap => Err(self.is_not(&visitor)),
            Value::Bool(value) => visitor.visit_bool(*value),
            Value::Number(number) => visit_number(*number, visitor),
            Value::Text(text) => {
                Folders::hand_out(text, self.span);
                visitor.visit_borrowed_str(text)
            }
            Value::Datetime(value) => visitor.visit_map(DatetimeDeserializer::new(*value)),
            Value::List(items) => {
                let mut access = Items { items, next: 0 };
                let value = visitor.visit_seq(&mut access)?;
                if access.next < items.len() {
                    return Err(too_many_items(access.next, items.len()));
                }
                Ok(value)
            }
            Value::Table(_) => visitor.visit_map(Entries::new(self)),
        }
    }

    /// To serde a date is a table, which only its own type should take.
    #[inline]
    fn visit_unless_date<V: Visitor<'de>>(&'de self, visitor: V) -> Result<V::Value, DeError> {
        if matches!(self.value, Value::Datetime(_)) {
            Err(self.is_not(&visitor))
        } else {
            self.visit(visitor)
        }
    }
}

#[cold]
fn too_many_items(expected: usize, found: usize) -> DeError {
    DeError::custom(format_args!("expected {expected} items, found {found}"))
}

macro_rules! plain_values {
    ($($method:ident)+) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
            self.visit(visitor)
        }
    )+};
}

impl<'de> Deserializer<'de> for &'de Node<'de> {
    type Error = DeError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        self.note::<V>(Call::Any);
        self.visit(visitor)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        self.visit_unless_date(visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, DeError> {
        self.visit(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, DeError> {
        self.note::<V>(Call::Other);
        self.visit(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        self.note::<V>(Call::Map);
        self.visit_unless_date(visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DeError> {
        if matches!(self.value, Value::Datetime(_)) && toml_datetime::de::is_datetime(name) {
            return self.visit(visitor);
        }
        if serde_spanned::de::is_spanned(name) {
            let spanned = serde_spanned::de::SpannedDeserializer::new(self, self.span.range());
            return visitor.visit_map(spanned);
        }
        self.note::<V>(Call::Struct(keys));
        self.visit_unless_date(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DeError> {
        self.note::<V>(Call::Other);
        match &self.value {
            Value::Text(name) => visitor.visit_enum(BorrowedStrDeserializer::new(name)),
            Value::Table(entries) if let [only] = entries.as_slice() => {
                visitor.visit_enum(Variant(only))
            }
            _ => Err(self.is_not(&"a string, or a table with one key")),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        self.visit_unless_date(visitor)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        self.visit_unless_date(visitor)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        let Value::Number(number) = self.value else {
            return self.visit(visitor);
        };
        // serde reads no float from a 128-bit integer.
        if number.needs_128_bits() {
            return self.visit(visitor);
        }
        match number.to_f32() {
            Some(value) => visitor.visit_f32(value),
            None => Err(DeError::custom("value is out of range for f32")),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        if self.is_null() {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, DeError> {
        self.note::<V>(Call::Other);
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        if !self.is_null() && !self.is_table() {
            return Err(self.is_not(&"an empty table"));
        }
        // It is read as a struct with no keys, so that any key is an unknown one.
        self.note::<V>(Call::Struct(&[]));
        for entry in self.entries() {
            note(&entry.node, Call::Ignored, "", "");
        }
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, DeError> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        note(self, Call::Ignored, "", "");
        visitor.visit_unit()
    }

    plain_values! {
        deserialize_bool deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64
        deserialize_i128 deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64
        deserialize_u128 deserialize_f64 deserialize_char deserialize_bytes deserialize_byte_buf
        deserialize_identifier
    }
}

impl<'de> de::IntoDeserializer<'de, DeError> for &'de Node<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

struct Items<'de> {
    items: &'de [Node<'de>],
    next: usize,
}

impl<'de> de::SeqAccess<'de> for Items<'de> {
    type Error = DeError;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, DeError> {
        let index = self.next;
        let Some(item) = self.items.get(index) else {
            return Ok(None);
        };
        self.next += 1;
        item.read(seed)
            .map(Some)
            .map_err(|error| error.within(Step::Index(index), item.span))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.items.len() - self.next)
    }
}

struct Entries<'de> {
    table: &'de Node<'de>,
    rest: std::slice::Iter<'de, Entry<'de>>,
    current: Option<&'de Entry<'de>>,
}

impl<'de> Entries<'de> {
    fn new(table: &'de Node<'de>) -> Self {
        Self {
            table,
            rest: table.entries().iter(),
            current: None,
        }
    }
}

impl<'de> Entry<'de> {
    #[cold]
    fn blame(&self, error: DeError, span: Span) -> DeError {
        error.within(Step::Key(self.spelling().to_owned()), span)
    }

    #[inline]
    fn read_key<S: DeserializeSeed<'de>>(&'de self, seed: S) -> Result<S::Value, DeError> {
        let outer = Folders::enter_key();
        Folders::hand_out(&self.key, self.span);
        let outcome = seed.deserialize(Key {
            text: &self.key,
            is_typed: self.typed_key,
        });
        Folders::leave(outer);
        outcome.map_err(|error| self.blame(error, self.span))
    }

    #[inline]
    fn blaming_value<T>(&self, outcome: Result<T, DeError>) -> Result<T, DeError> {
        outcome.map_err(|error| self.blame(error, self.node.span))
    }
}

/// A table whose one key names a variant of an enum.
struct Variant<'de>(&'de Entry<'de>);

impl<'de> de::EnumAccess<'de> for Variant<'de> {
    type Error = DeError;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), DeError> {
        Ok((self.0.read_key(seed)?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'de> {
    type Error = DeError;

    fn unit_variant(self) -> Result<(), DeError> {
        let node = &self.0.node;
        let outcome = if node.entries().is_empty() {
            node.read(PhantomData)
        } else {
            Err(node.is_not(&"an empty table"))
        };
        self.0.blaming_value(outcome)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, DeError> {
        self.0.blaming_value(self.0.node.read(seed))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, DeError> {
        note(&self.0.node, Call::Other, "", "");
        self.0.blaming_value(self.0.node.visit_unless_date(visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DeError> {
        // No type is noted, because the visitor makes the whole enum and this table is only a part
        // of it.
        note(&self.0.node, Call::Struct(keys), "", "");
        self.0.blaming_value(self.0.node.visit_unless_date(visitor))
    }
}

impl<'de> de::MapAccess<'de> for Entries<'de> {
    type Error = DeError;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, DeError> {
        if self.current.is_none() {
            note(self.table, Call::Key, type_name::<S::Value>(), "");
        }
        self.current = self.rest.next();
        let Some(entry) = self.current else {
            return Ok(None);
        };
        entry.read_key(seed).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, DeError> {
        let Some(entry) = self.current else {
            return Err(DeError::custom("a value was read before its key"));
        };
        entry.blaming_value(entry.node.read(seed))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}

/// A table key, which is text that may stand for a number, a boolean or an enum value.
pub struct Key<'de> {
    pub text: &'de str,
    /// See [`Entry::typed_key`].
    pub is_typed: bool,
}

impl<'de> Key<'de> {
    fn deserialize_typed<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        match Value::from_key(self.text) {
            Some(Value::Bool(value)) => visitor.visit_bool(value),
            Some(Value::Number(number)) => visit_number(number, visitor),
            _ => visitor.visit_borrowed_str(self.text),
        }
    }
}

impl Value<'static> {
    /// The boolean or integer that `key` spells. Only the plain spelling counts, so that `2` and
    /// `02` cannot be two keys for one entry.
    pub fn from_key(key: &str) -> Option<Self> {
        if let Ok(value) = key.parse() {
            return Some(Self::Bool(value));
        }
        let number = Number::parse_integer(key, 10)?;
        if number.to_string() != key {
            return None;
        }
        Some(Self::Number(number))
    }
}

macro_rules! typed_keys {
    ($($method:ident)+) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
            self.deserialize_typed(visitor)
        }
    )+};
}

impl<'de> Deserializer<'de> for Key<'de> {
    type Error = DeError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        if self.is_typed {
            self.deserialize_typed(visitor)
        } else {
            self.deserialize_identifier(visitor)
        }
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        visitor.visit_borrowed_str(self.text)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, DeError> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DeError> {
        visitor.visit_enum(BorrowedStrDeserializer::new(self.text))
    }

    typed_keys! {
        deserialize_bool deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64
        deserialize_i128 deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64
        deserialize_u128
    }

    forward_to_deserialize_any! {
        f32 f64 char str string bytes byte_buf option unit unit_struct seq tuple
        tuple_struct map struct ignored_any
    }
}
