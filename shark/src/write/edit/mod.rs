//! Changes values in a TOML, JSON or YAML file, and leaves every other byte as it is.
//!
//! It needs the feature `edit`, and for JSON or YAML that format's feature too.
//!
//! ```
//! use shark::edit::Editor;
//! use shark::{Deserialize, Serialize, SharkConfig};
//!
//! #[derive(Serialize, Deserialize, SharkConfig)]
//! struct Server {
//!     #[shark(range(min = 1024))]
//!     port: u16,
//! }
//!
//! let text = "port = 8080  # behind the proxy\n";
//! assert_eq!(
//!     Editor::<Server>::new().set("port", "9000").edit_str(text)?,
//!     "port = 9000  # behind the proxy\n"
//! );
//! assert!(Editor::<Server>::new().set("port", "80").edit_str(text).is_err());
//! # Ok::<(), shark::Error>(())
//! ```

// A text and a list of changes come in, and the edited text goes out. `changes` runs the steps.
// `draft` makes the changes in the file's tree and finds the difference, `toml` or `nested` turns
// that into replacements of text, and the result is refused if it has a new problem. `layers`
// judges a file among the others of its config, `fix` makes the certain fixes, and `file` writes
// the result back.

#![warn(missing_docs)]

mod changes;
mod draft;
mod file;
mod fix;
mod layers;
mod lines;
mod nested;
mod toml;

use std::fmt;
use std::marker::PhantomData;
use std::path::Path;

#[doc(hidden)]
pub use changes::{Changes, Target};
#[doc(hidden)]
pub use file::rewrite_file;
#[doc(hidden)]
pub use fix::Fixer;
#[doc(hidden)]
pub use layers::Layers;

use crate::model::describe::{Loadable, schema_with_probe};
use crate::model::error::Result;
use crate::read::sources::Format;

/// Edits for a file that holds a `T`. They are made in order, and all or none are.
/// Every index means the file as it was before any of them.
///
/// Edits that would add a problem to the file are refused. Problems that it has already may stay,
/// so a fresh template can be filled in key by key.
#[must_use]
pub struct Editor<T> {
    changes: Changes,
    format: Option<Format>,
    config: PhantomData<fn() -> T>,
}

impl<T: Loadable> Editor<T> {
    /// No edits yet.
    pub fn new() -> Self {
        Self {
            changes: Changes::default(),
            format: None,
            config: PhantomData,
        }
    }

    /// Sets the value at `path`. `text` is read as an environment variable's would be.
    ///
    /// A missing key or table is added, in TOML with its banner. The index after a list's last adds
    /// an item.
    pub fn set(mut self, path: impl Into<String>, text: impl Into<String>) -> Self {
        self.changes.0.push((path.into(), Some(text.into())));
        self
    }

    /// Removes the key or item at `path`, if it is there.
    ///
    /// ```
    /// # #[derive(Debug, shark::Serialize, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { hosts: Vec<String> }
    /// let editor = shark::edit::Editor::<Server>::new().remove("hosts[0]");
    /// assert_eq!(editor.edit_str("hosts = ['a', 'b']\n")?, "hosts = ['b']\n");
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn remove(mut self, path: impl Into<String>) -> Self {
        self.changes.0.push((path.into(), None));
        self
    }

    /// Names the format. Without this, a file goes by its extension, and anything else is TOML.
    pub fn format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// `text` with the edits made.
    pub fn edit_str(&self, text: &str) -> Result<String> {
        let format = self.format.unwrap_or(Format::Toml);
        self.changes.edit_text(
            &Target {
                schema: schema_with_probe::<T>(),
                name: "<string>",
                format,
                layers: None,
            },
            text,
        )
    }

    /// Edits the file in place.
    ///
    /// Its encoding, owner, permissions, ACL and extended attributes stay, and so does a symbolic
    /// link to it. The file is replaced atomically where that can keep them all. Otherwise it is
    /// overwritten, and the old text is put back if that fails.
    ///
    /// ```
    /// # #[derive(Debug, shark::Serialize, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// # let temporary = tempfile::tempdir()?;
    /// # let folder = temporary.path();
    /// let path = folder.join("app.toml");
    /// std::fs::write(&path, "port = 80  # public\n")?;
    /// shark::edit::Editor::<Server>::new().set("port", "443").edit_file(&path)?;
    /// assert_eq!(std::fs::read_to_string(&path)?, "port = 443  # public\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn edit_file(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let format = self.format.unwrap_or(Format::of(path));
        let target = Target {
            schema: schema_with_probe::<T>(),
            name: &path.to_string_lossy(),
            format,
            layers: None,
        };
        self.changes.edit_file(
            &target,
            path,
            &mut |notice| log::warn!(target: "shark", "{notice}"),
        )
    }
}

impl<T: Loadable> Default for Editor<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Clone for Editor<T> {
    fn clone(&self) -> Self {
        Self {
            changes: self.changes.clone(),
            format: self.format,
            config: PhantomData,
        }
    }
}

/// Names the paths, and shows no value.
impl<T> fmt::Debug for Editor<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.changes.0.iter().map(|(path, _)| path))
            .finish()
    }
}
