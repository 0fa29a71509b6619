//! Lists a conf.d folder, or a folder of secrets.

use std::io;
use std::path::{Path, PathBuf};

use super::{Assignment, Content, Format, Target};
use crate::model::error::Problem;

const MOST_INNER_FOLDERS: usize = 8;

/// Kubernetes puts this in every pod's /run/secrets.
const SERVICE_ACCOUNT: &str = "kubernetes.io";

/// Whether the file is hidden, or an editor's.
pub fn is_leftover(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with(['.', '#']) || name.ends_with('~')
}

/// The files and folders of `folder`, in name order.
fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if !is_leftover(&path) {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

fn unlistable(folder: &Path, error: &io::Error) -> Problem {
    let message = match error.kind() {
        io::ErrorKind::NotFound => "folder not found".to_owned(),
        io::ErrorKind::NotADirectory => "this is not a folder".to_owned(),
        _ => format!("cannot read the folder: {error}"),
    };
    Problem::of_file(folder, message).caused_by(error)
}

/// The config files, and a warning for each file that looks as if it were meant to be one.
pub type Listing = (Vec<PathBuf>, Vec<Problem>);

pub fn configs(folder: &Path) -> Result<Listing, Problem> {
    let mut files = list(folder).map_err(|error| unlistable(folder, &error))?;
    files.retain(|file| !file.is_dir());
    let (configs, others): (Vec<_>, Vec<_>) = files
        .into_iter()
        .partition(|file| Format::by_extension_in_folder(file).is_some());
    let mut warnings = Vec::new();
    for file in others.iter().filter(|file| looks_like_config(file)) {
        let warning = Problem::of_file(file, "this file is skipped");
        warnings.push(warning.with_fix("end its name in .toml, .json or .yaml"));
    }
    Ok((configs, warnings))
}

fn looks_like_config(file: &Path) -> bool {
    let Some(extension) = file.extension() else {
        return !file.ends_with("README");
    };
    Format::by_extension(file).is_some()
        || ["conf", "cfg", "config", "ini"]
            .iter()
            .any(|usual| extension.eq_ignore_ascii_case(usual))
}

/// An assignment for each file of `folder`, and of the folders in it.
pub fn secrets(folder: &Path) -> Vec<Assignment> {
    let mut assignments = Vec::new();
    let Err(error) = add_secrets(folder, "", &mut Vec::new(), &mut assignments) else {
        return assignments;
    };
    let name = folder.to_string_lossy();
    let problem = unlistable(folder, &error);
    // A developer's machine has no such folder, so that is only a warning. A required secret is
    // then reported as missing by its own name.
    if error.kind() == io::ErrorKind::NotFound {
        vec![Assignment::skipped(name, problem)]
    } else {
        vec![Assignment::refused(name, problem)]
    }
}

/// `above` has the real paths of the folders on the way here, since a link may lead back to one.
fn add_secrets(
    folder: &Path,
    keys: &str,
    above: &mut Vec<PathBuf>,
    assignments: &mut Vec<Assignment>,
) -> io::Result<()> {
    let real = folder.canonicalize()?;
    if above.contains(&real) || above.len() > MOST_INNER_FOLDERS {
        return Ok(());
    }
    let entries = list(folder)?;
    above.push(real);
    for path in entries {
        let keys = format!(
            "{keys}{}",
            path.file_name().unwrap_or_default().to_string_lossy()
        );
        let name = path.display().to_string();
        if !path.is_dir() {
            let target = Target::Below {
                path: crate::model::path::Path::default(),
                keys,
                separator: None,
            };
            assignments.push(Assignment::new(name, target, Ok(Content::File(path))));
        } else if keys != SERVICE_ACCOUNT
            && let Err(error) = add_secrets(&path, &format!("{keys}/"), above, assignments)
        {
            assignments.push(Assignment::skipped(name, unlistable(&path, &error)));
        }
    }
    above.pop();
    Ok(())
}
