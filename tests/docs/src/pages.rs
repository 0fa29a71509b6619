//! Finds the pages and their code blocks.

use std::fs;
use std::path::{Path, PathBuf};

/// Each page's path and text.
pub fn all() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut paths: Vec<_> = fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    paths.sort();
    paths.extend([root.join("CONTRIBUTING.md"), root.join("README.md")]);
    paths
        .into_iter()
        .map(|path| {
            (
                path.clone(),
                fs::read_to_string(path).unwrap().replace("\r\n", "\n"),
            )
        })
        .collect()
}

/// Each block's language and text.
pub fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.split_once('\n'))
}

/// The file that a block is, if its first line is a comment with a file's name.
pub fn file_name(block: &str) -> Option<&str> {
    let (comment, name) = block.lines().next()?.split_once(' ')?;
    if matches!(comment, "//" | "#") && !name.contains(' ') {
        return Some(name);
    }
    None
}

/// The name and text of each such block.
pub fn files(page: &str) -> impl Iterator<Item = (&str, &str)> {
    blocks(page).filter_map(|(_, text)| Some((file_name(text)?, text)))
}

/// The page's name as an identifier.
pub fn module_name(page: &Path) -> String {
    let stem = page.file_stem().unwrap_or_default().to_string_lossy();
    stem.to_lowercase().replace('-', "_")
}
