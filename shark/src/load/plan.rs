//! What to load, and the reading and merging of it. Nothing here knows the Rust type.

use std::borrow::Cow;
use std::io::ErrorKind;
use std::path::PathBuf;

use super::merge::Merger;
use super::respell::{Dialect, respell};
use super::{Document, Rejection};
use crate::check::Checker;
use crate::document::{Node, Span};
use crate::error::{Error, Problem, Result};
use crate::inspect::Findings;
use crate::schema::Schema;
use crate::source::{DEFAULT_MAX_SIZE, Format, Source};
use crate::typed::{Setting, schema_of};

#[derive(Clone)]
pub struct Plan<'a> {
    pub inputs: Vec<Input<'a>>,
    pub checkers: Vec<(String, Checker)>,
    pub allow_unknown: bool,
    pub max_size: usize,
}

#[derive(Clone)]
pub enum Input<'a> {
    File { path: PathBuf, optional: bool },
    Text { name: Cow<'a, str>, text: Cow<'a, str> },
}

impl Input<'_> {
    pub fn name(&self) -> Cow<'_, str> {
        match self {
            Self::File { path, .. } => path.to_string_lossy(),
            Self::Text { name, .. } => Cow::Borrowed(name),
        }
    }

    /// `None` for an optional file that is not there.
    fn read(&self, max_size: usize) -> Option<Result<Source<'_>, Problem>> {
        let is_absent = |error: std::io::Error| matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory);
        Some(match self {
            // A link to nothing is there, and cannot be read.
            Self::File { path, optional: true } if path.symlink_metadata().is_err_and(is_absent) => return None,
            Self::File { path, .. } => Source::from_file(path, Format::Toml, max_size),
            Self::Text { name, text } => Source::from_text(name, text, Format::Toml, max_size),
        })
    }
}

impl Default for Plan<'_> {
    fn default() -> Self {
        Self { inputs: Vec::new(), checkers: Vec::new(), allow_unknown: false, max_size: DEFAULT_MAX_SIZE }
    }
}

impl<'a> From<Input<'a>> for Plan<'a> {
    fn from(input: Input<'a>) -> Self {
        Self { inputs: vec![input], ..Self::default() }
    }
}

impl Plan<'_> {
    pub fn load<T: Setting>(&self) -> Result<T> {
        self.with_document(schema_of::<T>(), |document| document.accept(self, Rejection::read).map(|(value, _)| value))
    }

    /// Reads, parses and merges the layers, and hands over the result, which borrows their text.
    pub fn with_document<R>(&self, schema: &Schema, finish: impl FnOnce(Document<'_>) -> Result<R>) -> Result<R> {
        let mut findings = Findings::default();
        let sources = self.read(&mut findings);
        finish(merge(schema, &sources, findings)?)
    }

    fn read(&self, findings: &mut Findings) -> Vec<Source<'_>> {
        let mut sources = Vec::with_capacity(self.inputs.len());
        for source in self.inputs.iter().filter_map(|input| input.read(self.max_size)) {
            sources.push(source.unwrap_or_else(|problem| {
                // An empty source keeps the problem's place in the reading order.
                findings.error(Span::new(sources.len() as u32, 0..0), || problem);
                Source { name: "".into(), text: "".into(), format: Format::Toml }
            }));
        }
        sources
    }
}

fn merge<'a>(schema: &'a Schema, sources: &'a [Source<'a>], mut findings: Findings) -> Result<Document<'a>, Error> {
    let mut layers = Vec::with_capacity(sources.len());
    for (id, source) in (0..).zip(sources) {
        match source.parse(id) {
            Ok(layer) => layers.push(layer),
            Err(flaws) => findings.extend(flaws),
        }
    }
    let mut document = Document { schema, sources, root: Node::empty_table(Span::NONE), findings };
    if document.findings.error_count() > 0 {
        return Err(document.into_error());
    }
    let mut merger = Merger { schema };
    for mut layer in layers {
        respell(schema, &mut layer, Dialect::Toml, &mut document.findings);
        match document.root.span {
            Span::NONE => document.root = layer,
            _ => merger.merge(Some(schema.root()), &mut document.root, layer, false),
        }
    }
    Ok(document)
}
