//! Lists a conf.d folder, or a folder of secrets.

use std::io;
use std::path::{Path, PathBuf};

use super::{Assignment, Content, Format, Target};
use crate::model::error::{Location, Problem, ProblemKind};

/// Whether the file is hidden, or an editor's.
pub fn is_leftover(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with(['.', '#']) || name.ends_with('~')
}

/// The files of `folder`, in name order.
fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if !is_leftover(&path) && !path.is_dir() {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

fn about(path: &Path, message: impl AsRef<str>) -> Problem {
    Problem::new(ProblemKind::Io, message).with_location(Location::new(&path.to_string_lossy(), None))
}

fn unlistable(folder: &Path, error: &io::Error) -> Problem {
    match error.kind() {
        io::ErrorKind::NotFound => about(folder, "folder not found"),
        io::ErrorKind::NotADirectory => about(folder, "this is not a folder"),
        _ => about(folder, format!("cannot read the folder: {error}")),
    }
}

/// The config files, and a warning for each file that looks as if it were meant to be one.
pub type Listing = (Vec<PathBuf>, Vec<Problem>);

pub fn configs(folder: &Path) -> Result<Listing, Problem> {
    let files = list(folder).map_err(|error| unlistable(folder, &error))?;
    let (configs, others): (Vec<_>, Vec<_>) = files.into_iter().partition(|file| Format::by_extension(file).is_some());
    let is_meant = |file: &&PathBuf| match file.extension() {
        Some(extension) => ["conf", "cfg", "config", "ini"].iter().any(|usual| extension.eq_ignore_ascii_case(usual)),
        None => !file.ends_with("README"),
    };
    let warning =
        |file: &PathBuf| about(file, "this file is skipped").with_fix("end its name in .toml, .json or .yaml");
    Ok((configs, others.iter().filter(is_meant).map(warning).collect()))
}

/// An assignment for each file of `folder`.
pub fn secrets(folder: &Path) -> Vec<Assignment> {
    let name = folder.to_string_lossy();
    let assignment = |file: PathBuf| {
        let keys = file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let target = Target::Below { path: crate::model::path::Path::default(), keys, separator: None };
        Assignment::new(file.display().to_string(), target, Ok(Content::File(file)))
    };
    match list(folder) {
        Ok(files) => files.into_iter().map(assignment).collect(),
        // A developer's machine has none, and a secret that is required is then missed by name.
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            vec![Assignment::skipped(name, unlistable(folder, &error))]
        }
        Err(error) => vec![Assignment::refused(name, unlistable(folder, &error))],
    }
}
