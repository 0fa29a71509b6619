//! Reads bytes, up to a limit.

use std::io::{self, Read};
use std::path::Path;

use super::sharing::open_when_written;
use crate::model::error::{Location, Problem, ProblemKind};

pub fn read_file(path: &Path, max_size: usize) -> Result<Vec<u8>, Problem> {
    let name = path.display().to_string();
    let file = match open_when_written(path) {
        Ok(file) => file,
        // Windows opens no folder, and says only that access is denied.
        Err(_) if path.is_dir() => {
            return Err(unreadable(&name, &io::ErrorKind::IsADirectory.into()));
        }
        Err(error) => return Err(unreadable(&name, &error)),
    };
    match file.metadata() {
        Ok(metadata) if metadata.is_dir() => {
            Err(unreadable(&name, &io::ErrorKind::IsADirectory.into()))
        }
        Ok(metadata) if metadata.len() > max_size as u64 => Err(too_large(&name, max_size)),
        Ok(metadata) => read_stream(&name, file, metadata.len() as usize, max_size),
        Err(_) => read_stream(&name, file, 0, max_size),
    }
}

/// Reads to the end, or stops just past `max_size`: a pipe or a device may have no end.
pub fn read_stream(
    name: &str,
    stream: impl Read,
    size_hint: usize,
    max_size: usize,
) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::with_capacity(size_hint);
    let mut stream = stream.take((max_size as u64).saturating_add(1));
    stream
        .read_to_end(&mut bytes)
        .map_err(|error| unreadable(name, &error))?;
    if bytes.len() > max_size {
        Err(too_large(name, max_size))
    } else {
        Ok(bytes)
    }
}

fn unreadable(name: &str, error: &io::Error) -> Problem {
    let message = match error.kind() {
        io::ErrorKind::NotFound => "file not found".to_owned(),
        io::ErrorKind::IsADirectory => "this is a directory (a folder), not a file".to_owned(),
        io::ErrorKind::InvalidFilename if name.contains(['*', '?']) => {
            "file not found; if this is a pattern, it is in quotes or matches nothing".to_owned()
        }
        _ => format!("cannot read the file: {error}"),
    };
    Problem::new(ProblemKind::Io, message)
        .caused_by(error)
        .with_location(Location::new(name, None))
}

pub(super) fn too_large(name: &str, max_size: usize) -> Problem {
    let limit = match max_size {
        size if size > 0 && size.is_multiple_of(1 << 20) => format!("{} MiB", size >> 20),
        size => format!("{size} bytes"),
    };
    Problem::new(
        ProblemKind::Limit,
        format!("the input is larger than the size limit of {limit}"),
    )
    .with_location(Location::new(name, None))
}
