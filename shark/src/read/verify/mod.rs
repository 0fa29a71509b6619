//! The fourth step: decides whether the merged tree is a valid config, and if not, finds every reason.

pub mod check;
mod inspect;

pub use inspect::{At, Inspector, Options, Scrutiny, is_readable, must_be_set, record_violation};

use crate::model::describe::Setting;
use crate::model::error::{Error, Problem, ProblemKind, Result};
use crate::model::rules::Violations;
use crate::model::schema::Schema;
use crate::model::tree::{DeError, Node};
use crate::read::report::Locator;
use crate::read::sources::{Format, Source};
use crate::read::{Findings, Plan};

pub struct Document<'a> {
    pub schema: &'a Schema,
    pub sources: &'a [Source<'a>],
    pub root: Node<'a>,
    pub findings: Findings,
}

/// Why a Rust type did not take a document that has the right form.
pub enum Rejection {
    Serde(DeError),
    Rules(Violations),
}

impl Rejection {
    /// Deserializes `root`, and runs the compiled rules.
    pub fn read<T: Setting>(root: &Node<'_>) -> Result<T, Self> {
        let value = T::deserialize(root).map_err(Self::Serde)?;
        let mut violations = Violations::default();
        value.check_rules(&mut violations);
        if violations.0.is_empty() { Ok(value) } else { Err(Self::Rules(violations)) }
    }
}

impl Document<'_> {
    /// Makes a value with `read`, and gives it with the warnings.
    pub fn accept<T>(
        &mut self,
        plan: &Plan<'_>,
        read: impl FnOnce(&Node<'_>) -> Result<T, Rejection>,
    ) -> Result<(T, Vec<Problem>)> {
        self.run_checkers(plan)?;
        // serde alone would pass over unknown keys, and under `flatten` over much else.
        let form = self.inspect(plan, plan.scrutiny);
        let is_clean = form.error_count() + self.findings.error_count() == 0;
        match is_clean.then(|| read(&self.root)) {
            Some(Ok(value)) => {
                self.findings.absorb(form);
                Ok((value, self.take_warnings()))
            }
            outcome => Err(self.diagnose(plan, outcome.and_then(Result::err))),
        }
    }

    fn run_checkers(&mut self, plan: &Plan<'_>) -> Result<()> {
        let mut inspector = Inspector {
            schema: self.schema,
            sources: self.sources,
            findings: &mut self.findings,
            options: Options::default(),
        };
        let mut misfits = Vec::new();
        for (path, checker) in &plan.checkers {
            match checker.bind(self.schema, path) {
                Ok(rules) => rules.iter().for_each(|rule| rule.apply(&mut inspector, &self.root)),
                Err(misfit) => misfits.push(misfit),
            }
        }
        if misfits.is_empty() { Ok(()) } else { Err(Error::from_problems(misfits, 0)) }
    }

    fn inspect(&self, plan: &Plan<'_>, scrutiny: Scrutiny) -> Findings {
        let is_empty_file =
            |source: &Source<'_>| source.format != Format::Single && source.text.trim_start().is_empty();
        let empty_file = !self.sources.is_empty() && self.sources.iter().all(is_empty_file);
        let options = Options { scrutiny, allow_unknown: plan.allow_unknown, trial: false, empty_file };
        let mut findings = Findings::default();
        let mut inspector = Inspector { schema: self.schema, sources: self.sources, findings: &mut findings, options };
        inspector.value(self.schema.root(), &self.root, &At::root(self.root.span));
        findings
    }

    #[cold]
    fn diagnose(&mut self, plan: &Plan<'_>, rejection: Option<Rejection>) -> Error {
        let mut findings =
            self.inspect(plan, if plan.scrutiny == Scrutiny::Partial { Scrutiny::Partial } else { Scrutiny::Rules });
        // Rust code can refuse what the schema allows: a hand-written `Deserialize`, say.
        match rejection.filter(|_| findings.error_count() == 0) {
            Some(Rejection::Serde(error)) => findings.error(error.span().or(self.root.span), || {
                Problem::new(ProblemKind::InvalidValue, error.to_string()).with_path(error.path())
            }),
            Some(Rejection::Rules(violations)) => {
                for violation in violations.0 {
                    record_violation(
                        &mut findings,
                        ProblemKind::Rule,
                        violation,
                        &self.root,
                        &At::root(self.root.span),
                    );
                }
            }
            None => {}
        }
        self.findings.absorb(findings);
        self.take_error()
    }

    fn take_warnings(&mut self) -> Vec<Problem> {
        let warnings = self.findings.take_warnings();
        if warnings.is_empty() {
            return Vec::new();
        }
        let mut locator = Locator::new(self.sources);
        let placed = warnings.into_iter().map(|warning| locator.place(warning));
        placed.inspect(|warning| log::warn!(target: "shark", "{warning}")).collect()
    }

    pub fn take_error(&mut self) -> Error {
        self.take_warnings();
        let (errors, omitted) = self.findings.take_errors();
        self.root = Node::empty_table(self.root.span);
        Error::from_problems(Locator::new(self.sources).place_with_excerpts(errors, self.schema), omitted)
    }
}
