//! Lets serde read a [`Node`].

use std::fmt;

use serde::de::value::{BorrowedStrDeserializer, MapAccessDeserializer};
use serde::de::{self, DeserializeSeed, Deserializer, Error as _, Expected, Unexpected, Visitor};
use serde::forward_to_deserialize_any;
use toml_datetime::de::DatetimeDeserializer;

use super::{Entry, Node, Number, Span, Value};
use crate::model::error::ProblemKind;
use crate::model::path::{Path, Step};
use crate::model::wording::{alternatives, nearest, quoted};

/// Why serde refused a node. serde's stock messages quote the value, which may be a secret;
/// ours name only its kind.
#[derive(Debug)]
pub struct DeError(Box<Detail>);

#[derive(Debug)]
struct Detail {
    kind: ProblemKind,
    message: String,
    span: Span,
    path: Path,
}

impl DeError {
    pub fn kind(&self) -> ProblemKind {
        self.0.kind
    }

    pub fn span(&self) -> Span {
        self.0.span
    }

    /// The way to the refused value from the node that was being read.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    #[cold]
    fn within(mut self, step: Step, span: Span) -> Self {
        self.0.span = self.0.span.or(span);
        self.0.path.0.insert(0, step);
        self
    }
}

impl fmt::Display for DeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for DeError {}

impl de::Error for DeError {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(Box::new(Detail {
            kind: ProblemKind::InvalidValue,
            message: message.to_string(),
            span: Span::NONE,
            path: Path::default(),
        }))
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let found = match found {
            Unexpected::Bool(_) => "a boolean",
            Unexpected::Unsigned(_) | Unexpected::Signed(_) => "an integer",
            Unexpected::Float(_) => "a float",
            Unexpected::Char(_) | Unexpected::Str(_) => "a string",
            Unexpected::Seq => "a list",
            Unexpected::Map => "a table",
            Unexpected::Other(kind) if kind.starts_with("a ") || kind.starts_with("an ") || kind == "null" => kind,
            _ => "another kind of value",
        };
        Self::custom(format_args!("expected {expected}, found {found}"))
    }

    fn invalid_value(_: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::custom(format_args!("invalid value, expected {expected}"))
    }

    fn missing_field(key: &'static str) -> Self {
        let mut error = Self::custom("required key is missing").within(Step::Key(key.to_owned()), Span::NONE);
        error.0.kind = ProblemKind::MissingKey;
        error
    }

    fn unknown_field(key: &str, expected: &'static [&'static str]) -> Self {
        let fix = match nearest(key, expected.iter().copied()) {
            Some(meant) => format!("did you mean '{meant}'?"),
            None => format!("expected {}", alternatives(expected.iter().map(|key| format!("'{key}'")))),
        };
        let mut error = Self::custom(format_args!("unknown key; {fix}"));
        error.0.kind = ProblemKind::UnknownKey;
        error
    }

    fn unknown_variant(_: &str, expected: &'static [&'static str]) -> Self {
        Self::custom(format_args!("expected {}", alternatives(expected.iter().map(|name| quoted(name)))))
    }
}

#[inline]
fn visit_number<'de, V: Visitor<'de>, E: de::Error>(number: Number, visitor: V) -> Result<V::Value, E> {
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

impl Node<'_> {
    #[cold]
    fn is_not(&self, expected: &dyn Expected) -> DeError {
        DeError::invalid_type(Unexpected::Other(self.kind_name()), expected)
    }
}

impl<'de> Deserializer<'de> for &'de Node<'de> {
    type Error = DeError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        match &self.value {
            Value::Null => visitor.visit_unit(),
            Value::Gap => Err(self.is_not(&visitor)),
            Value::Bool(value) => visitor.visit_bool(*value),
            Value::Number(number) => visit_number(*number, visitor),
            Value::Text(text) => visitor.visit_borrowed_str(text),
            Value::Datetime(value) => visitor.visit_map(DatetimeDeserializer::new(*value)),
            Value::List(_) => self.deserialize_seq(visitor),
            Value::Table(_) => self.deserialize_map(visitor),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        let Value::List(items) = &self.value else { return self.deserialize_str(visitor) };
        let mut access = Items { items, next: 0 };
        let value = visitor.visit_seq(&mut access)?;
        if access.next < items.len() {
            return Err(DeError::custom(format_args!("expected {} items, found {}", access.next, items.len())));
        }
        Ok(value)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        match &self.value {
            Value::Table(entries) => visitor.visit_map(Entries { rest: entries.iter(), current: None }),
            _ => self.deserialize_str(visitor),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DeError> {
        match &self.value {
            Value::Datetime(value) if toml_datetime::de::is_datetime(name) => {
                visitor.visit_map(DatetimeDeserializer::new(*value))
            }
            _ if serde_spanned::de::is_spanned(name) => {
                visitor.visit_map(serde_spanned::de::SpannedDeserializer::new(self, self.span.range()))
            }
            _ => self.deserialize_map(visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, DeError> {
        match &self.value {
            Value::Text(name) => visitor.visit_enum(BorrowedStrDeserializer::new(name)),
            Value::Table(entries) if entries.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(Entries { rest: entries.iter(), current: None }))
            }
            _ => Err(self.is_not(&"a string, or a table with one key")),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        match &self.value {
            Value::Datetime(_) => Err(self.is_not(&visitor)),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        self.deserialize_str(visitor)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        let Value::Number(number) = self.value else { return self.deserialize_any(visitor) };
        visitor.visit_f32(number.to_f32().ok_or_else(|| DeError::custom("value is out of range for f32"))?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        if self.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value, DeError> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        if self.is_null() || self.is_table() { visitor.visit_unit() } else { Err(self.is_not(&"an empty table")) }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value, DeError> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f64 char bytes byte_buf tuple tuple_struct identifier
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

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, DeError> {
        let index = self.next;
        let Some(item) = self.items.get(index) else { return Ok(None) };
        self.next += 1;
        seed.deserialize(item).map(Some).map_err(|error| error.within(Step::Index(index), item.span))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.items.len() - self.next)
    }
}

struct Entries<'de> {
    rest: std::slice::Iter<'de, Entry<'de>>,
    current: Option<&'de Entry<'de>>,
}

impl Entry<'_> {
    #[cold]
    fn blame(&self, error: DeError, span: Span) -> DeError {
        error.within(Step::Key(self.spelling().to_owned()), span)
    }
}

impl<'de> de::MapAccess<'de> for Entries<'de> {
    type Error = DeError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, DeError> {
        self.current = self.rest.next();
        let Some(entry) = self.current else { return Ok(None) };
        seed.deserialize(Key { text: &entry.key, is_typed: entry.typed_key })
            .map(Some)
            .map_err(|error| entry.blame(error, entry.span))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, DeError> {
        let Some(entry) = self.current else { return Err(DeError::custom("a value was read before its key")) };
        seed.deserialize(&entry.node).map_err(|error| entry.blame(error, entry.node.span))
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
        let number = || Number::parse_integer(key, 10).filter(|number| number.to_string() == key);
        key.parse().ok().map(Self::Bool).or_else(|| number().map(Self::Number))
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
        if self.is_typed { self.deserialize_typed(visitor) } else { self.deserialize_identifier(visitor) }
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, DeError> {
        visitor.visit_borrowed_str(self.text)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &'static str, visitor: V) -> Result<V::Value, DeError> {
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
        deserialize_bool deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    forward_to_deserialize_any! {
        f32 f64 char str string bytes byte_buf option unit unit_struct seq tuple tuple_struct map struct ignored_any
    }
}
