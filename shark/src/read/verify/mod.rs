//! The fourth step: decides whether the merged tree is a valid config, and if not, finds every reason.

pub mod check;
mod inspect;

#[cfg(feature = "edit")]
pub use inspect::renamed;
pub use inspect::{At, Inspector, Options, Scrutiny, is_readable, must_be_set, record_violation};

use crate::model::describe::Loadable;
use crate::model::error::{Error, Problem, ProblemKind, Result};
use crate::model::rules::Violations;
use crate::model::schema::Schema;
use crate::model::tree::{DeError, Folders, Lent, Node};
use crate::read::report::Locator;
use crate::read::sources::{Input, Source};
use crate::read::{Plan, Problems};
use std::path::PathBuf;

pub struct Merged<'a> {
    pub schema: &'a Schema,
    pub sources: &'a [Source<'a>],
    pub root: Node<'a>,
    pub problems: Problems,
    /// Those that single values were read from.
    pub files: Vec<PathBuf>,
}

/// Has serde read `root`, and runs the compiled rules.
pub fn read_value<T: Loadable>(root: &Node<'_>, out: &mut Violations) -> Result<T, DeError> {
    let value = T::deserialize(root)?;
    value.check_rules(out);
    Ok(value)
}

impl Merged<'_> {
    /// Makes a value with `read`, and gives it with the warnings.
    pub fn accept<T>(
        &mut self,
        plan: &Plan<'_>,
        read: impl FnOnce(&Node<'_>, &mut Violations) -> Result<T, DeError>,
    ) -> Result<(T, Vec<Problem>)> {
        let _folders = self.lend_folders();
        let (form, mut violations) = (self.check_form(plan)?, Violations::default());
        match read(&self.root, &mut violations) {
            Ok(value) if violations.0.is_empty() => Ok((value, self.conclude(plan, form))),
            outcome => Err(self.diagnose(plan, outcome.err(), violations)),
        }
    }

    fn lend_folders(&self) -> Option<Lent> {
        if !self.schema.needs().folders {
            return None;
        }
        Some(Folders::lend(&self.root, &|span| self.sources.get(span.source as usize)?.folder.as_deref()))
    }

    /// serde alone would pass over unknown keys, and under `flatten` over much else. It gives the warnings.
    fn check_form(&mut self, plan: &Plan<'_>) -> Result<Problems> {
        if !plan.checkers.is_empty() {
            self.run_checkers(plan)?;
        }
        let is_walked_for_rules = plan.scrutiny == Scrutiny::Form && self.schema.needs().walk_for_rules;
        let form = self.inspect(plan, if is_walked_for_rules { Scrutiny::Rules } else { plan.scrutiny });
        if form.error_count() + self.problems.error_count() > 0 {
            return Err(self.diagnose(plan, None, Violations::default()));
        }
        Ok(form)
    }

    fn conclude(&mut self, plan: &Plan<'_>, form: Problems) -> Vec<Problem> {
        self.problems.absorb(form);
        for input in &plan.inputs {
            if let Input::Feed(feed) = input {
                self.sources
                    .iter()
                    .filter(|source| source.name == feed.name)
                    .for_each(|source| feed.keep(&source.text));
            }
        }
        self.take_warnings()
    }

    fn run_checkers(&mut self, plan: &Plan<'_>) -> Result<()> {
        let has_gaps = self.root.has_gap();
        let mut inspector = Inspector {
            schema: self.schema,
            sources: self.sources,
            problems: &mut self.problems,
            options: Options::default(),
        };
        let mut misfits = Vec::new();
        for (path, checker) in &plan.checkers {
            match checker.bind(self.schema, path) {
                Ok(_) if has_gaps => {}
                Ok(rules) => rules.iter().for_each(|rule| rule.apply(&mut inspector, &self.root)),
                Err(misfit) => misfits.push(misfit),
            }
        }
        if misfits.is_empty() { Ok(()) } else { Err(Error::from_problems(misfits, 0)) }
    }

    fn inspect(&self, plan: &Plan<'_>, scrutiny: Scrutiny) -> Problems {
        let mut files = self.sources.iter().filter(|source| source.format.is_some()).peekable();
        let empty_file = files.peek().is_some()
            && files.all(|file| file.text.trim_start().is_empty())
            && self.root.entries().is_empty();
        let options = Options {
            scrutiny,
            allow_unknown: plan.allow_unknown,
            trial: false,
            empty_file,
            interpolated: plan.interpolate,
            has_gaps: self.problems.error_count() > 0,
        };
        let mut problems = Problems::default();
        let mut inspector = Inspector { schema: self.schema, sources: self.sources, problems: &mut problems, options };
        inspector.value(self.schema.root(), &self.root, &At::root(self.root.span));
        problems
    }

    #[cold]
    fn diagnose(&mut self, plan: &Plan<'_>, unread: Option<DeError>, violations: Violations) -> Error {
        let scrutiny = if plan.scrutiny == Scrutiny::Partial { Scrutiny::Partial } else { Scrutiny::Rules };
        let mut problems = self.inspect(plan, scrutiny);
        // Rust code can refuse what the schema allows: a hand-written `Deserialize`, say.
        if problems.error_count() == 0 {
            if let Some(error) = unread {
                let problem = || Problem::new(error.kind(), error.to_string()).with_path(error.path());
                problems.error(error.span().or(self.root.span), problem);
            }
            for violation in violations.0 {
                record_violation(&mut problems, ProblemKind::Rule, violation, &self.root, &At::root(self.root.span));
            }
        }
        self.problems.absorb(problems);
        self.take_error()
    }

    fn take_warnings(&mut self) -> Vec<Problem> {
        let warnings = self.problems.take_warnings();
        if warnings.is_empty() {
            return Vec::new();
        }
        let placed = Locator::new(self.sources).place_warnings(warnings, self.schema);
        for warning in &placed {
            log::warn!(target: "shark", "{warning}");
        }
        placed
    }

    pub fn take_error(&mut self) -> Error {
        self.take_warnings();
        let (errors, omitted) = self.problems.take_errors();
        self.root = Node::empty_table(self.root.span);
        Error::from_problems(Locator::new(self.sources).place_errors(errors, self.schema), omitted)
    }
}
