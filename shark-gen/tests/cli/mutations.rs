//! `breaking` is judged by loading files under both schemas.

use std::io;

use shark_gen::cli::{Console, run};

use crate::support::Shell;

/// Bodies of a message, in families. `@` opens Shark's options.
const FAMILIES: &[&[&str]] = &[
    &[
        "optional string a_b = 1;",
        "optional string c = 1 [@alias = 'a_b'];",
        "optional string a_b = 1 [json_name = 'other'];",
        "optional string a_b = 1 [json_name = 'other', @alias = 'aB'];",
        "optional string a_b = 1; optional int32 c = 2;",
        "optional string a_b = 1; optional string c = 2;",
        "oneof k { string a_b = 1; string c = 2; }",
        "optional string a_b = 1 [@length = '[1, )'];",
        "optional string a_b = 1 [@length = '[1, )', @skip_zero = true];",
    ],
    &[
        "optional int32 c = 1;",
        "optional uint32 c = 1 [@range = '[1, 9]', @skip_zero = true];",
        "optional float c = 1 [@range = '[0, 0.1]'];",
        "optional double c = 1 [@range = '[0, 0.1]'];",
        "optional uint64 c = 1 [@size = true];",
        "optional uint64 c = 1;",
        "required uint64 c = 1 [@deny = '0'];",
    ],
    &[
        "enum E { A = 0; B = 1; } optional E c = 1 [@deny = 'A', @skip_zero = true];",
        "enum E { B = 1; A = 0; } optional E c = 1 [@deny = 'A', @skip_zero = true];",
        "enum E { option allow_alias = true; A = 0; B = 0; } optional E c = 1;",
        "optional string c = 1 [@allow = 'A'];",
        "enum E { A = 0; B = 1; } repeated E c = 1 [@unique = true];",
        "enum E { option allow_alias = true; A = 0; B = 0; } repeated E c = 1 [@unique = true];",
        "map<int32, int32> c = 1;",
        "map<string, int32> c = 1;",
    ],
];
const VALUES: &[&str] = &[
    "\"\"",
    "\"A\"",
    "\"B\"",
    "0",
    "-1",
    "5",
    "0.100000001",
    "\"1 kB\"",
    "[\"A\", \"B\"]",
    "{\"1\": 1}",
    "{\"x\": 1}",
];

fn shark(args: &[&str]) -> (u8, String) {
    let (mut out, mut err) = (Vec::new(), Vec::new());
    let status = run(
        ["shark"].iter().chain(args),
        Console::new(&mut io::empty(), &mut out, &mut err),
    );
    (status, String::from_utf8(out).unwrap())
}

#[test]
fn where_it_passes_every_file_still_loads() {
    let shell = Shell::new();
    let write = |name: String, text: String| {
        shell.write(&name, text);
        shell.path(&name).to_str().unwrap().to_owned()
    };
    let single = ["a_b", "aB", "other", "c"].iter().flat_map(|key| {
        VALUES
            .iter()
            .map(move |value| format!("{{\"{key}\": {value}}}"))
    });
    let texts = single.chain(["{}", r#"{"a_b": "A", "c": "A"}"#].map(str::to_owned));
    let files: Vec<_> = texts
        .enumerate()
        .map(|(number, text)| write(format!("{number}.json"), text))
        .collect();
    let mut passed = 0;
    for family in FAMILIES {
        let schema = |(number, body): (usize, &&str)| {
            let body = body.replace('@', "(shark.idl.shark_field).");
            let path = write(
                format!("{number}.proto"),
                format!(
                    "syntax = 'proto2'; import 'shark/idl/shark_options.proto'; message M {{ {body} }}"
                ),
            );
            let args: Vec<_> = ["check", "-s", &path]
                .into_iter()
                .chain(files.iter().map(String::as_str))
                .collect();
            let loaded = shark(&args).1;
            assert!(!loaded.is_empty(), "{body}");
            (body, path, loaded)
        };
        let schemas: Vec<_> = family.iter().enumerate().map(schema).collect();
        for (old, old_path, old_loaded) in &schemas {
            for (new, new_path, new_loaded) in &schemas {
                let (status, report) = shark(&[
                    "breaking",
                    "--config-only",
                    "-s",
                    new_path,
                    "--against",
                    old_path,
                ]);
                let lost = old_loaded.lines().find(|line| !new_loaded.contains(line));
                assert!(status == 1 || lost.is_none(), "{old}\n{new}\n{lost:?}");
                assert!(status == 0 || old != new, "{old}\n{report}");
                passed += usize::from(status == 0 && old != new);
            }
        }
    }
    assert!(passed > 15, "{passed}");
}
