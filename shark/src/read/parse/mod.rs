//! The second step: turns text into a tree.

pub mod bare;
mod from_text;
#[cfg(feature = "json")]
mod json;
mod toml;
#[cfg(feature = "yaml")]
mod yaml;

pub use from_text::from_text;

pub use self::toml::{is_mangled_windows_path, parse_value as parse_toml_value, string_end};
use crate::model::error::{Problem, ProblemKind};
use crate::model::tree::{MAX_DEPTH, Node, Span};
use crate::model::wording::quoted;
use crate::read::sources::{Format, Source};

impl Source<'_> {
    /// Parses the text. `id` goes into every span.
    pub fn parse(&self, id: u32) -> Result<Node<'_>, Vec<Problem>> {
        match self.format.unwrap_or(Format::Toml) {
            Format::Toml => toml::parse(&self.text, id),
            #[cfg(feature = "json")]
            Format::Json => json::parse(&self.text, id).map_err(|problem| vec![problem]),
            #[cfg(feature = "yaml")]
            Format::Yaml => yaml::parse(&self.text, id).map_err(|problem| vec![problem]),
            #[cfg(not(all(feature = "json", feature = "yaml")))]
            format => {
                let feature = if format == Format::Json { "json" } else { "yaml" };
                let problem = Problem::new(
                    ProblemKind::Schema,
                    format!("this program was built without Shark's `{feature}` feature"),
                );
                let problem = problem
                    .with_fix("use a TOML file")
                    .with_location(crate::model::error::Location::new(&self.name, None));
                Err(vec![problem.at(Span::new(id, 0..0))])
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
fn check_keys_differ(entries: &[crate::model::tree::Entry<'_>]) -> Result<(), Problem> {
    let mut seen = std::collections::HashSet::with_capacity(entries.len());
    for entry in entries {
        if !seen.insert(&entry.key) {
            return Err(duplicate_key(&entry.key).at(entry.span));
        }
    }
    Ok(())
}

fn duplicate_key(key: &str) -> Problem {
    Problem::new(ProblemKind::Syntax, format!("duplicate key {}", quoted(key)))
        .with_fix("it is defined above, so keep one of the two")
}

fn number_too_large() -> Problem {
    Problem::new(ProblemKind::InvalidValue, "the number is out of range for every numeric type")
}

pub fn too_deep() -> Problem {
    Problem::new(ProblemKind::Limit, format!("tables and lists are nested deeper than the limit of {MAX_DEPTH} levels"))
}
