use serde::de::Error as _;
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Struct, Value};

/// A table that names its own type under `"@type"`: `google.protobuf.Any`.
///
/// Its other keys are kept as they are, and checked when you [`unpack`](Self::unpack) them.
#[derive(Clone, Default, PartialEq)]
pub struct Any {
    type_url: String,
    fields: Struct,
}

impl Any {
    pub(crate) const TYPE_KEY: &str = "@type";

    /// Joins a type's URL, such as `type.googleapis.com/my.app.Redis`, with its keys.
    pub fn new(type_url: impl Into<String>, mut fields: Struct) -> Self {
        fields.remove(Self::TYPE_KEY);
        Self { type_url: type_url.into(), fields }
    }

    /// The value of `"@type"`.
    pub fn type_url(&self) -> &str {
        &self.type_url
    }

    /// The part of the URL after the last slash: the message's full name.
    pub fn type_name(&self) -> &str {
        self.type_url.rsplit('/').next().unwrap_or_default()
    }

    /// Every key but `"@type"`.
    pub fn fields(&self) -> &Struct {
        &self.fields
    }
}

/// Shows only the type: until the keys are unpacked, nothing says which of them are secrets.
impl std::fmt::Debug for Any {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Any").field("type_url", &self.type_url).finish_non_exhaustive()
    }
}

impl Serialize for Any {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let is_set = *self != Self::default();
        let mut map = serializer.serialize_map(Some(usize::from(is_set) + self.fields.len()))?;
        if is_set {
            map.serialize_entry(Self::TYPE_KEY, &self.type_url)?;
        }
        self.fields.iter().try_for_each(|(key, value)| map.serialize_entry(key, value))?;
        map.end()
    }
}

impl<'de> Deserialize<'de> for Any {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut fields = Struct::deserialize(deserializer)?;
        match fields.remove(Self::TYPE_KEY) {
            Some(Value::String(type_url)) => Ok(Self { type_url, fields }),
            Some(_) => Err(D::Error::custom("\"@type\" must be a string")),
            None if fields.is_empty() => Ok(Self::default()),
            None => Err(D::Error::missing_field(Self::TYPE_KEY)),
        }
    }
}
