use std::collections::BTreeMap;

use shark::check::{Custom, InSet};
use shark::{Deserialize, Loader, Secret, Serialize, SharkConfig};

use crate::support::{load, transcript};

#[derive(Debug, Serialize, Deserialize, SharkConfig)]
struct Vault {
    port: Option<u16>,
    #[shark(length(min = 12), custom = quotes_its_input)]
    password: Option<Secret<String>>,
    pin: Option<Secret<u8>>,
    keys: Option<Vec<Secret<String>>>,
    tokens: Option<Secret<BTreeMap<String, u8>>>,
    db: Option<Box<Vault>>,
    #[shark(opaque)]
    hidden: Option<Hidden>,
}

type Hidden = Secret<std::ops::Range<u8>>;

fn quotes_its_input(password: &str) -> Result<(), String> {
    if password.starts_with('h') {
        Err(format!("{password:?} is too weak"))
    } else {
        Ok(())
    }
}

const LEAKS: &[&str] = &[
    "password = 'hunter2'",
    "password = 'hunter2' # was hunter1",
    "pin = 'hunter2'",
    "pin = 424242",
    "password = 424242",
    "pasword = 'hunter2'",
    "keys = 'hunter2'",
    "keys = ['hunter2', 424242]",
    "tokens = { hunter2 = 'hunter2' }",
    "db = { password = 'long enough hunter2', port = 'x' }",
    "db = 'mysql://root:hunter2@db'",
    "db = ['root', 'hunter2']",
    "hidden = { start = 'hunter2' }",
    "password = \"hunter2",
    "password = hunter2",
    "password: hunter2",
    "password hunter2",
    "pasword = hunter2",
    "db.password = \"hunter2\\q\"",
    "db = { port = , password = 'hunter2' }",
    "db = mysql://root:hunter2@db",
    "password = \"\"\"\nport = hunter2\\q\n\"\"\"",
    "password = \"first half\nhunter2\"",
    "keys = [\n  'a',\n  hunter2,\n]",
    "[tokens]\nport = hunter2",
    "password = 'a'\npassword = 'hunter2'",
    "hunter2",
    "port = eighty\npassword = 'hunter2'",
];

#[test]
fn no_message_or_excerpt_shows_a_secret() {
    let report = |text: &str| {
        let error = load::<Vault>(text).unwrap_err();
        let shown = format!(
            "{error} {error:?} {} {:?}",
            error.report(),
            error.problems().collect::<Vec<_>>()
        );
        assert!(
            !shown.contains("hunter") && !shown.contains("4242"),
            "{shown}"
        );
        error.report()
    };
    insta::assert_snapshot!(transcript(LEAKS, report));
}

#[test]
fn nor_does_an_overridden_one_a_checker_or_a_loader() {
    let loader = Loader::<Vault>::new()
        .text("a", "db = { password = 'hunter2', prot = 1 }")
        .text("b", "db.password = 'a long hunter3'")
        .add_checker("db.password", InSet::deny(["a long hunter3"]))
        .add_checker(
            "db.password",
            Custom::new(|password: &String| Err(format!("{password} is known"))),
        );
    let error = loader.load().unwrap_err();
    assert_eq!(error.problems().len(), 3);
    assert!(!format!("{loader:?} {}", error.report()).contains("hunter"));
}

#[test]
fn nor_does_check_debug_or_plain_serde() {
    let vault: Vault = shark::toml::from_str("password = 'hunter2'").unwrap();
    assert_eq!(
        vault.check().unwrap_err().to_string(),
        "Field 'password': length must be >= 12\nField 'password': \"***\" is too weak"
    );
    assert!(!format!("{vault:?}").contains("hunter"));
    assert!(
        !serde_json::from_str::<Vault>(r#"{"pin": "hunter2"}"#)
            .unwrap_err()
            .to_string()
            .contains("hunter")
    );
    assert_eq!(
        vault.serialize_to_string().unwrap(),
        "password = \"hunter2\"\n"
    );
}

#[test]
fn a_secrets_file_that_is_named_like_a_table_shows_none_of_its_text() {
    #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    struct Config {
        db: Option<Db>,
        tokens: Option<std::collections::BTreeMap<String, String>>,
    }

    #[derive(Debug, shark::Deserialize, shark::SharkConfig)]
    struct Db {
        password: Option<String>,
    }

    for (name, text) in [
        ("db", "sesame=="),
        ("db", "sesame=open"),
        ("db", "{sesame = 1}"),
        ("tokens", "sesame="),
    ] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(name), text).unwrap();
        let loader = shark::Loader::<Config>::new().secrets_dir(folder.path());
        let report = loader.load().unwrap_err().report();
        assert!(!report.contains("sesame"), "{report}");
    }
}
