//! A flattened `Option<enum>` that refuses what serde would silently turn into `None`.
//!
//! At most one variant's key may be present, and its value must be valid.
//!
//! ```
//! use shark::{Deserialize, Serialize, SharkConfig};
//!
//! #[derive(Debug, Serialize, Deserialize, SharkConfig)]
//! struct Listener {
//!     #[serde(flatten, with = "shark::with::oneof")]
//!     address: Option<Address>,
//! }
//!
//! #[derive(Debug, Serialize, Deserialize, SharkConfig)]
//! #[serde(rename_all = "snake_case")]
//! enum Address {
//!     Port(u16),
//!     Socket(String),
//! }
//!
//! assert!(shark::toml::from_str::<Listener>("port = 80").is_ok());
//! assert!(shark::toml::from_str::<Listener>("port = 'eighty'").is_err());
//! assert!(shark::toml::from_str::<Listener>("port = 80\nsocket = '/run/app'").is_err());
//! ```

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::{MapAccessDeserializer, StrDeserializer};
use serde::de::{DeserializeSeed, Error as _, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Writes the variant's key into the parent table, or nothing.
pub fn serialize<T: Serialize, S: Serializer>(
    value: &Option<T>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    value.serialize(serializer)
}

/// Takes the one key that names a variant out of the parent table.
pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    let mut variants = &[][..];
    // This always fails, but an enum gives the names of its variants first.
    let _ = T::deserialize(VariantNames(&mut variants));
    if variants.is_empty() {
        return Err(D::Error::custom(
            "shark::with::oneof needs an externally tagged enum",
        ));
    }
    deserializer.deserialize_struct("oneof", variants, AtMostOne(PhantomData))
}

struct AtMostOne<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for AtMostOne<T> {
    type Value = Option<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a table")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Option<T>, A::Error> {
        let Some(first) = map.next_key::<String>()? else {
            return Ok(None);
        };
        let value = T::deserialize(MapAccessDeserializer::new(KeyRead {
            key: &first,
            map: &mut map,
        }))?;
        match map.next_key::<String>()? {
            Some(second) => Err(A::Error::custom(format_args!(
                "`{first}` and `{second}` cannot both be set"
            ))),
            None => Ok(Some(value)),
        }
    }
}

/// A map whose next key has been read already.
struct KeyRead<'a, A> {
    key: &'a str,
    map: &'a mut A,
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for KeyRead<'_, A> {
    type Error = A::Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        seed.deserialize(StrDeserializer::new(self.key)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        self.map.next_value_seed(seed)
    }
}

/// Learns an enum's variant names from the way it asks to be deserialized.
struct VariantNames<'a>(&'a mut &'static [&'static str]);

impl<'de> Deserializer<'de> for VariantNames<'_> {
    type Error = serde::de::value::Error;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Self::Error> {
        Err(Self::Error::custom(""))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Self::Error> {
        *self.0 = variants;
        self.deserialize_any(visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}
