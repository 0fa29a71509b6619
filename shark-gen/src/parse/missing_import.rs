//! Says how to supply an import that was not found.

use std::collections::VecDeque;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::roots::slashed;

/// A home folder or a disk is not searched through.
const MOST_ENTRIES: usize = 200_000;

/// A folder with one of these is the top of a project.
const MARKS: [&str; 5] = [".git", "buf.work.yaml", "go.mod", "shark.toml", "WORKSPACE"];

/// `importer` is the file that asks for `import`.
pub fn advice(import: &str, importer: Option<&Path>) -> String {
    let import = Path::new(import);
    let mut found = Vec::new();
    for top in tops(importer) {
        found.extend(files_named(&top, import.file_name().unwrap_or_default()));
    }
    let shared = |file: &Path| {
        file.iter()
            .rev()
            .zip(import.iter().rev())
            .take_while(|(a, b)| a == b)
            .count()
    };
    // The importer may have the very name that it asks for, as a `types.proto` may.
    found.retain(|file| {
        importer.is_none_or(|importer| !shark::__dynamic::is_same_file(file, importer))
    });
    let Some(file) = found.iter().rev().max_by_key(|file| shared(file)) else {
        return "add the folder that holds it as an include root; \
                if it is a dependency in buf.yaml, \
                run `buf build -o schema.binpb` and name that file as the schema"
            .to_owned();
    };
    let folder = file
        .ancestors()
        .nth(shared(file))
        .filter(|folder| *folder != Path::new(""))
        .unwrap_or(Path::new("."));
    let prefix = slashed(import.ancestors().nth(shared(file)).unwrap_or(import));
    let mapping = if prefix.is_empty() {
        prefix
    } else {
        prefix + "="
    };
    format!(
        "there is {}, so add the include root `-I {mapping}{}`",
        file.display(),
        folder.display()
    )
}

/// The working folder, and the top of the importer's project if that is not inside it.
fn tops(importer: Option<&Path>) -> Vec<PathBuf> {
    let mut tops = vec![PathBuf::new()];
    let (Some(Ok(importer)), Ok(here)) =
        (importer.map(std::path::absolute), std::env::current_dir())
    else {
        return tops;
    };
    let project = importer
        .ancestors()
        .find(|folder| MARKS.iter().any(|mark| folder.join(mark).exists()));
    tops.extend(
        project
            .filter(|project| !project.starts_with(here))
            .map(Path::to_owned),
    );
    tops
}

/// Nearest first. Hidden folders, and links to folders, are passed over.
fn files_named(top: &Path, name: &OsStr) -> Vec<PathBuf> {
    let mut found = Vec::new();
    let mut pending = VecDeque::from([top.to_owned()]);
    let mut seen = 0;
    while let Some(folder) = pending.pop_front()
        && seen < MOST_ENTRIES
    {
        let Ok(entries) = Path::new(".").join(&folder).read_dir() else {
            continue;
        };
        let mut entries: Vec<_> = entries.flatten().collect();
        entries.sort_by_key(std::fs::DirEntry::file_name);
        seen += entries.len();
        for entry in entries {
            let own_name = entry.file_name();
            if own_name == name {
                found.push(folder.join(own_name));
            } else if entry.file_type().is_ok_and(|kind| kind.is_dir())
                && !own_name.as_encoded_bytes().starts_with(b".")
            {
                pending.push_back(folder.join(own_name));
            }
        }
    }
    found
}
