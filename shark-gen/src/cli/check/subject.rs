//! Checks one file, document by document.

use std::collections::BTreeSet;
use std::path::Path;

use shark::__dynamic::text::decode;
use shark::__dynamic::{Input, Loader};
use shark::{Format, Problem};

use crate::cli::args::Check;
use crate::cli::console::{Console, is_stdin};
use crate::cli::documents::{Documents, When};
use crate::cli::loaded::{Loaded, NotRun};
use crate::cli::project::Loading;

/// A file that is to be checked.
pub struct Subject<'a> {
    pub args: &'a Check,
    pub path: &'a Path,
    /// What messages call it.
    pub name: String,
    pub format: Option<Format>,
    /// Those that may have its documents.
    pub groups: Vec<&'a Loaded>,
}

/// What a check has found in one file.
#[derive(Default)]
pub struct Findings {
    errors: Vec<Problem>,
    omitted: usize,
    warnings: Vec<Problem>,
    pub not_run: BTreeSet<NotRun>,
    /// Those about the schemas that were used.
    pub schema_warnings: Vec<Problem>,
    /// Those that one of its documents has met.
    pub whens: Vec<When>,
    /// None of its documents belongs to a group.
    pub is_passed_over: bool,
}

impl Findings {
    /// Runs `loader`. `place` moves a problem to where it is in the file.
    pub fn add(&mut self, loaded: &Loaded, loader: Loader<'_>, place: &dyn Fn(Problem) -> Problem) {
        let (outcome, packed) = loader.check_with_packed();
        let outcome = match loaded.error_of_needed_file(&packed) {
            Some(error) => Err(error),
            None => outcome,
        };
        match outcome {
            Ok(warnings) => self.warnings.extend(warnings.into_iter().map(place)),
            Err(error) => {
                self.errors.extend(error.problems().cloned().map(place));
                self.omitted += error.omitted();
            }
        }
        self.not_run.extend(loaded.rules_not_run(&packed));
        if self.schema_warnings.is_empty() {
            self.schema_warnings.clone_from(&loaded.warnings);
        }
        if let Some(when) = loaded
            .loading
            .when
            .as_ref()
            .filter(|when| !self.whens.contains(when))
        {
            self.whens.push(when.clone());
        }
    }

    /// The warnings, unless there are errors.
    pub fn take_outcome(&mut self) -> shark::Result<Vec<Problem>> {
        if self.errors.is_empty() {
            return Ok(std::mem::take(&mut self.warnings));
        }
        Err(shark::Error::from_problems(
            std::mem::take(&mut self.errors),
            self.omitted,
        ))
    }
}

impl Subject<'_> {
    pub fn check(&self, console: &mut Console<'_>) -> Findings {
        let mut findings = Findings::default();
        let text = match self.read(console) {
            Ok(text) => text,
            Err(error) => {
                return Findings {
                    errors: error.problems().cloned().collect(),
                    ..findings
                };
            }
        };
        let documents = self.documents(&text);
        findings.is_passed_over = documents.chosen.is_empty();
        findings
            .warnings
            .extend(documents.warning(&self.name, &self.loadings()));
        for (document, group) in &documents.chosen {
            let loaded = self.groups[*group];
            let loader = self
                .loader(loaded)
                .stand_in(self.file(), text[document.range.clone()].to_owned());
            findings.add(loaded, loader, &|problem| {
                document.place(problem, &self.name)
            });
        }
        findings
    }

    fn read(&self, console: &mut Console<'_>) -> shark::Result<String> {
        let (name, bytes) = console.read(self.path)?;
        self.fixed(decode(&name, bytes)?.0, console)
    }

    /// What a loader knows it by. Standard input has a name, and a stand-in for its text.
    pub fn file(&self) -> &Path {
        if is_stdin(self.path) {
            Path::new(&self.name)
        } else {
            self.path
        }
    }

    fn loadings(&self) -> Vec<&Loading> {
        self.groups.iter().map(|group| &group.loading).collect()
    }

    pub fn documents(&self, text: &str) -> Documents {
        Documents::of(text, self.format, &self.loadings())
    }

    pub fn loader<'l>(&self, loaded: &'l Loaded) -> Loader<'l> {
        loaded.loader(
            vec![Input::file_as(self.file(), self.format)],
            &self.args.configs,
        )
    }
}
