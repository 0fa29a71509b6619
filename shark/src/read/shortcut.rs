//! Loads one good TOML text straight from toml-spanner's tree, at twice the speed of a copy into
//! ours.
//!
//! It gives up at whatever is out of the ordinary, and the load starts again in the usual way.

use std::fmt;

use serde::de::value::BorrowedStrDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, Visitor};
use serde::forward_to_deserialize_any;
use toml_spanner::{Arena, Item, Value};

use crate::model::describe::Loadable;
use crate::model::rules::Violations;
use crate::model::tree::{Key, MAX_DEPTH, Number};
use crate::read::parse::is_mangled_windows_path;
use crate::read::sources::is_placeholder;

/// `None` unless the text has neither a problem nor a warning. The schema of `T` must be plain.
pub fn load<T: Loadable>(toml: &str) -> Option<T> {
    if toml.starts_with('\u{feff}') {
        return None;
    }
    let arena = Arena::new();
    let root = toml_spanner::parse(toml, &arena).ok()?.into_item();
    let value = T::deserialize(Bare {
        item: &root,
        depth: 0,
    })
    .ok()?;
    let mut violations = Violations::default();
    value.check_rules(&mut violations);
    if !violations.found.is_empty() {
        return None;
    }
    Some(value)
}

/// It has no reason, since the usual load finds that. So no message is ever formatted.
#[derive(Debug)]
struct GaveUp;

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

#[derive(Clone, Copy)]
struct Bare<'de> {
    item: &'de Item<'de>,
    depth: usize,
}

impl<'de> Bare<'de> {
    #[inline]
    fn text(self) -> Result<&'de str, GaveUp> {
        let text = self.item.as_str().ok_or(GaveUp)?;
        // The usual load makes such a string's line ends plain, or warns of it.
        if text.contains('\r') || is_mangled_windows_path(text) || is_placeholder(text) {
            return Err(GaveUp);
        }
        Ok(text)
    }

    #[inline]
    fn members<I>(self, rest: Option<I>) -> Result<Members<'de, I>, GaveUp> {
        if self.depth >= MAX_DEPTH {
            return Err(GaveUp);
        }
        let rest = rest.ok_or(GaveUp)?;
        Ok(Members {
            rest,
            current: Self {
                depth: self.depth + 1,
                ..self
            },
        })
    }
}

impl<'de> Deserializer<'de> for Bare<'de> {
    type Error = GaveUp;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GaveUp> {
        match self.item.value() {
            Value::Boolean(value) => visitor.visit_bool(*value),
            Value::Integer(value) => visitor.visit_i64(value.as_i64().ok_or(GaveUp)?),
            // An infinity may be a literal that overflowed, which only its text can tell.
            Value::Float(value) if value.is_finite() => visitor.visit_f64(*value),
            Value::Float(_) | Value::DateTime(_) => Err(GaveUp),
            Value::String(_) => self.deserialize_str(visitor),
            Value::Array(_) => self.deserialize_seq(visitor),
            Value::Table(_) => self.deserialize_map(visitor),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GaveUp> {
        let mut items = self.members(self.item.as_array().map(|array| array.iter()))?;
        let value = visitor.visit_seq(&mut items)?;
        if items.rest.len() == 0 {
            Ok(value)
        } else {
            Err(GaveUp)
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GaveUp> {
        visitor.visit_map(self.members(self.item.as_table().map(|table| table.iter()))?)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, GaveUp> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, GaveUp> {
        visitor.visit_enum(BorrowedStrDeserializer::new(self.text()?))
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GaveUp> {
        visitor.visit_borrowed_str(self.text()?)
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GaveUp> {
        self.deserialize_str(visitor)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GaveUp> {
        let wide = <f64 as serde::Deserialize>::deserialize(self)?;
        visitor.visit_f32(Number::F64(wide).to_f32().ok_or(GaveUp)?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GaveUp> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, GaveUp> {
        visitor.visit_newtype_struct(self)
    }

    /// serde calls this for the value of an unknown key.
    fn deserialize_ignored_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, GaveUp> {
        Err(GaveUp)
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f64 char
        bytes byte_buf unit unit_struct tuple tuple_struct identifier
    }
}

/// The items of a list, or the entries of a table.
struct Members<'de, I> {
    rest: I,
    current: Bare<'de>,
}

impl<'de> de::SeqAccess<'de> for Members<'de, std::slice::Iter<'de, Item<'de>>> {
    type Error = GaveUp;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, GaveUp> {
        let Some(item) = self.rest.next() else {
            return Ok(None);
        };
        seed.deserialize(Bare {
            item,
            ..self.current
        })
        .map(Some)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}

impl<'de> de::MapAccess<'de>
    for Members<'de, std::slice::Iter<'de, (toml_spanner::Key<'de>, Item<'de>)>>
{
    type Error = GaveUp;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, GaveUp> {
        let Some((key, item)) = self.rest.next() else {
            return Ok(None);
        };
        self.current.item = item;
        seed.deserialize(Key {
            text: key.name,
            is_typed: false,
        })
        .map(Some)
        .map_err(|_| GaveUp)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, GaveUp> {
        seed.deserialize(self.current)
    }
}
