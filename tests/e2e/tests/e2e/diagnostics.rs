//! Every kind of problem, as an operator reads it.

use std::sync::Mutex;

use shark::{Loader, ProblemKind};
use shark_e2e::kinds::Scalars;
use shark_e2e::my::app::Service;

use crate::support::{SERVICE, load, problems, transcript};

/// Checks `top` as the first lines of an otherwise valid file.
fn above_service(top: &str) -> String {
    let inline = "name = \"api\"\nprimary_db = { host = \"db\", port = 3306 }\n";
    match top.find("\n[").or(top.starts_with('[').then_some(0)) {
        Some(_) => Loader::<Service>::new()
            .text("base.toml", inline)
            .text("app.toml", top)
            .load()
            .err()
            .map(|e| e.to_string())
            .unwrap_or_default(),
        None => problems::<Service>(&format!("{top}\n{inline}")),
    }
}

#[test]
fn wrong_types() {
    let inputs = [
        "debug = \"true\"",
        "debug = \"yes\"",
        "debug = 1",
        "old_timeout = \"8080\"",
        "old_timeout = 1.0",
        "old_timeout = 1.5",
        "old_timeout = 3000000000",
        "ratio = 1e300",
        "ratio = 1e-300",
        "ratio = \"0.5\"",
        "ratio = 1",
        "bucket = 2030-01-02",
        "bucket = 12.50",
        "bucket = 0x10",
        "level = \"info\"",
        "level = \"WRAN\"",
        "level = \"LOUD\"",
        "level = 1",
        "tags = \"a\"",
        "tags = [\"a\", 1, [\"b\"]]",
        "replica_db = [\"h\", 1]",
        "hosts = 1",
        "backends = [\"a\"]",
        "[backends]\nname = \"a\"\nzones = []",
        "[[replica_db]]\nhost = \"h\"",
    ];
    insta::assert_snapshot!(transcript(&inputs, above_service));
    assert_eq!(
        problems::<Scalars>("color = 'red'"),
        "app.toml:1:9: Field 'color': value \"red\" is unknown; did you mean \"COLOR_RED\"?"
    );
}

#[test]
fn missing_unknown_and_conflicting_keys() {
    let inputs = [
        "",
        "name = \"a\"\n[primary_db]",
        "nmae = \"a\"\n[primarydb]\nhost = \"h\"\nport = 3306",
        "name = \"a\"\nport = 3306\n[primary_db]\nhost = \"h\"",
        "[primary_db]\nhost = \"h\"\nport = 3306\nname = \"a\"\ndebug = true",
        "name = \"a\"\nDebug = true\ntime-out = \"1s\"\ncolour = 1\n[primary_db]\nhost = \"h\"\nport = 3306\nxyz = 1",
        "name = \"a\"\nbucket = \"abc\"\ndisk.path = \"/\"\nprimary_db = { host = \"h\", port = 3306, pool_size = 1, max_conns = 2 }",
    ];
    insta::assert_snapshot!(transcript(&inputs, problems::<Service>));
}

#[test]
fn syntax_errors() {
    let inputs = [
        "path = \"C:\\Users\\me\"",
        "path = \"C:\\data\"",
        "name = “api”",
        "name: api",
        "name = api",
        "ratio = 0,5",
        "port = 1,000",
        "name\u{a0}= \"a\"",
        "port =\u{a0}1",
        "port = −1",
        "timeout = 30s",
        "host = 10.0.0.1",
        "debug = True",
        "debug = null",
        "name =",
        "name = \"api",
        "tags = [\"a\" \"b\"]",
        "port = 007",
        "a = 1\na = 2",
        "[db]\n[db]",
        "[db\nport = 1",
        "// comment",
        "<<<<<<< HEAD",
        "a = 1\rb = 2",
        "a = 'x'\rb = 2\r",
        "a = 1e999",
        "a = one\nb = 2\nc: 3\nd = \"four",
        "a 1\nb = two\n[t\nc = 'three\nd = [1 2]",
    ];
    insta::assert_snapshot!(transcript(&inputs, problems::<shark::toml::Table>));
}

const MANY: &str = r#"name = "née"	# 大小
level = "info"
tags = ["é", 2]
hosts."a.example" = { name = "x", zones = [], weight = 0 }
disk.megabytes = -1

[[backends]]
name = "a"
zones = []

[primary_db]
host = 1
port = 80

[[backends]]
nme = "b"
weight = 101
zones = []
"#;

#[test]
fn one_load_reports_everything_in_file_order() {
    let error = load::<Service>(MANY).unwrap_err();
    assert_eq!(format!("{error:?}"), error.to_string());
    insta::assert_snapshot!(format!("{error}\n\n{}", error.report()));

    let problem = error.problems().nth(1).unwrap();
    let location = problem.location().unwrap();
    assert_eq!(
        (problem.kind(), problem.path(), problem.fix()),
        (ProblemKind::WrongType, "tags[1]", Some("put it in quotes"))
    );
    assert_eq!(
        (location.source(), location.line(), location.column()),
        ("app.toml", Some(3), Some(14))
    );
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let inputs = [
        "\"\\u001b[2J\\n\" = 1",
        "level = \"\\u001b]0;x\\u0007\\u202e\"",
        "level = 1 # \u{9b}31m \u{202e}",
        "a = \u{1b}[2J",
    ];
    for input in inputs {
        let error = Loader::<Service>::new()
            .text("\u{1b}[1m.toml", input)
            .load()
            .unwrap_err();
        let shown = format!("{error}{}", error.report());
        assert!(
            !shown.contains(|c: char| c == '\u{202e}' || (c.is_control() && c != '\n')),
            "{shown:?}"
        );
    }
}

#[test]
fn a_long_line_is_cropped_around_its_problem() {
    let items = "\"item\", ".repeat(500);
    insta::assert_snapshot!(
        load::<Service>(&format!("tags = [{items}7, {items}]\n{SERVICE}"))
            .unwrap_err()
            .report()
    );
}

#[test]
fn warnings_go_to_the_log() {
    struct Recorder(Mutex<Vec<String>>);
    impl log::Log for Recorder {
        fn enabled(&self, _: &log::Metadata<'_>) -> bool {
            true
        }
        fn log(&self, record: &log::Record<'_>) {
            self.0
                .lock()
                .unwrap()
                .push(format!("{} {}", record.level(), record.args()));
        }
        fn flush(&self) {}
    }
    static RECORDER: Recorder = Recorder(Mutex::new(Vec::new()));
    log::set_logger(&RECORDER).unwrap();
    log::set_max_level(log::LevelFilter::Warn);

    let text =
        format!("old_timeout = 1\nlevel = 'TRACE'\ndebg = true\nbucket = \"C:\\temp\"\n{SERVICE}");
    assert_eq!(
        Loader::<Service>::new()
            .text("logged.toml", text)
            .allow_unknown()
            .load()
            .unwrap()
            .old_timeout,
        Some(1)
    );
    assert!(
        Loader::<shark_e2e::rules::Ruled>::new()
            .text("logged.toml", "lenient.new = 1")
            .load()
            .is_ok()
    );
    let mut lines = RECORDER.0.lock().unwrap().clone();
    lines.retain(|line| line.contains("logged.toml"));
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn with_no_secret_in_the_schema_a_fix_repeats_the_value() {
    #[derive(Default, shark::Deserialize, shark::SharkConfig)]
    #[serde(default)]
    struct Open {
        debug: bool,
        port: u16,
        name: String,
        tags: Vec<String>,
        timeout: std::time::Duration,
    }
    let inputs = [
        "debug = 'true'",
        "port = '8080'",
        "name = 12.50",
        "name = 0x10",
        "tags = 'a'",
        "timeout = '1m 30s'",
    ];
    insta::assert_snapshot!(transcript(&inputs, problems::<Open>));
}
