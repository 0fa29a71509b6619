//! What to load, and the reading and merging of it. Nothing here knows the Rust type.

use std::path::PathBuf;

use crate::model::describe::{Loadable, schema_of};
use crate::model::error::{Problem, Result};
use crate::model::schema::Schema;
use crate::model::tree::{Node, Span};
use crate::read::Problems;
use crate::read::merge::{Dialect, Merger, drop_unset, respell};
use crate::read::sources::{Assignment, DEFAULT_MAX_SIZE, Env, Format, Input, Source};
use crate::read::verify::check::Checker;
use crate::read::verify::{Merged, Scrutiny, read_value};

#[derive(Clone)]
pub struct Plan<'a> {
    pub inputs: Vec<Input<'a>>,
    /// Those from `--config`, which come after the program's own.
    pub flag_inputs: Vec<Input<'a>>,
    pub envs: Vec<Env>,
    pub flags: Vec<Vec<Assignment>>,
    pub sets: Vec<(String, String)>,
    pub checkers: Vec<(String, Checker)>,
    pub allow_unknown: bool,
    pub scrutiny: Scrutiny,
    pub max_size: usize,
    /// What a flag has asked for in place of a load.
    pub command: Option<fn(&Plan<'_>) -> !>,
}

/// Everything that a plan names, read from the outside world. Documents borrow from it.
pub struct Reading<'a> {
    /// The documents, then one for each assignment.
    pub sources: Vec<Source<'a>>,
    /// Each file that was tried, and whether it was there.
    pub files: Vec<(PathBuf, bool)>,
    documents: usize,
    layers: Vec<Vec<Assignment>>,
    unreadable: Vec<Problem>,
}

impl Default for Plan<'_> {
    fn default() -> Self {
        let (inputs, flag_inputs, envs, flags, sets, checkers) = Default::default();
        Self {
            inputs,
            flag_inputs,
            envs,
            flags,
            sets,
            checkers,
            allow_unknown: false,
            scrutiny: Scrutiny::Form,
            max_size: DEFAULT_MAX_SIZE,
            command: None,
        }
    }
}

impl<'a> From<Input<'a>> for Plan<'a> {
    fn from(input: Input<'a>) -> Self {
        Self { inputs: vec![input], ..Self::default() }
    }
}

impl Plan<'_> {
    pub fn run_command(&self) {
        if let Some(command) = self.command {
            command(self);
        }
    }

    pub fn load<T: Loadable>(&self) -> Result<T> {
        self.run_command();
        let schema = schema_of::<T>();
        let reading = self.read(schema);
        #[cfg(feature = "fast-parse")]
        if let [Source { text, format: Some(Format::Toml), .. }] = reading.sources.as_slice()
            && schema.is_plain()
            && reading.unreadable.is_empty()
            && self.checkers.is_empty()
            && let Some(value) = super::shortcut::load(text)
        {
            return Ok(value);
        }
        let (value, _) = reading.merge(schema, &mut |_| {})?.accept(self, read_value)?;
        Ok(value)
    }

    /// Checks the config against `schema` alone, rules included, and gives the warnings.
    pub fn check(self, schema: &Schema) -> Result<Vec<Problem>> {
        let plan = Self { scrutiny: Scrutiny::Rules, ..self };
        let ((), warnings) = plan.read(schema).merge(schema, &mut |_| {})?.accept(&plan, |_, _| Ok(()))?;
        Ok(warnings)
    }

    pub fn read(&self, schema: &Schema) -> Reading<'_> {
        let (sources, files, layers, unreadable) = Default::default();
        let mut reading = Reading { sources, files, documents: 0, layers, unreadable };
        for input in self.inputs.iter().chain(&self.flag_inputs) {
            let source = input.read(self.max_size);
            reading.files.extend(input.path().map(|path| (path.to_owned(), source.is_some())));
            source.into_iter().for_each(|source| reading.add_document(source));
        }
        let envs = self.envs.iter().map(|env| env.assignments(schema, self.max_size));
        let sets = self.sets.iter().map(|(path, text)| vec![Assignment::direct(schema, path, text)]);
        reading.layers = envs.chain(self.flags.iter().cloned()).chain(sets).collect();
        for assignment in reading.layers.iter().flatten() {
            reading.files.extend(assignment.effect.as_ref().and_then(|effect| Some((effect.file.clone()?, true))));
            reading.sources.push(Source { name: assignment.name.clone().into(), text: "".into(), format: None });
        }
        reading
    }
}

impl<'s> Reading<'s> {
    fn add_document(&mut self, source: Result<Source<'s>, Problem>) {
        let id = self.sources.len() as u32;
        self.documents += 1;
        self.sources.push(source.unwrap_or_else(|problem| {
            // An empty source keeps the problem's place in the reading order.
            self.unreadable.push(problem.at(Span::new(id, 0..0)));
            Source { name: "".into(), text: "".into(), format: Some(Format::Toml) }
        }));
    }

    /// Parses the layers and lays each over the last. `observe` sees the result after each.
    pub fn merge<'a>(&'a self, schema: &'a Schema, observe: &mut dyn FnMut(&Node<'a>)) -> Result<Merged<'a>> {
        let mut merged = Merged {
            schema,
            sources: &self.sources,
            root: Node::empty_table(Span::NONE),
            problems: Problems::default(),
        };
        let Merged { root, problems, .. } = &mut merged;
        problems.extend(self.unreadable.iter().cloned());
        let mut parsed = Vec::with_capacity(self.documents);
        for (id, source) in (0..).zip(&self.sources[..self.documents]) {
            let layer = source.parse(id);
            problems.extend(layer.problems);
            parsed.push(layer.root);
        }
        if problems.error_count() > 0 {
            return Err(merged.take_error());
        }

        for ((layer, source), mut node) in (0..).zip(&self.sources).zip(parsed) {
            let dialect = if source.format == Some(Format::Toml) { Dialect::Toml } else { Dialect::Json };
            respell(schema, &mut node, dialect, problems);
            match layer {
                0 => *root = node,
                // A later layer must not paper over one that is not even a table.
                _ if !root.is_table() => {}
                _ => Merger { schema, layer }.merge(Some(schema.root()), root, node, false),
            }
            if dialect == Dialect::Json {
                drop_unset(schema, schema.root(), root);
            }
            observe(root);
        }
        let mut layer = self.documents as u32;
        for assignments in &self.layers {
            Merger { schema, layer }.assign_all(root, assignments, problems);
            layer += assignments.len() as u32;
            observe(root);
        }
        Ok(merged)
    }
}
