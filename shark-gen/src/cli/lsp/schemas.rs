//! The schema of each open file, compiled once and again when it changes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::document::Document;
use crate::cli::args::SchemaArgs;
use crate::cli::console::Failure;
use crate::cli::header::Header;
use crate::cli::loaded::Loaded;
use crate::cli::project::FILE_NAME;

type Stamp = Option<(u64, SystemTime)>;

pub struct Schemas {
    /// What the command line has named, for every file.
    given: SchemaArgs,
    /// For each config, the groups that it may be in. There are none if it is none of ours.
    uses: BTreeMap<(PathBuf, Header), Result<Vec<SchemaArgs>, String>>,
    compiled: Vec<(SchemaArgs, Result<Loaded, String>)>,
    /// The files that all this was made from.
    stamps: BTreeMap<PathBuf, Stamp>,
}

fn stamp(path: &Path) -> Stamp {
    path.metadata()
        .ok()
        .and_then(|metadata| Some((metadata.len(), metadata.modified().ok()?)))
}

impl Schemas {
    pub fn new(given: SchemaArgs) -> Self {
        Self {
            given,
            uses: BTreeMap::new(),
            compiled: Vec::new(),
            stamps: BTreeMap::new(),
        }
    }

    /// Says whether a schema or a `shark.toml` has changed.
    pub fn forget_if_changed(&mut self) -> bool {
        let has_changed = self
            .stamps
            .iter()
            .any(|(path, known)| stamp(path) != *known);
        if has_changed {
            for (path, known) in &mut self.stamps {
                *known = stamp(path);
            }
            self.uses.clear();
            self.compiled.clear();
        }
        has_changed
    }

    fn follow(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        for path in paths {
            self.stamps
                .entry(path)
                .or_insert_with_key(|path| stamp(path));
        }
    }

    /// One for each group that the file may be in. The error says why one cannot be used.
    pub fn of(&mut self, document: &Document) -> Result<Vec<&Loaded>, String> {
        let file = &document.path;
        let key = (file.clone(), Header::of(&document.text));
        if !self.uses.contains_key(&key) {
            self.follow(
                file.ancestors()
                    .skip(1)
                    .map(|folder| folder.join(FILE_NAME)),
            );
            self.uses
                .insert(key.clone(), self.given.look_up(file, &key.1).map_err(why));
        }
        let positions: Vec<_> = self.uses[&key]
            .clone()?
            .into_iter()
            .map(|args| self.compile(args))
            .collect();
        positions
            .into_iter()
            .map(|position| self.compiled[position].1.as_ref().map_err(String::clone))
            .collect()
    }

    /// Gives its index among the compiled ones.
    fn compile(&mut self, args: SchemaArgs) -> usize {
        let position = self
            .compiled
            .iter()
            .position(|(known, _)| *known == args)
            .unwrap_or(self.compiled.len());
        if position == self.compiled.len() {
            self.follow(args.files.iter().chain(&args.loading.base).cloned());
            let loaded = Loaded::for_configs(&args);
            self.follow(match &loaded {
                Ok(loaded) => loaded
                    .proto
                    .as_ref()
                    .map(|proto| proto.protos.paths())
                    .unwrap_or_default(),
                Err(Failure::Schema(error)) => error
                    .0
                    .problems()
                    .filter_map(|problem| Some(problem.location()?.source().into()))
                    .collect(),
                Err(_) => Vec::new(),
            });
            self.compiled.push((args, loaded.map_err(why)));
        }
        position
    }
}

fn why(failure: Failure) -> String {
    match failure {
        Failure::Problems(error) => error.to_string(),
        Failure::Schema(error) => error.0.to_string(),
        Failure::Usage(message) => message,
        Failure::Parse(_) | Failure::Reported => String::new(),
    }
}
