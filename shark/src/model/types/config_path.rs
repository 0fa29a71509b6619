use std::cmp::Ordering;
use std::convert::Infallible;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::path::{Path, PathBuf, is_separator};
use std::str::FromStr;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::model::tree::{Ambiguous, Folders};

/// A path that is relative to the file that set it, and in which a leading `~` is the home folder.
///
/// One from a variable, a flag, a default or plain serde is relative to the working directory.
/// It dereferences to the path to open. It is written back, compared and checked by rules as it was
/// typed.
///
/// ```
/// let path = shark::types::ConfigPath::from("~/certs/ca.pem");
/// assert_eq!(path.as_typed(), "~/certs/ca.pem");
/// assert!(path.ends_with("certs/ca.pem"));
/// ```
#[derive(Clone, Default)]
pub struct ConfigPath {
    typed: String,
    resolved: PathBuf,
}

impl ConfigPath {
    fn in_folder(typed: &str, folder: Option<PathBuf>) -> Self {
        let resolved = if let Some(rest) = typed.strip_prefix('~')
            && (rest.is_empty() || rest.starts_with(is_separator))
            && let Some(home) = std::env::home_dir()
        {
            home.join(rest.trim_start_matches(is_separator))
        } else if let Some(folder) = folder
            && !typed.is_empty()
        {
            folder.join(typed)
        } else {
            typed.into()
        };
        Self {
            typed: typed.to_owned(),
            resolved,
        }
    }

    /// The path to open.
    pub fn as_path(&self) -> &Path {
        &self.resolved
    }

    /// The text in the config.
    pub fn as_typed(&self) -> &str {
        &self.typed
    }
}

impl From<&str> for ConfigPath {
    fn from(typed: &str) -> Self {
        Self::in_folder(typed, Folders::of_given(typed))
    }
}

impl From<String> for ConfigPath {
    fn from(typed: String) -> Self {
        typed.as_str().into()
    }
}

impl FromStr for ConfigPath {
    type Err = Infallible;

    fn from_str(typed: &str) -> Result<Self, Infallible> {
        Ok(typed.into())
    }
}

impl From<ConfigPath> for PathBuf {
    fn from(path: ConfigPath) -> Self {
        path.resolved
    }
}

impl Deref for ConfigPath {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.resolved
    }
}

impl AsRef<Path> for ConfigPath {
    fn as_ref(&self) -> &Path {
        &self.resolved
    }
}

impl PartialEq for ConfigPath {
    fn eq(&self, other: &Self) -> bool {
        self.typed == other.typed
    }
}

impl Eq for ConfigPath {}

impl PartialOrd for ConfigPath {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for ConfigPath {
    fn cmp(&self, other: &Self) -> Ordering {
        self.typed.cmp(&other.typed)
    }
}

impl Hash for ConfigPath {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.typed.hash(state);
    }
}

impl fmt::Debug for ConfigPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.resolved.fmt(f)
    }
}

impl Serialize for ConfigPath {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.typed)
    }
}

impl<'de> Deserialize<'de> for ConfigPath {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(PathVisitor)
    }
}

struct PathVisitor;

impl Visitor<'_> for PathVisitor {
    type Value = ConfigPath;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a path")
    }

    fn visit_str<E: de::Error>(self, typed: &str) -> Result<ConfigPath, E> {
        match Folders::of_read(typed) {
            Ok(folder) => Ok(ConfigPath::in_folder(typed, folder)),
            Err(Ambiguous) if Path::new(typed).is_absolute() || typed.starts_with('~') => {
                Ok(ConfigPath::in_folder(typed, None))
            }
            Err(Ambiguous) => Err(E::custom(
                "layers in two folders have this path, and it is not known which is meant; \
                 make one absolute",
            )),
        }
    }
}
