//! One spelling for each file, on any system.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

/// With `..` and links resolved. On Windows it is spelled as people do, with no `\\?\` before it.
pub fn real(path: &Path) -> io::Result<PathBuf> {
    let real = dunce::canonicalize(path)?;
    match real
        .to_str()
        .and_then(|text| text.strip_prefix(r"\\?\UNC\"))
    {
        Some(share) if cfg!(windows) => Ok(format!(r"\\{share}").into()),
        _ => Ok(real),
    }
}

/// The same for every way of spelling one file's path.
pub fn identity(path: &Path) -> PathBuf {
    real(path).unwrap_or_else(|_| path.to_owned())
}

/// The same for paths that differ only in letter case, on Windows.
#[cfg(feature = "cli")]
pub fn comparable(path: &Path) -> PathBuf {
    if cfg!(windows) {
        path.to_string_lossy().to_lowercase().into()
    } else {
        path.to_owned()
    }
}

/// Whether a file's name, or its extension, is `wanted`. Letter case does not count on Windows.
pub fn is_named(name: Option<&OsStr>, wanted: &str) -> bool {
    name.is_some_and(|name| name == wanted || (cfg!(windows) && name.eq_ignore_ascii_case(wanted)))
}

/// With `..` and links to folders resolved, as far as the file's folder exists.
#[cfg(feature = "cli")]
pub fn in_real_folder(file: &Path) -> PathBuf {
    let file = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
    match (file.parent().map(real), file.file_name()) {
        (Some(Ok(folder)), Some(name)) => folder.join(name),
        _ => file,
    }
}

/// Messages name a file as one would type it here.
#[cfg(feature = "cli")]
pub fn shortened(path: PathBuf) -> PathBuf {
    let Ok(here) = std::env::current_dir() else {
        return path;
    };
    // On Windows the working folder is spelled as it was typed, in any case and with short names.
    match path
        .strip_prefix(&here)
        .or_else(|_| path.strip_prefix(identity(&here)))
    {
        Ok(inside) if inside.as_os_str().is_empty() => ".".into(),
        Ok(inside) => inside.components().collect(),
        Err(_) => path,
    }
}
