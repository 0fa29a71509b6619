//! Gives each listed file the name that an import of it would use.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use crate::error::Error;

#[derive(Clone, Default)]
pub struct Roots {
    pub dirs: Vec<PathBuf>,
    pub listed: BTreeMap<String, PathBuf>,
    /// The folders that were given in place of a file, and the names of the files that only they list.
    pub folders: Vec<PathBuf>,
    pub in_folders: Vec<String>,
}

impl Roots {
    pub fn new(includes: &[PathBuf], files: &[PathBuf]) -> Result<Self, Error> {
        if let Some(missing) = includes.iter().find(|dir| !dir.is_dir()) {
            return Err(Error::io(missing, "the include root is not a folder"));
        }
        let mut roots = Self { dirs: includes.to_vec(), ..Self::default() };
        let given = files.iter().map(|file| roots.find_listed(file)).collect::<Result<Vec<_>, _>>()?;
        let (folders, mut files): (Vec<_>, Vec<_>) = given.into_iter().partition(|path| path.is_dir());
        let named: Vec<_> = files.iter().map(|file| identity(file)).collect();
        for folder in &folders {
            if roots.dirs.iter().all(|dir| name_under(dir, folder).is_none()) {
                roots.dirs.push(folder.clone());
            }
            files.extend(schemas_in(folder)?);
        }
        roots.folders = folders;
        // The order in which the files are listed must not matter.
        files.sort_by_key(|file| (file.components().count(), file.clone()));
        let names: Vec<_> = files.iter().map(|file| roots.dirs.iter().find_map(|dir| name_under(dir, file))).collect();
        for (file, _) in files.iter().zip(&names).filter(|(_, name)| name.is_none()) {
            let folder = file.parent().unwrap_or(Path::new("")).to_owned();
            if !roots.dirs.contains(&folder) {
                roots.dirs.push(folder);
            }
        }
        for (file, name) in files.into_iter().zip(names) {
            let name = name.or_else(|| Some(file.file_name()?.to_string_lossy().into_owned()));
            // Where an earlier root has another file of that name, this one goes by its whole path.
            let is_own = |name: &String| roots.find(name).is_some_and(|found| identity(&found) == identity(&file));
            let name = name.filter(is_own).unwrap_or_else(|| slashed(&file));
            roots.in_folders.extend((!named.contains(&identity(&file))).then(|| name.clone()));
            roots.listed.insert(name, file);
        }
        Ok(roots)
    }

    /// A listed file is relative to the current folder or, as with protoc, to an include root.
    fn find_listed(&self, file: &Path) -> Result<PathBuf, Error> {
        let mut candidates = std::iter::once(file.to_owned()).chain(self.dirs.iter().map(|dir| dir.join(file)));
        candidates.find(|path| path.exists()).ok_or_else(|| Error::io(file, "file not found"))
    }

    pub fn find(&self, name: &str) -> Option<PathBuf> {
        let in_roots = || self.dirs.iter().map(|dir| dir.join(name)).find(|path| path.is_file());
        self.listed.get(name).cloned().or_else(in_roots)
    }
}

/// The `.proto` files at any depth. Hidden entries, and links to folders, are passed over.
fn schemas_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let (mut found, mut pending) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(dir) = pending.pop() {
        let unreadable = |error| Error::io(&dir, format_args!("cannot read the folder: {error}"));
        for entry in dir.read_dir().map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type().map_err(unreadable)?.is_dir() {
                pending.push(entry.path());
            } else if entry.path().extension().is_some_and(|extension| extension == "proto") {
                found.push(entry.path());
            }
        }
    }
    if found.is_empty() { Err(Error::io(folder, "this folder has no .proto file")) } else { Ok(found) }
}

/// The same for every way of spelling one file's path.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn name_under(dir: &Path, file: &Path) -> Option<String> {
    let as_written =
        file.strip_prefix(dir).ok().filter(|rest| rest.components().all(|part| matches!(part, Component::Normal(_))));
    as_written.map(slashed).or_else(|| identity(file).strip_prefix(identity(dir)).ok().map(slashed))
}

fn slashed(path: &Path) -> String {
    let parts = path.components().filter(|part| matches!(part, Component::Normal(_)));
    parts.map(|part| part.as_os_str().to_string_lossy()).collect::<Vec<_>>().join("/")
}
