//! What git tracks, for `check --tracked`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use super::console::Failure;
use crate::paths::{comparable, identity, in_real_folder};

/// The files of the repository around the working folder, with those that are staged.
pub struct Tracked(HashSet<PathBuf>);

impl Tracked {
    pub fn ask() -> Result<Self, Failure> {
        let refusal =
            |why: &str| Failure::Usage(format!("--tracked cannot ask git: {}", why.trim()));
        let output =
            git(&["ls-files", "-z", "--", ":/"]).map_err(|error| refusal(&error.to_string()))?;
        if !output.status.success() {
            return Err(refusal(&String::from_utf8_lossy(&output.stderr)));
        }
        let here = identity(Path::new("."));
        let mut files = HashSet::new();
        for name in String::from_utf8_lossy(&output.stdout).split_terminator('\0') {
            files.insert(key(&here, Path::new(name)));
        }
        Ok(Self(files))
    }

    /// Each is absolute and [`comparable`]. They come in no order.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().map(PathBuf::as_path)
    }

    pub fn has(&self, file: &Path) -> bool {
        self.0.contains(&key(Path::new(""), &in_real_folder(file)))
    }
}

/// Whether a file of this name would be ignored. It need not exist.
pub fn ignores(file: &Path) -> bool {
    git(&["check-ignore", "-q", "--", &file.to_string_lossy()])
        .is_ok_and(|output| output.status.success())
}

fn git(args: &[&str]) -> std::io::Result<Output> {
    Command::new("git").args(args).output()
}

/// git names a file from the working folder, so with `..` at its start at most.
fn key(folder: &Path, file: &Path) -> PathBuf {
    let mut path = folder.to_owned();
    for part in file {
        if part == ".." {
            path.pop();
        } else {
            path.push(part);
        }
    }
    comparable(&path)
}
