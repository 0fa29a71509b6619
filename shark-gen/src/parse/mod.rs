//! Reads `.proto` files into descriptors, with protox.

mod comments;
mod diagnostics;
mod json_names;
mod options;
#[cfg(feature = "cli")]
mod request;
mod resolver;
mod roots;
mod text;

use std::collections::BTreeMap;
use std::path::PathBuf;

pub use comments::Comments;
pub use options::Options;
use prost_reflect::{DescriptorPool, FileDescriptor};
pub use resolver::OPTIONS_FILE;
#[cfg(feature = "cli")]
pub use resolver::OPTIONS_SOURCE;
use resolver::{Resolver, SourceFile};
use roots::Roots;
use shark::__dynamic::text::place_in_text;
use shark::{Location, Problem};

use crate::error::{Error, schema_problem};

pub struct Protos {
    pub pool: DescriptorPool,
    /// The names of the files that were asked for, as opposed to imported.
    pub listed: Vec<String>,
    sources: BTreeMap<String, SourceFile>,
}

/// Something in a schema: a file, and the path of a declaration in its descriptor.
#[derive(Clone)]
pub struct Place {
    file: FileDescriptor,
    path: Vec<i32>,
}

impl Place {
    pub fn new(file: FileDescriptor, path: &[i32]) -> Self {
        Self { file, path: path.to_vec() }
    }

    /// A part of this declaration, by its field numbers in descriptor.proto.
    pub fn part(&self, path: &[i32]) -> Self {
        Self { file: self.file.clone(), path: [&self.path, path].concat() }
    }
}

impl Protos {
    pub fn parse(includes: &[PathBuf], files: &[PathBuf]) -> Result<Self, Error> {
        if files.is_empty() {
            return Err(schema_problem("no .proto file was given").into());
        }
        let roots = Roots::new(includes, files)?;
        let listed: Vec<_> = roots.listed.keys().cloned().collect();
        let resolver = Resolver::new(roots);
        let mut compiler = protox::Compiler::with_file_resolver(resolver.clone());
        let outcome = compiler.include_source_info(true).open_files(&listed).map(drop);
        let (sources, unreadable) = resolver.finish();
        match (outcome, unreadable) {
            (Ok(()), _) => Ok(Self { pool: compiler.descriptor_pool(), listed, sources }),
            (Err(_), Some(error)) => Err(error),
            (Err(error), None) => Err(diagnostics::explain(&error, &sources)),
        }
    }

    pub fn warnings(&self) -> Vec<Problem> {
        self.sources.values().filter_map(|source| source.warning.clone()).collect()
    }

    /// The files that were read from disk.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.sources.values().filter_map(|source| source.path.clone()).collect()
    }

    /// Puts `problem` at `place`, or at the nearest declaration around it that has a position.
    pub fn locate(&self, place: &Place, problem: Problem) -> Problem {
        let locations = place.file.file_descriptor_proto().source_code_info.iter().flat_map(|info| &info.location);
        let shared = |path: &[i32]| path.iter().zip(&place.path).take_while(|(a, b)| a == b).count();
        let around = locations.filter(|at| place.path.starts_with(&at.path) || at.path.starts_with(&place.path));
        let span = around.min_by_key(|at| (usize::MAX - shared(&at.path), at.path.len())).map(|at| at.span.as_slice());
        let (start, end) = match span {
            Some(&[line, start, end]) => ((line, start), (line, end)),
            Some(&[line, start, last_line, end]) => ((line, start), (last_line, end)),
            _ => return problem.with_location(Location::new(place.file.name(), None)),
        };
        match self.sources.get(place.file.name()) {
            Some(source) => {
                place_in_text(&source.shown_name, &source.text, source.offset(start)..source.offset(end), problem)
            }
            None => problem
                .with_location(Location::new(place.file.name(), Some((start.0 as usize + 1, start.1 as usize + 1)))),
        }
    }
}

pub fn has_presence(field: &prost_reflect::FieldDescriptor) -> bool {
    field.supports_presence()
}
