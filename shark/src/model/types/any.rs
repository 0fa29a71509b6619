use std::path::PathBuf;

use serde::de::Error as _;
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Bytes, Struct, Value};
use crate::model::tree::{Folders, Node};

/// A table that names its own type under `"@type"`: `google.protobuf.Any`.
///
/// Its other keys are kept as they are, and checked when you [`unpack`](Self::unpack) them. One
/// that was decoded from protobuf has bytes in place of keys, and serializes them under `"@bytes"`.
/// One from protobuf's text format has the one key `"@text"`, since only its type can tell what its
/// fields mean.
#[derive(Clone, Default)]
pub struct Any {
    pub(crate) type_url: String,
    /// One that was packed from a Rust value can have both forms.
    pub(crate) fields: Option<Struct>,
    pub(crate) bytes: Option<Bytes>,
    /// Each string that came from a file, with its folder, for the paths among them.
    pub(crate) folders: Vec<(String, PathBuf)>,
}

impl Any {
    pub(crate) const TYPE_KEY: &str = "@type";
    pub(crate) const BYTES_KEY: &str = "@bytes";
    pub(crate) const TEXT_KEY: &str = "@text";

    /// Joins a type's URL, such as `type.googleapis.com/my.app.Redis`, with its keys.
    pub fn new(type_url: impl Into<String>, mut fields: Struct) -> Self {
        fields.remove(Self::TYPE_KEY);
        Self {
            type_url: type_url.into(),
            fields: Some(fields),
            ..Self::default()
        }
    }

    /// The value of `"@type"`.
    pub fn type_url(&self) -> &str {
        &self.type_url
    }

    /// The part of the URL after the last slash: the message's full name.
    pub fn type_name(&self) -> &str {
        self.type_url.rsplit('/').next().unwrap_or_default()
    }

    /// Every key but `"@type"`, unless this holds only bytes.
    pub fn fields(&self) -> Option<&Struct> {
        self.fields.as_ref()
    }

    /// The message as protobuf, unless this holds only keys.
    pub fn bytes(&self) -> Option<&[u8]> {
        self.bytes.as_ref().map(|bytes| bytes.as_slice())
    }

    /// The full name of the message that a table says it is.
    pub(crate) fn name_in<'n>(node: &'n Node<'_>) -> Option<&'n str> {
        node.entry(Self::TYPE_KEY)?
            .node
            .as_str()?
            .rsplit('/')
            .next()
    }

    /// An empty message is the same in either form.
    pub(crate) fn has_content(&self) -> bool {
        self.fields().is_some_and(|fields| !fields.is_empty())
            || self.bytes().is_some_and(|bytes| !bytes.is_empty())
    }
}

impl PartialEq for Any {
    fn eq(&self, other: &Self) -> bool {
        if self.type_url != other.type_url {
            return false;
        }
        if let (Some(ours), Some(theirs)) = (self.fields(), other.fields()) {
            return ours == theirs;
        }
        if let (Some(ours), Some(theirs)) = (self.bytes(), other.bytes()) {
            return ours == theirs;
        }
        // Keys cannot be compared with bytes, unless both are empty.
        !self.has_content() && !other.has_content()
    }
}

/// Shows only the type: until the keys are unpacked, nothing says which of them are secrets.
impl std::fmt::Debug for Any {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Any")
            .field("type_url", &self.type_url)
            .finish_non_exhaustive()
    }
}

impl Serialize for Any {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let is_set = !self.type_url.is_empty() || self.has_content();
        let bytes = match &self.bytes {
            Some(bytes) if self.fields.is_none() && !bytes.is_empty() => Some(bytes),
            _ => None,
        };
        let length = usize::from(is_set)
            + usize::from(bytes.is_some())
            + self.fields().map_or(0, Struct::len);
        let mut map = serializer.serialize_map(Some(length))?;
        if is_set {
            map.serialize_entry(Self::TYPE_KEY, &self.type_url)?;
        }
        if let Some(bytes) = bytes {
            map.serialize_entry(Self::BYTES_KEY, bytes)?;
        }
        if let Some(fields) = &self.fields {
            for (key, value) in fields {
                map.serialize_entry(key, value)?;
            }
        }
        map.end()
    }
}

impl<'de> Deserialize<'de> for Any {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut fields = Struct::deserialize(deserializer)?;
        let type_url = match fields.remove(Self::TYPE_KEY) {
            Some(Value::String(type_url)) => type_url,
            Some(_) => return Err(D::Error::custom("\"@type\" must be a string")),
            None if fields.is_empty() => return Ok(Self::default()),
            None => return Err(D::Error::missing_field(Self::TYPE_KEY)),
        };
        match fields.get(Self::BYTES_KEY) {
            None => {
                let mut folders = Vec::new();
                for value in fields.values() {
                    note_folders(value, &mut folders);
                }
                Ok(Self {
                    folders,
                    ..Self::new(type_url, fields)
                })
            }
            Some(Value::String(text)) if fields.len() == 1 => Ok(Self {
                type_url,
                bytes: Some(text.parse().map_err(D::Error::custom)?),
                ..Self::default()
            }),
            Some(_) => Err(D::Error::custom(
                "\"@bytes\" is base64, and stands in place of every other key",
            )),
        }
    }
}

fn note_folders(value: &Value, folders: &mut Vec<(String, PathBuf)>) {
    match value {
        Value::String(text) => {
            if let Some(folder) = Folders::of_last_read(text) {
                folders.push((text.clone(), folder));
            }
        }
        Value::List(items) => {
            for item in items {
                note_folders(item, folders);
            }
        }
        Value::Struct(fields) => {
            for field in fields.values() {
                note_folders(field, folders);
            }
        }
        _ => {}
    }
}
