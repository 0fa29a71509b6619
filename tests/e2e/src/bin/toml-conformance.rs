//! Runs `parse_toml_file` over a copy of toml-lang/toml-test: `toml-conformance FOLDER`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs, io};

use shark::{Deserialize, Serialize, SharkConfig};

#[derive(Serialize, Deserialize, SharkConfig)]
#[serde(crate = "shark::serde", transparent)]
struct Document(shark::toml::Table);

fn toml_files(dir: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(dir)? {
        match entry?.path() {
            path if path.is_dir() => files.extend(toml_files(&path)?),
            path => files.extend(Some(path).filter(|path| {
                path.extension()
                    .is_some_and(|extension| extension == "toml")
            })),
        }
    }
    Ok(files)
}

/// A valid file must also survive being written and read again.
fn is_accepted(path: &Path) -> bool {
    let Ok(text) =
        Document::parse_toml_file(path).and_then(|document| document.serialize_to_string())
    else {
        return false;
    };
    Document::parse_toml_str(&text).and_then(|again| again.serialize_to_string()) == Ok(text)
}

fn main() -> io::Result<ExitCode> {
    let root = PathBuf::from(
        env::args_os()
            .nth(1)
            .ok_or_else(|| io::Error::other("name the toml-test folder"))?,
    );
    let (valid, invalid) = (
        toml_files(&root.join("valid"))?,
        toml_files(&root.join("invalid"))?,
    );
    let refused: Vec<_> = valid.iter().filter(|path| !is_accepted(path)).collect();
    let accepted = invalid
        .iter()
        .filter(|path| Document::parse_toml_file(path).is_ok());
    let is_utf16 = |path: &&PathBuf| {
        fs::read(path).is_ok_and(|bytes| matches!(bytes[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]))
    };
    let (utf16, accepted): (Vec<_>, Vec<_>) = accepted.partition(is_utf16);

    refused
        .iter()
        .chain(&accepted)
        .for_each(|path| println!("wrong verdict: {}", path.display()));
    println!(
        "valid: {} of {} accepted",
        valid.len() - refused.len(),
        valid.len()
    );
    println!(
        "invalid: {} of {} refused, and {} read as UTF-16",
        invalid.len() - accepted.len() - utf16.len(),
        invalid.len(),
        utf16.len()
    );
    let passed =
        refused.is_empty() && accepted.is_empty() && !valid.is_empty() && !invalid.is_empty();
    Ok(if passed {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}
