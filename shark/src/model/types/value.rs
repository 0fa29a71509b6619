use std::collections::BTreeMap;
use std::fmt;

use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use toml_datetime::de::VisitMap;

use crate::model::tree::Number;

/// A free-form table: `google.protobuf.Struct`.
pub type Struct = BTreeMap<String, Value>;

/// A free-form list: `google.protobuf.ListValue`.
pub type ListValue = Vec<Value>;

/// A free-form value: `google.protobuf.Value`.
///
/// Integers stay apart from floats, so that a large one keeps every digit, but the two
/// compare as numbers: protobuf cannot tell 1 from 1.0. A TOML date or time
/// becomes a string.
///
/// ```
/// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
/// # struct Plugin { option: shark::types::Value }
/// use shark::types::Value;
///
/// let plugin = shark::Loader::<Plugin>::new().text("app.toml", "option = [true]").load()?;
/// assert_eq!(plugin.option, Value::List(vec![Value::Bool(true)]));
/// # Ok::<(), shark::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub enum Value {
    /// JSON's and YAML's `null`. TOML cannot hold one.
    #[default]
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A whole number. The type is wide enough for both `i64` and `u64`.
    Integer(i128),
    /// Any other number.
    Float(f64),
    /// Text.
    String(String),
    /// A list of values.
    List(ListValue),
    /// A table of values.
    Struct(Struct),
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Null, Self::Null) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Float(a), Self::Float(b)) => a == b,
            (Self::Integer(a), Self::Float(b)) | (Self::Float(b), Self::Integer(a)) => {
                Number::Int(*a) == Number::F64(*b)
            }
            (Self::String(a), Self::String(b)) => a == b,
            (Self::List(a), Self::List(b)) => a == b,
            (Self::Struct(a), Self::Struct(b)) => a == b,
            _ => false,
        }
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Bool(value) => value.serialize(serializer),
            // Many formats take no 128-bit integer, however small.
            Self::Integer(value) => match (i64::try_from(*value), u64::try_from(*value)) {
                (Ok(value), _) => value.serialize(serializer),
                (_, Ok(value)) => value.serialize(serializer),
                _ => value.serialize(serializer),
            },
            Self::Float(value) => value.serialize(serializer),
            Self::String(value) => value.serialize(serializer),
            Self::List(value) => value.serialize(serializer),
            Self::Struct(value) => value.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyValue)
    }
}

struct AnyValue;

macro_rules! scalars {
    ($($method:ident($ty:ty) => $variant:ident,)+) => {$(
        fn $method<E>(self, value: $ty) -> Result<Value, E> {
            Ok(Value::$variant(value.into()))
        }
    )+};
}

impl<'de> Visitor<'de> for AnyValue {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    scalars! {
        visit_bool(bool) => Bool,
        visit_i64(i64) => Integer,
        visit_u64(u64) => Integer,
        visit_i128(i128) => Integer,
        visit_f64(f64) => Float,
        visit_str(&str) => String,
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut seq: A) -> Result<Value, A::Error> {
        let mut items = ListValue::new();
        while let Some(item) = seq.next_element()? {
            items.push(item);
        }
        Ok(Value::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Value, A::Error> {
        let mut fields = Struct::new();
        while let Some(key) = VisitMap::next_key_seed(&mut map)? {
            match key {
                VisitMap::Datetime(datetime) => return Ok(Value::String(datetime.to_string())),
                VisitMap::Key(key) => fields.insert(key.into_owned(), map.next_value()?),
            };
        }
        Ok(Value::Struct(fields))
    }
}
