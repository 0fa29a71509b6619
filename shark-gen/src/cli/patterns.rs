//! The patterns of `shark.toml`, which ignore letter case on Windows.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

const MATCHING: MatchOptions = MatchOptions {
    case_sensitive: !cfg!(windows),
    require_literal_separator: true,
    require_literal_leading_dot: true,
};

pub fn is_pattern(text: &str) -> Result<(), &'static str> {
    Pattern::new(text).map(drop).map_err(|error| error.msg)
}

/// `file` is relative to the project's folder, as `pattern` is.
pub fn matches(pattern: &str, file: &Path) -> bool {
    Pattern::new(&in_any_case(pattern.trim_start_matches("./")))
        .is_ok_and(|pattern| pattern.matches_path_with(file, MATCHING))
}

/// What `pattern` matches in `folder`.
pub fn find(pattern: &str, folder: &Path) -> Vec<PathBuf> {
    let folder = Pattern::escape(&folder.to_string_lossy());
    match glob::glob_with(&format!("{folder}/{}", in_any_case(pattern)), MATCHING) {
        Ok(found) => found.flatten().collect(),
        Err(_) => Vec::new(),
    }
}

/// glob ignores the case of ASCII letters only, so `ü` has to become `[üÜ]`.
fn in_any_case(pattern: &str) -> String {
    if !cfg!(windows) {
        return pattern.to_owned();
    }
    let mut widened = String::new();
    let mut is_in_brackets = false;
    for c in pattern.chars() {
        if c == '[' || c == ']' {
            is_in_brackets = c == '[';
        }
        let cases: Vec<char> = c.to_lowercase().chain(c.to_uppercase()).collect();
        match cases[..] {
            [lower, upper] if !c.is_ascii() && !is_in_brackets && lower != upper => {
                widened.extend(['[', c, lower, upper, ']']);
            }
            _ => widened.push(c),
        }
    }
    widened
}
