//! Reads all that a plan names, and runs the steps up to the merged tree.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::merge::{Assigner, Dialect, Interpolator, Merger, Nulls, Respeller, drop_nulls};
use super::parse::Parsed;
use super::sources::env::{self, Variable};
use super::sources::{Assignment, Content, EnvFile, Format, Input, Source, env_file, folder, is_absent};
use super::verify::{Merged, read_value};
use super::{Plan, Problems};
use crate::model::describe::{Loadable, schema_of};
use crate::model::error::{Location, MAX_PROBLEMS, Problem, ProblemKind, Result};
use crate::model::schema::{Defaults, Schema};
use crate::model::tree::{Node, Span, Value};

/// What a plan has read from the outside world. Trees borrow from it.
pub struct Reading<'a> {
    plan: &'a Plan<'a>,
    /// The documents, then each `.env` file and each assignment that is in none.
    pub sources: Vec<Source<'a>>,
    /// Each file that was tried, and whether it was there.
    pub files: Vec<(PathBuf, bool)>,
    documents: usize,
    layers: Vec<Vec<Assignment>>,
    /// What `${NAME}` stands for. The last of a name counts.
    variables: Vec<(String, OsString)>,
    errors: Vec<Problem>,
    warnings: Vec<Problem>,
}

impl<'s> Reading<'s> {
    pub fn new(plan: &'s Plan<'s>, schema: &Schema) -> Self {
        let (sources, files, layers, variables, errors, warnings) = Default::default();
        let mut reading = Self { plan, sources, files, documents: 0, layers, variables, errors, warnings };
        plan.inputs.iter().chain(&plan.flag_inputs).for_each(|input| reading.add_input(input));
        reading.documents = reading.sources.len();

        plan.secret_folders.iter().for_each(|folder| reading.add_layer(folder::secrets(folder)));
        plan.env_files.iter().for_each(|file| reading.add_env_file(schema, file));
        if plan.interpolate {
            reading.remember(&env::Env::new("", None).variables());
        }
        for env in &plan.envs {
            let variables = env.variables();
            reading.remember(&variables);
            reading.add_layer(env::assignments(schema, &env.prefix, variables));
        }
        plan.flags.iter().for_each(|flags| reading.add_layer(flags.clone()));
        plan.sets.iter().for_each(|(path, text)| reading.add_layer(vec![Assignment::direct(path, text)]));
        reading
    }

    #[cfg(feature = "fast-parse")]
    pub fn only_toml(&self) -> Option<&str> {
        let [Source { text, format: Some(Format::Toml), .. }] = self.sources.as_slice() else { return None };
        let is_fed = matches!(self.plan.inputs.as_slice(), [Input::Feed(_)]);
        (self.errors.is_empty() && self.warnings.is_empty() && !is_fed).then_some(text)
    }

    fn next_span(&self) -> Span {
        Span::new(self.sources.len() as u32, 0..0)
    }

    fn add_source(&mut self, source: Result<Source<'s>, Problem>) {
        // An empty source keeps a problem's place in the reading order.
        let source = source.unwrap_or_else(|problem| {
            self.errors.push(problem.at(self.next_span()));
            Source::new("", "", Some(Format::Toml))
        });
        self.sources.push(source);
    }

    fn add_input(&mut self, input: &'s Input<'s>) {
        let max_size = self.plan.max_size;
        match input {
            Input::File { path, optional, format } => self.add_file(path, *optional, *format),
            Input::Text { name, text, format } => self.add_source(Source::from_text(name, text, *format, max_size)),
            Input::Feed(feed) => self.add_source(feed.read(max_size)),
            Input::Refused(problem) => self.add_source(Err(Problem::clone(problem))),
            Input::Folder { path, optional: true, .. } if is_absent(path) => self.files.push((path.clone(), false)),
            Input::Folder { path, .. } => match folder::configs(path) {
                Ok((files, warnings)) => {
                    self.warnings.extend(warnings);
                    files.iter().for_each(|file| self.add_file(file, false, Format::by_extension(file)));
                }
                Err(problem) => self.add_source(Err(problem)),
            },
        }
    }

    fn add_file(&mut self, path: &Path, optional: bool, format: Option<Format>) {
        let is_pattern =
            path.file_name().is_some_and(|name| name.as_encoded_bytes().contains(&b'*')) && is_absent(path);
        let is_tried = !optional || !is_absent(path);
        self.files.push((path.to_owned(), is_tried));
        if is_pattern {
            let problem = Problem::new(ProblemKind::Io, "file not found, and * is not a pattern here")
                .with_fix("to read each file of a folder, use dir")
                .with_location(Location::new(&path.to_string_lossy(), None));
            if optional { self.warnings.push(problem) } else { self.add_source(Err(problem)) }
        } else if is_tried {
            self.add_source(Source::from_file(path, format, self.plan.max_size));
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
        self.add_source(source.map(|source| Source { format: None, ..source }));
        let (variables, problems) = env_file::parse(&self.sources[id].text, id as u32);
        self.errors.extend(problems);
        self.remember(&variables);
        self.add_layer(env::assignments(schema, &file.prefix, variables));
    }

    fn remember(&mut self, variables: &[Variable]) {
        if self.plan.interpolate {
            self.variables.extend(variables.iter().map(|variable| (variable.name.clone(), variable.value.clone())));
        }
    }

    fn add_layer(&mut self, mut assignments: Vec<Assignment>) {
        for assignment in assignments.iter_mut().filter(|assignment| assignment.span == Span::NONE) {
            let is_secret = matches!(assignment.content, Ok(Content::File(_)));
            assignment.span = if is_secret { Span::secret(self.next_span().source) } else { self.next_span() };
            self.sources.push(Source::new(assignment.name.clone(), "", None));
        }
        self.layers.push(assignments);
    }

    /// Parses the layers and lays each over the last.
    pub fn merge<'a>(&'a self, schema: &'a Schema) -> Merged<'a> {
        self.merge_observed(schema, Nulls::Unset, &mut |_| {})
    }

    /// Gives the config that `merged` is. If the derives alone do not show it to be good, foreign types are asked what they read.
    pub fn load<'a, T: Loadable>(&'a self, merged: &mut Merged<'a>) -> Result<T> {
        let _folders = merged.lend_folders();
        let mut attempt = merged.attempt(&mut read_value);
        if !merged.schema.is_whole() && !merged.is_settled(self.plan, &mut attempt) {
            attempt = merged.retry(self.merge(schema_of::<T>()), attempt);
        }
        let (value, _) = merged.conclude(self.plan, attempt)?;
        Ok(value)
    }

    /// `observe` sees the result of each layer, with its nulls.
    pub fn merge_observed<'a>(
        &'a self,
        schema: &'a Schema,
        nulls: Nulls,
        observe: &mut dyn FnMut(&Node<'a>),
    ) -> Merged<'a> {
        let mut merged = Merged::new(schema, &self.sources, Node::empty_table(Span::NONE), Problems::default());
        merged.problems.extend(self.errors.iter().cloned());
        for warning in &self.warnings {
            merged.problems.warning(Span::NONE, || warning.clone());
        }
        let documents = self.parse(&mut merged);
        if merged.is_stopped {
            return merged;
        }

        let Merged { root, problems, guesses, .. } = &mut merged;
        let mut interpolator = Interpolator::new(schema, &self.variables, self.plan.max_size);
        for ((layer, source), Parsed { root: mut node, binaries, .. }) in (0..).zip(&self.sources).zip(documents) {
            let dialect = if source.format == Some(Format::Toml) { Dialect::Toml } else { Dialect::Json };
            if let Some(reshape) = self.plan.reshape {
                reshape(schema, &mut node);
            }
            let below = (layer > 0).then_some(&*root);
            Respeller { binaries: &binaries, text: &source.text, ..Respeller::new(schema, dialect, problems) }
                .layer(&mut node, below);
            if self.plan.interpolate {
                interpolator.tree(&mut node, below, guesses);
            }
            match layer {
                0 => *root = node,
                // A later layer must not paper over one that is not even a table.
                _ if !root.is_table() => {}
                _ => Merger { schema, layer }.merge(Some(schema.root()), root, node, false),
            }
            observe(root);
            if dialect == Dialect::Json {
                drop_nulls(schema, root, nulls, guesses);
            }
        }
        let defaults = Defaults::default();
        for layer in &self.layers {
            let has_null = Assigner::new(self.plan, &mut merged, &defaults).apply(layer, &mut interpolator);
            observe(&merged.root);
            if has_null {
                drop_nulls(schema, &mut merged.root, Nulls::Unset, &mut merged.guesses);
            }
        }
        interpolator.report(&merged.root, &mut merged.problems);
        merged
    }

    /// The tree of each document. Their problems go to `merged`, which is stopped if one has no tree.
    fn parse<'a>(&'a self, merged: &mut Merged<'a>) -> Vec<Parsed<'a>> {
        let mut documents = Vec::with_capacity(self.documents);
        merged.is_stopped = !self.errors.is_empty();
        for (id, source) in (0..).zip(&self.sources[..self.documents]) {
            let mut document = source.parse_for(merged.schema, id);
            let problems = std::mem::take(&mut document.problems);
            merged.is_stopped |= document.root.is_gap()
                || problems.iter().any(|problem| problem.kind() == ProblemKind::Limit)
                || problems.len() >= MAX_PROBLEMS;
            if !problems.is_empty() && drop_lost_keys(&mut document.root) {
                merged.problems.excuse_all_missing();
            }
            merged.problems.extend(problems);
            merged.problems.excuse_lines(std::mem::take(&mut document.guessed));
            documents.push(document);
        }
        documents
    }
}

/// Takes out each gap that has no key, and says whether there was one.
fn drop_lost_keys(node: &mut Node<'_>) -> bool {
    match &mut node.value {
        Value::List(items) => items.iter_mut().fold(false, |any, item| drop_lost_keys(item) | any),
        Value::Table(entries) => {
            let lost = entries.extract_if(.., |entry| entry.key.is_empty() && entry.node.is_gap()).count();
            entries.iter_mut().fold(lost > 0, |any, entry| drop_lost_keys(&mut entry.node) | any)
        }
        _ => false,
    }
}
