//! Reads `.proto` files into descriptors, with protox.
//!
//! Paths, or descriptors that protoc or buf has made, come in. `roots` names each file, and
//! `resolver` serves it to protox, after `editions` has lowered it if it needs that. `diagnostics`
//! turns protox's errors into ours. `Protos` goes out, and `options` and `comments` read what it
//! holds.

mod comments;
mod descriptors;
mod diagnostics;
mod editions;
mod json_names;
mod missing_import;
mod names;
mod options;
mod resolver;
mod roots;
mod text;
mod walk;

use std::collections::BTreeMap;
use std::path::PathBuf;

pub use comments::Comments;
use descriptors::Encoded;
#[cfg(feature = "cli")]
pub use editions::KNOWN as EDITIONS;
pub use editions::has_presence;
pub use options::Options;
use prost_reflect::{DescriptorPool, FileDescriptor};
pub use resolver::OPTIONS_FILE;
#[cfg(feature = "cli")]
pub use resolver::OPTIONS_SOURCE;
use resolver::{Resolver, SourceFile};
pub use roots::Includes;
use roots::Roots;
#[cfg(feature = "cli")]
pub use roots::split_mapping;
use shark::__dynamic::text::place_in_text;
use shark::{Location, Problem};

use crate::error::{Error, schema_problem};

pub struct Protos {
    pub pool: DescriptorPool,
    /// The names of the files that were asked for, as opposed to imported.
    pub listed: Vec<String>,
    /// Those of them that were only found in a folder.
    #[cfg(feature = "cli")]
    pub in_folders: Vec<String>,
    /// The files of a folder that did not compile, and were passed over.
    #[cfg(feature = "cli")]
    pub broken: Vec<Broken>,
    sources: BTreeMap<String, SourceFile>,
    /// The descriptor sets and folders that were given.
    containers: Vec<PathBuf>,
}

#[cfg(feature = "cli")]
pub struct Broken {
    pub error: Error,
    text: String,
}

#[cfg(feature = "cli")]
impl Broken {
    /// Whether it seems to declare the message, whose name may be whole or short.
    pub fn may_declare(&self, message: &str) -> bool {
        let name = message.rsplit('.').next().unwrap_or(message);
        let words: Vec<_> = self
            .text
            .split(|c: char| c.is_whitespace() || c == '{')
            .filter(|word| !word.is_empty())
            .collect();
        words.windows(2).any(|pair| pair == ["message", name])
    }
}

/// What becomes of a file that is only found in a folder, and does not compile.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IfBroken {
    Fail,
    #[cfg(feature = "cli")]
    PassOver,
}

/// Something in a schema: a file, and the path of a declaration in its descriptor.
#[derive(Clone)]
pub struct Place {
    file: FileDescriptor,
    path: Vec<i32>,
}

impl Place {
    pub fn new(file: FileDescriptor, path: &[i32]) -> Self {
        Self {
            file,
            path: path.to_vec(),
        }
    }

    /// A part of this declaration, by its field numbers in descriptor.proto.
    pub fn part(&self, path: &[i32]) -> Self {
        Self {
            file: self.file.clone(),
            path: [&self.path, path].concat(),
        }
    }
}

/// Whether the file is named as a schema that a program has exported is.
pub fn is_export(file: &std::path::Path) -> bool {
    file.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}

impl Protos {
    /// Each of `files` is a `.proto` file, a folder of them, or a descriptor set.
    pub fn parse(
        includes: &Includes,
        files: &[PathBuf],
        if_broken: IfBroken,
    ) -> Result<Self, Error> {
        if files.is_empty() {
            return Err(schema_problem("no .proto file was given").into());
        }
        if let Some(export) = files.iter().find(|file| is_export(file)) {
            let message = format!(
                "this needs .proto files, and {} is a schema that a program has exported",
                export.display()
            );
            return Err(schema_problem(&message).into());
        }
        let (sets, files): (Vec<_>, Vec<_>) = files
            .iter()
            .cloned()
            .partition(|file| descriptors::is_set(file));
        let roots = Roots::new(includes, &files)?;
        let mut listed: Vec<_> = roots.listed.keys().cloned().collect();
        let mut encoded = Encoded::new();
        for set in &sets {
            listed.extend(descriptors::read_set(set, &mut encoded)?);
        }
        let mut protos = match if_broken {
            IfBroken::Fail => Self::compile(roots, encoded, listed)?,
            #[cfg(feature = "cli")]
            IfBroken::PassOver => Self::compile_what_can_be(roots, encoded, listed)?,
        };
        protos.containers.extend(sets);
        Ok(protos)
    }

    /// `files` are encoded `FileDescriptorProto`s.
    #[cfg(feature = "cli")]
    pub fn from_encoded(files: Vec<Vec<u8>>, listed: Vec<String>) -> Result<Self, Error> {
        Self::compile(Roots::default(), descriptors::by_name(files), listed)
    }

    #[cfg(feature = "cli")]
    fn compile_what_can_be(
        roots: Roots,
        encoded: Encoded,
        mut listed: Vec<String>,
    ) -> Result<Self, Error> {
        let first_error = match Self::compile(roots.clone(), encoded.clone(), listed.clone()) {
            Ok(protos) => return Ok(protos),
            Err(error) => error,
        };
        if roots.in_folders.is_empty() {
            return Err(first_error);
        }
        let resolver = Resolver::new(roots.clone(), encoded.clone(), None);
        let mut compiler = protox::Compiler::with_file_resolver(resolver.clone());
        compiler.include_source_info(true);
        // Of two files that declare one name, the later fails. That must not be one that was asked
        // for.
        listed.sort_by_key(|name| roots.in_folders.contains(name));
        let mut broken = Vec::new();
        listed.retain(|name| {
            let Err(error) = compiler.open_file(name) else {
                return true;
            };
            let error = resolver.explain(&error);
            broken.push(Broken {
                error,
                text: resolver.text_of(name),
            });
            !roots.in_folders.contains(name)
        });
        Ok(Self {
            broken,
            ..Self::compile(roots, encoded, listed)?
        })
    }

    fn compile(roots: Roots, encoded: Encoded, listed: Vec<String>) -> Result<Self, Error> {
        let attempt = |verbatim| {
            let resolver = Resolver::new(roots.clone(), encoded.clone(), verbatim);
            let mut compiler = protox::Compiler::with_file_resolver(resolver.clone());
            let outcome = compiler
                .include_source_info(true)
                .open_files(&listed)
                .map(|compiler| compiler.descriptor_pool());
            (outcome, resolver.finish())
        };
        match attempt(None) {
            (Ok(pool), (sources, _)) => Ok(Self {
                pool,
                listed,
                #[cfg(feature = "cli")]
                in_folders: roots.in_folders,
                #[cfg(feature = "cli")]
                broken: Vec::new(),
                sources,
                containers: roots.folders,
            }),
            (Err(_), (_, Some(error))) => Err(error),
            // A file whose names have been spelled out has lost its text, which protox needs to
            // place an error.
            (Err(error), (sources, None)) => {
                let placed = attempt(error.file().map(str::to_owned))
                    .0
                    .err()
                    .filter(|placed| placed.file() == error.file());
                Err(diagnostics::explain(
                    &placed.unwrap_or(error),
                    &sources,
                    missing_import::advice,
                ))
            }
        }
    }

    pub fn warnings(&self) -> Vec<Problem> {
        self.sources
            .values()
            .flat_map(|source| source.warnings.clone())
            .collect()
    }

    /// The files that were read from disk.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.sources
            .values()
            .filter_map(|source| source.path.clone())
            .chain(self.containers.iter().cloned())
            .collect()
    }

    /// Puts `problem` at `place`, or at the nearest declaration around it that has a position.
    pub fn locate(&self, place: &Place, problem: Problem) -> Problem {
        let locations = place
            .file
            .file_descriptor_proto()
            .source_code_info
            .iter()
            .flat_map(|info| &info.location);
        let shared = |path: &[i32]| {
            path.iter()
                .zip(&place.path)
                .take_while(|(a, b)| a == b)
                .count()
        };
        let around = locations
            .filter(|at| place.path.starts_with(&at.path) || at.path.starts_with(&place.path));
        let span = around
            .min_by_key(|at| (usize::MAX - shared(&at.path), at.path.len()))
            .map(|at| at.span.as_slice());
        let (start, end) = match span {
            Some(&[line, start, end]) => ((line, start), (line, end)),
            Some(&[line, start, last_line, end]) => ((line, start), (last_line, end)),
            _ => return problem.with_location(Location::new(place.file.name(), None)),
        };
        match self.sources.get(place.file.name()) {
            Some(source) => place_in_text(
                &source.shown_name,
                &source.text,
                source.offset(start)..source.offset(end),
                problem,
            ),
            None => problem.with_location(Location::new(
                place.file.name(),
                Some((start.0 as usize + 1, start.1 as usize + 1)),
            )),
        }
    }
}
