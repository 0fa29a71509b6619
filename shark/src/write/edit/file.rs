//! Gives a file new contents, and keeps all else about it.

use std::fs::{self, File, Metadata, TryLockError};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::model::error::{Location, Problem, ProblemKind, Result};
use crate::model::wording::printable;
use crate::read::sources::{DEFAULT_MAX_SIZE, decode, read_file};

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
        let mut lock = || loop {
            let target = path.canonicalize()?;
            if !target.is_file() {
                return Err(io::Error::other("it is not a regular file"));
            }
            // Opening it for writing refuses a read-only file, which a rename would replace.
            let handle = File::options().read(true).write(true).open(&target)?;
            // Only on Unix is a lock advisory, and can a locked file be read and replaced.
            if cfg!(unix) && matches!(handle.try_lock(), Err(TryLockError::WouldBlock)) {
                tell(&format!("{}: waiting for another program to release its lock", printable(&name)));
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

    fn replace(self, old: &[u8], new: &[u8]) -> Result<(), Problem> {
        match self.swap(new) {
            Ok(true) => Ok(()),
            Ok(false) => self.overwrite(old, new),
            Err(error) => Err(failure(&self.name, &error)),
        }
    }

    /// Renames a new file over this one, so that a reader sees the old contents or the new. `false` if none can take its place.
    fn swap(&self, contents: &[u8]) -> io::Result<bool> {
        let folder = self.target.parent().unwrap_or(Path::new("."));
        let Ok(mut new) = tempfile::Builder::new().prefix(".shark-").tempfile_in(folder) else { return Ok(false) };
        new.write_all(contents)?;
        new.as_file().sync_all()?;
        if copy_access(&self.handle, new.as_file()).and_then(|()| fs::rename(new.path(), &self.target)).is_err() {
            return Ok(false);
        }
        new.disable_cleanup(true);
        // The rename has happened whether or not this platform can flush a folder.
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
        Ok(true)
    }

    fn overwrite(&self, old: &[u8], new: &[u8]) -> Result<(), Problem> {
        let mut file = &self.handle;
        // Only its owner can read it, and it outlasts a crash.
        let backup = tempfile::Builder::new().prefix("shark-backup-").tempfile();
        let backup = backup
            .and_then(|mut backup| backup.write_all(old).and_then(|()| backup.as_file().sync_all()).map(|()| backup));
        // A full disk shows here, before any of the old text is touched.
        let padding = vec![b'\n'; new.len().saturating_sub(old.len())];
        let grown = file.seek(SeekFrom::End(0)).and_then(|_| file.write_all(&padding)).and_then(|()| file.sync_all());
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
        let problem = Problem::new(ProblemKind::Io, format!("cannot edit the file, which may be damaged: {error}"));
        let fix = kept.map(|(_, path)| format!("its old text is in {}", path.display()));
        Err(problem.with_fix(fix.unwrap_or_default()).with_location(Location::new(&self.name, None)))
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

/// The owner, the mode and the extended attributes, of which an ACL is one.
#[cfg(unix)]
fn copy_access(old: &File, new: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    let (wanted, made) = (old.metadata()?, new.metadata()?);
    if (made.uid(), made.gid()) != (wanted.uid(), wanted.gid()) {
        fchown(new, Some(wanted.uid()), Some(wanted.gid()))?;
    }
    let names = |file: &File| match file.list_xattr() {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(Vec::new()),
        names => names.map(Iterator::collect),
    };
    // The new file has those that its folder hands down.
    for name in names(old)?.into_iter().chain(names(new)?) {
        match old.get_xattr(&name)? {
            value if value == new.get_xattr(&name)? => {}
            Some(value) => new.set_xattr(&name, &value)?,
            None => new.remove_xattr(&name)?,
        }
    }
    new.set_permissions(wanted.permissions())
}

#[cfg(not(unix))]
fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
    true
}

#[cfg(not(unix))]
fn copy_access(old: &File, new: &File) -> io::Result<()> {
    new.set_permissions(old.metadata()?.permissions())
}
