//! Gets text from the outside world and parses it into documents.

pub mod bare;
mod cursor;
mod encoding;
#[cfg(feature = "json")]
mod json;
mod nesting;
mod toml;
mod toml_hints;
#[cfg(feature = "yaml")]
mod yaml;

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub use cursor::Cursor;
pub use encoding::{Encoding, decode};
pub use nesting::string_end;
pub use toml_hints::is_mangled_windows_path;

pub use self::toml::parse_value as parse_toml_value;
use crate::document::{MAX_DEPTH, Node, Span};
use crate::error::{Location, Problem, ProblemKind};
use crate::wording::quoted;

pub const DEFAULT_MAX_SIZE: usize = 64 << 20;

/// Spans are 32 bits wide, and decoding UTF-16 can make a text half as long again.
pub const LARGEST_MAX_SIZE: usize = 2 << 30;

pub struct Source<'a> {
    pub name: Cow<'a, str>,
    pub text: Cow<'a, str>,
    pub format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Toml,
    Json,
    Yaml,
    /// A variable or a flag: it has a name, and no lines.
    Single,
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

/// A problem that a parser found, and where.
pub type Flaw = (Span, Problem);

impl<'a> Source<'a> {
    pub fn from_text(name: &'a str, text: &'a str, format: Format, max_size: usize) -> Result<Self, Problem> {
        if text.len() > max_size {
            return Err(too_large(name, max_size));
        }
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        Ok(Self { name: name.into(), text: text.into(), format })
    }

    pub fn from_file(path: &Path, format: Format, max_size: usize) -> Result<Self, Problem> {
        Self::from_bytes(path.display().to_string(), read_file(path, max_size)?, format)
    }

    pub fn from_bytes(name: String, bytes: Vec<u8>, format: Format) -> Result<Self, Problem> {
        let (text, _) = decode(&name, bytes)?;
        Ok(Self { name: name.into(), text: text.into(), format })
    }

    /// Parses the text. `id` goes into every span.
    pub fn parse(&self, id: u32) -> Result<Node<'_>, Vec<Flaw>> {
        match self.format {
            Format::Toml => toml::parse(&self.text, id),
            #[cfg(feature = "json")]
            Format::Json => json::parse(&self.text, id).map_err(|flaw| vec![flaw]),
            #[cfg(feature = "yaml")]
            Format::Yaml => yaml::parse(&self.text, id).map_err(|flaw| vec![flaw]),
            format => {
                let feature = if format == Format::Json { "json" } else { "yaml" };
                let problem = Problem::new(
                    ProblemKind::Schema,
                    format!("this program was built without Shark's `{feature}` feature"),
                );
                Err(vec![(
                    Span::new(id, 0..0),
                    problem.with_fix("use a TOML file").with_location(Location::new(&self.name, None)),
                )])
            }
        }
    }
}

/// Parses a value that is given inline, such as `[1, 2]` or `{ a = 1 }`.
pub fn parse_inline(text: &str) -> Option<Node<'_>> {
    let value = parse_toml_value(text);
    #[cfg(feature = "json")]
    let value = value.or_else(|| json::parse(text, Span::NONE.source).ok().filter(|_| text.starts_with(['[', '{'])));
    value
}

/// The second of two entries with one key, which JSON and YAML parsers let replace the first.
#[cfg(any(feature = "json", feature = "yaml"))]
fn check_keys_differ(entries: &[crate::document::Entry<'_>]) -> Result<(), Flaw> {
    let mut seen = std::collections::HashSet::with_capacity(entries.len());
    entries
        .iter()
        .find(|entry| !seen.insert(&entry.key))
        .map_or(Ok(()), |entry| Err((entry.span, duplicate_key(&entry.key))))
}

fn duplicate_key(key: &str) -> Problem {
    Problem::new(ProblemKind::Syntax, format!("duplicate key {}", quoted(key)))
        .with_fix("it is defined above, so keep one of the two")
}

fn number_too_large() -> Problem {
    Problem::new(ProblemKind::InvalidValue, "the number is out of range for every numeric type")
}

pub fn read_file(path: &Path, max_size: usize) -> Result<Vec<u8>, Problem> {
    let name = path.display().to_string();
    let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
    match file.metadata() {
        Ok(metadata) if metadata.is_dir() => Err(unreadable(&name, &io::ErrorKind::IsADirectory.into())),
        Ok(metadata) if metadata.len() > max_size as u64 => Err(too_large(&name, max_size)),
        metadata => read_stream(&name, file, metadata.map_or(0, |metadata| metadata.len() as usize), max_size),
    }
}

/// Reads to the end, or stops just past `max_size`: a pipe or a device may have no end.
pub fn read_stream(name: &str, stream: impl Read, size_hint: usize, max_size: usize) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::with_capacity(size_hint);
    let mut stream = stream.take(max_size as u64);
    let beyond =
        stream.read_to_end(&mut bytes).and_then(|_| io::copy(&mut stream.into_inner().take(1), &mut io::sink()));
    match beyond.map_err(|error| unreadable(name, &error))? {
        0 => Ok(bytes),
        _ => Err(too_large(name, max_size)),
    }
}

fn unreadable(name: &str, error: &io::Error) -> Problem {
    let message = match error.kind() {
        io::ErrorKind::NotFound => "file not found".to_owned(),
        io::ErrorKind::IsADirectory => "this is a directory (a folder), not a file".to_owned(),
        _ => format!("cannot read the file: {error}"),
    };
    Problem::new(ProblemKind::Io, message).with_location(Location::new(name, None))
}

fn too_large(name: &str, max_size: usize) -> Problem {
    let limit = match max_size {
        size if size > 0 && size.is_multiple_of(1 << 20) => format!("{} MiB", size >> 20),
        size => format!("{size} bytes"),
    };
    Problem::new(ProblemKind::Limit, format!("the input is larger than the size limit of {limit}"))
        .with_location(Location::new(name, None))
}

pub fn too_deep() -> Problem {
    Problem::new(ProblemKind::Limit, format!("tables and lists are nested deeper than the limit of {MAX_DEPTH} levels"))
}
