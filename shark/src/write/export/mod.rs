//! A schema as a file, so that the `shark` command can work on the configs of a hand-written type.
//!
//! `format` is the file, and is a stored format: add to it only with a new version. `from_schema`
//! writes the declarations that a schema was built from, and `to_schema` builds one from them in
//! the usual way. `rules` has the stored form of each rule, and `readers` finds which values only
//! the program can judge.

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
use crate::model::tree::{Node, Span, to_node};

impl Schema {
    /// The schema as a file for the `shark` command, which is `app.shark.json` by custom.
    ///
    /// It needs the feature `json`.
    ///
    /// It is the same from run to run. It has each default, except a secret's and one that is
    /// marked `computed_default`.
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
        let tree = match to_node(&from_schema::file(self)) {
            Ok(tree) => tree,
            // Only a type with more than thirty nested lists comes here. The command then refuses
            // the file.
            Err(error) => Node::text(error.message, Span::NONE),
        };
        to_json(&tree, true)
    }
}
