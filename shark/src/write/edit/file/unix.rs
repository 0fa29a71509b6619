//! On Unix a lock is advisory, and a new file is renamed over the old one.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::Path;

use xattr::FileExt;

/// `None` if an edit that this one has waited for has put a new file in the place of `target`.
pub fn open_locked(target: &Path, on_wait: &mut dyn FnMut()) -> io::Result<Option<File>> {
    // Opening it for writing refuses a read-only file, which a rename would replace.
    let handle = File::options().read(true).write(true).open(target)?;
    if matches!(handle.try_lock(), Err(TryLockError::WouldBlock)) {
        on_wait();
        let _ = handle.lock();
    }
    let (opened, named) = (handle.metadata()?, target.metadata()?);
    let is_same_file = opened.dev() == named.dev() && opened.ino() == named.ino();
    Ok(if is_same_file { Some(handle) } else { None })
}

/// Renames a new file over `target`, so that a reader sees the old contents or the new. `false` if none can take its place.
pub fn swap(target: &Path, old: &File, contents: &[u8]) -> io::Result<bool> {
    let folder = target.parent().unwrap_or(Path::new("."));
    let Ok(mut new) = tempfile::Builder::new()
        .prefix(".shark-")
        .tempfile_in(folder)
    else {
        return Ok(false);
    };
    new.write_all(contents)?;
    new.as_file().sync_all()?;
    if copy_access(old, new.as_file()).is_err() || fs::rename(new.path(), target).is_err() {
        return Ok(false);
    }
    new.disable_cleanup(true);
    // The rename has happened whether or not this platform can flush a folder.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(true)
}

/// The owner, the mode and the extended attributes, of which an ACL is one.
fn copy_access(old: &File, new: &File) -> io::Result<()> {
    let (wanted, made) = (old.metadata()?, new.metadata()?);
    if made.uid() != wanted.uid() || made.gid() != wanted.gid() {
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
