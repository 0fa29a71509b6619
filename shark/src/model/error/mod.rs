//! What went wrong, ready to be shown.
//!
//! Each mistake that a load, check or write finds comes in as a [`Problem`] (`problem.rs`). A
//! syntax error has a [`Cause`] (`cause.rs`), and a problem whose fix is known has the edits that
//! make it (`edit.rs`). The problems go out together as one [`Error`], which prints a line for
//! each, or is drawn with excerpts of the sources by `report.rs`.

mod cause;
mod edit;
mod io_source;
mod problem;
mod report;

use std::fmt;

pub use cause::Cause;
pub use edit::{Basis, TextEdit};
pub use problem::{Excerpt, Location, Problem, ProblemKind};
use report::Palette;

/// At most this many problems are kept. The rest are counted.
pub const MAX_PROBLEMS: usize = 100;

/// `Result` with Shark's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Every problem that one load, check or write found, in file order.
///
/// `Display` and `Debug` both print one line per problem, so `fn main() -> shark::Result<()>` reads
/// well.
///
/// ```
/// use shark::{Deserialize, ProblemKind, Serialize, SharkConfig};
///
/// #[derive(Debug, Serialize, Deserialize, SharkConfig)]
/// struct Server {
///     port: u16,
/// }
///
/// let error = Server::parse_toml_str("prot = 80").unwrap_err();
/// assert_eq!(error.to_string(), "<string>:1:1: Field 'prot': unknown key; did you mean 'port'?");
/// assert!(error.problems().all(|problem| problem.kind() == ProblemKind::UnknownKey));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    problems: Vec<Problem>,
    omitted: usize,
}

impl Error {
    #[doc(hidden)]
    pub fn from_problems(problems: impl IntoIterator<Item = Problem>, omitted: usize) -> Self {
        let mut problems = problems.into_iter();
        let kept = problems.by_ref().take(MAX_PROBLEMS).collect();
        Self {
            problems: kept,
            omitted: omitted + problems.count(),
        }
    }

    /// The problems: all of them, or the first 100.
    pub fn problems(
        &self,
    ) -> impl ExactSizeIterator<Item = &Problem> + DoubleEndedIterator + Clone {
        self.problems.iter()
    }

    /// How many more problems there were than [`problems`](Self::problems) gives.
    pub fn omitted(&self) -> usize {
        self.omitted
    }

    /// The problems with excerpts of their sources, as a compiler would draw them.
    ///
    /// ```
    /// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    /// # struct Server { port: u16 }
    /// let error = shark::Loader::<Server>::new().text("app.toml", "prot = 80").load().unwrap_err();
    /// assert!(error.report().contains("1 | prot = 80"));
    /// ```
    pub fn report(&self) -> String {
        report::render(&self.problems, self.omitted, Palette::NO_COLOR)
    }

    /// The same as [`report`](Self::report), with colours for a terminal.
    pub fn report_in_color(&self) -> String {
        report::render(&self.problems, self.omitted, Palette::COLOR)
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self {
            problems: vec![problem],
            omitted: 0,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = self
            .problems
            .iter()
            .map(Problem::to_string)
            .chain(report::omission(self.omitted));
        f.write_str(&lines.collect::<Vec<_>>().join("\n"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// If a file could not be read or written, the source is the first such `std::io::Error`.
///
/// ```
/// use std::error::Error;
/// use std::io;
///
/// # #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
/// # struct Server { port: u16 }
/// let error = shark::Loader::<Server>::new().file("absent.toml").load().unwrap_err();
/// let source = error.source().and_then(|source| source.downcast_ref::<io::Error>());
/// assert_eq!(source.map(io::Error::kind), Some(io::ErrorKind::NotFound));
/// ```
impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        let error = self.problems.iter().find_map(Problem::io_error)?;
        Some(error)
    }
}
