//! Lets serde read a parser's tree, and stops at any value that serde would pass over.

use std::fmt;

use serde::de::value::BorrowedStrDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, Visitor};
use serde::forward_to_deserialize_any;
use toml_datetime::de::DatetimeDeserializer;

use super::{Bare, Item, View};
use crate::model::tree::{Key, visit_number};

/// Why is left for the schema to find, so no message is ever formatted.
#[derive(Debug)]
pub struct GaveUp;

impl fmt::Display for GaveUp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the shortcut gave up")
    }
}

impl std::error::Error for GaveUp {}

impl de::Error for GaveUp {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self
    }
}

impl<'de> Deserializer<'de> for Bare<'de> {
    type Error = GaveUp;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GaveUp> {
        match self.view().ok_or(GaveUp)? {
            View::Bool(value) => visitor.visit_bool(value),
            View::Number(number) => visit_number(number, visitor),
            View::Text(text) => visitor.visit_borrowed_str(text),
            View::Datetime(value) => visitor.visit_map(DatetimeDeserializer::new(value)),
            View::List(_) => self.deserialize_seq(visitor),
            View::Table(_) => self.deserialize_map(visitor),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GaveUp> {
        let Some(View::List(items)) = self.view() else { return Err(GaveUp) };
        let mut access = Items { list: self, rest: items.iter() };
        let value = visitor.visit_seq(&mut access)?;
        if access.rest.len() == 0 { Ok(value) } else { Err(GaveUp) }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GaveUp> {
        let Some(View::Table(rest)) = self.view() else { return Err(GaveUp) };
        visitor.visit_map(Entries { table: self, rest, current: None })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, GaveUp> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, GaveUp> {
        let Some(View::Text(name)) = self.view() else { return Err(GaveUp) };
        visitor.visit_enum(BorrowedStrDeserializer::new(name))
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GaveUp> {
        let Some(View::Text(text)) = self.view() else { return Err(GaveUp) };
        visitor.visit_borrowed_str(text)
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GaveUp> {
        self.deserialize_str(visitor)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GaveUp> {
        match self.view() {
            Some(View::Number(number)) if !number.is_wide_integer() => {
                visitor.visit_f32(number.to_f32().ok_or(GaveUp)?)
            }
            _ => Err(GaveUp),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GaveUp> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value, GaveUp> {
        visitor.visit_newtype_struct(self)
    }

    /// This is how an unknown key shows.
    fn deserialize_ignored_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, GaveUp> {
        Err(GaveUp)
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f64 char bytes byte_buf unit unit_struct tuple tuple_struct identifier
    }
}

struct Items<'de> {
    list: Bare<'de>,
    rest: std::slice::Iter<'de, Item<'de>>,
}

impl<'de> de::SeqAccess<'de> for Items<'de> {
    type Error = GaveUp;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, GaveUp> {
        self.rest.next().map(|item| seed.deserialize(self.list.inner(item))).transpose()
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}

struct Entries<'de, I> {
    table: Bare<'de>,
    rest: I,
    current: Option<&'de Item<'de>>,
}

impl<'de, I: ExactSizeIterator<Item = (&'de str, &'de Item<'de>)>> de::MapAccess<'de> for Entries<'de, I> {
    type Error = GaveUp;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, GaveUp> {
        let Some((text, item)) = self.rest.next() else { return Ok(None) };
        self.current = Some(item);
        seed.deserialize(Key { text, is_typed: false }).map(Some).map_err(|_| GaveUp)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, GaveUp> {
        seed.deserialize(self.table.inner(self.current.ok_or(GaveUp)?))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}
