//! Gives a file new contents, and keeps all else about it.

#[cfg(not(unix))]
mod in_place;
#[cfg(unix)]
mod unix;

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

#[cfg(not(unix))]
use in_place::{open_locked, swap};
#[cfg(unix)]
use unix::{open_locked, swap};

use crate::model::error::{Location, Problem, ProblemKind, Result};
use crate::model::wording::printable;
use crate::read::sources::{DEFAULT_MAX_SIZE, decode, read_stream};

/// Gives the file the text that `change` makes of its own, in the encoding that it has.
pub fn rewrite_file(
    path: &Path,
    tell: &mut dyn FnMut(&str),
    change: impl FnOnce(&str) -> Result<String>,
) -> Result<()> {
    let (file, bytes) = LockedFile::open(path, tell)?;
    let (text, encoding) = decode(&path.to_string_lossy(), bytes.clone())?;
    let changed = change(&text)?;
    if changed != text {
        file.replace(&bytes, &encoding.encode(&changed))?;
    }
    Ok(())
}

/// A file that no other edit can change until this is dropped.
struct LockedFile {
    name: String,
    /// With symbolic links resolved, so that they stay links.
    target: PathBuf,
    handle: File,
}

impl LockedFile {
    fn open(path: &Path, tell: &mut dyn FnMut(&str)) -> Result<(Self, Vec<u8>), Problem> {
        let name = path.to_string_lossy().into_owned();
        let mut on_wait = || {
            tell(&format!(
                "{}: waiting for another program to release its lock",
                printable(&name)
            ))
        };
        let (target, handle) = lock(path, &mut on_wait).map_err(|error| failure(&name, &error))?;
        let bytes = read_stream(&name, &handle, 0, DEFAULT_MAX_SIZE)?;
        Ok((
            Self {
                name,
                target,
                handle,
            },
            bytes,
        ))
    }

    fn replace(self, old: &[u8], new: &[u8]) -> Result<(), Problem> {
        match swap(&self.target, &self.handle, new) {
            Ok(true) => Ok(()),
            Ok(false) => self.overwrite(old, new),
            Err(error) => Err(failure(&self.name, &error)),
        }
    }

    fn overwrite(&self, old: &[u8], new: &[u8]) -> Result<(), Problem> {
        let mut file = &self.handle;
        // Only its owner can read it, and it outlasts a crash.
        let backup = tempfile::Builder::new().prefix("shark-backup-").tempfile();
        let backup = backup.and_then(|mut backup| {
            backup
                .write_all(old)
                .and_then(|()| backup.as_file().sync_all())
                .map(|()| backup)
        });
        // A full disk shows here, before any of the old text is touched.
        let padding = vec![b'\n'; new.len().saturating_sub(old.len())];
        let grown = file
            .seek(SeekFrom::End(0))
            .and_then(|_| file.write_all(&padding))
            .and_then(|()| file.sync_all());
        let mut write = |contents: &[u8]| {
            file.rewind()?;
            file.write_all(contents)?;
            file.set_len(contents.len() as u64)?;
            file.sync_all()
        };
        let (error, restored) = match grown.map(|()| write(new)) {
            Ok(Ok(())) => return Ok(()),
            Ok(Err(error)) => (error, write(old)),
            Err(error) => (error, self.handle.set_len(old.len() as u64)),
        };
        if restored.is_ok() {
            return Err(failure(&self.name, &error));
        }
        let kept = backup.ok().and_then(|backup| backup.keep().ok());
        let problem = Problem::new(
            ProblemKind::Io,
            format!("cannot edit the file, which may be damaged: {error}"),
        )
        .caused_by(&error);
        let fix = kept.map(|(_, path)| format!("its old text is in {}", path.display()));
        Err(problem
            .with_fix(fix.unwrap_or_default())
            .with_location(Location::new(&self.name, None)))
    }
}

fn lock(path: &Path, on_wait: &mut dyn FnMut()) -> io::Result<(PathBuf, File)> {
    loop {
        let target = path.canonicalize()?;
        if !target.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        if let Some(handle) = open_locked(&target, on_wait)? {
            return Ok((target, handle));
        }
    }
}

fn failure(name: &str, error: &io::Error) -> Problem {
    let message = match error.kind() {
        io::ErrorKind::NotFound => "file not found".to_owned(),
        _ => format!("cannot edit the file, which is unchanged: {error}"),
    };
    Problem::new(ProblemKind::Io, message)
        .caused_by(error)
        .with_location(Location::new(name, None))
}
