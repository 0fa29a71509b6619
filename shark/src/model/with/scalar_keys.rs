//! A `BTreeMap` with integer or boolean keys, which TOML and JSON spell as strings.
//!
//! Plain serde cannot read such a map anywhere below a `flatten`, and lets `02` silently replace
//! `2`. Shark's own loader needs no adapter; this one is for other deserializers.
//!
//! ```
//! use std::collections::BTreeMap;
//!
//! #[derive(shark::Deserialize)]
//! struct Pages {
//!     #[serde(with = "shark::with::scalar_keys")]
//!     by_status: BTreeMap<u16, String>,
//! }
//!
//! assert!(shark::toml::from_str::<Pages>("by_status = { 404 = 'gone' }").is_ok());
//! assert!(shark::toml::from_str::<Pages>("by_status = { 404 = 'a', 0404 = 'b' }").is_err());
//! ```

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::marker::PhantomData;
use std::str::FromStr;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::model::secret::Secret;

/// Writes each key as a string.
pub fn serialize<M: sealed::Map, S: Serializer>(map: &M, serializer: S) -> Result<S::Ok, S::Error>
where
    M::Value: Serialize,
{
    serializer.collect_map(
        map.as_map()
            .iter()
            .map(|(key, value)| (key.to_string(), value)),
    )
}

/// Reads each key from its plain spelling.
pub fn deserialize<'de, M: sealed::Map, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<M, D::Error>
where
    M::Value: Deserialize<'de>,
{
    M::read(deserializer)
}

mod sealed {
    use super::*;

    pub trait Map: Sized {
        type Key: Display;
        type Value;

        fn as_map(&self) -> &BTreeMap<Self::Key, Self::Value>;

        fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error>
        where
            Self::Value: Deserialize<'de>;
    }

    impl<K: Display + FromStr + Ord, V> Map for BTreeMap<K, V> {
        type Key = K;
        type Value = V;

        fn as_map(&self) -> &Self {
            self
        }

        fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error>
        where
            V: Deserialize<'de>,
        {
            let map = BTreeMap::<Key<K>, V>::deserialize(deserializer)?;
            Ok(map
                .into_iter()
                .map(|(Key(key), value)| (key, value))
                .collect())
        }
    }

    impl<M: Map> Map for Secret<M> {
        type Key = M::Key;
        type Value = M::Value;

        fn as_map(&self) -> &BTreeMap<M::Key, M::Value> {
            self.expose().as_map()
        }

        fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error>
        where
            M::Value: Deserialize<'de>,
        {
            M::read(deserializer)
                .map(Self::new)
                .map_err(|_| de::Error::custom("a secret map is not valid"))
        }
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Key<K>(K);

impl<'de, K: Display + FromStr> Deserialize<'de> for Key<K> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(KeyVisitor(PhantomData))
        } else {
            deserializer.deserialize_str(KeyVisitor(PhantomData))
        }
    }
}

struct KeyVisitor<K>(PhantomData<K>);

impl<K: Display + FromStr> Visitor<'_> for KeyVisitor<K> {
    type Value = Key<K>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "a key of type {}, with no plus sign or leading zero",
            std::any::type_name::<K>()
        )
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Key<K>, E> {
        match text.parse::<K>() {
            Ok(key) if key.to_string() == text => Ok(Key(key)),
            _ => Err(E::invalid_value(de::Unexpected::Str(text), &self)),
        }
    }

    fn visit_bool<E: de::Error>(self, key: bool) -> Result<Key<K>, E> {
        self.visit_str(&key.to_string())
    }

    fn visit_i64<E: de::Error>(self, key: i64) -> Result<Key<K>, E> {
        self.visit_str(&key.to_string())
    }

    fn visit_u64<E: de::Error>(self, key: u64) -> Result<Key<K>, E> {
        self.visit_str(&key.to_string())
    }
}
