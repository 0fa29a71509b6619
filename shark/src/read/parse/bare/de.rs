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
pub struct Refused;

impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the value was refused")
    }
}

impl std::error::Error for Refused {}

impl de::Error for Refused {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self
    }
}

impl<'de> Deserializer<'de> for Bare<'de> {
    type Error = Refused;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refused> {
        match self.view().ok_or(Refused)? {
            View::Bool(value) => visitor.visit_bool(value),
            View::Number(number) => visit_number(number, visitor),
            View::Text(text) => visitor.visit_borrowed_str(text),
            View::Datetime(value) => visitor.visit_map(DatetimeDeserializer::new(value)),
            View::List(_) => self.deserialize_seq(visitor),
            View::Table(_) => self.deserialize_map(visitor),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refused> {
        let Some(View::List(items)) = self.view() else { return Err(Refused) };
        let mut access = Items { list: self, rest: items.iter() };
        let value = visitor.visit_seq(&mut access)?;
        if access.rest.len() == 0 { Ok(value) } else { Err(Refused) }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refused> {
        let Some(View::Table(rest)) = self.view() else { return Err(Refused) };
        visitor.visit_map(Entries { table: self, rest, current: None })
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Refused> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Refused> {
        let Some(View::Text(name)) = self.view() else { return Err(Refused) };
        visitor.visit_enum(BorrowedStrDeserializer::new(name))
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refused> {
        let Some(View::Text(text)) = self.view() else { return Err(Refused) };
        visitor.visit_borrowed_str(text)
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refused> {
        self.deserialize_str(visitor)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refused> {
        match self.view() {
            Some(View::Number(number)) if !number.is_wide_integer() => {
                visitor.visit_f32(number.to_f32().ok_or(Refused)?)
            }
            _ => Err(Refused),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refused> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value, Refused> {
        visitor.visit_newtype_struct(self)
    }

    /// This is how an unknown key shows.
    fn deserialize_ignored_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Refused> {
        Err(Refused)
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
    type Error = Refused;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Refused> {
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
    type Error = Refused;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Refused> {
        let Some((text, item)) = self.rest.next() else { return Ok(None) };
        self.current = Some(item);
        seed.deserialize(Key { text, is_typed: false }).map(Some).map_err(|_| Refused)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Refused> {
        seed.deserialize(self.table.inner(self.current.ok_or(Refused)?))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}
