//! JSON and YAML as layers.

use shark::{Loader, ProblemKind, SharkConfig};
use shark_e2e::kinds::{FreeForm, Scalars};
use shark_e2e::my::app::Service;

use crate::support::{SERVICE, transcript};

fn over<T: SharkConfig>(base: &str, name: &str, text: &str) -> Result<T, String> {
    let dir = tempfile::tempdir().unwrap();
    std::fs::write(dir.path().join(name), text).unwrap();
    let loaded = Loader::new()
        .text("base.toml", base)
        .file(dir.path().join(name))
        .load();
    loaded.map_err(|error| {
        assert!(!error.report().contains("hunter"), "{}", error.report());
        error
            .to_string()
            .replace(&*dir.path().join(name).to_string_lossy(), name)
    })
}

#[test]
fn protobufs_json_spellings_load() {
    let expected = Scalars {
        f_uint64: u64::MAX,
        f_int32: 100,
        f_double: f64::INFINITY,
        renamed: "é".into(),
        ..Scalars::default()
    };
    let json = r#"{ "fUint64": "18446744073709551615", "f_int32": 1e2, "fDouble": "Infinity", "otherName": "\u00e9", "maybe": null }"#;
    let yaml =
        "fUint64: '18446744073709551615'\nf_int32: 0x64\nfDouble: .inf\notherName: é\nmaybe: ~";
    assert_eq!(over("maybe = 1", "a.json", json), Ok(expected.clone()));
    assert_eq!(over("maybe = 1", "a.YML", yaml), Ok(expected));
    assert!(Scalars::parse_toml_str("fUint64 = 1").is_err());
}

#[test]
fn yaml_anchors_and_merge_keys_work() {
    let yaml = "primary_db: &db\n  host: no\n  port: 2000\nreplica_db:\n  <<: *db\n  port: 3000\n";
    let replica = over::<Service>(SERVICE, "a.yaml", yaml)
        .unwrap()
        .replica_db
        .unwrap();
    assert_eq!((&*replica.host, replica.port), ("no", 3000));
    assert!(over::<Service>(SERVICE, "a.yaml", "# nothing\n---\n").is_ok());
}

#[test]
fn json_problems_have_positions() {
    let inputs = [
        "{\n  \"tags\": [\"é\", 1],\n  \"primaryDb\": { \"port\": 80, \"password\": \"hunter2\" },\n  \"replicaDb\": { \"host\": \"h\" }\n}",
        "{ \"name\": \"a\", \"name\": \"b\" }",
        "{ \"old_timeout\": 1, \"oldTimeout\": 2 }",
        "{ \"primary_db\": { \"password\": \"hunter2\", } }",
        "{ \"port\": 2000, \"backends\": {} }",
        "{ \"name\": null }",
        "[]",
    ];
    insta::assert_snapshot!(transcript(&inputs, |text| over::<Service>(
        SERVICE, "a.json", text
    )
    .unwrap_err()));
}

#[test]
fn yaml_problems_have_positions() {
    let inputs = [
        "tags: [é, 1.10]\ndebug: yes\nprimaryDb:\n  port: 0644\n  password: hunter2\nlevl: INFO",
        "name: a\nname: b",
        "primary_db:\n  password: \"hunter2\n  port: 1",
        "name: a\n\tdebug: true",
        "name: !env NAME",
        "name: a\n---\nname: b",
        "name: *missing",
    ];
    insta::assert_snapshot!(transcript(&inputs, |text| over::<Service>(
        SERVICE, "a.yaml", text
    )
    .unwrap_err()));
}

#[test]
fn small_files_that_stand_for_huge_ones_are_refused() {
    let laughs: String = (1..30)
        .map(|level| format!("  k{level}: &a{level} [*a{0}, *a{0}, *a{0}]\n", level - 1))
        .collect();
    let chain: String = (1..200)
        .map(|level| format!("  k{level}: &a{level} [*a{}]\n", level - 1))
        .collect();
    let dir = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("a.yaml", format!("table:\n  k0: &a0 x\n{laughs}")),
        ("b.yaml", format!("table:\n  k0: &a0 x\n{chain}")),
        ("c.yaml", format!("value: {}", "[".repeat(100_000))),
        ("d.yaml", format!("value:\n  {}x", "- ".repeat(100_000))),
        ("e.json", format!("{{\"value\": {}", "[".repeat(100_000))),
    ] {
        std::fs::write(dir.path().join(name), text).unwrap();
        let error = Loader::<FreeForm>::new()
            .file(dir.path().join(name))
            .load()
            .unwrap_err();
        assert_eq!(
            error.problems().next().unwrap().kind(),
            ProblemKind::Limit,
            "{error}"
        );
    }
}
