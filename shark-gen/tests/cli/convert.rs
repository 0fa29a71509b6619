use crate::support::Shell;

const TOML: &str = "name = 'api'\npool = 0\ntimeout = '1m'\nreplicas = [{ port = 0, password = 'no' }]\n\
                    plugin = { '@type' = 'type.googleapis.com/app.Service', maxConns = '7' }";

#[test]
fn writes_each_format() {
    let commands = ["toml", "json", "yaml", "txtpb"]
        .map(|to| format!("convert -s app.proto - --from toml --to {to}"));
    insta::assert_snapshot!(
        Shell::new().transcript(&commands.each_ref().map(|line| (line.as_str(), TOML)))
    );
}

#[test]
fn every_format_gives_the_same_keys_back() {
    let shell = Shell::new();
    let convert = |from: &str, to: &str, input: &[u8]| {
        let output = shell.pipe(
            &format!("convert -s app.proto - --from {from} --to {to}"),
            input,
        );
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        output.stdout
    };
    let toml = TOML.replace("maxConns", "name = 'web', maxConns");
    for format in ["json", "yaml", "txtpb", "binpb"] {
        let there_and_back = convert(format, "toml", &convert("toml", format, toml.as_bytes()));
        assert_eq!(
            String::from_utf8(there_and_back),
            String::from_utf8(convert("toml", "toml", toml.as_bytes())),
            "{format}"
        );
    }
}

#[test]
fn what_changes_its_meaning_is_told() {
    insta::assert_snapshot!(Shell::new().transcript(&[
        (
            "convert -s app.proto -m Db - --from txtpb --to toml",
            "port: 1 # one"
        ),
        (
            "convert -s app.proto -m Db - --from toml --to txtpb",
            "port = 1"
        ),
        (
            "convert -s app.proto - --from yaml --to json",
            "db:\n  port: null\nreplicas:\npath: 'a#b'"
        ),
        (
            "convert -s app.proto - --from yaml --to toml",
            "db:\n  port: null"
        ),
        (
            "convert -s app.proto - --from txtpb --to toml",
            "db { hunter2 }"
        ),
    ]));
}

#[test]
fn control_and_direction_characters_are_escaped() {
    for format in ["toml", "json", "yaml", "txtpb"] {
        let output = Shell::new().pipe(
            &format!("convert -s app.proto - --from toml --to {format}"),
            r#"path = "a\u001b\u009b\u202e""#,
        );
        assert!(
            output.status.success()
                && output
                    .stdout
                    .iter()
                    .all(|&byte| byte == b'\n' || (32..127).contains(&byte)),
            "{format}"
        );
    }
}

#[test]
fn what_would_be_lost_is_refused() {
    let shell = Shell::new();
    shell.write("old.proto", "import \"google/protobuf/struct.proto\";\nmessage Old { optional google.protobuf.Value free = 1; extensions 9; }\nextend Old { optional int32 extra = 9; }");
    let deep = format!("{}{}", "upstream {".repeat(5000), "}".repeat(5000));
    assert_eq!(
        shell
            .pipe("convert -s app.proto - --from txtpb --to toml", deep)
            .status
            .code(),
        Some(1)
    );
    insta::assert_snapshot!(shell.transcript(&[
        (
            "convert -s app.proto - --from toml --to json",
            "nmae = 'api'\nplugin = { '@type' = 'x/app.Db', port = 'x' }"
        ),
        (
            "convert -s app.proto - --from toml --to binpb",
            "plugin.'@type' = 'x/other.Type'"
        ),
        (
            "convert -s app.proto - --from txtpb --to toml",
            "db { password: hunter2 }"
        ),
        (
            "convert -s app.proto - --from txtpb --to toml",
            "timeout { seconds: 1 nanos: -1 }"
        ),
        ("convert -s app.proto - --from binpb --to toml", "x!"),
        (
            "convert -s old.proto - --from txtpb --to toml",
            "[extra]: 1"
        ),
        (
            "convert -s old.proto - --from json --to toml",
            "{\"free\": [null]}"
        ),
        (
            "convert -s old.proto - --from json --to binpb",
            "{\"free\": 9007199254740993}"
        ),
    ]));
}
