//! In YAML the key's type decides what a value is.

use std::collections::BTreeMap;

use serde::Deserialize;
use shark::{Loader, SharkConfig};

#[derive(Debug, PartialEq, Deserialize, SharkConfig)]
enum Output {
    Null,
    File(String),
    Socket { port: u16 },
}

#[derive(Debug, PartialEq, Deserialize)]
enum Plain {
    Size(u32),
}

#[derive(Debug, Default, Deserialize, SharkConfig)]
#[serde(default)]
struct Config {
    name: Option<String>,
    words: Vec<String>,
    outputs: Vec<Output>,
    plain: Option<Plain>,
    free: Option<shark::toml::Value>,
    #[serde(default = "limits")]
    limits: BTreeMap<String, u32>,
}

fn limits() -> BTreeMap<String, u32> {
    [("a".into(), 1), ("b".into(), 2)].into()
}

fn from(yaml: &str) -> Loader<Config> {
    Loader::new().text_as("app.yaml", yaml, "yaml")
}

#[test]
fn a_bare_scalar_is_a_string_as_it_is_written() {
    let words = [
        "4711", "1.10", "True", "0x1F", "1e3", "-0", ".inf", "12e45678",
    ];
    assert_eq!(
        from(&format!("words: [{}]", words.join(", ")))
            .load()
            .unwrap()
            .words,
        words
    );
    assert_eq!(
        from("free: &n 1.10\nname: *n")
            .load()
            .unwrap()
            .name
            .unwrap(),
        "1.10"
    );
    for null in ["null", "~"] {
        assert_eq!(
            from("name: a")
                .text_as("b", format!("name: {null}"), "yaml")
                .load()
                .unwrap()
                .name,
            None
        );
    }
    assert!(
        Loader::<Config>::new()
            .text_as("a", r#"{"name": 1}"#, "json")
            .load()
            .is_err()
    );
}

#[test]
fn a_tag_names_a_variant_and_nothing_else() {
    let config = from("outputs: [Null, !Null , !File 1.10, !Socket {port: 1}]\nplain: !Size 2")
        .load()
        .unwrap();
    assert_eq!(
        config.outputs,
        [
            Output::Null,
            Output::Null,
            Output::File("1.10".into()),
            Output::Socket { port: 1 }
        ]
    );
    assert_eq!(config.plain, Some(Plain::Size(2)));
    assert!(
        from("plain: !Size 2")
            .text_as("b", "plain: !Size", "yaml")
            .load()
            .unwrap_err()
            .to_string()
            .starts_with("b:1:")
    );
    for yaml in [
        "free: !include a",
        "limits: !a 1",
        "name: !secret a",
        "outputs: [!Fiel a]",
        "<<: !name a",
        "!name a: 1",
    ] {
        let told = from(yaml).load().unwrap_err().to_string();
        assert!(
            told.starts_with("app.yaml:1:") && told.lines().count() == 1,
            "{told}"
        );
    }
}

#[test]
fn a_key_that_only_holds_an_anchor_is_passed_over() {
    assert_eq!(
        from("x-a: &a one\n.b: {c: &c two}\nwords: [*a, *c]")
            .load()
            .unwrap()
            .words,
        ["one", "two"]
    );
    for yaml in ["x-a: one", "nmae: &a one"] {
        assert!(
            from(yaml)
                .load()
                .unwrap_err()
                .to_string()
                .contains("unknown key"),
            "{yaml}"
        );
    }
}

#[test]
fn a_null_takes_one_entry_out_of_a_default_map() {
    let keys = |loader: Loader<Config>| {
        loader
            .load()
            .unwrap()
            .limits
            .into_keys()
            .collect::<String>()
    };
    assert_eq!(keys(from("limits: {a: null}")), "b");
    assert_eq!(keys(from("limits: {a: null, c: 3}")), "bc");
    assert_eq!(keys(from("limits: {c: 3}")), "c");
    assert_eq!(
        keys(from("limits: {a: 5}").text_as("b", r#"{"limits": {"a": null}}"#, "json")),
        ""
    );

    assert_eq!(keys(from("limits:\n  a:\n").on_warning(|_| {})), "ab");
    let told = from("limits:\n  a:\n")
        .deny_warnings()
        .load()
        .unwrap_err()
        .to_string();
    assert!(
        told.starts_with("app.yaml:2:3: Field 'limits.a': this entry has nothing under it"),
        "{told}"
    );
}

#[test]
fn text_that_reads_as_an_anchor_gets_a_warning() {
    let error = from("name: &Xy7kQ").deny_warnings().load().unwrap_err();
    assert_eq!(
        error.to_string(),
        "app.yaml:1:1: this key has only a YAML anchor, and so sets nothing; \
         put text that starts with & in quotes"
    );
    assert!(from("name: &anchor text").deny_warnings().load().is_ok());
}
