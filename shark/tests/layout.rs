//! Rules for the source itself, such as that the wings of `src` use each other in one direction only.

use std::fs;
use std::path::{Path, PathBuf};

/// Each may use those before it. `config` is the trait that both reads and writes.
const WINGS: [&str; 6] = ["model", "read", "write", "config", "data", "rpc"];

fn src() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn files_in(path: &Path, files: &mut Vec<PathBuf>) {
    match fs::read_dir(path) {
        Ok(entries) => {
            for entry in entries {
                files_in(&entry.unwrap().path(), files);
            }
        }
        Err(_) => files.push(path.with_extension("rs")),
    }
}

/// What `code` names at the crate's root, from a module that is `depth` levels below it.
fn roots_named(code: &str, depth: usize) -> Vec<&str> {
    let mut roots = Vec::new();
    for line in code
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
    {
        for start in ["crate::".to_owned(), "super::".repeat(depth)] {
            // A macro's `$crate` is its user's way in, and `__` starts the name of such a macro.
            for (at, _) in line
                .match_indices(&start)
                .filter(|&(at, _)| !line[..at].ends_with('$'))
            {
                let name = line[at + start.len()..]
                    .split([':', ';', '(', '<', '!'])
                    .next()
                    .unwrap();
                roots.extend(Some(name).filter(|name| !name.starts_with("__")));
            }
        }
    }
    roots
}

#[test]
fn a_wing_uses_only_those_before_it() {
    for (rank, wing) in WINGS.iter().enumerate() {
        let mut files = Vec::new();
        files_in(&src().join(wing), &mut files);
        for file in files {
            let depth = file
                .strip_prefix(src())
                .unwrap()
                .iter()
                .filter(|part| *part != "mod.rs")
                .count();
            for root in roots_named(&fs::read_to_string(&file).unwrap(), depth) {
                assert!(
                    WINGS[..=rank].contains(&root),
                    "{} uses crate::{root}",
                    file.display()
                );
            }
        }
    }
}

#[test]
fn every_way_to_the_root_is_seen() {
    let code = "use crate::rpc::grpc;\n// crate::data\nlet x = super::super::write::print(crate::Loader::new());";
    assert_eq!(roots_named(code, 2), ["rpc", "Loader", "write"]);
}

#[test]
fn the_top_folder_is_a_table_of_contents() {
    assert!(fs::read_dir(src()).unwrap().count() <= 10);
}

/// The line of each `_ =>` that is in one `match` with a variant of `Kind` or `Rule`.
fn catch_all_arms(code: &str) -> Vec<usize> {
    let lines: Vec<_> = code.lines().collect();
    let mut found = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let arm = line.trim_start();
        if !arm.starts_with("_ =>") {
            continue;
        }
        let indent = &line[..line.len() - arm.len()];
        for above in lines[..index].iter().rev().filter(|line| !line.is_empty()) {
            let Some(other_arm) = above.strip_prefix(indent) else {
                break;
            };
            let pattern = other_arm.strip_prefix("| ").unwrap_or(other_arm);
            let pattern = pattern.trim_start_matches(['(', '&']);
            if ["Kind::", "Rule::", "RuleKind::"]
                .iter()
                .any(|name| pattern.starts_with(name))
            {
                found.push(index + 1);
                break;
            }
        }
    }
    found
}

#[test]
fn a_catch_all_arm_is_seen() {
    let code = "match ty.kind {\n    Kind::Bool => 1,\n    _ => 2,\n}\nmatch n {\n    _ => 3,\n}";
    assert_eq!(catch_all_arms(code), [3]);
}

/// So the compiler names each place that a new rule or kind of type needs.
#[test]
fn no_match_on_a_rule_or_a_kind_has_a_catch_all_arm() {
    let mut files = Vec::new();
    for folder in [".", "../../shark-derive/src", "../../shark-gen/src"] {
        files_in(&src().join(folder), &mut files);
    }
    for file in files.iter().filter(|file| file.exists()) {
        let lines = catch_all_arms(&fs::read_to_string(file).unwrap());
        assert!(lines.is_empty(), "{}: {lines:?}", file.display());
    }
}
