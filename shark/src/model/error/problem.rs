use std::fmt;
use std::ops::Range;

use super::edit::{Remedy, TextEdit};
use crate::model::path::Path;
use crate::model::tree::Span;
use crate::model::wording::printable;

/// One thing that is wrong, or one warning.
#[derive(Clone, PartialEq, Eq)]
pub struct Problem {
    kind: ProblemKind,
    path: String,
    message: String,
    /// Where in `message` the fix starts.
    fix: Option<usize>,
    /// Where in its source it was found, until that is turned into a location.
    pub(crate) span: Span,
    location: Option<Box<Location>>,
    pub(crate) excerpt: Option<Box<Excerpt>>,
    remedy: Option<Box<Remedy>>,
}

/// What sort of thing a [`Problem`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProblemKind {
    /// A file could not be read or written.
    Io,
    /// A file is not in an encoding that Shark reads.
    Encoding,
    /// The input is too large or too deeply nested.
    Limit,
    /// A file is not well-formed.
    Syntax,
    /// A value has the wrong type.
    WrongType,
    /// A value has the right type but is not one of its values, such as 70000 for a `u16`.
    InvalidValue,
    /// A required key is absent.
    MissingKey,
    /// A key is not in the schema.
    UnknownKey,
    /// Two keys exclude each other.
    Conflict,
    /// A rule or a checker does not hold.
    Rule,
    /// A key or an enum value is deprecated. Always a warning.
    Deprecated,
    /// A value cannot be written in the format.
    Serialize,
    /// The program is at fault, not the config: a checker does not fit, or two names collide.
    Schema,
}

/// Where a problem or a value is: a position in a file, or a variable or flag.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    source: String,
    position: Option<(usize, usize)>,
}

/// The line that a problem is on, made safe to show.
#[derive(Clone, PartialEq, Eq)]
pub struct Excerpt {
    pub line: String,
    pub highlight: Range<usize>,
}

impl Problem {
    #[doc(hidden)]
    pub fn new(kind: ProblemKind, message: impl AsRef<str>) -> Self {
        let message = printable(message.as_ref()).into_owned();
        Self {
            kind,
            path: String::new(),
            message,
            fix: None,
            span: Span::NONE,
            location: None,
            excerpt: None,
            remedy: None,
        }
    }

    #[doc(hidden)]
    pub fn with_fix(mut self, fix: impl AsRef<str>) -> Self {
        if !fix.as_ref().is_empty() {
            self.message.push_str("; ");
            self.fix = Some(self.message.len());
            self.message.push_str(&printable(fix.as_ref()));
        }
        self
    }

    #[doc(hidden)]
    pub fn with_path(self, path: &Path) -> Self {
        Self { path: path.to_string(), ..self }
    }

    #[doc(hidden)]
    pub fn with_location(self, location: Location) -> Self {
        Self { location: Some(Box::new(location)), ..self }
    }

    pub(crate) fn with_edits(self, edits: Vec<TextEdit>, is_certain: bool) -> Self {
        Self { remedy: (!edits.is_empty()).then(|| Box::new(Remedy { edits, is_certain })), ..self }
    }

    /// The fix as replacements in the problem's file, in order. There are none if it needs a value that only you know.
    pub fn edits(&self) -> &[TextEdit] {
        self.remedy.as_ref().map_or(&[], |remedy| &remedy.edits)
    }

    /// Whether [`edits`](Self::edits) are the one plausible reading of the mistake, and so safe to make unasked.
    pub fn is_fix_certain(&self) -> bool {
        self.remedy.as_ref().is_some_and(|remedy| remedy.is_certain)
    }

    pub(crate) fn at(self, span: Span) -> Self {
        Self { span, ..self }
    }

    /// What sort of problem this is.
    pub fn kind(&self) -> ProblemKind {
        self.kind
    }

    /// The value's path, with keys as the file spells them: `backends[2].name`. It is empty for a
    /// problem with the whole input.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What is wrong, followed by the fix if there is one.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it, where Shark can tell.
    pub fn fix(&self) -> Option<&str> {
        self.message.get(self.fix?..)
    }

    /// Where the problem is. A value that was checked on its own has no location.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_deref()
    }

    /// The path and the message, without the fix.
    pub(super) fn headline(&self) -> String {
        let cause = self.fix.and_then(|fix| self.message.get(..fix - "; ".len())).unwrap_or(&self.message);
        if self.path.is_empty() { cause.to_owned() } else { format!("Field '{}': {cause}", self.path) }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        f.write_str(&self.headline())?;
        self.fix().map_or(Ok(()), |fix| write!(f, "; {fix}"))
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Location {
    #[doc(hidden)]
    pub fn new(source: &str, position: Option<(usize, usize)>) -> Self {
        Self { source: printable(source).into_owned(), position }
    }

    /// The file's path, the text's name, the variable or the flag.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The line, counted from 1. A variable, a flag or a file as a whole has none.
    pub fn line(&self) -> Option<usize> {
        self.position.map(|(line, _)| line)
    }

    /// The column, in characters counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.position.map(|(_, column)| column)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source)?;
        self.position.map_or(Ok(()), |(line, column)| write!(f, ":{line}:{column}"))
    }
}
