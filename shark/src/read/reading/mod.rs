//! Reads all that a plan names, and runs the steps up to the merged tree.
//!
//! A `Plan` comes in. `Reading::new` collects its layers from the lowest up: `documents` reads
//! files, folders, texts and values, `extends` puts a file's bases below it, and this file adds
//! secrets, variables and flags. `merging` then parses the documents and lays each layer over the
//! last. What goes out is a `Merged`, ready to be verified.

mod documents;
mod extends;
mod merging;

use std::path::PathBuf;

use super::Plan;
use super::sources::env::{self, Env};
use super::sources::{
    Assignment, Content, EnvFile, Format, Source, Variables, env_file, folder, is_absent,
};
use crate::model::error::Problem;
use crate::model::schema::Schema;
use crate::model::tree::Span;

/// What a plan has read from the outside world. Trees borrow from it.
pub struct Reading<'a> {
    plan: &'a Plan<'a>,
    /// Each document, each `.env` file and each assignment that is in none, from the lowest layer
    /// up.
    pub sources: Vec<Source<'a>>,
    /// Each file that was tried, and whether it was there.
    pub files: Vec<(PathBuf, bool)>,
    /// The empty files that a search for a table has passed over.
    pub passed_empty: Vec<PathBuf>,
    steps: Vec<Step>,
    variables: Variables,
    extended: extends::Extended,
    errors: Vec<Problem>,
    warnings: Vec<Problem>,
}

/// One layer.
enum Step {
    /// By its place among the sources.
    Document(u32),
    Assignments(Vec<Assignment>),
}

impl<'s> Reading<'s> {
    pub fn new(plan: &'s Plan<'s>, schema: &Schema) -> Self {
        let mut reading = Self {
            plan,
            sources: Vec::new(),
            files: Vec::new(),
            passed_empty: Vec::new(),
            steps: Vec::new(),
            variables: Variables::default(),
            extended: extends::Extended::default(),
            errors: Vec::new(),
            warnings: plan.warnings.clone(),
        };
        if plan.interpolate {
            for env in [&Env::new("", None)].into_iter().chain(&plan.envs) {
                reading.variables.add_environment(env.variables());
            }
        }
        for input in plan.inputs.iter().chain(&plan.flag_inputs) {
            reading.add_input(input);
        }
        for folder in &plan.secret_folders {
            reading.add_assignments(folder::secrets(folder));
        }
        for file in &plan.env_files {
            reading.add_env_file(schema, file);
        }
        for env in &plan.envs {
            reading.add_assignments(env::assignments(schema, &env.prefix, env.variables()));
        }
        for flags in &plan.flags {
            let flags = flags.iter().map(|flag| flag.within(&plan.section));
            reading.add_assignments(flags.collect());
        }
        for input in &plan.top_inputs {
            reading.add_input(input);
        }
        for (path, text) in &plan.sets {
            reading.add_assignments(vec![Assignment::direct(path, text)]);
        }
        reading
    }

    /// The text of the one layer, if that is all of a TOML document.
    #[cfg(feature = "fast-parse")]
    pub fn only_toml(&self) -> Option<&str> {
        let [source] = self.sources.as_slice() else {
            return None;
        };
        if source.format != Some(Format::Toml) {
            return None;
        }
        let is_whole = source.at.is_empty() && !source.may_extend && self.plan.section.is_empty();
        let is_fed = self.plan.all_inputs().any(|input| input.feed().is_some());
        let is_clean = self.errors.is_empty() && self.warnings.is_empty();
        if is_clean && is_whole && !is_fed {
            Some(&source.text)
        } else {
            None
        }
    }

    /// Why a source could not be read, if one could not.
    #[cfg(feature = "cli")]
    pub fn first_error(&self) -> Option<&Problem> {
        self.errors.first()
    }

    fn next_span(&self) -> Span {
        Span::new(self.sources.len() as u32, 0..0)
    }

    fn add_source(&mut self, source: Result<Source<'s>, Problem>) {
        match source {
            Ok(source) => self.sources.push(source),
            Err(problem) => {
                self.errors.push(problem.at(self.next_span()));
                // An empty source keeps the problem's place in the reading order.
                self.sources.push(Source::new("", "", None));
            }
        }
    }

    fn add_env_file(&mut self, schema: &Schema, file: &EnvFile) {
        let is_there = !is_absent(&file.path);
        self.files.push((file.path.clone(), is_there));
        if !is_there {
            return;
        }
        let id = self.sources.len();
        let source = Source::from_file(&file.path, Some(Format::Toml), self.plan.max_size);
        self.add_source(source.map(|source| Source {
            format: None,
            ..source
        }));
        let (mut lines, problems) = env_file::parse(&self.sources[id].text, id as u32);
        self.errors.extend(problems);
        if self.plan.interpolate {
            self.variables.expand_lines(&mut lines, self.plan.max_size);
        }
        self.add_assignments(env::assignments(
            schema,
            &file.prefix,
            env_file::last_of_each(lines),
        ));
    }

    fn add_assignments(&mut self, mut assignments: Vec<Assignment>) {
        for assignment in &mut assignments {
            // A line of a `.env` file has a place already. Any other gets a source of its own.
            if assignment.span != Span::NONE {
                continue;
            }
            let is_secret = matches!(assignment.content, Ok(Content::File(_)));
            assignment.span = if is_secret {
                Span::secret(self.next_span().source)
            } else {
                self.next_span()
            };
            self.sources
                .push(Source::new(assignment.name.clone(), "", None));
        }
        self.steps.push(Step::Assignments(assignments));
    }
}
