//! Replaces a file so that a reader sees the old contents or the new, and never a mixture.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::model::error::{Location, Problem, ProblemKind};
use crate::read::sources::{DEFAULT_MAX_SIZE, read_file};

/// A file that no other edit can change until this is dropped.
pub struct LockedFile {
    name: String,
    /// With symbolic links resolved, so that they stay links.
    target: PathBuf,
    handle: File,
}

impl LockedFile {
    pub fn open(path: &Path) -> Result<(Self, Vec<u8>), Problem> {
        let name = path.to_string_lossy().into_owned();
        let lock = || loop {
            let target = path.canonicalize()?;
            if !target.is_file() {
                return Err(io::Error::other("it is not a regular file"));
            }
            // Opening it for writing refuses a read-only file, which a rename would replace.
            let handle = File::options().read(true).write(true).open(&target)?;
            // Only on Unix is a lock advisory, and can a locked file be read and replaced.
            if cfg!(unix) {
                let _ = handle.lock();
            }
            // The edit that we waited for has put a new file in this one's place.
            if is_same_file(&handle.metadata()?, &target.metadata()?) {
                return Ok((target, handle));
            }
        };
        match lock() {
            Ok((target, handle)) => Ok((Self { name, target, handle }, read_file(path, DEFAULT_MAX_SIZE)?)),
            Err(error) => Err(failure(&name, &error)),
        }
    }

    pub fn replace(self, contents: &[u8]) -> Result<(), Problem> {
        let folder = self.target.parent().unwrap_or(Path::new("."));
        let replace = || {
            let old = self.handle.metadata()?;
            let mut new = tempfile::Builder::new().prefix(".shark-").tempfile_in(folder)?;
            new.write_all(contents)?;
            keep_owner(new.as_file(), &old)?;
            new.as_file().set_permissions(old.permissions())?;
            new.as_file().sync_all()?;
            fs::rename(new.path(), &self.target)?;
            new.disable_cleanup(true);
            // The rename has happened whether or not this platform can flush a folder.
            let _ = File::open(folder).and_then(|folder| folder.sync_all());
            Ok(())
        };
        replace().map_err(|error| failure(&self.name, &error))
    }
}

fn failure(name: &str, error: &io::Error) -> Problem {
    let message = match error.kind() {
        io::ErrorKind::NotFound => "file not found".to_owned(),
        _ => format!("cannot edit the file, which is unchanged: {error}"),
    };
    Problem::new(ProblemKind::Io, message).with_location(Location::new(name, None))
}

#[cfg(unix)]
fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

#[cfg(unix)]
fn keep_owner(new: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let made = new.metadata()?;
    if (made.uid(), made.gid()) == (old.uid(), old.gid()) {
        Ok(())
    } else {
        fchown(new, Some(old.uid()), Some(old.gid()))
    }
}

#[cfg(not(unix))]
fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
    true
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}
