//! A secret stays hidden whatever slip a hand makes around it.

use std::collections::BTreeMap;

use proptest::prelude::*;
use shark::{Deserialize, Format, Loader, Secret, SharkConfig};
use shark_e2e::awkward::seeded;

#[derive(Default, Deserialize, SharkConfig)]
#[serde(default)]
struct Config {
    #[shark(length(max = 3))]
    name: String,
    db: Db,
    limits: BTreeMap<String, u32>,
    labels: BTreeMap<String, String>,
    #[shark(each(length(max = 3)))]
    tags: Vec<String>,
    login: Option<Secret<Login>>,
}

#[derive(Default, Deserialize, SharkConfig)]
#[serde(default)]
struct Db {
    #[shark(prefix = "u", length(max = 3))]
    user: String,
    password: Option<Secret<String>>,
    port: u16,
}

#[derive(Deserialize, SharkConfig)]
struct Login {
    #[shark(length(min = 1))]
    phrase: String,
}

/// `@` is the secret.
const FILES: [(Format, &str); 4] = [
    (
        Format::Toml,
        "name = \"n\"\ntags = [\n  \"t\",\n]\n[db]\nuser = \"u\"\npassword = \"@\"\nport = 1\n[limits]\na = 1\n[labels]\nb = \"b\"\n[login]\nphrase = \"@\"",
    ),
    (
        Format::Toml,
        "db.user = \"u\"\ndb.password = \"@\"\nlogin = { phrase = \"@\" }\nlabels = { b = \"b\" }\n[limits]\na = 1",
    ),
    (
        Format::Json,
        "{\n\"db\": {\n  \"user\": \"u\",\n  \"password\": \"@\",\n  \"port\": 1\n},\n\"labels\": {\n  \"b\": \"b\"\n},\n\"tags\": [\n  \"t\"\n],\n\"login\": {\n  \"phrase\": \"@\"\n}\n}",
    ),
    (
        Format::Yaml,
        "name: n\ndb:\n  user: u\n  password: @\n  port: 1\nlimits:\n  a: 1\nlabels:\n  b: b\ntags:\n  - t\nlogin:\n  phrase: \"@\"",
    ),
];
const SECRETS: [&str; 5] = [
    "MARKER",
    "MARKER-123",
    "a MARKER, b",
    "a:MARKER=",
    "a#MARKER]",
];

fn slip(lines: &mut Vec<String>, kind: u8, at: usize, other: usize) {
    let (at, other) = (at % lines.len(), other % lines.len());
    let mut drop_one = |of: &[char]| {
        let line = &mut lines[at];
        let marks: Vec<_> = line.match_indices(of).map(|(offset, _)| offset).collect();
        marks
            .get(other % marks.len().max(1))
            .map(|&offset| line.remove(offset))
    };
    match kind {
        0 => _ = drop_one(&['"']),
        1 => _ = drop_one(&[':', '=']),
        2 => _ = drop_one(&[' ', ',', '[', ']', '{', '}']),
        3 => {
            let line = lines.remove(at);
            lines.insert(other.min(lines.len()), line);
        }
        4 => lines.insert(other, lines[at].clone()),
        5 => lines[at].insert_str(0, &" ".repeat(other % 4 + 1)),
        6 => lines[at] = lines[at].trim_start().to_owned(),
        7 if at + 1 < lines.len() => {
            let next = lines.remove(at + 1);
            lines[at] += &format!(" {}", next.trim_start());
        }
        _ => {
            lines[at] = lines[at]
                .replace("password", ["pasword", "passwd", "Password"][other % 3])
                .replace("phrase", "prhase")
        }
    }
}

fn renderings(text: &str, format: Format, allow_unknown: bool) -> String {
    let loader = Loader::<Config>::new().text_as("app", text, format);
    match if allow_unknown {
        loader.allow_unknown()
    } else {
        loader
    }
    .load_explained()
    {
        Ok(explained) => format!("{explained}\n{explained:?}"),
        Err(error) => format!(
            "{}\n{error:?}\n{:?}",
            error.report(),
            error.problems().collect::<Vec<_>>()
        ),
    }
}

proptest! {
    #![proptest_config(seeded(6000))]

    #[test]
    fn no_slip_shows_a_secret(
        (format, file) in prop::sample::select(&FILES[..]),
        secret in prop::sample::select(&SECRETS[..]),
        slips in prop::collection::vec((0..9_u8, 0..64_usize, 0..64_usize), 1..3),
        allow_unknown: bool,
    ) {
        let mut lines: Vec<_> = file.lines().map(str::to_owned).collect();
        for (kind, at, other) in slips {
            slip(&mut lines, kind, at, other);
        }
        let text = lines.join("\n").replace('@', secret);
        let shown = renderings(&text, format, allow_unknown);
        prop_assert!(!shown.contains("MARKER"), "{text}\n\n{shown}");
    }
}

#[test]
fn what_is_harmless_stays_in_an_excerpt() {
    let reports = [
        (Format::Json, "{\n  \"db\": {\n    \"port\": 1,\n  }\n}"),
        (
            Format::Json,
            "{\"db\": {\"user\": \"u\" \"password\": \"MARKER\", \"port\": 1}}",
        ),
        (Format::Yaml, "db:\n  user: u\n   port: 1"),
        (Format::Toml, "[limits]\nacme = 1O"),
        (Format::Toml, "[db]\nuser = \"u\", passwd = \"MARKER\""),
        (
            Format::Toml,
            "db = { user = \"x\", password = \"MARKER\", port = 70000 } # was MARKER",
        ),
        (Format::Toml, "[limits]\ndb.password = \"MARKER\""),
    ];
    let report = |(format, text)| {
        Loader::<Config>::new()
            .text_as("app", text, format)
            .load()
            .err()
            .unwrap()
            .report()
    };
    insta::assert_snapshot!(reports.map(report).join("\n\n"));
}

proptest! {
    #![proptest_config(seeded(6000))]

    #[test]
    fn no_text_panics_and_each_edit_lies_in_it(
        format in prop::sample::select(&[Format::Toml, Format::Json, Format::Jsonc, Format::Yaml][..]),
        text in r#"([\[\]{}"':=,;#/\\.\n\n\r\t *“é\u{a0}-]|db|port|tags|name|1|True|: | = |```|<<<<<<< |=======|>>>>>>> |"{3}|name:|- |\|){0,14}"#,
    ) {
        let error = Loader::<Config>::new().text_as("app", &text, format).load().err();
        for problem in error.iter().flat_map(shark::Error::problems) {
            prop_assert!(problem.edits().iter().all(|edit| text.get(edit.range()).is_some()), "{problem}");
            prop_assert!(problem.edits().is_sorted_by(|a, b| a.range().end <= b.range().start), "{problem}");
        }
    }
}
