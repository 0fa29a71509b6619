//! What the user asked the generator to write.

use std::collections::BTreeMap;

use crate::model::Wanted;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Proto packages, and the Rust paths that already have their types.
    pub externs: BTreeMap<String, String>,
    pub wire: bool,
    pub columns: bool,
    pub wanted: Wanted,
}

impl Settings {
    pub(super) fn has_wire(&self) -> bool {
        self.wire || self.wanted.services
    }

    pub fn add_extern(&mut self, package: &str, rust_path: &str) {
        self.externs.insert(
            package.trim_start_matches('.').to_owned(),
            rust_path.to_owned(),
        );
    }
}
