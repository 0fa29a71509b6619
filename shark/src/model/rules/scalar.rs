use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::model::tree::{Node, Number, Value, write_key, write_value};
use crate::model::types::{Bytes, Duration, Timestamp};
use crate::model::wording::quoted;

/// A single value as the rules see it. An enum value is the text of its name.
#[derive(Clone, PartialEq)]
pub enum Scalar<'a> {
    Bool(bool),
    Number(Number),
    Text(Cow<'a, str>),
    Bytes(Cow<'a, [u8]>),
    Duration(Duration),
    Timestamp(Timestamp),
}

impl<'a> Scalar<'a> {
    pub const fn text(text: &'a str) -> Self {
        Self::Text(Cow::Borrowed(text))
    }

    /// Stands in for a list or table, and is equal for equal ones whatever the order of their keys.
    pub fn fingerprint(node: &Node<'_>) -> Self {
        fn write(out: &mut String, node: &Node<'_>) {
            out.push(if node.is_table() { '{' } else { '(' });
            match &node.value {
                Value::List(items) => {
                    for item in items {
                        write(out, item);
                    }
                }
                Value::Table(entries) => {
                    let mut sorted: Vec<_> = entries
                        .iter()
                        .filter(|entry| !entry.node.is_null())
                        .collect();
                    sorted.sort_by_key(|&entry| &entry.key);
                    for entry in sorted {
                        write_key(out, &entry.key);
                        write(out, &entry.node);
                    }
                }
                _ => write_value(out, node),
            }
            out.push(')');
        }
        let mut out = String::new();
        write(&mut out, node);
        Self::Text(out.into())
    }

    /// What the `unique` rule compares. A value that is not wholly known has none.
    pub fn identity(node: Node<'a>) -> Option<Self> {
        match node.value {
            Value::Bool(value) => Some(Self::Bool(value)),
            Value::Number(number) => Some(Self::Number(number)),
            Value::Text(text) => Some(Self::Text(text)),
            _ if node.has_gap() => None,
            _ => Some(Self::fingerprint(&node)),
        }
    }

    /// Whether this is what protobuf calls the zero value.
    pub fn is_zero(&self) -> bool {
        match self {
            Self::Bool(value) => !value,
            Self::Number(number) => *number == Number::Int(0),
            Self::Text(text) => text.is_empty(),
            Self::Bytes(bytes) => bytes.is_empty(),
            Self::Duration(duration) => *duration == Duration::ZERO,
            Self::Timestamp(at) => *at == Timestamp::default(),
        }
    }

    /// The value as serde would write it.
    pub fn into_value(self) -> Value<'a> {
        match self {
            Self::Bool(value) => Value::Bool(value),
            Self::Number(number) => Value::Number(number),
            Self::Text(text) => Value::Text(text),
            Self::Bytes(bytes) => Value::Text(Bytes::from(&*bytes).to_string().into()),
            Self::Duration(duration) => Value::Text(duration.to_string().into()),
            Self::Timestamp(at) => Value::Text(at.to_string().into()),
        }
    }
}

impl PartialOrd for Scalar<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.partial_cmp(b),
            (Self::Duration(a), Self::Duration(b)) => a.partial_cmp(b),
            (Self::Timestamp(a), Self::Timestamp(b)) => a.partial_cmp(b),
            _ if self == other => Some(Ordering::Equal),
            _ => None,
        }
    }
}

// For the `unique` rule, which leaves NaN out.
impl Eq for Scalar<'_> {}

/// Only the items of one list are hashed together, and those have one type.
impl Hash for Scalar<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Bool(value) => value.hash(state),
            Self::Number(Number::Int(value)) => value.hash(state),
            Self::Number(Number::Huge(value)) => value.hash(state),
            // Adding zero turns -0.0 into the 0.0 that it equals.
            Self::Number(float) => (float.to_f64() + 0.0).to_bits().hash(state),
            Self::Text(text) => text.hash(state),
            Self::Bytes(bytes) => bytes.hash(state),
            Self::Duration(duration) => duration.hash(state),
            Self::Timestamp(at) => at.hash(state),
        }
    }
}

impl fmt::Display for Scalar<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => value.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => f.write_str(&quoted(text)),
            Self::Bytes(bytes) => f.write_str(&quoted(&Bytes::from(&**bytes).to_string())),
            Self::Duration(duration) => duration.fmt(f),
            Self::Timestamp(at) => at.fmt(f),
        }
    }
}

macro_rules! from_units {
    ($($unit:ident)+) => {$(
        impl From<$unit> for Scalar<'_> {
            fn from(value: $unit) -> Self {
                Self::$unit(value)
            }
        }
    )+};
}

from_units!(Number Duration Timestamp);
