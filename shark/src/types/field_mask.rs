use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{FromText, InvalidValue};

/// A set of field paths, spelled `"user.name,photo"`: `google.protobuf.FieldMask`.
///
/// ```
/// let mask: shark::types::FieldMask = "user.name,photo".parse()?;
/// assert_eq!(mask.paths().collect::<Vec<_>>(), ["user.name", "photo"]);
/// # Ok::<(), shark::types::InvalidValue>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct FieldMask(String);

impl FieldMask {
    /// The paths, each as it was written.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.0.split_terminator(',')
    }
}

impl FromStr for FieldMask {
    type Err = InvalidValue;

    fn from_str(text: &str) -> Result<Self, InvalidValue> {
        if !text.is_empty() && text.split(',').any(|path| path.is_empty() || path.contains(char::is_whitespace)) {
            return Err(InvalidValue("a field mask is paths joined by commas, with no spaces"));
        }
        Ok(Self(text.to_owned()))
    }
}

impl fmt::Display for FieldMask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Serialize for FieldMask {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for FieldMask {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(FromText::expecting("paths joined by commas"))
    }
}
