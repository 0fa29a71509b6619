use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{FromText, InvalidValue};
use crate::model::wording::lower_camel_case;

/// A set of field paths: `google.protobuf.FieldMask`.
///
/// It reads paths joined by commas, and writes them in lowerCamel case as protobuf's JSON does.
///
/// ```
/// let mask: shark::types::FieldMask = "user.displayName,photo".parse()?;
/// assert_eq!(mask.paths().collect::<Vec<_>>(), ["user.display_name", "photo"]);
/// # Ok::<(), shark::types::InvalidValue>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct FieldMask(pub(crate) Vec<String>);

impl FieldMask {
    /// The paths, with fields named as in the schema.
    pub fn paths(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }
}

impl<P: Into<String>> FromIterator<P> for FieldMask {
    fn from_iter<I: IntoIterator<Item = P>>(paths: I) -> Self {
        Self(paths.into_iter().map(Into::into).collect())
    }
}

pub(crate) fn snake_case(path: &str) -> String {
    let mut snake = String::with_capacity(path.len());
    for c in path.chars() {
        if c.is_ascii_uppercase() {
            snake.push('_');
        }
        snake.push(c.to_ascii_lowercase());
    }
    snake
}

impl FromStr for FieldMask {
    type Err = InvalidValue;

    fn from_str(text: &str) -> Result<Self, InvalidValue> {
        if !text.is_empty()
            && text
                .split(',')
                .any(|path| path.is_empty() || path.contains(char::is_whitespace))
        {
            return Err(InvalidValue(
                "a field mask is paths joined by commas, with no spaces",
            ));
        }
        Ok(text.split_terminator(',').map(snake_case).collect())
    }
}

impl fmt::Display for FieldMask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.paths().map(spell).collect::<Vec<_>>().join(","))
    }
}

/// A path in lowerCamel case, unless that would not read back, as with `line_1`.
fn spell(path: &str) -> String {
    let camel = lower_camel_case(path);
    if snake_case(&camel) == path {
        camel
    } else {
        path.to_owned()
    }
}

impl Serialize for FieldMask {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for FieldMask {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(FromText::expecting("paths joined by commas"))
    }
}
