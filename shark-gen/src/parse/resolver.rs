//! Serves files to protox: the built-in ones, and those under the include roots.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::rc::Rc;

use prost_reflect::prost_types::FileDescriptorProto;
use protox::file::{File, FileResolver, GoogleFileResolver};

use super::roots::{Roots, identity};
use super::{json_names, text};
use crate::error::Error;
use shark::Problem;

pub const OPTIONS_FILE: &str = "shark/idl/shark_options.proto";
pub const OPTIONS_SOURCE: &str = include_str!("../../proto/shark/idl/shark_options.proto");

pub struct SourceFile {
    pub path: Option<PathBuf>,
    pub shown_name: String,
    pub text: String,
    pub warning: Option<Problem>,
}

impl SourceFile {
    /// The offset of a line and a byte in it, both counted from 0.
    pub fn offset(&self, (line, column): (i32, i32)) -> usize {
        self.text.split_inclusive('\n').take(line as usize).map(str::len).sum::<usize>() + column as usize
    }
}

/// protox takes its resolver by value, so what this one learns is shared with its clones.
#[derive(Clone)]
pub struct Resolver(Rc<State>);

struct State {
    roots: Roots,
    google: GoogleFileResolver,
    sources: RefCell<BTreeMap<String, SourceFile>>,
    /// The name under which each file on disk was first opened.
    names: RefCell<HashMap<PathBuf, String>>,
    unreadable: RefCell<Option<Error>>,
}

impl Resolver {
    pub fn new(roots: Roots) -> Self {
        let (sources, names, unreadable) = Default::default();
        Self(Rc::new(State { roots, google: GoogleFileResolver::new(), sources, names, unreadable }))
    }

    pub fn finish(self) -> (BTreeMap<String, SourceFile>, Option<Error>) {
        (self.0.sources.take(), self.0.unreadable.take())
    }

    fn parse(&self, name: &str, source: SourceFile) -> Result<File, protox::Error> {
        let file = File::from_source(name, &source.text);
        self.0.sources.borrow_mut().insert(name.to_owned(), source);
        file.map(|file| {
            json_names::made_distinct(file.file_descriptor_proto()).map_or(file, File::from_file_descriptor_proto)
        })
    }
}

impl FileResolver for Resolver {
    fn open_file(&self, name: &str) -> Result<File, protox::Error> {
        // Built-in files come first: a copy on the include path may be older or newer than we can use.
        if name == OPTIONS_FILE {
            return self.parse(
                name,
                SourceFile { path: None, shown_name: name.to_owned(), text: OPTIONS_SOURCE.to_owned(), warning: None },
            );
        }
        if let Ok(file) = self.0.google.open_file(name) {
            return Ok(file);
        }
        let path = self.0.roots.find(name).ok_or_else(|| protox::Error::file_not_found(name))?;
        let first_name = self.0.names.borrow_mut().entry(identity(&path)).or_insert_with(|| name.to_owned()).clone();
        if first_name != name {
            return Ok(forward(name, first_name));
        }
        match text::read(&path) {
            Ok((text, warning)) => {
                self.parse(name, SourceFile { shown_name: path.display().to_string(), path: Some(path), text, warning })
            }
            Err(error) => {
                self.0.unreadable.replace(Some(error));
                Err(protox::Error::new("unreadable"))
            }
        }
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
