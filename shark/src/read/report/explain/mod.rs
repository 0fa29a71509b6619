//! Where each value of a config came from.
//!
//! ```
//! use shark::{Deserialize, Loader, Serialize, SharkConfig};
//!
//! #[derive(Serialize, Deserialize, SharkConfig)]
//! struct Server {
//!     port: u16,
//!     #[serde(default)]
//!     debug: bool,
//! }
//!
//! let explained = Loader::<Server>::new()
//!     .text("app.toml", "port = 80")
//!     .env_from("APP", [("APP_PORT", "8080")])
//!     .load_explained()?;
//! assert_eq!(explained.value().port, 8080);
//! assert_eq!(
//!     explained.to_string(),
//!     "KEY    VALUE  FROM      OVERRIDES\n\
//!      port   8080   APP_PORT  80 from app.toml:1:8\n\
//!      debug  false  default\n"
//! );
//! # Ok::<(), shark::Error>(())
//! ```

#![warn(missing_docs)]

// The tree comes in after each layer is merged. `rows` flattens it into one row for each value, and
// `history` follows each key from layer to layer. An `Explained` goes out, which `table` prints.
mod history;
pub(crate) mod rows;
mod table;

use std::fmt;
use std::path::{Path, PathBuf};

use crate::model::describe::Loadable;
use crate::model::error::{Location, Problem, Result};
use crate::model::rules::Violations;
use crate::model::schema::Schema;
use crate::model::tree::{DeError, Node};
use crate::read::merge::Nulls;
use crate::read::verify::read_value;
use crate::read::{Loader, Plan};

/// A config with the story of its loading. It prints as a table, with secrets hidden.
#[derive(Clone)]
pub struct Explained<T> {
    value: T,
    origins: Vec<Origin>,
    unset: Vec<Origin>,
    warnings: Vec<Problem>,
    files: Vec<(PathBuf, bool)>,
}

/// One value, and the layer that supplied it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    path: String,
    value: String,
    location: Option<Location>,
    overridden: Vec<Origin>,
}

impl<T: Loadable> Loader<T> {
    /// Does what [`load`](Self::load) does, and also gives each key's origin, the warnings and the
    /// files that were tried.
    pub fn load_explained(&self) -> Result<Explained<T>> {
        self.plan.run_command();
        self.plan
            .or_from_copies(|plan| plan.explain(plan.schema::<T>(), read_value(&plan.section)))
    }
}

impl Plan<'_> {
    #[doc(hidden)]
    pub fn explain<T>(
        &self,
        schema: &Schema,
        read: impl FnMut(&Node<'_>, &mut Violations) -> Result<T, DeError>,
    ) -> Result<Explained<T>> {
        self.explain_adjusted(schema, |_| {}, read)
    }

    /// `adjust` changes the merged tree before it is checked.
    pub(crate) fn explain_adjusted<T>(
        &self,
        schema: &Schema,
        adjust: impl FnOnce(&mut Node<'_>),
        read: impl FnMut(&Node<'_>, &mut Violations) -> Result<T, DeError>,
    ) -> Result<Explained<T>> {
        let reading = self.read(schema);
        let mut history = history::History::default();
        let mut merged = reading.merge_observed(schema, Nulls::Unset, &mut |root| {
            history.observe(rows::set_rows(schema, root))
        });
        adjust(&mut merged.root);
        let (value, warnings) = merged.accept(self, read)?;
        let (origins, unset) = history.origins(rows::rows(schema, &merged.root), &reading.sources);
        let files = reading
            .files
            .iter()
            .cloned()
            .chain(merged.files.into_iter().map(|file| (file.path, true)))
            .collect();
        Ok(Explained {
            value,
            origins,
            unset,
            warnings,
            files,
        })
    }
}

impl<T> Explained<T> {
    /// The config.
    pub fn value(&self) -> &T {
        &self.value
    }

    /// Gives up the config.
    pub fn into_value(self) -> T {
        self.value
    }

    /// Each key that has a value, in declaration order. A list of plain values from one layer is
    /// one key.
    pub fn origins(&self) -> impl ExactSizeIterator<Item = &Origin> {
        self.origins.iter()
    }

    /// The origin of the key at `path`, such as `db.port`.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// let loader = shark::Loader::<Server>::new().text("app.toml", "port = 80");
    /// let explained = loader.env_from("APP", [("APP_PORT", "8080")]).load_explained()?;
    /// let origin = explained.origin("port").unwrap();
    /// assert_eq!(origin.location().unwrap().source(), "APP_PORT");
    /// assert_eq!(origin.overridden().next().unwrap().value(), "80");
    /// # Ok::<(), shark::Error>(())
    /// ```
    pub fn origin(&self, path: &str) -> Option<&Origin> {
        self.origins.iter().find(|origin| origin.path == path)
    }

    /// Each key that a `null` has left with no value. Its location is the null's.
    pub fn unset(&self) -> impl ExactSizeIterator<Item = &Origin> {
        self.unset.iter()
    }

    /// Deprecated keys, unknown variables and the like: the first 100.
    pub fn warnings(&self) -> impl ExactSizeIterator<Item = &Problem> {
        self.warnings.iter()
    }

    /// The files that were read, in order.
    pub fn files_read(&self) -> impl Iterator<Item = &Path> {
        self.files
            .iter()
            .filter(|(_, found)| *found)
            .map(|(path, _)| &**path)
    }

    /// The optional files that were not there.
    pub fn files_absent(&self) -> impl Iterator<Item = &Path> {
        self.files
            .iter()
            .filter(|(_, found)| !found)
            .map(|(path, _)| &**path)
    }
}

/// Shows the origins in place of the value, whose own `Debug` may print a secret.
impl<T> fmt::Debug for Explained<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Explained");
        fields
            .field("origins", &self.origins)
            .field("warnings", &self.warnings)
            .field("files", &self.files);
        fields.finish_non_exhaustive()
    }
}

impl Origin {
    /// The key's path.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The value as TOML, or `***` for a secret.
    pub fn value(&self) -> &str {
        &self.value
    }

    /// Where the value was set. `None` means that it is the default.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The values from earlier layers that this one replaced, latest first.
    pub fn overridden(&self) -> impl ExactSizeIterator<Item = &Self> {
        self.overridden.iter()
    }
}

/// The layer: a location, or `default`.
impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.location {
            Some(location) => location.fmt(f),
            None => f.write_str("default"),
        }
    }
}
