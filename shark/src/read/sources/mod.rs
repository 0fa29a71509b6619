//! The first step: gets text and single values from the outside world.
//!
//! An `input` names a document. `search` and `folder` find its files, `file` or `feed` gives the
//! bytes, and `encoding` decodes them. What goes out is a `Source`, a named text with its `format`.
//! Variables (`env`, `env_file`), files of secrets (`folder`) and flags (`cli`) each go out as an
//! `assignment` instead. `variables` expands `${NAME}`.

mod assignment;
#[cfg(feature = "cli")]
pub mod cli;
mod config_paths;
mod cursor;
mod encoding;
pub mod env;
pub mod env_file;
mod feed;
mod file;
pub mod folder;
mod format;
mod input;
pub mod search;
pub mod service_links;
pub mod sharing;
mod variables;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

#[cfg(any(feature = "cli", feature = "edit"))]
pub use assignment::settable_path;
pub use assignment::{Assignment, Content, Target};
pub use config_paths::config_paths;
pub use cursor::Cursor;
pub use encoding::decode;
pub use env::{Env, variable_part};
pub use env_file::EnvFile;
pub use feed::Feed;
#[cfg(feature = "nats")]
pub use feed::LastGood;
use file::too_large;
pub use file::{read_file, read_stream};
pub use format::Format;
pub use input::{Input, StandIn, Supply, is_absent};
pub use variables::{Expander, Variables, has_placeholder, is_placeholder, placeholder_warning};

use crate::model::error::Problem;
use crate::model::path::Keys;
use crate::model::tree::Node;

pub const DEFAULT_MAX_SIZE: usize = 64 << 20;

/// Spans are 32 bits wide, and decoding UTF-16 can make a text half as long again.
pub const LARGEST_MAX_SIZE: usize = 2 << 30;

pub struct Source<'a> {
    pub name: Cow<'a, str>,
    pub text: Cow<'a, str>,
    /// Only a document has one. A variable or a flag has no text either.
    pub format: Option<Format>,
    /// Nothing has named its format, so it is taken for TOML.
    pub is_format_assumed: bool,
    /// What its paths are relative to, if it is a file.
    pub folder: Option<PathBuf>,
    /// The tree of a Rust value, which has no text.
    pub value: Option<Node<'static>>,
    /// The table of the document that is the layer.
    pub at: Keys,
    /// That table may be absent.
    pub is_optional: bool,
    /// It is a file whose bases have been read.
    pub may_extend: bool,
}

impl<'a> Source<'a> {
    pub fn new(
        name: impl Into<Cow<'a, str>>,
        text: impl Into<Cow<'a, str>>,
        format: Option<Format>,
    ) -> Self {
        Self {
            name: name.into(),
            text: text.into(),
            format,
            is_format_assumed: false,
            folder: None,
            value: None,
            at: Keys::default(),
            is_optional: false,
            may_extend: false,
        }
    }

    /// A document in `format`, or else in TOML.
    pub fn document(
        name: impl Into<Cow<'a, str>>,
        text: impl Into<Cow<'a, str>>,
        format: Option<Format>,
    ) -> Self {
        Self {
            is_format_assumed: format.is_none(),
            ..Self::new(name, text, format.or(Some(Format::Toml)))
        }
    }

    pub fn with_table_of(self, input: &Input<'_>) -> Self {
        Self {
            at: input.at.clone(),
            is_optional: input.is_optional,
            ..self
        }
    }

    /// Whether the document has the table `at`, or a syntax error that may hide it.
    pub fn may_have_table(&self) -> bool {
        self.at.is_empty()
            || self
                .parse(0)
                .whole()
                .is_none_or(|root| root.find(self.at.steps()).is_some_and(Node::is_table))
    }

    pub fn has_lines(&self) -> bool {
        self.format.is_some() || !self.text.is_empty()
    }

    pub fn from_text(
        name: &'a str,
        text: &'a str,
        format: Option<Format>,
        max_size: usize,
    ) -> Result<Self, Problem> {
        if text.len() > max_size {
            return Err(too_large(name, max_size));
        }
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        Ok(Self::document(name, text, format))
    }

    pub fn from_file(
        path: &Path,
        format: Option<Format>,
        max_size: usize,
    ) -> Result<Self, Problem> {
        let bytes = read_file(path, max_size)?;
        let source = Self::from_bytes(path.display().to_string(), bytes, format)?;
        Ok(Self {
            folder: path.parent().map(Path::to_owned),
            ..source
        })
    }

    pub fn from_bytes(
        name: String,
        bytes: Vec<u8>,
        format: Option<Format>,
    ) -> Result<Self, Problem> {
        let (text, _) = decode(&name, bytes)?;
        Ok(Self::document(name, text, format))
    }
}
