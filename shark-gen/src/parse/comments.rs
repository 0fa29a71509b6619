//! Finds the docs of each declaration in a file.

use std::collections::HashMap;

use prost_reflect::FileDescriptor;
use shark::__dynamic::text::is_unprintable;

/// `///` comments are the docs. In a file that has none, plain comments are.
pub struct Comments(HashMap<Vec<i32>, String>);

impl Comments {
    pub fn of(file: &FileDescriptor) -> Self {
        // protoc has comments for its own files and protox has none, and both must give the same
        // code.
        if file.package_name().starts_with("google.protobuf") {
            return Self(HashMap::new());
        }
        let locations = || {
            file.file_descriptor_proto()
                .source_code_info
                .iter()
                .flat_map(|info| &info.location)
        };
        let mut all = locations().flat_map(|at| {
            at.leading_comments
                .iter()
                .chain(&at.trailing_comments)
                .chain(&at.leading_detached_comments)
        });
        let only_marked = all.any(|comment| lines(comment).any(|(is_marked, _)| is_marked));

        let docs = locations()
            .filter(|at| at.leading_comments.is_some() || at.trailing_comments.is_some())
            .map(|at| {
                let lines = at
                    .leading_comments
                    .iter()
                    .chain(&at.trailing_comments)
                    .flat_map(|comment| lines(comment));
                let lines = lines
                    .filter(|&(is_marked, _)| is_marked || !only_marked)
                    .map(|(_, line)| plain(line));
                (
                    at.path.clone(),
                    lines
                        .collect::<Vec<_>>()
                        .join("\n")
                        .trim_matches('\n')
                        .to_owned(),
                )
            });
        Self(docs.collect())
    }

    pub fn doc(&self, path: &[i32]) -> String {
        self.0.get(path).cloned().unwrap_or_default()
    }
}

/// Each line, and whether it had a third slash. A parser strips only two.
fn lines(comment: &str) -> impl Iterator<Item = (bool, &str)> {
    let is_rule = |line: &&str| line.starts_with("//") && line.trim_end().chars().all(|c| c == '/');
    // `/** … */` arrives with its second star.
    let comment = comment
        .strip_prefix('*')
        .filter(|rest| rest.starts_with(char::is_whitespace))
        .unwrap_or(comment);
    comment
        .lines()
        .filter(move |line| !is_rule(line))
        .map(|line| match line.strip_prefix('/') {
            Some(doc) if !doc.starts_with('/') => (true, doc.strip_prefix("< ").unwrap_or(doc)),
            _ => (false, line),
        })
}

/// A line with nothing in it that rustc or clippy would object to.
fn plain(line: &str) -> String {
    let mut plain = String::with_capacity(line.len());
    for c in line.strip_prefix(' ').unwrap_or(line).trim_end().chars() {
        match c {
            '\t' => plain.push_str("    "),
            c if is_unprintable(c) || matches!(c, '\u{ad}' | '\u{2060}') => {
                plain.extend(c.escape_unicode())
            }
            c => plain.push(c),
        }
    }
    plain
}
