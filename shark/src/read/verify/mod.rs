//! The fourth step: decides whether the merged tree is a valid config, and if not, finds every
//! reason.
//!
//! The merged tree comes in as a `Merged`. serde reads it first, and compiled code runs the rules
//! on what it made. If serde takes the tree, `audit` adds what it has lost in silence. If it
//! refuses, `inspect` explains why. With no Rust type, as in the command, `inspect` is the judge.
//! `check` has the rules that a program adds at run time. The value goes out with its warnings, or
//! else an error with every problem.

mod audit;
pub mod check;
mod inspect;

use std::marker::PhantomData;

use audit::{Auditor, Findings};
#[cfg(any(feature = "edit", feature = "__dynamic"))]
pub use inspect::renamed;
pub use inspect::{At, Inspector, Options, Scrutiny, is_readable, must_be_set};

use crate::model::describe::Loadable;
use crate::model::error::{Error, Problem, ProblemKind, Result};
use crate::model::path::Keys;
use crate::model::rules::{Violation, Violations};
use crate::model::schema::Schema;
use crate::model::tree::{DeError, Folders, Lent, Node, Sightings};
use crate::read::merge::{Begun, Guesses, ValueFile};
use crate::read::report::Locator;
use crate::read::sources::{Input, Source};
use crate::read::warnings::{self, LastResort};
use crate::read::{Plan, Problems};

pub struct Merged<'a> {
    pub schema: &'a Schema,
    pub sources: &'a [Source<'a>],
    pub root: Node<'a>,
    pub problems: Problems,
    /// The files that single values were read from.
    pub files: Vec<ValueFile>,
    pub guesses: Guesses,
    pub begun: Begun,
    /// A source could not be read at all, so there is no tree to judge.
    pub is_stopped: bool,
    pub last_resort: LastResort,
}

/// What serde has made of a tree.
#[allow(
    clippy::large_enum_variant,
    reason = "a load has one, and the large variant is the usual one"
)]
pub enum Attempt<T> {
    Taken(Taken<T>),
    Refused(DeError),
    /// The tree has gaps.
    NotTried,
}

pub struct Taken<T> {
    value: T,
    violations: Violations,
    sightings: Sightings,
    audit: Option<(Problems, Findings)>,
}

/// A function that has serde read the `section` of a tree, and runs the compiled rules.
pub fn read_value<T: Loadable>(
    section: &Keys,
) -> impl Fn(&Node<'_>, &mut Violations) -> Result<T, DeError> {
    move |root, out| {
        let value: T = root.read_at(section.steps(), PhantomData)?;
        let mark = out.mark();
        value.check_rules(out);
        for key in section.iter().rev() {
            out.in_field(mark, key);
        }
        Ok(value)
    }
}

impl<'a> Merged<'a> {
    pub fn new(
        schema: &'a Schema,
        sources: &'a [Source<'a>],
        root: Node<'a>,
        problems: Problems,
    ) -> Self {
        let guesses = Guesses::default();
        Self {
            schema,
            sources,
            root,
            problems,
            files: Vec::new(),
            guesses,
            begun: Begun::default(),
            is_stopped: false,
            last_resort: LastResort::Nothing,
        }
    }

    /// Makes a value with `read`, and gives it with the warnings.
    pub fn accept<T>(
        &mut self,
        plan: &Plan<'_>,
        mut read: impl FnMut(&Node<'_>, &mut Violations) -> Result<T, DeError>,
    ) -> Result<(T, Vec<Problem>)> {
        let _folders = self.lend_folders();
        if plan.scrutiny == Scrutiny::Form {
            let attempt = self.attempt(&mut read);
            return self.conclude(plan, attempt);
        }
        if !self.is_stopped {
            self.run_checkers(plan)?;
            let problems = self.inspect(plan, plan.scrutiny);
            self.problems.absorb(problems);
        }
        if self.problems.error_count() > 0 {
            return Err(self.take_error(plan));
        }
        match read(&self.root, &mut Violations::default()) {
            Ok(value) => Ok((value, self.finish(plan)?)),
            Err(error) => Err(self.refuse(plan, Some(error))),
        }
    }

    /// Hold the result while any value is read from the tree.
    pub fn lend_folders(&self) -> Lent {
        let sources = if self.schema.needs().folders {
            self.sources
        } else {
            &[]
        };
        Folders::lend(sources.iter().map(|source| source.folder.as_deref()))
    }

    /// The tree must stay where it is from here on, since the sightings are of its nodes.
    pub fn attempt<T>(
        &mut self,
        read: &mut impl FnMut(&Node<'_>, &mut Violations) -> Result<T, DeError>,
    ) -> Attempt<T> {
        if self.is_stopped || (self.problems.error_count() > 0 && self.root.has_gap()) {
            return Attempt::NotTried;
        }
        let detail = self.schema.needs().sightings;
        let outcome = self.guesses.settle(&mut self.root, |root| {
            let mut violations = Violations::default();
            let (value, sightings) = Sightings::during(detail, || read(root, &mut violations));
            Ok(Taken {
                value: value?,
                violations,
                sightings,
                audit: None,
            })
        });
        match outcome {
            Ok(taken) => Attempt::Taken(taken),
            Err(error) => Attempt::Refused(error),
        }
    }

    /// Whether the attempt has given a good config, and asking the foreign types could not change
    /// that.
    pub fn is_settled<T>(&self, plan: &Plan<'_>, attempt: &mut Attempt<T>) -> bool {
        let Attempt::Taken(taken) = attempt else {
            return false;
        };
        if self.problems.error_count() > 0 || !taken.violations.found.is_empty() {
            return false;
        }
        let audit = self.audit(plan, &taken.sightings, &taken.violations);
        let (problems, findings) = taken.audit.insert(audit);
        problems.error_count() == 0 && !findings.needs_asking
    }

    /// Goes on as `other`, which has merged the same sources with a fuller schema. serde reads
    /// again only if the tree has changed.
    pub fn retry<T>(
        &mut self,
        mut other: Self,
        attempt: Attempt<T>,
        read: &mut impl FnMut(&Node<'_>, &mut Violations) -> Result<T, DeError>,
    ) -> Attempt<T> {
        if let Attempt::Taken(taken) = attempt
            && other.root.to_inline() == self.root.to_inline()
        {
            self.schema = other.schema;
            self.problems = other.problems;
            return Attempt::Taken(Taken {
                audit: None,
                ..taken
            });
        }
        other.last_resort = self.last_resort;
        *self = other;
        self.attempt(read)
    }

    pub fn conclude<T>(
        &mut self,
        plan: &Plan<'_>,
        attempt: Attempt<T>,
    ) -> Result<(T, Vec<Problem>)> {
        if !self.is_stopped {
            self.run_checkers(plan)?;
        }
        match attempt {
            Attempt::Taken(Taken {
                value,
                violations,
                sightings,
                audit,
            }) => {
                let (problems, findings) =
                    audit.unwrap_or_else(|| self.audit(plan, &sightings, &violations));
                Ok((value, self.judge(plan, problems, findings, violations)?))
            }
            Attempt::Refused(error) => Err(self.refuse(plan, Some(error))),
            Attempt::NotTried if self.is_stopped => Err(self.take_error(plan)),
            Attempt::NotTried => Err(self.refuse(plan, None)),
        }
    }

    fn audit(
        &self,
        plan: &Plan<'_>,
        sightings: &Sightings,
        violations: &Violations,
    ) -> (Problems, Findings) {
        let mut problems = Problems::default();
        let mut findings = Findings::default();
        let mut auditor = Auditor {
            inspector: Inspector::new(
                self.schema,
                self.sources,
                &mut problems,
                self.options(plan, Scrutiny::Form),
            ),
            sightings,
            has_empty_flatten: violations.has_empty_flatten,
            has_asked: self.schema.is_whole(),
            findings: &mut findings,
        };
        auditor.root(&self.root);
        (problems, findings)
    }

    /// The warnings of a tree that serde has taken, or its problems.
    fn judge(
        &mut self,
        plan: &Plan<'_>,
        mut problems: Problems,
        findings: Findings,
        violations: Violations,
    ) -> Result<Vec<Problem>> {
        if !violations.found.is_empty() {
            let options = self.options(plan, Scrutiny::Form);
            Inspector::new(self.schema, self.sources, &mut problems, options)
                .place_violations(violations.found, &self.root);
        }
        findings.unseen.warn(&mut problems);
        for (span, loss) in self.begun.losses(self.schema, &self.root) {
            problems.warning(span, || loss);
        }
        self.problems.absorb(problems);
        if self.problems.error_count() > 0 {
            return Err(self.take_error(plan));
        }
        self.finish(plan)
    }

    fn finish(&mut self, plan: &Plan<'_>) -> Result<Vec<Problem>> {
        if plan.denies_warnings && self.problems.has_warnings() {
            return Err(self.take_error(plan));
        }
        for feed in plan.inputs.iter().filter_map(Input::feed) {
            for source in self.sources {
                if source.name == feed.name {
                    feed.keep(&source.text);
                }
            }
        }
        Ok(self.tell_warnings(plan))
    }

    fn run_checkers(&mut self, plan: &Plan<'_>) -> Result<()> {
        if plan.checkers.is_empty() {
            return Ok(());
        }
        let has_gaps = self.root.has_gap();
        let mut inspector = Inspector::new(
            self.schema,
            self.sources,
            &mut self.problems,
            Options::default(),
        );
        let mut misfits = Vec::new();
        for (path, checker) in &plan.checkers {
            match checker.bind(self.schema, path) {
                Ok(_) if has_gaps => {}
                Ok(rules) => {
                    for rule in &rules {
                        rule.apply(&mut inspector, &self.root);
                    }
                }
                Err(misfit) => misfits.push(misfit),
            }
        }
        if misfits.is_empty() {
            Ok(())
        } else {
            Err(Error::from_problems(misfits, 0))
        }
    }

    fn options(&self, plan: &Plan<'_>, scrutiny: Scrutiny) -> Options {
        let mut files = self
            .sources
            .iter()
            .filter(|source| source.format.is_some())
            .peekable();
        let empty_file = files.peek().is_some()
            && files.all(|file| file.text.trim_start().is_empty())
            && self.root.entries().is_empty();
        Options {
            scrutiny,
            allow_unknown: plan.allow_unknown,
            empty_file,
            interpolated: plan.interpolate,
            has_gaps: self.problems.error_count() > 0 || plan.leaves_unset,
            ..Options::default()
        }
    }

    fn inspect(&self, plan: &Plan<'_>, scrutiny: Scrutiny) -> Problems {
        let mut problems = Problems::default();
        let mut inspector = Inspector::new(
            self.schema,
            self.sources,
            &mut problems,
            self.options(plan, scrutiny),
        );
        inspector.value(self.schema.root(), &self.root, &At::root(self.root.span));
        problems
    }

    /// Explains why serde has refused the tree, or could not be given it.
    #[cold]
    fn refuse(&mut self, plan: &Plan<'_>, error: Option<DeError>) -> Error {
        let mut problems = if plan.scrutiny == Scrutiny::Form {
            self.inspect(plan, Scrutiny::Rules)
        } else {
            Problems::default()
        };
        // Rust code can refuse what the schema allows.
        let is_explained = problems.has_error(|problem| problem.kind() != ProblemKind::Rule);
        if !is_explained && let Some(error) = error {
            let mut violation = Violation::new(&error);
            if self.schema.may_hold_secret(self.schema.root()) {
                violation.hide_parts(&self.root);
            }
            let problem =
                || Problem::new(error.kind(), violation.message()).with_path(error.path());
            problems.error(error.span().or(self.root.span), problem);
        }
        self.problems.absorb(problems);
        self.take_error(plan)
    }

    fn tell_warnings(&mut self, plan: &Plan<'_>) -> Vec<Problem> {
        let warnings = self.problems.take_warnings();
        if warnings.is_empty() {
            return Vec::new();
        }
        let placed = Locator::new(self.sources).place_warnings(warnings, self.schema);
        warnings::tell(&placed, plan.on_warning.as_ref(), self.last_resort);
        placed
    }

    pub fn take_error(&mut self, plan: &Plan<'_>) -> Error {
        if plan.denies_warnings {
            self.problems.deny_warnings();
        }
        self.tell_warnings(plan);
        let (errors, omitted) = self.problems.take_errors();
        self.root = Node::empty_table(self.root.span);
        Error::from_problems(
            Locator::new(self.sources).place_errors(errors, self.schema),
            omitted,
        )
    }
}
