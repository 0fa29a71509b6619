use crate::model::error::{MAX_PROBLEMS, Problem, ProblemKind};
use crate::model::tree::Span;

/// A problem, and where it was found.
pub type Flaw = (Span, Problem);

/// The errors and warnings of one load, not yet placed in their sources.
#[derive(Default)]
pub struct Findings {
    errors: Earliest,
    warnings: Earliest,
    /// Paths that a misplaced key or a failed variable was meant for. That they lack a value is the same mistake.
    homes: Vec<String>,
}

/// Keeps the problems that come first in reading order, and counts the rest without wording them.
#[derive(Default)]
struct Earliest {
    kept: Vec<Flaw>,
    cutoff: Option<Span>,
    omitted: usize,
}

impl Earliest {
    fn wants(&self, span: Span) -> bool {
        self.cutoff.is_none_or(|cutoff| span < cutoff)
    }

    #[cold]
    fn push(&mut self, span: Span, problem: impl FnOnce() -> Problem) {
        if !self.wants(span) {
            self.omitted += 1;
            return;
        }
        self.kept.push((span, problem()));
        if self.kept.len() >= 2 * MAX_PROBLEMS {
            self.trim();
            self.cutoff = self.kept.last().map(|&(span, _)| span);
        }
    }

    fn trim(&mut self) {
        self.kept.sort_by_key(|&(span, _)| span);
        // A checker may repeat a declared rule.
        self.kept.dedup();
        self.omitted += self.kept.len().saturating_sub(MAX_PROBLEMS);
        self.kept.truncate(MAX_PROBLEMS);
    }
}

impl Findings {
    /// For a walk that only wants the verdict.
    pub fn discarding() -> Self {
        let none = || Earliest { cutoff: Some(Span::new(0, 0..0)), ..Earliest::default() };
        Self { errors: none(), warnings: none(), homes: Vec::new() }
    }

    pub fn error(&mut self, span: Span, problem: impl FnOnce() -> Problem) {
        self.errors.push(span, problem);
    }

    pub fn warning(&mut self, span: Span, problem: impl FnOnce() -> Problem) {
        self.warnings.push(span, problem);
    }

    pub fn extend(&mut self, flaws: impl IntoIterator<Item = Flaw>) {
        flaws.into_iter().for_each(|(span, problem)| self.error(span, || problem));
    }

    pub fn absorb(&mut self, other: Self) {
        for (ours, theirs) in [(&mut self.errors, other.errors), (&mut self.warnings, other.warnings)] {
            ours.omitted += theirs.omitted;
            theirs.kept.into_iter().for_each(|(span, problem)| ours.push(span, || problem));
        }
        self.homes.extend(other.homes);
    }

    pub fn excuse_missing(&mut self, path: String) {
        if !path.is_empty() {
            self.homes.push(path);
        }
    }

    #[cfg(feature = "fast-parse")]
    pub fn is_empty(&self) -> bool {
        self.error_count() + self.warnings.kept.len() + self.warnings.omitted == 0
    }

    pub fn error_count(&self) -> usize {
        self.errors.kept.len() + self.errors.omitted
    }

    /// The errors in reading order, and how many more there were.
    pub fn take_errors(&mut self) -> (Vec<Flaw>, usize) {
        let mut errors = std::mem::take(&mut self.errors);
        let homes = &self.homes;
        let is_excused = |problem: &Problem| {
            problem.kind() == ProblemKind::MissingKey && homes.iter().any(|home| home == problem.path())
        };
        errors.kept.retain(|(_, problem)| !is_excused(problem));
        errors.trim();
        (errors.kept, errors.omitted)
    }

    pub fn take_warnings(&mut self) -> Vec<Flaw> {
        self.warnings.trim();
        std::mem::take(&mut self.warnings).kept
    }
}
