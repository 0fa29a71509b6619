//! A good file is damaged in one small way and fixed. It should then mean what it meant, or be left alone.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use shark::edit::{Editor, Fixer};
use shark::{Deserialize, Format, Loader, Secret, SharkConfig};

#[derive(Debug, Default, PartialEq, Deserialize, SharkConfig)]
#[serde(default)]
struct Config {
    name: String,
    max_connections: u32,
    debug: bool,
    ratio: f64,
    level: Level,
    hosts: Vec<String>,
    ports: Vec<u16>,
    script: String,
    labels: BTreeMap<String, String>,
    database: Database,
    backends: Vec<Database>,
}

#[derive(Debug, Default, PartialEq, Deserialize, SharkConfig)]
#[serde(rename_all = "lowercase")]
enum Level {
    #[default]
    Info,
    Warning,
}

#[derive(Debug, Default, PartialEq, Deserialize, SharkConfig)]
#[serde(default)]
struct Database {
    host: String,
    port: u16,
    username: String,
    timeout_ms: u32,
    secure: bool,
}

const TOML: &str = r#"# The service.
name = "front door"
max_connections = 100
debug = true
ratio = 0.75
level = "warning"  # for now
hosts = [
  "a.example",
  "b.example",
]
ports = [80, 443]
script = """
cd work
name=deploy
"""
labels = { team = "red", tier = "gold" }

[database]
host = "db.internal"
port = 5432
timeout_ms = 500

[[backends]]
host = "one"
username = 'app'

[[backends]]
host = "two"
secure = true
"#;

const YAML: &str = r#"# The service.
name: front door
max_connections: 100
debug: true
ratio: 0.75
level: "warning"  # for now
hosts:
  - a.example
  - "b.example"
ports: [80, 443]
script: |
  cd work
  name=deploy
labels: { team: red, tier: gold }
database:
  host: db.internal
  port: 5432
  timeout_ms: 500
backends:
  - host: one
    username: 'app'
  - host: two
    secure: true
"#;

const MARKS: [&str; 12] = ["\"", "'", "=", ":", ",", ";", "[", "]", "{", "}", "-", "//"];

fn damaged(text: &str, rng: &mut TestRng) -> String {
    let mut place = |wanted: fn(char) -> bool| {
        let places: Vec<_> = text.match_indices(wanted).map(|(at, _)| at).collect();
        places[rng.random_range(0..places.len())]
    };
    let mark = place(|c| "\"'=:,[]{}-".contains(c));
    let letter = place(|c| c.is_ascii_alphanumeric());
    let line_end = place(|c| c == '\n');
    let other = MARKS[rng.random_range(0..MARKS.len())];
    let (range, new) = match rng.random_range(0..12) {
        0 | 1 => (mark..mark + 1, String::new()),
        2 => (mark..mark, text[mark..=mark].to_owned()),
        3 => (mark..mark + 1, other.to_owned()),
        4 => (letter..letter + 1, String::new()),
        5 => (
            letter..letter + 2,
            text[letter..letter + 2].chars().rev().collect(),
        ),
        6 => (letter..letter + 1, text[letter..=letter].to_uppercase()),
        7 => (letter..letter, text[letter..=letter].to_owned()),
        8 => (line_end..line_end, other.to_owned()),
        9 => (line_end + 1..line_end + 1, other.to_owned()),
        10 => (
            line_end + 1..line_end + 1,
            [" ", "\t"][letter % 2].to_owned(),
        ),
        _ => (line_end..line_end + 1, " ".to_owned()),
    };
    [&text[..range.start], &new, &text[range.end..]].concat()
}

#[test]
fn a_fix_restores_a_damaged_file_or_leaves_it_alone() {
    let json =
        serde_json::to_string_pretty(&TOML.parse::<shark::toml::Table>().unwrap()).unwrap() + "\n";
    let original: Config = shark::toml::from_str(TOML).unwrap();
    let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[1; 32]);
    let (mut files, mut restored, mut with_one_problem) = (0, 0, 0);
    let (mut with_another_meaning, mut still_broken) = (Vec::new(), Vec::new());
    for (format, good) in [
        (Format::Toml, TOML),
        (Format::Json, &json),
        (Format::Yaml, YAML),
    ] {
        let load = |text: &str| Loader::<Config>::new().text_as("app", text, format).load();
        assert_eq!(load(good).unwrap(), original);
        let fixer = Fixer {
            schema: shark::schema::<Config>(),
            format: Some(format),
            layers: None,
        };
        let mut texts = BTreeSet::new();
        for _ in 0..2500 {
            texts.insert(damaged(good, &mut rng));
        }
        for text in texts {
            let Err(error) = load(&text) else { continue };
            files += 1;
            with_one_problem += usize::from(error.problems().len() == 1);
            let fixed = fixer.fix_text(&text);
            if fixed == text {
                continue;
            }
            assert_eq!(fixer.fix_text(&fixed), fixed);
            match load(&fixed) {
                Ok(config) if config == original => restored += 1,
                Ok(_) => with_another_meaning.push(text),
                Err(_) => still_broken.push(text),
            }
        }
    }
    println!("{files} files, {with_one_problem} with one problem, {restored} restored");
    println!(
        "{} with another meaning, {} still broken",
        with_another_meaning.len(),
        still_broken.len()
    );
    assert!(files > 2500 && restored * 3043 >= 550 * files && with_one_problem * 10 >= files * 9);
    assert!(
        with_another_meaning.len() <= 10,
        "{}",
        with_another_meaning.join("\n----\n")
    );
    assert!(
        still_broken.len() <= 20,
        "{}",
        still_broken.join("\n----\n")
    );
}

#[test]
fn an_edit_refuses_a_leading_zero_and_a_variable_warns_of_it() {
    for (path, text) in [
        ("max_connections", "0660"),
        ("ports", "80,0443"),
        ("ratio", "01.5"),
        ("database", "port=080"),
    ] {
        let error = Editor::<Config>::new()
            .set(path, text)
            .edit_str("")
            .unwrap_err();
        assert!(
            error.to_string().contains("a number cannot start with 0"),
            "{error}"
        );
    }
    assert!(
        Editor::<Config>::new()
            .set("name", "007")
            .set("ratio", "0.5")
            .edit_str("")
            .unwrap()
            .contains("\"007\"")
    );

    let variables = [("APP_MAX_CONNECTIONS", "0660"), ("APP_NAME", "007")];
    let explained = Loader::<Config>::new()
        .env_from("APP", variables)
        .load_explained()
        .unwrap();
    assert_eq!(explained.value().max_connections, 660);
    assert_eq!(
        explained
            .warnings()
            .map(shark::Problem::path)
            .collect::<Vec<_>>(),
        ["max_connections"]
    );
}

#[test]
fn the_password_of_a_url_is_shown_nowhere() {
    let url = format!("postgres://app:MARKER{}@db/shop", "x".repeat(100));
    let texts = [
        "level = 'URL'",
        "ports = ['URL']",
        "debug = URL",
        "name = 'URL' x",
        "'URL' = 1",
        "nmae = 'URL'",
        "debug = 1 # URL",
    ];
    for text in texts.map(|text| text.replace("URL", &url)) {
        let error = Loader::<Config>::new()
            .text("app", &text)
            .load()
            .unwrap_err();
        let fixer = Fixer {
            schema: shark::schema::<Config>(),
            format: Some(Format::Toml),
            layers: None,
        };
        let shown = format!("{error} {} {:?}", error.report(), fixer.shown_lines(&text));
        assert!(
            !shown.contains("MARKER") && !shown.contains("xxx"),
            "{shown}"
        );
    }
    let explained = Loader::<Config>::new()
        .set("name", &url)
        .set("name", &url)
        .load_explained()
        .unwrap();
    assert_eq!(
        explained.origin("name").unwrap().value(),
        "\"postgres://app:***@db/shop\""
    );
    assert!(!explained.to_string().contains("MARKER"));
    assert_eq!(explained.value().name, url);
}

#[test]
fn a_secret_one_line_too_low_is_no_key_to_show() {
    #[derive(Debug, Default, Deserialize, SharkConfig)]
    #[serde(default)]
    struct Keys {
        api_keys: Secret<Vec<String>>,
        password: Secret<String>,
        port: u16,
    }
    let texts = [
        (Format::Toml, "api_keys =\n  [\"MARKER\"]\nport = 1"),
        (Format::Toml, "api_keys = []\n[\"MARKER\"]\nport = 1"),
        (Format::Toml, "password =\nMARKER = 1"),
        (Format::Toml, "password = ''\nMARKER=1"),
        (Format::Toml, "password =\n\nMARKER=="),
        (Format::Yaml, "password:\nMARKER: x"),
        (Format::Json, "{\n\"password\": \"\",\n\"MARKER\": 1\n}"),
    ];
    for (format, text) in texts {
        let loader = Loader::<Keys>::new().text_as("app", text, format);
        let error = loader.load().unwrap_err();
        let shown = format!(
            "{error} {} {:?}",
            error.report(),
            loader.allow_unknown().load_explained()
        );
        assert!(!shown.contains("MARKER"), "{shown}");
    }
}
