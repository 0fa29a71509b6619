//! The second step: turns text into a tree.
//!
//! A `Source` comes in, and `Source::parse` hands its text to `toml`, `json`, `yaml` or
//! `textproto`. `Source::parse_for` also knows the schema, and has `mend` explain each syntax error
//! and read on past it. What goes out is a `Parsed`: a tree with spans, and the problems. The value
//! of a variable or a flag has no format, so `from_text` reads it by its type. `strings` and
//! `bare_text` help to look at text that does not parse.

mod bare_text;
mod from_text;
#[cfg(feature = "json")]
mod json;
mod mend;
mod strings;
#[cfg(feature = "textproto")]
pub mod textproto;
mod toml;
mod windows_path;
#[cfg(feature = "yaml")]
mod yaml;

pub use bare_text::{is_placeholder_text, is_plain_words, resembles_keyword};
pub use from_text::{
    boolean, drops_leading_zero, from_hex, from_text, from_text_alone, from_text_like,
};
pub use mend::{MOST_ROUNDS, is_field, line_at, number_advice};
pub use strings::string_end;
pub use windows_path::is_mangled_value;
#[cfg(any(feature = "edit", feature = "fast-parse"))]
pub use windows_path::is_mangled_windows_path;

pub use self::toml::parse_value as parse_toml_value;
#[cfg(all(feature = "yaml", feature = "edit"))]
pub use self::yaml::Events as YamlEvents;
use crate::model::error::{Cause, Problem, ProblemKind};
use crate::model::tree::{MAX_DEPTH, Node, Span, Value};
use crate::model::wording::quoted;
use crate::read::sources::{Format, Source};

/// A source's tree, which has a gap wherever there is a problem.
pub struct Parsed<'a> {
    pub root: Node<'a>,
    pub problems: Vec<Problem>,
    pub warnings: Vec<Problem>,
    /// The strings that YAML has tagged as base64, in order.
    pub binaries: Vec<Span>,
    /// The lines that could only be read by guessing at a fix. Any other problem in them may come
    /// from a wrong guess.
    pub guessed: Vec<Span>,
}

impl<'a> Parsed<'a> {
    fn new(root: Node<'a>, problems: Vec<Problem>) -> Self {
        Self {
            root,
            problems,
            warnings: Vec::new(),
            binaries: Vec::new(),
            guessed: Vec::new(),
        }
    }

    fn gap(problem: Problem) -> Self {
        Self::new(
            Node {
                value: Value::Gap,
                span: problem.span,
            },
            vec![problem],
        )
    }

    /// The tree, if it has no gaps.
    pub fn whole(self) -> Option<Node<'a>> {
        if self.problems.is_empty() {
            Some(self.root)
        } else {
            None
        }
    }
}

impl Source<'_> {
    /// Parses the text in its format. `id` names this source in every span.
    pub fn parse(&self, id: u32) -> Parsed<'_> {
        if let Some(value) = &self.value {
            return Parsed::new(value.detached(Span::new(id, 0..0)), Vec::new());
        }
        #[cfg_attr(not(feature = "yaml"), expect(unused_mut))]
        let mut binaries = Vec::new();
        let outcome = match self.format.unwrap_or(Format::Toml) {
            Format::Toml => return toml::parse(&self.text, id),
            #[cfg(feature = "json")]
            format @ (Format::Json | Format::Jsonc) => json::parse(&self.text, id, format),
            #[cfg(feature = "yaml")]
            Format::Yaml => yaml::parse(&self.text, id, &mut binaries),
            #[cfg(feature = "textproto")]
            Format::Textproto => return textproto::parse_untyped(&self.text, id),
            #[cfg(not(all(feature = "json", feature = "textproto", feature = "yaml")))]
            format => {
                let feature = match format {
                    Format::Yaml => "yaml",
                    Format::Textproto => "textproto",
                    Format::Toml | Format::Json | Format::Jsonc => "json",
                };
                let message = format!("this program was built without Shark's `{feature}` feature");
                let location = crate::model::error::Location::new(&self.name, None);
                let problem =
                    Problem::new(ProblemKind::Schema, message).with_fix("use a TOML file");
                Err(problem.with_location(location).at(Span::new(id, 0..0)))
            }
        };
        match outcome {
            Ok(root) => Parsed {
                binaries,
                ..Parsed::new(root, Vec::new())
            },
            Err(problem) => Parsed::gap(problem),
        }
    }
}

/// Parses a value that is given inline, such as `[1, 2]` or `{ a = 1 }`.
pub fn parse_inline(text: &str) -> Option<Node<'_>> {
    let value = parse_toml_value(text);
    #[cfg(feature = "json")]
    if value.is_none() && text.starts_with(['[', '{']) {
        return json::parse(text, Span::NONE.source, Format::Json).ok();
    }
    value
}

/// Refuses a key that is given twice. The JSON and YAML parsers would let the second replace the
/// first.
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

pub fn duplicate_key(key: &str) -> Problem {
    let (message, fix) = Cause::DuplicateKey.words();
    Problem::new(ProblemKind::Syntax, format!("{message} {}", quoted(key)))
        .with_fix(fix)
        .with_cause(Cause::DuplicateKey)
}

fn number_too_large() -> Problem {
    Problem::new(
        ProblemKind::InvalidValue,
        "the number is out of range for every numeric type",
    )
}

pub fn too_deep() -> Problem {
    Problem::new(
        ProblemKind::Limit,
        format!("tables and lists are nested deeper than the limit of {MAX_DEPTH} levels"),
    )
}
