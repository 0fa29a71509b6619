//! Field types that have a natural spelling in a config file.
//!
//! Generated code uses them for `bytes` and protobuf's well-known types. They work the same in
//! hand-written structs, and with any serde format.
//!
//! Each type reads its spelling through `Deserialize`, and writes one that reads back through
//! `Serialize`. Those that are spelled as text, such as [`Duration`] and [`ByteSize`], also have
//! `FromStr`.

#![warn(missing_docs)]

// Each type has a file of its own. `duration_text` parses durations, and `calendar` turns the
// dates of timestamps into days and back.
mod any;
mod byte_size;
mod bytes;
mod calendar;
mod config_path;
mod duration;
mod duration_text;
mod field_mask;
#[cfg(test)]
mod tests;
mod timestamp;
mod value;

use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

pub use any::Any;
pub use byte_size::ByteSize;
pub use bytes::Bytes;
pub use config_path::ConfigPath;
pub use duration::Duration;
pub use field_mask::FieldMask;
#[cfg(feature = "http")]
pub(crate) use field_mask::snake_case;
pub use timestamp::Timestamp;
pub use value::{ListValue, Struct, Value};

/// `google.protobuf.Empty`: a table with no keys.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
pub struct Empty {}

/// Text or a number that does not make a value of one of these types.
///
/// It says what was expected and never repeats the input, which may be a secret.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InvalidValue(&'static str);

impl fmt::Display for InvalidValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl std::error::Error for InvalidValue {}

/// Deserializes a type from its string form.
struct FromText<T>(&'static str, PhantomData<T>);

impl<T> FromText<T> {
    fn expecting(what: &'static str) -> Self {
        Self(what, PhantomData)
    }
}

impl<T: FromStr<Err: fmt::Display>> serde::de::Visitor<'_> for FromText<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }

    fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<T, E> {
        text.parse().map_err(E::custom)
    }
}
