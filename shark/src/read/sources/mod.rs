//! The first step: gets text and single values from the outside world.

mod assignment;
#[cfg(feature = "cli")]
pub mod cli;
mod config_paths;
mod cursor;
mod encoding;
mod env;
mod env_names;
mod feed;
mod file;
mod input;

use std::borrow::Cow;
use std::path::Path;

#[cfg(feature = "edit")]
pub use assignment::settable_path;
pub use assignment::{Assignment, Effect};
pub use config_paths::config_paths;
pub use cursor::Cursor;
pub use encoding::decode;
pub use env::Env;
pub use env_names::variable_part;
pub use feed::Feed;
use file::too_large;
pub use file::{read_file, read_stream};
pub use input::Input;

use crate::model::error::Problem;

pub const DEFAULT_MAX_SIZE: usize = 64 << 20;

/// Spans are 32 bits wide, and decoding UTF-16 can make a text half as long again.
pub const LARGEST_MAX_SIZE: usize = 2 << 30;

pub struct Source<'a> {
    pub name: Cow<'a, str>,
    pub text: Cow<'a, str>,
    /// A variable or a flag has none: it has a name, and no lines.
    pub format: Option<Format>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Toml,
    Json,
    Yaml,
}

impl Format {
    /// Goes by the extension, and takes any other file for TOML.
    pub fn of(path: &Path) -> Self {
        match path.extension().map(|extension| extension.to_ascii_lowercase()).as_ref().and_then(|text| text.to_str()) {
            Some("json") => Self::Json,
            Some("yaml" | "yml") => Self::Yaml,
            _ => Self::Toml,
        }
    }
}

impl<'a> Source<'a> {
    pub fn from_text(name: &'a str, text: &'a str, format: Format, max_size: usize) -> Result<Self, Problem> {
        if text.len() > max_size {
            return Err(too_large(name, max_size));
        }
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        Ok(Self { name: name.into(), text: text.into(), format: Some(format) })
    }

    pub fn from_file(path: &Path, format: Format, max_size: usize) -> Result<Self, Problem> {
        Self::from_bytes(path.display().to_string(), read_file(path, max_size)?, format)
    }

    pub fn from_bytes(name: String, bytes: Vec<u8>, format: Format) -> Result<Self, Problem> {
        let (text, _) = decode(&name, bytes)?;
        Ok(Self { name: name.into(), text: text.into(), format: Some(format) })
    }
}
