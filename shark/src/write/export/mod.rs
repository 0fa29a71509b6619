//! A schema as a file, so that the `shark` command can work on the configs of a hand-written type.
//!
//! `format` is the file, and is a stored format: add to it only with a new version. `from_schema` writes
//! the declarations that a schema was built from, and `to_schema` builds one from them in the usual way.

mod format;
mod from_schema;
mod readers;
mod rules;
#[cfg(feature = "__dynamic")]
mod to_schema;

#[cfg(feature = "__dynamic")]
pub use to_schema::import;

use super::to_json;
use crate::model::schema::Schema;
use crate::model::tree::to_node;

impl Schema {
    /// The schema as a file for the `shark` command, which is `app.shark.json` by custom.
    ///
    /// It needs the feature `json`.
    ///
    /// It is the same from run to run. It has each default, except a secret's and one that is marked `computed_default`.
    ///
    /// ```
    /// #[derive(shark::Deserialize, shark::SharkConfig)]
    /// struct Server {
    ///     /// The port to listen on.
    ///     port: u16,
    /// }
    ///
    /// assert!(shark::schema::<Server>().export().contains("The port to listen on."));
    /// ```
    pub fn export(&self) -> String {
        match to_node(&from_schema::file(self)) {
            Ok(tree) => to_json(&tree, true),
            // Only a type of more than thirty lists in one another comes here, and the command then refuses the file.
            Err(error) => to_json(
                &crate::model::tree::Node::text(error.message, crate::model::tree::Span::NONE),
                true,
            ),
        }
    }
}
