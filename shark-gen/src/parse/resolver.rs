//! Serves files to protox: the built-in ones, and those under the include roots.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

use prost_reflect::prost_types::FileDescriptorProto;
use protox::file::{File, FileResolver, GoogleFileResolver};
use shark::__dynamic::text::place_in_text;
use shark::Problem;

use super::descriptors::{self, Encoded};
use super::names::{Symbols, Visible, symbols};
use super::roots::Roots;
use super::{editions, json_names, text};
use crate::error::{Error, schema_problem};
use crate::paths::identity;

pub const OPTIONS_FILE: &str = "shark/idl/shark_options.proto";
pub const OPTIONS_SOURCE: &str = include_str!("../../proto/shark/idl/shark_options.proto");

/// For a schema that imports them, if the include path has none.
const STAND_INS: [(&str, &str); 2] = [
    (
        "google/api/annotations.proto",
        include_str!("../../proto/google/api/annotations.proto"),
    ),
    (
        "google/api/http.proto",
        include_str!("../../proto/google/api/http.proto"),
    ),
];

pub struct SourceFile {
    pub path: Option<PathBuf>,
    pub shown_name: String,
    pub text: String,
    pub warnings: Vec<Problem>,
}

impl SourceFile {
    fn warn_of_refusal(&mut self, range: Range<usize>, why: &str) {
        let problem = schema_problem(format!("protoc refuses this: {why}"));
        let warning = place_in_text(&self.shown_name, &self.text, range, problem);
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// The offset of a line and a byte in it, both counted from 0.
    pub fn offset(&self, (line, column): (i32, i32)) -> usize {
        self.text
            .split_inclusive('\n')
            .take(line as usize)
            .map(str::len)
            .sum::<usize>()
            + column as usize
    }
}

/// protox takes its resolver by value, so what this one learns is shared with its clones.
#[derive(Clone)]
pub struct Resolver(Rc<State>);

struct State {
    roots: Roots,
    encoded: Encoded,
    /// A file to give to protox as it is, which then knows where in its text an error is.
    verbatim: Option<String>,
    google: GoogleFileResolver,
    sources: RefCell<BTreeMap<String, SourceFile>>,
    opened: RefCell<HashMap<String, Rc<Opened>>>,
    /// The name under which each file on disk was first opened.
    names: RefCell<HashMap<PathBuf, String>>,
    unreadable: RefCell<Option<Error>>,
}

struct Opened {
    file: File,
    symbols: Symbols,
    is_edition: bool,
}

impl Resolver {
    pub fn new(roots: Roots, encoded: Encoded, verbatim: Option<String>) -> Self {
        let (sources, opened, names, unreadable) = Default::default();
        Self(Rc::new(State {
            roots,
            encoded,
            verbatim,
            google: GoogleFileResolver::new(),
            sources,
            opened,
            names,
            unreadable,
        }))
    }

    pub fn finish(self) -> (BTreeMap<String, SourceFile>, Option<Error>) {
        (self.0.sources.take(), self.0.unreadable.take())
    }

    /// The error of the file that has just failed to open. It costs no search for a missing import.
    #[cfg(feature = "cli")]
    pub fn explain(&self, error: &protox::Error) -> Error {
        let unreadable = self.0.unreadable.take();
        unreadable.unwrap_or_else(|| {
            super::diagnostics::explain(error, &self.0.sources.borrow(), |_, _| String::new())
        })
    }

    #[cfg(feature = "cli")]
    pub fn text_of(&self, name: &str) -> String {
        self.0
            .sources
            .borrow()
            .get(name)
            .map(|source| source.text.clone())
            .unwrap_or_default()
    }

    fn refuse(&self, error: impl Into<Error>) -> protox::Error {
        self.0.unreadable.replace(Some(error.into()));
        protox::Error::new("unreadable")
    }

    fn open(&self, name: &str) -> Result<Rc<Opened>, protox::Error> {
        if let Some(opened) = self.0.opened.borrow().get(name) {
            return Ok(Rc::clone(opened));
        }
        let (file, is_edition) = self.find(name)?;
        let opened = Rc::new(Opened {
            symbols: symbols(file.file_descriptor_proto()),
            file,
            is_edition,
        });
        self.0
            .opened
            .borrow_mut()
            .insert(name.to_owned(), Rc::clone(&opened));
        Ok(opened)
    }

    fn find(&self, name: &str) -> Result<(File, bool), protox::Error> {
        // Built-in files come first: a copy on the include path may be older or newer than we can
        // use.
        if name == OPTIONS_FILE {
            return self.built_in(name, OPTIONS_SOURCE);
        }
        if let Ok(file) = self.0.google.open_file(name) {
            return Ok((file, false));
        }
        // These have only the features of other languages.
        if name.starts_with("google/protobuf/") && name.ends_with("_features.proto") {
            return Ok((
                forward(name, "google/protobuf/descriptor.proto".to_owned()),
                false,
            ));
        }
        if let Some(bytes) = self.0.encoded.get(name) {
            let file = descriptors::open(bytes).map_err(|why| {
                self.refuse(Error::io(
                    name.as_ref(),
                    format_args!("the descriptor cannot be used: {why}"),
                ))
            })?;
            return Ok((file, false));
        }
        let Some(path) = self.0.roots.find(name) else {
            let stand_in = STAND_INS.iter().find(|(known, _)| *known == name);
            return self.built_in(
                name,
                stand_in
                    .ok_or_else(|| protox::Error::file_not_found(name))?
                    .1,
            );
        };
        let first_name = self
            .0
            .names
            .borrow_mut()
            .entry(identity(&path))
            .or_insert_with(|| name.to_owned())
            .clone();
        if first_name != name {
            return Ok((forward(name, first_name), false));
        }
        let (text, warning) = text::read(&path).map_err(|error| self.refuse(error))?;
        self.parse(
            name,
            SourceFile {
                shown_name: path.display().to_string(),
                path: Some(path),
                text,
                warnings: Vec::from_iter(warning),
            },
        )
    }

    fn built_in(&self, name: &str, text: &str) -> Result<(File, bool), protox::Error> {
        self.parse(
            name,
            SourceFile {
                path: None,
                shown_name: name.to_owned(),
                text: text.to_owned(),
                warnings: Vec::new(),
            },
        )
    }

    fn parse(&self, name: &str, mut source: SourceFile) -> Result<(File, bool), protox::Error> {
        let refusals = editions::refused_words(&source.text);
        for (range, why) in refusals {
            source.warn_of_refusal(range, why);
        }
        editions::make_room(&mut source.text);
        let disguised = editions::disguise(&source.text).map_err(|range| {
            let problem = schema_problem("this edition is not known")
                .with_fix("expected \"2023\" or \"2024\"");
            self.refuse(place_in_text(
                &source.shown_name,
                &source.text,
                range,
                problem,
            ))
        })?;
        let file = File::from_source(name, disguised.as_ref().unwrap_or(&source.text));
        self.0.sources.borrow_mut().insert(name.to_owned(), source);
        Ok((file?, disguised.is_some()))
    }

    /// The files that `file` imports, and those that they pass on. protox reports one that does not
    /// open.
    fn imports(&self, file: &FileDescriptorProto) -> Vec<Rc<Opened>> {
        let mut found = BTreeMap::new();
        let mut pending = file.dependency.clone();
        while let Some(name) = pending.pop() {
            if !found.contains_key(&name)
                && let Ok(opened) = self.open(&name)
            {
                let import = opened.file.file_descriptor_proto();
                pending.extend(
                    import
                        .public_dependency
                        .iter()
                        .filter_map(|&index| import.dependency.get(index as usize))
                        .cloned(),
                );
                found.insert(name, opened);
            }
        }
        found.into_values().collect()
    }
}

impl FileResolver for Resolver {
    fn open_file(&self, name: &str) -> Result<File, protox::Error> {
        let opened = self.open(name)?;
        let is_source = self.0.sources.borrow().contains_key(name);
        if !is_source || (self.0.verbatim.as_deref() == Some(name) && !opened.is_edition) {
            return Ok(opened.file.clone());
        }
        let mut file = opened.file.file_descriptor_proto().clone();
        let imports = self.imports(&file);
        Visible(
            [&opened]
                .into_iter()
                .chain(&imports)
                .map(|opened| &opened.symbols)
                .collect(),
        )
        .qualify(&mut file);
        if opened.is_edition {
            if let Some(source) = self.0.sources.borrow_mut().get_mut(name) {
                for (start, why) in editions::refused_declarations(&file, &source.text) {
                    let start = source.offset(start);
                    source.warn_of_refusal(start..start + 1, &why);
                }
            }
            let features = editions::take_features(&mut file).map_err(|why| {
                self.refuse(Error::io(
                    self.0.sources.borrow()[name].shown_name.as_ref(),
                    why,
                ))
            })?;
            editions::lower(&mut file, &features);
        }
        json_names::make_distinct(&mut file);
        Ok(File::from_file_descriptor_proto(file))
    }
}

/// Under nested roots one file has two names. The second re-exports the first, so that its types
/// are not defined twice.
fn forward(name: &str, target: String) -> File {
    File::from_file_descriptor_proto(FileDescriptorProto {
        name: Some(name.to_owned()),
        dependency: vec![target],
        public_dependency: vec![0],
        ..FileDescriptorProto::default()
    })
}
