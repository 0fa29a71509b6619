//! Gives each listed file the name that an import of it would use.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use crate::error::Error;
use crate::paths::{identity, is_named};

/// Where imports are looked for.
#[derive(Clone, Debug, Default)]
pub struct Includes {
    /// Each is a folder, or `PREFIX=DIR` for one that has the imports which start with the prefix.
    pub given: Vec<PathBuf>,
    /// These come last, and give no listed file its name.
    pub fallbacks: Vec<PathBuf>,
}

#[derive(Clone, Default)]
pub struct Roots {
    pub dirs: Vec<PathBuf>,
    /// Each prefix, and the folder or the file that stands for it.
    mapped: Vec<(PathBuf, PathBuf)>,
    fallbacks: Vec<PathBuf>,
    pub listed: BTreeMap<String, PathBuf>,
    /// The folders that were given in place of a file, and the names of the files that only they
    /// list.
    pub folders: Vec<PathBuf>,
    pub in_folders: Vec<String>,
}

impl Roots {
    pub fn new(includes: &Includes, files: &[PathBuf]) -> Result<Self, Error> {
        let mut roots = Self {
            fallbacks: includes.fallbacks.clone(),
            ..Self::default()
        };
        for include in &includes.given {
            match split_mapping(include) {
                _ if include.is_dir() => roots.dirs.push(include.clone()),
                Some((prefix, target)) if target.exists() => {
                    roots.mapped.push((prefix.to_owned(), target.to_owned()))
                }
                _ => return Err(Error::io(include, "the include root is not a folder")),
            }
        }
        let given = files
            .iter()
            .map(|file| roots.find_listed(file))
            .collect::<Result<Vec<_>, _>>()?;
        let (folders, mut files): (Vec<_>, Vec<_>) =
            given.into_iter().partition(|path| path.is_dir());
        let named: Vec<_> = files.iter().map(|file| identity(file)).collect();
        for folder in &folders {
            if roots.name_of(folder).is_none() {
                roots.dirs.push(folder.clone());
            }
            files.extend(schemas_in(folder)?);
        }
        roots.folders = folders;
        // The order in which the files are listed must not matter.
        files.sort_by_key(|file| (file.components().count(), file.clone()));
        let names: Vec<_> = files.iter().map(|file| roots.name_of(file)).collect();
        for (file, _) in files.iter().zip(&names).filter(|(_, name)| name.is_none()) {
            let folder = file.parent().unwrap_or(Path::new("")).to_owned();
            if !roots.dirs.contains(&folder) {
                roots.dirs.push(folder);
            }
        }
        for (file, name) in files.into_iter().zip(names) {
            let name = name.or_else(|| Some(file.file_name()?.to_string_lossy().into_owned()));
            // Where an earlier root has another file of that name, this one goes by its whole path.
            let is_own = |name: &String| {
                roots
                    .find(name)
                    .is_some_and(|found| identity(&found) == identity(&file))
            };
            let name = name.filter(is_own).unwrap_or_else(|| slashed(&file));
            if !named.contains(&identity(&file)) {
                roots.in_folders.push(name.clone());
            }
            roots.listed.insert(name, file);
        }
        Ok(roots)
    }

    /// A listed file is relative to the current folder or, as with protoc, to an include root.
    fn find_listed(&self, file: &Path) -> Result<PathBuf, Error> {
        let mut candidates =
            std::iter::once(file.to_owned()).chain(self.dirs.iter().map(|dir| dir.join(file)));
        candidates
            .find(|path| path.exists())
            .ok_or_else(|| Error::io(file, "file not found"))
    }

    pub fn find(&self, name: &str) -> Option<PathBuf> {
        if let Some(listed) = self.listed.get(name) {
            return Some(listed.clone());
        }
        let mut places = Vec::new();
        for (prefix, target) in &self.mapped {
            if let Ok(rest) = Path::new(name).strip_prefix(prefix) {
                places.push(if rest.as_os_str().is_empty() {
                    target.clone()
                } else {
                    target.join(rest)
                });
            }
        }
        places.extend(
            self.dirs
                .iter()
                .chain(&self.fallbacks)
                .map(|dir| dir.join(name)),
        );
        places.into_iter().find(|path| path.is_file())
    }

    /// What an import would call `file`, if it is under a root that was given.
    fn name_of(&self, file: &Path) -> Option<String> {
        for (prefix, target) in &self.mapped {
            if let Some(rest) = name_under(target, file) {
                return Some(slashed(&prefix.join(rest)));
            }
        }
        self.dirs.iter().find_map(|dir| name_under(dir, file))
    }
}

/// The two sides of `PREFIX=DIR`.
pub fn split_mapping(include: &Path) -> Option<(&Path, &Path)> {
    let (prefix, target) = include.to_str()?.split_once('=')?;
    Some((Path::new(prefix), Path::new(target)))
}

/// The `.proto` files at any depth. Hidden entries, and links to folders, are passed over.
fn schemas_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut found = Vec::new();
    let mut pending = vec![folder.to_owned()];
    while let Some(dir) = pending.pop() {
        let unreadable = |error| Error::io(&dir, format_args!("cannot read the folder: {error}"));
        for entry in dir.read_dir().map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type().map_err(unreadable)?.is_dir() {
                pending.push(entry.path());
            } else if is_named(entry.path().extension(), "proto") {
                found.push(entry.path());
            }
        }
    }
    if found.is_empty() {
        Err(Error::io(folder, "this folder has no .proto file"))
    } else {
        Ok(found)
    }
}

fn name_under(dir: &Path, file: &Path) -> Option<String> {
    let as_written = file.strip_prefix(dir).ok().filter(|rest| {
        rest.components()
            .all(|part| matches!(part, Component::Normal(_)))
    });
    as_written
        .map(slashed)
        .or_else(|| identity(file).strip_prefix(identity(dir)).ok().map(slashed))
}

pub fn slashed(path: &Path) -> String {
    let parts = path
        .components()
        .filter(|part| matches!(part, Component::Normal(_)));
    parts
        .map(|part| part.as_os_str().to_string_lossy())
        .collect::<Vec<_>>()
        .join("/")
}
