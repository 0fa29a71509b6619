use crate::model::error::{MAX_PROBLEMS, Problem, ProblemKind};
use crate::model::tree::Span;

/// The fix for a default that breaks its rule.
pub const UNSET: &str = "the key is not set, and that is its default";

/// The errors and warnings of one load, not yet placed in their sources.
#[derive(Default)]
pub struct Problems {
    errors: Earliest,
    warnings: Earliest,
    /// Paths that a misplaced key or a failed variable was meant for. That they lack a value is the
    /// same mistake.
    homes: Vec<String>,
    /// Values that have been explained. Whatever else is wrong with them follows from that.
    settled: Vec<Problem>,
    /// The lines that a syntax error has left to a guess.
    guessed: Vec<Span>,
    /// A line that does not parse may have had any key.
    has_lost_keys: bool,
}

/// Keeps the problems that come first in reading order, and counts the rest without wording them.
#[derive(Default)]
struct Earliest {
    kept: Vec<Problem>,
    cutoff: Option<Span>,
    omitted: usize,
    is_unlimited: bool,
}

impl Earliest {
    fn wants(&self, span: Span) -> bool {
        self.cutoff.is_none_or(|cutoff| span < cutoff)
    }

    #[cold]
    fn push(&mut self, span: Span, problem: impl FnOnce() -> Problem) {
        if self.wants(span) {
            self.keep(span, problem())
        } else {
            self.omitted += 1
        }
    }

    #[inline(never)]
    fn keep(&mut self, span: Span, problem: Problem) {
        self.kept.push(problem.at(span));
        if self.kept.len() >= 2 * MAX_PROBLEMS && !self.is_unlimited {
            self.trim();
            self.cutoff = self.kept.last().map(|problem| problem.span);
        }
    }

    fn trim(&mut self) {
        self.kept.sort_by_key(|problem| problem.span);
        // A checker may repeat a declared rule.
        self.kept.dedup();
        if !self.is_unlimited {
            self.omitted += self.kept.len().saturating_sub(MAX_PROBLEMS);
            self.kept.truncate(MAX_PROBLEMS);
        }
    }
}

impl Problems {
    /// For a walk that only wants the verdict.
    pub fn discarding() -> Self {
        let none = || Earliest {
            cutoff: Some(Span::new(0, 0..0)),
            ..Earliest::default()
        };
        Self {
            errors: none(),
            warnings: none(),
            ..Self::default()
        }
    }

    #[cfg(feature = "edit")]
    pub fn unlimited() -> Self {
        Self {
            errors: Earliest {
                is_unlimited: true,
                ..Earliest::default()
            },
            ..Self::discarding()
        }
    }

    pub fn error(&mut self, span: Span, problem: impl FnOnce() -> Problem) {
        self.errors.push(span, problem);
    }

    pub fn settle(&mut self, span: Span, problem: Problem) {
        if self.settled.len() < MAX_PROBLEMS {
            self.settled.push(problem.clone().at(span));
        }
        self.error(span, || problem);
    }

    pub fn warning(&mut self, span: Span, problem: impl FnOnce() -> Problem) {
        self.warnings.push(span, problem);
    }

    pub fn extend(&mut self, problems: impl IntoIterator<Item = Problem>) {
        for problem in problems {
            self.error(problem.span, || problem);
        }
    }

    pub fn absorb(&mut self, other: Self) {
        for (ours, theirs) in [
            (&mut self.errors, other.errors),
            (&mut self.warnings, other.warnings),
        ] {
            ours.omitted += theirs.omitted;
            for problem in theirs.kept {
                ours.push(problem.span, || problem);
            }
        }
        self.homes.extend(other.homes);
        self.has_lost_keys |= other.has_lost_keys;
    }

    pub fn excuse_missing(&mut self, path: String) {
        if !path.is_empty() {
            self.homes.push(path);
        }
    }

    pub fn excuse_lines(&mut self, guessed: Vec<Span>) {
        self.guessed.extend(guessed);
    }

    pub fn excuse_all_missing(&mut self) {
        self.has_lost_keys = true;
    }

    /// Whether one of the errors that have been kept passes `test`.
    pub fn has_error(&self, test: impl Fn(&Problem) -> bool) -> bool {
        self.errors.kept.iter().any(test)
    }

    pub fn has_warnings(&self) -> bool {
        !self.warnings.kept.is_empty()
    }

    /// Makes an error of each warning.
    pub fn deny_warnings(&mut self) {
        let warnings = self.take_warnings();
        self.extend(warnings);
    }

    pub fn error_count(&self) -> usize {
        self.errors.kept.len() + self.errors.omitted
    }

    /// The errors in reading order, and how many more there were.
    pub fn take_errors(&mut self) -> (Vec<Problem>, usize) {
        let mut errors = std::mem::take(&mut self.errors);
        errors.kept.retain(|problem| {
            !self.is_excused(problem)
                && !self.follows_from_settled(problem)
                && !self.is_of_a_guess(problem)
        });
        errors.trim();
        (errors.kept, errors.omitted)
    }

    /// Whether `problem` is of a key that is only unset because of another mistake.
    fn is_excused(&self, problem: &Problem) -> bool {
        let is_absent = problem.kind() == ProblemKind::MissingKey;
        (is_absent && self.homes.iter().any(|home| home == problem.path()))
            || (self.has_lost_keys && (is_absent || problem.fix() == Some(UNSET)))
    }

    /// Whether another problem has already explained the value that `problem` is of.
    fn follows_from_settled(&self, problem: &Problem) -> bool {
        self.settled
            .iter()
            .any(|cause| cause.span == problem.span && cause != problem)
    }

    /// Whether `problem` is of a line whose meaning was only guessed after a syntax error.
    fn is_of_a_guess(&self, problem: &Problem) -> bool {
        if matches!(
            problem.kind(),
            ProblemKind::Syntax | ProblemKind::MissingKey
        ) {
            return false;
        }
        self.guessed.iter().any(|line| {
            line.source == problem.span.source
                && (line.start..=line.end).contains(&problem.span.start)
        })
    }

    pub fn take_warnings(&mut self) -> Vec<Problem> {
        self.warnings.trim();
        std::mem::take(&mut self.warnings).kept
    }
}
