//! The error that serde gives when it reads a tree.

use std::fmt;

use serde::de::{self, Expected, Unexpected};

use super::Span;
use crate::model::error::ProblemKind;
use crate::model::path::{Path, Step};
use crate::model::wording::{alternatives, nearest, quoted};

/// Why serde refused a node. serde's stock messages quote the value, which may be a secret;
/// ours name only its kind.
#[derive(Debug)]
pub struct DeError(Box<Detail>);

#[derive(Debug)]
struct Detail {
    kind: ProblemKind,
    message: String,
    span: Span,
    path: Path,
    /// The value was refused for its kind: the type takes no value of that kind at all.
    is_of_kind: bool,
}

impl DeError {
    pub fn kind(&self) -> ProblemKind {
        self.0.kind
    }

    pub fn is_of_kind(&self) -> bool {
        self.0.is_of_kind
    }

    pub fn span(&self) -> Span {
        self.0.span
    }

    /// The way to the refused value from the node that was being read.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    #[cold]
    pub(super) fn within(mut self, step: Step, span: Span) -> Self {
        self.0.span = self.0.span.or(span);
        self.0.path.0.insert(0, step);
        self
    }
}

impl fmt::Display for DeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for DeError {}

impl de::Error for DeError {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(Box::new(Detail {
            kind: ProblemKind::InvalidValue,
            message: message.to_string(),
            span: Span::NONE,
            path: Path::default(),
            is_of_kind: false,
        }))
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let found = match found {
            Unexpected::Bool(_) => "a boolean",
            Unexpected::Unsigned(_) | Unexpected::Signed(_) => "an integer",
            Unexpected::Float(_) => "a float",
            Unexpected::Char(_) | Unexpected::Str(_) => "a string",
            Unexpected::Seq => "a list",
            Unexpected::Map => "a table",
            Unexpected::Other(kind)
                if kind.starts_with("a ") || kind.starts_with("an ") || kind == "null" =>
            {
                kind
            }
            _ => "another kind of value",
        };
        let mut error = Self::custom(format_args!("expected {expected}, found {found}"));
        error.0.is_of_kind = true;
        error
    }

    fn invalid_value(_: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::custom(format_args!("invalid value, expected {expected}"))
    }

    fn missing_field(key: &'static str) -> Self {
        let mut error =
            Self::custom("required key is missing").within(Step::Key(key.to_owned()), Span::NONE);
        error.0.kind = ProblemKind::MissingKey;
        error
    }

    fn unknown_field(key: &str, expected: &'static [&'static str]) -> Self {
        let fix = match nearest(key, expected.iter().copied()) {
            Some(meant) => format!("did you mean '{meant}'?"),
            None => format!(
                "expected {}",
                alternatives(expected.iter().map(|key| format!("'{key}'")))
            ),
        };
        let mut error = Self::custom(format_args!("unknown key; {fix}"));
        error.0.kind = ProblemKind::UnknownKey;
        error
    }

    fn unknown_variant(_: &str, expected: &'static [&'static str]) -> Self {
        Self::custom(format_args!(
            "expected {}",
            alternatives(expected.iter().map(|name| quoted(name)))
        ))
    }
}
