//! serde reads a good config once, and Shark runs nothing of the user's beside that.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering};

use serde::{Deserialize, Deserializer, Serialize};
use shark::types::{Any, ConfigPath};
use shark::{Loader, SharkConfig};

use crate::support::{load, problems};

/// Whether it succeeded, what it printed, and what went to standard error.
fn run(how: &str, toml: &str) -> (bool, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_no-logger"))
        .args([how, toml])
        .output()
        .unwrap();
    (
        output.status.success(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn a_good_load_makes_up_no_value_and_runs_no_default_of_a_key_that_is_set() {
    let expected = (
        true,
        "/home 2 Some(\"db\") None\n".to_owned(),
        String::new(),
    );
    assert_eq!(
        run("once", "home = '/home'\ncount = 2\npeer = 'db:1'"),
        expected
    );
    assert!(
        !run("once", "count = 2").0,
        "the program does stop at a panic"
    );
}

#[test]
fn a_warning_is_printed_once_unless_the_program_takes_it() {
    let toml = "home = ''\nold = true";
    let warning = "app.toml:2:1: Field 'old': this key is deprecated";
    assert_eq!(run("once", toml).2, format!("warning: {warning}\n"));
    assert_eq!(run("twice", toml).2, format!("warning: {warning}\n"));
    assert_eq!(run("explained", toml).2, "");

    let (_, printed, errors) = run("handler", toml);
    assert!(
        printed.starts_with("handled: old\n") && errors.is_empty(),
        "{printed}{errors}"
    );
    let (has_loaded, _, errors) = run("deny", toml);
    assert!(
        !has_loaded && errors.matches(warning).count() == 1,
        "{errors}"
    );
}

#[test]
fn a_function_reads_its_value_once() {
    static CALLS: AtomicU32 = AtomicU32::new(0);

    fn counted<'de, D: Deserializer<'de>>(from: D) -> Result<u32, D::Error> {
        CALLS.fetch_add(1, Ordering::Relaxed);
        u32::deserialize(from)
    }

    #[derive(Deserialize, SharkConfig)]
    struct Config {
        #[serde(deserialize_with = "counted")]
        #[shark(range(max = 9))]
        size: u32,
    }

    assert_eq!(load::<Config>("size = 1").unwrap().size, 1);
    assert_eq!(CALLS.load(Ordering::Relaxed), 1);
    assert_eq!(
        problems::<Config>("size = 10"),
        "app.toml:1:8: Field 'size': value 10 must be <= 9"
    );
}

#[test]
fn no_default_is_kept_from_one_load_to_the_next() {
    static NEXT: AtomicU32 = AtomicU32::new(1);

    fn limits() -> BTreeMap<String, u32> {
        [("low".to_owned(), NEXT.load(Ordering::Relaxed))].into()
    }

    #[derive(Deserialize, SharkConfig)]
    struct Config {
        #[serde(default = "limits")]
        limits: BTreeMap<String, u32>,
    }

    let low = || {
        Loader::<Config>::new()
            .set("limits.high", "9")
            .load()
            .unwrap()
            .limits["low"]
    };
    assert_eq!(low(), 1);
    NEXT.store(2, Ordering::Relaxed);
    assert_eq!(low(), 2);
}

#[test]
fn a_hand_written_deserialize_decides_the_form() {
    #[derive(Debug, PartialEq, SharkConfig)]
    struct Size {
        #[shark(range(max = 100))]
        width: u32,
    }

    impl<'de> Deserialize<'de> for Size {
        fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
            let sides = BTreeMap::<String, String>::deserialize(from)?;
            Ok(Self {
                width: sides["width"].len() as u32,
            })
        }
    }

    assert_eq!(load::<Size>("width = 'xxx'").unwrap(), Size { width: 3 });
    assert!(problems::<Size>(&format!("width = '{}'", "x".repeat(101))).contains("must be <= 100"));
}

#[test]
fn a_rule_on_a_set_has_one_verdict() {
    #[derive(Deserialize, SharkConfig)]
    struct Config {
        #[shark(length(max = 2))]
        few: BTreeSet<u8>,
        #[shark(length(min = 2))]
        many: HashSet<u8>,
        other: u8,
    }

    let paths = |other: &str| {
        let error = load::<Config>(&format!("few = [1, 1, 1]\nmany = [1, 1]\nother = {other}"))
            .err()
            .unwrap();
        error
            .problems()
            .map(|problem| problem.path().to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(paths("1"), ["many"]);
    assert_eq!(paths("'x'"), ["many", "other"]);
}

#[test]
fn an_alias_or_an_import_changes_nothing() {
    use indexmap::IndexMap as HashMap;
    type Maybe<T> = Option<T>;
    type String = u8;

    #[derive(Deserialize, SharkConfig)]
    struct Config {
        #[shark(range(min = 1))]
        absent: Maybe<String>,
        ordered: HashMap<char, String>,
    }

    let config = load::<Config>("ordered = { b = 1, a = 2 }").unwrap();
    assert_eq!(
        (
            config.absent,
            config.ordered.into_iter().collect::<Vec<_>>()
        ),
        (None, vec![('b', 1), ('a', 2)])
    );
    assert!(problems::<Config>("absent = 0\nordered = {}").contains("must be >= 1"));
}

#[test]
fn a_path_keeps_its_folder_where_serde_copies_it() {
    #[derive(Serialize, Deserialize, SharkConfig)]
    #[shark(name = "test.Disk")]
    struct Disk {
        path: ConfigPath,
    }

    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Copied {
        Disk(Disk),
    }

    #[derive(Deserialize, SharkConfig)]
    struct Config {
        #[shark(unchecked)]
        copied: Copied,
        packed: Any,
    }

    let dir = tempfile::tempdir().unwrap();
    let (first, second) = (dir.path().join("a"), dir.path().join("b"));
    for (folder, toml) in [
        (&first, "copied.path = 'x'"),
        (&second, "packed = { '@type' = 'x/test.Disk', path = 'y' }"),
    ] {
        std::fs::create_dir(folder).unwrap();
        std::fs::write(folder.join("app.toml"), toml).unwrap();
    }
    let config = Loader::<Config>::new()
        .file(first.join("app.toml"))
        .file(second.join("app.toml"))
        .load()
        .unwrap();
    let Copied::Disk(copied) = config.copied;
    assert_eq!(copied.path.as_path(), first.join("x"));
    assert_eq!(
        config
            .packed
            .clone()
            .unpack::<Disk>()
            .unwrap()
            .path
            .as_path(),
        second.join("y")
    );
}
