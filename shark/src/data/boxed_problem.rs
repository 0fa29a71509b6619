//! The error of code that runs for every value: decoding bytes, and reading columns.

use std::fmt::Display;

use crate::model::error::{Error, Problem, ProblemKind};
use crate::model::path::{Path, Step};

/// One problem, whose path grows on the way up. It is one word wide, so that success stays cheap.
pub struct BoxedProblem(Box<(ProblemKind, String, Path)>);

#[allow(missing_docs)]
impl BoxedProblem {
    #[cold]
    pub fn new(kind: ProblemKind, message: impl Display) -> Self {
        Self(Box::new((kind, message.to_string(), Path::default())))
    }

    #[cold]
    pub fn invalid(message: impl Display) -> Self {
        Self::new(ProblemKind::InvalidValue, message)
    }

    #[cold]
    pub fn within(mut self, step: Step) -> Self {
        self.0.2.0.insert(0, step);
        self
    }

    pub fn kind(&self) -> ProblemKind {
        self.0.0
    }

    pub fn into_problem(self) -> Problem {
        let (kind, message, path) = *self.0;
        Problem::new(kind, message).with_path(&path)
    }
}

impl From<BoxedProblem> for Error {
    fn from(problem: BoxedProblem) -> Self {
        problem.into_problem().into()
    }
}
