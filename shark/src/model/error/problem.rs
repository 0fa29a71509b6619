use std::ops::Range;
use std::sync::Arc;
use std::{fmt, io};

use super::Cause;
use super::edit::{Basis, Remedy, TextEdit};
use super::io_source::IoSource;
use crate::model::path::Path;
use crate::model::tree::Span;
use crate::model::url_password;
use crate::model::wording::printable;

/// One thing that is wrong, or one warning.
///
/// ```
/// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
/// # struct Server { port: u16 }
/// let error = shark::Loader::<Server>::new().text("app.toml", "prot = 80").load().unwrap_err();
/// let problem = error.problems().next().unwrap();
/// assert_eq!(problem.kind(), shark::ProblemKind::UnknownKey);
/// assert_eq!(problem.path(), "prot");
/// assert_eq!(problem.fix(), Some("did you mean 'port'?"));
/// assert_eq!(problem.location().and_then(shark::Location::line), Some(1));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Problem {
    /// Where in its source it was found, until that is turned into a location.
    pub(crate) span: Span,
    /// Shared, so that a problem is cheap to move and to copy.
    detail: Arc<Detail>,
}

#[derive(Clone, PartialEq, Eq)]
struct Detail {
    kind: ProblemKind,
    path: String,
    message: String,
    /// Where in `message` the fix starts.
    fix: Option<usize>,
    location: Option<Location>,
    excerpt: Option<Excerpt>,
    remedy: Option<Remedy>,
    /// Only an error from a parser has one.
    cause: Option<Cause>,
    io_source: Option<IoSource>,
    is_for_the_programmer: bool,
    /// The bytes of its file that it is about, once it has been placed.
    extent: Option<Range<usize>>,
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
        Self::worded(kind, message.as_ref())
    }

    #[cold]
    fn worded(kind: ProblemKind, message: &str) -> Self {
        let message = printable(&url_password::hide(message)).into_owned();
        let detail = Detail {
            kind,
            path: String::new(),
            message,
            fix: None,
            location: None,
            excerpt: None,
            remedy: None,
            cause: None,
            io_source: None,
            is_for_the_programmer: false,
            extent: None,
        };
        Self {
            span: Span::NONE,
            detail: Arc::new(detail),
        }
    }

    /// A syntax error of which only the cause is known.
    pub(crate) fn of(cause: Cause) -> Self {
        let (message, fix) = cause.words();
        Self::new(ProblemKind::Syntax, message)
            .with_fix(fix)
            .with_cause(cause)
    }

    pub(crate) fn with_cause(mut self, cause: Cause) -> Self {
        self.detail_mut().cause = Some(cause);
        self
    }

    pub(crate) fn cause(&self) -> Option<Cause> {
        self.detail.cause
    }

    #[cold]
    pub(crate) fn caused_by(mut self, error: &io::Error) -> Self {
        self.detail_mut().io_source = Some(IoSource::of(error));
        self
    }

    pub(super) fn io_error(&self) -> Option<&io::Error> {
        Some(self.detail.io_source.as_ref()?.error())
    }

    /// Marks a warning that whoever runs the program can do nothing about.
    pub(crate) fn for_the_programmer(mut self) -> Self {
        self.detail_mut().is_for_the_programmer = true;
        self
    }

    pub(crate) fn is_for_the_programmer(&self) -> bool {
        self.detail.is_for_the_programmer
    }

    pub(crate) fn with_extent(mut self, extent: Range<usize>) -> Self {
        self.detail_mut().extent = Some(extent);
        self
    }

    #[doc(hidden)]
    pub fn extent(&self) -> Option<Range<usize>> {
        self.detail.extent.clone()
    }

    #[cold]
    fn detail_mut(&mut self) -> &mut Detail {
        Arc::make_mut(&mut self.detail)
    }

    #[doc(hidden)]
    pub fn with_fix(self, fix: impl AsRef<str>) -> Self {
        self.advised(fix.as_ref())
    }

    #[cold]
    fn advised(mut self, fix: &str) -> Self {
        if !fix.is_empty() {
            let detail = self.detail_mut();
            detail.message.push_str("; ");
            detail.fix = Some(detail.message.len());
            detail
                .message
                .push_str(&printable(&url_password::hide(fix)));
        }
        self
    }

    #[doc(hidden)]
    #[cold]
    pub fn with_path(mut self, path: &Path) -> Self {
        self.detail_mut().path = path.to_string();
        self
    }

    #[doc(hidden)]
    #[cold]
    pub fn with_location(mut self, location: Location) -> Self {
        self.detail_mut().location = Some(location);
        self
    }

    /// What is wrong with a file or a folder as a whole.
    #[cold]
    pub(crate) fn of_file(path: &std::path::Path, message: impl AsRef<str>) -> Self {
        Self::new(ProblemKind::Io, message)
            .with_location(Location::new(&path.to_string_lossy(), None))
    }

    pub(crate) fn with_edits(mut self, edits: Vec<TextEdit>, basis: Basis) -> Self {
        self.detail_mut().remedy = if edits.is_empty() {
            None
        } else {
            Some(Remedy {
                edits,
                basis,
                is_certain: false,
            })
        };
        self
    }

    pub(crate) fn basis(&self) -> Basis {
        match &self.detail.remedy {
            Some(remedy) => remedy.basis,
            None => Basis::Guess,
        }
    }

    /// Only `read::report::certainty` calls this.
    pub(crate) fn mark_certain(&mut self) {
        if let Some(remedy) = &mut self.detail_mut().remedy {
            remedy.is_certain = true;
        }
    }

    #[cold]
    pub(crate) fn with_excerpt(mut self, excerpt: Option<Excerpt>) -> Self {
        self.detail_mut().excerpt = excerpt;
        self
    }

    pub(crate) fn excerpt(&self) -> Option<&Excerpt> {
        self.detail.excerpt.as_ref()
    }

    /// The fix as replacements in the problem's file, in order. There are none if it needs a value
    /// that only you know.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// let mut text = String::from("Port = 80");
    /// let error = shark::Loader::<Server>::new().text("app.toml", &text).load().unwrap_err();
    /// let problem = error.problems().next().unwrap();
    /// assert!(problem.is_fix_certain());
    /// for edit in problem.edits().iter().rev() {
    ///     text.replace_range(edit.range(), edit.replacement());
    /// }
    /// assert_eq!(text, "port = 80");
    /// ```
    pub fn edits(&self) -> &[TextEdit] {
        match &self.detail.remedy {
            Some(remedy) => &remedy.edits,
            None => &[],
        }
    }

    /// Whether [`edits`](Self::edits) are proven to mend the mistake and nothing else, and so safe
    /// to make unasked.
    pub fn is_fix_certain(&self) -> bool {
        self.detail
            .remedy
            .as_ref()
            .is_some_and(|remedy| remedy.is_certain)
    }

    /// The same problem, in a text that has `lines` more lines and `bytes` more bytes before it.
    #[cfg(feature = "__dynamic")]
    pub(crate) fn moved_down(mut self, lines: usize, bytes: usize) -> Self {
        let moved = |range: &Range<usize>| range.start + bytes..range.end + bytes;
        let detail = self.detail_mut();
        if let Some(location) = &mut detail.location {
            let (line, column) = location.position.unwrap_or((1, 1));
            location.position = Some((line + lines, column));
        }
        detail.extent = detail.extent.as_ref().map(moved);
        if let Some(remedy) = &mut detail.remedy {
            for edit in &mut remedy.edits {
                edit.range = moved(&edit.range);
            }
        }
        self
    }

    pub(crate) fn at(self, span: Span) -> Self {
        Self { span, ..self }
    }

    /// What sort of problem this is.
    pub fn kind(&self) -> ProblemKind {
        self.detail.kind
    }

    /// The value's path, with keys as the file spells them: `backends[2].name`. It is empty for a
    /// problem with the whole input.
    pub fn path(&self) -> &str {
        &self.detail.path
    }

    /// What is wrong, followed by the fix if there is one.
    pub fn message(&self) -> &str {
        &self.detail.message
    }

    /// What to do about it, where Shark can tell.
    pub fn fix(&self) -> Option<&str> {
        self.detail.message.get(self.detail.fix?..)
    }

    /// Where the problem is. A value that was checked on its own has no location.
    pub fn location(&self) -> Option<&Location> {
        self.detail.location.as_ref()
    }

    /// The path and the message, without the fix.
    pub(super) fn headline(&self) -> String {
        let message = self.message();
        let cause = match self.detail.fix {
            Some(fix) => message.get(..fix - "; ".len()).unwrap_or(message),
            None => message,
        };
        if self.detail.path.is_empty() {
            cause.to_owned()
        } else {
            format!("Field '{}': {cause}", self.detail.path)
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.detail.location {
            write!(f, "{location}: ")?;
        }
        f.write_str(&self.headline())?;
        if let Some(fix) = self.fix() {
            write!(f, "; {fix}")?;
        }
        Ok(())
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
        Self {
            source: printable(&url_password::hide(source)).into_owned(),
            position,
        }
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
        if let Some((line, column)) = self.position {
            write!(f, ":{line}:{column}")?;
        }
        Ok(())
    }
}
