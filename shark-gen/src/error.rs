use std::fmt;
use std::path::Path;

use shark::{Location, Problem, ProblemKind};

/// Everything that is wrong with a schema.
///
/// `Display` and `Debug` both print each problem with its position and an excerpt, so that a build
/// script can return it from `main`.
#[derive(Clone)]
pub struct Error(pub(crate) shark::Error);

impl Error {
    /// The problems: all of them, or the first 100.
    pub fn problems(&self) -> impl ExactSizeIterator<Item = &Problem> {
        self.0.problems()
    }

    pub(crate) fn from_problems(mut problems: Vec<Problem>) -> Self {
        let position = |at: &Location| (at.source().to_owned(), at.line(), at.column());
        problems.sort_by_cached_key(|problem| problem.location().map(position));
        problems.dedup();
        Self(shark::Error::from_problems(problems, 0))
    }

    pub(crate) fn io(path: &Path, message: impl fmt::Display) -> Self {
        let location = Location::new(&path.to_string_lossy(), None);
        Problem::new(ProblemKind::Io, message.to_string())
            .with_location(location)
            .into()
    }
}

/// A problem with a schema or with the generator's settings.
pub(crate) fn schema_problem(message: impl AsRef<str>) -> Problem {
    Problem::new(ProblemKind::Schema, message)
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self(problem.into())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.report())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot generate the config\n\n{self}")
    }
}

impl std::error::Error for Error {}
