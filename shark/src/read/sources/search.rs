//! Finds the file that an input means: by any extension, and in the folders above.

use std::path::{Path, PathBuf};

use super::{Format, Input};
use crate::model::error::Problem;

const EXTENSIONS: [&str; 11] = [
    "toml",
    "json",
    "jsonc",
    "yaml",
    "yml",
    "txtpb",
    "textproto",
    "textpb",
    "pbtxt",
    "prototxt",
    "pb.txt",
];

/// The places to look in, nearest first.
pub fn places(
    input: &Input<'_>,
    path: &Path,
    working_folder: Option<&Path>,
) -> Result<Vec<PathBuf>, Problem> {
    if !input.searches_parents || path.is_absolute() {
        return Ok(vec![path.to_owned()]);
    }
    let start = match working_folder {
        Some(folder) => folder.to_owned(),
        None => std::env::current_dir().map_err(|error| {
            Problem::of_file(path, format!("cannot find the working folder: {error}"))
                .caused_by(&error)
        })?,
    };
    Ok(start.ancestors().map(|folder| folder.join(path)).collect())
}

/// The names that the file may have at `place`.
pub fn names(input: &Input<'_>, place: &Path) -> Vec<PathBuf> {
    if !input.takes_any_extension {
        return vec![place.to_owned()];
    }
    let stem = if Format::by_extension(place).is_some() {
        place.with_extension("")
    } else {
        place.to_owned()
    };
    EXTENSIONS
        .iter()
        .map(|extension| stem.with_added_extension(extension))
        .collect()
}

/// The one of `names` that is there. One in a format that is not compiled in counts only if it is
/// alone, and then fails to parse.
pub fn only_present(
    names: &[PathBuf],
    is_there: impl Fn(&Path) -> bool,
) -> Result<Option<&PathBuf>, Problem> {
    let present: Vec<_> = names.iter().filter(|name| is_there(name)).collect();
    let mut readable = present
        .iter()
        .filter(|name| Format::of(name).is_compiled_in());
    match (readable.next(), readable.next()) {
        (Some(first), Some(second)) => {
            let message = format!(
                "{} is here too, and only one of them can be read",
                second.display()
            );
            Err(Problem::of_file(first, message).with_fix("remove one of them"))
        }
        (first, _) => Ok(first.or(present.first()).copied()),
    }
}

/// A file that is absent is the same as another if their folders are.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a == b || real_path(a).is_some_and(|a| real_path(b) == Some(a))
}

/// `path` with its links followed. If the file is absent, those of its folder are.
fn real_path(path: &Path) -> Option<PathBuf> {
    let absolute = std::path::absolute(path).ok()?;
    if let Ok(real) = path.canonicalize() {
        return Some(real);
    }
    if let Some(folder) = absolute.parent()
        && let Ok(folder) = folder.canonicalize()
        && let Some(name) = absolute.file_name()
    {
        return Some(folder.join(name));
    }
    Some(absolute)
}

pub fn not_found(input: &Input<'_>, path: &Path) -> Problem {
    let what = if input.at.is_empty() {
        "file not found".to_owned()
    } else {
        format!("no such file with the table '{}' was found", input.at)
    };
    let extension = if input.takes_any_extension {
        " with any extension of a config"
    } else {
        ""
    };
    let place = if input.searches_parents {
        " in the working folder or any above it"
    } else {
        ""
    };
    Problem::of_file(path, format!("{what}{extension}{place}"))
        .caused_by(&std::io::ErrorKind::NotFound.into())
}

/// Refuses a file that belongs to neither the user nor root. Anyone can put a file in a folder such
/// as /tmp, which may be above the working folder.
#[cfg(unix)]
pub fn check_owner(file: &Path) -> Result<(), Problem> {
    use std::os::unix::fs::MetadataExt;

    let unknown = |error: std::io::Error| {
        Problem::of_file(file, format!("cannot tell who owns the file: {error}")).caused_by(&error)
    };
    // The standard library has no call for the user's id, but a new pipe belongs to that user.
    let (pipe, _) = std::io::pipe().map_err(unknown)?;
    let user = std::fs::File::from(std::os::fd::OwnedFd::from(pipe))
        .metadata()
        .map_err(unknown)?
        .uid();
    for metadata in [file.symlink_metadata(), file.metadata()] {
        if ![0, user].contains(&metadata.map_err(unknown)?.uid()) {
            let problem = Problem::of_file(
                file,
                "this file was found by a search, and belongs to another user",
            );
            return Err(problem.with_fix("make it yours, or work in a folder that it is not above"));
        }
    }
    Ok(())
}

#[cfg(not(unix))]
pub fn check_owner(_: &Path) -> Result<(), Problem> {
    Ok(())
}
